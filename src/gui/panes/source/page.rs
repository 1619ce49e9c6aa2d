//! A file, broken into rows that fit the pane.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};

use super::syntax::{Token, tokens};
use crate::gui::theme::{CODE, Palette};
use crate::source::{File, FileId};

/// A longer file is not wrapped, and is coloured line by line as it is scrolled.
const MOST_BYTES: usize = 300_000;
const TAB_WIDTH: usize = 4;

/// A line, or part of one.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: u32,
    pub bytes: Range<usize>,
    pub starts_line: bool,
    /// How many columns it is set in by, for its tabs or because it continues its line.
    pub inset: usize,
}

pub struct Page {
    pub file: FileId,
    pub columns: usize,
    lines: u32,
    wrapped: Option<Vec<Row>>,
    tokens: Vec<(Range<usize>, Token)>,
}

impl Page {
    pub fn new(id: FileId, file: &File, columns: usize) -> Self {
        let text = file.text().unwrap_or_default();
        let lines = file.position(text.len().saturating_sub(1)).line;
        let is_short = text.len() <= MOST_BYTES;
        let wrapped = is_short.then(|| {
            (1..=lines)
                .flat_map(|line| {
                    wrap(
                        text,
                        line,
                        file.line_range(line).unwrap_or_default(),
                        columns,
                    )
                })
                .collect()
        });
        Self {
            file: id,
            columns,
            lines,
            wrapped,
            tokens: if is_short {
                tokens(text, file.language())
            } else {
                Vec::new()
            },
        }
    }

    pub fn row_count(&self) -> usize {
        self.wrapped.as_ref().map_or(self.lines as usize, Vec::len)
    }

    /// The first row of a line.
    pub fn row_of(&self, line: u32) -> usize {
        self.wrapped
            .as_ref()
            .map_or(line.saturating_sub(1) as usize, |rows| {
                rows.partition_point(|row| row.line < line)
            })
    }

    pub fn row(&self, file: &File, index: usize) -> Row {
        self.wrapped.as_ref().map_or_else(
            || {
                let bytes = file.line_range(index as u32 + 1).unwrap_or_default();
                let end = file
                    .text()
                    .unwrap_or_default()
                    .floor_char_boundary(bytes.end.min(bytes.start + 4 * self.columns));
                Row {
                    line: index as u32 + 1,
                    bytes: bytes.start..end,
                    starts_line: true,
                    inset: 0,
                }
            },
            |rows| rows[index].clone(),
        )
    }

    /// A row's text in its colours, with one character for each of the file's.
    pub fn coloured(&self, file: &File, row: &Row, palette: &Palette) -> LayoutJob {
        let (text, Range { start, end }) = (file.text().unwrap_or_default(), row.bytes.clone());
        let own: Vec<(Range<usize>, Token)> = if self.wrapped.is_some() {
            let after =
                self.tokens[self.tokens.partition_point(|token| token.0.end <= start)..].iter();
            after
                .take_while(|token| token.0.start < end)
                .cloned()
                .collect()
        } else {
            tokens(&text[start..end], file.language())
                .into_iter()
                .map(|(range, token)| (range.start + start..range.end + start, token))
                .collect()
        };
        let (mut job, mut done) = (LayoutJob::default(), start);
        let mut append = |to: usize, colour| {
            let to = to.clamp(done, end);
            job.append(
                &text[done..to].replace(char::is_control, " "),
                0.0,
                TextFormat::simple(CODE, colour),
            );
            done = to;
        };
        for (range, token) in own {
            append(range.start, palette.text);
            append(
                range.end,
                match token {
                    Token::Comment => palette.weak,
                    Token::Text => palette.solution.line,
                    Token::Number => palette.variable.line,
                    Token::Keyword => palette.procedure.line,
                    Token::Call => palette.selection.line,
                },
            );
        }
        append(end, palette.text);
        job
    }
}

/// Breaks a line after a blank where it can.
fn wrap(text: &str, line: u32, Range { mut start, end }: Range<usize>, columns: usize) -> Vec<Row> {
    let blanks = || text[start..end].chars().take_while(|c| c.is_whitespace());
    let tabs = (TAB_WIDTH - 1) * blanks().filter(|&blank| blank == '\t').count();
    let insets = [tabs, tabs + blanks().count() + 2].map(|inset| inset.min(columns / 2));
    let mut rows = Vec::new();
    loop {
        let inset = insets[rows.len().min(1)];
        let rest = &text[start..end];
        let full = rest.char_indices().nth(columns - inset).map(|(at, _)| at);
        let length = full.map_or(rest.len(), |full| {
            rest[..full]
                .rfind([' ', '(', ','])
                .filter(|&at| at > full / 2)
                .map_or(full, |at| at + 1)
        });
        rows.push(Row {
            line,
            bytes: start..start + length,
            starts_line: rows.is_empty(),
            inset,
        });
        start += length;
        // The end of a ruled line is not worth a row.
        let is_rule = |mark: u8| {
            b"-=%*".contains(&mark)
                && text[start - length..end]
                    .bytes()
                    .rev()
                    .take(end - start + 3)
                    .all(|byte| byte == mark || byte == b'%')
        };
        if text[start..end].trim().is_empty() || is_rule(text.as_bytes()[start]) {
            return rows;
        }
    }
}
