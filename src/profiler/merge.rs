//! Two trees laid over each other, down to the places where they part.
//!
//! The two models may differ, so branches are compared by what they say.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::learning::plainly;
use crate::engine::Stop;
use crate::model::Model;
use crate::search::{NodeId, NodeKind, Tree};

const MOST_PARTINGS: usize = 100;
/// The outline opens the ways to so many partings, while it has no more than so many figures.
const OUTLINED: (usize, usize) = (12, 400);

/// One run's side of a parting.
#[derive(Clone, Debug, Serialize)]
pub struct Side {
    #[serde(skip)]
    pub node: NodeId,
    #[serde(rename = "node")]
    pub address: String,
    /// The nodes of every kind at and below it.
    pub size: u32,
    /// What search did there.
    pub does: String,
}

/// A node that both runs came to in the same way, and at which they did different things.
#[derive(Clone, Debug, Serialize)]
pub struct Parting {
    /// The last few decisions on the way.
    pub after: Vec<String>,
    pub depth: usize,
    /// How many restarts come before it.
    pub restarts: usize,
    /// A side is missing if only the other has restarted so often.
    pub sides: [Option<Side>; 2],
}

impl Parting {
    pub fn sizes(&self) -> [u32; 2] {
        self.sides
            .each_ref()
            .map(|it| it.as_ref().map_or(0, |it| it.size))
    }

    /// `after x = 1, y ≠ 2`
    pub fn place(&self) -> String {
        let place = match self.after.len() {
            0 => "at the root".into(),
            shown if shown < self.depth => format!("after …, {}", self.after.join(", ")),
            _ => format!("after {}", self.after.join(", ")),
        };
        match self.restarts {
            0 => place,
            restarts => format!("in run {}, {place}", restarts + 1),
        }
    }

    /// What the two did.
    pub fn deeds(&self) -> [&str; 2] {
        self.sides
            .each_ref()
            .map(|it| it.as_ref().map_or("has no such run", |it| &it.does))
    }
}

/// A figure of the merged tree.
#[derive(Clone, Debug)]
pub struct Outlined {
    /// Its parent's position.
    pub parent: Option<usize>,
    pub depth: usize,
    pub nodes: [NodeId; 2],
    pub sizes: [u32; 2],
    pub branch: String,
    /// Its position among the partings, if it is one of those that are listed.
    pub parting: Option<usize>,
    /// Its children follow.
    pub is_open: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Merged {
    /// The nodes that both have visited.
    pub shared: u64,
    /// How often they part.
    pub count: u64,
    /// The greatest difference in size first.
    pub partings: Vec<Parting>,
    /// Depth first.
    #[serde(skip)]
    pub outline: Vec<Outlined>,
}

/// Numbers for what branches say: as it is written, and in its plain form.
struct Keys<'a> {
    runs: [(&'a Model, &'a Tree); 2],
    texts: FxHashMap<String, u32>,
    by_branch: [Vec<Option<[u32; 2]>>; 2],
}

impl Keys<'_> {
    /// A root and a node with no label have none.
    fn of(&mut self, side: usize, node: NodeId) -> Option<[u32; 2]> {
        let ((model, tree), known) = (self.runs[side], &mut self.by_branch[side]);
        let branch = tree.branch_number(node);
        if branch <= usize::from(tree.log().is_some()) {
            return None;
        }
        known.resize(known.len().max(branch + 1), None);
        Some(*known[branch].get_or_insert_with(|| {
            let text = tree.branch_text(node, model).unwrap_or_default();
            let plain = tree
                .decision(node)
                .map(|it| plainly(it, model).describe(model));
            [plain.unwrap_or_else(|| text.clone()), text].map(|text| {
                let next = self.texts.len() as u32;
                *self.texts.entry(text).or_insert(next)
            })
        }))
    }

    fn is_same_branch(&mut self, [a, b]: [NodeId; 2]) -> bool {
        (self.of(0, a).zip(self.of(1, b))).is_none_or(|(a, b)| a[0] == b[0] || a[1] == b[1])
    }

    fn agree(&mut self, [a, b]: [NodeId; 2]) -> bool {
        let [(_, first), (_, second)] = self.runs;
        let (mut ours, mut theirs) = (first.children(a), second.children(b));
        (first.kind(a) == second.kind(b) || !first.is_visited(a) && !second.is_visited(b))
            && ours.len() == theirs.len()
            && self.is_same_branch([a, b])
            && (ours.next().zip(theirs.next())).is_none_or(|it| self.is_same_branch(it.into()))
    }

    fn parting(&mut self, nodes: [Option<NodeId>; 2]) -> Parting {
        const SHOWN: usize = 3;
        let is_same_branch = nodes[0]
            .zip(nodes[1])
            .is_none_or(|it| self.is_same_branch(it.into()));
        let side = |side: usize| {
            let ((model, tree), node) = (self.runs[side], nodes[side]?);
            let text = |node| tree.branch_text(node, model).unwrap_or_default();
            let does = match (tree.kind(node), tree.children(node).len()) {
                _ if !is_same_branch => format!("goes on with {}", text(node)),
                (NodeKind::Choice, 2) => {
                    format!("branches on {}", text(tree.children(node).next()?))
                }
                (NodeKind::Choice, ways) => format!(
                    "branches {ways} ways, first on {}",
                    text(tree.children(node).next()?)
                ),
                (NodeKind::Failed, _) => "fails".into(),
                (NodeKind::Solution, _) => "has a solution".into(),
                (NodeKind::Skipped, _) => "skips it".into(),
                (NodeKind::Unexplored, _) => "has not been there".into(),
            };
            Some(Side {
                node,
                address: tree.address(node),
                size: tree.size(node),
                does,
            })
        };
        let (model, tree) = self.runs[0];
        let way = nodes[0]
            .into_iter()
            .flat_map(|it| tree.ancestors(it))
            .skip(usize::from(!is_same_branch));
        let way = Vec::from_iter(way.filter(|&it| tree.parent(it).is_some()));
        Parting {
            after: way
                .iter()
                .take(SHOWN)
                .rev()
                .filter_map(|&it| tree.branch_text(it, model))
                .collect(),
            depth: way.len(),
            restarts: (0..2)
                .find_map(|side| Some(self.runs[side].1.run_of(nodes[side]?)))
                .unwrap_or(0),
            sides: [side(0), side(1)],
        }
    }
}

/// Runs between restarts are paired in order. Gives `None` if `stop` is requested.
pub(crate) fn merge(runs: [(&Model, &Tree); 2], stop: &Stop) -> Option<Merged> {
    let [(_, first), (_, second)] = runs;
    let mut keys = Keys {
        runs,
        texts: FxHashMap::default(),
        by_branch: Default::default(),
    };
    let (mut merged, mut largest) = (Merged::default(), BinaryHeap::new());
    let mut part = |a: Option<NodeId>, b: Option<NodeId>| {
        let difference = a
            .map_or(0, |it| first.size(it))
            .abs_diff(b.map_or(0, |it| second.size(it)));
        merged.count += 1;
        largest.push((Reverse(difference), merged.count, [a, b]));
        if largest.len() > MOST_PARTINGS {
            largest.pop();
        }
    };
    for run in 0..first.roots().len().max(second.roots().len()) {
        let (a, b) = (
            first.roots().get(run).copied(),
            second.roots().get(run).copied(),
        );
        let mut stack = Vec::from_iter(a.zip(b));
        if stack.is_empty() {
            part(a, b);
        }
        while let Some((a, b)) = stack.pop() {
            if !keys.agree([a, b]) {
                part(Some(a), Some(b));
                continue;
            }
            merged.shared += u64::from(first.is_visited(a));
            if merged.shared.is_multiple_of(1 << 16) && stop.is_requested() {
                return None;
            }
            stack.extend(first.children(a).zip(second.children(b)).rev());
        }
    }
    let ranked = largest.into_sorted_vec().into_iter();
    merged.partings = ranked.map(|it| keys.parting(it.2)).collect();
    merged.outline = outline(runs, &merged.partings);
    Some(merged)
}

/// The ways to the largest partings, with all else collapsed.
fn outline(
    [(model, first), (_, second)]: [(&Model, &Tree); 2],
    partings: &[Parting],
) -> Vec<Outlined> {
    let paired = partings
        .iter()
        .enumerate()
        .filter_map(|(at, it)| match &it.sides {
            [Some(side), Some(_)] => Some((side.node, at)),
            _ => None,
        });
    let (mut open, mut shown) = (FxHashSet::default(), FxHashSet::from_iter([NodeId::ROOT]));
    for (node, _) in paired.clone().take(OUTLINED.0) {
        let way = Vec::from_iter(
            first
                .ancestors(node)
                .skip(1)
                .filter(|it| !open.contains(it)),
        );
        let figures: usize = way.iter().map(|&it| first.children(it).len()).sum();
        if shown.len() + figures <= OUTLINED.1 {
            shown.extend(
                way.iter()
                    .flat_map(|&it| first.children(it))
                    .chain(first.ancestors(node).last()),
            );
            open.extend(way);
        }
    }
    let positions = FxHashMap::from_iter(paired);
    let roots = first
        .roots()
        .iter()
        .zip(second.roots())
        .filter(|it| shown.contains(it.0));
    let mut stack = Vec::from_iter(roots.rev().map(|(&a, &b)| (a, b, None, 0)));
    let mut outline = Vec::new();
    while let Some((a, b, parent, depth)) = stack.pop() {
        let children = first
            .children(a)
            .zip(second.children(b))
            .rev()
            .filter(|_| open.contains(&a));
        stack.extend(children.map(|(a, b)| (a, b, Some(outline.len()), depth + 1)));
        outline.push(Outlined {
            parent,
            depth,
            nodes: [a, b],
            sizes: [first.size(a), second.size(b)],
            branch: first.branch_text(a, model).unwrap_or_default(),
            parting: positions.get(&a).copied(),
            is_open: open.contains(&a),
        });
    }
    outline
}
