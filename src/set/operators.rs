//! The standard set operators, on [generated](super::generator) filters.

use std::marker::PhantomData;

use super::elements::Elements;
use super::filter::{Outcome, SetFilter, build};
use super::{SetVar, generated};
use crate::engine::{Constraint, Cost, Decomposition, Names, Parameters, Store, Wake};
use crate::int::text;

/// What an operator says of each element. A number is a parameter, from 1, that holds the element or,
/// if it is negative, lacks it.
type Clauses = &'static [&'static [i8]];

const PARTITION: Clauses = &[&[-1, -2], &[-1, 3], &[-2, 3], &[1, 2, -3]];

/// `result = x ∪ y`
pub fn union(x: SetVar, y: SetVar, result: SetVar) -> Constraint {
    operator::<generated::Union, 3>(
        [x, y, result],
        &[&[-1, 3], &[-2, 3], &[1, 2, -3]],
        |[x, y, z]| format!("{z} = {x} ∪ {y}"),
    )
}

/// `result = x ∩ y`
pub fn intersection(x: SetVar, y: SetVar, result: SetVar) -> Constraint {
    operator::<generated::Intersection, 3>(
        [x, y, result],
        &[&[1, -3], &[2, -3], &[-1, -2, 3]],
        |[x, y, z]| format!("{z} = {x} ∩ {y}"),
    )
}

/// `result = x \ y`
pub fn difference(x: SetVar, y: SetVar, result: SetVar) -> Constraint {
    operator::<generated::Difference, 3>(
        [x, y, result],
        &[&[1, -3], &[-2, -3], &[-1, 2, 3]],
        |[x, y, z]| format!("{z} = {x} \\ {y}"),
    )
}

/// `result` has the elements that are in exactly one of `x` and `y`.
pub fn symmetric_difference(x: SetVar, y: SetVar, result: SetVar) -> Constraint {
    operator::<generated::SymmetricDifference, 3>(
        [x, y, result],
        &[&[1, 2, -3], &[-1, -2, -3], &[-1, 2, 3], &[1, -2, 3]],
        |[x, y, z]| format!("{z} = {x} symdiff {y}"),
    )
}

/// `x` and `y` are disjoint, and make up `whole`.
pub fn partition(x: SetVar, y: SetVar, whole: SetVar) -> Constraint {
    operator::<generated::Partition, 3>([x, y, whole], PARTITION, |[x, y, z]| {
        format!("partition([{x}, {y}], {z})")
    })
}

/// `x` lies within `universe`, and `result` is the rest of that.
pub fn complement(x: SetVar, universe: SetVar, result: SetVar) -> Constraint {
    operator::<generated::Partition, 3>([x, result, universe], PARTITION, |[x, y, universe]| {
        format!("{y} = complement of {x} in {universe}")
    })
}

/// `x ⊆ y`
pub fn subset(x: SetVar, y: SetVar) -> Constraint {
    operator::<generated::Subset, 2>([x, y], &[&[-1, 2]], |[x, y]| format!("{x} ⊆ {y}"))
}

/// `x ∩ y = ∅`
pub fn disjoint(x: SetVar, y: SetVar) -> Constraint {
    operator::<generated::Disjoint, 2>([x, y], &[&[-1, -2]], |[x, y]| format!("{x} ∩ {y} = ∅"))
}

/// `x = y`
pub fn equal(x: SetVar, y: SetVar) -> Constraint {
    operator::<generated::Equal, 2>([x, y], &[&[-1, 2], &[1, -2]], |[x, y]| format!("{x} = {y}"))
}

/// What the generator writes for a constraint on `N` sets.
pub(super) trait Projectors<const N: usize>: Send + Sync + 'static {
    const NAME: &'static str;
    const WAKES: [Wake; N];

    /// Narrows to a fixpoint.
    fn filter<E: Elements>(store: &mut Store, sets: &[SetVar; N]) -> Outcome;
}

fn operator<P: Projectors<N>, const N: usize>(
    sets: [SetVar; N],
    clauses: Clauses,
    text: fn([String; N]) -> String,
) -> Constraint {
    build(Operator {
        sets,
        clauses,
        text,
        projectors: PhantomData::<P>,
    })
}

struct Operator<P, const N: usize> {
    sets: [SetVar; N],
    clauses: Clauses,
    text: fn([String; N]) -> String,
    projectors: PhantomData<P>,
}

impl<P: Projectors<N>, const N: usize> SetFilter for Operator<P, N> {
    fn name(&self) -> &'static str {
        P::NAME
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.sets()
            .zip(P::WAKES)
            .for_each(|(set, wake)| parameters.add(set, wake));
    }

    fn cost(&self) -> Cost {
        if N == 2 { Cost::Binary } else { Cost::Ternary }
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.sets.into_iter()
    }

    #[inline(always)]
    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        P::filter::<E>(store, &self.sets)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        for element in parts.elements(&self.sets)? {
            let has = self.sets.map(|set| parts.has(set, element));
            let literal =
                |&number: &i8| has[usize::from(number.unsigned_abs()) - 1].signed(number > 0);
            self.clauses
                .iter()
                .for_each(|clause| parts.clause(clause.iter().map(literal)));
        }
        Some(())
    }

    fn describe(&self, names: &dyn Names) -> String {
        (self.text)(self.sets.map(|set| text::operand(names, set)))
    }
}
