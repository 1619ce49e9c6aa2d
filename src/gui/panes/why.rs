//! Why the selected node failed, a variable lost a value there, or a solution is as it is.

use egui::{RichText, Ui};

use super::members;
use crate::advice::Demand;
use crate::engine::Names;
use crate::explain::{Account, Assignment, Cause, Chain, Effect, Link, Narrowing, Story, Why};
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::search::NodeKind;
use crate::session::{Advise, Ask, Command};
use crate::source::Diagnostic;

#[derive(Default)]
pub struct WhyPane {
    typed: String,
    mistake: Option<Diagnostic>,
}

impl WhyPane {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let case = cx.case;
        let Some(inspection) = case.inspection() else {
            return widgets::waiting(ui, "Recomputing the node…");
        };
        let has_failed = inspection.kind == NodeKind::Failed;
        let effect = case
            .reasons
            .question
            .filter(|question| question.0 == inspection.node)
            .map(|question| question.1);
        widgets::toolbar(ui, |ui| {
            ui.label("Why not");
            let before = self.typed.clone();
            if widgets::entry(ui, &mut self.typed, "x[3] = 5", "Value or condition")
                | ui.button("Ask").clicked()
            {
                self.ask(cx, inspection.is_solution());
            }
            if has_failed
                && (matches!(effect, Some(Effect::Lost(..)))
                    || case.advice.about_solution.was_asked())
            {
                cx.button(ui, "Why it fails", Ask::Why(Effect::Failure));
            }
            self.mistake.take_if(|_| self.typed != before);
        });
        if self.mistake.is_none() && case.advice.about_solution.was_asked() {
            return super::solution_answer::show(ui, cx);
        }
        match (&self.mistake, effect, case.reasons.answer()) {
            (Some(mistake), ..) => widgets::page(ui, |ui| members::error(ui, cx, mistake)),
            (_, Some(effect), Some(answer)) => widgets::page(ui, |ui| {
                let headline = answer.headline(&case.model, effect);
                // One about a value starts with the name of its variable, which keeps its case.
                let headline = match effect {
                    Effect::Failure => widgets::capital(&headline),
                    _ => headline,
                };
                ui.label(RichText::new(headline).size(15.0));
                members::notes(ui, &answer.notes);
                match (&answer.story, &answer.chain) {
                    (Some(story), _) => told(ui, cx, story, answer),
                    (None, Why::Because(chain)) => list(ui, cx, chain),
                    _ => {}
                }
            }),
            (_, Some(_), None) => widgets::waiting(ui, "Following the propagation back…"),
            _ if has_failed => cx.send(Ask::Why(Effect::Failure)),
            _ => widgets::empty(
                ui,
                "This node has not failed",
                "Type a value that a variable has lost, or a condition that a solution should meet.",
                |_| {},
            ),
        }
    }

    /// At a solution, and for more than one value, the question is whether another solution has it.
    fn ask(&mut self, cx: &mut PaneContext, is_solution: bool) {
        let lost = Assignment::read("your question", &self.typed)
            .and_then(|lost| lost.as_lost(&cx.case.model));
        self.mistake = None;
        match lost {
            Ok(effect) if !is_solution => cx.send(Ask::Why(effect)),
            Err(mistake) if cx.case.project().is_none() => self.mistake = Some(mistake),
            _ => cx.send(Ask::Advise(Advise::Alternative(Demand::Condition(
                self.typed.clone(),
            )))),
        }
    }
}

fn told(ui: &mut Ui, cx: &mut PaneContext, story: &Story, answer: &Account) {
    ui.spacing_mut().item_spacing.y = 1.0;
    super::story::show(ui, cx, story);
    members::data(ui, cx, story.members.iter().flat_map(|it| &it.data));
    if !answer.premises.is_empty() {
        widgets::section(ui, "Starting from these declared domains");
    }
    widgets::rows(ui, answer.premises.len(), |ui, at| {
        let (name, domain, span) = &answer.premises[at];
        if widgets::row(ui, name, domain, false).clicked() {
            cx.requests
                .extend(span.map(|it| Command::ShowSpan(it).into()));
        }
    });
}

fn list(ui: &mut Ui, cx: &mut PaneContext, chain: &Chain) {
    let model = &cx.case.model;
    ui.spacing_mut().item_spacing.y = 1.0;
    for (number, link) in (1..).zip(&chain.links) {
        widgets::rows(ui, 1, |ui, _| step(ui, cx, number, link));
        effects(ui, cx, &link.narrowings, link.fails);
    }
    if !chain.premises.is_empty() {
        widgets::section(ui, "Starting from these declared domains");
    }
    widgets::rows(ui, chain.premises.len(), |ui, at| {
        let var = chain.premises[at];
        let item = Item::Variable(var);
        let response = widgets::row(
            ui,
            &model.variable(var),
            &model.describe_domain(model.space(), var),
            cx.is_selected(item),
        );
        cx.bind(ui, &response, item);
    });
}

fn step(ui: &mut Ui, cx: &mut PaneContext, number: usize, link: &Link) {
    let case = cx.case;
    let items: Vec<_> = match link.cause {
        Cause::Decision(told) | Cause::Bound(told) => vec![Item::Variable(told.var)],
        _ => link
            .cause
            .propagators()
            .iter()
            .copied()
            .map(Item::Propagator)
            .collect(),
    };
    let text = format!("{number}. {}", link.cause.describe(&case.model));
    let is_one = matches!(link.cause, Cause::Propagator(_));
    let place = items.first().filter(|_| is_one).and_then(|&item| {
        let (sources, origin) = (&case.model.sources, item.origin(&case.model, case.space())?);
        let name = sources
            .constraint_name(origin)
            .map(|name| format!("{name} · "));
        Some(name.unwrap_or_default() + &members::place(cx, sources.span_in_item(origin)?))
    });
    let response = widgets::row(
        ui,
        &text,
        &place.unwrap_or_default(),
        items.iter().all(|&item| cx.is_selected(item)),
    );
    let response = response.on_hover_text(label::shorten(&text, 400));
    match items[..] {
        [item] => cx.bind(ui, &response, item),
        _ if response.clicked() => cx.send(Command::Select(items)),
        _ => {}
    }
}

/// What a step did, set in below it.
pub fn effects(ui: &mut Ui, cx: &PaneContext, narrowings: &[Narrowing], fails: bool) {
    let (case, palette) = (cx.case, cx.palette);
    widgets::rows(
        ui,
        narrowings.len() + usize::from(fails),
        |ui, at| match narrowings.get(at) {
            Some(it) => {
                widgets::sub_row(ui, &it.describe(case.space(), &*case.model), palette.weak)
            }
            None => widgets::sub_row(ui, "fails", palette.failure.line),
        },
    );
}
