//! Copies of unsaved work, which are offered back after a crash.
//!
//! A copy is an ordinary session in a folder of the user's. Its window holds a lock on a file beside
//! it, which the system frees however the process ends. A copy with no lock held can be recovered.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use super::saved::{EXTENSION, Snapshot};
use super::{Task, Workers};
use crate::graph::label::file_name;
use crate::source::Diagnostic;

/// Copies are made at most this often, and so that they take at most a twentieth of the time.
const INTERVAL: Duration = Duration::from_secs(3);
const INTERVAL_PER_SAVE_TIME: u32 = 20;
const LOOK_AGAIN: Duration = Duration::from_secs(1);

/// Unsaved work that no window has open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recoverable {
    pub path: PathBuf,
    /// The name of its model.
    pub name: String,
    pub saved: SystemTime,
}

/// The place of one case's copy. It is given up once no worker writes to it any more.
struct Slot {
    path: PathBuf,
    lock: Option<File>,
    is_unwanted: AtomicBool,
}

fn lock_of(copy: &Path) -> PathBuf {
    copy.with_extension("lock")
}

impl Slot {
    fn new(folder: &Path, model: &str) -> std::io::Result<Self> {
        let is_safe = |letter: char| letter.is_alphanumeric() || "-_.".contains(letter);
        let name = file_name(model).chars().take(40);
        let name: String = name.map(|it| if is_safe(it) { it } else { ' ' }).collect();
        let path = folder.join(format!("{name}~{:016x}.{EXTENSION}", fastrand::u64(..)));
        std::fs::create_dir_all(folder)?;
        let lock = File::create(lock_of(&path))?;
        lock.lock()?;
        Ok(Self {
            path,
            lock: Some(lock),
            is_unwanted: AtomicBool::new(false),
        })
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // What cannot be removed is offered once more, which does no harm.
        if *self.is_unwanted.get_mut() {
            let _ = std::fs::remove_file(&self.path);
        }
        self.lock = None;
        let _ = std::fs::remove_file(lock_of(&self.path));
    }
}

/// Keeps a copy of the present case, and knows those that can be recovered.
pub(super) struct Recovery {
    folder: PathBuf,
    slot: Option<Arc<Slot>>,
    /// The edition of the work that the copy holds, or is about to.
    edition: Option<u64>,
    due: Instant,
    /// Each gives the time that it took.
    writing: Vec<Task<Result<Duration, Diagnostic>>>,
    has_failed: bool,
    /// When such copies were last looked for. A window that was killed takes a moment to let go.
    looked: Instant,
    /// The latest first.
    pub recoverable: Vec<Recoverable>,
}

impl Recovery {
    pub fn new(folder: PathBuf) -> Self {
        let mut recovery = Self {
            folder,
            slot: None,
            edition: None,
            due: Instant::now(),
            writing: Vec::new(),
            has_failed: false,
            looked: Instant::now(),
            recoverable: Vec::new(),
        };
        recovery.find_recoverable();
        recovery
    }

    fn find_recoverable(&mut self) {
        self.looked = Instant::now();
        let copy = |path: PathBuf| {
            let is_held = File::open(lock_of(&path)).is_ok_and(|lock| lock.try_lock().is_err());
            path.extension().filter(|&it| it == EXTENSION && !is_held)?;
            Some(Recoverable {
                name: path.file_stem()?.to_str()?.rsplit_once('~')?.0.to_owned(),
                saved: path.metadata().ok()?.modified().ok()?,
                path,
            })
        };
        let entries = std::fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten();
        self.recoverable = entries.filter_map(|entry| copy(entry.path())).collect();
        (self.recoverable).sort_by_key(|copy| std::cmp::Reverse(copy.saved));
    }

    pub fn is_writing(&self) -> bool {
        !self.writing.is_empty()
    }

    /// How long it is until a copy of this edition is due, unless there is one.
    pub fn wait(&self, edition: u64) -> Option<Duration> {
        (self.edition != Some(edition) && !self.is_writing() && !self.has_failed)
            .then(|| self.due.saturating_duration_since(Instant::now()))
    }

    fn slot(&mut self, model: &str) -> std::io::Result<Arc<Slot>> {
        let slot = match self.slot.take() {
            Some(slot) => slot,
            None => Arc::new(Slot::new(&self.folder, model)?),
        };
        Ok(self.slot.insert(slot).clone())
    }

    pub fn copy(&mut self, snapshot: Snapshot, edition: u64, workers: &Workers) {
        let (slot, folder) = (self.slot(&snapshot.loaded.model.name), self.folder.clone());
        self.edition = Some(edition);
        self.writing.push(workers.spawn(move |_, send| {
            let start = Instant::now();
            let written = slot
                .map_err(|error| {
                    Diagnostic::error(format!("cannot write to {}: {error}", folder.display()))
                })
                .and_then(|slot| snapshot.write(&slot.path));
            send(written.map(|()| start.elapsed()));
        }));
    }

    /// Removes the copy: the work is saved, or not worth keeping.
    pub fn discard(&mut self) {
        if let Some(slot) = self.slot.take() {
            slot.is_unwanted.store(true, Ordering::SeqCst);
        }
        self.edition = None;
    }

    /// Leaves a last copy of a case that is being closed, to be recovered.
    pub fn leave(&mut self, snapshot: Snapshot, workers: &Workers) {
        // An earlier copy may still be on its way, and must not land on this one.
        if self.is_writing() {
            self.discard();
        }
        self.copy(snapshot, 0, workers);
        (self.slot, self.edition) = (None, None);
    }

    /// Makes a recovered file the copy of the present case, which has been opened from it.
    pub fn adopt(&mut self, copy: &Path, model: &str) {
        if (self.slot(model)).is_ok_and(|slot| std::fs::rename(copy, &slot.path).is_ok()) {
            self.delete(copy);
        }
    }

    pub fn delete(&mut self, copy: &Path) {
        if self.recoverable.iter().any(|known| known.path == copy) {
            let _ = std::fs::remove_file(copy);
            let _ = std::fs::remove_file(lock_of(copy));
            self.recoverable.retain(|known| known.path != copy);
        }
    }

    /// Takes in the copies that are done. After a failure, no more are made.
    pub fn collect(&mut self) -> Result<(), Diagnostic> {
        let done: Vec<_> = self.writing.iter_mut().filter_map(Task::latest).collect();
        self.writing.retain(Task::is_running);
        if !done.is_empty() || self.looked.elapsed() >= LOOK_AGAIN {
            self.find_recoverable();
        }
        for written in done {
            let took = written.map_err(|error| {
                self.has_failed = true;
                Diagnostic::warning("unsaved work cannot be kept for recovery after a crash")
                    .with_note(error.message)
                    .with_help("save the session yourself from time to time")
            })?;
            self.due = Instant::now() + INTERVAL.max(took * INTERVAL_PER_SAVE_TIME);
        }
        Ok(())
    }
}
