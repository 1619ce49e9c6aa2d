//! Integer expressions.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::Arc;

use super::nested::{Nested, with_room};
use super::{Misuse, Model, Proposition, Role};
use crate::engine::{Constraint, Space};
use crate::int::{self, Comparison, IntStore, IntVar, Linear, Term};

/// An integer or Boolean variable of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Int {
    pub(super) var: IntVar,
    pub(super) model: u32,
}

impl Int {
    /// The variable itself, for reading spaces.
    pub fn var(self) -> IntVar {
        self.var
    }

    /// The variable itself, if it is one of `model`'s.
    pub fn var_in(self, model: &Model) -> Result<IntVar, Misuse> {
        let var = Some(self.var.var()).filter(|&var| model.owns(self.model, var));
        var.and_then(|var| model.space().as_int(var))
            .ok_or(Misuse::ForeignVariable)
    }

    /// Its value in a space of its model, if it is fixed there.
    pub fn value_in(self, space: &Space) -> Option<i64> {
        space.value(self.var)
    }
}

/// The least and the greatest value of an expression.
type Bounds = (i128, i128);

type Builder = dyn Fn(&mut Model) -> Result<IntVar, Misuse> + Send + Sync;

#[derive(Clone)]
enum Operand {
    Variable(Int),
    Built(Nested<Builder>),
}

/// An integer expression, made with the usual operators from variables, numbers and propositions.
///
/// Sums become one linear constraint. Anything else gets a variable of its own when it is posted.
/// An expression must have a value wherever it stands: a divisor is not 0 and an index is in range.
#[derive(Clone, Default)]
pub struct Expression {
    terms: Vec<(i128, Operand)>,
    constant: i128,
}

impl Expression {
    /// An expression that `build` makes a variable for.
    pub fn built_by(
        build: impl Fn(&mut Model) -> Result<IntVar, Misuse> + Send + Sync + 'static,
    ) -> Self {
        Self {
            terms: vec![(1, Operand::Built(Nested::new(Arc::new(build))))],
            constant: 0,
        }
    }

    /// The constraint that compares this with 0.
    pub(super) fn to_linear(
        &self,
        model: &mut Model,
        comparison: Comparison,
    ) -> Result<Linear, Misuse> {
        let term = |(coefficient, operand): &(i128, Operand)| {
            let var = match operand {
                Operand::Variable(x) => x.var_in(model)?,
                Operand::Built(build) => with_room(|| build(model))?,
            };
            Ok(Term {
                coefficient: i64::try_from(*coefficient).or(Err(Misuse::TooLarge))?,
                var,
            })
        };
        let terms = self.terms.iter().map(term).collect::<Result<_, Misuse>>()?;
        Ok(Linear {
            terms,
            comparison,
            constant: self.constant.saturating_neg(),
        })
    }

    /// A variable with the value of this expression.
    pub fn to_var(&self, model: &mut Model) -> Result<IntVar, Misuse> {
        let mut linear = self.to_linear(model, Comparison::Equal)?;
        if let (
            [
                Term {
                    coefficient: 1,
                    var,
                },
            ],
            0,
        ) = (&linear.terms[..], linear.constant)
        {
            return Ok(*var);
        }
        let (low, high) =
            linear
                .terms
                .iter()
                .fold((self.constant, self.constant), |(low, high), term| {
                    let (least, most) = model.space().bounds(term.var);
                    let [a, b] =
                        [least, most].map(|bound| i128::from(bound) * i128::from(term.coefficient));
                    (low.saturating_add(a.min(b)), high.saturating_add(a.max(b)))
                });
        let result = model.introduce(low, high)?;
        if low < high {
            linear.terms.push(Term {
                coefficient: -1,
                var: result,
            });
            let definition = linear.constraint(&mut model.problem.space)?;
            model.add(definition, Role::Definition(result.var()));
        }
        Ok(result)
    }

    /// The absolute value.
    pub fn abs(self) -> Self {
        function(
            vec![self],
            true,
            |bounds| (0, bounds[0].1.max(-bounds[0].0)),
            |vars, result| int::absolute(vars[0], result),
        )
    }

    fn scaled(mut self, factor: i128) -> Self {
        self.terms
            .iter_mut()
            .for_each(|term| term.0 = term.0.saturating_mul(factor));
        self.constant = self.constant.saturating_mul(factor);
        self
    }

    fn plus(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.constant = self.constant.saturating_add(other.constant);
        self
    }

    fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(-1))
    }

    fn times(self, other: Self) -> Self {
        let range = |bounds: &[Bounds]| {
            let ((a, b), (c, d)) = (bounds[0], bounds[1]);
            [a * c, a * d, b * c, b * d]
                .into_iter()
                .fold((i128::MAX, i128::MIN), |(low, high), it| {
                    (low.min(it), high.max(it))
                })
        };
        match (self.terms.is_empty(), other.terms.is_empty()) {
            (true, _) => other.scaled(self.constant),
            (_, true) => self.scaled(other.constant),
            _ => function(vec![self, other], true, range, |vars, result| {
                int::times(vars[0], vars[1], result)
            }),
        }
    }

    fn quotient(self, other: Self) -> Self {
        function(vec![self, other], false, within_dividend, |vars, result| {
            int::divide(vars[0], vars[1], result)
        })
    }

    fn remainder(self, other: Self) -> Self {
        function(vec![self, other], false, within_dividend, |vars, result| {
            int::modulo(vars[0], vars[1], result)
        })
    }
}

fn within_dividend(bounds: &[Bounds]) -> Bounds {
    let largest = bounds[0].1.max(-bounds[0].0);
    (-largest, largest)
}

fn hull(bounds: &[Bounds]) -> Bounds {
    bounds
        .iter()
        .copied()
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((1, 0))
}

/// A function of `operands`. It `is_total` if it has a value whatever they are, and `range` bounds
/// that value given their bounds.
fn function(
    operands: Vec<Expression>,
    is_total: bool,
    range: fn(&[Bounds]) -> Bounds,
    constraint: fn(&[IntVar], IntVar) -> Constraint,
) -> Expression {
    Expression::built_by(move |model| {
        let vars = to_vars(&operands, model)?;
        let bounds: Vec<Bounds> = vars
            .iter()
            .map(|&x| (model.space().min(x).into(), model.space().max(x).into()))
            .collect();
        let (low, high) = range(&bounds);
        let result = model.introduce(low, high)?;
        model.define(result.var(), constraint(&vars, result), is_total);
        Ok(result)
    })
}

pub(super) fn expressions(
    items: impl IntoIterator<Item = impl Into<Expression>>,
) -> Vec<Expression> {
    items.into_iter().map(Into::into).collect()
}

pub(super) fn to_vars(items: &[Expression], model: &mut Model) -> Result<Vec<IntVar>, Misuse> {
    items.iter().map(|item| item.to_var(model)).collect()
}

/// The sum of `items`.
pub fn sum(items: impl IntoIterator<Item = impl Into<Expression>>) -> Expression {
    items
        .into_iter()
        .map(Into::into)
        .fold(Expression::default(), Expression::plus)
}

/// The greatest of `items`.
pub fn maximum(items: impl IntoIterator<Item = impl Into<Expression>>) -> Expression {
    function(expressions(items), true, hull, |vars, result| {
        int::maximum(result, vars)
    })
}

/// The least of `items`.
pub fn minimum(items: impl IntoIterator<Item = impl Into<Expression>>) -> Expression {
    function(expressions(items), true, hull, |vars, result| {
        int::minimum(result, vars)
    })
}

/// The one of `items` at `index`, counted from 0.
pub fn element(
    items: impl IntoIterator<Item = impl Into<Expression>>,
    index: impl Into<Expression>,
) -> Expression {
    let operands = std::iter::once(index.into())
        .chain(expressions(items))
        .collect();
    function(
        operands,
        false,
        |bounds| hull(&bounds[1..]),
        |vars, result| int::element(vars[1..].into(), 0, vars[0], result),
    )
}

impl From<Int> for Expression {
    fn from(x: Int) -> Self {
        Self {
            terms: vec![(1, Operand::Variable(x))],
            constant: 0,
        }
    }
}

impl From<&Int> for Expression {
    fn from(x: &Int) -> Self {
        Self::from(*x)
    }
}

impl From<i64> for Expression {
    fn from(constant: i64) -> Self {
        Self {
            terms: Vec::new(),
            constant: constant.into(),
        }
    }
}

/// 1 if the proposition holds, and otherwise 0.
impl From<Proposition> for Expression {
    fn from(proposition: Proposition) -> Self {
        Self::built_by(move |model| {
            let literal = proposition.to_literal(model)?;
            if literal.positive {
                Ok(literal.var)
            } else {
                (1 - model.handle(literal.var)).to_var(model)
            }
        })
    }
}

/// Operators for `$type`, with anything on its right or a `$number` on its left, that build an
/// `$expression` by its method `$meaning`.
macro_rules! arithmetic {
    ($type:ty, $number:ty => $expression:ty: $($trait:ident $method:ident $meaning:ident),*) => {$(
        impl<T: Into<$expression>> $trait<T> for $type {
            type Output = $expression;

            fn $method(self, other: T) -> $expression {
                <$expression>::$meaning(self.into(), other.into())
            }
        }

        impl $trait<$type> for $number {
            type Output = $expression;

            fn $method(self, other: $type) -> $expression {
                <$expression>::$meaning(self.into(), other.into())
            }
        }
    )*};
}
pub(super) use arithmetic;

macro_rules! operators {
    ($($type:ty),*) => {$(
        arithmetic!($type, i64 => Expression: Add add plus, Sub sub minus, Mul mul times, Div div quotient, Rem rem remainder);

        impl $type {
            /// `self = other`
            pub fn equals(self, other: impl Into<Expression>) -> Proposition {
                Proposition::compare(self - other, Comparison::Equal)
            }

            /// `self ≠ other`
            pub fn differs(self, other: impl Into<Expression>) -> Proposition {
                Proposition::compare(self - other, Comparison::NotEqual)
            }

            /// `self ≤ other`
            pub fn le(self, other: impl Into<Expression>) -> Proposition {
                Proposition::compare(self - other, Comparison::AtMost)
            }

            /// `self < other`
            pub fn lt(self, other: impl Into<Expression>) -> Proposition {
                (self + 1).le(other)
            }

            /// `self ≥ other`
            pub fn ge(self, other: impl Into<Expression>) -> Proposition {
                other.into().le(self)
            }

            /// `self > other`
            pub fn gt(self, other: impl Into<Expression>) -> Proposition {
                other.into().lt(self)
            }
        }

        impl Neg for $type {
            type Output = Expression;

            fn neg(self) -> Expression {
                0 - self
            }
        }
    )*};
}

operators!(Int, Expression);
