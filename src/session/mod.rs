//! The debugger's whole state and its commands, with no user interface.
//!
//! A [`Session`] opens models, and holds the [`Case`] of the one that is open. Views only read the
//! case and emit [`Command`]s, which [`Session::apply`] carries out.
//!
//! The state is of two kinds. The [`Notes`] are what the user chose: plain data, small, and fit to be
//! saved. All the rest follows from the notes and the search tree, and is worked out on other threads.
//! [`Session::update`] collects what is ready and starts what is out of date, and never waits.

mod breakpoint;
mod case;
mod charts;
mod command;
mod conflicts;
mod exploration;
mod inspection;
mod navigation;
mod notes;
mod outline;
mod picture;
mod profile;
mod reasons;
#[cfg(test)]
mod tests;
mod what_if;
mod worker;

use std::time::{Duration, Instant};

pub use breakpoint::Breakpoint;
pub use case::{Ask, Case};
pub use charts::Charts;
pub use command::{Command, Move, TreeCommand};
pub use conflicts::{Conflicts, Terms};
pub use exploration::{Ending, Exploration, Reach};
pub use inspection::{Inspection, Rows, VariableQuery};
pub use notes::{History, Labels, Notes, TreeFolding, Visit};
pub use outline::Outline;
pub use picture::{Figure, Picture, Placed, Slab, Summary};
pub use profile::{Cost, Measure, Profile, ProfileRow};
pub use reasons::Reasons;
pub use what_if::{Switches, Trial, Values};
pub use worker::{Derived, Task, Workers};

use crate::minizinc::{Input, Loaded, Purpose};
use crate::source::Diagnostic;

/// The model that is open, if any, and the one that is being opened.
pub struct Session {
    workers: Workers,
    opening: Option<(Input, Task<Result<Loaded, Diagnostic>>)>,
    /// What was last asked for, whether or not it opened.
    pub input: Option<Input>,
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
            error: None,
            case: None,
        }
    }

    /// Starts to investigate a model that is ready.
    pub fn start(&mut self, loaded: impl Into<Loaded>) {
        (self.opening, self.error) = (None, None);
        self.case = Some(Case::new(loaded.into(), self.workers.clone()));
    }

    /// What is being read or compiled.
    pub fn opening(&self) -> Option<&Input> {
        self.opening.as_ref().map(|opening| &opening.0)
    }

    pub fn apply(&mut self, command: Command) {
        match command {
            Command::Open(input) => {
                (self.input, self.error) = (Some(input.clone()), None);
                let files = input.clone();
                let task = self
                    .workers
                    .spawn(move |stop, send| send(files.load(Purpose::Debug, stop)));
                self.opening = Some((input, task));
            }
            Command::Report(error) => self.error = Some(error),
            Command::DismissError => self.error = None,
            Command::Stop if self.opening.is_some() => self.opening = None,
            command => {
                if let Some(case) = &mut self.case {
                    case.apply(command);
                }
            }
        }
    }

    /// Takes in what the workers have finished, and starts the work that is now due.
    pub fn update(&mut self) {
        if let Some((input, mut task)) = self.opening.take() {
            match task.latest() {
                Some(Ok(loaded)) => {
                    self.start(loaded);
                    self.case
                        .iter_mut()
                        .for_each(|case| case.input = Some(input.clone()));
                }
                Some(Err(error)) => self.error = Some(error),
                None if task.is_running() => self.opening = Some((input, task)),
                None => {}
            }
        }
        if let Some(case) = &mut self.case {
            case.update();
        }
        self.error = self.workers.take_panic().or(self.error.take());
    }

    /// Whether any work is under way.
    pub fn is_busy(&self) -> bool {
        self.opening.is_some() || self.case.as_ref().is_some_and(Case::is_busy)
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
