//! The smallest sets of constraints to drop, or the least changes of numbers.

use egui::{RichText, Ui};

use super::{members, numbers};
use crate::explain::{Repair, Report, Wanted};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Advise, Amend, Ask, Command};

/// Repairs are asked for so many at a time.
const BATCH: usize = 5;
const MOST_SHOWN: usize = 100;

#[derive(Default)]
pub struct RepairsPane {
    has_asked: bool,
    shows_numbers: bool,
    /// The names of the numbers that may change, as they are typed.
    varied: String,
}

impl RepairsPane {
    /// The first time that it is shown for a model with no solution, it starts to look.
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        widgets::toolbar(ui, |ui| {
            ui.selectable_value(&mut self.shows_numbers, false, "Drop constraints");
            if ui
                .selectable_value(&mut self.shows_numbers, true, "Change numbers")
                .clicked()
                && !cx.case.advice.numbers.was_asked()
            {
                cx.send(Ask::Advise(Advise::Numbers(Vec::new())));
            }
            ui.separator();
            match self.shows_numbers {
                true => numbers::controls(ui, cx, &mut self.varied),
                false => members::terms(ui, cx),
            }
        });
        let (case, conflicts) = (cx.case, &cx.case.conflicts);
        let is_solved = case
            .picture()
            .is_some_and(|it| it.summary.statistics.solutions > 0);
        let was_asked = match self.shows_numbers {
            true => case.advice.numbers.was_asked(),
            false => {
                conflicts.repairs.is_some()
                    || conflicts.is_repairing()
                    || conflicts.terms.node.is_some()
            }
        };
        if is_solved && !was_asked {
            return nothing_to_repair(ui, cx);
        }
        if self.shows_numbers {
            return numbers::show(ui, cx);
        }
        self.has_asked |= conflicts.repairs.is_some() || conflicts.is_repairing();
        if !self.has_asked && cx.is_refuted() && !cx.case.avoids_compiler {
            self.has_asked = true;
            cx.send(Ask::Repairs(Wanted::Count(BATCH)));
        }
        answer(ui, cx);
    }
}

/// If that is thanks to a repair which is being tried, this offers the way back.
fn nothing_to_repair(ui: &mut Ui, cx: &mut PaneContext) {
    let (off, tried) = (&cx.case.switches.off, cx.case.amendments());
    let detail = match off.is_empty() && tried.is_empty() {
        true => "The model has a solution.",
        false => "With the change that you are trying, there is a solution.",
    };
    widgets::empty(ui, "Nothing to repair", detail, |ui| {
        if !off.is_empty() {
            cx.button(ui, "Take it back", Ask::Switch(off.clone(), true));
        } else if let Some(kept) = tried.len().checked_sub(1) {
            cx.button(ui, "Take it back", Command::Amend(Amend::Undo(kept)));
        }
    });
}

fn answer(ui: &mut Ui, cx: &mut PaneContext) {
    let conflicts = &cx.case.conflicts;
    match &conflicts.repairs {
        Some(Ok(report)) => widgets::page(ui, |ui| list(ui, cx, report)),
        _ if conflicts.is_repairing() => {
            widgets::waiting(ui, "Looking for the fewest constraints to drop…")
        }
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, cx, error)),
        None => widgets::empty(
            ui,
            "No repair is known",
            "A repair is a set of constraints without which there is a solution.",
            |ui| {
                cx.button(ui, "Look for repairs", Ask::Repairs(Wanted::Count(BATCH)));
            },
        ),
    }
}

fn list(ui: &mut Ui, cx: &mut PaneContext, report: &Report) {
    ui.horizontal_wrapped(|ui| {
        ui.label(report.repairs_summary());
        if cx.case.conflicts.is_repairing() {
            widgets::spinner(ui);
        } else if !report.exhausted && report.repairs.len() < MOST_SHOWN {
            cx.button(
                ui,
                "More repairs",
                Ask::Repairs(Wanted::Count(report.repairs.len() + BATCH)),
            );
        }
    });
    if let Some(error) = &cx.case.switches.error {
        members::error(ui, cx, error);
    }
    members::notes(ui, &report.notes);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (at, repair) in report.repairs.iter().enumerate() {
        ui.add_space(8.0);
        ui.push_id(at, |ui| entry(ui, cx, repair));
    }
    members::kept(ui, cx);
}

fn entry(ui: &mut Ui, cx: &mut PaneContext, repair: &Repair) {
    ui.horizontal(|ui| {
        ui.label(
            RichText::new(widgets::capital(&repair.headline())).color(cx.palette.solution.line),
        );
        if repair.members.iter().all(|member| member.level().is_some()) {
            cx.button(ui, "Try it", Ask::Switch(repair.members.clone(), false))
                .on_hover_text("Switch these off, and explore again");
        }
    });
    members::list(ui, cx, &repair.members);
    if !repair.solution.is_empty() {
        ui.collapsing("The solution that this allows", |ui| match &repair.output {
            Some(text) => members::text(ui, text),
            None => members::solution(ui, &repair.solution),
        });
    }
}
