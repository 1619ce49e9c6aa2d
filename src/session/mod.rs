//! The debugger's whole state and its commands, with no user interface.
//!
//! A [`Session`] opens models, and holds the [`Case`] of the one that is open. Views only read the
//! case and emit [`Command`]s, which [`Session::apply`] carries out.
//!
//! The state is of two kinds. The [`Notes`] are what the user chose: plain data, small, and fit to be
//! saved. All the rest follows from the notes and the search tree, and is worked out on other threads.
//! [`Session::update`] collects what is ready and starts what is out of date, and never waits.

mod advice;
mod analysis;
mod breakpoint;
mod case;
mod charts;
mod command;
mod conflicts;
mod exploration;
mod inspection;
mod listening;
mod notes;
mod opening;
mod outline;
mod picture;
mod profile;
mod profiling;
mod reasons;
mod recovery;
pub(crate) mod saved;
mod saving;
mod searcher;
mod status;
#[cfg(test)]
mod tests;
mod watch;
mod what_if;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use advice::{Advice, Advise, Amend, SolutionAnswer};
pub use analysis::{Analyses, Analysis, Comparison, Run};
pub use breakpoint::Breakpoint;
pub use case::{Ask, Case};
pub use charts::Charts;
pub use command::{Command, Move, TreeCommand};
pub use conflicts::{Conflicts, Terms};
pub use exploration::{Ending, Exploration, Reach};
pub use inspection::{Inspection, Rows, VariableQuery};
pub use listening::no_model;
pub use notes::{History, Labels, Notes, TreeFolding, Visit};
pub use outline::Outline;
pub use picture::{Figure, IcicleCell, Picture, Placed, Summary};
pub use profile::{Cost, Measure, Profile, ProfileRow};
pub use profiling::Profiling;
pub use reasons::Reasons;
pub use recovery::Recoverable;
pub use saved::{FOREIGN_TREE, write_whole};
pub use saving::Saving;
pub use searcher::{Batch, Recording, Searcher};
pub use what_if::{Switches, Trial, Values};
pub use worker::{Derived, Reply, Task, Workers};

use self::listening::{Listening, Runs};
use self::opening::Opening;
use self::status::ModelStatus;
use self::watch::Watch;
use crate::minizinc::{Input, Loaded, Peer};
use crate::source::Diagnostic;

/// The model that is open, if any, and the one that is being opened.
pub struct Session {
    workers: Workers,
    opening: Option<Opening>,
    /// The files that reloading reads: those last asked for, whether or not they opened.
    pub input: Option<Input>,
    /// The files that the case was made from.
    source: Option<Input>,
    /// The model that a Rust program has handed over, which its sessions are opened on.
    program: Option<Arc<Loaded>>,
    watch: Option<Watch>,
    /// What was known of the model before it was reloaded.
    before: Option<ModelStatus>,
    /// What was not restored or carried over.
    remarks: Vec<String>,
    /// What to tell the user of the options that the window was started with.
    pub launch_note: Option<String>,
    listening: Option<Listening>,
    runs: Runs,
    peers: Derived<(), Vec<Arc<Peer>>>,
    pub saving: Saving,
    /// What went wrong last. The case that was open stays usable.
    pub error: Option<Diagnostic>,
    pub case: Option<Case>,
}

impl Session {
    /// A session with no model. Workers call `wake` when they have something to show.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            workers: Workers::new(wake),
            opening: None,
            input: None,
            source: None,
            program: None,
            watch: None,
            before: None,
            remarks: Vec::new(),
            launch_note: None,
            listening: None,
            runs: Runs::default(),
            peers: Derived::default(),
            saving: Saving::default(),
            error: None,
            case: None,
        }
    }

    /// Starts to investigate a model that is ready.
    pub fn start(&mut self, loaded: impl Into<Loaded>) {
        let case = Case::new(loaded.into(), self.workers.clone());
        self.program = Some(case.loaded.clone());
        (self.input, self.source, self.watch) = (None, None, None);
        self.replace_case(case);
    }

    /// What is being read or compiled.
    pub fn opening(&self) -> Option<&Input> {
        self.opening.as_ref().map(|opening| &opening.input)
    }

    /// The solvers that can be recorded, once they have been [asked for](Command::FindSolvers).
    pub fn peers(&self) -> Option<&[Arc<Peer>]> {
        self.peers.get().map(|peers| &peers[..])
    }

    /// What reloading has changed so far, and what could not be restored, each in a line.
    pub fn news(&self) -> Vec<String> {
        let change = (self.before.as_ref().zip(self.case.as_ref())).map(|(before, case)| {
            let cause = case
                .amendments()
                .last()
                .map_or("reloaded".into(), |it| format!("with {}", it.title));
            format!("{cause}: {}", before.change_to(&ModelStatus::of(case)))
        });
        change
            .into_iter()
            .chain(self.launch_note.clone())
            .chain(self.remarks.clone())
            .collect()
    }

    pub fn apply(&mut self, command: Command) {
        match command {
            Command::Open(input) => self.open(input),
            Command::Reload => self.reload(),
            Command::Amend(change) => self.amend(change),
            Command::Save(path) => {
                if let Some(case) = &self.case {
                    self.saving.save(case, path);
                }
            }
            Command::DeleteRecoverable(path) => self.saving.delete_recoverable(&path),
            Command::FindSolvers => self.peers.want(&self.workers, (), |()| {
                |_: &_| {
                    Some(
                        Peer::profiled()
                            .into_iter()
                            .flatten()
                            .map(Arc::new)
                            .collect(),
                    )
                }
            }),
            // To look at a run is no change to it.
            Command::Analyse | Command::CompareRuns => self
                .case
                .iter_mut()
                .for_each(|it| it.apply(command.clone())),
            Command::Report(error) => self.error = Some(error),
            Command::DismissError => self.error = None,
            Command::DismissNews => {
                (self.before, self.launch_note, self.remarks) = (None, None, Vec::new())
            }
            Command::Stop if self.opening.is_some() => self.opening = None,
            command => {
                if let Some(case) = &mut self.case {
                    // From here on, a change in the answer is not the edit's doing.
                    if matches!(
                        command,
                        Command::Reset
                            | Command::SearchWith(_)
                            | Command::TogglePass(_)
                            | Command::Ask(Ask::Switch(..) | Ask::SwitchOff(..))
                    ) {
                        self.before = None;
                    }
                    case.apply(command);
                    self.saving.note_command();
                }
            }
        }
    }

    /// Takes in what the workers have finished, and starts the work that is now due.
    pub fn update(&mut self) {
        self.update_opening();
        self.update_listening();
        self.update_runs();
        self.peers.collect();
        if let Some(case) = &mut self.case {
            case.update();
            self.error = case.exploration.error.take().or(self.error.take());
        }
        self.update_runs();
        let failure = self.saving.update(self.case.as_ref(), &self.workers).err();
        self.error = self.workers.take_panic().or(failure).or(self.error.take());
    }

    /// Closes the case, and waits for what is being saved. Gives the error if that fails.
    pub fn close(&mut self) -> Result<(), Diagnostic> {
        self.saving.close(self.case.as_ref(), &self.workers);
        (self.case, self.opening, self.watch, self.error) = (None, None, None, None);
        self.listening = None;
        self.finish(Duration::MAX);
        self.error.take().map_or(Ok(()), Err)
    }

    /// Whether any work is under way.
    pub fn is_busy(&self) -> bool {
        self.opening.is_some()
            || self.watch.as_ref().is_some_and(Watch::is_starting)
            || self.peers.is_busy()
            || self.saving.is_busy()
            || self.case.as_ref().is_some_and(Case::is_busy)
    }

    /// Updates until all work is done, and says whether that happened within `limit`.
    pub fn finish(&mut self, limit: Duration) -> bool {
        let start = Instant::now();
        self.update();
        while self.is_busy() && start.elapsed() < limit {
            std::thread::sleep(Duration::from_millis(1));
            self.update();
        }
        !self.is_busy()
    }
}
