//! Which literals are true, since when, and why.

use super::Learner;
use super::branch::Cursor;
use super::clauses::ClauseId;
use crate::engine::history::EventId;
use crate::engine::{Lit, PropagatorId, Var};

/// The level that holds the assumptions.
pub(super) const ASSUMED: u32 = 1;

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Why {
    /// It was decided or assumed.
    Decision,
    /// This other literal of a binary clause is false.
    Binary(Lit),
    Clause(ClauseId),
    /// It says that the bound which this event moved has reached this value, in its side's terms.
    Bound(EventId, i64),
    /// It rules out a value that such a bound has passed.
    Passed(EventId, i64),
    /// It rules out this value of the hole that this event made.
    Hole(EventId, i64),
    /// Both bounds are at this value.
    Fixed(Var, i64),
    /// This event changed a variable that is not ordered.
    Changed(EventId),
}

/// Why a domain changed. Where a literal moved a bound, the value is how far, before any holes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Filter(PropagatorId),
    /// The literal is that bound.
    Bound(Lit, i64),
    /// The literal gives the variable that value.
    Value(Lit, i64),
    /// The literal removes the value that was the bound.
    Removal(Lit, i64),
    /// The literal made a hole, or narrowed a variable that is not ordered.
    Literal(Lit),
    /// Nothing better is known than that the decisions so far led to it.
    Decisions,
}

/// When something became true, and `how`. Times are even but for literals that were made later.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<T> {
    pub how: T,
    pub level: u32,
    pub time: u32,
}

/// Where a level starts.
pub(super) struct Level {
    pub literals: usize,
    pub events: EventId,
    /// How far branching had come before it.
    pub cursor: Cursor,
    /// The literals that were made when an event of this level had already decided them.
    pub late: Vec<Lit>,
}

const FALSE: u8 = 0;
const TRUE: u8 = 1;
const OPEN: u8 = 2;

pub(super) struct Trail {
    /// By literal.
    truths: Vec<u8>,
    /// By Boolean variable.
    pub assignments: Vec<Entry<Why>>,
    /// By event.
    pub causes: Vec<Entry<Cause>>,
    /// The true literals, oldest first, and how many of them have been propagated.
    pub literals: Vec<Lit>,
    pub propagated: usize,
    /// All but the root.
    pub levels: Vec<Level>,
}

impl Trail {
    pub fn new() -> Self {
        Self {
            truths: Vec::new(),
            assignments: Vec::new(),
            causes: vec![Entry {
                how: Cause::Decisions,
                level: 0,
                time: 0,
            }],
            literals: Vec::new(),
            propagated: 0,
            levels: Vec::new(),
        }
    }

    pub fn add_variable(&mut self) {
        self.truths.extend([OPEN; 2]);
        self.assignments.push(self.entry(Why::Decision));
    }

    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline(always)]
    pub fn is_true(&self, literal: Lit) -> bool {
        self.truths[literal.index()] == TRUE
    }

    #[inline(always)]
    pub fn is_false(&self, literal: Lit) -> bool {
        self.truths[literal.index()] == FALSE
    }

    #[inline(always)]
    pub fn is_open(&self, literal: Lit) -> bool {
        self.truths[literal.index()] == OPEN
    }

    /// The true literal of a variable that is assigned.
    #[inline(always)]
    pub fn true_literal(&self, variable: usize) -> Lit {
        Lit::of(variable).signed(self.is_true(Lit::of(variable)))
    }

    #[inline(always)]
    pub fn level_of(&self, literal: Lit) -> u32 {
        self.assignments[literal.variable()].level
    }

    #[inline(always)]
    fn entry<T>(&self, how: T) -> Entry<T> {
        Entry {
            how,
            level: self.level(),
            time: 2 * (self.literals.len() + self.causes.len()) as u32,
        }
    }

    #[inline(always)]
    fn set(&mut self, literal: Lit, entry: Entry<Why>) {
        self.truths[literal.index()] = TRUE;
        self.truths[(!literal).index()] = FALSE;
        self.assignments[literal.variable()] = entry;
    }

    /// Makes an open literal true.
    #[inline(always)]
    pub fn assign(&mut self, literal: Lit, why: Why) {
        self.set(literal, self.entry(why));
        self.literals.push(literal);
    }

    /// Makes a new literal true as of just after `event`.
    pub fn assign_late(&mut self, literal: Lit, why: Why, event: EventId) {
        let Entry { level, time, .. } = self.causes[event as usize];
        let entry = Entry {
            how: why,
            level,
            time: time + 1,
        };
        self.set(literal, entry);
        if let Some(level) = level.checked_sub(1) {
            self.levels[level as usize].late.push(literal);
        }
    }

    /// Notes the cause of the event that the history has just been given.
    #[inline(always)]
    pub fn note(&mut self, cause: Cause) {
        if !self.levels.is_empty() {
            self.causes.push(self.entry(cause));
        }
    }
}

impl Learner {
    pub(super) fn open_level(&mut self) {
        self.space.save();
        self.history.is_at_root = false;
        self.trail.levels.push(Level {
            literals: self.trail.literals.len(),
            events: self.history.now(),
            cursor: self.brancher.cursor,
            late: Vec::new(),
        });
        if self.trail.level() == ASSUMED + 1 {
            (self.redundant.iter()).for_each(|&id| self.space.deactivate(id));
        }
    }

    /// Undoes all levels above `level`.
    pub(super) fn backtrack(&mut self, level: u32) {
        let trail = &mut self.trail;
        while let Some(undone) = (trail.level() > level)
            .then(|| trail.levels.pop())
            .flatten()
        {
            for literal in trail.literals.drain(undone.literals..).chain(undone.late) {
                trail.truths[literal.index()] = OPEN;
                trail.truths[(!literal).index()] = OPEN;
                self.order.release(literal);
            }
            trail.propagated = undone.literals;
            trail.causes.truncate(undone.events as usize);
            self.history.undo(undone.events);
            self.brancher.cursor = undone.cursor;
            self.space.restore();
        }
        self.history.is_at_root = trail.levels.is_empty();
    }
}
