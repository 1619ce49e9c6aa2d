//! The search for a minimal conflict.

use std::sync::Arc;

use super::{Task, Workers};
use crate::explain::{Conflict, Inquiry, Options, Report, Subject, Wanted};
use crate::graph::Blame;
use crate::source::Diagnostic;

/// What is known of the model's conflicts, and the inquiry that is running.
pub struct Conflicts {
    subject: Subject,
    task: Option<Task<Result<Report, Diagnostic>>>,
    pub report: Option<Result<Report, Diagnostic>>,
    /// The [shown](Self::shown) conflict, as the graphs take it.
    pub blame: Option<Arc<Blame>>,
}

impl Conflicts {
    pub(super) fn new(subject: Subject) -> Self {
        Self {
            subject,
            task: None,
            report: None,
            blame: None,
        }
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    /// The conflict that is lit in the source and the graphs.
    pub fn shown(&self) -> Option<&Conflict> {
        self.report.as_ref()?.as_ref().ok()?.conflicts.first()
    }

    /// Whether it is proved that the whole model has no solution.
    pub fn refutes_model(&self) -> bool {
        self.shown().is_some()
    }

    pub(super) fn start(&mut self, workers: &Workers) {
        let subject = self.subject.clone();
        self.task =
            Some(workers.spawn(move |stop, send| {
                let mut progress = |report: &Report| send(Ok(report.clone()));
                let inquiry = Inquiry::new(&subject, &Options::default(), stop);
                send(inquiry.and_then(|mut inquiry| {
                    inquiry.conflicts(Wanted::Count(1), stop, &mut progress)
                }));
            }));
    }

    pub(super) fn stop(&self) {
        self.task.iter().for_each(Task::stop);
    }

    /// Drops the inquiry: a model with a solution has no conflict.
    pub(super) fn solution_found(&mut self) {
        self.task = None;
    }

    /// Takes in the inquiry's progress, and says whether it has just ended with a conflict.
    pub(super) fn collect(&mut self) -> bool {
        if let Some(report) = self.task.as_mut().and_then(Task::latest) {
            self.report = Some(report);
            self.blame = self.shown().map(|conflict| {
                let members = || {
                    conflict
                        .members
                        .iter()
                        .filter(|member| !member.propagators.is_empty())
                };
                Arc::new(Blame {
                    origins: members().map(|member| member.origin).collect(),
                    propagators: members()
                        .flat_map(|member| member.propagators.iter().copied())
                        .collect(),
                })
            });
        }
        self.task.take_if(|task| !task.is_running()).is_some() && self.shown().is_some()
    }
}
