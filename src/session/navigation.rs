//! Moving about in the search tree.

use super::{Case, Move, TreeCommand};
use crate::search::{NodeId, Tree};

impl Case {
    pub(super) fn apply_to_tree(&mut self, command: TreeCommand, tree: &Tree) {
        let node = self.notes.node;
        match command {
            TreeCommand::Explore(reach) => {
                let from = self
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
        self.scope = Some(node);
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
