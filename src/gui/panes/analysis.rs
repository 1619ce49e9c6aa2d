//! Why search is slow: how far it has come, its pixel tree, and the subtrees that it repeats.

use std::sync::Arc;

use egui::{Align, FontId, Mesh, Rect, Sense, Ui, pos2, vec2};

use crate::graph::label::{count, number};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::profiler::{Repeat, Timeline};
use crate::session::{Analysis, Command, TreeCommand};

const DEPTH_HEIGHT: f32 = 110.0;
const STRIP_HEIGHT: f32 = 13.0;
const NAME_WIDTH: f32 = 84.0;

/// The analysis of the run. Until there is one, this says why not.
pub(super) fn wanted<'a>(ui: &mut Ui, cx: &mut PaneContext<'a>) -> Option<&'a Arc<Analysis>> {
    let case = cx.case;
    if case.exploration.is_running() {
        widgets::empty(
            ui,
            "Search is running",
            "The run is analysed once search rests.",
            |ui| {
                cx.button(ui, "Stop and analyse", Command::Stop);
            },
        );
        return None;
    }
    if !case.analyses.wants_analysis {
        cx.send(Command::Analyse);
    }
    case.analyses.analysis().or_else(|| {
        widgets::waiting(ui, "Analysing the run…");
        None
    })
}

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let Some(analysis) = wanted(ui, cx) else {
        return;
    };
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let effort = &analysis.effort;
        ui.label(format!(
            "{}: {}.",
            widgets::capital(&effort.solver),
            effort.counts()
        ));
        for finding in effort.findings() {
            ui.label(widgets::capital(&finding) + ".");
        }
        if !analysis.timeline.columns.is_empty() {
            widgets::section(
                ui,
                "Pixel tree: nodes in order from left to right; solutions green, restarts amber",
            );
            pixel_tree(ui, cx, &analysis.timeline);
        }
        widgets::section(ui, "Repeated subtrees");
        if analysis.repeats.is_empty() {
            ui.label("No failed subtree was found to repeat.");
        }
        analysis.repeats.iter().for_each(|it| repeat(ui, cx, it));
    });
}

fn pixel_tree(ui: &mut Ui, cx: &mut PaneContext, Timeline { columns, families }: &Timeline) {
    let height = DEPTH_HEIGHT + 4.0 + families.len() as f32 * STRIP_HEIGHT;
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), height), Sense::CLICK);
    let (palette, whole) = (cx.palette, response.rect);
    let area = whole.with_min_x(whole.left() + NAME_WIDTH);
    let deepest = columns.iter().map(|it| it.depths.1).max().unwrap_or(0);
    let (width, level) = (
        area.width() / columns.len() as f32,
        DEPTH_HEIGHT / (deepest + 1) as f32,
    );
    let strip_top = |at: usize| DEPTH_HEIGHT + 4.0 + at as f32 * STRIP_HEIGHT;
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(area.with_max_y(area.top() + DEPTH_HEIGHT), palette.raised);
    let cell = |at: usize, top: f32, bottom: f32| {
        let left = area.left() + at as f32 * width;
        Rect::from_min_max(
            pos2(left, area.top() + top),
            pos2(left + width.max(1.0), area.top() + bottom.max(top + 1.0)),
        )
    };
    for (at, column) in columns.iter().enumerate() {
        let (least, greatest) = column.depths;
        mesh.add_colored_rect(
            cell(at, least as f32 * level, (greatest + 1) as f32 * level),
            palette.propagator.line,
        );
        for (row, &branches) in column.branches.iter().enumerate().filter(|it| *it.1 > 0) {
            let colour = palette.surface.lerp_to_gamma(
                palette.variable.line,
                0.15 + 0.85 * branches as f32 / column.nodes as f32,
            );
            mesh.add_colored_rect(cell(at, strip_top(row), strip_top(row + 1) - 2.0), colour);
        }
    }
    for (at, column) in columns.iter().enumerate() {
        if column.restarts > 0 {
            let line = cell(at, 0.0, DEPTH_HEIGHT);
            mesh.add_colored_rect(line.with_max_x(line.left() + 1.0), palette.best);
        }
        if column.solutions > 0 {
            mesh.add_colored_rect(
                cell(at, 0.0, DEPTH_HEIGHT),
                palette.solution.line.gamma_multiply(0.6),
            );
        }
    }
    painter.add(mesh);
    let names = (families.iter().enumerate()).map(|(row, name)| (strip_top(row), name.clone()));
    let depths = [
        (0.0, "depth 0".into()),
        (
            DEPTH_HEIGHT - STRIP_HEIGHT,
            format!("depth {}", number(deepest)),
        ),
    ];
    for (top, name) in names.chain(depths) {
        let room = Rect::from_min_size(
            whole.left_top() + vec2(0.0, top - 1.0),
            vec2(NAME_WIDTH - 6.0, STRIP_HEIGHT),
        );
        widgets::fitted(
            &painter,
            room,
            Align::Max,
            &name,
            FontId::proportional(11.0),
            palette.weak,
        );
    }
    widgets::name(&response, || "Pixel tree".into());
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    let pointed =
        pointer.map(|it| (((it.x - area.left()) / width) as usize).min(columns.len() - 1));
    if let Some(at) = pointed {
        let (column, first) = (&columns[at], at as u64 * u64::from(columns[0].nodes) + 1);
        if response.clicked() {
            cx.send(TreeCommand::Select(column.node));
        }
        response.on_hover_text_at_pointer(format!(
            "{} from node {} on, at depths {} to {}, with {} and {}. Click to go there.",
            count(column.nodes, "node"),
            number(first),
            column.depths.0,
            column.depths.1,
            count(column.solutions, "solution"),
            count(column.restarts, "restart")
        ));
    }
}

fn repeat(ui: &mut Ui, cx: &mut PaneContext, repeat: &Repeat) {
    let case = cx.case;
    ui.add_space(4.0);
    if widgets::row(
        ui,
        &repeat.title(),
        "go to the first",
        case.notes.node == repeat.node,
    )
    .clicked()
    {
        cx.send(TreeCommand::Select(repeat.node));
    }
    let Some(conflict) = &repeat.conflict else {
        match () {
            () if case.analyses.is_explained() => {
                _ = ui
                    .weak("No conflict was found: time ran out, or the replay lacks its decisions.")
            }
            () if case.avoids_compiler => {
                _ = cx.button(ui, "Find its conflict", Command::ExplainRepeats)
            }
            () => widgets::spinner(ui),
        }
        return;
    };
    ui.indent(repeat.node, |ui| {
        ui.weak(widgets::capital(&conflict.heading()) + ":");
        widgets::rows(ui, conflict.constraints.len(), |ui, at| {
            let part = &conflict.constraints[at];
            let response = widgets::row(
                ui,
                &part.text,
                part.place.as_deref().unwrap_or_default(),
                false,
            );
            if let Some(span) = part.span.filter(|_| response.clicked()) {
                cx.send(Command::ShowSpan(span));
            }
        });
        widgets::rows(ui, conflict.decisions.len(), |ui, at| {
            _ = widgets::row(ui, &conflict.decisions[at], "decided", false)
        });
        if !conflict.irrelevant.is_empty() {
            let decisions = crate::graph::label::shorten(&conflict.irrelevant.join(", "), 600);
            ui.colored_label(
                cx.palette.conflict.line,
                format!("These decisions have no part in it: {decisions}"),
            );
        }
    });
}
