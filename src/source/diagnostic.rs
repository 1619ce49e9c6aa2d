//! Errors and warnings that name the place, the cause and the way out.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{File, Position, printable};

/// An excerpt keeps at most this many bytes before, within and after what it underlines.
const EXCERPT_BYTES: usize = 2000;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The work could not be done.
    Error,
    /// The work was done, but the user should know.
    Warning,
}

/// A stretch of a file, with enough of its text to be shown on its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// The first character.
    pub start: Position,
    /// The last character.
    pub end: Position,
    /// The lines around it, and the bytes of them to underline.
    excerpt: Option<(String, Range<usize>)>,
}

impl Place {
    /// The part of `file` from `start` to `end` inclusive.
    pub fn new(file: &File, start: Position, end: Position) -> Self {
        let excerpt = file
            .text()
            .zip(file.byte_range(start, end))
            .map(|(text, range)| {
                let end = text.floor_char_boundary(range.end.min(range.start + EXCERPT_BYTES));
                let earliest = text.floor_char_boundary(range.start.saturating_sub(EXCERPT_BYTES));
                let latest = text.floor_char_boundary(end + EXCERPT_BYTES);
                let from = text[earliest..range.start]
                    .rfind('\n')
                    .map_or(earliest, |at| earliest + at + 1);
                let to = text[end..latest].find('\n').map_or(latest, |at| end + at);
                (text[from..to].to_owned(), range.start - from..end - from)
            });
        Self {
            file: file.name().to_owned(),
            start,
            end,
            excerpt,
        }
    }

    /// The part of `file` that these bytes of its text cover.
    pub(crate) fn of_bytes(file: &File, bytes: Range<usize>) -> Self {
        let last = bytes.end.saturating_sub(1).max(bytes.start);
        Self::new(file, file.position(bytes.start), file.position(last))
    }

    /// Adds the excerpt to `group`, or the bare position where the text is unknown.
    pub(crate) fn add_to<'a>(&'a self, group: Group<'a>, label: Option<&'a str>) -> Group<'a> {
        match &self.excerpt {
            Some((text, range)) if text.get(range.clone()).is_some() => group.element(
                Snippet::source(text)
                    .path(printable(&self.file))
                    .line_start(self.start.line as usize)
                    .annotation(AnnotationKind::Primary.span(range.clone()).label(label)),
            ),
            _ => group.element(
                annotate_snippets::Origin::path(printable(&self.file))
                    .line(self.start.line as usize)
                    .char_column(self.start.column as usize),
            ),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.start;
        write!(f, "{}:{line}:{column}", printable(&self.file))
    }
}

/// An error or a warning for the user. `Display` renders it in full, without colour.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The cause, starting in lower case.
    pub message: String,
    /// Where it is.
    pub place: Option<Box<Place>>,
    /// Further facts.
    pub notes: Vec<String>,
    /// The way out.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity: Severity::Error,
            message,
            place: None,
            notes: Vec::new(),
            help: None,
        }
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(message)
        }
    }

    /// Sets the place.
    #[must_use]
    pub fn at(mut self, place: impl Into<Option<Place>>) -> Self {
        self.place = place.into().map(Box::new);
        self
    }

    /// Adds a further fact.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the way out.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The diagnostic as a compiler would print it, with terminal colours if `colour` is set.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let group = Group::with_title(level.primary_title(&self.message));
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let Some(place) = &self.place else {
            let notes = self
                .notes
                .iter()
                .map(|note| Level::NOTE.primary_title(note));
            let help = self.help.iter().map(|help| Level::HELP.primary_title(help));
            let lines = notes
                .chain(help)
                .map(|title| format!("\n  {}", renderer.render(&[Group::with_title(title)])));
            return renderer.render(&[group]) + &lines.collect::<String>();
        };
        let notes = self.notes.iter().map(|note| Level::NOTE.message(note));
        let help = self.help.iter().map(|help| Level::HELP.message(help));
        renderer.render(&[place.add_to(group, None).elements(notes.chain(help))])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagnostic_shows_place_cause_and_way_out() {
        let file = File::new("m.mzn", Some("var 1..3: x;\nconstraint x < y;\n".into()));
        let place = Place::new(&file, (2, 16).into(), (2, 16).into());
        let error = Diagnostic::error("`y` is not declared")
            .at(place)
            .with_help("declare it");
        let expected = "error: `y` is not declared\n --> m.mzn:2:16\n  |\n\
            2 | constraint x < y;\n  |                ^\n  |\n  = help: declare it";
        assert_eq!(error.to_string(), expected);
        assert_eq!(
            error.at(None).to_string(),
            "error: `y` is not declared\n  help: declare it"
        );
    }
}
