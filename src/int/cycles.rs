//! Refutes a cycle of inequalities at once.
//!
//! `x < y` and `y < x` move each other's bounds by one step a round, which over wide domains takes
//! billions of rounds. When the same few variables keep changing, the inequalities that change them
//! are added up so that those variables cancel (Fourier–Motzkin elimination). What is left holds in
//! every solution; if it cannot hold now, it is posted as a *lemma*, and fails in one step.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Comparison, Control, Formula, IntStore, IntVar, Linear, Literal};
use crate::engine::{
    Constraint, Cost, Failed, Filtered, Life, Names, Parameters, Propagator, PropagatorId, Run,
    Space, Status, Store, Tracer, Var, Wake,
};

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
    changes: Vec<(PropagatorId, Var)>,
}

/// A constraint that is implied by some propagators.
pub(crate) struct Lemma {
    pub constraint: Constraint,
    pub premises: Vec<PropagatorId>,
}

impl Watch {
    fn patience(&self) -> u64 {
        PATIENCE << self.fruitless_looks.min(14)
    }

    /// Whether it is time to ask for a [`lemma`](Self::lemma).
    #[inline]
    pub fn sees_circles(&mut self, run: Run<'_>) -> bool {
        if run.result().is_err() {
            self.calm_runs = 0;
            self.changes.clear();
            return false;
        }
        self.calm_runs += 1;
        if self.calm_runs < self.patience() {
            return false;
        }
        self.changes
            .extend(run.narrowed().map(|var| (run.propagator(), var)));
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

/// Propagates at full speed, and looks for a cycle only now and then. The moment at which one fails
/// the space depends on the clock, so this is not for a search whose nodes are to be replayed.
///
/// It leaves a space with no huge domain alone, so that its counts never depend on the clock.
#[cfg(feature = "cli")]
pub(crate) fn propagate(space: &mut Space, stop: &crate::engine::Stop) {
    use crate::engine::SpaceStatus::Interrupted;
    const HUGE: u64 = 1 << 30;
    if space
        .variables()
        .filter_map(|var| space.as_int(var))
        .all(|x| space.size(x) < HUGE)
    {
        return;
    }
    let (mut watch, mut stretch) = (Watch::default(), std::time::Duration::from_millis(100));
    while space.status_until(&stop.after(stretch)) == Interrupted
        && space.status_traced(stop, &mut watch) == Interrupted
        && !stop.is_requested()
    {
        if let Some(lemma) = watch.lemma(space) {
            space.post(lemma.constraint, crate::source::Origin::ROOT);
        }
        stretch = stretch.saturating_mul(2);
    }
}

/// If all `conditions` are true, `Σ coefficient · var ≤ bound`.
#[derive(Clone)]
struct Inequality {
    terms: BTreeMap<IntVar, i128>,
    bound: i128,
    conditions: Vec<Literal>,
    premises: Vec<PropagatorId>,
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

    let mut system = Vec::new();
    for id in ids {
        let start = Inequality {
            terms: BTreeMap::new(),
            bound: 0,
            conditions: Vec::new(),
            premises: vec![id],
        };
        system.extend(
            space
                .meaning(id)
                .into_iter()
                .flat_map(|formula| inequalities(space, formula, start.clone())),
        );
    }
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
                return Some(Lemma {
                    premises: sum.premises.clone(),
                    constraint: Arc::new(sum),
                });
            }
            if !sum.terms.is_empty() && rest.len() < MOST_INEQUALITIES {
                rest.push(sum);
            }
        }
        system = rest;
    }
    None
}

/// What follows from two constraints on the same long sum. Given `total = sum(x)`, a compiler turns
/// `total < 7` into `sum(x) < 7`, and propagation cannot see what that says of `total`.
pub(crate) fn shared_sums(space: &Space) -> Vec<Lemma> {
    const SHORTEST: usize = 4;
    const MOST_PARTNERS: usize = 8;
    let mut all = Vec::new();
    for id in space
        .propagator_ids()
        .filter(|&id| space.life(id) == Life::Active)
    {
        let start = Inequality {
            terms: BTreeMap::new(),
            bound: 0,
            conditions: Vec::new(),
            premises: vec![id],
        };
        let found = space
            .meaning(id)
            .into_iter()
            .flat_map(|formula| inequalities(space, formula, start.clone()));
        all.extend(found.filter(|it| it.terms.len() >= SHORTEST));
    }
    // Hashes add up, so that of a sum without one of its terms is got by subtracting.
    let hash = |x: &IntVar| fastrand::Rng::with_seed(x.var().index() as u64).u64(..);
    let whole = |it: &Inequality| it.terms.keys().map(hash).fold(0, u64::wrapping_add);
    let mut by_hash = FxHashMap::<_, Vec<_>>::default();
    all.iter()
        .for_each(|it| by_hash.entry(whole(it)).or_default().push(it));
    let mut lemmas = Vec::new();
    for longer in &all {
        let own = whole(longer);
        let keys = longer
            .terms
            .keys()
            .map(|x| own.wrapping_sub(hash(x)))
            .chain([own]);
        for shorter in keys
            .filter_map(|key| by_hash.get(&key))
            .flat_map(|found| found.iter().take(MOST_PARTNERS))
        {
            let Some((&x, &coefficient)) = shorter.terms.first_key_value() else {
                continue;
            };
            let sum = match longer
                .terms
                .get(&x)
                .map(|other| (other.signum(), coefficient.signum()))
            {
                Some((1, -1)) => longer.cancel(shorter, x),
                Some((-1, 1)) => shorter.cancel(longer, x),
                _ => None,
            };
            let useful =
                sum.filter(|sum| sum.terms.len() == 1 || sum.terms.is_empty() && sum.bound < 0);
            lemmas.extend(useful.map(|sum| Lemma {
                premises: sum.premises.clone(),
                constraint: Arc::new(sum),
            }));
        }
    }
    lemmas
}

/// The inequalities that `formula` imposes in `space`, each with the conditions of `start`.
fn inequalities(space: &Space, formula: Formula, mut start: Inequality) -> Vec<Inequality> {
    let at_most = |linear: &Linear, sign: i128, slack: i128| {
        let mut inequality = Inequality {
            bound: sign * linear.constant - slack,
            ..start.clone()
        };
        for term in &linear.terms {
            *inequality.terms.entry(term.var).or_default() += sign * i128::from(term.coefficient);
        }
        inequality.terms.retain(|_, coefficient| *coefficient != 0);
        inequality
    };
    let below = |x, y| at_most(&Linear::new([(1, x), (-1, y)], Comparison::AtMost, 0), 1, 0);
    match formula {
        Formula::Linear(linear) => match linear.comparison {
            Comparison::AtMost => vec![at_most(&linear, 1, 0)],
            Comparison::Equal => vec![at_most(&linear, 1, 0), at_most(&linear, -1, 0)],
            Comparison::NotEqual => Vec::new(),
        },
        Formula::Maximum(greatest, others) => others.iter().map(|&x| below(x, greatest)).collect(),
        Formula::Minimum(least, others) => others.iter().map(|&x| below(least, x)).collect(),
        Formula::Reified(inner, control) => match (space.truth(control.literal()), control, *inner)
        {
            (Some(true), _, inner) => {
                start.conditions.push(control.literal());
                inequalities(space, inner, start)
            }
            (Some(false), Control::Iff(literal), Formula::Linear(linear)) => {
                let mut opposite = match linear.comparison {
                    Comparison::AtMost => vec![at_most(&linear, -1, 1)],
                    Comparison::NotEqual => vec![at_most(&linear, 1, 0), at_most(&linear, -1, 0)],
                    Comparison::Equal => Vec::new(),
                };
                opposite
                    .iter_mut()
                    .for_each(|it| it.conditions.push(!literal));
                opposite
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

fn common_divisor(a: i128, b: i128) -> i128 {
    if b == 0 {
        a.abs()
    } else {
        common_divisor(b, a % b)
    }
}

fn union<T: Ord + Copy>(a: &[T], b: &[T]) -> Vec<T> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

impl Inequality {
    /// The sum of multiples of both in which `x` cancels, unless its numbers are too large.
    fn cancel(&self, lower: &Self, x: IntVar) -> Option<Self> {
        let (mut terms, mut bound) = (BTreeMap::<_, i128>::new(), 0_i128);
        for (part, factor) in [(self, -lower.terms[&x]), (lower, self.terms[&x])] {
            bound = bound.checked_add(part.bound.checked_mul(factor)?)?;
            for (&var, coefficient) in &part.terms {
                let term = terms.entry(var).or_default();
                *term = term.checked_add(coefficient.checked_mul(factor)?)?;
            }
        }
        terms.retain(|_, coefficient| *coefficient != 0);
        let divisor = terms
            .values()
            .fold(0, |divisor, &coefficient| {
                common_divisor(divisor, coefficient)
            })
            .max(1);
        terms
            .values_mut()
            .for_each(|coefficient| *coefficient /= divisor);
        let is_small = terms
            .values()
            .all(|coefficient| coefficient.abs() < 1 << 40);
        is_small.then(|| Self {
            terms,
            bound: bound.div_euclid(divisor),
            conditions: union(&self.conditions, &lower.conditions),
            premises: union(&self.premises, &lower.premises),
        })
    }

    fn is_violated(&self, store: &Store) -> bool {
        let least = |(&x, &coefficient): (&IntVar, &i128)| {
            coefficient
                * i128::from(if coefficient > 0 {
                    store.min(x)
                } else {
                    store.max(x)
                })
        };
        self.conditions
            .iter()
            .all(|&literal| store.truth(literal) == Some(true))
            && self.terms.iter().map(least).sum::<i128>() > self.bound
    }
}

impl Propagator for Inequality {
    fn name(&self) -> &'static str {
        "cycle"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.conditions
            .iter()
            .for_each(|literal| parameters.add(literal.var, Wake::Fixed));
        self.terms
            .keys()
            .for_each(|&x| parameters.add(x, Wake::Bounds));
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        if self.is_violated(store) {
            return Err(Failed);
        }
        let mut vars = self
            .terms
            .keys()
            .copied()
            .chain(self.conditions.iter().map(|literal| literal.var));
        Ok(Status::entailed_if(vars.all(|x| store.is_fixed(x))))
    }

    fn describe(&self, names: &dyn Names) -> String {
        let terms = self
            .terms
            .iter()
            .map(|(&x, &coefficient)| (coefficient as i64, x));
        Linear::new(terms, Comparison::AtMost, self.bound).describe(names)
    }
}
