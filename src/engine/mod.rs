//! Propagation services that know nothing of any one kind of variable.
//!
//! A [`Space`] holds variables and the [`Propagator`]s between them. Narrowing a variable wakes the
//! propagators that asked for that change; [`Space::status`] runs them, cheapest first, until none
//! has more to say or one fails. Search then takes a [`Decision`] and asks again.
//!
//! **Structure is shared and only numbers are copied.** Propagators are immutable. They, their
//! subscriptions and their origins sit behind `Arc`s, and everything that changes is in the flat
//! vectors of the [`Store`]. So a clone is a few `memcpy`s, and [`Space::save`] and
//! [`Space::restore`] undo a branch at a cost in proportion to what it changed.
//!
//! **Nothing disappears.** A [`PropagatorId`] stays valid when its propagator is entailed, switched
//! off or discarded, and a failed space keeps its domains and its [`Failure`].
//!
//! **Everything is deterministic.** The same calls give the same runs in the same order, whether or
//! not a [`Tracer`] watches.
//!
//! To add a constraint, implement [`Propagator`]. To add a kind of variable, implement [`Domain`].

mod agenda;
mod alias;
mod bits;
mod branching;
mod decision;
mod decomposition;
mod domain;
#[cfg(test)]
pub(crate) mod harness;
pub(crate) mod history;
mod layered;
mod propagate;
mod propagator;
mod reason;
mod reflect;
mod rewrite;
mod space;
mod stop;
mod store;
mod subscriptions;
mod subspace;
#[cfg(test)]
mod tests;
mod trail;
mod wake;

pub use agenda::Life;
pub(crate) use bits::bits;
pub use branching::{Branching, Choice, Experience};
pub use decision::{Decision, Relation};
pub(crate) use decomposition::{Decomposed, Decomposition, Kept, Lit, Parts};
pub use domain::{Cell, Domain, Names, Snapshot, Unnamed, Var};
pub use propagate::{Run, Tracer};
pub use propagator::{
    Constraint, Cost, Failed, Filtered, Narrowed, Parameters, Propagator, PropagatorId, Status,
};
pub use reason::{Explained, Reason, Unexplained};
pub(crate) use reason::{Fact, Supposition};
pub use reflect::{Key, Reflection};
pub use rewrite::Rewrite;
pub use space::{Culprit, Failure, Space, SpaceStatus};
pub use stop::Stop;
pub use store::{Slot, Store};
pub use subspace::{Standing, Subspace};
pub use wake::{Change, Wake};
