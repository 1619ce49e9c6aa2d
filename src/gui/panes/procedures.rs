//! The tree of procedures, expanded on demand (thesis 15.4.2).

use std::collections::BTreeSet;

use egui::{Align, FontId, ScrollArea, Sense, Ui};
use rustc_hash::FxHashSet;

use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::CODE;
use crate::gui::widgets::{self, ROW_HEIGHT};
use crate::session::{Case, Outline};
use crate::source::{Origin, Sources};

const INDENT: f32 = 16.0;

#[derive(Default)]
pub struct ProceduresPane {
    expanded: BTreeSet<Origin>,
    /// The rows and their depths, until something is expanded or collapsed.
    rows: Option<Vec<(Origin, usize)>>,
    leaves_out_sub_procedures: bool,
}

/// The procedures that `origin` calls. What only gathers one thing is passed through.
fn callees(sources: &Sources, outline: &Outline, origin: Origin) -> impl Iterator<Item = Origin> {
    let posting = move |origin| {
        sources
            .children(origin)
            .filter(move |&child| outline.posts(child) > 0)
    };
    let mut stack: Vec<Origin> = Vec::new();
    let mut children: Vec<Origin> = posting(origin).collect();
    if origin == Origin::ROOT {
        children.sort_by_key(|&item| sources.frame(item).span());
    }
    let mut children = children.into_iter();
    std::iter::from_fn(move || {
        loop {
            let child = stack.pop().or_else(|| children.next())?;
            let is_wrapper = label::is_wrapper(sources, child);
            if !is_wrapper || origin == Origin::ROOT || posting(child).next().is_none() {
                return Some(child);
            }
            let start = stack.len();
            stack.extend(posting(child));
            stack[start..].reverse();
        }
    })
}

/// The members of the conflict, and the procedures that they lie in.
fn blamed(case: &Case) -> FxHashSet<Origin> {
    let mut blamed = FxHashSet::default();
    for &member in case.conflicts.blame.iter().flat_map(|blame| &blame.origins) {
        // The way up ends where it meets an earlier one.
        for origin in case.model.sources.ancestors(member) {
            if !blamed.insert(origin) {
                break;
            }
        }
    }
    blamed
}

impl ProceduresPane {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let (case, sources) = (cx.case, &cx.case.model.sources);
        let Some(outline) = case.outline() else {
            return widgets::waiting(ui, "Counting…");
        };
        let rows = self
            .rows
            .take()
            .unwrap_or_else(|| self.list(sources, outline));
        if rows.is_empty() {
            return widgets::empty(
                ui,
                "No procedures",
                "This model does not say where its constraints came from.",
                |_| {},
            );
        }
        widgets::toolbar(ui, |ui| {
            ui.weak("Select");
            ui.selectable_value(
                &mut self.leaves_out_sub_procedures,
                false,
                "with sub-procedures",
            );
            ui.selectable_value(&mut self.leaves_out_sub_procedures, true, "without");
        });
        let blamed = blamed(case);
        let mut toggled = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().auto_shrink(false);
        area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
            for &(origin, depth) in &rows[range] {
                if self.row(ui, cx, outline, (origin, depth), blamed.contains(&origin)) {
                    toggled = Some(origin);
                }
            }
        });
        match toggled {
            Some(origin) if self.expanded.remove(&origin) => {}
            Some(origin) => drop(self.expanded.insert(origin)),
            None => self.rows = Some(rows),
        }
    }

    /// Shows one procedure, and says whether its arrow was clicked.
    fn row(
        &self,
        ui: &mut Ui,
        cx: &mut PaneContext,
        outline: &Outline,
        (origin, depth): (Origin, usize),
        is_blamed: bool,
    ) -> bool {
        let (palette, sources) = (cx.palette, &cx.case.model.sources);
        let item = if self.leaves_out_sub_procedures {
            Item::OwnPosts(origin)
        } else {
            Item::Procedure(origin)
        };
        let (rect, response) = widgets::blank_row(ui, cx.is_selected(item));
        let title = label::procedure(sources, origin);
        let left = rect.left() + depth as f32 * INDENT;
        let mut is_toggled = false;
        if (sources.children(origin)).any(|child| outline.posts(child) > 0) {
            let arrow = rect.with_min_x(left).with_max_x(left + INDENT);
            let handle = ui.interact(arrow, response.id.with("arrow"), Sense::CLICK);
            widgets::name(&handle, || format!("Expand {title}"));
            let is_expanded = self.expanded.contains(&origin);
            let sign = if is_expanded { "▾" } else { "▸" };
            widgets::fitted(ui.painter(), arrow, Align::Center, sign, CODE, palette.weak);
            is_toggled = handle.clicked();
        }
        let mut remark = label::count(outline.posts(origin), "propagator");
        remark.extend(label::short_place(sources, origin).map(|place| format!(" · {place}")));
        let (room, font) = (rect.with_min_x(rect.center().x), FontId::proportional(12.5));
        let taken = widgets::fitted(ui.painter(), room, Align::Max, &remark, font, palette.weak);
        let room = rect
            .with_min_x(left + INDENT + 2.0)
            .with_max_x(rect.right() - taken - 8.0);
        let colour = if is_blamed {
            palette.conflict.line
        } else {
            palette.text
        };
        widgets::fitted(ui.painter(), room, Align::Min, &title, CODE, colour);
        widgets::name(&response, || format!("Procedure {title}"));
        cx.bind(ui, &response, item);
        is_toggled
    }

    fn list(&self, sources: &Sources, outline: &Outline) -> Vec<(Origin, usize)> {
        let (mut rows, mut stack) = (Vec::new(), vec![callees(sources, outline, Origin::ROOT)]);
        while let Some(level) = stack.last_mut() {
            match level.next() {
                Some(origin) => {
                    rows.push((origin, stack.len() - 1));
                    stack.extend(
                        self.expanded
                            .contains(&origin)
                            .then(|| callees(sources, outline, origin)),
                    );
                }
                None => drop(stack.pop()),
            }
        }
        rows
    }
}
