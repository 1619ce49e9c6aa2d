//! Source files, and positions in them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// Characters are counted ahead for stretches of this many bytes.
const BLOCK: usize = 256;

/// Identifies a file within one [`Sources`](super::Sources).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(super) u32);

/// A line and a column. Both count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line, from 1.
    pub line: u32,
    /// The character within the line, from 1.
    pub column: u32,
}

impl From<(u32, u32)> for Position {
    fn from((line, column): (u32, u32)) -> Self {
        Self { line, column }
    }
}

/// A stretch of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first character.
    pub start: Position,
    /// The last character, which belongs to the span.
    pub end: Position,
}

impl Span {
    /// The span from `start` to `end` inclusive, each a position or `(line, column)`.
    pub fn new(file: FileId, start: impl Into<Position>, end: impl Into<Position>) -> Self {
        Self {
            file,
            start: start.into(),
            end: end.into(),
        }
    }

    /// Whether all of `other` lies within this span.
    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// Whether any part of this span is on `line`.
    pub(crate) fn touches_line(self, line: u32) -> bool {
        (self.start.line..=self.end.line).contains(&line)
    }
}

/// The language that a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// A MiniZinc model or its data.
    MiniZinc,
    /// FlatZinc, as text or JSON.
    FlatZinc,
    /// Rust.
    Rust,
}

impl Language {
    /// The language that a file's name suggests.
    pub fn of(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        if name.ends_with(".rs") {
            Self::Rust
        } else if name.ends_with(".fzn") || name.ends_with(".fzn.json") {
            Self::FlatZinc
        } else {
            Self::MiniZinc
        }
    }
}

/// A source file. Its text is unknown if it has moved since the model was flattened.
#[derive(Clone, Debug)]
pub struct File {
    name: String,
    path: Option<PathBuf>,
    text: Option<Arc<str>>,
    language: Language,
    library: bool,
    line_starts: OnceLock<Arc<[usize]>>,
    /// The number of characters before each [`BLOCK`], so that a very long line costs nothing.
    characters: OnceLock<Arc<[usize]>>,
}

impl File {
    /// A file of the user's, shown as `name`.
    pub(crate) fn new(name: impl Into<String>, text: Option<Arc<str>>) -> Self {
        let name = name.into();
        let language = Language::of(&name);
        Self {
            name,
            path: None,
            text,
            language,
            library: false,
            line_starts: OnceLock::new(),
            characters: OnceLock::new(),
        }
    }

    /// Records where the file is on disk.
    #[must_use]
    pub(crate) fn at_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.path = Some(path.into());
        self
    }

    /// Marks the file as part of a library: the user did not write it.
    #[must_use]
    pub(crate) fn in_library(mut self) -> Self {
        self.library = true;
        self
    }

    /// The name to show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name as a terminal may be given it.
    pub(crate) fn printable_name(&self) -> std::borrow::Cow<'_, str> {
        super::printable(&self.name)
    }

    /// Where the file is on disk, if it is.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The decoded text, if known.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// The language that it is written in.
    pub(crate) fn language(&self) -> Language {
        self.language
    }

    /// Whether it belongs to a library rather than to the user.
    pub fn is_library(&self) -> bool {
        self.library
    }

    /// The bytes of `line`, without its line break.
    pub(crate) fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let text = self.text()?;
        let starts = self.line_starts();
        let start = *starts.get((line as usize).checked_sub(1)?)?;
        Some(
            start
                ..starts
                    .get(line as usize)
                    .map_or(text.len(), |next| next - 1),
        )
    }

    /// The byte at which `position` starts. A column past the end of its line means that end.
    pub(crate) fn offset(&self, position: Position) -> Option<usize> {
        let line = self.line_range(position.line)?;
        let wanted =
            self.characters_before(line.start) + position.column.saturating_sub(1) as usize;
        let counts = self.characters();
        let block = counts.partition_point(|&count| count <= wanted) - 1;
        let bytes = self.text()?.as_bytes();
        let mut starts = (block * BLOCK..line.end).filter(|&at| starts_character(bytes[at]));
        Some(starts.nth(wanted - counts[block]).unwrap_or(line.end))
    }

    /// The position of the character that holds the byte at `offset`.
    pub(crate) fn position(&self, offset: usize) -> Position {
        let text = self.text().unwrap_or_default();
        let offset = text.floor_char_boundary(offset);
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        let before = self.characters_before(offset) - self.characters_before(starts[line - 1]);
        Position {
            line: line as u32,
            column: before as u32 + 1,
        }
    }

    /// The bytes from `start` to `end` inclusive.
    pub(crate) fn byte_range(&self, start: Position, end: Position) -> Option<Range<usize>> {
        let first = self.offset(start)?;
        let last = self.offset(end)?.max(first);
        let last_character = self.text()?[last..].chars().next().filter(|&c| c != '\n');
        Some(first..last + last_character.map_or(0, char::len_utf8))
    }

    fn characters_before(&self, offset: usize) -> usize {
        let (block, bytes) = (offset / BLOCK, self.text().unwrap_or_default().as_bytes());
        self.characters()[block] + count_characters(&bytes[block * BLOCK..offset])
    }

    fn characters(&self) -> &[usize] {
        self.characters.get_or_init(|| {
            let blocks = self.text().unwrap_or_default().as_bytes().chunks(BLOCK);
            let totals = blocks.scan(0, |total, block| {
                *total += count_characters(block);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        })
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text().unwrap_or_default().as_bytes());
            std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
        })
    }
}

fn starts_character(byte: u8) -> bool {
    byte & 0b1100_0000 != 0b1000_0000
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_and_the_end_is_inclusive() {
        let text = "% ü\n/* 小さい */ 'größe' < 3;";
        let file = File::new("m.mzn", Some(text.into()));
        let range = file.byte_range((2, 11).into(), (2, 21).into()).unwrap();
        assert_eq!(&text[range.clone()], "'größe' < 3");
        assert_eq!(file.position(range.start), (2, 11).into());
    }

    #[test]
    fn positions_and_offsets_agree_on_long_lines() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut line = |length| -> String {
            (0..length)
                .map(|_| ['a', 'é', '小', '𝄞'][random.usize(..4)])
                .collect()
        };
        let text = [700, 0, 3, 300].map(&mut line).join("\n");
        let file = File::new("m.mzn", Some(text.as_str().into()));
        let mut position = Position::from((1, 1));
        for (offset, character) in text.char_indices().chain([(text.len(), '\n')]) {
            assert_eq!(file.position(offset), position);
            assert_eq!(file.offset(position), Some(offset));
            position.column += 1;
            if character == '\n' {
                assert_eq!(file.offset(position), Some(offset));
                position = (position.line + 1, 1).into();
            }
        }
    }

    #[test]
    fn positions_outside_the_text_are_clamped_or_refused() {
        let file = File::new("m.mzn", Some("ab\ncd".into()));
        assert_eq!(
            file.byte_range((1, 1).into(), (1, u32::MAX).into()),
            Some(0..2)
        );
        assert_eq!(file.byte_range((3, 1).into(), (3, 1).into()), None);
        assert_eq!(file.byte_range((0, 0).into(), (0, 0).into()), None);
        assert_eq!(file.position(99), (2, 3).into());
    }
}
