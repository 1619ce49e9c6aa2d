//! Solving a model for the sake of advice, and carrying a solution from one compilation to another.

use serde_json::{Map, Value, json};

use crate::engine::{Decision, Names, Relation, Space, Stop, Var};
use crate::int::{IntStore, ranges};
use crate::learn::{Portfolio, Steering};
use crate::model::{Array, Model};
use crate::relaxation::Alternation;
use crate::search::{Goal, Outcome, Problem};

/// What a search has found.
pub(super) struct Found {
    pub best: Option<Space>,
    /// There is no better one or, with none, no solution.
    pub is_proved: bool,
}

/// The best solution that can be found before `stop` is requested.
pub(super) fn search(problem: Problem, stop: &Stop) -> Found {
    let has_objective = problem.goal.objective().is_some();
    let mut search = Alternation::new(problem, true, false, |it| {
        Portfolio::learning(it, Steering::Free, 1, false)
    });
    let mut best = None;
    loop {
        match search.advance(stop) {
            Outcome::Solution => best = Some(search.space().clone()),
            outcome => {
                return Found {
                    best,
                    is_proved: outcome == Outcome::Exhausted,
                };
            }
        }
        if !has_objective {
            return Found {
                best,
                is_proved: true,
            };
        }
    }
}

/// Any solution of `model` in which `decisions` hold.
pub(super) fn satisfy(
    model: &Model,
    decisions: impl IntoIterator<Item = Decision>,
    stop: &Stop,
) -> Found {
    let mut problem = Problem {
        goal: Goal::Satisfy,
        ..model.problem.clone()
    };
    decisions
        .into_iter()
        .for_each(|it| problem.space.commit(it));
    search(problem, stop)
}

/// Each element of an array of `from`, with the variable of the same name in `to`.
pub(super) fn namesakes<'a>(
    from: &'a Model,
    to: &'a Model,
) -> impl Iterator<Item = (&'a Array, usize, Var)> {
    let arrays: rustc_hash::FxHashMap<_, _> = to
        .catalog
        .arrays()
        .iter()
        .map(|it| (&it.name, it))
        .collect();
    from.catalog.arrays().iter().flat_map(move |array| {
        let other = arrays
            .get(&array.name)
            .filter(|it| it.elements.len() == array.elements.len());
        other
            .copied()
            .into_iter()
            .flat_map(|it| it.elements.iter().enumerate())
            .map(move |(at, &var)| (array, at, var))
    })
}

/// What gives the variables of `to` the values that they have in a `solution` of `from`.
pub(super) fn carried(
    from: &Model,
    solution: &Space,
    to: &Model,
    is_wanted: impl Fn(Var) -> bool,
) -> Vec<Decision> {
    let mut decisions = Vec::new();
    for (array, at, var) in namesakes(from, to)
        .filter(|it| is_wanted(it.0.elements[it.1]) && solution.is_determined(it.0.elements[it.1]))
    {
        let (value, domain) = (
            solution.snapshot(array.elements[at]),
            to.space().snapshot(var),
        );
        if domain.cardinality.is_some() {
            let elements = ranges::normalized([&domain.possible[..], &value.certain].concat())
                .into_iter()
                .flat_map(|it| it.0..=it.1);
            decisions.extend(elements.map(|it| {
                Decision::new(
                    var,
                    if value.allows(it) {
                        Relation::Contains
                    } else {
                        Relation::Excludes
                    },
                    it,
                )
            }));
        } else if to.space().as_int(var).is_some() {
            decisions.extend(
                value
                    .possible
                    .first()
                    .map(|it| Decision::new(var, Relation::Equal, it.0)),
            );
        } else if let Some((first, last)) = value.possible.first().zip(value.possible.last()) {
            decisions.push(Decision::new(var, Relation::AtLeast, first.0));
            decisions.push(Decision::new(var, Relation::AtMost, last.1));
        }
    }
    decisions
}

/// A solution, as its model shows it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Each declared variable or array with its value, as in a data file.
    pub values: Vec<(String, String)>,
    /// What the model's `output` item makes of it, if it has one.
    pub output: Option<String>,
    /// The value of the objective, if there is one.
    pub objective: Option<String>,
}

impl Solution {
    pub(super) fn new(model: &Model, space: &Space, has_output: bool, stop: &Stop) -> Self {
        let goal = model.problem.goal;
        Self {
            values: model.data(space),
            output: has_output.then(|| model.show(space, stop).ok()).flatten(),
            objective: goal
                .objective()
                .zip(goal.value_in(space))
                .map(|(var, value)| model.value(var, value)),
        }
    }

    /// Its output, or else its values.
    pub fn text(&self) -> String {
        let values = || {
            self.values
                .iter()
                .map(|(name, value)| format!("{name} = {value};\n"))
                .collect()
        };
        self.output
            .clone()
            .unwrap_or_else(values)
            .trim_end()
            .to_owned()
    }

    /// Its text, set in.
    pub(super) fn indented(&self) -> String {
        self.text()
            .lines()
            .map(|it| format!("    {it}\n"))
            .collect()
    }

    pub(super) fn data(&self) -> Value {
        let values: Map<_, _> = self
            .values
            .iter()
            .map(|it| (it.0.clone(), it.1.as_str().into()))
            .collect();
        json!({ "values": values, "output": self.output, "objective": self.objective })
    }
}
