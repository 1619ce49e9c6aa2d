//! What the user asks to open.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::source::{Diagnostic, Language};

/// A model and its data, as given on a command line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// MiniZinc models, their data and a solution checker in any order, one FlatZinc file, or
    /// `example:NAME`. A parameter file (`.mpc`) or a project (`.mzp`) stands for those that it names.
    pub files: Vec<PathBuf>,
    /// Further data, such as `n = 8` or `{"n": 8}`: the compiler's `-D`.
    pub definitions: Vec<String>,
    /// Where else to look for included files: the compiler's `-I`.
    pub include_folders: Vec<PathBuf>,
}

impl Input {
    /// These files, and nothing else.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            files: files.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// The first file that is neither data nor a solution checker.
    pub fn model(&self) -> Option<&Path> {
        self.models().next()
    }

    /// Whether this is MiniZinc, which has to be compiled.
    pub(crate) fn is_minizinc(&self) -> bool {
        self.resolved()
            .is_ok_and(|it| matches!(it.flatzinc(), Ok(None)))
    }

    pub(crate) fn models(&self) -> impl Iterator<Item = &Path> {
        self.files
            .iter()
            .map(PathBuf::as_path)
            .filter(|path| !is_data(path) && !is_checker(path))
    }

    pub(crate) fn data(&self) -> impl Iterator<Item = &Path> {
        self.files
            .iter()
            .map(PathBuf::as_path)
            .filter(|path| is_data(path))
    }

    pub(crate) fn checkers(&self) -> impl Iterator<Item = &Path> {
        self.files
            .iter()
            .map(PathBuf::as_path)
            .filter(|path| is_checker(path))
    }

    /// The name in `example:NAME`, if that is what was given.
    pub(crate) fn example(&self) -> Result<Option<&str>, Diagnostic> {
        let name = self
            .files
            .iter()
            .find_map(|path| path.to_str()?.strip_prefix("example:"));
        if name.is_some() && (self.files.len() > 1 || !self.definitions.is_empty()) {
            return Err(Diagnostic::error(
                "a built-in example takes no data and no other model",
            ));
        }
        Ok(name)
    }

    /// The FlatZinc file if that is what was given, and `None` for MiniZinc. The input must be
    /// [resolved](Self::resolved).
    pub(crate) fn flatzinc(&self) -> Result<Option<&Path>, Diagnostic> {
        let is_known = |path: &Path| is_flatzinc(path) || has_extension(path, &["mzn"]);
        if let Some(unknown) = self.models().find(|path| !is_known(path)) {
            let cause = if unknown.is_dir() {
                "is a folder"
            } else {
                "is not a kind of file that can be opened"
            };
            return Err(
                Diagnostic::error(format!("{} {cause}", unknown.display())).with_help(
                    "a model ends in .mzn, .fzn or .fzn.json, its data in .dzn or .json, a checker in .mzc or .mzc.mzn, a parameter file in .mpc, a project in .mzp, and a session in .ron",
                ),
            );
        }
        if self.model().is_none() {
            return Err(Diagnostic::error("no model was given").with_help(
                "name the .mzn file as well as its data; FlatZinc as JSON must end in .fzn.json",
            ));
        }
        match self.models().find(|path| is_flatzinc(path)) {
            Some(flat) if self.files.len() > 1 || !self.definitions.is_empty() => {
                Err(Diagnostic::error(format!(
                    "{} is already flattened, so it takes no data and no other model",
                    flat.display()
                ))
                .with_help("give it alone, or give the .mzn file that it came from"))
            }
            flat => Ok(flat),
        }
    }
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| {
        extensions
            .iter()
            .any(|known| found.eq_ignore_ascii_case(known))
    })
}

fn is_flatzinc(path: &Path) -> bool {
    Language::of(&path.to_string_lossy()) == Language::FlatZinc
}

pub(super) fn is_checker(path: &Path) -> bool {
    has_extension(path, &["mzc"])
        || has_extension(path, &["mzn"]) && has_extension(&path.with_extension(""), &["mzc"])
}

pub(super) fn is_data(path: &Path) -> bool {
    has_extension(path, &["dzn", "json"]) && !is_flatzinc(path)
}
