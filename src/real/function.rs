//! Exponentials, logarithms, powers, and the trigonometric and hyperbolic functions.
//!
//! Each needs only its *image*: an interval that holds its values on an interval. The argument is
//! narrowed by shaving: a binary search finds the longest stretch at each end whose image misses the
//! result. An inverse function is the same constraint with the sides swapped.

use std::f64::consts::PI;

use super::arithmetic::{contract_with, operation};
use super::{Interval, RealStore, RealVar, decode, encode, text};
use crate::engine::{Constraint, Narrowed, Store};

/// A function of one real.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named as in `f64`")]
pub enum Function {
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

/// The values that a function takes on the first interval, as far as they lie in the second.
type Image = fn(Interval, Interval) -> Interval;

/// The double nearest to π is below it.
const PI_ENCLOSED: Interval = Interval::new(PI, PI.next_up());
const RIGHT_ANGLES: Interval = Interval::new(-PI.next_up() / 2.0, PI.next_up() / 2.0);
const UNIT: Interval = Interval::new(-1.0, 1.0);

impl Function {
    /// Whether it has a value for every real.
    pub fn is_total(self) -> bool {
        !matches!(
            self,
            Self::Ln
                | Self::Log2
                | Self::Log10
                | Self::Tan
                | Self::Asin
                | Self::Acos
                | Self::Acosh
                | Self::Atanh
        )
    }

    /// Its name, and the image of itself or of the function that it inverts.
    fn definition(self) -> (&'static str, Image) {
        let exp: Image = |x, y| rising(f64::exp, x).meet(Interval::NOT_NEGATIVE).meet(y);
        let sinh: Image = |x, y| rising(f64::sinh, x).meet(y);
        let cosh: Image = |x, y| {
            rising(f64::cosh, x.abs())
                .meet(Interval::new(1.0, f64::INFINITY))
                .meet(y)
        };
        let tanh: Image = |x, y| rising(f64::tanh, x).meet(UNIT).meet(y);
        let sin: Image = |x, y| wave(f64::sin, 0.5, x).meet(y);
        let cos: Image = |x, y| wave(f64::cos, 0.0, x).meet(y);
        match self {
            Self::Exp => ("exp", exp),
            Self::Ln => ("ln", exp),
            Self::Log2 => ("log2", |x, y| rising(f64::exp2, x).meet(y)),
            Self::Log10 => ("log10", |x, y| rising(|power| 10f64.powf(power), x).meet(y)),
            Self::Sin => ("sin", sin),
            Self::Cos => ("cos", cos),
            Self::Tan => ("tan", tangent),
            Self::Asin => ("asin", sin),
            Self::Acos => ("acos", cos),
            Self::Atan => ("atan", tangent),
            Self::Sinh => ("sinh", sinh),
            Self::Cosh => ("cosh", cosh),
            Self::Tanh => ("tanh", tanh),
            Self::Asinh => ("asinh", sinh),
            Self::Acosh => ("acosh", cosh),
            Self::Atanh => ("atanh", tanh),
        }
    }

    /// For an inverse function, the range of its values.
    fn inverse_range(self) -> Option<Interval> {
        match self {
            Self::Ln | Self::Log2 | Self::Log10 | Self::Asinh | Self::Atanh => Some(Interval::ALL),
            Self::Asin | Self::Atan => Some(RIGHT_ANGLES),
            Self::Acos => Some(Interval::new(0.0, PI_ENCLOSED.high)),
            Self::Acosh => Some(Interval::NOT_NEGATIVE),
            _ => None,
        }
    }

    /// The numbers that the function itself, or the one that it inverts, approaches but never takes.
    fn limits(self) -> &'static [f64] {
        match self {
            Self::Exp | Self::Ln | Self::Log2 | Self::Log10 => &[0.0],
            Self::Tanh | Self::Atanh => &[-1.0, 1.0],
            _ => &[],
        }
    }
}

/// `result = function(x)`, where that has a value.
pub fn function(function: Function, x: RealVar, result: RealVar) -> Constraint {
    let (name, image) = function.definition();
    operation(
        name,
        [x, result],
        move |[x, result]| format!("{result} = {name}{}", text::bracketed(&x)),
        move |store, [x, result]| {
            let (input, output) = match function.inverse_range() {
                Some(range) => store.keep_interval(result, range).map(|()| (result, x))?,
                None => (x, result),
            };
            contract_with(store, output, |store| {
                image(store.interval(input), store.interval(output))
            })?;
            function
                .limits()
                .iter()
                .try_for_each(|&limit| store.remove_end(output, limit))?;
            let wanted = store.interval(output);
            shave(store, input, |stretch| image(stretch, wanted))
        },
    )
}

/// `result = base ^ exponent`. A negative base needs a whole exponent, and 0 one that is not negative.
pub fn power(base: RealVar, exponent: RealVar, result: RealVar) -> Constraint {
    let text = |[base, exponent, result]: [String; 3]| format!("{result} = {base} ^ {exponent}");
    operation(
        "real_power",
        [base, exponent, result],
        text,
        |store, [base, exponent, result]| {
            let exponents = store.interval(exponent);
            if exponents.high < 0.0 {
                store.remove_end(base, 0.0)?;
            }
            contract_with(store, result, |store| {
                powers(store.interval(base), exponents, store.interval(result))
            })?;
            let wanted = store.interval(result);
            shave(store, base, |stretch| powers(stretch, exponents, wanted))?;
            let bases = store.interval(base);
            shave(store, exponent, |stretch| powers(bases, stretch, wanted))
        },
    )
}

/// Cuts from both ends of `x` the stretches whose `image` is empty.
fn shave(store: &mut Store, x: RealVar, image: impl Fn(Interval) -> Interval) -> Narrowed {
    let advance = |end: f64, towards: f64| {
        let is_refuted =
            |code| image(Interval::point(end).hull(Interval::point(decode(code)))).is_empty();
        let (mut refuted, mut open) = (encode(end), encode(towards));
        if !is_refuted(refuted) {
            return end;
        }
        while refuted.abs_diff(open) > 1 {
            let middle = refuted.midpoint(open);
            *(if is_refuted(middle) {
                &mut refuted
            } else {
                &mut open
            }) = middle;
        }
        decode(refuted)
    };
    let Interval { low, high } = store.interval(x);
    store.contract(x, Interval::new(advance(low, high), advance(high, low)))
}

/// Encloses the number for which the system's mathematics library returned `value`. Those libraries
/// do not round correctly, but are within two or three doubles of it.
fn trusted(value: f64) -> Interval {
    const MARGIN: i64 = 8;
    Interval::new(
        decode(encode(value) - MARGIN),
        decode(encode(value) + MARGIN),
    )
}

/// The image of a function that only rises, or only falls.
fn rising(function: fn(f64) -> f64, x: Interval) -> Interval {
    trusted(function(x.low)).hull(trusted(function(x.high)))
}

/// The image of a sine wave that peaks at `peak · π`.
fn wave(function: fn(f64) -> f64, peak: f64, x: Interval) -> Interval {
    let half_turns = x.divide_within(PI_ENCLOSED, Interval::ALL);
    let reaches = |phase: f64| {
        let turns = (half_turns - Interval::point(phase)) * Interval::point(0.5);
        !x.is_point() && turns.low.ceil() <= turns.high
    };
    let ends = rising(function, x).meet(UNIT);
    Interval::new(
        if reaches(peak + 1.0) { -1.0 } else { ends.low },
        if reaches(peak) { 1.0 } else { ends.high },
    )
}

fn tangent(x: Interval, within: Interval) -> Interval {
    // Within less than a period, the tangent ends lower than it began only by way of a pole.
    const ALMOST_A_PERIOD: f64 = 3.0;
    let (first, last) = (x.low.tan(), x.high.tan());
    if x.width() > ALMOST_A_PERIOD {
        within
    } else if first <= last {
        rising(f64::tan, x).meet(within)
    } else {
        let up = Interval::new(trusted(first).low, f64::INFINITY);
        let from_below = Interval::new(f64::NEG_INFINITY, trusted(last).high);
        up.meet(within).hull(from_below.meet(within))
    }
}

fn powers(bases: Interval, exponents: Interval, within: Interval) -> Interval {
    // For a base that is not negative, the extremes lie at corners.
    let sizes = |bases: Interval, exponents: Interval| {
        if bases.is_empty() || exponents.is_empty() {
            return Interval::EMPTY;
        }
        let of = |base: f64| {
            trusted(base.abs().powf(exponents.low)).hull(trusted(base.abs().powf(exponents.high)))
        };
        of(bases.low)
            .hull(of(bases.high))
            .meet(Interval::NOT_NEGATIVE)
    };
    let whole = Interval::new(exponents.low.ceil(), exponents.high.floor());
    let negated = if bases.low < 0.0 {
        sizes((-bases).meet(Interval::NOT_NEGATIVE), whole)
    } else {
        Interval::EMPTY
    };
    let of_negative = match whole.is_point().then(|| whole.low % 2.0 == 0.0) {
        Some(true) => negated.meet(within),
        Some(false) => (-negated).meet(within),
        None => negated.with_either_sign(within),
    };
    sizes(bases.meet(Interval::NOT_NEGATIVE), exponents)
        .meet(within)
        .hull(of_negative)
}
