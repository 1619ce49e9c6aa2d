//! A story as rows. A click on a step selects its constraints and variables, and opens or closes its case.

use egui::Ui;

use super::members;
use crate::explain::{StepKind, Story, StoryStep};
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::CHARACTER;
use crate::gui::widgets;
use crate::session::Command;
use crate::source::Sources;

/// In a story with more steps than this, cases are closed at first.
const SHORT: usize = 40;

enum Row {
    Step(usize),
    /// What follows from a step, and whether that is a failure.
    Outcome(String, bool),
    Detail(String),
}

fn items(cx: &PaneContext, story: &Story, step: &StoryStep, is_own: bool) -> Vec<Item> {
    let constraints = step
        .members
        .iter()
        .filter(|_| is_own)
        .flat_map(|&it| members::items(&story.members[it]));
    let variables = step
        .variables
        .iter()
        .filter_map(|(name, at)| cx.case.model.catalog.element(name, *at));
    constraints
        .chain(variables.map(|it| Item::Variable(cx.case.space().representative(it))))
        .collect()
}

pub fn show(ui: &mut Ui, cx: &mut PaneContext, story: &Story) {
    show_from(ui, cx, story, None);
}

/// A story may be about a `copy` of the model, whose propagators are not those of the window.
pub fn show_from(ui: &mut Ui, cx: &mut PaneContext, story: &Story, copy: Option<&Sources>) {
    let sources = copy.unwrap_or(&cx.case.model.sources);
    if !story.is_complete || story.steps.len() > 4 * SHORT {
        ui.weak(story.caveat(sources));
    }
    let (memory, width) = (
        ui.id().with(story.steps.len()),
        ((ui.available_width() - 40.0) / CHARACTER).max(30.0) as usize,
    );
    let has_case = |at: usize| {
        story
            .steps
            .get(at + 1)
            .is_some_and(|it| it.depth > story.steps[at].depth)
    };
    let is_open = |ui: &Ui, at: usize| {
        ui.data(|it| it.get_temp(memory.with(at)))
            .unwrap_or(story.steps.len() <= SHORT)
    };
    let (mut rows, mut deepest) = (Vec::new(), usize::MAX);
    for (at, step) in story.steps.iter().enumerate() {
        if step.depth > deepest {
            continue;
        }
        deepest = if has_case(at) && !is_open(ui, at) {
            step.depth
        } else {
            usize::MAX
        };
        let indent = 2 + 2 * step.depth.min(8);
        let lines = |text: &str| {
            label::wrap(text, width - indent, 4)
                .into_iter()
                .map(move |it| format!("{:indent$}{it}", ""))
        };
        let (_, outcome) = Story::clauses(step, false);
        rows.push(Row::Step(at));
        rows.extend(
            lines(&outcome)
                .filter(|_| !outcome.is_empty())
                .map(|it| Row::Outcome(it, step.fails)),
        );
        rows.extend(
            step.details
                .iter()
                .flat_map(|it| lines(it))
                .map(Row::Detail),
        );
    }
    widgets::rows(ui, rows.len(), |ui, row| match &rows[row] {
        Row::Outcome(text, fails) => widgets::sub_row(
            ui,
            text,
            if *fails {
                cx.palette.failure.line
            } else {
                cx.palette.selection.line
            },
        ),
        Row::Detail(text) => widgets::sub_row(ui, text, cx.palette.weak),
        &Row::Step(at) => {
            let (step, own) = (
                &story.steps[at],
                items(cx, story, &story.steps[at], copy.is_none()),
            );
            let is_closed =
                step.kind == StepKind::Supposition && !(has_case(at) && is_open(ui, at));
            let text = format!(
                "{}. {}{}{}",
                at + 1,
                "  ".repeat(step.depth.min(8)),
                Story::clauses(step, false).0,
                if is_closed { " …" } else { "" }
            );
            let is_selected = !own.is_empty() && cx.case.notes.selection == own;
            let response = widgets::row(
                ui,
                &text,
                &story.lines(step, sources).unwrap_or_default(),
                is_selected,
            );
            if response
                .on_hover_text(label::shorten(&step.text, 600))
                .clicked()
            {
                let was_open = is_open(ui, at);
                ui.data_mut(|it| it.insert_temp(memory.with(at), !was_open));
                cx.send(Command::Select(own));
                let place = story
                    .places(step)
                    .iter()
                    .find_map(|&it| cx.own_span(sources, it));
                cx.requests
                    .extend(place.map(|it| Command::ShowSpan(it).into()));
            }
        }
    });
}
