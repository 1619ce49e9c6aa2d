//! What search found at the selected node, and how it got there.

use egui::{RichText, Ui};

use crate::engine::{Culprit, Names};
use crate::graph::{Filter, Item, Liveness, View, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::search::NodeKind;
use crate::session::{Command, Inspection, TreeCommand};

/// Warnings and symbolic steps are cut off after this many rows, and output after this many lines.
const MOST_ROWS: usize = 60;
const MOST_LINES: usize = 400;
/// Output with no longer line than this may be a table or a picture, so it is not wrapped.
const WIDEST_TABLE: usize = 240;

const UNEXPLORED: &str =
    "Search has not been here yet. The domains are shown without this node's propagation.";
const SKIPPED: &str = "Search skipped this node: it restarted or jumped back over it, or the node could only repeat a solution.";

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let Some(inspection) = cx.case.inspection() else {
        return widgets::waiting(ui, "Recomputing the node…");
    };
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        if let Some(account) = &inspection.account {
            super::account::caveats(ui, cx, account);
            super::account::nogood(ui, cx, account);
        }
        match inspection.kind {
            NodeKind::Solution if !inspection.is_solution() => unreplayed(ui, cx, inspection),
            NodeKind::Failed => failure(ui, cx, inspection),
            NodeKind::Solution => solution(ui, cx, inspection),
            NodeKind::Choice => choice(ui, cx, inspection),
            NodeKind::Unexplored => drop(ui.label(UNEXPLORED)),
            NodeKind::Skipped => drop(ui.label(SKIPPED)),
        }
        (inspection.account.iter()).for_each(|it| super::account::domains(ui, cx, it));
        rewrites(ui, cx, inspection);
        decisions(ui, cx, inspection);
        let loaded = &cx.case.loaded;
        if !loaded.traces().is_empty() {
            widgets::section(ui, "Traced while compiling");
            let text: String = loaded.traces().iter().map(|it| &*it.text).collect();
            output(ui, cx, &text);
        }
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
                    .color(cx.palette.conflict.line),
            );
        }
    });
}

fn item_row(ui: &mut Ui, cx: &mut PaneContext, item: Item) {
    let case = cx.case;
    let remark = match item {
        Item::Variable(var) => case.model.describe_domain(case.space(), var),
        _ => case
            .span(item)
            .map(|span| case.label(Item::Line(span.file, span.start.line)))
            .unwrap_or_default(),
    };
    let response = widgets::row(ui, &case.label(item), &remark, cx.is_selected(item));
    cx.bind(ui, &response, item);
}

/// `3 variables open and 1 propagator alive`
fn unfinished(inspection: &Inspection) -> String {
    let open = label::count(inspection.open.len(), "variable");
    let alive = label::count(inspection.alive.len(), "propagator");
    format!("{open} open and {alive} alive")
}

fn choice(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
    if inspection.space().failure().is_some() {
        failure(ui, cx, inspection);
    } else {
        ui.label(format!(
            "Propagation ends here with {}.",
            unfinished(inspection)
        ));
    }
    widgets::section(ui, "Search branches");
    widgets::rows(ui, inspection.branches.len(), |ui, alternative| {
        let (child, step) = inspection.branches[alternative];
        let text = inspection.branch_text(&cx.case.model, (child, step));
        let remark = format!("alternative {alternative}");
        if widgets::row(ui, &text, &remark, false).clicked() {
            cx.send(TreeCommand::Select(child));
        }
    });
}

fn failure(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
    let Some(failure) = inspection.space().failure() else {
        return;
    };
    let title = match failure.culprit {
        Culprit::Propagator(_) if inspection.account.is_some() => {
            "In the replay, this propagator failed".into()
        }
        Culprit::Propagator(_) => "This propagator failed".into(),
        Culprit::Decision(decision) => format!(
            "{} contradicts the domains",
            decision.describe(&*cx.case.model)
        ),
        Culprit::Outside => "A domain was narrowed to nothing".into(),
    };
    ui.label(
        RichText::new(title)
            .color(cx.palette.failure.line)
            .size(15.0),
    );
    if let Some(id) = failure.propagator() {
        item_row(ui, cx, Item::Propagator(id));
    }
    if let Some(var) = failure.emptied {
        widgets::section(ui, "It would have left this variable with no value");
        item_row(ui, cx, Item::Variable(var));
    }
}

/// Another search's solution, which our replay does not come to.
fn unreplayed(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
    let (model, account) = (&cx.case.model, inspection.account.as_ref());
    let objective = (model.problem.goal.objective()).zip(account.and_then(|it| it.objective));
    let title =
        objective.map(|(var, value)| format!(" with objective {}", model.value(var, value)));
    let title = RichText::new(format!("Solution{}", title.unwrap_or_default()));
    ui.label(title.color(cx.palette.solution.line).size(15.0));
    failure(ui, cx, inspection);
}

fn solution(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
    let (case, goal) = (cx.case, cx.case.model.problem.goal);
    let objective = goal.objective().zip(goal.value_in(inspection.space()));
    let title = objective.map_or_else(
        || "Solution".into(),
        |(var, value)| format!("Solution with objective {}", case.model.value(var, value)),
    );
    ui.label(
        RichText::new(title)
            .color(cx.palette.solution.line)
            .size(15.0),
    );
    ui.horizontal_wrapped(|ui| super::solution_answer::questions(ui, cx));
    let is_unfinished = !inspection.open.is_empty() || !inspection.alive.is_empty();
    if is_unfinished && inspection.account.is_none() {
        ui.horizontal_wrapped(|ui| {
            let left = unfinished(inspection);
            let warning = format!("It leaves {left}. A constraint may be missing or too weak.");
            ui.colored_label(cx.palette.conflict.line, warning);
            let filter = Filter {
                liveness: Some(Liveness::Alive),
                ..Filter::default()
            };
            let show = Command::Show(View::Variables, Some(filter));
            cx.button(ui, "Show what is open", show);
        });
    }
    match case.output() {
        Some(Ok(printout)) => {
            if let Some(verdict) = &printout.verdict {
                widgets::section(ui, "The solution checker says");
                output(ui, cx, verdict);
                widgets::section(ui, "Output");
            }
            output(ui, cx, &printout.text);
            if !printout.traces.is_empty() {
                widgets::section(ui, "Traced by the output");
                output(ui, cx, &printout.traces);
            }
        }
        Some(Err(error)) => drop(ui.label(RichText::new(error.render(false)).monospace().weak())),
        None => widgets::spinner(ui),
    }
    list(ui, cx, "Left open", &inspection.open, Item::Variable);
    list(ui, cx, "Still alive", &inspection.alive, Item::Propagator);
}

fn list<T: Copy>(
    ui: &mut Ui,
    cx: &mut PaneContext,
    title: &str,
    entries: &[T],
    item: fn(T) -> Item,
) {
    if !entries.is_empty() {
        widgets::section(ui, title);
    }
    widgets::rows(ui, entries.len(), |ui, at| {
        item_row(ui, cx, item(entries[at]))
    });
}

/// Text that the model has printed.
fn output(ui: &mut Ui, cx: &PaneContext, text: &str) {
    let text = &*without_colours(text);
    let lines = text.lines().take(MOST_LINES);
    let shown: Vec<&str> = lines
        .map(|line| &line[..line.floor_char_boundary(2000)])
        .collect();
    let is_cut = !text.lines().eq(shown.iter().copied());
    let is_table = shown
        .iter()
        .all(|line| line.chars().count() <= WIDEST_TABLE);
    let label = egui::Label::new(RichText::new(shown.join("\n").trim_end()).monospace());
    let frame = egui::Frame::NONE
        .fill(cx.palette.raised)
        .corner_radius(4)
        .inner_margin(8)
        .outer_margin(egui::Margin::symmetric(0, 4));
    frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        if is_table {
            egui::ScrollArea::horizontal()
                .id_salt(ui.next_auto_id())
                .show(ui, |ui| ui.add(label.selectable(true).extend()));
        } else {
            ui.add(label.selectable(true));
        }
        if is_cut && ui.button("This is the beginning. Copy all of it").clicked() {
            ui.ctx().copy_text(text.into());
        }
    });
}

/// `text` without the escape sequences that colour it on a terminal.
fn without_colours(text: &str) -> std::borrow::Cow<'_, str> {
    let Some((first, rest)) = text.split_once("\x1b[") else {
        return text.into();
    };
    let pieces = rest.split("\x1b[").map(|it| {
        it.split_once(|last: char| last.is_ascii_alphabetic())
            .map_or("", |it| it.1)
    });
    [first].into_iter().chain(pieces).collect::<String>().into()
}

/// What passes and hooks did on the way here, with the propagators that each step concerns.
fn rewrites(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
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
            let response = widgets::row(ui, &cx.case.label(item), part, cx.is_selected(item));
            cx.bind(ui, &response, item);
        }
    }
}

fn decisions(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
    let (model, steps) = (&*cx.case.model, &inspection.steps);
    if let Some(bound) = steps.last().and_then(|step| step.1.bound) {
        widgets::section(ui, "To beat the best solution before it");
        let response = widgets::row(ui, &bound.describe(model), "bound", false);
        cx.bind(ui, &response, Item::Variable(bound.var));
    }
    // The first step leads to the root, and decides nothing.
    if steps.len() > 1 {
        widgets::section(ui, "Decisions, latest first");
    }
    widgets::rows(ui, steps.len().saturating_sub(1), |ui, at| {
        let depth = steps.len() - 1 - at;
        let (node, step) = steps[depth];
        let text = inspection.branch_text(model, (node, step));
        let left_out = if step.decision.is_none() {
            "left out, "
        } else {
            ""
        };
        let remark = format!("{left_out}depth {depth}");
        if widgets::row(ui, &text, &remark, false).clicked() {
            cx.send(TreeCommand::Select(node));
        }
    });
}
