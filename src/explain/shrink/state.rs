//! What is known while a core shrinks, and what to try next.

use crate::explain::oracle::{Budget, Presence};
use crate::explain::sets::{has, is_subset, set_of, union, without};

/// Each pass allows a try this many times the work of the pass before.
const GROWTH: Budget = 4;
/// After this many needed members in a row, the rest seem to be needed too.
const DENSE: usize = 4;

pub(super) struct State {
    /// The groups that are left. They are proved to have no solution.
    pub core: Vec<usize>,
    /// The core, less the members that this pass guesses to be needless.
    pub guess: Vec<usize>,
    /// An earlier pass's last guess. It is minimal if it has no solution, and that is being proved.
    pub candidate: Option<Vec<usize>>,
    /// Parts of the core without which it holds. Those of one member are in `presence` instead.
    corrections: Vec<Vec<usize>>,
    /// By group. The core needs those that are always present.
    pub presence: Vec<Presence>,
    /// The members of the guess that it is not known to need.
    open: Vec<usize>,
    /// How many of them to leave out next.
    run_length: usize,
    needed_in_a_row: usize,
    /// The work after which a try is guessed to have no solution.
    pub allowance: Budget,
    /// The work of both threads.
    pub spent: Budget,
}

impl State {
    pub fn new(count: usize, needed: &[usize], allowance: Budget) -> Self {
        let mut state = Self {
            core: (0..count).collect(),
            guess: (0..count).collect(),
            candidate: None,
            corrections: Vec::new(),
            presence: vec![Presence::Varies; count],
            open: Vec::new(),
            run_length: 1,
            needed_in_a_row: 0,
            allowance,
            spent: 0,
        };
        state.add_corrections(needed.iter().map(|&it| vec![it]));
        state
    }

    /// The members that the core is known to need.
    fn needed(&self) -> Vec<usize> {
        let is_needed = |&it: &usize| self.presence[it] == Presence::Always;
        self.core.iter().copied().filter(is_needed).collect()
    }

    pub fn is_minimal(&self) -> bool {
        (self.core.iter()).all(|&it| self.presence[it] == Presence::Always)
    }

    /// The open members to try next, apart from those that the other thread has `taken`.
    ///
    /// They are the last ones. But where all seem to be needed, it is the one in the middle, since
    /// rotation often works in one direction only.
    pub fn next_run(&self, taken: &[usize]) -> Vec<usize> {
        let free = self.open.iter().rev().filter(|&&it| !has(taken, it));
        let is_dense = self.needed_in_a_row >= DENSE && self.open.len() > DENSE;
        let skipped = if is_dense { self.open.len() / 2 } else { 0 };
        set_of(free.copied().skip(skipped).take(self.run_length))
    }

    /// What is left to try of `run`: nothing, if the guess is known to hold without it.
    pub fn still_open(&self, run: &[usize]) -> Vec<usize> {
        let mut run = run.to_vec();
        run.retain(|&it| has(&self.open, it));
        run
    }

    /// A try without `run` has found `core`. Says whether that is of use: the other thread may have
    /// dropped one of its members meanwhile.
    pub fn take_core(&mut self, core: &[usize], run: &[usize]) -> bool {
        let core = union(&self.needed(), core);
        if !is_subset(&core, &self.core) {
            return false;
        }
        (without(&self.core, &core).into_iter()).for_each(|it| self.presence[it] = Presence::Never);
        self.guess.retain(|&it| has(&core, it));
        self.core = core;
        (self.run_length, self.needed_in_a_row) = (2 * run.len(), 0);
        let corrections = std::mem::take(&mut self.corrections);
        self.add_corrections(corrections);
        true
    }

    /// A try without `run` has found solutions, each of which fails one of these sets of members.
    pub fn take_solutions(&mut self, failed: impl IntoIterator<Item = Vec<usize>>, run: &[usize]) {
        self.run_length = (run.len() / 2).max(1);
        self.needed_in_a_row += usize::from(run.len() == 1);
        self.add_corrections(failed);
    }

    /// A try without `run` has found nothing within its allowance.
    pub fn guess_needless(&mut self, run: &[usize]) {
        self.guess = without(&self.guess, run);
        (self.run_length, self.needed_in_a_row) = (2 * run.len(), 0);
        self.review();
    }

    /// The candidate has no solution.
    pub fn take_candidate(&mut self, candidate: Vec<usize>) {
        self.presence.fill(Presence::Never);
        (candidate.iter()).for_each(|&it| self.presence[it] = Presence::Always);
        (self.core, self.guess, self.open) = (candidate.clone(), candidate, Vec::new());
        (self.candidate, self.corrections) = (None, Vec::new());
    }

    /// The candidate has a solution, in which these groups hold.
    pub fn reject_candidate(&mut self, holding: &[usize]) {
        // One that has members outside the core would not be known by its correction.
        let is_apart = |candidate: &[usize]| !is_subset(candidate, &self.core);
        self.candidate
            .take_if(|it| is_apart(it) && is_subset(it, holding));
        self.add_corrections([without(&self.core, holding)]);
    }

    fn add_corrections(&mut self, corrections: impl IntoIterator<Item = Vec<usize>>) {
        for mut correction in corrections {
            correction.retain(|&it| has(&self.core, it));
            // A candidate that misses a correction holds, so its guesses were too hasty.
            let holds =
                |candidate: &mut Vec<_>| is_subset(candidate, &without(&self.core, &correction));
            if self.candidate.take_if(holds).is_some() {
                self.allowance = self.allowance.saturating_mul(2);
            }
            match correction[..] {
                [only] => self.presence[only] = Presence::Always,
                _ => self.corrections.push(correction),
            }
        }
        let presence = &self.presence;
        (self.corrections).retain(|all| all.iter().all(|&it| presence[it] != Presence::Always));
        self.review();
    }

    /// Finds what is open. If nothing is, the pass is over, and the next begins.
    fn review(&mut self) {
        // A guess that is known to hold has gone too far.

        self.guess = union(&self.guess, &self.needed());
        for correction in &self.corrections {
            if !correction.iter().any(|&it| has(&self.guess, it)) {
                self.guess = union(&self.guess, &correction[..correction.len().min(1)]);
            }
        }
        let only_member = |correction: &Vec<usize>| {
            let mut members = correction.iter().filter(|&&it| has(&self.guess, it));
            members.next().copied().filter(|_| members.next().is_none())
        };
        self.open = without(
            &self.guess,
            &set_of(self.corrections.iter().filter_map(only_member)),
        );
        self.open
            .retain(|&it| self.presence[it] == Presence::Varies);
        if self.open.is_empty() && self.guess != self.core {
            let guess = std::mem::replace(&mut self.guess, self.core.clone());
            if self.candidate.is_some() {
                self.allowance = self.allowance.saturating_mul(GROWTH);
            }
            self.candidate.get_or_insert(guess);
            self.run_length = 1;
            self.review();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_candidate_goes_once_the_core_needs_a_member_that_it_lacks() {
        let mut state = State::new(3, &[0, 1], 1);
        state.guess_needless(&[2]);
        assert_eq!(state.candidate, Some(vec![0, 1]));
        state.take_solutions([vec![2]], &[2]);
        assert!(state.candidate.is_none() && state.is_minimal());
    }
}
