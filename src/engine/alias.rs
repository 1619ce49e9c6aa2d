//! Making two variables one.

use super::agenda::Batch;
use super::{Culprit, Failed, Life, PropagatorId, Space, Status, Var};
use crate::source::Origin;

impl Space {
    /// Makes `x` and `y` the same variable from here on, also during search.
    ///
    /// Both handles stay valid. A propagator, which this returns, keeps their domains equal, so
    /// reading a domain never pays for an indirection. Reflection sees one variable, and every
    /// propagator that now has it twice gets the chance to [simplify itself]. Returns `None` if
    /// they were aliases already.
    ///
    /// [simplify itself]: super::Propagator::on_alias
    ///
    /// # Panics
    /// If the variables are of different kinds. A Boolean is an integer.
    pub fn alias(
        &mut self,
        x: impl Into<Var>,
        y: impl Into<Var>,
        origin: Origin,
    ) -> Option<PropagatorId> {
        let (x, y) = (self.representative(x.into()), self.representative(y.into()));
        if x == y {
            return None;
        }
        let (older, newer) = (x.min(y), x.max(y));
        let equality = self.domain(older).equality(&mut self.store, older, newer);
        self.subscribe();
        let on_older = self.live_propagators_on(older);
        let mut on_both = self.live_propagators_on(newer);
        on_both.retain(|id| self.life(*id) == Life::Active && on_older.binary_search(id).is_ok());

        self.store.aliases.insert(newer, older);
        self.aliased.push(newer);
        let link = self.post(equality, origin);
        for id in on_both {
            if self.store.failure.is_some() {
                break;
            }
            match self.propagators[id.index()].on_alias(&mut self.store) {
                Ok(Status::Fixpoint | Status::Unfinished) => self.store.agenda.schedule(id),
                Ok(Status::Entailed) => self.store.agenda.set_life(id, Life::Entailed),
                Ok(Status::Replaced) => self.replace(id),
                Err(Failed) => self.blame(Culprit::Propagator(id)),
            }
        }
        Some(link)
    }

    /// The active and inactive propagators on a representative or any alias of it, in order.
    pub(super) fn live_propagators_on(&self, representative: Var) -> Vec<PropagatorId> {
        let aliases = self
            .aliased
            .iter()
            .copied()
            .filter(|&var| self.representative(var) == representative);
        let mut found: Vec<PropagatorId> = (aliases.chain([representative]))
            .flat_map(|var| self.store.subscriptions.subscribers(var))
            .flat_map(Batch::ids)
            .filter(|&id| matches!(self.life(id), Life::Active | Life::Inactive))
            .collect();
        found.sort_unstable();
        found.dedup();
        found
    }
}
