//! The implication graph, made as it is walked: what each true literal and each event follows from.

use super::Learner;
use super::atoms::find;
use super::propagate::Conflict;
use super::trail::{ASSUMED, Cause, Why};
use crate::engine::history::{AT_ROOT, EventId, EventKind, Side};
use crate::engine::{Fact, Lit, PropagatorId, Reason, Supposition, Var};
use crate::int::IntVar;

/// Something that is true, and was not at the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// The true literal of this Boolean variable.
    Literal(u32),
    /// The bound that this event moved has reached this value, in its side's terms.
    Bound(EventId, i64),
    /// All that this event did. No literal says that, so no nogood may hold it.
    Event(EventId),
}

impl Learner {
    #[inline(always)]
    pub(super) fn level_and_time(&self, node: Node) -> (u32, u32) {
        match node {
            Node::Literal(variable) => {
                let entry = &self.trail.assignments[variable as usize];
                (entry.level, entry.time)
            }
            Node::Bound(event, _) | Node::Event(event) => {
                let entry = &self.trail.causes[event as usize];
                (entry.level, entry.time)
            }
        }
    }

    /// Adds the node for an assigned literal. A literal and a bound that say the same share one.
    #[inline(always)]
    pub(super) fn push_literal(&self, literal: Lit, nodes: &mut Vec<Node>) {
        let entry = &self.trail.assignments[literal.variable()];
        match entry.how {
            _ if entry.level == 0 => {}
            Why::Bound(event, value) => self.push_bound(event, value, nodes),
            _ => nodes.push(Node::Literal(literal.variable() as u32)),
        }
    }

    #[inline]
    fn push_bound(&self, mut event: EventId, mut value: i64, nodes: &mut Vec<Node>) {
        while let Cause::Bound(literal, told) = self.trail.causes[event as usize].how
            && told == value
        {
            match self.trail.assignments[literal.variable()].how {
                Why::Bound(earlier, bound) => (event, value) = (earlier, bound),
                _ => return nodes.push(Node::Literal(literal.variable() as u32)),
            }
        }
        if event != AT_ROOT {
            nodes.push(Node::Bound(event, value));
        }
    }

    fn push_bounds_at(&self, var: Var, value: i64, nodes: &mut Vec<Node>) {
        for side in [Side::Lower, Side::Upper] {
            if let Some(event) = self.history.reaching(var, side, side.signed(value)) {
                self.push_bound(event, side.signed(value), nodes);
            }
        }
    }

    /// Adds the nodes for the facts that were stated of the `moment`.
    fn push_facts(&mut self, moment: EventId, nodes: &mut Vec<Node>) {
        let mut facts = std::mem::take(&mut self.analysis.facts);
        for fact in facts.drain(..) {
            match fact {
                Fact::Bound(event, value) => self.push_bound(event, value, nodes),
                Fact::Event(event) => nodes.push(Node::Event(event)),
                Fact::Equal(var, value) => {
                    match find(&self.atoms.literals[var.index()].values, value) {
                        Some(literal) => self.push_literal(literal, nodes),
                        None => self.push_bounds_at(var, value, nodes),
                    }
                }
                Fact::NotEqual(var, value) => self.push_not_equal(var, value, moment, nodes),
            }
        }
        self.analysis.facts = facts;
    }

    fn push_not_equal(&mut self, var: Var, value: i64, moment: EventId, nodes: &mut Vec<Node>) {
        if let Some(literal) = find(&self.atoms.literals[var.index()].values, value) {
            return self.push_literal(literal, nodes);
        }
        for side in [Side::Lower, Side::Upper] {
            let bound = side.signed(value) + 1;
            if let Some(event) = self
                .history
                .reaching(var, side, bound)
                .filter(|&it| it < moment)
            {
                return self.push_bound(event, bound, nodes);
            }
        }
        let literal = self.value_literal(var, value);
        self.push_literal(literal, nodes);
    }

    fn push_decisions(&self, level: u32, nodes: &mut Vec<Node>) {
        for (start, at) in self.trail.levels.iter().zip(1..=level) {
            let own = self.trail.literals[start.literals..].iter();
            let is_decision =
                |it: &&Lit| self.trail.assignments[it.variable()].how == Why::Decision;
            let decisions =
                own.take_while(is_decision)
                    .take(if at == ASSUMED { usize::MAX } else { 1 });
            nodes.extend(decisions.map(|it| Node::Literal(it.variable() as u32)));
        }
    }

    /// Adds what `node` follows from.
    #[inline]
    pub(super) fn push_antecedents(&mut self, node: Node, nodes: &mut Vec<Node>) {
        match node {
            Node::Literal(variable) => {
                let why = self.trail.assignments[variable as usize].how;
                self.push_why(variable as usize, why, nodes);
            }
            Node::Bound(event, value) => self.explain_bound(event, value, nodes),
            Node::Event(event) => self.explain_event(event, None, nodes),
        }
    }

    #[inline(always)]
    fn push_why(&mut self, variable: usize, why: Why, nodes: &mut Vec<Node>) {
        match why {
            Why::Decision => {}
            Why::Binary(other) => self.push_literal(other, nodes),
            Why::Clause(id) => {
                let others = self
                    .clauses
                    .literals(id)
                    .iter()
                    .filter(|it| it.variable() != variable);
                others.for_each(|&other| self.push_literal(other, nodes));
            }
            Why::Bound(event, value) | Why::Passed(event, value) => {
                self.push_bound(event, value, nodes)
            }
            Why::Hole(event, value) => self.explain_event(event, Some(value), nodes),
            Why::Fixed(var, value) => self.push_bounds_at(var, value, nodes),
            Why::Changed(event) => nodes.push(Node::Event(event)),
        }
    }

    /// Adds nodes that cannot all be true.
    pub(super) fn push_conflict(&mut self, conflict: Conflict, nodes: &mut Vec<Node>) {
        let now = self.history.now();
        let mut because = Reason::new(&self.history, now, &mut self.analysis.facts);
        match conflict {
            Conflict::Literal(literal, why) => {
                self.push_literal(literal, nodes);
                self.push_why(literal.variable(), why, nodes);
            }
            Conflict::Filter(id) => self.ask(id, now, None),
            Conflict::Lemma(constraint) => because.ask(&*constraint),
            Conflict::Refused(literal, var) => {
                because.whole_domain(var);
                self.push_literal(literal, nodes);
            }
            Conflict::Decisions => self.push_decisions(self.trail.level(), nodes),
        }
        self.push_facts(now, nodes);
    }

    /// Has a filter state why it left nothing of what is `supposed`.
    fn ask(&mut self, id: PropagatorId, moment: EventId, supposed: Option<Supposition>) {
        let mut because = Reason::new(&self.history, moment, &mut self.analysis.facts);
        because.supposed = supposed;
        because.ask(self.space.propagator(id));
    }

    /// Adds why the bound that `event` moved reached `needed`.
    fn explain_bound(&mut self, event: EventId, needed: i64, nodes: &mut Vec<Node>) {
        let moved = self.history.event(event);
        let (EventKind::Bound(side), var) = (moved.kind, moved.var) else {
            return;
        };
        let entry = self.trail.causes[event as usize];
        // The cause has removed all that lay before this. The rest of the way was holes.
        let reached = match entry.how {
            Cause::Filter(id) => {
                let (lost, reached) = self.history.lost_to(event, needed);
                self.ask(id, event, Some(lost));
                reached
            }
            Cause::Bound(literal, told) | Cause::Value(literal, told) => {
                self.push_literal(literal, nodes);
                told
            }
            Cause::Removal(literal, told) => {
                self.push_literal(literal, nodes);
                let earlier = self.history.reaching(var, side, moved.old);
                self.push_bound(earlier.unwrap_or(AT_ROOT), moved.old, nodes);
                told
            }
            Cause::Literal(_) | Cause::Decisions => return self.push_decisions(entry.level, nodes),
        };
        if reached < needed {
            let [from, to] = [reached, needed - 1].map(|value| side.signed(value));
            let mut because = Reason::new(&self.history, event, &mut self.analysis.facts);
            because.holes(IntVar::assumed(var), from.min(to), from.max(to));
        }
        self.push_facts(event, nodes);
    }

    /// Adds why `event` happened or, of a hole, why just one `value` went.
    fn explain_event(&mut self, event: EventId, value: Option<i64>, nodes: &mut Vec<Node>) {
        let (happened, entry) = (self.history.event(event), self.trail.causes[event as usize]);
        let var = happened.var;
        let hole = (happened.kind == EventKind::Hole).then(|| self.history.hole(var, happened.old));
        let supposed = hole.flatten().map(|hole| Supposition {
            var,
            low: value.unwrap_or(hole.low),
            high: value.unwrap_or(hole.high),
        });
        match entry.how {
            Cause::Filter(id) => self.ask(id, event, supposed),
            Cause::Literal(literal) => self.push_literal(literal, nodes),
            _ => return self.push_decisions(entry.level, nodes),
        }
        if supposed.is_none() {
            Reason::new(&self.history, event, &mut self.analysis.facts).whole_domain(var);
        }
        self.push_facts(event, nodes);
    }
}
