//! Which constraints reject an assignment.
//!
//! The given values join the constraints as suspects. A constraint is *violated* if it cannot hold
//! with them even when all the others are off. Where none is, and still there is no solution, the
//! answer is a conflict.

use std::time::Duration;

use super::fill::Filler;
use super::{Assignment, Given};
use crate::engine::{Relation, Stop};
use crate::explain::check::{Answer, Checker, Core, Effort};
use crate::explain::locate::{Location, locate};
use crate::explain::shrink::Shrinking;
use crate::explain::system::{Suspect, Switch, System};
use crate::explain::{Conflict, Inquiry, Member, MemberKind, Options, Subject, Verdict, Wanted};
use crate::model;
use crate::search::{Goal, Outcome, Search};
use crate::source::Diagnostic;

/// Only for so many violations are the values cut down to those that matter.
const MOST_SHRUNK: usize = 64;
/// How long search may take to reach the place of a solution.
const PATIENCE: Duration = Duration::from_secs(5);

const NEAR_FLOATS: &str = "a float stands for the doubles next to it as well, so a strict inequality can pass at its boundary";

/// A constraint that cannot hold with the given values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The constraint.
    pub member: Member,
    /// Its text, with the values filled in where it names variables plainly.
    pub filled: String,
    /// The variables and values that violate it.
    pub values: Vec<(String, String)>,
}

/// What a model makes of an assignment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// Whether there is a solution with these values.
    pub verdict: Verdict,
    /// Every declared variable is given, or follows from those that are.
    pub is_full: bool,
    /// The constraints that reject the values, each on its own.
    pub violations: Vec<Violation>,
    /// Values and constraints that cannot hold together. Given unless the violations of a full
    /// assignment say it all.
    pub conflict: Option<Conflict>,
    /// A solution with these values, if there is one.
    pub solution: Vec<(String, String)>,
    /// Where a full solution is in the search tree, if search gets there in a few seconds.
    pub location: Option<Location>,
    /// What limits this answer.
    pub notes: Vec<String>,
}

/// Tries `assignment` on the constraints that `options` leave in.
pub fn judge(
    subject: &Subject,
    assignment: &Assignment,
    options: &Options,
    stop: &Stop,
) -> Result<Judgement, Diagnostic> {
    judge_in(System::new(subject, options, stop)?, assignment, stop)
}

fn judge_in(
    mut system: System,
    assignment: &Assignment,
    stop: &Stop,
) -> Result<Judgement, Diagnostic> {
    let (model, count) = (system.model.clone(), system.suspects.len());
    // A model whose declarations collapse has no variables left, and rejects everything.
    let is_collapsed = model
        .space()
        .variables()
        .all(|var| model.space().is_determined(var))
        && model.catalog.arrays().is_empty();
    let givens = if is_collapsed {
        Vec::new()
    } else {
        assignment.resolve(&model)?
    };
    system.add_notes(
        (givens.is_empty() && !is_collapsed).then(|| "no variable is given a value".into()),
    );
    system.suspects.extend(givens.iter().map(|given| Suspect {
        member: Member::new(
            MemberKind::Given,
            &format!("{} = {}", given.name, given.value),
        ),
        switch: Switch {
            facts: vec![given.fact.clone()],
            ..Switch::default()
        },
    }));
    let given_set: Vec<_> = (count..system.suspects.len()).collect();
    let mut space = system.space(&system.switch(&given_set));
    space.status_until(&stop.after(PATIENCE));
    let mut told: rustc_hash::FxHashSet<_> = givens.iter().map(|given| given.fact.var).collect();
    // The value of an optional variable that is absent is nobody's to give.
    for (occurs, value) in model
        .catalog
        .arrays()
        .iter()
        .filter_map(|it| model.catalog.optional(model::declaration_of(&it.name)))
    {
        let pairs = occurs.elements.iter().zip(&value.elements);
        told.extend(
            pairs
                .filter(|(occurs, _)| !space.snapshot(**occurs).allows(1))
                .map(|it| *it.1),
        );
    }
    let is_full = model
        .catalog
        .arrays()
        .iter()
        .flat_map(|array| &array.elements)
        .all(|var| told.contains(var) || space.is_determined(*var));
    let mut judgement = Judgement {
        is_full,
        notes: system.notes.clone(),
        ..Judgement::default()
    };

    let mut checker = Checker::new(system);
    let answer = checker.check(&checker.everything(), Effort::Unlimited, stop)?;
    if checker.is_contradicted(&checker.everything(), &answer, stop) {
        return judge_in(checker.system.without_guards()?, assignment, stop);
    }
    match answer {
        Answer::Undecided => return Ok(judgement),
        Answer::Holds(_) if stop.is_requested() => return Ok(judgement),
        Answer::Holds(witness) => {
            judgement.verdict = Verdict::Satisfiable;
            judgement.solution = witness
                .map(|it| it.model.data(&it.space))
                .unwrap_or_default();
            let is_real = |given: &Given| {
                given
                    .fact
                    .relations
                    .iter()
                    .any(|it| it.0 == Relation::AtLeast)
            };
            judgement
                .notes
                .extend(givens.iter().any(is_real).then(|| NEAR_FLOATS.into()));
            let may_locate = is_full && checker.system.is_complete;
            judgement.location = may_locate
                .then(|| find(&checker.system.subject, &givens, &stop.after(PATIENCE)))
                .flatten();
            return Ok(judgement);
        }
        Answer::Refuted(_) => judgement.verdict = Verdict::Unsatisfiable,
    }
    let are_allowed = matches!(
        checker.check(&given_set, Effort::Unlimited, stop)?,
        Answer::Holds(_)
    );
    let mut pending = Vec::from_iter(are_allowed.then_some(0..count));
    let filler = Filler::new(&model, &givens);
    while let Some(run) = pending
        .pop()
        .filter(|run| !run.is_empty() && !stop.is_requested())
    {
        let set: Vec<_> = run.clone().chain(given_set.iter().copied()).collect();
        match checker.check(
            &set,
            if is_full && run.len() == 1 {
                Effort::Unlimited
            } else {
                Effort::Round(1)
            },
            stop,
        )? {
            Answer::Holds(_) => {}
            _ if run.len() > 1 => pending.extend([
                run.start.midpoint(run.end)..run.end,
                run.start..run.start.midpoint(run.end),
            ]),
            Answer::Undecided => {}
            Answer::Refuted(core) => {
                let needed = needed(
                    &mut checker,
                    core,
                    judgement.violations.len() < MOST_SHRUNK,
                    stop,
                )?;
                let values = needed
                    .iter()
                    .filter_map(|suspect| givens.get(suspect.checked_sub(count)?));
                let member = checker.system.suspects[run.start].member.clone();
                let values = values
                    .map(|given| (given.name.clone(), given.value.clone()))
                    .collect();
                judgement.violations.push(Violation {
                    filled: filler.fill(&member),
                    member,
                    values,
                });
            }
        }
    }
    checker
        .system
        .note_members(judgement.violations.iter().map(|it| &it.member));
    judgement.notes.clone_from(&checker.system.notes);
    if stop.is_requested() {
        judgement
            .notes
            .push("the check was stopped, so further constraints may be violated".into());
    } else if judgement.violations.is_empty() || !is_full {
        let mut inquiry = Inquiry::of_checker(checker);
        if !are_allowed {
            inquiry.start_from(&given_set, stop)?;
        }
        judgement.conflict = inquiry
            .conflicts(Wanted::Count(1), stop, &mut |_| {})?
            .conflicts
            .pop();
    }
    Ok(judgement)
}

fn needed(
    checker: &mut Checker,
    core: Core,
    shrinks: bool,
    stop: &Stop,
) -> Result<Vec<usize>, Diagnostic> {
    let mut shrinking = Shrinking::new(core);
    if shrinks {
        shrinking.next_round(checker, stop, &mut |_, _| {})?;
    }
    Ok(shrinking.core.suspects)
}

/// The place of a solution in the tree of the subject's own model.
fn find(subject: &Subject, givens: &[Given], stop: &Stop) -> Option<Location> {
    let model = subject.model();
    let mut problem = model.problem.clone();
    problem.goal = Goal::Satisfy;
    for Given { fact, .. } in givens {
        fact.tell(fact.place.as_ref()?.var_in(model)?, &mut problem.space);
    }
    let mut search = Search::new(problem);
    (search.advance(stop) == Outcome::Solution).then(|| locate(model, search.space(), stop))?
}
