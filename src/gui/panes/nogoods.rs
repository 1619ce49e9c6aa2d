//! The nogoods that saved most search, one by one or by their shapes.

use egui::Ui;

use crate::graph::Item;
use crate::graph::label::{count, number, shorten};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::profiler::Ranked;
use crate::session::{Command, Searcher, TreeCommand};

const ESTIMATE: &str =
    "Each later failure that used a nogood counts as saving the subtree that the nogood closed.";

#[derive(Default)]
pub struct NogoodsPane {
    is_one_by_one: bool,
}

impl NogoodsPane {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        if !cx.case.picture().is_some_and(|it| it.summary.has_nogoods) {
            let hint = "A learning search has one at each failure. Those that save most point to a redundant or global constraint that the model lacks.";
            return widgets::empty(ui, "This run has no nogoods", hint, |ui| {
                if !matches!(cx.case.exploration.searcher, Searcher::Learning { .. }) {
                    cx.button(
                        ui,
                        "Search with learning",
                        Command::SearchWith(Searcher::Learning { is_free: false }),
                    );
                }
            });
        }
        let Some(analysis) = super::analysis::wanted(ui, cx) else {
            return;
        };
        let nogoods = &analysis.nogoods;
        widgets::toolbar(ui, |ui| {
            ui.selectable_value(&mut self.is_one_by_one, false, "By shape");
            ui.selectable_value(&mut self.is_one_by_one, true, "One by one");
            let title = format!(
                "{}, by an estimate of the nodes saved",
                count(nogoods.count, "nogood")
            );
            ui.weak(title).on_hover_text(ESTIMATE);
        });
        widgets::page(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            let all = if self.is_one_by_one {
                &nogoods.best
            } else {
                &nogoods.shapes
            };
            for (at, ranked) in all.iter().enumerate() {
                ui.push_id(at, |ui| entry(ui, cx, ranked));
            }
        });
    }
}

fn entry(ui: &mut Ui, cx: &mut PaneContext, ranked: &Ranked) {
    let many = (ranked.nogoods > 1).then(|| count(ranked.nogoods, "nogood") + ", ");
    let remark = format!(
        "{}{}, saved {}",
        many.unwrap_or_default(),
        count(ranked.uses, "use"),
        number(ranked.saved)
    );
    let response = widgets::row(ui, &ranked.text, &remark, cx.case.notes.node == ranked.node);
    if response
        .on_hover_text(shorten(&ranked.text, 1000))
        .clicked()
    {
        cx.send(TreeCommand::Select(ranked.node));
    }
    ui.indent("constraints", |ui| {
        for behind in &ranked.constraints {
            let (item, place) = (
                Item::Procedure(behind.item),
                behind.place.as_deref().unwrap_or_default(),
            );
            let share = (ranked.nogoods > 1).then(|| format!("in {}, ", number(behind.nogoods)));
            let remark = share.unwrap_or_default() + place;
            let response = widgets::row(
                ui,
                &format!("from {}", behind.text),
                &remark,
                cx.case.notes.selection.contains(&item),
            );
            cx.bind(ui, &response, item);
        }
    });
}
