//! Putting the nodes that a solver reports into their places in the tree.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::protocol::{Header, Id};
use crate::engine::{Decision, Stop};
use crate::graph::label::count;
use crate::search::tree::Reported;
use crate::search::{Goal, NodeId, NodeKind, Problem, Replayer, Tree};

/// The nodes that wait for their parents may take about this many bytes.
const MOST_WAITING_BYTES: usize = 64 << 20;
/// How long it may take to find the objective of a solution by replaying it.
const TIME_TO_REPLAY: Duration = Duration::from_millis(100);

/// A choice that has alternatives still to come.
struct Open {
    node: NodeId,
    depth: u32,
    missing: u16,
}

pub(super) struct Assembly {
    goal: Goal,
    /// Finds the objectives that the solver does not give.
    pub replayer: Option<Replayer>,
    open: FxHashMap<Id, Open>,
    /// Nodes that came before their parents, by those.
    waiting: FxHashMap<Id, Vec<(Header, Reported)>>,
    waiting_bytes: usize,
    /// The restart that the latest root named.
    restart: i32,
    /// The highest number of a node that has its place.
    latest: i32,
    /// The last node, if it is a solution. Chuffed sends that again as a failure, to exclude it.
    solution: Option<(Id, NodeId)>,
    bound: Option<Decision>,
    /// The nodes that fitted nowhere.
    dropped: u64,
    /// The position of each nogood, by the number of its node.
    pub nogoods: FxHashMap<i32, u32>,
    touched: Vec<NodeId>,
}

impl Assembly {
    pub fn new(problem: &Problem) -> Self {
        Self {
            goal: problem.goal,
            replayer: problem.goal.objective().map(|_| Replayer::new(problem)),
            open: FxHashMap::default(),
            waiting: FxHashMap::default(),
            waiting_bytes: 0,
            restart: 0,
            latest: -1,
            solution: None,
            bound: None,
            dropped: 0,
            nogoods: FxHashMap::default(),
            touched: Vec::new(),
        }
    }

    /// Adds a node and any that were waiting for it. Gives its place, if it has one yet.
    pub fn add(&mut self, tree: &mut Tree, header: Header, reported: Reported) -> Option<NodeId> {
        let node = self.place(tree, header, reported)?;
        if !self.waiting.is_empty() {
            let mut due = self.waiting.remove(&header.id).unwrap_or_default();
            while let Some((header, reported)) = due.pop() {
                self.waiting_bytes -= bytes_of(&reported);
                self.place(tree, header, reported);
                due.extend(self.waiting.remove(&header.id).unwrap_or_default());
            }
        }
        Some(node)
    }

    fn place(&mut self, tree: &mut Tree, header: Header, mut reported: Reported) -> Option<NodeId> {
        if header.kind == NodeKind::Failed
            && let Some((_, node)) = self.solution.take_if(|it| it.0 == header.id)
        {
            self.number_nogood(tree, header, &reported);
            tree.report_exclusion(node, reported.nogood);
            return Some(node);
        }
        let is_skipped = header.kind == NodeKind::Skipped;
        let (node, depth) = match header.parent {
            None => {
                self.open.clear();
                self.restart = header.id.restart;
                (tree.begin_run(), 0)
            }
            Some((mut parent, alternative)) => {
                // Chuffed's skipped nodes may name the wrong restart, an alternative that is not
                // there, or a choice that is over.
                if is_skipped && !self.open.contains_key(&parent) {
                    parent.restart = self.restart;
                }
                let Some(open) = self.open.get_mut(&parent) else {
                    if is_skipped && parent.number <= self.latest {
                        return None;
                    } else if self.waiting_bytes < MOST_WAITING_BYTES {
                        self.waiting_bytes += bytes_of(&reported);
                        self.waiting
                            .entry(parent)
                            .or_default()
                            .push((header, reported));
                    } else {
                        self.dropped += 1;
                    }
                    return None;
                };
                let is_free = |&node: &NodeId| tree.kind(node) == NodeKind::Unexplored;
                let named = tree.children(open.node).nth(alternative.into());
                let Some(node) = named
                    .or_else(|| tree.children(open.node).find(is_free))
                    .filter(is_free)
                else {
                    self.dropped += u64::from(!is_skipped);
                    return None;
                };
                open.missing -= 1;
                let depth = open.depth + 1;
                if open.missing == 0 {
                    self.open.remove(&parent);
                }
                (node, depth)
            }
        };
        self.number_nogood(tree, header, &reported);
        self.latest = self.latest.max(header.id.number);
        self.solution = (header.kind == NodeKind::Solution && reported.nogood.is_none())
            .then_some((header.id, node));
        reported.thread = header.id.thread.max(0) as u32;
        let is_unvalued = reported.objective.is_none();
        tree.report(node, depth, self.bound, reported);
        match header.kind {
            NodeKind::Choice => {
                let missing = header.children.max(1);
                self.open.insert(
                    header.id,
                    Open {
                        node,
                        depth,
                        missing,
                    },
                );
            }
            NodeKind::Solution => {
                let position = tree.solutions().len() - 1;
                if let Some(value) = is_unvalued.then(|| self.replay(tree, node)).flatten() {
                    tree.supply_objective(position, value);
                }
                tree.keep_best_last(self.goal);
                let best = tree.solutions()[position].objective;
                self.bound = best.and_then(|it| self.goal.better_than(it)).or(self.bound);
            }
            _ => {}
        }
        self.touched.push(node);
        Some(node)
    }

    fn number_nogood(&mut self, tree: &mut Tree, header: Header, reported: &Reported) {
        if reported.nogood.is_some() {
            let position = tree.log_mut().nogoods.len() as u32;
            self.nogoods.insert(header.id.number, position);
        }
    }

    /// The objective, if the decisions on the way to `node` leave it one value.
    fn replay(&mut self, tree: &Tree, node: NodeId) -> Option<i64> {
        let (var, stop) = (self.goal.objective()?, Stop::new().after(TIME_TO_REPLAY));
        let space = self.replayer.as_mut()?.space(&tree.steps(node), &stop)?;
        let is_known = space.failure().is_none() && space.is_determined(var);
        self.goal.value_in(&space).filter(|_| is_known)
    }

    /// The choice with this `id`, while it has alternatives to come.
    pub fn open_choice(&self, id: Id) -> Option<NodeId> {
        self.open.get(&id).map(|open| open.node)
    }

    /// Makes the tree fit to be read.
    pub fn sum_up(&mut self, tree: &mut Tree) {
        tree.sum_up_above(self.touched.drain(..));
    }

    /// Says what has found no place.
    pub fn finish(&mut self, tree: &mut Tree) {
        self.sum_up(tree);
        let waiting: usize = self.waiting.values().map(Vec::len).sum();
        if let lost @ 1.. = self.dropped + waiting as u64 {
            tree.log_mut().remark(format!(
                "{} could not be placed: the parent never came, or has no such alternative left",
                count(lost, "node")
            ));
        }
    }
}

fn bytes_of(reported: &Reported) -> usize {
    let nogood = reported.nogood.as_ref();
    let numbers = reported.domains.len() + nogood.map_or(0, |it| it.literals.len() + it.uses.len());
    size_of::<(Header, Reported)>() + 4 * numbers
}
