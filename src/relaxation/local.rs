//! Local search for a whole point of the rows, from the point that it had before.
//!
//! Each member of a minimal conflict needs a solution of all the others, and in a roster two of those
//! differ in a few shifts. So this mends one broken row at a time, by the change of one variable that
//! does the least harm. A row that stays broken gains weight, until breaking others is the lesser harm.

use rustc_hash::FxHashMap;

use super::{Exact, Relaxation, STRICT_MARGIN, Sense};
use crate::engine::{Stop, Var};

/// A row that is missed by less than this, in units of its greatest coefficient, holds.
const TOLERANCE: f64 = 1e-10;
/// So many other values are tried for a variable that is to lose its value.
const MOST_ALTERNATIVES: usize = 8;
/// A variable that has changed stays for this many steps, or up to twice as many.
const TENURE: u64 = 2;

/// A row, scaled.
struct Tally {
    /// Its sum less its bound.
    excess: f64,
    scale: f64,
    is_equation: bool,
    is_on: bool,
    weight: f64,
    /// It is in the list of rows that may be broken.
    is_listed: bool,
}

impl Tally {
    fn violation(&self, change: f64) -> f64 {
        let excess = self.excess + change;
        let excess = if self.is_equation {
            excess.abs()
        } else {
            excess
        };
        if self.is_on && excess > TOLERANCE {
            excess
        } else {
            0.0
        }
    }
}

/// Up to two columns, each with what is added to it.
type Move = [(usize, f64); 2];

pub(crate) struct LocalSearch {
    point: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    /// The rows of each column, in order, with its scaled coefficients.
    uses: Vec<Vec<(usize, f64)>>,
    /// The columns for the values of each variable. At most one of them is 1.
    values: FxHashMap<Var, Vec<usize>>,
    tallies: Vec<Tally>,
    broken: Vec<usize>,
    /// The step until which each column stays.
    stays: Vec<u64>,
    step: u64,
    random: fastrand::Rng,
}

impl LocalSearch {
    pub fn new(relaxation: &Relaxation) -> Self {
        let (mut values, mut bounds, mut point) =
            (FxHashMap::<_, Vec<_>>::default(), Vec::new(), Vec::new());
        for (at, column) in relaxation.columns.iter().enumerate() {
            let low = column.low.as_ref().map_or(f64::NEG_INFINITY, Exact::to_f64);
            bounds.push((
                low,
                column.high.as_ref().map_or(f64::INFINITY, Exact::to_f64),
            ));
            point.push(0.0_f64.max(low).min(bounds[at].1));
            column
                .value
                .inspect(|_| values.entry(column.var).or_default().push(at));
        }
        let mut uses = vec![Vec::new(); point.len()];
        let tallies = relaxation.rows.iter().enumerate().map(|(at, row)| {
            let scale = row.scale();
            let mut excess = -row.bound.to_f64() * scale
                + if row.sense == Sense::Below {
                    STRICT_MARGIN
                } else {
                    0.0
                };
            for (column, factor) in &row.terms {
                uses[*column].push((at, factor.to_f64() * scale));
                excess += factor.to_f64() * scale * point[*column];
            }
            Tally {
                excess,
                scale,
                is_equation: row.sense == Sense::Equal,
                is_on: true,
                weight: 1.0,
                is_listed: false,
            }
        });
        let tallies = tallies.collect();
        Self {
            stays: vec![0; point.len()],
            point,
            bounds,
            uses,
            values,
            tallies,
            broken: Vec::new(),
            step: 0,
            random: fastrand::Rng::with_seed(0),
        }
    }

    /// A point that meets the rows whose owners are on, if it finds one within so many `passes` over all
    /// terms. It must be given the `relaxation` that it was made for.
    pub fn find(
        &mut self,
        relaxation: &Relaxation,
        is_on: &dyn Fn(usize) -> bool,
        passes: usize,
        stop: &Stop,
    ) -> Option<Vec<f64>> {
        self.broken.clear();
        let mut effort = 0;
        for (at, (tally, row)) in self.tallies.iter_mut().zip(&relaxation.rows).enumerate() {
            (tally.is_on, tally.weight) = (row.owners.iter().all(|&it| is_on(it)), 1.0);
            tally.is_listed = tally.violation(0.0) > 0.0;
            self.broken.extend(tally.is_listed.then_some(at));
            effort += passes * row.terms.len();
        }
        while !self.broken.is_empty() {
            let place = self.random.usize(..self.broken.len());
            let row = self.broken[place];
            if self.tallies[row].violation(0.0) == 0.0 {
                self.tallies[self.broken.swap_remove(place)].is_listed = false;
                continue;
            }
            effort = effort.checked_sub(self.mend(relaxation, row) + 1)?;
            if self.step.is_multiple_of(1024) && stop.is_requested() {
                return None;
            }
        }
        Some(self.point.clone())
    }

    /// Makes the best move for a broken `row`, unless that does harm. Gives the terms that it has looked at.
    fn mend(&mut self, relaxation: &Relaxation, row: usize) -> usize {
        self.step += 1;
        let (terms, scale) = (&relaxation.rows[row].terms, self.tallies[row].scale);
        let (first, mut looked, mut best) =
            (self.random.usize(..=terms.len()), 0, None::<(f64, Move)>);
        for (column, factor) in terms[first..].iter().chain(&terms[..first]) {
            looked += 1;
            let wanted = -self.tallies[row].excess / (factor.to_f64() * scale);
            let mut is_harmless = false;
            self.for_moves(relaxation, *column, wanted, |found| {
                let (gain, harm) = self.effect(found);
                is_harmless |= harm == 0.0 && gain > 0.0;
                if best.is_none_or(|it| gain - harm > it.0) {
                    best = Some((gain - harm, found));
                }
            });
            if is_harmless {
                break;
            }
        }
        if best.is_none_or(|it| it.0 <= 0.0) {
            self.tallies[row].weight += 1.0;
        }
        if let Some((_, found)) = best.filter(|it| it.0 >= 0.0) {
            found
                .into_iter()
                .filter(|it| it.1 != 0.0)
                .for_each(|it| self.change(it));
        }
        looked
    }

    /// The moves that add about the `wanted` amount to a `column`.
    fn for_moves(
        &self,
        relaxation: &Relaxation,
        column: usize,
        wanted: f64,
        mut visit: impl FnMut(Move),
    ) {
        let (own, now, (low, high)) = (
            &relaxation.columns[column],
            self.point[column],
            self.bounds[column],
        );
        let alone = |change| [(column, change), (column, 0.0)];
        let rounded = if own.is_whole {
            (wanted.abs() - 1e-9).ceil().copysign(wanted)
        } else {
            wanted
        };
        let change = (now + rounded).max(low).min(high) - now;
        if change == 0.0 || self.stays[column] > self.step {
            return;
        } else if own.value.is_none() {
            // A smaller step may stop short of breaking another row.
            let room = self.uses[column]
                .iter()
                .map(|&(row, factor)| (&self.tallies[row], factor));
            let room = room
                .filter(|(it, factor)| it.is_on && it.excess < -TOLERANCE && factor * change > 0.0);
            let room = room
                .map(|(it, factor)| (it.excess / factor).abs())
                .fold(change.abs(), f64::min);
            let smaller = if own.is_whole {
                (room + 1e-9).floor().max(1.0)
            } else {
                room
            };
            if smaller < change.abs() {
                visit(alone(smaller.copysign(change)));
            }
            return visit(alone(change));
        }
        let mut others = self.values[&own.var]
            .iter()
            .copied()
            .filter(|&it| it != column);
        if change > 0.0 {
            return visit(
                others
                    .find(|&it| self.point[it] == 1.0)
                    .map_or(alone(1.0), |it| [(column, 1.0), (it, -1.0)]),
            );
        }
        visit(alone(-1.0));
        let count = self.values[&own.var].len();
        let others = others
            .cycle()
            .skip(self.step as usize % count)
            .take(MOST_ALTERNATIVES.min(count - 1));
        others.for_each(|it| visit([(column, -1.0), (it, 1.0)]));
    }

    /// By how much a move mends rows, and by how much it breaks them, with their weights.
    fn effect(&self, [a, b]: Move) -> (f64, f64) {
        let (mut gain, mut harm) = (0.0, 0.0);
        let mut count = |row: usize, change| {
            let tally = &self.tallies[row];
            match tally.weight * (tally.violation(change) - tally.violation(0.0)) {
                worse @ 0.0.. => harm += worse,
                better => gain -= better,
            }
        };
        let mut others = self.uses[b.0].iter().take_while(|_| b.1 != 0.0).peekable();
        for &(row, factor) in &self.uses[a.0] {
            while let Some(other) = others.next_if(|it| it.0 < row) {
                count(other.0, other.1 * b.1);
            }
            count(
                row,
                factor * a.1
                    + others
                        .next_if(|it| it.0 == row)
                        .map_or(0.0, |it| it.1 * b.1),
            );
        }
        others.for_each(|it| count(it.0, it.1 * b.1));
        (gain, harm)
    }

    fn change(&mut self, (column, change): (usize, f64)) {
        self.point[column] += change;
        self.stays[column] = self.step + self.random.u64(TENURE..=2 * TENURE);
        for &(row, factor) in &self.uses[column] {
            let tally = &mut self.tallies[row];
            tally.excess += factor * change;
            if tally.violation(0.0) > 0.0 && !std::mem::replace(&mut tally.is_listed, true) {
                self.broken.push(row);
            }
        }
    }
}
