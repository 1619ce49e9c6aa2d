//! Interval arithmetic over flat constraints, with infinite ends.
//!
//! The engine's integers are finite, so it cannot tell what a model implies about a variable that
//! has no bounds. This can, roughly but soundly.

use super::program::{Constraint, Kind, Program, Value};

/// Any size from this on counts as infinite. The product of two smaller ones fits in an `i128`.
pub(super) const INFINITY: i128 = 1 << 63;

/// The integers from `low` to `high`. A lower end of `INFINITY` means that all of them are too
/// large for 64 bits, and likewise for the upper end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const ALL: Self = Self {
        low: -INFINITY,
        high: INFINITY,
    };

    pub fn new(low: i128, high: i128) -> Self {
        Self {
            low: low.clamp(-INFINITY, INFINITY),
            high: high.clamp(-INFINITY, INFINITY),
        }
    }

    /// The hull of a set's ranges.
    pub fn around(ranges: &[(i64, i64)]) -> Self {
        match (ranges.first(), ranges.last()) {
            (Some(&(low, _)), Some(&(_, high))) => Self::new(
                low.into(),
                if high == i64::MAX {
                    INFINITY
                } else {
                    high.into()
                },
            ),
            _ => Self::new(1, 0),
        }
    }

    pub fn meet(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The largest absolute value.
    pub fn size(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    fn within(size: i128) -> Self {
        Self::new(-size, size)
    }

    fn times(self, other: Self) -> Self {
        let corners = [
            self.low * other.low,
            self.low * other.high,
            self.high * other.low,
            self.high * other.high,
        ];
        Self::new(
            corners.into_iter().fold(i128::MAX, i128::min),
            corners.into_iter().fold(i128::MIN, i128::max),
        )
    }
}

/// What is known of each variable of a program.
#[derive(Clone, Debug)]
pub(super) struct Intervals<'p> {
    program: &'p Program<'p>,
    pub known: Vec<Interval>,
}

impl<'p> Intervals<'p> {
    /// What the declarations say.
    pub fn declared(program: &'p Program<'p>) -> Self {
        let known =
            program
                .variables
                .iter()
                .map(|variable| match (variable.kind, variable.domain) {
                    (Kind::Bool, _) => Interval::new(0, 1),
                    (Kind::Int, Some(Value::Set(ranges))) => {
                        Interval::around(program.ranges(ranges))
                    }
                    _ => Interval::ALL,
                });
        Self {
            program,
            known: known.collect(),
        }
    }

    pub fn of(&self, value: Value) -> Interval {
        match value {
            Value::Int(value) => Interval::new(value.into(), value.into()),
            Value::Bool(value) => Interval::new(value.into(), value.into()),
            Value::Variable(index) => self.known[index as usize],
            _ => Interval::ALL,
        }
    }

    /// For a constraint that computes one argument from the others: that argument, and an interval
    /// that holds every result.
    pub fn image(&self, constraint: &Constraint) -> Option<(Value, Interval)> {
        let each = |array: &'p Value| {
            self.program
                .elements(array)
                .iter()
                .map(|&element| self.of(element))
        };
        let larger = |a: Interval, b: Interval| Interval::new(a.low.max(b.low), a.high.max(b.high));
        let smaller =
            |a: Interval, b: Interval| Interval::new(a.low.min(b.low), a.high.min(b.high));
        let absolute = |x: Interval| Interval::new(x.low.max(-x.high).max(0), x.size());
        let signed_like =
            |x: Interval, size: i128| Interval::new(x.low.clamp(-size, 0), x.high.clamp(0, size));
        let arguments = self.program.values(constraint.arguments);
        let (x, y) = (self.of(*arguments.first()?), self.of(*arguments.get(1)?));
        let (result, image) = match (constraint.name, arguments) {
            ("int_times", [a, b, result]) if a == b => (result, absolute(x).times(absolute(x))),
            ("int_times", [_, _, result]) => (result, x.times(y)),
            ("int_div", [_, _, result]) if y.low >= 0 && x.size() < INFINITY => {
                let divisors = [y.low.max(1), y.high.max(1)];
                (
                    result,
                    divisors
                        .map(|by| Interval::new(x.low / by, x.high / by))
                        .into_iter()
                        .reduce(Interval::join)?,
                )
            }
            ("int_div", [_, _, result]) => (result, Interval::within(x.size())),
            ("int_mod", [_, _, result]) if y.size() < INFINITY => {
                (result, signed_like(x, (y.size() - 1).max(0)))
            }
            ("int_mod", [_, _, result]) => (result, signed_like(x, INFINITY)),
            ("int_pow", [_, _, result]) => {
                let power =
                    |base: i128, exponent: i128| base.saturating_pow(exponent.clamp(0, 64) as u32);
                let greatest = power(x.size().max(1), y.high);
                let least = match x.low {
                    1.. if y.low >= 0 => power(x.low, y.low),
                    0.. => 0,
                    _ => -greatest,
                };
                (result, Interval::new(least, greatest))
            }
            ("int_abs", [_, result]) => (result, absolute(x)),
            ("int_max", [_, _, result]) => (result, larger(x, y)),
            ("int_min", [_, _, result]) => (result, smaller(x, y)),
            ("array_int_maximum", [result, array]) => (result, each(array).reduce(larger)?),
            ("array_int_minimum", [result, array]) => (result, each(array).reduce(smaller)?),
            ("array_int_element" | "array_var_int_element", [_, array, result]) => {
                (result, each(array).reduce(Interval::join)?)
            }
            ("bool2int", [_, result]) => (result, x),
            ("fzn_count_eq", [array, _, result]) => {
                (result, Interval::new(0, each(array).count() as i128))
            }
            _ => return None,
        };
        Some((*result, image))
    }

    /// A linear constraint as its terms and the interval that their sum lies in.
    pub fn linear(&self, constraint: &Constraint) -> Option<(Vec<(i128, Value)>, Interval)> {
        let exactly = |value: i128| Interval {
            low: value,
            high: value,
        };
        let at_most = |value: i128| Interval {
            low: i128::MIN,
            high: value,
        };
        Some(
            match (constraint.name, self.program.values(constraint.arguments)) {
                ("int_le", &[x, y]) => (vec![(1, x), (-1, y)], at_most(0)),
                ("int_lt", &[x, y]) => (vec![(1, x), (-1, y)], at_most(-1)),
                ("int_eq", &[x, y]) => (vec![(1, x), (-1, y)], exactly(0)),
                ("int_plus", &[x, y, z]) => (vec![(1, x), (1, y), (-1, z)], exactly(0)),
                (
                    name @ ("int_lin_le" | "int_lin_eq" | "bool_lin_eq"),
                    [coefficients, values, total],
                ) => {
                    let pairs = self
                        .program
                        .elements(coefficients)
                        .iter()
                        .zip(self.program.elements(values));
                    let terms =
                        pairs.map(|(&coefficient, &value)| (self.of(coefficient).low, value));
                    let terms = terms
                        .chain([(-1, *total)])
                        .filter(|&(coefficient, _)| coefficient != 0);
                    (
                        terms.collect(),
                        if name == "int_lin_le" {
                            at_most(0)
                        } else {
                            exactly(0)
                        },
                    )
                }
                _ => return None,
            },
        )
    }

    /// For each term of a sum that lies in `total`, the interval that the others leave for its value.
    pub fn solve_linear(&self, terms: &[(i128, Value)], total: Interval) -> Vec<(Value, Interval)> {
        let mut left = vec![Interval::ALL; terms.len()];
        // `sum ≤ limit` first, and then `−sum ≤ −limit`.
        for (sign, limit) in [(1, Some(total.high)), (-1, total.low.checked_neg())] {
            let least = |&(coefficient, value): &(i128, Value)| {
                let end = if sign * coefficient > 0 {
                    self.of(value).low
                } else {
                    self.of(value).high
                };
                (end.abs() < INFINITY).then_some(sign * coefficient * end)
            };
            let infinite = terms.iter().filter(|term| least(term).is_none()).count();
            let slack = limit.and_then(|limit| {
                terms
                    .iter()
                    .filter_map(least)
                    .try_fold(limit, i128::checked_sub)
            });
            for (term, left) in terms.iter().zip(&mut left) {
                let others_finite = infinite == usize::from(least(term).is_none());
                let room = slack
                    .filter(|_| others_finite)
                    .and_then(|slack| slack.checked_add(least(term).unwrap_or(0)));
                let Some(most) = room.map(|room| room.div_euclid(term.0.abs()).max(-INFINITY))
                else {
                    continue;
                };
                *left = left.meet(if sign * term.0 > 0 {
                    Interval::new(-INFINITY, most)
                } else {
                    Interval::new(-most, INFINITY)
                });
            }
        }
        terms.iter().map(|term| term.1).zip(left).collect()
    }

    /// Intervals that `constraint` confines its arguments to.
    pub fn consequences(&self, constraint: &Constraint) -> Vec<(Value, Interval)> {
        if let Some((terms, total)) = self.linear(constraint) {
            return self.solve_linear(&terms, total);
        }
        let mut found: Vec<_> = self.image(constraint).into_iter().collect();
        let within = |result: Value| Interval::within(self.of(result).size());
        match (constraint.name, self.program.values(constraint.arguments)) {
            ("set_in", &[x, Value::Set(ranges)]) => {
                found.push((x, Interval::around(self.program.ranges(ranges))))
            }
            ("int_abs", &[x, result]) => found.push((x, within(result))),
            ("int_times", &[x, y, result]) => {
                for (factor, other) in [(x, y), (y, x)] {
                    if factor == other
                        || !self.of(other).contains(0)
                        || !self.of(result).contains(0)
                    {
                        found.push((factor, within(result)));
                    }
                }
            }
            (name, [index, array, _])
                if name.starts_with("array_") && name.ends_with("_element") =>
            {
                found.push((
                    *index,
                    Interval::new(1, self.program.elements(array).len() as i128),
                ));
            }
            _ => found.extend(self.confined_by_global(constraint).unwrap_or_default()),
        }
        found
    }

    /// What a global implies by taking its variables as indices, symbols or listed values.
    fn confined_by_global(&self, constraint: &Constraint) -> Option<Vec<(Value, Interval)>> {
        let elements = |array: &'p Value| self.program.elements(array);
        let each = |array: &'p Value, interval| elements(array).iter().map(move |&x| (x, interval));
        let counting = |first: &Value, count: usize| {
            let first = i128::from(first.constant()?);
            Some(Interval::new(first, first + count as i128 - 1))
        };
        let hull = |values: &[Value], step: usize| {
            let intervals = values.iter().step_by(step).map(|&value| self.of(value));
            intervals.reduce(Interval::join)
        };
        let name = constraint.name.strip_prefix("investigator_")?;
        Some(match (name, self.program.values(constraint.arguments)) {
            ("circuit" | "subcircuit", [xs, first]) => {
                each(xs, counting(first, elements(xs).len())?).collect()
            }
            ("inverse", [f, f_first, g, g_first]) => each(f, counting(g_first, elements(g).len())?)
                .chain(each(g, counting(f_first, elements(f).len())?))
                .collect(),
            ("regular", [xs, states, first, next, _, _]) => {
                let states = usize::try_from(states.constant()?).ok()?;
                each(
                    xs,
                    counting(first, elements(next).len().checked_div(states)?)?,
                )
                .collect()
            }
            ("table", [xs, cells]) => {
                let column = |at| hull(elements(cells).get(at..)?, elements(xs).len());
                let columns = elements(xs).iter().enumerate();
                columns
                    .filter_map(|(at, &x)| Some((x, column(at)?)))
                    .collect()
            }
            ("bin_packing", [loads, first, bins, weights]) => {
                let total = elements(weights).iter().map(|&it| self.of(it).high).sum();
                each(bins, counting(first, elements(loads).len())?)
                    .chain(each(loads, Interval::new(0, total)))
                    .collect()
            }
            ("cardinality" | "cardinality_between", [xs, cover, counts, .., closed]) => {
                let mut found = Vec::new();
                if name == "cardinality" {
                    found.extend(each(counts, Interval::new(0, elements(xs).len() as i128)));
                }
                if closed.constant()? != 0 {
                    found.extend(each(xs, hull(elements(cover), 1)?));
                }
                found
            }
            _ => return None,
        })
    }
}
