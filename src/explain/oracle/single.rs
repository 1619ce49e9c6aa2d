//! Answers for one subset at a time, by searches that are made for it alone.
//!
//! With nothing to assume, a learner has shorter clauses and a smaller problem. Plain search gets a
//! share of the work as well, since some models defeat learning, and it is far quicker at each node.

use super::runs::Runs;
use super::{Answer, Budget, Method, Question, Witness};
use crate::engine::{Decision, Space, Var};
use crate::explain::decide::EASY;
use crate::int::lemmas::shared_sums;
use crate::learn::{Finding, Learner, Setup};
use crate::search::{Automatic, Outcome, Problem, Search};

/// Plain search runs this many filters for each unit of the learner's work, which takes about as long.
const PLAIN_SHARE: u64 = 4;

#[derive(Default)]
pub(super) struct Single {
    searches: Option<Searches>,
}

struct Searches {
    subset: Vec<usize>,
    learner: Learner,
    plain: Search,
}

impl Searches {
    /// Gives `None` if a stop is requested first.
    fn new(question: &Question) -> Option<Self> {
        let flattening = question.flattening;
        let mut space = flattening.space(question.suspects());
        flattening.switch_off_all_but(question.suspects(), &mut space);
        let facts = question
            .suspects()
            .flat_map(|it| &flattening.switches[it].facts);
        let wanted: Vec<Var> = flattening.named().chain(facts.map(|it| it.var)).collect();
        let space = flattening.cut_down(space, &wanted, question.stop)?;
        let setup = Setup {
            strategy: flattening.model.problem.strategy.clone(),
            wanted,
            ..Setup::default()
        };
        let mut learner = Learner::new(&space, &setup, question.stop)?;
        learner.compare_sums(&space);
        let mut problem = Problem::new(space);
        let space = &mut problem.space;
        let is_true = |space: &Space, it: &Decision| {
            space.snapshot(it.var).possible == [(it.value, it.value)]
        };
        for clause in shared_sums(space) {
            if let [conditions @ .., bound] = &clause[..]
                && conditions.iter().all(|it| is_true(space, it))
            {
                space.commit(*bound);
            }
        }
        let constrained = space.variables().filter(|&var| space.degree(var) > 0);
        problem.strategy.branchings = setup.strategy.own_branchings().into();
        problem
            .strategy
            .branch(Automatic::new(space, constrained.chain(setup.wanted)));
        Some(Self {
            subset: question.subset.into(),
            learner,
            plain: Search::new(problem),
        })
    }
}

impl Method for Single {
    fn check(&mut self, question: &Question, spent: &mut Budget, limit: Budget) -> Answer {
        const SLICE: Budget = EASY / 6;
        if self
            .searches
            .as_ref()
            .is_none_or(|it| it.subset != question.subset)
        {
            self.searches = Searches::new(question);
        }
        let Some(Searches { learner, plain, .. }) = &mut self.searches else {
            return Answer::NotYet;
        };
        let holds = |space: Space| {
            let model = question.flattening.model.clone();
            Answer::Holds(
                question.subset.into(),
                Some(Witness {
                    model,
                    space: space.into(),
                }),
            )
        };
        let answer = loop {
            if *spent >= limit || question.stop.is_requested() {
                return Answer::NotYet;
            }
            *spent += 2 * SLICE;
            match learner.solve(&[], SLICE, question.stop) {
                Finding::Solved => break holds(learner.solution()),
                Finding::Refuted(_) => break Answer::Core(question.subset.into()),
                Finding::Paused => {}
            }
            match plain.advance_traced(question.stop, &mut Runs(SLICE * PLAIN_SHARE)) {
                Outcome::Solution => break holds(plain.space().clone()),
                Outcome::Exhausted => break Answer::Core(question.subset.into()),
                Outcome::Stopped => {}
            }
        };
        self.searches = None;
        answer
    }
}
