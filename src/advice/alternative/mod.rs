//! Why not this one, and why not better: the nearest solution that meets a demand, or what rules it out.

mod nearest;
mod text;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::solving::{Solution, search};
use super::{Advisor, NumberRepairs, Source, Variation};
use crate::engine::{Names, Space, Stop};
use crate::explain::{Assignment, Conflict, Inquiry, Options, Verdict, Wanted};
use crate::minizinc::Purpose;
use crate::minizinc::syntax::{Kind, parse_expression, tokens};
use crate::model::Model;
use crate::search::{Goal, Problem, Step};
use crate::source::Diagnostic;

/// A solution is improved, or brought nearer, for this long.
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// What is wanted of a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// A MiniZinc condition on the model's variables. For other models it is values, such as `x[3] = 5; y = 2`.
    Condition(String),
    /// A better objective than the present solution has.
    Better,
}

/// A variable that has another value than in the present solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Its name.
    pub variable: String,
    /// Its value in the present solution.
    pub old: String,
    /// Its value in the other.
    pub new: String,
}

/// A solution that meets a [`Demand`], or why there is none.
#[derive(Clone)]
#[non_exhaustive]
pub struct Alternative {
    /// The model with the demand in it. The places in the conflict and the numbers are its own.
    pub model: Arc<Model>,
    /// The demand, as a condition.
    pub condition: String,
    /// Whether a solution meets it.
    pub verdict: Verdict,
    /// The objective of the present solution.
    pub objective: Option<String>,
    /// The solution that differs from that in the fewest variables, as far as was found.
    pub nearest: Option<Solution>,
    /// How it differs.
    pub differences: Vec<Difference>,
    /// It is proved that none is nearer.
    pub is_nearest: bool,
    /// The best objective that was found with the demand, and whether none is better.
    pub best: Option<(String, bool)>,
    /// By how much that is worse than the present one. It is negative if it is better.
    pub cost: Option<f64>,
    /// What rules the demand out.
    pub conflict: Option<Conflict>,
    /// For [`Demand::Better`], the numbers whose change would help, with the greatest gain for their size first.
    pub numbers: Option<NumberRepairs>,
    /// What limits this answer.
    pub notes: Vec<String>,
}

/// Where a value of an objective lies, such that less is better.
fn cost_of(model: &Model, solution: &Space) -> Option<f64> {
    let goal = model.problem.goal;
    let value = solution
        .domain(goal.objective()?)
        .position(goal.value_in(solution)?);
    Some(if matches!(goal, Goal::Maximize(_)) {
        -value
    } else {
        value
    })
}

/// A difference of two objectives, without the digits in which a float solution is not exact.
fn rounded(difference: f64) -> f64 {
    format!("{difference:.6}")
        .parse()
        .map_or(difference, |it: f64| it + 0.0)
}

/// The best solution of `problem` that is found in some time after the first.
fn best_of(problem: &Problem, stop: &Stop) -> super::solving::Found {
    let first = search(
        Problem {
            goal: Goal::Satisfy,
            ..problem.clone()
        },
        stop,
    );
    let Some(bound) = first
        .best
        .as_ref()
        .and_then(|it| problem.goal.better_than(problem.goal.value_in(it)?))
    else {
        return first;
    };
    let mut bounded = problem.clone();
    bounded.space.commit(bound);
    let better = search(bounded, &stop.after(TIME_LIMIT));
    super::solving::Found {
        best: better.best.or(first.best),
        ..better
    }
}

impl Advisor {
    /// A solution with these `values`, or else the best that is found in ten seconds after the first.
    pub fn present_solution(
        &self,
        values: Option<&Assignment>,
        stop: &Stop,
    ) -> Result<Option<Space>, Diagnostic> {
        let mut problem = self.model().problem.clone();
        for decision in values
            .map(|it| it.decisions(self.model()))
            .transpose()?
            .into_iter()
            .flatten()
        {
            problem.space.commit(decision);
        }
        match best_of(&problem, stop) {
            super::solving::Found {
                best: None,
                is_proved: true,
            } if values.is_some() => {
                Err(Diagnostic::error("there is no solution with these values")
                    .with_help("`investigator check` says why"))
            }
            found => Ok(found.best),
        }
    }

    /// The model with the demand, the demand in words, and as decisions if the model does not have it.
    fn with_demand(
        &self,
        demand: &Demand,
        present: Option<&Space>,
        stop: &Stop,
    ) -> Result<(Self, String, Vec<Step>), Diagnostic> {
        let (model, goal) = (self.model(), self.model().problem.goal);
        let bound = || {
            goal.objective().ok_or_else(|| {
                Diagnostic::error(
                    "the model has no objective, so no solution is better than another",
                )
            })?;
            let value = present.and_then(|it| goal.value_in(it));
            value.ok_or_else(|| {
                Diagnostic::error("no solution is known to improve on")
                    .with_help("`investigator conflicts` says why, if there is none")
            })
        };
        let Some(Source { project, .. }) = self.source()? else {
            let decisions = match demand {
                Demand::Better => Vec::from_iter(goal.better_than(bound()?)),
                Demand::Condition(text) => {
                    Assignment::read("the condition", text)?.decisions(model)?
                }
            };
            let words =
                Vec::from_iter(decisions.iter().map(|it| it.describe(&**model))).join(" and ");
            let step = |it| match demand {
                Demand::Better => Step {
                    bound: Some(it),
                    decision: None,
                },
                Demand::Condition(_) => Step {
                    decision: Some(it),
                    bound: None,
                },
            };
            return Ok((
                self.clone(),
                words,
                decisions.into_iter().map(step).collect(),
            ));
        };
        let condition = match (demand, goal.objective()) {
            (Demand::Condition(text), _) => text.trim().to_owned(),
            (Demand::Better, objective) => {
                let (value, text) = (
                    bound()?,
                    project.goal().and_then(|it| it.2).unwrap_or_default(),
                );
                let words = Vec::from_iter(tokens(text));
                let is_atom = parse_expression(text, &words).is_some_and(|it| {
                    matches!(it.kind, Kind::Name(_) | Kind::Call(..) | Kind::Access(..))
                });
                let value = objective
                    .map(|it| model.value(it, value))
                    .unwrap_or_default();
                format!(
                    "{} {} {value}",
                    if is_atom {
                        text.to_owned()
                    } else {
                        format!("({text})")
                    },
                    if matches!(goal, Goal::Maximize(_)) {
                        ">"
                    } else {
                        "<"
                    }
                )
            }
        };
        let loaded = project
            .edited(&[project.demanding(&condition)?])
            .flatten(Purpose::Debug, stop)?
            .load()?;
        Ok((Self::new(&loaded), condition, Vec::new()))
    }

    /// Meets a `demand` as near as may be to the `present` solution, which is of the model's own space.
    pub fn alternative(
        &self,
        demand: &Demand,
        present: Option<&Space>,
        stop: &Stop,
    ) -> Result<Alternative, Diagnostic> {
        let (began, (other, condition, steps)) =
            (Instant::now(), self.with_demand(demand, present, stop)?);
        let (model, goal) = (other.model().clone(), self.model().problem.goal);
        let objective =
            present.and_then(|it| Some(self.model().value(goal.objective()?, goal.value_in(it)?)));
        let mut answer = Alternative {
            model: model.clone(),
            condition,
            verdict: Verdict::Unknown,
            objective,
            nearest: None,
            differences: Vec::new(),
            is_nearest: false,
            best: None,
            cost: None,
            conflict: None,
            numbers: None,
            notes: Vec::new(),
        };
        let mut problem = model.problem.clone();
        steps.iter().for_each(|it| it.commit(&mut problem.space));
        let found = best_of(&problem, stop);
        match found.best {
            Some(best) => {
                answer.best = (problem.goal.objective().zip(problem.goal.value_in(&best)))
                    .map(|(var, value)| (model.value(var, value), found.is_proved));
                answer.cost = cost_of(&model, &best)
                    .zip(present.and_then(|it| cost_of(self.model(), it)))
                    .map(|(new, old)| rounded(new - old));
                answer.verdict = Verdict::Satisfiable;
                self.bring_near(&mut answer, problem, best, present, stop);
            }
            None if found.is_proved => {
                answer.verdict = Verdict::Unsatisfiable;
                other.rule_out(&mut answer, steps, stop)?;
                if let (Demand::Better, Some(conflict)) = (demand, &answer.conflict) {
                    answer.numbers = other.helpful_numbers(
                        conflict,
                        self,
                        answer.objective.as_deref(),
                        began.elapsed(),
                        stop,
                    );
                }
            }
            None => {}
        }
        Ok(answer)
    }

    fn rule_out(
        &self,
        answer: &mut Alternative,
        steps: Vec<Step>,
        stop: &Stop,
    ) -> Result<(), Diagnostic> {
        let report = Inquiry::new(
            &self.subject,
            &Options {
                steps,
                ..Options::default()
            },
            stop,
        )
        .and_then(|mut it| it.conflicts(Wanted::Count(1), stop, &mut |_| {}));
        match report {
            Ok(mut report) => {
                (answer.conflict, answer.notes) = (report.conflicts.pop(), report.notes)
            }
            Err(error) if !stop.is_requested() => return Err(error),
            Err(_) => {}
        }
        Ok(())
    }

    /// The changes that let the objective pass its `present` value in the `original`, which this model demands.
    fn helpful_numbers(
        &self,
        conflict: &Conflict,
        original: &Self,
        present: Option<&str>,
        price: Duration,
        stop: &Stop,
    ) -> Option<NumberRepairs> {
        let (source, end) = (
            self.source.as_ref()?,
            original.source.as_ref()?.project.text_of(0).len(),
        );
        // To change the demand or the objective itself helps nothing.
        let demand = source
            .definitions
            .span(0, &(end..source.project.text_of(0).len()))?;
        let mut candidates = source.candidates(conflict, &|it| {
            it.span
                .is_none_or(|it| it.file != demand.file || it.start < demand.start)
        });
        let objective = source.project.goal();
        let is_in_goal = |it: &crate::minizinc::Number| {
            it.file == 0 && it.bytes.start >= end
                || objective
                    .as_ref()
                    .is_some_and(|goal| goal.0 == it.file && goal.1.contains(&it.bytes.start))
        };
        candidates.retain(|it| !is_in_goal(&it[0]));
        let start = NumberRepairs {
            verdict: Verdict::Unsatisfiable,
            ..NumberRepairs::default()
        };
        let mut found = source.try_all(
            &candidates,
            &Variation {
                improves: true,
                ..Variation::default()
            },
            start,
            price,
            stop,
            &|_| {},
        );
        let number = |text: Option<&str>| text.and_then(|it| it.parse::<f64>().ok());
        let gain = |it: &super::NumberRepair| {
            number(it.solution.objective.as_deref())
                .zip(number(present))
                .map_or(0.0, |(new, old)| (new - old).abs() / it.size)
        };
        found.repairs.sort_by(|a, b| gain(b).total_cmp(&gain(a)));
        let project = &original.source.as_ref()?.project;
        found
            .repairs
            .iter_mut()
            .for_each(|it| it.diff = Some(project.diff(&project.edited(&it.edits))));
        Some(found)
    }
}
