//! What a learning search has done to the domains, so that any earlier moment can be looked at.
//!
//! Each change is an *event*, and events are numbered from 1 in the order in which they happened. Event
//! 0 stands for all that holds at the root. The events of one bound form a chain, newest first.
//!
//! An *ordered* variable has bounds and holes. Of any other, the history only knows when it changed.

use super::{Supposition, Var};

/// The number of an event. The *moment* of that number is just before it.
pub(crate) type EventId = u32;

/// What holds at the root needs no reason.
pub(crate) const AT_ROOT: EventId = 0;

/// One bound of a variable. An upper bound is kept negated, so that both only ever rise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    /// Turns a value into this side's terms, and back.
    #[inline(always)]
    pub fn signed(self, value: i64) -> i64 {
        match self {
            Self::Lower => value,
            Self::Upper => -value,
        }
    }

    #[inline(always)]
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventKind {
    Bound(Side),
    Hole,
    /// Any change of a variable that is not ordered.
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    /// The bound before, or the first value of the hole.
    pub old: i64,
    pub var: Var,
    previous: EventId,
    pub kind: EventKind,
}

/// Values that were removed together, from between the bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hole {
    pub low: i64,
    pub high: i64,
    pub event: EventId,
}

#[derive(Clone, Debug, Default)]
struct Record {
    bounds: [i64; 2],
    root: [i64; 2],
    latest: [EventId; 2],
    /// Sorted, and with no value in common.
    holes: Vec<Hole>,
}

#[derive(Clone, Debug)]
pub(crate) struct History {
    records: Vec<Record>,
    events: Vec<Event>,
    /// Changes are for good, and make no events.
    pub is_at_root: bool,
}

/// No ordered variable has these bounds.
const UNORDERED: [i64; 2] = [1, 0];

impl History {
    /// A history of variables with these domains, each as sorted ranges if it is ordered.
    pub fn new(domains: impl Iterator<Item = Option<Vec<(i64, i64)>>>) -> Self {
        let record = |ranges: Option<Vec<(i64, i64)>>| {
            let ranges = ranges.unwrap_or_default();
            let ends = ranges.first().zip(ranges.last());
            let bounds = ends.map_or(UNORDERED, |(first, last)| [first.0, -last.1]);
            let holes = ranges.windows(2).map(|pair| Hole {
                low: pair[0].1 + 1,
                high: pair[1].0 - 1,
                event: AT_ROOT,
            });
            Record {
                bounds,
                root: bounds,
                latest: [AT_ROOT; 2],
                holes: holes.collect(),
            }
        };
        Self {
            records: domains.map(record).collect(),
            events: vec![Event {
                old: i64::MIN,
                var: Var(0),
                previous: AT_ROOT,
                kind: EventKind::Other,
            }],
            is_at_root: true,
        }
    }

    /// The present moment, which is the number that the next event gets.
    #[inline(always)]
    pub fn now(&self) -> EventId {
        self.events.len() as EventId
    }

    #[inline(always)]
    pub fn event(&self, id: EventId) -> Event {
        self.events[id as usize]
    }

    #[inline(always)]
    pub fn is_ordered(&self, var: Var) -> bool {
        self.records[var.index()].root != UNORDERED
    }

    /// A present bound, in its side's terms.
    #[inline(always)]
    pub fn bound(&self, var: Var, side: Side) -> i64 {
        self.records[var.index()].bounds[side as usize]
    }

    /// The least and the greatest value at present.
    #[inline(always)]
    pub fn bounds(&self, var: Var) -> (i64, i64) {
        let [low, high] = self.records[var.index()].bounds;
        (low, -high)
    }

    #[inline(always)]
    pub fn root_bounds(&self, var: Var) -> (i64, i64) {
        let [low, high] = self.records[var.index()].root;
        (low, -high)
    }

    #[inline(always)]
    pub fn bound_at(&self, var: Var, side: Side, moment: EventId) -> i64 {
        let record = &self.records[var.index()];
        let (mut bound, mut id) = (record.bounds[side as usize], record.latest[side as usize]);
        while id >= moment {
            let event = &self.events[id as usize];
            (bound, id) = (event.old, event.previous);
        }
        bound
    }

    /// The event that first took a bound to `value` or beyond, if one has.
    #[inline(always)]
    pub fn reaching(&self, var: Var, side: Side, value: i64) -> Option<EventId> {
        let record = &self.records[var.index()];
        if value <= record.root[side as usize] {
            return Some(AT_ROOT);
        }
        if value > record.bounds[side as usize] {
            return None;
        }
        let mut id = record.latest[side as usize];
        while self.events[id as usize].old >= value {
            id = self.events[id as usize].previous;
        }
        Some(id)
    }

    /// The last change before `moment` of a variable that is not ordered.
    pub fn last_change(&self, var: Var, moment: EventId) -> EventId {
        let mut id = self.records[var.index()].latest[0];
        while id >= moment {
            id = self.events[id as usize].previous;
        }
        id
    }

    /// The holes that end at `from` or later, whenever they were made.
    #[inline(always)]
    pub fn holes_from(&self, var: Var, from: i64) -> &[Hole] {
        let holes = &self.records[var.index()].holes;
        &holes[holes.partition_point(|hole| hole.high < from)..]
    }

    /// The hole that has `value`, whenever it was made.
    #[inline(always)]
    pub fn hole(&self, var: Var, value: i64) -> Option<Hole> {
        let next = self.holes_from(var, value).first();
        next.filter(|hole| hole.low <= value).copied()
    }

    /// The nearest value that was in no hole at `moment`, from `value` on in the direction in which
    /// `side` moves.
    #[inline]
    pub fn past_holes(&self, var: Var, side: Side, mut value: i64, moment: EventId) -> i64 {
        while let Some(hole) = self.hole(var, value).filter(|hole| hole.event < moment) {
            value = match side {
                Side::Lower => hole.high + 1,
                Side::Upper => hole.low - 1,
            };
        }
        value
    }

    /// The values that `event` removed to take its bound to `needed`, and how far that alone took it.
    /// The rest of the way was holes.
    #[inline]
    pub fn lost_to(&self, event: EventId, needed: i64) -> (Supposition, i64) {
        let Event { var, kind, .. } = self.event(event);
        if kind == EventKind::Bound(Side::Lower) {
            let high = self.past_holes(var, Side::Upper, needed - 1, event);
            (
                Supposition {
                    var,
                    low: i64::MIN,
                    high,
                },
                high + 1,
            )
        } else {
            let low = self.past_holes(var, Side::Lower, 1 - needed, event);
            (
                Supposition {
                    var,
                    low,
                    high: i64::MAX,
                },
                1 - low,
            )
        }
    }

    #[inline(always)]
    fn push(&mut self, var: Var, kind: EventKind, old: i64, previous: EventId) -> EventId {
        if self.is_at_root {
            return AT_ROOT;
        }
        self.events.push(Event {
            old,
            var,
            previous,
            kind,
        });
        self.now() - 1
    }

    /// Notes that a bound has risen to `value`.
    #[inline(always)]
    pub fn raise(&mut self, var: Var, side: Side, value: i64) -> EventId {
        let (record, at) = (&self.records[var.index()], side as usize);
        let id = self.push(
            var,
            EventKind::Bound(side),
            record.bounds[at],
            record.latest[at],
        );
        let record = &mut self.records[var.index()];
        (record.bounds[at], record.latest[at]) = (value, id);
        if id == AT_ROOT {
            record.root[at] = value;
        }
        id
    }

    /// Notes a hole that has no value in common with any other.
    #[inline]
    pub fn punch(&mut self, var: Var, low: i64, high: i64) -> EventId {
        let event = self.push(var, EventKind::Hole, low, AT_ROOT);
        let holes = &mut self.records[var.index()].holes;
        let at = holes.partition_point(|hole| hole.high < low);
        holes.insert(at, Hole { low, high, event });
        event
    }

    /// Notes a change of a variable that is not ordered.
    pub fn change(&mut self, var: Var) -> EventId {
        let previous = self.records[var.index()].latest[0];
        let id = self.push(var, EventKind::Other, 0, previous);
        self.records[var.index()].latest[0] = id;
        id
    }

    /// Forgets the events from `moment` on.
    #[inline]
    pub fn undo(&mut self, moment: EventId) {
        for event in self.events.drain(moment as usize..).rev() {
            let record = &mut self.records[event.var.index()];
            match event.kind {
                EventKind::Bound(side) => {
                    record.bounds[side as usize] = event.old;
                    record.latest[side as usize] = event.previous;
                }
                EventKind::Hole => {
                    let at = record.holes.partition_point(|hole| hole.high < event.old);
                    record.holes.remove(at);
                }
                EventKind::Other => record.latest[0] = event.previous,
            }
        }
    }
}
