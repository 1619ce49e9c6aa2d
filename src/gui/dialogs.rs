//! What is shown over or above the panes: questions and errors.

use std::path::Path;

use egui::text_edit::TextEditState;
use egui::{Align2, Context, FontId, Id, Key, LayerId, Modal, Order, RichText, ScrollArea, Ui};

use super::actions::Action;
use super::file_prompt::FilePrompt;
use super::help;
use super::pane_context::Request;
use super::theme::Palette;
use crate::engine::Var;
use crate::session::{Breakpoint, Command, Session};
use crate::source::Diagnostic;

const ANSWER: &str = "answer";

/// A question, with the answer typed so far.
pub(super) enum Dialog {
    Help,
    NameBox(String),
    LostValue(Var, String),
    /// For a system that has no file dialog.
    Path(String, FilePrompt),
}

impl Dialog {
    /// Shows it, and says whether it stays open.
    pub fn show(&mut self, context: &Context, requests: &mut Vec<Request>) -> bool {
        let modal = Modal::new(Id::new("dialog"))
            .frame(egui::Frame::popup(&context.global_style()).inner_margin(16));
        let shown = modal.show(context, |ui| {
            requests.extend(match self {
                Self::Help => return help::show(ui),
                Self::NameBox(name) => ask(ui, "Name of the box", name, |_, name| {
                    (!name.is_empty()).then(|| Command::MakeBox(name.into()).into())
                }),
                Self::LostValue(var, text) => {
                    ask(ui, "Pause when it loses this integer", text, |_, text| {
                        let breakpoint = Breakpoint::Loses(*var, text.parse().ok()?);
                        Some(Command::ToggleBreakpoint(breakpoint).into())
                    })
                }
                Self::Path(text, prompt) => ask(ui, prompt.title(), text, |ui, text| {
                    let paths = prompt.read(text);
                    ui.weak(match &paths {
                        Ok(paths) => prompt.remark(paths),
                        Err(refusal) => refusal,
                    });
                    Some(Request::Chosen(prompt.purpose.clone(), paths.ok()?))
                }),
            })
        });
        let stays_open = !shown.should_close();
        if !stays_open {
            // The next answer starts with the cursor at its end, and with nothing to undo.
            TextEditState::default().store(context, Id::new(ANSWER));
        }
        stays_open
    }
}

/// A question with one line for its answer. It can be confirmed once `read`, which may add a remark
/// below that line, makes sense of it.
fn ask(
    ui: &mut Ui,
    question: &str,
    text: &mut String,
    read: impl Fn(&mut Ui, &str) -> Option<Request>,
) -> Option<Request> {
    ui.set_width(520.0);
    let label = ui.label(question);
    let field = egui::TextEdit::singleline(text)
        .id(Id::new(ANSWER))
        .desired_width(f32::INFINITY)
        .margin(6);
    ui.add(field).labelled_by(label.id).request_focus();
    let answer = read(ui, text.trim());
    let buttons = ui.horizontal(|ui| {
        (
            ui.add_enabled(answer.is_some(), egui::Button::new("OK"))
                .clicked(),
            ui.button("Cancel").clicked(),
        )
    });
    let (is_confirmed, is_cancelled) = buttons.inner;
    let answer = answer.filter(|_| is_confirmed || ui.input(|input| input.key_pressed(Key::Enter)));
    if answer.is_some() || is_cancelled {
        ui.close();
    }
    answer
}

pub fn error(ui: &mut Ui, error: &Diagnostic, session: &Session, requests: &mut Vec<Request>) {
    ScrollArea::both()
        .max_height((ui.ctx().content_rect().height() / 4.0).min(220.0))
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.add(
                egui::Label::new(RichText::new(error.render(false).trim_end()).monospace())
                    .selectable(true),
            );
        });
    ui.horizontal(|ui| {
        let is_missing = || !crate::minizinc::locate::program().is_some_and(|it| it.is_file());
        if error.message.contains("`minizinc`")
            && is_missing()
            && ui.button("Find MiniZinc…").clicked()
        {
            requests.push(Request::FindCompiler);
        }
        if session.input.is_some() {
            Action::Reload.button(ui, "Reload", true, requests);
        }
        let place = error.place.as_deref();
        if let Some(place) = place.filter(|place| Path::new(&place.file).is_file())
            && ui.button("Open in editor").clicked()
        {
            requests.push(Request::Edit((&place.file).into(), place.start));
        }
        if ui.button("Dismiss").clicked() {
            requests.push(Command::DismissError.into());
        }
        if place.is_some() && session.case.is_some() {
            ui.weak("The panes below still show the last model that opened.");
        }
    });
}

/// Covers the window while files are held over it.
pub fn drop_target(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let (palette, rect) = (Palette::of(ui), ui.ctx().content_rect());
        let painter = ui
            .ctx()
            .layer_painter(LayerId::new(Order::Foreground, Id::new("drop")));
        painter.rect_filled(rect, 0, palette.surface.gamma_multiply(0.9));
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            "Drop a model with its data, or data for this model",
            FontId::proportional(20.0),
            palette.text,
        );
    }
}
