//! The solutions of a problem, one at a time, by a learning search.

use super::{Finding, Learner, Setup, Steering};
use crate::engine::{Decision, Relation, Space, Stop, Var};
use crate::int::IntStore;
use crate::search::{Goal, Outcome, Problem, Statistics};
use crate::set::SetStore;

/// As [`Search`](crate::search::Search). Without an objective, each solution is forbidden by a clause
/// before the next is looked for.
pub(crate) struct LearningSearch {
    problem: Problem,
    setup: Setup,
    learner: Option<Learner>,
    solution: Space,
    is_at_solution: bool,
    /// The objective of the best solution, found here or elsewhere.
    best: Option<i64>,
    /// How much better the next solution is hoped to be, and until which count of failures.
    stride: i64,
    hope_ends: u64,
}

impl LearningSearch {
    pub fn new(problem: Problem, steering: Steering) -> Self {
        let setup = Setup {
            goal: problem.goal,
            strategy: problem.strategy.clone(),
            steering,
            wanted: problem.distinct_variables(),
            ..Setup::default()
        };
        Self {
            problem,
            setup,
            learner: None,
            solution: Space::new(),
            is_at_solution: false,
            best: None,
            stride: 1,
            hope_ends: u64::MAX,
        }
    }

    /// The latest solution.
    pub fn space(&self) -> &Space {
        &self.solution
    }

    pub fn statistics(&self) -> Statistics {
        self.learner
            .as_ref()
            .map(|it| it.statistics)
            .unwrap_or_default()
    }

    /// Looks only for solutions that are better than `best`, which another search has found.
    pub fn improve_on(&mut self, best: i64) {
        if self
            .best
            .is_none_or(|own| self.problem.goal.prefers(best, own))
        {
            self.best = Some(best);
            if let Some(learner) = &mut self.learner {
                learner.require(self.problem.goal.better_than(best).as_slice());
            }
        }
    }

    /// Makes the learner, unless that is done. It is the one step that a stop does not merely pause.
    pub fn prepare(&mut self, stop: &Stop) {
        if self.learner.is_none() {
            self.learner = Learner::new(&self.problem.space, &self.setup, stop);
            if let Some(best) = self.best.take() {
                self.improve_on(best);
            }
        }
    }

    /// Searches on to the next solution.
    pub fn advance(&mut self, stop: &Stop) -> Outcome {
        const SLICE: u64 = 1 << 14;
        self.prepare(stop);
        if std::mem::take(&mut self.is_at_solution) {
            self.leave_solution();
        }
        while let Some(learner) = &mut self.learner {
            if learner.statistics.failures >= self.hope_ends {
                learner.wish(None);
                (self.stride, self.hope_ends) = (1, u64::MAX);
            }
            match learner.solve(&[], SLICE, stop) {
                Finding::Solved => {
                    (self.solution, self.is_at_solution) = (learner.solution(), true);
                    return Outcome::Solution;
                }
                Finding::Refuted(_) => return Outcome::Exhausted,
                Finding::Paused if stop.is_requested() => break,
                Finding::Paused => {}
            }
        }
        Outcome::Stopped
    }

    fn leave_solution(&mut self) {
        let Some(value) = self.problem.goal.value_in(&self.solution) else {
            let ways = self
                .setup
                .wanted
                .iter()
                .flat_map(|&var| differences(&self.problem.space, &self.solution, var));
            let clause: Vec<_> = ways.collect();
            return self.learner.iter_mut().for_each(|it| it.require(&clause));
        };
        let gain = self.best.map_or(0, |best| best.abs_diff(value));
        self.improve_on(value);
        self.hope(value, gain);
    }

    /// Where solutions come easily and each is only a little better, it aims further at each.
    fn hope(&mut self, value: i64, gain: u64) {
        /// The failures after which a hope is given up.
        const PATIENCE: u64 = 100;
        let goal = self.problem.goal;
        let objective = goal
            .objective()
            .filter(|&var| self.solution.as_int(var).is_some());
        let (Some(learner), Some(var)) = (&mut self.learner, objective) else {
            return;
        };
        if self.setup.steering == Steering::Model {
            return;
        }
        self.stride = match gain >= self.stride as u64 {
            true => self.stride.saturating_mul(2),
            false => (self.stride / 4).max(1),
        };
        self.hope_ends = learner.statistics.failures + PATIENCE;
        learner.wish(Some(match goal {
            Goal::Minimize(_) => {
                Decision::new(var, Relation::AtMost, value.saturating_sub(self.stride))
            }
            _ => Decision::new(var, Relation::AtLeast, value.saturating_add(self.stride)),
        }));
    }
}

/// The ways in which `var` can differ from its value in `solution`.
pub(super) fn differences(root: &Space, solution: &Space, var: Var) -> Vec<Decision> {
    if let Some(set) = root.as_set(var) {
        let elements = root
            .undecided(set)
            .into_iter()
            .flat_map(|(low, high)| low..=high);
        let other_way = |element| match solution.holds(set, element) {
            Some(true) => Decision::new(var, Relation::Excludes, element),
            _ => Decision::new(var, Relation::Contains, element),
        };
        return elements.map(other_way).collect();
    }
    let value = solution.domain(var).fixed_value(solution, var);
    Vec::from_iter(value.map(|value| Decision::new(var, Relation::NotEqual, value)))
}

/// Every solution that a learning search gives, with each clause and solution rechecked.
#[cfg(any(test, feature = "internals"))]
pub fn rechecked_solutions(problem: Problem, is_free: bool) -> Vec<Space> {
    let mut search = LearningSearch::new(
        problem,
        if is_free {
            Steering::Free
        } else {
            Steering::Model
        },
    );
    search.setup.is_rechecked = true;
    let next =
        || (search.advance(&Stop::new()) == Outcome::Solution).then(|| search.space().clone());
    std::iter::from_fn(next).collect()
}
