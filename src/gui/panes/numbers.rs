//! The least changes of numbers that give a solution, or a better one.

use egui::{RichText, Ui};

use super::members;
use crate::advice::{NumberRepair, NumberRepairs};
use crate::gui::desk::Desk;
use crate::gui::widgets;
use crate::session::{Advise, Amend, Ask, Command};
use crate::source::Sources;

/// The field for the names of the numbers that may change.
pub fn controls(ui: &mut Ui, desk: &mut Desk, names: &mut String) {
    if desk.case.project().is_none() {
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
        desk.send(Ask::Advise(Advise::Numbers(
            names.map(Into::into).collect(),
        )));
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let reply = &desk.case.advice.numbers;
    match &reply.latest {
        Some(Ok(found)) => widgets::page(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(found.summary());
                if reply.is_running() {
                    widgets::spinner(ui);
                }
            });
            members::notes(ui, &found.notes);
            list(ui, desk, found, &desk.case.model.sources, |it| {
                it.caveat().into()
            });
        }),
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, desk, error)),
        None if reply.is_running() => widgets::waiting(ui, "Looking for numbers to change…"),
        None => widgets::empty(
            ui,
            "No change is known",
            "A parameter, a literal or a bound may need to change by only a little.",
            |ui| {
                desk.button(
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
    desk: &mut Desk,
    found: &NumberRepairs,
    sources: &Sources,
    remark: impl Fn(&NumberRepair) -> String,
) {
    ui.spacing_mut().item_spacing.y = 1.0;
    for (at, repair) in found.repairs.iter().enumerate() {
        ui.add_space(6.0);
        ui.push_id(at, |ui| {
            ui.horizontal_wrapped(|ui| heading(ui, desk, repair, sources, &remark(repair)));
            ui.collapsing("The solution that this allows", |ui| {
                members::text(ui, &repair.solution.text())
            });
        });
    }
}

fn heading(ui: &mut Ui, desk: &mut Desk, repair: &NumberRepair, sources: &Sources, remark: &str) {
    for change in &repair.changes {
        let text = format!("{} {} → {}", change.name, change.old, change.new);
        ui.label(
            RichText::new(text)
                .monospace()
                .color(desk.palette.solution.line),
        );
        if let Some(span) = change.span.and_then(|it| desk.own_span(sources, it))
            && ui.link(members::place(desk, span)).clicked()
        {
            desk.send(Command::ShowSpan(span));
        }
    }
    ui.weak(remark);
    if let Some(diff) = &repair.diff {
        desk.button(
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
