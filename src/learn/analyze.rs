//! From a conflict to a nogood, by the first unique implication point.

use std::collections::BinaryHeap;

use super::Learner;
use super::minimize::Statement;
use super::propagate::Conflict;
use super::reasons::Node;
use super::trail::{ASSUMED, Why};
use crate::engine::history::EventKind;
use crate::engine::{Fact, Lit};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mark {
    #[default]
    None,
    /// It is in the nogood, or has been replaced by what it follows from.
    Met,
    /// It follows from the nogood's other nodes.
    Redundant,
    /// It does not.
    Essential,
}

/// The state of one analysis, kept for its buffers.
#[derive(Default)]
pub(super) struct Analysis {
    /// By Boolean variable.
    marks: Vec<Mark>,
    /// By event, each with the furthest bound that the mark is good for.
    event_marks: Vec<(Mark, i64)>,
    marked: Vec<Node>,
    /// The nodes of the conflict's level that are left, by time and [key](Analysis::key).
    latest: BinaryHeap<u64>,
    /// Those of lower levels.
    pub earlier: Vec<Node>,
    pub nodes: Vec<Node>,
    pub facts: Vec<Fact>,
    pub statements: Vec<Statement>,
    /// For each level, the last count of glue that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::None);
    }

    /// A node's mark, and whether that is good for its bound.
    #[inline(always)]
    pub fn mark_of(&self, node: Node) -> (Mark, bool) {
        match node {
            Node::Literal(variable) => (self.marks[variable as usize], true),
            Node::Event(event) => (self.event_marks[event as usize].0, true),
            Node::Bound(event, value) => {
                let (mark, furthest) = self.event_marks[event as usize];
                (mark, value <= furthest)
            }
        }
    }

    #[inline(always)]
    pub fn set_mark(&mut self, node: Node, mark: Mark) {
        let old = match node {
            Node::Literal(variable) => std::mem::replace(&mut self.marks[variable as usize], mark),
            Node::Event(event) => std::mem::replace(&mut self.event_marks[event as usize].0, mark),
            Node::Bound(event, value) => {
                std::mem::replace(&mut self.event_marks[event as usize], (mark, value)).0
            }
        };
        if old == Mark::None {
            self.marked.push(node);
        }
    }

    /// The node with the furthest bound that has been asked of it.
    #[inline(always)]
    fn as_marked(&self, node: Node) -> Node {
        match node {
            Node::Bound(event, _) => Node::Bound(event, self.event_marks[event as usize].1),
            _ => node,
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, node: Node, time: u32) {
        let key = match node {
            Node::Literal(variable) => 4 * variable,
            Node::Bound(event, _) => 4 * event + 1,
            Node::Event(event) => 4 * event + 2,
        };
        self.latest.push(u64::from(time) << 32 | u64::from(key));
    }

    #[inline(always)]
    fn dequeue(&mut self) -> Option<Node> {
        let key = self.latest.pop()? as u32;
        Some(match key % 4 {
            0 => Node::Literal(key / 4),
            1 => self.as_marked(Node::Bound(key / 4, 0)),
            _ => Node::Event(key / 4),
        })
    }

    fn clear_marks(&mut self) {
        for node in self.marked.drain(..) {
            match node {
                Node::Literal(variable) => self.marks[variable as usize] = Mark::None,
                Node::Bound(event, _) | Node::Event(event) => {
                    self.event_marks[event as usize].0 = Mark::None
                }
            }
        }
    }

    /// How many different `levels` there are.
    fn glue(&mut self, levels: impl Iterator<Item = u32>) -> u32 {
        self.stamp += 1;
        let is_new = |&level: &u32| {
            std::mem::replace(&mut self.level_stamps[level as usize], self.stamp) != self.stamp
        };
        levels
            .filter(|&level| level > ASSUMED)
            .filter(is_new)
            .count()
            .max(1) as u32
    }
}

/// What a conflict has shown.
pub(super) enum Analysed {
    /// A clause has been added, and search has jumped back.
    Learned,
    /// These assumed literals cannot all be true.
    Core(Vec<Lit>),
}

impl Learner {
    pub(super) fn analyze(&mut self, conflict: Conflict) -> Analysed {
        if self.trail.level() == 0 {
            return Analysed::Core(Vec::new());
        }
        let analysis = &mut self.analysis;
        if analysis.event_marks.len() < self.trail.causes.len() {
            analysis
                .event_marks
                .resize(self.trail.causes.len(), Default::default());
        }
        if analysis.level_stamps.len() <= self.trail.levels.len() {
            analysis.level_stamps.resize(self.trail.levels.len() + 1, 0);
        }
        analysis.earlier.clear();
        let mut nodes = std::mem::take(&mut analysis.nodes);
        if let Conflict::Literal(_, why) = conflict {
            self.note_use(why);
        }
        self.push_conflict(conflict, &mut nodes);
        let point = self.find_implication_point(&mut nodes);
        self.analysis.nodes = nodes;
        let analysed = match point {
            Some(point) => {
                self.reward_marked();
                self.learn(point)
            }
            None => Analysed::Core(self.marked_assumptions()),
        };
        self.analysis.clear_marks();
        analysed
    }

    /// Replaces the latest node by its antecedents until its level has no other, and gives that one.
    /// The level of the assumptions has no such point, so there it goes back to the assumptions.
    fn find_implication_point(&mut self, nodes: &mut Vec<Node>) -> Option<Node> {
        let mut level = self.trail.level();
        loop {
            while let Some(node) = nodes.pop() {
                match self.analysis.mark_of(node) {
                    (Mark::Met, true) => continue,
                    (Mark::Met, false) => {
                        self.analysis.set_mark(node, Mark::Met);
                        continue;
                    }
                    _ => self.analysis.set_mark(node, Mark::Met),
                }
                match (self.level_and_time(node), node) {
                    ((own, time), _) if own == level => self.analysis.enqueue(node, time),
                    (_, Node::Event(_)) => self.push_antecedents(node, nodes),
                    _ => self.analysis.earlier.push(node),
                }
            }
            let Some(node) = self.analysis.dequeue() else {
                level = self.descend()?;
                continue;
            };
            if level > ASSUMED && self.analysis.latest.is_empty() && !matches!(node, Node::Event(_))
            {
                return Some(node);
            }
            if let Node::Literal(variable) = node {
                self.note_use(self.trail.assignments[variable as usize].how);
            }
            self.push_antecedents(node, nodes);
        }
    }

    /// An explanation may need nothing of the level at hand. Then the highest that it needs takes over.
    fn descend(&mut self) -> Option<u32> {
        let mut earlier = std::mem::take(&mut self.analysis.earlier);
        let highest = earlier
            .iter()
            .map(|&node| self.level_and_time(node).0)
            .max();
        earlier.retain(|&node| {
            let (level, time) = self.level_and_time(node);
            if Some(level) == highest {
                self.analysis.enqueue(node, time);
            }
            Some(level) != highest
        });
        self.analysis.earlier = earlier;
        highest
    }

    fn marked_assumptions(&self) -> Vec<Lit> {
        let assumed = self.analysis.marked.iter().filter_map(|&node| match node {
            Node::Literal(variable) => Some(variable as usize),
            _ => None,
        });
        let assumed = assumed.filter(|&it| self.trail.assignments[it].how == Why::Decision);
        assumed.map(|it| self.trail.true_literal(it)).collect()
    }

    #[inline]
    fn note_use(&mut self, why: Why) {
        /// A clause with this much glue cannot get much better.
        const TIGHT: u32 = 2;
        if let Why::Clause(id) = why
            && let Some(mut glue) = self.clauses.glue(id)
        {
            if glue > TIGHT {
                let levels = self
                    .clauses
                    .literals(id)
                    .iter()
                    .map(|&it| self.trail.level_of(it));
                glue = glue.min(self.analysis.glue(levels));
            }
            self.clauses
                .note_use(id, glue, self.statistics.failures as u32);
        }
    }

    /// Makes all that has taken part more active.
    fn reward_marked(&mut self) {
        for at in 0..self.analysis.marked.len() {
            match self.analysis.as_marked(self.analysis.marked[at]) {
                Node::Literal(variable) => self.order.bump(variable as usize),
                Node::Bound(event, value) => {
                    let event = self.history.event(event);
                    if let EventKind::Bound(side) = event.kind
                        && let Some(literal) = self.known_bound(event.var, side, value)
                    {
                        self.order.bump(literal.variable());
                    }
                }
                Node::Event(_) => {}
            }
        }
    }

    /// Adds the clause that forbids `point` along with the earlier nodes, and makes it prune.
    fn learn(&mut self, point: Node) -> Analysed {
        let mut earlier = std::mem::take(&mut self.analysis.earlier);
        earlier
            .iter_mut()
            .for_each(|node| *node = self.analysis.as_marked(*node));
        self.drop_redundant(&mut earlier);
        let mut statements = std::mem::take(&mut self.analysis.statements);
        self.restate(point, &earlier, &mut statements);
        self.analysis.earlier = earlier;

        let glue = self.analysis.glue(statements.iter().map(|it| it.level));
        if let Some(highest) = (1..statements.len()).max_by_key(|&at| statements[at].level) {
            statements.swap(1, highest);
        }
        self.backtrack(statements.get(1).map_or(0, |it| it.level));
        self.analysis.clear_marks();
        let mut clause = Vec::with_capacity(statements.len());
        for statement in statements.drain(..) {
            let literal = !self.literal_for(statement);
            // Equivalent atoms share a literal, which a clause must not have twice.
            let node = Node::Literal(literal.variable() as u32);
            if self.analysis.mark_of(node).0 == Mark::None {
                self.analysis.set_mark(node, Mark::Met);
                clause.push(literal);
            }
        }
        self.analysis.statements = statements;
        self.recheck_clause(&clause);
        self.brancher.blame(&clause, &self.atoms);
        let why = match clause[..] {
            [_] => Why::Decision,
            _ => (self.clauses).add(&clause, Some(glue), self.statistics.failures as u32),
        };
        self.trail.assign(clause[0], why);
        self.order.end_conflict();
        Analysed::Learned
    }
}
