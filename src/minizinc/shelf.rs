//! The compilations that explaining a project has needed.
//!
//! They are saved with a session, so that its conflicts can be explored where there is no compiler.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Flattened, Project};
use crate::source::{Checksum, Diagnostic};

/// This many are kept, the most recently used.
const MOST: usize = 4;

/// Shared by a project and all that are rewritten from it.
#[derive(Debug, Default)]
pub(super) struct Shelf {
    /// Each under the checksum of its project, and without that project.
    compilations: Mutex<Vec<(u32, Flattened)>>,
    is_compiler_barred: AtomicBool,
}

impl Shelf {
    pub fn compilations(&self) -> MutexGuard<'_, Vec<(u32, Flattened)>> {
        self.compilations
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Project {
    fn checksum(&self) -> u32 {
        let mut checksum = Checksum::default();
        let texts = self.files().iter().map(|file| &*file.text);
        texts
            .chain(self.definitions.iter().map(String::as_str))
            .for_each(|text| checksum.text(text));
        checksum.value()
    }

    /// What `compile` gave for this rewritten project before, or else what it gives now.
    pub(super) fn remembering(
        &self,
        is_worth_keeping: bool,
        compile: impl FnOnce() -> Result<Flattened, Diagnostic>,
    ) -> Result<Flattened, Diagnostic> {
        let key = is_worth_keeping.then(|| self.checksum());
        let known = (self.shelf.compilations().iter())
            .find(|entry| Some(entry.0) == key)
            .map(|entry| entry.1.clone());
        let mut flattened = match known {
            Some(known) => known,
            None if self.shelf.is_compiler_barred.load(Ordering::SeqCst) => {
                return Err(Diagnostic::error("opening a session never runs `minizinc`"));
            }
            None => compile()?,
        };
        if let Some(key) = key {
            flattened.project = None;
            let mut compilations = self.shelf.compilations();
            compilations.retain(|entry| entry.0 != key);
            compilations.truncate(MOST - 1);
            compilations.insert(0, (key, flattened.clone()));
            // A saved compilation leaves out the texts of its project.
            for (source, file) in flattened.files.iter_mut().zip(self.files()) {
                source.fill_from(file);
            }
            flattened.project = Some(self.clone());
        }
        Ok(flattened)
    }

    /// While the compiler is barred, only remembered compilations are to be had.
    pub(crate) fn bar_compiler(&self, is_barred: bool) {
        (self.shelf.is_compiler_barred).store(is_barred, Ordering::SeqCst);
    }
}
