//! The search tree as a session holds it, and the check that it still tells the truth.
//!
//! A tree holds decisions, and spaces are made again from them. An engine that propagates otherwise
//! would show other domains under the same nodes. So some nodes are saved with a checksum of their
//! domains, and are recomputed when the session is opened. Any other node is checked, when it is
//! selected, for whether it fails.
//!
//! # The format
//!
//! `nodes` is a list of LEB128 numbers. Those marked ± are zigzag encoded.
//!
//! 1. The number of nodes.
//! 2. The number of decisions. For each: a position in `variables`; a relation, counted from 0 in
//!    `= ≠ ≤ > ≥ < ∈ ∉`; ±value.
//! 3. The number of roots. For each: its number, and then the nodes under it, depth first.
//! 4. The number of solutions. For each: ±the step in node number; the step in nodes visited; and 0, or 1
//!    and ±objective.
//!
//! A node is one byte, followed by the numbers that its bits call for, in this order:
//!
//! | Bits | Meaning | Followed by |
//! |---|---|---|
//! | 0–2 | Unexplored, choice, failed, solution or skipped | |
//! | 3 | The choice only completes a solution | |
//! | 4 | Its decision negates that of its first sibling | If clear, and it is no root: its decision |
//! | 5 | Its bound is not its parent's | Its bound's decision plus 1, or 0 |
//! | 6 | It does not have two children | How many it has |
//! | 7 | Its children are not numbered next | The number of the first |
//!
//! A tree that is not of plain search has a `log` and no probes. Its nodes have the number of a label in place of a decision.
//! The log's `variables` pair the solver's variables with anchors. Its `entries` are the structs of
//! `src/search/tree/log.rs` in the [postcard](https://postcard.jamesmunns.com/wire-format) encoding, compressed like `nodes`.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::anchor::{Anchor, Directory, add_domain, is_default};
use crate::engine::{Space, Stop};
use crate::model::Model;
use crate::search::tree::Log;
use crate::search::{NodeId, Replayer, SharedTree, Tree};
use crate::source::{Checksum, Packed};

const MOST_NODES: usize = 500_000_000;
/// So many nodes are probed, besides those that the user has noted, if time allows.
const PROBES: usize = 100;
const TIME_TO_PROBE: Duration = Duration::from_secs(1);
const TIME_TO_CHECK: Duration = Duration::from_secs(20);

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedTree {
    /// It was already known to differ from what the saving release would find.
    #[serde(skip_serializing_if = "is_default")]
    foreign: bool,
    propagations: u64,
    /// Nodes with the checksums of their domains, as in `0:1c291ca3 7:failed`.
    probes: String,
    variables: Vec<Anchor>,
    nodes: Packed,
    /// Only format 2 has this.
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<SavedLog>,
}

/// What the solver said, if it is not our plain search.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedLog {
    /// The numbers of the solver's variables that the model has, each with that.
    variables: Vec<(usize, Anchor)>,
    entries: Packed,
}

impl SavedLog {
    fn new(log: &Log, directory: &Directory) -> Result<Self, &'static str> {
        let variables = log.variables.iter().enumerate();
        let variables =
            variables.filter_map(|(at, it)| Some((at, directory.save_variable(it.var?)?)));
        Ok(Self {
            variables: variables.collect(),
            entries: Packed::new(
                postcard::to_allocvec(log).map_err(|_| "its log cannot be written")?,
            ),
        })
    }

    /// A variable that the model no longer has is left out of replays.
    fn restore(&self, directory: &Directory) -> Result<Log, &'static str> {
        const FLAW: &str = "its log is malformed";
        let mut log: Log = postcard::from_bytes(&self.entries.bytes()?).map_err(|_| FLAW)?;
        for (at, anchor) in &self.variables {
            log.variables.get_mut(*at).ok_or(FLAW)?.var = directory.variable(anchor);
        }
        if !directory.is_numbered_alike
            || !log.fits_propagators(directory.model.space().propagator_ids().len())
        {
            log.forget_propagators();
        }
        Ok(log)
    }
}

/// How a saved tree compares with what this release finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Agreement {
    Same,
    Different,
    /// There was no time to tell.
    Unknown,
}

/// The domains of the named variables, whatever their order. A failed space's depend on the order
/// of propagation, and are left out.
fn probe(model: &Model, space: &Space) -> String {
    if space.failure().is_some() {
        return "failed".into();
    }
    let sums = model.catalog.arrays().iter().map(|array| {
        let mut checksum = Checksum::default();
        checksum.text(&array.name);
        for &var in &array.elements {
            add_domain(&mut checksum, &space.snapshot(var));
        }
        checksum.value()
    });
    format!("{:08x}", sums.fold(0, u32::wrapping_add))
}

impl SavedTree {
    /// Holds the tree only for moments, as search may be running.
    pub fn new(
        shared: &SharedTree,
        noted: impl Iterator<Item = NodeId>,
        is_foreign: bool,
        directory: &Directory,
    ) -> Result<Self, &'static str> {
        let tree = shared.read();
        if tree.node_count() > MOST_NODES {
            return Err("its tree has more than the limit of 500,000,000 nodes");
        }
        let ((variables, bytes), propagations) = (tree.pack(), tree.statistics().propagations);
        // An odd stride meets first and second children alike.
        let spread = (0..tree.node_count()).step_by((tree.node_count() / PROBES) | 1);
        let mut probed: BTreeSet<NodeId> = (spread.filter_map(|index| tree.node_at(index)))
            .chain(noted.take(PROBES))
            .chain(tree.solutions().last().map(|last| last.node))
            .collect();
        // Another search's tree makes no claim about our domains.
        probed.retain(|&node| tree.is_visited(node) && tree.log().is_none());
        let log = tree
            .log()
            .map(|log| SavedLog::new(log, directory))
            .transpose()?;
        drop(tree);

        let (model, mut probes) = (directory.model, Vec::new());
        let mut replayer = Replayer::new(&model.problem);
        // The root is worth waiting for: without it nothing could be checked.
        let mut stop = Stop::new().after(TIME_TO_CHECK / 4);
        for node in probed {
            let steps = shared.read().steps(node);
            let Some(space) = replayer
                .space(&steps, &stop)
                .filter(|_| !stop.is_requested())
            else {
                break;
            };
            probes.push(format!("{}:{}", node.index(), probe(model, &space)));
            if probes.len() == 1 {
                stop = Stop::new().after(TIME_TO_PROBE);
            }
        }
        let anchors = variables
            .into_iter()
            .map(|var| directory.save_variable(var));
        Ok(Self {
            foreign: is_foreign,
            propagations,
            probes: probes.join(" "),
            variables: (anchors.collect::<Option<_>>())
                .ok_or("its tree branches on a variable that was made during search")?,
            nodes: Packed::new(bytes),
            log,
        })
    }

    /// The oldest format that can hold it.
    pub fn format(&self) -> u32 {
        1 + u32::from(self.log.is_some())
    }

    /// The tree, or `None` if it branches on a variable that the model does not have.
    pub fn restore(&self, directory: &Directory) -> Result<Option<Tree>, &'static str> {
        let variables = self.variables.iter().map(|it| directory.variable(it));
        let Some(variables) = variables.collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let log = self
            .log
            .as_ref()
            .map(|it| it.restore(directory))
            .transpose()?;
        Tree::unpack(&variables, &self.nodes.bytes()?, self.propagations, log).map(Some)
    }

    /// Recomputes the probed nodes of the [restored](Self::restore) tree.
    pub fn check(
        &self,
        tree: &Tree,
        model: &Model,
        stop: &Stop,
    ) -> Result<Agreement, &'static str> {
        if self.log.is_some() {
            return Ok(Agreement::Same);
        }
        if self.foreign {
            return Ok(Agreement::Different);
        }
        let (mut replayer, stop) = (Replayer::new(&model.problem), stop.after(TIME_TO_CHECK));
        for entry in self.probes.split_whitespace() {
            let (node, expected) = (entry.split_once(':'))
                .and_then(|(node, expected)| Some((tree.node_at(node.parse().ok()?)?, expected)))
                .ok_or("a probe names no node")?;
            match replayer.space(&tree.steps(node), &stop) {
                Some(space) if probe(model, &space) != expected => return Ok(Agreement::Different),
                Some(_) if !stop.is_requested() => {}
                _ => return Ok(Agreement::Unknown),
            }
        }
        let is_unprobed = self.probes.is_empty() && tree.statistics().nodes > 0;
        Ok(if is_unprobed {
            Agreement::Unknown
        } else {
            Agreement::Same
        })
    }
}
