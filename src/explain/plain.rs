//! Holds a guarded flattening's verdict against the model as the compiler makes it without guards.

use super::decide::EASY;
use super::fact::{self, Fact};
use super::oracle::{Answer, Budget};
use super::system::{Separation, System};
use crate::engine::{Space, Stop};
use crate::learn::{Finding, Learner, Setup};
use crate::model::Model;

impl System {
    /// Whether a plain flattening contradicts the `answer` that a guarded one has given for all the
    /// suspects. That happens where the reified form of a predicate says less than the predicate does,
    /// and where the source asks for the bounds that other constraints give.
    pub fn is_contradicted(&self, answer: &Answer, stop: &Stop) -> bool {
        let (Separation::Guards(_), Some(compiler)) = (&self.separation, &self.subject.compiler)
        else {
            return false;
        };
        let whole = self.switch(&self.everything());
        let facts = match answer {
            _ if !self.is_complete && !self.is_by_items => return false,
            Answer::Holds(_, Some(witness)) => fact::of_solution(&witness.model, &witness.space),
            Answer::Core(_) if compiler.reflection().is_some() => whole.facts,
            _ => return false,
        };
        let Ok(model) = self.plain_model(&super::sets::set_of(whole.items), stop) else {
            return false;
        };
        let mut space = model.space().clone();
        let moved: Vec<_> = facts
            .iter()
            .filter_map(|fact| fact.moved_to(&model))
            .collect();
        moved
            .iter()
            .flat_map(Fact::decisions)
            .for_each(|it| space.commit(it));
        // Where bounds enter a computation, only the plain model can prove that there is no solution.
        let must_prove = matches!(answer, Answer::Core(_)) && compiler.computes_with_reflection();
        let finding = short_search(
            &model,
            &space,
            if must_prove { Budget::MAX } else { 2 * EASY },
            stop,
        );
        if must_prove && !matches!(finding, Some(Finding::Refuted(_) | Finding::Solved)) {
            self.qualify(
                "the model as it is written was not shown in time to have no solution",
                false,
            );
        }
        matches!(
            (answer, finding),
            (Answer::Holds(..), Some(Finding::Refuted(_)))
                | (Answer::Core(_), Some(Finding::Solved))
        )
    }
}

/// What a learner makes of a `space` of `model` within a `budget`, unless it is stopped before it starts.
pub(super) fn short_search(
    model: &Model,
    space: &Space,
    budget: Budget,
    stop: &Stop,
) -> Option<Finding> {
    let setup = Setup {
        strategy: model.problem.strategy.clone(),
        ..Setup::default()
    };
    Learner::new(space, &setup, stop).map(|mut it| it.solve(&[], budget, stop))
}
