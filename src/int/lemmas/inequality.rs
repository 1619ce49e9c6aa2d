//! Inequalities that can be added up, and that know where they came from.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Lemma;
use crate::engine::{
    Cost, Decision, Explained, Failed, Filtered, Names, Parameters, Propagator, PropagatorId,
    Reason, Relation, Space, Status, Store, Wake,
};
use crate::int::{Comparison, Control, Formula, IntStore, IntVar, Linear, Literal};

/// If all `conditions` are true, `Σ coefficient · var ≤ bound`.
#[derive(Clone)]
pub(super) struct Inequality {
    pub terms: BTreeMap<IntVar, i128>,
    pub bound: i128,
    conditions: Vec<Literal>,
    premises: Vec<PropagatorId>,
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
    /// Those that a propagator imposes in the present domains.
    pub fn all_of(space: &Space, id: PropagatorId) -> impl Iterator<Item = Self> {
        let is_on = |it: &Self| {
            it.conditions
                .iter()
                .all(|&it| space.truth(it) == Some(true))
        };
        Self::conditional(space, id).filter(is_on)
    }

    /// Those that a propagator imposes now, or may come to.
    pub fn conditional(space: &Space, id: PropagatorId) -> impl Iterator<Item = Self> + use<> {
        let (mut formula, mut guards) = (space.meaning::<Formula>(id), Vec::new());
        while let Some(Formula::Reified(inner, Control::If(guard))) = &formula
            && !matches!(**inner, Formula::Linear(_))
        {
            guards.push(*guard);
            formula = Some(Formula::clone(inner));
        }
        (formula.into_iter().flat_map(|it| it.inequalities())).map(move |(guard, linear)| {
            let mut terms = BTreeMap::new();
            for term in linear.terms {
                *terms.entry(term.var).or_default() += i128::from(term.coefficient);
            }
            terms.retain(|_, coefficient| *coefficient != 0);
            Self {
                terms,
                bound: linear.constant,
                conditions: guards.iter().copied().chain(guard).collect(),
                premises: vec![id],
            }
        })
    }

    /// The sum of multiples of both in which `x` cancels, unless its numbers are too large.
    pub fn cancel(&self, lower: &Self, x: IntVar) -> Option<Self> {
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

    /// One of these must hold, if it has at most one term.
    pub fn clause(&self) -> Vec<Decision> {
        let is_off = |it: &Literal| Decision::new(it.var, Relation::NotEqual, it.positive.into());
        let bound = self.terms.first_key_value().map(|(&x, &coefficient)| {
            let steps = self.bound.div_euclid(coefficient.abs());
            let steps = steps.clamp((-i64::MAX).into(), i64::MAX.into()) as i64;
            match coefficient > 0 {
                true => Decision::new(x, Relation::AtMost, steps),
                false => Decision::new(x, Relation::AtLeast, -steps),
            }
        });
        self.conditions.iter().map(is_off).chain(bound).collect()
    }

    pub fn is_violated(&self, store: &Store) -> bool {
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

impl From<Inequality> for Lemma {
    fn from(inequality: Inequality) -> Self {
        Self {
            premises: inequality.premises.clone(),
            constraint: Arc::new(inequality),
        }
    }
}

/// It only checks, and narrows nothing.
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

    fn explain(&self, because: &mut Reason) -> Explained {
        (self.conditions.iter()).for_each(|&literal| because.is_true(literal));
        let terms = self.terms.iter().map(|(&x, &coefficient)| (coefficient, x));
        crate::int::linear::exceeds(because, terms, self.bound)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let terms = self
            .terms
            .iter()
            .map(|(&x, &coefficient)| (coefficient as i64, x));
        Linear::new(terms, Comparison::AtMost, self.bound).describe(names)
    }
}
