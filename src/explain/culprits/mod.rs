//! What it is within a global constraint that keeps it from holding: which tasks, values or positions.
//!
//! Each rule here is a sufficient condition, worded so that a reader can check it. If none applies,
//! nothing is said, and the constraint may still fail.

mod counting;
mod scheduling;
mod sequences;
#[cfg(test)]
mod tests;

use std::rc::Rc;

pub(crate) use self::sequences::Machine;
use super::reading::Domains;
use crate::engine::{Names, Propagator};
use crate::int::{self, Formula, IntVar, Occurrences, ranges};
use crate::model::Model;

/// A list names this many things at most.
const MOST_NAMED: usize = 6;

/// An integer that a global constraint takes, with the values that it can have.
#[derive(Clone)]
pub(crate) struct Operand {
    pub name: String,
    pub values: Vec<(i64, i64)>,
    pub show: Rc<dyn Fn(i64) -> String>,
}

pub(crate) enum Global {
    /// With the values that may repeat.
    AllDifferent(Vec<Operand>, Vec<(i64, i64)>),
    /// Each value, with the least and the greatest number of times that it occurs.
    Cardinality(Vec<Operand>, Vec<(i64, i64, i64)>),
    /// Each item's bin and weight, and each bin's number and room.
    BinPacking(Vec<(Operand, i64)>, Vec<(i64, i64)>),
    /// Each task's start, duration and demand, and the capacity. With none, one task runs at a time.
    Cumulative(Vec<[Operand; 3]>, Option<Operand>),
    /// Each rectangle's x, y, width and height.
    NoOverlap(Vec<[Operand; 4]>),
    Circuit {
        successors: Vec<Operand>,
        first: i64,
        visits_all: bool,
    },
    /// With all its rows, one after the other.
    Table(Vec<Operand>, Vec<i64>),
    Regular(Vec<Operand>, Machine),
}

impl Operand {
    pub fn low(&self) -> i64 {
        self.values.first().map_or(0, |it| it.0)
    }

    pub fn high(&self) -> i64 {
        self.values.last().map_or(0, |it| it.1)
    }

    fn fixed(&self) -> Option<i64> {
        Some(self.low()).filter(|&it| it == self.high())
    }

    fn can_be(&self, value: i64) -> bool {
        ranges::contains(&self.values, value)
    }

    fn set(&self, values: &[(i64, i64)]) -> String {
        crate::graph::label::shorten(&int::text::set(values, &*self.show), 60)
    }

    /// `x = 3`, or `x in 1..4`.
    fn state(&self) -> String {
        match self.fixed() {
            Some(value) => format!("{} = {}", self.name, (self.show)(value)),
            None => format!("{} in {}", self.name, self.set(&self.values)),
        }
    }
}

/// `a, b and c`, or the first few and how many more there are.
pub(crate) fn listed(all: impl IntoIterator<Item = impl Into<String>>) -> String {
    let mut all = Vec::from_iter(all.into_iter().map(Into::<String>::into));
    if all.len() > MOST_NAMED {
        let more = all.drain(MOST_NAMED - 1..).count();
        all.push(format!("{more} more"));
    }
    match all.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => all.concat(),
    }
}

impl Global {
    /// The global constraint that `propagator` imposes, if it is one of these.
    pub(super) fn of(propagator: &dyn Propagator, model: &Model, domains: Domains) -> Option<Self> {
        if let Some((inner, guard, _)) = propagator.controlled() {
            let is_on = !domains(guard.var).allows(0);
            return is_on.then(|| Self::of(inner, model, domains))?;
        }
        let operand = |x: IntVar| {
            let place = model.catalog.place(x.var());
            let names = place.and_then(|it| it.0.value_names.clone());
            let show = move |value: i64| {
                let name = || {
                    names
                        .as_ref()?
                        .get(usize::try_from(value - 1).ok()?)
                        .cloned()
                };
                name().unwrap_or_else(|| value.to_string())
            };
            Operand {
                name: place.map_or_else(|| model.variable(x.var()), |it| it.0.written_name(it.1)),
                values: domains(x.var()).possible,
                show: Rc::new(show),
            }
        };
        let all = |vars: &[IntVar]| Vec::from_iter(vars.iter().copied().map(operand));
        let formula = match propagator.meaning()?.downcast::<Formula>() {
            Ok(formula) => *formula,
            Err(other) => {
                let word = other.downcast::<int::Word>().ok()?;
                return Some(Self::Regular(all(&word.vars), Machine::of(&word.automaton)));
            }
        };
        Some(match formula {
            Formula::AllDifferent(vars) => Self::AllDifferent(all(&vars), Vec::new()),
            Formula::Cardinality { vars, cover, .. } => {
                let bounds = |(value, count)| match count {
                    Occurrences::Exactly(count) => {
                        (value, operand(count).low(), operand(count).high())
                    }
                    Occurrences::Between(low, high) => (value, low, high),
                };
                Self::Cardinality(all(&vars), cover.into_iter().map(bounds).collect())
            }
            Formula::BinPacking {
                loads,
                first,
                items,
            } => Self::BinPacking(
                items
                    .iter()
                    .map(|it| Some((operand(it.0), it.1.try_into().ok()?)))
                    .collect::<Option<_>>()?,
                (first..)
                    .zip(all(&loads).iter().map(Operand::high))
                    .collect(),
            ),
            Formula::Cumulative { tasks, capacity } => {
                let tasks = tasks
                    .iter()
                    .map(|it| [it.start, it.duration, it.demand].map(operand));
                Self::Cumulative(tasks.collect(), Some(operand(capacity)))
            }
            Formula::Disjunctive(tasks) => {
                let task = |&(start, duration)| {
                    [
                        operand(start),
                        operand(duration),
                        Operand {
                            values: vec![(1, 1)],
                            ..operand(start)
                        },
                    ]
                };
                Self::Cumulative(tasks.iter().map(task).collect(), None)
            }
            Formula::NoOverlap(all) => Self::NoOverlap(
                all.iter()
                    .map(|it| [it.x, it.y, it.width, it.height].map(operand))
                    .collect(),
            ),
            Formula::Circuit {
                successors,
                first,
                visits_all,
            } => Self::Circuit {
                successors: all(&successors),
                first,
                visits_all,
            },
            _ => return None,
        })
    }

    /// Why it cannot hold, if a rule here shows that.
    pub fn culprits(&self) -> Option<String> {
        match self {
            Self::AllDifferent(operands, except) => counting::too_few_values(operands, except),
            Self::Cardinality(operands, counts) => counting::wrong_count(operands, counts),
            Self::BinPacking(items, rooms) => counting::overfull_bins(items, rooms),
            Self::Cumulative(tasks, capacity) => scheduling::overload(tasks, capacity.as_ref()),
            Self::NoOverlap(rectangles) => scheduling::overlap(rectangles),
            Self::Circuit {
                successors,
                first,
                visits_all,
            } => sequences::short_cycle(successors, *first, *visits_all)
                .or_else(|| counting::too_few_values(successors, &[])),
            Self::Table(operands, rows) => sequences::no_row(operands, rows),
            Self::Regular(operands, machine) => machine.stuck(operands),
        }
    }
}
