//! From a set of groups that has no solution to a minimal one, by deletion.
//!
//! A run of members is left out. If the rest has no solution, its core takes over, which drops the run
//! and whatever else the proof did not use. If it has a solution that fails just one member, that one is
//! *needed*, and rotating the solution may show others to be. Runs double after a success and halve
//! after a setback.
//!
//! Solutions tend to come quickly and proofs slowly. So a try that is still open after a while is put
//! off, and *guessed* to have no solution, and deletion goes on from there. A pass thus ends in a
//! *candidate*, each of whose members is needed if it has no solution at all. One proof then does the
//! work of many. While one thread is at that, the other makes further passes with more patience.

mod state;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::state::State;
use super::By;
use super::decide::{EASY, side_by_side};
use super::oracle::{Aim, Answer, Budget, Groups, Oracle};
use super::sets::{is_subset, without};
use super::system::System;
use crate::engine::Stop;
use crate::source::Diagnostic;

/// How much work a thread does before it looks at what the other has found.
const SLICE: Budget = EASY / 3;

/// What both threads see.
struct Shared {
    state: State,
    /// The run that each is trying to do without.
    runs: [Vec<usize>; 2],
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One thread's part. The second one proves the candidate, whenever there is one.
struct Worker {
    number: usize,
    oracle: Oracle,
    /// For a candidate that the other oracle cannot take, or that the other thread is at as well.
    single: Oracle,
    /// The subset of its try, and the work that has gone into that.
    subset: Vec<usize>,
    spent: Budget,
}

pub(super) struct Shrinking {
    pub groups: Groups,
    shared: Mutex<Shared>,
    workers: [Worker; 2],
}

impl Shrinking {
    /// All the `groups` together have no solution, and need the `needed`. Proving that took about `price`.
    pub fn new(system: &Arc<System>, groups: Groups, needed: &[usize], price: Budget) -> Self {
        // Where only propagation counts, nothing is worth a guess.
        let allowance = match system.by {
            By::Search => (2 * price).clamp(SLICE, EASY),
            By::Propagation => Budget::MAX,
        };
        let worker = |number| Worker {
            number,
            oracle: Oracle::new(system, groups.clone(), Aim::Cores),
            single: Oracle::new(system, groups.clone(), Aim::Single),
            subset: Vec::new(),
            spent: 0,
        };
        Self {
            workers: [0, 1].map(worker),
            shared: Mutex::new(Shared {
                state: State::new(groups.len(), needed, allowance),
                runs: Default::default(),
            }),
            groups,
        }
    }

    /// The groups that are left.
    pub fn core(&self) -> Vec<usize> {
        lock(&self.shared).state.core.clone()
    }

    pub fn is_minimal(&self) -> bool {
        lock(&self.shared).state.is_minimal()
    }

    /// The work that has been done.
    pub fn spent(&self) -> Budget {
        lock(&self.shared).state.spent
    }

    /// Shrinks until the core is minimal, `budget` is spent or `stop` is requested. Asking again carries
    /// on. `progress` is shown smaller cores.
    ///
    /// The second thread joins in only once the work is not trivial, so a small model always gives the
    /// same conflict.
    pub fn run(
        &mut self,
        budget: Budget,
        stop: &Stop,
        progress: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Diagnostic> {
        let limit = self.spent().saturating_add(budget);
        self.workers[0].work(&self.shared, limit.min(EASY), stop, progress)?;
        if self.spent() >= limit || self.is_minimal() || stop.is_requested() {
            return Ok(());
        }
        let (over, [first, second]) = (stop.child(), &mut self.workers);
        let work = |worker: &mut Worker, progress: &mut dyn FnMut(&[usize])| {
            let result = worker.work(&self.shared, limit, &over, progress);
            over.request();
            result
        };
        side_by_side(
            || work(first, progress),
            || work(second, &mut |_| {}),
            Result::and,
        )
    }
}

impl Worker {
    /// Works until the shared count of work has reached `limit`, or the core is minimal.
    fn work(
        &mut self,
        shared: &Mutex<Shared>,
        limit: Budget,
        stop: &Stop,
        progress: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Diagnostic> {
        let mut shown = lock(shared).state.core.len();
        loop {
            let mut guard = lock(shared);
            let Shared { state, runs } = &mut *guard;
            if state.is_minimal() || state.spent >= limit || stop.is_requested() {
                return Ok(());
            }
            let (core, candidate) = (state.core.clone(), state.candidate.clone());
            let is_prover = self.number == 1;
            let run = match state.still_open(&runs[self.number]) {
                _ if is_prover && candidate.is_some() => Vec::new(),
                run if run.is_empty() => state.next_run(&runs[1 - self.number]),
                run => run,
            };
            runs[self.number].clone_from(&run);
            let subset = without(&state.guess, &run);
            (state.presence.iter().enumerate()).for_each(|(at, &it)| self.oracle.settle(at, it));
            drop(guard);
            if core.len() < std::mem::replace(&mut shown, core.len()) {
                progress(&core);
            }
            match candidate {
                Some(candidate) if is_prover => {
                    let is_apart = !is_subset(&candidate, &core);
                    self.prove(candidate, is_apart, shared, stop)?;
                }
                Some(candidate) if candidate == subset => self.prove(subset, true, shared, stop)?,
                _ if run.is_empty() => std::thread::sleep(std::time::Duration::from_micros(500)),
                _ => self.try_without(&run, subset, &core, shared, stop)?,
            }
        }
    }

    /// Gives the proof of the candidate one slice of work.
    fn prove(
        &mut self,
        candidate: Vec<usize>,
        is_apart: bool,
        shared: &Mutex<Shared>,
        stop: &Stop,
    ) -> Result<(), Diagnostic> {
        let prover = if is_apart {
            &mut self.single
        } else {
            &mut self.oracle
        };
        let before = prover.spent();
        let answer = prover.check(&candidate, SLICE, stop)?;
        let state = &mut lock(shared).state;
        state.spent += prover.spent() - before;
        match answer {
            Answer::Core(_) if state.candidate.as_ref() == Some(&candidate) => {
                state.take_candidate(candidate)
            }
            Answer::Core(_) => {}
            Answer::Holds(holding, _) => state.reject_candidate(&holding),
            Answer::NotYet => {}
        }
        Ok(())
    }

    /// Gives the try of `subset`, which is the guess without `run`, one slice of work.
    fn try_without(
        &mut self,
        run: &[usize],
        subset: Vec<usize>,
        core: &[usize],
        shared: &Mutex<Shared>,
        stop: &Stop,
    ) -> Result<(), Diagnostic> {
        if subset != self.subset {
            (self.subset, self.spent) = (subset, 0);
        }
        let before = self.oracle.spent();
        let answer = self.oracle.check(&self.subset, SLICE, stop)?;
        let mut failed = Vec::new();
        if let Answer::Holds(holding, _) = &answer {
            failed.push(without(core, holding));
            if let [only] = failed[0][..] {
                failed.extend(
                    self.oracle
                        .rotate(core, only, stop)
                        .into_iter()
                        .map(|it| vec![it]),
                );
            }
        }
        let mut guard = lock(shared);
        let Shared { state, runs } = &mut *guard;
        self.spent += self.oracle.spent() - before;
        state.spent += self.oracle.spent() - before;
        let is_current = self.subset == without(&state.guess, run);
        match answer {
            Answer::Holds(..) => state.take_solutions(failed, run),
            Answer::Core(core) if state.take_core(&core, run) => {}
            Answer::NotYet if self.spent >= state.allowance && is_current => {
                state.guess_needless(run)
            }
            _ => return Ok(()),
        }
        runs[self.number].clear();
        self.spent = 0;
        Ok(())
    }
}
