//! Works round faults in the output models, or `.ozn` files, that MiniZinc 2.6 and 2.10 write.
//!
//! They are read only in a program that has no [relay](super::relay): one that uses this as a library.

use rustc_hash::FxHashSet;

use crate::minizinc::syntax::{ItemKind, TokenKind, parse, tokens};

/// `text` with each `"\(x)"` and `format(x)` of its output spelled with `show`, since they lose the enum.
///
/// No line moves. An item that others follow on its last line keeps its length if it `keeps_columns`.
pub(crate) fn with_shown_enums(text: &str, keeps_columns: bool) -> String {
    let all = parse(text);
    let defines_format = all.iter().any(|it| it.name.as_deref() == Some("format"));
    let mut rewritten = String::with_capacity(text.len());
    let mut copied = 0;
    for (at, item) in all.iter().enumerate() {
        let head = &text[item.bytes.start..item.name_bytes.start.max(item.bytes.start)];
        let makes_text = (item.kind == ItemKind::Output
            || tokens(head).any(|it| it.text == "string"))
            && !item.has_unknown_syntax();
        let ends_line = (all.get(at + 1))
            .is_none_or(|next| text[item.bytes.end..next.bytes.start].contains('\n'));
        if makes_text {
            rewritten += &text[copied..item.bytes.start];
            let mut code = text[item.bytes.clone()].to_owned();
            if !defines_format {
                replace_format(&mut code);
            }
            if ends_line || !keeps_columns {
                spell_out(&code, &mut rewritten);
            } else {
                rewritten += &code;
            }
            copied = item.bytes.end;
        }
    }
    rewritten + &text[copied..]
}

/// Puts `show  (x)` for `format(x)`. With a width, the compiler keeps the enum itself.
fn replace_format(code: &mut String) {
    // For each open bracket, where the `format` before it starts, until a second argument comes.
    let (mut open, mut calls) = (Vec::<Option<usize>>::new(), Vec::new());
    let mut callee = None;
    for token in tokens(code) {
        match (token.nesting(), token.text) {
            (1, bracket) => open.push(callee.filter(|_| bracket == "(")),
            (-1, _) => calls.extend(open.pop().flatten()),
            (_, ",") => _ = open.last_mut().map(Option::take),
            _ => {}
        }
        callee = (token.text == "format").then_some(token.bytes.start);
    }
    for start in calls {
        code.replace_range(start..start + "format".len(), "show  ");
    }
}

/// Copies `code` with `("a"++show(x)++"b")` for `"a\(x)b"`.
fn spell_out(code: &str, out: &mut String) {
    let mut copied = 0;
    for token in tokens(code) {
        let new = match token.kind {
            TokenKind::TextStart => format!("({}\"++show(", &token.text[..token.text.len() - 2]),
            TokenKind::TextMiddle => {
                format!(")++\"{}\"++show(", &token.text[1..token.text.len() - 2])
            }
            TokenKind::TextEnd => format!(")++\"{})", &token.text[1..]),
            _ => continue,
        };
        out.extend([&code[copied..token.bytes.start], &new]);
        copied = token.bytes.end;
    }
    *out += &code[copied..];
}

/// `output_model` as the compiler can read it back. It writes some functions twice, and asks whether
/// an optional variable occurs by a predicate that it cannot evaluate.
pub(crate) fn readable(output_model: &str) -> String {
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
                "output [format(f(x, y)), format(5, format([a, b])), r.format]; constraint true;",
                "output [show  (f(x, y)), format(5, show  ([a, b])), r.format]; constraint true;",
            ),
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
            "function string: format(E: e) = s[e]; output [format(x)];",
        ] {
            assert_eq!(with_shown_enums(text, true), text);
        }
    }
}
