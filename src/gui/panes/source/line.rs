//! Painting one row of the source, with its gutter.

use std::ops::Range;

use egui::text::CCursor;
use egui::{Align2, Color32, FontId, Painter, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::highlights::Highlights;
use super::page::{Page, Row};
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::CHARACTER;
use crate::gui::widgets;
use crate::source::File;

pub const HEIGHT: f32 = 17.0;

/// What the rows of one frame have in common.
pub struct Rows<'a> {
    pub page: &'a Page,
    pub file: &'a File,
    pub highlights: Highlights<'a>,
    /// The width of the line numbers with their margins.
    pub gutter: f32,
}

impl Rows<'_> {
    pub fn show(&self, ui: &mut Ui, cx: &mut PaneContext, row: &Row) {
        let (palette, item) = (cx.palette, Item::Line(self.page.file, row.line));
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::CLICK);
        if cx.is_selected(item) {
            ui.painter().rect_filled(rect, 0, palette.selection.fill);
        } else if response.hovered() {
            ui.painter().rect_filled(rect, 0, palette.raised);
        }
        let (gutter, body) = rect.split_left_right_at_x(rect.left() + self.gutter);
        self.paint_text(ui.painter(), cx, row, body);
        self.paint_gutter(
            ui.painter(),
            cx,
            row,
            gutter.with_max_x(gutter.right() - 8.0),
        );
        if row.starts_line {
            widgets::name(&response, || self.describe(row));
        }
        cx.bind(ui, &response, item);
        if self.has(row, &self.highlights.off) {
            response.on_hover_text("Switched off");
        } else if self.has(row, &self.highlights.partly_off) {
            response.on_hover_text("Partly switched off. What if lists the parts.");
        }
    }

    /// Whether any of `stretches` runs through the line that `row` is part of.
    fn has(&self, row: &Row, stretches: &[Range<usize>]) -> bool {
        let line = self.file.line_range(row.line).unwrap_or_default();
        (stretches.iter()).any(|bytes| bytes.start < line.end && line.start < bytes.end)
    }

    /// The line as a screen reader has it.
    fn describe(&self, row: &Row) -> String {
        let remarks = [
            (&self.highlights.conflict[..], ", in the conflict"),
            (&self.highlights.off[..], ", switched off"),
            (&self.highlights.partly_off[..], ", partly off"),
            (self.highlights.focus.as_slice(), ", lit"),
        ];
        let remarks = remarks.into_iter().filter(|remark| self.has(row, remark.0));
        let remarks: String = remarks.map(|remark| remark.1).collect();
        let line = self.file.line_range(row.line).unwrap_or_default();
        let text = label::shorten(&self.file.text().unwrap_or_default()[line], 200);
        format!("Line {}{remarks}: {text}", row.line)
    }

    fn paint_text(&self, painter: &Painter, cx: &PaneContext, row: &Row, rect: Rect) {
        let (palette, highlights) = (cx.palette, &self.highlights);
        let text = self.file.text().unwrap_or_default();
        let galley = painter.layout_job(self.page.coloured(self.file, row, palette));
        let left = rect.left() + row.inset as f32 * CHARACTER;
        let x = |byte: usize| {
            let cursor = CCursor::new(text[row.bytes.start..byte].chars().count());
            left + galley.pos_from_cursor(cursor).left()
        };
        let ink = row.bytes.end - text[row.bytes.clone()].trim_start().len();
        let stretch = |bytes: &Range<usize>| {
            let (from, to) = (bytes.start.max(ink), bytes.end.min(row.bytes.end));
            let height = rect.y_range().shrink(0.5);
            (from < to).then(|| Rect::from_x_y_ranges(x(from) - 1.0..=x(to) + 1.0, height))
        };
        let light = |stretches: &[Range<usize>], fill: Color32, line: Color32| {
            for stretch in stretches.iter().filter_map(stretch) {
                painter.rect_filled(stretch, 2, fill);
                painter.rect_filled(stretch.with_min_y(stretch.bottom() - 1.5), 0, line);
            }
        };
        let faint = palette.conflict.line.gamma_multiply(0.4);
        light(&highlights.declarations, Color32::TRANSPARENT, faint);
        light(
            &highlights.conflict,
            palette.conflict.fill,
            palette.conflict.line,
        );
        // A focus on the conflict itself stays in the conflict's colour until something is selected.
        if !self.has(row, &highlights.conflict) || !cx.case.notes.selection.is_empty() {
            let tone = if highlights.is_failed {
                palette.failure
            } else {
                palette.selection
            };
            light(highlights.focus.as_slice(), tone.fill, tone.line);
        }
        let corner = pos2(left, rect.center().y - galley.size().y / 2.0);
        painter.galley(corner, galley.clone(), palette.text);

        let stroke = Stroke::new(1.0, palette.text);
        for stretch in highlights.off.iter().filter_map(stretch) {
            painter.rect_filled(stretch, 0, palette.surface.gamma_multiply(0.5));
            painter.hline(stretch.x_range(), stretch.center().y, stroke);
        }
        for stretch in highlights.partly_off.iter().filter_map(stretch) {
            let [start, end] = [stretch.min, stretch.max];
            let around = [
                start,
                stretch.right_top(),
                end,
                stretch.left_bottom(),
                start,
            ];
            painter.extend(Shape::dashed_line(&around, stroke, 3.0, 3.0));
        }
    }

    fn paint_gutter(&self, painter: &Painter, cx: &PaneContext, row: &Row, rect: Rect) {
        let (palette, file) = (cx.palette, self.page.file);
        if self.has(row, &self.highlights.conflict) {
            painter.rect_filled(rect.with_max_x(rect.left() + 3.0), 0, palette.conflict.line);
        }
        if !row.starts_line {
            return;
        }
        let heat = self.highlights.heat(Item::Line(file, row.line));
        if let Some(heat) = heat.filter(|&heat| heat > 0.0) {
            let cell = rect.shrink2(vec2(0.0, 1.0)).with_min_x(rect.left() + 5.0);
            painter.rect_filled(cell, 2, palette.heat.gamma_multiply(0.1 + 0.6 * heat));
        }
        let posts = (cx.case.outline())
            .is_some_and(|outline| outline.posting_lines.contains(&(file, row.line)));
        painter.text(
            rect.right_center() - vec2(3.0, 0.0),
            Align2::RIGHT_CENTER,
            row.line,
            FontId::monospace(11.0),
            if posts { palette.text } else { palette.edge },
        );
    }
}
