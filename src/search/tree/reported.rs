//! A tree that is grown from what a solver reports, in any order that has parents before children.

use std::collections::BTreeSet;

use super::{FLAG_BITS, HAS_SKIPPED, Label, Log, NodeId, NodeKind, Nogood, Tree};
use crate::engine::Decision;
use crate::search::Goal;

/// What a solver has said of one node.
#[derive(Clone, Debug)]
pub(crate) struct Reported {
    pub kind: NodeKind,
    pub children: u16,
    pub thread: u32,
    /// Positions in the log's tables.
    pub label: u32,
    pub domains: Vec<u32>,
    pub nogood: Option<Nogood>,
    pub objective: Option<i64>,
}

impl Reported {
    pub fn new(kind: NodeKind, children: u16, label: u32) -> Self {
        Self {
            kind,
            children,
            thread: 0,
            label,
            domains: Vec::new(),
            nogood: None,
            objective: None,
        }
    }
}

impl Tree {
    /// A tree with only an unexplored root, for the search that is called `solver`.
    pub(crate) fn of_solver(solver: impl Into<String>) -> Self {
        Self {
            log: Some(Log::new(solver).into()),
            ..Self::new()
        }
    }

    /// What the solver said, unless this is the tree of our plain search.
    #[inline]
    pub(crate) fn log(&self) -> Option<&Log> {
        self.log.as_deref()
    }

    /// The log of a tree [of a solver](Self::of_solver).
    pub(crate) fn log_mut(&mut self) -> &mut Log {
        self.log.as_mut().expect("the tree is a solver's")
    }

    /// The solver's label for any node but a root.
    pub(crate) fn label(&self, node: NodeId) -> Option<&Label> {
        self.log()?.labels.get(self.node(node).number() as usize)
    }

    /// Whether search is known to have left nothing out.
    pub fn is_exhausted(&self) -> bool {
        (self.log()).map_or(self.unexplored == 0, |log| log.is_exhausted)
    }

    /// The choice at which search went on after it had learned a nogood at `node`. It has none if it
    /// restarted or ended there.
    pub(crate) fn backjump(&self, node: NodeId) -> Option<NodeId> {
        let log = self.log()?;
        let next = || self.parent(log.later(node).find(|&next| self.is_visited(next))?);
        log.nogood_at(node)?.backjump.map(NodeId).or_else(next)
    }

    /// The root for a run that begins. What the one before has left is skipped.
    pub(crate) fn begin_run(&mut self) -> NodeId {
        let latest = self.roots[self.roots.len() - 1];
        if self.kind(latest) == NodeKind::Unexplored {
            return latest;
        }
        self.skip_unexplored(latest);
        let restarts = self.roots.len() as u64;
        self.statistics.restarts = self.statistics.restarts.max(restarts);
        self.add_root()
    }

    /// Counts a restart that the solver has announced.
    pub(crate) fn count_restart(&mut self) {
        self.log_mut().restarts += 1;
        self.statistics.restarts = self.statistics.restarts.max(self.log_mut().restarts);
    }

    /// Notes that the solver has searched everything, so that what it has not sent is skipped.
    pub(crate) fn exhaust(&mut self) {
        self.log_mut().is_exhausted = true;
        self.skip_unexplored(self.roots[self.roots.len() - 1]);
    }

    /// Fills in an unexplored node. Sizes above it wait for [`sum_up_above`](Self::sum_up_above).
    pub(crate) fn report(
        &mut self,
        node: NodeId,
        depth: u32,
        bound: Option<Decision>,
        reported: Reported,
    ) {
        if self.parent(node).is_some() {
            self.nodes[node.index()].word |= reported.label << FLAG_BITS;
        }
        (self.log_mut()).add_entry(node, reported.thread, &reported.domains, reported.nogood);
        if matches!(reported.kind, NodeKind::Skipped | NodeKind::Unexplored) {
            return self.close(node, HAS_SKIPPED);
        }
        self.visit(node, bound);
        self.statistics.nodes += 1;
        self.statistics.peak_depth = self.statistics.peak_depth.max(depth);
        match reported.kind {
            NodeKind::Solution => {
                self.statistics.solutions += 1;
                self.record_solution(node, reported.objective);
            }
            NodeKind::Failed => {
                self.statistics.failures += 1;
                self.close(node, 0);
            }
            _ => {
                // A choice whose alternatives are not given has one that stands for them all.
                let (first_child, children) = (self.nodes.len() as u32, reported.children.max(1));
                (0..children).for_each(|_| self.add_node(node.0, Log::NO_LABEL, 0));
                self.make_choice(node, first_child, children, 0);
                self.unexplored -= 1;
            }
        }
    }

    /// Counts the failure by which the solver excludes `solution`, which is the node that arrived last.
    pub(crate) fn report_exclusion(&mut self, solution: NodeId, nogood: Option<Nogood>) {
        self.log_mut().exclusions += 1;
        self.log_mut().add_nogood(solution, nogood);
        self.statistics.nodes += 1;
        self.statistics.failures += 1;
    }

    /// Gives the solution at `position` its objective, if that has come later than its node.
    pub(crate) fn supply_objective(&mut self, position: usize, objective: i64) {
        self.solutions[position].objective.get_or_insert(objective);
    }

    /// Puts the latest solution before the one that it follows, if that is better. A thread may send
    /// one that another has just beaten.
    pub(crate) fn keep_best_last(&mut self, goal: Goal) {
        if let [.., before, last] = &mut self.solutions[..]
            && (before.objective.zip(last.objective)).is_some_and(|(a, b)| goal.prefers(a, b))
        {
            std::mem::swap(&mut before.node, &mut last.node);
            std::mem::swap(&mut before.objective, &mut last.objective);
        }
    }

    /// Brings up to date what is open at and above `nodes`.
    pub(crate) fn sum_up_above(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        let open = |node| self.ancestors(node).find(|&above| !self.is_closed(above));
        let mut due: BTreeSet<NodeId> = nodes.into_iter().filter_map(open).collect();
        while let Some(node) = due.pop_last() {
            self.sum_up(node);
            due.extend(self.parent(node));
        }
    }
}
