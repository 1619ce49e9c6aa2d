//! The row above the graph: history, the choice of view, and the filter.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{PopupCloseBehavior, Ui};

use crate::graph::{Filter, Liveness, View, label};
use crate::gui::actions::Action;
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Case, Command};

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let case = cx.case;
    let present = &case.notes.history.present;
    let mut filter = present.filter.clone();
    widgets::toolbar(ui, |ui| {
        Action::Back.button(ui, "←", case.notes.history.can_go_back(), cx.requests);
        Action::Forward.button(ui, "→", case.notes.history.can_go_forward(), cx.requests);
        for (view, action) in [
            (View::Propagators, Action::PropagatorGraph),
            (View::Variables, Action::VariableGraph),
        ] {
            if ui
                .selectable_label(present.view == view, action.entry().label)
                .on_hover_text(action.entry().hint)
                .clicked()
            {
                cx.send(action);
            }
        }
        Action::FitGraph.button(ui, "Fit", true, cx.requests);
        match present.view {
            View::Propagator(_) => drop(ui.weak("One propagator, and what wakes it")),
            View::Variable(_) => drop(ui.weak("One variable, and what it wakes")),
            _ => {
                let stays_open =
                    MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
                MenuButton::new("Filter ▾")
                    .config(stays_open)
                    .ui(ui, |ui| conditions(ui, case, &mut filter));
                widgets::search_field(ui, &mut filter.text, "Filter by text", 96.0);
                chips(ui, case, &mut filter);
            }
        }
    });
    if filter != present.filter {
        cx.send(Command::SetFilter(filter));
    }
}

pub fn background_menu(ui: &mut Ui, cx: &mut PaneContext) {
    for action in [
        Action::PropagatorGraph,
        Action::VariableGraph,
        Action::Back,
        Action::Forward,
        Action::MakeBox,
        Action::FitGraph,
        Action::ResetGraph,
        Action::ExportGraph,
    ] {
        action.menu_item(ui, action.effect_on(cx.case).is_some(), cx.requests);
    }
}

/// One of several values, or with a second click none.
fn choice<T: PartialEq>(ui: &mut Ui, chosen: &mut Option<T>, value: T, text: &str) {
    let is_chosen = chosen.as_ref() == Some(&value);
    if ui.selectable_label(is_chosen, text).clicked() {
        *chosen = (!is_chosen).then_some(value);
    }
}

fn conditions(ui: &mut Ui, case: &Case, filter: &mut Filter) {
    ui.set_width(300.0);
    ui.spacing_mut().button_padding.x = 6.0;
    let mut group = |title: &str, contents: &mut dyn FnMut(&mut Ui)| {
        widgets::section(ui, title);
        ui.horizontal_wrapped(contents);
    };
    group("State", &mut |ui| {
        choice(ui, &mut filter.liveness, Liveness::Alive, "alive or open");
        choice(
            ui,
            &mut filter.liveness,
            Liveness::Finished,
            "entailed or fixed",
        );
        if case.conflicts.blame.is_some() {
            ui.toggle_value(&mut filter.conflict_only, "in the conflict");
        }
    });
    if let Some(outline) = case.outline() {
        group("Kind of propagator", &mut |ui| {
            outline
                .kinds
                .iter()
                .for_each(|&kind| choice(ui, &mut filter.kind, kind.into(), kind))
        });
        group("Type of variable", &mut |ui| {
            outline
                .variable_types
                .iter()
                .for_each(|&name| choice(ui, &mut filter.variable_type, name.into(), name))
        });
    }
    let selection = &case.notes.selection;
    group("Distance from the selection", &mut |ui| {
        if selection.is_empty() {
            ui.weak("Select a node, a procedure or a source line first.");
            return;
        }
        let is_within = filter.within == *selection;
        if ui
            .selectable_label(is_within, "only the selection")
            .clicked()
        {
            filter.within = if is_within {
                Vec::new()
            } else {
                selection.clone()
            };
        }
        (1..=4).for_each(|distance| {
            choice(
                ui,
                &mut filter.near,
                (selection.clone(), distance),
                &distance.to_string(),
            )
        });
    });
}

/// Each condition that is in force, with a way to drop it.
fn chips(ui: &mut Ui, case: &Case, filter: &mut Filter) {
    let mut is_dropped = |text: &str| {
        ui.add(
            egui::Button::new(format!("{text} ×"))
                .selected(true)
                .corner_radius(10),
        )
        .on_hover_text("Drop this condition")
        .clicked()
    };
    let name = |items: &[_]| match items {
        [item] => label::shorten(&case.label(*item), 22),
        _ => label::count(items.len(), "item"),
    };
    if filter.conflict_only && case.conflicts.blame.is_some() && is_dropped("conflict") {
        filter.conflict_only = false;
    }
    filter.liveness.take_if(|liveness| {
        is_dropped(if *liveness == Liveness::Alive {
            "alive or open"
        } else {
            "entailed or fixed"
        })
    });
    filter.kind.take_if(|kind| is_dropped(kind));
    filter.variable_type.take_if(|name| is_dropped(name));
    filter.near.take_if(|(centre, distance)| {
        is_dropped(&format!("within {distance} of {}", name(centre)))
    });
    if !filter.within.is_empty() && is_dropped(&name(&filter.within)) {
        filter.within.clear();
    }
}
