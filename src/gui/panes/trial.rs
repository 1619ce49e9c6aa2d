//! What the model makes of the user's own values.

use egui::{Align, FontId, RichText, Sense, TextEdit, Ui, WidgetInfo, WidgetType, vec2};

use super::{conflicts, members};
use crate::explain::{Judgement, Member, Verdict, Violation};
use crate::graph::label;
use crate::gui::pane_context::{PaneContext, Request};
use crate::gui::theme::CHARACTER;
use crate::gui::widgets::{self, ROW_HEIGHT};
use crate::minizinc::Input;
use crate::session::{Advise, Ask, TreeCommand, Values};

const HINT: &str = "x = [1, _, 3]; y[2] = Red;\nor JSON, or the path of a file";
/// A node that lies deeper than this is named by its depth.
const LONGEST_PATH: usize = 8;
/// The text of this many violations is wrapped. That of later ones is cut off.
const MOST_WRAPPED: usize = 50;

#[derive(Default)]
pub struct TrialPane {
    /// What the user has typed, once the pane has been shown.
    typed: Option<String>,
}

impl TrialPane {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let trial = &cx.case.trial;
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
                    cx.send(Ask::Judge(if is_path {
                        Values::File(typed.trim().into())
                    } else {
                        Values::Typed(typed.clone())
                    }));
                }
                cx.button(ui, "Check a file…", Request::ChooseSolution);
                if trial.judgement.is_running() {
                    widgets::spinner(ui);
                }
            });
            match &trial.judgement.latest {
                Some(Ok(judgement)) => verdict(ui, cx, judgement),
                Some(Err(error)) => members::error(ui, cx, error),
                None => drop(ui.weak(
                    "Give values for some or all variables, to see which constraints reject them.",
                )),
            }
        });
    }
}

fn verdict(ui: &mut Ui, cx: &mut PaneContext, judgement: &Judgement) {
    let tone = if judgement.verdict == Verdict::Satisfiable {
        cx.palette.solution
    } else {
        cx.palette.conflict
    };
    let mut summary = judgement.summary();
    if let Some(location) = judgement
        .location
        .as_ref()
        .filter(|at| at.path.len() > LONGEST_PATH)
    {
        // The button below goes there, and its path can be copied from the tree.
        let depth = format!("depth {}", label::number(location.path.len()));
        summary = summary.replace(&format!("node {}", location.path_text()), &depth);
    }
    ui.label(RichText::new(summary).color(tone.line));
    members::notes(ui, &judgement.notes);
    if let (Verdict::Satisfiable, Some(values)) = (judgement.verdict, &cx.case.trial.values) {
        super::question(
            ui,
            cx,
            "Why is it allowed?",
            Advise::AllowanceOf(values.clone()),
        );
    }
    if let Some(location) = &judgement.location {
        let tree = cx.case.exploration.tree.try_read();
        match tree.map(|tree| tree.follow(tree.roots()[0], &location.path)) {
            Some(Some(node)) => drop(cx.button(ui, "Go to that node", TreeCommand::Select(node))),
            Some(None) => drop(ui.weak("The tree has not been explored that far.")),
            // Search is writing to the tree.
            None => drop(ui.add_enabled(false, egui::Button::new("Go to that node"))),
        }
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    violations(ui, cx, &judgement.violations);
    if let Some(conflict) = &judgement.conflict {
        widgets::section(ui, &widgets::capital(&conflict.headline()));
        members::list(ui, cx, &conflict.members);
        conflicts::declarations(ui, cx, conflict);
    }
    if !judgement.is_full {
        members::solution(ui, &judgement.solution);
    }
}

fn violations(ui: &mut Ui, cx: &mut PaneContext, violations: &[Violation]) {
    let (first, rest) = violations.split_at(violations.len().min(MOST_WRAPPED));
    let columns = (((ui.available_width() - 48.0) / CHARACTER) as usize).max(12);
    for violation in first {
        let filled = label::wrap(&violation.filled, columns, 6);
        let values = label::wrap(&violation.values_text(), columns, 3);
        widgets::rows(ui, 1 + filled.len() + values.len(), |ui, at| {
            violation_row(ui, cx, &violation.member, [&filled, &values], at)
        });
    }
    widgets::rows(ui, 3 * rest.len(), |ui, at| {
        let violation = &rest[at / 3];
        let (filled, values) = ([violation.filled.clone()], [violation.values_text()]);
        violation_row(ui, cx, &violation.member, [&filled, &values], at % 3)
    });
}

/// A violation has a row for its place, then its text with the values filled in, then those values.
fn violation_row(
    ui: &mut Ui,
    cx: &mut PaneContext,
    member: &Member,
    [filled, values]: [&[String]; 2],
    index: usize,
) {
    match index.checked_sub(1) {
        None => {
            let (rect, _) =
                ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
            let (text, font) = (members::remark(cx, member), FontId::proportional(12.5));
            let room = rect.translate(vec2(0.0, 3.0));
            widgets::fitted(ui.painter(), room, Align::Min, &text, font, cx.palette.weak);
        }
        Some(line) if line < filled.len() => members::row(ui, cx, member, &filled[line], ""),
        Some(line) => widgets::sub_row(ui, &values[line - filled.len()], cx.palette.weak),
    }
}
