//! Garbage collection of constraints (thesis 14.3.3).
//!
//! Once one part of a disjunction holds, the reified constraints for the others only work out Booleans
//! that nobody reads. Such a constraint is discarded, and its Boolean set to false so that search does
//! not branch on it. That may leave the parts of its own condition unread in turn.

use super::Applications;
use super::formulas::Formulas;
use crate::engine::{Life, PropagatorId, Rewrite, Space, Store};
use crate::int::{Comparison, Formula, IntStore, Literal, Term};
use crate::search::Problem;

pub(super) struct Collector {
    formulas: Formulas,
    /// The reified propagators whose Booleans are no part of a solution, newest first.
    candidates: Vec<(PropagatorId, Literal)>,
}

/// Whether `formula` is sure to hold. A propagator may sleep through the change that entails it.
fn holds(store: &Store, formula: &Formula) -> bool {
    match formula {
        Formula::Clause(literals) => literals
            .iter()
            .any(|&literal| store.truth(literal) == Some(true)),
        Formula::Linear(linear) if linear.comparison == Comparison::AtMost => {
            let greatest = |term: &Term| term.bounds(store).1;
            linear.terms.iter().map(greatest).sum::<i128>() <= linear.constant
        }
        Formula::Reified(condition, control) => {
            store.truth(control.literal()) == Some(true) && holds(store, condition)
        }
        _ => false,
    }
}

impl Collector {
    pub fn new(problem: &Problem, formulas: Formulas) -> Self {
        let space = &problem.space;
        let mut is_read = vec![problem.distinct.is_none(); space.variables().len()];
        for var in problem
            .distinct
            .iter()
            .flat_map(|vars| vars.iter().copied())
            .chain(problem.goal.objective())
        {
            is_read[var.index()] = true;
        }
        let candidate = |id: PropagatorId| {
            let Formula::Reified(_, control) = &*formulas.get(space, id)? else {
                return None;
            };
            let var = control.literal().var.var();
            let uses = space
                .parameters(id)
                .iter()
                .filter(|parameter| parameter.0 == var)
                .count();
            (!is_read[var.index()] && uses == 1).then_some((id, control.literal()))
        };
        let candidates = space.propagator_ids().rev().filter_map(candidate).collect();
        Self {
            formulas,
            candidates,
        }
    }

    pub fn collect(&self, space: &mut Space, log: &Applications) {
        for &(id, truth) in &self.candidates {
            let users = || {
                space
                    .subscribers(truth.var.var())
                    .filter(move |&user| user != id)
            };
            let is_done = |user| {
                space.is_entailed(user)
                    || self
                        .formulas
                        .get(space, user)
                        .is_some_and(|formula| holds(space, &formula))
            };
            if space.life(id) != Life::Active
                || space.truth(truth).is_some()
                || !users().all(is_done)
            {
                continue;
            }
            let mut premises: Vec<_> = users().collect();
            premises.sort_unstable();
            premises.dedup();
            space.discard(id);
            // The Boolean is open, so this cannot fail.
            let _ = space.make_true(!truth);
            log.record(
                space,
                Rewrite::new("a truth that nothing needs", premises).discarding(id),
            );
        }
    }
}
