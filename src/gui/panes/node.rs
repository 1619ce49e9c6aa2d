//! What search found at the selected node, and how it got there.

use egui::{RichText, Ui};

use crate::engine::{Culprit, Names};
use crate::graph::{Filter, Item, Liveness, View, label};
use crate::gui::desk::Desk;
use crate::gui::widgets;
use crate::search::NodeKind;
use crate::session::{Command, Inspection, TreeCommand};

/// Lists are cut off after this many rows, and output after this many lines.
const MOST_ROWS: usize = 60;
const MOST_LINES: usize = 400;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let Some(inspection) = desk.case.inspection() else {
        return widgets::waiting(ui, "Recomputing the node…");
    };
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        match inspection.kind {
            NodeKind::Failed => failure(ui, desk, inspection),
            NodeKind::Solution => solution(ui, desk, inspection),
            NodeKind::Choice => {
                let (open, alive) = (label::count(inspection.open.len(), "variable"), label::count(inspection.alive.len(), "propagator"));
                ui.label(format!("Propagation ends here with {open} open and {alive} alive."));
                widgets::section(ui, "Search branches");
                for (alternative, &(child, step)) in inspection.branches.iter().enumerate().take(MOST_ROWS) {
                    let text = step.decision.map(|decision| decision.describe(&*desk.case.model)).unwrap_or_default();
                    if widgets::row(ui, &text, &format!("alternative {alternative}"), false).clicked() {
                        desk.send(TreeCommand::Select(child));
                    }
                }
            }
            NodeKind::Unexplored => drop(ui.label("Search has not been here yet. The domains are shown without this node's propagation.")),
            NodeKind::Skipped => drop(ui.label("Search skipped this node: it restarted, or the node could only repeat a solution.")),
        }
        rewrites(ui, desk, inspection);
        decisions(ui, desk, inspection);
        let loaded = &desk.case.loaded;
        for warning in loaded
            .model
            .warnings
            .iter()
            .chain(&loaded.bound_warning)
            .take(MOST_ROWS)
        {
            ui.add_space(6.0);
            ui.label(
                RichText::new(warning.render(false).trim_end())
                    .monospace()
                    .color(desk.palette.conflict.line),
            );
        }
    });
}

fn item_row(ui: &mut Ui, desk: &mut Desk, item: Item) {
    let case = desk.case;
    let remark = match item {
        Item::Variable(var) => case.model.describe_domain(case.space(), var),
        _ => case
            .span(item)
            .map(|span| case.label(Item::Line(span.file, span.start.line)))
            .unwrap_or_default(),
    };
    let response = widgets::row(ui, &case.label(item), &remark, desk.is_selected(item));
    desk.bind(ui, &response, item);
}

fn failure(ui: &mut Ui, desk: &mut Desk, inspection: &Inspection) {
    let Some(failure) = inspection.space().failure() else {
        return;
    };
    let title = match failure.culprit {
        Culprit::Propagator(_) => "This propagator failed".into(),
        Culprit::Decision(decision) => format!(
            "{} contradicts the domains",
            decision.describe(&*desk.case.model)
        ),
        Culprit::Outside => "A domain was narrowed to nothing".into(),
    };
    ui.label(
        RichText::new(title)
            .color(desk.palette.failure.line)
            .size(15.0),
    );
    if let Some(id) = failure.propagator() {
        item_row(ui, desk, Item::Propagator(id));
    }
    if let Some(var) = failure.emptied {
        widgets::section(ui, "It would have left this variable with no value");
        item_row(ui, desk, Item::Variable(var));
    }
}

fn solution(ui: &mut Ui, desk: &mut Desk, inspection: &Inspection) {
    let (case, goal) = (desk.case, desk.case.model.problem.goal);
    let objective = goal.objective().zip(goal.value_in(inspection.space()));
    let title = objective.map_or_else(
        || "Solution".into(),
        |(var, value)| format!("Solution with objective {}", case.model.value(var, value)),
    );
    ui.label(
        RichText::new(title)
            .color(desk.palette.solution.line)
            .size(15.0),
    );
    if !inspection.open.is_empty() || !inspection.alive.is_empty() {
        ui.horizontal_wrapped(|ui| {
            let (open, alive) = (label::count(inspection.open.len(), "variable"), label::count(inspection.alive.len(), "propagator"));
            ui.colored_label(desk.palette.conflict.line, format!("It leaves {open} open and {alive} alive. A constraint may be missing or too weak."));
            desk.button(ui, "Show what is open", Command::Show(View::Variables, Some(Filter { liveness: Some(Liveness::Alive), ..Filter::default() })));
        });
    }
    match case.output() {
        Some(Ok(text)) => {
            let shown: Vec<String> = text
                .lines()
                .take(MOST_LINES)
                .map(|line| line.chars().take(2000).collect())
                .collect();
            let shown = shown.join("\n");
            egui::Frame::NONE
                .fill(desk.palette.raised)
                .corner_radius(4)
                .inner_margin(8)
                .outer_margin(egui::Margin::symmetric(0, 4))
                .show(ui, |ui| {
                    ui.set_width(ui.available_width());
                    ui.add(
                        egui::Label::new(RichText::new(shown.trim_end()).monospace())
                            .selectable(true),
                    );
                    if shown.len() + 2 < text.len()
                        && ui.button("This is the beginning. Copy all of it").clicked()
                    {
                        ui.ctx().copy_text(text.clone());
                    }
                });
        }
        Some(Err(error)) => drop(ui.label(RichText::new(error.render(false)).monospace().weak())),
        None => widgets::spinner(ui),
    }
    let lists: [(&str, Vec<Item>, usize); 2] = [
        (
            "Left open",
            inspection
                .open
                .iter()
                .take(MOST_ROWS)
                .copied()
                .map(Item::Variable)
                .collect(),
            inspection.open.len(),
        ),
        (
            "Still alive",
            inspection
                .alive
                .iter()
                .take(MOST_ROWS)
                .copied()
                .map(Item::Propagator)
                .collect(),
            inspection.alive.len(),
        ),
    ];
    for (title, items, count) in lists.into_iter().filter(|list| list.2 > 0) {
        widgets::section(
            ui,
            &if count > MOST_ROWS {
                format!("{title}: the first {MOST_ROWS}")
            } else {
                title.into()
            },
        );
        items.into_iter().for_each(|item| item_row(ui, desk, item));
    }
}

/// What passes and hooks did on the way here, with the propagators that each step concerns.
fn rewrites(ui: &mut Ui, desk: &mut Desk, inspection: &Inspection) {
    const MOST_STEPS: usize = 12;
    let rewrites = inspection.space().rewrites();
    if rewrites.len() == 0 {
        return;
    }
    let removed: usize = inspection
        .space()
        .rewrites()
        .map(|rewrite| rewrite.discarded.len())
        .sum();
    let (steps, removed) = (
        label::count(rewrites.len(), "symbolic step"),
        label::count(removed, "propagator"),
    );
    let shown = if rewrites.len() > MOST_STEPS {
        "the latest"
    } else {
        "latest first"
    };
    widgets::section(
        ui,
        &format!("{steps} up to here, {removed} discarded: {shown}"),
    );
    for rewrite in rewrites.rev().take(MOST_STEPS) {
        ui.label(format!("Found {}", rewrite.rule));
        let kept = rewrite
            .premises
            .iter()
            .filter(|id| !rewrite.discarded.contains(id));
        let parts = kept
            .map(|id| (id, "premise"))
            .chain(rewrite.discarded.iter().map(|id| (id, "discarded")))
            .chain(rewrite.posted.iter().map(|id| (id, "added")));
        for (&id, part) in parts.take(MOST_ROWS) {
            let item = Item::Propagator(id);
            let response = widgets::row(ui, &desk.case.label(item), part, desk.is_selected(item));
            desk.bind(ui, &response, item);
        }
    }
}

fn decisions(ui: &mut Ui, desk: &mut Desk, inspection: &Inspection) {
    let (model, steps) = (&*desk.case.model, &inspection.steps);
    if let Some(bound) = steps.last().and_then(|step| step.1.bound) {
        widgets::section(ui, "To beat the best solution before it");
        let response = widgets::row(ui, &bound.describe(model), "bound", false);
        desk.bind(ui, &response, Item::Variable(bound.var));
    }
    if steps.len() > 1 {
        widgets::section(
            ui,
            if steps.len() > MOST_ROWS + 1 {
                "The latest decisions, latest first"
            } else {
                "Decisions, latest first"
            },
        );
    }
    for (depth, &(node, step)) in steps.iter().enumerate().rev().take(MOST_ROWS) {
        if let Some(decision) = step.decision
            && widgets::row(
                ui,
                &decision.describe(model),
                &format!("depth {depth}"),
                false,
            )
            .clicked()
        {
            desk.send(TreeCommand::Select(node));
        }
    }
}
