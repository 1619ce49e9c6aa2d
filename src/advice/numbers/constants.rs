//! For a model with no source to edit: the constants of its linear constraints.

use super::{NumberChange, NumberRepair, NumberRepairs, TIME_LIMIT, reach};
use crate::advice::solving::{Solution, search};
use crate::engine::{PropagatorId, Stop};
use crate::explain::Conflict;
use crate::int::{self, Comparison, Formula, IntStore, Linear, Term};
use crate::model::{Model, Role};
use crate::search::Goal;
use crate::source::Origin;

pub(super) fn try_all(model: &Model, conflict: &Conflict, found: &mut NumberRepairs, stop: &Stop) {
    let ids = conflict
        .members
        .iter()
        .flat_map(|it| it.propagators.iter().map(move |&id| (id, it.span)));
    for (id, span) in ids.filter(|it| model.role(it.0) == Role::Constraint) {
        let Some(Formula::Linear(linear)) = model.space().meaning(id) else {
            continue;
        };
        let name = format!(
            "the constant of `{}`",
            crate::graph::label::shorten(&linear.describe(model), 50)
        );
        // It is given as the text has it, where no coefficient is negative.
        let sign = if linear.terms.iter().all(|it| it.coefficient < 0) {
            -1
        } else {
            1
        };
        match least_change(model, id, &linear, &stop.after(TIME_LIMIT)) {
            Ok((change, is_least, solution)) => {
                let [old, new] =
                    [0, change].map(|it| (sign * (linear.constant + i128::from(it))).to_string());
                let changes = vec![NumberChange {
                    name,
                    old,
                    new,
                    span,
                }];
                found.repairs.push(NumberRepair {
                    changes,
                    size: change.abs() as f64,
                    is_least,
                    solution,
                    diff: None,
                    edits: Vec::new(),
                });
            }
            Err(is_proved) => found.undecided.extend((!is_proved).then_some(name)),
        }
    }
    found.repairs.sort_by(|a, b| a.size.total_cmp(&b.size));
}

/// What to add to the constant, and whether that is least. The error says whether it is proved that nothing will do.
fn least_change(
    model: &Model,
    id: PropagatorId,
    linear: &Linear,
    stop: &Stop,
) -> Result<(i64, bool, Solution), bool> {
    let (mut problem, far) = (
        model.problem.clone(),
        reach(linear.constant.try_into().map_err(|_| false)?),
    );
    let space = &mut problem.space;
    let change = space.new_int(
        if linear.comparison == Comparison::AtMost {
            1
        } else {
            -far
        },
        far,
        Origin::ROOT,
    );
    let (size, mut moved) = (space.new_int(1, far, Origin::ROOT), linear.clone());
    moved.terms.push(Term {
        coefficient: -1,
        var: change,
    });
    let constraint = moved.constraint(space).map_err(|_| false)?;
    space.deactivate(id);
    space.post(constraint, Origin::ROOT);
    space.post(int::absolute(change, size), Origin::ROOT);
    problem.goal = Goal::Minimize(size.var());
    problem.branch_on_the_rest(
        problem
            .distinct_variables()
            .into_iter()
            .chain([change.var()]),
    );
    let found = search(problem, stop);
    let best = found.best.ok_or(found.is_proved)?;
    Ok((
        best.min(change),
        found.is_proved,
        Solution::new(model, &best, model.output.is_some(), stop),
    ))
}
