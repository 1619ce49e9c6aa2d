//! Set variables and constants: declaring them, and branching on them.

use std::ops::RangeInclusive;

use crate::engine::{Branching, Space};
use crate::int::ranges;
use crate::model::{Axis, Misuse, Model};
use crate::set::{LIMIT, SetStore, SetVar};
use crate::source::Frame;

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
    /// [`SetBranching::naive`](crate::set::SetBranching::naive), for example.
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

pub(super) fn introduce(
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
pub struct SetConstant(pub(super) Vec<(i64, i64)>);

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
