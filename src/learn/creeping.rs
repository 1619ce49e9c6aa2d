//! Propagation that creeps through a wide domain one small step at a time.

use super::Learner;
use super::propagate::{Conflict, Halt, Recorded};
use super::trail::Cause;
use crate::engine::history::Side;
use crate::engine::{PropagatorId, SpaceStatus, Stop};
use crate::int::IntStore;

/// A level keeps about this many events, and a few more for each variable.
const MOST_EVENTS: usize = if cfg!(test) { 20_000 } else { 500_000 };

impl Learner {
    /// Fails if the run that made the store's changes from `start` on is part of a cycle of inequalities.
    #[inline(always)]
    pub(super) fn look_for_cycles(&mut self, id: PropagatorId, start: usize) -> Recorded {
        let space = &self.space;
        let narrowed = (start..space.changes()).map(|number| space.change(number).0);
        if self.watch.observe(id, narrowed)
            && let Some(lemma) = self.watch.lemma(space)
        {
            return Err(Conflict::Lemma(lemma.constraint));
        }
        Ok(())
    }

    /// Once a level has too many events, its filters run unobserved, and the decisions answer for
    /// all that they do.
    pub(super) fn keep_memory_bounded(&mut self, stop: &Stop) -> Result<(), Halt> {
        let Some(level) = self.trail.levels.last() else {
            self.space.compact_history();
            return Ok(());
        };
        let count = (self.history.now() - level.events) as usize;
        if count < MOST_EVENTS + 64 * self.space.variables().len() {
            return Ok(());
        }
        let status = self.space.status_until(stop);
        if status == SpaceStatus::Failed {
            return Err(Conflict::Decisions.into());
        }
        for var in self
            .space
            .variables()
            .filter(|var| self.brancher.is_read[var.index()])
            .collect::<Vec<_>>()
        {
            let Some(x) = self.space.as_int(var) else {
                self.record_unordered(var, Cause::Decisions)?;
                continue;
            };
            self.record_holes(x, Cause::Decisions)?;
            for (side, bound) in [
                (Side::Lower, self.space.min(x)),
                (Side::Upper, -self.space.max(x)),
            ] {
                if bound > self.history.bound(var, side) {
                    self.record_bound(var, side, bound, Cause::Decisions)?;
                }
            }
        }
        Ok(())
    }
}
