//! The user's files, read once and compiled from a private copy.
//!
//! The compiler never sees the originals. Each file is decoded and written to a temporary folder,
//! under its whole original path so that includes resolve as they would in place. So any encoding
//! works, nothing is written beside the user's files, the text that is shown is the text that was
//! compiled, and any file can be compiled with another text.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::guard::blank;
use super::shelf::Shelf;
use super::tokens::tokens;
use super::{Input, ItemKind, items};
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
pub(super) enum Role {
    /// On the command line.
    Model,
    /// Through an include item.
    Included,
    /// On the command line, as data.
    Data,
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
    pub(super) role: Role,
}

impl UserFile {
    /// Whether it is a data file rather than part of the model.
    pub fn is_data(&self) -> bool {
        self.role == Role::Data
    }

    /// Where its copy goes. The compiler knows only lower-case extensions.
    pub(super) fn copy_in(&self, folder: &Path) -> PathBuf {
        let mut copy = mirror(folder, &self.path);
        if self.role != Role::Included {
            let extension = copy.extension().unwrap_or_default().to_ascii_lowercase();
            copy.set_extension(if self.is_data() {
                extension
            } else {
                "mzn".into()
            });
        }
        copy
    }
}

/// A MiniZinc model with its data and every file of the user's that it includes.
#[derive(Clone, Debug)]
pub struct Project {
    pub(super) files: Vec<UserFile>,
    pub(super) definitions: Vec<String>,
    pub(super) include_folders: Vec<PathBuf>,
    /// Globals stay whole also where a Boolean implies them.
    pub(super) implies_globals: bool,
    /// Its constraints wait for selectors, so none may be folded into a domain.
    pub(super) is_guarded: bool,
    pub(super) shelf: Arc<Shelf>,
}

impl Project {
    /// Reads the files that `input` names, and those that they include.
    pub fn read(input: &Input) -> Result<Self, Diagnostic> {
        let mut project = Self {
            files: Vec::new(),
            implies_globals: false,
            is_guarded: false,
            shelf: Arc::default(),
            definitions: input.definitions.clone(),
            include_folders: input
                .include_folders
                .iter()
                .map(|folder| absolute(folder))
                .collect(),
        };
        for path in input.models() {
            project.add(path, Role::Model)?;
        }
        let mut next = 0;
        while let Some(file) = project.files.get(next).cloned() {
            let folder = Path::new(&file.name).parent().unwrap_or(Path::new(""));
            let includes = items(&file.text)
                .into_iter()
                .filter(|item| item.kind == ItemKind::Include);
            for included in includes.filter_map(|item| item.name) {
                let role = if Path::new(&included).is_absolute() {
                    Role::Model
                } else {
                    Role::Included
                };
                let folders = input.include_folders.iter().map(PathBuf::as_path);
                for candidate in [folder]
                    .into_iter()
                    .chain(folders)
                    .map(|at| at.join(&included))
                {
                    if candidate.is_file() {
                        project.add(&candidate, role)?;
                    }
                }
            }
            next += 1;
        }
        for path in input.data() {
            project.add(path, Role::Data)?;
        }
        Ok(project)
    }

    fn add(&mut self, given: &Path, role: Role) -> Result<(), Diagnostic> {
        let path = absolute(given);
        if self.files.iter().any(|file| file.path == path) {
            return Ok(());
        }
        if self.files.len() == MAX_FILES {
            let message = format!("the model includes more than the limit of {MAX_FILES} files");
            return Err(Diagnostic::error(message));
        }
        let text = read_text(given)?.into();
        self.files.push(UserFile {
            name: given.display().to_string(),
            path,
            text,
            role,
        });
        Ok(())
    }

    /// The model, then what it includes, then the data. They are also the first files, in this
    /// order, of the [`Sources`](crate::source::Sources) of whatever is compiled from them.
    pub fn files(&self) -> &[UserFile] {
        &self.files
    }

    /// Another project, with these texts for the same [`files`](Self::files). Nothing on disk changes.
    pub(super) fn with_texts(&self, texts: impl IntoIterator<Item = String>) -> Self {
        let mut project = Self {
            shelf: Arc::default(),
            ..self.clone()
        };
        for (file, text) in project.files.iter_mut().zip(texts) {
            file.text = text.into();
        }
        project
    }

    /// Adds a model file that exists only here, with further items.
    pub fn add_items(&mut self, name: &str, text: impl Into<Arc<str>>) {
        let path = PathBuf::from(format!("/added/{}.mzn", self.files.len()));
        self.files.push(UserFile {
            name: name.to_owned(),
            path,
            text: text.into(),
            role: Role::Model,
        });
    }

    /// A function that the model calls to ask the compiler about domains, if there is one. What such
    /// a model means depends on which constraints the compiler has folded into them by then.
    pub(super) fn reflection(&self) -> Option<&'static str> {
        self.files
            .iter()
            .filter(|file| !file.is_data())
            .find_map(|file| {
                let mut items = items(&file.text)
                    .into_iter()
                    .filter(|item| !matches!(item.kind, ItemKind::Output | ItemKind::Solve));
                items.find_map(|item| {
                    let words: Vec<_> = tokens(&file.text[item.bytes]).map(|it| it.0).collect();
                    if words.contains(&"output_only") {
                        return None;
                    }
                    let mut calls = words.windows(2).filter(|pair| pair[1] == "(");
                    calls.find_map(|call| REFLECTION.into_iter().find(|&name| name == call[0]))
                })
            })
    }

    /// The name of the main file.
    pub(super) fn name(&self) -> &str {
        self.files.first().map_or("the model", |file| &file.name)
    }

    /// Writes the copies into `folder`.
    pub(super) fn write_to(&self, folder: &Path) -> io::Result<()> {
        for included in &self.include_folders {
            std::fs::create_dir_all(mirror(folder, included))?;
        }
        for file in &self.files {
            let copy = file.copy_in(folder);
            std::fs::create_dir_all(copy.parent().unwrap_or(folder))?;
            match file.role {
                Role::Data => std::fs::write(copy, file.text.as_bytes())?,
                _ => std::fs::write(copy, self.without_absolute_includes(&file.text))?,
            }
        }
        Ok(())
    }

    /// An absolute include would reach the original, so its copy goes on the command line instead.
    fn without_absolute_includes(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for item in items(&text)
            .into_iter()
            .rev()
            .filter(|item| item.kind == ItemKind::Include)
        {
            let path = PathBuf::from(item.name.unwrap_or_default());
            let is_copied =
                |file: &UserFile| file.role == Role::Model && file.path == absolute(&path);
            if path.is_absolute() && self.files.iter().any(is_copied) {
                text.replace_range(item.bytes.clone(), &blank(&text[item.bytes]));
            }
        }
        text
    }
}

/// `path` from the root, with no `.` or `..`.
pub(super) fn absolute(path: &Path) -> PathBuf {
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
pub(super) fn mirror(folder: &Path, path: &Path) -> PathBuf {
    let names = path
        .components()
        .filter(|component| matches!(component, Component::Normal(_)));
    folder.join("user").join(names.collect::<PathBuf>())
}
