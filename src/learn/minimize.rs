//! Making a nogood shorter: by what its nodes follow from, and by what they say.

use super::Learner;
use super::analyze::Mark;
use super::atoms::find;
use super::reasons::Node;
use super::trail::{Cause, Why};
use crate::engine::history::{EventKind, Side};
use crate::engine::{Cost, Lit, Relation, Var};

/// A node is followed back for at most this many steps.
const DEEPEST: u32 = 24;

/// One part of a nogood, in terms that last after search has jumped back.
#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub level: u32,
    /// The true literal, if one is known.
    literal: Option<Lit>,
    /// What it says of an integer, if anything.
    claim: Option<(Var, Claim)>,
    is_dropped: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    /// A bound in its side's terms.
    Bound(Side, i64),
    Equal(i64),
    NotEqual(i64),
}

impl Claim {
    fn bound(self, side: Side) -> Option<i64> {
        match self {
            Self::Bound(own, value) => (own == side).then_some(value),
            Self::Equal(value) => Some(side.signed(value)),
            Self::NotEqual(_) => None,
        }
    }
}

/// A bit for each level, shared between those that are 64 apart.
fn level_bit(level: u32) -> u64 {
    1 << (level % 64)
}

impl Learner {
    /// Drops the nodes that follow from the others.
    pub(super) fn drop_redundant(&mut self, nodes: &mut Vec<Node>) {
        let levels = nodes.iter().map(|&node| self.level_and_time(node).0);
        let levels = levels.fold(0, |all, level| all | level_bit(level));
        let mut stack = std::mem::take(&mut self.analysis.nodes);
        nodes.retain(|&node| !self.follows(node, levels, 0, &mut stack));
        self.analysis.nodes = stack;
    }

    /// Whether it is worth asking what `node` follows from.
    #[inline(always)]
    fn can_follow(&self, node: Node) -> bool {
        let event = match node {
            Node::Literal(variable) => match self.trail.assignments[variable as usize].how {
                Why::Decision => return false,
                Why::Hole(event, _) => event,
                _ => return true,
            },
            Node::Bound(event, _) | Node::Event(event) => event,
        };
        match self.trail.causes[event as usize].how {
            Cause::Filter(id) => self.space.cost(id) < Cost::Binary,
            cause => cause != Cause::Decisions,
        }
    }

    /// Whether all the antecedents of `node` are in the nogood, or follow from it in turn.
    fn follows(&mut self, node: Node, levels: u64, depth: u32, stack: &mut Vec<Node>) -> bool {
        if depth > DEEPEST || !self.can_follow(node) {
            return false;
        }
        let start = stack.len();
        self.push_antecedents(node, stack);
        let is_hopeless = |&other: &Node| match self.analysis.mark_of(other) {
            (Mark::None, _) => level_bit(self.level_and_time(other).0) & levels == 0,
            (mark, is_good) => mark == Mark::Essential || mark == Mark::Met && !is_good,
        };
        let follows = !stack[start..].iter().any(is_hopeless)
            && (start..stack.len()).all(|at| match self.analysis.mark_of(stack[at]) {
                (Mark::Met, is_good) => is_good,
                (Mark::Essential, _) => false,
                (Mark::Redundant, true) => true,
                _ => {
                    let follows = self.follows(stack[at], levels, depth + 1, stack);
                    let mark = if follows {
                        Mark::Redundant
                    } else {
                        Mark::Essential
                    };
                    self.analysis.set_mark(stack[at], mark);
                    follows
                }
            });
        stack.truncate(start);
        follows
    }

    fn statement(&self, node: Node) -> Statement {
        let (literal, claim) = match node {
            Node::Literal(variable) => {
                let literal = self.trail.true_literal(variable as usize);
                let atoms = self.atoms.attached.of(variable as usize);
                let is_wide = |var: Var| {
                    let (low, high) = self.history.root_bounds(var);
                    self.history.is_ordered(var) && high - low > 1
                };
                let mut said = atoms.map(|atom| atom.given(literal));
                let claim = said.find(|it| is_wide(it.var)).map(|it| {
                    let claim = match it.relation {
                        Relation::AtLeast => Claim::Bound(Side::Lower, it.value),
                        Relation::Below => Claim::Bound(Side::Upper, 1 - it.value),
                        Relation::Equal => Claim::Equal(it.value),
                        _ => Claim::NotEqual(it.value),
                    };
                    (it.var, claim)
                });
                (Some(literal), claim)
            }
            Node::Bound(event, value) => match self.history.event(event) {
                event @ crate::engine::history::Event {
                    kind: EventKind::Bound(side),
                    ..
                } => (None, Some((event.var, Claim::Bound(side, value)))),
                _ => unreachable!("the event of a bound has moved one"),
            },
            Node::Event(_) => unreachable!("analysis has replaced what no literal says"),
        };
        Statement {
            level: self.level_and_time(node).0,
            literal,
            claim,
            is_dropped: false,
        }
    }

    /// Fills `statements` with what `point`, which stays first, and the `earlier` nodes say. Of those
    /// on one variable, it leaves out any that another implies.
    pub(super) fn restate(&self, point: Node, earlier: &[Node], statements: &mut Vec<Statement>) {
        statements.extend(
            [point]
                .iter()
                .chain(earlier)
                .map(|&node| self.statement(node)),
        );
        let top = statements[0].level;
        statements.sort_unstable_by_key(|it| it.claim.map(|claim| claim.0));
        let is_alike =
            |a: &Statement, b: &Statement| a.claim.zip(b.claim).is_some_and(|(a, b)| a.0 == b.0);
        for group in statements
            .chunk_by_mut(is_alike)
            .filter(|group| group.len() > 1)
        {
            self.merge(group, top);
        }
        statements.retain(|it| !it.is_dropped);
        let first = statements.iter().position(|it| it.level == top);
        statements.swap(0, first.unwrap_or(0));
    }

    /// Simplifies statements on one variable. The one of the `top` level stays.
    fn merge(&self, group: &mut [Statement], top: u32) {
        let tightest = [Side::Lower, Side::Upper].map(|side| {
            let bound = |(at, it): (usize, &Statement)| {
                let (_, claim) = it.claim?;
                Some((claim.bound(side)?, matches!(claim, Claim::Equal(_)), at))
            };
            group.iter().enumerate().filter_map(bound).max()
        });
        let low = tightest[0].map_or(i64::MIN, |it| it.0);
        let high = tightest[1].map_or(i64::MAX, |it| -it.0);
        for (at, statement) in group.iter_mut().enumerate().filter(|it| it.1.level < top) {
            statement.is_dropped = match statement.claim {
                Some((_, Claim::NotEqual(value))) => value < low || value > high,
                _ => tightest.iter().flatten().all(|it| it.2 != at),
            };
        }
        if let [Some((_, false, lower)), Some((_, false, upper))] = tightest
            && let Some((var, _)) = group[lower].claim.filter(|_| low == high)
            && let Some(literal) = find(&self.atoms.literals[var.index()].values, low)
            && self.trail.level_of(literal) == group[lower].level.max(group[upper].level)
        {
            group[upper].is_dropped = true;
            group[lower].level = self.trail.level_of(literal);
            group[lower].literal = Some(literal);
        }
    }

    /// The literal of a statement. One that is new starts out as active as those of this conflict.
    pub(super) fn literal_for(&mut self, statement: Statement) -> Lit {
        match (statement.literal, statement.claim) {
            (None, Some((var, Claim::Bound(side, value)))) => {
                self.known_bound(var, side, value).unwrap_or_else(|| {
                    let literal = self.bound_literal(var, side, value);
                    self.order.bump(literal.variable());
                    literal
                })
            }
            (literal, _) => literal.expect("only a bound may have no literal"),
        }
    }
}
