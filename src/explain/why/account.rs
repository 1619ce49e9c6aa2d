//! The answer to "why" in terms of the source.
//!
//! A chain of propagators says what happened in the flat model. But the compiler has used some
//! constraints to simplify others, so the reasons are sought again where it could not.

use serde_json::json;

use super::{Effect, Why, why};
use crate::engine::{Names, Stop};
use crate::explain::listing::{Style, data_note};
use crate::explain::story::{Effort, Narrator, StoryData};
use crate::explain::system::System;
use crate::explain::text::Excerpt;
use crate::explain::{Options, Story, Subject};
use crate::model::Model;
use crate::search::Step;
use crate::source::Span;

/// The constraints of a chain are dropped one by one, for so many propagators in all.
const MOST_WORK: usize = 2_000_000;
const MOST_PREMISES: usize = 12;
/// A chain takes this many lines at most, unless all of it is wanted.
const SCREEN: usize = 60;
const ONLY_FLAT: &str =
    "this is about the flattened model, so what the compiler has deduced appears as a fact";

/// Why an effect comes about.
#[derive(Clone, Debug)]
pub struct Account {
    pub chain: Why,
    /// For a compiled model, what takes the place of the chain.
    pub story: Option<Story>,
    /// The variables that the story starts from, each with its declared domain and its declaration.
    pub premises: Vec<(String, String, Option<Span>)>,
    pub notes: Vec<String>,
}

impl From<Why> for Account {
    fn from(chain: Why) -> Self {
        Self {
            chain,
            story: None,
            premises: Vec::new(),
            notes: Vec::new(),
        }
    }
}

impl Account {
    /// Explains an effect at the node that `steps` lead to. `model` is the subject's, with any passes.
    pub fn new(
        subject: &Subject,
        model: &Model,
        steps: &[Step],
        effect: Effect,
        stop: &Stop,
    ) -> Self {
        let mut account = Self::from(why(model, steps, effect, stop));
        if model.wording.is_some()
            && matches!(account.chain, Why::Because(_))
            && account.tell(subject, steps, effect, stop).is_none()
        {
            account.notes.push(ONLY_FLAT.into());
        }
        account
    }

    fn tell(
        &mut self,
        subject: &Subject,
        steps: &[Step],
        effect: Effect,
        stop: &Stop,
    ) -> Option<()> {
        subject.compiler.as_ref()?;
        let system = System::new(
            subject,
            &Options {
                steps: steps.into(),
                ..Options::default()
            },
            stop,
        )
        .ok()?;
        let tell = |suspects: &[usize], effort| {
            let mut narrator = Narrator::new(&system, suspects, stop)?;
            let lost = match effect {
                Effect::Lost(var, value) => Some((narrator.own_variable(var)?, value)),
                Effect::Failure => None,
            };
            let (story, cited) = narrator
                .tell(lost, effort, stop)
                .filter(|it| it.0.is_complete)?;
            let premises = narrator.premises(&story, lost.map(|it| it.0));
            Some((
                story,
                premises,
                Vec::from_iter(cited.into_iter().filter_map(|it| suspects.get(it).copied())),
            ))
        };
        let everything = system.everything();
        let is_guarded = |&it: &usize| {
            system.suspects[it]
                .switch
                .items
                .iter()
                .all(|&it| !system.is_loose(it))
        };
        let guarded = Vec::from_iter(everything.iter().copied().filter(is_guarded));
        let alone = (guarded.len() < everything.len())
            .then(|| tell(&guarded, Effort::Propagation))
            .flatten();
        let mut best = alone.or_else(|| tell(&everything, Effort::Full))?;
        let tries = MOST_WORK / (1000 + system.base.propagator_ids().len());
        for dropped in best.2.clone().into_iter().rev().take(tries) {
            let others = Vec::from_iter(best.2.iter().copied().filter(|&it| it != dropped));
            if others.len() < best.2.len()
                && let Some(shorter) = tell(&others, Effort::Propagation)
            {
                best = shorter;
            }
        }
        system.note_members(best.0.members.iter());
        (self.story, self.premises, self.notes) = (Some(best.0), best.1, system.notes());
        Some(())
    }

    /// One line about it.
    pub fn headline(&self, model: &Model, effect: Effect) -> String {
        match &self.story {
            Some(story) if story.steps.is_empty() => format!(
                "{}: its declared domain does not allow that",
                effect.describe(model)
            ),
            Some(_) => effect.describe(model),
            None => self.chain.headline(model, effect),
        }
    }

    pub fn render(&self, model: &Model, effect: Effect, style: Style) -> String {
        let (Some(story), sources) = (&self.story, &model.sources) else {
            return self.chain.render(model, effect, style.colour);
        };
        let mut excerpt = Excerpt::default();
        for (number, step) in (1..).zip(&story.steps) {
            let calls = step.members.iter().filter_map(|&it| story.members[it].span);
            calls
                .chain(story.places(step))
                .for_each(|it| excerpt.mark(it, format!("step {number}"), true));
        }
        let own = self
            .premises
            .iter()
            .filter_map(|it| it.2)
            .filter(|_| story.steps.is_empty());
        own.for_each(|it| excerpt.mark(it, String::new(), true));
        excerpt.notes.extend(data_note(
            story.members.iter().flat_map(|it| &it.data),
            sources,
            style.is_verbose,
        ));
        let mut text = excerpt.render(sources, "why", &self.headline(model, effect), style.colour);
        let most = if style.is_verbose {
            usize::MAX
        } else {
            MOST_PREMISES
        };
        text.extend(
            self.premises
                .iter()
                .take(most)
                .map(|it| format!("     declared: {} ∈ {}\n", it.0, it.1)),
        );
        if let Some(more @ 1..) = self.premises.len().checked_sub(most) {
            text += &format!("     and {more} more\n");
        }
        text + &story.text(sources, (!style.is_verbose).then_some(SCREEN))
    }

    pub fn to_json(&self, model: &Model, effect: Effect) -> String {
        let Some(story) = &self.story else {
            return self.chain.to_json(model, effect);
        };
        let premise = |(name, domain, span): &(String, String, Option<Span>)| {
            let mut data = crate::explain::position(&model.sources, *span);
            (data["variable"], data["domain"]) = (name.as_str().into(), domain.as_str().into());
            data
        };
        crate::explain::json::to_text(&json!({
            "status": "explained",
            "conclusion": self.headline(model, effect),
            "declarations": Vec::from_iter(self.premises.iter().map(premise)),
            "steps": StoryData::new(&model.sources, story).steps,
        }))
    }
}

impl Narrator<'_> {
    /// The variables that a `story` is about, each with its declared domain and its declaration.
    fn premises(
        &self,
        story: &Story,
        lost: Option<crate::engine::Var>,
    ) -> Vec<(String, String, Option<Span>)> {
        let model = self.model();
        let named = story
            .steps
            .iter()
            .flat_map(|it| &it.variables)
            .filter_map(|(name, at)| model.catalog.element(name, *at));
        let vars = std::collections::BTreeSet::from_iter(named.chain(lost));
        vars.into_iter()
            .map(|it| {
                (
                    self.variable(it),
                    model.describe_domain(model.space(), it),
                    self.declaration_of(it),
                )
            })
            .collect()
    }
}
