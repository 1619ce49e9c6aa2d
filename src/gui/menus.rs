//! The menus that lead from a thing to the views of it (thesis figure 15.11).

use std::iter::once;

use egui::{RichText, ScrollArea, Ui};

use super::dialogs::Dialog;
use super::dock::Pane;
use super::pane_context::{PaneContext, Request};
use super::panes::question;
use crate::advice::Demand;
use crate::engine::{Names, Space, Var};
use crate::explain::{Effect, Level, Member};
use crate::graph::{Edge, Filter, Item, View, label};
use crate::model::Role;
use crate::session::{Advise, Ask, Breakpoint, Command};
use crate::source::{FileId, FrameKind, Position};

/// A menu lists at most this many values of a variable.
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

pub fn item(ui: &mut Ui, cx: &mut PaneContext, item: Item) {
    let case = cx.case;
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
        cx.button(ui, text, Command::Show(view, filter));
    }
    ui.separator();
    if let Item::Procedure(origin) = item {
        cx.button(
            ui,
            "Select with sub-procedures",
            Command::Select(vec![item]),
        );
        cx.button(
            ui,
            "Select without sub-procedures",
            Command::Select(vec![Item::OwnPosts(origin)]),
        );
    }
    cx.button(
        ui,
        if case.notes.marks.contains(&item) {
            "Unmark"
        } else {
            "Mark"
        },
        Command::ToggleMark(item),
    );
    if cx
        .button(
            ui,
            "Group into a box…",
            Request::Dialog(Dialog::NameBox(String::new())),
        )
        .clicked()
        && !case.notes.selection.contains(&item)
    {
        cx.send(Command::ToggleSelected(item));
    }
    match item {
        Item::Box(index) => drop(cx.button(ui, "Dissolve the box", Command::RemoveBox(index))),
        Item::Propagator(_) | Item::Procedure(_) => {
            breakpoint(ui, cx, "Pause when it fails", Breakpoint::Fails(item))
        }
        Item::Variable(var) if item.exists_in(case.space()) => variable_breakpoints(ui, cx, var),
        _ => {}
    }
    explanations(ui, cx, item);
    match (item, case.span(item)) {
        (Item::Line(file, line), _) => {
            line_switches(ui, cx, file, line);
            editor(ui, cx, file, (line, 1).into());
        }
        (_, Some(span)) => editor(ui, cx, span.file, span.start),
        (_, None) => {}
    }
}

/// The button that opens a place in the user's editor, if its file is one on a disk.
pub fn editor(ui: &mut Ui, cx: &mut PaneContext, file: FileId, at: Position) {
    let path = cx.case.model.sources.file(file).path();
    if let Some(path) = path.filter(|_| !cx.case.is_first_example()) {
        cx.button(ui, "Open in editor", Request::Edit(path.into(), at));
    }
}

/// Switches the items that run through a line off, or whatever of them is off on again.
fn line_switches(ui: &mut Ui, cx: &mut PaneContext, file: FileId, line: u32) {
    let switches = &cx.case.switches;
    let is_here = |member: &&Member| {
        (member.item.or(member.span))
            .is_some_and(|span| span.file == file && span.touches_line(line))
    };
    let items = switches.items().iter().filter(is_here);
    let on: Vec<Member> = items.filter(|it| !switches.is_off(it)).cloned().collect();
    let off: Vec<Member> = switches.off.iter().filter(is_here).cloned().collect();
    if !on.is_empty() {
        let text = match on.len() {
            1 => "Switch off its item".into(),
            count => format!("Switch off its {count} items"),
        };
        cx.button(ui, text, Ask::Switch(on, false));
    }
    if !off.is_empty() {
        cx.button(ui, "Switch on again", Ask::Switch(off, true));
    }
}

fn explanations(ui: &mut Ui, cx: &mut PaneContext, item: Item) {
    let (case, root) = (cx.case, cx.case.model.space());
    if !item.exists_in(root) {
        return;
    }
    let sources = &case.model.sources;
    let kind = item
        .origin(&case.model, root)
        .map(|origin| sources.frame(sources.item(origin)).kind());
    match item {
        Item::Variable(var) => {
            lost_values(ui, cx, var);
            at_solution(ui, cx, var);
        }
        _ if matches!(
            kind,
            None | Some(FrameKind::Declaration | FrameKind::Solve | FrameKind::Root)
        ) => {}
        Item::Propagator(id) => {
            if case.model.role(id) == Role::Constraint {
                cx.button(
                    ui,
                    "Switch off this propagator",
                    Ask::SwitchOff(item, Level::Propagator),
                );
            }
            cx.button(
                ui,
                "Switch off its instance",
                Ask::SwitchOff(item, Level::Instance),
            );
            cx.button(ui, "Switch off its item", Ask::SwitchOff(item, Level::Item));
        }
        Item::Procedure(origin) => {
            let level = if sources.item(origin) == origin {
                Level::Item
            } else {
                Level::Instance
            };
            cx.button(ui, "Switch it off", Ask::SwitchOff(item, level));
        }
        _ => {}
    }
}

/// Whether a variable's values can be listed. Those of a real cannot.
fn is_discrete(space: &Space, var: Var) -> bool {
    let domain = space.domain(var);
    domain.position(1) - domain.position(0) >= 1.0
}

/// A submenu with a line for each of the first of `values`, and `more` below if those are not all.
fn value_menu(
    ui: &mut Ui,
    cx: &mut PaneContext,
    title: &str,
    values: impl Iterator<Item = i64>,
    line: impl Fn(&mut Ui, &mut PaneContext, i64),
    more: impl FnOnce(&mut Ui, &mut PaneContext),
) {
    let mut values = values.peekable();
    if values.peek().is_none() {
        return;
    }
    ui.menu_button(title, |ui| {
        ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            (values.by_ref().take(MOST_VALUES)).for_each(|value| line(ui, cx, value));
            if values.peek().is_some() {
                more(ui, cx);
            }
        })
    });
}

fn values(ranges: Vec<(i64, i64)>) -> impl Iterator<Item = i64> + Clone {
    ranges.into_iter().flat_map(|(low, high)| low..=high)
}

fn lost_values(ui: &mut Ui, cx: &mut PaneContext, var: Var) {
    let case = cx.case;
    if !is_discrete(case.space(), var) {
        return;
    }
    let present = case.space().snapshot(var).possible;
    let gaps = |(low, high): (i64, i64)| {
        let within = (present.iter()).filter(move |range| low <= range.0 && range.1 <= high);
        let starts = once(low).chain(within.clone().map(|range| range.1 + 1));
        let ends = within.map(|range| range.0).chain([high + 1]);
        starts.zip(ends).flat_map(|(start, end)| start..end)
    };
    let declared = case.model.space().snapshot(var).possible;
    let line = |ui: &mut Ui, cx: &mut PaneContext, value| {
        let question = Ask::Why(Effect::Lost(var, value));
        if (cx.button(ui, case.model.value(var, value), question)).clicked() {
            cx.send(Request::Reveal(Pane::Why));
        }
    };
    let more = |ui: &mut Ui, cx: &mut PaneContext| {
        cx.button(ui, "Another value…", Request::Reveal(Pane::Why));
    };
    let lost = declared.into_iter().flat_map(gaps);
    value_menu(ui, cx, "Why did it lose", lost, line, more);
}

/// What can be asked of a declared variable's value in the selected solution.
fn at_solution(ui: &mut Ui, cx: &mut PaneContext, var: Var) {
    let (model, space) = (&cx.case.model, cx.case.space());
    let is_solution = cx.case.inspection().is_some_and(|it| it.is_solution());
    if !is_solution || model.catalog.place(var).is_none() {
        return;
    }
    let name = model.variable(var);
    question(
        ui,
        cx,
        "Why is its value allowed?",
        Advise::Allowance(vec![name.clone()]),
    );
    if is_discrete(space, var) && space.snapshot(var).cardinality.is_none() {
        let others = values(model.space().snapshot(var).possible)
            .filter(|&it| !space.snapshot(var).allows(it));
        let line = |ui: &mut Ui, cx: &mut PaneContext, value| {
            let value = model.value(var, value);
            question(
                ui,
                cx,
                &value,
                Advise::Alternative(Demand::Condition(format!("{name} = {value}"))),
            );
        };
        let more = |ui: &mut Ui, cx: &mut PaneContext| {
            drop(cx.button(ui, "Another value…", Request::Reveal(Pane::Why)))
        };
        value_menu(ui, cx, "Why not", others, line, more);
    }
    if model.problem.goal.objective() == Some(var) {
        question(
            ui,
            cx,
            "Why not better?",
            Advise::Alternative(Demand::Better),
        );
    }
}

fn breakpoint(ui: &mut Ui, cx: &mut PaneContext, text: &str, breakpoint: Breakpoint) {
    let is_set = cx.case.notes.breakpoints.contains(&breakpoint);
    if ui.add(egui::Button::new(text).selected(is_set)).clicked() {
        cx.send(Command::ToggleBreakpoint(breakpoint));
    }
}

fn variable_breakpoints(ui: &mut Ui, cx: &mut PaneContext, var: Var) {
    let case = cx.case;
    breakpoint(ui, cx, "Pause when it is fixed", Breakpoint::Fixed(var));
    if !is_discrete(case.space(), var) {
        return;
    }
    // The declared values are offered if they are few, and otherwise those that are left.
    let offered = Some(case.model.space())
        .filter(|root| Item::Variable(var).exists_in(root))
        .map(|root| values(root.snapshot(var).possible))
        .filter(|declared| declared.clone().nth(MOST_VALUES).is_none())
        .unwrap_or_else(|| values(case.space().snapshot(var).possible));
    let line = |ui: &mut Ui, cx: &mut PaneContext, value| {
        let text = case.model.value(var, value);
        breakpoint(ui, cx, &text, Breakpoint::Loses(var, value));
    };
    let more = |ui: &mut Ui, cx: &mut PaneContext| {
        let dialog = Dialog::LostValue(var, String::new());
        cx.button(ui, "Another value…", Request::Dialog(dialog));
    };
    value_menu(ui, cx, "Pause when it loses", offered, line, more);
}

/// An edge leads to each of the things that its ends share.
pub fn edge(ui: &mut Ui, cx: &mut PaneContext, edge: &Edge) {
    heading(ui, "Go to");
    for &shared in &edge.shared {
        let text = label::shorten(&cx.case.label(shared), 60);
        if cx
            .button(
                ui,
                RichText::new(format!("→ {text}")).monospace(),
                own_view(shared),
            )
            .clicked()
        {
            cx.send(Command::Select(vec![shared]));
        }
    }
    if edge.count > edge.shared.len() {
        ui.weak(format!(
            "and {} more; expand the ends to tell them apart",
            label::number(edge.count - edge.shared.len())
        ));
    }
}
