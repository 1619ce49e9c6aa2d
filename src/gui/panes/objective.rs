//! The objective of each solution, against the nodes that it took to find it.

use egui::Ui;
use egui_plot::{GridInput, GridMark, Line, MarkerShape, Plot, Points};

use crate::engine::Names;
use crate::graph::label;
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::search::Goal;
use crate::session::TreeCommand;

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let (model, palette) = (&cx.case.model, cx.palette);
    let Some(objective) = model.problem.goal.objective() else {
        return widgets::empty(
            ui,
            "This model has no objective",
            "With one, each better solution is plotted here.",
            |_| {},
        );
    };
    let Some(summary) = cx
        .case
        .picture()
        .map(|picture| &picture.summary)
        .filter(|summary| !summary.solutions.is_empty())
    else {
        return widgets::empty(
            ui,
            if cx.is_refuted() {
                "No solution"
            } else {
                "No solution yet"
            },
            "Each better solution is plotted here.",
            |_| {},
        );
    };
    let verb = if matches!(model.problem.goal, Goal::Minimize(_)) {
        "Minimise"
    } else {
        "Maximise"
    };
    widgets::toolbar(ui, |ui| {
        ui.weak(format!(
            "{verb} {}, by nodes visited",
            label::shorten(&model.variable(objective), 24)
        ))
    });
    let domain = model.space().domain(objective);
    let solutions = Vec::from_iter(summary.solutions.iter().filter(|it| it.objective.is_some()));
    if solutions.is_empty() {
        let hint = "The solver has not sent the objectives of its solutions.";
        return widgets::empty(ui, "Nothing to plot", hint, |_| {});
    }
    let points: Vec<[f64; 2]> = solutions
        .iter()
        .map(|it| {
            [
                it.nodes_visited as f64,
                domain.position(it.objective.unwrap_or(0)),
            ]
        })
        .collect();
    let ends = points
        .iter()
        .skip(1)
        .map(|point| point[0])
        .chain([summary.statistics.nodes as f64]);
    let stairs: Vec<[f64; 2]> = points
        .iter()
        .zip(ends)
        .flat_map(|(&point, end)| [point, [end, point[1]]])
        .collect();
    let selected = solutions
        .iter()
        .position(|solution| solution.node == cx.case.notes.node);
    let [first, last] = [points[0][1], points[points.len() - 1][1]];
    // Whole numbers get room for whole ticks, and reals keep their own scale.
    let is_whole = first.fract() == 0.0 && last.fract() == 0.0;
    let margin = if is_whole || first == last { 1.0 } else { 0.0 };

    let plot = Plot::new("objective")
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .show_background(false)
        .show_grid([false, true])
        .grid_color(palette.border);
    let plot = plot
        .include_x(0.0)
        .include_y(first.min(last) - margin)
        .include_y(first.max(last) + margin)
        .set_margin_fraction(egui::vec2(0.06, 0.12));
    let spacer = |most: usize| {
        move |input: GridInput| {
            let (start, end) = input.bounds;
            widgets::ticks(start, end, most)
                .map(|value| GridMark {
                    value,
                    step_size: end - start,
                })
                .collect()
        }
    };
    let plot = plot.x_grid_spacer(spacer(4)).y_grid_spacer(spacer(5));
    let plot = plot.y_axis_formatter(|mark, _| {
        if mark.value.fract() == 0.0 {
            mark.value.to_string()
        } else {
            (mark.value as f32).to_string()
        }
    });
    let plot = plot.x_axis_formatter(|mark, _| {
        if mark.value >= 0.0 && mark.value.fract() == 0.0 {
            label::number(mark.value as u64)
        } else {
            String::new()
        }
    });
    let shown = egui::Frame::NONE
        .inner_margin(egui::Margin {
            left: 8,
            right: 10,
            top: 0,
            bottom: 4,
        })
        .show(ui, |ui| {
            plot.show(ui, |plot| {
                plot.line(
                    Line::new("", stairs)
                        .color(palette.solution.line)
                        .width(1.5)
                        .allow_hover(false),
                );
                let diamonds = |points: Vec<[f64; 2]>| {
                    Points::new("", points)
                        .shape(MarkerShape::Diamond)
                        .radius(4.5)
                };
                if let Some(index) = selected {
                    plot.points(
                        Points::new("", vec![points[index]])
                            .radius(8.0)
                            .color(palette.selection.fill),
                    );
                }
                plot.points(diamonds(points.clone()).color(palette.solution.line));
                plot.points(diamonds(points[points.len() - 1..].to_vec()).color(palette.best));
            })
        });
    if let Some(pointer) = shown
        .inner
        .response
        .interact_pointer_pos()
        .filter(|_| shown.inner.response.clicked())
    {
        let distance = |index: &usize| {
            shown
                .inner
                .transform
                .position_from_point(&points[*index].into())
                .distance(pointer)
        };
        if let Some(nearest) = (0..points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        {
            cx.send(TreeCommand::Select(solutions[nearest].node));
        }
    }
}
