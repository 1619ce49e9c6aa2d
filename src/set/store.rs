//! The verbs for set variables.

use super::bounds::{Bounds, update};
use super::domain::SETS;
use super::elements::{Elements, Ranges};
use super::layout::{self, Layout, with_elements};
use super::{LIMIT, SetVar};
use crate::engine::{Change, Domain, Narrowed, Store, Var};
use crate::int::ranges::normalized;
use crate::source::Origin;

mod sealed {
    #[allow(unnameable_types)]
    pub trait IsStore {}
    impl IsStore for crate::engine::Store {}
}

/// Declares, reads and narrows set variables. Sets of elements are given and returned as
/// [normalized](crate::int::ranges::normalized) ranges.
///
/// Narrowing does nothing if the domain is already that narrow, and fails, leaving the domain as it
/// was, if no value would be left.
pub trait SetStore: sealed::IsStore {
    /// A new variable that holds all of `lower` and nothing beyond `upper`, which are any ranges.
    ///
    /// # Panics
    /// If `lower` is not within `upper`, or that reaches beyond ±[`LIMIT`].
    fn new_set(&mut self, lower: &[(i64, i64)], upper: &[(i64, i64)], origin: Origin) -> SetVar;

    /// `var` as a set variable, if it is one.
    fn as_set(&self, var: Var) -> Option<SetVar>;

    /// The elements that `set` must hold.
    fn lower_bound(&self, set: SetVar) -> Vec<(i64, i64)>;

    /// The elements that `set` may hold.
    fn upper_bound(&self, set: SetVar) -> Vec<(i64, i64)>;

    /// The elements that `set` may hold but need not.
    fn undecided(&self, set: SetVar) -> Vec<(i64, i64)>;

    /// The least and the greatest number of elements.
    fn cardinality(&self, set: SetVar) -> (i64, i64);

    /// Whether `set` holds `element`, if that is decided.
    fn holds(&self, set: SetVar, element: i64) -> Option<bool>;

    /// The elements of `set`, if all are decided.
    fn set_value(&self, set: SetVar) -> Option<Vec<(i64, i64)>>;

    /// Puts `element` into `set`.
    fn include(&mut self, set: SetVar, element: i64) -> Narrowed;

    /// Keeps `element` out of `set`.
    fn exclude(&mut self, set: SetVar, element: i64) -> Narrowed;

    /// Puts all of `elements` into `set`.
    fn include_all(&mut self, set: SetVar, elements: &[(i64, i64)]) -> Narrowed;

    /// Keeps all but `elements` out of `set`.
    fn keep_within(&mut self, set: SetVar, elements: &[(i64, i64)]) -> Narrowed;

    /// Gives `set` between `least` and `most` elements.
    fn keep_cardinality(&mut self, set: SetVar, least: i64, most: i64) -> Narrowed;
}

impl SetStore for Store {
    fn new_set(&mut self, lower: &[(i64, i64)], upper: &[(i64, i64)], origin: Origin) -> SetVar {
        let [lower, upper] = [lower, upper].map(|it| Ranges(normalized(it.iter().copied())));
        assert!(
            lower.is_subset(&upper) && upper.is_subset(&Ranges::range(-LIMIT, LIMIT)),
            "{lower:?} and {upper:?} are not the bounds of a set"
        );
        let layout = Layout::fitting(&upper);
        let cell = layout.new_cell(self);
        let var = self.add_variable(&SETS, cell, origin);
        let (set, cardinality) = (SetVar { var, layout }, (lower.count(), upper.count()));
        let cell = layout::write(self, &Bounds::new(set, lower, upper, cardinality));
        // Nothing subscribes to a new variable, so it does not matter what the change is called.
        self.narrow(
            var,
            cell,
            Change {
                lower: false,
                upper: false,
                fixed: false,
                values: (1, 0),
            },
        );
        set
    }

    fn as_set(&self, var: Var) -> Option<SetVar> {
        (self.domain(var).name() == SETS.name()).then(|| SetVar::of(self, var))
    }

    fn lower_bound(&self, set: SetVar) -> Vec<(i64, i64)> {
        Bounds::<Ranges>::load(self, set).lower.0
    }

    fn upper_bound(&self, set: SetVar) -> Vec<(i64, i64)> {
        Bounds::<Ranges>::load(self, set).upper.0
    }

    fn undecided(&self, set: SetVar) -> Vec<(i64, i64)> {
        Bounds::<Ranges>::load(self, set).undecided().0
    }

    #[inline]
    fn cardinality(&self, set: SetVar) -> (i64, i64) {
        layout::cardinality(self, set)
    }

    #[inline]
    fn holds(&self, set: SetVar, element: i64) -> Option<bool> {
        layout::holds(self, set, element)
    }

    fn set_value(&self, set: SetVar) -> Option<Vec<(i64, i64)>> {
        let bounds = Bounds::<Ranges>::load(self, set);
        bounds.is_fixed().then_some(bounds.lower.0)
    }

    fn include(&mut self, set: SetVar, element: i64) -> Narrowed {
        decide(self, set, element, true)
    }

    fn exclude(&mut self, set: SetVar, element: i64) -> Narrowed {
        decide(self, set, element, false)
    }

    fn include_all(&mut self, set: SetVar, elements: &[(i64, i64)]) -> Narrowed {
        let elements = Ranges(elements.into());
        if !elements.is_subset(&Ranges(self.upper_bound(set))) {
            return Err(self.fail_on(set.var));
        }
        update(self, set, |set| set.include(&elements).map(drop))
            .map_err(|fault| fault.report(self))
    }

    fn keep_within(&mut self, set: SetVar, elements: &[(i64, i64)]) -> Narrowed {
        let elements = elements.iter().copied();
        with_elements!(set.layout, E => update(self, set, |set| set.restrict(&E::from_ranges(elements))))
            .map(drop)
            .map_err(|fault| fault.report(self))
    }

    #[inline]
    fn keep_cardinality(&mut self, set: SetVar, least: i64, most: i64) -> Narrowed {
        with_elements!(set.layout, E => update::<E, _>(self, set, |set| set.at_least(least).and(set.at_most(most))))
            .map(drop)
            .map_err(|fault| fault.report(self))
    }
}

/// Puts `element` into `set` if it is a `member`, and otherwise keeps it out.
#[inline]
pub(super) fn decide(store: &mut Store, set: SetVar, element: i64, member: bool) -> Narrowed {
    with_elements!(set.layout, E => update::<E, _>(store, set, |set| set.decide(element, member)))
        .map(drop)
        .map_err(|fault| fault.report(store))
}

/// A summary of the undecided elements of a set, for branching.
#[derive(Clone, Copy)]
pub(super) struct Openness {
    pub count: i64,
    pub first: i64,
    pub last: i64,
}

/// `None` if `set` is fixed.
#[inline(always)]
pub(super) fn openness(store: &Store, set: SetVar) -> Option<Openness> {
    with_elements!(set.layout, E => {
        let undecided = Bounds::<E>::load(store, set).undecided();
        Some(Openness { first: undecided.first()?, last: undecided.last()?, count: undecided.count() })
    })
}
