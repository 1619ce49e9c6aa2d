//! Moving about in the search tree.

use std::collections::VecDeque;

use super::Case;
use crate::graph::{Item, View};
use crate::search::{NodeId, Tree};
use crate::session::{Inspection, Move, TreeCommand, Visit};

/// The moves that are still to be made.
#[derive(Default)]
pub(super) struct Navigation {
    /// The node that the user chose to explore from.
    pub scope: Option<NodeId>,
    /// Commands that wait for search to let go of the tree.
    pub waiting: VecDeque<TreeCommand>,
    /// Search has ended by itself, and the optimum is to be selected as soon as the picture has it.
    pub selects_best: bool,
    /// If the selected node failed, the graph is to open on the propagator that failed it.
    pub opens_culprit: bool,
    /// The present view was opened in that way, and gives way at the next node.
    pub shows_culprit: bool,
}

impl Case {
    pub(super) fn apply_waiting(&mut self) {
        if self.navigation.waiting.is_empty() {
            return;
        }
        let shared = self.exploration.tree.clone();
        match shared.try_read() {
            Some(tree) => std::mem::take(&mut self.navigation.waiting)
                .into_iter()
                .for_each(|command| self.apply_to_tree(command, &tree)),
            None => self.workers.wake(),
        }
    }

    /// Selects a node. If it failed, the graph opens on its culprit.
    pub(super) fn go_to(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.notes.node, node) != node {
            self.advice.forget_solution();
        }
        self.navigation.opens_culprit = true;
    }

    pub(super) fn open_on_culprit(&mut self, inspection: &Inspection) {
        let history = &mut self.notes.history;
        if std::mem::take(&mut self.navigation.shows_culprit) {
            history.back();
        }
        if let Some(culprit) = inspection.network.culprit() {
            let view = View::Propagator(culprit);
            self.navigation.shows_culprit = history.present.view != view;
            history.go(Visit {
                view,
                ..history.present.clone()
            });
            self.select(vec![Item::Propagator(culprit)]);
        }
    }

    fn apply_to_tree(&mut self, command: TreeCommand, tree: &Tree) {
        let node = self.notes.node;
        match command {
            TreeCommand::Explore(reach) => {
                let from = self
                    .navigation
                    .scope
                    .filter(|&scope| !tree.is_closed(scope))
                    .unwrap_or(NodeId::ROOT);
                self.explore(from, reach);
            }
            TreeCommand::Select(node) if node.index() < tree.node_count() => self.choose_node(node),
            TreeCommand::Move(direction) => {
                if let Some(target) = direction.target(tree, node) {
                    self.choose_node(target);
                }
            }
            TreeCommand::Fold(folded, is_collapsed) if folded.index() < tree.node_count() => {
                self.notes.tree.folds.insert(folded, is_collapsed);
                if is_collapsed
                    && node != folded
                    && tree.ancestors(node).any(|above| above == folded)
                {
                    self.choose_node(folded);
                }
            }
            TreeCommand::Unhide => {
                let folding = &mut self.notes.tree;
                folding
                    .folds
                    .retain(|&folded, _| !tree.ancestors(folded).any(|above| above == node));
                folding.unhidden.insert(node);
            }
            TreeCommand::Select(_) | TreeCommand::Fold(..) => {}
        }
    }

    fn choose_node(&mut self, node: NodeId) {
        self.navigation.scope = Some(node);
        self.go_to(node);
    }
}

impl Move {
    fn target(self, tree: &Tree, node: NodeId) -> Option<NodeId> {
        let sibling = |offset: isize| {
            let siblings: Vec<NodeId> = tree.parent(node).map_or_else(
                || tree.roots().to_vec(),
                |parent| tree.children(parent).collect(),
            );
            siblings
                .get(
                    siblings
                        .binary_search(&node)
                        .ok()?
                        .checked_add_signed(offset)?,
                )
                .copied()
        };
        let solutions = tree.solutions();
        let found = || solutions.iter().position(|solution| solution.node == node);
        match self {
            Self::Up => tree.parent(node),
            Self::Down => tree.children(node).next(),
            Self::Left => sibling(-1),
            Self::Right => sibling(1),
            Self::Root => tree.ancestors(node).last(),
            Self::PreviousSolution => Some(
                solutions
                    .get(found().unwrap_or(solutions.len()).checked_sub(1)?)?
                    .node,
            ),
            Self::NextSolution => Some(solutions.get(found().map_or(0, |index| index + 1))?.node),
        }
    }
}
