//! The run before beside the present one: their counts, their merged tree, and where they part.

use egui::{Align2, FontId, Pos2, Rect, RichText, Sense, Shape, Stroke, Ui, Vec2, vec2};

use crate::graph::label::{count, number, shorten};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::profiler::Merged;
use crate::session::{Command, Comparison, Measure, Profile, TreeCommand};

/// The room of one figure of the merged tree.
const SLOT: Vec2 = vec2(84.0, 40.0);
const MOST_PARTINGS: usize = 30;
const MOST_LINES: usize = 8;

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let (case, analyses) = (cx.case, &cx.case.analyses);
    if analyses.earlier.is_none() {
        let hint = "Edit the model, choose another search in the Search menu, or open another run. This one is then kept, and compared with that.";
        return widgets::empty(ui, "There is only one run so far", hint, |_| {});
    }
    if case.exploration.is_running() {
        return widgets::empty(
            ui,
            "Search is running",
            "The runs are compared once search rests.",
            |ui| {
                cx.button(ui, "Stop and compare", Command::Stop);
            },
        );
    }
    if !analyses.wants_comparison {
        cx.send(Command::CompareRuns);
    }
    let Some(comparison) = analyses.comparison() else {
        return widgets::waiting(ui, "Merging the trees…");
    };
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let column = (ui.available_width() - 32.0) / 3.0;
        egui::Grid::new("counts")
            .striped(true)
            .min_col_width(column)
            .max_col_width(column)
            .show(ui, |ui| {
                for title in ["", "Before", "Now"] {
                    ui.label(RichText::new(title).weak());
                }
                ui.end_row();
                for [title, before, now] in comparison.rows() {
                    ui.weak(title);
                    ui.label(before);
                    ui.label(now);
                    ui.end_row();
                }
            });
        ui.add_space(6.0);
        ui.label(widgets::capital(&comparison.summary()));
        if comparison.merged.count > 0 {
            widgets::section(
                ui,
                "Merged tree: pentagons where they part, with the nodes before | now",
            );
            egui::ScrollArea::horizontal().show(ui, |ui| merged_tree(ui, cx, &comparison.merged));
            partings(ui, cx, &comparison.merged);
        }
        profiles(ui, comparison);
    });
}

fn merged_tree(ui: &mut Ui, cx: &mut PaneContext, merged: &Merged) {
    let (outline, palette) = (&merged.outline, cx.palette);
    // Leaves take the columns in order, and a parent is above the middle of its children.
    let (mut spans, mut columns) = (vec![(f32::MAX, f32::MIN); outline.len()], 0.0);
    for at in (0..outline.len()).filter(|&at| !outline[at].is_open) {
        (spans[at], columns) = ((columns, columns), columns + 1.0);
    }
    let middle = |span: (f32, f32)| f32::midpoint(span.0, span.1);
    for (at, parent) in outline
        .iter()
        .enumerate()
        .rev()
        .filter_map(|(at, it)| Some((at, it.parent?)))
    {
        let x = middle(spans[at]);
        spans[parent] = (spans[parent].0.min(x), spans[parent].1.max(x));
    }
    let levels = outline.iter().map(|it| it.depth).max().unwrap_or(0) as f32 + 1.0;
    let (area, _) = ui.allocate_exact_size(
        vec2(columns, levels) * SLOT + vec2(0.0, 14.0),
        Sense::hover(),
    );
    let place =
        |at: usize| area.min + vec2(middle(spans[at]) + 0.5, outline[at].depth as f32 + 0.5) * SLOT;
    let (painter, font) = (ui.painter(), FontId::monospace(10.0));
    for (at, parent) in outline
        .iter()
        .enumerate()
        .filter_map(|(at, it)| Some((at, it.parent?)))
    {
        painter.line_segment([place(parent), place(at)], Stroke::new(1.0, palette.edge));
    }
    for (at, figure) in outline
        .iter()
        .enumerate()
        .filter(|it| ui.clip_rect().expand(SLOT.x).contains(place(it.0)))
    {
        let (centre, [before, now]) = (place(at), figure.sizes);
        let polygon = |corners: u8, colour| {
            let corner = |at: u8| {
                centre
                    + 8.0
                        * Vec2::angled(
                            std::f32::consts::TAU * (f32::from(at) / f32::from(corners) - 0.25),
                        )
            };
            Shape::convex_polygon(
                (0..corners).map(corner).collect::<Vec<Pos2>>(),
                colour,
                Stroke::NONE,
            )
        };
        painter.add(match figure.parting {
            _ if figure.is_open => Shape::circle_filled(centre, 5.0, palette.propagator.line),
            Some(_) => polygon(5, palette.best),
            None => polygon(3, palette.edge),
        });
        let branch =
            painter.layout_no_wrap(shorten(&figure.branch, 13), font.clone(), palette.weak);
        let rect = Align2::CENTER_BOTTOM.anchor_size(centre - vec2(0.0, 9.0), branch.size());
        painter.rect_filled(rect, 2, palette.surface);
        painter.galley(rect.min, branch, palette.weak);
        let sizes = format!("{} | {}", number(before), number(now));
        if !figure.is_open {
            painter.text(
                centre + vec2(0.0, 8.0),
                Align2::CENTER_TOP,
                &sizes,
                font.clone(),
                palette.text,
            );
        }
        let response = ui.interact(
            Rect::from_center_size(centre, Vec2::splat(20.0)),
            ui.id().with(at),
            Sense::CLICK,
        );
        if response
            .on_hover_text(format!("{}\n{sizes}", figure.branch).trim_start())
            .clicked()
        {
            cx.send(TreeCommand::Select(figure.nodes[1]));
        }
    }
}

fn partings(ui: &mut Ui, cx: &mut PaneContext, merged: &Merged) {
    widgets::section(ui, "Where they part, the greatest difference first");
    for parting in merged.partings.iter().take(MOST_PARTINGS) {
        let (sizes, node) = (parting.sizes(), parting.sides[1].as_ref().map(|it| it.node));
        let remark = format!("{} | {}", number(sizes[0]), number(sizes[1]));
        let response = widgets::row(
            ui,
            &parting.place(),
            &remark,
            node == Some(cx.case.notes.node),
        );
        if let Some(node) = node.filter(|_| response.clicked()) {
            cx.send(TreeCommand::Select(node));
        }
        for (when, does) in ["before", "now"].iter().zip(parting.deeds()) {
            widgets::sub_row(ui, &format!("{when}: {does}"), cx.palette.weak);
        }
    }
}

fn profiles(ui: &mut Ui, comparison: &Comparison) {
    if comparison.profiles.iter().all(Option::is_none) {
        return;
    }
    widgets::section(
        ui,
        "Time by line: not of the runs themselves, but of searching again",
    );
    ui.columns(2, |columns| {
        for ((ui, profile), model) in columns
            .iter_mut()
            .zip(&comparison.profiles)
            .zip(&comparison.models)
        {
            let Some(profile) = profile else {
                ui.weak("Only plain search has a profile.");
                continue;
            };
            ui.weak(count(profile.nodes, "node"));
            for row in profile.dearest_lines().into_iter().take(MOST_LINES) {
                let line = crate::graph::label::item(row.item, &model.0, model.0.space(), &[]);
                widgets::row(ui, &line, &Profile::show(row.cost, Measure::Time), false);
            }
        }
    });
}
