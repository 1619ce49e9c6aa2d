//! The smallest sets of constraints to drop, or the least changes of numbers.

use egui::{RichText, Ui};

use super::{members, numbers};
use crate::explain::{Repair, Report, Wanted};
use crate::gui::desk::Desk;
use crate::gui::widgets;
use crate::session::{Advise, Ask};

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
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        widgets::toolbar(ui, |ui| {
            ui.selectable_value(&mut self.shows_numbers, false, "Drop constraints");
            if ui
                .selectable_value(&mut self.shows_numbers, true, "Change numbers")
                .clicked()
                && !desk.case.advice.numbers.was_asked()
            {
                desk.send(Ask::Advise(Advise::Numbers(Vec::new())));
            }
            ui.separator();
            match self.shows_numbers {
                true => numbers::controls(ui, desk, &mut self.varied),
                false => members::terms(ui, desk),
            }
        });
        if self.shows_numbers {
            return numbers::show(ui, desk);
        }
        let conflicts = &desk.case.conflicts;
        self.has_asked |= conflicts.repairs.is_some() || conflicts.is_repairing();
        if !self.has_asked && desk.is_refuted() && !desk.case.spares_compiler {
            self.has_asked = true;
            desk.send(Ask::Repairs(Wanted::Count(BATCH)));
        }
        answer(ui, desk);
    }
}

fn answer(ui: &mut Ui, desk: &mut Desk) {
    let conflicts = &desk.case.conflicts;
    match &conflicts.repairs {
        Some(Ok(report)) => widgets::page(ui, |ui| list(ui, desk, report)),
        _ if conflicts.is_repairing() => {
            widgets::waiting(ui, "Looking for the fewest constraints to drop…")
        }
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, desk, error)),
        None => widgets::empty(
            ui,
            "No repair is known",
            "A repair is a set of constraints without which there is a solution.",
            |ui| {
                desk.button(ui, "Look for repairs", Ask::Repairs(Wanted::Count(BATCH)));
            },
        ),
    }
}

fn list(ui: &mut Ui, desk: &mut Desk, report: &Report) {
    ui.horizontal_wrapped(|ui| {
        ui.label(report.repairs_summary());
        if desk.case.conflicts.is_repairing() {
            widgets::spinner(ui);
        } else if !report.exhausted && report.repairs.len() < MOST_SHOWN {
            desk.button(
                ui,
                "More repairs",
                Ask::Repairs(Wanted::Count(report.repairs.len() + BATCH)),
            );
        }
    });
    members::notes(ui, &report.notes);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (at, repair) in report.repairs.iter().enumerate() {
        ui.add_space(8.0);
        ui.push_id(at, |ui| entry(ui, desk, repair));
    }
    members::kept(ui, desk);
}

fn entry(ui: &mut Ui, desk: &mut Desk, repair: &Repair) {
    ui.horizontal(|ui| {
        ui.label(
            RichText::new(widgets::capital(&repair.headline())).color(desk.palette.solution.line),
        );
        if repair.members.iter().all(|member| member.level().is_some()) {
            desk.button(ui, "Try it", Ask::Switch(repair.members.clone(), false))
                .on_hover_text("Switch these off, and explore again");
        }
    });
    members::list(ui, desk, &repair.members);
    if !repair.solution.is_empty() {
        ui.collapsing("The solution that this allows", |ui| match &repair.output {
            Some(text) => members::text(ui, text),
            None => members::solution(ui, &repair.solution),
        });
    }
}
