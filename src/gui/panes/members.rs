//! What the panes that explain have in common.

use egui::{RichText, Ui};

use crate::explain::{Datum, Level, Member, MemberKind};
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Ask, Command};
use crate::source::{Diagnostic, Origin, Span};

/// A solution is cut off after this many lines.
const MOST_LINES: usize = 400;

pub fn place(cx: &PaneContext, span: Span) -> String {
    cx.case.label(Item::Line(span.file, span.start.line))
}

/// A member's text, with what tells it from the other passes of its loop.
pub fn title(cx: &PaneContext, member: &Member) -> String {
    let text = member.full_text(&cx.case.model.sources);
    let detail = Some(member.bindings_text())
        .filter(|text| !text.is_empty())
        .or(member.meaning.clone());
    detail.map_or_else(|| text.clone(), |detail| format!("{text}  {{{detail}}}"))
}

/// What selecting a member selects. An item stands for its propagators, however many they are.
pub fn items(member: &Member) -> Vec<Item> {
    match member.kind {
        MemberKind::Decision(decision) | MemberKind::Bound(decision) => {
            vec![Item::Variable(decision.var)]
        }
        MemberKind::Constraint(Level::Item)
            if member.propagators.len() > 1 && member.origin != Origin::ROOT =>
        {
            vec![Item::Procedure(member.origin)]
        }
        _ => (member.propagators.iter().copied().map(Item::Propagator)).collect(),
    }
}

/// What kind of member it is, or the name of its item, and its place.
pub fn remark(cx: &PaneContext, member: &Member) -> String {
    let kind = match member.kind {
        MemberKind::Decision(_) => Some("decision"),
        MemberKind::Bound(_) => Some("better than the best so far"),
        MemberKind::Given => Some("your value"),
        MemberKind::Constraint(_) => member.name.as_deref(),
    };
    let place = member.span.map(|span| place(cx, span));
    let mark = member
        .wrapper
        .as_deref()
        .and_then(|it| it.strip_suffix("_constraint"));
    let parts: Vec<_> = kind
        .into_iter()
        .chain(mark)
        .chain(place.as_deref())
        .collect();
    parts.join(" · ")
}

/// A row that selects a member, and has its menu.
pub fn row(ui: &mut Ui, cx: &mut PaneContext, member: &Member, text: &str, remark: &str) {
    let is_selected = match member.kind {
        MemberKind::Decision(decision) | MemberKind::Bound(decision) => {
            cx.is_selected(Item::Variable(decision.var))
        }
        _ => (member.propagators.first()).is_some_and(|&id| cx.is_selected(Item::Propagator(id))),
    };
    let response =
        widgets::row(ui, text, remark, is_selected).on_hover_text(label::shorten(text, 400));
    if response.clicked() {
        cx.send(Command::Select(items(member)));
        cx.requests
            .extend(member.span.map(|span| Command::ShowSpan(span).into()));
    }
    if member.kind != MemberKind::Given {
        response.context_menu(|ui| {
            cx.button(ui, "Keep it", Ask::ToggleKept(Box::new(member.clone())))
                .on_hover_text("Take it as given, and blame something else");
            if member.level().is_some() {
                cx.button(
                    ui,
                    "Switch it off",
                    Ask::Switch(vec![member.clone()], false),
                )
                .on_hover_text("Explore the model without it");
            }
        });
    }
}

pub fn list(ui: &mut Ui, cx: &mut PaneContext, members: &[Member]) {
    widgets::rows(ui, members.len(), |ui, at| {
        let member = &members[at];
        row(ui, cx, member, &title(cx, member), &remark(cx, member));
    });
}

/// The data that some constraints read. A click shows where a value is given.
pub fn data<'a>(ui: &mut Ui, cx: &mut PaneContext, all: impl Iterator<Item = &'a Datum>) {
    let mut seen = rustc_hash::FxHashSet::default();
    let all = Vec::from_iter(
        all.take(MOST_LINES)
            .filter(|it| seen.insert((&it.name, &it.value))),
    );
    if !all.is_empty() {
        widgets::section(ui, "With this data");
    }
    widgets::rows(ui, all.len(), |ui, at| {
        let Datum { name, value, span } = all[at];
        let place = span.map(|it| place(cx, it)).unwrap_or_default();
        if widgets::row(ui, &format!("{name} = {value}"), &place, false).clicked() {
            cx.requests
                .extend(span.map(|it| Command::ShowSpan(it).into()));
        }
    });
}

pub fn error(ui: &mut Ui, cx: &PaneContext, error: &Diagnostic) {
    ui.label(
        RichText::new(error.render(false))
            .monospace()
            .color(cx.palette.failure.line),
    );
}

pub fn notes(ui: &mut Ui, notes: &[String]) {
    notes
        .iter()
        .for_each(|note| drop(ui.weak(format!("Note: {note}."))));
}

/// A solution, as a data file.
pub fn solution(ui: &mut Ui, values: &[(String, String)]) {
    for (name, value) in values.iter().take(MOST_LINES) {
        ui.monospace(format!("{name} = {};", label::shorten(value, 2000)));
    }
    if values.len() > MOST_LINES {
        ui.weak(format!(
            "and {} more",
            label::number(values.len() - MOST_LINES)
        ));
    }
}

/// A solution, as its model prints it.
pub fn text(ui: &mut Ui, text: &str) {
    let mut lines = text.lines();
    for line in lines.by_ref().take(MOST_LINES) {
        ui.monospace(String::from_iter(line.chars().take(2000)));
    }
    if let more @ 1.. = lines.count() {
        ui.weak(format!("and {} more", label::number(more)));
    }
}

/// The controls for what counts as a constraint, and for which node is asked about.
pub fn terms(ui: &mut Ui, cx: &mut PaneContext) {
    let terms = &cx.case.conflicts.terms;
    let levels = [
        (Level::Item, "Items", "Whole constraint items"),
        (
            Level::Instance,
            "Instances",
            "Single passes through loops and predicates",
        ),
        (
            Level::Propagator,
            "Flat",
            "Propagators of the flattened model",
        ),
    ];
    for (level, text, hint) in levels {
        if ui
            .selectable_label(terms.options.level == level, text)
            .on_hover_text(hint)
            .clicked()
        {
            cx.send(Ask::SetLevel(level));
        }
    }
    ui.separator();
    let selected = cx
        .case
        .inspection()
        .filter(|inspection| !inspection.path.is_empty())
        .map(|inspection| inspection.path_text());
    if let Some(path) = &terms.node {
        let text = format!("At node {} ×", label::shorten(path, 16));
        if ui
            .selectable_label(true, text)
            .on_hover_text("Ask about the whole model again")
            .clicked()
        {
            cx.send(Ask::AtNode(false));
        }
    }
    if selected.is_some() && selected != terms.node {
        cx.button(ui, "At the selected node", Ask::AtNode(true))
            .on_hover_text("Its decisions and its bound can then be members");
    }
}

/// The members that are taken as given. A click lets one go.
pub fn kept(ui: &mut Ui, cx: &mut PaneContext) {
    for (at, member) in cx.case.conflicts.kept().enumerate() {
        if at == 0 {
            widgets::section(ui, "Kept as given");
        }
        if widgets::row(ui, &title(cx, member), "click to suspect it again", false).clicked() {
            cx.send(Ask::ToggleKept(Box::new(member.clone())));
        }
    }
}
