//! Where a search has spent its nodes, and how far it has come.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::engine::{Names, Var};
use crate::graph::label::{count, number};
use crate::model::Model;
use crate::search::tree::Log;
use crate::search::{NodeId, NodeKind, Tree};

/// An array or a single variable, with the nodes that decisions on it have led to.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Family {
    pub name: String,
    pub nodes: u64,
    pub failures: u64,
}

const UNDECLARED: &str = "(undeclared)";

/// The declaration that a variable belongs to.
fn family_of(model: &Model, var: Option<Var>) -> &str {
    (var.and_then(|var| model.catalog.place(var))).map_or(UNDECLARED, |place| &place.0.name)
}

/// The family of one of a log's variables.
fn logged_family<'a>(model: &'a Model, log: &'a Log, variable: Option<u32>) -> &'a str {
    match variable.map(|it| &log.variables[it as usize]) {
        Some(named) if named.var.is_none() && !named.name.starts_with("auxiliary") => {
            named.name.split('[').next().unwrap_or_default()
        }
        named => family_of(model, named.and_then(|it| it.var)),
    }
}

/// Numbers the families that a tree branches on.
#[derive(Default)]
pub(super) struct Families {
    pub all: Vec<Family>,
    positions: FxHashMap<String, usize>,
    by_branch: Vec<Option<u32>>,
}

impl Families {
    /// Counts a visited node, and gives the position of its family unless it is a root.
    pub fn count(&mut self, model: &Model, tree: &Tree, node: NodeId) -> Option<usize> {
        let branch = tree.branch_number(node).checked_sub(1)?;
        self.by_branch
            .resize(self.by_branch.len().max(branch + 1), None);
        let position = *self.by_branch[branch].get_or_insert_with(|| {
            let name = match tree.log().zip(tree.label(node)) {
                Some((_, label)) if branch == 0 => &label.text,
                Some((log, label)) => logged_family(model, log, label.variable),
                None => family_of(model, tree.decision(node).map(|it| it.var)),
            };
            *self.positions.entry(name.into()).or_insert_with(|| {
                self.all.push(Family {
                    name: name.into(),
                    ..Family::default()
                });
                self.all.len() - 1
            }) as u32
        }) as usize;
        self.all[position].nodes += 1;
        self.all[position].failures += u64::from(tree.kind(node) == NodeKind::Failed);
        Some(position)
    }
}

/// A better solution.
#[derive(Clone, Debug, Serialize)]
pub struct Improvement {
    pub objective: String,
    /// The nodes that had been visited.
    pub nodes: u64,
}

/// The counts of a run.
#[derive(Clone, Debug, Serialize)]
pub struct Effort {
    pub solver: String,
    pub nodes: u64,
    pub failures: u64,
    pub solutions: u64,
    pub restarts: u64,
    pub depth: u32,
    pub exhausted: bool,
    /// The share of the latest run that is done, if each alternative of a choice is as large as the others.
    pub done: f64,
    /// The last few, with the best last.
    pub objectives: Vec<Improvement>,
    /// The nodes up to the best solution.
    pub nodes_to_best: Option<u64>,
    /// The most nodes first.
    pub branched_on: Vec<Family>,
    /// What is wrong with the record.
    pub remarks: Vec<String>,
}

/// One less the weights of the open leaves, where each choice shares its weight evenly.
fn share_done(tree: &Tree) -> f64 {
    let (mut open, mut stack) = (0.0, vec![(tree.roots()[tree.roots().len() - 1], 1.0)]);
    while let Some((node, weight)) = stack.pop() {
        let children = tree.children(node);
        let share = weight / children.len() as f64;
        open += if tree.kind(node) == NodeKind::Unexplored {
            weight
        } else {
            0.0
        };
        stack.extend(
            children
                .filter(|&it| !tree.is_closed(it))
                .map(|it| (it, share)),
        );
    }
    f64::max(0.0, 1.0 - open)
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        percent @ 99.5..100.0 if percent < 100.0 => "over 99%".into(),
        percent if percent < 0.01 && share > 0.0 => "under 0.01%".into(),
        percent if percent < 1.0 && share > 0.0 => format!("{percent:.2}%"),
        percent => format!("{percent:.0}%"),
    }
}

impl Effort {
    pub(crate) fn new(model: &Model, tree: &Tree) -> Self {
        const MOST_OBJECTIVES: usize = 200;
        let mut families = Families::default();
        for node in tree.nodes().filter(|&node| tree.is_visited(node)) {
            families.count(model, tree, node);
        }
        families.all.sort_by_key(|it| Reverse(it.nodes));
        let (statistics, solutions) = (tree.statistics(), tree.solutions());
        let objective = model.problem.goal.objective();
        let latest = &solutions[solutions.len().saturating_sub(MOST_OBJECTIVES)..];
        let objectives = latest.iter().filter_map(|it| {
            Some(Improvement {
                objective: (it.objective).map_or("unknown".into(), |value| {
                    objective.map_or_else(String::new, |var| model.value(var, value))
                }),
                nodes: objective.map(|_| it.nodes_visited)?,
            })
        });
        Self {
            solver: tree
                .log()
                .map_or("our plain search", |it| &it.solver)
                .into(),
            nodes: statistics.nodes,
            failures: statistics.failures,
            solutions: statistics.solutions,
            restarts: statistics.restarts,
            depth: statistics.peak_depth,
            exhausted: tree.is_exhausted(),
            done: share_done(tree),
            objectives: objectives.collect(),
            nodes_to_best: objective.and(solutions.last()).map(|it| it.nodes_visited),
            branched_on: families.all,
            remarks: tree.log().map(|it| it.remarks.clone()).unwrap_or_default(),
        }
    }

    /// `95 nodes, 47 failures, 1 solution, 0 restarts, depth 8`
    pub fn counts(&self) -> String {
        let counts = [
            (self.nodes, "node"),
            (self.failures, "failure"),
            (self.solutions, "solution"),
            (self.restarts, "restart"),
        ];
        let counts = counts.map(|(number, noun)| count(number, noun));
        format!("{}, depth {}", counts.join(", "), number(self.depth))
    }

    /// How far search has come, and how it has divided its time, each in a sentence.
    pub fn findings(&self) -> Vec<String> {
        let whole = if self.restarts > 0 {
            "the run since the last restart"
        } else {
            "the tree"
        };
        let mut findings = vec![match self.exhausted {
            true => "search is complete".to_owned(),
            false if self.done >= 1.0 => format!(
                "an estimated 100% of {whole} is done, but search is not known to be complete"
            ),
            false => format!(
                "an estimated {} of {whole} is done, if the alternatives of each choice are of one size",
                percent(self.done)
            ),
        }];
        if let Some((finding, best)) = self.nodes_to_best.zip(self.objectives.last()) {
            let (since, best) = (self.nodes - finding, &best.objective);
            let part = |nodes: u64| {
                format!(
                    "{} ({})",
                    count(nodes, "node"),
                    percent(nodes as f64 / self.nodes as f64)
                )
            };
            findings.push(match self.exhausted {
                true => format!(
                    "finding the optimum {best} took {}, and proving it {}",
                    part(finding),
                    part(since)
                ),
                false => format!(
                    "finding the best so far, {best}, took {}, and none better came in {}",
                    part(finding),
                    part(since)
                ),
            });
        }
        findings
    }
}
