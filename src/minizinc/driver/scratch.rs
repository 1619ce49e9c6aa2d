//! The temporary folders in which the compiler works.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use crate::source::Diagnostic;

/// The paths of all that exist.
fn in_use() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary folder. Dropping it removes it.
pub(crate) struct Scratch {
    _folder: TempDir,
    path: PathBuf,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let mut in_use = in_use();
        let folder = tempfile::Builder::new().prefix("investigator").tempdir()?;
        let path = match cfg!(unix) {
            true => folder.path().canonicalize()?,
            false => folder.path().into(),
        };
        in_use.push(path.clone());
        Ok(Self {
            _folder: folder,
            path,
        })
    }

    /// Its path as the compiler reports it, which is with links resolved.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes them all, for a process that will drop none. No other is made until `exit` returns.
    #[cfg(all(unix, feature = "cli", feature = "gui"))]
    pub fn remove_all_and(exit: impl FnOnce()) {
        let in_use = in_use();
        for path in in_use.iter() {
            let _ = std::fs::remove_dir_all(path);
        }
        exit();
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        in_use().retain(|it| *it != self.path);
    }
}

/// The error for a temporary file that could not be written or read.
pub(crate) fn scratch_error(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!(
        "cannot use the temporary folder {}: {error}",
        std::env::temp_dir().display()
    ))
    .with_help("free some space there, or set TMPDIR to another folder")
}
