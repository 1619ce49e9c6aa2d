//! Branch and bound: at each node the engine propagates, and a relaxation refutes, bounds or points
//! to a solution.
//!
//! Once all integers are fixed, the rows say all that linear constraints on reals do, and their point is
//! a solution. Where the simplex method fails there, bisection takes over, so a failure costs only time.

use rustc_hash::FxHashMap;

use super::point::{fix_discrete, open_discrete, place_reals};
use super::simplex::{Simplex, Trouble};
use super::{Elastic, Exact, Feasibility, Inequality, Relaxation, Switches};
use crate::engine::{Decision, Relation, Space, SpaceStatus, Stop, Var};
use crate::int::{IntStore, lemmas};
use crate::real::{self, DEFAULT_PRECISION, RealStore};
use crate::search::{Goal, Outcome, Problem, Search, Statistics};
use crate::source::Origin;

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

#[derive(Clone)]
enum Branch {
    Decision(Decision),
    Inequality(Inequality),
    /// All integers are fixed, by these decisions as far as they go. Other nodes cover this one.
    Guess(std::sync::Arc<[Decision]>),
}

#[derive(Clone, Default)]
struct Node {
    path: Vec<Branch>,
    /// No solution here has a lower cost.
    bound: Option<Exact>,
    /// The whole point of its relaxation has been tried.
    has_guessed: bool,
}

/// What is to be done with a node.
enum Verdict {
    Closed,
    /// The last is searched first.
    Split(Vec<Node>),
    /// Its integers are fixed, and its reals are left to bisection.
    Bisect(Box<Space>),
    Unbounded,
}

/// What the relaxation of a node says, unless that is that there is no solution.
#[derive(Default)]
struct Relaxed {
    point: Option<Vec<f64>>,
    bound: Option<Exact>,
    seems_unbounded: bool,
}

struct Stopped;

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
}

impl Node {
    fn child(&self, branch: Branch) -> Self {
        Self {
            path: self.path.iter().cloned().chain([branch]).collect(),
            bound: self.bound.clone(),
            has_guessed: false,
        }
    }

    /// The children for the negation of `decision`, and for itself.
    fn either(&self, decision: Decision) -> Verdict {
        Verdict::Split(
            [decision.negated(), decision]
                .map(|it| self.child(Branch::Decision(it)))
                .into(),
        )
    }

    fn one_of(&self, inequalities: &[Inequality]) -> Verdict {
        Verdict::Split(
            inequalities
                .iter()
                .rev()
                .map(|it| self.child(Branch::Inequality(it.clone())))
                .collect(),
        )
    }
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
        place_reals(&mut space, &relaxation.reals(point))?;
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

    /// The stable space of a node, unless that fails.
    fn space(&mut self, node: &Node, stop: &Stop) -> Result<Option<Space>, Stopped> {
        lemmas::propagate_past_cycles(&mut self.root, stop);
        let (mut space, mut status) = (self.root.clone(), SpaceStatus::Stable);
        for branch in &node.path {
            match branch {
                Branch::Decision(decision) => space.commit(*decision),
                Branch::Inequality((terms, comparison, constant)) => {
                    _ = space.post(
                        real::linear(terms, *comparison, *constant, None),
                        Origin::ROOT,
                    )
                }
                Branch::Guess(decisions) => status = fix_discrete(&mut space, decisions, stop),
            }
        }
        if status == SpaceStatus::Stable {
            status = space.status_until(stop);
        }
        self.statistics.propagations += space.propagations();
        self.statistics.peak_depth = self.statistics.peak_depth.max(node.path.len() as u32);
        match status {
            SpaceStatus::Interrupted => Err(Stopped),
            status => Ok((status == SpaceStatus::Stable).then_some(space)),
        }
    }

    fn relax(&self, relaxation: &Relaxation, turn: &Stop) -> Result<Option<Relaxed>, Stopped> {
        let mut simplex = Simplex::new(relaxation, &relaxation.objective.terms, &[]);
        let trouble = match simplex.finish(turn) {
            Ok(cost) => {
                let hoped = cost + relaxation.objective.constant.to_f64();
                let bound = relaxation.bound(
                    &simplex.multipliers(),
                    hoped,
                    self.real_objective().is_some(),
                    turn,
                );
                return Ok(Some(Relaxed {
                    point: Some(simplex.point()),
                    bound,
                    seems_unbounded: false,
                }));
            }
            Err(Trouble::Stopped) => return Err(Stopped),
            Err(trouble) => trouble,
        };
        match Elastic::default().check(relaxation, &|_| true, turn) {
            Feasibility::Refuted(_) => Ok(None),
            Feasibility::Point(point) => Ok(Some(Relaxed {
                point: Some(point),
                bound: None,
                seems_unbounded: trouble == Trouble::Unbounded,
            })),
            Feasibility::Stopped => Err(Stopped),
            Feasibility::Failed => Ok(Some(Relaxed::default())),
        }
    }

    fn examine(&mut self, node: &mut Node, stop: &Stop, turn: &Stop) -> Result<Verdict, Stopped> {
        let Some(space) = self.space(node, stop)? else {
            return Ok(Verdict::Closed);
        };
        let Some(relaxation) = Relaxation::new(&space, &Switches::default(), self.goal, stop)
        else {
            return if stop.is_requested() {
                Err(Stopped)
            } else {
                Ok(Verdict::Bisect(space.into()))
            };
        };
        if node.path.is_empty() {
            self.is_tight = relaxation.is_tight;
            if relaxation
                .refute_by_families(&|_| Some(0), true, stop)
                .is_some()
            {
                return Ok(Verdict::Closed);
            }
        }
        let Some(relaxed) = self.relax(&relaxation, turn)? else {
            return Ok(Verdict::Closed);
        };
        node.bound = node.bound.take().max(relaxed.bound.clone());
        if node
            .bound
            .as_ref()
            .is_some_and(|bound| self.is_cut_off(bound))
        {
            return Ok(Verdict::Closed);
        }
        let open = open_discrete(&space).next();
        match open {
            Some(open) => Ok(split(
                node,
                &space,
                &relaxation,
                relaxed.point.as_deref(),
                open,
            )),
            None => match self.settle(node, space, &relaxation, relaxed, turn) {
                // The proof that would have closed it may have been cut short.
                Verdict::Bisect(_) if turn.is_requested() => Err(Stopped),
                verdict => Ok(verdict),
            },
        }
    }

    /// Decides a node in which only reals are open.
    fn settle(
        &mut self,
        node: &Node,
        space: Space,
        relaxation: &Relaxation,
        relaxed: Relaxed,
        turn: &Stop,
    ) -> Verdict {
        let mut solution = space.clone();
        let placed = relaxed
            .point
            .and_then(|point| place_reals(&mut solution, &relaxation.reals(&point)));
        if placed.is_none() || !relaxation.admits(&solution) {
            return Verdict::Bisect(space.into());
        }
        let ray = relaxed
            .seems_unbounded
            .then(|| relaxation.ray(turn))
            .flatten();
        let is_unbounded = ray.is_some();
        if let Some(inequalities) =
            relaxation.broken_disjunction(&solution, &ray.unwrap_or_default())
        {
            return node.one_of(inequalities);
        } else if is_unbounded {
            return Verdict::Unbounded;
        }
        if self.accept(&solution) {
            (self.is_news, self.has_bisected) = (true, false);
        }
        match &node.bound {
            _ if self.real_objective().is_none() => Verdict::Closed,
            Some(bound) if self.is_cut_off(bound) => Verdict::Closed,
            _ => Verdict::Bisect(space.into()),
        }
    }
}

/// Branches on the column that is furthest from whole. If all are whole, it tries their values, and on
/// coming back branches on an `open` variable.
fn split(
    node: &Node,
    space: &Space,
    relaxation: &Relaxation,
    point: Option<&[f64]>,
    open: Var,
) -> Verdict {
    let Some(point) = point else {
        return node.either(space.domain(open).split(space, open, None));
    };
    if let Some((at, _)) = relaxation
        .fractions(point)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        && let column = &relaxation.columns[at]
        && let Some(x) = space.as_int(column.var)
    {
        let below = (point[at].floor() as i64).clamp(space.min(x), space.max(x) - 1);
        return node.either(match column.value {
            Some(value) => Decision::new(x, Relation::Equal, value),
            None if point[at].round() > point[at] => Decision::new(x, Relation::Above, below),
            None => Decision::new(x, Relation::AtMost, below),
        });
    }
    let decisions = relaxation.decisions(point);
    if !node.has_guessed {
        return Verdict::Split(vec![
            Node {
                has_guessed: true,
                ..node.clone()
            },
            node.child(Branch::Guess(decisions.into())),
        ]);
    }
    let hint = decisions
        .iter()
        .find(|it| it.var == open && it.relation == Relation::Equal);
    node.either(
        space
            .domain(open)
            .split(space, open, hint.map(|it| it.value)),
    )
}
