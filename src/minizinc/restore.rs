//! Leads from the places in a rewritten text back to the user's own.

use std::ops::Range;

use super::guard::{COPY, Rewritten};
use crate::source::{File, Frame, FrameKind, Origin, Sources, Span};

/// The span of some bytes of the file at `index`.
pub(super) fn span_of(sources: &Sources, index: usize, bytes: &Range<usize>) -> Option<Span> {
    let (id, file) = sources.files().nth(index)?;
    Some(Span::new(
        id,
        file.position(bytes.start),
        file.position(bytes.end - 1),
    ))
}

/// The place in `originals` for one in the `compiled` sources.
pub(super) fn original_span(
    rewritten: &Rewritten,
    compiled: &Sources,
    originals: &Sources,
    span: Span,
) -> Option<Span> {
    let index = originals.files().position(|(id, _)| id == span.file)?;
    span_of(
        originals,
        index,
        &rewritten.original_bytes(index, compiled.byte_range(span)?)?,
    )
}

/// The same tree of procedures over the user's own texts. What the rewriting added only groups.
pub(super) fn restored(
    rewritten: &Rewritten,
    compiled: &Sources,
    blanked: &Sources,
    users: &Sources,
) -> Sources {
    let (mut sources, count) = (Sources::new(), users.files().count());
    for (index, (id, file)) in compiled.files().enumerate() {
        let own = File::new(
            file.name(),
            (index < count)
                .then(|| users.file(id).text())
                .flatten()
                .map(Into::into),
        );
        sources.add(match file.path() {
            Some(path) if index < count => own.at_path(path),
            _ if index == count => file.clone().in_library(),
            _ => file.clone(),
        });
    }
    for origin in compiled.origins().skip(1) {
        let frame = compiled.frame(origin);
        let in_users = frame
            .span()
            .and_then(|span| Some((users.files().position(|(id, _)| id == span.file)?, span)));
        let span = in_users.map_or(frame.span(), |(_, span)| {
            original_span(rewritten, compiled, blanked, span)
        });
        let is_added = in_users.is_some_and(|(index, span)| {
            compiled
                .byte_range(span)
                .is_some_and(|bytes| rewritten.is_added(index, bytes.start))
        });
        let frame = match (frame.value(), frame.label().strip_prefix(COPY)) {
            (Some(value), _) => Frame::binding(frame.label(), value, span),
            (_, Some(name)) => Frame::call(name, span),
            _ if is_added => Frame::new(FrameKind::Group, "", span),
            _ => Frame::new(frame.kind(), frame.label(), span),
        };
        sources.new_child(compiled.parent(origin).unwrap_or(Origin::ROOT), frame);
    }
    sources
}
