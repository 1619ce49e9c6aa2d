//! Sets of integers as inclusive ranges that are sorted and do not touch.

use super::LIMIT;

/// Sorts and merges ranges that may be empty, overlap or touch.
pub fn normalized(ranges: impl IntoIterator<Item = (i64, i64)>) -> Vec<(i64, i64)> {
    let mut ranges = ranges.into_iter().collect();
    normalize(&mut ranges);
    ranges
}

/// As [`normalized`], in place.
pub(crate) fn normalize(ranges: &mut Vec<(i64, i64)>) {
    ranges.retain(|range| range.0 <= range.1);
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1.saturating_add(1);
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
}

/// The ranges that hold exactly `values`.
pub fn of_values(values: impl IntoIterator<Item = i64>) -> Vec<(i64, i64)> {
    normalized(values.into_iter().map(|value| (value, value)))
}

/// The values within ±[`LIMIT`] that are not in `ranges`.
pub(crate) fn complement(ranges: &[(i64, i64)]) -> Vec<(i64, i64)> {
    let starts = std::iter::once(-LIMIT).chain(
        ranges
            .iter()
            .map(|range| range.1.saturating_add(1).max(-LIMIT)),
    );
    let ends = ranges
        .iter()
        .map(|range| range.0.saturating_sub(1).min(LIMIT))
        .chain([LIMIT]);
    starts
        .zip(ends)
        .filter(|range| range.0 <= range.1)
        .collect()
}

/// The values that are in both.
pub(crate) fn intersection(a: &[(i64, i64)], b: &[(i64, i64)]) -> Vec<(i64, i64)> {
    let common = a.iter().flat_map(|&(low, high)| {
        let later = b[b.partition_point(|it| it.1 < low)..].iter();
        later
            .take_while(move |it| it.0 <= high)
            .map(move |it| (it.0.max(low), it.1.min(high)))
    });
    common.collect()
}

/// The values of `a` that are not in `b`.
pub(crate) fn difference(a: &[(i64, i64)], b: &[(i64, i64)]) -> Vec<(i64, i64)> {
    let starts = std::iter::once(Some(i64::MIN)).chain(b.iter().map(|it| it.1.checked_add(1)));
    let ends = b
        .iter()
        .map(|it| it.0.checked_sub(1))
        .chain([Some(i64::MAX)]);
    intersection(
        a,
        &Vec::from_iter(starts.zip(ends).filter_map(|(low, high)| low.zip(high))),
    )
}

/// How many values there are.
pub(crate) fn size(ranges: &[(i64, i64)]) -> u64 {
    (ranges.iter()).fold(0, |size: u64, it| {
        size.saturating_add(it.1.abs_diff(it.0)).saturating_add(1)
    })
}

/// Whether `value` is in `ranges`.
pub(crate) fn contains(ranges: &[(i64, i64)], value: i64) -> bool {
    ranges
        .get(ranges.partition_point(|range| range.1 < value))
        .is_some_and(|range| range.0 <= value)
}

/// A word with the bits from `low` to `high` set, of those that lie in `0..64`.
#[inline]
pub(crate) fn mask(low: i64, high: i64) -> u64 {
    let (low, high) = (low.max(0), high.min(63));
    if low > high {
        0
    } else {
        (u64::MAX >> (63 - (high - low))) << low
    }
}

/// Words in which the first `count` bits are set.
pub(crate) fn full_words(count: usize) -> impl Iterator<Item = u64> {
    (0..count)
        .step_by(64)
        .map(move |first| mask(0, (count - first) as i64 - 1))
}
