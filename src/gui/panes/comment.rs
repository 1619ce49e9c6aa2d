//! Why a solution is allowed, and why it is not another or a better one.

use egui::{RichText, Ui};

use super::{lint, members, numbers};
use crate::advice::{Allowance, Alternative, Demand};
use crate::explain::{Conflict, Verdict, listed};
use crate::graph::label;
use crate::gui::desk::{Desk, Request};
use crate::gui::dock::Pane;
use crate::gui::theme::CHARACTER;
use crate::gui::widgets;
use crate::session::{Advise, Amend, Ask, Command, Comment};
use crate::source::Sources;

/// The reasons of this many instances are wrapped. Those of later ones are cut off.
const MOST_WRAPPED: usize = 50;

/// A button that asks for advice, and shows the pane that has the answer.
pub fn question(ui: &mut Ui, desk: &mut Desk, text: &str, request: Advise) -> egui::Response {
    let pane = if matches!(request, Advise::Lint) {
        Pane::Conflicts
    } else {
        Pane::Why
    };
    let response = desk.button(ui, text, Ask::Advise(request));
    if response.clicked() {
        desk.send(Request::Reveal(pane));
    }
    response
}

/// What can be asked of the selected solution.
pub fn questions(ui: &mut Ui, desk: &mut Desk) {
    question(
        ui,
        desk,
        "Why is this allowed?",
        Advise::Allowance(Vec::new()),
    );
    if desk.case.model.problem.goal.objective().is_some() {
        question(
            ui,
            desk,
            "Why not better?",
            Advise::Alternative(Demand::Better),
        );
    }
    question(ui, desk, "Look for faults", Advise::Lint).on_hover_text(lint::HINT);
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    match &desk.case.advice.comment.latest {
        Some(Ok(Comment::Allowance(about, it))) => {
            widgets::page(ui, |ui| allowance(ui, desk, about, it))
        }
        Some(Ok(Comment::Alternative(it))) => widgets::page(ui, |ui| alternative(ui, desk, it)),
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, desk, error)),
        None => widgets::waiting(ui, "Working it out…"),
    }
}

fn allowance(ui: &mut Ui, desk: &mut Desk, about: &[String], allowance: &Allowance) {
    let subject = if about.is_empty() {
        "this solution".into()
    } else {
        listed(about)
    };
    ui.label(RichText::new(format!("Why each constraint allows {subject}")).size(15.0));
    members::notes(ui, &allowance.notes);
    if let Some(text) = allowance.unmentioned_text() {
        ui.label(RichText::new(text).color(desk.palette.conflict.line));
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    let columns = (((ui.available_width() - 48.0) / CHARACTER) as usize).max(12);
    let (first, rest) = allowance
        .instances
        .split_at(allowance.instances.len().min(MOST_WRAPPED));
    let row = |ui: &mut Ui,
               desk: &mut Desk,
               it: &crate::advice::Allowed,
               reason: &[String],
               at: usize| match at {
        0 => members::row(
            ui,
            desk,
            &it.member,
            it.text(),
            &members::remark(desk, &it.member),
        ),
        1 => widgets::sub_row(ui, &it.values_text(), desk.palette.weak),
        _ if it.is_vacuous => widgets::sub_row(ui, &reason[at - 2], desk.palette.conflict.line),
        _ => widgets::sub_row(ui, &reason[at - 2], desk.palette.solution.line),
    };
    for it in first {
        let reason = label::wrap(&it.verdict(), columns, 6);
        widgets::rows(ui, 2 + reason.len(), |ui, at| {
            row(ui, desk, it, &reason, at)
        });
    }
    widgets::rows(ui, 3 * rest.len(), |ui, at| {
        row(ui, desk, &rest[at / 3], &[rest[at / 3].verdict()], at % 3)
    });
    if !allowance.omissions.is_empty() {
        widgets::section(ui, "Left out");
    }
    for it in &allowance.omissions {
        let text = it.text(&desk.case.model.sources);
        if widgets::row(ui, &text, &members::place(desk, it.span), false)
            .on_hover_text(&text)
            .clicked()
        {
            desk.send(Command::ShowSpan(it.span));
        }
    }
}

fn alternative(ui: &mut Ui, desk: &mut Desk, answer: &Alternative) {
    let sources = &answer.model.sources;
    ui.label(RichText::new(answer.headline()).size(15.0));
    answer
        .cost_text()
        .into_iter()
        .for_each(|it| drop(ui.label(it)));
    members::notes(ui, &answer.notes);
    if answer.verdict == Verdict::Satisfiable && desk.case.project().is_some() {
        desk.button(
            ui,
            "Try it",
            Command::Amend(Amend::Condition(answer.condition.clone())),
        )
        .on_hover_text("Add the condition to a copy of the source, and explore again");
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    widgets::rows(ui, answer.differences.len(), |ui, at| {
        let it = &answer.differences[at];
        widgets::sub_row(
            ui,
            &format!("{}: {} → {}", it.variable, it.old, it.new),
            desk.palette.text,
        );
    });
    if let Some(solution) = &answer.nearest {
        widgets::section(ui, "That solution");
        members::text(ui, &solution.text());
    }
    if let Some(found) = answer.numbers.as_ref().filter(|it| !it.repairs.is_empty()) {
        widgets::section(ui, "Each of these changes allows a better solution");
        numbers::list(ui, desk, found, sources, |it| it.objective_text());
    }
    answer
        .conflict
        .iter()
        .for_each(|it| conflict(ui, desk, it, sources));
}

/// It is one of the model with the demand in it, which has these `sources`.
fn conflict(ui: &mut Ui, desk: &mut Desk, conflict: &Conflict, sources: &Sources) {
    widgets::section(ui, &widgets::capital(&conflict.claim()));
    widgets::rows(ui, conflict.members.len(), |ui, at| {
        let member = &conflict.members[at];
        let span = member.span.and_then(|it| desk.own_span(sources, it));
        let place = span.map_or("your question".into(), |it| members::place(desk, it));
        let text = member
            .filled
            .clone()
            .unwrap_or_else(|| member.full_text(sources));
        if widgets::row(ui, &text, &place, false)
            .on_hover_text(label::shorten(&text, 400))
            .clicked()
        {
            desk.requests
                .extend(span.map(|it| Command::ShowSpan(it).into()));
        }
    });
    if let Some(story) = &conflict.story {
        widgets::section(ui, "Why they clash");
        super::story::show_from(ui, desk, story, Some(sources));
    }
}
