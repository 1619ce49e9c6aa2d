//! Propagation: clauses first, and then one filter at a time, with literals and domains kept in step.
//!
//! Whenever a domain changes, the literals that this decides are assigned at once. So a literal that
//! has just become true never contradicts the store, and telling the store cannot fail.

use super::Learner;
use super::atoms::{find, position};
use super::trail::{Cause, Why};
use crate::engine::history::{EventId, Side};
use crate::engine::{Cell, Constraint, Decision, Lit, PropagatorId, Relation, Stop, Var, bits};
use crate::int::{IntStore, IntVar};
use crate::set::SetStore;

/// Work between two looks at the clock.
const STRETCH: u64 = 2048;

/// Why propagation ended early.
pub(super) enum Halt {
    Conflict(Conflict),
    Stopped,
}

pub(super) enum Conflict {
    /// This literal is false, and has a reason to be true.
    Literal(Lit, Why),
    Filter(PropagatorId),
    /// This constraint follows from others, and cannot hold.
    Lemma(Constraint),
    /// A variable that is not ordered has no value left for this literal.
    Refused(Lit, Var),
    /// Nothing better is known than that the decisions so far lead to a failure.
    Decisions,
}

impl From<Conflict> for Halt {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

pub(super) type Recorded = Result<(), Conflict>;

/// Buffers for reading what a filter has done.
#[derive(Default)]
pub(super) struct Changes {
    /// For each variable, the cell that its next change replaced, if it has a next.
    later: Vec<Option<Cell>>,
    /// The changes of one run, last first: the variable, with its cell before and after.
    pending: Vec<(Var, Cell, Cell)>,
    gaps: Vec<(i64, i64)>,
    /// The work at which to look at the clock again.
    next_look: u64,
}

impl Changes {
    pub fn new(variables: usize) -> Self {
        Self {
            later: vec![None; variables],
            ..Self::default()
        }
    }
}

impl Learner {
    pub(super) fn propagate(&mut self, stop: &Stop) -> Result<(), Halt> {
        self.watch.calm_down();
        loop {
            while let Some(&literal) = self.trail.literals.get(self.trail.propagated) {
                self.trail.propagated += 1;
                self.work += 1;
                (self.clauses.propagate(literal, &mut self.trail))
                    .map_err(|(implied, why)| Conflict::Literal(implied, why))?;
                let mut next = self.atoms.attached.first(literal.variable());
                while let Some(atom) = next {
                    self.tell(atom.given(literal), literal)?;
                    next = self.atoms.attached.after(atom);
                }
            }
            if self.work >= self.changes.next_look {
                self.keep_memory_bounded(stop)?;
                if stop.is_requested() {
                    return Err(Halt::Stopped);
                }
                self.changes.next_look = self.work + STRETCH;
                continue;
            }
            let start = self.space.changes();
            let Some((id, holds)) = self.space.run_next() else {
                return Ok(());
            };
            self.work += 1;
            if self.space.changes() != start {
                self.record_changes(start, Cause::Filter(id))?;
            }
            if !holds {
                return Err(Conflict::Filter(id).into());
            }
            self.look_for_cycles(id, start)?;
        }
    }

    #[inline(always)]
    fn imply(&mut self, literal: Lit, why: Why) -> Recorded {
        if self.trail.is_open(literal) {
            self.trail.assign(literal, why);
        } else if self.trail.is_false(literal) {
            return Err(Conflict::Literal(literal, why));
        }
        Ok(())
    }

    /// Narrows the store by what a true `literal` says.
    #[inline(always)]
    fn tell(&mut self, decision: Decision, literal: Lit) -> Recorded {
        let Decision { var, value, .. } = decision;
        if !self.history.is_ordered(var) {
            return self.tell_unordered(decision, literal);
        }
        let ((low, high), x) = (self.history.bounds(var), IntVar::assumed(var));
        match decision.relation {
            Relation::AtLeast if value > low => {
                self.move_bound(x, Side::Lower, value, Cause::Bound(literal, value))
            }
            Relation::Below if value <= high => {
                self.move_bound(x, Side::Upper, 1 - value, Cause::Bound(literal, 1 - value))
            }
            Relation::Equal if low < high => {
                self.space.fix(x, value).map_err(|_| Conflict::Decisions)?;
                for (side, old) in [(Side::Lower, low), (Side::Upper, high)] {
                    let bound = side.signed(value);
                    if old != value {
                        self.record_bound(var, side, bound, Cause::Value(literal, bound))?;
                    }
                }
                Ok(())
            }
            Relation::NotEqual if value == low => self.move_bound(
                x,
                Side::Lower,
                value + 1,
                Cause::Removal(literal, value + 1),
            ),
            Relation::NotEqual if value == high => self.move_bound(
                x,
                Side::Upper,
                1 - value,
                Cause::Removal(literal, 1 - value),
            ),
            Relation::NotEqual if low < value && value < high && self.space.contains(x, value) => {
                self.space
                    .remove(x, value)
                    .map_err(|_| Conflict::Decisions)?;
                self.history.punch(var, value, value);
                self.trail.note(Cause::Literal(literal));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn move_bound(&mut self, x: IntVar, side: Side, bound: i64, cause: Cause) -> Recorded {
        let reached = match side {
            Side::Lower => (self.space.remove_below(x, bound)).map(|()| self.space.min(x)),
            Side::Upper => (self.space.remove_above(x, -bound)).map(|()| -self.space.max(x)),
        };
        self.record_bound(
            x.var(),
            side,
            reached.map_err(|_| Conflict::Decisions)?,
            cause,
        )
    }

    #[cold]
    fn tell_unordered(&mut self, decision: Decision, literal: Lit) -> Recorded {
        let (var, before) = (decision.var, self.space.changes());
        let told = self.space.domain(var).tell(&mut self.space, decision);
        if self.space.changes() != before {
            self.record_unordered(var, Cause::Literal(literal))?;
        }
        told.map_err(|_| Conflict::Refused(literal, var))
    }

    /// Notes that a bound has reached `bound`, and assigns the literals that it has passed.
    pub(super) fn record_bound(
        &mut self,
        var: Var,
        side: Side,
        bound: i64,
        cause: Cause,
    ) -> Recorded {
        let old = self.history.bound(var, side);
        let event = self.history.raise(var, side, bound);
        self.trail.note(cause);
        let (trail, literals) = (&mut self.trail, &self.atoms.literals[var.index()]);
        let mut imply = |literal: Lit, why: Why| {
            if trail.is_open(literal) {
                trail.assign(literal, why);
            } else if trail.is_false(literal) {
                return Err(Conflict::Literal(literal, why));
            }
            Ok(())
        };
        // The values that have gone.
        let (first, last) = match side {
            Side::Lower => (old, bound - 1),
            Side::Upper => (1 - bound, -old),
        };
        let shift = i64::from(side == Side::Lower);
        let bounds = &literals.bounds[position(&literals.bounds, first + shift)..];
        for &(value, literal) in bounds.iter().take_while(|it| it.0 <= last + shift) {
            match side {
                Side::Lower => imply(literal, Why::Bound(event, value))?,
                Side::Upper => imply(!literal, Why::Bound(event, 1 - value))?,
            }
        }
        if literals.values.is_empty() {
            return Ok(());
        }
        let values = &literals.values[position(&literals.values, first)..];
        for &(value, literal) in values.iter().take_while(|it| it.0 <= last) {
            imply(!literal, Why::Passed(event, side.signed(value) + 1))?;
        }
        let value = side.signed(bound);
        if bound == -self.history.bound(var, side.opposite())
            && let Some(literal) = find(&literals.values, value)
        {
            imply(literal, Why::Fixed(var, value))?;
        }
        Ok(())
    }

    /// Notes that `low..=high` is missing, as far as that is news.
    fn record_gap(&mut self, var: Var, mut low: i64, high: i64, cause: Cause) -> Recorded {
        while low <= high {
            let known = self.history.holes_from(var, low).first().copied();
            if let Some(hole) = known.filter(|hole| hole.low <= low) {
                low = hole.high + 1;
                continue;
            }
            let last = known.map_or(high, |hole| high.min(hole.low - 1));
            let event = self.history.punch(var, low, last);
            self.trail.note(cause);
            self.rule_out(var, (low, last), event)?;
            low = last + 1;
        }
        Ok(())
    }

    fn rule_out(&mut self, var: Var, (low, high): (i64, i64), event: EventId) -> Recorded {
        let mut at = position(&self.atoms.literals[var.index()].values, low);
        while let Some(&(value, literal)) = self.atoms.literals[var.index()].values.get(at)
            && value <= high
        {
            self.imply(!literal, Why::Hole(event, value))?;
            at += 1;
        }
        Ok(())
    }

    /// Notes every hole that the store has and the history lacks.
    pub(super) fn record_holes(&mut self, x: IntVar, cause: Cause) -> Recorded {
        let mut gaps = std::mem::take(&mut self.changes.gaps);
        gaps.clear();
        let mut end = None;
        for (low, high) in self.space.ranges(x) {
            gaps.extend(end.replace(high).map(|end| (end + 1, low - 1)));
        }
        let mut known = self.history.holes_from(x.var(), self.space.min(x));
        gaps.retain(|&(mut low, high)| {
            while let [hole, rest @ ..] = known
                && hole.low <= high
            {
                low = if hole.low == low { hole.high + 1 } else { low };
                known = rest;
            }
            low <= high
        });
        let result =
            (gaps.iter()).try_for_each(|gap| self.record_gap(x.var(), gap.0, gap.1, cause));
        self.changes.gaps = gaps;
        result
    }

    pub(super) fn record_unordered(&mut self, var: Var, cause: Cause) -> Recorded {
        let event = self.history.change(var);
        self.trail.note(cause);
        let Some(set) = self.space.as_set(var) else {
            return Ok(());
        };
        for at in 0..self.atoms.literals[var.index()].values.len() {
            let (element, literal) = self.atoms.literals[var.index()].values[at];
            if let Some(holds) = self.space.holds(set, element) {
                self.imply(literal.signed(holds), Why::Changed(event))?;
            }
        }
        Ok(())
    }

    /// Notes the store's changes from `start` on, in the order in which they were made.
    #[inline(always)]
    pub(super) fn record_changes(&mut self, start: usize, cause: Cause) -> Recorded {
        if self.space.changes() == start + 1 {
            let (var, old) = self.space.change(start);
            return self.record_change(var, old, self.space.cell(var), cause);
        }
        let Changes { later, pending, .. } = &mut self.changes;
        pending.clear();
        for number in (start..self.space.changes()).rev() {
            let (var, old) = self.space.change(number);
            let new = later[var.index()].replace(old);
            pending.push((var, old, new.unwrap_or_else(|| self.space.cell(var))));
        }
        pending.iter().for_each(|it| later[it.0.index()] = None);
        while let Some((var, old, new)) = self.changes.pending.pop() {
            self.record_change(var, old, new, cause)?;
        }
        Ok(())
    }

    fn record_change(&mut self, var: Var, old: Cell, new: Cell, cause: Cause) -> Recorded {
        if !self.history.is_ordered(var) {
            return self.record_unordered(var, cause);
        }
        if new.rest != 0 {
            match crate::int::new_holes(old, new) {
                Some(holes) => bits(holes).try_for_each(|bit| {
                    let value = new.low + bit as i64;
                    self.record_gap(var, value, value, cause)
                })?,
                None => self.record_holes(IntVar::assumed(var), cause)?,
            }
        }
        if new.low > old.low {
            self.record_bound(var, Side::Lower, new.low, cause)?;
        }
        if new.high < old.high {
            self.record_bound(var, Side::Upper, -new.high, cause)?;
        }
        Ok(())
    }
}
