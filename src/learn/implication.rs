//! The implication graph of one conflict, with the model's constraint on each step.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Learner;
use super::clauses::Clauses;
use super::propagate::Conflict;
use super::reasons::Node;
use super::trail::{self, ASSUMED, Trail, Why};
use crate::engine::history::{EventId, EventKind, Side};
use crate::engine::{Decision, Lit, Parts, PropagatorId, Relation, Var};
use crate::search::tree::{Cause, Inference};

/// Something that a learning search holds true, in terms that outlast it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Statement {
    /// Its variable may be one that the model does not have.
    Holds(Decision),
    /// The variable has lost values.
    Narrowed(Var),
    /// The Boolean with this number, which a decomposition has made, has this truth.
    Auxiliary(u32, bool),
}

/// Which constraint each filter and clause of a learner stands for.
#[derive(Default)]
pub(super) struct Provenance {
    /// By filter.
    filters: Vec<PropagatorId>,
    /// Each propagator that left clauses, with where those end among the [`Parts`].
    clause_ends: Vec<(usize, PropagatorId)>,
    /// By the sorted literals of a clause as it is stored.
    clauses: FxHashMap<Box<[Lit]>, Cause>,
}

fn sorted(literals: impl IntoIterator<Item = Lit>) -> Box<[Lit]> {
    let mut literals: Box<[Lit]> = literals.into_iter().collect();
    literals.sort_unstable();
    literals
}

impl Provenance {
    /// Notes that what is new among the `parts` is of the propagator `id`.
    pub fn add_parts(&mut self, id: PropagatorId, parts: &Parts) {
        self.filters.resize(parts.filters.len(), id);
        self.clause_ends.push((parts.clauses.len(), id));
    }

    /// Notes what has become of the clause that started at `start` among the parts.
    pub fn add_original(&mut self, start: usize, clause: &[Lit]) {
        let owner = self.clause_ends.partition_point(|it| it.0 <= start);
        if let Some((_, id)) = self.clause_ends.get(owner) {
            self.add(clause, Cause::Propagator(id.index() as u32));
        }
    }

    pub fn add(&mut self, clause: &[Lit], cause: Cause) {
        self.clauses.insert(sorted(clause.iter().copied()), cause);
    }

    /// Forgets the clauses that were deleted, and the literals that the others have lost.
    pub fn follow_reduction(&mut self, clauses: &Clauses, trail: &Trail) {
        let long = clauses
            .ids()
            .map(|id| sorted(clauses.literals(id).iter().copied()));
        let long: FxHashSet<_> = long.collect();
        let left = |(clause, cause): (Box<[Lit]>, Cause)| {
            let open = sorted(clause.iter().copied().filter(|&it| trail.is_open(it)));
            let is_settled = clause.iter().any(|&it| trail.is_true(it));
            (!is_settled && (open.len() == 2 || long.contains(&open))).then_some((open, cause))
        };
        self.clauses = self.clauses.drain().filter_map(left).collect();
    }
}

/// Tells nodes apart, with all bounds of one event as one. It orders them by time.
type Key = (u32, u32, u8, u32);

impl Learner {
    /// What a literal says. Of several atoms, that of the first variable is taken.
    pub(super) fn statement_of_literal(&self, literal: Lit) -> Statement {
        let variable = literal.variable();
        let atoms = (self.atoms.attached.of(variable)).chain(self.atoms.detached.of(variable));
        match atoms.min_by_key(|atom| atom.decision.var) {
            Some(atom) => Statement::Holds(atom.given(literal)),
            None => Statement::Auxiliary(variable as u32, literal.is_positive()),
        }
    }

    fn statement_of(&self, node: Node) -> Statement {
        match node {
            Node::Literal(variable) => {
                self.statement_of_literal(self.trail.true_literal(variable as usize))
            }
            Node::Event(event) => Statement::Narrowed(self.history.event(event).var),
            Node::Bound(event, value) => {
                let event = self.history.event(event);
                Statement::Holds(match event.kind {
                    EventKind::Bound(Side::Upper) => {
                        Decision::new(event.var, Relation::AtMost, -value)
                    }
                    _ => Decision::new(event.var, Relation::AtLeast, value),
                })
            }
        }
    }

    /// The literals of the clause that is the reason `why` of `literal`, with that one first.
    pub(super) fn clause_of(&self, literal: Lit, why: Why) -> Vec<Lit> {
        let others = match &why {
            Why::Binary(other) => std::slice::from_ref(other),
            Why::Clause(id) => self.clauses.literals(*id),
            _ => &[],
        };
        let others = others.iter().copied().filter(|&it| it != literal);
        [literal].into_iter().chain(others).collect()
    }

    fn cause_of_filter(&self, id: PropagatorId) -> Cause {
        let owner = (self.provenance.as_ref()).and_then(|it| it.filters.get(id.index()));
        owner.map_or(Cause::Domain, |it| Cause::Propagator(it.index() as u32))
    }

    fn cause_of_event(&self, event: EventId) -> Cause {
        match self.trail.causes[event as usize].how {
            trail::Cause::Filter(id) => self.cause_of_filter(id),
            _ => Cause::Domain,
        }
    }

    fn cause_of_literal(&self, literal: Lit, why: Why) -> Cause {
        match why {
            Why::Decision => Cause::Decision,
            Why::Hole(event, _) => self.cause_of_event(event),
            Why::Binary(_) | Why::Clause(_) => {
                let clause = sorted(self.clause_of(literal, why));
                let known = (self.provenance.as_ref()).and_then(|it| it.clauses.get(&clause));
                known.copied().unwrap_or(Cause::Domain)
            }
            _ => Cause::Domain,
        }
    }

    fn cause_of(&self, node: Node) -> Cause {
        match node {
            Node::Literal(variable) => {
                let why = self.trail.assignments[variable as usize].how;
                self.cause_of_literal(self.trail.true_literal(variable as usize), why)
            }
            Node::Bound(event, _) | Node::Event(event) => self.cause_of_event(event),
        }
    }

    /// Moves `nodes` among those that are `due`, and gives their keys.
    fn make_due(&self, nodes: &mut Vec<Node>, due: &mut BTreeMap<Key, Node>) -> Vec<Key> {
        let add = |node: Node| {
            let (level, time) = self.level_and_time(node);
            let key = match node {
                Node::Literal(variable) => (level, time, 0, variable),
                Node::Bound(event, _) => (level, time, 1, event),
                Node::Event(event) => (level, time, 2, event),
            };
            if let (Node::Bound(_, known), Node::Bound(_, value)) =
                (due.entry(key).or_insert(node), node)
            {
                *known = value.max(*known);
            }
            key
        };
        let mut keys: Vec<Key> = nodes.drain(..).map(add).collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// The graph from `conflict` back to its first unique implication point, the latest first. It
    /// walks as analysis is about to, which then also drops what is redundant.
    pub(super) fn implication_graph(&mut self, conflict: &Conflict) -> Vec<Inference<Statement>> {
        let (cause, copy) = match conflict {
            &Conflict::Literal(literal, why) => (
                self.cause_of_literal(literal, why),
                Conflict::Literal(literal, why),
            ),
            &Conflict::Filter(id) => (self.cause_of_filter(id), Conflict::Filter(id)),
            Conflict::Lemma(lemma) => (Cause::Domain, Conflict::Lemma(lemma.clone())),
            &Conflict::Refused(literal, var) => (Cause::Domain, Conflict::Refused(literal, var)),
            Conflict::Decisions => (Cause::Domain, Conflict::Decisions),
        };
        let (mut nodes, mut due) = (Vec::new(), BTreeMap::new());
        self.push_conflict(copy, &mut nodes);
        let mut steps = vec![(None, cause, self.make_due(&mut nodes, &mut due))];
        let (mut positions, mut is_past_point) = (FxHashMap::default(), false);
        while let Some((key, node)) = due.pop_last() {
            let is_alone = due.last_key_value().is_none_or(|it| it.0.0 < key.0);
            let has_literal = !matches!(node, Node::Event(_));
            is_past_point |= has_literal && is_alone && key.0 > ASSUMED;
            let cause = match self.cause_of(node) {
                Cause::Decision => Cause::Decision,
                _ if is_past_point && has_literal => Cause::Premise,
                cause => {
                    self.push_antecedents(node, &mut nodes);
                    cause
                }
            };
            positions.insert(key, steps.len() as u32);
            let antecedents = self.make_due(&mut nodes, &mut due);
            steps.push((Some(self.statement_of(node)), cause, antecedents));
        }
        let inference = |(fact, cause, keys): (_, _, Vec<Key>)| Inference {
            fact,
            cause,
            antecedents: keys.iter().map(|key| positions[key]).collect(),
        };
        steps.into_iter().map(inference).collect()
    }
}
