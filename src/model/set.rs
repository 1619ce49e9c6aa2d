//! Set variables and expressions.

use std::ops::{BitAnd, BitOr, BitXor, Bound, RangeBounds, RangeInclusive, Sub};
use std::sync::Arc;

use super::expression::{self, expressions};
use super::{Axis, Expression, Misuse, Model, Proposition, Role};
use crate::engine::{Branching, Constraint, Space};
use crate::int::{Control, IntStore, IntVar, ranges};
use crate::set::{self, LIMIT, SetStore, SetVar};
use crate::source::Frame;

type Ranges = Vec<(i64, i64)>;

/// A set variable of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Set {
    var: SetVar,
    model: u32,
}

impl Set {
    /// The variable itself, for reading spaces.
    pub fn var(self) -> SetVar {
        self.var
    }

    /// The variable itself, if it is one of `model`'s.
    pub fn var_in(self, model: &Model) -> Result<SetVar, Misuse> {
        let var = Some(self.var.var()).filter(|&var| model.owns(self.model, var));
        var.and_then(|var| model.space().as_set(var))
            .ok_or(Misuse::ForeignVariable)
    }

    /// Its elements in a space of its model, in order, if it is fixed there.
    pub fn value_in(self, space: &Space) -> Option<Vec<i64>> {
        Some(
            space
                .set_value(self.var)?
                .into_iter()
                .flat_map(|(low, high)| low..=high)
                .collect(),
        )
    }
}

/// Declaring sets, and branching on them.
impl Model {
    /// A variable for any subset of `universe`.
    #[track_caller]
    pub fn set(&mut self, name: &str, universe: impl Into<SetConstant>) -> Set {
        self.set_array(name, [], universe)[0]
    }

    /// `count` set variables, named `name[0]`, `name[1]` and so on.
    #[track_caller]
    pub fn sets(&mut self, name: &str, count: usize, universe: impl Into<SetConstant>) -> Vec<Set> {
        self.set_array(name, [Axis::new(0, count)], universe)
    }

    /// An array of set variables, with the last index changing fastest.
    #[track_caller]
    pub fn set_array(
        &mut self,
        name: &str,
        axes: impl Into<Vec<Axis>>,
        universe: impl Into<SetConstant>,
    ) -> Vec<Set> {
        self.declare_sets(name, axes.into(), None, &universe.into().0)
    }

    /// An array of sets whose elements 1, 2 and so on are shown as `elements`.
    #[track_caller]
    pub fn enum_set_array(
        &mut self,
        name: &str,
        axes: impl Into<Vec<Axis>>,
        elements: &[&str],
    ) -> Vec<Set> {
        let universe = SetConstant::from(1..=elements.len() as i64);
        self.declare_sets(name, axes.into(), Some(elements), &universe.0)
    }

    #[track_caller]
    fn declare_sets(
        &mut self,
        name: &str,
        axes: Vec<Axis>,
        elements: Option<&[&str]>,
        universe: &[(i64, i64)],
    ) -> Vec<Set> {
        self.declare(name, axes, elements, |model| {
            let (var, scope) = (introduce(model, &[], universe), model.scope());
            // A stand-in lets building go on, so that the mistake can be reported at the end.
            let var = model
                .note(var)
                .unwrap_or_else(|| model.problem.space.new_set(&[], &[], scope));
            (
                Set {
                    var,
                    model: model.identity(),
                },
                var.var(),
            )
        })
    }

    /// Branches on `sets`, after any earlier branchings, in the way that `how` makes for them:
    /// [`SetBranching::naive`](set::SetBranching::naive), for example.
    #[track_caller]
    pub fn branch_on_sets<B: Branching + 'static>(
        &mut self,
        sets: &[Set],
        how: impl FnOnce(Vec<SetVar>) -> B,
    ) {
        let frame = Frame::call("branch", self.caller());
        self.attempt(frame, |model| {
            let vars = sets.iter().map(|set| set.var_in(model));
            let branching = how(vars.collect::<Result<_, _>>()?);
            model.problem.strategy.branch(branching);
            Ok(())
        });
    }
}

fn introduce(
    model: &mut Model,
    lower: &[(i64, i64)],
    upper: &[(i64, i64)],
) -> Result<SetVar, Misuse> {
    if upper
        .iter()
        .any(|range| range.0 < -LIMIT || range.1 > LIMIT)
    {
        return Err(Misuse::ElementTooLarge);
    }
    let scope = model.scope();
    Ok(model.problem.space.new_set(lower, upper, scope))
}

/// A set of integers, made from a range, an array or an iterator.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SetConstant(Ranges);

impl From<RangeInclusive<i64>> for SetConstant {
    fn from(range: RangeInclusive<i64>) -> Self {
        Self(ranges::normalized([range.into_inner()]))
    }
}

impl<const N: usize> From<[i64; N]> for SetConstant {
    fn from(elements: [i64; N]) -> Self {
        Self::from_iter(elements)
    }
}

impl From<&[i64]> for SetConstant {
    fn from(elements: &[i64]) -> Self {
        elements.iter().copied().collect()
    }
}

impl FromIterator<i64> for SetConstant {
    fn from_iter<I: IntoIterator<Item = i64>>(elements: I) -> Self {
        Self(ranges::of_values(elements))
    }
}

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
pub struct SetExpression(Arc<Builder>);

impl SetExpression {
    /// An expression that `build` makes a variable for.
    pub fn built_by(
        build: impl Fn(&mut Model) -> Result<SetVar, Misuse> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(build))
    }

    /// A variable with the value of this expression.
    pub fn to_var(&self, model: &mut Model) -> Result<SetVar, Misuse> {
        self.0(model)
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

fn set_expressions(
    items: impl IntoIterator<Item = impl Into<SetExpression>>,
) -> Vec<SetExpression> {
    items.into_iter().map(Into::into).collect()
}

fn to_vars(sets: &[SetExpression], model: &mut Model) -> Result<Vec<SetVar>, Misuse> {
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

fn relation(
    x: SetExpression,
    y: SetExpression,
    constraint: fn(SetVar, SetVar, Option<Control>) -> Constraint,
) -> Proposition {
    Proposition::built_by(move |model, control| {
        Ok(constraint(x.to_var(model)?, y.to_var(model)?, control))
    })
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
