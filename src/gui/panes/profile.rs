//! What each constraint and each line costs, as a table.

use std::cmp::Reverse;
use std::sync::Arc;

use egui::{Align, Layout, RichText, Sense, Ui};
use egui_extras::{Column, TableBuilder};

use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets::{self, ROW_HEIGHT};
use crate::session::{Case, Command, Measure, Profile, ProfileRow};

const MEASURES: [(Measure, &str); 4] = [
    (Measure::Runs, "Runs"),
    (Measure::Prunings, "Prunings"),
    (Measure::Failures, "Failures"),
    (Measure::Time, "Time"),
];

#[derive(Clone, Copy, PartialEq)]
struct Order {
    is_by_line: bool,
    /// The dearest first, or with none the order of the source.
    measure: Option<Measure>,
}

pub struct ProfilePane {
    order: Order,
    sorted: Option<(Arc<Profile>, Order, Vec<ProfileRow>)>,
}

impl Default for ProfilePane {
    fn default() -> Self {
        Self {
            order: Order {
                is_by_line: false,
                measure: Some(Measure::Time),
            },
            sorted: None,
        }
    }
}

fn title(case: &Case, item: Item) -> String {
    match item {
        Item::Line(file, line) => {
            let source = case.model.sources.file(file);
            let text = source
                .line_range(line)
                .zip(source.text())
                .map_or("", |(range, text)| &text[range]);
            format!("{} {}", case.label(item), label::shorten(text, 120))
        }
        _ => case.label(item),
    }
}

impl ProfilePane {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let case = cx.case;
        let Some(profile) = &case.profiling.profile else {
            if case.profiling.is_running() {
                return widgets::waiting(ui, "Recording…");
            }
            let hint = format!(
                "Plain search runs again for up to {} seconds, and counts what each constraint does.",
                Profile::LONGEST.as_secs()
            );
            return widgets::empty(ui, "No profile yet", &hint, |ui| {
                drop(cx.button(ui, "Record a profile", Command::RecordProfile))
            });
        };
        widgets::toolbar(ui, |ui| {
            ui.selectable_value(&mut self.order.is_by_line, false, "By constraint");
            ui.selectable_value(&mut self.order.is_by_line, true, "By line");
            let mut has_heat = case.notes.heat.is_some();
            if ui
                .checkbox(&mut has_heat, "Heat")
                .on_hover_text("Show the cost in the source and in the graph")
                .changed()
            {
                cx.send(Command::SetHeat(
                    has_heat.then(|| self.order.measure.unwrap_or(Measure::Time)),
                ));
            }
            let nodes = label::count(profile.nodes, "node");
            ui.weak(if profile.is_complete {
                format!("The whole search: {nodes}")
            } else {
                format!("The first {nodes}")
            });
            ui.weak("of a separate run").on_hover_text("Plain search was run again for this. The costs are not those of the tree that is shown.");
            if case.profiling.is_running() {
                widgets::spinner(ui);
            } else {
                cx.button(ui, "Record again", Command::RecordProfile);
            }
        });
        self.sorted
            .take_if(|(known, order, _)| !Arc::ptr_eq(known, profile) || *order != self.order);
        let (_, _, rows) = self.sorted.get_or_insert_with(|| {
            let mut rows = if self.order.is_by_line {
                profile.by_line.clone()
            } else {
                profile.by_constraint.clone()
            };
            rows.sort_by_key(|row| {
                self.order
                    .measure
                    .map(|measure| Reverse(row.cost.of(measure)))
            });
            (profile.clone(), self.order, rows)
        });
        egui::Frame::NONE
            .inner_margin(egui::Margin::symmetric(8, 0))
            .show(ui, |ui| table(ui, cx, profile, rows, &mut self.order));
    }
}

fn table(
    ui: &mut Ui,
    cx: &mut PaneContext,
    profile: &Profile,
    rows: &[ProfileRow],
    order: &mut Order,
) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let table = TableBuilder::new(ui)
        .sense(Sense::CLICK)
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .cell_layout(Layout::left_to_right(Align::Center));
    let table = table
        .column(Column::remainder().clip(true))
        .columns(Column::exact(84.0), MEASURES.len());
    let right = Layout::right_to_left(Align::Center);
    let table = table.header(ROW_HEIGHT + 3.0, |mut header| {
        let first = (
            None,
            if order.is_by_line {
                "Line"
            } else {
                "Constraint"
            },
        );
        for (measure, name) in [first]
            .into_iter()
            .chain(MEASURES.map(|(measure, name)| (Some(measure), name)))
        {
            header.col(|ui| {
                let text = if order.measure == measure {
                    RichText::new(format!("{name} ▾"))
                } else {
                    RichText::new(name).weak()
                };
                let layout = if measure.is_some() {
                    right
                } else {
                    *ui.layout()
                };
                if ui
                    .with_layout(layout, |ui| {
                        ui.add(egui::Button::new(text).frame(false)).clicked()
                    })
                    .inner
                {
                    order.measure = measure;
                    cx.requests.extend(
                        measure
                            .and(cx.case.notes.heat)
                            .map(|_| Command::SetHeat(measure).into()),
                    );
                }
            });
        }
    });
    let mut responses = Vec::new();
    table.body(|body| {
        body.rows(ROW_HEIGHT, rows.len(), |mut row| {
            let ProfileRow { item, cost } = rows[row.index()];
            row.set_selected(cx.is_selected(item));
            row.col(|ui| {
                drop(ui.add(
                    egui::Label::new(RichText::new(title(cx.case, item)).monospace()).truncate(),
                ))
            });
            for (measure, _) in MEASURES {
                row.col(|ui| {
                    let (cell, share) = (
                        ui.max_rect().shrink(2.0),
                        cost.of(measure) as f32 / profile.total.of(measure).max(1) as f32,
                    );
                    ui.painter().rect_filled(
                        cell.with_min_x(cell.right() - cell.width() * share),
                        2,
                        cx.palette.heat.gamma_multiply(0.25),
                    );
                    ui.with_layout(right, |ui| {
                        ui.add_space(6.0);
                        ui.monospace(Profile::show(cost, measure))
                    });
                });
            }
            responses.push((row.response(), item));
        });
    });
    responses
        .into_iter()
        .for_each(|(response, item)| cx.bind(ui, &response, item));
}
