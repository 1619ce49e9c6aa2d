//! Answers by propagation alone, as plain search would do it at its root.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Support, Traced};
use super::{Answer, Budget, Method, Question};
use crate::engine::{SpaceStatus, Var};

#[derive(Default)]
pub(super) struct Propagation {
    /// A propagation that ran out of budget, with its subset.
    paused: Option<(Vec<usize>, Traced)>,
}

impl Method for Propagation {
    fn check(&mut self, question: &Question, spent: &mut Budget, limit: Budget) -> Answer {
        let paused = self.paused.take().filter(|it| it.0 == question.subset);
        let mut traced = paused.map_or_else(
            || Traced::new(question.flattening.space(question.suspects())),
            |it| it.1,
        );
        let before = traced.space.propagations();
        let status = traced.propagate(limit - *spent, question.stop);
        *spent += traced.space.propagations() - before;
        match status {
            SpaceStatus::Failed => Answer::Core(involved(question, &traced.support())),
            SpaceStatus::Stable => Answer::Holds(question.subset.into(), None),
            SpaceStatus::Interrupted => {
                self.paused = Some((question.subset.into(), traced));
                Answer::NotYet
            }
        }
    }
}

/// The groups of the subset that a failure rests on.
fn involved(question: &Question, support: &Support) -> Vec<usize> {
    let switches = |group: usize| {
        (question.groups[group].iter()).map(|&suspect| &question.flattening.switches[suspect])
    };
    let selectors = |group: usize| {
        let all = switches(group).flat_map(|it| it.selectors.iter().copied());
        all.filter(|it| support.vars[it.index()])
    };
    let mut owners = FxHashMap::<Var, Option<usize>>::default();
    for &group in question.subset {
        for selector in selectors(group) {
            owners
                .entry(selector)
                .or_insert(Some(group))
                .take_if(|it| *it != group);
        }
    }
    let (mut involved, rest): (Vec<_>, Vec<_>) = question.subset.iter().partition(|&&group| {
        selectors(group).any(|it| owners[&it].is_some())
            || switches(group).any(|it| {
                it.propagators
                    .iter()
                    .any(|id| support.propagators[id.index()])
                    || it.facts.iter().any(|fact| support.vars[fact.var.index()])
            })
    });
    // A selector that several groups share needs only one of them.
    let mut on: FxHashSet<_> = involved.iter().flat_map(|&it| selectors(it)).collect();
    for group in rest {
        if selectors(group).any(|it| !on.contains(&it)) {
            on.extend(selectors(group));
            involved.push(group);
        }
    }
    involved
}
