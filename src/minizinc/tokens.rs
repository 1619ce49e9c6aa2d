//! Just enough of MiniZinc's lexical rules to tell code from comments and strings.

use std::ops::Range;

/// The tokens of `text` with their bytes: words, numbers, quoted names, whole strings, `::`, and
/// other characters one by one. Blanks and comments are left out. Any text is accepted.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (&str, Range<usize>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[at..];
            let first = rest.chars().next()?;
            let (length, is_token) = match first {
                '%' => (rest.find('\n').unwrap_or(rest.len()), false),
                '/' if rest.starts_with("/*") => (
                    rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
                    false,
                ),
                ':' if rest.starts_with("::") => (2, true),
                '"' => (string_length(rest.as_bytes()), true),
                '\'' => (quoted_length(rest), true),
                _ if in_word(first) => (rest.find(|c| !in_word(c)).unwrap_or(rest.len()), true),
                _ => (first.len_utf8(), !first.is_whitespace()),
            };
            at += length;
            if is_token {
                return Some((&rest[..length], at - length..at));
            }
        }
    })
}

/// How a token changes the depth of brackets.
pub(crate) fn nesting(token: &str) -> isize {
    match token {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

fn in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn quoted_length(text: &str) -> usize {
    let end = text[1..]
        .find(['\'', '\n'])
        .filter(|&end| text.as_bytes()[end + 1] == b'\'');
    end.map_or(1, |end| end + 2)
}

/// A string may hold code, as `\(…)`, and that code may hold strings.
fn string_length(text: &[u8]) -> usize {
    let mut open_brackets = Vec::new();
    let mut in_string = true;
    let mut at = 1;
    while at < text.len() {
        match (in_string, &text[at..], open_brackets.last_mut()) {
            (true, [b'"', ..], None) => return at + 1,
            (_, [b'"', ..], _) => in_string = !in_string,
            (true, [b'\\', escaped, ..], _) => {
                if *escaped == b'(' {
                    open_brackets.push(0_usize);
                    in_string = false;
                }
                at += 1;
            }
            (false, [b'(', ..], Some(count)) => *count += 1,
            (false, [b')', ..], Some(0)) => {
                open_brackets.pop();
                in_string = true;
            }
            (false, [b')', ..], Some(count)) => *count -= 1,
            _ => {}
        }
        at += 1;
    }
    text.len()
}
