//! What to say of a conflict besides its members: the declarations that it leans on, and warnings.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::flattening::Flattening;
use super::member::{declaration_around, one_line};
use super::oracle::evidence::Support;
use super::story::{Effort, Narrator};
use super::system::{Separation, System};
use super::{
    Cited, Conflict, Declaration, Ground, GroundKind, Level, Member, StepKind, Story, StoryStep,
};
use crate::engine::{Stop, Var};
use crate::int::IntStore;
use crate::source::{Diagnostic, Span};

/// So many of the compiler's warnings are passed on for one answer.
const MOST_WARNINGS: usize = 3;

/// So many declarations of a conflict are evaluated.
const MOST_READ: usize = 20;
/// Beside a sum, a story has this many steps at most.
const SHORT_STORY: usize = 6;
/// How long it may take to find the declarations of a conflict.
const TIME_LIMIT: std::time::Duration = std::time::Duration::from_secs(2);

impl System {
    /// Adds all that there is to say of a `conflict` of these `suspects`, but for its story.
    pub fn add_context(&self, conflict: &mut Conflict, suspects: &[usize], stop: &Stop) {
        let mut ranges = self.read_members(&mut conflict.members);
        let mut spans = self.declarations(suspects);
        if let Some(reader) = self.reader() {
            for &span in spans.iter().take(MOST_READ) {
                let reading = reader.read(Cited::Declaration(span, None), &self.model);
                let is_defined = reading.text.is_some() && suspects.len() <= 2;
                ranges.extend(reading.ranges);
                conflict.data.extend(
                    reading
                        .data
                        .into_iter()
                        .filter(|_| suspects.is_empty() || is_defined),
                );
            }
        }
        // The ranges come first, since nobody would think of them.
        ranges.sort_unstable();
        ranges.dedup();
        ranges.retain(|range| !spans.iter().any(|it| it.contains(*range)));
        let all = spans.clone();
        spans.retain(|own| !all.iter().any(|it| it != own && it.contains(*own)));
        spans.splice(..0, ranges);
        let text = |span| one_line(self.subject.model().sources.text(span).unwrap_or_default());
        conflict.declarations = spans
            .into_iter()
            .map(|span| Declaration {
                span,
                text: text(span),
            })
            .collect();
        conflict.sum = self.sum(suspects, stop);
        conflict.groups = self.groups(&conflict.members);
    }

    /// Why the members of a `conflict`, which are these `suspects`, clash.
    pub fn story(
        &self,
        suspects: &[usize],
        conflict: &Conflict,
        effort: Effort,
        stop: &Stop,
    ) -> Option<Story> {
        // A sum is a story already, and only a short chain adds to it.
        let effort = if conflict.sum.is_some() {
            Effort::Propagation
        } else {
            effort
        };
        let (mut story, _) = Narrator::new(self, suspects, stop)?.tell(None, effort, stop)?;
        if let [only] = &mut story.steps[..]
            && only.fails
            && only.members.is_empty()
            && only.declarations.is_empty()
        {
            self.blame_declarations(only, conflict);
        }
        let is_short = story.is_complete
            && story.steps.len() <= SHORT_STORY
            && story.steps.iter().all(|it| it.kind != StepKind::Rounds);
        (conflict.sum.is_none() || is_short).then_some(story)
    }

    /// Words the one `step` of a story in which the compiler has found the declarations to be false.
    fn blame_declarations(&self, step: &mut StoryStep, conflict: &Conflict) {
        let (Some(reader), Some(first)) = (self.reader(), conflict.declarations.last()) else {
            return;
        };
        let declared = |var| self.model.space().snapshot(var);
        let grounds = |it: &Declaration| {
            reader.grounds(Cited::Declaration(it.span, None), &self.model, &declared)
        };
        let mut each = conflict
            .declarations
            .iter()
            .take(MOST_READ)
            .map(|it| (it, grounds(it)));
        let (blamed, grounds) = each
            .find(|it| it.1.iter().any(|it| it.kind != GroundKind::Open))
            .unwrap_or((first, Vec::new()));
        (step.text, step.declarations) =
            (blamed.text.trim_end_matches(';').into(), vec![blamed.span]);
        step.details = grounds.iter().map(Ground::text).collect();
    }

    /// The domains and definitions that a refutation of `core` uses. If one of them has a bound that the
    /// user never declared, that is noted.
    fn declarations(&self, core: &[usize]) -> Vec<Span> {
        let Some((flattening, support)) = self.support(core) else {
            return Vec::new();
        };
        self.note_artificial_bound(&flattening, &support);
        let (model, space) = (&flattening.model, flattening.model.space());
        let declared = |var: Var| match model.catalog.place(var) {
            // A constant is shared by whatever has its value.
            Some((array, _)) if !space.is_determined(var) => {
                [array.origin, space.variable_origin(var)]
            }
            _ => [space.variable_origin(var); 2],
        };
        let vars = space.variables().filter(|var| support.vars[var.index()]);
        let propagators = space
            .propagator_ids()
            .filter(|id| support.propagators[id.index()]);
        let origins = vars
            .flat_map(declared)
            .chain(propagators.map(|id| space.origin(id)));
        let compiled: FxHashSet<Span> = origins
            .filter_map(|origin| declaration_around(&model.sources, origin))
            .collect();
        let locate = |span| {
            flattening
                .locate
                .as_ref()
                .map_or(Some(span), |locate| locate(span))
        };
        let mut spans: Vec<_> = compiled.into_iter().filter_map(locate).collect();
        spans.extend(self.assignments(core));
        // A declaration is found with its value and without.
        spans.sort_by_key(|span| (span.file, span.start, std::cmp::Reverse(span.end)));
        spans.dedup_by_key(|span| (span.file, span.start));
        let sources = &self.subject.model().sources;
        spans.retain(|span| sources.files().any(|(id, _)| id == span.file));
        spans
    }

    /// Notes it if a refutation of `core` uses a bound that the user never declared.
    pub fn note_artificial_bounds(&self, core: &[usize]) {
        if let Some((flattening, support)) = self.support(core) {
            self.note_artificial_bound(&flattening, &support);
        }
    }

    fn support(&self, core: &[usize]) -> Option<(Arc<Flattening>, Support)> {
        // This is also wanted once time has run out.
        let stop = Stop::new().after(TIME_LIMIT);
        let flattening = self
            .flattening(&self.loose_items(core.iter().copied()), &stop)
            .ok()?;
        let support = flattening.support(core, &stop);
        Some((flattening, support))
    }

    /// The items that fix elements of the arrays that the members name. The compiler puts such values
    /// in place of the elements, so no refutation shows that it has used them.
    fn assignments(&self, core: &[usize]) -> Vec<Span> {
        let Some(compiler) = &self.subject.compiler else {
            return Vec::new();
        };
        let sources = &self.subject.model().sources;
        let members = core.iter().map(|&suspect| &self.suspects[suspect].member);
        let texts = members.flat_map(|member| {
            let inner = member.inner.iter().filter_map(|&span| sources.text(span));
            inner.chain([member.text.as_str()])
        });
        let words: FxHashSet<_> = texts
            .flat_map(|text| text.split(|it: char| !it.is_alphanumeric() && it != '_'))
            .collect();
        let is_fixed = |&var: &Var| self.model.space().is_determined(var);
        (self.model.catalog.arrays().iter())
            .filter(|array| {
                words.contains(array.name.as_str()) && array.elements.iter().any(is_fixed)
            })
            .flat_map(|array| compiler.assignments(&array.name))
            .collect()
    }

    /// Notes that a refutation may rest on a bound that the user never declared, if so.
    fn note_artificial_bound(&self, flattening: &Flattening, support: &Support) {
        let (compiler, space) = (self.subject.compiler.as_ref(), flattening.model.space());
        let note = support.wide.iter().find_map(|&var| {
            let (compiler, (low, high)) = (compiler?, space.bounds(space.as_int(var)?));
            let bound = [high, low].into_iter().find(|&bound| compiler.is_artificial(bound))?;
            let place = flattening.model.catalog.place(var);
            let name = place.map_or("a variable".into(), |(array, _)| format!("`{}`", array.name));
            Some(format!(
                "this may rest on an artificial bound: {name} is unbounded, and was kept within ±{}",
                bound.abs()
            ))
        });
        self.add_notes(note);
    }

    /// What the compiler has said of these members.
    pub fn warnings_about<'a>(
        &self,
        members: impl Iterator<Item = &'a Member> + Clone,
    ) -> Vec<String> {
        let Separation::Guards(guarded) = &self.separation else {
            return Vec::new();
        };
        let sources = &self.subject.model().sources;
        let is_about = |warning: &Diagnostic, member: &Member| {
            let span = warning.place.as_ref().and_then(|place| {
                Some(Span::new(
                    sources.find_file(&place.file)?,
                    place.start,
                    place.end,
                ))
            });
            (member.innermost().zip(span)).is_some_and(|(own, span)| own.contains(span))
        };
        let warnings = (guarded.warnings.iter())
            .filter(|warning| match members.clone().next() {
                Some(_) => members.clone().any(|member| is_about(warning, member)),
                // The declarations are at fault, and this is the compiler's reason. That they are needs no saying.
                None => {
                    warning.message != "model inconsistency detected" || !warning.notes.is_empty()
                }
            })
            .filter_map(|warning| {
                // Under a guard, the compiler has forgotten the values of its loops by the time it warns.
                let notes = warning
                    .notes
                    .iter()
                    .filter(|note| !note.starts_with("with "));
                let said = notes.fold(warning.message.clone(), |said, note| said + " " + note);
                Some(format!(
                    "the compiler warns at {}: {said}",
                    warning.place.as_ref()?
                ))
            });
        warnings.take(MOST_WARNINGS).collect()
    }

    /// Notes what the compiler has said of these members, and which of them could not be divided.
    pub fn note_members<'a>(&self, members: impl Iterator<Item = &'a Member> + Clone) {
        let Separation::Guards(guarded) = &self.separation else {
            return;
        };
        let (sources, warnings) = (
            &self.subject.model().sources,
            self.warnings_about(members.clone()),
        );
        let is_fine = self.level() > Level::Item && guarded.level > Level::Item;
        let whole = members.clone().filter(|_| is_fine).filter_map(|member| {
            let (span, reason) = guarded.undivided.get_key_value(&member.item?)?;
            Some(format!(
                "the item at {} counts as one constraint, as {reason}",
                sources.place(*span)
            ))
        });
        let notes: Vec<_> = warnings.into_iter().chain(whole).collect();
        self.add_notes(notes);
    }
}
