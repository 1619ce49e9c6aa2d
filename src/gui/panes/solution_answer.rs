//! Why a solution is allowed, and why it is not another or a better one.

use egui::{RichText, Ui};

use super::{lint, members, numbers};
use crate::advice::{Allowance, Alternative, Demand};
use crate::explain::{Conflict, Verdict, listed};
use crate::graph::label;
use crate::gui::dock::Pane;
use crate::gui::pane_context::{PaneContext, Request};
use crate::gui::theme::CHARACTER;
use crate::gui::widgets;
use crate::session::{Advise, Amend, Ask, Command, SolutionAnswer};
use crate::source::Sources;

/// The reasons of this many instances are wrapped. Those of later ones are cut off.
const MOST_WRAPPED: usize = 50;

/// A button that asks for advice, and shows the pane that has the answer.
pub fn question(ui: &mut Ui, cx: &mut PaneContext, text: &str, request: Advise) -> egui::Response {
    let pane = if matches!(request, Advise::Lint) {
        Pane::Conflicts
    } else {
        Pane::Why
    };
    let response = cx.button(ui, text, Ask::Advise(request));
    if response.clicked() {
        cx.send(Request::Reveal(pane));
    }
    response
}

/// What can be asked of the selected solution.
pub fn questions(ui: &mut Ui, cx: &mut PaneContext) {
    question(
        ui,
        cx,
        "Why is this allowed?",
        Advise::Allowance(Vec::new()),
    );
    if cx.case.model.problem.goal.objective().is_some() {
        question(
            ui,
            cx,
            "Why not better?",
            Advise::Alternative(Demand::Better),
        );
    }
    question(ui, cx, "Look for faults", Advise::Lint).on_hover_text(lint::HINT);
}

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    match &cx.case.advice.about_solution.latest {
        Some(Ok(SolutionAnswer::Allowance(about, it))) => {
            widgets::page(ui, |ui| allowance(ui, cx, about, it))
        }
        Some(Ok(SolutionAnswer::Alternative(it))) => {
            widgets::page(ui, |ui| alternative(ui, cx, it))
        }
        Some(Err(error)) => widgets::page(ui, |ui| members::error(ui, cx, error)),
        None => widgets::waiting(ui, "Working it out…"),
    }
}

fn allowance(ui: &mut Ui, cx: &mut PaneContext, about: &[String], allowance: &Allowance) {
    let subject = if about.is_empty() {
        "this solution".into()
    } else {
        listed(about)
    };
    ui.label(RichText::new(format!("Why each constraint allows {subject}")).size(15.0));
    members::notes(ui, &allowance.notes);
    if let Some(text) = allowance.unmentioned_text() {
        ui.label(RichText::new(text).color(cx.palette.conflict.line));
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    let columns = (((ui.available_width() - 48.0) / CHARACTER) as usize).max(12);
    let (first, rest) = allowance
        .instances
        .split_at(allowance.instances.len().min(MOST_WRAPPED));
    let row = |ui: &mut Ui,
               cx: &mut PaneContext,
               it: &crate::advice::Allowed,
               reason: &[String],
               at: usize| match at {
        0 => members::row(
            ui,
            cx,
            &it.member,
            it.text(),
            &members::remark(cx, &it.member),
        ),
        1 => widgets::sub_row(ui, &it.values_text(), cx.palette.weak),
        _ if it.is_vacuous => widgets::sub_row(ui, &reason[at - 2], cx.palette.conflict.line),
        _ => widgets::sub_row(ui, &reason[at - 2], cx.palette.solution.line),
    };
    for it in first {
        let reason = label::wrap(&it.verdict(), columns, 6);
        widgets::rows(ui, 2 + reason.len(), |ui, at| row(ui, cx, it, &reason, at));
    }
    widgets::rows(ui, 3 * rest.len(), |ui, at| {
        row(ui, cx, &rest[at / 3], &[rest[at / 3].verdict()], at % 3)
    });
    if !allowance.omissions.is_empty() {
        widgets::section(ui, "Passes that a where leaves out");
    }
    for it in &allowance.omissions {
        let lines = label::wrap(&it.text(&cx.case.model.sources), columns, 6);
        let place = members::place(cx, it.span);
        if widgets::row(ui, &place, "", false).clicked() {
            cx.send(Command::ShowSpan(it.span));
        }
        for line in &lines {
            widgets::sub_row(ui, &line.replace('`', ""), cx.palette.conflict.line);
        }
    }
}

fn alternative(ui: &mut Ui, cx: &mut PaneContext, answer: &Alternative) {
    let sources = &answer.model.sources;
    ui.label(RichText::new(answer.headline()).size(15.0));
    answer
        .cost_text()
        .into_iter()
        .for_each(|it| drop(ui.label(it)));
    members::notes(ui, &answer.notes);
    if answer.verdict == Verdict::Satisfiable && cx.case.project().is_some() {
        cx.button(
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
            cx.palette.text,
        );
    });
    if let Some(solution) = &answer.nearest {
        widgets::section(ui, "That solution");
        members::text(ui, &solution.text());
    }
    if let Some(found) = answer.numbers.as_ref().filter(|it| !it.repairs.is_empty()) {
        widgets::section(ui, "Each of these changes allows a better solution");
        numbers::list(ui, cx, found, sources, |it| it.objective_text());
    }
    answer
        .conflict
        .iter()
        .for_each(|it| conflict(ui, cx, it, sources));
}

/// It is one of the model with the demand in it, which has these `sources`.
fn conflict(ui: &mut Ui, cx: &mut PaneContext, conflict: &Conflict, sources: &Sources) {
    widgets::section(ui, &widgets::capital(&conflict.claim()));
    widgets::rows(ui, conflict.members.len(), |ui, at| {
        let member = &conflict.members[at];
        let span = member.span.and_then(|it| cx.own_span(sources, it));
        let place = span.map_or("your question".into(), |it| members::place(cx, it));
        let text = member
            .filled
            .clone()
            .unwrap_or_else(|| member.full_text(sources));
        if widgets::row(ui, &text, &place, false)
            .on_hover_text(label::shorten(&text, 400))
            .clicked()
        {
            cx.requests
                .extend(span.map(|it| Command::ShowSpan(it).into()));
        }
    });
    if let Some(story) = &conflict.story {
        widgets::section(ui, "Why they clash");
        super::story::show_from(ui, cx, story, Some(sources));
    }
}
