//! Whether the rows of some groups can hold, asked again and again of one linear program.
//!
//! Each group may miss its rows, at a cost while it is on and for free while it is off. So the program
//! always has an optimum to start the next question from, and if that is not 0, its duals are the
//! multipliers of a contradiction.

use rustc_hash::FxHashMap;

use super::simplex::{Simplex, SimplexError, Slack, TOLERANCE};
use super::{Certificate, Relaxation, Sense};
use crate::engine::Stop;

/// To change more costs than this, starting afresh is quicker.
const MOST_CHANGES: usize = 24;
/// So many columns are rounded, one after the other, in search of a whole point.
const MOST_ROUNDED: usize = 100;

pub(crate) enum Feasibility {
    Refuted(Certificate),
    /// A value for each column, which meets the rows or nearly.
    Point(Vec<f64>),
    /// Asking again carries on.
    Stopped,
    Failed,
}

#[derive(Default)]
pub(crate) struct Elastic {
    simplex: Option<Simplex>,
    /// The owner of each slack, and whether it has a cost.
    slacks: Vec<(Option<usize>, bool)>,
    /// The rows without an owner may be missed too, as they seem to contradict each other.
    eases_all: bool,
}

impl Elastic {
    fn start(&mut self, relaxation: &Relaxation, is_on: &dyn Fn(usize) -> bool) {
        let mut slacks = Vec::<(Option<usize>, Vec<(usize, f64)>)>::new();
        let mut shared = FxHashMap::default();
        for (at, row) in relaxation.rows.iter().enumerate() {
            let nobody = (row.owners.is_empty() && self.eases_all).then_some(None);
            for owner in row.owners.iter().copied().map(Some).chain(nobody) {
                match (row.sense, owner) {
                    (Sense::Equal, _) => {
                        slacks.extend([1.0, -1.0].map(|sign| (owner, vec![(at, sign)])))
                    }
                    (_, None) => slacks.push((None, vec![(at, 1.0)])),
                    _ => match *shared.entry(owner).or_insert(slacks.len()) {
                        place if place == slacks.len() => slacks.push((owner, vec![(at, 1.0)])),
                        place => slacks[place].1.push((at, 1.0)),
                    },
                }
            }
        }
        self.slacks = slacks
            .iter()
            .map(|it| (it.0, it.0.is_none_or(is_on)))
            .collect();
        let slacks = slacks
            .into_iter()
            .zip(&self.slacks)
            .map(|((_, rows), it)| Slack {
                rows,
                cost: it.1.into(),
            });
        self.simplex = Some(Simplex::new(relaxation, &[], &Vec::from_iter(slacks)));
    }

    /// The least cost of missing the rows of the groups that are on.
    fn solve(
        &mut self,
        relaxation: &Relaxation,
        is_on: &dyn Fn(usize) -> bool,
        stop: &Stop,
    ) -> Result<f64, SimplexError> {
        let is_wrong = |&at: &usize| self.slacks[at].0.is_none_or(is_on) != self.slacks[at].1;
        let mut changes: Vec<_> = (0..self.slacks.len()).filter(is_wrong).collect();
        if self.simplex.is_none() || changes.len() > MOST_CHANGES {
            self.start(relaxation, is_on);
            changes.clear();
        }
        // Costs go before others come, so no step asks for more than the first or the last does.
        changes.sort_by_key(|&at| !self.slacks[at].1);
        let simplex = self.simplex.as_mut().ok_or(SimplexError::Failed)?;
        for at in changes {
            simplex.finish(stop)?;
            self.slacks[at].1 ^= true;
            simplex.set_cost(at, self.slacks[at].1.into());
        }
        simplex.finish(stop)
    }

    /// It must be given the same `relaxation` each time.
    pub fn check(
        &mut self,
        relaxation: &Relaxation,
        is_on: &dyn Fn(usize) -> bool,
        stop: &Stop,
    ) -> Feasibility {
        match (self.solve(relaxation, is_on, stop), &self.simplex) {
            (Ok(cost), Some(simplex)) => {
                let refutation = || {
                    let mut multipliers = simplex.multipliers();
                    for (multiplier, row) in multipliers.iter_mut().zip(&relaxation.rows) {
                        if !row.owners.iter().all(|&it| is_on(it)) {
                            *multiplier = 0.0;
                        }
                    }
                    relaxation.refutation(&multipliers, stop)
                };
                match (cost > TOLERANCE / 100.0).then(refutation).flatten() {
                    Some(certificate) => Feasibility::Refuted(certificate),
                    None if stop.is_requested() => Feasibility::Stopped,
                    None => Feasibility::Point(simplex.point()),
                }
            }
            (Err(SimplexError::Stopped), _) => Feasibility::Stopped,
            _ => {
                self.simplex = None;
                match std::mem::replace(&mut self.eases_all, true) {
                    true => Feasibility::Failed,
                    false => self.check(relaxation, is_on, stop),
                }
            }
        }
    }

    /// From the `point` of the last check to one with fewer fractions in whole columns, or none.
    pub fn rounded(&self, relaxation: &Relaxation, mut point: Vec<f64>, stop: &Stop) -> Vec<f64> {
        let count = relaxation.fractions(&point).count();
        let is_worthwhile = |_: &&Simplex| (1..=MOST_ROUNDED).contains(&count);
        let Some(mut simplex) = self.simplex.as_ref().filter(is_worthwhile).cloned() else {
            return point;
        };
        for _ in 0..MOST_ROUNDED {
            let Some((column, _)) = relaxation
                .fractions(&point)
                .min_by(|a, b| a.1.total_cmp(&b.1))
            else {
                break;
            };
            let near = point[column].round();
            let holds_with = |value| {
                simplex.fix(column, value);
                simplex
                    .finish(stop)
                    .is_ok_and(|cost| cost <= 10.0 * TOLERANCE)
            };
            if ![near, near + (point[column] - near).signum()]
                .into_iter()
                .any(holds_with)
            {
                break;
            }
            point = simplex.point();
        }
        point
    }
}
