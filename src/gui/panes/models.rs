//! Other models to open: files, recent ones and the built-in examples.

use egui::Ui;

use crate::examples;
use crate::gui::actions::Action;
use crate::gui::desk::Request;
use crate::gui::{files, widgets};
use crate::minizinc::Input;
use crate::session::Command;

pub fn show(ui: &mut Ui, present: Option<&str>, recent: &[Input], requests: &mut Vec<Request>) {
    widgets::page(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            Action::Open.button(ui, "Open…", true, requests);
            ui.weak("or drop a model and its data here");
        });
        ui.spacing_mut().item_spacing.y = 1.0;
        widgets::section(ui, "Examples");
        for example in examples::ALL {
            let is_open =
                present.and_then(|name| name.strip_prefix("example:")) == Some(example.name);
            if widgets::row(ui, example.name, example.summary, is_open)
                .on_hover_text(example.summary)
                .clicked()
            {
                requests.push(Command::Open(files::example(example)).into());
            }
        }
        if !recent.is_empty() {
            widgets::section(ui, "Recent");
        }
        for input in recent {
            let folder = input
                .model()
                .and_then(|path| path.parent())
                .map(|folder| folder.display().to_string());
            if widgets::row(
                ui,
                &files::describe(input),
                &folder.unwrap_or_default(),
                false,
            )
            .clicked()
            {
                requests.push(Command::Open(input.clone()).into());
            }
        }
    });
}
