//! A story as text that fits a screen.

use std::collections::BTreeSet;

use super::{DomainChange, StepKind, Story, StoryStep};
use crate::explain::culprits::listed;
use crate::explain::text::{Lines, counted, line_of};
use crate::graph::label::shorten;
use crate::source::{Sources, Span};

/// A step quotes this many characters of its constraints, and gives this many facts, unless all is wanted.
const LONGEST_QUOTE: usize = 150;
const MOST_FACTS: usize = 4;
/// The start of a proof that is too long gets this many lines, and its first case this many steps.
const START_LINES: usize = 24;
const SHORT_CASE: usize = 8;
/// It goes through this many cases of the first level.
const MOST_CASES: usize = 3;

/// How much of a story is written.
#[derive(Clone, Copy)]
struct Detail {
    is_whole: bool,
    /// Steps that do not fail have their details too.
    explains_all: bool,
    /// So many steps in a row that cite the same places make one.
    joins: usize,
    /// Cases are left out, but for the first if that is short.
    is_outline: bool,
}

/// Text without blanks, and with one way to write each comparison.
fn essence(text: &str) -> String {
    text.replace(' ', "")
        .replace('≥', ">=")
        .replace('≤', "<=")
        .replace('≠', "!=")
        .replace("==", "=")
}

/// `a, b, c`, or the first and the last of many.
fn some_of(facts: &[&str], most: usize) -> String {
    match facts {
        [first, .., before, last] if facts.len() > most => format!("{first}, …, {before}, {last}"),
        _ => facts.join(", "),
    }
}

impl Story {
    /// The places that a step cites.
    pub(crate) fn places(&self, step: &StoryStep) -> Vec<Span> {
        let own = step
            .members
            .iter()
            .filter_map(|&it| self.members[it].innermost());
        BTreeSet::from_iter(own.chain(step.declarations.iter().copied()))
            .into_iter()
            .collect()
    }

    /// Such as `line 4`, or `lines 4 and 9`.
    pub(crate) fn lines(&self, step: &StoryStep, sources: &Sources) -> Option<String> {
        // Within a predicate, the line that calls it tells which call is meant.
        let calls = step.members.iter().filter_map(|&it| self.members[it].span);
        let places = BTreeSet::from_iter(self.places(step).into_iter().chain(calls));
        let mut lines = Vec::from_iter(places.into_iter().map(|it| line_of(sources, it)));
        lines.dedup();
        let numbers: Option<Vec<_>> = lines.iter().map(|it| it.strip_prefix("line ")).collect();
        match numbers {
            _ if lines.is_empty() => None,
            Some(numbers) if numbers.len() > 1 => Some(format!("lines {}", listed(numbers))),
            _ => Some(listed(&lines)),
        }
    }

    /// What a step goes by, and what follows from that. The second is empty if the first says it all.
    pub(crate) fn clauses(step: &StoryStep, is_whole: bool) -> (String, String) {
        let facts = Vec::from_iter(step.changes.iter().map(|it| &*it.fact));
        let facts = some_of(&facts, if is_whole { usize::MAX } else { MOST_FACTS });
        let text = if is_whole {
            step.text.clone()
        } else {
            shorten(&step.text, LONGEST_QUOTE)
        };
        let own = essence(text.rsplit_once("decision ").map_or(&text, |it| it.1));
        let is_assignment = |it: &DomainChange| {
            own.strip_prefix(&(essence(&it.variable) + "="))
                .is_some_and(|it| it.parse::<i64>().is_ok())
        };
        let is_said = facts.is_empty()
            || [essence(&facts), essence(&facts).replace("=true", "")].contains(&own)
            || step.changes.iter().all(is_assignment);
        let is_about_one =
            |it: &DomainChange| text.replace(&it.variable, "").split_whitespace().count() <= 2;
        let is_said =
            is_said || step.kind == StepKind::Supposition && step.changes.iter().all(is_about_one);
        let outcome = match is_said {
            _ if step.fails => "cannot hold".into(),
            true => String::new(),
            false if step.kind == StepKind::Rounds => format!("give {facts}"),
            false => format!("gives {facts}"),
        };
        match step.kind {
            StepKind::Supposition if outcome.is_empty() => (format!("if {text}:"), outcome),
            StepKind::Supposition => (format!("if {text},"), format!("which {outcome}:")),
            StepKind::Refutation if step.fails => {
                (format!("so {text} is false,"), format!("which {outcome}"))
            }
            StepKind::Refutation if facts.is_empty() => (format!("so {text} is false"), outcome),
            StepKind::Refutation => (format!("so {facts}"), String::new()),
            _ => (text, outcome),
        }
    }

    /// What to say of a proof of which only a part is shown.
    pub(crate) fn caveat(&self, sources: &Sources) -> String {
        let size = match (self.is_complete, self.cases) {
            (true, 0) => format!("it has {}", counted(self.steps.len(), "step")),
            (true, cases) => format!(
                "it has {} in {}",
                counted(self.steps.len(), "step"),
                counted(cases, "case")
            ),
            (false, 0) => "it takes a search".into(),
            (false, cases) => format!("{} did not finish it", counted(cases, "case")),
        };
        let places = self.leans_on.iter().map(|(span, count)| {
            format!("{} ({})", line_of(sources, *span), counted(*count, "step"))
        });
        let leaning = (!self.leans_on.is_empty()).then(|| {
            format!(
                " {} most on {}.",
                if self.is_complete {
                    "It leans"
                } else {
                    "So far it leans"
                },
                listed(places)
            )
        });
        format!(
            "The proof is too long to read: {size}.{}",
            leaning.unwrap_or_default()
        )
    }

    /// One block of lines for each step that is shown.
    fn blocks(&self, sources: &Sources, detail: Detail) -> Vec<Lines> {
        let first = self.steps.iter().position(|it| it.depth > 0).unwrap_or(0);
        let length = self.steps[first..]
            .iter()
            .take_while(|it| it.depth > 0)
            .count();
        let opened = first..first + if length <= SHORT_CASE { length } else { 0 };
        let is_shown = |at: usize| {
            self.steps
                .get(at)
                .is_some_and(|it| !detail.is_outline || it.depth == 0 || opened.contains(&at))
        };
        let mut starts = (0..self.steps.len()).filter(|&it| {
            self.steps[it].kind == StepKind::Supposition && self.steps[it].depth == 0
        });
        let end = starts
            .nth(MOST_CASES)
            .filter(|_| detail.is_outline)
            .unwrap_or(self.steps.len());
        let shown = Vec::from_iter(
            (1_usize..)
                .zip(&self.steps[..end])
                .filter(|it| is_shown(it.0 - 1)),
        );
        let is_plain = |it: &StoryStep| it.kind == StepKind::Constraint && !it.fails;
        let goes_on = |a: &(_, &StoryStep), b: &(_, &StoryStep)| {
            is_plain(a.1)
                && is_plain(b.1)
                && a.1.depth == b.1.depth
                && self.places(a.1) == self.places(b.1)
        };
        let block = |run: &[(usize, &StoryStep)]| {
            let (&(number, step), mut lines) = (&run[0], Lines::default());
            let (mut text, mut outcome) = Self::clauses(step, detail.is_whole);
            if run.len() > 1 {
                let facts =
                    Vec::from_iter(run.iter().flat_map(|it| &it.1.changes).map(|it| &*it.fact));
                (text, outcome) = (
                    format!("{text} and {} like it", run.len() - 1),
                    format!("give {}", some_of(&facts, MOST_FACTS)),
                );
            }
            if step.kind == StepKind::Supposition
                && !step.fails
                && !(is_shown(number) && self.steps[number].depth > step.depth)
            {
                outcome += if outcome.is_empty() { "…" } else { " …" };
            }
            let place = self.lines(step, sources).map(|it| format!(" ({it})"));
            let indent = 2 * step.depth.min(10);
            lines.add_joined(
                &format!("{number:>3}. {:indent$}", ""),
                &(text + &place.unwrap_or_default()),
                &outcome,
            );
            for said in step
                .details
                .iter()
                .filter(|_| step.fails || detail.explains_all)
            {
                lines.add(
                    &" ".repeat(indent + 7),
                    said,
                    if detail.is_whole { usize::MAX } else { 3 },
                );
            }
            lines
        };
        let runs = shown.chunk_by(goes_on).flat_map(|run| {
            run.chunks(if run.len() < detail.joins {
                1
            } else {
                run.len()
            })
        });
        runs.map(block).collect()
    }

    /// The story in at most so many lines, or with `None` all of it.
    pub(crate) fn text(&self, sources: &Sources, most: Option<usize>) -> String {
        let whole = Detail {
            is_whole: most.is_none(),
            explains_all: true,
            joins: if most.is_none() { usize::MAX } else { 5 },
            is_outline: false,
        };
        let (brief, most) = (
            Detail {
                explains_all: false,
                joins: 2,
                ..whole
            },
            most.unwrap_or(usize::MAX),
        );
        let length = |blocks: &[Lines]| blocks.iter().map(Lines::len).sum::<usize>();
        let tries = [whole, Detail { joins: 2, ..whole }, brief]
            .into_iter()
            .filter(|_| self.is_complete);
        if let Some(blocks) = tries
            .map(|it| self.blocks(sources, it))
            .find(|it| length(it) <= most)
        {
            return blocks.iter().map(Lines::text).collect();
        }
        let (mut caveat, mut gap) = (Lines::default(), Lines::default());
        caveat.add("", &self.caveat(sources), 3);
        gap.add("     ", "…", 1);
        // A chain has its rare facts at the start, and the clash at the end. Cases have no end that tells more.
        let is_chain = self.is_complete && self.cases == 0;
        let mut blocks = self.blocks(
            sources,
            if whole.is_whole {
                whole
            } else {
                Detail {
                    is_outline: true,
                    ..brief
                }
            },
        );
        let mut room = if is_chain || whole.is_whole {
            most
        } else {
            most.min(START_LINES)
        }
        .saturating_sub(caveat.len() + 1);
        let (mut start, mut end) = (0, blocks.len());
        while start < end {
            let takes_end = is_chain && blocks.len() - end <= start;
            let Some(left) =
                room.checked_sub(blocks[if takes_end { end - 1 } else { start }].len())
            else {
                break;
            };
            (room, start, end) = (
                left,
                start + usize::from(!takes_end),
                end - usize::from(takes_end),
            );
        }
        blocks.splice(start..end, (start < end || !is_chain).then_some(gap));
        [caveat].iter().chain(&blocks).map(Lines::text).collect()
    }
}
