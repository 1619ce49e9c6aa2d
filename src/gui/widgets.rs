//! Small pieces that several panes use.

use std::time::Duration;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Color32, FontId, Frame, Layout, Margin, Painter, Pos2, Rect, Response, RichText, Sense,
    Shape, Stroke, TextEdit, Ui, WidgetInfo, WidgetType, pos2, vec2,
};

use super::theme::{CHARACTER, CODE, Palette};
use crate::graph::label;
use crate::session::Figure;

pub const ROW_HEIGHT: f32 = 21.0;

/// A pane's row of controls.
pub fn toolbar<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    Frame::NONE
        .inner_margin(Margin::symmetric(8, 5))
        .show(ui, |ui| ui.horizontal_wrapped(contents).inner)
        .inner
}

/// Running text that scrolls.
pub fn page(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .show(ui, |ui| {
            Frame::NONE
                .inner_margin(Margin::symmetric(10, 8))
                .show(ui, contents)
        });
}

/// What a pane says when it has nothing to show, with anything that would change that.
pub fn empty(ui: &mut Ui, title: &str, hint: &str, controls: impl FnOnce(&mut Ui)) {
    Frame::NONE
        .inner_margin(Margin::symmetric(20, 0))
        .show(ui, |ui| {
            ui.with_layout(Layout::top_down(Align::Center), |ui| {
                ui.add_space((ui.available_height() / 2.0 - 48.0).max(6.0));
                ui.label(title);
                ui.weak(hint);
                controls(ui);
            })
        });
}

pub fn waiting(ui: &mut Ui, text: &str) {
    empty(ui, text, "", spinner);
}

/// Shows that work goes on. Unlike egui's own, it asks for only a few frames a second.
pub fn spinner(ui: &mut Ui) {
    const DOTS: usize = 8;
    let (rect, _) = ui.allocate_exact_size(vec2(16.0, 16.0), Sense::hover());
    let lead = (ui.input(|input| input.time) * 5.0) as usize;
    for dot in 0..DOTS {
        let direction =
            egui::Vec2::angled((lead + dot + 1) as f32 * std::f32::consts::TAU / DOTS as f32);
        ui.painter().circle_filled(
            rect.center() + 5.5 * direction,
            1.5,
            Palette::of(ui)
                .weak
                .gamma_multiply((dot + 1) as f32 / DOTS as f32),
        );
    }
    ui.ctx().request_repaint_after(Duration::from_millis(200));
}

pub fn badge(ui: &mut Ui, text: &str, colour: Color32) {
    let mut job = LayoutJob::simple_singleline(text.into(), FontId::proportional(13.0), colour);
    job.wrap = TextWrapping::truncate_at_width((ui.available_width() - 18.0).max(0.0));
    let galley = ui.painter().layout_job(job);
    let is_cut = galley.elided;
    let (rect, response) = ui.allocate_exact_size(galley.size() + vec2(18.0, 6.0), Sense::hover());
    ui.painter().rect(
        rect,
        10,
        colour.gamma_multiply(0.1),
        Stroke::new(1.0, colour.gamma_multiply(0.6)),
        egui::StrokeKind::Inside,
    );
    ui.painter()
        .galley(rect.center() - galley.size() / 2.0, galley, colour);
    name(&response, || text.into());
    if is_cut {
        response.on_hover_text(text);
    }
}

/// A small heading within a pane.
pub fn section(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text).weak().size(12.5));
}

pub fn search_field(ui: &mut Ui, text: &mut String, hint: &str, width: f32) {
    let response = ui.add(
        TextEdit::singleline(text)
            .hint_text(hint)
            .desired_width(width)
            .margin(Margin::symmetric(6, 3)),
    );
    response.widget_info(|| WidgetInfo::labeled(WidgetType::TextEdit, true, hint));
}

/// A field for a line of MiniZinc. Says whether Enter was pressed in it.
pub fn entry(ui: &mut Ui, text: &mut String, hint: &str, name: &str) -> bool {
    let field = ui.add(
        TextEdit::singleline(text)
            .hint_text(hint)
            .code_editor()
            .lock_focus(false)
            .desired_width(200.0),
    );
    field.widget_info(|| WidgetInfo::labeled(WidgetType::TextEdit, true, name));
    field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter))
}

/// Tells screen readers, and tests, what a painted widget is.
pub fn name(response: &Response, name: impl Fn() -> String) {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, name()));
}

/// One line of text at the left or right of `rect`, cut short if need be. Returns its width.
pub fn fitted(
    painter: &Painter,
    rect: Rect,
    align: Align,
    text: &str,
    font: FontId,
    colour: Color32,
) -> f32 {
    let mut job = LayoutJob::simple_singleline(text.chars().take(400).collect(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width().max(0.0));
    let galley = painter.layout_job(job);
    let size = galley.size();
    painter.galley(
        egui::Align2([align, Align::Center])
            .align_size_within_rect(size, rect)
            .min,
        galley,
        colour,
    );
    size.x
}

/// A row as wide as its pane, lit if it is selected or under the pointer. Returns where to paint in it.
pub fn blank_row(ui: &mut Ui, is_selected: bool) -> (Rect, Response) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    if is_selected || response.hovered() {
        let palette = Palette::of(ui);
        ui.painter().rect_filled(
            rect,
            if ui.spacing().item_spacing.y == 0.0 {
                0
            } else {
                3
            },
            if is_selected {
                palette.selection.fill
            } else {
                palette.raised
            },
        );
    }
    (rect.shrink2(vec2(6.0, 0.0)), response)
}

/// A list of any length within a [`page`]. `row` adds one row of [`ROW_HEIGHT`], and is called only
/// for those in or near sight.
pub fn rows(ui: &mut Ui, count: usize, mut row: impl FnMut(&mut Ui, usize)) {
    let step = ROW_HEIGHT + ui.spacing().item_spacing.y;
    let near = ui.clip_rect().y_range().expand(8.0 * step);
    let [first, end] =
        [near.min, near.max].map(|y| (((y - ui.cursor().top()) / step) as usize).min(count));
    let skip = |ui: &mut Ui, rows: usize| {
        ui.add_space(rows as f32 * step);
        ui.skip_ahead_auto_ids(rows);
    };
    skip(ui, first);
    (first..end).for_each(|index| row(ui, index));
    skip(ui, count - end);
}

/// A row that is set in below another, and says more about it.
pub fn sub_row(ui: &mut Ui, text: &str, colour: Color32) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    let room = rect.with_min_x(rect.left() + 28.0);
    let taken = fitted(ui.painter(), room, Align::Min, text, CODE, colour);
    name(&response, || text.into());
    if taken + 2.0 * CHARACTER > room.width() {
        response.on_hover_text(label::shorten(text, 1000));
    }
}

/// `text` with a capital.
pub fn capital(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// A row with code on the left and a remark on the right.
pub fn row(ui: &mut Ui, code: &str, remark: &str, is_selected: bool) -> Response {
    let ((rect, response), palette) = (blank_row(ui, is_selected), Palette::of(ui));
    if ui.is_rect_visible(rect) {
        let room = (code.chars().count() as f32 * CHARACTER + 12.0).min(rect.width() * 0.55);
        let taken = fitted(
            ui.painter(),
            rect.with_min_x(rect.left() + room),
            Align::Max,
            remark,
            FontId::proportional(12.5),
            palette.weak,
        );
        fitted(
            ui.painter(),
            rect.with_max_x(rect.right() - taken - 8.0),
            Align::Min,
            code,
            CODE,
            palette.text,
        );
    }
    name(&response, || format!("{code}, {remark}"));
    response
}

/// A figure of the search tree, as a symbol in a line of text.
pub fn figure(ui: &mut Ui, figure: Figure) {
    let (rect, _) = ui.allocate_exact_size(vec2(13.0, 14.0), Sense::hover());
    let at = if figure.is_collapsed() {
        pos2(rect.center().x, rect.top() + 1.0)
    } else {
        rect.center()
    };
    ui.painter()
        .add(figure_shape(figure, at, 5.0, [12.0, 12.0], Palette::of(ui)));
}

/// Gist's shapes. A triangle has its tip `at` the node.
pub fn figure_shape(
    figure: Figure,
    at: Pos2,
    radius: f32,
    [width, height]: [f32; 2],
    palette: &Palette,
) -> Shape {
    let fill = palette.figure(figure);
    let polygon = |corners: &[(f32, f32)]| {
        Shape::convex_polygon(
            corners.iter().map(|&(x, y)| at + vec2(x, y)).collect(),
            fill,
            Stroke::NONE,
        )
    };
    let tip = radius * 1.25;
    match figure {
        Figure::Choice => Shape::circle_filled(at, radius, fill),
        Figure::Skipped => Shape::circle_filled(at, radius * 0.6, fill),
        Figure::Unexplored => egui::epaint::CircleShape {
            center: at,
            radius: radius * 0.9,
            fill,
            stroke: Stroke::new(radius.min(1.0), palette.weak),
        }
        .into(),
        Figure::Failed => Shape::rect_filled(
            Rect::from_center_size(at, egui::Vec2::splat(radius * 1.75)),
            1,
            fill,
        ),
        Figure::Solution | Figure::Best => {
            polygon(&[(0.0, -tip), (tip, 0.0), (0.0, tip), (-tip, 0.0)])
        }
        _ => polygon(&[(0.0, 0.0), (width / 2.0, height), (-width / 2.0, height)]),
    }
}

/// Round numbers from `start` to `end`, at most `most` steps apart. Over a range of 2 or more they are whole.
pub fn ticks(start: f64, end: f64, most: usize) -> impl Iterator<Item = f64> {
    let least = ((end - start) / most as f64).max(if end - start >= 2.0 {
        1.0
    } else {
        f64::MIN_POSITIVE
    });
    let power = 10.0_f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power);
    (0..=most)
        .map(move |index| ((start / step).ceil() + index as f64) * step)
        .filter(move |&tick| tick <= end)
}
