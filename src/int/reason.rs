//! The verbs for explaining with integer variables.

use super::{IntVar, LIMIT, Literal};
use crate::engine::history::{AT_ROOT, Side};
use crate::engine::{Explained, Fact, Propagator, Reason, Supposition, Unexplained, Var};

/// Up to this many values of a hole are named one by one.
const MOST_NAMED: i64 = 16;

/// Up to this many values that were lost together are explained one by one.
const MOST_TRIED: usize = 256;

/// Reading the domains.
impl Reason<'_> {
    #[inline(always)]
    fn supposed_of(&self, x: IntVar) -> Option<Supposition> {
        self.supposed.filter(|supposed| supposed.var == x.0)
    }

    /// Whether `x` is the variable whose narrowing is being explained. What that narrowing takes for
    /// granted costs nothing, so there is no gain in stating less of it.
    #[inline(always)]
    pub fn is_narrowed(&self, x: IntVar) -> bool {
        self.supposed_of(x).is_some()
    }

    /// The least value.
    #[inline(always)]
    pub fn min(&self, x: IntVar) -> i64 {
        let low = self.history.bound_at(x.0, Side::Lower, self.moment);
        self.supposed_of(x).map_or(low, |it| low.max(it.low))
    }

    /// The greatest value.
    #[inline(always)]
    pub fn max(&self, x: IntVar) -> i64 {
        let high = -self.history.bound_at(x.0, Side::Upper, self.moment);
        self.supposed_of(x).map_or(high, |it| high.min(it.high))
    }

    /// The least and the greatest value.
    #[inline(always)]
    pub fn bounds(&self, x: IntVar) -> (i64, i64) {
        (self.min(x), self.max(x))
    }

    /// The bounds that need no stating: those of the root, and what the narrowing takes for granted.
    #[inline(always)]
    pub fn free_bounds(&self, x: IntVar) -> (i64, i64) {
        let (low, high) = self.history.root_bounds(x.0);
        let supposed = self.supposed_of(x);
        supposed.map_or((low, high), |it| (low.max(it.low), high.min(it.high)))
    }

    /// The value, if there is only one.
    #[inline(always)]
    pub fn value(&self, x: IntVar) -> Option<i64> {
        let (low, high) = self.bounds(x);
        (low == high).then_some(low)
    }

    /// Whether `value` is in the domain.
    #[inline]
    pub fn contains(&self, x: IntVar, value: i64) -> bool {
        let is_hole = || {
            let hole = self.history.hole(x.0, value);
            hole.is_some_and(|hole| hole.event < self.moment)
        };
        self.min(x) <= value && value <= self.max(x) && !is_hole()
    }

    /// The least value that is at least `from`.
    #[inline]
    pub fn next_value(&self, x: IntVar, from: i64) -> Option<i64> {
        let (low, high) = self.bounds(x);
        let past = |from| self.history.past_holes(x.0, Side::Lower, from, self.moment);
        (from <= high).then(|| past(from.max(low)))
    }

    /// The values, in order.
    #[inline]
    pub fn values(&self, x: IntVar) -> impl Iterator<Item = i64> {
        let (low, high) = self.bounds(x);
        std::iter::successors(Some(low), move |&value| {
            let past = |from| self.history.past_holes(x.0, Side::Lower, from, self.moment);
            (value < high).then(|| past(value + 1))
        })
    }

    /// The truth of a literal, if it is known.
    #[inline(always)]
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        self.value(literal.var)
            .map(|value| (value != 0) == literal.positive)
    }
}

/// Stating facts.
impl Reason<'_> {
    #[inline(always)]
    fn state_bound(&mut self, x: IntVar, side: Side, value: i64) {
        let is_supposed = self.supposed_of(x).is_some_and(|it| match side {
            Side::Lower => value <= it.low,
            Side::Upper => -value >= it.high,
        });
        match self.history.reaching(x.0, side, value) {
            _ if is_supposed => {}
            Some(AT_ROOT) => {}
            Some(event) if event < self.moment => self.facts.push(Fact::Bound(event, value)),
            _ => self.is_false = true,
        }
    }

    /// `x ≥ value`
    #[inline(always)]
    pub fn at_least(&mut self, x: IntVar, value: i64) {
        self.state_bound(x, Side::Lower, value.max(-LIMIT));
    }

    /// `x ≤ value`
    #[inline(always)]
    pub fn at_most(&mut self, x: IntVar, value: i64) {
        self.state_bound(x, Side::Upper, value.min(LIMIT).saturating_neg());
    }

    /// `x` lies within its bounds.
    #[inline]
    pub fn within_bounds(&mut self, x: IntVar) {
        let (low, high) = self.bounds(x);
        self.at_least(x, low);
        self.at_most(x, high);
    }

    /// `x = value`
    #[inline]
    pub fn equal(&mut self, x: IntVar, value: i64) {
        let known = self.facts.len();
        self.at_least(x, value);
        self.at_most(x, value);
        if self.facts.len() == known + 2 {
            self.facts.truncate(known);
            self.facts.push(Fact::Equal(x.0, value));
        }
    }

    /// `x ≠ value`
    #[inline]
    pub fn not_equal(&mut self, x: IntVar, value: i64) {
        let (low, high) = self.free_bounds(x);
        if value < low || value > high {
            return;
        }
        let hole = self.history.hole(x.0, value).map(|hole| hole.event);
        match hole.filter(|&event| event < self.moment) {
            Some(AT_ROOT) => {}
            None if self.min(x) <= value && value <= self.max(x) => self.is_false = true,
            _ => self.facts.push(Fact::NotEqual(x.0, value)),
        }
    }

    /// `x` has no value in `low..=high`.
    pub fn outside(&mut self, x: IntVar, low: i64, high: i64) {
        let free = self.free_bounds(x);
        let (mut low, mut high) = (low.max(free.0), high.min(free.1));
        if low >= high {
            return (low..=high).for_each(|value| self.not_equal(x, value));
        }
        let (least, most) = self.bounds(x);
        if low < least {
            self.at_least(x, least.min(high + 1));
            low = least;
        }
        if high > most {
            self.at_most(x, most.max(low - 1));
            high = most;
        }
        for hole in self.history.holes_from(x.0, low) {
            if low > high || hole.low > low || hole.event >= self.moment {
                break;
            }
            self.state_hole(x.0, hole.event, low, hole.high.min(high));
            low = hole.high + 1;
        }
        self.is_false |= low <= high;
    }

    fn state_hole(&mut self, var: Var, event: u32, low: i64, high: i64) {
        match event {
            AT_ROOT => {}
            _ if high - low >= MOST_NAMED => self.facts.push(Fact::Event(event)),
            _ => (self.facts).extend((low..=high).map(|value| Fact::NotEqual(var, value))),
        }
    }

    /// The holes that `x` has within `low..=high`.
    pub(crate) fn holes(&mut self, x: IntVar, low: i64, high: i64) {
        let holes = self.history.holes_from(x.0, low).iter();
        for hole in holes.take_while(|hole| hole.low <= high && low <= high) {
            if hole.event < self.moment {
                self.state_hole(x.0, hole.event, hole.low.max(low), hole.high.min(high));
            }
        }
    }

    /// `x` lies within its domain.
    pub fn domain(&mut self, x: IntVar) {
        match self.bounds(x) {
            (low, high) if low == high => self.equal(x, low),
            (low, high) => {
                self.within_bounds(x);
                self.holes(x, low, high);
            }
        }
    }

    /// The literal is true.
    #[inline(always)]
    pub fn is_true(&mut self, literal: Literal) {
        if literal.positive {
            self.at_least(literal.var, 1);
        } else {
            self.at_most(literal.var, 0);
        }
    }
}

/// Explanations that several constraints share.
impl Reason<'_> {
    pub(crate) fn ordered_domain(&mut self, var: Var) {
        self.domain(IntVar(var));
    }

    /// Explains each of the lost values on its own.
    pub(crate) fn value_by_value(&mut self, propagator: &dyn Propagator) -> Explained {
        let whole = self.supposed.ok_or(Unexplained)?;
        let x = IntVar(whole.var);
        let values: Vec<_> = self.values(x).take(MOST_TRIED + 1).collect();
        self.require(whole.low != whole.high && values.len() <= MOST_TRIED)?;
        self.domain(x);
        let result = values.into_iter().try_for_each(|value| {
            self.supposed = Some(Supposition {
                low: value,
                high: value,
                ..whole
            });
            propagator.explain(self)
        });
        self.supposed = Some(whole);
        result
    }

    /// Why `x > y + offset`.
    #[inline]
    pub(crate) fn exceeds(&mut self, x: IntVar, y: IntVar, offset: i64) -> Explained {
        let (low, high) = (self.min(x), self.max(y));
        self.require(low > high + offset)?;
        // The room between the two goes to `x`, unless it has no use for that.
        let free = self.free_bounds(x).0;
        let least = if self.free_bounds(y).1 == high {
            high + offset + 1
        } else {
            free.max(high + offset + 1)
        };
        self.at_least(x, least);
        self.at_most(y, least - offset - 1);
        Ok(())
    }

    /// Why `x ≠ y + offset`: they have no value in common.
    pub(crate) fn differ(&mut self, x: IntVar, y: IntVar, offset: i64) -> Explained {
        let (of_x, of_y) = (self.bounds(x), self.bounds(y));
        let is_given = |(low, high): (i64, i64)| low == high;
        let is_apart = of_x.0 > of_y.1 + offset || of_y.0 + offset > of_x.1;
        if of_x.0 == of_x.1 && (!is_apart || is_given(self.free_bounds(x))) {
            self.require(!self.contains(y, of_x.0 - offset))?;
            self.equal(x, of_x.0);
            self.not_equal(y, of_x.0 - offset);
        } else if of_y.0 == of_y.1 && (!is_apart || is_given(self.free_bounds(y))) {
            self.require(!self.contains(x, of_y.0 + offset))?;
            self.equal(y, of_y.0);
            self.not_equal(x, of_y.0 + offset);
        } else if of_x.0 > of_y.1 + offset {
            self.exceeds(x, y, offset)?;
        } else if is_apart {
            self.exceeds(y, x, -offset)?;
        } else {
            self.interleave(x, y, offset)?;
        }
        Ok(())
    }

    /// As [`differ`](Self::differ), for bounds that overlap.
    fn interleave(&mut self, x: IntVar, y: IntVar, offset: i64) -> Explained {
        let (of_x, of_y) = (self.free_bounds(x), self.free_bounds(y));
        let (mut from, to) = (of_x.0.max(of_y.0 + offset), of_x.1.min(of_y.1 + offset));
        while from <= to {
            let in_x = self.next_value(x, from).unwrap_or(i64::MAX);
            let in_y = (self.next_value(y, from - offset)).map_or(i64::MAX, |it| it + offset);
            self.require(in_x != from || in_y != from)?;
            let last = (in_x.max(in_y) - 1).min(to);
            if in_x >= in_y {
                self.outside(x, from, last);
            } else {
                self.outside(y, from - offset, last - offset);
            }
            from = last + 1;
        }
        Ok(())
    }

    /// Why `x` is in none of the [normalized](super::ranges::normalized) `ranges`.
    pub(crate) fn misses(&mut self, x: IntVar, ranges: &[(i64, i64)]) -> Explained {
        for &(low, high) in ranges {
            self.require(self.next_value(x, low).is_none_or(|next| next > high))?;
            self.outside(x, low, high);
        }
        Ok(())
    }
}
