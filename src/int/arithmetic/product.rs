//! Products and squares.

use std::sync::Arc;

use super::interval::{
    Interval, NOTHING, corners, join, keep, keep_magnitude, magnitude, signed_parts,
};
use super::{Operation, Operator};
use crate::engine::{Constraint, Filtered, Narrowed, Propagator, Status, Store};
use crate::int::{IntStore, IntVar};

/// `x · y = z`
pub fn times(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    if x == y {
        Arc::new(Operation::<Square>::on(x, y, z))
    } else {
        Arc::new(Operation::<Times>::on(x, y, z))
    }
}

/// The two factors and the product, if that is what `propagator` relates.
pub(in crate::int) fn as_product(propagator: &dyn Propagator) -> Option<[IntVar; 3]> {
    let propagator: &dyn std::any::Any = propagator;
    Some(propagator.downcast_ref::<Operation<Times>>()?.vars)
}

fn floor_quotient(a: i64, b: i64) -> i64 {
    a / b - i64::from(a % b != 0 && (a < 0) != (b < 0))
}

fn ceiling_quotient(a: i64, b: i64) -> i64 {
    -floor_quotient(-a, b)
}

struct Times;

impl Times {
    #[inline]
    fn narrow_factor(store: &mut Store, x: IntVar, other: Interval, product: Interval) -> Narrowed {
        if other.0 >= 0 && store.min(x) >= 0 {
            // The common case, which divides only when a bound will move.
            if other.0.saturating_mul(store.max(x)) > product.1 {
                store.remove_above(x, product.1 / other.0.max(1))?;
            }
            if other.1.saturating_mul(store.min(x)) < product.0 {
                store.remove_below(x, ceiling_quotient(product.0, other.1.max(1)))?;
            }
            return Ok(());
        }
        if magnitude(other).0 == 0 && magnitude(product).0 == 0 {
            return Ok(());
        }
        let quotients = |part| {
            (
                corners(product, part, ceiling_quotient).0,
                corners(product, part, floor_quotient).1,
            )
        };
        keep(store, x, join(signed_parts(other).map(quotients)))
    }
}

impl Times {
    /// `flag · x = z`, where the flag is 0 or 1 and `x` is not negative.
    #[inline(always)]
    fn switched(store: &mut Store, flag: IntVar, x: IntVar, z: IntVar) -> Filtered {
        let ((low, high), own) = (store.bounds(x), store.bounds(z));
        if store.max(flag) == 0 || own.1 < low {
            store.fix(flag, 0)?;
            store.fix(z, 0)?;
            return Ok(Status::Entailed);
        }
        if store.min(flag) == 0 && own.0 <= 0 {
            store.keep_between(z, 0, high)?;
            // A bound that fell into a hole may decide the flag.
            return Ok(if store.min(z) > 0 || store.max(z) < low {
                Status::Unfinished
            } else {
                Status::Fixpoint
            });
        }
        store.fix(flag, 1)?;
        store.keep_between(z, low, high)?;
        store.keep_between(x, store.min(z), store.max(z))?;
        Ok(match store.bounds(x) == store.bounds(z) {
            true => Status::entailed_if(store.is_fixed(x)),
            false => Status::Unfinished,
        })
    }
}

impl Operator for Times {
    const NAME: &str = "times";
    const SYMBOL: &str = "·";

    fn image(x: Interval, y: Interval) -> Interval {
        corners(x, y, i64::saturating_mul)
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_mul(y)
    }

    #[inline(always)]
    fn settle(store: &mut Store, [x, y, z]: [IntVar; 3]) -> Option<Filtered> {
        let (a, b) = (store.bounds(x), store.bounds(y));
        let (flag, other) = if a.1 <= 1 { (x, y) } else { (y, x) };
        (a.0.min(b.0) >= 0 && a.1.min(b.1) <= 1 && z != x && z != y)
            .then(|| Self::switched(store, flag, other, z))
    }

    #[inline]
    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed {
        keep(
            store,
            z,
            corners(store.bounds(x), store.bounds(y), i64::saturating_mul),
        )?;
        Self::narrow_factor(store, x, store.bounds(y), store.bounds(z))?;
        Self::narrow_factor(store, y, store.bounds(x), store.bounds(z))
    }
}

struct Square;

impl Operator for Square {
    const NAME: &str = "times";
    const SYMBOL: &str = "·";

    fn image(x: Interval, y: Interval) -> Interval {
        // The operands are one variable, so they have one sign.
        if x.0.signum() == y.0.signum() {
            corners(x, y, i64::saturating_mul)
        } else {
            NOTHING
        }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_mul(y)
    }

    fn narrow(store: &mut Store, x: IntVar, _same: IntVar, z: IntVar) -> Narrowed {
        let (least, most) = magnitude(store.bounds(x));
        store.keep_between(z, least.saturating_mul(least), most.saturating_mul(most))?;
        let (low, high) = store.bounds(z);
        keep_magnitude(
            store,
            x,
            (
                if low == 0 { 0 } else { (low - 1).isqrt() + 1 },
                high.isqrt(),
            ),
        )
    }
}
