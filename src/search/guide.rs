//! What a search carries from node to node, whatever part of the tree it is in.

use super::{Goal, Strategy};
use crate::engine::{Choice, Decision, Experience, Space, SpaceStatus, Stop, Tracer, Var};
use crate::int::lemmas::Differences;

/// The work that a search has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Nodes visited: choices, failures and solutions.
    pub nodes: u64,
    /// Nodes that failed.
    pub failures: u64,
    /// Nodes that were solutions.
    pub solutions: u64,
    /// Runs of filters.
    pub propagations: u64,
    /// The most decisions on the way to any node.
    pub peak_depth: u32,
    /// Times that search started again from the root.
    pub restarts: u64,
}

impl Statistics {
    /// The work of two searches together.
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            failures: self.failures + other.failures,
            solutions: self.solutions + other.solutions,
            propagations: self.propagations + other.propagations,
            peak_depth: self.peak_depth.max(other.peak_depth),
            restarts: self.restarts + other.restarts,
        }
    }
}

/// How far the branchings have come on the way to a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    branching: u32,
    done: u32,
}

#[derive(Clone)]
pub(super) struct Guide {
    pub goal: Goal,
    pub strategy: Strategy,
    pub experience: Experience,
    pub statistics: Statistics,
    /// What every node must satisfy to improve on the best solution.
    pub bound: Option<Decision>,
    /// The count of failures at which the present run ends.
    pub cutoff: u64,
    /// Weights are kept from the first choice that needs them.
    is_weighing: bool,
    /// It is there if nobody will ask why a node has failed.
    pub differences: Option<Differences>,
}

impl Guide {
    pub fn new(goal: Goal, strategy: Strategy) -> Self {
        let mut experience = Experience::new(strategy.seed);
        for &(var, value) in &strategy.warm_starts {
            experience.set_warm_start(var, value);
        }
        let cutoff = strategy.restarts.allowance(0);
        Self {
            goal,
            strategy,
            experience,
            statistics: Statistics::default(),
            bound: None,
            cutoff,
            is_weighing: false,
            differences: None,
        }
    }

    /// Propagates a node, and runs the hooks.
    #[inline]
    pub fn stabilize(
        &mut self,
        space: &mut Space,
        stop: &Stop,
        tracer: Option<&mut (dyn Tracer + '_)>,
    ) -> SpaceStatus {
        let needs_culprit = self.is_weighing || tracer.is_some();
        match &mut self.differences {
            Some(differences) if !needs_culprit => differences.propagate(space, stop),
            _ => self.strategy.stabilize(space, stop, tracer),
        }
    }

    /// The choice for a stable space, or `None` at a solution.
    #[inline]
    pub fn choose(&mut self, space: &Space, cursor: &mut Cursor) -> Option<Choice> {
        let Strategy {
            branchings,
            completion,
            ..
        } = &self.strategy;
        loop {
            let at = cursor.branching as usize;
            let branching = branchings
                .get(at)
                .or_else(|| completion.get(at - branchings.len()))?;
            match branching.choose(space, &mut cursor.done, &mut self.experience) {
                None => {
                    *cursor = Cursor {
                        branching: cursor.branching + 1,
                        done: 0,
                    }
                }
                Some(_) if !self.is_weighing && branching.uses_weights() => {
                    self.is_weighing = true;
                    self.experience.start_weights(space);
                }
                choice => return choice,
            }
        }
    }

    /// Whether a choice made at `cursor` needs no further alternative once it led to a solution.
    #[inline]
    pub fn only_completes(&self, cursor: Cursor) -> bool {
        self.goal == Goal::Satisfy && cursor.branching as usize >= self.strategy.branchings.len()
    }

    /// Counts a node that a decision on `var` led to.
    #[inline]
    pub fn count_node(&mut self, space: &Space, var: Option<Var>, depth: u32) {
        self.statistics.nodes += 1;
        self.statistics.failures += u64::from(space.failure().is_some());
        self.statistics.peak_depth = self.statistics.peak_depth.max(depth);
        if let Some(var) = var.filter(|_| self.is_weighing) {
            self.experience.learn(space, var);
        }
    }

    pub fn count_solution(&mut self, solution: &Space) {
        self.statistics.solutions += 1;
        match self.goal.value_in(solution) {
            Some(value) => {
                self.bound = self.goal.better_than(value);
                if self.is_weighing {
                    self.experience.remember(solution);
                }
            }
            None => self.cutoff = u64::MAX,
        }
    }

    pub fn count_restart(&mut self) {
        self.statistics.restarts += 1;
        let allowance = self.strategy.restarts.allowance(self.statistics.restarts);
        self.cutoff = self.statistics.failures.saturating_add(allowance);
    }
}
