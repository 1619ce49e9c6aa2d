//! Reading FlatZinc, as text or as JSON, in one pass over its bytes.

mod builder;
mod cursor;
mod json;
#[cfg(test)]
mod tests;
mod text;

use super::program::Program;
use crate::source::{Diagnostic, File, MAX_FILE_BYTES, Place};

/// Arrays and annotations may be nested this deep.
const MAX_NESTING: usize = 200;

/// An array that is declared without its elements may have this many.
const MAX_IMPLICIT_ELEMENTS: usize = 10_000_000;

/// What is wrong, and with which bytes.
#[derive(Debug)]
struct Fault {
    message: String,
    bytes: std::ops::Range<usize>,
}

type Parsed<T> = Result<T, Box<Fault>>;

/// Reads `text`, which is JSON if it starts with a brace. Errors call the file `name`.
pub(crate) fn read<'a>(name: &str, text: &'a str) -> Result<Program<'a>, Diagnostic> {
    if text.len() as u64 > MAX_FILE_BYTES {
        return Err(Diagnostic::error(format!(
            "{name} is larger than the limit of 2 GiB"
        )));
    }
    let is_json = text.trim_start().starts_with('{');
    let program = if is_json {
        json::read(text)
    } else {
        text::read(text)
    };
    program.map_err(|fault| {
        let file = File::new(name, Some(text.into()));
        Diagnostic::error(fault.message).at(Place::of_bytes(&file, fault.bytes))
    })
}
