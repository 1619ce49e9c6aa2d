//! The recorded search tree.

mod log;
mod packed;
mod reported;
mod shared;

use rustc_hash::FxHashMap;

pub(crate) use self::log::{Cause, Domain, Inference, Label, Log, Nogood};
pub(crate) use self::reported::Reported;
pub use self::shared::SharedTree;
use super::dive::Visit;
use super::{Goal, Statistics, Step};
use crate::engine::{Decision, Names, Space};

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
const NEGATED: u32 = 1;
/// Nothing at or below the node is unexplored. With the next two, this gives a leaf's kind.
const CLOSED: u32 = 2;
const HAS_SOLUTION: u32 = 4;
const HAS_SKIPPED: u32 = 8;
const ONLY_COMPLETES: u32 = 16;
const CHOICE: u32 = 32;
/// The tree's `widths` has the number of its children.
const NOT_BINARY: u32 = 64;
const FLAG_BITS: u32 = 7;
/// What a root has for the number of its decision.
const NO_DECISION: u32 = u32::MAX >> FLAG_BITS;

/// 8 bytes, and a choice has 12 more. Siblings lie next to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Node {
    /// A leaf's parent, or the position of a choice's [`Split`].
    link: u32,
    /// The flags, and above them the number of its decision or, if the tree has a log, of its label.
    word: u32,
}

impl Node {
    fn new(parent: u32, number: u32, flags: u32) -> Self {
        Self {
            link: parent,
            word: number << FLAG_BITS | flags,
        }
    }

    fn has(self, flag: u32) -> bool {
        self.word & flag != 0
    }

    fn number(self) -> u32 {
        self.word >> FLAG_BITS
    }
}

/// What only a choice needs.
#[derive(Clone, Copy, Debug)]
struct Split {
    parent: u32,
    first_child: u32,
    size: u32,
}

/// The nodes that a search has visited, and those next in line.
///
/// With restarts it is a forest, with one root for each run. An [`Explorer`](super::Explorer) grows
/// the tree of plain search. That of any other search comes with a log.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    splits: Vec<Split>,
    widths: FxHashMap<u32, u16>,
    /// The number of a node's bound, where that may not be its parent's.
    bounds: FxHashMap<u32, u32>,
    /// The bound of the latest visit, and the first node that was made under it.
    latest_bound: (Option<Decision>, u32),
    roots: Vec<NodeId>,
    decisions: Vec<Decision>,
    decision_numbers: FxHashMap<Decision, u32>,
    solutions: Vec<Solution>,
    visited: u64,
    unexplored: u64,
    log: Option<Box<Log>>,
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
            splits: Vec::new(),
            widths: FxHashMap::default(),
            bounds: FxHashMap::default(),
            latest_bound: (None, 0),
            log: None,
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
        let sparse = (self.widths.capacity() + self.bounds.capacity()) * 9;
        size_of_val(&*self.nodes)
            + size_of_val(&*self.splits)
            + size_of_val(&*self.decisions)
            + size_of_val(&*self.solutions)
            + numbers
            + sparse
            + self.log().map_or(0, Log::memory)
    }

    /// Whether one more choice might not find numbers for its nodes or its decisions.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        const MARGIN: usize = 1 << 17;
        let labels = self.log().map_or(0, |log| log.labels.len());
        self.nodes.len() >= NONE as usize - MARGIN
            || self.decisions.len().max(labels) >= NO_DECISION as usize - MARGIN
    }

    #[inline]
    fn node(&self, node: NodeId) -> Node {
        self.nodes[node.index()]
    }

    #[inline]
    fn split(&self, node: NodeId) -> Option<&Split> {
        let node = self.node(node);
        node.has(CHOICE).then(|| &self.splits[node.link as usize])
    }

    /// What search found at `node`.
    #[inline]
    pub fn kind(&self, node: NodeId) -> NodeKind {
        match self.node(node) {
            node if node.has(CHOICE) => NodeKind::Choice,
            node if node.has(HAS_SOLUTION) => NodeKind::Solution,
            node if node.has(HAS_SKIPPED) => NodeKind::Skipped,
            node if node.has(CLOSED) => NodeKind::Failed,
            _ => NodeKind::Unexplored,
        }
    }

    /// Whether search has been at `node`.
    pub fn is_visited(&self, node: NodeId) -> bool {
        !matches!(self.kind(node), NodeKind::Unexplored | NodeKind::Skipped)
    }

    /// The parent of any node but a root.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        let parent = self
            .split(node)
            .map_or(self.node(node).link, |it| it.parent);
        (parent != NONE).then_some(NodeId(parent))
    }

    /// The alternatives of a choice, in order.
    #[inline]
    pub fn children(
        &self,
        node: NodeId,
    ) -> impl ExactSizeIterator<Item = NodeId> + DoubleEndedIterator + Clone + use<> {
        let (first, count) = match self.split(node) {
            None => (0, 0),
            Some(split) if self.node(node).has(NOT_BINARY) => {
                (split.first_child, self.widths[&node.0].into())
            }
            Some(split) => (split.first_child, 2),
        };
        (first..first + count).map(NodeId)
    }

    /// `node`, its parent, and so on up to its root.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// The number of nodes at and below `node`, of every kind.
    pub fn size(&self, node: NodeId) -> u32 {
        self.split(node).map_or(1, |split| split.size)
    }

    /// Whether nothing at or below `node` is unexplored.
    pub fn is_closed(&self, node: NodeId) -> bool {
        self.node(node).has(CLOSED)
    }

    /// Whether there is a solution at or below `node`.
    pub fn has_solution(&self, node: NodeId) -> bool {
        self.node(node).has(HAS_SOLUTION)
    }

    /// Whether every leaf at or below `node` failed, none being unexplored or skipped.
    pub fn is_refuted(&self, node: NodeId) -> bool {
        self.node(node).word & (CLOSED | HAS_SOLUTION | HAS_SKIPPED) == CLOSED
    }

    /// The branch that leads to `node`, if it is one that our engine can take.
    pub fn decision(&self, node: NodeId) -> Option<Decision> {
        let node = self.node(node);
        if let Some(log) = self.log() {
            return log.decision(node.number());
        }
        let decision = *self.decisions.get(node.number() as usize)?;
        Some(if node.has(NEGATED) {
            decision.negated()
        } else {
            decision
        })
    }

    /// The branch that leads to any node but a root, in the model's names.
    pub(crate) fn branch_text(&self, node: NodeId, names: &dyn Names) -> Option<String> {
        match self.label(node) {
            Some(label) => Some(label.text.clone()),
            None => Some(self.decision(node)?.describe(names)),
        }
    }

    /// A number that only nodes with the same branch share. It is small enough to index a table.
    #[inline]
    pub(crate) fn branch_number(&self, node: NodeId) -> usize {
        let node = self.node(node);
        match node.number() {
            NO_DECISION => 0,
            number => 2 * number as usize + 1 + usize::from(node.has(NEGATED)),
        }
    }

    fn step_under(&self, node: NodeId, bound: u32) -> Step {
        let bound = self.decisions.get(bound as usize).copied();
        Step {
            decision: self.decision(node),
            bound: bound.filter(|_| self.is_visited(node)),
        }
    }

    /// What search told, or will tell, the space on entering `node`. The bound is only known once
    /// the node has been visited.
    pub fn step(&self, node: NodeId) -> Step {
        let bound = (self.ancestors(node)).find_map(|above| self.bounds.get(&above.0));
        self.step_under(node, bound.copied().unwrap_or(NONE))
    }

    /// The steps from the root down to `node`, for a [`Replayer`](super::Replayer).
    pub fn steps(&self, node: NodeId) -> Vec<Step> {
        let (way, mut bound) = (Vec::from_iter(self.ancestors(node)), NONE);
        let step = |node: NodeId| {
            bound = self.bounds.get(&node.0).copied().unwrap_or(bound);
            self.step_under(node, bound)
        };
        way.into_iter().rev().map(step).collect()
    }

    /// The run that `node` is in, counted from 0.
    pub fn run_of(&self, node: NodeId) -> usize {
        let root = self.ancestors(node).last().unwrap_or(node);
        self.roots.partition_point(|&earlier| earlier < root)
    }

    /// What `--node` takes for `node`: its path, after its run unless that is the first.
    pub fn address(&self, node: NodeId) -> String {
        match (self.run_of(node), path_text(&self.path(node))) {
            (0, path) => path,
            (run, path) => format!("{}:{path}", run + 1),
        }
    }

    /// The alternatives taken from its root to `node`, counted from 0.
    pub fn path(&self, node: NodeId) -> Vec<u16> {
        let alternative =
            |node: NodeId| Some((node.0 - self.split(self.parent(node)?)?.first_child) as u16);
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
        self.add_node(NONE, NO_DECISION, 0);
        self.roots.push(root);
        root
    }

    #[inline]
    fn add_node(&mut self, parent: u32, number: u32, flags: u32) {
        self.nodes.push(Node::new(parent, number, flags));
        self.unexplored += 1;
    }

    #[inline]
    fn number(&mut self, decision: Decision) -> u32 {
        *self.decision_numbers.entry(decision).or_insert_with(|| {
            self.decisions.push(decision);
            self.decisions.len() as u32 - 1
        })
    }

    /// Counts a visit to `node` under `bound`. A node that was made under that bound has its parent's.
    #[inline]
    fn visit(&mut self, node: NodeId, bound: Option<Decision>) {
        if self.latest_bound.0 != bound {
            self.latest_bound = (bound, self.nodes.len() as u32);
        }
        if node.0 < self.latest_bound.1 || bound.is_some() && self.node(node).link == NONE {
            let number = bound.map_or(NONE, |bound| self.number(bound));
            self.bounds.insert(node.0, number);
        }
        self.visited += 1;
    }

    /// Makes a leaf a choice.
    #[inline]
    fn make_choice(&mut self, node: NodeId, first_child: u32, children: u16, flags: u32) {
        let entry = &mut self.nodes[node.index()];
        let parent = std::mem::replace(&mut entry.link, self.splits.len() as u32);
        entry.word |= CHOICE | flags;
        if children != 2 {
            entry.word |= NOT_BINARY;
            self.widths.insert(node.0, children);
        }
        self.splits.push(Split {
            parent,
            first_child,
            size: 1,
        });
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
        self.visit(node, bound);
        match visit {
            Visit::Failed => self.close(node, 0),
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
                let flags = if only_completes { ONLY_COMPLETES } else { 0 };
                self.make_choice(node, first_child, choice.alternatives(), flags);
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
        self.close(node, HAS_SOLUTION);
        let completing = self
            .ancestors(node)
            .skip(1)
            .take_while(|&above| self.node(above).has(ONLY_COMPLETES));
        if let Some(top) = completing.last() {
            self.skip_unexplored(top);
        }
    }

    pub(super) fn skip_unexplored(&mut self, from: NodeId) {
        for node in self.unexplored(from, |_| false).collect::<Vec<_>>() {
            self.close(node, HAS_SKIPPED);
        }
    }

    /// Makes an unexplored node a leaf, and closes the ancestors that were waiting for it.
    #[inline]
    fn close(&mut self, leaf: NodeId, flags: u32) {
        self.unexplored -= 1;
        self.nodes[leaf.index()].word |= CLOSED | flags;
        let mut node = leaf;
        while let Some(parent) = self.parent(node).filter(|&parent| {
            self.children(parent)
                .rev()
                .all(|child| self.is_closed(child))
        }) {
            self.sum_up(parent);
            self.nodes[parent.index()].word |= CLOSED;
            node = parent;
        }
    }

    #[inline]
    fn sum_up(&mut self, node: NodeId) {
        let (size, flags) = self.children(node).fold((1, 0), |(size, flags), child| {
            (size + self.size(child), flags | self.node(child).word)
        });
        let entry = &mut self.nodes[node.index()];
        if entry.has(CHOICE) {
            entry.word |= flags & (HAS_SOLUTION | HAS_SKIPPED);
            self.splits[entry.link as usize].size = size;
        }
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
