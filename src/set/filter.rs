//! Turns a filter that is written for any [`Elements`] into a propagator for its own parameters.

use std::marker::PhantomData;
use std::sync::Arc;

use super::SetVar;
use super::bounds::Fault;
use super::elements::Elements;
use super::layout::{Layout, with_elements};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Filtered, Lit, Names, Parameters, Propagator,
    Status, Store, Wake,
};
use crate::int::{Condition, Control, reify};

pub(super) type Outcome = Result<Status, Fault>;

/// As [`Propagator`], with a filter for each representation.
pub(super) trait SetFilter: Send + Sync + 'static {
    fn name(&self) -> &'static str;
    fn parameters(&self, parameters: &mut Parameters);
    fn cost(&self) -> Cost;
    /// Every set among the parameters.
    fn sets(&self) -> impl Iterator<Item = SetVar>;
    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome;
    fn describe(&self, names: &dyn Names) -> String;

    fn constants(&self) -> Vec<i64> {
        Vec::new()
    }
    /// Adds clauses and sums that say the same, unless it gives `None`.
    fn decompose(&self, _parts: &mut Decomposition) -> Option<()> {
        None
    }
}

/// As [`Condition`]. Its parameters' events must serve the negation and the truth too.
pub(super) trait SetCondition: SetFilter {
    fn truth<E: Elements>(&self, store: &Store) -> Option<bool>;
    fn refute<E: Elements>(&self, store: &mut Store) -> Outcome;
    fn describe_negation(&self, names: &dyn Names) -> String;
    /// A literal that is true exactly when it holds, unless its sets are too large.
    fn literal(&self, parts: &mut Decomposition) -> Option<Lit>;
}

/// The layout that can hold all of a filter's sets.
fn widest(filter: &impl SetFilter) -> Layout {
    filter
        .sets()
        .map(|set| set.layout)
        .max()
        .unwrap_or(Layout::Word)
}

pub(super) fn build(filter: impl SetFilter) -> Constraint {
    with_elements!(widest(&filter), E => Arc::new(Typed(filter, PhantomData::<E>)))
}

pub(super) fn build_reified(condition: impl SetCondition, control: Option<Control>) -> Constraint {
    let Some(control) = control else {
        return build(condition);
    };
    with_elements!(widest(&condition), E => reify(Typed(condition, PhantomData::<E>), control))
}

/// The status of a filter that makes one pass. `changes` is what [`Store::changes`] said when that
/// began, and `entailed` is trusted only if it narrowed nothing.
pub(super) fn unfinished_unless(store: &Store, changes: usize, entailed: bool) -> Status {
    if store.changes() == changes {
        Status::entailed_if(entailed)
    } else {
        Status::Unfinished
    }
}

/// Lists `sets` as parameters that wake on any change.
pub(super) fn watch(parameters: &mut Parameters, sets: impl Iterator<Item = SetVar>) {
    sets.for_each(|set| parameters.add(set, Wake::Any));
}

/// Decomposes a condition that must hold.
pub(super) fn require(condition: &impl SetCondition, parts: &mut Decomposition) -> Option<()> {
    let literal = condition.literal(parts)?;
    parts.clause([literal]);
    Some(())
}

struct Typed<F, E>(F, PhantomData<E>);

impl<F: SetFilter, E: Elements> Propagator for Typed<F, E> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.0.parameters(parameters);
    }

    fn cost(&self) -> Cost {
        self.0.cost()
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        self.0
            .filter::<E>(store)
            .map_err(|fault| fault.report(store))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        self.0
            .decompose(parts)
            .map_or(Decomposed::No, |()| Decomposed::Fully)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.0.describe(names)
    }

    fn constants(&self) -> Vec<i64> {
        self.0.constants()
    }
}

impl<F: SetCondition, E: Elements> Condition for Typed<F, E> {
    fn truth(&self, store: &mut Store) -> Option<bool> {
        self.0.truth::<E>(store)
    }

    fn refute(&self, store: &mut Store) -> Filtered {
        self.0
            .refute::<E>(store)
            .map_err(|fault| fault.report(store))
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.0.parameters(parameters);
    }

    fn describe_negation(&self, names: &dyn Names) -> Option<String> {
        Some(self.0.describe_negation(names))
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        let literal = self.0.literal(parts);
        literal.map_or(Decomposed::No, |it| parts.control(it, Some(control)))
    }
}

/// The negation of a condition.
pub(super) struct Negated<F>(pub &'static str, pub F);

impl<F: SetCondition> SetFilter for Negated<F> {
    fn name(&self) -> &'static str {
        self.0
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.1.parameters(parameters);
    }

    fn cost(&self) -> Cost {
        self.1.cost()
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.1.sets()
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        self.1.refute::<E>(store)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        require(self, parts)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.1.describe_negation(names)
    }
}

impl<F: SetCondition> SetCondition for Negated<F> {
    fn truth<E: Elements>(&self, store: &Store) -> Option<bool> {
        self.1.truth::<E>(store).map(|truth| !truth)
    }

    fn refute<E: Elements>(&self, store: &mut Store) -> Outcome {
        self.1.filter::<E>(store)
    }

    fn describe_negation(&self, names: &dyn Names) -> String {
        self.1.describe(names)
    }

    fn literal(&self, parts: &mut Decomposition) -> Option<Lit> {
        Some(!self.1.literal(parts)?)
    }
}
