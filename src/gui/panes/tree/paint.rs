//! Painting the figures that are in sight.

use egui::{Align2, Painter, Rect, Stroke, StrokeKind, vec2};

use super::extent;

use crate::gui::camera::Camera;
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::zoomed_font;
use crate::gui::widgets::figure_shape;
use crate::session::{Picture, Placed};

/// Below this zoom, figures are drawn as plain dots.
const TINY: f32 = 0.2;

pub fn tree(
    painter: &Painter,
    cx: &PaneContext,
    picture: &Picture,
    camera: Camera,
    selected: Option<&Placed>,
    pointed: Option<&Placed>,
) {
    let (palette, notes, zoom) = (cx.palette, &cx.case.notes, camera.zoom);
    for placed in &picture.nodes {
        let Some(parent) = placed.parent else {
            continue;
        };
        let ends =
            [picture.nodes[parent].position, placed.position].map(|point| camera.to_screen(point));
        if camera
            .viewport
            .intersects(Rect::from_two_pos(ends[0], ends[1]))
        {
            painter.line_segment(
                ends,
                if placed.on_path {
                    Stroke::new(2.0, palette.selection.line)
                } else if placed.thread > 0 {
                    let colours = [
                        palette.procedure.line,
                        palette.variable.line,
                        palette.heat,
                        palette.best,
                    ];
                    Stroke::new(1.5, colours[(placed.thread as usize - 1) % colours.len()])
                } else {
                    Stroke::new(1.0, palette.edge)
                },
            );
        }
    }
    for placed in picture.nodes.iter().filter(|_| zoom >= TINY) {
        if let Some(target) = placed.backjump.and_then(|node| picture.find(node)) {
            let ends = [placed.position, target.position].map(|point| camera.to_screen(point));
            if ends.iter().any(|&end| camera.viewport.contains(end))
                && ends[0].distance(ends[1]) < 4000.0
            {
                let stroke = Stroke::new(1.2, palette.conflict.line);
                painter.extend(egui::Shape::dashed_line(&ends, stroke, 5.0, 4.0));
            }
        }
    }
    let halo = |placed: &Placed| extent(placed, camera).expand(4.0);
    if let Some(placed) = pointed {
        painter.rect_filled(halo(placed), 6, palette.border);
    }
    if let Some(placed) = selected {
        painter.rect(
            halo(placed),
            6,
            palette.selection.fill,
            Stroke::new(1.5, palette.selection.line),
            StrokeKind::Outside,
        );
    }
    let font = zoomed_font(Placed::LABEL_SIZE, zoom).filter(|font| font.size >= 6.5);
    let in_sight = camera.viewport.expand2(vec2(260.0, 80.0) * zoom);
    for placed in picture
        .nodes
        .iter()
        .filter(|placed| in_sight.contains(camera.to_screen(placed.position)))
    {
        let (at, extent) = (camera.to_screen(placed.position), extent(placed, camera));
        if zoom < TINY {
            painter.rect_filled(extent.expand(0.7), 0, palette.figure(placed.figure));
        } else {
            painter.add(figure_shape(
                placed.figure,
                at,
                Placed::RADIUS * zoom,
                extent.size().into(),
                palette,
            ));
        }
        let signs = [
            (
                notes.bookmarks.contains(&placed.node),
                "◆",
                palette.procedure.line,
            ),
            (
                notes.stop_nodes.contains(&placed.node),
                "⊘",
                palette.failure.line,
            ),
            (
                notes.compared == Some(placed.node),
                "⇄",
                palette.conflict.line,
            ),
        ];
        let mut corner = extent.right_center() + vec2(4.0, 0.0);
        for (_, sign, colour) in signs.into_iter().filter(|sign| sign.0) {
            corner.x = painter
                .text(
                    corner,
                    Align2::LEFT_CENTER,
                    sign,
                    egui::FontId::monospace(13.0),
                    colour,
                )
                .right();
        }
        let Some(font) = &font else { continue };
        if placed.size_offset().is_some() {
            painter.text(
                extent.center_bottom() + vec2(0.0, 4.0),
                Align2::CENTER_TOP,
                placed.short_size(),
                font.clone(),
                palette.weak,
            );
        }
        if !placed.label.is_empty() {
            let galley = painter.layout_no_wrap(
                placed.label.clone(),
                font.clone(),
                if placed.on_path {
                    palette.text
                } else {
                    palette.weak
                },
            );
            let align = if placed.is_first {
                Align2::RIGHT_CENTER
            } else {
                Align2::LEFT_CENTER
            };
            let rect = align.anchor_size(
                camera.to_screen(placed.label_anchor()) - vec2(0.0, 2.0),
                galley.size(),
            );
            painter.rect_filled(rect, 2, palette.surface);
            painter.galley(rect.min, galley, palette.text);
        }
    }
}
