//! Interval arithmetic with outward rounding.
//!
//! The processor's rounding mode is left alone. Each operation finds the sign of its own rounding
//! error and steps to the next double only if it has to, so exact results stay single points.

use std::ops::{Add, Mul, Neg, Sub};

/// The real numbers from `low` to `high`, both included. It is empty if `low > high`.
///
/// The result of an operation holds the exact result for all numbers in its operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower bound, which may be −∞.
    pub low: f64,
    /// The upper bound, which may be ∞.
    pub high: f64,
}

/// Below this, the error of a product or a quotient may itself be too small for a double.
const TINY: f64 = 1e-280;

impl Interval {
    /// All numbers.
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// No number.
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub(super) const NOT_NEGATIVE: Self = Self::new(0.0, f64::INFINITY);

    /// `low..=high`
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// One number.
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The narrowest interval that holds the integers `low..=high`.
    pub fn of_integers(low: i64, high: i64) -> Self {
        let enclose = |whole: i64| {
            rounded(
                whole as f64,
                (i128::from(whole) - whole as f64 as i128) as f64,
            )
        };
        enclose(low).hull(enclose(high))
    }

    /// Whether it holds no number.
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether it holds exactly one.
    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    /// Whether it holds `value`.
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// `high − low`, rounded to the nearest double.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The numbers that are in both.
    #[must_use]
    pub fn meet(self, other: Self) -> Self {
        let shared = Self::new(self.low.max(other.low), self.high.min(other.high));
        if shared.is_empty() {
            Self::EMPTY
        } else {
            shared
        }
    }

    /// The narrowest interval that holds both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.low.min(other.low), self.high.max(other.high)),
        }
    }

    /// The absolute values.
    #[must_use]
    pub fn abs(self) -> Self {
        self.meet(Self::NOT_NEGATIVE)
            .hull((-self).meet(Self::NOT_NEGATIVE))
    }

    /// The square roots of the numbers that have one.
    #[must_use]
    pub fn sqrt(self) -> Self {
        let square = self.meet(Self::NOT_NEGATIVE);
        if square.is_empty() {
            square
        } else {
            Self::new(root(square.low).low, root(square.high).high)
        }
    }

    /// The numbers in `within` that, times some number in `divisor`, give one in this interval.
    /// Around a divisor of 0 they lie in two pieces, and `within` may keep only one.
    #[must_use]
    pub fn divide_within(self, divisor: Self, within: Self) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        } else if self.contains(0.0) && divisor.contains(0.0) {
            return within;
        }
        let by_positive = |dividend: Self, divisor: Self| {
            if divisor.high <= 0.0 {
                return Self::EMPTY;
            }
            // `max` might give −0.
            let nearest = if divisor.low > 0.0 { divisor.low } else { 0.0 };
            let low = quotient(
                dividend.low,
                if dividend.low < 0.0 {
                    nearest
                } else {
                    divisor.high
                },
            );
            let high = quotient(
                dividend.high,
                if dividend.high > 0.0 {
                    nearest
                } else {
                    divisor.high
                },
            );
            Self::new(low.low, high.high).meet(within)
        };
        by_positive(self, divisor).hull(by_positive(-self, -divisor))
    }

    /// The numbers in `within` whose absolute value is in this interval.
    pub(super) fn with_either_sign(self, within: Self) -> Self {
        let size = self.meet(Self::NOT_NEGATIVE);
        size.meet(within).hull((-size).meet(within))
    }
}

/// Encloses the number that was rounded to `nearest`, given the sign of what that left out, or NaN
/// if that is unknown.
fn rounded(nearest: f64, error: f64) -> Interval {
    let error = if error.is_finite() { error } else { f64::NAN };
    Interval::new(
        if error >= 0.0 {
            nearest
        } else {
            nearest.next_down()
        },
        if error <= 0.0 {
            nearest
        } else {
            nearest.next_up()
        },
    )
}

/// Knuth's two-sum gives the error exactly.
fn sum(a: f64, b: f64) -> Interval {
    let nearest = a + b;
    let from_b = nearest - a;
    rounded(nearest, (a - (nearest - from_b)) + (b - from_b))
}

fn product(a: f64, b: f64) -> Interval {
    if a == 0.0 || b == 0.0 {
        return Interval::point(0.0);
    }
    let nearest = a * b;
    rounded(
        nearest,
        if nearest.abs() < TINY {
            f64::NAN
        } else {
            a.mul_add(b, -nearest)
        },
    )
}

/// `b` is not negative. It is 0 or infinite only as a limit, and `a` is not the same.
fn quotient(a: f64, b: f64) -> Interval {
    if a == 0.0 {
        return Interval::point(0.0);
    }
    let nearest = a / b;
    rounded(
        nearest,
        if nearest.abs() < TINY || a.abs() < TINY {
            f64::NAN
        } else {
            (-nearest).mul_add(b, a)
        },
    )
}

fn root(a: f64) -> Interval {
    let nearest = a.sqrt();
    rounded(
        nearest,
        if 0.0 < a && a < TINY {
            f64::NAN
        } else {
            (-nearest).mul_add(nearest, a)
        },
    )
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::new(
            sum(self.low, other.low).low,
            sum(self.high, other.high).high,
        )
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let by = |factor| product(factor, other.low).hull(product(factor, other.high));
        if self.is_point() {
            by(self.low)
        } else {
            by(self.low).hull(by(self.high))
        }
    }
}
