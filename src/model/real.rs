//! Real variables and expressions.

use std::ops::{Add, Div, Mul, Neg, RangeInclusive, Sub};
use std::sync::Arc;

use super::expression::arithmetic;
use super::nested::{Nested, with_room};
use super::{Axis, Expression, Int, Misuse, Model, Proposition, Role};
use crate::engine::{Constraint, Space};
use crate::real::{
    self, Bisection, Comparison, Function, Half, Interval, RealChoice, RealStore, RealVar,
};
use crate::search::Goal;
use crate::source::Frame;

/// A real variable of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Real {
    var: RealVar,
    model: u32,
}

impl Real {
    /// The variable itself, for reading spaces.
    pub fn var(self) -> RealVar {
        self.var
    }

    /// The variable itself, if it is one of `model`'s.
    pub fn var_in(self, model: &Model) -> Result<RealVar, Misuse> {
        let var = Some(self.var.var()).filter(|&var| model.owns(self.model, var));
        var.and_then(|var| model.space().as_real(var))
            .ok_or(Misuse::ForeignVariable)
    }

    /// Its bounds in a space of its model.
    pub fn interval_in(self, space: &Space) -> Interval {
        space.interval(self.var)
    }

    /// The roundest number within those bounds, if they are as close as its precision asks.
    pub fn value_in(self, space: &Space) -> Option<f64> {
        space
            .is_determined(self.var.var())
            .then(|| space.roundest(self.var))
    }
}

/// Declaring reals, and searching on them.
impl Model {
    /// A real variable. Its bounds may be infinite.
    #[track_caller]
    pub fn real(&mut self, name: &str, domain: RangeInclusive<f64>) -> Real {
        self.real_array(name, [], domain)[0]
    }

    /// An array of real variables, with the last index changing fastest.
    #[track_caller]
    pub fn real_array(
        &mut self,
        name: &str,
        axes: impl Into<Vec<Axis>>,
        domain: RangeInclusive<f64>,
    ) -> Vec<Real> {
        let (low, high) = domain.into_inner();
        let is_valid = low <= high && low <= f64::MAX && high >= f64::MIN;
        self.declare(name, axes.into(), None, |model| {
            let bounds = model.note(
                is_valid
                    .then_some(Interval::new(low, high))
                    .ok_or(Misuse::Empty),
            );
            // A stand-in lets building go on, so that the mistake can be reported at the end.
            let var = introduce(model, bounds.unwrap_or(Interval::ALL));
            (
                Real {
                    var,
                    model: model.identity(),
                },
                var.var(),
            )
        })
    }

    /// Bisects `vars`, after any earlier branchings, until none is wider than `precision`.
    #[track_caller]
    pub fn bisect(&mut self, vars: &[Real], precision: f64, variable: RealChoice, half: Half) {
        let frame = Frame::call("bisect", self.caller());
        self.attempt(frame, |model| {
            let vars = vars.iter().map(|x| x.var_in(model));
            let vars = vars.collect::<Result<Vec<_>, _>>()?;
            for &x in &vars {
                model.problem.space.set_precision(x, precision);
            }
            let bisection = Bisection::new(vars, variable, half);
            model.problem.strategy.branch(bisection);
            Ok(())
        });
    }

    /// Asks for the solution with the least value of a real `objective`.
    #[track_caller]
    pub fn minimize_real(&mut self, objective: impl Into<RealExpression>) {
        self.aim(|model| Ok(Goal::Minimize(objective.into().to_var(model)?.var())));
    }

    /// Asks for the solution with the greatest value of a real `objective`.
    #[track_caller]
    pub fn maximize_real(&mut self, objective: impl Into<RealExpression>) {
        self.aim(|model| Ok(Goal::Maximize(objective.into().to_var(model)?.var())));
    }
}

fn introduce(model: &mut Model, bounds: Interval) -> RealVar {
    let scope = model.scope();
    model.problem.space.new_real(bounds, scope)
}

type Builder = dyn Fn(&mut Model) -> Result<RealVar, Misuse> + Send + Sync;

/// A real expression, made with the usual operators from reals, integers and `f64`s.
///
/// Sums become one linear constraint, whose constants are worked out in floating point. An
/// expression must have a value wherever it stands: a divisor is not 0, and so on.
///
/// ```
/// use investigator::model::Model;
///
/// let mut model = Model::new("golden ratio");
/// let x = model.real("x", 0.0..=10.0);
/// model.post((x * x).equals(x + 1.0));
///
/// let solution = model.solutions()?.next().unwrap();
/// assert!((x.value_in(&solution).unwrap() - 1.618034).abs() < 1e-6);
/// # Ok::<(), investigator::source::Diagnostic>(())
/// ```
#[derive(Clone, Default)]
pub struct RealExpression {
    terms: Vec<(f64, Nested<Builder>)>,
    constant: f64,
}

impl RealExpression {
    /// An expression that `build` makes a variable for.
    pub fn built_by(
        build: impl Fn(&mut Model) -> Result<RealVar, Misuse> + Send + Sync + 'static,
    ) -> Self {
        Self {
            terms: vec![(1.0, Nested::new(Arc::new(build)))],
            constant: 0.0,
        }
    }

    fn to_terms(&self, model: &mut Model) -> Result<Vec<(f64, RealVar)>, Misuse> {
        if !self.constant.is_finite() || self.terms.iter().any(|term| !term.0.is_finite()) {
            return Err(Misuse::NotFinite);
        }
        self.terms
            .iter()
            .map(|(coefficient, build)| Ok((*coefficient, with_room(|| build(model))?)))
            .collect()
    }

    /// A variable with the value of this expression.
    pub fn to_var(&self, model: &mut Model) -> Result<RealVar, Misuse> {
        let mut terms = self.to_terms(model)?;
        match (&terms[..], self.constant) {
            ([], constant) => Ok(introduce(model, Interval::point(constant))),
            (&[(1.0, x)], 0.0) => Ok(x),
            _ => {
                let result = introduce(model, Interval::ALL);
                terms.push((-1.0, result));
                model.add(
                    real::linear(&terms, Comparison::Equal, -self.constant, None),
                    Role::Definition(result.var()),
                );
                Ok(result)
            }
        }
    }

    /// The one of `items` at `index`, counted from 0.
    pub fn element(
        items: impl IntoIterator<Item = impl Into<Self>>,
        index: impl Into<Expression>,
    ) -> Self {
        let (items, index): (Vec<Self>, Expression) =
            (items.into_iter().map(Into::into).collect(), index.into());
        Self::built_by(move |model| {
            let (vars, index) = (to_vars(&items, model)?, index.to_var(model)?);
            let result = introduce(model, Interval::ALL);
            model.add(real::element(&vars, 0, index, result), Role::Constraint);
            Ok(result)
        })
    }

    /// The absolute value.
    pub fn abs(self) -> Self {
        function(vec![self], true, |vars, result| {
            real::absolute(vars[0], result)
        })
    }

    /// The square root.
    pub fn sqrt(self) -> Self {
        function(vec![self], false, |vars, result| {
            real::square_root(vars[0], result)
        })
    }

    /// The exponential.
    pub fn exp(self) -> Self {
        self.apply(Function::Exp)
    }

    /// The natural logarithm.
    pub fn ln(self) -> Self {
        self.apply(Function::Ln)
    }

    /// The sine, of radians.
    pub fn sin(self) -> Self {
        self.apply(Function::Sin)
    }

    /// The cosine, of radians.
    pub fn cos(self) -> Self {
        self.apply(Function::Cos)
    }

    /// Any function of one real.
    pub fn apply(self, which: Function) -> Self {
        function(vec![self], which.is_total(), move |vars, result| {
            real::function(which, vars[0], result)
        })
    }

    /// The square, which propagates better than a product of two expressions.
    pub fn squared(self) -> Self {
        function(vec![self], true, |vars, result| {
            real::times(vars[0], vars[0], result)
        })
    }

    /// This to the power of `exponent`.
    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        function(vec![self, exponent.into()], false, |vars, result| {
            real::power(vars[0], vars[1], result)
        })
    }

    /// The lesser of the two.
    pub fn min(self, other: impl Into<Self>) -> Self {
        function(vec![self, other.into()], true, |vars, result| {
            real::minimum(result, vars)
        })
    }

    /// The greater of the two.
    pub fn max(self, other: impl Into<Self>) -> Self {
        function(vec![self, other.into()], true, |vars, result| {
            real::maximum(result, vars)
        })
    }

    fn scaled(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 *= factor);
        self.constant *= factor;
        self
    }

    fn plus(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }

    fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(-1.0))
    }

    fn times(self, other: Self) -> Self {
        match (self.terms.is_empty(), other.terms.is_empty()) {
            (true, _) => other.scaled(self.constant),
            (_, true) => self.scaled(other.constant),
            _ => function(vec![self, other], true, |vars, result| {
                real::times(vars[0], vars[1], result)
            }),
        }
    }

    fn quotient(self, other: Self) -> Self {
        function(vec![self, other], false, |vars, result| {
            real::divide(vars[0], vars[1], result)
        })
    }

    fn compare(self, comparison: Comparison) -> Proposition {
        Proposition::built_by(move |model, control| {
            if let Some(message) = real::caveat(self.terms.len(), comparison, control) {
                model.warn(message);
            }
            Ok(real::linear(
                &self.to_terms(model)?,
                comparison,
                -self.constant,
                control,
            ))
        })
    }
}

fn to_vars(items: &[RealExpression], model: &mut Model) -> Result<Vec<RealVar>, Misuse> {
    items.iter().map(|item| item.to_var(model)).collect()
}

/// A function of `operands`. It `is_total` if it has a value whatever they are.
fn function(
    operands: Vec<RealExpression>,
    is_total: bool,
    constraint: impl Fn(&[RealVar], RealVar) -> Constraint + Send + Sync + 'static,
) -> RealExpression {
    RealExpression::built_by(move |model| {
        let (vars, result) = (to_vars(&operands, model)?, introduce(model, Interval::ALL));
        model.define(result.var(), constraint(&vars, result), is_total);
        Ok(result)
    })
}

impl From<Real> for RealExpression {
    fn from(x: Real) -> Self {
        Self::built_by(move |model| x.var_in(model))
    }
}

impl From<&Real> for RealExpression {
    fn from(x: &Real) -> Self {
        Self::from(*x)
    }
}

impl From<f64> for RealExpression {
    fn from(constant: f64) -> Self {
        Self {
            terms: Vec::new(),
            constant,
        }
    }
}

impl From<Expression> for RealExpression {
    fn from(whole: Expression) -> Self {
        Self::built_by(move |model| {
            let (whole, result) = (whole.to_var(model)?, introduce(model, Interval::ALL));
            model.add(
                real::from_int(whole, result),
                Role::Definition(result.var()),
            );
            Ok(result)
        })
    }
}

impl From<Int> for RealExpression {
    fn from(whole: Int) -> Self {
        Expression::from(whole).into()
    }
}

impl<T: Into<Self>> std::iter::Sum<T> for RealExpression {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.map(Into::into).fold(Self::default(), Self::plus)
    }
}

/// Gives a variable the methods of an expression.
macro_rules! as_for_expressions {
    ($($method:ident($($name:ident: $type:ty)?)),*) => {
        impl Real {$(
            #[doc = concat!("See [`RealExpression::", stringify!($method), "`].")]
            pub fn $method(self $(, $name: $type)?) -> RealExpression {
                RealExpression::from(self).$method($($name)?)
            }
        )*}
    };
}

as_for_expressions! {
    abs(), sqrt(), exp(), ln(), sin(), cos(), squared(), apply(which: Function),
    pow(exponent: impl Into<RealExpression>),
    min(other: impl Into<RealExpression>),
    max(other: impl Into<RealExpression>)
}

macro_rules! operators {
    ($($type:ty),*) => {$(
        arithmetic!($type, f64 => RealExpression: Add add plus, Sub sub minus, Mul mul times, Div div quotient);
        operators!(@compare $type: equals Equal "=", differs NotEqual "≠", le AtMost "≤", lt Below "<", ge AtLeast "≥", gt Above ">");

        impl Neg for $type {
            type Output = RealExpression;

            fn neg(self) -> RealExpression {
                RealExpression::from(self).scaled(-1.0)
            }
        }
    )*};
    (@compare $type:ty: $($method:ident $comparison:ident $sign:literal),*) => {
        impl $type {$(
            #[doc = concat!("`self ", $sign, " other`")]
            pub fn $method(self, other: impl Into<RealExpression>) -> Proposition {
                (self - other).compare(Comparison::$comparison)
            }
        )*}
    };
}

operators!(Real, RealExpression);
