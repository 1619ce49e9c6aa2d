//! What the commands that explain have in common.

use std::process::ExitCode;

use clap::{Args, ValueEnum};

use super::arguments::ModelArguments;
use super::console;
use crate::advice::Advisor;
use crate::engine::Stop;
use crate::explain::{Level, Subject, Verdict};
use crate::minizinc::{Loaded, Project, Purpose};
use crate::model::Model;
use crate::session::saved;
use crate::source::{Diagnostic, Sources};

/// The exit code when a fault was found.
pub(super) const FAULT: u8 = 1;
/// The exit code when it is not known whether there is a fault.
pub(super) const UNDECIDED: u8 = 3;

/// What to say if the work was stopped before the model was open.
pub(super) const STILL_COMPILING: &str =
    "the MiniZinc compiler was still at work when the time ran out, so no search has begun";

/// The arguments of every command that explains.
#[derive(Args, Clone, Debug)]
pub(super) struct Asking {
    #[command(flatten)]
    pub model: ModelArguments,

    /// Stop after MS milliseconds with the best answer so far; 0 is no limit
    #[arg(short = 't', long, value_name = "MS")]
    pub time_limit: Option<u64>,

    /// Print the answer as JSON
    #[arg(long)]
    pub json: bool,
}

impl Asking {
    /// The model with its search tree, unless time ran out.
    pub fn load(&self, stop: &Stop) -> Result<Option<Loaded>, Diagnostic> {
        let loaded = unless_stopped(self.model.load(Purpose::Debug, stop), stop)?;
        // The compiler's own word on a contradiction names only one side of it.
        let warnings = loaded.iter().flat_map(|loaded| &loaded.model.warnings);
        warnings
            .filter(|it| !it.message.contains("inconsistency detected"))
            .for_each(console::report);
        Ok(loaded)
    }

    /// The model for advice on it, unless time ran out.
    pub fn advisor(&self, stop: &Stop) -> Result<Option<Advisor>, Diagnostic> {
        Ok(self.load(stop)?.map(|it| self.advisor_of(&it)))
    }

    pub fn advisor_of(&self, loaded: &Loaded) -> Advisor {
        Advisor::of(
            self.model.subject(loaded),
            loaded.flattened.as_ref().and_then(|it| it.project()),
        )
    }

    /// Answers that time ran out before anything was known.
    pub fn unopened(&self, stop: &Stop) -> console::Outcome {
        self.unopened_note()
            .inspect(|note| console::remark(&format!("note: {note}")));
        console::answer(
            if self.json {
                "{ \"status\": \"unknown\" }\n"
            } else {
                "Stopped before there was an answer.\n"
            },
            stop,
        )?;
        Ok(ExitCode::from(UNDECIDED))
    }

    /// What to say if the model could not be opened in time.
    pub fn unopened_note(&self) -> Option<String> {
        self.model
            .input()
            .is_minizinc()
            .then(|| STILL_COMPILING.into())
    }

    /// What to explain, unless time ran out.
    pub fn open(
        &self,
        level: Level,
        needs_tree: bool,
        stop: &Stop,
    ) -> Result<Option<Opened>, Diagnostic> {
        self.model.announce(&[]);
        let is_session = saved::named_by(&self.model.input())?.is_some();
        if !needs_tree
            && !is_session
            && let Some((subject, project)) = self.model.input().load_source(level, stop)?
        {
            return Ok(Some(Opened {
                subject,
                project: Some(project),
                bound_warning: None,
            }));
        }
        Ok(self.load(stop)?.map(|loaded| Opened {
            subject: self.model.subject(&loaded),
            project: loaded
                .flattened
                .as_ref()
                .and_then(|it| it.project())
                .cloned(),
            // An inquiry into MiniZinc tells of artificial bounds by itself.
            bound_warning: loaded
                .bound_warning
                .filter(|_| loaded.flattened.is_some_and(|it| it.project().is_none())),
        }))
    }
}

/// A model that is ready to be explained.
pub(super) struct Opened {
    pub subject: Subject,
    project: Option<Project>,
    bound_warning: Option<Diagnostic>,
}

impl Opened {
    /// Stands in for a model that was not opened in time, so that the answer can still be printed.
    pub fn nothing() -> Self {
        Self {
            subject: Subject::new(Model::new("")),
            project: None,
            bound_warning: None,
        }
    }

    /// Fails if the model is MiniZinc and there is no compiler, as can be with a session or an example.
    pub fn require_compiler(&self, purpose: &str) -> Result<(), Diagnostic> {
        (self.project.as_ref()).map_or(Ok(()), |_| crate::minizinc::locate::require(purpose))
    }

    pub fn advisor(&self) -> Advisor {
        Advisor::of(self.subject.clone(), self.project.as_ref())
    }

    pub fn sources(&self) -> &Sources {
        &self.subject.model().sources
    }

    /// Adds what limits the answer, and gives the exit code for it.
    pub fn conclude(&self, verdict: Verdict, notes: &[String]) -> ExitCode {
        for note in notes {
            console::remark(&format!("note: {note}"));
        }
        match verdict {
            Verdict::Satisfiable => ExitCode::SUCCESS,
            Verdict::Unknown => ExitCode::from(UNDECIDED),
            Verdict::Unsatisfiable => {
                self.bound_warning.iter().for_each(console::report);
                ExitCode::from(FAULT)
            }
        }
    }
}

/// An error that comes of stopping is none.
pub(super) fn unless_stopped<T>(
    result: Result<T, Diagnostic>,
    stop: &Stop,
) -> Result<Option<T>, Diagnostic> {
    match result {
        Err(_) if stop.is_requested() => Ok(None),
        result => result.map(Some),
    }
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(super) enum LevelName {
    /// Whole constraint items
    Item,
    /// Single passes through loops and predicates
    #[default]
    Instance,
    /// Propagators of the flattened model
    Propagator,
}

impl From<LevelName> for Level {
    fn from(name: LevelName) -> Self {
        match name {
            LevelName::Item => Self::Item,
            LevelName::Instance => Self::Instance,
            LevelName::Propagator => Self::Propagator,
        }
    }
}
