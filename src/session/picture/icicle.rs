//! The whole tree at a glance: each node a slab as wide as its subtree is large.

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
pub struct Slab {
    pub node: NodeId,
    /// Its sides, from 0 to 1.
    pub left: f32,
    pub right: f32,
    pub depth: u32,
    /// What its subtree holds, as if that were collapsed.
    pub figure: Figure,
    pub on_path: bool,
}

/// The slabs, level by level.
pub fn slabs(tree: &Tree, path: &FxHashSet<NodeId>) -> Vec<Slab> {
    let divide = |queue: &mut VecDeque<Slab>,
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
                queue.push_back(Slab {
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
    let (mut slabs, mut queue) = (Vec::new(), VecDeque::new());
    divide(&mut queue, tree.roots(), (0.0, 1.0), 0);
    while let Some(slab) = queue
        .pop_front()
        .filter(|slab| slabs.len() < MOST && slab.depth < DEEPEST)
    {
        slabs.push(slab);
        divide(
            &mut queue,
            &tree.children(slab.node).collect::<Vec<_>>(),
            (slab.left, slab.right),
            slab.depth + 1,
        );
    }
    slabs
}
