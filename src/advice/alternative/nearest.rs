//! The solution that meets a demand and differs least from the present one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Alternative, Difference, TIME_LIMIT};
use crate::advice::Advisor;
use crate::advice::solving::{Solution, carried, namesakes, satisfy, search};
use crate::engine::{Space, Stop, Var};
use crate::int::{self, Comparison, Control, IntStore, Linear};
use crate::model::{ABSENT, DEOPT, Model};
use crate::real::{self, RealStore};
use crate::search::{Goal, Problem};
use crate::source::Origin;

/// Whether two variables are floats with the same value, as far as floats are told apart.
fn are_close(a: (&Space, Var), b: (&Space, Var)) -> bool {
    let bounds = |(space, var): (&Space, Var)| {
        space.as_real(var)?;
        let possible = space.snapshot(var).possible;
        Some((
            real::decode(possible.first()?.0),
            real::decode(possible.last()?.1),
        ))
    };
    let gap = bounds(a)
        .zip(bounds(b))
        .map(|(a, b)| (a.0 - b.1).max(b.0 - a.1));
    gap.is_some_and(|it| it <= real::DEFAULT_PRECISION)
}

/// A solution of `problem` with the integers of `solution`, in which sets and floats keep the values of
/// the `present` one: all of them, or else each in turn that can.
fn keep_the_rest(
    problem: &Problem,
    model: &Model,
    mut solution: Space,
    (own, present): (&Model, &Space),
    stop: &Stop,
) -> Space {
    let is_int = |space: &Space, var| space.as_int(var).is_some();
    let wishes = carried(own, present, model, |it| !is_int(present, it));
    let mut settled = Problem {
        goal: Goal::Satisfy,
        ..problem.clone()
    };
    let integers = carried(model, &solution, model, |it| is_int(&solution, it));
    integers.into_iter().for_each(|it| settled.space.commit(it));
    let (stop, each) = (
        stop.after(TIME_LIMIT),
        wishes.chunk_by(|a, b| a.var == b.var),
    );
    for wish in [&wishes[..]]
        .into_iter()
        .chain(each)
        .filter(|it| !it.is_empty())
    {
        let mut tried = settled.clone();
        wish.iter().for_each(|&it| tried.space.commit(it));
        if let Some(found) = search(tried.clone(), &stop).best {
            (solution, settled) = (found, tried);
            if wish.len() == wishes.len() {
                break;
            }
        } else if stop.is_requested() {
            break;
        }
    }
    solution
}

impl Advisor {
    /// Finds the solution of `problem` that differs from the `present` one in the fewest integers and
    /// Booleans. An optional one counts once.
    pub(super) fn bring_near(
        &self,
        answer: &mut Alternative,
        mut problem: Problem,
        mut solution: Space,
        present: Option<&Space>,
        stop: &Stop,
    ) {
        let (model, own) = (answer.model.clone(), self.model());
        if let Some(present) = present {
            let start = problem.clone();
            // What must keep its value for each declared variable to stay as it is.
            let mut kept = BTreeMap::<String, Vec<_>>::new();
            for (array, at, var) in namesakes(own, &model) {
                let old = present
                    .as_int(array.elements[at])
                    .and_then(|it| present.value(it));
                let has_no_meaning = || {
                    array.name.starts_with(DEOPT)
                        && own.declared_value(present, array, at) == ABSENT
                };
                if let Some(pair) = solution.as_int(var).zip(old).filter(|_| !has_no_meaning()) {
                    kept.entry(array.declared_name(at)).or_default().push(pair);
                }
            }
            let (space, mut terms, mut known) = (&mut problem.space, Vec::new(), 0);
            for parts in kept.values() {
                let differs = space.new_bool(Origin::ROOT);
                let control = match parts.len() {
                    1 => Control::Iff(!differs),
                    _ => Control::If(!differs),
                };
                for &(x, old) in parts {
                    space.post(int::member_reified(x, &[(old, old)], control), Origin::ROOT);
                }
                terms.push((1, differs));
                known += i64::from(parts.iter().any(|&(x, old)| solution.min(x) != old));
            }
            let distance = space.new_int(0, known, Origin::ROOT);
            terms.push((-1, distance));
            if let Ok(sum) = Linear::new(terms, Comparison::Equal, 0).constraint(space) {
                space.post(sum, Origin::ROOT);
                problem.goal = Goal::Minimize(distance.var());
                let found = search(problem, &stop.after(TIME_LIMIT));
                answer.is_nearest = found.is_proved;
                // Among those that are as near, the best is wanted.
                solution = found
                    .best
                    .filter(|it| it.min(distance) < known)
                    .unwrap_or(solution);
            }
            solution = keep_the_rest(&start, &model, solution, (own, present), stop);
            let arrays =
                FxHashMap::from_iter(model.catalog.arrays().iter().map(|it| (&it.name, it)));
            for (array, at, var) in namesakes(own, &model).filter(|(array, at, _)| {
                present.is_determined(array.elements[*at]) && !array.name.starts_with(DEOPT)
            }) {
                let (variable, old) = (
                    array.declared_name(at),
                    own.declared_value(present, array, at),
                );
                let new = model.declared_value(&solution, arrays[&array.name], at);
                if old != new && !are_close((present, array.elements[at]), (&solution, var)) {
                    // Sets and floats were only kept one by one.
                    answer.is_nearest &= kept.contains_key(&variable);
                    answer.differences.push(Difference { variable, old, new });
                }
            }
        }
        let has_output = self
            .source
            .as_ref()
            .map_or(model.output.is_some(), |it| it.project.has_output_item());
        let whole = satisfy(&model, carried(&model, &solution, &model, |_| true), stop).best;
        answer.nearest = Some(Solution::new(
            &model,
            whole.as_ref().unwrap_or(&solution),
            has_output,
            stop,
        ));
    }
}
