//! Names an introduced variable by what its definition computes.
//!
//! The source text at its place can mislead: the variable at `a = b` in `a = b -> c` stands for
//! `a ≠ b`, and one at `x[i, j]` may be the index rather than the element.

use crate::engine::{Names, PropagatorId, Var};
use crate::int::text::operand;
use crate::int::{Formula, Linear};
use crate::model::Model;

/// A longer definition makes no good name.
const MAX_CHARACTERS: usize = 64;

/// Stands for the defined variable while its definition is written out.
const HOLE: &str = "□";

struct WithHole<'a>(&'a Model, Var);

impl Names for WithHole<'_> {
    fn variable(&self, var: Var) -> String {
        if var == self.1 {
            HOLE.to_owned()
        } else {
            self.0.variable(var)
        }
    }

    fn value(&self, var: Var, value: i64) -> String {
        self.0.value(var, value)
    }
}

/// The expression that `definition` gives `var` the value of, unless the source text says it better.
pub(crate) fn by_definition(model: &Model, var: Var, definition: PropagatorId) -> Option<String> {
    let is_short = |text: &String| text.chars().count() <= MAX_CHARACTERS;
    if let Some(Formula::Linear(linear)) = model.space().meaning(definition) {
        return solved_for(model, &linear, var).filter(is_short);
    }
    let text = model
        .space()
        .propagator(definition)
        .describe(&WithHole(model, var));
    if let Some(condition) = text.strip_prefix("□ ↔ ") {
        return Some(shortened(condition));
    }
    if let Some(negation) = text.strip_prefix("¬□ ↔ ") {
        return Some(format!("¬({})", shortened(negation)));
    }
    let result = text
        .strip_suffix(" = □")
        .or_else(|| text.strip_prefix("□ = "))?;
    Some(result.to_owned()).filter(|result| is_short(result) && !result.starts_with('['))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `linear` is an equation in which `var` has the coefficient 1 or −1.
fn solved_for(names: &dyn Names, linear: &Linear, var: Var) -> Option<String> {
    let sign = i128::from(
        linear
            .terms
            .iter()
            .find(|term| term.var.var() == var)?
            .coefficient,
    );
    let others = linear
        .terms
        .iter()
        .filter(|term| term.var.var() != var)
        .take(MAX_CHARACTERS);
    let terms = others.map(|term| {
        (
            -sign * i128::from(term.coefficient),
            operand(names, term.var),
        )
    });
    let mut text = String::new();
    for (factor, name) in terms
        .chain([(sign * linear.constant, String::new())])
        .filter(|term| term.0 != 0)
    {
        text += match (text.is_empty(), factor < 0) {
            (true, false) => "",
            (true, true) => "−",
            (false, false) => " + ",
            (false, true) => " − ",
        };
        text += &match factor.abs() {
            size if name.is_empty() => size.to_string(),
            1 => name,
            size => format!("{size}·{name}"),
        };
    }
    (!text.is_empty()).then_some(text)
}
