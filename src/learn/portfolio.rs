//! Learning and plain search together.
//!
//! With several threads they run side by side and share the bound on the objective: whichever ends
//! first has the proof. For many solutions of a problem without an objective, plain search takes over,
//! since a learner would have to keep a clause for each.

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::{LearningSearch, Steering};
use crate::engine::{Snapshot, Space, Stop, Var};
use crate::real::RealStore;
use crate::search::{Goal, Outcome, Problem, Search, Statistics};

/// After this many solutions without an objective, plain search finds the rest.
const MOST_FORBIDDEN: usize = 2000;

/// How often a thread looks at what the others have found.
const SLICE: Duration = Duration::from_millis(5);

enum Member {
    Learning(Box<LearningSearch>),
    Plain(Box<Search>),
}

impl Member {
    fn advance(&mut self, stop: &Stop) -> Outcome {
        match self {
            Self::Learning(search) => search.advance(stop),
            Self::Plain(search) => search.advance(stop),
        }
    }

    fn space(&self) -> &Space {
        match self {
            Self::Learning(search) => search.space(),
            Self::Plain(search) => search.space(),
        }
    }

    fn statistics(&self) -> Statistics {
        match self {
            Self::Learning(search) => search.statistics(),
            Self::Plain(search) => search.statistics(),
        }
    }

    fn improve_on(&mut self, best: i64) {
        match self {
            Self::Learning(search) => search.improve_on(best),
            Self::Plain(search) => search.improve_on(best),
        }
    }
}

/// What the threads share.
struct Shared {
    /// The objective of the best solution that has been handed out.
    best: Option<i64>,
    statistics: Vec<Statistics>,
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Searches on threads of their own. Each sends its solutions, and `None` when it has no more.
struct Race {
    goal: Goal,
    shared: Arc<Mutex<Shared>>,
    news: Receiver<Option<Space>>,
    halt: Stop,
    runners: Vec<JoinHandle<()>>,
}

impl Race {
    fn start(goal: Goal, members: Vec<Member>) -> Self {
        let ((sender, news), halt) = (sync_channel(16), Stop::new());
        let shared = Arc::new(Mutex::new(Shared {
            best: None,
            statistics: vec![Statistics::default(); members.len()],
        }));
        let spawn = |(at, member): (usize, Member)| {
            let (shared, halt, sender) = (shared.clone(), halt.clone(), sender.clone());
            let thread = std::thread::Builder::new().name("search".into());
            thread
                .spawn(move || run(member, at, &shared, &sender, &halt))
                .ok()
        };
        let runners = members.into_iter().enumerate().filter_map(spawn).collect();
        Self {
            goal,
            shared,
            news,
            halt,
            runners,
        }
    }

    fn advance(&mut self, stop: &Stop, space: &mut Space) -> Outcome {
        while !stop.is_requested() {
            match self.news.recv_timeout(SLICE) {
                Ok(None) => return Outcome::Exhausted,
                Ok(Some(solution)) => {
                    let (value, mut shared) = (self.goal.value_in(&solution), lock(&self.shared));
                    if (value.zip(shared.best))
                        .is_none_or(|(own, best)| self.goal.prefers(own, best))
                    {
                        (shared.best, *space) = (value, solution);
                        return Outcome::Solution;
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            for runner in self.runners.extract_if(.., |runner| runner.is_finished()) {
                (runner.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        }
        Outcome::Stopped
    }
}

impl Drop for Race {
    fn drop(&mut self) {
        self.halt.request();
    }
}

fn run(
    mut member: Member,
    at: usize,
    shared: &Mutex<Shared>,
    sender: &SyncSender<Option<Space>>,
    halt: &Stop,
) {
    if let Member::Learning(search) = &mut member {
        search.prepare(halt);
    }
    while !halt.is_requested() {
        let outcome = member.advance(&halt.after(SLICE));
        lock(shared).statistics[at] = member.statistics();
        match outcome {
            Outcome::Exhausted => return sender.send(None).unwrap_or_default(),
            Outcome::Solution if sender.send(Some(member.space().clone())).is_err() => return,
            _ => {}
        }
        let best = lock(shared).best;
        best.into_iter().for_each(|best| member.improve_on(best));
    }
}

enum Stage {
    Alone(Member),
    Racing(Race),
}

/// The solutions of a problem, as [`Search`] gives them.
pub(crate) struct Portfolio {
    stage: Stage,
    solution: Space,
    /// The problem and the threads for plain search, if that is to take over.
    successor: Option<(Problem, usize)>,
    /// What tells solutions apart, and what the learner has found.
    distinct: Vec<Var>,
    found: FxHashSet<Vec<Snapshot>>,
    /// The work of the searches that are over.
    earlier: Statistics,
}

impl Portfolio {
    /// Plain search alone.
    pub fn plain(problem: Problem, threads: usize) -> Self {
        let search = Search::new(problem).with_threads(threads);
        Self::of(Stage::Alone(Member::Plain(search.into())))
    }

    /// Learning search and, with more than one of `threads`, plain search beside it. Unless it
    /// `wants_several`, only one solution of a problem without an objective is to be asked for.
    pub fn learning(
        problem: Problem,
        steering: Steering,
        threads: usize,
        wants_several: bool,
    ) -> Self {
        // Hooks rewrite the space at each node, which clauses could not follow. And a problem that does
        // not say which variables matter means to leave some open.
        if !problem.strategy.hooks.is_empty() || problem.distinct.is_none() {
            return Self::plain(problem, threads);
        }
        let learner = |at: usize| {
            let mut problem = problem.clone();
            problem.strategy.seed = problem.strategy.seed.wrapping_add(at as u64);
            let steering = if at.is_multiple_of(2) {
                steering
            } else {
                Steering::Activity
            };
            Member::Learning(LearningSearch::new(problem, steering).into())
        };
        let mut portfolio = Self::of(match threads.min(256) {
            ..=1 => Stage::Alone(learner(0)),
            threads => {
                let plain = Member::Plain(Search::new(problem.clone()).into());
                let members = (0..threads - 1).map(learner).chain([plain]);
                Stage::Racing(Race::start(problem.goal, members.collect()))
            }
        });
        if wants_several && problem.goal == Goal::Satisfy {
            portfolio.distinct = problem.distinct_variables();
            portfolio.successor = Some((problem, threads));
        }
        portfolio
    }

    fn of(stage: Stage) -> Self {
        Self {
            stage,
            solution: Space::new(),
            successor: None,
            distinct: Vec::new(),
            found: FxHashSet::default(),
            earlier: Statistics::default(),
        }
    }

    /// Does the one step that a stop would not merely pause.
    pub fn prepare(&mut self, stop: &Stop) {
        if let Stage::Alone(Member::Learning(search)) = &mut self.stage {
            search.prepare(stop);
        }
    }

    /// Looks only for solutions that are better than `best`, which has been found elsewhere.
    pub fn improve_on(&mut self, best: i64) {
        match &mut self.stage {
            Stage::Alone(member) => member.improve_on(best),
            Stage::Racing(race) => {
                let known = &mut lock(&race.shared).best;
                *known = known
                    .filter(|&it| race.goal.prefers(it, best))
                    .or(Some(best));
            }
        }
    }

    /// Searches on to the next solution.
    pub fn advance(&mut self, stop: &Stop) -> Outcome {
        loop {
            let outcome = match &mut self.stage {
                Stage::Alone(member) => member.advance(stop),
                Stage::Racing(race) => race.advance(stop, &mut self.solution),
            };
            if outcome != Outcome::Solution || self.successor.is_none() && self.found.is_empty() {
                return outcome;
            }
            let solution = self.space();
            let values = self
                .distinct
                .iter()
                .map(|&var| solution.snapshot(var))
                .collect();
            // No clause can forbid just one box of reals, and threads would repeat each other.
            let can_forbid = matches!(self.stage, Stage::Alone(_))
                && self
                    .distinct
                    .iter()
                    .all(|&var| solution.as_real(var).is_none())
                && self.found.len() < MOST_FORBIDDEN;
            match self.successor.take_if(|_| !can_forbid) {
                Some((problem, threads)) => {
                    self.earlier = self.statistics();
                    self.stage = Self::plain(problem, threads).stage;
                }
                None if self.successor.is_some() => {
                    self.found.insert(values);
                    return outcome;
                }
                None if self.found.remove(&values) => {}
                None => return outcome,
            }
        }
    }

    /// The latest solution.
    pub fn space(&self) -> &Space {
        match &self.stage {
            Stage::Alone(member) => member.space(),
            Stage::Racing(_) => &self.solution,
        }
    }

    /// The work of all searches together.
    pub fn statistics(&self) -> Statistics {
        match &self.stage {
            Stage::Alone(member) => self.earlier.plus(member.statistics()),
            Stage::Racing(race) => {
                let shared = lock(&race.shared);
                shared
                    .statistics
                    .iter()
                    .fold(self.earlier, |all, &it| all.plus(it))
            }
        }
    }
}
