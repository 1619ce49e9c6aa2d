//! Faults in a model that has solutions.

use egui::{RichText, Ui};

use super::members;
use crate::advice::{Finding, Severity};
use crate::gui::desk::Desk;
use crate::gui::widgets;
use crate::session::{Advise, Ask, Command};

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let reply = &desk.case.advice.lint;
    match &reply.latest {
        Some(Ok(lint)) => widgets::page(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(format!("The model has a solution. {}", lint.summary()));
                if reply.is_running() {
                    widgets::spinner(ui);
                }
            });
            for (at, it) in lint.findings.iter().enumerate() {
                ui.add_space(6.0);
                ui.push_id(at, |ui| finding(ui, desk, it));
            }
        }),
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, desk, error)),
        None if reply.is_running() => widgets::waiting(ui, "Looking for faults…"),
        None => widgets::empty(ui, "No conflict", "The model has a solution.", |ui| {
            desk.button(ui, "Look for other faults", Ask::Advise(Advise::Lint))
                .on_hover_text(HINT);
        }),
    }
}

pub const HINT: &str =
    "Redundant constraints that cut off solutions, items that restrict nothing, and more";

fn finding(ui: &mut Ui, desk: &mut Desk, finding: &Finding) {
    let colour = match finding.severity {
        Severity::Fault => desk.palette.conflict.line,
        _ => desk.palette.weak,
    };
    let text = format!(
        "{}: {}",
        widgets::capital(finding.severity.word()),
        finding.message
    );
    ui.label(RichText::new(text).color(colour));
    for &span in &finding.spans {
        let text = desk.case.model.sources.text(span).unwrap_or_default();
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        if widgets::row(ui, &text, &members::place(desk, span), false).clicked() {
            desk.send(Command::ShowSpan(span));
        }
    }
    if let Some(witness) = &finding.witness {
        ui.collapsing("The solution that is lost", |ui| {
            members::text(ui, &witness.text())
        });
    }
}
