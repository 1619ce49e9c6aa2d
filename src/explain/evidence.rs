//! Which propagators took part in a refutation.
//!
//! A run of a filter is an inference from its constraint and the domains of its parameters. Going
//! back from the failure, a run matters if it narrowed a variable that a later one that matters reads.
//! At the root the order of runs is known; in search, only which propagators ever narrowed anything.

use std::ops::ControlFlow;

use crate::engine::{Culprit, PropagatorId, Run, Space, Status, Store, Tracer, Var};
use crate::int::lemmas::Watch;

/// Beyond this many changes, the root too is recorded without their order.
const LONGEST_LOG: usize = 1 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    #[default]
    None,
    Narrowed,
    Failed,
}

/// Watches an attempt, and interrupts it when it has used up its runs or goes in circles.
#[derive(Clone, Default)]
pub(super) struct Evidence {
    log: Vec<(PropagatorId, Var)>,
    /// The log is closed, and what follows goes into `parts`.
    pub is_unordered: bool,
    parts: Vec<Part>,
    /// Each lemma, with the propagators that imply it.
    pub lemmas: Vec<(PropagatorId, Vec<PropagatorId>)>,
    pub runs_left: u64,
    pub watch: Watch,
}

/// What a refutation rests on.
pub(super) struct Grounds {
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

    /// What the failure of `root`, or of the whole search below it, rests on.
    pub fn grounds(&self, root: &Space) -> Grounds {
        let mut grounds = Grounds {
            vars: vec![false; root.variables().len()],
            propagators: vec![false; root.propagator_ids().len()],
            wide: Vec::new(),
        };
        if let Some(Culprit::Decision(decision)) = root.failure().map(|failure| failure.culprit) {
            grounds.vars[decision.var.index()] = true;
        }
        let mut narrowers = vec![Vec::new(); grounds.vars.len()];
        let mut pending = Vec::new();
        for (id, part) in root.propagator_ids().zip(&self.parts) {
            match part {
                Part::None => {}
                Part::Narrowed => root
                    .parameters(id)
                    .iter()
                    .for_each(|(var, _)| narrowers[var.index()].push(id)),
                Part::Failed => pending.push(id),
            }
        }
        while let Some(id) = pending.pop() {
            grounds.add(root, id, |var| pending.append(&mut narrowers[var.index()]));
        }
        for &(id, var) in self.log.iter().rev() {
            if grounds.vars[var.index()] {
                grounds.add(root, id, |_| {});
            }
        }
        for (lemma, premises) in self.lemmas.iter().rev() {
            if grounds.propagators[lemma.index()] {
                premises
                    .iter()
                    .for_each(|id| grounds.propagators[id.index()] = true);
            }
        }
        let is_wide =
            |&var: &Var| grounds.vars[var.index()] && root.domain(var).size(root, var) > 1 << 28;
        grounds.wide = root.variables().filter(is_wide).collect();
        grounds
    }
}

impl Grounds {
    fn add(&mut self, root: &Space, id: PropagatorId, mut reached: impl FnMut(Var)) {
        if !std::mem::replace(&mut self.propagators[id.index()], true) {
            for (var, _) in root.parameters(id) {
                self.vars[var.index()] = true;
                reached(var);
            }
        }
    }
}
