//! One try at finding out whether a space has a solution. It can be paused and taken up again.

use std::sync::Arc;

use super::evidence::{Evidence, Grounds};
use crate::engine::{Experience, Life, Space, SpaceStatus, Stop, Var};
use crate::int::lemmas::shared_sums;
use crate::model::{Model, Role};
use crate::search::{Automatic, Outcome, Problem, Restarts, Search};
use crate::source::Origin;

const FAILURES_PER_RUN: u64 = 50;

/// How an attempt ended.
pub(super) enum Finding {
    Refuted(Grounds),
    Solved(Box<Space>),
    /// Propagation is done, and has not failed. Only search could tell more.
    Stable,
    Paused,
}

pub(super) struct Attempt {
    pub model: Arc<Model>,
    root: Space,
    evidence: Evidence,
    /// The variables that were narrowed from outside.
    told: Vec<Var>,
    lanes: Vec<Lane>,
}

/// One search. A subset of a model can defeat any one strategy, so a hard attempt runs two.
struct Lane {
    problem: Problem,
    search: Search,
    evidence: Evidence,
}

impl Attempt {
    /// `root` is a space of `model`.
    pub fn new(model: Arc<Model>, root: Space, told: Vec<Var>) -> Self {
        Self {
            model,
            root,
            evidence: Evidence::default(),
            told,
            lanes: Vec::new(),
        }
    }

    /// Propagates at the root.
    pub fn propagate(&mut self, runs: u64, stop: &Stop) -> Finding {
        self.evidence.runs_left = runs;
        loop {
            match self.root.status_traced(stop, &mut self.evidence) {
                SpaceStatus::Failed => return Finding::Refuted(self.evidence.grounds(&self.root)),
                SpaceStatus::Stable => return Finding::Stable,
                SpaceStatus::Interrupted => {}
            }
            if let Some(lemma) = self.evidence.watch.lemma(&self.root) {
                let id = self.root.post(lemma.constraint, Origin::ROOT);
                self.evidence.lemmas.push((id, lemma.premises));
            } else if self.evidence.runs_left == 0 || stop.is_requested() {
                return Finding::Paused;
            }
        }
    }

    /// Searches for so many runs of filters: on two threads if it `is_hard`. The `experience` must
    /// be of this model.
    pub fn search(
        &mut self,
        runs: u64,
        is_hard: bool,
        experience: &mut Experience,
        stop: &Stop,
    ) -> Finding {
        if self.lanes.is_empty() {
            match self.propagate(runs, stop) {
                Finding::Stable => self.start(),
                finding => return finding,
            }
        }
        if is_hard && self.lanes.len() == 1 {
            let mut problem = self.lanes[0].problem.clone();
            let own = &self.model.problem.strategy;
            problem.strategy.completion =
                std::mem::replace(&mut problem.strategy.branchings, own.branchings.clone());
            problem.strategy.restarts = Restarts::Never;
            let mut evidence = self.lanes[0].evidence.clone();
            for lemma in shared_sums(&problem.space) {
                evidence.lemmas.push((
                    problem.space.post(lemma.constraint, Origin::ROOT),
                    lemma.premises,
                ));
            }
            self.lanes.push(Lane::new(problem, evidence));
        }
        let (weighted, others) = self.lanes.split_at_mut(1);
        std::mem::swap(weighted[0].search.experience_mut(), experience);
        let finding = match others.first_mut() {
            None => weighted[0].run(runs, stop),
            Some(other) => race(&mut weighted[0], other, runs, stop),
        };
        std::mem::swap(weighted[0].search.experience_mut(), experience);
        if let Finding::Solved(solution) = &finding {
            experience.remember(solution);
        }
        finding
    }

    fn start(&mut self) {
        let mut space = self.root.clone();
        let vars = self.drop_unused_definitions(&mut space);
        let mut problem = Problem::new(space);
        problem
            .strategy
            .branch(Automatic::new(&problem.space, vars).hasty());
        problem.strategy.restarts = Restarts::Luby(FAILURES_PER_RUN);
        let mut evidence = self.evidence.clone();
        evidence.is_unordered = true;
        self.lanes.push(Lane::new(problem, evidence));
    }

    /// A constraint that is off leaves its subexpressions behind, and they would only distract the
    /// search. Gives the variables that still matter.
    fn drop_unused_definitions(&self, space: &mut Space) -> Vec<Var> {
        let mut uses = vec![0_u32; space.variables().len()];
        let mut definitions = vec![None; uses.len()];
        let named = self
            .model
            .catalog
            .arrays()
            .iter()
            .flat_map(|array| &array.elements);
        named
            .chain(&self.told)
            .for_each(|var| uses[var.index()] += 1);
        for id in space
            .propagator_ids()
            .filter(|&id| space.life(id) == Life::Active)
        {
            let defined = match self.model.role(id) {
                Role::Definition(var)
                    if definitions[var.index()].is_none() && self.evidence.changes().is_some() =>
                {
                    Some(var)
                }
                _ => None,
            };
            defined.inspect(|var| definitions[var.index()] = Some(id));
            space
                .parameters(id)
                .iter()
                .filter(|it| Some(it.0) != defined)
                .for_each(|it| uses[it.0.index()] += 1);
        }
        // A result that something else has narrowed now constrains its operands.
        for &(id, var) in self.evidence.changes().unwrap_or_default() {
            uses[var.index()] += u32::from(definitions[var.index()].is_some_and(|own| own != id));
        }
        let mut unused: Vec<_> = space
            .variables()
            .filter(|var| uses[var.index()] == 0)
            .collect();
        while let Some(var) = unused.pop() {
            let Some(id) = definitions[var.index()].take() else {
                continue;
            };
            space.discard(id);
            for (operand, _) in space.parameters(id).into_iter().filter(|it| it.0 != var) {
                uses[operand.index()] -= 1;
                unused.extend((uses[operand.index()] == 0).then_some(operand));
            }
        }
        space
            .variables()
            .filter(|var| uses[var.index()] > 0)
            .collect()
    }
}

/// Runs both until either has an answer, or the first has used up its runs.
fn race(first: &mut Lane, second: &mut Lane, runs: u64, stop: &Stop) -> Finding {
    let over = stop.child();
    let run = |lane: &mut Lane, runs| {
        let finding = lane.run(runs, &over);
        over.request();
        finding
    };
    std::thread::scope(|scope| {
        let other = scope.spawn(|| run(second, u64::MAX));
        match run(first, runs) {
            Finding::Paused => other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            finding => finding,
        }
    })
}

impl Lane {
    fn new(problem: Problem, evidence: Evidence) -> Self {
        Self {
            search: Search::new(problem.clone()),
            problem,
            evidence,
        }
    }

    fn run(&mut self, runs: u64, stop: &Stop) -> Finding {
        self.evidence.runs_left = runs;
        loop {
            match self.search.advance_traced(stop, &mut self.evidence) {
                Outcome::Solution => return Finding::Solved(Box::new(self.search.space().clone())),
                Outcome::Exhausted => {
                    return Finding::Refuted(self.evidence.grounds(&self.problem.space));
                }
                Outcome::Stopped => {}
            }
            let known = self.problem.space.propagator_ids().len();
            let lemma = self.evidence.watch.lemma(self.search.space());
            if let Some(lemma) =
                lemma.filter(|lemma| lemma.premises.iter().all(|id| id.index() < known))
            {
                let id = self.problem.space.post(lemma.constraint, Origin::ROOT);
                self.evidence.lemmas.push((id, lemma.premises));
                let mut old =
                    std::mem::replace(&mut self.search, Search::new(self.problem.clone()));
                std::mem::swap(old.experience_mut(), self.search.experience_mut());
            } else if self.evidence.runs_left == 0 || stop.is_requested() {
                return Finding::Paused;
            }
        }
    }
}
