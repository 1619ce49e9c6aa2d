//! A model in flat form, with all that is needed to show it in the user's terms.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::driver::{LIBRARY_FOLDER, Trace, is_probe};
use super::naming::Enums;
use super::naming::path::frames;
use super::printing::OutputModel;
use super::{Input, Loaded, Project, UserFile};
use crate::engine::Stop;
use crate::examples;
use crate::flatzinc::{self, unescape};
use crate::source::{Diagnostic, File, read_text};

/// Why a model is flattened and loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// To look into it. Every constraint keeps its place in the source and can be switched off, and
    /// every variable has a name.
    Debug,
    /// Only to solve it, as fast as may be. The compiler simplifies, and nothing has a name or a place.
    Solve,
    /// As [`Solve`](Self::Solve), but with the default search in place of the model's annotations.
    SolveFreely,
}

/// A file that the paths in FlatZinc refer to.
#[derive(Clone, Debug)]
pub(super) struct SourceFile {
    /// What the compiler calls it.
    pub key: String,
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: Option<Arc<str>>,
    pub library: bool,
}

impl SourceFile {
    /// A file of which only the compiler's name is known.
    pub fn named(key: &str) -> Self {
        let parts: Vec<_> = key.split(['/', '\\']).collect();
        let shared = parts
            .windows(2)
            .position(|pair| pair == ["share", "minizinc"])
            .map(|at| at + 2);
        let folders = &parts[..parts.len() - 1];
        let root = shared.or_else(|| {
            folders
                .iter()
                .rposition(|&part| part == LIBRARY_FOLDER || part == "std")
        });
        let name = root.map_or_else(|| key.to_owned(), |root| parts[root..].join("/"));
        Self {
            key: key.to_owned(),
            name,
            path: None,
            text: None,
            library: root.is_some() || is_probe(key),
        }
    }

    /// Makes it stand for one of the user's files.
    pub fn fill_from(&mut self, file: &UserFile) {
        (self.name, self.library) = (file.name.clone(), false);
        (self.path, self.text) = (Some(file.path.clone()), Some(file.text.clone()));
    }

    pub fn to_file(&self) -> File {
        let file = File::new(&self.name, self.text.clone());
        let file = if self.library {
            file.in_library()
        } else {
            file
        };
        match &self.path {
            Some(path) => file.at_path(path),
            None => file,
        }
    }
}

/// FlatZinc together with its sources, its enums and the compiler's warnings.
///
/// It stands alone: [`load`](Self::load) reads no file and runs no command, so it can be saved and
/// opened anywhere.
#[derive(Clone, Debug)]
pub struct Flattened {
    pub(super) name: String,
    pub(super) purpose: Purpose,
    pub(super) flatzinc: Arc<String>,
    /// What it was compiled from, unless the FlatZinc itself was given.
    pub(super) project: Option<Project>,
    pub(super) files: Vec<SourceFile>,
    /// What prints its solutions, if the compiler is at hand.
    pub(super) output_model: Option<Arc<OutputModel>>,
    /// What the model's calls of `trace` and its kin have written.
    pub(super) traces: Vec<Trace>,
    /// Only its declarations need names and places, since no other part of it is ever shown.
    pub(super) is_hidden: bool,
    pub(super) enums: Enums,
    /// The path at which the compiler met a contradiction.
    pub(super) collapse: Option<String>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Input {
    /// Reads FlatZinc, or compiles MiniZinc to it. Requesting `stop` ends the compiler.
    pub(crate) fn flatten(&self, purpose: Purpose, stop: &Stop) -> Result<Flattened, Diagnostic> {
        let input = self.resolved()?;
        let Some(path) = input.flatzinc()? else {
            return Project::read(&input)?.flatten(purpose, stop);
        };
        let mut flattened =
            Flattened::from_flatzinc(path.display().to_string(), read_text(path)?, purpose);
        flattened.gather_sources();
        Ok(flattened)
    }

    /// Opens the model: MiniZinc, FlatZinc or `example:NAME`.
    pub fn load(&self, purpose: Purpose, stop: &Stop) -> Result<Loaded, Diagnostic> {
        if let Some(name) = self.example()? {
            return examples::open(name);
        }
        let flattened = self.flatten(purpose, stop)?;
        flattened.load().map_err(|error| match flattened.project() {
            // Only the paths of a debugging compilation can place the fault in the source.
            Some(project) if error.place.is_none() && purpose != Purpose::Debug => {
                let again = project.flatten(Purpose::Debug, stop).ok();
                again.and_then(|again| again.load().err()).unwrap_or(error)
            }
            _ => error,
        })
    }
}

impl Flattened {
    /// FlatZinc, as text or JSON, from a file called `name`. No source that it names is read.
    pub fn from_flatzinc(
        name: impl Into<String>,
        text: impl Into<String>,
        purpose: Purpose,
    ) -> Self {
        Self {
            name: name.into(),
            purpose,
            flatzinc: Arc::new(text.into()),
            project: None,
            files: Vec::new(),
            output_model: None,
            traces: Vec::new(),
            is_hidden: false,
            enums: Enums::default(),
            collapse: None,
            warnings: Vec::new(),
        }
    }

    /// The MiniZinc files that it was compiled from, as they were then.
    pub fn project(&self) -> Option<&Project> {
        self.project.as_ref()
    }

    /// The FlatZinc itself.
    pub fn flatzinc(&self) -> &str {
        &self.flatzinc
    }

    /// Reads the MiniZinc files that the paths name, where they still exist.
    pub(super) fn gather_sources(&mut self) {
        if self.purpose != Purpose::Debug {
            return;
        }
        let known: FxHashSet<_> = self.files.iter().map(|file| file.key.clone()).collect();
        for key in named_files(&self.flatzinc)
            .into_iter()
            .filter(|key| !known.contains(key))
        {
            let mut file = SourceFile::named(&key);
            let path = Path::new(&key);
            let is_model = path
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("mzn"));
            if is_model && path.is_file() {
                file.text = read_text(path).ok().map(Arc::from);
                // The copy of the solver's library is about to be removed.
                file.path = (!file.name.starts_with(LIBRARY_FOLDER)).then(|| path.to_owned());
            }
            self.files.push(file);
        }
    }
}

/// The files in the paths of `text`, in order of first use.
fn named_files(text: &str) -> Vec<String> {
    let has_paths = memmem::find(text.as_bytes(), b"mzn_path").is_some();
    let Some(Ok(program)) = has_paths.then(|| flatzinc::read("", text)) else {
        return Vec::new();
    };
    let annotations = program
        .variables
        .iter()
        .map(|variable| variable.annotations);
    let annotations = annotations.chain(
        program
            .constraints
            .iter()
            .map(|constraint| constraint.annotations),
    );
    let paths = annotations.filter_map(|list| program.texts(list, "mzn_path").next());
    let (mut seen, mut previous) = (FxHashSet::default(), "");
    let files = paths
        .flat_map(frames)
        .map(|frame| frame.file)
        .filter(|file| !file.is_empty());
    let distinct =
        files.filter(|&file| std::mem::replace(&mut previous, file) != file && seen.insert(file));
    distinct.map(|file| unescape(file).into_owned()).collect()
}
