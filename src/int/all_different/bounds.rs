//! Bounds reasoning for all-different, by Hall intervals.
//!
//! An interval of `k` values that holds the whole domains of `k` variables is used up, and no other
//! variable can have a bound in it. To find all such intervals, variables are taken in order of
//! their upper bounds, and each is given the least free value from its lower bound on. If that
//! fills a block of taken values up to its upper bound, the block is a Hall interval. This raises
//! lower bounds; the mirror image lowers upper bounds, and is skipped if there is no Hall interval.
//!
//! Where the open variables span at most 128 values, the free values are the bits of a word.

use super::Distinct;
use crate::engine::{Failed, Narrowed, Store};
use crate::int::{IntStore, IntVar};

pub(super) fn narrow(store: &mut Store, distinct: &Distinct) -> Narrowed {
    let (low, high) = distinct
        .open_vars(store)
        .fold((i64::MAX, i64::MIN), |(low, high), x| {
            (low.min(store.min(x)), high.max(store.max(x)))
        });
    match high - low {
        ..64 => narrow_in_word(store, &distinct.vars, low),
        64..128 => narrow_in_double_word(store, &distinct.vars, low),
        _ => store.with_scratch(|store, blocks: &mut Blocks| {
            if blocks.raise_lower_bounds(store, &distinct.vars, 1)? {
                blocks.raise_lower_bounds(store, &distinct.vars, -1)?;
            }
            Ok(())
        }),
    }
}

macro_rules! narrow_in {
    ($name:ident, $word:ty) => {
        /// Bit `i` stands for the value `base + i`.
        fn $name(store: &mut Store, vars: &[IntVar], base: i64) -> Narrowed {
            const BITS: usize = <$word>::BITS as usize;
            const LAST: usize = BITS - 1;
            const END: u8 = u8::MAX;
            let (mut open, mut count, mut free) = ([(0u8, 0u8, 0u32); BITS], 0, <$word>::MAX);
            for (position, &x) in vars.iter().enumerate() {
                let (low, high) = store.bounds(x);
                let bit = (low - base) as u64;
                if low != high {
                    *open.get_mut(count).ok_or(Failed)? =
                        (bit as u8, (high - base) as u8, position as u32);
                    count += 1;
                } else if bit < BITS as u64 {
                    free &= !(1 << bit);
                }
            }
            let open = &mut open[..count];
            for is_mirrored in [false, true] {
                // A bucket sort: each upper bound has a chain of its variables.
                let (mut highs, mut first, mut next): ($word, _, _) = (0, [END; BITS], [END; BITS]);
                for (index, &(_, high, _)) in open.iter().enumerate() {
                    highs |= 1 << (high as usize & LAST);
                    next[index & LAST] =
                        std::mem::replace(&mut first[high as usize & LAST], index as u8);
                }
                let (mut left, mut hall): ($word, $word) = (free, 0);
                while highs != 0 {
                    let up_to_high = highs ^ (highs - 1);
                    let mut index = first[highs.trailing_zeros() as usize & LAST];
                    highs &= highs - 1;
                    while let Some(&(low, _, position)) = open.get(index as usize) {
                        index = next[index as usize & LAST];
                        let low = low as usize & LAST;
                        let candidates = left & up_to_high & (<$word>::MAX << low);
                        if candidates == 0 {
                            return Err(Failed);
                        }
                        if hall >> low & 1 != 0 {
                            let bound = low as i64 + i64::from((hall >> low).trailing_ones());
                            let x = vars[position as usize];
                            if is_mirrored {
                                store.remove_above(x, base + LAST as i64 - bound)?;
                            } else {
                                store.remove_below(x, base + bound)?;
                            }
                        }
                        let others = candidates & (candidates - 1);
                        left ^= candidates ^ others;
                        if others == 0 {
                            let start = BITS as u32 - (left & up_to_high).leading_zeros();
                            hall |= up_to_high & (<$word>::MAX << start);
                        }
                    }
                }
                if hall == 0 || is_mirrored {
                    break;
                }
                free = free.reverse_bits();
                for (low, high, _) in open.iter_mut() {
                    (*low, *high) = (LAST as u8 - *high, LAST as u8 - *low);
                }
            }
            Ok(())
        }
    };
}

narrow_in!(narrow_in_word, u64);
narrow_in!(narrow_in_double_word, u128);

#[derive(Default)]
struct Blocks {
    /// Each variable's upper and lower bound.
    intervals: Vec<(i64, i64, IntVar)>,
    /// The blocks of taken values, and the Hall intervals: both sorted, and not touching.
    taken: Vec<(i64, i64)>,
    hall: Vec<(i64, i64)>,
}

impl Blocks {
    /// With `sign` −1, this sees the variables negated and so lowers their upper bounds. It says
    /// whether an open variable is in a Hall interval.
    fn raise_lower_bounds(
        &mut self,
        store: &mut Store,
        vars: &[IntVar],
        sign: i64,
    ) -> Result<bool, Failed> {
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
        // Among equal upper bounds a fixed variable goes first, so that an open one fills the block.
        intervals.sort_unstable_by_key(|&(high, low, _)| (high, low != high));
        taken.clear();
        hall.clear();
        let mut matters = false;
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
                matters |= low != high;
                hall.truncate(hall.partition_point(|used| used.0 < block.0));
                hall.push(block);
            }
        }
        Ok(matters)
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
