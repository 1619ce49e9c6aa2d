//! Noticing that a model's files have been saved.
//!
//! Editors save in place, or by renaming a new file over the old, and some in several steps. So it
//! is the folders that are watched. Once they are quiet the files are read, and only a change in
//! their text counts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use notify::{Event, RecursiveMode, Watcher};

use super::{Task, Workers};
use crate::engine::Stop;
use crate::minizinc::{Input, Project};
use crate::source::{Checksum, Diagnostic};

/// A save is over when nothing has happened for this long.
const QUIET: Duration = Duration::from_millis(120);
/// A folder that is never quiet is looked at this often.
const LONGEST_DELAY: Duration = Duration::from_secs(1);

/// The watch on one model's files. Dropping it ends the watch.
pub(super) struct Watch {
    /// How many changes there have been.
    task: Task<Result<u64, Diagnostic>>,
    changes: Option<u64>,
}

/// The files of a model, and a checksum of their texts unless one cannot be read.
#[derive(PartialEq)]
struct Reading {
    paths: BTreeSet<PathBuf>,
    checksum: Option<u32>,
}

impl Reading {
    fn of(input: &Input) -> Self {
        let project = Project::read(input).ok();
        let read = project
            .iter()
            .flat_map(Project::all_files)
            .map(|file| &file.path);
        // A link is saved through, so both its folder and that of its target matter.
        let paths = (read.chain(&input.files))
            .flat_map(|path| [std::path::absolute(path).ok(), path.canonicalize().ok()]);
        Self {
            paths: paths.flatten().collect(),
            checksum: project.as_ref().map(|project| {
                let mut checksum = Checksum::default();
                project.all_files().for_each(|it| checksum.text(&it.text));
                project.definitions.iter().for_each(|it| checksum.text(it));
                checksum.value()
            }),
        }
    }

    /// A model file that is not included yet may be one that an include is waiting for.
    fn is_touched_by(&self, event: &Event) -> bool {
        let matters = |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == "mzn")
                || (self.paths.iter()).any(|own| own.file_name() == path.file_name())
        };
        !event.kind.is_access() && (event.need_rescan() || event.paths.iter().any(matters))
    }
}

fn follow(input: &Input, stop: &Stop, announce: &dyn Fn(u64)) -> notify::Result<()> {
    let (sender, events) = channel::<notify::Result<Event>>();
    let mut watcher = notify::recommended_watcher(sender)?;
    let (mut known, mut changes) = (Reading::of(input), 0);
    loop {
        let parents = known.paths.iter().filter_map(|path| path.parent());
        let folders = parents.chain(input.include_folders.iter().map(PathBuf::as_path));
        for folder in folders
            .filter(|it| it.is_dir())
            .collect::<BTreeSet<&Path>>()
        {
            watcher.watch(folder, RecursiveMode::NonRecursive)?;
        }
        announce(changes);
        // The first and the latest event that have not been looked into.
        let mut touched: Option<(Instant, Instant)> = None;
        loop {
            if stop.is_requested() {
                return Ok(());
            }
            let event = events.recv_timeout(QUIET).ok().and_then(Result::ok);
            if event.is_some_and(|event| known.is_touched_by(&event)) {
                let now = Instant::now();
                touched = Some((touched.map_or(now, |times| times.0), now));
            }
            let is_over = |times: &mut (Instant, Instant)| {
                times.0.elapsed() >= LONGEST_DELAY || times.1.elapsed() >= QUIET
            };
            let reading = touched.take_if(is_over).map(|_| Reading::of(input));
            if let Some(reading) = reading.filter(|reading| *reading != known) {
                (known, changes) = (reading, changes + 1);
                break;
            }
        }
    }
}

impl Watch {
    /// Watches the files of `input` and those that they include. An example has none.
    pub fn new(input: &Input, workers: &Workers) -> Option<Self> {
        input.files.iter().find(|path| path.is_file())?;
        let input = input.clone();
        let task = workers.spawn(move |stop, send| {
            if let Err(error) = follow(&input, stop, &|changes| send(Ok(changes))) {
                let warning =
                    Diagnostic::warning(format!("the model's files cannot be watched: {error}"));
                send(Err(warning.with_help("reload it with F5 after saving")));
            }
        });
        Some(Self {
            task,
            changes: None,
        })
    }

    /// Whether a save might still go unnoticed.
    pub fn is_starting(&self) -> bool {
        self.changes.is_none() && self.task.is_running()
    }

    /// Whether the files have changed since the last call.
    pub fn has_changed(&mut self) -> Result<bool, Diagnostic> {
        let latest = self.task.latest().transpose()?;
        Ok(latest.is_some_and(|changes| self.changes.replace(changes).unwrap_or(0) < changes))
    }
}
