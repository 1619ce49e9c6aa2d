//! From a point of a relaxation to a solution of its space, and the ray of an unbounded objective.

use rustc_hash::{FxHashMap, FxHashSet};

use super::elimination::{Equation, correct};
use super::simplex::Simplex;
use super::{Exact, Inequality, Relaxation, STRICT_MARGIN, Sense};
use crate::engine::{Decision, Relation, Space, SpaceStatus, Stop, Var};
use crate::real::{Comparison, DEFAULT_PRECISION, Interval, RealStore, RealVar};

/// A solution may miss a constraint by this share of the sizes of its terms and greatest coefficient.
const MISS: f64 = 1e-8;

impl Relaxation {
    /// The whole columns that are not whole at `point`, each with how far it is from that.
    pub(super) fn fractions(&self, point: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let distances = point.iter().map(|it| (it - it.round()).abs()).enumerate();
        distances.filter(|it| it.1 > 1e-6 && self.columns[it.0].is_whole)
    }

    /// What `point` says of the integers, as far as it is whole, in the order of the variables.
    pub fn decisions(&self, point: &[f64]) -> Vec<Decision> {
        let is_whole =
            |it: &(&super::Column, &f64)| it.0.is_whole && (it.1 - it.1.round()).abs() <= 1e-6;
        let all =
            self.columns
                .iter()
                .zip(point)
                .filter(is_whole)
                .map(|(column, value)| match column.value {
                    None => Decision::new(column.var, Relation::Equal, value.round() as i64),
                    Some(own) if *value > 0.5 => Decision::new(column.var, Relation::Equal, own),
                    Some(own) => Decision::new(column.var, Relation::NotEqual, own),
                });
        let mut all: Vec<_> = all.collect();
        all.sort_by_key(|it| (it.var, it.relation != Relation::Equal));
        all.dedup_by(|later, kept| later.var == kept.var && kept.relation == Relation::Equal);
        all
    }

    /// What `point` says of the reals.
    pub(super) fn reals(&self, point: &[f64]) -> FxHashMap<Var, f64> {
        let all = self.columns.iter().zip(point).filter(|it| !it.0.is_whole);
        all.map(|(column, value)| (column.var, *value)).collect()
    }

    /// Whether the reals of `space`, as they would be printed, meet the rows.
    pub(super) fn admits(&self, space: &Space) -> bool {
        let value = |column: &super::Column| {
            space
                .as_real(column.var)
                .map_or(f64::NAN, |x| space.roundest(x))
        };
        let point: Vec<_> = self.columns.iter().map(value).collect();
        self.rows.iter().all(|row| {
            let terms = row
                .terms
                .iter()
                .map(|(column, factor)| (factor.to_f64(), point[*column]));
            let comparison = match row.sense {
                Sense::AtMost => Comparison::AtMost,
                Sense::Below => Comparison::Below,
                Sense::Equal => Comparison::Equal,
            };
            holds(terms, comparison, row.bound.to_f64(), row.float_size)
        })
    }

    /// A disjunction of which no inequality holds at `solution` and all along the `ray` from it.
    pub(super) fn broken_disjunction(
        &self,
        solution: &Space,
        ray: &FxHashMap<Var, Exact>,
    ) -> Option<&[Inequality]> {
        let is_met = |(terms, comparison, constant): &Inequality| {
            let step = |&(factor, x): &(f64, RealVar)| {
                Some(&Exact::decimal(factor) * ray.get(&solution.representative(x.var()))?)
            };
            let slope = terms
                .iter()
                .filter_map(step)
                .fold(Exact::ZERO, |sum, it| &sum + &it)
                .sign();
            let may_rise = matches!(comparison, Comparison::AtLeast | Comparison::Above);
            let values = terms
                .iter()
                .map(|&(factor, x)| (factor, solution.roundest(x)));
            (slope == 0 || (slope > 0) == may_rise) && holds(values, *comparison, *constant, 0.0)
        };
        self.disjunctions
            .iter()
            .find(|it| !it.iter().any(is_met))
            .map(Vec::as_slice)
    }

    /// A direction of the reals in which the objective falls and no row or bound is ever broken. It is
    /// checked in exact arithmetic.
    pub(super) fn ray(&self, stop: &Stop) -> Option<FxHashMap<Var, Exact>> {
        let mut cone = self.clone();
        for column in &mut cone.columns {
            column.low = Some(Exact::from(-i64::from(column.low.is_none())));
            column.high = Some(Exact::from(i64::from(column.high.is_none())));
        }
        for row in &mut cone.rows {
            row.bound = Exact::ZERO;
            row.sense = if row.sense == Sense::Equal {
                Sense::Equal
            } else {
                Sense::AtMost
            };
        }
        let mut simplex = Simplex::new(&cone, &cone.objective.terms, &[]);
        simplex.finish(stop).ok()?;
        let read = |&it: &f64| {
            if it.abs() < 1e-12 {
                Exact::ZERO
            } else {
                Exact::guess(it)
            }
        };
        let mut ray: Vec<_> = simplex.point().iter().map(read).collect();
        let slope = |terms: &[(usize, Exact)], ray: &[Exact]| {
            (terms.iter()).fold(Exact::ZERO, |sum, (at, it)| &sum + &(it * &ray[*at]))
        };
        let level = cone.rows.iter().filter_map(|row| {
            let terms = row
                .terms
                .iter()
                .filter(|term| ray[term.0].sign() != 0)
                .cloned();
            let error = slope(&row.terms, &ray);
            (error.to_f64() * row.scale() > -MISS).then(|| Equation {
                terms: terms.collect(),
                error,
            })
        });
        let level = level.collect();
        correct(&mut ray, level, stop)?;
        let keeps_rows = cone
            .rows
            .iter()
            .all(|row| match slope(&row.terms, &ray).sign() {
                0 => true,
                sign => sign < 0 && row.sense != Sense::Equal,
            });
        let keeps_bounds = self
            .columns
            .iter()
            .zip(&ray)
            .all(|(column, step)| step.sign() == 0 || column.least(&-step).is_none());
        (keeps_rows && keeps_bounds && slope(&self.objective.terms, &ray).sign() < 0)
            .then(|| self.columns.iter().map(|it| it.var).zip(ray).collect())
    }
}

/// Whether a sum of coefficients times values compares so with a `constant`, which comes from floats
/// of `float_size`. Only a strict comparison may not be missed at all.
fn holds(
    terms: impl Iterator<Item = (f64, f64)>,
    comparison: Comparison,
    constant: f64,
    float_size: f64,
) -> bool {
    let (mut excess, mut size, mut greatest) = (-constant, float_size, 0.0_f64);
    for (factor, value) in terms {
        (excess, size, greatest) = (
            excess + factor * value,
            size + (factor * value).abs(),
            greatest.max(factor.abs()),
        );
    }
    let (miss, margin) = (MISS * (size + greatest), STRICT_MARGIN * greatest / 4.0);
    match comparison {
        Comparison::Equal => excess.abs() <= miss,
        Comparison::NotEqual => excess.abs() > margin,
        Comparison::AtMost => excess <= miss,
        Comparison::AtLeast => excess >= -miss,
        Comparison::Below => excess < -margin,
        Comparison::Above => excess > margin,
    }
}

/// The variables of `space` that are open and not reals.
pub(super) fn open_discrete(space: &Space) -> impl Iterator<Item = Var> {
    space
        .variables()
        .filter(|&var| !space.is_determined(var) && space.as_real(var).is_none())
}

/// Makes the `decisions` on variables that are still open, and then fixes all others but the reals. It
/// never takes a step back.
pub(super) fn fix_discrete(space: &mut Space, decisions: &[Decision], stop: &Stop) -> SpaceStatus {
    let mut status = space.status_until(stop);
    for &decision in decisions {
        if status == SpaceStatus::Stable && !space.is_determined(decision.var) {
            space.commit(decision);
            status = space.status_until(stop);
        }
    }
    for var in Vec::from_iter(open_discrete(space)) {
        while status == SpaceStatus::Stable && !space.is_determined(var) {
            let decision = space.domain(var).split(space, var, None);
            space.commit(decision);
            status = space.status_until(stop);
        }
    }
    status
}

/// Fixes each real to a narrow interval around its value, and does not propagate. The interval lets a
/// round number be printed where the value is off in its last digits. If there is none and it `is_sharp`,
/// the value is kept with all its digits.
pub(super) fn place_reals(
    space: &mut Space,
    values: &FxHashMap<Var, f64>,
    is_sharp: bool,
) -> Option<()> {
    let mut placed = FxHashSet::default();
    for var in space.variables() {
        let var = space.representative(var);
        let Some(x) = space.as_real(var).filter(|_| placed.insert(var)) else {
            continue;
        };
        let (Interval { low, high }, (open_below, open_above)) =
            (space.interval(x), space.open_ends(x));
        let (low, high) = (
            if open_below { low.next_up() } else { low },
            if open_above { high.next_down() } else { high },
        );
        let value = values
            .get(&var)
            .map_or_else(|| space.roundest(x), |it| it.max(low).min(high));
        let reach =
            (1e-12 * value.abs().max(1.0)).min(DEFAULT_PRECISION.min(space.precision(x)) / 4.0);
        space
            .keep_interval(x, Interval::new(value - reach, value + reach))
            .ok()?;
        let round = space.roundest(x);
        if is_sharp && format!("{round:.8e}").parse() != Ok(round) {
            space.keep_interval(x, Interval::point(value)).ok()?;
        }
    }
    Some(())
}
