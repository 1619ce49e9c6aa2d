//! Real constraints as data.

use std::any::Any;

use super::{Comparison, Interval, RealVar};
use crate::int::IntVar;

/// The [meaning](crate::engine::Space::meaning) of a real propagator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Formula {
    /// A sum of coefficients times variables, compared with a constant.
    Linear(Vec<(f64, RealVar)>, Comparison, f64),
    /// The variable lies in one of the intervals.
    Member(RealVar, Vec<Interval>),
    /// The two variables are equal.
    FromInt(IntVar, RealVar),
    /// The first variable is the greatest of the others.
    Maximum(RealVar, Vec<RealVar>),
    /// The first variable is the least of the others.
    Minimum(RealVar, Vec<RealVar>),
    /// The first variable is the absolute value of the second.
    Absolute(RealVar, RealVar),
    /// The first variable is the product of the others.
    Product(RealVar, RealVar, RealVar),
    /// The first variable is the second divided by the third, which is not 0.
    Quotient(RealVar, RealVar, RealVar),
    /// `vars[index] = result`
    Element {
        /// The array.
        vars: Vec<RealVar>,
        /// Its least index.
        first: i64,
        /// Which element.
        index: IntVar,
        /// The value of that element.
        result: RealVar,
    },
}

impl Formula {
    pub(super) fn boxed(self) -> Option<Box<dyn Any>> {
        Some(Box::new(self))
    }
}
