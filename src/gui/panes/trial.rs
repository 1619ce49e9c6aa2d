//! What the model makes of the user's own values.

use egui::{RichText, TextEdit, Ui, WidgetInfo, WidgetType};

use super::{conflicts, members};
use crate::explain::{Judgement, Verdict};
use crate::gui::desk::{Desk, Request};
use crate::gui::widgets;
use crate::minizinc::Input;
use crate::session::{Ask, TreeCommand, Values};

const HINT: &str = "x = [1, _, 3]; y[2] = Red;\nor JSON, or the path of a file";

#[derive(Default)]
pub struct TrialPane {
    /// What the user has typed, once the pane has been shown.
    typed: Option<String>,
}

impl TrialPane {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let trial = &desk.case.trial;
        let typed = self.typed.get_or_insert_with(|| match &trial.values {
            Some(Values::Typed(text)) => text.clone(),
            Some(Values::File(path)) => path.display().to_string(),
            None => String::new(),
        });
        widgets::page(ui, |ui| {
            egui::ScrollArea::vertical()
                .id_salt("typed")
                .max_height(90.0)
                .show(ui, |ui| {
                    let field = ui.add(
                        TextEdit::multiline(typed)
                            .code_editor()
                            .lock_focus(false)
                            .hint_text(HINT)
                            .desired_rows(2)
                            .desired_width(f32::INFINITY),
                    );
                    field.widget_info(|| {
                        WidgetInfo::labeled(WidgetType::TextEdit, true, "Your values")
                    });
                });
            ui.horizontal(|ui| {
                if ui
                    .add_enabled(!typed.trim().is_empty(), egui::Button::new("Check these"))
                    .clicked()
                {
                    let is_path =
                        !typed.contains(['=', '{']) && Input::new([typed.trim()]).model().is_none();
                    desk.send(Ask::Judge(if is_path {
                        Values::File(typed.trim().into())
                    } else {
                        Values::Typed(typed.clone())
                    }));
                }
                desk.button(ui, "Check a file…", Request::ChooseSolution);
                if trial.is_running() {
                    widgets::spinner(ui);
                }
            });
            match &trial.judgement {
                Some(Ok(judgement)) => verdict(ui, desk, judgement),
                Some(Err(error)) => members::error(ui, desk, error),
                None => drop(ui.weak(
                    "Give values for some or all variables, to see which constraints reject them.",
                )),
            }
        });
    }
}

fn verdict(ui: &mut Ui, desk: &mut Desk, judgement: &Judgement) {
    let tone = if judgement.verdict == Verdict::Satisfiable {
        desk.palette.solution
    } else {
        desk.palette.conflict
    };
    ui.label(RichText::new(judgement.summary()).color(tone.line));
    members::notes(ui, &judgement.notes);
    if let Some(location) = &judgement.location {
        let tree = desk.case.exploration.tree.try_read();
        match tree.map(|tree| tree.follow(tree.roots()[0], &location.path)) {
            Some(Some(node)) => drop(desk.button(ui, "Go to that node", TreeCommand::Select(node))),
            Some(None) => drop(ui.weak("The tree has not been explored that far.")),
            // Search is writing to the tree.
            None => drop(ui.add_enabled(false, egui::Button::new("Go to that node"))),
        }
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    widgets::rows(ui, 2 * judgement.violations.len(), |ui, at| {
        let violation = &judgement.violations[at / 2];
        if at % 2 == 0 {
            members::row(ui, desk, &violation.member, &violation.filled, None);
        } else {
            widgets::sub_row(ui, &violation.values_text(), desk.palette.weak);
        }
    });
    if let Some(conflict) = &judgement.conflict {
        widgets::section(ui, &widgets::capital(&conflict.headline()));
        members::list(ui, desk, &conflict.members);
        conflicts::declarations(ui, desk, conflict);
    }
    if !judgement.is_full {
        members::solution(ui, &judgement.solution);
    }
}
