//! Why things happened at a node, and its propagation run by run.

use std::sync::Arc;

use super::{Derived, Inspection, Workers};
use crate::explain::{Account, Effect, Subject, Trace, TracedRun};
use crate::model::Model;
use crate::search::{NodeId, Step};

/// This many runs are recorded at a time.
const PAGE: u64 = 512;

/// What the Why and Steps panes show. Neither is worked out until it is asked for.
#[derive(Default)]
pub struct Reasons {
    /// The node and the effect last asked about.
    pub question: Option<(NodeId, Effect)>,
    answer: Derived<(NodeId, Effect), Account>,
    /// The node whose propagation was last asked for.
    pub traced: Option<NodeId>,
    trace: Derived<NodeId, Trace>,
    page: Derived<(u64, u64), Vec<TracedRun>>,
    /// The number of the run that the user is at.
    pub position: u64,
    /// That run has not been selected yet.
    has_moved: bool,
}

pub(super) fn steps_to(inspection: &Inspection) -> Vec<Step> {
    inspection.steps.iter().map(|step| step.1).collect()
}

impl Reasons {
    /// The answer to the [`question`](Self::question), once it is there.
    pub fn answer(&self) -> Option<&Account> {
        self.answer.get().map(|answer| &**answer)
    }

    /// The propagation of the [`traced`](Self::traced) node, once it is there.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.get().map(|trace| &**trace)
    }

    /// The run with this number, if it is near the [`position`](Self::position).
    pub fn run(&self, index: u64) -> Option<&TracedRun> {
        let page = self.page.get()?;
        page.get(usize::try_from(index.checked_sub(page.first()?.index)?).ok()?)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.answer.is_busy() || self.trace.is_busy() || self.page.is_busy()
    }

    pub(super) fn ask(
        &mut self,
        subject: Subject,
        model: &Arc<Model>,
        inspection: &Inspection,
        effect: Effect,
        workers: &Workers,
    ) {
        let (model, steps) = (model.clone(), steps_to(inspection));
        self.question = Some((inspection.node, effect));
        self.answer.clear();
        self.answer.want(workers, (inspection.node, effect), |_| {
            move |stop| Some(Account::new(&subject, &model, &steps, effect, stop))
        });
    }

    pub(super) fn record(
        &mut self,
        model: &Arc<Model>,
        inspection: &Inspection,
        workers: &Workers,
    ) {
        let (model, steps) = (model.clone(), steps_to(inspection));
        (self.traced, self.position, self.has_moved) = (Some(inspection.node), 0, false);
        self.trace.clear();
        self.page.clear();
        self.trace.want(workers, inspection.node, |_| {
            move |stop| Trace::new(&model.problem, &steps, stop)
        });
    }

    pub(super) fn step_to(&mut self, index: u64) {
        self.position = index.min(
            self.trace()
                .map_or(0, |trace| trace.length().saturating_sub(1)),
        );
        self.has_moved = true;
    }

    /// Takes in what is ready, and gives the run that the user has just reached.
    pub(super) fn update(&mut self, workers: &Workers) -> Option<&TracedRun> {
        self.answer.collect();
        self.trace.collect();
        self.page.collect();
        let trace = self.trace.get()?.clone();
        // Pages overlap, so that the runs on both sides of the position are always at hand.
        let first = (self.position / (PAGE / 2) * (PAGE / 2)).saturating_sub(PAGE / 4);
        self.page
            .want(workers, (self.trace.revision(), first), |_| {
                move |stop| Some(trace.runs(first..first + PAGE, stop))
            });
        self.run(self.position)?;
        std::mem::take(&mut self.has_moved).then(|| self.run(self.position))?
    }
}
