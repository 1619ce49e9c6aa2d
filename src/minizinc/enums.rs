//! The enums of a model, and which declarations and loops range over them.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::messages::Message;
use super::probe::ENUM_MARK;
use super::tokens::tokens;

/// The enums in the type of one declaration, as `--model-types-only` gives them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Type {
    enum_type: String,
    dims: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Enums {
    members: BTreeMap<String, Arc<[String]>>,
    types: BTreeMap<String, Type>,
}

impl Enums {
    /// From the traces of the probe, and the output of `--model-types-only`.
    pub fn new(messages: &[Message], types: &str) -> Self {
        let lists = messages.iter().filter_map(|message| {
            let list: Vec<String> =
                serde_json::from_str(message.message.strip_prefix(ENUM_MARK)?).ok()?;
            let (name, members) = list.split_first()?;
            let is_anonymous = members.first()?.starts_with("to_enum(");
            (!is_anonymous).then(|| (name.clone(), members.into()))
        });
        let answer: serde_json::Value = serde_json::from_str(types).unwrap_or_default();
        let declarations = answer["var_types"]["vars"]
            .as_object()
            .into_iter()
            .flatten();
        let types = declarations
            .filter_map(|(name, found)| Some((name.clone(), Type::deserialize(found).ok()?)));
        Self {
            members: lists.collect(),
            types: types.collect(),
        }
    }

    /// The members of the enum `name`, in order.
    pub fn members(&self, name: &str) -> Option<Arc<[String]>> {
        self.members.get(name).cloned()
    }

    /// The enum that the values of `declaration` belong to.
    pub fn of_values(&self, declaration: &str) -> Option<&str> {
        self.known(&self.types.get(declaration.trim_matches('\''))?.enum_type)
    }

    /// The enum that indexes one dimension of `declaration`.
    pub fn of_index(&self, declaration: &str, dimension: usize) -> Option<&str> {
        self.known(
            self.types
                .get(declaration.trim_matches('\''))?
                .dims
                .get(dimension)?,
        )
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
        let mut words = tokens(text).map(|(token, _)| token).take(64).peekable();
        if words.next_if_eq(&variable).is_some() {
            words.find(|token| matches!(*token, "in" | "="))?;
        }
        let mut words =
            words.filter(|token| !matches!(*token, "(" | "{" | "[" | "min" | "max" | "reverse"));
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
}
