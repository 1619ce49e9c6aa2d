//! Powers. Roots and logarithms are found by binary search.

use std::sync::Arc;

use super::interval::{Interval, NOTHING, corners, keep_magnitude, magnitude};
use super::{Operation, Operator};
use crate::engine::{Constraint, Narrowed, Store};
use crate::int::{IntStore, IntVar};

/// `x ^ y = z`. For a negative `y`, this is `1 div x ^ −y`, and `x` is not 0.
pub fn power(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    Arc::new(Operation::<Power>::on(x, y, z))
}

struct Power;

impl Power {
    fn saturating(base: i64, exponent: i64) -> i64 {
        // Only the parity of a huge exponent matters.
        base.saturating_pow(if exponent > 64 {
            64 + exponent % 2
        } else {
            exponent
        } as u32)
    }

    /// The greatest value from 0 to [`LIMIT`](crate::int::LIMIT) that `fits`, given that smaller ones do; or −1.
    fn greatest(fits: impl Fn(i64) -> bool) -> i64 {
        (0..62).rev().fold(-i64::from(!fits(0)), |found, bit| {
            if found >= 0 && fits(found | 1 << bit) {
                found | 1 << bit
            } else {
                found
            }
        })
    }
}

impl Operator for Power {
    const NAME: &str = "power";
    const SYMBOL: &str = "^";

    fn image(x: Interval, y: Interval) -> Interval {
        if y.0 < 0 {
            return if x.0 == 0 {
                NOTHING
            } else {
                (-i64::from(x.0 < 0), 1)
            };
        }
        let (low, high) = corners(magnitude(x), y, Self::saturating);
        match () {
            () if x.0 >= 0 || y.0 == y.1 && y.0 % 2 == 0 => (low, high),
            () if y.0 == y.1 => (-high, -low),
            () => (-high, high),
        }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        if y >= 0 {
            Some(Self::saturating(x, y))
        } else {
            1_i64.checked_div(Self::saturating(x, -y))
        }
    }

    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed {
        if magnitude(store.bounds(z)).0 > 1 {
            store.remove_below(y, 1)?;
        }
        let (base, (fewest, most)) = (magnitude(store.bounds(x)), store.bounds(y));
        let largest = Self::saturating(base.1, most.max(0)).max(1);
        let smallest = if fewest >= 0 && (base.0 > 0 || most == 0) {
            Self::saturating(base.0, fewest)
        } else {
            0
        };
        let is_even = fewest == most && most % 2 == 0;
        store.keep_between(
            z,
            if store.min(x) >= 0 || is_even {
                smallest
            } else {
                -largest
            },
            largest,
        )?;

        let result = magnitude(store.bounds(z));
        if fewest > 0 {
            let too_small = Self::greatest(|base| Self::saturating(base, most) < result.0);
            keep_magnitude(
                store,
                x,
                (
                    too_small + 1,
                    Self::greatest(|base| Self::saturating(base, fewest) <= result.1),
                ),
            )?;
        }
        if base.0 > 1 {
            store.remove_above(
                y,
                Self::greatest(|exponent| Self::saturating(base.0, exponent) <= result.1),
            )?;
            if result.0 > 0 {
                store.remove_below(
                    y,
                    Self::greatest(|exponent| Self::saturating(base.1, exponent) < result.0) + 1,
                )?;
            }
        }
        Ok(())
    }
}
