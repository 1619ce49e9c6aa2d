//! Reads FlatZinc and posts it into a [`Model`](crate::model::Model).
//!
//! [`read`] makes a [`Program`] of the text. A [`Poster`] then gives each of its variables a variable
//! of the engine and each of its constraints a propagator, from the tables in `constraints`. Even
//! `x ≤ 5` becomes a propagator: posting never narrows a domain, so anything can be switched off.

mod annotations;
mod bounds;
mod call;
mod constraints;
mod definitions;
mod intervals;
mod output;
mod post;
mod program;
mod read;
mod reals;
mod refusal;
mod sets;

pub(crate) use bounds::{Bounds, CUSTOMARY};
pub(crate) use output::SolutionForm;
pub(crate) use post::{Poster, Provenance};
pub(crate) use program::{Goal, MADE_UP, Program, Slice, Value, is_made_up, unescape};
pub(crate) use read::read;
pub(crate) use refusal::{Part, Refusal};

/// A constraint of this name rules nothing out. It carries a declaration's name, its index sets and
/// its elements through the compiler.
pub(crate) const NAMING_PREDICATE: &str = "investigator_declares";

/// A constraint of this name rules nothing out. It marks the Boolean that switches on one part of
/// the source, and gives that part's number.
pub(crate) const SELECTOR_PREDICATE: &str = "investigator_selects";
