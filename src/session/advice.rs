//! The advice that has been asked for, and the changes to the source that are tried out.

use std::sync::Arc;

use super::{Inspection, Reply, Values, Workers};
use crate::advice::{
    Advisor, Allowance, Alternative, Demand, Lint, NumberRepair, NumberRepairs, Variation,
};
use crate::minizinc::Project;
use crate::source::Diagnostic;

/// A request for advice.
#[derive(Clone, Debug)]
pub enum Advise {
    /// The least changes of the numbers with these names, or with none of any.
    Numbers(Vec<String>),
    Lint,
    /// Why the selected solution is allowed, as far as these variables go, or with none all.
    Allowance(Vec<String>),
    /// Why these values are allowed.
    AllowanceOf(Values),
    /// Near to the selected solution, or else to the best that is found.
    Alternative(Demand),
}

impl Advise {
    /// What it needs the compiler for, if the model is MiniZinc.
    pub(super) fn use_of_compiler(&self) -> Option<&'static str> {
        match self {
            Self::Numbers(_) => Some("try other numbers"),
            Self::Lint => Some("look for faults"),
            Self::Alternative(_) => Some("look for another solution"),
            Self::Allowance(_) | Self::AllowanceOf(_) => None,
        }
    }
}

/// An answer about one solution.
pub enum SolutionAnswer {
    /// With the variables that it is about.
    Allowance(Vec<String>, Allowance),
    Alternative(Box<Alternative>),
}

#[derive(Default)]
pub struct Advice {
    pub numbers: Reply<NumberRepairs>,
    pub lint: Reply<Lint>,
    pub about_solution: Reply<SolutionAnswer>,
}

impl Advice {
    /// `advisor` is called on a worker, since it reads the whole source.
    pub(super) fn ask(
        &mut self,
        request: Advise,
        advisor: impl FnOnce() -> Result<Advisor, Diagnostic> + Send + 'static,
        node: Option<Arc<Inspection>>,
        workers: &Workers,
    ) {
        let solution = node.filter(|it| it.is_solution());
        match request {
            Advise::Numbers(names) => self.numbers.start(workers, move |stop, show| {
                advisor()?.numbers(
                    &Variation {
                        names,
                        ..Variation::default()
                    },
                    stop,
                    &|it| show(it.clone()),
                )
            }),
            Advise::Lint => self.lint.start(workers, move |stop, show| {
                advisor()?.lint(stop, &|it| show(it.clone()))
            }),
            Advise::Allowance(about) => self.about_solution.start(workers, move |stop, _| {
                let solution = solution
                    .ok_or_else(|| Diagnostic::error("the selected node is no solution"))?;
                let allowance = advisor()?.allowance_of(solution.space(), &about, stop)?;
                Ok(SolutionAnswer::Allowance(about, allowance))
            }),
            Advise::AllowanceOf(values) => self.about_solution.start(workers, move |stop, _| {
                let allowance = advisor()?.allowance(&values.read()?, &[], stop)?;
                let allowance = allowance
                    .ok_or_else(|| Diagnostic::error("no solution with these values was found"))?;
                Ok(SolutionAnswer::Allowance(Vec::new(), allowance))
            }),
            Advise::Alternative(demand) => self.about_solution.start(workers, move |stop, _| {
                let advisor = advisor()?;
                let present = match solution {
                    Some(it) => Some(it.space().clone()),
                    None => advisor.present_solution(None, stop)?,
                };
                Ok(SolutionAnswer::Alternative(
                    advisor.alternative(&demand, present.as_ref(), stop)?.into(),
                ))
            }),
        }
    }

    /// Drops the answer about one solution, which would be taken for one about the next.
    pub(super) fn forget_solution(&mut self) {
        self.about_solution = Reply::default();
    }

    pub fn is_running(&self) -> bool {
        self.numbers.is_running() || self.lint.is_running() || self.about_solution.is_running()
    }

    pub(super) fn stop(&self) {
        self.numbers.stop();
        self.lint.stop();
        self.about_solution.stop();
    }

    pub(super) fn collect(&mut self) {
        self.numbers.collect();
        self.lint.collect();
        self.about_solution.collect();
    }
}

/// A change to the session's copy of the source.
#[derive(Clone, Debug)]
pub enum Amend {
    Numbers(Box<NumberRepair>),
    /// Adds a constraint.
    Condition(String),
    /// Takes back all changes but the first so many.
    Undo(usize),
}

impl Amend {
    pub(super) fn apply_to(&self, project: &Project) -> Result<Project, Diagnostic> {
        Ok(match self {
            Self::Numbers(repair) => project.amended(&repair.title(), &repair.edits),
            Self::Condition(text) => project.amended(text.trim(), &[project.demanding(text)?]),
            Self::Undo(kept) => project.as_after(*kept),
        })
    }
}
