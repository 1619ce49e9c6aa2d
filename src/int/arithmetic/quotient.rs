//! Quotients and remainders.

use std::sync::Arc;

use super::interval::{
    Interval, NOTHING, corners, join, keep, keep_magnitude, magnitude, signed_parts,
};
use super::{Operation, Operator};
use crate::engine::{Constraint, Narrowed, Store};
use crate::int::{IntStore, IntVar, LIMIT};

/// `x div y = z`, rounded towards zero. `y` is not 0.
pub fn divide(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    Arc::new(Operation::<Divide>::on(x, y, z))
}

/// `x mod y = z`, with the sign of `x`. `y` is not 0.
pub fn modulo(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    Arc::new(Operation::<Modulo>::on(x, y, z))
}

struct Divide;

impl Operator for Divide {
    const NAME: &str = "divide";
    const SYMBOL: &str = "div";

    fn image(x: Interval, y: Interval) -> Interval {
        if y.0 == 0 {
            NOTHING
        } else {
            corners(x, y, |a, b| a / b)
        }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_div(y)
    }

    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed {
        store.remove(y, 0)?;
        let dividend = store.bounds(x);
        keep(
            store,
            z,
            join(signed_parts(store.bounds(y)).map(|part| corners(dividend, part, |a, b| a / b))),
        )?;

        // The dividends with quotient q by a positive d run from q·d outwards by less than d.
        let least = |q: i64, d: i64| {
            if q > 0 {
                q.saturating_mul(d)
            } else {
                (q - 1).saturating_mul(d) + 1
            }
        };
        let (low, high) = store.bounds(z);
        let dividends = signed_parts(store.bounds(y)).map(|part| {
            let (low, high) = if part.0 > 0 {
                (low, high)
            } else {
                (-high, -low)
            };
            let (a, b) = magnitude(part);
            (
                least(low, a).min(least(low, b)),
                -least(-high, a).min(least(-high, b)),
            )
        });
        keep(store, x, join(dividends))?;

        let (dividend, quotient) = (magnitude(store.bounds(x)), magnitude(store.bounds(z)));
        let most = if quotient.0 > 0 {
            dividend.1 / quotient.0
        } else {
            LIMIT
        };
        keep_magnitude(store, y, (dividend.0 / (quotient.1 + 1) + 1, most))
    }
}

struct Modulo;

impl Operator for Modulo {
    const NAME: &str = "modulo";
    const SYMBOL: &str = "mod";

    fn image(x: Interval, y: Interval) -> Interval {
        let ((first, last), (least, most)) = (magnitude(x), magnitude(y));
        let (low, high) = match () {
            () if most == 0 => return NOTHING,
            () if last < least => (first, last),
            () if least == most && first / most == last / most => (first % most, last % most),
            () => (0, last.min(most - 1)),
        };
        if x.0 < 0 { (-high, -low) } else { (low, high) }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_rem(y)
    }

    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed {
        store.remove(y, 0)?;
        let largest = magnitude(store.bounds(y)).1 - 1;
        store.keep_between(
            z,
            store.min(x).clamp(-largest, 0),
            store.max(x).clamp(0, largest),
        )?;
        if store.min(z) > 0 {
            store.remove_below(x, store.min(z))?;
        }
        if store.max(z) < 0 {
            store.remove_above(x, store.max(z))?;
        }
        keep_magnitude(store, y, (magnitude(store.bounds(z)).0 + 1, LIMIT))?;
        if magnitude(store.bounds(x)).1 < magnitude(store.bounds(y)).0 {
            keep(store, z, store.bounds(x))?;
            return keep(store, x, store.bounds(z));
        }
        let (Some(divisor), (low, high)) = (store.value(y).map(i64::abs), store.bounds(x)) else {
            return Ok(());
        };
        let sign = if low >= 0 {
            1
        } else if high <= 0 {
            -1
        } else {
            return Ok(());
        };
        let signed = |(a, b): Interval| if sign > 0 { (a, b) } else { (-b, -a) };
        let ((first, last), (least, most)) = (signed((low, high)), signed(store.bounds(z)));
        if first / divisor == last / divisor {
            keep(store, z, signed((first % divisor, last % divisor)))?;
        }
        // Each end of the dividend moves inwards to the next value whose remainder is allowed.
        let allowed = |value: i64| (least..=most).contains(&(value % divisor));
        let first = if allowed(first) {
            first
        } else {
            first + (least - first).rem_euclid(divisor)
        };
        let last = if allowed(last) {
            last
        } else {
            last - (last - most).rem_euclid(divisor)
        };
        keep(store, x, signed((first, last)))
    }
}
