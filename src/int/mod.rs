//! Integers and Booleans: variables, constraints and branchings.
//!
//! Values lie within ±[`LIMIT`], so the sum or difference of any two fits in an `i64`; anything
//! larger is computed in an `i128`. A Boolean is an integer in `0..=1`, so it takes part in sums as
//! it is.
//!
//! Each function here builds one [`Constraint`](crate::engine::Constraint) and narrows nothing, so
//! that whatever a model says can be switched off again. Post the result with
//! [`Space::post`](crate::engine::Space::post).
//!
//! To add a constraint, write a [`Propagator`](crate::engine::Propagator) in terms of [`IntStore`].
//! To add one that can be reified, write a [`Condition`].

mod all_different;
mod arithmetic;
mod assignment;
mod bin_packing;
mod boolean;
mod branch;
mod cardinality;
mod circuit;
mod compare;
mod count;
mod decomposition;
mod digraph;
mod domain;
mod element;
mod extremum;
mod formula;
mod guarded;
mod holes;
mod inverse;
pub(crate) mod lemmas;
mod linear;
mod member;
mod no_overlap;
mod order;
pub mod ranges;
mod reason;
mod regular;
mod reified;
mod scheduling;
mod size;
mod store;
mod subset;
mod table;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text;
mod variable;

pub use all_different::{all_different, all_different_except};
pub use arithmetic::{absolute, divide, modulo, power, times};
pub use bin_packing::bin_packing;
pub use boolean::{clause, clause_reified, parity};
pub use branch::{IntBranching, ValueChoice, VariableChoice};
pub use cardinality::{Occurrences, global_cardinality};
pub use circuit::{circuit, subcircuit};
pub use compare::{equal, equal_reified, less_equal, not_equal};
pub use count::{Quota, count};
pub(crate) use domain::{is_boolean, new_holes};
pub(crate) use element::element_within;
pub use element::{element, element_of_constants};
pub use extremum::{maximum, minimum};
pub use formula::{Comparison, Formula, Linear, Term};
pub(crate) use guarded::guarded;
pub use inverse::inverse;
pub use linear::Overflow;
pub use member::{member, member_reified};
pub use no_overlap::{Rectangle, no_overlap, no_overlap_nonstrict};
pub use order::{lex_less, lex_less_equal, value_precede};
pub(crate) use regular::Word;
pub use regular::{Automaton, regular};
pub use reified::{Condition, Control, reify};
pub use scheduling::{Task, cumulative, disjunctive, disjunctive_strict};
pub use size::TooManyPairs;
pub use store::IntStore;
pub use table::{Table, table};
pub use variable::{Consistency, IntVar, LIMIT, Literal};
