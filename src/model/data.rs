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

impl Array {
    /// The element at `position` as the user knows it: `x[1]`, also if this is a part of an optional `x`.
    pub(crate) fn declared_name(&self, position: usize) -> String {
        declaration_of(&self.name).to_owned() + &self.element_name(position)[self.name.len()..]
    }

    /// The element at `position` as a constraint would write it, such as `occurs(x[1])`.
    pub(crate) fn written_name(&self, position: usize) -> String {
        match [OCCURS, DEOPT].iter().find(|&it| self.name.starts_with(it)) {
            Some(part) => format!("{part}{})", self.declared_name(position)),
            None => self.element_name(position),
        }
    }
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
    /// The value in `solution` of what the user has declared at `position` of `array`.
    pub(crate) fn declared_value(
        &self,
        solution: &Space,
        array: &Array,
        position: usize,
    ) -> String {
        let name = declaration_of(&array.name);
        let parts = (name != array.name).then(|| self.catalog.optional(name));
        let part = |it: &Array| it.elements.get(position).copied();
        match parts.flatten().and_then(|it| part(it.0).zip(part(it.1))) {
            Some((occurs, _)) if !solution.snapshot(occurs).allows(1) => ABSENT.into(),
            Some((_, value)) => self.describe_domain(solution, value),
            None => self.describe_domain(solution, array.elements[position]),
        }
    }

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
