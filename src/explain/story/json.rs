//! A story as data.

use serde::Serialize;

use super::{DomainChange, StepKind, Story};
use crate::explain::json::{Constraint, Position};
use crate::source::Sources;

#[derive(Serialize)]
pub(in crate::explain) struct StoryData<'a> {
    complete: bool,
    cases: usize,
    leans_on: Vec<Leaning<'a>>,
    pub steps: Vec<StepData<'a>>,
}

#[derive(Serialize)]
struct Leaning<'a> {
    #[serde(flatten)]
    position: Position<'a>,
    steps: usize,
}

#[derive(Serialize)]
pub(in crate::explain) struct StepData<'a> {
    kind: &'static str,
    depth: usize,
    text: &'a str,
    constraints: Vec<Constraint<'a>>,
    declarations: Vec<Position<'a>>,
    /// Steps count from 1, as in the text.
    premises: Vec<usize>,
    changes: &'a [DomainChange],
    fails: bool,
    details: &'a [String],
}

impl<'a> StoryData<'a> {
    pub fn new(sources: &'a Sources, story: &'a Story) -> Self {
        let steps = story.steps.iter().map(|step| {
            let members = step.members.iter().map(|&it| &story.members[it]);
            StepData {
                kind: match step.kind {
                    StepKind::Constraint => "constraint",
                    StepKind::Decision => "decision",
                    StepKind::Bound => "bound",
                    StepKind::Rounds => "rounds",
                    StepKind::Cycle => "cycle",
                    StepKind::Supposition => "supposition",
                    StepKind::Refutation => "refutation",
                },
                depth: step.depth,
                text: &step.text,
                constraints: members
                    .filter(|it| it.level().is_some())
                    .map(|it| Constraint::new(sources, it))
                    .collect(),
                declarations: step
                    .declarations
                    .iter()
                    .map(|&it| Position::new(sources, Some(it)))
                    .collect(),
                premises: step.premises.iter().map(|it| it + 1).collect(),
                changes: &step.changes,
                fails: step.fails,
                details: &step.details,
            }
        });
        let leaning = |&(span, steps)| Leaning {
            position: Position::new(sources, Some(span)),
            steps,
        };
        Self {
            complete: story.is_complete,
            cases: story.cases,
            leans_on: story.leans_on.iter().map(leaning).collect(),
            steps: steps.collect(),
        }
    }
}
