//! Depth-first search, branch and bound, restarts, and the recorded tree.
//!
//! A [`Search`] finds the solutions of a [`Problem`] and keeps nothing else. The debugger's `Explorer`
//! visits the same nodes in the same order and records them in a `Tree`, from any open node and as far
//! as it is asked to. The tree holds decisions, not spaces: a `Replayer` makes any node's space again
//! by copying an ancestor's and recomputing from there, and gets the very domains and culprit that
//! search saw.

mod automatic;
mod dive;
pub(crate) mod explorer;
mod guide;
pub(crate) mod replay;
mod reporter;
mod restarts;
mod solver;
mod strategy;
mod team;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

pub(crate) use automatic::Automatic;
pub(crate) use explorer::{Explorer, Pause};
pub use guide::Statistics;
pub(crate) use replay::Replayer;
pub use replay::Step;
pub(crate) use reporter::{Reporter, Visited};
pub use restarts::Restarts;
pub use solver::{Outcome, Search};
pub use strategy::{Goal, Hook, Problem, Strategy};
pub(crate) use tree::{NodeId, NodeKind, SharedTree, Solution, Tree, path_text};
