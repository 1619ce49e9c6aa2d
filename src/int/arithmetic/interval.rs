//! Inclusive intervals of integers.

use crate::engine::{Narrowed, Store};
use crate::int::{IntStore, IntVar};

pub(super) type Interval = (i64, i64);

/// An interval with no value.
pub(super) const NOTHING: Interval = (i64::MAX, i64::MIN);

/// The negative and the positive part of an interval, where it has them.
#[inline]
pub(super) fn signed_parts((low, high): Interval) -> impl Iterator<Item = Interval> {
    [(low, high.min(-1)), (low.max(1), high)]
        .into_iter()
        .filter(|part| part.0 <= part.1)
}

/// The least and the greatest of `value` over the corners of two intervals.
#[inline]
pub(super) fn corners(a: Interval, b: Interval, value: impl Fn(i64, i64) -> i64) -> Interval {
    let values = [
        value(a.0, b.0),
        value(a.0, b.1),
        value(a.1, b.0),
        value(a.1, b.1),
    ];
    join(values.into_iter().map(|value| (value, value)))
}

/// The smallest interval around all of these, which is empty if there are none.
#[inline]
pub(super) fn join(intervals: impl Iterator<Item = Interval>) -> Interval {
    intervals.fold(NOTHING, |all, next| (all.0.min(next.0), all.1.max(next.1)))
}

#[inline]
pub(super) fn keep(store: &mut Store, x: IntVar, (low, high): Interval) -> Narrowed {
    store.keep_between(x, low, high)
}

/// The least and the greatest absolute value.
#[inline]
pub(super) fn magnitude((low, high): Interval) -> Interval {
    (low.max(-high).max(0), high.max(-low))
}

/// Narrows the bounds of `x` so that its absolute value lies in `least..=most`.
pub(super) fn keep_magnitude(store: &mut Store, x: IntVar, (least, most): Interval) -> Narrowed {
    store.keep_between(x, -most, most)?;
    if store.min(x) > -least {
        store.remove_below(x, least)?;
    }
    if store.max(x) < least {
        store.remove_above(x, -least)?;
    }
    Ok(())
}
