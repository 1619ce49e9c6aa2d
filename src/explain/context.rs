//! What to say of a conflict besides its members: the declarations that it leans on, and warnings.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::flattening::Flattening;
use super::member::{declaration_around, one_line};
use super::oracle::evidence::Support;
use super::system::{Separation, System};
use super::{Declaration, Level, Member};
use crate::engine::{Stop, Var};
use crate::int::IntStore;
use crate::source::{Diagnostic, Span};

/// So many of the compiler's warnings are passed on for one answer.
const MOST_WARNINGS: usize = 3;

/// How long it may take to find the declarations of a conflict.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(2);

impl System {
    /// The domains and definitions that a refutation of `core` uses. If one of them has a bound that the
    /// user never declared, that is noted.
    pub fn declarations(&self, core: &[usize]) -> Vec<Declaration> {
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
        let known = spans
            .into_iter()
            .filter(|span| sources.files().any(|(id, _)| id == span.file));
        known
            .map(|span| Declaration {
                span,
                text: one_line(sources.text(span).unwrap_or_default()),
            })
            .collect()
    }

    /// Notes it if a refutation of `core` uses a bound that the user never declared.
    pub fn note_artificial_bounds(&self, core: &[usize]) {
        if let Some((flattening, support)) = self.support(core) {
            self.note_artificial_bound(&flattening, &support);
        }
    }

    fn support(&self, core: &[usize]) -> Option<(Arc<Flattening>, Support)> {
        // This is also wanted once time has run out.
        let stop = Stop::new().after(PATIENCE);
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

    /// Notes what the compiler has said of these members, and which of them could not be divided.
    pub fn note_members<'a>(&self, members: impl Iterator<Item = &'a Member> + Clone) {
        let Separation::Guards(guarded) = &self.separation else {
            return;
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
            .filter(|warning| members.clone().any(|member| is_about(warning, member)))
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
        let is_fine = self.level() > Level::Item && guarded.level > Level::Item;
        let whole = members.clone().filter(|_| is_fine).filter_map(|member| {
            let (span, reason) = guarded.undivided.get_key_value(&member.item?)?;
            Some(format!(
                "the item at {} counts as one constraint, as {reason}",
                sources.place(*span)
            ))
        });
        let notes: Vec<_> = warnings.take(MOST_WARNINGS).chain(whole).collect();
        self.add_notes(notes);
    }
}
