//! The pixel tree: a whole run from left to right, with the depths that each stretch of it reached.

use std::cmp::Reverse;

use super::effort::Families;
use crate::engine::Stop;
use crate::model::Model;
use crate::search::{NodeId, NodeKind, Tree};

const MOST_COLUMNS: u64 = 600;
const MOST_FAMILIES: usize = 8;

/// Some nodes that were visited one after the other.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its last solution, or else its first node.
    pub node: NodeId,
    pub nodes: u32,
    /// The least and the greatest.
    pub depths: (u32, u32),
    pub solutions: u32,
    pub restarts: u32,
    /// How many of its nodes came of branching on each of the timeline's families.
    pub branches: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Timeline {
    pub columns: Vec<Column>,
    /// The arrays and variables that were branched on most.
    pub families: Vec<String>,
}

/// Every node with its depth, from left to right.
fn depth_first(tree: &Tree) -> impl Iterator<Item = (NodeId, u32)> {
    let mut stack = Vec::from_iter(tree.roots().iter().rev().map(|&root| (root, 0)));
    std::iter::from_fn(move || {
        let (node, depth) = stack.pop()?;
        stack.extend(tree.children(node).rev().map(|child| (child, depth + 1)));
        Some((node, depth))
    })
}

impl Timeline {
    /// A solver's nodes come as they arrived, and those of plain search from left to right.
    pub(crate) fn new(model: &Model, tree: &Tree, stop: &Stop) -> Option<Self> {
        let order: Box<dyn Iterator<Item = (NodeId, u32)>> = match tree.log() {
            None => Box::new(depth_first(tree)),
            Some(log) => {
                let mut depths = vec![0; tree.node_count()];
                depth_first(tree).for_each(|(node, depth)| depths[node.index()] = depth);
                Box::new(log.arrivals().map(move |node| (node, depths[node.index()])))
            }
        };
        let width = tree.statistics().nodes.div_ceil(MOST_COLUMNS).max(1);
        let (mut columns, mut families) = (Vec::<Column>::new(), Families::default());
        for (node, depth) in order.filter(|it| tree.is_visited(it.0)) {
            if columns.last().is_none_or(|it| u64::from(it.nodes) == width) {
                if stop.is_requested() {
                    return None;
                }
                columns.push(Column {
                    node,
                    nodes: 0,
                    depths: (depth, depth),
                    solutions: 0,
                    restarts: 0,
                    branches: Vec::new(),
                });
            }
            let column = columns.last_mut()?;
            column.nodes += 1;
            column.depths = (column.depths.0.min(depth), column.depths.1.max(depth));
            column.restarts += u32::from(depth == 0 && node != NodeId::ROOT);
            if tree.kind(node) == NodeKind::Solution {
                (column.node, column.solutions) = (node, column.solutions + 1);
            }
            if let Some(family) = families.count(model, tree, node) {
                column
                    .branches
                    .resize(column.branches.len().max(family + 1), 0);
                column.branches[family] += 1;
            }
        }
        let mut shown = Vec::from_iter(0..families.all.len());
        shown.sort_by_key(|&it| Reverse(families.all[it].nodes));
        shown.truncate(MOST_FAMILIES);
        shown.sort_unstable();
        for column in &mut columns {
            let count = |&family: &usize| column.branches.get(family).copied().unwrap_or(0);
            column.branches = shown.iter().map(count).collect();
        }
        let families = shown
            .iter()
            .map(|&it| families.all[it].name.clone())
            .collect();
        Some(Self { columns, families })
    }
}
