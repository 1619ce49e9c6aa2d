//! Bounds reasoning for all-different, by Hall intervals.
//!
//! An interval of `k` values that holds the whole domains of `k` variables is used up, and no other
//! variable can have a bound in it. To find all such intervals, variables are taken in order of
//! their upper bounds, and each is given the least free value from its lower bound on. If that
//! fills a block of taken values up to its upper bound, the block is a Hall interval.

use crate::engine::{Failed, Narrowed, Store};
use crate::int::{IntStore, IntVar};

#[derive(Default)]
struct Scratch {
    /// Each variable's upper and lower bound.
    intervals: Vec<(i64, i64, IntVar)>,
    /// The blocks of taken values, and the Hall intervals: both sorted, and not touching.
    taken: Vec<(i64, i64)>,
    hall: Vec<(i64, i64)>,
}

pub(super) fn narrow(store: &mut Store, vars: &[IntVar]) -> Narrowed {
    store.with_scratch(|store, scratch: &mut Scratch| {
        scratch.raise_lower_bounds(store, vars, 1)?;
        scratch.raise_lower_bounds(store, vars, -1)
    })
}

impl Scratch {
    /// With `sign` −1, this sees the variables negated and so lowers their upper bounds.
    fn raise_lower_bounds(&mut self, store: &mut Store, vars: &[IntVar], sign: i64) -> Narrowed {
        let Self {
            intervals,
            taken,
            hall,
        } = self;
        intervals.clear();
        intervals.extend(vars.iter().map(|&x| {
            let (low, high) = store.bounds(x);
            if sign > 0 {
                (high, low, x)
            } else {
                (-low, -high, x)
            }
        }));
        intervals.sort_unstable_by_key(|interval| interval.0);
        taken.clear();
        hall.clear();
        for &(high, low, x) in intervals.iter() {
            let block = take_from(taken, low);
            if block.1 > high {
                return Err(Failed);
            }
            if let Some(used) = hall
                .get(hall.partition_point(|used| used.1 < low))
                .filter(|used| used.0 <= low)
            {
                if sign > 0 {
                    store.remove_below(x, used.1 + 1)?
                } else {
                    store.remove_above(x, -used.1 - 1)?
                }
            }
            if block.1 == high {
                hall.truncate(hall.partition_point(|used| used.0 < block.0));
                hall.push(block);
            }
        }
        Ok(())
    }
}

/// Takes the least free value from `low` on, and returns the block that it is now part of.
fn take_from(taken: &mut Vec<(i64, i64)>, low: i64) -> (i64, i64) {
    let at = taken.partition_point(|block| block.1 + 1 < low);
    match taken.get_mut(at) {
        Some(block) if block.0 <= low => block.1 += 1,
        _ => taken.insert(at, (low, low)),
    }
    if taken
        .get(at + 1)
        .is_some_and(|next| next.0 == taken[at].1 + 1)
    {
        taken[at].1 = taken.remove(at + 1).1;
    }
    taken[at]
}
