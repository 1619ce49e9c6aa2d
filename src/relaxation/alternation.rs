//! A search and [branch and bound](BranchAndBound), taking turns on one problem.
//!
//! Each tells the other of its solutions, and whichever ends first has the proof. A search finds only
//! boxes of reals, so its solutions count once branch and bound has found a point with their integers.

use std::time::{Duration, Instant};

use super::point::open_discrete;
use super::{BranchAndBound, Progress, Share, is_linear_over_reals};
use crate::engine::{Space, Stop};
use crate::learn::Portfolio;
use crate::real::RealStore;
use crate::search::{Goal, Outcome, Problem, Statistics};

/// How long the search works before it is asked whose turn it is.
const SLICE: Duration = Duration::from_millis(20);

/// The solutions of a problem, as [`Search`](crate::search::Search) gives them.
pub(crate) struct Alternation {
    /// It is dropped if it has relied on a box that holds no solution.
    search: Option<Portfolio>,
    linear: Option<BranchAndBound>,
    share: Share,
    has_reals: bool,
    /// All solutions must come from the search, so branch and bound can only show that there is none.
    only_refutes: bool,
    /// While the search's solution is being checked: how many nodes were waiting before it.
    proposal: Option<usize>,
    is_own_solution: bool,
    /// The work of those that were dropped.
    earlier: Statistics,
    /// The end of the solutions means that there is no best one.
    pub is_unbounded: bool,
}

impl Alternation {
    /// Branch and bound joins the `search` of a linear problem over reals, and a free search of one without
    /// reals. `wants_several` solutions is as for [`Portfolio::learning`].
    pub fn new(
        problem: Problem,
        is_free: bool,
        wants_several: bool,
        search: impl FnOnce(Problem) -> Portfolio,
    ) -> Self {
        let space = &problem.space;
        let has_reals = space.variables().any(|var| space.as_real(var).is_some());
        let is_suited = problem.strategy.hooks.is_empty()
            && if has_reals {
                is_linear_over_reals(space)
            } else {
                is_free
            };
        let is_steered = !is_free && !problem.strategy.own_branchings().is_empty();
        let only_refutes = problem.goal == Goal::Satisfy && (wants_several || is_steered);
        let mut linear = is_suited.then(|| BranchAndBound::new(space.clone(), problem.goal));
        linear.iter_mut().for_each(|it| it.is_sharp = true);
        let needs_search =
            !is_suited || !has_reals || only_refutes || open_discrete(space).next().is_some();
        let share = if has_reals {
            Share::due()
        } else {
            Share::after_earning(space.propagator_ids().len())
        };
        Self {
            search: needs_search.then(|| search(problem)),
            linear,
            share,
            has_reals,
            only_refutes,
            proposal: None,
            is_own_solution: false,
            earlier: Statistics::default(),
            is_unbounded: false,
        }
    }

    /// Searches on to the next solution.
    pub fn advance(&mut self, stop: &Stop) -> Outcome {
        loop {
            let is_alone = self.search.is_none() || self.proposal.is_some();
            let outcome = match self.share.turn() {
                _ if is_alone => self.advance_linear(stop, stop),
                Some(turn) if self.linear.is_some() => self.advance_linear(stop, &stop.after(turn)),
                _ => self.advance_search(stop),
            };
            if outcome != Outcome::Stopped || stop.is_requested() {
                return outcome;
            }
        }
    }

    fn advance_search(&mut self, stop: &Stop) -> Outcome {
        let Some(search) = &mut self.search else {
            return Outcome::Stopped;
        };
        self.is_own_solution = false;
        let Some(linear) = &mut self.linear else {
            return search.advance(stop);
        };
        let began = Instant::now();
        search.prepare(stop);
        let outcome = search.advance(&stop.after(SLICE));
        self.share.earn(began.elapsed());
        match outcome {
            Outcome::Solution if self.only_refutes => self.drop_linear(),
            Outcome::Solution if self.has_reals => {
                self.proposal = Some(linear.waiting());
                linear.propose(search.space());
                return Outcome::Stopped;
            }
            Outcome::Solution if !linear.accept(search.space()) => return Outcome::Stopped,
            _ => {}
        }
        outcome
    }

    fn advance_linear(&mut self, stop: &Stop, turn: &Stop) -> Outcome {
        let Some(linear) = &mut self.linear else {
            return Outcome::Stopped;
        };
        let began = Instant::now();
        let progress = linear.step(stop, turn);
        if self.proposal.is_none() {
            self.share.spend(began.elapsed());
        }
        if self.has_reals && !self.only_refutes {
            self.share.favour();
        }
        if self
            .proposal
            .take_if(|before| linear.waiting() <= *before)
            .is_some()
            && let Some(search) = self
                .search
                .take_if(|search| !linear.matches(search.space()))
        {
            self.earlier = search.statistics();
            self.share.favour();
        }
        match progress {
            Progress::Solution if self.only_refutes => self.drop_linear(),
            Progress::Solution => {
                if let (Some(search), Some(best)) = (&mut self.search, linear.objective_to_beat()) {
                    search.improve_on(best);
                }
                self.share.reward();
                if linear.is_tight {
                    self.share.favour();
                }
                self.is_own_solution = true;
                return Outcome::Solution;
            }
            Progress::Exhausted | Progress::Unbounded => {
                self.is_unbounded = progress == Progress::Unbounded;
                return Outcome::Exhausted;
            }
            Progress::Stopped => self.share.lengthen(),
            Progress::Continuing => {}
        }
        Outcome::Stopped
    }

    fn drop_linear(&mut self) {
        self.earlier = self.linear.take().map_or(self.earlier, |it| it.statistics);
    }

    /// The latest solution. There must have been one.
    pub fn space(&self) -> &Space {
        let own = self
            .linear
            .as_ref()
            .filter(|_| self.is_own_solution)
            .and_then(BranchAndBound::solution);
        own.or(self.search.as_ref().map(Portfolio::space))
            .expect("there has been a solution")
    }

    /// Whether the latest solution is known to keep strict inequalities between reals.
    pub fn is_strict(&self) -> bool {
        self.is_own_solution && self.linear.as_ref().is_some_and(|it| !it.has_bisected)
    }

    /// The work of both.
    pub fn statistics(&self) -> Statistics {
        let both = [
            self.search.as_ref().map(Portfolio::statistics),
            self.linear.as_ref().map(|it| it.statistics),
        ];
        both.into_iter()
            .flatten()
            .fold(self.earlier, |all, it| all.plus(it))
    }
}
