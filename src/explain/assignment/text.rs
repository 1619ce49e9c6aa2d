//! A judgement as text and as data.

use serde::Serialize;

use super::{Judgement, Violation};
use crate::explain::json::{ConflictData, Constraint, Pairs, to_text};
use crate::explain::text::{Excerpt, counted};
use crate::explain::{Location, Verdict};
use crate::source::Sources;

/// The text shows this many violations. The JSON has them all.
const MOST_SHOWN: usize = 20;

impl Location {
    /// The path as the command line takes it, such as `0.1.1`.
    pub(crate) fn path_text(&self) -> String {
        crate::search::path_text(&self.path)
    }
}

impl Violation {
    /// The values that violate it, such as `x = 3, y = 3`.
    pub(crate) fn values_text(&self) -> String {
        self.values
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut excerpt = Excerpt::default();
        excerpt.add(sources, &self.member);
        excerpt
            .notes
            .extend((!self.values.is_empty()).then(|| format!("with {}", self.values_text())));
        excerpt.notes.extend(crate::explain::listing::data_note(
            self.member.data.iter(),
            sources,
            false,
        ));
        let title: String = self.filled.chars().take(200).collect();
        excerpt.render(sources, "violated", &title, colour)
    }
}

#[derive(Serialize)]
struct ViolationData<'a> {
    #[serde(flatten)]
    constraint: Constraint<'a>,
    filled: &'a str,
    values: Pairs,
}

#[derive(Serialize)]
struct JudgementData<'a> {
    status: &'static str,
    full: bool,
    violations: Vec<ViolationData<'a>>,
    conflicts: Vec<ConflictData<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solution: Option<Pairs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cut_off: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
}

impl Judgement {
    /// A sentence or two about it.
    pub(crate) fn summary(&self) -> String {
        match (self.verdict, &self.location) {
            (Verdict::Unknown, _) => {
                "Stopped before it was known whether there is a solution with these values.".into()
            }
            (Verdict::Unsatisfiable, _) if !self.violations.is_empty() => format!(
                "Rejected: these values violate {}.",
                counted(self.violations.len(), "constraint")
            ),
            (Verdict::Unsatisfiable, _) => {
                "Rejected: there is no solution with these values.".into()
            }
            (Verdict::Satisfiable, _) if !self.is_full => {
                "These values are part of a solution.".into()
            }
            (Verdict::Satisfiable, None) => "This is a solution.".into(),
            (Verdict::Satisfiable, Some(at)) if at.is_found => format!(
                "This is a solution. Search finds it at node {}.",
                at.path_text()
            ),
            (Verdict::Satisfiable, Some(at)) => format!(
                "This is a solution. Search cuts it off at node {}, having found one that is at least as good.",
                at.path_text()
            ),
        }
    }

    /// The judgement with its source, in terminal colours if `colour` is set.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut text: String = self
            .violations
            .iter()
            .take(MOST_SHOWN)
            .map(|violation| violation.render(sources, colour))
            .collect();
        if self.violations.len() > MOST_SHOWN {
            text += &format!(
                "… and {} more, which --json lists\n\n",
                self.violations.len() - MOST_SHOWN
            );
        }
        text.extend(
            self.conflict
                .iter()
                .map(|conflict| conflict.render(sources, colour)),
        );
        text += &(self.summary() + "\n");
        text.extend(
            self.solution
                .iter()
                .filter(|_| !self.is_full)
                .map(|(name, value)| format!("{name} = {value};\n")),
        );
        text
    }

    /// The judgement as JSON.
    pub fn to_json(&self, sources: &Sources) -> String {
        self.to_json_with(sources, None)
    }

    /// The same, with `why` a solution is allowed.
    pub(crate) fn to_json_with(&self, sources: &Sources, why: Option<serde_json::Value>) -> String {
        let violations = self.violations.iter().map(|it| ViolationData {
            constraint: Constraint::new(sources, &it.member),
            filled: &it.filled,
            values: Pairs(it.values.clone()),
        });
        to_text(&JudgementData {
            status: self.verdict.word(),
            full: self.is_full,
            violations: violations.collect(),
            conflicts: self
                .conflict
                .iter()
                .map(|conflict| ConflictData::new(sources, conflict))
                .collect(),
            solution: (self.verdict == Verdict::Satisfiable).then(|| Pairs(self.solution.clone())),
            node: self.location.as_ref().map(Location::path_text),
            cut_off: self.location.as_ref().map(|location| !location.is_found),
            why,
            notes: &self.notes,
        })
    }
}
