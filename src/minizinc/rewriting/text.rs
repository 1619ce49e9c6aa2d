//! Another text for a project's files, and the way back from its places to the user's own.
//!
//! A saved session holds each rewriting beside what was compiled from it. So a later release can use
//! that compilation even if it would write the text differently itself.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::marks::Loop;
use crate::minizinc::Project;
use crate::minizinc::syntax::tokens;
use crate::source::{File, Frame, FrameKind, Origin, Place, Sources, Span};

/// What starts every name that a rewriting adds.
pub(crate) const PREFIX: &str = "investigator_";
/// What starts the name of the guarded copy of a predicate.
pub(crate) const COPY: &str = "investigator_guarded_";

/// What a rewriting is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Aim {
    /// To try any subset of the constraints. The items that no guard can hold back are dropped.
    #[default]
    Guarded,
    /// The same, with some of those items put back as they are.
    Variant,
    /// To search the model with some constraints switched off.
    SwitchedOff,
}

/// What a rewriting is to do. Constraint items are numbered from 0, through all files in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub aim: Aim,
    /// The items to leave out, in order.
    pub dropped: Vec<usize>,
    /// The items to leave as they are, in order. All others get a guard.
    pub plain: Vec<usize>,
    /// So does each of their instances.
    pub by_instance: bool,
    /// It is compiled with paths. Otherwise its selectors carry [marks](super::marks).
    pub has_paths: bool,
}

impl Plan {
    /// Guards every item but the `loose` ones.
    pub fn guarded(loose: &[usize], by_instance: bool, has_paths: bool) -> Self {
        Self {
            aim: Aim::Guarded,
            dropped: loose.to_vec(),
            plain: Vec::new(),
            by_instance,
            has_paths,
        }
    }

    pub fn drops(&self, item: usize) -> bool {
        self.dropped.binary_search(&item).is_ok()
    }

    pub fn guards(&self, item: usize) -> bool {
        !self.drops(item) && self.plain.binary_search(&item).is_err()
    }
}

/// A guarded expression of the original text.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub file: usize,
    pub bytes: Range<usize>,
    /// For the whole body of a constraint item, the number of that.
    pub item: Option<usize>,
    /// It is a call of one of the user's predicates.
    pub is_call: bool,
    /// The loops between the site around it and this one. A saved session does not hold them.
    pub loops: Vec<Loop>,
}

impl Site {
    /// Whether it is the declarations of a `let` in `text`, without its body.
    pub fn is_head(&self, text: &str) -> bool {
        let (mut depth, mut tokens) = (0, tokens(&text[self.bytes.clone()]));
        let is_let = tokens.next().is_some_and(|it| it.text == "let");
        is_let
            && tokens.any(|it| {
                depth += it.nesting();
                depth == 0
            })
            && tokens.next().is_none()
    }
}

/// Some new text, and then a stretch of the original.
#[derive(Debug)]
pub(crate) struct Piece {
    pub added: String,
    pub copied: Range<usize>,
    /// Where that stretch starts in the new text.
    start: usize,
}

impl Piece {
    fn end(&self) -> usize {
        self.start + self.copied.len()
    }
}

/// The new text of one file.
#[derive(Debug, Default)]
pub(crate) struct Text {
    pub pieces: Vec<Piece>,
}

impl Text {
    pub fn push(&mut self, added: String, copied: Range<usize>) {
        let start = self.pieces.last().map_or(0, Piece::end) + added.len();
        self.pieces.push(Piece {
            added,
            copied,
            start,
        });
    }

    fn written_from(&self, original: &str) -> String {
        let parts = self.pieces.iter();
        parts
            .flat_map(|piece| [&piece.added, &original[piece.copied.clone()]])
            .collect()
    }

    /// Where some of its bytes came from, from the first that was copied to the last.
    fn original_bytes(&self, bytes: Range<usize>) -> Option<Range<usize>> {
        let from = self
            .pieces
            .partition_point(|piece| piece.end() <= bytes.start);
        let to = self.pieces.partition_point(|piece| piece.start < bytes.end);
        let mut within =
            (self.pieces.get(from..to)?.iter()).filter(|piece| !piece.copied.is_empty());
        let (first, last) = (within.clone().next()?, within.next_back()?);
        let start = first.copied.start + bytes.start.saturating_sub(first.start);
        let end = last
            .copied
            .end
            .min(last.copied.start + bytes.end - last.start);
        (start < end).then_some(start..end)
    }
}

#[derive(Debug)]
pub(crate) struct Rewriting {
    pub plan: Plan,
    /// One for each file of the project.
    pub texts: Vec<Text>,
    pub sites: Vec<Site>,
}

/// The span of some bytes of the file at `index`.
pub(crate) fn span_of(sources: &Sources, index: usize, bytes: &Range<usize>) -> Option<Span> {
    let (id, file) = sources.files().nth(index)?;
    Some(Span::new(
        id,
        file.position(bytes.start),
        file.position(bytes.end - 1),
    ))
}

impl Rewriting {
    /// `original` with the new texts.
    pub fn apply_to(&self, original: &Project) -> Project {
        let texts = self.texts.iter().zip(original.files());
        original.with_texts(texts.map(|(text, file)| text.written_from(&file.text)))
    }

    /// Moves a `place` in the new texts to the `original` ones.
    pub fn relocate(&self, place: &mut Option<Box<Place>>, original: &Project) {
        *place = place.take().and_then(|place| {
            let mut files = self.texts.iter().zip(original.files());
            let (text, file) = files.find(|(_, file)| file.name == place.file)?;
            let new = File::new(&file.name, Some(text.written_from(&file.text).into()));
            let bytes = text.original_bytes(new.byte_range(place.start, place.end)?)?;
            let old = File::new(&file.name, Some(file.text.clone()));
            Some(Box::new(Place::of_bytes(&old, bytes)))
        });
    }

    /// The place in the `users` own files for one in the `compiled` sources.
    pub fn original_span(&self, compiled: &Sources, users: &Sources, span: Span) -> Option<Span> {
        let index = users.files().position(|(id, _)| id == span.file)?;
        let bytes = self.texts[index].original_bytes(compiled.byte_range(span)?)?;
        span_of(users, index, &bytes)
    }

    /// The same tree of procedures over the `users` own files. What was added only groups.
    pub fn original_sources(&self, compiled: &Sources, users: &Sources) -> Sources {
        let (mut sources, count) = (Sources::new(), self.texts.len());
        for (index, (id, file)) in compiled.files().enumerate() {
            sources.add(match file.path() {
                Some(path) if index < count => {
                    File::new(file.name(), users.file(id).text().map(Into::into)).at_path(path)
                }
                // The definitions that the new texts use come next after the user's files.
                _ if index == count => file.clone().in_library(),
                _ => file.clone(),
            });
        }
        for origin in compiled.origins().skip(1) {
            let frame = self.original_frame(compiled, users, compiled.frame(origin));
            sources.new_child(compiled.parent(origin).unwrap_or(Origin::ROOT), frame);
        }
        sources
    }

    fn original_frame(&self, compiled: &Sources, users: &Sources, frame: &Frame) -> Frame {
        let in_users = (frame.span())
            .and_then(|span| Some((users.files().position(|(id, _)| id == span.file)?, span)));
        let span = in_users.map_or(frame.span(), |(_, span)| {
            self.original_span(compiled, users, span)
        });
        let is_added = in_users.is_some_and(|(index, span)| {
            let first_byte = compiled
                .byte_range(span)
                .map(|bytes| bytes.start..bytes.start + 1);
            first_byte.is_some_and(|byte| self.texts[index].original_bytes(byte).is_none())
        });
        match (frame.value(), frame.label().strip_prefix(COPY)) {
            (Some(value), _) => Frame::binding(frame.label(), value, span),
            (_, Some(name)) => Frame::call(name, span),
            _ if is_added => Frame::new(FrameKind::Group, "", span),
            _ => Frame::new(frame.kind(), frame.label(), span),
        }
    }
}
