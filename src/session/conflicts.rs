//! The search for conflicts and repairs.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use super::worker::lock;
use super::{Task, Workers};
use crate::engine::Var;
use crate::explain::{
    Conflict, Inquiry, Level, Member, Options, Pick, Report, Subject, Verdict, Wanted,
};
use crate::graph::Blame;
use crate::source::Diagnostic;

type Answer = Result<Report, Diagnostic>;

/// What is asked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terms {
    pub options: Options,
    /// The path of the node that the options' steps lead to, unless that is the root.
    pub node: Option<String>,
}

/// The part of [`Conflicts`] that is saved.
#[derive(Default)]
pub(super) struct Findings {
    pub terms: Terms,
    pub coarser: Vec<Terms>,
    pub conflicts: Option<Report>,
    pub shown: usize,
    pub repairs: Option<Report>,
    pub refutes_model: bool,
}

impl Findings {
    pub fn forget_answers(&mut self) {
        (self.conflicts, self.repairs, self.refutes_model) = (None, None, false);
    }
}

/// What is known of the model's conflicts and repairs, and the inquiries that are running.
pub struct Conflicts {
    pub(super) subject: Subject,
    pub terms: Terms,
    /// The terms that drilling down has left behind.
    coarser: Vec<Terms>,
    /// Kept between tasks, so that the next conflict builds on the last.
    inquiry: Arc<Mutex<Option<Inquiry>>>,
    task: Option<Task<Answer>>,
    pub report: Option<Answer>,
    /// Which conflict of the report is shown.
    pub index: usize,
    /// A conflict that has been asked for, and is to be shown once it is there.
    awaited: Option<usize>,
    /// The [shown](Self::shown) conflict, as the graphs take it.
    pub blame: Option<Arc<Blame>>,
    /// The declared variables that it is about.
    pub cells: FxHashSet<Var>,
    repairing: Option<Task<Answer>>,
    pub repairs: Option<Answer>,
    refutes_model: bool,
}

impl Conflicts {
    pub(super) fn new(subject: Subject) -> Self {
        Self {
            subject,
            terms: Terms::default(),
            coarser: Vec::new(),
            inquiry: Arc::default(),
            task: None,
            report: None,
            index: 0,
            awaited: None,
            blame: None,
            cells: FxHashSet::default(),
            repairing: None,
            repairs: None,
            refutes_model: false,
        }
    }

    pub(super) fn findings(&self) -> Findings {
        let so_far = |answer: &Option<Answer>, is_running: bool| {
            let mut report = answer.clone()?.ok()?;
            report.stopped |= is_running;
            Some(report)
        };
        Findings {
            terms: self.terms.clone(),
            coarser: self.coarser.clone(),
            conflicts: so_far(&self.report, self.is_running()),
            shown: self.index,
            repairs: so_far(&self.repairs, self.is_repairing()),
            refutes_model: self.refutes_model,
        }
    }

    pub(super) fn restore(&mut self, findings: Findings) {
        (self.terms, self.coarser) = (findings.terms, findings.coarser);
        (self.report, self.repairs) = (findings.conflicts.map(Ok), findings.repairs.map(Ok));
        self.refutes_model = findings.refutes_model;
        self.show(findings.shown);
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    pub fn is_repairing(&self) -> bool {
        self.repairing.is_some()
    }

    /// The conflicts that have been found.
    pub fn all(&self) -> &[Conflict] {
        self.report
            .iter()
            .flatten()
            .next()
            .map_or(&[], |report| &report.conflicts)
    }

    /// The conflict that is lit in the source and the graphs.
    pub fn shown(&self) -> Option<&Conflict> {
        self.all().get(self.index)
    }

    /// Whether it is proved that the whole model has no solution.
    pub fn refutes_model(&self) -> bool {
        self.refutes_model
    }

    /// The members that are taken as given.
    pub fn kept(&self) -> impl Iterator<Item = &Member> {
        self.terms
            .options
            .keep
            .iter()
            .filter_map(|pick| match pick {
                Pick::Member(member) => Some(&**member),
                _ => None,
            })
    }

    pub fn can_drill_up(&self) -> bool {
        !self.coarser.is_empty()
    }

    pub(super) fn start(&mut self, workers: &Workers) {
        self.find(Wanted::Count(1), workers);
    }

    pub(super) fn find(&mut self, wanted: Wanted, workers: &Workers) {
        let (subject, options, kept) = (
            self.subject.clone(),
            self.terms.options.clone(),
            self.inquiry.clone(),
        );
        self.awaited = match wanted {
            Wanted::Count(count) => count.checked_sub(1),
            _ => Some(0),
        };
        // The earlier task must let go of the inquiry.
        self.task = None;
        self.task = Some(workers.spawn(move |stop, send| {
            let mut kept = lock(&kept);
            match kept
                .take()
                .map_or_else(|| Inquiry::new(&subject, &options, stop), Ok)
            {
                Ok(inquiry) => send(
                    kept.insert(inquiry)
                        .conflicts(wanted, stop, &mut |report| send(Ok(report.clone()))),
                ),
                Err(_) if stop.is_requested() => send(Ok(Report {
                    stopped: true,
                    ..Report::default()
                })),
                Err(error) => send(Err(error)),
            }
        }));
    }

    pub(super) fn find_repairs(&mut self, wanted: Wanted, workers: &Workers) {
        // A repair must mend the whole model, not just the conflict that was drilled into.
        let (subject, options) = (
            self.subject.clone(),
            Options {
                within: Vec::new(),
                ..self.terms.options.clone()
            },
        );
        self.repairing = Some(workers.spawn(move |stop, send| {
            match Inquiry::new(&subject, &options, stop) {
                Ok(mut inquiry) => {
                    send(inquiry.repairs(wanted, stop, &mut |report| send(Ok(report.clone()))))
                }
                Err(_) if stop.is_requested() => send(Ok(Report {
                    stopped: true,
                    ..Report::default()
                })),
                Err(error) => send(Err(error)),
            };
        }));
    }

    /// Forgets the answers, and asks again on other terms.
    pub(super) fn revise(&mut self, workers: &Workers, change: impl FnOnce(&mut Terms)) {
        let mut terms = self.terms.clone();
        change(&mut terms);
        let coarser = if terms.options.within.is_empty() {
            Vec::new()
        } else {
            std::mem::take(&mut self.coarser)
        };
        let wants_repairs = self.repairs.is_some() || self.is_repairing();
        *self = Self {
            terms,
            coarser,
            refutes_model: self.refutes_model,
            ..Self::new(self.subject.clone())
        };
        self.start(workers);
        if wants_repairs {
            self.find_repairs(Wanted::Count(1), workers);
        }
    }

    /// Looks for a conflict among the parts of the one that is shown.
    pub(super) fn drill_down(&mut self, workers: &Workers) {
        let Some((conflict, level)) = self.shown().zip(self.terms.options.level.finer()) else {
            return;
        };
        let within = conflict.members.iter().cloned().map(Pick::from).collect();
        self.coarser.push(self.terms.clone());
        self.revise(workers, |terms| {
            (terms.options.level, terms.options.within) = (level, within)
        });
    }

    pub(super) fn drill_up(&mut self, workers: &Workers) {
        if let Some(Terms { options, .. }) = self.coarser.pop() {
            self.revise(workers, |terms| {
                (terms.options.level, terms.options.within) = (options.level, options.within)
            });
        }
    }

    pub(super) fn set_level(&mut self, level: Level, workers: &Workers) {
        self.revise(workers, |terms| {
            (terms.options.level, terms.options.within) = (level, Vec::new())
        });
    }

    pub(super) fn stop(&self) {
        self.task.iter().chain(&self.repairing).for_each(Task::stop);
    }

    /// Drops the inquiry: a model with a solution has no conflict at its root.
    pub(super) fn solution_found(&mut self) {
        self.task.take_if(|_| self.terms.node.is_none());
    }

    pub(super) fn show(&mut self, index: usize) {
        self.index = index.min(self.all().len().saturating_sub(1));
        let blame = self.shown().map(|conflict| {
            let members = || {
                conflict
                    .members
                    .iter()
                    .filter(|member| !member.propagators.is_empty())
            };
            Blame {
                origins: members().map(|member| member.origin).collect(),
                propagators: members()
                    .flat_map(|member| member.propagators.iter().copied())
                    .collect(),
            }
        });
        let model = self.subject.model();
        self.cells = match self
            .shown()
            .and_then(|it| it.story.as_ref())
            .filter(|it| it.is_complete)
        {
            Some(story) => story
                .steps
                .iter()
                .flat_map(|it| &it.variables)
                .filter_map(|(name, at)| model.catalog.element(name, *at))
                .collect(),
            None => {
                let parameters = blame
                    .iter()
                    .flat_map(|it| &it.propagators)
                    .flat_map(|&id| model.space().parameters(id));
                parameters
                    .map(|it| it.0)
                    .filter(|&it| {
                        model.catalog.place(it).is_some() && !model.space().is_determined(it)
                    })
                    .collect()
            }
        };
        self.blame = blame.map(Arc::new);
    }

    /// Takes in the inquiries' progress, and says whether one has just ended with a conflict.
    pub(super) fn collect(&mut self) -> bool {
        if let Some(report) = self.task.as_mut().and_then(Task::latest) {
            self.refutes_model |= self.terms.node.is_none()
                && report
                    .as_ref()
                    .is_ok_and(|report| report.verdict == Verdict::Unsatisfiable);
            self.report = Some(report);
            let count = self.all().len();
            let index = self
                .awaited
                .take_if(|awaited| *awaited < count)
                .unwrap_or(self.index);
            self.show(index);
        }
        self.repairs = self
            .repairing
            .as_mut()
            .and_then(Task::latest)
            .or(self.repairs.take());
        self.repairing.take_if(|task| !task.is_running());
        self.task.take_if(|task| !task.is_running()).is_some() && self.shown().is_some()
    }
}
