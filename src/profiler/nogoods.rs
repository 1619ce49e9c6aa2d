//! The nogoods of a run, ranked by the search that they saved, and gathered by their shapes.
//!
//! Nobody knows what search would have done without a nogood. The estimate is that each later
//! failure whose analysis used it would have had to search again the subtree that it closed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::engine::PropagatorId;
use crate::graph::label;
use crate::model::Model;
use crate::search::tree::{Cause, Label, Log};
use crate::search::{NodeId, Tree};
use crate::source::Origin;

const MOST_NOGOODS: usize = 200;
const MOST_SHAPES: usize = 30;
const MOST_CONSTRAINTS: usize = 6;

/// A constraint item that nogoods were derived from.
#[derive(Clone, Debug, Serialize)]
pub struct CitedItem {
    #[serde(skip)]
    pub item: Origin,
    pub text: String,
    pub place: Option<String>,
    /// How many of them.
    pub nogoods: u64,
}

/// One nogood, or all of one shape.
#[derive(Clone, Debug, Serialize)]
pub struct Ranked {
    /// A clause. In a shape, `_` stands for any index or value, and each literal for any number of its kind.
    pub text: String,
    /// Where the one that saved most was learned.
    #[serde(skip)]
    pub node: NodeId,
    #[serde(rename = "node")]
    pub address: String,
    pub nogoods: u64,
    /// The later failures whose analysis used them.
    pub uses: u64,
    /// The estimate, in nodes.
    pub saved: u64,
    /// Only our own search says which constraints took part.
    pub constraints: Vec<CitedItem>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Nogoods {
    pub count: usize,
    pub best: Vec<Ranked>,
    pub shapes: Vec<Ranked>,
}

/// What a step of an implication graph is owed to, in the model's words.
pub(crate) fn cause_text(model: &Model, cause: Cause) -> String {
    match cause {
        Cause::Decision => "decided".into(),
        Cause::Premise => "held before".into(),
        Cause::Nogood(position) => format!("by nogood {}", label::number(u64::from(position) + 1)),
        Cause::Domain => "follows".into(),
        Cause::Propagator(index) => {
            let origin = model.space().origin(PropagatorId::at(index as usize));
            let text = label::shorten(&label::in_item(&model.sources, origin), 60);
            match label::short_place(&model.sources, origin) {
                Some(place) => format!("by {place}: {text}"),
                None => format!("by {text}"),
            }
        }
    }
}

/// A variable's name without what tells it from its like: indices, the values of loops, and its number.
fn generalised(name: &str) -> String {
    let (mut text, mut depth, mut is_number) = (String::new(), 0_usize, false);
    for letter in name.chars() {
        is_number = letter == '#' || is_number && letter.is_ascii_digit();
        match letter {
            '[' | '{' => {
                text += if depth == 0 && letter == '[' {
                    "[_]"
                } else {
                    ""
                };
                depth += 1;
            }
            ']' | '}' => depth = depth.saturating_sub(1),
            _ => text.extend((depth == 0 && !is_number).then_some(letter)),
        }
    }
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn pattern(log: &Log, label: &Label) -> String {
    match label.variable.zip(label.relation) {
        Some((variable, relation)) => {
            relation.describe(&generalised(&log.variables[variable as usize].name), "_")
        }
        None => generalised(&label.text),
    }
}

/// The size of the subtree that search left when it had learned a nogood at `node`.
fn closed_by(tree: &Tree, node: NodeId) -> u64 {
    let target = tree.backjump(node);
    let top = target.and_then(|_| tree.ancestors(node).find(|&it| tree.parent(it) == target));
    tree.size(top.unwrap_or(node)).into()
}

impl Nogoods {
    pub(crate) fn new(model: &Model, tree: &Tree) -> Self {
        let Some(log) = tree.log() else {
            return Self::default();
        };
        let mut uses = vec![0_u64; log.nogoods.len()];
        (log.nogoods.iter().flat_map(|it| &it.1.uses)).for_each(|&it| uses[it as usize] += 1);
        let saved = |at: usize| match uses[at] {
            0 => 0,
            uses => uses * closed_by(tree, log.node_of(at)),
        };
        let saved = Vec::from_iter((0..uses.len()).map(saved));
        let mut order =
            Vec::from_iter((0..uses.len()).filter(|&at| !log.nogoods[at].1.literals.is_empty()));
        order.sort_by_key(|&at| Reverse(saved[at]));

        let ranked = |text: String, members: &[usize]| {
            let mut items = FxHashMap::<Origin, u64>::default();
            for &at in members {
                let origins = log.nogoods[at]
                    .1
                    .propagators
                    .iter()
                    .map(|&it| model.space().origin(PropagatorId::at(it as usize)));
                let own = BTreeSet::from_iter(origins.map(|it| model.sources.item(it)));
                own.into_iter()
                    .for_each(|it| *items.entry(it).or_default() += 1);
            }
            let mut items = Vec::from_iter(items);
            items.sort_by_key(|&(item, nogoods)| (Reverse(nogoods), item));
            let behind = |(item, nogoods)| CitedItem {
                item,
                text: label::procedure(&model.sources, item),
                place: label::short_place(&model.sources, item),
                nogoods,
            };
            let node = log.node_of(members[0]);
            Ranked {
                text,
                node,
                address: tree.address(node),
                nogoods: members.len() as u64,
                uses: members.iter().map(|&at| uses[at]).sum(),
                saved: members.iter().map(|&at| saved[at]).sum(),
                constraints: items
                    .into_iter()
                    .take(MOST_CONSTRAINTS)
                    .map(behind)
                    .collect(),
            }
        };
        let patterns = Vec::from_iter(log.labels.iter().map(|it| pattern(log, it)));
        let mut shapes = FxHashMap::<BTreeSet<&str>, Vec<usize>>::default();
        for &at in &order {
            let literals = log.nogoods[at].1.literals.iter();
            shapes
                .entry(literals.map(|&it| &*patterns[it as usize]).collect())
                .or_default()
                .push(at);
        }
        let mut shapes = Vec::from_iter(shapes);
        shapes.sort_by_cached_key(|(_, members)| {
            (
                Reverse(members.iter().map(|&at| saved[at]).sum::<u64>()),
                members[0],
            )
        });
        let shapes = shapes.into_iter().take(MOST_SHAPES);
        let best = order.iter().take(MOST_NOGOODS);
        Self {
            count: order.len(),
            best: best
                .map(|&at| ranked(log.clause_text(&log.nogoods[at].1), &[at]))
                .collect(),
            shapes: shapes
                .map(|(shape, members)| ranked(Vec::from_iter(shape).join(" ∨ "), &members))
                .collect(),
        }
    }
}
