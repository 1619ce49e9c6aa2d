//! Failed subtrees that search has gone through more than once, and the conflict that they prove.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::engine::{Decision, Stop};
use crate::explain::{Inquiry, MemberKind, Options, Subject, Wanted};
use crate::model::Model;
use crate::search::{NodeId, Step, Tree};
use crate::source::Span;

const MOST_GROUPS: usize = 5;
/// Subtrees are compared if they have at least this share of the tree's nodes, which bounds the memory.
const SMALLEST_SHARE: usize = 500_000;
/// How long each question about a group may take.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(2);

/// A constraint or a decision of a conflict.
#[derive(Clone, Debug, Serialize)]
pub struct Part {
    pub text: String,
    pub place: Option<String>,
    #[serde(skip)]
    pub span: Option<Span>,
}

/// Why there is no solution in a repeated subtree.
#[derive(Clone, Debug, Serialize)]
pub struct Proved {
    pub constraints: Vec<Part>,
    /// With the bound on the objective, if that is needed.
    pub decisions: Vec<String>,
    /// The decisions above the first copy that are not in the conflict.
    pub irrelevant: Vec<String>,
    pub minimal: bool,
    /// Its decisions are above every copy. Otherwise it is only known to be the first copy's.
    pub in_every_copy: bool,
}

/// Subtrees with the same decisions in the same order, in which every leaf failed.
#[derive(Clone, Debug, Serialize)]
pub struct Repeat {
    pub copies: u64,
    /// The nodes of each.
    pub size: u32,
    /// The first copy.
    #[serde(skip)]
    pub node: NodeId,
    #[serde(rename = "node")]
    pub address: String,
    /// What each copy starts with.
    pub first_branch: String,
    /// It is missing if none was found in time.
    pub conflict: Option<Proved>,
    #[serde(skip)]
    steps: Vec<Step>,
    /// The decisions that are above every copy.
    #[serde(skip)]
    shared: FxHashSet<Decision>,
}

/// Gives `found` each failed subtree of at least `smallest` nodes with a hash of what is below its top,
/// from left to right. Gives `None` if `stop` is requested.
fn hash_subtrees(
    tree: &Tree,
    smallest: u32,
    stop: &Stop,
    found: &mut dyn FnMut(NodeId, u64),
) -> Option<()> {
    let hasher = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default();
    let mut steps = 0_u32;
    for &root in tree.roots() {
        let mut stack = vec![(root, tree.children(root), 0_u64)];
        while let Some((node, children, hash)) = stack.last_mut() {
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(1 << 16) && stop.is_requested() {
                return None;
            }
            if let Some(child) = children.next() {
                stack.push((child, tree.children(child), 0));
                continue;
            }
            let (node, hash) = (*node, *hash);
            stack.pop();
            if tree.size(node) >= smallest && tree.is_refuted(node) {
                found(node, hash);
            }
            if let Some((_, _, above)) = stack.last_mut().filter(|it| tree.is_refuted(it.0)) {
                *above = hasher.hash_one((*above, hash, tree.branch_number(node)));
            }
        }
    }
    Some(())
}

impl Repeat {
    /// The groups whose further copies have cost most nodes. None is a part of another.
    pub(crate) fn find(model: &Model, tree: &Tree, stop: &Stop) -> Option<Vec<Self>> {
        let smallest = (tree.node_count() / SMALLEST_SHARE).max(3) as u32;
        let mut groups = FxHashMap::<u64, (NodeId, u64)>::default();
        hash_subtrees(tree, smallest, stop, &mut |node, hash| {
            groups.entry(hash).or_insert((node, 0)).1 += 1
        })?;
        let mut groups = Vec::from_iter(groups.into_iter().filter(|it| it.1.1 > 1));
        groups.sort_by_key(|&(_, (first, copies))| {
            (Reverse((copies - 1) * u64::from(tree.size(first))), first)
        });

        let (mut hashes, mut repeats) = (Vec::new(), Vec::<Self>::new());
        let is_within = |inner: NodeId, outer| tree.ancestors(inner).any(|it| it == outer);
        for (hash, (node, copies)) in groups.into_iter().take(10_000) {
            if repeats.len() < MOST_GROUPS
                && !repeats
                    .iter()
                    .any(|it| is_within(node, it.node) || is_within(it.node, node))
            {
                let steps = tree.steps(node);
                hashes.push(hash);
                repeats.push(Self {
                    copies,
                    size: tree.size(node),
                    node,
                    address: tree.address(node),
                    first_branch: (tree.children(node).next())
                        .and_then(|it| tree.branch_text(it, model))
                        .unwrap_or_default(),
                    conflict: None,
                    shared: steps.iter().filter_map(|it| it.decision).collect(),
                    steps,
                });
            }
        }
        hash_subtrees(tree, smallest, stop, &mut |node, hash| {
            if let Some(at) = hashes
                .iter()
                .position(|&it| it == hash)
                .filter(|&at| !repeats[at].shared.is_empty())
            {
                let above =
                    FxHashSet::from_iter(tree.ancestors(node).filter_map(|it| tree.decision(it)));
                repeats[at].shared.retain(|it| above.contains(it));
            }
        })?;
        Some(repeats)
    }

    /// Looks for a conflict among the decisions that all copies share, or else among those of the first.
    pub(crate) fn explain(&mut self, subject: &Subject, stop: &Stop) {
        let only_shared = |step: &Step| Step {
            decision: step.decision.filter(|it| self.shared.contains(it)),
            ..*step
        };
        let shared = Vec::from_iter(self.steps.iter().map(only_shared));
        let ask = |steps: &[Step]| {
            let (options, stop) = (
                Options {
                    steps: steps.into(),
                    ..Options::default()
                },
                stop.after(TIME_TO_EXPLAIN),
            );
            let mut inquiry = Inquiry::new(subject, &options, &stop).ok()?;
            let report = inquiry
                .conflicts(Wanted::Count(1), &stop, &mut |_| {})
                .ok()?;
            report.conflicts.into_iter().next()
        };
        let Some(conflict) =
            ask(&shared).or_else(|| (shared != self.steps).then(|| ask(&self.steps))?)
        else {
            return;
        };
        let model = subject.model();
        let (mut constraints, mut decisions, mut needed) = (Vec::new(), Vec::new(), Vec::new());
        for member in &conflict.members {
            match member.kind {
                MemberKind::Decision(decision) => {
                    needed.push(decision);
                    decisions.push(member.text.clone());
                }
                MemberKind::Bound(_) => decisions.push(format!("{} (the bound)", member.text)),
                _ => {
                    let bindings = member
                        .bindings
                        .iter()
                        .map(|(name, value)| format!(", {name} = {value}"));
                    let place = |span: Span| {
                        let path = model.sources.file(span.file).printable_name();
                        format!(
                            "{}:{}",
                            crate::graph::label::file_name(&path),
                            span.start.line
                        )
                    };
                    constraints.push(Part {
                        text: member.text.clone() + &String::from_iter(bindings),
                        place: member.span.map(place),
                        span: member.span,
                    });
                }
            }
        }
        let above = self.steps.iter().filter_map(|it| it.decision);
        self.conflict = Some(Proved {
            constraints,
            decisions,
            irrelevant: above
                .filter(|it| !needed.contains(it))
                .map(|it| it.describe(&**model))
                .collect(),
            minimal: conflict.minimal,
            in_every_copy: needed.iter().all(|it| self.shared.contains(it)),
        });
    }

    /// `8 copies of a subtree of 11 nodes that starts with x = 1`
    pub fn title(&self) -> String {
        use crate::graph::label::{count, number};
        let (copies, size) = (number(self.copies), count(self.size, "node"));
        format!(
            "{copies} copies of a subtree of {size} that starts with {}",
            self.first_branch
        )
    }
}

impl Proved {
    /// What comes before its members.
    pub fn heading(&self) -> String {
        let whose = if self.in_every_copy {
            "every copy"
        } else {
            "the first copy"
        };
        let doubt = if self.minimal {
            ""
        } else {
            ", which may not be minimal"
        };
        format!("{whose} has this conflict{doubt}")
    }
}
