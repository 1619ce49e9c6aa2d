//! Propagation that notes which propagators took part in a failure.
//!
//! A run of a filter is an inference from its constraint and the domains of its parameters. Going
//! back from the failure, a run matters if it narrowed a variable that a later one that matters reads.

use std::ops::ControlFlow;

use crate::engine::{
    Culprit, Life, PropagatorId, Run, Space, SpaceStatus, Status, Stop, Store, Tracer, Var,
};
use crate::int::lemmas::Watch;
use crate::source::Origin;

/// Beyond this many changes, they are recorded without their order.
const LONGEST_LOG: usize = 1 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    #[default]
    None,
    Narrowed,
    Failed,
}

/// Watches a propagation, and interrupts it when it has used up its runs or goes in circles.
#[derive(Default)]
pub(super) struct Evidence {
    log: Vec<(PropagatorId, Var)>,
    /// The log is closed, and what follows goes into `parts`.
    is_unordered: bool,
    parts: Vec<Part>,
    /// Each lemma, with the propagators that imply it.
    lemmas: Vec<(PropagatorId, Vec<PropagatorId>)>,
    runs_left: u64,
    watch: Watch,
}

/// A space, with the evidence of its propagation.
pub(super) struct Traced {
    pub space: Space,
    pub evidence: Evidence,
}

/// What a refutation rests on.
pub(in crate::explain) struct Support {
    pub vars: Vec<bool>,
    pub propagators: Vec<bool>,
    /// Those of the variables that still had hundreds of millions of values at the root.
    pub wide: Vec<Var>,
}

impl Tracer for Evidence {
    fn after(&mut self, run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        let id = run.propagator();
        match run.result() {
            // A successor may be gone by the end, so the original answers for all that it does.
            Err(_) | Ok(Status::Replaced) => self.note(id, Part::Failed),
            _ if run.narrowed().len() == 0 => {}
            _ if self.is_unordered => self.note(id, Part::Narrowed),
            _ => {
                self.log.extend(run.narrowed().map(|var| (id, var)));
                self.is_unordered = self.log.len() > LONGEST_LOG;
            }
        }
        self.runs_left = self.runs_left.saturating_sub(1);
        if self.watch.sees_circles(run) || self.runs_left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl Evidence {
    fn note(&mut self, id: PropagatorId, part: Part) {
        if self.parts.len() <= id.index() {
            self.parts.resize(id.index() + 1, Part::None);
        }
        self.parts[id.index()] = part.max(self.parts[id.index()]);
    }

    /// Every change so far, with the propagator that made it, if all are known.
    pub fn changes(&self) -> Option<&[(PropagatorId, Var)]> {
        (!self.is_unordered).then_some(&self.log)
    }
}

impl Traced {
    pub fn new(space: Space) -> Self {
        Self {
            space,
            evidence: Evidence::default(),
        }
    }

    /// Propagates for so many `runs` of filters, and cuts a cycle of inequalities short.
    pub fn propagate(&mut self, runs: u64, stop: &Stop) -> SpaceStatus {
        let Self { space, evidence } = self;
        evidence.runs_left = runs;
        loop {
            let status = space.status_traced(stop, evidence);
            if status != SpaceStatus::Interrupted {
                return status;
            }
            if let Some(lemma) = evidence.watch.lemma(space) {
                let id = space.post(lemma.constraint, Origin::ROOT);
                evidence.lemmas.push((id, lemma.premises));
            } else if evidence.runs_left == 0 || stop.is_requested() {
                return status;
            }
        }
    }

    /// What the failure of the space rests on.
    pub fn support(&self) -> Support {
        let mut support = Support::none(&self.space);
        if let Some(Culprit::Decision(decision)) = self.space.failure().map(|it| it.culprit) {
            support.vars[decision.var.index()] = true;
        }
        self.complete(support, Vec::new(), |_| false)
    }

    /// What a search could use that starts from this space, as far as it is connected with `told`.
    pub fn support_of_search(&self, told: &[Var]) -> Support {
        let mut is_reached = vec![false; self.space.variables().len()];
        told.iter().for_each(|var| is_reached[var.index()] = true);
        // What was told has reached the constraints by way of the runs so far.
        let mut involved = Vec::new();
        for run in self.evidence.log.chunk_by(|a, b| a.0 == b.0) {
            let id = run[0].0;
            if self
                .space
                .parameters(id)
                .iter()
                .any(|it| is_reached[it.0.index()])
            {
                run.iter()
                    .for_each(|(_, var)| is_reached[var.index()] = true);
                involved.extend((self.space.life(id) == Life::Entailed).then_some(id));
            }
        }
        let is_active = |id| self.space.life(id) == Life::Active;
        let is_touched = |&id: &_| {
            self.space
                .parameters(id)
                .iter()
                .any(|it| is_reached[it.0.index()])
        };
        involved.extend(
            self.space
                .propagator_ids()
                .filter(|&id| is_active(id))
                .filter(is_touched),
        );
        self.complete(Support::none(&self.space), involved, is_active)
    }

    /// Adds the propagators that are `pending` or have failed, and all that these rest on: the runs
    /// before them, and the propagators that `may_narrow` their variables in an unknown order.
    fn complete(
        &self,
        mut support: Support,
        mut pending: Vec<PropagatorId>,
        may_narrow: impl Fn(PropagatorId) -> bool,
    ) -> Support {
        let Self { space, evidence } = self;
        let mut narrowers = vec![Vec::new(); support.vars.len()];
        for id in space.propagator_ids() {
            match evidence.parts.get(id.index()).copied().unwrap_or_default() {
                Part::Failed => pending.push(id),
                Part::None if !may_narrow(id) => {}
                _ => (space.parameters(id).iter()).for_each(|it| narrowers[it.0.index()].push(id)),
            }
        }
        while let Some(id) = pending.pop() {
            support.add(space, id, |var| {
                if !evidence.is_unordered && space.is_determined(var) {
                    return;
                }
                pending.append(&mut narrowers[var.index()]);
            });
        }
        for &(id, var) in evidence.log.iter().rev() {
            if support.vars[var.index()] {
                support.add(space, id, |_| {});
            }
        }
        for (lemma, premises) in evidence.lemmas.iter().rev() {
            if support.propagators[lemma.index()] {
                premises
                    .iter()
                    .for_each(|id| support.propagators[id.index()] = true);
            }
        }
        let is_wide =
            |&var: &Var| support.vars[var.index()] && space.domain(var).size(space, var) > 1 << 28;
        support.wide = space.variables().filter(is_wide).collect();
        support
    }
}

impl Support {
    fn none(space: &Space) -> Self {
        Self {
            vars: vec![false; space.variables().len()],
            propagators: vec![false; space.propagator_ids().len()],
            wide: Vec::new(),
        }
    }

    fn add(&mut self, space: &Space, id: PropagatorId, mut reached: impl FnMut(Var)) {
        if !std::mem::replace(&mut self.propagators[id.index()], true) {
            for (var, _) in space.parameters(id) {
                self.vars[var.index()] = true;
                reached(var);
            }
        }
    }
}
