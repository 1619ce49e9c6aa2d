//! Faults in a model that has solutions. Each finding is proved, or comes with a solution that shows it.

mod idle;
mod marked;
mod text;
mod variables;

use std::sync::Mutex;
use std::time::Duration;

use super::solving::{Solution, satisfy};
use super::{Advisor, lock, on_two_threads};
use crate::engine::Stop;
use crate::source::{Diagnostic, Span};

/// One check gets this long.
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// How much a [`Finding`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Something is wrong.
    Fault,
    /// It may be as it is meant, or be so only for this data.
    Note,
    /// A check did not end in time, or cannot be made.
    Undecided,
}

/// One thing that is amiss, or may be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How much it says.
    pub severity: Severity,
    /// Its kind, such as `not-redundant`.
    pub kind: &'static str,
    /// What is amiss.
    pub message: String,
    /// Where.
    pub spans: Vec<Span>,
    /// The solution that shows it.
    pub witness: Option<Solution>,
}

/// The findings so far: faults first, and each kind in the order of the source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lint {
    /// The findings.
    pub findings: Vec<Finding>,
}

impl Finding {
    fn new(severity: Severity, kind: &'static str, span: Option<Span>, message: String) -> Self {
        Self {
            severity,
            kind,
            message,
            spans: span.into_iter().collect(),
            witness: None,
        }
    }
}

impl Lint {
    /// How many findings have this `severity`.
    pub fn count(&self, severity: Severity) -> usize {
        self.findings
            .iter()
            .filter(|it| it.severity == severity)
            .count()
    }
}

/// One check, which gives its findings.
type Check<'a> = Box<dyn Fn(&Stop) -> Vec<Finding> + Sync + 'a>;

impl Advisor {
    /// Looks for faults, and shows `progress` each time that it has found something.
    pub fn lint(&self, stop: &Stop, progress: &(dyn Fn(&Lint) + Sync)) -> Result<Lint, Diagnostic> {
        let (source, any) = (
            self.source()?,
            satisfy(self.model(), [], &stop.after(TIME_LIMIT)),
        );
        let is_refuted = any.is_proved && any.best.is_none();
        let mut checks = Vec::<Check>::new();
        if is_refuted {
            let message = "the model has no solution; `investigator conflicts` says why";
            checks.push(Box::new(move |_| {
                vec![Finding::new(
                    Severity::Fault,
                    "no-solution",
                    None,
                    message.into(),
                )]
            }));
        } else {
            checks.push(Box::new(|stop| self.of_variables(stop)));
            checks.push(Box::new(|stop| self.left_open(stop)));
        }
        match source {
            Some(source) => {
                checks.push(Box::new(|_| self.undefined_results()));
                checks.extend(self.of_marked(source, is_refuted));
                checks.extend(self.of_idle(source).into_iter().filter(|_| !is_refuted));
            }
            None => checks.push(Box::new(|stop| self.idle_propagators(stop))),
        }
        let lint = Mutex::new(Lint::default());
        on_two_threads(&checks, |_, check| {
            let (found, mut lint) = (check(&stop.after(TIME_LIMIT)), lock(&lint));
            lint.findings.extend(found);
            lint.findings
                .sort_by_key(|it| (it.severity, it.spans.first().copied(), it.kind));
            progress(&lint);
        });
        Ok(lock(&lint).clone())
    }

    /// What the compiler has said of results that are undefined.
    fn undefined_results(&self) -> Vec<Finding> {
        let (sources, mut findings) = (&self.model().sources, Vec::<Finding>::new());
        for warning in self
            .model()
            .warnings
            .iter()
            .filter(|it| it.message.contains("undefined result becomes false"))
        {
            let span = warning
                .place
                .as_ref()
                .and_then(|it| Some(Span::new(sources.find_file(&it.file)?, it.start, it.end)));
            let message = format!(
                "an undefined result silently becomes false {}",
                warning.notes.join(" ")
            );
            if findings.iter().all(|it| it.spans.first() != span.as_ref()) {
                findings.push(Finding::new(
                    Severity::Fault,
                    "undefined",
                    span,
                    message.trim().into(),
                ));
            }
        }
        findings
    }
}
