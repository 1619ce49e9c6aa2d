//! A learning search that stops at every node, and tells of it as a node of a tree.
//!
//! A choice has two alternatives: its decision, and the literal that a nogood asserts when search
//! jumps back to there. A choice that search jumps over has its second alternative skipped.

use std::collections::VecDeque;

use super::propagate::{Conflict, Halt};
use super::search::differences;
use super::trail::ASSUMED;
use super::{Learner, Setup, Statement, Steering};
use crate::engine::{Lit, Space, Stop, Var};
use crate::search::tree::{Cause, Inference};
use crate::search::{NodeKind, Problem, Statistics, Visited};

/// What a failure has taught.
pub(crate) struct Learned {
    /// The literal that it asserts comes first. It has none if the failure ends the search.
    pub clause: Vec<Statement>,
    /// The number of the choice at which search goes on, unless it restarts or ends.
    pub backjump: Option<u32>,
    /// Nogoods are numbered in the order in which they are learned.
    pub graph: Vec<Inference<Statement>>,
}

/// One node, with what was found there.
pub(crate) struct Stepped {
    pub node: Visited<Statement>,
    pub learned: Option<Learned>,
    pub solution: Option<Box<Space>>,
}

/// Every constraint keeps its filter where it has one, so that nogoods are about the model's variables.
pub(crate) struct Stepper {
    problem: Problem,
    wanted: Vec<Var>,
    learner: Learner,
    /// The number of the choice that opened each level of decisions.
    choices: Vec<u32>,
    /// The parent and the branch of the node that is to be propagated, unless it is a root.
    next: Option<((u32, u16), Statement)>,
    ready: VecDeque<Stepped>,
    nodes: u32,
    nogoods: u32,
    is_over: bool,
}

impl Stepper {
    /// Whether `problem` has no hooks, which clauses cannot follow, and means no variable to stay open.
    pub fn suits(problem: &Problem) -> bool {
        problem.strategy.hooks.is_empty() && problem.distinct.is_some()
    }

    /// Gives `None` if `stop` is requested first.
    pub fn new(problem: Problem, steering: Steering, stop: &Stop) -> Option<Self> {
        let setup = Setup {
            goal: problem.goal,
            strategy: problem.strategy.clone(),
            steering,
            wanted: problem.distinct_variables(),
            keeps_filters: true,
            keeps_provenance: true,
            ..Setup::default()
        };
        Some(Self {
            learner: Learner::new(&problem.space, &setup, stop)?,
            problem,
            wanted: setup.wanted,
            choices: Vec::new(),
            next: None,
            ready: VecDeque::new(),
            nodes: 0,
            nogoods: 0,
            is_over: false,
        })
    }

    /// Whether it has given its last node.
    pub fn is_exhausted(&self) -> bool {
        self.is_over && self.ready.is_empty()
    }

    /// Its work, with a node for each choice, failure and solution.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.learner.statistics;
        statistics.nodes += statistics.solutions;
        statistics.propagations = self.learner.space.propagations();
        statistics
    }

    /// The next node, unless search is exhausted or `stop` was requested. The same call carries on.
    pub fn step(&mut self, stop: &Stop) -> Option<Stepped> {
        while self.ready.is_empty() && !self.is_over && !stop.is_requested() {
            self.visit(stop);
        }
        self.ready.pop_front()
    }

    fn visit(&mut self, stop: &Stop) {
        let learner = &mut self.learner;
        if learner.is_refuted {
            return self.fail(None);
        }
        match learner.propagate(stop) {
            Err(Halt::Stopped) => {}
            Err(Halt::Conflict(conflict)) => self.fail(Some(conflict)),
            Ok(()) if learner.trail.level() == 0 => {
                learner.tidy_root();
                learner.open_level();
            }
            Ok(()) => match learner.choose() {
                Some(literal) => {
                    let asked = learner.brancher.asked.take().map(Statement::Holds);
                    let branch = asked.unwrap_or_else(|| learner.statement_of_literal(literal));
                    learner.decide(literal);
                    let number = self.report(NodeKind::Choice, None, None);
                    self.choices.push(number);
                    self.next = Some(((number, 0), branch));
                }
                None => self.succeed(),
            },
        }
    }

    fn report(
        &mut self,
        kind: NodeKind,
        learned: Option<Learned>,
        solution: Option<Box<Space>>,
    ) -> u32 {
        let (number, (parent, branch)) = (self.nodes, self.next.take().unzip());
        self.nodes = number.wrapping_add(1);
        self.ready.push_back(Stepped {
            node: Visited {
                number,
                parent,
                kind,
                children: if kind == NodeKind::Choice { 2 } else { 0 },
                branch,
            },
            learned,
            solution,
        });
        number
    }

    fn succeed(&mut self) {
        self.learner.remember_solution();
        let (solution, Problem { goal, space, .. }) = (self.learner.solution(), &self.problem);
        let demand: Vec<_> = match goal.value_in(&solution) {
            Some(value) => goal.better_than(value).into_iter().collect(),
            None => (self.wanted.iter())
                .flat_map(|&var| differences(space, &solution, var))
                .collect(),
        };
        self.learner.require(&demand);
        self.report(NodeKind::Solution, None, Some(solution.into()));
        self.learner.statistics.restarts += 1;
        self.choices.clear();
    }

    fn fail(&mut self, conflict: Option<Conflict>) {
        let learner = &mut self.learner;
        let explained = conflict.as_ref().filter(|_| learner.trail.level() > 0);
        let graph = explained.map(|conflict| learner.implication_graph(conflict));
        let clause = match conflict {
            Some(conflict) => learner.learn_from(conflict),
            None => {
                learner.statistics.nodes += 1;
                learner.statistics.failures += 1;
                Vec::new()
            }
        };
        let statements: Vec<_> = clause
            .iter()
            .map(|&it| learner.statement_of_literal(it))
            .collect();
        if let Some(provenance) = learner.provenance.as_mut().filter(|_| clause.len() > 1) {
            provenance.add(&clause, Cause::Nogood(self.nogoods));
        }
        let asserted = statements.first().copied();
        self.nogoods += u32::from(graph.is_some());
        self.is_over = asserted.is_none();
        let goes_on = !self.is_over && !learner.restarts();
        let kept = learner.trail.level().saturating_sub(ASSUMED) as usize;
        let learned = graph.map(|graph| Learned {
            clause: statements,
            backjump: self.choices.get(kept).copied().filter(|_| goes_on),
            graph,
        });
        self.report(NodeKind::Failed, learned, None);
        let Some(asserted) = asserted.filter(|_| goes_on) else {
            return self.choices.clear();
        };
        while let Some(choice) = self.choices.pop() {
            self.next = Some(((choice, 1), asserted));
            if self.choices.len() <= kept {
                break;
            }
            self.report(NodeKind::Skipped, None, None);
            self.ready
                .back_mut()
                .into_iter()
                .for_each(|it| it.node.branch = None);
        }
    }
}

impl Learner {
    /// Learns a clause and jumps back, or gives no literals if there is no solution.
    fn learn_from(&mut self, conflict: Conflict) -> Vec<Lit> {
        self.statistics.nodes += 1;
        self.statistics.failures += 1;
        let super::analyze::Analysed::Learned = self.analyze(conflict) else {
            return Vec::new();
        };
        self.schedule.count_conflict();
        let asserted = self.trail.literals[self.trail.literals.len() - 1];
        self.clause_of(asserted, self.trail.assignments[asserted.variable()].how)
    }

    /// Goes back to the root if a run is over or clauses are to be deleted, and says whether it did.
    fn restarts(&mut self) -> bool {
        let (count, size) = (self.clauses.learned, self.clauses.learned_size);
        self.wants_reduction |= self.schedule.is_due_to_reduce(count, size);
        let is_due = self.schedule.ends_run() || self.wants_reduction;
        if is_due {
            self.statistics.restarts += 1;
            self.backtrack(0);
            self.order.is_frozen = self.schedule.interrupts_activity();
        }
        is_due
    }
}
