//! Who is told of which change.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::agenda::{Agenda, Batch};
use super::trail::Trailed;
use super::{Change, Parameters, Propagator, PropagatorId, Slot, Var, Wake};

// A variable's subscribers lie in this order, so that those of any event are next to each other.
const FIXED: usize = 0;
const LOWER: usize = 1;
const BOUNDS: usize = 2;
const ANY: usize = 3;
const UPPER: usize = 4;
const GROUPS: usize = 5;

/// One term of a [tally](Parameters::tally).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    coefficient: i64,
    /// The words that the variable's lower and upper bound count towards.
    words: [u32; 2],
}

impl Tally {
    pub fn new(slot: Slot, coefficient: i64) -> Self {
        let (least, greatest) = (slot.0, slot.0 + 1);
        Self {
            coefficient,
            words: if coefficient > 0 {
                [least, greatest]
            } else {
                [greatest, least]
            },
        }
    }

    pub fn reset(self, words: &mut Trailed<u64>) {
        for word in self.words {
            words.set(word as usize, 0);
        }
    }

    /// Counts a move of the lower bound, or with `side` 1 of the upper.
    #[inline(always)]
    pub fn count(self, side: usize, distance: i64, words: &mut Trailed<u64>) {
        let word = self.words[side] as usize;
        words.set(
            word,
            words.values[word].wrapping_add_signed(self.coefficient.wrapping_mul(distance)),
        );
    }
}

/// Where one variable's entries lie in the shared tables.
#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    groups: [u32; GROUPS + 1],
    by_value: [u32; 2],
    tallies: [u32; 2],
    /// Whether it has no subscribers by value and no tallies.
    is_plain: bool,
}

#[inline(always)]
fn span([start, end]: [u32; 2]) -> Range<usize> {
    start as usize..end as usize
}

/// A subscription made after the tables were built.
#[derive(Clone, Copy, Debug)]
pub(super) enum Interest {
    Wake(Wake, Batch),
    Tally(Tally),
}

#[derive(Clone, Copy, Debug)]
struct Link {
    var: Var,
    interest: Interest,
    previous: u32,
}

const NO_LINK: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Subscriptions {
    extents: Arc<[Extent]>,
    grouped: Arc<[Batch]>,
    /// Sorted by value, for each variable.
    by_value: Arc<[(i64, Batch)]>,
    tallies: Arc<[Tally]>,
    links: Vec<Link>,
    last_link: Vec<u32>,
}

/// The group that a subscription is kept in, or else the values that it is kept under.
fn place(wake: Wake) -> Result<usize, std::ops::RangeInclusive<i64>> {
    match wake {
        Wake::Fixed => Ok(FIXED),
        Wake::Lower => Ok(LOWER),
        Wake::Bounds => Ok(BOUNDS),
        Wake::Any => Ok(ANY),
        Wake::Upper => Ok(UPPER),
        Wake::Value(value) => Err(value..=value),
        Wake::Threshold(value) => Err(value..=value.saturating_add(1)),
    }
}

/// The tallies among `parameters`, or none if they are `known`: a constraint may be posted twice.
fn new_tallies<'a>(
    parameters: &'a Parameters,
    known: &mut FxHashSet<[u32; 2]>,
) -> &'a [(Var, Tally)] {
    match parameters.tallies.first() {
        Some((_, first)) if known.insert(first.words) => &parameters.tallies,
        _ => &[],
    }
}

/// Turns each count into the start of its entries, and adds it to `total`.
fn accumulate(counts: &mut [u32], total: &mut u32) {
    for entry in counts {
        *total += std::mem::replace(entry, *total);
    }
}

/// Puts `item` where `next` points, and moves that on.
fn put<T>(table: &mut [T], next: &mut u32, item: T) {
    table[*next as usize] = item;
    *next += 1;
}

impl Subscriptions {
    /// Builds the shared tables. One pass counts each group, one place to the right of its start.
    /// The next fills it, which turns that place into the start of the group that follows.
    pub fn build<'a>(
        variables: usize,
        agenda: &Agenda,
        propagators: impl Iterator<Item = (PropagatorId, &'a dyn Propagator)> + Clone,
    ) -> Self {
        let mut extents = vec![Extent::default(); variables];
        let (mut parameters, mut known) = (Parameters::default(), FxHashSet::default());
        for (_, propagator) in propagators.clone() {
            for &(var, wake) in parameters.read(propagator) {
                let extent = &mut extents[var.index()];
                match place(wake) {
                    Ok(group) => extent.groups[group + 1] += 1,
                    Err(values) => extent.by_value[1] += values.count() as u32,
                }
            }
            for (var, _) in new_tallies(&parameters, &mut known) {
                extents[var.index()].tallies[1] += 1;
            }
        }
        let mut lengths = [0; 3];
        for extent in &mut extents {
            accumulate(&mut extent.groups, &mut lengths[0]);
            accumulate(&mut extent.by_value, &mut lengths[1]);
            accumulate(&mut extent.tallies, &mut lengths[2]);
        }
        let mut ids = vec![PropagatorId(0); lengths[0] as usize];
        let mut by_value = vec![(0, Batch::EMPTY); lengths[1] as usize];
        let mut tallies = vec![Tally::default(); lengths[2] as usize];
        known.clear();
        for (id, propagator) in propagators {
            for &(var, wake) in parameters.read(propagator) {
                let extent = &mut extents[var.index()];
                match place(wake) {
                    Ok(group) => put(&mut ids, &mut extent.groups[group + 1], id),
                    Err(values) => values.for_each(|value| {
                        put(
                            &mut by_value,
                            &mut extent.by_value[1],
                            (value, agenda.batch(id)),
                        )
                    }),
                }
            }
            for &(var, tally) in new_tallies(&parameters, &mut known) {
                put(&mut tallies, &mut extents[var.index()].tallies[1], tally);
            }
        }
        let mut grouped = Vec::new();
        for extent in &mut extents {
            by_value[span(extent.by_value)].sort_unstable_by_key(|entry| entry.0);
            extent.is_plain = span(extent.by_value).is_empty() && span(extent.tallies).is_empty();
            let bounds = extent.groups;
            for group in 0..GROUPS {
                extent.groups[group] = grouped.len() as u32;
                add_batches(
                    &mut grouped,
                    &ids[span([bounds[group], bounds[group + 1]])],
                    agenda,
                );
            }
            extent.groups[GROUPS] = grouped.len() as u32;
        }
        drop(ids);
        Self {
            extents: extents.into(),
            grouped: grouped.into(),
            by_value: by_value.into(),
            tallies: tallies.into(),
            ..Self::default()
        }
    }

    pub fn link(&mut self, var: Var, interest: Interest) {
        if self.last_link.len() <= var.index() {
            self.last_link.resize(var.index() + 1, NO_LINK);
        }
        let previous = std::mem::replace(&mut self.last_link[var.index()], self.links.len() as u32);
        self.links.push(Link {
            var,
            interest,
            previous,
        });
    }

    /// Links the tallies among `parameters`, unless they are kept already.
    pub fn link_tallies(&mut self, parameters: &Parameters) {
        let Some(&(var, first)) = parameters.tallies.first() else {
            return;
        };
        let extent = self.extents.get(var.index()).copied().unwrap_or_default();
        let is_same = |tally: &Tally| tally.words == first.words;
        let is_kept = self.tallies[span(extent.tallies)].iter().any(is_same)
            || self
                .linked(var)
                .any(|it| matches!(it, Interest::Tally(tally) if is_same(&tally)));
        if !is_kept {
            for &(var, tally) in &parameters.tallies {
                self.link(var, Interest::Tally(tally));
            }
        }
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    pub fn truncate_links(&mut self, count: usize) {
        for link in self.links.drain(count..).rev() {
            self.last_link[link.var.index()] = link.previous;
        }
    }

    /// Wakes those in the tables that wait for an event of `change`. Returns whether `var` may have
    /// others, for [`notify_the_rest`](Self::notify_the_rest).
    #[inline(always)]
    pub fn wake_by_event(&self, var: Var, change: Change, agenda: &mut Agenda) -> bool {
        let Some(extent) = self.extents.get(var.index()) else {
            return true;
        };
        let batches = |from: usize, to: usize| {
            self.grouped[span([extent.groups[from], extent.groups[to]])]
                .iter()
                .copied()
        };
        let to = if change.upper { GROUPS } else { UPPER };
        if change.lower {
            agenda.schedule_all(batches(if change.fixed { FIXED } else { LOWER }, to));
        } else {
            if change.fixed {
                agenda.schedule_all(batches(FIXED, LOWER));
            }
            agenda.schedule_all(batches(if change.upper { BOUNDS } else { ANY }, to));
        }
        !extent.is_plain || !self.links.is_empty()
    }

    /// Sees to subscribers by value, tallies and links. The bounds of `var` moved by `distances`.
    #[inline(always)]
    pub fn notify_the_rest(
        &self,
        var: Var,
        change: Change,
        distances: [i64; 2],
        agenda: &mut Agenda,
        words: &mut Trailed<u64>,
    ) {
        if let Some(extent) = self.extents.get(var.index()) {
            if !span(extent.by_value).is_empty() {
                self.wake_by_value(extent, change.values, agenda);
            }
            for side in (0..2).filter(|&side| distances[side] != 0) {
                self.tallies[span(extent.tallies)]
                    .iter()
                    .for_each(|tally| tally.count(side, distances[side], words));
            }
        }
        if !self.links.is_empty() {
            self.notify_linked(var, change, distances, agenda, words);
        }
    }

    #[inline(always)]
    fn wake_by_value(&self, extent: &Extent, (low, high): (i64, i64), agenda: &mut Agenda) {
        let entries = &self.by_value[span(extent.by_value)];
        // Most often there is one entry for each value in a range.
        let guess = low
            .saturating_sub(entries[0].0)
            .clamp(0, entries.len() as i64) as usize;
        let is_right = (guess == 0 || entries[guess - 1].0 < low)
            && entries.get(guess).is_none_or(|entry| entry.0 >= low);
        let first = if is_right {
            guess
        } else {
            entries.partition_point(|entry| entry.0 < low)
        };
        agenda.schedule_all(
            entries[first..]
                .iter()
                .take_while(|entry| entry.0 <= high)
                .map(|entry| entry.1),
        );
    }

    #[cold]
    fn notify_linked(
        &self,
        var: Var,
        change: Change,
        distances: [i64; 2],
        agenda: &mut Agenda,
        words: &mut Trailed<u64>,
    ) {
        for interest in self.linked(var) {
            match interest {
                Interest::Wake(wake, batch) => {
                    agenda.schedule_all(wake.is_woken_by(change).then_some(batch))
                }
                Interest::Tally(tally) => {
                    (0..2).for_each(|side| tally.count(side, distances[side], words))
                }
            }
        }
    }

    fn linked(&self, var: Var) -> impl Iterator<Item = Interest> {
        let last = self
            .last_link
            .get(var.index())
            .and_then(|&last| self.links.get(last as usize));
        std::iter::successors(last, |link| self.links.get(link.previous as usize))
            .map(|link| link.interest)
    }

    /// The subscribers of `var`, in no useful order and perhaps more than once.
    pub fn subscribers(&self, var: Var) -> impl Iterator<Item = Batch> {
        let extent = self.extents.get(var.index()).copied().unwrap_or_default();
        let linked = self.linked(var).filter_map(|interest| match interest {
            Interest::Wake(_, batch) => Some(batch),
            Interest::Tally(_) => None,
        });
        (self.grouped[span([extent.groups[FIXED], extent.groups[GROUPS]])]
            .iter()
            .copied())
        .chain(
            self.by_value[span(extent.by_value)]
                .iter()
                .map(|entry| entry.1),
        )
        .chain(linked)
    }
}

/// Appends the fewest batches that hold `ids`, which are in order.
fn add_batches(batches: &mut Vec<Batch>, ids: &[PropagatorId], agenda: &Agenda) {
    for neighbours in ids.chunk_by(|a, b| a.0 / 64 == b.0 / 64) {
        let first = batches.len();
        for batch in neighbours.iter().map(|&id| agenda.batch(id)) {
            if !batches[first..].iter_mut().any(|other| other.absorb(batch)) {
                batches.push(batch);
            }
        }
    }
}
