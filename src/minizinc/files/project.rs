//! The user's files, read once and compiled from a private copy.
//!
//! The compiler never sees the originals. Each file is decoded and written to a temporary folder,
//! under its whole original path so that includes resolve as they would in place. So any encoding
//! works, nothing is written beside the user's files, the text that is shown is the text that was
//! compiled, and any file can be compiled with another text.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::Input;
use super::input::has_extension;
use crate::minizinc::rewriting::Cache;
use crate::minizinc::syntax::{self, Expr, Globals, Item, ItemKind, Kind};
use crate::source::{Diagnostic, read_text};

/// A model may be made of this many of the user's files.
const MAX_FILES: usize = 1000;

/// The functions that tell what the compiler knows of a variable.
const REFLECTION: [&str; 12] = [
    "lb",
    "ub",
    "lb_array",
    "ub_array",
    "dom",
    "dom_array",
    "dom_bounds_array",
    "dom_size",
    "has_bounds",
    "has_ub_set",
    "fix",
    "is_fixed",
];

/// How a file reaches the compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// On the command line.
    Model,
    /// Through an include item.
    Included,
    /// On the command line, as data.
    Data,
    /// On the command line, to check solutions. It is no part of the model.
    Checker,
}

/// One of the user's files.
#[derive(Clone, Debug)]
pub struct UserFile {
    /// The name to show: the path as the user gave it.
    pub name: String,
    /// The absolute path.
    pub path: PathBuf,
    /// The decoded text.
    pub text: Arc<str>,
    pub(crate) role: Role,
    items: Arc<OnceLock<Vec<Item>>>,
}

impl UserFile {
    pub(crate) fn new(name: String, path: PathBuf, text: Arc<str>, role: Role) -> Self {
        Self {
            name,
            path,
            text,
            role,
            items: Arc::default(),
        }
    }

    fn read(given: &Path, path: PathBuf, role: Role) -> Result<Self, Diagnostic> {
        Ok(Self::new(
            given.display().to_string(),
            path,
            read_text(given)?.into(),
            role,
        ))
    }

    /// Its items. In a data file, their values are left unparsed.
    pub(crate) fn items(&self) -> &[Item] {
        self.items.get_or_init(|| match self.role {
            Role::Data if has_extension(&self.path, &["json"]) => Vec::new(),
            Role::Data => syntax::outline(&self.text),
            _ => syntax::parse(&self.text),
        })
    }

    /// Whether it is a data file rather than part of the model.
    pub fn is_data(&self) -> bool {
        self.role == Role::Data
    }

    /// Where its copy goes. The compiler knows only lower-case extensions.
    pub(crate) fn copy_in(&self, folder: &Path) -> PathBuf {
        let mut copy = mirror(folder, &self.path);
        let extension = copy.extension().unwrap_or_default().to_ascii_lowercase();
        match self.role {
            Role::Included => {}
            Role::Model => _ = copy.set_extension("mzn"),
            Role::Checker if extension == "mzn" => {
                copy = copy.with_extension("").with_extension("mzc.mzn")
            }
            Role::Data | Role::Checker => _ = copy.set_extension(extension),
        }
        copy
    }
}

/// A MiniZinc model with its data and every file of the user's that it includes.
#[derive(Clone, Debug, Default)]
pub struct Project {
    pub(crate) files: Vec<UserFile>,
    pub(crate) definitions: Vec<String>,
    pub(crate) include_folders: Vec<PathBuf>,
    pub(crate) checker: Option<UserFile>,
    /// Where an include leads by its words, and where it really does, if symbolic links make those differ.
    pub(crate) links: Vec<(PathBuf, PathBuf)>,
    /// The edits that its texts have, and the files do not.
    pub(crate) amendments: Vec<super::Amendment>,
    pub(crate) cache: Arc<Cache>,
}

impl Project {
    /// Reads the files that `input` names, and those that they include.
    pub fn read(input: &Input) -> Result<Self, Diagnostic> {
        let input = input.resolved()?;
        let mut project = Self {
            definitions: input.definitions.clone(),
            include_folders: input
                .include_folders
                .iter()
                .map(|folder| absolute(folder))
                .collect(),
            ..Self::default()
        };
        for path in input.models() {
            project.add(path, Role::Model)?;
        }
        let mut next = 0;
        while let Some(file) = project.files.get(next).cloned() {
            project.add_includes(&file, &input.include_folders)?;
            next += 1;
        }
        for path in input.data() {
            project.add(path, Role::Data)?;
        }
        for path in input.checkers() {
            let checker = UserFile::read(path, absolute(path), Role::Checker)?;
            if let Some(other) = project
                .checker
                .replace(checker)
                .filter(|it| it.path != absolute(path))
            {
                let message = format!(
                    "{} and {} are both solution checkers",
                    other.name,
                    path.display()
                );
                return Err(Diagnostic::error(message).with_help("give one of them"));
            }
        }
        Ok(project)
    }

    fn add_includes(
        &mut self,
        file: &UserFile,
        include_folders: &[PathBuf],
    ) -> Result<(), Diagnostic> {
        // The includes of a symbolic link lie beside its target.
        let shown = Path::new(&file.name);
        let beside = if shown.is_symlink() || !shown.exists() {
            &file.path
        } else {
            shown
        };
        let own = beside.parent().zip(file.path.parent());
        let others = include_folders.iter().map(|it| (&**it, &**it));
        let includes = file
            .items()
            .iter()
            .filter(|item| item.kind == ItemKind::Include);
        for included in includes.filter_map(|item| item.name.as_deref()) {
            let role = if Path::new(included).is_absolute() {
                Role::Model
            } else {
                Role::Included
            };
            for (shown, folder) in own.into_iter().chain(others.clone()) {
                let candidate = shown.join(included);
                if candidate.is_file() {
                    self.add(&candidate, role)?;
                    let link = (absolute(&folder.join(included)), real(&candidate));
                    if link.0 != link.1 && !self.links.contains(&link) {
                        self.links.push(link);
                    }
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, given: &Path, role: Role) -> Result<(), Diagnostic> {
        let path = if role == Role::Data {
            absolute(given)
        } else {
            real(given)
        };
        if self.files.iter().any(|file| file.path == path) {
            return Ok(());
        }
        if self.files.len() == MAX_FILES {
            let message = format!("the model includes more than the limit of {MAX_FILES} files");
            return Err(Diagnostic::error(message));
        }
        self.files.push(UserFile::read(given, path, role)?);
        Ok(())
    }

    /// The file that is found at this absolute `path`, if it is one of the project's.
    pub(crate) fn file_at(&self, path: &Path) -> Option<&UserFile> {
        let path = (self.links.iter().find(|link| link.0 == path)).map_or(path, |link| &link.1);
        self.files.iter().find(|file| file.path == path)
    }

    /// The items of the model with the index of their file, in order.
    pub(crate) fn items(&self) -> impl Iterator<Item = (usize, &Item)> + Clone {
        let models = self
            .files
            .iter()
            .enumerate()
            .filter(|(_, file)| !file.is_data());
        models.flat_map(|(at, file)| file.items().iter().map(move |item| (at, item)))
    }

    /// Those of them that are constraints. An item's position here is its *number*.
    pub(crate) fn constraint_items(&self) -> Vec<(usize, &Item)> {
        self.items()
            .filter(|it| it.1.kind == ItemKind::Constraint)
            .collect()
    }

    pub(crate) fn globals(&self) -> Globals<'_> {
        Globals::new(self.items().map(|it| it.1))
    }

    /// Whether the model calls `trace` or one of its kin.
    pub(crate) fn has_traces(&self) -> bool {
        let traces = |expr: &Expr| {
            !matches!(expr.kind, Kind::Name(_))
                && expr.callees().iter().any(|it| it.starts_with("trace"))
        };
        self.items().any(|it| it.1.has(&traces))
    }

    /// The model, then what it includes, then the data. They are also the first files, in this
    /// order, of the [`Sources`](crate::source::Sources) of whatever is compiled from them.
    pub fn files(&self) -> &[UserFile] {
        &self.files
    }

    /// Those, and then the solution checker.
    pub(crate) fn all_files(&self) -> impl Iterator<Item = &UserFile> {
        self.files.iter().chain(&self.checker)
    }

    /// Another project, with these texts for the same [`files`](Self::files). Nothing on disk changes.
    pub(crate) fn with_texts(&self, texts: impl IntoIterator<Item = String>) -> Self {
        let mut project = Self {
            cache: Arc::default(),
            checker: None,
            ..self.clone()
        };
        for (file, text) in project.files.iter_mut().zip(texts) {
            if *file.text != text {
                (file.text, file.items) = (text.into(), Arc::default());
            }
        }
        project
    }

    /// Adds a model file that exists only here, with further items.
    pub fn add_items(&mut self, name: &str, text: impl Into<Arc<str>>) {
        let path = PathBuf::from(format!("/added/{}.mzn", self.files.len()));
        self.files.push(UserFile::new(
            name.to_owned(),
            path,
            text.into(),
            Role::Model,
        ));
    }

    /// A function that the model calls to ask the compiler about domains, if there is one. What such
    /// a model means depends on which constraints the compiler has folded into them by then.
    pub(crate) fn reflection(&self) -> Option<&'static str> {
        self.flattened_items()
            .flat_map(Item::expressions)
            .find_map(|it| reflection_of(it.find(&|it| reflection_of(it).is_some())?))
    }

    /// Whether it uses such a function for more than the domain of a declaration or the range of a loop.
    pub(crate) fn computes_with_reflection(&self) -> bool {
        fn computes(expr: &Expr) -> bool {
            match &expr.kind {
                Kind::Let { items, body, .. } => items
                    .iter()
                    .filter_map(|it| it.body.as_ref())
                    .chain([&**body])
                    .any(computes),
                Kind::Comprehension(it) => it
                    .generators
                    .iter()
                    .filter_map(|it| it.condition.as_ref())
                    .chain([&it.body])
                    .any(computes),
                _ => reflection_of(expr).is_some() || expr.children().into_iter().any(computes),
            }
        }
        self.flattened_items()
            .filter_map(|it| it.body.as_ref())
            .any(computes)
    }

    /// The items that have a part in what the solutions are.
    fn flattened_items(&self) -> impl Iterator<Item = &Item> {
        let items = self.items().map(|it| it.1);
        items.filter(|it| {
            !matches!(it.kind, ItemKind::Output | ItemKind::Solve)
                && !it.is_marked(&["output_only"])
        })
    }

    /// The name of the main file.
    pub(crate) fn name(&self) -> &str {
        self.files.first().map_or("the model", |file| &file.name)
    }

    /// Writes the copies into `folder`.
    pub(crate) fn write_to(&self, folder: &Path) -> io::Result<()> {
        for included in &self.include_folders {
            std::fs::create_dir_all(mirror(folder, included))?;
        }
        for (link, _) in &self.links {
            if let Some(target) = self.file_at(link) {
                let (copy, target) = (mirror(folder, link), target.copy_in(folder));
                std::fs::create_dir_all(copy.parent().unwrap_or(folder))?;
                let name = target
                    .to_string_lossy()
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"");
                std::fs::write(copy, format!("include \"{name}\";\n"))?;
            }
        }
        for file in self.all_files() {
            let copy = file.copy_in(folder);
            std::fs::create_dir_all(copy.parent().unwrap_or(folder))?;
            match file.role {
                Role::Data | Role::Checker => std::fs::write(copy, file.text.as_bytes())?,
                _ => std::fs::write(copy, self.without_absolute_includes(file))?,
            }
        }
        Ok(())
    }

    /// An absolute include would reach the original, so its copy goes on the command line instead.
    fn without_absolute_includes(&self, file: &UserFile) -> String {
        let mut text = file.text.to_string();
        for item in file
            .items()
            .iter()
            .rev()
            .filter(|item| item.kind == ItemKind::Include)
        {
            let path = Path::new(item.name.as_deref().unwrap_or_default());
            if path.is_absolute()
                && self
                    .file_at(&absolute(path))
                    .is_some_and(|it| it.role == Role::Model)
            {
                text.replace_range(item.bytes.clone(), &blank(&file.text[item.bytes.clone()]));
            }
        }
        text
    }
}

fn reflection_of(expr: &Expr) -> Option<&'static str> {
    let names = if matches!(expr.kind, Kind::Name(_)) {
        &[]
    } else {
        expr.callees()
    };
    REFLECTION
        .into_iter()
        .find(|known| names.iter().any(|name| name == known))
}

/// `text` as white space, so that what follows it keeps its line and column.
pub(crate) fn blank(text: &str) -> String {
    text.replace(|character| character != '\n', " ")
}

/// The absolute path of the file that `given` leads to. Links are resolved only where that matters.
fn real(given: &Path) -> PathBuf {
    let plain = absolute(given);
    match given.canonicalize() {
        Ok(target) if given.is_symlink() || plain.canonicalize().ok().as_ref() != Some(&target) => {
            target
        }
        _ => plain,
    }
}

/// `path` from the root, with no `.` or `..`.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path)
        .unwrap_or_else(|_| path.into())
        .components()
    {
        match component {
            Component::ParentDir => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    plain
}

/// The place of `path` within `folder`. It never lies outside.
pub(crate) fn mirror(folder: &Path, path: &Path) -> PathBuf {
    let names = path
        .components()
        .filter(|component| matches!(component, Component::Normal(_)));
    folder.join("user").join(names.collect::<PathBuf>())
}
