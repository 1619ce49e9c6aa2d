//! What the propagators of a space say, in forms that are easy to compare.

use std::borrow::Cow;

use crate::engine::{Life, PropagatorId, Space, Store};
use crate::int::{Comparison, Control, Formula, IntStore, IntVar, Linear};

/// The meanings of a problem's own propagators, read once. Later ones are read when they are met.
pub(super) struct Formulas(Vec<Option<Formula>>);

impl Formulas {
    pub fn of(space: &Space) -> Self {
        Self(space.propagator_ids().map(|id| space.meaning(id)).collect())
    }

    pub fn get(&self, space: &Space, id: PropagatorId) -> Option<Cow<'_, Formula>> {
        match self.0.get(id.index()) {
            Some(known) => known.as_ref().map(Cow::Borrowed),
            None => space.meaning(id).map(Cow::Owned),
        }
    }

    /// The active propagators that have a formula, oldest first.
    pub fn active(&self, space: &Space) -> Vec<(PropagatorId, Cow<'_, Formula>)> {
        let active = space
            .propagator_ids()
            .filter(|&id| space.life(id) == Life::Active);
        active
            .filter_map(|id| Some((id, self.get(space, id)?)))
            .collect()
    }
}

/// The variable that stands for `x` and its aliases.
pub(super) fn representative(store: &Store, x: IntVar) -> IntVar {
    let var = store.representative(x.var());
    if var == x.var() {
        x
    } else {
        store.as_int(var).unwrap_or(x)
    }
}

/// The same constraint on open representatives only, in order, with no common factor.
pub(super) fn simplified(store: &Store, linear: &Linear) -> Option<Linear> {
    let terms = linear
        .terms
        .iter()
        .map(|term| (term.coefficient, representative(store, term.var)));
    let mut linear = Linear::new(terms, linear.comparison, linear.constant);
    linear.simplify(store).ok()?;
    linear.terms.sort_unstable_by_key(|term| term.var);
    Some(linear)
}

/// The linear constraint that `formula` imposes now, [`simplified`], if it is not an inequality.
pub(super) fn imposed_equation(store: &Store, formula: &Formula) -> Option<Linear> {
    match formula {
        Formula::Linear(linear) if linear.comparison != Comparison::AtMost => {
            simplified(store, linear)
        }
        Formula::Reified(condition, control) => match (store.truth(control.literal())?, control) {
            (true, _) => imposed_equation(store, condition),
            (false, Control::Iff(_)) if matches!(**condition, Formula::Linear(_)) => {
                imposed_equation(store, condition)?.negated()
            }
            (false, _) => None,
        },
        _ => None,
    }
}
