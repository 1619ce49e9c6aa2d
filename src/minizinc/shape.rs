//! Takes a MiniZinc constraint apart into those that it is the conjunction of.
//!
//! There is no parser here. An expression is taken apart only where its tokens leave no doubt, since
//! leaving it whole is always right.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::tokens::{nesting, tokens};
use super::types::Synonyms;

/// Calls that pass their argument through as a constraint.
const WRAPPERS: [&str; 3] = [
    "implied_constraint",
    "redundant_constraint",
    "symmetry_breaking_constraint",
];

pub(super) type Token<'a> = (&'a str, Range<usize>);

/// What an expression is, as far as guarding goes.
pub(super) enum Shape<'t, 'a> {
    /// It holds if these parts do, each as often as the loops and conditions around it say.
    Parts(Vec<&'t [Token<'a>]>),
    /// `let { … } in body`, with its `head` if that can restrict variables.
    Let {
        head: Option<&'t [Token<'a>]>,
        body: &'t [Token<'a>],
    },
    /// A call of one of the user's predicates.
    Call,
    Other,
}

/// What the names in a model are.
pub(super) struct Vocabulary {
    /// The user's predicates whose bodies are taken apart too.
    pub predicates: FxHashSet<String>,
    /// Whatever may depend on a variable.
    pub variables: FxHashSet<String>,
}

impl Vocabulary {
    /// The shape of what follows a `let`, without brackets. A further `let` is not looked into.
    fn shape_of_body<'t, 'a>(&self, mut body: &'t [Token<'a>]) -> Shape<'t, 'a> {
        while let ([("(", _), inside @ .., (")", _)], 2) = (body, outermost(body).len()) {
            body = inside;
        }
        match body {
            [("let", _), ..] => Shape::Let { head: None, body },
            _ => self.shape(body),
        }
    }

    pub fn shape<'t, 'a>(&self, expression: &'t [Token<'a>]) -> Shape<'t, 'a> {
        let outer = outermost(expression);
        match conjuncts(expression, &outer) {
            None => return Shape::Other,
            Some(parts) if parts.len() > 1 => return Shape::Parts(parts),
            Some(_) => {}
        }
        let words: Vec<_> = outer.iter().map(|&at| expression[at].0).collect();
        let inside = |opening: usize| &expression[outer[opening] + 1..outer[opening + 1]];
        match words[..] {
            ["(", ")"] => Shape::Parts(vec![inside(0)]),
            ["let", "{", "}", "in", _, ..] => {
                let (head, body) = (&expression[..outer[3]], &expression[outer[4]..]);
                let restricts =
                    (head.iter()).any(|token| matches!(token.0, "var" | "any" | "constraint"));
                let is_single = || matches!(self.shape_of_body(body), Shape::Other);
                if restricts && is_single() {
                    Shape::Other
                } else {
                    Shape::Let {
                        head: restricts.then_some(head),
                        body,
                    }
                }
            }
            ["if", "endif"] => {
                branches(inside(0), &self.variables).map_or(Shape::Other, Shape::Parts)
            }
            ["forall", "(", ")", "(", ")"] => Shape::Parts(vec![inside(3)]),
            ["forall", "(", ")"] => {
                comprehension_body(inside(1)).map_or(Shape::Other, |body| Shape::Parts(vec![body]))
            }
            [name, "(", ")"] if WRAPPERS.contains(&name) => Shape::Parts(vec![inside(1)]),
            [name, "(", ")"] if self.predicates.contains(name) => Shape::Call,
            _ => Shape::Other,
        }
    }
}

/// Whether `text` is the declarations of a `let`, without its body.
pub(super) fn is_head(text: &str) -> bool {
    let all: Vec<_> = tokens(text).collect();
    let outer = outermost(&all).into_iter();
    outer.map(|at| all[at].0).eq(["let", "{", "}"])
}

/// The positions of the tokens that no brackets enclose, counting `if … endif` as brackets.
fn outermost(expression: &[Token]) -> Vec<usize> {
    let mut depth = 0;
    let is_outermost = |&at: &usize| {
        let before = depth;
        depth += match expression[at].0 {
            "if" => 1,
            "endif" => -1,
            token => nesting(token),
        };
        before == 0 || depth == 0
    };
    (0..expression.len()).filter(is_outermost).collect()
}

/// The operands of `/\`, or `None` if an operator binds less tightly than that.
fn conjuncts<'t, 'a>(expression: &'t [Token<'a>], outer: &[usize]) -> Option<Vec<&'t [Token<'a>]>> {
    let (mut parts, mut start) = (Vec::new(), 0);
    // A `let` reaches as far to the right as it can.
    for &at in outer.iter().take_while(|&&at| expression[at].0 != "let") {
        let adjacent = expression
            .get(at + 1)
            .filter(|next| next.1.start == expression[at].1.end);
        let width = match (expression[at].0, adjacent.map(|next| next.0)) {
            ("/", Some("\\")) => 2,
            ("∧", _) => 1,
            ("\\", Some("/"))
            | ("-", Some(">"))
            | ("<", Some("-"))
            | ("xor" | "∨" | "→" | "←" | "↔" | "⟷" | "\u{22bb}", _) => return None,
            _ => continue,
        };
        parts.push(expression.get(start..at)?);
        start = at + width;
    }
    parts.push(&expression[start..]);
    Some(parts)
}

/// The branches of what lies between `if` and `endif`, unless a condition may depend on variables:
/// the compiler allows no new selector under such a one.
fn branches<'t, 'a>(
    inside: &'t [Token<'a>],
    variables: &FxHashSet<String>,
) -> Option<Vec<&'t [Token<'a>]>> {
    let keywords = outermost(inside)
        .into_iter()
        .filter(|&at| matches!(inside[at].0, "then" | "elseif" | "else"));
    let (mut branches, mut start, mut is_condition) = (Vec::new(), 0, true);
    for end in keywords.chain([inside.len()]) {
        let part = &inside[start..end];
        if !is_condition {
            branches.push(part);
        } else if part.iter().any(|token| variables.contains(token.0)) {
            return None;
        }
        (start, is_condition) = (
            end + 1,
            inside.get(end).is_some_and(|token| token.0 == "elseif"),
        );
    }
    Some(branches)
}

/// Every name that is declared, anywhere in `text`, as a variable or as giving one.
pub(super) fn variable_names<'a>(text: &'a str, synonyms: &Synonyms<'a>) -> Vec<String> {
    let (mut names, mut is_variable, mut previous) = (Vec::new(), false, "");
    // For each open bracket that starts a record, whether the whole is known to hold a variable.
    let mut brackets: Vec<Option<bool>> = Vec::new();
    for (token, _) in tokens(text) {
        if previous == "predicate" || previous == ":" && std::mem::take(&mut is_variable) {
            names.push(token.to_owned());
        }
        match token {
            "(" => brackets.push((previous == "record").then_some(is_variable)),
            ")" => is_variable |= brackets.pop() == Some(Some(true)),
            ";" => is_variable = false,
            _ if previous == "type" => {}
            _ => is_variable |= matches!(token, "var" | "any") || synonyms.holds_variables(token),
        }
        if let Some(Some(holds_variable)) = brackets.last_mut() {
            *holds_variable |= is_variable;
        }
        previous = token;
    }
    names
}

/// The `E` of `[E | …]`.
fn comprehension_body<'t, 'a>(expression: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let [("[", _), inside @ .., ("]", _)] = expression else {
        return None;
    };
    let outer = outermost(inside);
    let bar = *outer
        .iter()
        .find(|&&at| matches!(inside[at].0, "|" | ":"))?;
    (outermost(expression).len() == 2 && bar > 0 && inside[bar].0 == "|").then(|| &inside[..bar])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_and_synonyms_declare_variables_too() {
        let text = "type Small = var 1..3; int: n; Small: q; var record(int: a, int: b): r;
            record(int: c): data; record(Small: d, int: e): mixed; array[1..n] of var 1..2: x;";
        let names = variable_names(text, &Synonyms::new([text]));
        assert_eq!(names, ["q", "a", "r", "d", "mixed", "x"]);
    }
}
