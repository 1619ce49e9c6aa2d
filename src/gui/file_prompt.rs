//! What a file is wanted for, and the two ways of asking: the system's dialog and a typed path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rfd::FileDialog;

use crate::minizinc::locate;
use crate::session::Saving;

/// Something that waits for the user to name a file.
#[derive(Clone, Debug)]
pub(super) struct FilePrompt {
    pub purpose: Purpose,
    /// The file that is suggested for writing, or one in the folder that is suggested for reading.
    suggestion: PathBuf,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    CheckSolution,
    FindCompiler,
    SaveSession,
    /// Writing this text.
    Export(Arc<str>),
}

impl FilePrompt {
    pub fn new(purpose: Purpose, suggestion: &Path) -> Self {
        Self {
            purpose,
            suggestion: std::path::absolute(suggestion).unwrap_or_else(|_| suggestion.into()),
        }
    }

    pub fn title(&self) -> &'static str {
        match self.purpose {
            Purpose::Open => "Open a model and its data, or a session",
            Purpose::CheckSolution => "Check a solution",
            Purpose::FindCompiler => "Choose the MiniZinc IDE, or the program minizinc",
            Purpose::SaveSession => "Save the session",
            Purpose::Export(_) => "Export",
        }
    }

    fn writes(&self) -> bool {
        matches!(self.purpose, Purpose::SaveSession | Purpose::Export(_))
    }

    fn folder(&self) -> &Path {
        self.suggestion.parent().unwrap_or(&self.suggestion)
    }

    /// Shows the system's dialog and waits for it. With no dialog, or no choice, there are no paths.
    pub fn ask_system(&self) -> Vec<PathBuf> {
        let dialog = FileDialog::new()
            .set_title(self.title())
            .set_directory(self.folder());
        let name = self.suggestion.file_name().unwrap_or_default();
        let named = || dialog.clone().set_file_name(name.to_string_lossy());
        let chosen = match self.purpose {
            Purpose::Open => {
                let extensions = [
                    "mzn", "dzn", "fzn", "json", "mzc", "mpc", "mzp", "ron", "db", "log",
                ];
                let dialog = dialog.add_filter("Models, data, sessions and runs", &extensions);
                let paths = dialog.add_filter("All files", &["*"]).pick_files();
                return paths.unwrap_or_default();
            }
            Purpose::CheckSolution => dialog.add_filter("Data", &["dzn", "json"]).pick_file(),
            Purpose::FindCompiler => dialog.clone().pick_file(),
            Purpose::SaveSession => named().add_filter("Sessions", &["ron"]).save_file(),
            Purpose::Export(_) => named().save_file(),
        };
        chosen.into_iter().collect()
    }

    /// What the field for a typed path starts with.
    pub fn first_text(&self) -> String {
        if self.writes() {
            self.suggestion.display().to_string()
        } else {
            self.folder().join("").display().to_string()
        }
    }

    /// The file that is written if `path` is chosen.
    pub fn target(&self, path: PathBuf) -> PathBuf {
        match self.purpose {
            Purpose::SaveSession => Saving::file_for(path),
            _ => path,
        }
    }

    /// The files that `text` names, or why they will not do. Each is relative to the folder of the
    /// one before it.
    pub fn read(&self, text: &str) -> Result<Vec<PathBuf>, String> {
        if self.purpose == Purpose::FindCompiler {
            let found = locate::meant_by(&resolve(self.folder(), text));
            return found.map(|it| vec![it]).ok_or_else(|| {
                "Type the folder of the MiniZinc IDE, or the path of minizinc.".into()
            });
        }
        let names = match self.purpose {
            Purpose::Open if !resolve(self.folder(), text).is_file() => text.split(';').collect(),
            _ => vec![text],
        };
        let mut paths: Vec<PathBuf> = Vec::new();
        for name in names.iter().map(|it| it.trim()).filter(|it| !it.is_empty()) {
            let before = paths.last().and_then(|path| path.parent());
            let path = resolve(before.unwrap_or(self.folder()), name);
            let folder = path.parent().unwrap_or(&path);
            if path.is_dir() || name.ends_with(std::path::is_separator) {
                return Err("Add the name of a file.".into());
            } else if !folder.is_dir() {
                return Err(format!("There is no folder {}.", folder.display()));
            } else if !self.writes() && !path.exists() {
                return Err(format!("There is no file {}.", path.display()));
            }
            paths.push(self.target(path));
        }
        if paths.is_empty() {
            return Err("Type the path of a file.".into());
        }
        Ok(paths)
    }

    /// What the user should know before confirming `paths`.
    pub fn remark(&self, paths: &[PathBuf]) -> &'static str {
        match paths {
            [path] if self.writes() && path.exists() => "This replaces the file of that name.",
            [_] if self.purpose == Purpose::Open => {
                "Data files can follow, each after a semicolon."
            }
            _ => "",
        }
    }
}

/// `name` from `folder`, or from the user's home if it starts with `~`.
fn resolve(folder: &Path, name: &str) -> PathBuf {
    match (Path::new(name).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.join(name),
    }
}

#[test]
fn typed_paths_are_checked_and_start_from_the_file_before() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::create_dir(path("sub")).unwrap();
    for name in ["sub/m.mzn", "sub/d.dzn", "a;b.mzn", "old.ron"] {
        std::fs::write(path(name), "").unwrap();
    }
    let open = FilePrompt::new(Purpose::Open, &path("any.mzn"));
    assert_eq!(
        open.read("sub/m.mzn; d.dzn;"),
        Ok(vec![path("sub/m.mzn"), path("sub/d.dzn")])
    );
    assert_eq!(open.read("a;b.mzn"), Ok(vec![path("a;b.mzn")]));
    for (text, refusal) in [
        (&*open.first_text(), "Add the name"),
        ("m.mzn", "There is no file"),
        ("none/m.mzn", "There is no folder"),
        (";", "Type the path"),
    ] {
        assert!(open.read(text).unwrap_err().starts_with(refusal), "{text}");
    }

    let save = FilePrompt::new(Purpose::SaveSession, &path("new.ron"));
    let remark = |text: &str| save.remark(&save.read(text).unwrap());
    assert_eq!(save.read("old"), Ok(vec![path("old.ron")]));
    assert!(remark("old").contains("replaces") && remark(&save.first_text()).is_empty());
}
