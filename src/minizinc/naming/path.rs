//! The syntax of `mzn_path`: frames of `file|line|column|end line|end column|kind|detail;`,
//! outermost first. The text is taken as it stands in the FlatZinc, still escaped.

use crate::source::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PathFrame<'a> {
    /// Empty for something that the compiler made up.
    pub file: &'a str,
    pub start: Position,
    pub end: Position,
    /// Such as `ca|forall`, `bin|'<'`, `ite` or `i=3`.
    pub detail: &'a str,
    /// The whole frame, with its semicolon.
    pub text: &'a str,
}

/// The frames of `path`, up to the first that is malformed.
pub(crate) fn frames(mut path: &str) -> impl Iterator<Item = PathFrame<'_>> {
    std::iter::from_fn(move || {
        let frame = first_frame(path)?;
        path = &path[frame.text.len()..];
        Some(frame)
    })
}

fn first_frame(path: &str) -> Option<PathFrame<'_>> {
    // A file's name may hold any character, so it ends only where four numbers follow.
    let mut bars = memchr::memchr_iter(b'|', path.as_bytes());
    let (bar, (numbers, rest)) =
        bars.find_map(|bar| Some((bar, four_numbers(&path[bar + 1..])?)))?;
    let [line, column, end_line, end_column] = numbers;
    let detail = &rest[..detail_length(rest.as_bytes())?];
    Some(PathFrame {
        // Where the compiler joins two paths, it writes a second semicolon.
        file: path[..bar].trim_start_matches(';'),
        start: Position { line, column },
        end: Position {
            line: end_line,
            column: end_column,
        },
        detail,
        text: &path[..path.len() - rest.len() + detail.len() + 1],
    })
}

fn four_numbers(mut text: &str) -> Option<([u32; 4], &str)> {
    let mut numbers = [0; 4];
    for number in &mut numbers {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        *number = text[..digits].parse().ok()?;
        text = text[digits..].strip_prefix('|')?;
    }
    Some((numbers, text))
}

/// Up to the first semicolon that is in no string and no quoted name.
fn detail_length(text: &[u8]) -> Option<usize> {
    let mut quote = None;
    for (at, &byte) in text.iter().enumerate() {
        match (byte, quote) {
            (b';', None) => return Some(at),
            (b'"' | b'\'', None) => quote = Some(byte),
            (b'"', _) if text[..at].ends_with(br"\\\") => {}
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubled_semicolon_is_no_part_of_the_next_file() {
        let path = "a.mzn|1|1|1|9|ca|clause;;b.mzn|2|1|2|9|l;";
        let files: Vec<_> = frames(path).map(|frame| frame.file).collect();
        assert_eq!(files, ["a.mzn", "b.mzn"]);
    }

    #[test]
    fn separators_may_occur_in_files_and_in_values() {
        let path = r#"a|b;c.mzn|7|37|8|2|t=\"a;b|c\";|0|0|0|0|id|'x;y';broken|1|2"#;
        let found: Vec<_> = frames(path)
            .map(|frame| (frame.file, frame.end.line, frame.detail))
            .collect();
        assert_eq!(
            found,
            [("a|b;c.mzn", 8, r#"t=\"a;b|c\""#), ("", 0, "id|'x;y'")]
        );
    }
}
