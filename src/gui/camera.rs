//! Panning and zooming a picture.

use egui::{Pos2, Rect, Response, Ui, Vec2, pos2};

use crate::graph::Point;

const MARGIN: f32 = 18.0;
const LEAST_ZOOM: f32 = 0.0005;
const MOST_ZOOM: f32 = 3.0;
/// Fitting enlarges a small picture no more than this.
const MOST_FITTED: f32 = 1.1;

/// How the picture is placed when the user has not moved it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Framing {
    /// As much of it as can be read.
    #[default]
    Legible,
    Whole,
    /// The user has taken over.
    Free,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Camera {
    pub framing: Framing,
    pub zoom: f32,
    /// The point of the picture that is in the middle of the viewport.
    pub centre: Pos2,
    pub viewport: Rect,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            framing: Framing::default(),
            zoom: 1.0,
            centre: Pos2::ZERO,
            viewport: Rect::ZERO,
        }
    }
}

impl Camera {
    pub fn to_screen(self, [x, y]: Point) -> Pos2 {
        self.viewport.center() + (pos2(x, y) - self.centre) * self.zoom
    }

    pub fn to_picture(self, position: Pos2) -> Pos2 {
        self.centre + (position - self.viewport.center()) / self.zoom
    }

    /// Frames the picture, unless the user has taken over. If it does not fit at the `legible` zoom,
    /// the part around `focus` is shown.
    pub fn frame(
        &mut self,
        viewport: Rect,
        [low, high]: [Point; 2],
        focus: Option<Point>,
        legible: f32,
    ) {
        self.viewport = viewport;
        if self.framing == Framing::Free {
            return;
        }
        let (bounds, room) = (
            Rect::from_min_max(low.into(), high.into()),
            (viewport.size() - Vec2::splat(2.0 * MARGIN)).max(Vec2::splat(1.0)),
        );
        let least = if self.framing == Framing::Whole {
            LEAST_ZOOM
        } else {
            legible
        };
        self.zoom = (room / bounds.size().max(Vec2::splat(1.0)))
            .min_elem()
            .clamp(least, MOST_FITTED);
        let slack = ((bounds.size() - room / self.zoom) / 2.0).max(Vec2::ZERO);
        self.centre = focus
            .map_or(bounds.center(), Pos2::from)
            .clamp(bounds.center() - slack, bounds.center() + slack);
    }

    /// Zooms about the pointer with the wheel or a pinch.
    pub fn zoom_with(&mut self, ui: &Ui, response: &Response) {
        let Some(pointer) = response.hover_pos() else {
            return;
        };
        let (factor, sideways) = ui.input(|input| {
            (
                input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp(),
                input.smooth_scroll_delta.x,
            )
        });
        if factor != 1.0 || sideways != 0.0 {
            let fixed = self.to_picture(pointer);
            self.zoom = (self.zoom * factor).clamp(LEAST_ZOOM, MOST_ZOOM);
            self.pan((self.to_picture(pointer) - fixed) * self.zoom + Vec2::X * sideways);
        }
    }

    /// Moves the picture by this much of the screen.
    pub fn pan(&mut self, by: Vec2) {
        self.centre -= by / self.zoom;
        self.framing = Framing::Free;
    }
}
