//! An array as a grid, with its own indices along the sides. Only the cells in sight are drawn.

use egui::{Align, Rect, ScrollArea, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::{bar, ink, tooltip};
use crate::engine::Var;
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::{CHARACTER, CODE};
use crate::gui::widgets;
use crate::model::{Array, Model};
use crate::session::Inspection;

const CELL_HEIGHT: f32 = 28.0;
const HEADER_HEIGHT: f32 = 20.0;
/// The width of the cells is judged by this many of them.
const SAMPLE: usize = 48;

/// How high a value lies in its declared domain, from 0 to 1. Shading by it brings out patterns.
fn depth(model: &Model, var: Var, value: i64) -> f32 {
    let (domain, declared) = (
        model.space().domain(var),
        model.space().snapshot(var).possible,
    );
    let Some((first, last)) = declared
        .first()
        .zip(declared.last())
        .filter(|(first, last)| first.0 < last.1)
    else {
        return 0.0;
    };
    let [low, at, high] = [first.0, value, last.1].map(|value| domain.position(value));
    Some(((at - low) / (high - low)) as f32)
        .filter(|depth| depth.is_finite())
        .unwrap_or(0.0)
}

pub fn show(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection, array: &Array) {
    let (model, palette, space) = (&*cx.case.model, cx.palette, inspection.space());
    let Some((last, others)) = array
        .axes
        .split_last()
        .filter(|_| !array.elements.is_empty())
    else {
        return;
    };
    let (columns, rows) = (last.length, array.elements.len() / last.length);
    let row_label = |mut row: usize| {
        let mut labels = Vec::new();
        for axis in others.iter().rev() {
            labels.insert(0, axis.label(row % axis.length));
            row /= axis.length;
        }
        labels.join(", ")
    };
    let sample = |count: usize| (0..count).rev().step_by(count.div_ceil(SAMPLE));
    let width_of = |text: String| text.chars().count().min(18) as f32 * CHARACTER + 12.0;
    let side = sample(rows)
        .map(row_label)
        .map(width_of)
        .fold(8.0, f32::max)
        + 6.0;
    let least = sample(columns)
        .map(|column| width_of(last.label(column)))
        .fold(26.0, f32::max);
    let wanted = sample(array.elements.len())
        .map(|at| width_of(model.describe_domain(space, array.elements[at])))
        .fold(least, f32::max);
    let width =
        wanted.min(((ui.available_width() - side - 10.0) / columns as f32).max(least.max(56.0)));

    ScrollArea::both()
        .id_salt(&array.name)
        .auto_shrink(false)
        .show_viewport(ui, |ui, viewport| {
            let (area, _) = ui.allocate_exact_size(
                vec2(
                    side + columns as f32 * width,
                    HEADER_HEIGHT + rows as f32 * CELL_HEIGHT,
                ),
                Sense::hover(),
            );
            let in_sight = |from: f32, to: f32, step: f32, count: usize| {
                (from / step).max(0.0) as usize..((to / step).ceil() as usize).min(count)
            };
            let (rows, shown) = (
                in_sight(viewport.top(), viewport.bottom(), CELL_HEIGHT, rows),
                in_sight(viewport.left(), viewport.right(), width, columns),
            );
            let cell = |row: usize, column: usize| {
                Rect::from_min_size(
                    area.min
                        + vec2(
                            side + column as f32 * width,
                            HEADER_HEIGHT + row as f32 * CELL_HEIGHT,
                        ),
                    vec2(width, CELL_HEIGHT),
                )
            };
            let pane = viewport.translate(area.min.to_vec2());
            let body = Rect::from_min_max(pane.min + vec2(side, HEADER_HEIGHT), pane.max);
            let painter = ui.painter_at(body);
            for (row, column) in rows
                .clone()
                .flat_map(|row| shown.clone().map(move |column| (row, column)))
            {
                let (position, rect) = (row * columns + column, cell(row, column).shrink(1.0));
                let var = array.elements[position];
                let item = Item::Variable(space.representative(var));
                let response =
                    ui.interact(rect.intersect(body), ui.id().with(position), Sense::CLICK);
                let fill = if space
                    .failure()
                    .is_some_and(|failure| failure.emptied == Some(var))
                {
                    palette.failure.fill
                } else if cx.case.conflicts.cells.contains(&var) {
                    palette.conflict.fill
                } else {
                    let shade = space
                        .domain(var)
                        .fixed_value(space, var)
                        .map_or(0.0, |value| depth(model, var, value));
                    palette
                        .raised
                        .lerp_to_gamma(palette.variable.line, 0.2 * shade)
                };
                let stroke = if cx.is_selected(item) {
                    Stroke::new(1.5, palette.selection.line)
                } else if response.hovered() {
                    Stroke::new(1.0, palette.edge)
                } else if cx.case.conflicts.cells.contains(&var) {
                    Stroke::new(1.0, palette.conflict.line)
                } else {
                    Stroke::NONE
                };
                painter.rect(rect, 3, fill, stroke, StrokeKind::Inside);
                let domain = model.describe_domain(space, var);
                let fits = domain.chars().count() as f32 * CHARACTER <= rect.width() - 2.0;
                let is_open = !space.is_determined(var);
                let text = if fits || !is_open || space.snapshot(var).cardinality.is_some() {
                    domain.clone()
                } else {
                    format!("{} left", label::number(space.domain(var).size(space, var)))
                };
                widgets::fitted(
                    &painter,
                    rect.with_max_y(rect.bottom() - if is_open { 5.0 } else { 0.0 }),
                    Align::Center,
                    &text,
                    CODE,
                    ink(cx, inspection, var),
                );
                if is_open {
                    bar::paint(
                        &painter,
                        Rect::from_min_max(
                            pos2(rect.left() + 4.0, rect.bottom() - 6.0),
                            rect.max - vec2(4.0, 3.0),
                        ),
                        cx,
                        inspection,
                        var,
                    );
                }
                widgets::name(&response, || {
                    let mark = if cx.case.conflicts.cells.contains(&var) {
                        ", in the conflict"
                    } else {
                        ""
                    };
                    format!("{}: {domain}{mark}", array.element_name(position))
                });
                cx.bind(ui, &response, item);
                response.on_hover_ui(|ui| {
                    tooltip(ui, cx, inspection, &array.element_name(position), var)
                });
            }
            for column in shown {
                let rect =
                    Rect::from_x_y_ranges(cell(0, column).x_range(), pane.top()..=body.top());
                widgets::fitted(
                    &ui.painter_at(pane.with_min_x(body.left())),
                    rect,
                    Align::Center,
                    &last.label(column),
                    CODE,
                    palette.weak,
                );
            }
            for row in rows {
                let rect =
                    Rect::from_x_y_ranges(pane.left()..=body.left() - 6.0, cell(row, 0).y_range());
                widgets::fitted(
                    &ui.painter_at(pane.with_min_y(body.top())),
                    rect,
                    Align::Max,
                    &row_label(row),
                    CODE,
                    palette.weak,
                );
            }
        });
}
