//! Faults in a model that has solutions.

use egui::{RichText, Ui};

use super::members;
use crate::advice::{Finding, Severity};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Advise, Ask, Command};

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let reply = &cx.case.advice.lint;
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
                ui.push_id(at, |ui| finding(ui, cx, it));
            }
        }),
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, cx, error)),
        None if reply.is_running() => widgets::waiting(ui, "Looking for faults…"),
        None => widgets::empty(ui, "No conflict", "The model has a solution.", |ui| {
            cx.button(ui, "Look for other faults", Ask::Advise(Advise::Lint))
                .on_hover_text(HINT);
        }),
    }
}

pub const HINT: &str =
    "Redundant constraints that cut off solutions, items that restrict nothing, and more";

fn finding(ui: &mut Ui, cx: &mut PaneContext, finding: &Finding) {
    let colour = match finding.severity {
        Severity::Fault => cx.palette.conflict.line,
        _ => cx.palette.weak,
    };
    let text = format!(
        "{}: {}",
        widgets::capital(finding.severity.word()),
        finding.message
    );
    ui.label(RichText::new(text).color(colour));
    for &span in &finding.spans {
        let text = cx.case.model.sources.text(span).unwrap_or_default();
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        if widgets::row(ui, &text, &members::place(cx, span), false).clicked() {
            cx.send(Command::ShowSpan(span));
        }
    }
    if let Some(witness) = &finding.witness {
        ui.collapsing("The solution that is lost", |ui| {
            members::text(ui, &witness.text())
        });
    }
}
