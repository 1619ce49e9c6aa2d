//! Takes the value of a tuple or record apart, since a model knows only its fields: `t[2].start`.

use super::read::{Entry, Value};
use crate::explain::text::counted;
use crate::model::{Model, declaration_of};
use crate::source::Diagnostic;

/// An entry for each field that `entry` gives, or else `entry` itself.
pub(super) fn fields(entry: &Entry, model: &Model) -> Result<Vec<Entry>, Diagnostic> {
    let has_fields = |value: &Value| matches!(value, Value::Fields(_));
    if !entry.values.iter().any(has_fields) {
        return Ok(vec![entry.clone()]);
    }
    let wholes = wholes(entry, model);
    if wholes.len() != entry.values.len() {
        let expected = counted(wholes.len(), "value");
        return Err(
            Diagnostic::error(format!("`{}` takes {expected}", entry.name))
                .with_note(format!("{} given here", entry.values.len()))
                .with_help("write `_` for a value that is left open"),
        );
    }
    let mut found = Vec::new();
    for (whole, value) in wholes.iter().zip(&entry.values) {
        let given = match value {
            Value::Fields(given) => given,
            Value::Open | Value::Null => continue,
            _ => {
                return Err(Diagnostic::error(format!(
                    "`{whole}` takes a tuple or record"
                )));
            }
        };
        for field in given {
            let named = Entry {
                name: format!("{whole}.{}", field.name),
                ..field.clone()
            };
            found.extend(fields(&named, model)?);
        }
    }
    Ok(found)
}

/// The names of the tuples or records that `entry` is about, in order: `t[1]`, `t[2]` and so on.
fn wholes(entry: &Entry, model: &Model) -> Vec<String> {
    let name = &entry.name;
    if let Some(indices) = &entry.indices {
        return vec![format!("{name}[{}]", indices.join(", "))];
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let indices = model.catalog.arrays().iter().filter_map(|array| {
        let rest = declaration_of(&array.name).strip_prefix(name)?;
        Some(rest.strip_prefix('[')?.split_once("].")?.0)
    });
    let elements: Vec<_> = (indices.filter(|index| seen.insert(*index)))
        .map(|index| format!("{name}[{index}]"))
        .collect();
    if elements.is_empty() {
        vec![name.clone()]
    } else {
        elements
    }
}
