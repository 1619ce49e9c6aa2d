//! Checks multipliers in exact arithmetic. Every refutation and every bound goes through here.
//!
//! Each row says that its sum less its bound is at most 0, and so does any positive multiple of it. So
//! the objective, plus such multiples, is at most the objective. The least value that this total can
//! take within the columns' bounds is thus a bound on the objective. With no objective, it is the
//! *shortage*, and a positive one is a contradiction.

use std::collections::BTreeMap;

use super::elimination::{Equation, correct};
use super::{Exact, Expression, Relaxation, Row, STRICT_MARGIN, Sense};
use crate::engine::Stop;

/// A shortage of less than this share of the floats that it comes from may be due to their rounding.
const ROUNDING: f64 = 1e-12;
/// A number that is this much smaller than those beside it is taken to be meant as 0.
const NEGLIGIBLE: f64 = 1e-9;

/// Multiples of rows that add up to a contradiction.
#[derive(Clone, Debug)]
pub(crate) struct Certificate {
    /// Rows with their multipliers. Only that of an equation may be negative.
    pub multipliers: Vec<(usize, Exact)>,
    /// By how much the sum fails. It is 0 only if a row is strict.
    pub shortage: Exact,
}

/// A sum of multiples of rows, each less its bound.
struct Total {
    coefficients: Vec<Exact>,
    constant: Exact,
}

impl Total {
    fn add(&mut self, row: &Row, multiplier: &Exact) {
        for (column, factor) in &row.terms {
            self.coefficients[*column] += &(factor * multiplier);
        }
        self.constant = &self.constant - &(&row.bound * multiplier);
    }
}

impl Relaxation {
    fn total(&self, objective: &Expression, multipliers: &[(usize, Exact)]) -> Total {
        let mut total = Total {
            coefficients: vec![Exact::ZERO; self.columns.len()],
            constant: objective.constant.clone(),
        };
        (objective.terms.iter()).for_each(|(column, it)| total.coefficients[*column] += it);
        (multipliers.iter()).for_each(|(row, it)| total.add(&self.rows[*row], it));
        total
    }

    /// The least value of the total, and how much of that may be due to rounded floats.
    fn least(
        &self,
        objective: &Expression,
        multipliers: &[(usize, Exact)],
    ) -> Option<(Exact, Exact)> {
        let mut float_size = 0.0;
        for (row, multiplier) in multipliers {
            if multiplier.sign() < 0 && self.rows[*row].sense != Sense::Equal {
                return None;
            }
            float_size += self.rows[*row].float_size * multiplier.to_f64().abs();
        }
        let Total {
            coefficients,
            constant: mut least,
        } = self.total(objective, multipliers);
        for (column, factor) in self.columns.iter().zip(&coefficients) {
            let term = column.least(factor)?;
            if !column.is_whole || float_size > 0.0 {
                float_size += term.to_f64().abs();
            }
            least += &term;
        }
        float_size
            .is_finite()
            .then(|| (least, Exact::decimal(float_size * ROUNDING)))
    }

    /// The certificate with just these `multipliers`, if they make one.
    pub(super) fn certify(&self, mut multipliers: Vec<(usize, Exact)>) -> Option<Certificate> {
        multipliers.retain(|it| it.1.sign() != 0);
        let (shortage, doubt) = self.least(&Expression::default(), &multipliers)?;
        let is_strict = multipliers
            .iter()
            .any(|it| self.rows[it.0].sense == Sense::Below);
        (shortage > doubt || is_strict && shortage.sign() >= 0).then_some(Certificate {
            multipliers,
            shortage,
        })
    }

    /// A certificate near the `proposed` multipliers, which has small whole ones if it can.
    pub(super) fn refutation(&self, proposed: &[f64], stop: &Stop) -> Option<Certificate> {
        let mut proposed = self.significant(proposed);
        let unit = proposed.iter().map(|it| it.1.abs()).reduce(f64::min)?;
        proposed.iter_mut().for_each(|it| it.1 /= unit);
        self.first_of_readings(&Expression::default(), &proposed, stop, |multipliers| {
            self.certify(made_whole(multipliers))
        })
    }

    /// A bound on the objective from the `proposed` multipliers, which is about `hoped` if it can be. With
    /// `has_margins`, it is on the points that meet strict rows by their margin.
    pub(super) fn bound(
        &self,
        proposed: &[f64],
        hoped: f64,
        has_margins: bool,
        stop: &Stop,
    ) -> Option<Exact> {
        let mut best = None;
        self.first_of_readings(
            &self.objective,
            &self.significant(proposed),
            stop,
            |multipliers| {
                let (least, doubt) = self.least(&self.objective, &multipliers)?;
                let mut bound = &least - &doubt;
                for (row, multiplier) in &multipliers {
                    if has_margins && self.rows[*row].sense == Sense::Below {
                        bound += &(multiplier
                            * &Exact::decimal(STRICT_MARGIN / self.rows[*row].scale()));
                    }
                }
                let is_enough = bound.to_f64() >= hoped - 1e-8 * hoped.abs().max(1.0);
                best = best.take().max(Some(bound));
                is_enough.then_some(())
            },
        );
        best
    }

    /// The rows whose multipliers have the right sign and are more than noise.
    fn significant(&self, proposed: &[f64]) -> Vec<(usize, f64)> {
        let is_usable = |&(row, it): &(usize, f64)| {
            it.is_finite() && (it > 0.0 || it < 0.0 && self.rows[row].sense == Sense::Equal)
        };
        let mut all: Vec<_> = proposed
            .iter()
            .copied()
            .enumerate()
            .filter(is_usable)
            .collect();
        let weight = |&(row, it): &(usize, f64)| it.abs() / self.rows[row].scale();
        let greatest = all.iter().map(weight).fold(0.0, f64::max);
        all.retain(|it| weight(it) > greatest * NEGLIGIBLE * 1e-3);
        all
    }

    /// Reads floats as simple fractions, and if `accept` refuses those, corrects them.
    fn first_of_readings<T>(
        &self,
        objective: &Expression,
        proposed: &[(usize, f64)],
        stop: &Stop,
        mut accept: impl FnMut(Vec<(usize, Exact)>) -> Option<T>,
    ) -> Option<T> {
        let read = |reading: fn(f64) -> Exact| {
            Vec::from_iter(proposed.iter().map(|it| (it.0, reading(it.1))))
        };
        accept(read(Exact::guess))
            .or_else(|| accept(self.corrected(objective, read(Exact::decimal), stop)?))
    }

    /// `multipliers`, changed so that the columns with far bounds that nearly cancel out do so exactly.
    fn corrected(
        &self,
        objective: &Expression,
        multipliers: Vec<(usize, Exact)>,
        stop: &Stop,
    ) -> Option<Vec<(usize, Exact)>> {
        let is_far =
            |bound: &Option<Exact>| bound.as_ref().is_none_or(|it| it.to_f64().abs() > 1e6);
        let total = self.total(objective, &multipliers);
        let mut columns = BTreeMap::<usize, (Vec<(usize, Exact)>, f64)>::new();
        for (at, (row, multiplier)) in multipliers.iter().enumerate() {
            for (column, factor) in &self.rows[*row].terms {
                if is_far(&self.columns[*column].low) || is_far(&self.columns[*column].high) {
                    let (terms, size) = columns.entry(*column).or_default();
                    terms.push((at, factor.clone()));
                    *size += (factor.to_f64() * multiplier.to_f64()).abs();
                }
            }
        }
        let equations = columns.into_iter().filter_map(|(column, (terms, size))| {
            let error = total.coefficients[column].clone();
            (error.to_f64().abs() <= size * NEGLIGIBLE).then_some(Equation { terms, error })
        });
        let (rows, mut values): (Vec<_>, Vec<_>) = multipliers.into_iter().unzip();
        correct(&mut values, equations.collect(), stop)?;
        Some(rows.into_iter().zip(values).collect())
    }

    /// The owners of the rows of a certificate, in order.
    pub fn owners(&self, certificate: &Certificate) -> Vec<usize> {
        let rows = certificate.multipliers.iter().map(|it| &self.rows[it.0]);
        let mut owners: Vec<_> = rows.flat_map(|row| &row.owners).copied().collect();
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    /// `certificate` without the owners, from the last on, that the sum is contradictory without.
    pub fn thinned(&self, certificate: Certificate) -> Certificate {
        let mut multipliers = certificate.multipliers.clone();
        let mut owned = BTreeMap::<usize, Vec<usize>>::new();
        for (at, (row, _)) in multipliers.iter().enumerate() {
            (self.rows[*row].owners.iter())
                .for_each(|&owner| owned.entry(owner).or_default().push(at));
        }
        let mut total = self.total(&Expression::default(), &multipliers);
        let mut shortage = certificate.shortage.clone();
        for places in owned.values().rev() {
            let rows = || {
                places
                    .iter()
                    .map(|&at| (&self.rows[multipliers[at].0], &multipliers[at].1))
            };
            let mut columns: Vec<_> = rows()
                .flat_map(|it| &it.0.terms)
                .map(|term| term.0)
                .collect();
            columns.sort_unstable();
            columns.dedup();
            let part = |total: &Total| {
                (columns.iter()).try_fold(total.constant.clone(), |sum, &at| {
                    Some(&sum + &self.columns[at].least(&total.coefficients[at])?)
                })
            };
            let before = part(&total);
            rows().for_each(|(row, multiplier)| total.add(row, &-multiplier));
            match before
                .zip(part(&total))
                .map(|(before, after)| &(&shortage - &before) + &after)
            {
                Some(left) if left.sign() > 0 => {
                    shortage = left;
                    places
                        .iter()
                        .for_each(|&at| multipliers[at].1 = Exact::ZERO);
                }
                _ => rows().for_each(|(row, multiplier)| total.add(row, multiplier)),
            }
        }
        self.certify(multipliers).unwrap_or(certificate)
    }
}

/// `multipliers` times their common denominator, if that is small.
fn made_whole(mut multipliers: Vec<(usize, Exact)>) -> Vec<(usize, Exact)> {
    let mut common = Exact::ONE;
    for (_, multiplier) in &multipliers {
        if matches!(multiplier, Exact::Ratio(_)) {
            common = &common * &(multiplier * &common).denominator();
            if common > Exact::from(100) {
                return multipliers;
            }
        }
    }
    multipliers.iter_mut().for_each(|it| it.1 = &it.1 * &common);
    multipliers
}
