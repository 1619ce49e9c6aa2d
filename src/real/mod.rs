//! Real numbers as intervals: variables, constraints and bisection.
//!
//! A variable's domain is an interval between two doubles. All arithmetic rounds outwards, so no
//! real solution is ever lost, and **failure is a proof**. Success is not: a variable counts as fixed
//! once its interval is no wider than its precision, and a solution is a box of such intervals that
//! no propagator could refute. So a propagator here is entailed only when every point of the box
//! satisfies it, which an equation seldom is.
//!
//! ```
//! use investigator::engine::Space;
//! use investigator::real::{self, Interval, RealStore};
//! use investigator::source::Origin;
//!
//! let mut space = Space::new();
//! let x = space.new_real(Interval::new(0.0, 9.0), Origin::ROOT);
//! let two = space.new_real(Interval::point(2.0), Origin::ROOT);
//! space.post(real::times(x, x, two), Origin::ROOT);
//! space.status();
//! assert!(space.interval(x).contains(2f64.sqrt()) && space.interval(x).width() < 1e-15);
//! ```
//!
//! Each function here builds one [`Constraint`](crate::engine::Constraint) and narrows nothing.
//!
//! This module uses only what the crate exports, and a test compiles it from outside to keep that
//! so. It is the pattern to follow for a new kind of variable.

mod arithmetic;
mod branch;
mod domain;
mod formula;
mod function;
mod interval;
mod linear;
mod select;
mod store;
mod text;

pub use arithmetic::{absolute, divide, from_int, square_root, times};
pub use branch::{Bisection, Half, RealChoice};
pub use domain::{decode, encode};
pub use formula::Formula;
pub use function::{Function, function, power};
pub use interval::Interval;
pub use linear::{Comparison, linear};
pub(crate) use linear::{STRICT_CAVEAT, caveat};
pub use select::{element, maximum, member, minimum};
pub use store::{DEFAULT_PRECISION, RealStore, RealVar};
