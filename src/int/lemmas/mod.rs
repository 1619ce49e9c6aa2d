//! What follows from several linear constraints together, where propagation is slow or blind.
//!
//! Inequalities can be added up so that variables cancel. The sum holds in every solution, so it can
//! be posted as a *lemma*. It remembers what it was made from, and a failure that it causes is blamed
//! on those.

mod cycles;
mod differences;
mod inequality;
mod sums;
#[cfg(test)]
mod tests;

pub(crate) use self::cycles::Watch;
pub(crate) use self::cycles::propagate_past_cycles;
pub(crate) use self::differences::Differences;
pub(crate) use self::sums::shared_sums;
use crate::engine::{Constraint, PropagatorId};

/// A constraint that is implied by some propagators.
pub(crate) struct Lemma {
    pub constraint: Constraint,
    pub premises: Vec<PropagatorId>,
}
