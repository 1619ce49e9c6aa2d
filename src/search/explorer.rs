//! Search that records a tree, under a user's control.

use rustc_hash::FxHashSet;

use super::dive::{Dive, Event, Observer, Visit};
use super::guide::Guide;
use super::{Goal, NodeId, NodeKind, Problem, Replayer, Tree};
use crate::engine::{Decision, Space, Stop, Tracer};

/// Why [`Explorer::explore`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pause {
    /// This node is a solution.
    Solution(NodeId),
    /// The watcher asked to pause at this node.
    Watched(NodeId),
    /// Nothing is left to explore there, except behind stop nodes.
    Exhausted,
    /// It was stopped on request, perhaps in the middle of a propagation.
    Stopped,
    /// The tree has as many nodes or different decisions as it can number: about four thousand million,
    /// or 33 million.
    Full,
}

/// Grows a [`Tree`]. Every call must be given the same tree.
///
/// The tree is complete in itself between calls, so a worker can hold a lock on it for a moment at
/// a time: pass a [`Stop`] with a short deadline, and call again with the same node.
pub struct Explorer {
    guide: Guide,
    dive: Dive,
    replayer: Replayer,
    /// The node that exploration was asked for from, while the dive is busy below it.
    diving_from: Option<NodeId>,
    stop_nodes: FxHashSet<NodeId>,
    /// The guide's statistics include the propagation of the problem's own space.
    counts_base: bool,
}

struct Recorder<'a> {
    tree: &'a mut Tree,
    goal: Goal,
    watch: &'a mut dyn FnMut(NodeId, &Space) -> bool,
    tracer: Option<&'a mut dyn Tracer>,
}

impl Observer for Recorder<'_> {
    #[inline]
    fn tracer(&mut self) -> Option<&mut (dyn Tracer + '_)> {
        self.tracer.as_mut().map(|it| &mut **it as &mut dyn Tracer)
    }

    #[inline]
    fn visit(&mut self, node: u32, visit: Visit, space: &Space, bound: Option<Decision>) -> u32 {
        self.tree
            .record(NodeId(node), visit, space, bound, self.goal)
    }

    #[inline]
    fn wants_pause(&mut self, node: u32, space: &Space) -> bool {
        (self.watch)(NodeId(node), space) || self.tree.is_full()
    }
}

impl Explorer {
    /// An explorer for a [new](Tree::new) tree.
    pub fn new(problem: &Problem) -> Self {
        Self {
            guide: Guide::new(problem.goal, problem.strategy.clone()),
            dive: Dive::new(Space::new()),
            replayer: Replayer::new(problem),
            diving_from: None,
            stop_nodes: FxHashSet::default(),
            counts_base: false,
        }
    }

    /// An explorer that carries on in a tree that another has grown, with its bound, its statistics
    /// and its place among the restarts. What the branchings had learned is learned afresh.
    pub fn resume(problem: &Problem, tree: &Tree) -> Self {
        let mut explorer = Self::new(problem);
        let latest_root = tree.roots()[tree.roots().len() - 1];
        let earlier_failures = (tree.nodes().take(latest_root.index()))
            .filter(|&node| tree.kind(node) == NodeKind::Failed)
            .count();
        let guide = &mut explorer.guide;
        guide.statistics = tree.statistics();
        let allowance = guide.strategy.restarts.allowance(guide.statistics.restarts);
        guide.cutoff = allowance.saturating_add(earlier_failures as u64);
        match tree.solutions().last().map(|last| last.objective) {
            Some(Some(best)) => guide.bound = guide.goal.better_than(best),
            Some(None) => guide.cutoff = u64::MAX,
            None => {}
        }
        explorer.counts_base = guide.statistics.nodes > 0;
        explorer
    }

    /// Sets the nodes that exploration does not enter from above.
    pub fn set_stop_nodes(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        self.stop_nodes = nodes.into_iter().collect();
        self.diving_from = None;
    }

    /// Explores the unexplored nodes at and below `from`, depth first, up to the next solution.
    ///
    /// `watch` sees each choice and failure just after it is recorded, and returns whether to pause
    /// there. From a root, this is the search that [`Search`](super::Search) does, restarts included,
    /// and it carries on in the latest run. From any other node it does not restart.
    ///
    /// Recomputing the space to start from is ended only by `cancel`; the exploration itself also
    /// by `pause`. Pass a short deadline only in `pause`, which should follow `cancel`.
    pub fn explore(
        &mut self,
        tree: &mut Tree,
        from: NodeId,
        cancel: &Stop,
        pause: &Stop,
        watch: &mut dyn FnMut(NodeId, &Space) -> bool,
    ) -> Pause {
        let recorder = Recorder {
            tree,
            goal: self.guide.goal,
            watch,
            tracer: None,
        };
        self.record(recorder, from, cancel, pause)
    }

    /// Explores the whole tree up to the next solution, with `tracer` watching all propagation below
    /// the root's own.
    pub(crate) fn explore_traced(
        &mut self,
        tree: &mut Tree,
        cancel: &Stop,
        pause: &Stop,
        tracer: &mut dyn Tracer,
    ) -> Pause {
        let recorder = Recorder {
            tree,
            goal: self.guide.goal,
            watch: &mut |_, _| false,
            tracer: Some(tracer),
        };
        self.record(recorder, NodeId::ROOT, cancel, pause)
    }

    fn record(
        &mut self,
        mut recorder: Recorder,
        from: NodeId,
        cancel: &Stop,
        pause: &Stop,
    ) -> Pause {
        let is_whole = recorder.tree.parent(from).is_none();
        loop {
            let tree = &mut *recorder.tree;
            let top = if is_whole {
                tree.roots()[tree.roots().len() - 1]
            } else {
                from
            };
            let cutoff = if is_whole && self.stop_nodes.is_empty() {
                self.guide.cutoff
            } else {
                u64::MAX
            };
            if tree.is_full() {
                return Pause::Full;
            }
            if self.diving_from != Some(top) {
                let Some(node) = tree
                    .unexplored(top, |node| self.stop_nodes.contains(&node))
                    .next()
                else {
                    return Pause::Exhausted;
                };
                let Some(space) = self.space_above(tree, node, cancel, pause) else {
                    return Pause::Stopped;
                };
                self.dive.space = space;
                self.dive.start(
                    &self.guide,
                    node.0,
                    tree.decision(node),
                    tree.ancestors(node).count() as u32 - 1,
                );
                self.diving_from = Some(top);
            }
            let event = self.dive.run(&mut self.guide, &mut recorder, pause, cutoff);
            let (tree, latest) = (&mut *recorder.tree, NodeId(self.dive.node));
            let is_spent = self.guide.statistics.failures >= cutoff && !tree.is_closed(top);
            if matches!(event, Event::Cutoff | Event::Exhausted) {
                self.diving_from = None;
                if is_spent {
                    tree.skip_unexplored(top);
                    tree.add_root();
                    self.guide.count_restart();
                }
            }
            tree.sum_up_from(latest);
            tree.statistics = self.guide.statistics;
            if !self.counts_base {
                tree.statistics.propagations += self.replayer.base_propagations();
            }
            match event {
                Event::Solution => {
                    self.dive.leave_solution(&self.guide);
                    self.diving_from.take_if(|_| tree.is_closed(top));
                    return Pause::Solution(latest);
                }
                Event::Paused => return Pause::Watched(latest),
                Event::Stopped => return Pause::Stopped,
                Event::Cutoff | Event::Exhausted => {}
            }
        }
    }

    /// The space that `node`'s step is told to. The root's own propagation can be resumed, so
    /// `pause` may end that.
    fn space_above(
        &mut self,
        tree: &Tree,
        node: NodeId,
        cancel: &Stop,
        pause: &Stop,
    ) -> Option<Space> {
        match tree.parent(node) {
            Some(parent) => self.replayer.space(&tree.steps(parent), cancel),
            None => self.replayer.space(&[], pause),
        }
    }

    /// Explores only the nodes along `path` from the first root, and returns the last of them.
    /// Gives `None` if there is no such node, or if `stop` was requested first.
    pub fn explore_path(&mut self, tree: &mut Tree, path: &[u16], stop: &Stop) -> Option<NodeId> {
        let mut reached = None;
        for length in 0..=path.len() {
            let node = tree.follow(
                reached.unwrap_or(NodeId::ROOT),
                &path[length.saturating_sub(1)..length],
            )?;
            if tree.kind(node) == NodeKind::Unexplored
                && self.explore(tree, node, stop, stop, &mut |_, _| true) == Pause::Stopped
            {
                return None;
            }
            reached = Some(node);
        }
        reached
    }
}
