//! One node of the search tree, made again so that it can be looked at.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::worker::lock;
use crate::engine::{Names, PropagatorId, Space, Stop, Var};
use crate::graph::{Item, Network, State, label};
use crate::model::Model;
use crate::profiler::Account;
use crate::search::tree::Log;
use crate::search::{NodeId, NodeKind, Replayer, SharedTree, Step};

/// A node, with its space and the one that it is compared with.
pub struct Inspection {
    pub node: NodeId,
    pub kind: NodeKind,
    /// Each node from the root to this one, with what search told it.
    pub steps: Vec<(NodeId, Step)>,
    /// The children of a choice, with their decisions.
    pub branches: Vec<(NodeId, Step)>,
    /// The alternatives taken from the root.
    pub path: Vec<u16>,
    address: String,
    /// The solver's label for each of those nodes, if the tree is not that of plain search.
    labels: FxHashMap<NodeId, String>,
    /// What that solver has said of this node.
    pub account: Option<Account>,
    pub network: Network,
    /// The space of the compared node, or else of the parent, or for a root the declared one.
    pub reference: Space,
    /// The variables that are not fixed, the named ones first.
    pub open: Vec<Var>,
    /// The propagators that are neither entailed nor switched off, and have an open parameter. One
    /// on intervals can outlive its last.
    pub alive: Vec<PropagatorId>,
    /// The texts of the propagators that were asked for. A long sum takes too long to write in every frame.
    texts: Mutex<FxHashMap<PropagatorId, String>>,
}

impl Inspection {
    pub(super) fn new(
        model: &Model,
        tree: &SharedTree,
        replayer: &Mutex<Replayer>,
        node: NodeId,
        compared: Option<NodeId>,
        stop: &Stop,
    ) -> Option<Self> {
        let is_explored = |kind| !matches!(kind, NodeKind::Unexplored | NodeKind::Skipped);
        let tree = tree.read();
        let (kind, path, steps) = (tree.kind(node), tree.path(node), tree.steps(node));
        let mut nodes: Vec<NodeId> = tree.ancestors(node).collect();
        nodes.reverse();
        let branches: Vec<_> = tree
            .children(node)
            .map(|child| (child, tree.step(child)))
            .collect();
        let other = compared
            .or(tree.parent(node))
            .map(|other| (tree.steps(other), tree.kind(other)));
        let (address, mut account) = (tree.address(node), Account::new(&tree, node));
        let labels = (nodes.iter().copied().chain(tree.children(node)))
            .filter_map(|it| match &*tree.label(it)?.text {
                Log::NO_LABEL_TEXT if !tree.is_visited(it) => Some((it, "(not visited)".into())),
                text => Some((it, text.into())),
            })
            .collect();
        drop(tree);

        let mut replayer = lock(replayer);
        // A node that search has not visited has had its decision, and no propagation.
        let mut space_after = |steps: &[Step], kind| match steps {
            _ if is_explored(kind) => replayer.space(steps, stop),
            [above @ .., last] if !above.is_empty() => {
                replayer.space(above, stop).map(|mut space| {
                    last.commit(&mut space);
                    space
                })
            }
            _ => Some(model.space().clone()),
        };
        let reference = other.map_or_else(
            || Some(model.space().clone()),
            |(steps, kind)| space_after(&steps, kind),
        )?;
        let network = Network::new(model, space_after(&steps, kind)?, stop);
        let space = network.space();
        account.iter_mut().for_each(|it| it.compare(model, space));
        let mut open: Vec<Var> = network
            .variables()
            .iter()
            .copied()
            .filter(|&var| !space.is_determined(var))
            .collect();
        open.sort_by_key(|&var| model.catalog.place(var).is_none());
        let alive = space
            .propagator_ids()
            .filter(|&id| network.state(id) == State::Alive)
            .filter(|&id| {
                space
                    .parameters(id)
                    .iter()
                    .any(|it| !space.is_determined(it.0))
            })
            .collect();
        Some(Self {
            node,
            kind,
            steps: nodes.into_iter().zip(steps).collect(),
            branches,
            path,
            address,
            labels,
            account,
            network,
            reference,
            open,
            alive,
            texts: Mutex::default(),
        })
    }

    pub fn space(&self) -> &Space {
        self.network.space()
    }

    /// Whether its space is a solution. Our replay of another search's solution may not be.
    pub fn is_solution(&self) -> bool {
        self.kind == NodeKind::Solution && self.account.iter().all(|it| it.disagreement.is_none())
    }

    /// The branch of one of its [steps](Self::steps) or [branches](Self::branches).
    pub fn branch_text(&self, model: &Model, (node, step): (NodeId, Step)) -> String {
        let label = self.labels.get(&node).cloned();
        (label.or_else(|| Some(step.decision?.describe(model)))).unwrap_or_default()
    }

    /// A propagator's text, cut short if it is very long.
    pub fn text(&self, model: &Model, id: PropagatorId) -> String {
        let write = || {
            label::shorten(
                &label::item(Item::Propagator(id), model, self.space(), &[]),
                600,
            )
        };
        lock(&self.texts).entry(id).or_insert_with(write).clone()
    }

    /// Whether the domain of `var` differs from that in the [reference](Self::reference).
    pub fn has_changed(&self, var: Var) -> bool {
        Item::Variable(var).exists_in(&self.reference)
            && self.reference.snapshot(var) != self.space().snapshot(var)
    }

    /// The variables that a look at this node starts from: the named ones that a solution leaves
    /// open, or else the one that search branched on to get here.
    pub fn start_variables(&self, model: &Model) -> Vec<Var> {
        if self.kind == NodeKind::Solution {
            self.open
                .iter()
                .copied()
                .take_while(|&var| model.catalog.place(var).is_some())
                .collect()
        } else {
            self.steps
                .last()
                .and_then(|step| step.1.decision)
                .map(|decision| decision.var)
                .into_iter()
                .collect()
        }
    }

    /// The path as the command line takes it, such as `0.1.1`.
    pub fn path_text(&self) -> String {
        self.address.clone()
    }
}

/// Which variables the table lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rows {
    /// Those that the model names.
    #[default]
    Named,
    /// The named ones that differ from the parent's or the compared node's.
    Changed,
    /// Those that are not fixed, named or not.
    Open,
    /// Also those that stand for subexpressions.
    All,
}

/// A search in the table of variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct VariableQuery {
    pub text: String,
    pub rows: Rows,
}

impl VariableQuery {
    /// Each row's variable, with the array and position that it is listed under, if it has a name.
    pub(super) fn run(
        &self,
        model: &Model,
        inspection: &Inspection,
    ) -> Vec<(Var, Option<(usize, usize)>)> {
        let arrays = model.catalog.arrays();
        let named = arrays.iter().enumerate().flat_map(|(index, array)| {
            array
                .elements
                .iter()
                .enumerate()
                .map(move |(position, &var)| (var, Some((index, position))))
        });
        let has_unnamed = matches!(self.rows, Rows::Open | Rows::All) || arrays.is_empty();
        let unnamed = inspection
            .network
            .variables()
            .iter()
            .filter(|&&var| has_unnamed && model.catalog.place(var).is_none());
        let squeeze = |text: &str| text.replace(' ', "").to_lowercase();
        let text = squeeze(&self.text);
        named
            .chain(unnamed.map(|&var| (var, None)))
            .filter(|&(var, _)| match self.rows {
                Rows::Named | Rows::All => true,
                Rows::Changed => inspection.has_changed(var),
                Rows::Open => !inspection.space().is_determined(var),
            })
            .filter(|&(var, place)| {
                let name = || {
                    place.map_or_else(
                        || model.variable(var),
                        |(array, position)| arrays[array].element_name(position),
                    )
                };
                text.is_empty() || squeeze(&name()).contains(&text)
            })
            .collect()
    }
}
