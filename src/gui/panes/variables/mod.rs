//! The variables of the selected node, as a table or as the grid of one array.

mod bar;
mod grid;

use egui::{Align, ComboBox, ScrollArea, Ui};

use crate::engine::{Names, Var};
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::{CHARACTER, CODE};
use crate::gui::widgets::{self, ROW_HEIGHT};
use crate::model::Model;
use crate::search::NodeKind;
use crate::session::{Case, Command, Inspection, Rows, VariableQuery};

const ROWS: [(Rows, &str, &str); 4] = [
    (
        Rows::Named,
        "Named",
        "The variables that the model declares",
    ),
    (
        Rows::Changed,
        "Changed",
        "Those that differ from the parent, or from the compared node",
    ),
    (Rows::Open, "Open", "Those that are not fixed"),
    (Rows::All, "All", "Also those that stand for subexpressions"),
];

#[derive(Default)]
pub struct VariablesPane {
    /// The array that is shown as a grid, if any, once that has been settled.
    array: Option<Option<usize>>,
    /// The user has made that choice.
    is_chosen: bool,
}

/// A model that is mostly one matrix opens on that.
fn main_matrix(model: &Model) -> Option<usize> {
    let (index, largest) = model
        .catalog
        .arrays()
        .iter()
        .enumerate()
        .rev()
        .max_by_key(|(_, array)| array.elements.len())?;
    (largest.axes.len() > 1).then_some(index)
}

/// The matrix that has most of the conflict's variables.
fn most_lit(case: &Case) -> Option<usize> {
    let (catalog, mut counts) = (
        &case.model.catalog,
        std::collections::BTreeMap::<&str, usize>::new(),
    );
    for (array, _) in case
        .conflicts
        .cells
        .iter()
        .take(2000)
        .filter_map(|&it| catalog.place(it))
        .filter(|it| it.0.axes.len() > 1)
    {
        *counts.entry(&array.name).or_default() += 1;
    }
    let (name, _) = counts.into_iter().max_by_key(|it| it.1)?;
    catalog.arrays().iter().position(|it| it.name == name)
}

impl VariablesPane {
    /// The pane for `model`, a changed version of `before`. It shows the table or the same array.
    pub fn carried_over(self, before: &Model, model: &Model) -> Self {
        let namesake = |index: usize| {
            let name = &before.catalog.arrays()[index].name;
            let mut arrays = model.catalog.arrays().iter();
            arrays.position(|array| array.name == *name && !array.axes.is_empty())
        };
        Self {
            array: self.array.map(|shown| shown.and_then(namesake)),
            is_chosen: self.is_chosen,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let (case, arrays) = (cx.case, cx.case.model.catalog.arrays());
        let Some(inspection) = case.inspection() else {
            return widgets::waiting(ui, "Recomputing the node…");
        };
        let array = self.array.get_or_insert_with(|| main_matrix(&case.model));
        if !self.is_chosen
            && let Some(lit) = most_lit(case)
        {
            *array = Some(lit);
        }
        let before = *array;
        let mut query = case.notes.variables.clone();
        widgets::toolbar(ui, |ui| {
            widgets::search_field(ui, &mut query.text, "Find a variable", 100.0);
            ui.spacing_mut().item_spacing.x = 2.0;
            for (rows, text, hint) in ROWS {
                if ui
                    .selectable_label(array.is_none() && query.rows == rows, text)
                    .on_hover_text(hint)
                    .clicked()
                {
                    (query.rows, *array) = (rows, None);
                }
            }
            let grids = || {
                arrays
                    .iter()
                    .enumerate()
                    .filter(|(_, array)| !array.axes.is_empty() && !array.elements.is_empty())
            };
            if grids().next().is_some() {
                let chosen = array.map_or_else(
                    || "Grid".into(),
                    |index| label::shorten(&arrays[index].name, 12),
                );
                ComboBox::from_id_salt("grid")
                    .width(70.0)
                    .selected_text(chosen)
                    .show_ui(ui, |ui| {
                        grids().for_each(|(index, grid)| {
                            drop(ui.selectable_value(array, Some(index), &grid.name))
                        });
                    });
            }
        });
        if query != case.notes.variables {
            *array = None;
            cx.send(Command::SetVariableQuery(query));
        }
        notices(ui, cx, inspection, array);
        self.is_chosen |= *array != before;
        match *array {
            Some(index) => grid::show(ui, cx, inspection, &arrays[index]),
            None => table(ui, cx, inspection),
        }
    }
}

fn notices(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection, array: &mut Option<usize>) {
    let case = cx.case;
    if let Some(compared) = case.notes.compared {
        widgets::toolbar(ui, |ui| {
            let name = case
                .picture()
                .and_then(|picture| picture.names.get(&compared))
                .map_or("", String::as_str);
            let text = if compared == inspection.node {
                "Select another node to compare with this one".into()
            } else {
                format!("Compared with {name}")
            };
            ui.colored_label(cx.palette.conflict.line, text);
            cx.button(ui, "Stop comparing", Command::ToggleComparison);
        });
    }
    if inspection.kind == NodeKind::Solution && !inspection.open.is_empty() {
        widgets::toolbar(ui, |ui| {
            ui.colored_label(
                cx.palette.conflict.line,
                format!(
                    "This solution leaves {} open",
                    label::count(inspection.open.len(), "variable")
                ),
            );
            if cx
                .button(
                    ui,
                    "List them",
                    Command::SetVariableQuery(VariableQuery {
                        text: String::new(),
                        rows: Rows::Open,
                    }),
                )
                .clicked()
            {
                *array = None;
            }
        });
    }
}

/// The colour of a domain's text: red if it failed, amber if a solution leaves it open, blue if it changed.
fn ink(cx: &PaneContext, inspection: &Inspection, var: Var) -> egui::Color32 {
    let (palette, space) = (cx.palette, inspection.space());
    match () {
        () if space
            .failure()
            .is_some_and(|failure| failure.emptied == Some(var)) =>
        {
            palette.failure.line
        }
        () if inspection.kind == NodeKind::Solution && !space.is_determined(var) => {
            palette.conflict.line
        }
        () if inspection.has_changed(var) => palette.selection.line,
        () if space.is_determined(var) => palette.text,
        () => palette.weak,
    }
}

fn tooltip(ui: &mut Ui, cx: &PaneContext, inspection: &Inspection, name: &str, var: Var) {
    let domain = |space| label::shorten(&cx.case.model.describe_domain(space, var), 300);
    ui.monospace(label::shorten(name, 300));
    ui.monospace(domain(inspection.space()));
    if inspection.has_changed(var) {
        let other = match () {
            () if cx.case.notes.compared.is_some() => "At the compared node",
            () if inspection.path.is_empty() => "As declared",
            () => "At the parent",
        };
        ui.weak(format!("{other}: {}", domain(&inspection.reference)));
    }
    if cx.case.loaded.unconfined.contains(&var) {
        ui.weak("It has no bounds of its own, and was given artificial ones.");
    }
}

fn table(ui: &mut Ui, cx: &mut PaneContext, inspection: &Inspection) {
    let (model, rows, palette) = (&*cx.case.model, cx.case.variable_rows(), cx.palette);
    if rows.is_empty() {
        let query = &cx.case.notes.variables;
        let text = match query.rows {
            _ if !query.text.is_empty() => "No variable matches",
            Rows::Changed => "No named variable has changed",
            Rows::Open => "Every variable is fixed",
            Rows::Named | Rows::All => "There are no variables",
        };
        return widgets::empty(ui, text, "", |_| {});
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical()
        .auto_shrink(false)
        .show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
            let name = |&(var, place): &(Var, Option<(usize, usize)>)| {
                (
                    var,
                    place.map_or_else(
                        || model.variable(var),
                        |(array, position)| model.catalog.arrays()[array].element_name(position),
                    ),
                )
            };
            let rows: Vec<(Var, String)> = rows[range]
                .iter()
                .filter(|row| Item::Variable(row.0).exists_in(inspection.space()))
                .map(name)
                .collect();
            let longest = rows
                .iter()
                .map(|row| row.1.chars().count())
                .max()
                .unwrap_or(0)
                .next_multiple_of(4);
            for (var, name) in rows {
                let item = Item::Variable(inspection.space().representative(var));
                let (rect, response) = widgets::blank_row(ui, cx.is_selected(item));
                let rect = rect.shrink2(egui::vec2(4.0, 0.0));
                let (names, rest) = rect.split_left_right_at_x(
                    rect.left() + (longest as f32 * CHARACTER + 10.0).min(rect.width() * 0.48),
                );
                let (bars, values) =
                    rest.split_left_right_at_x(rest.left() + (rest.width() * 0.36).min(160.0));
                widgets::fitted(
                    ui.painter(),
                    names.with_max_x(names.right() - 6.0),
                    Align::Min,
                    &name,
                    CODE,
                    if cx.case.conflicts.cells.contains(&var) {
                        palette.conflict.line
                    } else {
                        palette.text
                    },
                );
                bar::paint(
                    ui.painter(),
                    bars.shrink2(egui::vec2(0.0, 6.0)),
                    cx,
                    inspection,
                    var,
                );
                let domain = model.describe_domain(inspection.space(), var);
                let taken = widgets::fitted(
                    ui.painter(),
                    values.with_min_x(values.left() + 10.0),
                    Align::Min,
                    &domain,
                    CODE,
                    ink(cx, inspection, var),
                );
                let before = values.with_min_x(values.left() + taken + 20.0);
                if before.width() > 50.0 && inspection.has_changed(var) {
                    let word = if cx.case.notes.compared.is_some() {
                        "there"
                    } else {
                        "was"
                    };
                    widgets::fitted(
                        ui.painter(),
                        before,
                        Align::Min,
                        &format!(
                            "{word} {}",
                            model.describe_domain(&inspection.reference, var)
                        ),
                        egui::FontId::monospace(11.0),
                        palette.weak,
                    );
                }
                widgets::name(&response, || format!("{name}: {domain}"));
                cx.bind(ui, &response, item);
                response.on_hover_ui(|ui| tooltip(ui, cx, inspection, &name, var));
            }
        });
}
