//! The loop: propagate, and then learn from a conflict or decide.

use super::Learner;
use super::analyze::Analysed;
use super::propagate::{Conflict, Halt};
use super::trail::{ASSUMED, Why};
use crate::engine::{Decision, Lit, Space, Stop};
use crate::int::{IntStore, IntVar, lemmas};

/// How a call ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    /// There is a [solution](Learner::solution).
    Solved,
    /// There is none with the assumptions at these positions.
    Refuted(Vec<usize>),
    /// The budget is spent, or a stop was requested. The same call carries on.
    Paused,
}

impl Learner {
    /// Looks for a solution in which `assumptions` hold, for about `budget` units of [work](Self::work).
    pub fn solve(&mut self, assumptions: &[Decision], budget: u64, stop: &Stop) -> Finding {
        if self.assumptions != assumptions {
            self.backtrack(0);
            self.schedule.start_again(self.statistics.solutions > 0);
            assumptions.clone_into(&mut self.assumptions);
            self.order.is_frozen = false;
        }
        let (limit, runs) = (self.work.saturating_add(budget), self.space.propagations());
        let finding = self.search(limit, stop);
        self.statistics.propagations += self.space.propagations() - runs;
        finding
    }

    fn search(&mut self, limit: u64, stop: &Stop) -> Finding {
        while !self.is_refuted {
            let propagated = self.propagate(stop);
            match (propagated, self.brancher.trial.take()) {
                (Err(Halt::Stopped), _) => return Finding::Paused,
                // What was only tried is not worth a clause, nor the jump back.
                (Err(_), Some(tried)) => {
                    self.backtrack(self.trail.level() - 1);
                    self.decide(!tried);
                }
                (Err(Halt::Conflict(conflict)), None) => {
                    if let Some(core) = self.resolve(conflict) {
                        return self.refutation(core);
                    }
                }
                _ if self.trail.level() == 0 => {
                    self.tidy_root();
                    if let Err(core) = self.assume() {
                        return self.refutation(core);
                    }
                }
                _ if self.schedule.ends_run() => {
                    self.statistics.restarts += 1;
                    self.backtrack(ASSUMED);
                    self.order.is_frozen = self.schedule.interrupts_activity();
                }
                _ if self.work >= limit => return Finding::Paused,
                _ => match self.choose() {
                    Some(literal) => self.decide(literal),
                    None => {
                        self.remember_solution();
                        return Finding::Solved;
                    }
                },
            }
        }
        Finding::Refuted(Vec::new())
    }

    pub(super) fn decide(&mut self, literal: Lit) {
        debug_assert!(self.trail.is_open(literal));
        self.open_level();
        self.trail.assign(literal, Why::Decision);
        self.statistics.nodes += 1;
        let depth = self.trail.level() - ASSUMED;
        self.statistics.peak_depth = self.statistics.peak_depth.max(depth);
    }

    /// Learns from a conflict, or gives the core if it rests on the assumptions alone.
    fn resolve(&mut self, conflict: Conflict) -> Option<Vec<Lit>> {
        self.statistics.nodes += 1;
        self.statistics.failures += 1;
        match self.analyze(conflict) {
            Analysed::Core(core) => return Some(core),
            Analysed::Learned => self.schedule.count_conflict(),
        }
        if (self.schedule).is_due_to_reduce(self.clauses.learned, self.clauses.learned_size) {
            self.wants_reduction = true;
            self.backtrack(0);
        }
        None
    }

    /// Opens the level of the assumptions, or gives those that contradict each other outright.
    fn assume(&mut self) -> Result<(), Vec<Lit>> {
        let literals = self.assumed_literals();
        self.open_level();
        for literal in literals {
            if self.trail.is_open(literal) {
                self.trail.assign(literal, Why::Decision);
            } else if self.trail.is_false(literal) {
                let is_assumed = self.trail.level_of(literal) == ASSUMED;
                return Err([literal]
                    .into_iter()
                    .chain(is_assumed.then_some(!literal))
                    .collect());
            }
        }
        Ok(())
    }

    fn assumed_literals(&mut self) -> Vec<Lit> {
        let positions = 0..self.assumptions.len();
        positions
            .map(|at| self.literal(self.assumptions[at]))
            .collect()
    }

    fn refutation(&mut self, mut core: Vec<Lit>) -> Finding {
        self.backtrack(0);
        self.is_refuted |= core.is_empty();
        self.recheck_clause(&Vec::from_iter(core.iter().map(|&literal| !literal)));
        core.sort_unstable();
        let mut is_named = vec![false; core.len()];
        let literals = self.assumed_literals();
        let positions = (0..literals.len()).filter(|&at| {
            let place = core.binary_search(&literals[at]);
            place.is_ok_and(|place| !std::mem::replace(&mut is_named[place], true))
        });
        Finding::Refuted(positions.collect())
    }

    /// Deletes clauses if that is due, and then the literals that were made for them.
    pub(super) fn tidy_root(&mut self) {
        if !std::mem::take(&mut self.wants_reduction) {
            return;
        }
        let is_used = self
            .clauses
            .reduce(&self.trail, self.statistics.failures as u32);
        if let Some(provenance) = &mut self.provenance {
            provenance.follow_reduction(&self.clauses, &self.trail);
        }
        let lazy = self.atoms.first_lazy..is_used.len();
        let unused: Vec<_> = lazy
            .filter(|&it| !is_used[it] && self.trail.is_open(Lit::of(it)))
            .collect();
        unused
            .iter()
            .for_each(|&variable| self.order.retire(variable));
        self.atoms.collect(&unused);
    }

    /// From now on, one of `decisions` holds.
    pub fn require(&mut self, decisions: &[Decision]) {
        self.backtrack(0);
        let mut clause: Vec<_> = decisions.iter().map(|&it| self.literal(it)).collect();
        self.add_clause(&mut clause);
    }

    /// Adds a clause at the root.
    pub(super) fn add_clause(&mut self, clause: &mut Vec<Lit>) {
        self.admit_clause(clause);
        clause.sort_unstable();
        clause.dedup();
        let is_trivial = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_trivial || clause.iter().any(|&it| self.trail.is_true(it)) {
            return;
        }
        clause.retain(|&it| self.trail.is_open(it));
        match clause[..] {
            [] => self.is_refuted = true,
            [only] => self.trail.assign(only, Why::Decision),
            _ => _ = self.clauses.add(clause, None, 0),
        }
    }

    /// Has later searches lean towards the solution at hand.
    pub(super) fn remember_solution(&mut self) {
        self.statistics.solutions += 1;
        self.tell_detached();
        for variable in 0..self.trail.assignments.len() {
            if !self.trail.is_open(Lit::of(variable)) {
                self.order.remember(self.trail.true_literal(variable));
            }
        }
        self.brancher.experience.remember(&self.space);
    }

    /// The solution that was just found. It has the variables of the space that was given, and more.
    pub fn solution(&self) -> Space {
        let mut solution = self.space.clone();
        // What is still open is in no constraint.
        for var in solution.variables() {
            while !solution.is_determined(var) && solution.failure().is_none() {
                let decision = solution.domain(var).split(&solution, var, None);
                solution.commit(decision);
            }
        }
        self.recheck_solution(&solution);
        solution
    }

    /// Whether an [optional](super::Setup::optional) Boolean is true in the solution that was just found.
    pub fn is_true(&self, boolean: IntVar) -> bool {
        self.space.min(boolean) == 1
    }

    /// Adds what follows from constraints on the same long sum, which no propagation would find.
    /// The `original` is the space that the learner was made of.
    pub fn compare_sums(&mut self, original: &Space) {
        self.backtrack(0);
        let clauses = [original, &self.space].map(lemmas::shared_sums);
        clauses
            .iter()
            .flatten()
            .for_each(|clause| self.require(clause));
    }

    /// Literals propagated and filters run so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Has `decision` tried before any other, or no longer any.
    pub fn wish(&mut self, decision: Option<Decision>) {
        self.brancher.wish = decision;
    }
}
