//! Sets in a model: variables, the expressions over them, and what can be said of those.

mod expression;
mod relations;
mod variable;

use std::ops::RangeBounds;

pub use self::expression::{SetExpression, intersection_of, selected_union, set_element, union_of};
pub use self::relations::{all_disjoint, partition, sequence};
pub use self::variable::{Set, SetConstant};
use super::{Expression, Proposition};

/// Gives a variable the methods of an expression.
macro_rules! as_for_expressions {
    ($($method:ident($($name:ident: $type:ty)?) -> $result:ty;)*) => {
        impl Set {$(
            #[doc = concat!("See [`SetExpression::", stringify!($method), "`].")]
            pub fn $method(self $(, $name: $type)?) -> $result {
                SetExpression::from(self).$method($($name)?)
            }
        )*}
    };
}

as_for_expressions! {
    card() -> Expression;
    weight(weights: &[(i64, i64)]) -> Expression;
    min() -> Expression;
    max() -> Expression;
    has_size(sizes: impl RangeBounds<i64>) -> Proposition;
    contains(element: impl Into<Expression>) -> Proposition;
    contains_each(truths: impl IntoIterator<Item = (i64, impl Into<Proposition>)>) -> Proposition;
    equals(other: impl Into<SetExpression>) -> Proposition;
    differs(other: impl Into<SetExpression>) -> Proposition;
    is_subset(other: impl Into<SetExpression>) -> Proposition;
    is_disjoint(other: impl Into<SetExpression>) -> Proposition;
    lt(other: impl Into<SetExpression>) -> Proposition;
    le(other: impl Into<SetExpression>) -> Proposition;
    is_convex() -> Proposition;
    matches(elements: impl IntoIterator<Item = impl Into<Expression>>) -> Proposition;
}
