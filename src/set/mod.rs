//! Finite sets of integers: variables, constraints and branchings (thesis part II).
//!
//! A set variable's domain is a lower bound, the elements that it must hold; an upper bound, the
//! elements that it may hold; and bounds on its cardinality. Each narrowing keeps the four in step:
//! a set that has all the elements it may have loses the rest of its upper bound, for example.
//!
//! ```
//! use investigator::engine::Space;
//! use investigator::set::{self, SetStore};
//! use investigator::source::Origin;
//!
//! let mut space = Space::new();
//! let [x, y] = [(); 2].map(|()| space.new_set(&[], &[(1, 4)], Origin::ROOT));
//! space.post(set::disjoint(x, y), Origin::ROOT);
//! space.include_all(x, &[(1, 2)])?;
//! space.keep_cardinality(y, 2, 4)?;
//! space.status();
//! assert_eq!(space.set_value(y), Some(vec![(3, 4)]));
//! # Ok::<(), investigator::engine::Failed>(())
//! ```
//!
//! Each function here builds one [`Constraint`](crate::engine::Constraint) and narrows nothing. The
//! binary operators run on filters that the [`generator`] derived, and it derives yours the same
//! way. For anything else, write a [`Propagator`](crate::engine::Propagator) in terms of
//! [`SetStore`]. [`Wake::Lower`](crate::engine::Wake::Lower) then means that the lower bound grew,
//! `Upper` that the upper bound shrank, and `Value(e)` that element `e` was decided; only `Any`
//! also wakes for a change of cardinality.

mod bounds;
mod branch;
mod cardinality;
mod compare;
mod decomposition;
mod domain;
mod elements;
mod family;
mod filter;
#[rustfmt::skip]
mod generated;
pub mod generator;
mod layout;
mod member;
mod operators;
mod ordered;
mod select;
mod store;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod weight;

pub use branch::{CustomBranching, ElementChoice, SetBranching};
pub use cardinality::{cardinality, cardinality_between};
pub use compare::{equal_reified, less, less_equal, not_equal, not_equal_reified, subset_reified};
pub use family::{all_disjoint, intersection_of, partition_of, union_of};
pub use layout::{LIMIT, SetVar};
pub use member::{has, member, members_reified, not_member};
pub use operators::{
    complement, difference, disjoint, equal, intersection, partition, subset, symmetric_difference,
    union,
};
pub use ordered::{convex, matches, maximum, minimum, sequence};
pub use select::{element, selected_union};
pub use store::SetStore;
pub use weight::weight;
