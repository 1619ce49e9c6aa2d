//! Items that are compiled along with the model to learn what flattening would otherwise lose.
//!
//! FlatZinc has no enums, and names only what the model outputs. So one extra file makes the
//! compiler print the members of each enum, and another passes every declared variable to a
//! predicate that has no body, which leaves its name, index sets and elements in the FlatZinc.
//! Each field of a tuple or record is passed on its own, under a name such as `t[2].start`.

use std::fmt::Write;

use crate::flatzinc::NAMING_PREDICATE;
use crate::minizinc::Project;
use crate::minizinc::syntax::{Base, ItemKind, Type, tokens};
use crate::model::{DEOPT, OCCURS};

/// What starts the trace of an enum: its name and then its members follow, as a JSON array.
pub(crate) const ENUM_MARK: &str = "investigator-enum ";

/// MiniZinc has no `index_set` for an array of more dimensions.
const MOST_DIMENSIONS: usize = 6;
/// As `mzn_compiler_version` gives it.
const VERSION_2_7: u32 = 27_000;

#[derive(Debug, Default)]
pub(crate) struct Probe {
    /// Goes before the model, since the compiler gives up at the first contradiction.
    pub enums: String,
    /// Goes before the model too, and has each optional variable split into its two parts. If that
    /// is left until `x[1] = 2`, MiniZinc 2.10 with `-g` fixes `x[1]` but prints it from free parts.
    pub optionals: String,
    /// Goes after the model, so as not to change the order in which that is flattened.
    pub names: String,
    /// The model has enums or records, which only the types of its declarations can name.
    pub needs_types: bool,
}

/// A declaration, or a part of one, as MiniZinc code.
#[derive(Clone)]
struct Part {
    /// The generators that run over the arrays around it.
    loops: Vec<String>,
    value: String,
    /// A string that is its name, such as `t[2].start`.
    label: String,
}

impl Part {
    /// An item that says `body` of each pass of the loops.
    fn constraint(&self, body: &str) -> String {
        match &*self.loops.join(", ") {
            "" => format!("constraint {body};\n"),
            loops => format!("constraint forall({loops})({body});\n"),
        }
    }
}

impl Probe {
    pub fn new(project: &Project) -> Self {
        let globals = project.globals();
        let mut probe = Self::default();
        for element in ["int", "bool", "float", "set of int"] {
            let parameters = format!(
                "string: name, array[int] of set of int: index_sets, array[int] of var {element}: elements"
            );
            let _ = writeln!(probe.names, "predicate {NAMING_PREDICATE}({parameters});");
        }
        for (file, item) in project.items() {
            let written = &project.files()[file].text[item.name_bytes.clone()];
            match (item.kind, &item.declared_type) {
                (ItemKind::Enum, _) if item.name.is_some() => probe.ask_members(written),
                (ItemKind::Declaration, Some(declared)) if item.name.is_some() => {
                    let whole = Part {
                        loops: Vec::new(),
                        label: literal(written),
                        value: written.to_owned(),
                    };
                    probe.ask_parts(&whole, &globals.scope().resolve(declared));
                }
                _ => {}
            }
        }
        let mut models = project.files().iter().filter(|file| !file.is_data());
        probe.needs_types = !probe.enums.is_empty()
            || models.any(|file| tokens(&file.text).any(|it| it.text == "record"));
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

    /// Asks for each variable, and each array of variables, that `part` holds.
    fn ask_parts(&mut self, part: &Part, of_type: &Type) {
        let Part { value, label, .. } = part;
        match of_type {
            _ if of_type.is_data() => {}
            Type::Data | Type::Unknown => {}
            Type::Single { .. } => self.ask_elements(part, 0, of_type),
            Type::Array(dimensions, element) => match **element {
                Type::Single { .. } => self.ask_elements(part, *dimensions, element),
                _ if *dimensions > MOST_DIMENSIONS => {}
                _ => {
                    let (mut loops, mut indices) = (part.loops.clone(), Vec::new());
                    for set in index_sets(value, *dimensions) {
                        let index = format!("investigator_index_{}", loops.len());
                        loops.push(format!("{index} in {set}"));
                        indices.push(index);
                    }
                    let shown = indices.join(r#") ++ ", " ++ show("#);
                    let each = Part {
                        loops,
                        value: format!("{value}[{}]", indices.join(", ")),
                        label: format!(r#"{label} ++ "[" ++ show({shown}) ++ "]""#),
                    };
                    self.ask_parts(&each, element);
                }
            },
            Type::Fields(fields) => {
                for (at, (name, field)) in fields.iter().enumerate() {
                    let name =
                        name.map_or_else(|| (at + 1).to_string(), |name| format!("'{name}'"));
                    let one = Part {
                        loops: part.loops.clone(),
                        value: format!("({value}.{name})"),
                        label: format!(r#"{label} ++ "." ++ {}"#, literal(&name)),
                    };
                    self.ask_parts(&one, field);
                }
            }
        }
    }

    fn ask_elements(&mut self, part: &Part, dimensions: usize, element: &Type) {
        let Part { value, label, .. } = part;
        let index_sets = index_sets(value, dimensions).join(", ");
        let elements = match dimensions {
            0 => format!("[{value}]"),
            _ => format!("array1d({value})"),
        };
        let mut declare = |label: &str, elements: &str| {
            let call = format!("{NAMING_PREDICATE}({label}, [{index_sets}], {elements})");
            self.names += &part.constraint(&call);
        };
        let Type::Single {
            base,
            is_optional: true,
            ..
        } = element
        else {
            return declare(label, &elements);
        };
        // `deopt` of a constant `<>` is undefined, which would fail the model.
        let (it, zero) = (
            "investigator_element",
            if *base == Base::Bool { "false" } else { "0" },
        );
        self.optionals += &part.constraint(&format!(
            "if mzn_compiler_version() < {VERSION_2_7} then true else let {{ array[int] of var bool: investigator_parts = [occurs({it}) | {it} in {elements}] }} in true endif"
        ));
        let value = format!(
            "if is_fixed({it}) then if fix(absent({it})) then {zero} else deopt({it}) endif else deopt({it}) endif"
        );
        for (part, each) in [(OCCURS, format!("occurs({it})")), (DEOPT, value)] {
            let label = format!(r#""{part}" ++ {label} ++ ")""#);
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

fn index_sets(array: &str, dimensions: usize) -> Vec<String> {
    match dimensions {
        1 => vec![format!("index_set({array})")],
        0..=MOST_DIMENSIONS => (1..=dimensions)
            .map(|at| format!("index_set_{at}of{dimensions}({array})"))
            .collect(),
        _ => vec![format!("1..length({array})")],
    }
}

#[cfg(test)]
mod tests {
    use super::{Probe, Project};

    fn probe_of(texts: &[&str]) -> Probe {
        let mut project = Project::default();
        texts
            .iter()
            .for_each(|text| project.add_items("m.mzn", *text));
        Probe::new(&project)
    }

    #[test]
    fn each_field_that_holds_variables_is_asked_for() {
        let probe = probe_of(&[
            "type Task = record(string: title, var 0..9: start);",
            "array[JOB] of Task: t; tuple(int, list of var bool): p; record(int: n): data;",
        ]);
        let asked = probe.names.replace("investigator_", "");
        let asked: Vec<_> = (asked.lines())
            .filter_map(|line| line.strip_prefix("constraint "))
            .collect();
        let expected = [
            r#"forall(index_0 in index_set(t))(declares("t" ++ "[" ++ show(index_0) ++ "]" ++ "." ++ "start", [], [(t[index_0].'start')]));"#,
            r#"declares("p" ++ "." ++ "2", [index_set((p.2))], array1d((p.2)));"#,
        ];
        assert_eq!(asked, expected);
        assert!(probe.needs_types && probe.optionals.is_empty());
    }

    #[test]
    fn optional_variables_are_split_before_any_constraint() {
        let probe = probe_of(&["array[1..2] of var opt 0..2: x;"]);
        let early = probe.optionals.replace("investigator_", "");
        assert!(early.contains("[occurs(element) | element in array1d(x)]"));
    }
}
