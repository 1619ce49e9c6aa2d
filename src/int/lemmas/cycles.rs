//! Refutes a cycle of inequalities at once.
//!
//! `x < y` and `y < x` move each other's bounds by one step a round, which over wide domains takes
//! billions of rounds. When the same few variables keep changing, the inequalities that change them
//! are added up so that those variables cancel (Fourier–Motzkin elimination). What is left holds in
//! every solution; if it cannot hold now, it is posted as a lemma, and fails in one step.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::Lemma;
use super::differences::Stretch;
use super::inequality::Inequality;
use crate::engine::{PropagatorId, Run, Space, Store, Tracer, Var};
use crate::int::IntStore;

/// This many runs without a failure are suspicious.
const PATIENCE: u64 = 1024;
/// A variable that changes this often within one look is taken to go round.
const ROUNDS: usize = 3;
/// Plain propagation gets through narrower domains soon enough.
const NARROWEST: u64 = 4096;
const LONGEST_LOOK: u64 = 1 << 16;
const MOST_INEQUALITIES: usize = 4096;

/// Looks at the changes of a long propagation, ever less often and for ever longer.
#[derive(Clone, Default)]
pub(crate) struct Watch {
    calm_runs: u64,
    fruitless_looks: u32,
    is_impatient: bool,
    changes: Vec<(PropagatorId, Var)>,
}

impl Watch {
    /// One that goes on looking often, for a search that pays for each step with memory.
    pub fn impatient() -> Self {
        Self {
            is_impatient: true,
            ..Self::default()
        }
    }

    fn patience(&self) -> u64 {
        PATIENCE
            << self
                .fruitless_looks
                .min(if self.is_impatient { 8 } else { 14 })
    }

    /// Notes that a propagation has ended.
    #[inline]
    pub fn calm_down(&mut self) {
        self.calm_runs = 0;
        self.changes.clear();
    }

    /// Whether it is time to ask for a [`lemma`](Self::lemma).
    #[inline]
    pub fn sees_circles(&mut self, run: Run<'_>) -> bool {
        if run.result().is_err() {
            self.calm_down();
            return false;
        }
        self.observe(run.propagator(), run.narrowed())
    }

    /// As [`sees_circles`](Self::sees_circles), for a run that has not failed.
    #[inline(always)]
    pub fn observe(&mut self, id: PropagatorId, narrowed: impl Iterator<Item = Var>) -> bool {
        self.calm_runs += 1;
        if self.calm_runs < self.patience() {
            return false;
        }
        self.changes.extend(narrowed.map(|var| (id, var)));
        self.is_due()
    }

    fn is_due(&self) -> bool {
        self.calm_runs >= self.patience() + (self.patience() / 2).min(LONGEST_LOOK)
    }

    /// A lemma that fails `space`, if a look is complete and yields one.
    pub fn lemma(&mut self, space: &Space) -> Option<Lemma> {
        if !self.is_due() {
            return None;
        }
        self.calm_runs = 0;
        let lemma = refute(space, &std::mem::take(&mut self.changes));
        self.fruitless_looks += u32::from(lemma.is_none());
        lemma
    }
}

impl Tracer for Watch {
    fn after(&mut self, run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        if self.sees_circles(run) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// Propagates, and looks for a cycle only after ever longer stretches of runs. A lemma may fail the
/// space, so this is not for a search whose nodes are to be replayed.
///
/// It leaves a space with no huge domain alone, so that its counts are those of plain search.
pub(crate) fn propagate_past_cycles(space: &mut Space, stop: &crate::engine::Stop) {
    use crate::engine::SpaceStatus::Interrupted;
    const HUGE: u64 = 1 << 30;
    const FIRST_STRETCH: u64 = 1 << 20;

    if space
        .variables()
        .filter_map(|var| space.as_int(var))
        .all(|x| space.size(x) < HUGE)
    {
        return;
    }
    let (mut watch, mut stretch) = (Watch::default(), FIRST_STRETCH);
    while space.status_traced(stop, &mut Stretch(stretch)) == Interrupted
        && space.status_traced(stop, &mut watch) == Interrupted
        && !stop.is_requested()
    {
        if let Some(lemma) = watch.lemma(space) {
            space.post(lemma.constraint, crate::source::Origin::ROOT);
        }
        stretch = stretch.saturating_mul(2);
    }
}

fn refute(space: &Space, changes: &[(PropagatorId, Var)]) -> Option<Lemma> {
    let mut counts = FxHashMap::<_, usize>::default();
    changes
        .iter()
        .for_each(|change| *counts.entry(change.1).or_default() += 1);
    let goes_round = |var: &Var| counts[var] >= ROUNDS;
    let mut moving: Vec<_> = counts
        .keys()
        .copied()
        .filter(goes_round)
        .filter_map(|var| space.as_int(var))
        .collect();
    moving.sort_unstable();
    moving.iter().find(|&&x| space.size(x) >= NARROWEST)?;
    let mut ids: Vec<_> = changes
        .iter()
        .filter(|change| goes_round(&change.1))
        .map(|change| change.0)
        .collect();
    ids.sort_unstable();
    ids.dedup();

    let mut system: Vec<_> = ids
        .into_iter()
        .flat_map(|id| Inequality::all_of(space, id))
        .collect();
    for x in moving {
        let (with, mut rest): (Vec<_>, Vec<_>) = system
            .into_iter()
            .partition(|it: &Inequality| it.terms.contains_key(&x));
        let (upper, lower): (Vec<_>, Vec<_>) = with.into_iter().partition(|it| it.terms[&x] > 0);
        let pairs = upper
            .iter()
            .flat_map(|upper| lower.iter().map(move |lower| (upper, lower)));
        for sum in pairs
            .take(MOST_INEQUALITIES)
            .filter_map(|(upper, lower)| upper.cancel(lower, x))
        {
            if sum.is_violated(space) {
                return Some(sum.into());
            }
            if !sum.terms.is_empty() && rest.len() < MOST_INEQUALITIES {
                rest.push(sum);
            }
        }
        system = rest;
    }
    None
}
