//! Parallel search by work stealing.
//!
//! Each worker dives on its own. When one is idle, a busy one hands over its oldest open choice,
//! which has the most work below it, with a copy of the space as it was there. The bound on the
//! objective is shared, and a restart starts a new run for everyone.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::dive::{Dive, Event, Observer};
use super::guide::Guide;
use super::{Outcome, Statistics};
use crate::engine::{Decision, Space, Stop};

/// Workers wait while this many solutions have not been collected.
const SOLUTIONS_AHEAD: usize = 256;

struct State {
    found: VecDeque<Space>,
    /// Dives of the present run that nobody has taken.
    waiting: Vec<Dive>,
    /// Dives of the present run that are not finished.
    unfinished: usize,
    idle: usize,
    bound: Option<Decision>,
    /// The total so far. Its count of restarts is the number of the present run.
    statistics: Statistics,
}

struct Shared {
    root: Space,
    state: Mutex<State>,
    changed: Condvar,
    /// Whether a worker is idle with nothing waiting for it.
    is_hungry: AtomicBool,
    /// Counts the new bounds and runs, so that workers see them without taking the lock.
    news: AtomicU64,
    halt: Stop,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, state: &State) {
        self.is_hungry
            .store(state.idle > state.waiting.len(), Ordering::Relaxed);
        self.changed.notify_all();
    }

    fn halt(&self) {
        self.halt.request();
        self.announce(&self.state());
    }

    fn start_run(&self, state: &mut State, guide: &Guide) {
        let mut dive = Dive::new(self.root.clone());
        dive.start(guide, 0, None, 0);
        (state.waiting, state.unfinished) = (vec![dive], 1);
        self.announce(state);
    }
}

/// The workers of one search, and the solutions that they have found.
pub(super) struct Team {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
}

impl Team {
    /// Starts up to `threads` workers on a propagated root, or gives `None` if none would start.
    pub fn start(root: Space, guide: &Guide, threads: usize) -> Option<Self> {
        let state = State {
            found: VecDeque::new(),
            waiting: Vec::new(),
            unfinished: 0,
            idle: 0,
            bound: None,
            statistics: guide.statistics,
        };
        let shared = Arc::new(Shared {
            root,
            state: Mutex::new(state),
            changed: Condvar::new(),
            is_hungry: AtomicBool::new(false),
            news: AtomicU64::new(0),
            halt: Stop::new(),
        });
        shared.start_run(&mut shared.state(), guide);
        let spawn = |_| {
            let mut worker = Worker {
                shared: shared.clone(),
                guide: guide.clone(),
                reported: guide.statistics,
            };
            std::thread::Builder::new()
                .name("search".into())
                .spawn(move || worker.work())
                .ok()
        };
        let workers: Vec<_> = (0..threads).map_while(spawn).collect();
        (!workers.is_empty()).then(|| Self { shared, workers })
    }

    /// Waits for the next solution and puts it in `space`. After a stop, it hands out the solutions
    /// that were found by then.
    pub fn advance(&mut self, stop: &Stop, space: &mut Space) -> Outcome {
        const PATIENCE: Duration = Duration::from_millis(2);
        let shared = &self.shared;
        let mut state = shared.state();
        loop {
            if stop.is_requested() {
                shared.halt.request();
            }
            if state.found.len() >= SOLUTIONS_AHEAD {
                shared.changed.notify_all();
            }
            if let Some(solution) = state.found.pop_front() {
                *space = solution;
                return Outcome::Solution;
            }
            if self.workers.is_empty() {
                return if state.unfinished == 0 {
                    Outcome::Exhausted
                } else {
                    Outcome::Stopped
                };
            }
            if shared.halt.is_requested() {
                drop(state);
                shared.halt();
                for worker in self.workers.drain(..) {
                    worker
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                }
                state = shared.state();
            } else {
                state = shared
                    .changed
                    .wait_timeout(state, PATIENCE)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
            }
        }
    }

    pub fn statistics(&self) -> Statistics {
        self.shared.state().statistics
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.shared.halt();
    }
}

struct Worker {
    shared: Arc<Shared>,
    guide: Guide,
    /// The part of the guide's statistics that is in the shared state.
    reported: Statistics,
}

/// Pauses a dive when another worker needs something from it, and now and then for the statistics.
struct Interrupter<'a> {
    shared: &'a Shared,
    news: u64,
    nodes: u32,
}

impl Observer for Interrupter<'_> {
    #[inline]
    fn wants_pause(&mut self, _node: u32, _space: &Space) -> bool {
        self.nodes += 1;
        self.nodes >= 1024
            || (self.nodes >= 4 && self.shared.is_hungry.load(Ordering::Relaxed))
            || self.shared.news.load(Ordering::Relaxed) != self.news
    }
}

impl Worker {
    fn work(&mut self) {
        let shared = self.shared.clone();
        let mut dive: Option<Dive> = None;
        let mut state = shared.state();
        while state.unfinished > 0 && !shared.halt.is_requested() {
            if state.found.len() >= SOLUTIONS_AHEAD {
                state = shared
                    .changed
                    .wait(state)
                    .unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            dive.take_if(|_| self.guide.statistics.restarts != state.statistics.restarts);
            self.catch_up(&state);
            let Some(mut current) = dive.take().or_else(|| state.waiting.pop()) else {
                state.idle += 1;
                shared.is_hungry.store(true, Ordering::Relaxed);
                state = shared
                    .changed
                    .wait(state)
                    .unwrap_or_else(PoisonError::into_inner);
                state.idle -= 1;
                continue;
            };
            if state.idle > state.waiting.len()
                && let Some(gift) = current.give_away(&self.guide)
            {
                state.waiting.push(gift);
                state.unfinished += 1;
                shared.announce(&state);
            }
            let mut interrupter = Interrupter {
                shared: &shared,
                news: shared.news.load(Ordering::Relaxed),
                nodes: 0,
            };
            drop(state);
            let cutoff = self.guide.cutoff;
            let event = current.run(&mut self.guide, &mut interrupter, &shared.halt, cutoff);
            state = shared.state();
            self.report(&mut state.statistics);
            let is_present_run = state.statistics.restarts == self.guide.statistics.restarts;
            dive = (is_present_run && self.carries_on(event, &mut current, &mut state))
                .then_some(current);
        }
    }

    fn catch_up(&mut self, state: &State) {
        self.guide.bound = state.bound;
        while self.guide.statistics.restarts < state.statistics.restarts {
            self.guide.count_restart();
        }
    }

    fn report(&mut self, total: &mut Statistics) {
        let (now, before) = (self.guide.statistics, self.reported);
        total.nodes += now.nodes - before.nodes;
        total.failures += now.failures - before.failures;
        total.propagations += now.propagations - before.propagations;
        total.peak_depth = total.peak_depth.max(now.peak_depth);
        self.reported = now;
    }

    /// Acts on an event of the present run, and says whether the dive has more to do.
    fn carries_on(&mut self, event: Event, dive: &mut Dive, state: &mut State) -> bool {
        match event {
            Event::Solution => {
                self.hand_in(dive.space.clone(), state);
                dive.leave_solution(&self.guide);
            }
            Event::Cutoff if state.statistics.solutions > 0 && state.bound.is_none() => {
                self.guide.cutoff = u64::MAX
            }
            Event::Cutoff => {
                state.statistics.restarts += 1;
                self.catch_up(state);
                self.shared.news.fetch_add(1, Ordering::Relaxed);
                self.shared.start_run(state, &self.guide);
                return false;
            }
            Event::Exhausted => {
                state.unfinished -= 1;
                return false;
            }
            Event::Stopped | Event::Paused => {}
        }
        true
    }

    /// Passes a solution on, unless another worker has found as good a one meanwhile.
    fn hand_in(&self, mut solution: Space, state: &mut State) {
        state
            .bound
            .into_iter()
            .for_each(|bound| solution.commit(bound));
        if solution.failure().is_some() {
            return;
        }
        state.statistics.solutions += 1;
        if self.guide.bound.is_some() {
            state.bound = self.guide.bound;
            self.shared.news.fetch_add(1, Ordering::Relaxed);
        }
        state.found.push_back(solution);
        // The collector looks by itself every moment, so a flood of solutions need not wake it.
        if state.statistics.solutions == 1 || state.found.len() >= SOLUTIONS_AHEAD / 2 {
            self.shared.changed.notify_all();
        }
    }
}

/// When one worker leaves, the search is over: it is done, it was stopped, or a filter panicked.
impl Drop for Worker {
    fn drop(&mut self) {
        self.shared.halt();
    }
}
