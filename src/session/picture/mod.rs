//! The search tree as it is drawn: at most a few thousand figures, however many nodes it has.

mod fold;
mod icicle;
mod svg;
mod tidy;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use icicle::IcicleCell;

use super::{Labels, TreeFolding};
use crate::graph::{Node, Point, label};
use crate::model::Model;
use crate::search::tree::Log;
use crate::search::{NodeId, NodeKind, SharedTree, Solution, Statistics, Tree};

/// A tree of up to this many figures has its branches labelled unasked, if it then stays narrow.
const LABELLED: usize = 40;
const LABELLED_WIDTH: f32 = 420.0;
/// The plot of the objective has at most this many points.
const MOST_POINTS: usize = 2000;

/// What a node is drawn as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    Choice,
    Failed,
    Solution,
    /// The best solution so far.
    Best,
    Unexplored,
    Skipped,
    /// A collapsed subtree in which every leaf failed.
    FailedSubtree,
    /// A collapsed subtree with a solution.
    SolvedSubtree,
    /// A collapsed subtree with no solution so far, and more to explore.
    OpenSubtree,
    /// A collapsed subtree with no solution, in which a restart or a backjump skipped nodes.
    AbandonedSubtree,
}

impl Figure {
    fn of_subtree(tree: &Tree, node: NodeId) -> Self {
        match () {
            () if tree.has_solution(node) => Self::SolvedSubtree,
            () if tree.is_refuted(node) => Self::FailedSubtree,
            () if tree.is_closed(node) => Self::AbandonedSubtree,
            () => Self::OpenSubtree,
        }
    }

    pub fn is_collapsed(self) -> bool {
        matches!(
            self,
            Self::FailedSubtree | Self::SolvedSubtree | Self::OpenSubtree | Self::AbandonedSubtree
        )
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Choice => "Choice",
            Self::Failed => "Failure",
            Self::Solution => "Solution",
            Self::Best => "Best solution",
            Self::Unexplored => "Unexplored",
            Self::Skipped => "Skipped",
            Self::FailedSubtree => "Failed subtree",
            Self::SolvedSubtree => "Subtree with a solution",
            Self::OpenSubtree => "Unfinished subtree",
            Self::AbandonedSubtree => "Subtree that was partly skipped",
        }
    }
}

/// A node with its place.
#[derive(Clone, Debug)]
pub struct Placed {
    pub node: NodeId,
    pub kind: NodeKind,
    pub figure: Figure,
    /// Its parent's index in the picture.
    pub parent: Option<usize>,
    /// How many siblings it stands for, from `node` on.
    pub siblings: usize,
    /// The nodes at and below those.
    pub size: u32,
    /// Its middle or, for a triangle, its tip.
    pub position: Point,
    /// What is written above it, if anything.
    pub label: String,
    /// Whether the label is to the left of it.
    pub is_first: bool,
    /// Whether it is the selected node or above it.
    pub on_path: bool,
    /// The branch that leads to it, unless it is a root.
    pub branch: Option<Arc<str>>,
    /// The solver's thread that visited it.
    pub thread: u32,
    /// The choice that search jumped back to from here, if that is not its parent.
    pub backjump: Option<NodeId>,
}

impl Placed {
    pub const RADIUS: f32 = 7.0;
    /// The distance from one level to the next.
    pub const LEVEL: f32 = 36.0;
    pub const LABEL_SIZE: f32 = 10.0;

    /// The width and height of its triangle, which grow with what that holds.
    pub fn triangle(&self) -> Point {
        let magnitude = (self.size as f32).log10();
        [
            16.0 + 5.5 * magnitude,
            (17.0 + 5.0 * magnitude).min(1.4 * Self::LEVEL),
        ]
    }

    /// How far below its position its size is written, if it stands for more than one node.
    pub fn size_offset(&self) -> Option<f32> {
        match () {
            () if self.figure.is_collapsed() => Some(self.triangle()[1]),
            () => (self.siblings > 1).then_some(Self::RADIUS),
        }
    }

    /// Its size in a few characters.
    pub fn short_size(&self) -> String {
        match self.size {
            0..1000 => self.size.to_string(),
            1000..1_000_000 => format!("{}k", self.size / 1000),
            _ => format!("{:.1}M", f64::from(self.size) / 1e6),
        }
    }

    /// Where its label ends if it [is first](Self::is_first), and otherwise where that starts.
    pub fn label_anchor(&self) -> Point {
        [
            self.position[0] + if self.is_first { -1.0 } else { 1.0 },
            self.position[1] - Self::RADIUS - 8.0,
        ]
    }

    /// How far it reaches to the left and to the right, with its label.
    fn reach(&self) -> (f32, f32) {
        let half = if self.figure.is_collapsed() {
            self.triangle()[0] / 2.0
        } else {
            Self::RADIUS + 1.0
        };
        let labelled =
            half.max(self.label.chars().count() as f32 * Self::LABEL_SIZE * Node::ADVANCE + 1.0);
        if self.is_first {
            (-labelled, half)
        } else {
            (-half, labelled)
        }
    }
}

/// The counts of a tree.
#[derive(Clone, Debug)]
pub struct Summary {
    pub statistics: Statistics,
    pub unexplored: u64,
    /// The nodes of every kind, and the bytes that they take up.
    pub stored: (usize, usize),
    /// The solutions in the order found, thinned out if they are many. The last is always there.
    pub solutions: Vec<Solution>,
    /// Nothing is left to explore.
    pub is_complete: bool,
    /// The tree proves that there is no solution.
    pub is_refuted: bool,
    /// Whose tree it is, unless it is that of plain search.
    pub solver: Option<String>,
    /// What is wrong with that solver's record.
    pub remarks: Vec<String>,
    pub has_nogoods: bool,
}

impl Summary {
    fn of(tree: &Tree) -> Self {
        let all = tree.solutions();
        let mut solutions: Vec<Solution> = all
            .iter()
            .rev()
            .step_by(all.len().div_ceil(MOST_POINTS).max(1))
            .copied()
            .collect();
        solutions.reverse();
        let is_complete = tree.is_exhausted();
        Self {
            statistics: tree.statistics(),
            unexplored: tree.unexplored_count(),
            stored: (tree.node_count(), tree.memory()),
            solutions,
            is_complete,
            solver: tree.log().map(|log| log.solver.clone()),
            remarks: tree
                .log()
                .map(|log| log.remarks.clone())
                .unwrap_or_default(),
            has_nogoods: tree.log().is_some_and(|log| !log.nogoods.is_empty()),
            is_refuted: is_complete && all.is_empty(),
        }
    }
}

/// All that is shown of a tree at one moment.
#[derive(Clone, Debug)]
pub struct Picture {
    /// Parents come before their children.
    pub nodes: Vec<Placed>,
    /// The node that was selected.
    pub selected: NodeId,
    /// The top left and bottom right corners.
    pub bounds: [Point; 2],
    pub has_labels: bool,
    /// The runs between restarts that are not drawn.
    pub hidden_runs: usize,
    pub icicle: Vec<IcicleCell>,
    pub summary: Summary,
    /// What to call the nodes that the user has put something on.
    pub names: FxHashMap<NodeId, String>,
    places: FxHashMap<NodeId, usize>,
}

impl Picture {
    pub(super) fn new(
        model: &Model,
        tree: &SharedTree,
        selected: NodeId,
        folding: &TreeFolding,
        noted: &[NodeId],
    ) -> Self {
        let tree = tree.read();
        let path: FxHashSet<NodeId> = tree.ancestors(selected).collect();
        let roots = fold::runs(&tree, &path);
        let expanded = fold::expanded(&tree, &roots, selected, folding);
        let best = tree
            .solutions()
            .last()
            .filter(|solution| solution.objective.is_some())
            .map(|solution| solution.node);
        let (mut nodes, mut texts) = (Vec::new(), FxHashMap::default());
        let mut stack: Vec<_> = roots
            .iter()
            .rev()
            .map(|&root| (vec![root], None, false, false))
            .collect();
        while let Some((row, parent, is_first, is_unhidden)) = stack.pop() {
            let (node, kind) = (row[0], tree.kind(row[0]));
            let figure = match kind {
                NodeKind::Choice if expanded.contains(&node) => Figure::Choice,
                NodeKind::Choice => Figure::of_subtree(&tree, node),
                NodeKind::Failed if row.len() > 1 => Figure::FailedSubtree,
                NodeKind::Failed => Figure::Failed,
                NodeKind::Solution if best == Some(node) => Figure::Best,
                NodeKind::Solution => Figure::Solution,
                NodeKind::Unexplored => Figure::Unexplored,
                NodeKind::Skipped => Figure::Skipped,
            };
            if figure == Figure::Choice {
                let is_unhidden = is_unhidden || folding.unhidden.contains(&node);
                let stands_out = |child| {
                    is_unhidden
                        || expanded.contains(&child)
                        || path.contains(&child)
                        || noted.contains(&child)
                };
                let children: Vec<NodeId> = tree.children(node).collect();
                for range in fold::rows(&tree, &children, stands_out).into_iter().rev() {
                    stack.push((
                        children[range.clone()].to_vec(),
                        Some(nodes.len()),
                        range.start == 0,
                        is_unhidden,
                    ));
                }
            }
            let run = tree
                .roots()
                .binary_search(&node)
                .ok()
                .filter(|_| tree.roots().len() > 1);
            let label = run.map_or_else(String::new, |run| format!("run {}", run + 1));
            let text = || tree.branch_text(node, model).map(Arc::<str>::from);
            let (size, branch, on_path) = (
                row.iter().map(|&node| tree.size(node)).sum(),
                texts
                    .entry(tree.branch_number(node))
                    .or_insert_with(text)
                    .clone(),
                path.contains(&node),
            );
            nodes.push(Placed {
                node,
                kind,
                figure,
                parent,
                siblings: row.len(),
                size,
                position: [0.0; 2],
                label,
                is_first,
                on_path,
                branch,
                thread: tree.log().map_or(0, |log| log.thread(node)),
                backjump: tree
                    .backjump(node)
                    .filter(|&it| Some(it) != tree.parent(node)),
            });
        }
        let (icicle, summary) = (icicle::cells(&tree, &path), Summary::of(&tree));
        let hidden_runs = tree.roots().len() - roots.len();
        let name = |node: NodeId| match tree.branch_text(node, model) {
            Some(branch) => format!("{branch} at depth {}", tree.ancestors(node).count() - 1),
            None => "the root".into(),
        };
        let names = noted.iter().map(|&node| (node, name(node))).collect();
        drop(tree);

        let lay_out = |nodes: &mut [Placed], labels: Labels| {
            for placed in nodes.iter_mut() {
                if let Some(branch) = placed
                    .branch
                    .as_ref()
                    .filter(|it| &***it != Log::NO_LABEL_TEXT)
                {
                    let is_labelled =
                        labels == Labels::All || labels == Labels::Path && placed.on_path;
                    placed.label = if is_labelled {
                        label::shorten(branch, 40) + if placed.siblings > 1 { ", …" } else { "" }
                    } else {
                        String::new()
                    };
                }
            }
            tidy::lay_out(nodes)
        };
        let has_labels = folding.labels == Labels::All
            || folding.labels == Labels::Automatic && nodes.len() <= LABELLED && {
                let [[left, _], [right, _]] = lay_out(&mut nodes, Labels::All);
                right - left <= LABELLED_WIDTH
            };
        let bounds = lay_out(
            &mut nodes,
            if has_labels {
                Labels::All
            } else {
                folding.labels
            },
        );
        let places = nodes
            .iter()
            .enumerate()
            .map(|(index, placed)| (placed.node, index))
            .collect();
        Self {
            nodes,
            selected,
            bounds,
            has_labels,
            hidden_runs,
            icicle,
            summary,
            names,
            places,
        }
    }

    /// The figure of `node`, unless it is inside a triangle.
    pub fn find(&self, node: NodeId) -> Option<&Placed> {
        Some(&self.nodes[*self.places.get(&node)?])
    }
}
