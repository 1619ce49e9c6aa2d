//! What to search for, and how.

use std::sync::Arc;

use super::{Automatic, Restarts};
use crate::engine::{Branching, Decision, Relation, Space, SpaceStatus, Stop, Tracer, Var};
use crate::int::{IntBranching, IntStore, ValueChoice, VariableChoice};
use crate::real::{Bisection, Half, RealChoice, RealStore};

/// What counts as an answer. An objective is an integer or a real, and not a set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Any solution.
    #[default]
    Satisfy,
    /// A solution with the least value of this variable.
    Minimize(Var),
    /// A solution with the greatest value of this variable.
    Maximize(Var),
}

impl Goal {
    /// The variable to optimise.
    pub fn objective(self) -> Option<Var> {
        match self {
            Self::Satisfy => None,
            Self::Minimize(var) | Self::Maximize(var) => Some(var),
        }
    }

    /// The decision that asks for an objective better than `best`.
    pub(crate) fn better_than(self, best: i64) -> Option<Decision> {
        let relation = if matches!(self, Self::Minimize(_)) {
            Relation::Below
        } else {
            Relation::Above
        };
        self.objective()
            .map(|var| Decision::new(var, relation, best))
    }

    /// Whether an objective of `value` is better than one of `other`.
    pub(crate) fn prefers(self, value: i64, other: i64) -> bool {
        match self {
            Self::Satisfy => false,
            Self::Minimize(_) => value < other,
            Self::Maximize(_) => value > other,
        }
    }

    /// The objective's value in a solution. If it was left open, as a real is, its best remaining value.
    pub fn value_in(self, solution: &Space) -> Option<i64> {
        let var = self.objective()?;
        let possible = solution.snapshot(var).possible;
        Some(if matches!(self, Self::Minimize(_)) {
            possible.first()?.0
        } else {
            possible.last()?.1
        })
    }
}

/// Code that runs at each fixpoint, before branching. It may narrow, post, discard and alias, and
/// runs again at the fixpoint that follows if it woke anything. So that nodes replay, what it does
/// must depend on the space alone.
pub type Hook = Arc<dyn Fn(&mut Space) + Send + Sync>;

/// How to search. A stable space in which no branching has anything to do is a solution.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Strategy {
    /// The branchings, each used until it is done.
    pub branchings: Vec<Arc<dyn Branching>>,
    /// Branchings for variables that do not tell solutions apart. They come last, and without an
    /// objective only one way to complete each solution is looked for.
    pub completion: Vec<Arc<dyn Branching>>,
    /// When to start again from the root.
    pub restarts: Restarts,
    /// Values to try first.
    pub warm_starts: Vec<(Var, i64)>,
    /// The seed of random choices.
    pub seed: u64,
    /// Code to run at each fixpoint.
    pub hooks: Vec<Hook>,
    /// The branchings and restarts that the model itself asked for, once others have been added.
    own: Option<(Vec<Arc<dyn Branching>>, Restarts)>,
}

impl Strategy {
    /// Adds a branching after the others.
    pub fn branch(&mut self, branching: impl Branching + 'static) {
        self.branchings.push(Arc::new(branching));
    }

    /// The branchings that the model itself asks for.
    pub(crate) fn own_branchings(&self) -> &[Arc<dyn Branching>] {
        self.own.as_ref().map_or(&self.branchings, |own| &own.0)
    }

    /// The restarts that the model itself asks for.
    pub(crate) fn own_restarts(&self) -> Restarts {
        self.own.as_ref().map_or(self.restarts, |own| own.1)
    }

    fn note_own(&mut self) {
        self.own = Some((self.own_branchings().to_vec(), self.own_restarts()));
    }

    /// Leaves plain search with no branching and no restarts. A learning search still has the model's
    /// own to take turns with.
    pub(crate) fn set_free(&mut self) {
        self.note_own();
        self.branchings.clear();
        self.completion.clear();
        self.restarts = Restarts::Never;
    }

    /// Propagates and runs the hooks until neither has more to do.
    #[inline]
    pub(crate) fn stabilize(
        &self,
        space: &mut Space,
        stop: &Stop,
        mut tracer: Option<&mut (dyn Tracer + '_)>,
    ) -> SpaceStatus {
        loop {
            let status = match &mut tracer {
                Some(tracer) => space.status_traced(stop, *tracer),
                None => space.status_until(stop),
            };
            let is_disturbed_by = |hook: &Hook| {
                hook(space);
                !space.is_stable()
            };
            if status != SpaceStatus::Stable || !self.hooks.iter().any(is_disturbed_by) {
                return status;
            }
        }
    }
}

/// A space to start from, with a goal and a strategy.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The root, before any propagation.
    pub space: Space,
    /// What counts as an answer.
    pub goal: Goal,
    /// How to search.
    pub strategy: Strategy,
    /// The variables that tell solutions apart, if not all do. Nobody reads the others.
    pub distinct: Option<Arc<[Var]>>,
}

impl Problem {
    /// Any solution of `space`, with no branching yet.
    pub fn new(space: Space) -> Self {
        Self {
            space,
            ..Self::default()
        }
    }

    /// The variables that tell solutions apart.
    pub(crate) fn distinct_variables(&self) -> Vec<Var> {
        let all = || self.space.variables().collect();
        self.distinct
            .as_ref()
            .map_or_else(all, |vars| vars.to_vec())
    }

    /// Adds branchings that leave no variable open: the default search on `distinct`, the variables that
    /// tell solutions apart, then on the objective, then on all the rest. A strategy that had no
    /// branching of its own also gets restarts.
    pub fn branch_on_the_rest(&mut self, distinct: impl IntoIterator<Item = Var>) {
        const FAILURES_PER_RUN: u64 = 100;
        let Self {
            space,
            goal,
            strategy,
            distinct: kept,
        } = self;
        strategy.note_own();
        let distinct = kept.insert(distinct.into_iter().collect()).iter().copied();
        let objective = goal.objective();
        let (reals, discrete): (Vec<Var>, Vec<Var>) = distinct
            .filter(|&var| Some(var) != objective)
            .partition(|&var| space.as_real(var).is_some());
        // Bisection learns nothing, so after a restart it would only repeat itself.
        let can_learn = reals.is_empty() || !discrete.is_empty();
        if can_learn && strategy.branchings.is_empty() && strategy.restarts == Restarts::Never {
            strategy.restarts = Restarts::Luby(FAILURES_PER_RUN);
        }
        strategy.branch(Automatic::new(space, discrete));
        if let Some(objective) = objective.and_then(|var| space.as_int(var)) {
            let value = if matches!(goal, Goal::Minimize(_)) {
                ValueChoice::Split
            } else {
                ValueChoice::ReverseSplit
            };
            strategy.branch(IntBranching::new(
                [objective],
                VariableChoice::InputOrder,
                value,
            ));
        }
        // With the objective first, each solution is not just one step of precision better.
        if let Some(objective) = objective.and_then(|var| space.as_real(var)) {
            let half = if matches!(goal, Goal::Minimize(_)) {
                Half::Lower
            } else {
                Half::Upper
            };
            strategy.branch(Bisection::new([objective], RealChoice::InputOrder, half));
        }
        if !reals.is_empty() {
            strategy.branch(Automatic::new(space, reals));
        }
        strategy
            .completion
            .push(Arc::new(Automatic::new(space, space.variables())));
    }
}
