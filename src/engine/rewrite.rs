//! The record of symbolic reasoning.

use std::sync::Arc;

use super::{Life, PropagatorId, Store};

/// One step of reasoning about propagators rather than domains.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// What was seen, in a few words, such as `the same condition twice`.
    pub rule: &'static str,
    /// The propagators that it was seen in.
    pub premises: Vec<PropagatorId>,
    /// The propagators that it removed.
    pub discarded: Vec<PropagatorId>,
    /// The propagators that it added.
    pub posted: Vec<PropagatorId>,
}

impl Rewrite {
    /// A step that follows from `premises`, and has changed nothing so far.
    pub fn new(rule: &'static str, premises: impl IntoIterator<Item = PropagatorId>) -> Self {
        Self {
            rule,
            premises: premises.into_iter().collect(),
            ..Self::default()
        }
    }

    /// Notes that it removed a propagator.
    #[must_use]
    pub fn discarding(mut self, id: PropagatorId) -> Self {
        self.discarded.push(id);
        self
    }

    /// Notes that it added propagators.
    #[must_use]
    pub fn posting(mut self, ids: impl IntoIterator<Item = PropagatorId>) -> Self {
        self.posted.extend(ids);
        self
    }

    /// Whether it concerns a propagator in any way.
    pub fn involves(&self, id: PropagatorId) -> bool {
        [&self.premises, &self.discarded, &self.posted]
            .iter()
            .any(|ids| ids.contains(&id))
    }
}

impl Store {
    /// Adds to the record that views show. It is cloned and restored with the space.
    pub fn record(&mut self, rewrite: Rewrite) {
        self.rewrites.push(Arc::new(rewrite));
    }

    /// The symbolic steps that led to this space, oldest first.
    pub fn rewrites(&self) -> impl ExactSizeIterator<Item = &Rewrite> + DoubleEndedIterator {
        self.rewrites.iter().map(|rewrite| &**rewrite)
    }

    /// Whether a propagator's constraint is imposed: it was neither switched off nor discarded.
    pub(crate) fn is_in_force(&self, id: PropagatorId) -> bool {
        !matches!(self.agenda.life(id), Life::Inactive | Life::Discarded)
    }
}
