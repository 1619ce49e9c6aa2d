//! Trees, from left to right. A long list of leaves is set in several columns.

use petgraph::graph::{NodeIndex, UnGraph};

use crate::graph::{Edge, Node};

const COLUMN_GAP: f32 = 30.0;
const ROW_GAP: f32 = 8.0;

/// Lays out a tree in which every edge leads from a parent to a later node.
pub fn lay_out(graph: &mut UnGraph<Node, Edge>) {
    let mut children = vec![Vec::new(); graph.node_count()];
    let mut depths = vec![0; graph.node_count()];
    for edge in graph.raw_edges() {
        children[edge.source().index()].push(edge.target());
        depths[edge.target().index()] = depths[edge.source().index()] + 1;
    }
    let mut lefts = vec![0.0_f32; depths.iter().max().map_or(0, |deepest| deepest + 2)];
    for (node, &depth) in graph.node_weights().zip(&depths) {
        lefts[depth + 1] = lefts[depth + 1].max(node.size()[0] + COLUMN_GAP);
    }
    (1..lefts.len()).for_each(|depth| lefts[depth] += lefts[depth - 1]);
    let leaves = children.iter().filter(|below| below.is_empty()).count();
    let rows = ((leaves as f32 * 2.5).sqrt().ceil() as usize).max(6);
    if graph.node_count() > 0 {
        Placer {
            graph,
            children: &children,
            lefts: &lefts,
            rows,
        }
        .place(NodeIndex::new(0), 0, 0.0);
    }
}

struct Placer<'a> {
    graph: &'a mut UnGraph<Node, Edge>,
    children: &'a [Vec<NodeIndex>],
    /// Where each level begins.
    lefts: &'a [f32],
    /// The most leaves in one column.
    rows: usize,
}

impl Placer<'_> {
    /// Places a subtree from `top` down, and returns where the next one may begin.
    fn place(&mut self, node: NodeIndex, depth: usize, top: f32) -> f32 {
        let below = &self.children[node.index()];
        let [width, height] = self.graph[node].size();
        let is_grid = below.len() > self.rows
            && below
                .iter()
                .all(|child| self.children[child.index()].is_empty());
        let rows = if is_grid {
            below.len().div_ceil(below.len().div_ceil(self.rows))
        } else {
            below.len().max(1)
        };
        let tallest = below
            .iter()
            .map(|&child| self.graph[child].size()[1])
            .fold(0.0, f32::max);
        let start = top
            + if is_grid {
                2.0 * ROW_GAP
            } else {
                ((height - tallest) / 2.0).max(0.0)
            };
        let (mut bottom, mut shift, mut gutters) = (top + height + ROW_GAP, 0.0, Vec::new());
        for column in below.chunks(rows) {
            bottom = bottom.max(
                column
                    .iter()
                    .fold(start, |top, &child| self.place(child, depth + 1, top)),
            );
            column
                .iter()
                .for_each(|&child| self.graph[child].position[0] += shift);
            gutters.push(self.lefts[depth + 1] + shift - COLUMN_GAP / 2.0);
            shift += column
                .iter()
                .map(|&child| self.graph[child].size()[0])
                .fold(0.0, f32::max)
                + COLUMN_GAP;
        }
        let middle = |index: usize| {
            below
                .get(index)
                .map_or(top, |&child| self.graph[child].position[1])
        };
        let y = ((middle(0) + middle(rows - 1)) / 2.0).clamp(
            top + height / 2.0,
            (bottom - ROW_GAP - height / 2.0).max(top + height / 2.0),
        );
        self.graph[node].position = [self.lefts[depth] + width / 2.0, y];
        let y = self.graph[node].anchor()[1];
        for (index, &child) in below.iter().enumerate() {
            let (first, own) = (gutters[0], gutters[index / rows]);
            let mut bends = vec![[first, y]];
            if index >= rows {
                bends.extend([[first, top + ROW_GAP / 2.0], [own, top + ROW_GAP / 2.0]]);
            }
            bends.push([own, self.graph[child].anchor()[1]]);
            if let Some(edge) = self.graph.find_edge(node, child) {
                self.graph[edge].bends = bends;
            }
        }
        bottom
    }
}
