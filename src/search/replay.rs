//! Making a node's space again, by copying with recomputation.

use super::{Problem, Strategy};
use crate::engine::{Decision, Space, SpaceStatus, Stop};

/// What search told a space on entering one node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The branch taken. A root has none.
    pub decision: Option<Decision>,
    /// The limit that the best solution so far put on the objective.
    pub bound: Option<Decision>,
}

impl Step {
    /// Tells `space` the decision, then the bound.
    #[inline]
    pub(crate) fn commit(self, space: &mut Space) {
        if let Some(decision) = self.decision {
            space.commit(decision);
        }
        if let Some(bound) = self.bound {
            space.commit(bound);
        }
    }
}

/// Gives the space at the end of any list of [steps](super::Tree::steps).
///
/// It keeps a few copies along the path that it was last asked for, and recomputes from the deepest
/// that the new path shares. Each step is propagated on its own, as it was in search, so the result
/// is the same down to the culprit of a failure.
#[derive(Clone)]
pub struct Replayer {
    strategy: Strategy,
    /// The problem's space, propagated as far as time has allowed.
    base: Space,
    is_base_ready: bool,
    path: Vec<Step>,
    /// Spaces after this many steps of the path, in order.
    copies: Vec<(usize, Space)>,
}

const COPY_DISTANCE: usize = 8;
const MOST_COPIES: usize = 32;

impl Replayer {
    /// A replayer for the trees of `problem`.
    pub fn new(problem: &Problem) -> Self {
        let (strategy, base) = (problem.strategy.clone(), problem.space.clone());
        Self {
            strategy,
            base,
            is_base_ready: false,
            path: Vec::new(),
            copies: Vec::new(),
        }
    }

    /// The space after `steps`, or `None` if `stop` was requested first. Progress is kept.
    pub fn space(&mut self, steps: &[Step], stop: &Stop) -> Option<Space> {
        self.is_base_ready = self.is_base_ready
            || self.strategy.stabilize(&mut self.base, stop, None) != SpaceStatus::Interrupted;
        if !self.is_base_ready {
            return None;
        }
        let shared = self
            .path
            .iter()
            .zip(steps)
            .take_while(|(old, new)| old == new)
            .count();
        self.copies.retain(|copy| copy.0 <= shared);
        steps.clone_into(&mut self.path);

        let distance = COPY_DISTANCE.max(steps.len().div_ceil(MOST_COPIES));
        let (done, mut space) = self
            .copies
            .last()
            .cloned()
            .unwrap_or_else(|| (0, self.base.clone()));
        for (taken, step) in (1..).zip(steps).skip(done) {
            step.commit(&mut space);
            if self.strategy.stabilize(&mut space, stop, None) == SpaceStatus::Interrupted {
                return None;
            }
            if taken % distance == 0 {
                if self.copies.len() >= MOST_COPIES {
                    self.copies.remove(0);
                }
                self.copies.push((taken, space.clone()));
            }
        }
        Some(space)
    }

    /// How many times filters have run for the problem's own space.
    pub(super) fn base_propagations(&self) -> u64 {
        self.base.propagations()
    }
}
