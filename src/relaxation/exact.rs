//! Rational numbers of any size, which cost little while they are small whole ones.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// A number that is `Whole` whenever it can be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exact {
    Whole(i64),
    Ratio(Box<RBig>),
}

impl Default for Exact {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Exact {
    fn from(value: i64) -> Self {
        Self::Whole(value)
    }
}

impl From<RBig> for Exact {
    fn from(value: RBig) -> Self {
        match i64::try_from(value.numerator()) {
            Ok(whole) if value.is_int() => Self::Whole(whole),
            _ => Self::Ratio(value.into()),
        }
    }
}

impl Exact {
    pub const ZERO: Self = Self::Whole(0);
    pub const ONE: Self = Self::Whole(1);

    pub fn wide(value: i128) -> Self {
        i64::try_from(value).map_or_else(|_| RBig::from(value).into(), Self::Whole)
    }

    /// The shortest decimal that reads back as `value`, which is what a modeller writes and means:
    /// 0.1 is a tenth. What is not finite gives 0.
    pub fn decimal(value: f64) -> Self {
        if value.abs() < 1e15 && value.fract() == 0.0 {
            return Self::Whole(value as i64);
        }
        let text = format!("{value:e}");
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = IBig::from(format!("{whole}{fraction}").parse::<i64>().unwrap_or(0));
        let exponent = exponent.parse::<isize>().unwrap_or(0) - fraction.len() as isize;
        let power = UBig::from(10_u8).pow(exponent.unsigned_abs());
        Self::from(match exponent {
            ..0 => RBig::from_parts(digits, power),
            _ => RBig::from(digits * power),
        })
    }

    /// A fraction with a small denominator that is very near to `value`, or else its decimal.
    pub fn guess(value: f64) -> Self {
        const GREATEST_DENOMINATOR: f64 = 1e4;
        // The convergents of the continued fraction, each as a numerator and a denominator.
        let (mut rest, mut before, mut now) = (value, (0.0, 1.0), (1.0, 0.0));
        while rest.abs() < 1e9 {
            let step = rest.round();
            (before, now) = (now, (step * now.0 + before.0, step * now.1 + before.1));
            if now.1.abs() > GREATEST_DENOMINATOR {
                break;
            } else if (now.0 / now.1 - value).abs() <= 1e-11 * value.abs() {
                return &Self::decimal(now.0) / &Self::decimal(now.1);
            }
            rest = 1.0 / (rest - step);
        }
        Self::decimal(value)
    }

    fn ratio(&self) -> std::borrow::Cow<'_, RBig> {
        match self {
            Self::Whole(whole) => std::borrow::Cow::Owned(RBig::from(*whole)),
            Self::Ratio(ratio) => std::borrow::Cow::Borrowed(ratio),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Whole(whole) => *whole as f64,
            Self::Ratio(ratio) => ratio.to_f64().value(),
        }
    }

    /// −1, 0 or 1.
    pub fn sign(&self) -> i64 {
        match self {
            Self::Whole(whole) => whole.signum(),
            Self::Ratio(ratio) if *ratio.numerator() < IBig::ZERO => -1,
            Self::Ratio(_) => 1,
        }
    }

    pub fn abs(&self) -> Self {
        self * &self.sign().into()
    }

    pub fn denominator(&self) -> Self {
        RBig::from(self.ratio().denominator().clone()).into()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $on_wholes:expr) => {
        impl $trait for &Exact {
            type Output = Exact;

            #[inline]
            fn $method(self, other: Self) -> Exact {
                if let (Exact::Whole(a), Exact::Whole(b)) = (self, other)
                    && let Some(whole) = $on_wholes(*a, *b)
                {
                    return Exact::Whole(whole);
                }
                self.ratio().as_ref().$method(other.ratio().as_ref()).into()
            }
        }
    };
}

operator!(Add, add, i64::checked_add);
operator!(Sub, sub, i64::checked_sub);
operator!(Mul, mul, i64::checked_mul);
operator!(Div, div, divide_evenly);

fn divide_evenly(a: i64, b: i64) -> Option<i64> {
    a.checked_div(b).filter(|quotient| quotient * b == a)
}

impl AddAssign<&Exact> for Exact {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

impl Neg for &Exact {
    type Output = Exact;

    fn neg(self) -> Exact {
        &Exact::ZERO - self
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Whole(a), Self::Whole(b)) => a.cmp(b),
            _ => self.ratio().cmp(&other.ratio()),
        }
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A whole number in full, and any other to ten digits.
impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Whole(whole) => write!(formatter, "{whole}"),
            Self::Ratio(_) => {
                let rounded: f64 = format!("{:.9e}", self.to_f64()).parse().unwrap_or_default();
                write!(formatter, "{rounded:?}")
            }
        }
    }
}
