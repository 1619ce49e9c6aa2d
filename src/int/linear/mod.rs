//! Linear constraints: choosing the cheapest filter that cannot overflow.

mod clauses;
mod explain;
mod filter;
mod partial_sums;
mod plus;
mod sums;
mod supports;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::explain::exceeds;
use self::filter::{Equation, Inequality};
use self::plus::Plus;
use self::sums::{Long, Short, Sum, Wide};
use super::compare::{LessEqual, Pair};
use super::reified::reify_if;
use super::{Comparison, Control, Formula, IntStore, LIMIT, Linear, Term, boolean, member};
use crate::engine::{Constraint, Filtered, Status, Store};

/// Sums below this size are computed in 64 bits, where the difference of two must fit as well.
const NARROW: i128 = 1 << 61;
/// The most terms of a [`Short`] sum.
const LONGEST_SHORT: usize = 4;

/// A sum could reach beyond 2¹²⁵, or a coefficient beyond 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this sum can grow too large to compute")]
pub struct Overflow;

impl Linear {
    /// The propagator for this constraint. It reasons on bounds, and on values for `≠`.
    ///
    /// It is made for the domains in `store`: variables that are fixed there become part of the
    /// constant, and sums are computed in 128 bits only if 64 might not do.
    pub fn constraint(self, store: &mut Store) -> Result<Constraint, Overflow> {
        self.build(store, None)
    }

    /// As [`constraint`](Self::constraint), under the control of a literal.
    pub fn reified(self, store: &mut Store, control: Control) -> Result<Constraint, Overflow> {
        self.build(store, Some(control))
    }

    fn build(
        mut self,
        store: &mut Store,
        control: Option<Control>,
    ) -> Result<Constraint, Overflow> {
        self.simplify(store)?;
        let magnitude = self
            .magnitude(store)
            .filter(|&magnitude| magnitude < 1 << 125)
            .ok_or(Overflow)?;
        if let Some(special) = self.special_form(control, magnitude) {
            return Ok(special);
        }
        Ok(match self.terms[..] {
            _ if magnitude >= NARROW => self.on_sum(Wide(self.terms.as_slice().into()), control),
            [a, b] => self.on_sum(Short([a, b]), control),
            [a, b, c] => self.on_sum(Short([a, b, c]), control),
            [a, b, c, d] => self.on_sum(Short([a, b, c, d]), control),
            _ => self.on_sum(Long::new(store, &self.terms), control),
        })
    }

    fn on_sum<S: Sum>(&self, sum: S, control: Option<Control>) -> Constraint {
        let constant = S::number(self.constant);
        match self.comparison {
            Comparison::AtMost => reify_if(Inequality { sum, constant }, control),
            Comparison::Equal => reify_if(Equation::<S, true> { sum, constant }, control),
            Comparison::NotEqual => reify_if(Equation::<S, false> { sum, constant }, control),
        }
    }

    /// Merges the terms of each variable, and moves fixed ones into the constant.
    pub(crate) fn simplify(&mut self, store: &Store) -> Result<(), Overflow> {
        const FEW: usize = 16;
        let mut positions = FxHashMap::default();
        let mut kept = 0;
        for at in 0..self.terms.len() {
            let term = self.terms[at];
            if let Some(value) = store.value(term.var) {
                let product = i128::from(term.coefficient) * i128::from(value);
                self.constant = self.constant.checked_sub(product).ok_or(Overflow)?;
                continue;
            }
            let first = if self.terms.len() <= FEW {
                self.terms[..kept]
                    .iter()
                    .position(|other| other.var == term.var)
                    .unwrap_or(kept)
            } else {
                *positions.entry(term.var).or_insert(kept)
            };
            if first == kept {
                self.terms[kept] = term;
                kept += 1;
            } else {
                let merged = &mut self.terms[first].coefficient;
                *merged = merged.checked_add(term.coefficient).ok_or(Overflow)?;
            }
        }
        self.terms.truncate(kept);
        self.terms.retain(|term| term.coefficient != 0);
        self.cancel_common_factor();
        Ok(())
    }

    /// Divides by the coefficients' common factor, or finds that an equation has no solution because
    /// its constant lacks that factor. Otherwise `2x = 2y + 1` would narrow one value at a time.
    fn cancel_common_factor(&mut self) {
        let mut factor = 0;
        for term in &self.terms {
            let mut other = term.coefficient.unsigned_abs();
            while other != 0 {
                (factor, other) = (other, factor % other);
            }
            if factor == 1 {
                return;
            }
        }
        let Ok(factor @ 2..) = i64::try_from(factor) else {
            return;
        };
        if self.comparison != Comparison::AtMost && self.constant % i128::from(factor) != 0 {
            self.terms.clear();
            self.constant = 1;
        } else {
            self.terms
                .iter_mut()
                .for_each(|term| term.coefficient /= factor);
            self.constant = self.constant.div_euclid(factor.into());
        }
    }

    /// A bound on the size of every partial sum.
    fn magnitude(&self, store: &Store) -> Option<i128> {
        self.terms
            .iter()
            .try_fold(self.constant.checked_abs()?, |total, term| {
                let (low, high) = store.bounds(term.var);
                total.checked_add(
                    i128::from(term.coefficient).abs() * i128::from(low.abs().max(high.abs())),
                )
            })
    }

    fn special_form(&self, control: Option<Control>, magnitude: i128) -> Option<Constraint> {
        let offset = i64::try_from(self.constant)
            .ok()
            .filter(|offset| (-LIMIT..=LIMIT).contains(offset));
        let unit = |term: &Term| term.coefficient.unsigned_abs() == 1;
        match (&self.terms[..], self.comparison) {
            ([], comparison) => Some(boolean::constant(
                match comparison {
                    Comparison::Equal => self.constant == 0,
                    Comparison::NotEqual => self.constant != 0,
                    Comparison::AtMost => self.constant >= 0,
                },
                control,
            )),
            (&[term], _) if unit(&term) => {
                Some(member::build(term.var, &self.solutions_for(term), control))
            }
            ([a, b], comparison) if unit(a) && unit(b) && a.coefficient != b.coefficient => {
                let (x, y) = if a.coefficient > 0 {
                    (a.var, b.var)
                } else {
                    (b.var, a.var)
                };
                match (comparison, control) {
                    (Comparison::AtMost, _) => {
                        Some(reify_if(LessEqual(Pair::new(x, y, offset?)), control))
                    }
                    (Comparison::Equal, None) => Some(super::equal(x, y, offset?)),
                    (Comparison::NotEqual, None) => Some(super::not_equal(x, y, offset?)),
                    _ => None,
                }
            }
            ([a, b, c], Comparison::Equal)
                if control.is_none() && magnitude < NARROW && [a, b, c].into_iter().all(unit) =>
            {
                Some(Arc::new(Plus::new([*a, *b, *c], offset?)?))
            }
            _ => None,
        }
    }

    /// The values that satisfy a constraint whose only term has the coefficient 1 or −1.
    fn solutions_for(&self, term: Term) -> Vec<(i64, i64)> {
        let beyond = i128::from(LIMIT) + 1;
        let value = self.constant.clamp(-beyond, beyond) as i64 * term.coefficient;
        match self.comparison {
            Comparison::Equal => vec![(value, value)],
            Comparison::NotEqual => vec![(i64::MIN, value - 1), (value + 1, i64::MAX)],
            Comparison::AtMost if term.coefficient > 0 => vec![(i64::MIN, value)],
            Comparison::AtMost => vec![(value, i64::MAX)],
        }
    }
}

/// Replaces the running propagator, if `formula` is linear and has aliases, by one with their terms
/// merged: `x + x = y` becomes `2·x = y`, and `x < x` fails at once.
pub(super) fn merge_aliases(
    store: &mut Store,
    formula: Formula,
    control: Option<Control>,
) -> Filtered {
    let Formula::Linear(mut linear) = formula else {
        return Ok(Status::Unfinished);
    };
    for term in &mut linear.terms {
        term.var.0 = store.representative(term.var.0);
    }
    linear
        .build(store, control)
        .map_or(Ok(Status::Unfinished), |merged| store.replace_with(merged))
}
