//! The annotations by which a selector says what it is the selector of.
//!
//! Paths say that too, but they more than double the compiler's time and memory.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::Site;
use crate::engine::Var;
use crate::flatzinc::{Program, Value, unescape};

/// Takes the number of a site, the selector around it, and the values of the loops between.
const PASS: &str = "investigator_pass";
/// Takes the `:: "name"` of an expression.
const NAME: &str = "investigator_named";

/// A loop variable between a guard and the one around it.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub name: String,
    /// Its byte in its generator.
    pub at: usize,
    pub passed: Passed,
}

/// How the value of a [`Loop`] gets into the FlatZinc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passed {
    /// As an integer from a set of data. That is exactly what a path would say.
    Member,
    Int,
    /// As `show` writes it.
    Shown,
    /// It is a variable, or cannot be named.
    Not,
}

fn passed(loops: &[Loop]) -> impl Iterator<Item = &Loop> {
    loops.iter().filter(|it| it.passed != Passed::Not)
}

/// The annotations of a selector: with its site, the selector around it and its loops, and with a name.
pub(super) fn annotations(pass: Option<(usize, &str, &[Loop])>, label: Option<&str>) -> String {
    let mut text = String::new();
    if let Some((site, outer, loops)) = pass {
        let values = passed(loops).map(|it| match it.passed {
            Passed::Shown => format!(", show('{}')", it.name),
            _ => format!(", '{}'", it.name),
        });
        let _ = write!(
            text,
            " :: {PASS}({site}, {outer}{})",
            values.collect::<String>()
        );
    }
    text.extend(label.map(|label| format!(" :: {NAME}({label})")));
    text
}

/// The items that declare the annotations which these `sites` use.
pub(super) fn declarations(sites: &[Site]) -> String {
    let signature = |site: &Site| -> String {
        let types = passed(&site.loops).map(|it| {
            if it.passed == Passed::Shown {
                "string"
            } else {
                "int"
            }
        });
        types
            .enumerate()
            .map(|(at, written)| format!(", {written}: value_{at}"))
            .collect()
    };
    let signatures: BTreeSet<_> = sites.iter().map(signature).collect();
    let passes = signatures
        .iter()
        .map(|it| format!("annotation {PASS}(int: site, var bool: outer{it});\n"));
    passes.collect::<String>() + &format!("annotation {NAME}(string: name);\n")
}

/// What one selector says of itself.
pub(super) struct Mark {
    pub selector: Var,
    pub site: usize,
    pub outer: Option<Var>,
    /// One for each of its site's loops that is passed.
    pub values: Vec<String>,
}

/// The marks of one compilation.
#[derive(Default)]
pub(crate) struct Marks {
    pub(super) passes: Vec<Mark>,
    pub(super) names: FxHashMap<Var, String>,
}

impl Marks {
    /// `vars` has the engine's variable for each of the program's.
    pub fn new(program: &Program, vars: &[Var]) -> Self {
        let mut marks = Self::default();
        for (variable, &selector) in program.variables.iter().zip(vars) {
            let name = program.texts(variable.annotations, NAME).next();
            marks
                .names
                .extend(name.map(|name| (selector, unescape(name).into_owned())));
            for arguments in program.annotations(variable.annotations, PASS) {
                let [Value::Int(site), outer, values @ ..] = arguments else {
                    continue;
                };
                let values = values.iter().map(|value| match *value {
                    Value::Text(text) => unescape(program.raw(text)).into_owned(),
                    _ => value
                        .constant()
                        .map_or_else(|| "_".into(), |it| it.to_string()),
                });
                let outer = match outer {
                    Value::Variable(index) => Some(vars[*index as usize]),
                    _ => None,
                };
                marks.passes.push(Mark {
                    selector,
                    site: *site as usize,
                    outer,
                    values: values.collect(),
                });
            }
        }
        marks
    }
}
