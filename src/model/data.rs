//! A solution in the syntax of a data file.

use super::{Array, Catalog, Model};
use crate::engine::{Space, Var};

/// An optional `x` is two variables, named `occurs(x)` and `deopt(x)`.
pub(crate) const OCCURS: &str = "occurs(";
pub(crate) const DEOPT: &str = "deopt(";
/// The value of an optional variable that has none.
pub(crate) const ABSENT: &str = "<>";

/// The declaration that `name` is, or is a part of.
pub(crate) fn declaration_of(name: &str) -> &str {
    let within = |part| name.strip_prefix(part)?.strip_suffix(')');
    within(OCCURS).or_else(|| within(DEOPT)).unwrap_or(name)
}

impl Catalog {
    /// The two parts of the optional variable or array `name`: whether it occurs, and its value.
    pub(crate) fn optional(&self, name: &str) -> Option<(&Array, &Array)> {
        let part = |start: &str| {
            let is_it = |array: &&Array| {
                array.name.starts_with(start) && declaration_of(&array.name) == name
            };
            self.arrays().iter().find(is_it)
        };
        part(OCCURS).zip(part(DEOPT))
    }
}

impl Model {
    /// Each declared variable or array, with its value in `solution`.
    pub(crate) fn data(&self, solution: &Space) -> Vec<(String, String)> {
        let mut data = Vec::new();
        for array in self.catalog.arrays() {
            let name = declaration_of(&array.name);
            let optional = (name != array.name)
                .then(|| self.catalog.optional(name))
                .flatten();
            if optional.is_some_and(|(occurs, _)| occurs.name == array.name) {
                continue;
            }
            let value = |(position, &var): (usize, &Var)| {
                let occurs = optional.and_then(|(occurs, _)| occurs.elements.get(position));
                match occurs {
                    Some(&occurs) if !solution.snapshot(occurs).allows(1) => ABSENT.into(),
                    _ => value_text(solution, array, var),
                }
            };
            let values: Vec<_> = array.elements.iter().enumerate().map(value).collect();
            let text = match &array.axes[..] {
                [] => values.concat(),
                [_, columns] => {
                    let rows: Vec<_> = values
                        .chunks(columns.length.max(1))
                        .map(|row| row.join(", "))
                        .collect();
                    format!("[| {} |]", rows.join(" | "))
                }
                _ => format!("[{}]", values.join(", ")),
            };
            data.push((optional.map_or(&*array.name, |_| name).to_owned(), text));
        }
        data
    }
}

/// A variable can be in several arrays, and each has its own names for the values.
fn value_text(space: &Space, array: &Array, var: Var) -> String {
    let domain = space.domain(var);
    domain.describe(&space.snapshot(var), &|value| {
        super::catalog::name_of(array.value_names.as_ref(), value)
            .map_or_else(|| domain.show(value), str::to_owned)
    })
}
