//! Search that records nothing.

use super::dive::{Dive, Event, Observer};
use super::guide::Guide;
use super::team::Team;
use super::{Problem, Reporter, Statistics};
use crate::engine::{Space, SpaceStatus, Stop, Tracer};
use crate::int::lemmas::Differences;

/// Why [`Search::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// [`Search::space`] is a solution: a new one or, with an objective, a better one.
    Solution,
    /// There is no further solution, so with an objective the last one was the best.
    Exhausted,
    /// It was stopped on request. Asking again carries on.
    Stopped,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Root,
    Searching,
    AtSolution,
}

/// Finds the solutions of a problem, one at a time.
pub struct Search {
    dive: Dive,
    guide: Guide,
    stage: Stage,
    threads: usize,
    team: Option<Team>,
}

impl Observer for &mut dyn Tracer {
    fn tracer(&mut self) -> Option<&mut (dyn Tracer + '_)> {
        Some(*self)
    }
}

impl Search {
    /// A search that has not begun.
    pub fn new(problem: Problem) -> Self {
        let Problem {
            space,
            goal,
            strategy,
            ..
        } = problem;
        Self {
            dive: Dive::new(if space.open_saves() == 0 {
                space
            } else {
                space.clone()
            }),
            guide: Guide::new(goal, strategy),
            stage: Stage::Root,
            threads: 1,
            team: None,
        }
    }

    /// The same search, shared between up to `threads` threads, of at most 256.
    ///
    /// With more than one, the order of solutions and the statistics vary from one time to the next,
    /// a tracer sees only the root, and the search cannot carry on after a stop.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            threads: threads.min(256),
            ..self
        }
    }

    /// Searches on to the next solution.
    pub fn advance(&mut self, stop: &Stop) -> Outcome {
        self.run(stop, &mut ())
    }

    /// As [`advance`](Self::advance), with `tracer` watching every propagation.
    pub fn advance_traced(&mut self, stop: &Stop, mut tracer: &mut dyn Tracer) -> Outcome {
        self.run(stop, &mut tracer)
    }

    /// As [`advance`](Self::advance), and tells `reporter` of every node.
    pub(crate) fn advance_reported(&mut self, stop: &Stop, reporter: &mut Reporter) -> Outcome {
        self.run(stop, reporter)
    }

    /// The space of the node that search is at.
    pub fn space(&self) -> &Space {
        &self.dive.space
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.team
            .as_ref()
            .map_or(self.guide.statistics, Team::statistics)
    }

    /// Looks only for solutions that are better than `best`, which another search has found.
    pub(crate) fn improve_on(&mut self, best: i64) {
        let Guide { goal, bound, .. } = &mut self.guide;
        if bound.is_none_or(|own| goal.prefers(best, own.value)) {
            *bound = goal.better_than(best);
        }
    }

    fn run(&mut self, stop: &Stop, observer: &mut impl Observer) -> Outcome {
        let Self {
            dive,
            guide,
            stage,
            threads,
            team,
        } = self;
        if *stage == Stage::Root {
            let status = guide
                .strategy
                .stabilize(&mut dive.space, stop, observer.tracer());
            guide.statistics.propagations = dive.space.propagations();
            if status == SpaceStatus::Interrupted {
                return Outcome::Stopped;
            }
            // Hooks may discard constraints.
            guide.differences =
                (guide.strategy.hooks.is_empty()).then(|| Differences::below(&dive.space));
            if *threads > 1 {
                *team = Team::start(dive.space.clone(), guide, *threads);
            }
            dive.space.save();
            dive.start(guide, 0, None, 0);
        }
        if std::mem::replace(stage, Stage::Searching) == Stage::AtSolution {
            dive.leave_solution(guide);
        }
        if let Some(team) = team {
            return team.advance(stop, &mut dive.space);
        }
        loop {
            match dive.run(guide, observer, stop, guide.cutoff) {
                Event::Solution => {
                    *stage = Stage::AtSolution;
                    return Outcome::Solution;
                }
                Event::Exhausted => return Outcome::Exhausted,
                Event::Stopped | Event::Paused => return Outcome::Stopped,
                Event::Cutoff => {
                    (0..dive.space.open_saves()).for_each(|_| dive.space.restore());
                    dive.space.save();
                    guide.count_restart();
                    dive.start(guide, 0, None, 0);
                }
            }
        }
    }
}

/// Yields a copy of each solution, and never stops early.
impl Iterator for Search {
    type Item = Space;

    fn next(&mut self) -> Option<Space> {
        (self.run(&Stop::new(), &mut ()) == Outcome::Solution).then(|| self.space().clone())
    }
}
