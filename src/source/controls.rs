//! Keeps the control characters of a file, or of its name, from a terminal that would obey them.

use std::borrow::Cow;
use std::fmt::Write;

/// `text` with each control character written as in JSON, such as `\u001b`, unless it `is_kept`.
/// That is asked of the text from the character on.
pub(crate) fn escape_controls(text: &str, is_kept: impl Fn(&str) -> bool) -> Cow<'_, str> {
    let (mut escaped, mut copied) = (String::new(), 0);
    for (at, control) in text.char_indices().filter(|it| it.1.is_control()) {
        if !is_kept(&text[at..]) {
            let _ = write!(escaped, "{}\\u{:04x}", &text[copied..at], control as u32);
            copied = at + control.len_utf8();
        }
    }
    match copied {
        0 => text.into(),
        _ => (escaped + &text[copied..]).into(),
    }
}

/// `name` with no control character, not even a line break.
pub(crate) fn printable(name: &str) -> Cow<'_, str> {
    escape_controls(name, |_| false)
}
