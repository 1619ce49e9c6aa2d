//! The lines above the panes that tell of reloading, of saved sessions and of recovered work.

use egui::{RichText, Ui};

use super::actions::Action;
use super::pane_context::Request;
use super::theme::Palette;
use super::widgets;
use crate::graph::label::{count, file_name};
use crate::minizinc::Input;
use crate::session::{Command, FOREIGN_TREE, Recoverable, Session};

fn has_foreign_tree(session: &Session) -> bool {
    session.case.iter().any(|case| case.exploration.is_foreign)
}

/// What is wrong with the record of another solver's run.
fn remarks(session: &Session) -> &[String] {
    let picture = session.case.as_ref().and_then(|case| case.picture());
    picture.map_or(&[], |it| &it.summary.remarks)
}

pub fn are_any(session: &Session) -> bool {
    !remarks(session).is_empty()
        || !session.news().is_empty()
        || has_foreign_tree(session)
        || !session.saving.recoverable().is_empty()
}

fn sentence(text: &str) -> String {
    widgets::capital(text) + "."
}

fn age(copy: &Recoverable) -> String {
    match copy.saved.elapsed().unwrap_or_default().as_secs() / 60 {
        0 => "a moment".into(),
        minutes @ 1..120 => count(minutes, "minute"),
        minutes @ 120..2880 => count(minutes / 60, "hour"),
        minutes => count(minutes / 1440, "day"),
    }
}

pub fn show(ui: &mut Ui, session: &Session, requests: &mut Vec<Request>) {
    let palette = Palette::of(ui);
    if let Some(copy) = session.saving.recoverable().first() {
        ui.horizontal_wrapped(|ui| {
            let (name, age) = (&copy.name, age(copy));
            ui.label(format!("Unsaved work on {name} was kept {age} ago."));
            if ui.button("Recover it").clicked() {
                requests.push(Command::Open(Input::new([&copy.path])).into());
            }
            if ui.button("Discard it").clicked() {
                requests.push(Command::DeleteRecoverable(copy.path.clone()).into());
            }
        });
    }
    if has_foreign_tree(session) {
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new(sentence(FOREIGN_TREE)).color(palette.conflict.line));
            if ui.button("Start a new tree").clicked() {
                requests.push(Action::Reset.into());
            }
        });
    }
    for remark in remarks(session) {
        ui.label(RichText::new(sentence(remark)).color(palette.conflict.line));
    }
    let news = session.news();
    if !news.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for line in news {
                ui.label(sentence(&line));
            }
            if ui.button("OK").clicked() {
                requests.push(Command::DismissNews.into());
            }
        });
    }
}

/// Whether the session is saved, for the top bar.
pub fn saved_state(session: &Session) -> Option<String> {
    let saving = &session.saving;
    let file = saving.file.as_ref().map(|path| path.to_string_lossy());
    Some(match file.as_deref().map(file_name) {
        _ if saving.is_writing() => "Saving…".into(),
        Some(name) if saving.is_unsaved() => format!("Changed since {name}"),
        name => format!("Saved in {}", name?),
    })
}
