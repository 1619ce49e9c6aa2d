//! Depth-first search, branch and bound, restarts, and the recorded tree.
//!
//! A [`Search`] finds the solutions of a [`Problem`] and keeps nothing else. An [`Explorer`] visits
//! the same nodes in the same order and records them in a [`Tree`], from any open node and as far as
//! it is asked to. The tree holds decisions, not spaces: a [`Replayer`] makes any node's space again
//! by copying an ancestor's and recomputing from there, and gets the very domains and culprit that
//! search saw.

mod automatic;
mod dive;
mod explorer;
mod guide;
mod replay;
mod restarts;
mod solver;
mod strategy;
mod team;
#[cfg(test)]
mod tests;
mod tree;

pub use automatic::Automatic;
pub use explorer::{Explorer, Pause};
pub use guide::Statistics;
pub use replay::{Replayer, Step};
pub use restarts::Restarts;
pub use solver::{Outcome, Search};
pub use strategy::{Goal, Hook, Problem, Strategy};
pub use tree::{NodeId, NodeKind, Solution, Tree};
