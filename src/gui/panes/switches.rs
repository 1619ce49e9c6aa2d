//! The model's items, each with a switch, and the changes to its source that are tried out.

use egui::{RichText, ScrollArea, Ui};

use super::members;
use crate::explain::{Level, Member};
use crate::graph::label;
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Amend, Ask, Command};

#[derive(Default)]
pub struct SwitchesPane {
    condition: String,
}

impl SwitchesPane {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        if cx.case.project().is_some() {
            widgets::toolbar(ui, |ui| self.amendments(ui, cx));
        }
        switches(ui, cx);
    }

    fn amendments(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        ui.label("What if");
        let is_entered = widgets::entry(ui, &mut self.condition, "x[3] > x[4]", "Condition");
        if (ui.button("Add").clicked() || is_entered) && !self.condition.trim().is_empty() {
            cx.send(Command::Amend(Amend::Condition(self.condition.clone())));
        }
        for (at, it) in cx.case.amendments().iter().enumerate() {
            let text = RichText::new(format!("{} ×", label::shorten(&it.title, 60))).monospace();
            cx.button(ui, text, Command::Amend(Amend::Undo(at)))
                .on_hover_text("Take this back, and any change after it");
        }
    }
}

fn switches(ui: &mut Ui, cx: &mut PaneContext) {
    let switches = &cx.case.switches;
    widgets::toolbar(ui, |ui| {
        if switches.off.is_empty() {
            ui.weak("Untick an item to explore without it. Instances and propagators have that in their menus.");
        } else {
            cx.button(ui, "Switch all on", Ask::Switch(switches.off.clone(), true));
        }
        if switches.is_running() {
            widgets::spinner(ui);
        }
        switches
            .error
            .iter()
            .for_each(|error| members::error(ui, cx, error));
    });
    let parts: Vec<_> = switches
        .off
        .iter()
        .filter(|member| member.level() != Some(Level::Item))
        .collect();
    let items = switches.items();
    egui::Frame::NONE
        .inner_margin(egui::Margin::symmetric(10, 0))
        .show(ui, |ui| {
            let height = ui.spacing().interact_size.y;
            ScrollArea::vertical().auto_shrink(false).show_rows(
                ui,
                height,
                parts.len() + items.len(),
                |ui, rows| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                    rows.for_each(|at| {
                        switch(
                            ui,
                            cx,
                            parts
                                .get(at)
                                .copied()
                                .unwrap_or_else(|| &items[at - parts.len()]),
                        )
                    });
                },
            );
        });
}

fn switch(ui: &mut Ui, cx: &mut PaneContext, member: &Member) {
    let name = member
        .name
        .clone()
        .filter(|_| member.level() == Some(Level::Item));
    let what = name.unwrap_or_else(|| {
        label::shorten(
            members::title(cx, member).trim_start_matches("constraint "),
            200,
        )
    });
    let line = member
        .span
        .map(|span| format!("{}: ", span.start.line))
        .unwrap_or_default();
    let mut is_on = !cx.case.switches.is_off(member);
    if ui
        .checkbox(&mut is_on, RichText::new(line + &what).monospace())
        .changed()
    {
        cx.send(Ask::Switch(vec![member.clone()], is_on));
    }
}
