//! The enums of a model, and which declarations and loops range over them.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::ENUM_MARK;
use crate::minizinc::driver::{Message, lenient_json};
use crate::minizinc::syntax::tokens;

/// What the compiler writes for the name of a field in a path.
pub(crate) const UNNAMED_FIELD: &str = "???:";

/// The enums in the type of one declaration, as `--model-types-only` gives them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Type {
    enum_type: String,
    dims: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Enums {
    members: BTreeMap<String, Arc<[String]>>,
    types: BTreeMap<String, Type>,
}

impl Enums {
    /// From the traces of the probe, and the output of `--model-types-only`.
    pub fn new(messages: &[Message], types: &str) -> Self {
        let lists = messages.iter().filter_map(|message| {
            let list = lenient_json(message.message.strip_prefix(ENUM_MARK)?.trim_end())?;
            let list = Vec::<String>::deserialize(list).ok()?;
            let (name, members) = list.split_first()?;
            let is_anonymous = members.first()?.starts_with("to_enum(");
            (!is_anonymous).then(|| (name.clone(), members.into()))
        });
        let answer = lenient_json(&types.replace('\n', " ")).unwrap_or_default();
        let declarations = answer["var_types"]["vars"]
            .as_object()
            .into_iter()
            .flatten();
        let mut enums = Self {
            members: lists.collect(),
            types: BTreeMap::new(),
        };
        declarations.for_each(|(name, found)| enums.add_type(name.clone(), found));
        enums
    }

    /// Notes the type of `name`, and those of its fields as `name.start` or `name.1`.
    fn add_type(&mut self, name: String, found: &Value) {
        match &found["field_types"] {
            Value::Object(fields) => (fields.iter())
                .for_each(|(field, found)| self.add_type(format!("{name}.{field}"), found)),
            Value::Array(fields) => ((1..).zip(fields))
                .for_each(|(field, found)| self.add_type(format!("{name}.{field}"), found)),
            _ => {}
        }
        self.types
            .extend(Type::deserialize(found).ok().map(|found| (name, found)));
    }

    /// The type of a declaration, or of a field such as `t[2].start`.
    fn type_of(&self, name: &str) -> Option<&Type> {
        let field = || {
            self.types
                .get(&without_indices(name))
                .filter(|_| !name.ends_with(']'))
        };
        self.types.get(name.trim_matches('\'')).or_else(field)
    }

    /// The members of the enum `name`, in order.
    pub fn members(&self, name: &str) -> Option<Arc<[String]>> {
        self.members.get(name).cloned()
    }

    /// The enum that the values of `declaration` belong to.
    pub fn of_values(&self, declaration: &str) -> Option<&str> {
        self.known(&self.type_of(declaration)?.enum_type)
    }

    /// The enum that indexes one dimension of `declaration`.
    pub fn of_index(&self, declaration: &str, dimension: usize) -> Option<&str> {
        self.known(self.type_of(declaration)?.dims.get(dimension)?)
    }

    fn known(&self, name: &str) -> Option<&str> {
        self.members
            .get_key_value(name.trim_matches('\''))
            .map(|(name, _)| name.as_str())
    }

    /// The member of the enum `name` that FlatZinc writes as `value`.
    pub fn member(&self, name: &str, value: i64) -> Option<&str> {
        let index = usize::try_from(value).ok()?.checked_sub(1)?;
        self.members.get(name)?.get(index).map(String::as_str)
    }

    /// The enum that the loop over `variable` runs over. The compiler places a loop at its variable
    /// (`d, e in DAY`) or at its set (`DAY`), and `text` starts there. The first name in the set
    /// decides; a local name, or arithmetic, decides nothing.
    pub fn of_generator(&self, variable: &str, text: &str) -> Option<&str> {
        let mut words = loop_set(variable, text)?
            .filter(|token| !matches!(*token, "(" | "{" | "[" | "min" | "max" | "reverse"));
        let first = words.next()?;
        if let Some(which) = first.strip_prefix("index_set") {
            let dimension = which
                .chars()
                .nth(1)
                .and_then(|digit| digit.to_digit(10))
                .unwrap_or(1);
            return self.of_index(words.next()?, (dimension as usize).checked_sub(1)?);
        }
        let with_member = || {
            self.members
                .iter()
                .find(|(_, members)| members.iter().any(|member| member == first))
        };
        let found = self
            .known(first)
            .or_else(|| self.of_values(first))
            .or_else(|| Some(with_member()?.0.as_str()))?;
        let is_arithmetic = matches!(words.next(), Some("+" | "-" | "*" | "div" | "mod"));
        (!is_arithmetic).then_some(found)
    }

    /// The record `value` of a loop variable, whose fields the compiler calls `???`, with their
    /// names if the loop runs over a declared array, and otherwise with `_`. `text` is as for
    /// [`of_generator`](Self::of_generator).
    pub fn with_field_names(&self, variable: &str, value: &str, text: &str) -> String {
        let set: Vec<_> = loop_set(variable, text)
            .into_iter()
            .flatten()
            .take(2)
            .collect();
        let fields: Vec<_> = match set[..] {
            // The compiler keeps fields in the order of their names, as this map does.
            [array, ")" | "]" | "}" | "," | "where"] => (self.types.keys())
                .filter_map(|name| name.strip_prefix(array)?.strip_prefix('.'))
                .collect(),
            _ => Vec::new(),
        };
        let mut pieces = value.split(UNNAMED_FIELD);
        let mut named = pieces.next().unwrap_or_default().to_owned();
        let are_known = pieces.clone().count() == fields.len()
            && !fields.iter().any(|field| field.contains('.'));
        for (at, piece) in pieces.enumerate() {
            let space = if named.ends_with(',') { " " } else { "" };
            let field = if are_known { fields[at] } else { "_" };
            named += &format!("{space}{field}:{piece}");
        }
        named
    }
}

/// `t.start` for `t[2].start`.
fn without_indices(name: &str) -> String {
    let mut depth = 0;
    let outer = tokens(name).filter(|token| {
        depth += token.nesting();
        depth == 0 && token.nesting() == 0
    });
    outer.map(|token| token.text).collect()
}

/// The words from the start of the set that a loop runs over.
fn loop_set<'a>(variable: &str, text: &'a str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    let mut words = tokens(text).map(|token| token.text).take(64).peekable();
    if words.next_if(|word| *word == variable).is_some() {
        words.find(|token| matches!(*token, "in" | "="))?;
    }
    Some(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_have_their_own_enums() {
        // As MiniZinc 2.10 gives them.
        let types = r#"{"var_types": {"vars": {
            "t": {"type": "record", "dim": 1, "dims": ["S"], "field_types":
                {"shift": {"type": "int", "enum_type": "S"}, "start": {"type": "int"}}},
            "p": {"type": "tuple", "field_types":
                [{"type": "int"}, {"type": "bool", "dim": 1, "dims": ["S"]}]}}}}"#;
        let mut trace = Message::default();
        trace.message = format!(r#"{ENUM_MARK}["S", "Early", "Late"]"#);
        let enums = Enums::new(&[trace], types);
        assert_eq!(enums.of_values("t[Late].shift"), Some("S"));
        assert_eq!(enums.of_values("t[Late].start"), None);
        assert_eq!(enums.of_index("p.2", 0), Some("S"));

        let named = |text| enums.with_field_names("d", "(???: 1,???: 7)", text);
        assert_eq!(named("d in t)(d.start > 0)"), "(shift: 1, start: 7)");
        assert_eq!(named("d in t[1].others)(true)"), "(_: 1, _: 7)");
    }
}
