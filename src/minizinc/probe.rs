//! Items that are compiled along with the model to learn what flattening would otherwise lose.
//!
//! FlatZinc has no enums, and names only what the model outputs. So one extra file makes the
//! compiler print the members of each enum, and another passes every declared variable to a
//! predicate that has no body, which leaves its name, index sets and elements in the FlatZinc.

use std::fmt::Write;

use super::tokens::{nesting, tokens};
use super::{Item, ItemKind, Project, items};
use crate::flatzinc::NAMING_PREDICATE;
use crate::model::{DEOPT, OCCURS};

/// What starts the trace of an enum: its name and then its members follow, as a JSON array.
pub(super) const ENUM_MARK: &str = "investigator-enum ";

#[derive(Debug, Default)]
pub(super) struct Probe {
    /// Goes before the model, since the compiler gives up at the first contradiction.
    pub enums: String,
    /// Goes after the model, so as not to change the order in which that is flattened.
    pub names: String,
}

impl Probe {
    pub fn new(project: &Project) -> Self {
        let models = project.files().iter().filter(|file| !file.is_data());
        let all: Vec<(&str, Item)> = models
            .flat_map(|file| {
                items(&file.text)
                    .into_iter()
                    .map(|item| (&*file.text, item))
            })
            .collect();
        let synonyms = all.iter().filter(|(text, item)| {
            item.kind == ItemKind::Definition && text[item.bytes.clone()].starts_with("type")
        });
        let mut unsupported = vec!["tuple", "record"];
        unsupported.extend(synonyms.filter_map(|(_, item)| item.name.as_deref()));

        let mut probe = Self::default();
        for element in ["int", "bool", "float", "set of int"] {
            let parameters = format!(
                "string: name, array[int] of set of int: index_sets, array[int] of var {element}: elements"
            );
            let _ = writeln!(probe.names, "predicate {NAMING_PREDICATE}({parameters});");
        }
        for (text, item) in &all {
            let Some(name) = &item.name else { continue };
            let declared_type = &text[item.declared_type.clone().unwrap_or_default()];
            if item.kind == ItemKind::Enum {
                probe.ask_members(name);
            } else if item.kind == ItemKind::Variable
                && !tokens(declared_type).any(|(token, _)| unsupported.contains(&token))
            {
                probe.ask_elements(name, declared_type);
            }
        }
        probe
    }

    fn ask_members(&mut self, name: &str) {
        let list = format!("[{}] ++ [show(member_) | member_ in {name}]", literal(name))
            .replace("member_", "investigator_member");
        let _ = writeln!(
            self.enums,
            "constraint trace_stdout(\"{ENUM_MARK}\" ++ showJSON({list}));"
        );
    }

    fn ask_elements(&mut self, name: &str, declared_type: &str) {
        let dimensions = dimensions(declared_type);
        let (index_sets, elements) = match dimensions {
            0 => (String::new(), format!("[{name}]")),
            1 => (format!("index_set({name})"), format!("array1d({name})")),
            2..=6 => {
                let sets: Vec<_> = (1..=dimensions)
                    .map(|at| format!("index_set_{at}of{dimensions}({name})"))
                    .collect();
                (sets.join(", "), format!("array1d({name})"))
            }
            _ => (format!("1..length({name})"), format!("array1d({name})")),
        };
        let mut declare = |label: &str, elements: &str| {
            let label = literal(label);
            let _ = writeln!(
                self.names,
                "constraint {NAMING_PREDICATE}({label}, [{index_sets}], {elements});"
            );
        };
        let has = |word| tokens(declared_type).any(|(token, _)| token == word);
        if !has("opt") {
            return declare(name, &elements);
        }
        // `deopt` of a constant `<>` is undefined, which would fail the model.
        let (it, zero) = (
            "investigator_element",
            if has("bool") { "false" } else { "0" },
        );
        let value = format!(
            "if is_fixed({it}) then if fix(absent({it})) then {zero} else deopt({it}) endif else deopt({it}) endif"
        );
        for (part, each) in [(OCCURS, format!("occurs({it})")), (DEOPT, value)] {
            let label = format!("{part}{})", name.trim_matches('\''));
            declare(&label, &format!("[{each} | {it} in {elements}]"));
        }
    }
}

/// An identifier, without its quotes, as a MiniZinc string.
fn literal(name: &str) -> String {
    format!(
        "\"{}\"",
        name.trim_matches('\'')
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
    )
}

/// The number of index sets in a type such as `array[A, 1..max(m, n)] of var int`.
fn dimensions(declared_type: &str) -> usize {
    let mut words = tokens(declared_type).map(|(token, _)| token);
    match words.next() {
        Some("list") => 1,
        Some("array") => {
            let depths = words.scan(0, |depth, token| {
                *depth += nesting(token);
                (*depth > 0).then_some((*depth, token))
            });
            1 + depths.filter(|&found| found == (1, ",")).count()
        }
        _ => 0,
    }
}
