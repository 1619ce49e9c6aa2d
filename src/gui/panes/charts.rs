//! The displays' sketches, large and with their labels.

use egui::{Align, Align2, FontId, Painter, Rect, Sense, Stroke, Ui, pos2, vec2};

use crate::display::Sketch;
use crate::graph::{Item, Node, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::Palette;
use crate::gui::{sketch, widgets};
use crate::session::Command;

const FONT: FontId = FontId::monospace(11.0);
const DOT_RADIUS: f32 = 10.0;
const AXIS_HEIGHT: f32 = 18.0;
const ROW_HEIGHT: f32 = 17.0;

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let case = cx.case;
    let Some(charts) = case.charts() else {
        return widgets::waiting(ui, "Drawing…");
    };
    if charts.sketches.is_empty() {
        let hint = "A Gantt chart is drawn for disjunctive and cumulative, rectangles for diffn, and a tour for circuit. Those over optional variables have none. Rust models can add their own.";
        return widgets::empty(ui, "Nothing in this model has a chart", hint, |_| {});
    }
    widgets::toolbar(ui, |ui| {
        ui.weak("Solid parts are certain at this node, and faint ones still possible.");
        if charts.is_of_selection {
            cx.button(ui, "Show all", Command::Select(Vec::new()));
        }
    });
    let tallest = (ui.available_height() - 50.0).max(160.0);
    widgets::page(ui, |ui| {
        for (item, picture) in &charts.sketches {
            let origin = item
                .origin(&case.model, case.space())
                .filter(|_| matches!(item, Item::Propagator(_)));
            let source = origin.filter(|&origin| case.model.sources.user_text(origin).is_some());
            let title = source.map_or_else(
                || case.label(*item),
                |origin| label::in_item(&case.model.sources, origin),
            );
            let place = origin.and_then(|origin| label::place(&case.model.sources, origin));
            let response = widgets::row(
                ui,
                &title,
                &place.unwrap_or_default(),
                cx.is_selected(*item),
            );
            cx.bind(ui, &response, *item);
            let height = if picture.is_to_scale {
                tallest.min(ui.available_width())
            } else {
                (picture.frame[1][1] - picture.frame[0][1]) as f32 * ROW_HEIGHT
            };
            let height = if picture.rows.is_empty() && !picture.is_to_scale {
                70.0
            } else {
                height.clamp(40.0, ROW_HEIGHT * 600.0) + AXIS_HEIGHT
            };
            let (response, painter) =
                ui.allocate_painter(vec2(ui.available_width(), height), Sense::hover());
            widgets::name(&response, || format!("Chart of {title}"));
            if ui.is_rect_visible(response.rect) {
                let area = paint(&painter, picture, response.rect, cx.palette);
                for &(var, corners) in &picture.parts {
                    let tone = match () {
                        () if case.notes.selection.contains(&Item::Variable(var)) => {
                            cx.palette.selection
                        }
                        () if case.conflicts.cells.contains(&var) => cx.palette.conflict,
                        () => continue,
                    };
                    let [from, to] = corners.map(|it| sketch::project(picture, it, area));
                    painter.rect(
                        Rect::from_two_pos(from, to),
                        1,
                        tone.line.gamma_multiply(0.15),
                        Stroke::new(1.5, tone.line),
                        egui::StrokeKind::Middle,
                    );
                }
                let is_pointed = |mark: &&_| {
                    response.hover_pos().is_some_and(|pointer| {
                        sketch::extent(picture, mark, area, DOT_RADIUS).contains(pointer)
                    })
                };
                if let Some(mark) = picture
                    .marks
                    .iter()
                    .filter(is_pointed)
                    .rfind(|mark| !mark.label.is_empty())
                {
                    response.on_hover_text_at_pointer(&mark.label);
                }
            }
        }
        if charts.has_more {
            ui.weak("There are more. Select a procedure or a line to see its own.");
        }
    });
}

/// Paints a sketch with its margins, and returns the area of the sketch itself.
fn paint(painter: &Painter, picture: &Sketch, whole: Rect, palette: &Palette) -> Rect {
    let width_of = |text: &str| text.chars().count() as f32 * FONT.size * Node::ADVANCE;
    let margin = picture
        .rows
        .iter()
        .map(|row| width_of(&row.1) + 12.0)
        .fold(12.0, f32::max)
        .min(whole.width() / 3.0);
    let area = Rect::from_min_max(
        whole.min + vec2(margin, 2.0),
        whole.max - vec2(16.0, AXIS_HEIGHT),
    );
    if picture.has_axis {
        axis(painter, picture, area, palette);
    }
    painter.extend(sketch::shapes(picture, area, DOT_RADIUS, palette));
    for (y, name) in &picture.rows {
        let middle = sketch::project(picture, [0.0, *y], area).y;
        widgets::fitted(
            painter,
            Rect::from_x_y_ranges(
                whole.left()..=area.left() - 8.0,
                middle - 7.0..=middle + 7.0,
            ),
            Align::Max,
            name,
            FONT,
            palette.weak,
        );
    }
    for mark in picture.marks.iter().filter(|mark| !mark.label.is_empty()) {
        let room = sketch::extent(picture, mark, area, DOT_RADIUS);
        if room.width() >= width_of(&mark.label) + 2.0 && room.height() >= FONT.size {
            painter.text(
                room.center(),
                Align2::CENTER_CENTER,
                &mark.label,
                FONT,
                palette.text,
            );
        }
    }
    area
}

/// Round numbers along the bottom, each with a line up.
fn axis(painter: &Painter, picture: &Sketch, area: Rect, palette: &Palette) {
    let [[start, top], [end, bottom]] = picture.frame;
    for tick in widgets::ticks(start, end, 8) {
        let [from, to] = [top, bottom].map(|y| sketch::project(picture, [tick, y], area));
        painter.line_segment(
            [from, to],
            Stroke::new(1.0, palette.raised.lerp_to_gamma(palette.border, 0.5)),
        );
        let text = if tick.abs() < 1e7 {
            format!("{}", tick as f32)
        } else {
            format!("{tick:.1e}")
        };
        painter.text(
            pos2(to.x, to.y + 3.0),
            Align2::CENTER_TOP,
            text,
            FONT,
            palette.weak,
        );
    }
}
