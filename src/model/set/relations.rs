//! Propositions about sets.

use std::ops::{Bound, RangeBounds};

use super::SetExpression;
use super::expression::{set_expressions, to_vars};
use crate::engine::Constraint;
use crate::int::{Control, IntStore};
use crate::model::expression::{self, expressions};
use crate::model::{Expression, Misuse, Proposition};
use crate::set::{self, SetVar};

fn relation(
    x: SetExpression,
    y: SetExpression,
    constraint: fn(SetVar, SetVar, Option<Control>) -> Constraint,
) -> Proposition {
    Proposition::built_by(move |model, control| {
        Ok(constraint(x.to_var(model)?, y.to_var(model)?, control))
    })
}

/// No two of `sets` share an element.
pub fn all_disjoint(sets: impl IntoIterator<Item = impl Into<SetExpression>>) -> Proposition {
    let sets = set_expressions(sets);
    Proposition::imposed_by("all_disjoint", move |model| {
        Ok(set::all_disjoint(&to_vars(&sets, model)?))
    })
}

/// Each element of `whole` is in exactly one of `parts`, and they hold nothing else.
pub fn partition(
    parts: impl IntoIterator<Item = impl Into<SetExpression>>,
    whole: impl Into<SetExpression>,
) -> Proposition {
    let (parts, whole) = (set_expressions(parts), whole.into());
    Proposition::imposed_by("partition", move |model| {
        Ok(set::partition_of(
            &to_vars(&parts, model)?,
            whole.to_var(model)?,
        ))
    })
}

/// Each element of one of `sets` is less than every element of the later ones.
pub fn sequence(sets: impl IntoIterator<Item = impl Into<SetExpression>>) -> Proposition {
    let sets = set_expressions(sets);
    Proposition::imposed_by("sequence", move |model| {
        Ok(set::sequence(&to_vars(&sets, model)?))
    })
}

impl SetExpression {
    /// The number of elements lies in `sizes`, such as `3..=3` or `..2`.
    pub fn has_size(self, sizes: impl RangeBounds<i64>) -> Proposition {
        let end = |bound: Bound<&i64>, inwards: i64, none: i64| match bound {
            Bound::Included(&size) => size,
            Bound::Excluded(&size) => size.saturating_add(inwards),
            Bound::Unbounded => none,
        };
        let (least, most) = (
            end(sizes.start_bound(), 1, 0),
            end(sizes.end_bound(), -1, i64::MAX),
        );
        Proposition::built_by(move |model, control| {
            Ok(set::cardinality_between(
                self.to_var(model)?,
                least,
                most,
                control,
            ))
        })
    }

    /// `element ∈ self`
    pub fn contains(self, element: impl Into<Expression>) -> Proposition {
        let element = element.into();
        Proposition::built_by(move |model, control| {
            let (set, x) = (self.to_var(model)?, element.to_var(model)?);
            Ok(match model.space().value(x) {
                Some(element) => set::has(set, element, control),
                None => set::member(x, set, control),
            })
        })
    }

    /// Each of `truths` holds exactly when the element that it is paired with is in the set.
    pub fn contains_each(
        self,
        truths: impl IntoIterator<Item = (i64, impl Into<Proposition>)>,
    ) -> Proposition {
        let truths: Vec<(i64, Proposition)> = truths
            .into_iter()
            .map(|(element, truth)| (element, truth.into()))
            .collect();
        Proposition::imposed_by("contains_each", move |model| {
            let members = truths
                .iter()
                .map(|(element, truth)| Ok((*element, truth.to_literal(model)?)));
            let members = members.collect::<Result<Vec<_>, Misuse>>()?;
            Ok(set::members_reified(self.to_var(model)?, &members))
        })
    }

    /// `self = other`
    pub fn equals(self, other: impl Into<Self>) -> Proposition {
        relation(self, other.into(), |x, y, control| match control {
            Some(control) => set::equal_reified(x, y, control),
            None => set::equal(x, y),
        })
    }

    /// `self ≠ other`
    pub fn differs(self, other: impl Into<Self>) -> Proposition {
        !self.equals(other)
    }

    /// `self ⊆ other`
    pub fn is_subset(self, other: impl Into<Self>) -> Proposition {
        relation(self, other.into(), |x, y, control| match control {
            Some(control) => set::subset_reified(x, y, control),
            None => set::subset(x, y),
        })
    }

    /// `self ∩ other = ∅`
    pub fn is_disjoint(self, other: impl Into<Self>) -> Proposition {
        let other = other.into();
        Proposition::built_by(move |model, control| {
            Ok(match control {
                None => set::disjoint(self.to_var(model)?, other.to_var(model)?),
                _ => set::cardinality_between(
                    (self.clone() & other.clone()).to_var(model)?,
                    0,
                    0,
                    control,
                ),
            })
        })
    }

    /// `self` comes before `other`, by their sorted elements.
    pub fn lt(self, other: impl Into<Self>) -> Proposition {
        relation(self, other.into(), set::less)
    }

    /// `self` equals `other` or comes before it, by their sorted elements.
    pub fn le(self, other: impl Into<Self>) -> Proposition {
        relation(self, other.into(), set::less_equal)
    }

    /// The set has no gap.
    pub fn is_convex(self) -> Proposition {
        Proposition::imposed_by("is_convex", move |model| {
            Ok(set::convex(self.to_var(model)?))
        })
    }

    /// `elements` are those of the set, in increasing order.
    pub fn matches(self, elements: impl IntoIterator<Item = impl Into<Expression>>) -> Proposition {
        let elements = expressions(elements);
        Proposition::imposed_by("matches", move |model| {
            let elements = expression::to_vars(&elements, model)?;
            Ok(set::matches(self.to_var(model)?, &elements))
        })
    }
}
