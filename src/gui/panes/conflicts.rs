//! A minimal conflict, as a list.

use egui::{RichText, Ui};

use crate::explain::{Conflict, Verdict};
use crate::graph::{Item, label};
use crate::gui::desk::Desk;
use crate::gui::widgets;
use crate::session::Command;
use crate::source::Span;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let conflicts = &desk.case.conflicts;
    let has_solution = desk
        .case
        .picture()
        .is_some_and(|picture| picture.summary.statistics.solutions > 0)
        || matches!(&conflicts.report, Some(Ok(report)) if report.verdict == Verdict::Satisfiable);
    match (conflicts.shown(), &conflicts.report) {
        (Some(conflict), _) => widgets::page(ui, |ui| list(ui, desk, conflict)),
        _ if has_solution => widgets::empty(ui, "No conflict", "The model has a solution.", |_| {}),
        _ if conflicts.is_running() => {
            widgets::waiting(ui, "Looking for constraints that cannot hold together…")
        }
        (_, Some(Err(error))) => widgets::page(ui, |ui| drop(ui.monospace(error.render(false)))),
        _ => widgets::empty(
            ui,
            "No conflict is known",
            "A conflict is a set of constraints that cannot hold together.",
            |ui| {
                desk.button(ui, "Look for one", Command::FindConflict);
            },
        ),
    }
}

fn list(ui: &mut Ui, desk: &mut Desk, conflict: &Conflict) {
    let case = desk.case;
    let title = match conflict.members.len() {
        0 => "The declarations contradict each other".into(),
        1 => "This constraint cannot hold".into(),
        count => format!("These {count} constraints cannot all hold"),
    };
    ui.horizontal_wrapped(|ui| {
        ui.label(
            RichText::new(title)
                .color(desk.palette.conflict.line)
                .size(15.0),
        );
        ui.weak(if conflict.minimal {
            "Minimal: none can be left out."
        } else {
            "Not yet minimal."
        });
        if case.conflicts.is_running() {
            widgets::spinner(ui);
        }
    });
    let place = |span: Span| case.label(Item::Line(span.file, span.start.line));
    ui.spacing_mut().item_spacing.y = 1.0;
    for member in &conflict.members {
        let bindings = Some(member.bindings_text()).filter(|text| !text.is_empty());
        let text = bindings.map_or_else(
            || member.text.clone(),
            |bindings| format!("{}  {{{bindings}}}", member.text),
        );
        let remark: Vec<String> = member
            .name
            .clone()
            .into_iter()
            .chain(member.span.map(place))
            .collect();
        let items: Vec<Item> = member
            .propagators
            .iter()
            .copied()
            .map(Item::Propagator)
            .collect();
        let is_selected = items.first().is_some_and(|&item| desk.is_selected(item));
        if widgets::row(ui, &text, &remark.join(" · "), is_selected)
            .on_hover_text(label::shorten(&text, 400))
            .clicked()
        {
            desk.send(Command::Select(items));
            desk.requests
                .extend(member.span.map(|span| Command::ShowSpan(span).into()));
        }
    }
    if !conflict.declarations.is_empty() {
        widgets::section(ui, "Given these declarations");
    }
    for declaration in &conflict.declarations {
        if widgets::row(ui, &declaration.text, &place(declaration.span), false).clicked() {
            desk.send(Command::ShowSpan(declaration.span));
        }
    }
}
