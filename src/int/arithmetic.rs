//! Products, quotients, remainders, powers and absolute values, on bounds.

use std::sync::Arc;

use super::{IntStore, IntVar, LIMIT, text};
use crate::engine::{
    Constraint, Cost, Failed, Filtered, Names, Narrowed, Parameters, Propagator, Status, Store,
    Wake,
};

/// `x · y = z`
pub fn times(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    if x == y {
        Arc::new(Operation::<Square>::on(x, y, z))
    } else {
        Arc::new(Operation::<Times>::on(x, y, z))
    }
}

/// `x div y = z`, rounded towards zero. `y` is not 0.
pub fn divide(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    Arc::new(Operation::<Divide>::on(x, y, z))
}

/// `x mod y = z`, with the sign of `x`. `y` is not 0.
pub fn modulo(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    Arc::new(Operation::<Modulo>::on(x, y, z))
}

/// `x ^ y = z`. For a negative `y`, this is `1 div x ^ −y`, and `x` is not 0.
pub fn power(x: IntVar, y: IntVar, z: IntVar) -> Constraint {
    Arc::new(Operation::<Power>::on(x, y, z))
}

/// `|x| = y`
pub fn absolute(x: IntVar, y: IntVar) -> Constraint {
    Arc::new(Absolute { x, y })
}

/// A function of two integers.
trait Operator: Send + Sync + 'static {
    const NAME: &str;
    const SYMBOL: &str;

    /// The result, unless it is undefined or too large for any variable.
    fn apply(x: i64, y: i64) -> Option<i64>;

    /// One round of narrowing for `x ∘ y = z`.
    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed;
}

struct Operation<O> {
    vars: [IntVar; 3],
    operator: std::marker::PhantomData<O>,
}

impl<O> Operation<O> {
    fn on(x: IntVar, y: IntVar, z: IntVar) -> Self {
        Self {
            vars: [x, y, z],
            operator: std::marker::PhantomData,
        }
    }
}

impl<O: Operator> Propagator for Operation<O> {
    fn name(&self) -> &'static str {
        O::NAME
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let [x, y, z] = self.vars;
        if let (Some(x), Some(y)) = (store.value(x), store.value(y)) {
            store.fix(z, O::apply(x, y).ok_or(Failed)?)?;
            return Ok(Status::Entailed);
        }
        O::narrow(store, x, y, z)?;
        Ok(Status::Unfinished)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let [x, y, z] = self.vars.map(|var| text::operand(names, var));
        format!("{x} {} {y} = {z}", O::SYMBOL)
    }
}

type Interval = (i64, i64);

/// The negative and the positive part of an interval, where it has them.
#[inline]
fn signed_parts((low, high): Interval) -> impl Iterator<Item = Interval> {
    [(low, high.min(-1)), (low.max(1), high)]
        .into_iter()
        .filter(|part| part.0 <= part.1)
}

/// The least and the greatest of `value` over the corners of two intervals.
#[inline]
fn corners(a: Interval, b: Interval, value: impl Fn(i64, i64) -> i64) -> Interval {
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
fn join(intervals: impl Iterator<Item = Interval>) -> Interval {
    intervals.fold((i64::MAX, i64::MIN), |all, next| {
        (all.0.min(next.0), all.1.max(next.1))
    })
}

#[inline]
fn keep(store: &mut Store, x: IntVar, (low, high): Interval) -> Narrowed {
    store.keep_between(x, low, high)
}

/// The least and the greatest absolute value.
fn magnitude((low, high): Interval) -> Interval {
    (low.max(-high).max(0), high.max(-low))
}

/// Narrows the bounds of `x` so that its absolute value lies in `least..=most`.
fn keep_magnitude(store: &mut Store, x: IntVar, (least, most): Interval) -> Narrowed {
    store.keep_between(x, -most, most)?;
    if store.min(x) > -least {
        store.remove_below(x, least)?;
    }
    if store.max(x) < least {
        store.remove_above(x, -least)?;
    }
    Ok(())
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

impl Operator for Times {
    const NAME: &str = "times";
    const SYMBOL: &str = "·";

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_mul(y)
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

struct Divide;

impl Operator for Divide {
    const NAME: &str = "divide";
    const SYMBOL: &str = "div";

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

    /// The greatest value from 0 to [`LIMIT`] that `fits`, given that smaller ones do; or −1.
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

struct Absolute {
    x: IntVar,
    y: IntVar,
}

impl Propagator for Absolute {
    fn name(&self) -> &'static str {
        "absolute"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&[self.x, self.y], Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let was_fixed = store.is_fixed(self.x);
        keep(store, self.y, magnitude(store.bounds(self.x)))?;
        keep_magnitude(store, self.x, store.bounds(self.y))?;
        Ok(if was_fixed {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "|{}| = {}",
            names.variable(self.x.var()),
            text::operand(names, self.y)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};

    fn check_operation(
        build: fn(IntVar, IntVar, IntVar) -> Constraint,
        result: fn(i128, i128) -> Option<i128>,
    ) {
        for spread in [Some((-4, 4)), Some((0, 9)), Some((-9, 0)), None] {
            check(|case| {
                let mut draw = || match spread {
                    Some((low, high)) => case.int(low, high),
                    None => case.any_int(),
                };
                let (x, y) = (draw(), draw());
                let z = if case.random.bool() {
                    case.any_int()
                } else {
                    case.space.new_int(-8, 9, Default::default())
                };
                Subject::new(build(x, y, z), Strength::Check, move |s| {
                    result(s.min(x).into(), s.min(y).into()) == Some(s.min(z).into())
                })
            });
        }
    }

    #[test]
    fn times_agrees_with_enumeration() {
        check_operation(times, i128::checked_mul);
        check_operation(|x, _, z| times(x, x, z), |x, _| Some(x * x));
    }

    #[test]
    fn divide_agrees_with_enumeration() {
        check_operation(divide, i128::checked_div);
    }

    #[test]
    fn modulo_agrees_with_enumeration() {
        check_operation(modulo, i128::checked_rem);
    }

    #[test]
    fn power_agrees_with_enumeration() {
        check_operation(power, |x, y| match (x, y) {
            (0, ..=-1) => None,
            (-1 | 1, _) => Some(if y % 2 == 0 { 1 } else { x }),
            (_, ..=-1) | (0, 1..) => Some(0),
            _ => x.checked_pow(y.try_into().ok()?),
        });
    }

    #[test]
    fn absolute_agrees_with_enumeration() {
        check(|case| {
            let (x, y) = (case.any_int(), case.any_int());
            Subject::new(absolute(x, y), Strength::Bounds, move |s| {
                s.min(x).abs() == s.min(y)
            })
        });
    }
}
