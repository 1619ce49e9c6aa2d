//! Reports that read like a compiler's diagnostics.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{By, Conflict, Member, MemberKind, Repair, Report, Verdict};
use crate::graph::label;
use crate::source::{FileId, Sources, Span};

/// A label lists this many passes of a loop. The JSON has them all.
const MOST_PASSES: usize = 40;
const LABEL_WIDTH: usize = 72;
/// Lines of prose are broken to this width.
const WIDTH: usize = 100;

/// `1 conflict`, `2 conflicts`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `line 4`, or outside the model's first file `parts.mzn:4`.
pub(super) fn line_of(sources: &Sources, span: Span) -> String {
    match sources.files().find(|it| !it.1.is_library()) {
        Some((first, _)) if first == span.file => format!("line {}", span.start.line),
        _ => format!(
            "{}:{}",
            label::file_name(&sources.file(span.file).printable_name()),
            span.start.line
        ),
    }
}

/// Some lines of prose.
#[derive(Default)]
pub(crate) struct Lines(Vec<String>);

impl Lines {
    /// Adds `text` after `lead`, on `most` lines at most. Further lines are set in.
    pub fn add(&mut self, lead: &str, text: &str, most: usize) {
        let indent = lead.chars().count();
        let lines = label::wrap(text, WIDTH - indent - 2, most.min(text.len()));
        let led = |(at, line)| {
            if at == 0 {
                format!("{lead}{line}")
            } else {
                format!("{:indent$}  {line}", "")
            }
        };
        self.0.extend(lines.into_iter().enumerate().map(led));
    }

    /// Adds `text` and then `more`, which starts a line of its own unless both fit on one.
    pub fn add_joined(&mut self, lead: &str, text: &str, more: &str) {
        let (indent, both) = (lead.chars().count(), format!("{text} {more}"));
        if more.is_empty() || indent + 2 + both.chars().count() <= WIDTH {
            return self.add(lead, &both, usize::MAX);
        }
        self.add(lead, text, usize::MAX);
        self.add(&" ".repeat(indent + 2), more, usize::MAX);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn text(&self) -> String {
        self.0.iter().flat_map(|it| [it, "\n"]).collect()
    }
}

/// A titled set of underlined places, with notes below.
#[derive(Default)]
pub(crate) struct Excerpt {
    /// Each place with its label, and whether it is the main thing.
    pub marks: BTreeMap<Span, (Vec<String>, bool)>,
    /// No label is left out, however many a place has.
    pub lists_all: bool,
    /// Lines that come right after the title.
    pub body: String,
    pub notes: Vec<String>,
}

impl Excerpt {
    pub fn mark(&mut self, span: Span, label: String, is_primary: bool) {
        let (labels, primary) = self.marks.entry(span).or_default();
        labels.extend((!label.is_empty() && !labels.contains(&label)).then_some(label));
        *primary |= is_primary;
    }

    pub fn add(&mut self, sources: &Sources, member: &Member) {
        let bindings = member.bindings_text();
        let has_text = |span: &Span| sources.text(*span).is_some();
        let said = [member.text.as_str(), &bindings]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" with ");
        match (member.kind, member.span) {
            (MemberKind::Constraint(level), Some(span)) if has_text(&span) => {
                self.mark(
                    span,
                    if level == super::Level::Propagator {
                        said
                    } else if bindings.is_empty() {
                        member.meaning.clone().unwrap_or_default()
                    } else {
                        bindings
                    },
                    true,
                );
                member
                    .inner
                    .iter()
                    .for_each(|&inner| self.mark(inner, String::new(), false));
            }
            (MemberKind::Constraint(_), Some(span)) => {
                let name = member
                    .name
                    .as_ref()
                    .map(|name| format!("\"{name}\": "))
                    .unwrap_or_default();
                self.notes
                    .push(format!("{}: {name}{said}", sources.place(span)));
            }
            (MemberKind::Constraint(_), None) => self.notes.push(said),
            (MemberKind::Decision(_), _) => self.notes.push(format!("the decision {said}")),
            (MemberKind::Bound(_), _) => self
                .notes
                .push(format!("the bound {said}, set by the best solution so far")),
            (MemberKind::Given, _) => self.notes.push(format!("the given value {said}")),
        }
    }

    pub fn render(&self, sources: &Sources, kind: &str, title: &str, colour: bool) -> String {
        let mut files = BTreeMap::<FileId, Vec<(Range<usize>, String, bool)>>::new();
        let mut notes = Vec::new();
        for (span, (labels, is_primary)) in &self.marks {
            let mut label = wrapped(
                labels,
                if self.lists_all {
                    usize::MAX
                } else {
                    MOST_PASSES
                },
            );
            if labels.len() == 1 && label.len() > 40 && span.end.column as usize + label.len() > 130
            {
                notes.push(format!("at {}: {label}", sources.place(*span)));
                label = "see below".into();
            } else if label.contains('\n') {
                let note = format!("at {}:\n{label}", sources.place(*span));
                label = format!("{} times, see below", labels.len());
                notes.push(note);
            }
            let marks = sources
                .byte_range(*span)
                .map(|bytes| (bytes, label, *is_primary));
            files.entry(span.file).or_default().extend(marks);
        }
        let level = if kind == "repair" || kind == "why" {
            Level::INFO
        } else {
            Level::ERROR
        };
        let mut group = Group::with_title(level.with_name(kind).primary_title(title));
        for (&id, marks) in files.iter().filter(|(_, marks)| !marks.is_empty()) {
            let file = sources.file(id);
            let annotations = marks.iter().map(|(bytes, label, is_primary)| {
                let kind = if *is_primary {
                    AnnotationKind::Primary
                } else {
                    AnnotationKind::Context
                };
                kind.span(bytes.clone())
                    .label((!label.is_empty()).then_some(label.as_str()))
            });
            group = group.element(
                Snippet::source(file.text().unwrap_or_default())
                    .path(file.printable_name())
                    .annotations(annotations),
            );
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let notes = notes
            .iter()
            .chain(&self.notes)
            .map(|note| Level::NOTE.message(note));
        let text = renderer.render(&[group.elements(notes)]) + "\n";
        let (title, rest) = text.split_at(text.find('\n').map_or(0, |it| it + 1));
        format!("{title}{}{rest}\n", self.body)
    }
}

/// The labels of one place, several to a line.
fn wrapped(labels: &[String], most: usize) -> String {
    let more = (labels.len() > most).then(|| format!("and {} more", labels.len() - most));
    let mut lines: Vec<String> = Vec::new();
    for label in labels.iter().take(most).chain(&more) {
        match lines
            .last_mut()
            .filter(|line| line.len() + label.len() < LABEL_WIDTH)
        {
            Some(line) => *line = format!("{line}; {label}"),
            None => lines.push(label.clone()),
        }
    }
    lines.join("\n")
}

/// `2 constraints and 1 decision`.
fn tally(members: &[Member]) -> String {
    let noun = |member: &Member| match member.kind {
        MemberKind::Constraint(super::Level::Propagator) => "propagator",
        MemberKind::Constraint(_) => "constraint",
        MemberKind::Decision(_) => "decision",
        MemberKind::Bound(_) => "bound",
        MemberKind::Given => "given value",
    };
    let parts = members
        .chunk_by(|a, b| noun(a) == noun(b))
        .map(|run| counted(run.len(), noun(&run[0])));
    parts.collect::<Vec<_>>().join(" and ")
}

impl Conflict {
    /// Its [`claim`](Self::claim), and whether that is not known to be minimal.
    pub(crate) fn headline(&self) -> String {
        self.claim()
            + if self.minimal {
                ""
            } else {
                " (not proved minimal)"
            }
    }

    /// One line about it, such as `3 constraints cannot all hold`.
    pub(crate) fn claim(&self) -> String {
        let claim = match self.members.len() {
            0 => return "the declarations, with any constraints that are kept, contradict each other".into(),
            1 => "cannot hold",
            2 => "cannot both hold",
            _ => "cannot all hold",
        };

        format!("{} {claim}", tally(&self.members))
    }
}

impl Repair {
    /// One line about it, such as `drop 2 constraints`.
    pub(crate) fn headline(&self) -> String {
        let caveat = if self.provisional {
            " (the fewest so far)"
        } else {
            ""
        };
        format!("drop {}{caveat}", tally(&self.members))
    }

    /// The solution through the model's `output` item, or else as a data file.
    pub(crate) fn solution_text(&self) -> String {
        let values = || {
            self.solution
                .iter()
                .map(|(name, value)| format!("{name} = {value};\n"))
                .collect()
        };
        self.output.clone().unwrap_or_else(values)
    }

    /// The repair with its source and its solution, in terminal colours if `colour` is set.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut excerpt = Excerpt::default();
        self.members
            .iter()
            .for_each(|member| excerpt.add(sources, member));
        if !self.solution.is_empty() {
            excerpt.notes.push(format!(
                "then this is a solution:\n{}",
                self.solution_text().trim_end()
            ));
        }
        excerpt.render(sources, "repair", &self.headline(), colour)
    }
}

impl Report {
    fn without_fault(&self) -> Option<&'static str> {
        match self.verdict {
            Verdict::Unsatisfiable => None,
            Verdict::Satisfiable => Some("There is a solution, so there is no conflict."),
            Verdict::Unknown if self.by == By::Propagation && !self.stopped => {
                Some("Propagation alone finds no conflict. Search may still find one.")
            }
            Verdict::Unknown => Some("Stopped before it was known whether there is a solution."),
        }
    }

    /// A sentence or two on what is known about the conflicts as a whole.
    pub(crate) fn conflicts_summary(&self) -> String {
        let rest = match () {
            () if self.smallest => "No conflict is smaller.",
            () if self.exhausted => "There is no other.",
            () if self.stopped => "The search was stopped; there may be others, or smaller ones.",
            () => "There may be others.",
        };
        self.without_fault().map_or_else(
            || {
                format!(
                    "No solution: found {}. {rest}",
                    counted(self.conflicts.len(), "conflict")
                )
            },
            String::from,
        )
    }

    /// A sentence or two on what is known about the repairs as a whole.
    pub(crate) fn repairs_summary(&self) -> String {
        let rest = match () {
            () if self.exhausted && self.repairs.is_empty() => {
                "The fault lies in the declarations, or in constraints that are kept."
            }
            () if self.exhausted => "There is no other.",
            () if self.repairs.last().is_some_and(|it| it.provisional)
                && self.repairs.len() == 1 =>
            {
                "There may be smaller ones."
            }
            () if self.repairs.last().is_some_and(|it| it.provisional) => {
                "There may be smaller ones than the last."
            }
            () if self.stopped => "The search was stopped; there may be others.",
            () => "There may be others, but no smaller ones.",
        };
        if self.verdict == Verdict::Satisfiable {
            return "There is a solution, so there is nothing to repair.".into();
        }
        self.without_fault().map_or_else(
            || {
                format!(
                    "No solution: found {}. {rest}",
                    counted(self.repairs.len(), "repair")
                )
            },
            String::from,
        )
    }

    /// What all the conflicts have in common, with its source. Empty if that is nothing.
    pub(crate) fn render_shared(&self, sources: &Sources, colour: bool) -> String {
        let (shared, mut excerpt) = (self.shared(), Excerpt::default());
        shared
            .iter()
            .for_each(|member| excerpt.add(sources, member));
        let title = format!("in each of the {} conflicts found", self.conflicts.len());
        if shared.is_empty() {
            String::new()
        } else {
            excerpt.render(sources, "shared", &title, colour)
        }
    }
}
