//! Constraints that are marked as redundant or as breaking symmetry, and do more than that.

use super::{Check, Finding, Severity};
use crate::advice::solving::{Solution, carried, satisfy, search};
use crate::advice::{Advisor, Source};
use crate::engine::{Names, Stop};
use crate::minizinc::Edit;
use crate::minizinc::syntax::{Expr, Item, ItemKind, Kind};
use crate::search::Goal;
use crate::source::Span;

/// A call that marks a constraint.
#[derive(Clone, Copy)]
pub(super) struct Mark<'a> {
    file: usize,
    item: &'a Item,
    call: &'a Expr,
    name: &'a str,
    argument: &'a Expr,
}

impl Mark<'_> {
    fn is_redundant(&self) -> bool {
        self.name != "symmetry_breaking_constraint"
    }

    fn removal(&self) -> Edit {
        Edit {
            file: self.file,
            bytes: self.call.bytes.clone(),
            text: "true".into(),
        }
    }
}

/// The marks in `expr`, but for those within another.
pub(super) fn marks_in<'a>(file: usize, item: &'a Item, expr: &'a Expr) -> Vec<Mark<'a>> {
    match &expr.kind {
        Kind::Call(name, arguments)
            if arguments.len() == 1
                && [
                    "redundant_constraint",
                    "implied_constraint",
                    "symmetry_breaking_constraint",
                ]
                .contains(&&**name) =>
        {
            vec![Mark {
                file,
                item,
                call: expr,
                name,
                argument: &arguments[0].1,
            }]
        }
        _ => expr
            .children()
            .into_iter()
            .flat_map(|it| marks_in(file, item, it))
            .collect(),
    }
}

impl Source {
    fn marks(&self) -> Vec<Mark<'_>> {
        let bodies = self
            .project
            .items()
            .filter_map(|(file, item)| Some((file, item, item.body.as_ref()?)));
        bodies
            .flat_map(|(file, item, body)| marks_in(file, item, body))
            .filter(|it| self.project.globals().overloads(it.name).is_empty())
            .collect()
    }

    fn span(&self, mark: &Mark) -> Option<Span> {
        self.definitions.span(mark.file, &mark.call.bytes)
    }

    /// The body of the item that has `mark`, with that unwrapped and all other marks left out.
    fn with_only(&self, mark: &Mark) -> Option<String> {
        let (body, text) = (
            mark.item
                .body
                .as_ref()
                .filter(|_| mark.item.kind == ItemKind::Constraint)?,
            self.project.text_of(mark.file),
        );
        let (mut written, mut done) = (String::new(), body.bytes.start);
        for other in marks_in(mark.file, mark.item, body) {
            let inner = if other.call.bytes == mark.call.bytes {
                &text[mark.argument.bytes.clone()]
            } else {
                "true"
            };
            written += &format!("{}({inner})", text.get(done..other.call.bytes.start)?);
            done = other.call.bytes.end;
        }
        Some(written + &text[done..body.bytes.end])
    }
}

impl Advisor {
    pub(super) fn of_marked<'a>(&'a self, source: &'a Source, is_refuted: bool) -> Vec<Check<'a>> {
        let (redundant, symmetric): (Vec<_>, Vec<_>) =
            source.marks().into_iter().partition(Mark::is_redundant);
        let removals = Vec::from_iter(redundant.iter().map(Mark::removal));
        let check = |mark: Mark<'a>| -> Check<'a> {
            let removals = removals.clone();
            Box::new(move |stop| {
                Vec::from_iter(self.not_redundant(source, &mark, removals.clone(), stop))
            })
        };
        let mut checks = Vec::from_iter(redundant.into_iter().map(check));
        if !symmetric.is_empty() {
            checks.insert(
                0,
                Box::new(move |stop| {
                    Vec::from_iter(self.not_symmetric(source, &symmetric, is_refuted, stop))
                }),
            );
        }
        checks
    }

    /// Looks for a solution of the model without its redundant constraints in which this one fails.
    fn not_redundant(
        &self,
        source: &Source,
        mark: &Mark,
        removals: Vec<Edit>,
        stop: &Stop,
    ) -> Option<Finding> {
        let finding = |severity, message: String| {
            Finding::new(severity, "not-redundant", source.span(mark), message)
        };
        let undecided = |why: &str| {
            Some(finding(
                Severity::Undecided,
                format!("whether this {} is implied: {why}", mark.name),
            ))
        };
        let negation = source
            .with_only(mark)
            .filter(|_| source.project.can_negate(mark.item))
            .map(|it| source.project.addition(&format!("constraint not ({it});")));
        let negated = negation.and_then(|it| {
            source
                .compile(&[removals.clone(), vec![it]].concat(), stop)
                .ok()
        });
        let Ok(rest) = source.compile(&removals, stop).map(|it| it.model) else {
            return undecided(if stop.is_requested() {
                "time ran out"
            } else {
                "the model does not compile without it"
            });
        };
        let model = negated.as_ref().map_or(&rest, |it| &it.model);
        let found = satisfy(model, [], stop);
        let Some(solution) = found.best else {
            return if found.is_proved {
                None
            } else {
                undecided("time ran out")
            };
        };
        // It may tie variables of its own to the others, and then it rules out no solution of those.
        let Ok(own) = source
            .compile(
                &Vec::from_iter(removals.iter().filter(|it| **it != mark.removal()).cloned()),
                stop,
            )
            .map(|it| it.model)
        else {
            return undecided("time ran out");
        };
        let free: rustc_hash::FxHashSet<_> = crate::advice::solving::namesakes(model, &rest)
            .filter(|it| {
                rest.space().degree(it.2) == 0
                    && own
                        .catalog
                        .element(&it.0.name, it.1)
                        .is_some_and(|it| own.space().degree(it) > 0)
            })
            .map(|it| it.0.elements[it.1])
            .collect();
        let again = satisfy(
            &own,
            carried(model, &solution, &own, |it| !free.contains(&it)),
            stop,
        );
        match (again.best, again.is_proved) {
            (None, true) => Some(Finding {
                witness: Some(Solution::new(
                    model,
                    &solution,
                    source.project.has_output_item(),
                    stop,
                )),
                ..finding(
                    Severity::Fault,
                    format!("this {} is not implied: it cuts off a solution", mark.name),
                )
            }),
            (None, false) => undecided("time ran out"),
            (Some(_), _) if negated.is_some() && free.is_empty() => undecided(
                "the solution that was found to break it does so only by rounding, or by a variable of its own",
            ),
            (Some(_), _) if negated.is_some() => {
                undecided("it has variables that nothing else restricts")
            }
            (Some(_), _) => undecided("it cannot be negated"),
        }
    }

    /// Compares the model with the one that has none of these `marks`.
    fn not_symmetric(
        &self,
        source: &Source,
        marks: &[Mark],
        is_refuted: bool,
        stop: &Stop,
    ) -> Option<Finding> {
        let finding = |severity, marks: &[&Mark], message: String| Finding {
            spans: marks.iter().filter_map(|it| source.span(it)).collect(),
            ..Finding::new(severity, "not-symmetric", None, message)
        };
        let all = Vec::from_iter(marks);
        let undecided = || {
            Some(finding(
                Severity::Undecided,
                &all,
                "whether breaking symmetry keeps the optimum: time ran out".into(),
            ))
        };
        if self.model().problem.goal == Goal::Satisfy && !is_refuted {
            return None;
        }
        let own = search(self.model().problem.clone(), stop);
        let value = own
            .best
            .as_ref()
            .and_then(|it| self.model().problem.goal.value_in(it));
        // The best solution that beats the model's own, where only the mark that is `kept` holds.
        let beating = |kept: Option<&Mark>| {
            let removals = marks
                .iter()
                .filter(|it| kept.is_none_or(|kept| kept.removal() != it.removal()))
                .map(Mark::removal);
            let model = source.compile(&Vec::from_iter(removals), stop).ok()?.model;
            let mut problem = model.problem.clone();
            value
                .and_then(|it| problem.goal.better_than(it))
                .inspect(|&it| problem.space.commit(it));
            Some((search(problem, stop), model))
        };
        let Some((without, model)) = own.is_proved.then(|| beating(None)).flatten() else {
            return undecided();
        };
        let Some(better) = &without.best else {
            return if without.is_proved { None } else { undecided() };
        };
        let goal = model.problem.goal;
        let loses = |mark: &&Mark| {
            beating(Some(mark)).is_some_and(|(it, model)| {
                it.is_proved
                    && it
                        .best
                        .is_none_or(|it| model.problem.goal.value_in(&it) != goal.value_in(better))
            })
        };
        let blamed = Some(Vec::from_iter(
            marks.iter().filter(|_| marks.len() > 1).filter(loses),
        ))
        .filter(|it| !it.is_empty())
        .unwrap_or(all);
        let witness = Solution::new(
            &model,
            better,
            source.project.has_output_item(),
            &Stop::new().after(super::TIME_LIMIT),
        );
        let reached = witness
            .objective
            .as_ref()
            .map(|it| format!("{it}{}", if without.is_proved { "" } else { " or better" }));
        let message = match (value.zip(self.model().problem.goal.objective()), reached) {
            (Some((value, var)), Some(reached)) => format!(
                "breaking symmetry makes the optimum worse: it is {} with this, and {reached} without",
                self.model().value(var, value)
            ),
            (_, Some(reached)) => format!(
                "breaking symmetry leaves no solution: without it, the optimum is {reached}"
            ),
            _ => "breaking symmetry leaves no solution, and without it there is one".into(),
        };
        Some(Finding {
            witness: Some(witness),
            ..finding(Severity::Fault, &blamed, message)
        })
    }
}
