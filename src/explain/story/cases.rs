//! Looks for a proof with few cases, each of which can be put in the model's names.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Decision, Life, Names, PropagatorId, Relation, Space, SpaceStatus, Stop, Var};
use crate::explain::oracle::Runs;
use crate::int::{Formula, IntStore};
use crate::learn::{Progress, Prover};
use crate::model::Model;

/// This many variables are tried for each case.
const MOST_TRIED: usize = 24;
/// With more cases than this, nobody reads on.
const MOST_CASES: usize = 100;
/// One side of a case is tried for this many runs of filters.
const TRIAL_RUNS: u64 = 5_000;

/// Whether the model's author has a name for `var`.
pub(super) fn is_named(model: &Model, var: Var) -> bool {
    model.catalog.place(var).is_some() || model.problem.goal.objective() == Some(var)
}

/// The introduced Booleans that stand for a condition on named variables, each with that condition.
pub(super) fn conditions(
    model: &Model,
    names: &dyn Names,
    space: &Space,
) -> FxHashMap<Var, (Decision, PropagatorId)> {
    let mut found = FxHashMap::default();
    let is_plain = |var: Var| is_named(model, var) || model.space().is_determined(var);
    for id in space
        .propagator_ids()
        .filter(|&id| space.life(id) == Life::Active)
    {
        let Some((inner, literal, is_full)) = space.propagator(id).controlled() else {
            continue;
        };
        let is_about_names = || {
            space
                .parameters(id)
                .iter()
                .all(|it| it.0 == literal.var || is_plain(it.0))
        };
        // If it only implies the condition, to make it true must do no more than that.
        let only_helps = |other: PropagatorId| {
            let is_helped = |formula| matches!(formula, Formula::Clause(literals) if literals.iter().all(|it| it.var.var() != literal.var || it.decision() == literal));
            other == id
                || space.life(other) != Life::Active
                || space.meaning(other).is_some_and(is_helped)
        };
        if literal.var.index() < model.space().variables().len()
            && !is_plain(literal.var)
            && is_about_names()
            && (is_full || space.subscribers(literal.var).all(only_helps))
            && inner.describe(names).chars().count() <= 60
        {
            found.entry(literal.var).or_insert((literal, id));
        }
    }
    found
}

pub(super) struct Cases<'a> {
    pub prover: Prover,
    /// The variables that cases can be put in words for, each with the one decision that does.
    pub named: Vec<(Var, Option<Decision>)>,
    /// Those that the members speak of themselves, and not by way of a definition. They go first.
    pub direct: FxHashSet<Var>,
    /// All the others that matter. Cases on those are not shown.
    pub unnamed: Vec<Var>,
    /// The end of each case so far.
    pub failures: Vec<usize>,
    /// How often each variable has been in a failure.
    pub activity: FxHashMap<Var, u64>,
    /// About how many runs of filters it takes to try a decision.
    pub trial_runs: u64,
    pub limit: u64,
    pub stop: &'a Stop,
}

impl Cases<'_> {
    /// The failure that the case at hand ends in, unless that takes too long to find.
    pub fn refute(&mut self, is_shown: bool) -> Option<usize> {
        loop {
            let known = self.prover.inferences.len();
            match self.prover.propagate(None, self.limit, self.stop) {
                Progress::Reached(failure) => {
                    let changed = self.prover.inferences[known..]
                        .iter()
                        .filter_map(|it| it.change.as_ref());
                    changed.for_each(|it| *self.activity.entry(it.0).or_default() += 1);
                    self.failures.push(failure);
                    return Some(failure);
                }
                Progress::Stable if self.failures.len() < MOST_CASES => {}
                _ => return None,
            }
            let named = self.named.clone().into_iter().filter(|_| is_shown);
            let (decision, is_shown) = match self.choose(named) {
                Some(decision) => (decision, true),
                None => (
                    self.choose(self.unnamed.clone().into_iter().map(|it| (it, None)))?,
                    false,
                ),
            };
            self.prover.suppose(decision)?;
            let failure = self.refute(is_shown)?;
            if !self.prover.conclude(failure) {
                return Some(failure);
            }
        }
    }

    /// The decision whose sides come nearest to failing, with the side to suppose.
    fn choose(&mut self, all: impl Iterator<Item = (Var, Option<Decision>)>) -> Option<Decision> {
        let space = self.prover.space();
        let mut open = Vec::from_iter(all.filter(|it| !space.is_determined(it.0)));
        if open.iter().any(|it| self.direct.contains(&it.0)) {
            open.retain(|it| self.direct.contains(&it.0));
        }
        open.sort_by_cached_key(|&(var, _)| {
            let size = space.domain(var).size(space, var).min(1 << 20);
            1024 * size / (1 + self.activity.get(&var).copied().unwrap_or(0))
        });
        // What is left must last for many more cases.
        let affordable = self.limit.saturating_sub(space.propagations()) / (300 * self.trial_runs);
        let tried = open
            .into_iter()
            .take((affordable as usize).clamp(1, MOST_TRIED));
        let decisions = Vec::from_iter(
            tried.flat_map(|(var, own)| own.map_or_else(|| splits(space, var), |it| vec![it])),
        );
        let mut best = None::<((u8, u64), Decision)>;
        for decision in decisions {
            if best.is_some()
                && (self.prover.space().propagations() > self.limit || self.stop.is_requested())
            {
                break;
            }
            let before = self.prover.space().propagations();
            let [own, other] = [decision, decision.negated()].map(|it| self.effect(it));
            self.trial_runs = (3 * self.trial_runs
                + self.prover.space().propagations().saturating_sub(before))
            .div_ceil(4);
            // Only the true side of a condition has words.
            let can_turn = !self.named.contains(&(decision.var, Some(decision)));
            let (rank, decision) = match (own, other) {
                (Err(own), Err(other)) => ((2, u64::MAX - own - other), decision),
                (Err(_), Ok(changes)) => ((1, changes), decision),
                (Ok(changes), Err(_)) if can_turn => ((1, changes), decision.negated()),
                (Ok(changes), Err(_)) => ((0, changes), decision),
                (Ok(own), Ok(other)) => ((0, own * other), decision),
            };
            best = best.filter(|it| it.0 >= rank).or(Some((rank, decision)));
        }
        best.map(|it| it.1)
    }

    /// How many changes `decision` leads to, as an error if it then fails.
    fn effect(&mut self, decision: Decision) -> Result<u64, u64> {
        let stop = self.stop;
        self.prover.trial(|space| {
            let start = space.changes();
            space.commit(decision);
            let status = space.status_traced(stop, &mut Runs(TRIAL_RUNS));
            let changes = space.changes().saturating_sub(start) as u64;
            if status == SpaceStatus::Failed {
                Err(changes)
            } else {
                Ok(changes)
            }
        })
    }
}

/// The decisions on `var` that a person would think of.
fn splits(space: &Space, var: Var) -> Vec<Decision> {
    let Some(x) = space.as_int(var) else {
        return vec![space.domain(var).split(space, var, None)];
    };
    let ((low, high), equal) = (space.bounds(x), |value| {
        Decision::new(var, Relation::Equal, value)
    });
    let half = Decision::new(var, Relation::AtMost, low + (high - low) / 2);
    match space.size(x) {
        2 => vec![equal(low)],
        3 => space
            .ranges(x)
            .flat_map(|it| it.0..=it.1)
            .map(equal)
            .collect(),
        _ => vec![equal(low), equal(high), half],
    }
}
