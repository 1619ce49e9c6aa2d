//! Tasks that share a resource.
//!
//! The rules see a task as a [`Window`]: the least work that it does, and the earliest and latest
//! time for that. Each rule is written for one direction of time, and runs again on the mirror image.

mod cumulative;
mod disjunctive;
mod energy;
mod explain;
mod sequence;
#[cfg(test)]
mod tests;
mod tree;

pub use self::cumulative::{Task, cumulative};
pub(super) use self::cumulative::{narrow_starts, time_table};
pub use self::disjunctive::{disjunctive, disjunctive_strict};
use super::{Comparison, IntStore, IntVar, Linear, Overflow};
use crate::engine::{Decomposition, Lit, Narrowed, Store};

/// A task at its shortest and lightest.
#[derive(Clone, Copy, Debug)]
struct Window {
    earliest_start: i64,
    latest_end: i64,
    duration: i64,
    demand: i64,
    start: IntVar,
}

impl Window {
    #[inline]
    fn new(store: &Store, start: IntVar, duration: i64, demand: i64) -> Self {
        let (earliest_start, latest_start) = store.bounds(start);
        Self {
            earliest_start,
            latest_end: latest_start + duration,
            duration,
            demand,
            start,
        }
    }

    #[inline(always)]
    fn earliest_end(&self) -> i64 {
        self.earliest_start + self.duration
    }

    #[inline(always)]
    fn latest_start(&self) -> i64 {
        self.latest_end - self.duration
    }

    #[inline(always)]
    fn is_placed(&self) -> bool {
        self.earliest_start == self.latest_start()
    }

    #[inline]
    fn start_from(&self, store: &mut Store, direction: Direction, time: i64) -> Narrowed {
        match direction {
            _ if time <= self.earliest_start => Ok(()),
            Direction::Forwards => store.remove_below(self.start, time),
            Direction::Backwards => {
                store.remove_above(self.start, (-time).saturating_sub(self.duration))
            }
        }
    }

    #[inline]
    fn end_by(&self, store: &mut Store, direction: Direction, time: i64) -> Narrowed {
        match direction {
            Direction::Forwards => {
                store.remove_above(self.start, time.saturating_sub(self.duration))
            }
            Direction::Backwards => store.remove_below(self.start, time.saturating_neg()),
        }
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Forwards,
    Backwards,
}

/// Applies `rule` to the windows in order of their earliest starts, and then to their mirror images.
#[inline]
fn both_ways(
    windows: &mut [Window],
    mut rule: impl FnMut(&[Window], Direction) -> Narrowed,
) -> Narrowed {
    windows.sort_unstable_by_key(|window| window.earliest_start);
    rule(windows, Direction::Forwards)?;
    windows.reverse();
    for window in windows.iter_mut() {
        (window.earliest_start, window.latest_end) = (-window.latest_end, -window.earliest_start);
    }
    windows.sort_unstable_by_key(|window| window.earliest_start);
    rule(windows, Direction::Backwards)
}

/// The time within which all tasks that are not yet fixed must run. A fixed task outside it, once
/// checked, can never matter again.
#[derive(Clone, Copy)]
struct Undecided(i64, i64);

impl Undecided {
    const NOTHING: Self = Self(i64::MAX, i64::MIN);

    #[inline]
    fn include(&mut self, store: &Store, start: IntVar, duration: IntVar) {
        *self = Self(
            self.0.min(store.min(start)),
            self.1.max(store.max(start) + store.max(duration)),
        );
    }

    #[inline]
    fn overlaps(self, store: &Store, start: IntVar, duration: IntVar) -> bool {
        self.0 < store.max(start) + store.max(duration) && store.min(start) < self.1
    }

    fn is_nothing(self) -> bool {
        self.0 > self.1
    }
}

impl Decomposition<'_> {
    /// In one of the `pairs` of a start and a size, the first ends before the second starts, `unless`
    /// one of those literals is true.
    pub(super) fn one_precedes(
        &mut self,
        pairs: &[[(IntVar, IntVar); 2]],
        unless: &[Lit],
    ) -> Result<(), Overflow> {
        let store = &*self.store;
        let is_certain = |[(start, size), (next, _)]: &[(IntVar, IntVar); 2]| {
            store.max(*start) + store.max(*size) <= store.min(*next)
        };
        if pairs.iter().any(is_certain) {
            return Ok(());
        }
        let is_possible = |[(start, size), (next, _)]: &&[(IntVar, IntVar); 2]| {
            store.min(*start) + store.min(*size) <= store.max(*next)
        };
        let precedence = |&[(start, size), (next, _)]: &[(IntVar, IntVar); 2]| {
            Linear::new([(1, start), (1, size), (-1, next)], Comparison::AtMost, 0)
        };
        let mut ways: Vec<_> = pairs.iter().filter(is_possible).map(precedence).collect();
        let mut clause = unless.to_vec();
        clause.retain(|&literal| literal != Lit::FALSE);
        if clause.is_empty() && ways.len() == 2 {
            // One literal chooses between the two ways.
            let (choice, mut result) = (self.fresh(), Ok(()));
            for (literal, way) in [choice, !choice].into_iter().zip(ways.drain(..)) {
                self.under(literal, |parts| {
                    result = result.and(parts.linear(way, None))
                });
            }
            return result;
        }
        for way in ways {
            clause.push(self.holds(way)?);
        }
        self.clause(clause);
        Ok(())
    }
}
