//! Recording our own learning search.

use rustc_hash::FxHashMap;

use super::assembly::Assembly;
use super::protocol::{Header, Id};
use crate::engine::{Decision, Names, Relation, Stop, Var};
use crate::int::IntStore;
use crate::learn::{Learned, Statement, Steering, Stepper};
use crate::model::Model;
use crate::search::tree::{Cause, Inference, Label, Log, Nogood, Reported};
use crate::search::{NodeId, Tree, Visited};

/// An implication graph is kept if it has at most this many nodes.
const LARGEST_GRAPH: usize = 2000;

pub(super) fn header_of<B>(node: &Visited<B>) -> Header {
    Header {
        id: Id::of(node.number),
        parent: node
            .parent
            .map(|(parent, alternative)| (Id::of(parent), alternative)),
        children: node.children,
        kind: node.kind,
    }
}

/// The same decision as a modeller would write it: with no strict bound on an integer, and with the
/// value of one that has just two.
pub(super) fn plainly(decision: Decision, model: &Model) -> Decision {
    use Relation::*;
    let (Decision { var, value, .. }, space) = (decision, model.space());
    let Some(x) = is_in(model, var).then(|| space.as_int(var)).flatten() else {
        return decision;
    };
    let (relation, value) = match decision.relation {
        Below => (AtMost, value.saturating_sub(1)),
        Above => (AtLeast, value.saturating_add(1)),
        relation => (relation, value),
    };
    let (low, high) = (space.min(x), space.max(x));
    match relation {
        AtMost if value == low => Decision::new(var, Equal, low),
        AtLeast if value == high => Decision::new(var, Equal, high),
        NotEqual if high - low == 1 && (low..=high).contains(&value) => {
            Decision::new(var, Equal, low + high - value)
        }
        _ => Decision::new(var, relation, value),
    }
}

pub(super) fn is_in(model: &Model, var: Var) -> bool {
    var.index() < model.space().variables().len()
}

/// Grows a tree [of a solver](Tree::of_solver). Every call must be given the same model and tree.
pub(crate) struct Learning {
    stepper: Stepper,
    assembly: Assembly,
    variables: FxHashMap<Var, u32>,
    labels: FxHashMap<Statement, u32>,
}

impl Learning {
    /// What the log calls it.
    pub fn title(is_free: bool) -> &'static str {
        match is_free {
            true => "our free learning search",
            false => "our learning search",
        }
    }

    /// Gives `None` if `stop` is requested first.
    pub fn new(model: &Model, is_free: bool, stop: &Stop) -> Option<Self> {
        let steering = if is_free {
            Steering::Free
        } else {
            Steering::Model
        };
        Some(Self {
            stepper: Stepper::new(model.problem.clone(), steering, stop)?,
            assembly: Assembly::new(&model.problem),
            variables: FxHashMap::default(),
            labels: FxHashMap::default(),
        })
    }

    fn variable(&mut self, var: Var, model: &Model, log: &mut Log) -> u32 {
        *self
            .variables
            .entry(var)
            .or_insert_with(|| match is_in(model, var) {
                true => log.add_variable(model.variable(var), Some(var)),
                false => log.add_variable(format!("auxiliary #{}", var.index()), None),
            })
    }

    fn label(&mut self, statement: Statement, model: &Model, log: &mut Log) -> u32 {
        if let Some(&known) = self.labels.get(&statement) {
            return known;
        }
        let mut label = Label::default();
        match statement {
            Statement::Holds(decision) => {
                let Decision {
                    var,
                    relation,
                    value,
                } = plainly(decision, model);
                let variable = self.variable(var, model, log);
                label.text = relation.describe(
                    &log.variables[variable as usize].name,
                    &model.value(var, value),
                );
                (label.variable, label.relation) = (Some(variable), Some(relation));
                label.value = Some(value);
            }
            Statement::Narrowed(var) => {
                let variable = self.variable(var, model, log);
                label.text = format!("{} lost values", log.variables[variable as usize].name);
                label.variable = Some(variable);
            }
            Statement::Auxiliary(number, truth) => {
                label.text = format!("auxiliary Boolean #{number} = {truth}")
            }
        }
        *self.labels.entry(statement).or_insert(log.add_label(label))
    }

    fn nogood(&mut self, learned: Learned, has_room: bool, model: &Model, log: &mut Log) -> Nogood {
        let target = learned
            .backjump
            .and_then(|it| self.assembly.open_choice(Id::of(it)));
        let mut nogood = Nogood {
            backjump: target.map(|it| it.index() as u32),
            ..Nogood::default()
        };
        for inference in &learned.graph {
            match inference.cause {
                Cause::Propagator(index) => nogood.propagators.push(index),
                Cause::Nogood(position) => nogood.uses.push(position),
                _ => {}
            }
        }
        for list in [&mut nogood.propagators, &mut nogood.uses] {
            list.sort_unstable();
            list.dedup();
            list.shrink_to_fit();
        }
        let mut label = |statement| self.label(statement, model, log);
        nogood.literals = learned.clause.into_iter().map(&mut label).collect();
        if has_room && learned.graph.len() <= LARGEST_GRAPH {
            let labelled = learned.graph.into_iter().map(|it| Inference {
                fact: it.fact.map(&mut label),
                cause: it.cause,
                antecedents: it.antecedents,
            });
            nogood.graph = labelled.collect();
            nogood.graph.shrink_to_fit();
        }
        nogood
    }

    /// Visits nodes until one `is_wanted`, and gives that. It gives none if search is exhausted,
    /// `stop` is requested, or the tree has reached its `memory_limit`. Implication graphs are kept
    /// up to a quarter of that.
    pub fn explore(
        &mut self,
        model: &Model,
        tree: &mut Tree,
        memory_limit: usize,
        stop: &Stop,
        is_wanted: impl Fn(&Tree, NodeId) -> bool,
    ) -> Option<NodeId> {
        if !Stepper::suits(&model.problem) {
            tree.log_mut()
                .remark("learning search runs no passes or hooks, and leaves no variable open");
        }
        let mut found = None;
        while found.is_none()
            && tree.memory() < memory_limit
            && !tree.is_full()
            && let Some(stepped) = self.stepper.step(stop)
        {
            let (node, has_room) = (stepped.node, tree.memory() < memory_limit / 4);
            let log = tree.log_mut();
            let label = node
                .branch
                .map_or(Log::NO_LABEL, |it| self.label(it, model, log));
            let reported = Reported {
                nogood: stepped
                    .learned
                    .map(|it| self.nogood(it, has_room, model, log)),
                objective: stepped
                    .solution
                    .and_then(|it| model.problem.goal.value_in(&it)),
                ..Reported::new(node.kind, node.children, label)
            };
            let placed = self.assembly.add(tree, header_of(&node), reported);
            found = placed.filter(|&node| tree.is_visited(node) && is_wanted(tree, node));
        }
        self.assembly.sum_up(tree);
        if self.stepper.is_exhausted() {
            tree.exhaust();
        }
        found
    }
}
