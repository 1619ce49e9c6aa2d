//! Works round faults in the output models, or `.ozn` files, that MiniZinc 2.6 and 2.10 write.
//!
//! It prints solutions from memory when it runs a solver itself, so its own users never meet these.

use rustc_hash::FxHashSet;

use super::tokens::{nesting, tokens};
use super::{ItemKind, items};

/// `text` with each `"\(x)"` of its output spelled with `show`, since the short form loses the enum.
///
/// No line moves. An item that others follow on its last line is left alone if it `keeps_columns`.
pub(super) fn with_shown_enums(text: &str, keeps_columns: bool) -> String {
    let all = items(text);
    let mut rewritten = String::with_capacity(text.len());
    let mut copied = 0;
    for (at, item) in all.iter().enumerate() {
        let declared_type = &text[item.declared_type.clone().unwrap_or_default()];
        let makes_text = item.kind == ItemKind::Output
            || tokens(declared_type).any(|(word, _)| word == "string");
        let ends_line = (all.get(at + 1))
            .is_none_or(|next| text[item.bytes.end..next.bytes.start].contains('\n'));
        if makes_text && (ends_line || !keeps_columns) {
            rewritten += &text[copied..item.bytes.start];
            spell_out(&text[item.bytes.clone()], 0, &mut rewritten);
            copied = item.bytes.end;
        }
    }
    rewritten + &text[copied..]
}

/// Copies `code`, which lies within `depth` strings, with `("a"++show(x)++"b")` for `"a\(x)b"`.
fn spell_out(code: &str, depth: usize, out: &mut String) {
    const DEEPEST: usize = 16;
    let mut copied = 0;
    for (token, bytes) in tokens(code).filter(|_| depth < DEEPEST) {
        if !token.starts_with('"') || next_insertion(token).is_none() {
            continue;
        }
        *out += &code[copied..bytes.start];
        *out += "(";
        let mut rest = token;
        while let Some((before, inserted, after)) = next_insertion(rest) {
            *out += before;
            *out += "\"++show(";
            spell_out(inserted, depth + 1, out);
            *out += ")++\"";
            rest = after;
        }
        *out += rest;
        *out += ")";
        copied = bytes.end;
    }
    *out += &code[copied..];
}

/// What comes before, within and after the first `\(…)` of part of a string.
fn next_insertion(string: &str) -> Option<(&str, &str, &str)> {
    let mut characters = string.char_indices();
    let start = loop {
        if let (at, '\\') = characters.next()?
            && characters.next()?.1 == '('
        {
            break at;
        }
    };
    let (code, mut depth) = (&string[start + 1..], 0);
    let (_, last) = tokens(code).find(|(token, _)| {
        depth += nesting(token);
        depth == 0
    })?;
    Some((&string[..start], &code[1..last.start], &code[last.end..]))
}

/// `output_model` as the compiler can read it back. It writes some functions twice, and asks whether
/// an optional variable occurs by a predicate that it cannot evaluate.
pub(super) fn readable(output_model: &str) -> String {
    let mut seen = FxHashSet::default();
    let lines = output_model.split_inclusive('\n');
    lines
        .filter(|line| !line.starts_with("function ") || seen.insert(*line))
        .map(|line| {
            if line.starts_with("bool: ") {
                line.replacen(" = int_ne(", " = '!='(", 1)
            } else {
                line.to_owned()
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::with_shown_enums;

    #[test]
    fn only_insertions_in_output_are_spelled_out() {
        let cases = [
            (
                r#"output ["a\(x)\\(é)\n"];"#,
                r#"output [("a"++show(x)++"\\(é)\n")];"#,
            ),
            (
                r#"function string: f(E: e) = "\(g(")\(e)"))";"#,
                r#"function string: f(E: e) = (""++show(g((")"++show(e)++"")))++"");"#,
            ),
        ];
        for (text, expected) in cases {
            assert_eq!(with_shown_enums(text, true), expected);
        }
        for text in [
            r#"constraint :: "\(x)" true; output ["plain"]; % "\(x)""#,
            r#"output ["\(x)"]; constraint true;"#,
            r#"output ["\(x"#,
        ] {
            assert_eq!(with_shown_enums(text, true), text);
        }
    }
}
