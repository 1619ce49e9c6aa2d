//! Just enough of Rust's lexical rules to find where a call ends.

/// The offset of the bracket that closes the first one opened in `text`, if a statement does not
/// end first.
pub(super) fn closing_bracket(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        let rest = &text.as_bytes()[at..];
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => {
                depth = depth.checked_sub(1)?;
                if depth == 0 {
                    return Some(at);
                }
            }
            b';' if depth == 0 => return None,
            b'/' if rest.starts_with(b"//") => at += text[at..].find('\n')?,
            b'/' if rest.starts_with(b"/*") => at += text[at..].find("*/")? + 1,
            b'r' if rest.starts_with(b"r#\"") => at += 3 + text[at + 3..].find("\"#")? + 1,
            b'"' => at += closing_quote(rest)?,
            // A lifetime has no closing quote, and a wider character holds no bracket.
            b'\'' if rest.get(1) == Some(&b'\\') || rest.get(2) == Some(&b'\'') => {
                at += closing_quote(rest)?;
            }
            _ => {}
        }
        at += 1;
    }
    None
}

fn closing_quote(literal: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *literal.get(at)? != literal[0] {
        at += if literal[at] == b'\\' { 2 } else { 1 };
    }
    Some(at)
}
