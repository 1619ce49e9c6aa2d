//! The least changes of numbers that give a solution, or a better one.

use egui::collapsing_header::CollapsingState;
use egui::{RichText, Ui};

use super::members;
use crate::advice::{NumberChange, NumberRepair, NumberRepairs};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Advise, Amend, Ask, Command};
use crate::source::Sources;

/// The field for the names of the numbers that may change.
pub fn controls(ui: &mut Ui, cx: &mut PaneContext, names: &mut String) {
    if cx.case.project().is_none() {
        return;
    }
    ui.label("Vary");
    if widgets::entry(ui, names, "any one number", "Numbers to vary")
        | ui.button("Look")
            .on_hover_text(
                "Name parameters or variables, with ; between those that change together",
            )
            .clicked()
    {
        let names = names.split(';').map(str::trim).filter(|it| !it.is_empty());
        cx.send(Ask::Advise(Advise::Numbers(
            names.map(Into::into).collect(),
        )));
    }
}

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let reply = &cx.case.advice.numbers;
    match &reply.latest {
        Some(Ok(found)) => widgets::page(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(found.summary());
                if reply.is_running() {
                    widgets::spinner(ui);
                }
            });
            members::notes(ui, &found.notes);
            list(ui, cx, found, &cx.case.model.sources, |it| {
                it.caveat().into()
            });
        }),
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, cx, error)),
        None if reply.is_running() => widgets::waiting(ui, "Looking for numbers to change…"),
        None => widgets::empty(
            ui,
            "No change is known",
            "A parameter, a literal or a bound may need to change by only a little.",
            |ui| {
                cx.button(
                    ui,
                    "Look for numbers to change",
                    Ask::Advise(Advise::Numbers(Vec::new())),
                );
            },
        ),
    }
}

/// Their places are in `sources`.
pub fn list(
    ui: &mut Ui,
    cx: &mut PaneContext,
    found: &NumberRepairs,
    sources: &Sources,
    remark: impl Fn(&NumberRepair) -> String,
) {
    ui.spacing_mut().item_spacing.y = 1.0;
    for (at, repair) in found.repairs.iter().enumerate() {
        ui.add_space(6.0);
        ui.push_id(at, |ui| {
            for (position, change) in repair.changes.iter().enumerate() {
                let remark = (position == 0).then(|| remark(repair));
                change_row(ui, cx, change, sources, remark);
            }
            CollapsingState::load_with_default_open(ui.ctx(), ui.id(), false)
                .show_header(ui, |ui| {
                    ui.weak("The solution that this allows");
                    buttons(ui, cx, repair);
                })
                .body(|ui| members::text(ui, &repair.solution.text()));
        });
    }
}

/// A click on it shows the number in the source.
fn change_row(
    ui: &mut Ui,
    cx: &mut PaneContext,
    change: &NumberChange,
    sources: &Sources,
    remark: Option<String>,
) {
    let NumberChange { name, old, new, .. } = change;
    // A literal is named by the expression around it, in quotes.
    let text = match name.contains('`') {
        true => format!("{old} → {new} in {}", name.replace('`', "")),
        false => format!("{name} {old} → {new}"),
    };
    let span = change.span.and_then(|it| cx.own_span(sources, it));
    let remarks = remark
        .into_iter()
        .chain(span.map(|it| members::place(cx, it)));
    let remarks = Vec::from_iter(remarks.filter(|it| !it.is_empty())).join(" · ");
    let response = widgets::row(ui, &text, &remarks, false).on_hover_text(&text);
    if response.clicked() {
        cx.requests
            .extend(span.map(|it| Command::ShowSpan(it).into()));
    }
}

fn buttons(ui: &mut Ui, cx: &mut PaneContext, repair: &NumberRepair) {
    if let Some(diff) = &repair.diff {
        cx.button(
            ui,
            "Try it",
            Command::Amend(Amend::Numbers(repair.clone().into())),
        )
        .on_hover_text("Change a copy of the source, and explore again");
        if ui
            .button("Copy as a diff")
            .on_hover_text(RichText::new(diff).monospace())
            .clicked()
        {
            ui.ctx().copy_text(diff.clone());
        }
    }
}
