//! Findings as text and as data.

use serde_json::json;

use super::{Finding, Lint, Severity};
use crate::explain::{Excerpt, json_text, position};
use crate::graph::label::count;
use crate::source::Sources;

/// A solution is cut off after this many lines.
const MOST_LINES: usize = 20;

impl Severity {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Note => "note",
            Self::Undecided => "undecided",
        }
    }
}

impl Finding {
    /// A fault with its source and its witness, and anything else on one line.
    fn render(&self, sources: &Sources, colour: bool) -> String {
        if self.severity != Severity::Fault {
            let place = self.spans.first().map(|it| {
                format!(
                    "{}:{}: ",
                    sources.file(it.file).printable_name(),
                    it.start.line
                )
            });
            return format!(
                "{}: {}{}\n",
                self.severity.word(),
                place.unwrap_or_default(),
                self.message
            );
        }
        let mut excerpt = Excerpt::default();
        self.spans
            .iter()
            .for_each(|&it| excerpt.mark(it, String::new(), true));
        if let Some(text) = self.witness.as_ref().map(|it| it.text()) {
            let more = (text.lines().count() > MOST_LINES).then_some("… --json has it all");
            excerpt.notes.push(format!(
                "this solution is lost:\n{}",
                Vec::from_iter(text.lines().take(MOST_LINES).chain(more)).join("\n")
            ));
        }
        excerpt.render(sources, "fault", &self.message, colour)
    }
}

impl Lint {
    /// A sentence about it.
    pub(crate) fn summary(&self) -> String {
        let undecided = Some(self.count(Severity::Undecided))
            .filter(|&it| it > 0)
            .map(|it| format!(" Not decided: {}.", count(it, "check")));
        match self.count(Severity::Fault) {
            0 => format!("Found no fault.{}", undecided.unwrap_or_default()),
            faults => format!(
                "Found {}.{}",
                count(faults, "fault"),
                undecided.unwrap_or_default()
            ),
        }
    }

    /// The findings with their source, in terminal colours if `colour` is set.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        String::from_iter(self.findings.iter().map(|it| it.render(sources, colour)))
            + &self.summary()
            + "\n"
    }

    /// The findings as JSON.
    pub fn to_json(&self, sources: &Sources) -> String {
        let finding = |it: &Finding| {
            let mut data = position(sources, it.spans.first().copied());
            (data["severity"], data["kind"], data["message"]) = (
                it.severity.word().into(),
                it.kind.into(),
                it.message.as_str().into(),
            );
            data["also"] = it
                .spans
                .iter()
                .skip(1)
                .map(|&it| position(sources, Some(it)))
                .collect();
            data["witness"] = it.witness.as_ref().map(|it| it.data()).into();
            data
        };
        json_text(&json!({ "findings": Vec::from_iter(self.findings.iter().map(finding)) }))
    }
}
