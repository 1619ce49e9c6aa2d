//! Branch and bound: at each node the engine propagates, and a relaxation refutes, bounds or points
//! to a solution.
//!
//! Once all integers are fixed, the rows say all that linear constraints on reals do, and their point is
//! a solution. Where the simplex method fails there, bisection takes over, so a failure costs only time.

mod node;

use rustc_hash::FxHashMap;

use self::node::{Branch, Node, Stopped, Verdict};
use super::point::{fix_discrete, open_discrete, place_reals};
use super::{Exact, Relaxation, Switches};
use crate::engine::{Decision, Relation, Space, SpaceStatus, Stop, Var};
use crate::int::IntStore;
use crate::real::{self, DEFAULT_PRECISION, RealStore};
use crate::search::{Goal, Outcome, Problem, Search, Statistics};

/// A real objective counts as better if it gains this share, and the default precision.
const LEAST_GAIN: f64 = 1e-7;

/// What one step has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// [`BranchAndBound::solution`] is one, and better than any before.
    Solution,
    /// There is no solution, or none that is better.
    Exhausted,
    /// There are solutions, and each has a better one.
    Unbounded,
    Continuing,
    /// The work on this node is lost, and the next step does it again.
    Stopped,
}

pub(crate) struct BranchAndBound {
    root: Space,
    goal: Goal,
    nodes: Vec<Node>,
    bisection: Option<Box<Search>>,
    /// The cost of the best solution: its objective, or minus that if it is to be great.
    best: Option<Exact>,
    solution: Option<Space>,
    is_news: bool,
    pub statistics: Statistics,
    /// See [`Relaxation::is_tight`]. It is known after the first step.
    pub is_tight: bool,
    /// The latest solution is only a box that bisection could not refute.
    pub has_bisected: bool,
    /// Its solutions are only printed, so their reals need no room for a later propagation.
    pub is_sharp: bool,
}

impl BranchAndBound {
    /// Any reals of `root` must be [in linear constraints only](super::is_linear_over_reals).
    pub fn new(root: Space, goal: Goal) -> Self {
        Self {
            root,
            goal,
            nodes: vec![Node::default()],
            bisection: None,
            best: None,
            solution: None,
            is_news: false,
            statistics: Statistics::default(),
            is_tight: false,
            has_bisected: false,
            is_sharp: false,
        }
    }

    pub fn solution(&self) -> Option<&Space> {
        self.solution.as_ref()
    }

    /// How many nodes are waiting.
    pub fn waiting(&self) -> usize {
        self.nodes.len() + usize::from(self.bisection.is_some())
    }

    /// Tries the integers of another search's `solution` next.
    pub fn propose(&mut self, solution: &Space) {
        let value = |var| {
            Some(Decision::new(
                var,
                Relation::Equal,
                solution.value(solution.as_int(var)?)?,
            ))
        };
        let decisions = open_discrete(&self.root).filter_map(value).collect();
        self.nodes
            .push(Node::default().child(Branch::Guess(decisions)));
    }

    /// The solution of `space` at the `point` of a `relaxation` of it, if that leads straight to one.
    pub fn solution_at(
        mut space: Space,
        relaxation: &Relaxation,
        point: &[f64],
        stop: &Stop,
    ) -> Option<Space> {
        if fix_discrete(&mut space, &relaxation.decisions(point), stop) != SpaceStatus::Stable {
            return None;
        }
        let rest = Relaxation::new(&space, &Switches::default(), Goal::Satisfy, stop)?;
        place_reals(&mut space, &relaxation.reals(point), false)?;
        (rest.admits(&space)
            && rest
                .broken_disjunction(&space, &FxHashMap::default())
                .is_none())
        .then_some(space)
    }

    fn real_objective(&self) -> Option<real::RealVar> {
        self.root.as_real(self.goal.objective()?)
    }

    /// Turns an objective into a cost, and back.
    fn signed(&self, value: &Exact) -> Exact {
        if matches!(self.goal, Goal::Maximize(_)) {
            -value
        } else {
            value.clone()
        }
    }

    fn cost_of(&self, solution: &Space) -> Exact {
        self.signed(&match self.real_objective() {
            Some(x) => Exact::decimal(solution.roundest(x)),
            None => self.goal.value_in(solution).unwrap_or(0).into(),
        })
    }

    /// Whether a solution of this `cost` or more would not count as better than the best.
    fn is_cut_off(&self, cost: &Exact) -> bool {
        self.cutoff().is_some_and(|cutoff| *cost > cutoff)
    }

    fn cutoff(&self) -> Option<Exact> {
        let best = self.best.as_ref()?;
        Some(
            best - &match self.real_objective() {
                Some(_) => Exact::decimal(DEFAULT_PRECISION.max(LEAST_GAIN * best.to_f64().abs())),
                None => Exact::ONE,
            },
        )
    }

    /// The code of the objective that another search must beat.
    pub fn objective_to_beat(&self) -> Option<i64> {
        match self.real_objective() {
            Some(_) => Some(real::encode(self.signed(&self.cutoff()?).to_f64())),
            None => self.goal.value_in(self.solution.as_ref()?),
        }
    }

    /// Whether it has a solution that is as good as that of another search.
    pub fn matches(&self, solution: &Space) -> bool {
        self.is_cut_off(&self.cost_of(solution))
    }

    /// Takes a `solution` as the best, and says whether it is.
    pub fn accept(&mut self, solution: &Space) -> bool {
        let cost = self.cost_of(solution);
        let is_better = !self.is_cut_off(&cost);
        if is_better {
            (self.best, self.solution) = (Some(cost), Some(solution.clone()));
            if let (Some(best), Some(search)) = (self.objective_to_beat(), &mut self.bisection) {
                search.improve_on(best);
            }
        }
        is_better
    }

    /// Works on one node. What can take long heeds `turn`, and the rest only `stop`.
    pub fn step(&mut self, stop: &Stop, turn: &Stop) -> Progress {
        if self.goal == Goal::Satisfy && self.best.is_some() {
            return Progress::Exhausted;
        }
        if let Some(search) = &mut self.bisection {
            match search.advance(turn) {
                Outcome::Solution => {
                    let solution = search.space().clone();
                    self.has_bisected = true;
                    return if self.accept(&solution) {
                        Progress::Solution
                    } else {
                        Progress::Continuing
                    };
                }
                Outcome::Exhausted => self.bisection = None,
                Outcome::Stopped => return Progress::Continuing,
            }
        }
        let mut node = loop {
            match self.nodes.pop() {
                Some(Node {
                    bound: Some(bound), ..
                }) if self.is_cut_off(&bound) => {}
                Some(node) => break node,
                None => return Progress::Exhausted,
            }
        };
        let verdict = self.examine(&mut node, stop, turn);
        self.statistics.nodes += u64::from(verdict.is_ok());
        let mut progress = Progress::Continuing;
        match verdict {
            Ok(Verdict::Closed) => self.statistics.failures += u64::from(!self.is_news),
            Ok(Verdict::Split(children)) => self.nodes.extend(children),
            Ok(Verdict::Bisect(space)) => self.bisect(*space),
            Ok(Verdict::Unbounded) => return Progress::Unbounded,
            Err(Stopped) => {
                self.nodes.push(node);
                progress = Progress::Stopped;
            }
        }
        if std::mem::take(&mut self.is_news) {
            Progress::Solution
        } else {
            progress
        }
    }

    fn bisect(&mut self, space: Space) {
        let vars: Vec<Var> = space.variables().collect();
        let mut problem = Problem::new(space);
        problem.goal = self.goal;
        problem.branch_on_the_rest(vars);
        let mut search = Search::new(problem);
        self.objective_to_beat()
            .into_iter()
            .for_each(|best| search.improve_on(best));
        self.bisection = Some(search.into());
    }
}
