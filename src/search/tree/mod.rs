//! The recorded search tree.

mod packed;

use rustc_hash::FxHashMap;

use super::dive::Visit;
use super::{Goal, Statistics, Step};
use crate::engine::{Decision, Space};

/// A node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// The root of the first run.
    pub const ROOT: Self = Self(0);

    /// A dense index, below [`Tree::node_count`]. A parent's is less than its children's.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What search found at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// It has not been there yet.
    Unexplored,
    /// A stable space, which it split.
    Choice,
    /// A failed space.
    Failed,
    /// A solution.
    Solution,
    /// It will never go there: it restarted, or the node could only repeat a solution.
    Skipped,
}

/// A solution in a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Where it is.
    pub node: NodeId,
    /// The value of the objective, if there is one.
    pub objective: Option<i64>,
    /// How many nodes had been visited when it was found, itself included.
    pub nodes_visited: u64,
}

const NONE: u32 = u32::MAX;

/// The node's decision is the negation of the one that it refers to.
const NEGATED: u8 = 1;
/// Nothing at or below the node is unexplored.
const CLOSED: u8 = 2;
const HAS_SOLUTION: u8 = 4;
const HAS_SKIPPED: u8 = 8;
const ONLY_COMPLETES: u8 = 16;

/// 24 bytes. Siblings lie next to each other.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: u32,
    first_child: u32,
    /// Indices into the tree's table of decisions.
    decision: u32,
    bound: u32,
    size: u32,
    children: u16,
    kind: NodeKind,
    flags: u8,
}

/// The nodes that an [`Explorer`](super::Explorer) has visited, and those next in line.
///
/// With restarts it is a forest, with one root for each run.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    roots: Vec<NodeId>,
    decisions: Vec<Decision>,
    decision_numbers: FxHashMap<Decision, u32>,
    solutions: Vec<Solution>,
    visited: u64,
    unexplored: u64,
    pub(super) statistics: Statistics,
}

impl Default for Tree {
    fn default() -> Self {
        Self::new()
    }
}

/// Reading.
impl Tree {
    /// A tree with only an unexplored root.
    pub fn new() -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            roots: Vec::new(),
            decisions: Vec::new(),
            decision_numbers: FxHashMap::default(),
            solutions: Vec::new(),
            visited: 0,
            unexplored: 0,
            statistics: Statistics::default(),
        };
        tree.add_root();
        tree
    }

    /// The root of each run, in order.
    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// The number of nodes of every kind.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes, parents before their children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + DoubleEndedIterator + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node with this [`index`](NodeId::index), if there is one.
    pub fn node_at(&self, index: usize) -> Option<NodeId> {
        (index < self.nodes.len()).then_some(NodeId(index as u32))
    }

    /// The number of unexplored nodes.
    pub fn unexplored_count(&self) -> u64 {
        self.unexplored
    }

    /// The work that made this tree, counted as a [`Search`](super::Search) counts it.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// The solutions in the order in which they were found. With an objective, the last is the best.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// The bytes that the tree takes up.
    pub fn memory(&self) -> usize {
        let numbers = self.decision_numbers.capacity() * (size_of::<(Decision, u32)>() + 1);
        size_of_val(&*self.nodes)
            + size_of_val(&*self.decisions)
            + size_of_val(&*self.solutions)
            + numbers
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    /// What search found at `node`.
    pub fn kind(&self, node: NodeId) -> NodeKind {
        self.node(node).kind
    }

    /// The parent of any node but a root.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(NodeId(self.node(node).parent)).filter(|parent| parent.0 != NONE)
    }

    /// The alternatives of a choice, in order.
    pub fn children(
        &self,
        node: NodeId,
    ) -> impl ExactSizeIterator<Item = NodeId> + DoubleEndedIterator + Clone + use<> {
        let Node {
            first_child,
            children,
            ..
        } = *self.node(node);
        (first_child..first_child + u32::from(children)).map(NodeId)
    }

    /// `node`, its parent, and so on up to its root.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// The number of nodes at and below `node`, of every kind.
    pub fn size(&self, node: NodeId) -> u32 {
        self.node(node).size
    }

    /// Whether nothing at or below `node` is unexplored.
    pub fn is_closed(&self, node: NodeId) -> bool {
        self.node(node).flags & CLOSED != 0
    }

    /// Whether there is a solution at or below `node`.
    pub fn has_solution(&self, node: NodeId) -> bool {
        self.node(node).flags & HAS_SOLUTION != 0
    }

    /// Whether every leaf at or below `node` failed, none being unexplored or skipped.
    pub fn is_refuted(&self, node: NodeId) -> bool {
        self.node(node).flags & (CLOSED | HAS_SOLUTION | HAS_SKIPPED) == CLOSED
    }

    /// What search told, or will tell, the space on entering `node`. The bound is only known once
    /// the node has been visited.
    pub fn step(&self, node: NodeId) -> Step {
        let Node {
            decision,
            bound,
            flags,
            ..
        } = *self.node(node);
        let decision = self.decisions.get(decision as usize).copied();
        Step {
            decision: decision.map(|decision| {
                if flags & NEGATED == 0 {
                    decision
                } else {
                    decision.negated()
                }
            }),
            bound: self.decisions.get(bound as usize).copied(),
        }
    }

    /// The steps from the root down to `node`, for a [`Replayer`](super::Replayer).
    pub fn steps(&self, node: NodeId) -> Vec<Step> {
        let mut steps: Vec<Step> = self.ancestors(node).map(|node| self.step(node)).collect();
        steps.reverse();
        steps
    }

    /// The alternatives taken from its root to `node`, counted from 0.
    pub fn path(&self, node: NodeId) -> Vec<u16> {
        let alternative =
            |node: NodeId| Some((node.0 - self.node(self.parent(node)?).first_child) as u16);
        let mut path: Vec<u16> = self.ancestors(node).filter_map(alternative).collect();
        path.reverse();
        path
    }

    /// The node that `path` leads to from `from`, if the tree has it.
    pub fn follow(&self, from: NodeId, path: &[u16]) -> Option<NodeId> {
        path.iter().try_fold(from, |node, &alternative| {
            self.children(node).nth(alternative.into())
        })
    }

    /// The unexplored nodes at or below `from`, from left to right, leaving out the subtrees of
    /// nodes other than `from` that are `barred`.
    pub fn unexplored(
        &self,
        from: NodeId,
        barred: impl Fn(NodeId) -> bool,
    ) -> impl Iterator<Item = NodeId> {
        let mut stack = vec![from];
        std::iter::from_fn(move || {
            while let Some(node) = stack.pop() {
                if self.kind(node) == NodeKind::Unexplored {
                    return Some(node);
                }
                stack.extend(
                    self.children(node)
                        .rev()
                        .filter(|&child| !self.is_closed(child) && !barred(child)),
                );
            }
            None
        })
    }
}

/// Recording.
impl Tree {
    pub(super) fn add_root(&mut self) -> NodeId {
        let root = NodeId(self.nodes.len() as u32);
        self.add_node(NONE, NONE, 0);
        self.roots.push(root);
        root
    }

    #[inline]
    fn add_node(&mut self, parent: u32, decision: u32, flags: u8) {
        let kind = NodeKind::Unexplored;
        self.nodes.push(Node {
            parent,
            first_child: 0,
            decision,
            bound: NONE,
            size: 1,
            children: 0,
            kind,
            flags,
        });
        self.unexplored += 1;
    }

    #[inline]
    fn number(&mut self, decision: Decision) -> u32 {
        *self.decision_numbers.entry(decision).or_insert_with(|| {
            self.decisions.push(decision);
            self.decisions.len() as u32 - 1
        })
    }

    /// Records what was found at `node`, and returns the number of its first child.
    #[inline]
    pub(super) fn record(
        &mut self,
        node: NodeId,
        visit: Visit,
        space: &Space,
        bound: Option<Decision>,
        goal: Goal,
    ) -> u32 {
        let first_child = self.nodes.len() as u32;
        let inherited = self
            .parent(node)
            .map_or(NONE, |parent| self.node(parent).bound);
        let is_inherited = self.decisions.get(inherited as usize) == bound.as_ref();
        self.nodes[node.index()].bound = bound
            .filter(|_| !is_inherited)
            .map_or(inherited, |bound| self.number(bound));
        self.visited += 1;
        match visit {
            Visit::Failed => self.close(node, NodeKind::Failed, 0),
            Visit::Solution => self.record_solution(node, goal.value_in(space)),
            Visit::Choice {
                choice,
                only_completes,
            } => {
                let first = choice.alternative(space, 0);
                let first_number = self.number(first);
                self.add_node(node.0, first_number, 0);
                for alternative in 1..choice.alternatives() {
                    let decision = choice.alternative(space, alternative);
                    let (number, flags) = if decision == first.negated() {
                        (first_number, NEGATED)
                    } else {
                        (self.number(decision), 0)
                    };
                    self.add_node(node.0, number, flags);
                }
                let entry = &mut self.nodes[node.index()];
                (entry.kind, entry.first_child, entry.children) =
                    (NodeKind::Choice, first_child, choice.alternatives());
                entry.flags |= if only_completes { ONLY_COMPLETES } else { 0 };
                self.unexplored -= 1;
            }
        }
        first_child
    }

    fn record_solution(&mut self, node: NodeId, objective: Option<i64>) {
        self.solutions.push(Solution {
            node,
            objective,
            nodes_visited: self.visited,
        });
        self.close(node, NodeKind::Solution, HAS_SOLUTION);
        let completing = self
            .ancestors(node)
            .skip(1)
            .take_while(|&above| self.node(above).flags & ONLY_COMPLETES != 0);
        if let Some(top) = completing.last() {
            self.skip_unexplored(top);
        }
    }

    pub(super) fn skip_unexplored(&mut self, from: NodeId) {
        for node in self.unexplored(from, |_| false).collect::<Vec<_>>() {
            self.close(node, NodeKind::Skipped, HAS_SKIPPED);
        }
    }

    /// Makes an unexplored node a leaf, and closes the ancestors that were waiting for it.
    #[inline]
    fn close(&mut self, leaf: NodeId, kind: NodeKind, flags: u8) {
        self.unexplored -= 1;
        let entry = &mut self.nodes[leaf.index()];
        (entry.kind, entry.flags) = (kind, entry.flags | CLOSED | flags);
        let mut node = leaf;
        while let Some(parent) = self.parent(node).filter(|&parent| {
            self.children(parent)
                .rev()
                .all(|child| self.is_closed(child))
        }) {
            self.sum_up(parent);
            self.nodes[parent.index()].flags |= CLOSED;
            node = parent;
        }
    }

    #[inline]
    fn sum_up(&mut self, node: NodeId) {
        let below = self.children(node).map(|child| self.node(child));
        let (size, flags) = below.fold((1, 0), |(size, flags), child| {
            (size + child.size, flags | child.flags)
        });
        let entry = &mut self.nodes[node.index()];
        (entry.size, entry.flags) = (size, entry.flags | flags & (HAS_SOLUTION | HAS_SKIPPED));
    }

    /// Brings the open ancestors of the latest node up to date. Closed nodes always are.
    pub(super) fn sum_up_from(&mut self, latest: NodeId) {
        let mut next = Some(latest);
        while let Some(node) = next {
            self.sum_up(node);
            next = self.parent(node);
        }
    }
}

/// The alternatives taken from the root as the command line takes them, such as `0.1.1` or `root`.
pub fn path_text(path: &[u16]) -> String {
    let alternatives: Vec<_> = path.iter().map(u16::to_string).collect();
    match path {
        [] => "root".into(),
        _ => alternatives.join("."),
    }
}
