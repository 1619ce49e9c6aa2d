//! Finds the top-level items of a MiniZinc file without parsing their expressions.

use std::ops::Range;

use super::tokens::{nesting, tokens};
use crate::flatzinc::unescape;

/// What an [`Item`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemKind {
    /// `constraint …`, named by its `:: "name"`.
    Constraint,
    /// The declaration of a variable or of an array of variables.
    Variable,
    /// The declaration of a parameter.
    Parameter,
    /// `enum …`
    Enum,
    /// `name = …`
    Assignment,
    /// `include "…"`, named by its file.
    Include,
    /// A predicate, function, test, annotation or type.
    Definition,
    /// `solve …`
    Solve,
    /// `output …`
    Output,
}

/// One top-level item.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// What it is.
    pub kind: ItemKind,
    /// Its bytes, from its first token to its semicolon inclusive.
    pub bytes: Range<usize>,
    /// What it declares, defines or includes, or the name of a constraint. Quotes around an
    /// identifier are kept.
    pub name: Option<String>,
    /// The bytes of a declaration's type, before the colon.
    pub declared_type: Option<Range<usize>>,
    /// The bytes of a constraint's expression, or of whatever follows the `=` of another item.
    pub body: Option<Range<usize>>,
}

/// The items of `text`, in order. Text that is not valid MiniZinc gives some list, and no error.
pub fn items(text: &str) -> Vec<Item> {
    let mut found = Vec::new();
    let mut outer = Vec::new();
    let mut depth = 0;
    for (token, bytes) in tokens(text) {
        let before = depth;
        depth = (depth + nesting(token)).max(0);
        if token == ";" && depth == 0 {
            found.extend(classify(&outer, bytes.end));
            outer.clear();
        } else if before == 0 || depth == 0 {
            outer.push((token, bytes));
        }
    }
    found.extend(
        outer
            .last()
            .and_then(|(_, last)| classify(&outer, last.end)),
    );
    found
}

/// `outer` has the tokens of the item that are not inside brackets.
fn classify(outer: &[(&str, Range<usize>)], end: usize) -> Option<Item> {
    let token = |index: usize| outer.get(index).map(|&(token, _)| token);
    let find = |wanted: &str| outer.iter().position(|&(token, _)| token == wanted);
    let from = |index: usize| Some(outer.get(index)?.1.start..outer.last()?.1.end);
    let identifier = |index: usize| token(index).map(str::to_owned);
    let string = |index: usize| {
        let inside = token(index)?.strip_prefix('"')?.strip_suffix('"')?;
        (!inside.contains("\\(")).then(|| unescape(inside).into_owned())
    };
    let start = outer.first()?.1.start;
    let after_equals = |index: usize| {
        from(
            index
                + outer
                    .get(index..)?
                    .iter()
                    .position(|(token, _)| *token == "=")?
                + 1,
        )
    };
    let item = |kind, name, body| Item {
        kind,
        bytes: start..end,
        name,
        declared_type: None,
        body,
    };
    Some(match (token(0)?, find(":")) {
        ("constraint", _) if token(1) == Some("::") => {
            item(ItemKind::Constraint, string(2), from(3))
        }
        ("constraint", _) => item(ItemKind::Constraint, None, from(1)),
        ("include", _) => item(ItemKind::Include, string(1), None),
        ("solve", _) => item(ItemKind::Solve, None, None),
        ("output", _) => item(ItemKind::Output, None, None),
        ("enum", _) => item(ItemKind::Enum, identifier(1), after_equals(1)),
        ("predicate" | "test" | "annotation" | "type", _) => {
            item(ItemKind::Definition, identifier(1), after_equals(1))
        }
        (_, Some(colon)) if token(1) != Some("=") => {
            let kind = match find("var") {
                _ if token(colon + 2) == Some("(") => ItemKind::Definition,
                Some(var) if var < colon => ItemKind::Variable,
                _ => ItemKind::Parameter,
            };
            let declared_type = Some(start..outer[colon].1.start);
            Item {
                declared_type,
                ..item(kind, identifier(colon + 1), after_equals(colon))
            }
        }
        _ => item(ItemKind::Assignment, identifier(0), after_equals(0)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_in_strings_comments_and_brackets_end_no_item() {
        let text = r#"include "a;b.mzn"; /* ; */ array[1..2, S] of var int: 'x;' = [1];
            function var int: f(var int: a) = let { var int: b; } in b; n = 3;
            constraint :: "zu groß; \"ä\"" p("\(q(";)")) ;"); set of int: S; solve satisfy"#;
        let found = items(text);
        let summary: Vec<_> = found
            .iter()
            .map(|item| (item.kind, item.name.as_deref()))
            .collect();
        let expected = [
            (ItemKind::Include, Some("a;b.mzn")),
            (ItemKind::Variable, Some("'x;'")),
            (ItemKind::Definition, Some("f")),
            (ItemKind::Assignment, Some("n")),
            (ItemKind::Constraint, Some("zu groß; \"ä\"")),
            (ItemKind::Parameter, Some("S")),
            (ItemKind::Solve, None),
        ];
        assert_eq!(summary, expected);
        assert_eq!(
            &text[found[1].declared_type.clone().unwrap()],
            "array[1..2, S] of var int"
        );
        assert_eq!(&text[found[1].body.clone().unwrap()], "[1]");
        assert_eq!(&text[found[6].bytes.clone()], "solve satisfy");
    }
}
