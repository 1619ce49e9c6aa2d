//! Search that learns from its failures, by lazy clause generation.
//!
//! A [`Learner`] runs the filters of a [`Space`] and propagates clauses beside them. A *literal* is a
//! Boolean of those clauses. It may stand for an *atom* such as `x ≥ 5`, `x = 3` or `2 ∈ s`, and is
//! made only when a clause or a decision needs it, so a wide domain costs nothing.
//!
//! Each change of a domain is an event of the [`History`], noted with its cause and no more. At a
//! failure, search goes back through the causes, and only then asks a filter to
//! [explain](crate::engine::Propagator::explain) itself. That ends in a *nogood*: facts that cannot
//! all be true, of which only one is as recent as the last decision. Its negation becomes a clause, and
//! search jumps back to where that clause first prunes.
//!
//! Level 0 is the root. Level 1 holds the caller's assumptions, and each later one holds a decision. A
//! failure at level 1 gives a *core*: the assumptions that it rests on. Clauses never depend on what was
//! assumed, so they serve every later call.

mod analyze;
mod atoms;
mod branch;
mod build;
mod clauses;
mod creeping;
#[cfg(test)]
pub(crate) mod harness;
mod implication;
mod minimize;
mod order;
mod portfolio;
mod proof;
mod propagate;
mod reasons;
mod recheck;
mod schedule;
mod search;
mod solve;
mod stepper;
#[cfg(test)]
mod tests;
mod trail;

pub(crate) use self::branch::Steering;
pub(crate) use self::build::Setup;
pub(crate) use self::implication::Statement;
pub(crate) use self::portfolio::Portfolio;
pub(crate) use self::proof::{Inference, Progress, Prover, Rule};
pub(crate) use self::search::LearningSearch;
#[cfg(any(test, feature = "internals"))]
pub use self::search::rechecked_solutions;
pub(crate) use self::solve::Finding;
pub(crate) use self::stepper::{Learned, Stepper};
use crate::engine::history::History;
use crate::engine::{Decision, PropagatorId, Space};
use crate::int::lemmas::Watch;
use crate::search::Statistics;

/// A learning search of one space.
pub(crate) struct Learner {
    /// The domains, and the filters that were not decomposed.
    space: Space,
    history: History,
    trail: trail::Trail,
    atoms: atoms::Atoms,
    clauses: clauses::Clauses,
    order: order::Order,
    brancher: branch::Brancher,
    schedule: schedule::Schedule,
    analysis: analyze::Analysis,
    /// The filters that run only before the first decision.
    redundant: Vec<PropagatorId>,
    assumptions: Vec<Decision>,
    watch: Watch,
    changes: propagate::Changes,
    recheck: Option<Box<recheck::Recheck>>,
    /// Where its filters and clauses came from, if that was asked for.
    provenance: Option<Box<implication::Provenance>>,
    /// There is no solution, whatever is assumed.
    is_refuted: bool,
    /// Clauses are to be deleted when search is next at the root.
    wants_reduction: bool,
    /// Literals propagated and filters run: a measure of time that is the same on every machine.
    work: u64,
    pub statistics: Statistics,
}
