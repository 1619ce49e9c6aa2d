//! Derives a filter from a constraint's definition (thesis chapter 12).
//!
//! A [`Definition`] is a conjunction of two primitives, `a ⊇ b ∩ c` and `a ⊆ b ∪ c`. From it:
//!
//! 1. each primitive gives *projectors*, each of which narrows one bound of one set, or of its
//!    cardinality, from the bounds of the others;
//! 2. they are normalised: constants are folded, and those for the same bound are merged;
//! 3. each one's events are computed: those that it can cause, and those that it must rerun after;
//! 4. they are ordered by the strongly connected components of the graph of who wakes whom. A
//!    component with a cycle becomes a loop, so the [`Filter`] is idempotent.
//!
//! ```
//! use investigator::engine::Space;
//! use investigator::set::SetStore;
//! use investigator::set::generator::Definition;
//! use investigator::source::Origin;
//!
//! // Whatever x and y share is in z, and z has nothing that both lack.
//! let (definition, [x, y, z]) = Definition::new("between", ["x", "y", "z"]);
//! let between = definition.includes_intersection(z, x, y).within_union(z, x, y).generate()?;
//! assert!(between.to_string().contains("lower(z) ⊇ lower(x) ∩ lower(y)"));
//!
//! let mut space = Space::new();
//! let [x, y] = [(1, 3), (3, 5)].map(|range| space.new_set(&[range], &[range], Origin::ROOT));
//! let z = space.new_set(&[], &[(0, 9)], Origin::ROOT);
//! space.post(between.constraint([x, y, z]), Origin::ROOT);
//! space.status();
//! assert_eq!((space.lower_bound(z), space.upper_bound(z)), (vec![(3, 3)], vec![(1, 5)]));
//! # Ok::<(), investigator::set::generator::Infinite>(())
//! ```
//!
//! A filter made at run time is interpreted. Those of the built-in operators are written out as Rust
//! in `generated.rs`, which a test keeps current.

mod interpret;
mod projector;
#[cfg(test)]
mod rust;
mod schedule;
mod term;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Not;
use std::sync::Arc;

use projector::Primitive;
use schedule::Program;

use super::SetVar;
use super::filter::build;
use crate::engine::Constraint;

/// An argument of a primitive: a parameter, the empty set, or with `!` the complement of either.
///
/// A primitive with a complement among its arguments reasons on bounds, but not on cardinalities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    parameter: Option<usize>,
    is_complement: bool,
}

impl Operand {
    /// The empty set.
    pub const EMPTY: Self = Self {
        parameter: None,
        is_complement: false,
    };
}

impl Not for Operand {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            is_complement: !self.is_complement,
            ..self
        }
    }
}

/// A definition that no finite sets satisfy, such as `!x ⊆ y ∪ z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "only an infinite set satisfies primitive {position} of `{name}`; make the universe a parameter"
)]
#[non_exhaustive]
pub struct Infinite {
    /// The name of the definition.
    pub name: &'static str,
    /// Which primitive is at fault, counted from 1.
    pub position: usize,
}

/// A constraint on `N` sets, as a conjunction of primitives.
#[derive(Clone, Debug)]
#[must_use]
pub struct Definition<const N: usize> {
    name: &'static str,
    parameters: [&'static str; N],
    primitives: Vec<Primitive>,
}

impl<const N: usize> Definition<N> {
    /// A definition that requires nothing yet, and an operand for each of its parameters.
    pub fn new(name: &'static str, parameters: [&'static str; N]) -> (Self, [Operand; N]) {
        let operands = std::array::from_fn(|at| Operand {
            parameter: Some(at),
            is_complement: false,
        });
        (
            Self {
                name,
                parameters,
                primitives: Vec::new(),
            },
            operands,
        )
    }

    /// Adds the primitive `a ⊇ b ∩ c`.
    ///
    /// # Panics
    /// If an operand belongs to a definition with more parameters.
    pub fn includes_intersection(self, a: Operand, b: Operand, c: Operand) -> Self {
        self.with(Primitive::IncludesIntersection([a, b, c]))
    }

    /// Adds the primitive `a ⊆ b ∪ c`.
    ///
    /// # Panics
    /// If an operand belongs to a definition with more parameters.
    pub fn within_union(self, a: Operand, b: Operand, c: Operand) -> Self {
        self.with(Primitive::WithinUnion([a, b, c]))
    }

    /// Adds `a ⊆ b`, which is `a ⊆ b ∪ ∅`.
    pub fn subset(self, a: Operand, b: Operand) -> Self {
        self.within_union(a, b, Operand::EMPTY)
    }

    /// Adds that `a` and `b` are disjoint, which is `∅ ⊇ a ∩ b`.
    pub fn disjoint(self, a: Operand, b: Operand) -> Self {
        self.includes_intersection(Operand::EMPTY, a, b)
    }

    fn with(mut self, primitive: Primitive) -> Self {
        let is_ours = |operand: &Operand| operand.parameter.is_none_or(|at| at < N);
        assert!(
            primitive.operands().iter().all(is_ours),
            "`{}` is given an operand of another definition",
            self.name
        );
        self.primitives.push(primitive);
        self
    }

    /// The filter, with reasoning on bounds and cardinalities.
    pub fn generate(&self) -> Result<Filter<N>, Infinite> {
        self.generate_with(true)
    }

    /// The filter, with reasoning on bounds alone. It wakes less often and prunes less.
    pub fn generate_for_bounds(&self) -> Result<Filter<N>, Infinite> {
        self.generate_with(false)
    }

    fn generate_with(&self, cardinalities: bool) -> Result<Filter<N>, Infinite> {
        if let Some(at) = self
            .primitives
            .iter()
            .position(|primitive| !primitive.holds_for_empty_sets())
        {
            return Err(Infinite {
                name: self.name,
                position: at + 1,
            });
        }
        Ok(Filter(Arc::new(Program::new(
            self.name,
            &self.parameters,
            &self.primitives,
            cardinalities,
        ))))
    }
}

/// An idempotent filter for a [`Definition`]. It displays as its program.
#[derive(Clone, Debug)]
pub struct Filter<const N: usize>(Arc<Program>);

impl<const N: usize> Filter<N> {
    /// The constraint on `sets`.
    pub fn constraint(&self, sets: [SetVar; N]) -> Constraint {
        build(interpret::Interpreted {
            program: Arc::clone(&self.0),
            sets: sets.into(),
        })
    }
}

impl<const N: usize> fmt::Display for Filter<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
