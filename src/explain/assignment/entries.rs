//! Values as they are written, and their division among the arrays of a model.
//!
//! A model knows a tuple, a record or an array of arrays only by its parts: `t[2].start`, `grid[1]`.

use std::ops::Range;

use crate::explain::text::counted;
use crate::model::{Model, declaration_of};
use crate::source::Diagnostic;

/// One value, before it is known what it is a value of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// `_`
    Open,
    /// JSON's `null`: an optional variable is absent, and any other is open.
    Null,
    /// A number, a truth value or a member of an enum.
    Single(String),
    /// The ranges of a set.
    Set(Vec<(String, String)>),
    /// An array, by rows if it has any. In JSON, also a tuple.
    List(Vec<Value>),
    /// The fields of a record, or those of a tuple under the names 1, 2 and so on.
    Fields(Vec<(String, Value)>),
}

/// `target = value`
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// Such as `x`, `x[2, Tue]` or `t[1].start`.
    pub target: String,
    pub value: Value,
    pub bytes: Range<usize>,
}

/// What is given to one of a model's arrays, or to one element of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub name: String,
    pub indices: Option<Vec<String>>,
    /// With the last index changing fastest.
    pub values: Vec<Value>,
    /// The length of each row, where rows are written.
    pub rows: Vec<usize>,
    pub bytes: Range<usize>,
}

impl Statement {
    pub(super) fn entries(&self, model: &Model) -> Result<Vec<Entry>, Diagnostic> {
        let mut entries = Vec::new();
        self.divide(&self.target, &self.value, model, &mut entries)?;
        Ok(entries)
    }

    fn divide(
        &self,
        target: &str,
        value: &Value,
        model: &Model,
        entries: &mut Vec<Entry>,
    ) -> Result<(), Diagnostic> {
        let names = || {
            model
                .catalog
                .arrays()
                .iter()
                .map(|it| declaration_of(&it.name))
        };
        let rests = || names().filter_map(|name| name.strip_prefix(target));
        let is_whole = rests().any(str::is_empty);
        let has_fields = !is_whole && rests().any(|rest| rest.starts_with('.'));
        let mut seen = rustc_hash::FxHashSet::default();
        let indices = rests().filter_map(|rest| Some(rest.strip_prefix('[')?.split_once(']')?.0));
        let indices: Vec<_> = indices
            .filter(|index| !is_whole && seen.insert(*index))
            .collect();
        let parts: Vec<(String, &Value)> = match value {
            Value::Open | Value::Null if has_fields || !indices.is_empty() => Vec::new(),
            Value::Fields(fields) if indices.is_empty() => fields
                .iter()
                .map(|it| (format!("{target}.{}", it.0), &it.1))
                .collect(),
            Value::List(fields) if has_fields => (1..)
                .zip(fields)
                .map(|it| (format!("{target}.{}", it.0), it.1))
                .collect(),
            _ if has_fields => {
                return Err(Diagnostic::error(format!(
                    "`{target}` takes a tuple or record"
                )));
            }
            _ if indices.is_empty() => {
                entries.push(self.entry(target, value, is_whole));
                return Ok(());
            }
            _ => {
                let mut elements = vec![value];
                for _ in indices[0].split(", ") {
                    if elements.len() != indices.len()
                        || elements.len() == 1 && std::ptr::eq(elements[0], value)
                    {
                        elements = elements.into_iter().flat_map(Value::elements).collect();
                    }
                }
                if elements.len() != indices.len() {
                    return Err(Diagnostic::error(format!(
                        "`{target}` takes {}",
                        counted(indices.len(), "value")
                    ))
                    .with_note(format!("{} given here", elements.len()))
                    .with_help("write `_` for a value that is left open"));
                }
                indices
                    .iter()
                    .map(|index| format!("{target}[{index}]"))
                    .zip(elements)
                    .collect()
            }
        };
        // A field that is data has no variable.
        let is_known = |part: &str| {
            names()
                .filter_map(|name| name.strip_prefix(part))
                .any(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let is_tuple = matches!(value, Value::List(_))
            || parts
                .iter()
                .all(|it| it.0.ends_with(|last: char| last.is_ascii_digit()));
        let mut wanted = parts
            .iter()
            .filter(|it| !(has_fields && is_tuple) || is_known(&it.0));
        wanted.try_for_each(|(part, value)| self.divide(part, value, model, entries))
    }

    fn entry(&self, target: &str, value: &Value, is_whole: bool) -> Entry {
        let indexed = target
            .strip_suffix(']')
            .and_then(|it| it.rsplit_once('['))
            .filter(|_| !is_whole);
        let mut entry = Entry {
            name: indexed.map_or(target, |it| it.0).to_owned(),
            indices: indexed.map(|it| split(it.1)),
            values: Vec::new(),
            rows: Vec::new(),
            bytes: self.bytes.clone(),
        };
        entry.add(value, 0);
        entry
    }
}

/// The indices of a list, of which one may be a constructor with commas of its own.
fn split(indices: &str) -> Vec<String> {
    let mut depth = 0;
    let parts = indices.split(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    });
    parts.map(|it| it.trim().to_owned()).collect()
}

impl Value {
    fn elements(&self) -> &[Self] {
        match self {
            Self::List(elements) => elements,
            _ => std::slice::from_ref(self),
        }
    }
}

impl Entry {
    fn add(&mut self, value: &Value, depth: usize) {
        let Value::List(elements) = value else {
            return self.values.push(value.clone());
        };
        elements.iter().for_each(|it| self.add(it, depth + 1));
        let is_row = depth > 0 && !elements.iter().any(|it| matches!(it, Value::List(_)));
        self.rows.extend(is_row.then_some(elements.len()));
    }
}
