//! Buttons that lead to the lines of the conflict that are out of sight.

use std::ops::RangeInclusive;

use egui::{RichText, Ui};

use crate::gui::pane_context::PaneContext;
use crate::source::{FileId, Span};

/// Counts the conflict's lines above and below those `in_sight`. A click gives the nearest.
pub fn show(
    ui: &mut Ui,
    cx: &PaneContext,
    file: FileId,
    in_sight: &RangeInclusive<u32>,
) -> Option<Span> {
    let members = &cx.case.conflicts.shown()?.members;
    let spans = members.iter().filter_map(|member| member.span);
    let mut spans: Vec<Span> = spans.filter(|span| span.file == file).collect();
    // The members of one loop are neighbours, so few are left to sort.
    spans.dedup();
    spans.sort_unstable();
    spans.dedup_by_key(|span| span.start.line);
    let (above, below): (Vec<Span>, Vec<Span>) = (spans.into_iter())
        .filter(|span| span.end.line < *in_sight.start() || span.start.line > *in_sight.end())
        .partition(|span| span.start.line < *in_sight.start());
    let mut chosen = None;
    for (arrow, side, count, nearest) in [
        ("↑", "above", above.len(), above.last()),
        ("↓", "below", below.len(), below.first()),
    ] {
        let Some(&nearest) = nearest else { continue };
        let text = RichText::new(format!("{arrow} {count} more {side}"));
        let button = ui.button(text.color(cx.palette.conflict.line));
        let hint = format!("Scroll to line {} of the conflict", nearest.start.line);
        if button.on_hover_text(hint).clicked() {
            chosen = Some(nearest);
        }
    }
    chosen
}
