//! Values that the user gives for some or all variables, and what the model makes of them.

mod entries;
mod fill;
mod judge;

mod text;

pub use judge::{Judgement, Violation, judge};

use self::entries::Entry;
pub(crate) use self::entries::{Statement, Value};
use super::Effect;
use super::fact::{Fact, Place, membership};
use crate::engine::{Relation, Space, Var};
use crate::int::{IntStore, is_boolean, ranges};
use crate::model::{ABSENT, Array, Model, declaration_of};
use crate::source::{Diagnostic, File, Place as SourcePlace};

/// What MiniZinc adds to a solution besides the model's own variables.
const EXTRAS: [&str; 3] = ["_objective", "_output", "_checker"];
/// A given set may have this many elements, with those that it leaves out of its domain.
const LARGEST_SET: i128 = 1 << 20;

/// A full or partial assignment, as written.
///
/// It is in the syntax of a data file, or JSON as MiniZinc prints it. `_` or `null` leaves an element
/// open, and `x[2, Tue] = 5` gives just one. Of several solutions, the last counts.
#[derive(Clone, Debug)]
pub struct Assignment {
    file: File,
    statements: Vec<Statement>,
    /// What the user should know of how it was read.
    pub(super) note: Option<String>,
}

/// The value that is given for one variable.
#[derive(Clone, Debug)]
pub(super) struct Given {
    pub name: String,
    pub value: String,
    pub fact: Fact,
}

impl Assignment {
    pub(crate) fn new(file: File, statements: Vec<Statement>, note: Option<String>) -> Self {
        Self {
            file,
            statements,
            note,
        }
    }

    /// What it gives to each variable or array of `model`.
    fn entries(&self, model: &Model) -> Result<Vec<Entry>, Diagnostic> {
        let mut all = Vec::new();
        for statement in self
            .statements
            .iter()
            .filter(|it| !EXTRAS.contains(&it.target.as_str()))
        {
            let place = || SourcePlace::of_bytes(&self.file, statement.bytes.clone());
            all.extend(
                statement
                    .entries(model)
                    .map_err(|error| error.at(place()))?,
            );
        }
        Ok(all)
    }

    /// The loss of the one value that this gives, such as `x[3] = 5`. For a set, that is an element.
    pub fn as_lost(&self, model: &Model) -> Result<Effect, Diagnostic> {
        let help = "give one variable and one value, such as `x[3] = 5`";
        let [entry] = &self.entries(model)?[..] else {
            return Err(Diagnostic::error("expected one value").with_help(help));
        };
        let lost = || {
            let (array, first) = target(entry, model)?;
            match (
                &entry.values[..],
                entry.indices.is_some() || array.axes.is_empty(),
            ) {
                ([Value::Single(value)], true) => Ok(Effect::Lost(
                    array.elements[first],
                    code(model.space(), array, array.elements[first], value)?,
                )),
                _ => Err(Diagnostic::error("expected one value").with_help(help)),
            }
        };
        lost().map_err(|error| self.locate(error, entry))
    }

    fn locate(&self, error: Diagnostic, entry: &Entry) -> Diagnostic {
        error.at(SourcePlace::of_bytes(&self.file, entry.bytes.clone()))
    }

    /// What gives the variables of `model` these values.
    pub(crate) fn decisions(
        &self,
        model: &Model,
    ) -> Result<Vec<crate::engine::Decision>, Diagnostic> {
        Ok(self
            .resolve(model)?
            .iter()
            .flat_map(|it| it.fact.decisions())
            .collect())
    }

    /// The values, for the variables of `model`.
    pub(super) fn resolve(&self, model: &Model) -> Result<Vec<Given>, Diagnostic> {
        let mut all = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let entries = self.entries(model)?;
        // A model keeps no record of an empty array.
        let entries = entries.iter().flat_map(|entry| parts(entry, model));
        for entry in &entries
            .filter(|entry| !entry.values.is_empty() || target(entry, model).is_ok())
            .collect::<Vec<_>>()
        {
            for given in givens(entry, model).map_err(|error| self.locate(error, entry))? {
                if !seen.insert(given.name.clone()) {
                    return Err(self.locate(
                        Diagnostic::error(format!("`{}` is given twice", given.name))
                            .with_help("give one solution"),
                        entry,
                    ));
                }
                all.push(given);
            }
        }
        Ok(all)
    }
}

/// An entry for an optional variable as one for each of its two parts, and any other as it is.
fn parts(entry: &Entry, model: &Model) -> Vec<Entry> {
    let Some((occurs, value)) = model.catalog.optional(&entry.name) else {
        return vec![entry.clone()];
    };
    let divide = |given: &Value| match given {
        Value::Open => (Value::Open, Value::Open),
        Value::Single(text) if text != ABSENT => (Value::Single("true".into()), given.clone()),
        Value::Set(_) | Value::Fields(_) | Value::List(_) => (Value::Open, given.clone()),
        _ => (Value::Single("false".into()), Value::Open),
    };
    let (occurring, values) = entry.values.iter().map(divide).unzip();
    let part = |(array, values): (&Array, _)| Entry {
        name: array.name.clone(),
        values,
        ..entry.clone()
    };
    [(occurs, occurring), (value, values)].map(part).into()
}

fn same_name(a: &str, b: &str) -> bool {
    let letters = |text: &str| {
        text.trim_matches('\'')
            .split_whitespace()
            .collect::<String>()
    };
    a == b || letters(a) == letters(b)
}

/// The position in `array` that these indices name.
fn position(array: &Array, indices: &[String]) -> Option<usize> {
    (indices.len() == array.axes.len()).then_some(())?;
    array
        .axes
        .iter()
        .zip(indices)
        .try_fold(0, |position, (axis, index)| {
            let numbered = index
                .parse::<i64>()
                .ok()
                .and_then(|index| usize::try_from(index.checked_sub(axis.first)?).ok());
            let along = numbered
                .or_else(|| (0..axis.length).find(|&along| same_name(&axis.label(along), index)))?;
            (along < axis.length).then_some(position * axis.length + along)
        })
}

/// The array that an entry names, and the position of its first value there.
fn target<'m>(entry: &Entry, model: &'m Model) -> Result<(&'m Array, usize), Diagnostic> {
    let arrays = model.catalog.arrays();
    let Some(array) = arrays.iter().find(|array| array.name == entry.name) else {
        let mut names: Vec<_> = (arrays.iter().take(20))
            .map(|array| format!("`{}`", declaration_of(&array.name)))
            .collect();
        names.dedup();
        let help = if names.is_empty() {
            "the flattened model has no variables".into()
        } else {
            format!("its variables include {}", names.join(", "))
        };
        let error = Diagnostic::error(format!("the model has no variable `{}`", entry.name));
        return Err(error
            .with_note("parameters cannot be given")
            .with_help(help));
    };
    let first = entry
        .indices
        .as_ref()
        .map_or(Some(0), |indices| position(array, indices))
        .filter(|&first| first < array.elements.len());
    first.map(|first| (array, first)).ok_or_else(|| {
        let ends = [0, array.elements.len().saturating_sub(1)]
            .map(|position| array.element_name(position));
        Diagnostic::error(format!("`{}` has no such element", array.name))
            .with_help(format!("it runs from `{}` to `{}`", ends[0], ends[1]))
    })
}

fn givens(entry: &Entry, model: &Model) -> Result<Vec<Given>, Diagnostic> {
    let (array, first) = target(entry, model)?;
    let expected = if entry.indices.is_some() {
        1
    } else {
        array.elements.len()
    };
    let columns = array.axes.last().map_or(1, |axis| axis.length);
    if entry.values.len() != expected || entry.rows.iter().any(|&length| length != columns) {
        let rows = if array.axes.len() > 1 && expected > 1 {
            format!(", in rows of {columns}")
        } else {
            String::new()
        };
        let message = format!(
            "`{}` takes {}{rows}",
            entry.name,
            super::text::counted(expected, "value")
        );
        return Err(Diagnostic::error(message)
            .with_note(format!("{} given here", entry.values.len()))
            .with_help("write `_` for a value that is left open"));
    }
    let values = (first..)
        .zip(&entry.values)
        .filter(|(_, value)| !matches!(value, Value::Open | Value::Null));
    let given = |(position, value): (usize, &Value)| {
        let var = array.elements[position];
        let (relations, value) = relations(model.space(), array, var, value)?;
        let fact = Fact {
            var,
            place: Some(Place::Element(array.name.clone(), position)),
            relations,
        };
        Ok(Given {
            name: array.element_name(position),
            value,
            fact,
        })
    };
    values.map(given).collect()
}

/// What makes `var` take a value, and that value as text.
fn relations(
    space: &Space,
    array: &Array,
    var: Var,
    value: &Value,
) -> Result<(Vec<(Relation, i64)>, String), Diagnostic> {
    let declared = space.snapshot(var);
    match (value, declared.cardinality) {
        (Value::Single(text), None) if space.as_int(var).is_some() => Ok((
            vec![(Relation::Equal, code(space, array, var, text)?)],
            text.clone(),
        )),
        // A decimal need not be one of the kind's own values, so it stands for those around it.
        (Value::Single(text), None) => {
            let code = code(space, array, var, text)?;
            // MiniZinc prints 16 digits, which can be several doubles off.
            let reach = if crate::real::RealStore::as_real(&**space, var).is_some() {
                16
            } else {
                1
            };
            Ok((
                vec![
                    (Relation::AtLeast, code.saturating_sub(reach)),
                    (Relation::AtMost, code.saturating_add(reach)),
                ],
                text.clone(),
            ))
        }
        (Value::Set(written), Some(_)) => {
            let ends = written.iter().map(|(low, high)| {
                Ok((
                    code(space, array, var, low)?,
                    code(space, array, var, high)?,
                ))
            });
            let members = ranges::normalized(ends.collect::<Result<Vec<_>, Diagnostic>>()?);
            let all = ranges::normalized(members.iter().chain(&declared.possible).copied());
            if all
                .iter()
                .map(|&(low, high)| i128::from(high) - i128::from(low) + 1)
                .sum::<i128>()
                > LARGEST_SET
            {
                return Err(Diagnostic::error(format!(
                    "this set ranges over more than the limit of {LARGEST_SET} elements"
                )));
            }
            let texts: Vec<_> = written
                .iter()
                .map(|(low, high)| {
                    if low == high {
                        low.clone()
                    } else {
                        format!("{low}..{high}")
                    }
                })
                .collect();
            Ok((
                membership(&all, &members),
                format!("{{{}}}", texts.join(", ")),
            ))
        }
        (_, Some(_)) => Err(Diagnostic::error(format!("`{}` takes sets", array.name))
            .with_help("write one as `{1, 3}` or `1..3`")),
        (_, None) => Err(Diagnostic::error(format!(
            "`{}` takes single values, not sets",
            array.name
        ))),
    }
}

/// The code of a value of `var` or, for a set, of an element.
fn code(space: &Space, array: &Array, var: Var, text: &str) -> Result<i64, Diagnostic> {
    let names = array.value_names.as_deref().unwrap_or_default();
    let is_whole = space.as_int(var).is_some() || space.snapshot(var).cardinality.is_some();
    let (found, expected) = if let Some(at) = names.iter().position(|name| same_name(name, text)) {
        (Some(at as i64 + 1), "")
    } else if is_boolean(space, var) {
        (
            ["false", "true", "0", "1"]
                .iter()
                .position(|&word| word == text)
                .map(|at| at as i64 % 2),
            "`true` or `false`",
        )
    } else if is_whole {
        (
            text.parse()
                .ok()
                .filter(|value: &i64| value.unsigned_abs() <= crate::int::LIMIT as u64),
            "a whole number of at most 62 bits",
        )
    } else {
        (
            text.parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .map(|value| code_near(space, var, value)),
            "a number",
        )
    };
    found.ok_or_else(|| {
        let expected = if names.is_empty() {
            expected.to_owned()
        } else {
            format!("one of {}", names[..names.len().min(20)].join(", "))
        };
        Diagnostic::error(format!("`{text}` is no value for `{}`", array.name))
            .with_help(format!("give {expected}"))
    })
}

/// The least code that lies at `value` or beyond. Codes keep the order of values.
fn code_near(space: &Space, var: Var, value: f64) -> i64 {
    let (mut low, mut high) = (i64::MIN + 1, i64::MAX);
    while low < high {
        let middle = ((i128::from(low) + i128::from(high)) >> 1) as i64;
        let position = space.domain(var).position(middle);
        if position < value || position.is_nan() && middle < 0 {
            low = middle + 1
        } else {
            high = middle
        }
    }
    low
}
