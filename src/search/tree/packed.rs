//! A tree as bytes. `docs/sessions.md` gives the layout, which saved sessions rely on.
//!
//! Nodes are listed depth first, and each says only what cannot be foreseen: a second child mostly
//! negates the first, a bound is mostly the parent's, and children are mostly numbered next.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    CLOSED, HAS_SKIPPED, HAS_SOLUTION, Log, NEGATED, NO_DECISION, NONE, Node, NodeId, NodeKind,
    ONLY_COMPLETES, Solution, Tree,
};
use crate::engine::{Decision, Relation, Var};

/// A kind's code is its position here, and so is a relation's.
const KINDS: [NodeKind; 5] = [
    NodeKind::Unexplored,
    NodeKind::Choice,
    NodeKind::Failed,
    NodeKind::Solution,
    NodeKind::Skipped,
];
const RELATIONS: [Relation; 8] = [
    Relation::Equal,
    Relation::NotEqual,
    Relation::AtMost,
    Relation::Above,
    Relation::AtLeast,
    Relation::Below,
    Relation::Contains,
    Relation::Excludes,
];

/// The parts of a node's first byte.
const KIND: u8 = 7;
const COMPLETES: u8 = 8;
const NEGATES_FIRST: u8 = 16;
const OWN_BOUND: u8 = 32;
const NOT_BINARY: u8 = 64;
const OUT_OF_ORDER: u8 = 128;

/// Stands for a node that has not been read yet.
const MISSING: Node = Node {
    link: NONE,
    word: u32::MAX,
};

/// What is wrong with the bytes.
type Flaw = &'static str;

fn code<T: PartialEq>(table: &[T], entry: T) -> u8 {
    table.iter().take_while(|known| **known != entry).count() as u8
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.0.push(number as u8 | 128);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn signed(&mut self, number: i64) {
        self.number(((number << 1) ^ (number >> 63)) as u64);
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn byte(&mut self) -> Result<u8, Flaw> {
        self.0.split_off_first().copied().ok_or("it ends early")
    }

    fn number(&mut self) -> Result<u64, Flaw> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Ok(number);
            }
        }
        Err("a number is too long")
    }

    fn signed(&mut self) -> Result<i64, Flaw> {
        let number = self.number()?;
        Ok((number >> 1) as i64 ^ -((number & 1) as i64))
    }

    fn below(&mut self, limit: usize) -> Result<u32, Flaw> {
        let number = self.number()?;
        (number < (limit as u64).min(NONE.into()))
            .then_some(number as u32)
            .ok_or("a number is out of range")
    }

    /// The length of a list, each entry of which takes at least a byte.
    fn count(&mut self) -> Result<u32, Flaw> {
        self.below(self.0.len())
    }

    fn entry<T: Copy>(&mut self, table: &[T]) -> Result<T, Flaw> {
        Ok(table[self.below(table.len())? as usize])
    }
}

impl Tree {
    /// The variables that its decisions are about, and the bytes that refer to them by position.
    pub(crate) fn pack(&self) -> (Vec<Var>, Vec<u8>) {
        let mut writer = Writer(Vec::with_capacity(2 * self.nodes.len()));
        let (mut variables, mut positions) = (Vec::new(), FxHashMap::default());
        writer.number(self.nodes.len() as u64);
        writer.number(self.decisions.len() as u64);
        for decision in &self.decisions {
            writer.number(*positions.entry(decision.var).or_insert_with(|| {
                variables.push(decision.var);
                variables.len() as u64 - 1
            }));
            writer.number(code(&RELATIONS, decision.relation).into());
            writer.signed(decision.value);
        }
        writer.number(self.roots.len() as u64);
        for &root in &self.roots {
            writer.number(root.0.into());
            let (mut stack, mut next) = (vec![(root, NONE)], root.0 + 1);
            while let Some((node, inherited)) = stack.pop() {
                let bound = self.bounds.get(&node.0).copied().unwrap_or(inherited);
                let own_bound = (bound != inherited).then_some(bound);
                self.pack_node(node, own_bound, &mut next, &mut writer);
                stack.extend(self.children(node).rev().map(|child| (child, bound)));
            }
        }
        writer.number(self.solutions.len() as u64);
        let mut previous = (0, 0);
        for solution in &self.solutions {
            let present = (i64::from(solution.node.0), solution.nodes_visited);
            writer.signed(present.0 - previous.0);
            writer.number(present.1 - previous.1);
            writer.number(solution.objective.is_some().into());
            if let Some(objective) = solution.objective {
                writer.signed(objective);
            }
            previous = present;
        }
        (variables, writer.0)
    }

    /// `next` is the number after that of the last child listed so far.
    fn pack_node(&self, id: NodeId, own_bound: Option<u32>, next: &mut u32, writer: &mut Writer) {
        let (node, children) = (self.node(id), self.children(id).len() as u32);
        let first_child = self.split(id).map(|split| split.first_child);
        let marks = [
            (COMPLETES, node.has(ONLY_COMPLETES)),
            (NEGATES_FIRST, node.has(NEGATED)),
            (OWN_BOUND, own_bound.is_some()),
            (NOT_BINARY, node.has(super::NOT_BINARY)),
            (OUT_OF_ORDER, first_child.is_some_and(|it| it != *next)),
        ];
        let set = marks.into_iter().filter(|mark| mark.1);
        let tag = set.fold(code(&KINDS, self.kind(id)), |tag, mark| tag | mark.0);
        writer.0.push(tag);
        if self.parent(id).is_some() && tag & NEGATES_FIRST == 0 {
            writer.number(node.number().into());
        }
        if let Some(bound) = own_bound {
            writer.number(bound.wrapping_add(1).into());
        }
        if tag & NOT_BINARY != 0 {
            writer.number(children.into());
        }
        if let Some(first_child) = first_child {
            if tag & OUT_OF_ORDER != 0 {
                writer.number(first_child.into());
            }
            *next = first_child + children;
        }
    }

    /// The tree that [`pack`](Self::pack) gave these for, with its `log` if it had one. Any other
    /// bytes give an error or some tree that is sound in its structure. All statistics but
    /// `propagations` follow from the nodes and the log.
    pub(crate) fn unpack(
        variables: &[Var],
        bytes: &[u8],
        propagations: u64,
        log: Option<Log>,
    ) -> Result<Self, Flaw> {
        let (mut reader, mut tree) = (Reader(bytes), Self::new());
        let count = reader.count()? as usize;
        (tree.nodes, tree.roots, tree.unexplored) = (Vec::new(), Vec::new(), 0);
        tree.log = log.map(Box::new);
        tree.nodes
            .try_reserve_exact(count)
            .map_err(|_| "there is not enough memory for it")?;
        tree.nodes.resize(count, MISSING);
        for number in 0..reader.count()? {
            let (var, relation) = (reader.entry(variables)?, reader.entry(&RELATIONS)?);
            let decision = Decision::new(var, relation, reader.signed()?);
            tree.decisions.push(decision);
            tree.decision_numbers.insert(decision, number);
        }
        for _ in 0..reader.count()? {
            let root = NodeId(reader.below(count)?);
            tree.roots.push(root);
            let (mut stack, mut next) = (vec![(root, NONE, 0)], root.0 + 1);
            while let Some((node, parent, depth)) = stack.pop() {
                tree.unpack_node(node, parent, &mut next, &mut reader)?;
                if tree.is_visited(node) {
                    tree.statistics.peak_depth = tree.statistics.peak_depth.max(depth);
                }
                let children = tree.children(node).rev();
                stack.extend(children.map(|child| (child, node.0, depth + 1)));
            }
        }
        if count == 0 || !tree.roots.is_sorted() || tree.nodes.contains(&MISSING) {
            return Err("its nodes do not form a tree");
        }
        tree.unpack_solutions(&mut reader)?;
        for node in tree.nodes().rev() {
            if tree.kind(node) == NodeKind::Choice {
                tree.sum_up(node);
                if tree.children(node).all(|child| tree.is_closed(child)) {
                    tree.nodes[node.index()].word |= CLOSED;
                }
            }
        }
        if !tree.bounds.is_empty() {
            tree.latest_bound.1 = count as u32;
        }
        tree.statistics.nodes = tree.visited;
        tree.statistics.restarts = tree.roots.len() as u64 - 1;
        tree.statistics.propagations = propagations.min(u64::MAX / 2);
        if let Some(log) = &mut tree.log {
            log.check(count)?;
            tree.statistics.nodes += u64::from(log.exclusions);
            tree.statistics.failures += u64::from(log.exclusions);
            tree.statistics.restarts = tree.statistics.restarts.max(log.restarts);
        }
        reader.0.is_empty().then_some(tree).ok_or("it runs on")
    }

    fn unpack_node(
        &mut self,
        id: NodeId,
        parent: u32,
        next: &mut u32,
        reader: &mut Reader,
    ) -> Result<(), Flaw> {
        if self.node(id) != MISSING {
            return Err("a node is listed twice");
        }
        let tag = reader.byte()?;
        let kind = *KINDS
            .get(usize::from(tag & KIND))
            .ok_or("a node is of no known kind")?;
        let above = (parent != NONE).then(|| self.split(NodeId(parent)));
        let numbers = self
            .log()
            .map_or(self.decisions.len(), |it| it.labels.len());
        let (number, negated) = match above.flatten() {
            Some(_) if tag & NEGATES_FIRST == 0 => {
                (reader.below(numbers.min(NO_DECISION as usize))?, 0)
            }
            Some(above) if above.first_child != id.0 => {
                (self.node(NodeId(above.first_child)).number(), NEGATED)
            }
            Some(_) => return Err("a first child has no decision"),
            None => (NO_DECISION, 0),
        };
        if tag & OWN_BOUND != 0 {
            let bound = reader.below(self.decisions.len() + 1)?.wrapping_sub(1);
            self.bounds.insert(id.0, bound);
        }
        let flags = match kind {
            NodeKind::Choice | NodeKind::Unexplored => 0,
            NodeKind::Failed => CLOSED,
            NodeKind::Solution => CLOSED | HAS_SOLUTION,
            NodeKind::Skipped => CLOSED | HAS_SKIPPED,
        };
        self.nodes[id.index()] = Node::new(parent, number, negated | flags);
        if kind == NodeKind::Choice {
            let children = match tag & NOT_BINARY {
                0 => 2,
                _ => reader.below(1 << 16)? as u16,
            };
            let first_child = match tag & OUT_OF_ORDER {
                0 => *next,
                _ => reader.below(self.nodes.len())?,
            };
            let end = first_child as usize + usize::from(children);
            if children == 0 || first_child <= id.0 || end > self.nodes.len() {
                return Err("a node's children are out of range");
            }
            *next = end as u32;
            let completes = if tag & COMPLETES == 0 {
                0
            } else {
                ONLY_COMPLETES
            };
            self.make_choice(id, first_child, children, completes);
        }
        self.unexplored += u64::from(kind == NodeKind::Unexplored);
        self.visited += u64::from(self.is_visited(id));
        self.statistics.failures += u64::from(kind == NodeKind::Failed);
        self.statistics.solutions += u64::from(kind == NodeKind::Solution);
        Ok(())
    }

    fn unpack_solutions(&mut self, reader: &mut Reader) -> Result<(), Flaw> {
        const MISMATCH: Flaw = "its list of solutions does not match its nodes";
        if reader.number()? != self.statistics.solutions {
            return Err(MISMATCH);
        }
        let (mut index, mut nodes_visited) = (0_i64, 0_u64);
        let mut listed = FxHashSet::default();
        for _ in 0..self.statistics.solutions {
            index = index.saturating_add(reader.signed()?);
            nodes_visited = nodes_visited.saturating_add(reader.number()?);
            let objective = (reader.number()? != 0).then(|| reader.signed());
            let node = (usize::try_from(index).ok())
                .and_then(|index| self.node_at(index))
                .filter(|&node| self.kind(node) == NodeKind::Solution && listed.insert(node))
                .filter(|_| nodes_visited <= self.visited)
                .ok_or(MISMATCH)?;
            self.solutions.push(Solution {
                node,
                objective: objective.transpose()?,
                nodes_visited,
            });
        }
        Ok(())
    }
}
