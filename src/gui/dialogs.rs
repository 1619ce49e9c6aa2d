//! What is shown over or above the panes: questions, the help sheet, errors.

use std::path::Path;

use egui::text_edit::TextEditState;
use egui::{
    Align, Align2, Context, FontId, Grid, Id, Key, LayerId, Layout, Modal, Order, RichText,
    ScrollArea, Ui,
};

use super::actions::{Action, GROUPS};
use super::desk::Request;
use super::errand::Errand;
use super::theme::Palette;
use super::{TITLE, widgets};
use crate::engine::Var;
use crate::session::{Breakpoint, Command, Figure, Session};
use crate::source::Diagnostic;

const ANSWER: &str = "answer";

/// A question, with the answer typed so far.
pub(super) enum Dialog {
    Help,
    NameBox(String),
    LostValue(Var, String),
    /// For a system that has no file dialog.
    Path(String, Errand),
}

impl Dialog {
    /// Shows it, and says whether it stays open.
    pub fn show(&mut self, context: &Context, requests: &mut Vec<Request>) -> bool {
        let modal = Modal::new(Id::new("dialog"))
            .frame(egui::Frame::popup(&context.global_style()).inner_margin(16));
        let shown = modal.show(context, |ui| {
            requests.extend(match self {
                Self::Help => return help(ui),
                Self::NameBox(name) => ask(ui, "Name of the box", name, |_, name| {
                    (!name.is_empty()).then(|| Command::MakeBox(name.into()).into())
                }),
                Self::LostValue(var, text) => {
                    ask(ui, "Pause when it loses this integer", text, |_, text| {
                        let breakpoint = Breakpoint::Loses(*var, text.parse().ok()?);
                        Some(Command::ToggleBreakpoint(breakpoint).into())
                    })
                }
                Self::Path(text, errand) => ask(ui, errand.title(), text, |ui, text| {
                    let paths = errand.read(text);
                    ui.weak(match &paths {
                        Ok(paths) => errand.remark(paths),
                        Err(refusal) => refusal,
                    });
                    Some(Request::Chosen(errand.purpose.clone(), paths.ok()?))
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

const FIGURES: [Figure; 10] = [
    Figure::Choice,
    Figure::Failed,
    Figure::Solution,
    Figure::Best,
    Figure::Unexplored,
    Figure::Skipped,
    Figure::FailedSubtree,
    Figure::SolvedSubtree,
    Figure::OpenSubtree,
    Figure::AbandonedSubtree,
];

const POINTER: [(&str, &str); 6] = [
    ("Click", "Select, in every pane"),
    ("Ctrl+click", "Add to the selection"),
    ("Double click", "Expand, or open its view"),
    ("Right click", "Menu of a node, edge or line"),
    ("Drag", "Pan; move a node or a tab"),
    ("Wheel", "Zoom"),
];

fn help(ui: &mut Ui) {
    let palette = Palette::of(ui);
    ui.set_width(820.0_f32.min(ui.ctx().content_rect().width() - 60.0));
    ui.horizontal(|ui| {
        ui.heading(format!("{TITLE} {}", env!("CARGO_PKG_VERSION")));
        if ui
            .with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.button("Close").clicked()
            })
            .inner
        {
            ui.close();
        }
    });
    let table = |ui: &mut Ui, title: &str, rows: Vec<(RichText, &str)>| {
        widgets::section(ui, title);
        Grid::new(title)
            .min_col_width(24.0)
            .min_row_height(16.0)
            .show(ui, |ui| {
                for (key, meaning) in rows {
                    ui.label(key.monospace());
                    ui.label(meaning);
                    ui.end_row();
                }
            });
    };
    let key = |text: &str| RichText::new(format!("{text:8}")).color(palette.selection.line);
    let keys = |ui: &mut Ui, titles: &[&str]| {
        for (title, entries) in GROUPS.iter().filter(|group| titles.contains(&group.0)) {
            let rows = entries
                .iter()
                .filter(|entry| entry.shortcut.is_some())
                .map(|entry| (key(&entry.keys(ui.ctx())), entry.label))
                .collect();
            table(ui, title, rows);
        }
    };
    let height = ui.ctx().content_rect().height() - 120.0;
    ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .show(ui, |ui| {
            ui.columns_const(|[first, second, third]| {
                keys(first, &["File", "Search", "Node"]);
                keys(second, &["Tree", "Graph"]);
                table(
                    second,
                    "Pointer",
                    POINTER
                        .map(|(gesture, meaning)| (key(gesture), meaning))
                        .into(),
                );
                widgets::section(third, "In the search tree");
                third.spacing_mut().interact_size.y = 16.0;
                for figure in FIGURES {
                    third.horizontal(|ui| {
                        widgets::figure(ui, figure);
                        ui.add_space(10.0);
                        ui.label(figure.describe());
                    });
                }
                let shapes = [
                    ("▭", palette.propagator.line, "Propagator"),
                    ("○", palette.variable.line, "Variable (an ellipse)"),
                    ("◇", palette.weak, "Event"),
                    ("●", palette.procedure.line, "Procedure, array or box"),
                    ("■", palette.failure.line, "Failed, or left with no value"),
                    ("■", palette.conflict.line, "Part of the conflict"),
                    ("□", palette.edge, "Entailed or fixed"),
                    ("◆", palette.text, "Marked (on its corner)"),
                    ("▬", palette.heat, "Cost, once profiled"),
                ];
                table(
                    third,
                    "In the graphs",
                    shapes
                        .map(|(shape, colour, meaning)| {
                            (RichText::new(shape).color(colour), meaning)
                        })
                        .into(),
                );
            });
        });
}

pub fn error(ui: &mut Ui, error: &Diagnostic, session: &Session, requests: &mut Vec<Request>) {
    ScrollArea::both()
        .max_height(220.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.add(
                egui::Label::new(RichText::new(error.render(false).trim_end()).monospace())
                    .selectable(true),
            );
        });
    ui.horizontal(|ui| {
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
