//! Why a function of two integers misses its result, going by bounds.

use super::interval::{Interval, signed_parts};
use crate::engine::{Explained, Reason};
use crate::int::{IntVar, LIMIT};

/// The parts of an interval that are negative, positive and zero.
fn by_sign(interval: Interval) -> impl Iterator<Item = Interval> {
    signed_parts(interval).chain((interval.0 <= 0 && 0 <= interval.1).then_some((0, 0)))
}

/// The widest interval around `result` that no image of the operands meets, if there is one.
fn clearing(
    [x, y]: [Interval; 2],
    result: Interval,
    image: &impl Fn(Interval, Interval) -> Interval,
) -> Option<Interval> {
    let pairs = by_sign(x).flat_map(|x| by_sign(y).map(move |y| (x, y)));
    let mut images = pairs.map(|(x, y)| image(x, y)).filter(|it| it.0 <= it.1);
    images.try_fold((-LIMIT, LIMIT), |(low, high), it| match () {
        () if it.1 < result.0 => Some((low.max(it.1 + 1), high)),
        () if it.0 > result.1 => Some((low, high.min(it.0 - 1))),
        () => None,
    })
}

/// States those bounds of the operands that it cannot do without, and what they leave of the result.
pub(super) fn misses_result(
    because: &mut Reason,
    [x, y, z]: [IntVar; 3],
    image: impl Fn(Interval, Interval) -> Interval,
) -> Explained {
    let (mut operands, result) = ([x, y].map(|var| because.bounds(var)), because.bounds(z));
    let mut clear = clearing(operands, result, &image);
    because.require(clear.is_some())?;
    for (at, var) in [x, y].into_iter().enumerate() {
        let free = because.free_bounds(var);
        for is_upper in [false, true] {
            let mut wider = operands;
            wider[at] = if is_upper {
                (wider[at].0, free.1)
            } else {
                (free.0, wider[at].1)
            };
            if wider != operands
                && let Some(still) = clearing(wider, result, &image)
            {
                (operands, clear) = (wider, Some(still));
            }
        }
    }
    for (var, (low, high)) in [x, y, z].into_iter().zip(operands.into_iter().chain(clear)) {
        if low == high {
            because.equal(var, low);
        } else {
            because.at_least(var, low);
            because.at_most(var, high);
        }
    }
    Ok(())
}
