//! Branching on integer variables, with the choices of MiniZinc's `int_search`.

use super::{IntStore, IntVar};
use crate::engine::{Branching, Choice, Decision, Experience, Relation, Space};

/// Which open variable to branch on. Ties go to the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableChoice {
    /// The first.
    #[default]
    InputOrder,
    /// The one with the fewest values.
    FirstFail,
    /// The one with the most values.
    AntiFirstFail,
    /// The one with the least lower bound.
    Smallest,
    /// The one with the greatest upper bound.
    Largest,
    /// The one with the most active propagators.
    Occurrence,
    /// The one with the fewest values, and of those the most active propagators.
    MostConstrained,
    /// The one with the widest gap between its two least values.
    MaxRegret,
    /// The one with the fewest values for its [weight](Experience::weight).
    DomWDeg,
    /// Any, by the seed.
    Random,
}

/// How to split the chosen variable's domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueChoice {
    /// Its least value, or not.
    #[default]
    Min,
    /// Its greatest value, or not.
    Max,
    /// The value closest to the mean of its bounds, or not.
    Middle,
    /// Its median, the lower of two, or not.
    Median,
    /// Any value by the seed, or not.
    Random,
    /// One alternative for each value, upwards.
    Each,
    /// The lower half, then the upper.
    Split,
    /// The upper half, then the lower.
    ReverseSplit,
    /// Either half by the seed, then the other.
    RandomSplit,
    /// Its first unbroken run of values, or its lower half if it has no holes; then the rest.
    Interval,
    /// Not its least value, then that value.
    ExcludeMin,
    /// Not its greatest value, then that value.
    ExcludeMax,
    /// Not its median, then that value.
    ExcludeMedian,
    /// Not some value by the seed, then that value.
    ExcludeRandom,
}

/// Branches on a list of integer variables until all are fixed.
#[derive(Clone, Debug)]
pub struct IntBranching {
    vars: Vec<IntVar>,
    variable: VariableChoice,
    value: ValueChoice,
}

impl IntBranching {
    /// Picks among `vars` by `variable`, and splits by `value` unless there is a warm start.
    pub fn new(vars: impl Into<Vec<IntVar>>, variable: VariableChoice, value: ValueChoice) -> Self {
        Self {
            vars: vars.into(),
            variable,
            value,
        }
    }

    fn pick(&self, space: &Space, vars: &[IntVar], experience: &mut Experience) -> Option<IntVar> {
        let mut open = vars.iter().copied().filter(|&x| !space.is_fixed(x));
        let degree = |x: IntVar| -(space.degree(x.var()) as i64);
        match self.variable {
            VariableChoice::InputOrder => open.next(),
            VariableChoice::FirstFail => {
                let (mut fewest, mut best) = (u64::MAX, None);
                for (size, x) in open.map(|x| (space.size(x), x)) {
                    if size < fewest {
                        (fewest, best) = (size, Some(x));
                    }
                    if size == 2 {
                        break;
                    }
                }
                best
            }
            VariableChoice::AntiFirstFail => open.min_by_key(|&x| u64::MAX - space.size(x)),
            VariableChoice::Smallest => open.min_by_key(|&x| space.min(x)),
            VariableChoice::Largest => open.min_by_key(|&x| -space.max(x)),
            VariableChoice::Occurrence => open.min_by_key(|&x| degree(x)),
            VariableChoice::MostConstrained => {
                let fewest = open.clone().map(|x| space.size(x)).min()?;
                open.filter(|&x| space.size(x) == fewest)
                    .min_by_key(|&x| degree(x))
            }
            VariableChoice::MaxRegret => {
                open.min_by_key(|&x| space.values(x).nth(1).map(|second| space.min(x) - second))
            }
            // Positive floats are ordered as their bits are.
            VariableChoice::DomWDeg => {
                open.min_by_key(|&x| (space.size(x) as f64 / experience.weight(x.var())).to_bits())
            }
            VariableChoice::Random => {
                open.nth(experience.random_below(open.clone().count() as u64) as usize)
            }
        }
    }

    fn split(&self, space: &Space, x: IntVar, experience: &mut Experience) -> Choice {
        /// A domain with more values than this is tried one value against the rest instead.
        const MOST_ALTERNATIVES: u64 = 1024;
        let (low, high) = space.bounds(x);
        let half = low + (high - low) / 2;
        let median = || nth_value(space, x, (space.size(x) - 1) / 2);
        let warm_start = experience
            .warm_start(x.var())
            .filter(|&value| space.contains(x, value));
        let mut random = || nth_value(space, x, experience.random_below(space.size(x)));
        let (relation, value) = match (warm_start, self.value) {
            (Some(value), _) => (Relation::Equal, value),
            (_, ValueChoice::Each) if space.size(x) <= MOST_ALTERNATIVES => {
                return Choice::each_value(x.var(), low, space.size(x) as u16);
            }
            (_, ValueChoice::Min | ValueChoice::Each) => (Relation::Equal, low),
            (_, ValueChoice::Max) => (Relation::Equal, high),
            (_, ValueChoice::Middle) => {
                let (below, above) = (
                    space.previous_value(x, half).unwrap_or(low),
                    space.next_value(x, half + 1).unwrap_or(high),
                );
                (
                    Relation::Equal,
                    if below - low >= high - above {
                        below
                    } else {
                        above
                    },
                )
            }
            (_, ValueChoice::Median) => (Relation::Equal, median()),
            (_, ValueChoice::Random) => (Relation::Equal, random()),
            (_, ValueChoice::Split) => (Relation::AtMost, half),
            (_, ValueChoice::ReverseSplit) => (Relation::Above, half),
            (_, ValueChoice::RandomSplit) => (
                [Relation::AtMost, Relation::Above][experience.random_below(2) as usize],
                half,
            ),
            (_, ValueChoice::Interval) => {
                let first_end = space.next_range(x, low).map(|range| range.1);
                (
                    Relation::AtMost,
                    first_end.filter(|&end| end < high).unwrap_or(half),
                )
            }
            (_, ValueChoice::ExcludeMin) => (Relation::NotEqual, low),
            (_, ValueChoice::ExcludeMax) => (Relation::NotEqual, high),
            (_, ValueChoice::ExcludeMedian) => (Relation::NotEqual, median()),
            (_, ValueChoice::ExcludeRandom) => (Relation::NotEqual, random()),
        };
        Choice::either(Decision::new(x, relation, value))
    }
}

fn nth_value(space: &Space, x: IntVar, mut position: u64) -> i64 {
    for (low, high) in space.ranges(x) {
        match position.checked_sub((high - low) as u64 + 1) {
            Some(beyond) => position = beyond,
            None => return low + position as i64,
        }
    }
    space.max(x)
}

impl Branching for IntBranching {
    fn choose(&self, space: &Space, done: &mut u32, experience: &mut Experience) -> Option<Choice> {
        *done += self.vars[*done as usize..]
            .iter()
            .position(|&x| !space.is_fixed(x))? as u32;
        let x = self.pick(space, &self.vars[*done as usize..], experience)?;
        Some(self.split(space, x, experience))
    }

    fn uses_weights(&self) -> bool {
        self.variable == VariableChoice::DomWDeg
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::not_equal;
    use crate::source::Origin;

    fn first_decision(
        space: &Space,
        vars: &[IntVar],
        variable: VariableChoice,
        value: ValueChoice,
    ) -> Decision {
        let choice =
            IntBranching::new(vars, variable, value).choose(space, &mut 0, &mut Experience::new(0));
        choice.unwrap().alternative(space, 0)
    }

    #[test]
    fn variables_are_chosen_as_minizinc_defines() {
        let mut space = Space::new();
        let domains: [&[_]; 7] = [
            &[(4, 4)],
            &[(2, 5)],
            &[(3, 4)],
            &[(1, 8)],
            &[(0, 3)],
            &[(2, 2), (8, 9)],
            &[(5, 6)],
        ];
        let vars = domains.map(|domain| space.new_int_in(domain, Origin::ROOT));
        for other in [6, 3, 4] {
            space.post(not_equal(vars[1], vars[other], 0), Origin::ROOT);
        }
        space.status();
        use VariableChoice::*;
        let expected = [
            (InputOrder, 1),
            (FirstFail, 2),
            (AntiFirstFail, 3),
            (Smallest, 4),
            (Largest, 5),
            (Occurrence, 1),
            (MostConstrained, 6),
            (MaxRegret, 5),
        ];
        for (choice, position) in expected {
            assert_eq!(
                first_decision(&space, &vars, choice, ValueChoice::Min).var,
                vars[position].var(),
                "{choice:?}"
            );
        }
    }

    #[test]
    fn values_are_chosen_as_minizinc_defines() {
        let mut space = Space::new();
        let x = space.new_int_in(&[(-9, -7), (-1, -1), (2, 2), (4, 4)], Origin::ROOT);
        use {Relation::*, ValueChoice::*};
        let expected = [
            (Min, Equal, -9),
            (Max, Equal, 4),
            (Middle, Equal, -1),
            (Median, Equal, -7),
            (Split, AtMost, -3),
            (ReverseSplit, Above, -3),
            (Interval, AtMost, -7),
            (ExcludeMax, NotEqual, 4),
        ];
        for (choice, relation, value) in expected {
            assert_eq!(
                first_decision(&space, &[x], VariableChoice::InputOrder, choice),
                Decision::new(x, relation, value),
                "{choice:?}"
            );
        }
    }
}
