//! The whole tree at a glance: each node a cell as wide as its subtree is large.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Figure;
use crate::search::{NodeId, NodeKind, Tree};

/// Slabs narrower than this part of the whole are left out.
const NARROWEST: f32 = 1.0 / 400.0;
const MOST: usize = 2500;
const DEEPEST: u32 = 60;

/// One node of the overview.
#[derive(Clone, Copy, Debug)]
pub struct IcicleCell {
    pub node: NodeId,
    /// Its sides, from 0 to 1.
    pub left: f32,
    pub right: f32,
    pub depth: u32,
    /// What its subtree holds, as if that were collapsed.
    pub figure: Figure,
    pub on_path: bool,
}

/// The cells, level by level.
pub fn cells(tree: &Tree, path: &FxHashSet<NodeId>) -> Vec<IcicleCell> {
    let divide = |queue: &mut VecDeque<IcicleCell>,
                  nodes: &[NodeId],
                  (mut left, right): (f32, f32),
                  depth: u32| {
        let unit = (right - left)
            / nodes
                .iter()
                .map(|&node| tree.size(node) as f32)
                .sum::<f32>();
        for &node in nodes {
            let (right, on_path) = (left + tree.size(node) as f32 * unit, path.contains(&node));
            if right - left >= NARROWEST || on_path || depth == 0 && nodes.len() < MOST / 2 {
                let figure = if tree.kind(node) == NodeKind::Unexplored {
                    Figure::Unexplored
                } else {
                    Figure::of_subtree(tree, node)
                };
                queue.push_back(IcicleCell {
                    node,
                    left,
                    right,
                    depth,
                    figure,
                    on_path,
                });
            }
            left = right;
        }
    };
    let (mut cells, mut queue) = (Vec::new(), VecDeque::new());
    divide(&mut queue, tree.roots(), (0.0, 1.0), 0);
    while let Some(cell) = queue
        .pop_front()
        .filter(|cell| cells.len() < MOST && cell.depth < DEEPEST)
    {
        cells.push(cell);
        divide(
            &mut queue,
            &tree.children(cell.node).collect::<Vec<_>>(),
            (cell.left, cell.right),
            cell.depth + 1,
        );
    }
    cells
}
