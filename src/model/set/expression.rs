//! Sets that are made from other sets, and numbers that are read off a set.

use std::ops::{BitAnd, BitOr, BitXor, Sub};
use std::sync::Arc;

use super::variable::introduce;
use super::{Set, SetConstant};
use crate::engine::Constraint;
use crate::int::{IntVar, ranges};
use crate::model::nested::{Nested, with_room};
use crate::model::{Expression, Misuse, Model, Role};
use crate::set::{self, SetStore, SetVar};

type Builder = dyn Fn(&mut Model) -> Result<SetVar, Misuse> + Send + Sync;

/// A set expression, made from variables and constants with `|`, `&`, `-` and `^`.
///
/// ```
/// use investigator::model::{Model, partition};
///
/// let mut model = Model::new("teams");
/// let [red, blue] = ["red", "blue"].map(|name| model.set(name, 1..=4));
/// model.post(partition([red, blue], 1..=4));
/// model.post(red.card().equals(blue.card()));
/// model.post((red & [1, 2, 3]).is_subset([2]));
///
/// let teams: Vec<_> = model.solutions()?.map(|solution| red.value_in(&solution)).collect();
/// assert_eq!(teams, [Some(vec![2, 4])]);
/// # Ok::<(), investigator::source::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct SetExpression(Nested<Builder>);

impl SetExpression {
    /// An expression that `build` makes a variable for.
    pub fn built_by(
        build: impl Fn(&mut Model) -> Result<SetVar, Misuse> + Send + Sync + 'static,
    ) -> Self {
        Self(Nested::new(Arc::new(build)))
    }

    /// A variable with the value of this expression.
    pub fn to_var(&self, model: &mut Model) -> Result<SetVar, Misuse> {
        with_room(|| self.0(model))
    }
}

impl From<Set> for SetExpression {
    fn from(set: Set) -> Self {
        Self::built_by(move |model| set.var_in(model))
    }
}

impl From<&Set> for SetExpression {
    fn from(set: &Set) -> Self {
        Self::from(*set)
    }
}

impl<T: Into<SetConstant>> From<T> for SetExpression {
    fn from(constant: T) -> Self {
        let SetConstant(elements) = constant.into();
        Self::built_by(move |model| introduce(model, &elements, &elements))
    }
}

pub(super) fn set_expressions(
    items: impl IntoIterator<Item = impl Into<SetExpression>>,
) -> Vec<SetExpression> {
    items.into_iter().map(Into::into).collect()
}

pub(super) fn to_vars(sets: &[SetExpression], model: &mut Model) -> Result<Vec<SetVar>, Misuse> {
    sets.iter().map(|set| set.to_var(model)).collect()
}

/// A new variable for any elements that one of `sets` may hold.
fn introduce_within(model: &mut Model, sets: &[SetVar]) -> Result<SetVar, Misuse> {
    let upper = ranges::normalized(sets.iter().flat_map(|&set| model.space().upper_bound(set)));
    introduce(model, &[], &upper)
}

/// A total function whose value has only elements of its operands.
fn function(
    operands: Vec<SetExpression>,
    constraint: fn(&[SetVar], SetVar) -> Constraint,
) -> SetExpression {
    SetExpression::built_by(move |model| {
        let sets = to_vars(&operands, model)?;
        let result = introduce_within(model, &sets)?;
        model.add(constraint(&sets, result), Role::Definition(result.var()));
        Ok(result)
    })
}

/// A number that depends on a set, within the `range` that its upper bound gives. It `is_total` if
/// every set has one.
fn measure(
    set: SetExpression,
    is_total: bool,
    range: impl Fn(&[(i64, i64)]) -> (i128, i128) + Send + Sync + 'static,
    constraint: impl Fn(SetVar, IntVar) -> Constraint + Send + Sync + 'static,
) -> Expression {
    Expression::built_by(move |model| {
        let set = set.to_var(model)?;
        let (low, high) = range(&model.space().upper_bound(set));
        let result = model.introduce(low, high)?;
        model.define(result.var(), constraint(set, result), is_total);
        Ok(result)
    })
}

fn hull(upper: &[(i64, i64)]) -> (i128, i128) {
    upper
        .first()
        .zip(upper.last())
        .map_or((1, 0), |(first, last)| (first.0.into(), last.1.into()))
}

/// The union of `sets`.
pub fn union_of(sets: impl IntoIterator<Item = impl Into<SetExpression>>) -> SetExpression {
    function(set_expressions(sets), set::union_of)
}

/// The intersection of `sets`, of which there must be at least one.
pub fn intersection_of(sets: impl IntoIterator<Item = impl Into<SetExpression>>) -> SetExpression {
    let sets = set_expressions(sets);
    if sets.is_empty() {
        return SetExpression::built_by(|_| Err(Misuse::Empty));
    }
    function(sets, set::intersection_of)
}

/// The one of `sets` at `index`, counted from 0.
pub fn set_element(
    sets: impl IntoIterator<Item = impl Into<SetExpression>>,
    index: impl Into<Expression>,
) -> SetExpression {
    let (sets, index) = (set_expressions(sets), index.into());
    SetExpression::built_by(move |model| {
        let (sets, index) = (to_vars(&sets, model)?, index.to_var(model)?);
        let result = introduce_within(model, &sets)?;
        model.add(set::element(&sets, 0, index, result), Role::Constraint);
        Ok(result)
    })
}

/// The union of those of `sets` whose positions, counted from 0, are in `positions`.
pub fn selected_union(
    sets: impl IntoIterator<Item = impl Into<SetExpression>>,
    positions: impl Into<SetExpression>,
) -> SetExpression {
    let (sets, positions) = (set_expressions(sets), positions.into());
    SetExpression::built_by(move |model| {
        let (sets, positions) = (to_vars(&sets, model)?, positions.to_var(model)?);
        let result = introduce_within(model, &sets)?;
        model.add(
            set::selected_union(&sets, 0, positions, result),
            Role::Constraint,
        );
        Ok(result)
    })
}

impl SetExpression {
    /// The number of elements.
    pub fn card(self) -> Expression {
        let range = |upper: &[(i64, i64)]| {
            (
                0,
                upper
                    .iter()
                    .map(|range| i128::from(range.1 - range.0) + 1)
                    .sum(),
            )
        };
        measure(self, true, range, set::cardinality)
    }

    /// The sum of the elements' weights, given as pairs of element and weight. Any other element
    /// weighs nothing.
    pub fn weight(self, weights: &[(i64, i64)]) -> Expression {
        let sum = |keep: fn(i64, i64) -> i64| {
            weights
                .iter()
                .map(|entry| i128::from(keep(entry.1, 0)))
                .sum()
        };
        let (range, weights) = ((sum(i64::min), sum(i64::max)), weights.to_vec());
        measure(
            self,
            true,
            move |_| range,
            move |set, total| set::weight(set, &weights, total),
        )
    }

    /// The least element. Using it requires the set not to be empty.
    pub fn min(self) -> Expression {
        measure(self, false, hull, set::minimum)
    }

    /// The greatest element. Using it requires the set not to be empty.
    pub fn max(self) -> Expression {
        measure(self, false, hull, set::maximum)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $constraint:ident),*) => {$(
        operators!(@for Set, $trait $method $constraint);
        operators!(@for SetExpression, $trait $method $constraint);
    )*};
    (@for $type:ty, $trait:ident $method:ident $constraint:ident) => {
        impl<T: Into<SetExpression>> $trait<T> for $type {
            type Output = SetExpression;

            fn $method(self, other: T) -> SetExpression {
                function(vec![self.into(), other.into()], |sets, result| set::$constraint(sets[0], sets[1], result))
            }
        }
    };
}

operators!(BitOr bitor union, BitAnd bitand intersection, Sub sub difference, BitXor bitxor symmetric_difference);
