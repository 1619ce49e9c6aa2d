//! The verbs for integer variables.

use super::domain::{self, BOOL, INT};
use super::ranges::{mask, normalized};
use super::{IntVar, LIMIT, Literal};
use crate::engine::{Cell, Domain, Narrowed, Store, Var};
use crate::source::Origin;

mod sealed {
    use crate::engine::Store;

    #[allow(unnameable_types)]
    pub trait IsStore {
        fn store(&self) -> &Store;
        fn store_mut(&mut self) -> &mut Store;
    }

    impl IsStore for Store {
        #[inline(always)]
        fn store(&self) -> &Store {
            self
        }

        #[inline(always)]
        fn store_mut(&mut self) -> &mut Store {
            self
        }
    }
}

impl IntStore for Store {}

/// Declares, reads and narrows integer variables.
///
/// Narrowing accepts any `i64`, does nothing if the domain is already that narrow, and fails, leaving
/// the domain as it was, if no value would be left.
pub trait IntStore: sealed::IsStore {
    /// A new variable in `low..=high`.
    ///
    /// # Panics
    /// If the range is empty or reaches beyond ±[`LIMIT`].
    fn new_int(&mut self, low: i64, high: i64, origin: Origin) -> IntVar {
        assert!(
            -LIMIT <= low && low <= high && high <= LIMIT,
            "{low}..{high} is not a valid domain"
        );
        IntVar(
            self.store_mut()
                .add_variable(&INT, Cell { low, high, rest: 0 }, origin),
        )
    }

    /// A new variable in any of the inclusive `ranges`.
    ///
    /// # Panics
    /// If they hold no value, or reach beyond ±[`LIMIT`].
    fn new_int_in(&mut self, ranges: &[(i64, i64)], origin: Origin) -> IntVar {
        let ranges = normalized(ranges.iter().copied());
        assert!(!ranges.is_empty(), "a domain needs a value");
        let x = self.new_int(ranges[0].0, ranges[ranges.len() - 1].1, origin);
        for pair in ranges.windows(2) {
            domain::punch(self.store_mut(), x.0, pair[0].1 + 1, pair[1].0 - 1);
        }
        x
    }

    /// A new Boolean variable.
    fn new_bool(&mut self, origin: Origin) -> IntVar {
        IntVar(self.store_mut().add_variable(
            &BOOL,
            Cell {
                low: 0,
                high: 1,
                rest: 0,
            },
            origin,
        ))
    }

    /// `var` as an integer variable, if it is an integer or a Boolean.
    fn as_int(&self, var: Var) -> Option<IntVar> {
        [INT.name(), BOOL.name()]
            .contains(&self.store().domain(var).name())
            .then_some(IntVar(var))
    }

    /// The least value.
    #[inline(always)]
    fn min(&self, x: IntVar) -> i64 {
        self.store().cell(x.0).low
    }

    /// The greatest value.
    #[inline(always)]
    fn max(&self, x: IntVar) -> i64 {
        self.store().cell(x.0).high
    }

    /// The least and the greatest value.
    #[inline(always)]
    fn bounds(&self, x: IntVar) -> (i64, i64) {
        let cell = self.store().cell(x.0);
        (cell.low, cell.high)
    }

    /// Whether one value is left.
    #[inline(always)]
    fn is_fixed(&self, x: IntVar) -> bool {
        self.value(x).is_some()
    }

    /// The value, if only one is left.
    #[inline(always)]
    fn value(&self, x: IntVar) -> Option<i64> {
        let (low, high) = self.bounds(x);
        (low == high).then_some(low)
    }

    /// The number of values.
    #[inline(always)]
    fn size(&self, x: IntVar) -> u64 {
        domain::size(self.store(), self.store().cell(x.0))
    }

    /// Whether `value` is in the domain.
    #[inline(always)]
    fn contains(&self, x: IntVar, value: i64) -> bool {
        let cell = self.store().cell(x.0);
        cell.low <= value && value <= cell.high && !domain::is_hole(self.store(), cell, value)
    }

    /// The least value that is at least `from`. Unlike [`values`](Self::values), this lets a loop
    /// narrow as it goes.
    #[inline]
    fn next_value(&self, x: IntVar, from: i64) -> Option<i64> {
        let cell = self.store().cell(x.0);
        (from <= cell.high).then(|| domain::next_present(self.store(), cell, from.max(cell.low)))
    }

    /// The greatest value that is at most `to`.
    #[inline]
    fn previous_value(&self, x: IntVar, to: i64) -> Option<i64> {
        let cell = self.store().cell(x.0);
        (to >= cell.low).then(|| domain::previous_present(self.store(), cell, to.min(cell.high)))
    }

    /// The first unbroken run of values that are at least `from`.
    #[inline]
    fn next_range(&self, x: IntVar, from: i64) -> Option<(i64, i64)> {
        let low = self.next_value(x, from)?;
        Some((
            low,
            domain::end_of_run(self.store(), self.store().cell(x.0), low),
        ))
    }

    /// The domain as inclusive ranges, in order.
    #[inline]
    fn ranges(&self, x: IntVar) -> impl Iterator<Item = (i64, i64)> {
        std::iter::successors(self.next_range(x, -LIMIT), move |range| {
            self.next_range(x, range.1 + 1)
        })
    }

    /// The values, in order.
    #[inline]
    fn values(&self, x: IntVar) -> impl Iterator<Item = i64> {
        std::iter::successors(Some(self.min(x)), move |value| {
            self.next_value(x, value + 1)
        })
    }

    /// A word whose bit `i` says whether `base + i` is in the domain.
    #[inline(always)]
    fn window(&self, x: IntVar, base: i64) -> u64 {
        let cell = self.store().cell(x.0);
        let from = base.max(cell.low);
        if from > cell.high || base < cell.low - 63 {
            return 0;
        }
        (mask(0, cell.high - from) & !domain::hole_bits(self.store(), cell, from)) << (from - base)
    }

    /// Whether `x` can equal `y + offset`, with `offset` within ±[`LIMIT`].
    #[inline]
    fn can_equal(&self, x: IntVar, y: IntVar, offset: i64) -> bool {
        let mut from = self.min(x).max(self.min(y) + offset);
        let to = self.max(x).min(self.max(y) + offset);
        if self.store().cell(x.0).rest | self.store().cell(y.0).rest == 0 {
            return from <= to;
        }
        while from <= to {
            if self.window(x, from) & self.window(y, from - offset) != 0 {
                return true;
            }
            let next = self
                .next_value(x, from + 64)
                .zip(self.next_value(y, from - offset + 64));
            from = next.map_or(i64::MAX, |(of_x, of_y)| of_x.max(of_y + offset));
        }
        false
    }

    /// Removes the values below `bound`.
    #[inline(always)]
    fn remove_below(&mut self, x: IntVar, bound: i64) -> Narrowed {
        if bound <= self.min(x) {
            Ok(())
        } else {
            domain::raise(self.store_mut(), x.0, bound)
        }
    }

    /// Removes the values above `bound`.
    #[inline(always)]
    fn remove_above(&mut self, x: IntVar, bound: i64) -> Narrowed {
        if bound >= self.max(x) {
            Ok(())
        } else {
            domain::lower(self.store_mut(), x.0, bound)
        }
    }

    /// Removes the values outside `low..=high`.
    #[inline(always)]
    fn keep_between(&mut self, x: IntVar, low: i64, high: i64) -> Narrowed {
        self.remove_below(x, low)?;
        self.remove_above(x, high)
    }

    /// As [`keep_between`](Self::keep_between), for bounds that may not fit in 64 bits.
    #[inline]
    fn keep_between_wide(&mut self, x: IntVar, low: i128, high: i128) -> Narrowed {
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        self.keep_between(x, clamp(low), clamp(high))
    }

    /// Removes all values but one.
    #[inline(always)]
    fn fix(&mut self, x: IntVar, value: i64) -> Narrowed {
        if self.bounds(x) == (value, value) {
            Ok(())
        } else {
            domain::assign(self.store_mut(), x.0, value)
        }
    }

    /// Removes one value.
    #[inline(always)]
    fn remove(&mut self, x: IntVar, value: i64) -> Narrowed {
        if !self.contains(x, value) {
            Ok(())
        } else if value == self.min(x) {
            domain::raise(self.store_mut(), x.0, value + 1)
        } else if value == self.max(x) {
            domain::lower(self.store_mut(), x.0, value - 1)
        } else {
            domain::punch(self.store_mut(), x.0, value, value);
            Ok(())
        }
    }

    /// Removes the values in `low..=high`.
    #[inline]
    fn remove_range(&mut self, x: IntVar, low: i64, high: i64) -> Narrowed {
        if self.next_value(x, low).is_none_or(|first| first > high) {
            Ok(())
        } else if low <= self.min(x) {
            domain::raise(self.store_mut(), x.0, high.saturating_add(1))
        } else if high >= self.max(x) {
            domain::lower(self.store_mut(), x.0, low - 1)
        } else {
            domain::punch(self.store_mut(), x.0, low, high);
            Ok(())
        }
    }

    /// Removes `base + i` for each bit `i` of `bits`.
    #[inline(always)]
    fn remove_window(&mut self, x: IntVar, base: i64, bits: u64) -> Narrowed {
        let removed = self.window(x, base) & bits;
        if removed == 0 {
            Ok(())
        } else {
            domain::remove_bits(self.store_mut(), x, base, removed)
        }
    }

    /// Removes the values outside [normalized](super::ranges::normalized) `ranges`.
    fn keep_ranges(&mut self, x: IntVar, ranges: &[(i64, i64)]) -> Narrowed {
        let (low, high) = self.bounds(x);
        let ranges = &ranges[ranges.partition_point(|range| range.1 < low)..];
        let ranges = &ranges[..ranges.partition_point(|range| range.0 <= high)];
        if !ranges.iter().any(|range| {
            self.next_value(x, range.0)
                .is_some_and(|value| value <= range.1)
        }) {
            return Err(self.store_mut().fail_on(x.0));
        }
        self.keep_between(x, ranges[0].0, ranges[ranges.len() - 1].1)?;
        ranges
            .windows(2)
            .try_for_each(|pair| self.remove_range(x, pair[0].1 + 1, pair[1].0 - 1))
    }

    /// Removes from `x` the values that `y + offset` cannot take, with `offset` within ±[`LIMIT`].
    #[inline]
    fn keep_shared(&mut self, x: IntVar, y: IntVar, offset: i64) -> Narrowed {
        let ((low, high), other) = (self.bounds(x), self.store().cell(y.0));
        if other.rest == 0 {
            return self.keep_between(x, other.low + offset, other.high + offset);
        }
        if high - low < 64 {
            return self.remove_window(x, low, !self.window(y, low - offset));
        }
        self.keep_between(x, self.min(y) + offset, self.max(y) + offset)?;
        if self.max(x) - self.min(x) < domain::FEW_WINDOWS {
            let mut bases = (self.min(x)..=self.max(x)).step_by(64);
            return bases
                .try_for_each(|base| self.remove_window(x, base, !self.window(y, base - offset)));
        }
        let mut from = self.min(x) - offset;
        while let Some((start, end)) = self.next_range(y, from) {
            self.remove_range(x, from + offset, start + offset - 1)?;
            if end + offset >= self.max(x) {
                return Ok(());
            }
            from = end + 1;
        }
        self.remove_above(x, from + offset - 1)
    }

    /// Whether the domain lies within [normalized](super::ranges::normalized) `ranges`.
    fn is_within(&self, x: IntVar, ranges: &[(i64, i64)]) -> bool {
        self.ranges(x).all(|(low, high)| {
            let candidate = ranges.get(ranges.partition_point(|range| range.1 < high));
            candidate.is_some_and(|range| range.0 <= low)
        })
    }

    /// The truth of a literal, if it is known.
    #[inline(always)]
    fn truth(&self, literal: Literal) -> Option<bool> {
        self.value(literal.var)
            .map(|value| (value != 0) == literal.positive)
    }

    /// Makes a literal true.
    #[inline(always)]
    fn make_true(&mut self, literal: Literal) -> Narrowed {
        if literal.positive {
            self.remove_below(literal.var, 1)
        } else {
            self.remove_above(literal.var, 0)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::engine::Space;
    use crate::int::{Control, member_reified, ranges};

    fn assert_same(space: &Space, x: IntVar, model: &BTreeSet<i64>, probe: i64) {
        assert_eq!(
            space.ranges(x).collect::<Vec<_>>(),
            ranges::of_values(model.iter().copied())
        );
        assert_eq!(space.size(x), model.len() as u64);
        assert_eq!(space.contains(x, probe), model.contains(&probe));
        assert_eq!(
            space.next_value(x, probe),
            model.range(probe..).next().copied()
        );
        assert_eq!(
            space.previous_value(x, probe),
            model.range(..=probe).next_back().copied()
        );
        let window = model
            .range(probe..probe + 64)
            .fold(0, |bits, value| bits | 1 << (value - probe));
        assert_eq!(space.window(x, probe), window);
    }

    #[test]
    fn a_domain_is_declared_by_ranges_in_any_order() {
        let mut space = Space::new();
        let x = space.new_int_in(&[(7, 9), (1, 2), (5, 4), (2, 3)], Origin::ROOT);
        assert_eq!(Vec::from_iter(space.ranges(x)), [(1, 3), (7, 9)]);
    }

    #[test]
    fn a_bound_that_passes_over_holes_decides_the_comparisons_with_them() {
        for (gap, removed) in [(5, 0), (5, 7), (100, 0), (100, 102)] {
            let mut space = Space::new();
            let x = space.new_int_in(&[(0, 0), (3, 4), (gap + 2, gap + 2)], Origin::ROOT);
            let flags = Vec::from_iter((0..gap + 2).map(|bound| {
                let var = space.new_bool(Origin::ROOT);
                let control = Control::Iff(Literal {
                    var,
                    positive: true,
                });
                space.post(member_reified(x, &[(-LIMIT, bound)], control), Origin::ROOT);
                (bound, var)
            }));
            space.status();
            space.remove_window(x, removed, 1).unwrap();
            space.status();
            for (bound, flag) in flags {
                let is_open = (space.min(x)..space.max(x)).contains(&bound);
                let truth = (!is_open).then_some(i64::from(space.max(x) <= bound));
                assert_eq!(space.value(flag), truth, "{bound} without {removed}");
            }
        }
    }

    #[test]
    fn every_representation_agrees_with_a_plain_set() {
        for seed in 0..150 {
            let mut random = fastrand::Rng::with_seed(seed);
            let width = [10, 63, 64, 65, 300, 4200][seed as usize % 6];
            let low = [-40, -LIMIT, LIMIT - width][random.usize(..3)];
            let mut space = Space::new();
            let x = space.new_int(low, low + width, Origin::ROOT);
            let mut model: BTreeSet<i64> = (low..=low + width).collect();
            let mut saved = Vec::new();
            for _ in 0..if width > 300 { 12 } else { 40 } {
                let a = random.i64(low - 2..=low + width + 2);
                let (b, bits) = (
                    a + random.i64(0..width / 4),
                    random.u64(..) & random.u64(..),
                );
                let others = ranges::normalized(
                    (0..9)
                        .map(|_| random.i64(low..low + width))
                        .map(|it| (it, (it + width / 6).min(low + width))),
                );
                saved.push(model.clone());
                space.save();
                let (result, kept): (_, Box<dyn Fn(i64) -> bool>) = match random.u8(..12) {
                    0 => (space.remove_below(x, a), Box::new(|v| v >= a)),
                    1 => (space.remove_above(x, b), Box::new(|v| v <= b)),
                    2 => (space.fix(x, a), Box::new(|v| v == a)),
                    3 => (
                        space.keep_ranges(x, &others),
                        Box::new(|v| ranges::contains(&others, v)),
                    ),
                    4 => {
                        let y = space.new_int_in(&others, Origin::ROOT);
                        let meets = model.iter().any(|v| ranges::contains(&others, v - 3));
                        assert_eq!(space.can_equal(x, y, 3), meets);
                        (
                            space.keep_shared(x, y, 3),
                            Box::new(|v| ranges::contains(&others, v - 3)),
                        )
                    }
                    5 | 6 => (
                        space.remove_window(x, a, bits),
                        Box::new(|v| !(a..a + 64).contains(&v) || bits >> (v - a) & 1 == 0),
                    ),
                    7 | 8 => (
                        space.remove_range(x, a, b),
                        Box::new(|v| !(a..=b).contains(&v)),
                    ),
                    _ => (space.remove(x, a), Box::new(|v| v != a)),
                };
                model.retain(|&value| kept(value));
                assert_eq!(result.is_err(), model.is_empty(), "seed {seed}");
                if model.len() < 2 || random.u8(..5) == 0 {
                    if !model.is_empty() {
                        assert_same(&space, x, &model, a);
                    }
                    space.restore();
                    model = saved.pop().unwrap();
                }
                assert_same(&space, x, &model, a);
            }
        }
    }
}
