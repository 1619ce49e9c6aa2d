//! Knowing whether there is unsaved work, and saving it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::recovery::{Recoverable, Recovery};
use super::saved::{EXTENSION, Snapshot};
use super::{Case, Task, Workers};
use crate::source::Diagnostic;

/// One request to save.
struct SaveRequest {
    path: PathBuf,
    /// What is being saved, unless its case has been closed since.
    edition: Option<u64>,
}

/// The file of the present case, and the work that is not in it yet.
#[derive(Default)]
pub struct Saving {
    /// Where Save writes without asking.
    pub file: Option<PathBuf>,
    /// A number that grows with every change, from the user's first command on.
    edition: u64,
    saved: u64,
    /// What the workers had done at the last look.
    progress: (u64, bool),
    /// One at a time, so that an earlier save never lands on a later one.
    waiting: std::collections::VecDeque<(SaveRequest, Snapshot)>,
    writing: Option<(SaveRequest, Task<Result<(), Diagnostic>>)>,
    recovery: Option<Recovery>,
}

impl Saving {
    /// Keeps copies of unsaved work in `folder`, and looks there for those that were left behind.
    pub fn recover_in(&mut self, folder: PathBuf) {
        self.recovery = Some(Recovery::new(folder));
    }

    /// Unsaved work that can be had back, the latest first.
    pub fn recoverable(&self) -> &[Recoverable] {
        self.recovery.as_ref().map_or(&[], |it| &it.recoverable)
    }

    pub fn is_unsaved(&self) -> bool {
        self.edition != self.saved
    }

    pub fn is_writing(&self) -> bool {
        self.writing.is_some() || !self.waiting.is_empty()
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_writing() || self.recovery.as_ref().is_some_and(Recovery::is_writing)
    }

    /// How soon an update is needed to make a copy for recovery.
    pub fn next_copy(&self) -> Option<Duration> {
        let recovery = self.recovery.as_ref().filter(|_| self.is_unsaved())?;
        recovery.wait(self.edition)
    }

    /// `path`, with the extension that makes it a session.
    pub fn file_for(mut path: PathBuf) -> PathBuf {
        if !(path.extension()).is_some_and(|found| found.eq_ignore_ascii_case(EXTENSION)) {
            path.add_extension(EXTENSION);
        }
        path
    }

    pub(super) fn note_command(&mut self) {
        self.edition += 1;
    }

    /// What happens to a case that the user has not touched is no work of theirs.
    pub(super) fn note_change(&mut self) {
        self.edition += u64::from(self.edition > 0);
    }

    pub(super) fn save(&mut self, case: &Case, path: PathBuf) {
        self.note_command();
        let (path, edition) = (Self::file_for(path), Some(self.edition));
        (self.waiting).push_back((SaveRequest { path, edition }, case.snapshot()));
    }

    pub(super) fn delete_recoverable(&mut self, path: &Path) {
        self.recovery.iter_mut().for_each(|it| it.delete(path));
    }

    /// Says whether the session that has been opened is a recovered copy, whose work is unsaved again.
    pub(super) fn recover(&mut self, path: &Path, model: &str) -> bool {
        let is_recoverable = self.recoverable().iter().any(|copy| copy.path == path);
        if let Some(recovery) = self.recovery.as_mut().filter(|_| is_recoverable) {
            recovery.adopt(path, model);
            self.note_command();
        }
        is_recoverable
    }

    /// Lets go of a case. Unsaved bookmarks, marks and boxes are left to be recovered.
    pub(super) fn close(&mut self, case: Option<&Case>, workers: &Workers) {
        let waiting = self.waiting.iter_mut().map(|entry| &mut entry.0);
        for request in waiting.chain(self.writing.iter_mut().map(|entry| &mut entry.0)) {
            self.saved = request.edition.take().unwrap_or(self.saved);
        }
        let precious = case.filter(|case| self.is_unsaved() && case.is_annotated());
        match (&mut self.recovery, precious) {
            (Some(recovery), Some(case)) => recovery.leave(case.snapshot(), workers),
            (Some(recovery), None) => recovery.discard(),
            (None, _) => {}
        }
        (self.file, self.edition, self.saved) = (None, 0, 0);
    }

    pub(super) fn update(
        &mut self,
        case: Option<&Case>,
        workers: &Workers,
    ) -> Result<(), Diagnostic> {
        if let Some(case) = case {
            let progress = (case.exploration.revision, case.is_running());
            if std::mem::replace(&mut self.progress, progress) != progress {
                self.note_change();
            }
            if self.next_copy() == Some(Duration::ZERO)
                && !self.is_writing()
                && let Some(recovery) = &mut self.recovery
            {
                recovery.copy(case.snapshot(), self.edition, workers);
            }
        }
        let saved = self.collect();
        if self.writing.is_none()
            && let Some((request, snapshot)) = self.waiting.pop_front()
        {
            let path = request.path.clone();
            let task = workers.spawn(move |_, send| send(snapshot.write(&path)));
            self.writing = Some((request, task));
        }
        saved?;
        self.recovery.as_mut().map_or(Ok(()), Recovery::collect)
    }

    fn collect(&mut self) -> Result<(), Diagnostic> {
        let written = self.writing.as_mut().and_then(|entry| entry.1.latest());
        let done = (self.writing).take_if(|entry| written.is_some() || !entry.1.is_running());
        if let Some(((request, _), ())) = done.zip(written.transpose()?)
            && let Some(edition) = request.edition
        {
            (self.file, self.saved) = (Some(request.path), edition);
            if !self.is_unsaved() {
                self.recovery.iter_mut().for_each(Recovery::discard);
            }
        }
        Ok(())
    }
}
