//! What is marked in the lines that are in sight.

use std::ops::{Range, RangeInclusive};

use crate::explain::{Level, Member};
use crate::graph::Item;
use crate::session::{Case, Measure, Profile};
use crate::source::{FileId, Span};

/// Stretches of one file, in bytes, and the cost of its lines.
pub struct Highlights<'a> {
    pub focus: Option<Range<usize>>,
    /// The focus is on the propagator that failed.
    pub is_failed: bool,
    pub conflict: Vec<Range<usize>>,
    pub declarations: Vec<Range<usize>>,
    /// The items that are switched off.
    pub off: Vec<Range<usize>>,
    /// The constraints of which an instance or a propagator is switched off.
    pub partly_off: Vec<Range<usize>>,
    /// The profile, what is shown of it, and the cost of its dearest line.
    heat: Option<(&'a Profile, Measure, u64)>,
}

impl<'a> Highlights<'a> {
    pub fn new(
        case: &'a Case,
        focus: Option<Span>,
        file: FileId,
        lines: RangeInclusive<u32>,
    ) -> Self {
        // The thousands of members that one loop can give a conflict are all in the same place.
        let stretches = |spans: &mut dyn Iterator<Item = Span>| -> Vec<Range<usize>> {
            let is_in_sight = |span: &Span| {
                span.file == file
                    && span.start.line <= *lines.end()
                    && span.end.line >= *lines.start()
            };
            let mut spans: Vec<Span> = spans.filter(is_in_sight).collect();
            spans.sort_unstable();
            spans.dedup();
            let bytes = |span| case.model.sources.byte_range(span);
            spans.into_iter().filter_map(bytes).collect()
        };
        let conflict = case.conflicts.shown();
        let members = conflict.iter().flat_map(|conflict| &conflict.members);
        let declarations = conflict.iter().flat_map(|conflict| &conflict.declarations);
        let places = |member: &'a Member| member.span.iter().chain(member.inner.last()).copied();
        let off = |is_whole: bool| {
            let members = case.switches.off.iter();
            let chosen = members.filter(|it| (it.level() == Some(Level::Item)) == is_whole);
            stretches(&mut chosen.filter_map(|member| member.span))
        };
        let culprit = (case.inspection())
            .and_then(|inspection| inspection.network.culprit())
            .map(Item::Propagator);
        let heat = |(profile, measure): (&'a Profile, Measure)| {
            let costs = profile.by_line.iter().map(|row| row.cost.of(measure));
            Some((profile, measure, costs.max()?))
        };
        Self {
            focus: stretches(&mut focus.into_iter()).pop(),
            is_failed: culprit.is_some_and(|culprit| {
                case.notes.selection == [culprit] && case.span(culprit) == focus
            }),
            conflict: stretches(&mut members.flat_map(places)),
            declarations: stretches(&mut declarations.map(|declaration| declaration.span)),
            off: off(true),
            partly_off: off(false),
            heat: case
                .profiling
                .profile
                .as_deref()
                .zip(case.notes.heat)
                .and_then(heat),
        }
    }

    /// A line's cost, from 0 to 1 for the dearest.
    pub fn heat(&self, line: Item) -> Option<f32> {
        let (profile, measure, dearest) = self.heat?;
        let index = profile.by_line.binary_search_by_key(&line, |row| row.item);
        Some(profile.by_line[index.ok()?].cost.of(measure) as f32 / dearest.max(1) as f32)
    }
}
