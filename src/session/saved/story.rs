//! The story of a conflict, and the data that it reads, as a session holds them.

use serde::{Deserialize, Serialize};

use super::anchor::{Directory, SavedSpan, is_default};
use super::report::{SavedMember, members, save_members};
use crate::explain::{Datum, DomainChange, StepKind, Story, StoryStep};

/// A name, its value, and where that is given.
pub(super) type SavedDatum = (String, String, Option<SavedSpan>);

pub(super) fn save_data(data: &[Datum], directory: &Directory) -> Vec<SavedDatum> {
    let saved = |it: &Datum| {
        (
            it.name.clone(),
            it.value.clone(),
            it.span.map(|it| directory.save_span(it)),
        )
    };
    data.iter().map(saved).collect()
}

pub(super) fn data(saved: &[SavedDatum], directory: &Directory) -> Vec<Datum> {
    let datum = |(name, value, span): &SavedDatum| Datum {
        name: name.clone(),
        value: value.clone(),
        span: span.as_ref().and_then(|it| directory.span(it)),
    };
    saved.iter().map(datum).collect()
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedStory {
    members: Vec<SavedMember>,
    steps: Vec<SavedStep>,
    is_complete: bool,
    cases: usize,
    leans_on: Vec<(SavedSpan, usize)>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedStep {
    #[serde(skip_serializing_if = "is_default")]
    kind: StepKind,
    #[serde(skip_serializing_if = "is_default")]
    depth: u8,
    text: String,
    members: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    declarations: Vec<SavedSpan>,
    premises: Vec<usize>,
    changes: Vec<DomainChange>,
    #[serde(skip_serializing_if = "is_default")]
    fails: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    details: Vec<String>,
    variables: Vec<(String, usize)>,
}

impl SavedStory {
    pub fn new(story: &Story, directory: &Directory) -> Option<Self> {
        let step = |step: &StoryStep| {
            let StoryStep {
                kind,
                depth,
                text,
                members,
                declarations,
                premises,
                changes,
                fails,
                details,
                variables,
            } = step.clone();
            let declarations = declarations
                .into_iter()
                .map(|it| directory.save_span(it))
                .collect();
            Some(SavedStep {
                kind,
                depth: depth.try_into().ok()?,
                text,
                members,
                declarations,
                premises,
                changes,
                fails,
                details,
                variables,
            })
        };
        Some(Self {
            members: save_members(&story.members, directory)?,
            steps: story.steps.iter().map(step).collect::<Option<_>>()?,
            is_complete: story.is_complete,
            cases: story.cases,
            leans_on: story
                .leans_on
                .iter()
                .map(|it| (directory.save_span(it.0), it.1))
                .collect(),
        })
    }

    /// The story, if it has all that its steps cite.
    pub fn restore(&self, directory: &Directory) -> Option<Story> {
        let step = |(at, step): (usize, &SavedStep)| {
            let is_sound = step.members.iter().all(|&it| it < self.members.len())
                && step.premises.iter().all(|&it| it < at);
            is_sound.then_some(StoryStep {
                kind: step.kind,
                depth: step.depth.into(),
                text: step.text.clone(),
                members: step.members.clone(),
                declarations: step
                    .declarations
                    .iter()
                    .map(|it| directory.span(it))
                    .collect::<Option<_>>()?,
                premises: step.premises.clone(),
                changes: step.changes.clone(),
                fails: step.fails,
                details: step.details.clone(),
                variables: step.variables.clone(),
            })
        };
        Some(Story {
            members: members(&self.members, directory)?,
            steps: self
                .steps
                .iter()
                .enumerate()
                .map(step)
                .collect::<Option<_>>()?,
            is_complete: self.is_complete,
            cases: self.cases,
            leans_on: self
                .leans_on
                .iter()
                .map(|it| Some((directory.span(&it.0)?, it.1)))
                .collect::<Option<_>>()?,
        })
    }
}
