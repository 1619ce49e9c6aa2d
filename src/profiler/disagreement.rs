//! What a solver has said of one node, and where our replay of it differs.

use crate::engine::{Space, Var};
use crate::graph::label::count;
use crate::int::IntStore;
use crate::model::Model;
use crate::search::tree::{Domain, Inference, Log};
use crate::search::{NodeId, NodeKind, Tree};

/// A variable with the domain that the solver sent, and ours if that is another.
#[derive(Clone, Debug)]
pub struct SentDomain {
    pub var: Option<Var>,
    pub name: String,
    pub theirs: String,
    pub ours: Option<String>,
}

/// A node of a tree that has a log.
#[derive(Clone, Debug)]
pub struct Account {
    pub solver: String,
    kind: NodeKind,
    /// The decisions on the way that our engine cannot take.
    pub left_out: Vec<String>,
    /// How many nodes on the way came with no label.
    pub unlabelled: usize,
    /// That only one of the two fails or has a solution here, if that is so.
    pub disagreement: Option<String>,
    /// Those that differ come first.
    pub domains: Vec<SentDomain>,
    sent: Vec<Domain>,
    /// The literals of its nogood, each with its variable.
    pub nogood: Option<Vec<(String, Option<Var>)>>,
    /// The choice that search went back to, with its depth.
    pub backjump: Option<(NodeId, usize)>,
    /// Its nogood's implication graph.
    pub(crate) graph: Vec<Inference<String>>,
    /// The node of each nogood that the graph uses, by the nogood's position.
    pub nogood_nodes: Vec<(u32, NodeId)>,
    pub objective: Option<i64>,
    pub thread: u32,
}

impl Account {
    /// What the log of `tree` has on `node`. [`compare`](Self::compare) completes it.
    pub(crate) fn new(tree: &Tree, node: NodeId) -> Option<Self> {
        let log: &Log = tree.log()?;
        let untold = tree
            .ancestors(node)
            .filter(|&it| tree.decision(it).is_none());
        let untold = untold.filter_map(|it| tree.label(it));
        let is_blank = |label: &&_| std::ptr::eq(*label, &log.labels[Log::NO_LABEL as usize]);
        let (unlabelled, left_out): (Vec<_>, Vec<_>) = untold.partition(is_blank);
        let nogood = log.nogood_at(node);
        let literal = |&label: &u32| {
            let label = &log.labels[label as usize];
            let var = label.variable.and_then(|it| log.variables[it as usize].var);
            (label.text.clone(), var)
        };
        let inference = |it: &Inference| Inference {
            fact: it.fact.map(|label| literal(&label).0),
            cause: it.cause,
            antecedents: it.antecedents.clone(),
        };
        let domain = |it: &Domain| SentDomain {
            var: log.variables[it.variable as usize].var,
            name: log.variables[it.variable as usize].name.clone(),
            theirs: it.text.clone(),
            ours: None,
        };
        let uses = nogood.iter().flat_map(|it| &it.uses);
        let solution = (tree.kind(node) == NodeKind::Solution)
            .then(|| tree.solutions().iter().find(|it| it.node == node));
        Some(Self {
            solver: log.solver.clone(),
            kind: tree.kind(node),
            left_out: left_out.iter().rev().map(|it| it.text.clone()).collect(),
            unlabelled: unlabelled.len(),
            disagreement: None,
            domains: log.domains_at(node).map(domain).collect(),
            sent: log.domains_at(node).cloned().collect(),
            nogood: nogood.map(|it| it.literals.iter().map(literal).collect()),
            backjump: (tree.backjump(node)).map(|it| (it, tree.ancestors(it).count() - 1)),
            graph: nogood
                .iter()
                .flat_map(|it| &it.graph)
                .map(inference)
                .collect(),
            nogood_nodes: uses.map(|&it| (it, log.node_of(it as usize))).collect(),
            objective: solution.flatten().and_then(|it| it.objective),
            thread: log.thread(node),
        })
    }

    /// Notes how `space`, which is our replay of the node, differs.
    pub(crate) fn compare(&mut self, model: &Model, space: &Space) {
        let (solver, has_failed) = (&self.solver, space.failure().is_some());
        let is_open = || {
            let mut named = model.catalog.arrays().iter().flat_map(|it| &it.elements);
            named.any(|&var| !space.is_determined(var))
        };
        self.disagreement = match self.kind {
            NodeKind::Failed if !has_failed => Some(format!(
                "{solver} failed here, and the replay does not: it lacks that search's nogoods and any decision that is left out, and may propagate less"
            )),
            NodeKind::Choice if has_failed => Some(format!(
                "{solver} branched here, but the replay has already failed"
            )),
            NodeKind::Solution if has_failed => Some(format!(
                "{solver} has a solution here, but the replay fails: the two do not have the same model, or one of them is wrong"
            )),
            NodeKind::Solution if is_open() => Some(format!(
                "{solver} has a solution here, and the replay leaves variables open"
            )),
            _ => None,
        };
        for (domain, sent) in self.domains.iter_mut().zip(std::mem::take(&mut self.sent)) {
            if let Some((var, ranges)) = domain.var.zip(sent.ranges)
                && let Some(x) = space.as_int(var)
            {
                let mut snapshot = space.snapshot(var);
                let is_same = has_failed || space.ranges(x).eq(ranges.iter().copied());
                domain.ours = (!is_same).then(|| model.describe_domain(space, var));
                snapshot.possible = ranges;
                let show = |value| crate::engine::Names::value(model, var, value);
                domain.theirs = space.domain(var).describe(&snapshot, &show);
            }
        }
        self.domains.sort_by_key(|it| it.ours.is_none());
    }

    /// What a reader must know of the domains at this node, each in a sentence.
    pub fn caveats(&self) -> Vec<String> {
        let mut caveats = vec![format!(
            "{} made this node; the domains shown are ours, from replaying its decisions with plain propagation",
            self.solver
        )];
        if !self.left_out.is_empty() {
            let shown = self.left_out[..self.left_out.len().min(8)].join("; ");
            let more = if self.left_out.len() > 8 { "; …" } else { "" };
            let left_out = count(self.left_out.len(), "decision");
            caveats.push(format!(
                "{left_out} that our engine cannot take, left out: {shown}{more}"
            ));
        }
        if self.unlabelled > 0 {
            caveats.push(format!(
                "{} with no label, left out",
                count(self.unlabelled, "decision")
            ));
        }
        caveats.extend(self.disagreement.clone());
        if let different @ 1.. = self.domains.iter().filter(|it| it.ours.is_some()).count() {
            let sent = count(self.domains.len(), "domain");
            caveats.push(format!(
                "of the {sent} that {} sent, ours differ in {different}",
                self.solver
            ));
        }
        caveats
    }
}
