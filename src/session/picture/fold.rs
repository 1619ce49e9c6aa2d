//! Choosing the subtrees to collapse.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::search::{NodeId, NodeKind, Tree};
use crate::session::TreeFolding;

/// Failed subtrees are opened, largest first, until the picture has this many figures.
const FAILED_ROOM: usize = 27;
/// A first failure that is deeper than this is left in its triangle.
const FIRST_FAILURE_DEPTH: usize = 24;
/// The same for finished subtrees with solutions, level by level.
const SOLVED_ROOM: usize = 300;
/// The same for the part that is still being explored, and for what the user has unhidden.
const MOST: usize = 6000;
/// Of the runs between restarts, the latest few are drawn, and as many of those with solutions.
const RUNS: usize = 4;
/// A choice with more alternatives than this has those that are alike drawn as one.
const WIDE: usize = 5;

/// The roots to draw.
pub fn runs(tree: &Tree, path: &FxHashSet<NodeId>) -> Vec<NodeId> {
    let latest_first = || tree.roots().iter().rev().copied();
    let solved = latest_first()
        .filter(|&root| tree.has_solution(root))
        .take(RUNS);
    let mut roots: Vec<NodeId> = latest_first()
        .take(RUNS)
        .chain(solved)
        .chain(latest_first().filter(|root| path.contains(root)))
        .collect();
    roots.sort_unstable();
    roots.dedup();
    roots
}

/// The choices whose children are drawn.
///
/// What is opened unasked does not depend on the selection, so that a click does not change the picture.
pub fn expanded(
    tree: &Tree,
    roots: &[NodeId],
    selected: NodeId,
    folding: &TreeFolding,
) -> FxHashSet<NodeId> {
    let may_open = |node: NodeId| {
        tree.kind(node) == NodeKind::Choice && folding.folds.get(&node) != Some(&true)
    };
    let (mut expanded, mut figures) = (FxHashSet::default(), roots.len());
    let mut failed = BinaryHeap::new();
    let mut queue: VecDeque<NodeId> = roots.iter().copied().collect();
    while let Some(node) = queue.pop_front() {
        if tree.is_closed(node) && !tree.has_solution(node) {
            failed.push((tree.size(node), Reverse(node)));
        } else if may_open(node)
            && figures
                < if tree.is_closed(node) {
                    SOLVED_ROOM
                } else {
                    MOST
                }
        {
            expanded.insert(node);
            figures += tree.children(node).len();
            queue.extend(tree.children(node));
        }
    }
    // Where all has failed, the way to the first failure is open, so that there is one to click on.
    if let [root] = *roots
        && tree.is_refuted(root)
        && !folding.hides_failed
    {
        let way = std::iter::successors(Some(root), |&node| {
            tree.children(node).next().filter(|_| may_open(node))
        });
        let way: Vec<NodeId> = way.take(FIRST_FAILURE_DEPTH + 1).collect();
        if way.len() <= FIRST_FAILURE_DEPTH {
            for node in way.into_iter().filter(|&node| may_open(node)) {
                expanded.insert(node);
                figures += tree.children(node).len();
            }
        }
    }
    while let Some((_, Reverse(node))) = failed
        .pop()
        .filter(|_| figures < FAILED_ROOM && !folding.hides_failed)
    {
        if may_open(node) {
            figures += if expanded.insert(node) {
                tree.children(node).len()
            } else {
                0
            };
            failed.extend(
                tree.children(node)
                    .map(|child| (tree.size(child), Reverse(child))),
            );
        }
    }
    queue.extend(&folding.unhidden);
    while let Some(node) = queue.pop_front().filter(|_| figures < MOST) {
        if may_open(node) {
            figures += if expanded.insert(node) {
                tree.children(node).len()
            } else {
                0
            };
            queue.extend(tree.children(node));
        }
    }
    expanded.extend(
        folding
            .folds
            .iter()
            .filter(|fold| !fold.1)
            .map(|fold| *fold.0),
    );
    expanded.extend(tree.ancestors(selected).skip(1));
    expanded
}

/// The children of a choice as ranges that each get one figure. In a wide choice, a row of siblings
/// that are all unexplored, all skipped or all failed is one range, unless one of them `stands_out`.
pub fn rows(
    tree: &Tree,
    children: &[NodeId],
    stands_out: impl Fn(NodeId) -> bool,
) -> Vec<Range<usize>> {
    let likeness = |node: NodeId| match tree.kind(node) {
        _ if children.len() <= WIDE || stands_out(node) => None,
        kind @ (NodeKind::Unexplored | NodeKind::Skipped) => Some(kind),
        _ => tree.is_refuted(node).then_some(NodeKind::Failed),
    };
    let alike = children.chunk_by(|&a, &b| likeness(a).is_some() && likeness(a) == likeness(b));
    alike
        .scan(0, |end, row| {
            Some(std::mem::replace(end, *end + row.len())..*end)
        })
        .collect()
}
