//! Artificial bounds for integer variables that are declared without any.
//!
//! They get the customary ±2,147,483,646, unless anything in the model is or must be larger: then
//! they get all that the engine can hold. Either way, search may miss solutions beyond the bound. It
//! cannot if the constraints themselves confine every such variable, so that is worked out, and the
//! user is told only of the rest.

use std::collections::VecDeque;

use super::intervals::{INFINITY, Interval, Intervals};
use super::program::{Goal, Kind, Program, Value};
use super::refusal::{Part, Refusal};
use crate::int::LIMIT;

/// The bound that other solvers use.
pub(crate) const CUSTOMARY: i64 = 2_147_483_646;

/// A constraint is looked at this many times at most, so that a cycle cannot go on and on.
const MAX_VISITS: u8 = 12;

/// What a program implies about its unbounded variables.
pub(crate) struct Bounds<'p> {
    program: &'p Program<'p>,
    /// The artificial bound.
    pub limit: i64,
    unbounded: Vec<usize>,
    /// The constraints that each unbounded variable occurs in.
    occurrences: Vec<Vec<u32>>,
    intervals: Intervals<'p>,
    /// The constraints contradict each other, whatever the bound.
    refuted: bool,
    /// A constraint that forces a value that does not fit.
    overflow: Option<usize>,
}

impl<'p> Bounds<'p> {
    /// `None` if every variable has bounds.
    pub fn infer(program: &'p Program<'p>) -> Option<Self> {
        let is_unbounded = |&index: &usize| {
            let variable = &program.variables[index];
            variable.kind == Kind::Int
                && match variable.domain {
                    Some(Value::Set(ranges)) => {
                        Interval::around(program.ranges(ranges)).size() == INFINITY
                    }
                    _ => true,
                }
        };
        let unbounded: Vec<_> = (0..program.variables.len()).filter(is_unbounded).collect();
        if unbounded.is_empty() {
            return None;
        }
        let intervals = Intervals::declared(program);
        let mut bounds = Self {
            program,
            limit: CUSTOMARY,
            unbounded,
            occurrences: Vec::new(),
            intervals,
            refuted: false,
            overflow: None,
        };
        let involved = bounds.note_occurrences();
        bounds.tighten(involved.iter().copied().collect());
        if bounds.largest_number(&involved) > CUSTOMARY.into() {
            bounds.limit = LIMIT;
        }
        Some(bounds)
    }

    /// Gives the constraints that have an unbounded variable.
    fn note_occurrences(&mut self) -> Vec<u32> {
        let program = self.program;
        self.occurrences = vec![Vec::new(); program.variables.len()];
        let mut involved = Vec::new();
        let is_open = |index: u32| {
            program.variables[index as usize].kind == Kind::Int
                && self.intervals.known[index as usize].size() == INFINITY
        };
        let mut has_open = rustc_hash::FxHashMap::default();
        for (at, constraint) in (0..).zip(&program.constraints) {
            for argument in program.values(constraint.arguments) {
                let mut open =
                    program
                        .elements(argument)
                        .iter()
                        .filter_map(|&element| match element {
                            Value::Variable(index) if is_open(index) => Some(index),
                            _ => None,
                        });
                // A long array may be shared by many constraints, and is searched only once.
                if let Value::Array(elements) = argument
                    && elements.range().len() > 16
                    && !*has_open
                        .entry(*elements)
                        .or_insert_with(|| open.clone().next().is_some())
                {
                    continue;
                }
                for index in &mut open {
                    self.occurrences[index as usize].push(at);
                    involved.push(at);
                }
            }
        }
        involved.dedup();
        involved
    }

    fn tighten(&mut self, mut queue: VecDeque<u32>) {
        let mut visits = vec![0; self.program.constraints.len()];
        let mut queued = vec![false; visits.len()];
        queue.iter().for_each(|&at| queued[at as usize] = true);
        while let Some(at) = queue.pop_front().filter(|_| !self.refuted) {
            queued[at as usize] = false;
            visits[at as usize] += 1;
            for (value, interval) in self
                .intervals
                .consequences(&self.program.constraints[at as usize])
            {
                let Some(index) = self.narrow(value, interval) else {
                    continue;
                };
                let narrowed = self.intervals.known[index];
                if narrowed.low > LIMIT.into() || narrowed.high < (-LIMIT).into() {
                    self.overflow.get_or_insert(at as usize);
                }
                for &next in &self.occurrences[index] {
                    if visits[next as usize] < MAX_VISITS
                        && !std::mem::replace(&mut queued[next as usize], true)
                    {
                        queue.push_back(next);
                    }
                }
            }
        }
    }

    /// Gives the variable if it was narrowed.
    fn narrow(&mut self, value: Value, interval: Interval) -> Option<usize> {
        let before = self.intervals.of(value);
        let after = before.meet(interval);
        self.refuted |= after.low > after.high;
        let Value::Variable(index) = value else {
            return None;
        };
        (after != before && !self.refuted).then(|| {
            self.intervals.known[index as usize] = after;
            index as usize
        })
    }

    /// The largest finite constant, bound, or sum that an unbounded variable may have to match.
    fn largest_number(&self, involved: &[u32]) -> i128 {
        let finite = |interval: Interval| {
            [interval.low.abs(), interval.high.abs()]
                .into_iter()
                .filter(|&end| end < INFINITY - 1)
                .max()
                .unwrap_or(0)
        };
        let constants = self
            .program
            .values
            .iter()
            .map(|&value| finite(self.intervals.of(value)));
        let sets = self
            .program
            .ranges
            .iter()
            .map(|&range| finite(Interval::around(&[range])));
        let bounds = self
            .intervals
            .known
            .iter()
            .map(|&interval| finite(interval));
        let sums = involved
            .iter()
            .filter_map(|&at| {
                self.intervals
                    .linear(&self.program.constraints[at as usize])
            })
            .map(|(terms, _)| {
                let sizes = terms.iter().map(|&(coefficient, value)| {
                    coefficient.abs() * finite(self.intervals.of(value))
                });
                sizes.fold(0, i128::saturating_add)
            });
        constants
            .chain(sets)
            .chain(bounds)
            .chain(sums)
            .max()
            .unwrap_or(0)
    }

    /// An error if some value is certain not to fit.
    pub fn check_fit(&self) -> Result<(), Refusal> {
        match self.overflow.filter(|_| !self.refuted) {
            Some(at) => {
                Err(Refusal::too_large("this constraint needs a value that")
                    .of(Part::Constraint(at)))
            }
            None => Ok(()),
        }
    }

    /// Bounds that hold in every solution, within the artificial one.
    pub fn implied(&self, variable: usize) -> (i64, i64) {
        let interval = self.intervals.known[variable];
        let clamp = |end: i128| end.clamp((-self.limit).into(), self.limit.into()) as i64;
        (clamp(interval.low), clamp(interval.high))
    }

    /// Considers from now on only solutions whose objective is better than `best`.
    pub fn improve_on(&mut self, best: i64) {
        let (objective, better) = match self.program.solve.goal {
            Goal::Minimize(objective) => {
                (objective, Interval::new(-INFINITY, i128::from(best) - 1))
            }
            Goal::Maximize(objective) => (objective, Interval::new(i128::from(best) + 1, INFINITY)),
            Goal::Satisfy => return,
        };
        // For a float, `best` is not the value but its code.
        if let Value::Variable(index) = objective
            && self.program.variables[index as usize].kind == Kind::Float
        {
            return;
        }
        if let Some(index) = self.narrow(objective, better) {
            let program = self.program;
            let mentions = |at: &u32| {
                let arguments = program.values(program.constraints[*at as usize].arguments);
                self.intervals
                    .linear(&program.constraints[*at as usize])
                    .is_some_and(|(terms, _)| terms.iter().any(|term| term.1 == objective))
                    || arguments.contains(&Value::Variable(index as u32))
            };
            let queue = (0..program.constraints.len() as u32)
                .filter(mentions)
                .collect();
            self.tighten(queue);
        }
    }

    /// The variables that might lie beyond the artificial bound in some solution.
    pub fn unconfined(&self) -> impl Iterator<Item = usize> {
        let escapes = |&index: &usize| {
            !self.refuted && self.intervals.known[index].size() > self.limit.into()
        };
        self.unbounded.iter().copied().filter(escapes)
    }
}
