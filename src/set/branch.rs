//! Branching on set variables (thesis 13.1.4), with the choices of MiniZinc's `set_search`.

use super::bounds::Bounds;
use super::elements::Elements;
use super::layout::with_elements;
use super::store::{Openness, openness};
use super::{SetStore, SetVar};
use crate::engine::{Branching, Choice, Decision, Experience, Relation, Space};
use crate::int::VariableChoice;

/// Which undecided element of the chosen set to branch on, and which way to try first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ElementChoice {
    /// The least is in the set, or not.
    #[default]
    Min,
    /// The greatest is in the set, or not.
    Max,
    /// The median, the lower of two, is in the set, or not.
    Median,
    /// Any by the seed is in the set, or not.
    Random,
    /// The least is not in the set, or it is.
    ExcludeMin,
    /// The greatest is not in the set, or it is.
    ExcludeMax,
    /// The median is not in the set, or it is.
    ExcludeMedian,
    /// Any by the seed is not in the set, or it is.
    ExcludeRandom,
}

/// Branches on a list of set variables until all are fixed.
#[derive(Clone, Debug)]
pub struct SetBranching {
    sets: Vec<SetVar>,
    variable: VariableChoice,
    element: ElementChoice,
}

impl SetBranching {
    /// Picks among `sets` by `variable`, taking a set's undecided elements for its values, and then
    /// among those by `element`.
    pub fn new(
        sets: impl Into<Vec<SetVar>>,
        variable: VariableChoice,
        element: ElementChoice,
    ) -> Self {
        Self {
            sets: sets.into(),
            variable,
            element,
        }
    }

    /// Completes one set after the other, from its least element up.
    pub fn naive(sets: impl Into<Vec<SetVar>>) -> Self {
        Self::new(sets, VariableChoice::InputOrder, ElementChoice::Min)
    }

    /// Offers the least element to each set in turn, then the next element, and so on.
    pub fn round_robin(sets: impl Into<Vec<SetVar>>) -> Self {
        Self::new(sets, VariableChoice::Smallest, ElementChoice::Min)
    }

    fn pick(
        &self,
        space: &Space,
        sets: &[SetVar],
        experience: &mut Experience,
    ) -> Option<(SetVar, Openness)> {
        let mut open = sets
            .iter()
            .filter_map(|&set| Some((set, openness(space, set)?)));
        let degree = |set: SetVar| -(space.degree(set.var) as i64);
        match self.variable {
            VariableChoice::InputOrder => open.next(),
            VariableChoice::FirstFail => open.min_by_key(|(_, it)| it.count),
            VariableChoice::AntiFirstFail => open.min_by_key(|(_, it)| -it.count),
            VariableChoice::Smallest => open.min_by_key(|(_, it)| it.first),
            VariableChoice::Largest => open.min_by_key(|(_, it)| -it.last),
            VariableChoice::Occurrence => open.min_by_key(|&(set, _)| degree(set)),
            VariableChoice::MostConstrained => {
                open.min_by_key(|&(set, it)| (it.count, degree(set)))
            }
            VariableChoice::MaxRegret => open.min_by_key(|&(set, it)| {
                it.first - nth_undecided(space, set, 1).unwrap_or(it.first)
            }),
            // Positive floats are ordered as their bits are.
            VariableChoice::DomWDeg => open
                .min_by_key(|(set, it)| (it.count as f64 / experience.weight(set.var)).to_bits()),
            VariableChoice::Random => {
                open.nth(experience.random_below(open.clone().count() as u64) as usize)
            }
        }
    }
}

fn nth_undecided(space: &Space, set: SetVar, position: i64) -> Option<i64> {
    with_elements!(set.layout, E => Bounds::<E>::load(space, set).undecided().nth(position))
}

/// The sets from the first open one on, or `None` if all are fixed.
fn skip_fixed<'a>(space: &Space, sets: &'a [SetVar], done: &mut u32) -> Option<&'a [SetVar]> {
    *done += sets[*done as usize..]
        .iter()
        .position(|&set| openness(space, set).is_some())? as u32;
    Some(&sets[*done as usize..])
}

impl Branching for SetBranching {
    fn choose(&self, space: &Space, done: &mut u32, experience: &mut Experience) -> Option<Choice> {
        use ElementChoice::*;
        let (set, open) = self.pick(space, skip_fixed(space, &self.sets, done)?, experience)?;
        let element = match self.element {
            Min | ExcludeMin => open.first,
            Max | ExcludeMax => open.last,
            Median | ExcludeMedian => nth_undecided(space, set, (open.count - 1) / 2)?,
            Random | ExcludeRandom => nth_undecided(
                space,
                set,
                experience.random_below(open.count as u64) as i64,
            )?,
        };
        let relation = match self.element {
            Min | Max | Median | Random => Relation::Contains,
            _ => Relation::Excludes,
        };
        Some(Choice::either(Decision::new(set, relation, element)))
    }

    fn uses_weights(&self) -> bool {
        self.variable == VariableChoice::DomWDeg
    }
}

/// Branches on the undecided element of a set to which a function gives the least rank.
pub struct CustomBranching<F> {
    sets: Vec<SetVar>,
    rank: F,
}

impl<R: Ord, F: Fn(&Space, usize, i64) -> R + Send + Sync> CustomBranching<F> {
    /// `rank` is given the space, the position of a set among `sets`, and one of its undecided
    /// elements. Ties go to the first set and the least element, which is tried in the set first.
    pub fn new(sets: impl Into<Vec<SetVar>>, rank: F) -> Self {
        Self {
            sets: sets.into(),
            rank,
        }
    }
}

impl<R: Ord, F: Fn(&Space, usize, i64) -> R + Send + Sync> Branching for CustomBranching<F> {
    fn choose(
        &self,
        space: &Space,
        done: &mut u32,
        _experience: &mut Experience,
    ) -> Option<Choice> {
        skip_fixed(space, &self.sets, done)?;
        let candidates = (*done as usize..self.sets.len()).flat_map(|position| {
            let elements = space
                .undecided(self.sets[position])
                .into_iter()
                .flat_map(|(low, high)| low..=high);
            elements.map(move |element| (position, element))
        });
        let (position, element) =
            candidates.min_by_key(|&(position, element)| (self.rank)(space, position, element))?;
        Some(Choice::either(Decision::new(
            self.sets[position],
            Relation::Contains,
            element,
        )))
    }
}
