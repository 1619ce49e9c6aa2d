//! Which constraints reject an assignment.
//!
//! The given values join the constraints as suspects. A constraint is *violated* if it cannot hold
//! with them even when all the others are off. Where none is, and still there is no solution, the
//! answer is a conflict.

use std::sync::Arc;
use std::time::Duration;

use super::fill::Filler;
use super::{Assignment, Given};
use crate::engine::{Relation, Stop};
use crate::explain::decide::{EASY, decide};
use crate::explain::inquiry::Halt;
use crate::explain::locate::{Location, locate};
use crate::explain::oracle::{Aim, Answer, Oracle};
use crate::explain::sets::{has, union, without};
use crate::explain::system::{Suspect, Switch, System};
use crate::explain::{Conflict, Inquiry, Member, MemberKind, Options, Subject, Verdict, Wanted};
use crate::model;
use crate::search::{Goal, Outcome, Search};
use crate::source::Diagnostic;

/// Only for so many violations are the values cut down to those that matter.
const MOST_SHRUNK: usize = 64;
/// How long search may take to reach the place of a solution.
const TIME_LIMIT: Duration = Duration::from_secs(5);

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
    system.add_notes(assignment.note.clone());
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
    let mut space = system.base.clone();
    system.switch(&given_set).turn_on(&mut space);
    space.status_until(&stop.after(TIME_LIMIT));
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
        notes: system.notes(),
        ..Judgement::default()
    };

    let system = Arc::new(system);
    let mut oracle = Oracle::of_suspects(&system, Aim::Witnesses);
    let answer = decide(&mut oracle, &system.everything(), stop)?;
    if system.is_contradicted(&answer, stop) {
        return judge_in(system.without_guards()?, assignment, stop);
    }
    match answer {
        Answer::NotYet => return Ok(judgement),
        Answer::Holds(..) if stop.is_requested() => return Ok(judgement),
        Answer::Holds(_, witness) => {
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
            let may_locate = is_full && system.is_complete;
            judgement.location = may_locate
                .then(|| find(&system.subject, &givens, &stop.after(TIME_LIMIT)))
                .flatten();
            return Ok(judgement);
        }
        Answer::Core(_) => judgement.verdict = Verdict::Unsatisfiable,
    }
    let holding = match decide(&mut oracle, &given_set, stop)? {
        Answer::Holds(holding, _) => Some(holding),
        _ => None,
    };
    let suspects = holding.as_ref().map(|it| without(&system.everything(), it));
    let filler = Filler::new(&model, &givens);
    for (suspect, core) in violated(
        &mut oracle,
        suspects.unwrap_or_default(),
        &given_set,
        is_full,
        stop,
    )? {
        let values = core
            .iter()
            .filter_map(|it| givens.get(it.checked_sub(count)?));
        let mut member = system.suspects[suspect].member.clone();
        if judgement.violations.len() < MOST_SHRUNK {
            system.read_members(std::slice::from_mut(&mut member));
        }
        judgement.violations.push(Violation {
            filled: filler.fill(&member),
            member,
            values: values
                .map(|given| (given.name.clone(), given.value.clone()))
                .collect(),
        });
    }
    system.note_members(judgement.violations.iter().map(|it| &it.member));
    judgement.notes = system.notes();
    if stop.is_requested() {
        (judgement.notes)
            .push("the check was stopped, so further constraints may be violated".into());
    } else if judgement.violations.is_empty() || !is_full {
        let mut inquiry = Inquiry::of_system(system);
        if holding.is_none()
            && let Err(Halt::Error(error)) = inquiry.start_from(&given_set, stop)
        {
            return Err(error);
        }
        judgement.conflict = inquiry
            .conflicts(Wanted::Count(1), stop, &mut |_| {})?
            .conflicts
            .pop();
    }
    Ok(judgement)
}

/// The `suspects` that cannot hold with the `given` values, each with a core. They are found by halving.
fn violated(
    oracle: &mut Oracle,
    suspects: Vec<usize>,
    given: &[usize],
    is_full: bool,
    stop: &Stop,
) -> Result<Vec<(usize, Vec<usize>)>, Diagnostic> {
    let (mut pending, mut found) = (vec![suspects], Vec::new());
    while let Some(mut run) = pending
        .pop()
        .filter(|run| !run.is_empty() && !stop.is_requested())
    {
        let subset = union(&run, given);
        let answer = match is_full && run.len() == 1 {
            true => decide(oracle, &subset, stop)?,
            false => oracle.check(&subset, EASY, stop)?,
        };
        match answer {
            Answer::Holds(..) => {}
            _ if run.len() > 1 => pending.extend([run.split_off(run.len() / 2), run]),
            Answer::NotYet => {}
            Answer::Core(mut core) => {
                for value in without(&core, &run)
                    .into_iter()
                    .rev()
                    .filter(|_| found.len() < MOST_SHRUNK)
                {
                    if has(&core, value)
                        && let Answer::Core(smaller) =
                            oracle.check(&without(&core, &[value]), EASY / 4, stop)?
                    {
                        core = smaller;
                    }
                }
                found.push((run[0], core));
            }
        }
    }
    Ok(found)
}

/// The place of a solution in the tree of the subject's own model.
fn find(subject: &Subject, givens: &[Given], stop: &Stop) -> Option<Location> {
    let model = subject.model();
    let mut problem = model.problem.clone();
    problem.goal = Goal::Satisfy;
    for Given { fact, .. } in givens {
        (fact.moved_to(model)?.decisions()).for_each(|it| problem.space.commit(it));
    }
    let mut search = Search::new(problem);
    (search.advance(stop) == Outcome::Solution).then(|| locate(model, search.space(), stop))?
}
