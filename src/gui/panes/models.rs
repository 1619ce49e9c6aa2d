//! Other models to open: files, recent ones and the built-in examples.

use egui::{Align, FontId, Response, Ui};

use crate::examples::{self, Example};
use crate::gui::actions::Action;
use crate::gui::pane_context::Request;
use crate::gui::theme::{CODE, Palette};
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
            if example_row(ui, example, is_open)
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

fn example_row(ui: &mut Ui, example: &Example, is_open: bool) -> Response {
    let ((rect, response), palette) = (widgets::blank_row(ui, is_open), Palette::of(ui));
    let taken = widgets::fitted(
        ui.painter(),
        rect,
        Align::Min,
        example.name,
        CODE,
        palette.text,
    );
    let rest = rect.with_min_x(rect.left() + taken.max(118.0) + 10.0);
    widgets::fitted(
        ui.painter(),
        rest,
        Align::Min,
        example.summary,
        FontId::proportional(12.5),
        palette.weak,
    );
    widgets::name(&response, || {
        format!("{}, {}", example.name, example.summary)
    });
    response
}
