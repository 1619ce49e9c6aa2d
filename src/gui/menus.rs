//! The menus that lead from a thing to the views of it (thesis figure 15.11).

use egui::{RichText, Ui};

use super::desk::{Desk, Request};
use super::dialogs::Dialog;
use super::dock::Pane;
use crate::engine::{Names, Var};
use crate::explain::{Effect, Level};
use crate::graph::{Edge, Filter, Item, View, label};
use crate::model::Role;
use crate::session::{Ask, Breakpoint, Command};
use crate::source::FrameKind;

/// A breakpoint is offered for at most this many values of a variable.
const MOST_VALUES: usize = 60;

/// The view that is about `item` alone.
pub fn own_view(item: Item) -> Command {
    let only = Some(Filter {
        within: vec![item],
        ..Filter::default()
    });
    match item {
        Item::Propagator(id) => Command::Show(View::Propagator(id), None),
        Item::Variable(var) => Command::Show(View::Variable(var), None),
        Item::Array(_) | Item::Introduced(_) => Command::Show(View::Variables, only),
        _ => Command::Show(View::Propagators, only),
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.label(RichText::new(label::shorten(text, 44)).monospace().weak());
    ui.separator();
}

pub fn item(ui: &mut Ui, desk: &mut Desk, item: Item) {
    let case = desk.case;
    heading(ui, &case.label(item));
    let near = |distance| {
        Some(Filter {
            near: Some((vec![item], distance)),
            ..Filter::default()
        })
    };
    let within = Some(Filter {
        within: vec![item],
        ..Filter::default()
    });
    let views = match item {
        Item::Propagator(id) => vec![
            ("Show its events and parameters", View::Propagator(id), None),
            (
                "Show the propagators next to it",
                View::Propagators,
                near(1),
            ),
            ("Show the graph of its parameters", View::Variables, near(0)),
        ],
        Item::Variable(var) => vec![
            ("Show its events and propagators", View::Variable(var), None),
            ("Show the variables next to it", View::Variables, near(1)),
            (
                "Show the graph of its propagators",
                View::Propagators,
                near(0),
            ),
        ],
        _ => vec![
            (
                "Show only its propagators",
                View::Propagators,
                within.clone(),
            ),
            ("Show only its variables", View::Variables, within),
        ],
    };
    for (text, view, filter) in views {
        desk.button(ui, text, Command::Show(view, filter));
    }
    ui.separator();
    if let Item::Procedure(origin) = item {
        desk.button(
            ui,
            "Select with sub-procedures",
            Command::Select(vec![item]),
        );
        desk.button(
            ui,
            "Select without sub-procedures",
            Command::Select(vec![Item::OwnPosts(origin)]),
        );
    }
    desk.button(
        ui,
        if case.notes.marks.contains(&item) {
            "Unmark"
        } else {
            "Mark"
        },
        Command::ToggleMark(item),
    );
    if desk
        .button(
            ui,
            "Group into a box…",
            Request::Dialog(Dialog::NameBox(String::new())),
        )
        .clicked()
        && !case.notes.selection.contains(&item)
    {
        desk.send(Command::ToggleSelected(item));
    }
    match item {
        Item::Box(index) => drop(desk.button(ui, "Dissolve the box", Command::RemoveBox(index))),
        Item::Propagator(_) | Item::Procedure(_) => {
            breakpoint(ui, desk, "Pause when it fails", Breakpoint::Fails(item))
        }
        Item::Variable(var) if item.exists_in(case.space()) => variable_breakpoints(ui, desk, var),
        _ => {}
    }
    explanations(ui, desk, item);
    if let Some(span) = case
        .span(item)
        .filter(|span| case.model.sources.file(span.file).path().is_some())
    {
        desk.button(ui, "Open in editor", Request::Edit(span));
    }
}

fn explanations(ui: &mut Ui, desk: &mut Desk, item: Item) {
    let (case, root) = (desk.case, desk.case.model.space());
    if !item.exists_in(root) {
        return;
    }
    let sources = &case.model.sources;
    let kind = item
        .origin(&case.model, root)
        .map(|origin| sources.frame(sources.item(origin)).kind());
    match item {
        Item::Variable(var) => lost_values(ui, desk, var),
        _ if matches!(
            kind,
            None | Some(FrameKind::Declaration | FrameKind::Solve | FrameKind::Root)
        ) => {}
        Item::Propagator(id) => {
            if case.model.role(id) == Role::Constraint {
                desk.button(
                    ui,
                    "Switch off this propagator",
                    Ask::SwitchOff(item, Level::Propagator),
                );
            }
            desk.button(
                ui,
                "Switch off its instance",
                Ask::SwitchOff(item, Level::Instance),
            );
            desk.button(ui, "Switch off its item", Ask::SwitchOff(item, Level::Item));
        }
        Item::Procedure(origin) => {
            let level = if sources.item(origin) == origin {
                Level::Item
            } else {
                Level::Instance
            };
            desk.button(ui, "Switch it off", Ask::SwitchOff(item, level));
        }
        _ => {}
    }
}

fn lost_values(ui: &mut Ui, desk: &mut Desk, var: Var) {
    let case = desk.case;
    let (domain, present) = (
        case.space().domain(var),
        case.space().snapshot(var).possible,
    );
    // The values of a continuous domain cannot be listed.
    if domain.position(1) - domain.position(0) < 1.0 {
        return;
    }
    let gaps = |(low, high): (i64, i64)| {
        let within = present
            .iter()
            .filter(move |range| low <= range.0 && range.1 <= high);
        let starts = [low]
            .into_iter()
            .chain(within.clone().map(|range| range.1 + 1));
        starts
            .zip(within.map(|range| range.0).chain([high + 1]))
            .flat_map(|(start, end)| start..end)
    };
    let lost: Vec<i64> = case
        .model
        .space()
        .snapshot(var)
        .possible
        .into_iter()
        .flat_map(gaps)
        .take(MOST_VALUES)
        .collect();
    if lost.is_empty() {
        return;
    }
    ui.menu_button("Why did it lose", |ui| {
        egui::ScrollArea::vertical()
            .max_height(320.0)
            .show(ui, |ui| {
                for value in lost {
                    if desk
                        .button(
                            ui,
                            case.model.value(var, value),
                            Ask::Why(Effect::Lost(var, value)),
                        )
                        .clicked()
                    {
                        desk.send(Request::Reveal(Pane::Why));
                    }
                }
            });
    });
}

fn breakpoint(ui: &mut Ui, desk: &mut Desk, text: &str, breakpoint: Breakpoint) {
    let is_set = desk.case.notes.breakpoints.contains(&breakpoint);
    if ui.add(egui::Button::new(text).selected(is_set)).clicked() {
        desk.send(Command::ToggleBreakpoint(breakpoint));
    }
}

fn variable_breakpoints(ui: &mut Ui, desk: &mut Desk, var: Var) {
    let case = desk.case;
    breakpoint(ui, desk, "Pause when it is fixed", Breakpoint::Fixed(var));
    // The values of a continuous domain cannot be listed.
    let domain = case.space().domain(var);
    if domain.position(1) - domain.position(0) < 1.0 {
        return;
    }
    ui.menu_button("Pause when it loses", |ui| {
        let declared = if Item::Variable(var).exists_in(case.model.space()) {
            case.model.space()
        } else {
            case.space()
        };
        let values = |space: &crate::engine::Space| -> Vec<i64> {
            space
                .snapshot(var)
                .possible
                .iter()
                .flat_map(|&(low, high)| low..=high)
                .take(MOST_VALUES + 1)
                .collect()
        };
        let mut offered = Some(values(declared))
            .filter(|all| all.len() <= MOST_VALUES)
            .unwrap_or_else(|| values(case.space()));
        let has_more = offered.len() > MOST_VALUES;
        offered.truncate(MOST_VALUES);
        egui::ScrollArea::vertical()
            .max_height(320.0)
            .show(ui, |ui| {
                offered.into_iter().for_each(|value| {
                    breakpoint(
                        ui,
                        desk,
                        &case.model.value(var, value),
                        Breakpoint::Loses(var, value),
                    )
                });
                if has_more {
                    desk.button(
                        ui,
                        "Another value…",
                        Request::Dialog(Dialog::LostValue(var, String::new())),
                    );
                }
            });
    });
}

/// An edge leads to each of the things that its ends share.
pub fn edge(ui: &mut Ui, desk: &mut Desk, edge: &Edge) {
    heading(ui, "Go to");
    for &shared in &edge.shared {
        let text = label::shorten(&desk.case.label(shared), 60);
        if desk
            .button(
                ui,
                RichText::new(format!("→ {text}")).monospace(),
                own_view(shared),
            )
            .clicked()
        {
            desk.send(Command::Select(vec![shared]));
        }
    }
    if edge.count > edge.shared.len() {
        ui.weak(format!(
            "and {} more; expand the ends to tell them apart",
            label::number(edge.count - edge.shared.len())
        ));
    }
}
