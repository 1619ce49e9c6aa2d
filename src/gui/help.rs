//! The sheet of keys and shapes.

use egui::{Align, Grid, Layout, RichText, ScrollArea, Ui};

use super::actions::GROUPS;
use super::theme::Palette;
use super::{TITLE, widgets};
use crate::session::Figure;

const COLUMN_WIDTH: f32 = 300.0;

const FIGURES: [Figure; 10] = [
    Figure::Choice,
    Figure::Failed,
    Figure::Solution,
    Figure::Best,
    Figure::Unexplored,
    Figure::Skipped,
    Figure::FailedSubtree,
    Figure::SolvedSubtree,
    Figure::OpenSubtree,
    Figure::AbandonedSubtree,
];

const POINTER: [(&str, &str); 7] = [
    ("Click", "Select, in every pane"),
    ("Ctrl+click", "Add to the selection"),
    ("Double click", "Expand, or open its view"),
    ("  on a tab", "Maximise or restore"),
    ("Right click", "Menu of a node, edge or line"),
    ("Drag", "Pan; move a node or a tab"),
    ("Wheel", "Zoom"),
];

pub fn show(ui: &mut Ui) {
    let room = ui.ctx().content_rect().size() - egui::vec2(60.0, 120.0);
    let count = ((room.x / COLUMN_WIDTH) as usize).clamp(1, 3);
    ui.set_width(count as f32 * COLUMN_WIDTH);
    ui.horizontal(|ui| {
        ui.heading(format!("{TITLE} {}", env!("CARGO_PKG_VERSION")));
        let close = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.button("Close")
        });
        if close.inner.clicked() {
            ui.close();
        }
    });
    let area = ScrollArea::vertical().max_height(room.y);
    area.min_scrolled_height(room.y).show(ui, |ui| {
        ui.columns(count, |columns| {
            keys(&mut columns[0], &["File", "Search", "Node"]);
            let middle = &mut columns[(count - 1) / 2];
            keys(middle, &["Tree", "Graph", "View"]);
            let gestures = POINTER.map(|(gesture, meaning)| (key(middle, gesture), meaning));
            table(middle, "Pointer", gestures);
            shapes(&mut columns[count - 1]);
        })
    });
}

fn table<'a>(ui: &mut Ui, title: &str, rows: impl IntoIterator<Item = (RichText, &'a str)>) {
    widgets::section(ui, title);
    let grid = Grid::new(title).min_col_width(24.0).min_row_height(16.0);
    grid.show(ui, |ui| {
        for (sign, meaning) in rows {
            ui.label(sign.monospace());
            ui.label(meaning);
            ui.end_row();
        }
    });
}

fn key(ui: &Ui, text: &str) -> RichText {
    RichText::new(format!("{text:12}")).color(Palette::of(ui).selection.line)
}

fn keys(ui: &mut Ui, titles: &[&str]) {
    for (title, entries) in GROUPS.iter().filter(|group| titles.contains(&group.0)) {
        let rows: Vec<_> = (entries.iter().filter(|entry| entry.shortcut.is_some()))
            .map(|entry| (key(ui, &entry.keys(ui.ctx())), entry.label))
            .collect();
        table(ui, title, rows);
    }
}

fn shapes(ui: &mut Ui) {
    let palette = Palette::of(ui);
    widgets::section(ui, "In the search tree");
    ui.spacing_mut().interact_size.y = 16.0;
    for figure in FIGURES {
        ui.horizontal(|ui| {
            widgets::figure(ui, figure);
            ui.add_space(10.0);
            ui.label(figure.describe());
        });
    }
    ui.label(
        RichText::new("A dashed line is a backjump, and coloured edges are other threads'.").weak(),
    );
    let shapes = [
        ("▭", palette.propagator.line, "Propagator"),
        ("○", palette.variable.line, "Variable (an ellipse)"),
        ("◇", palette.weak, "Event"),
        ("●", palette.procedure.line, "Procedure, array or box"),
        ("■", palette.failure.line, "Failed, or left with no value"),
        ("■", palette.conflict.line, "Part of the conflict"),
        ("□", palette.edge, "Entailed or fixed"),
        ("◆", palette.text, "Marked (on its corner)"),
        ("▬", palette.heat, "Cost, once profiled"),
    ];
    let rows = shapes.map(|(shape, colour, meaning)| (RichText::new(shape).color(colour), meaning));
    table(ui, "In the graphs", rows);
}
