//! Painting a plug-in's sketch.

use egui::epaint::{CircleShape, RectShape};
use egui::{Pos2, Rect, Shape, Stroke, StrokeKind};

use super::theme::{Palette, Tone};
use crate::display::{Form, Ink, Mark, Sketch};

/// Where a point of `sketch` lands when that fills `area`.
pub fn project(sketch: &Sketch, point: [f64; 2], area: Rect) -> Pos2 {
    sketch
        .project(point, area.min.into(), area.size().into())
        .into()
}

/// The room that a mark takes up.
pub fn extent(sketch: &Sketch, mark: &Mark, area: Rect, dot_radius: f32) -> Rect {
    let [from, to] = mark.points.map(|point| project(sketch, point, area));
    Rect::from_two_pos(from, to).expand(if mark.form == Form::Dot {
        dot_radius
    } else {
        0.0
    })
}

/// The shapes of a sketch that fills `area`, without any text.
pub fn shapes(sketch: &Sketch, area: Rect, dot_radius: f32, palette: &Palette) -> Vec<Shape> {
    let solid = |line| Tone {
        line,
        fill: palette.surface.lerp_to_gamma(line, 0.38),
    };
    let mut shapes = Vec::new();
    for mark in &sketch.marks {
        let tone = match mark.ink {
            Ink::Certain => solid(palette.selection.line),
            Ink::Possible => Tone {
                line: palette.selection.line.gamma_multiply(0.25),
                fill: palette.selection.line.gamma_multiply(0.05),
            },
            Ink::Plain => solid(palette.edge),
            Ink::Alarm => solid(palette.failure.line),
        };
        let ([from, to], stroke) = (
            mark.points.map(|point| project(sketch, point, area)),
            Stroke::new(1.0, tone.line),
        );
        match mark.form {
            Form::Rectangle => shapes.push(
                RectShape::new(
                    Rect::from_two_pos(from, to),
                    1,
                    tone.fill,
                    stroke,
                    StrokeKind::Middle,
                )
                .into(),
            ),
            Form::Line => shapes.push(Shape::line_segment([from, to], stroke)),
            Form::Dot => shapes.push(
                CircleShape {
                    center: from,
                    radius: dot_radius,
                    fill: tone.fill,
                    stroke,
                }
                .into(),
            ),
            Form::Arrow => {
                let step = (to - from).normalized() * dot_radius;
                let (tip, base) = (to - step, to - step * 1.9);
                shapes.push(Shape::line_segment(
                    [from, base],
                    Stroke::new(1.6, tone.line),
                ));
                shapes.push(Shape::convex_polygon(
                    vec![tip, base + step.rot90() * 0.4, base - step.rot90() * 0.4],
                    tone.line,
                    Stroke::NONE,
                ));
            }
        }
    }
    shapes
}
