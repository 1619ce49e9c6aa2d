//! The simplex method of `microlp`, on the rows of a relaxation. Nothing that it says is trusted.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use microlp::{
    ComparisonOp, Constraint, Error, OptimizationDirection, Problem, Solution, SolveOptions,
    SolveOutcome, Variable,
};

use super::{Exact, Relaxation, STRICT_MARGIN, Sense};
use crate::engine::Stop;

/// How often it looks for a request to stop.
const SLICE: Duration = Duration::from_millis(20);
/// By how much a point may miss a row, in units of the row's greatest coefficient.
pub(super) const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SimplexError {
    Infeasible,
    Unbounded,
    Failed,
    /// [`Simplex::finish`] carries on.
    Stopped,
}

/// A further column, which is not negative and lets some rows be missed.
pub(super) struct Slack {
    /// Each row, with 1 to let its sum be too great, or −1 to let it be too small.
    pub rows: Vec<(usize, f64)>,
    pub cost: f64,
}

#[derive(Clone)]
pub(super) struct Simplex {
    state: Result<SolveOutcome, SimplexError>,
    columns: Vec<Variable>,
    slacks: Vec<Variable>,
    /// Each with the factor by which it was scaled.
    rows: Vec<(Constraint, f64)>,
}

fn attempt(
    work: impl FnOnce() -> Result<SolveOutcome, Error>,
) -> Result<SolveOutcome, SimplexError> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(outcome)) => Ok(outcome),
        Ok(Err(Error::Infeasible)) => Err(SimplexError::Infeasible),
        Ok(Err(Error::Unbounded)) => Err(SimplexError::Unbounded),
        _ => Err(SimplexError::Failed),
    }
}

impl Simplex {
    /// Starts to minimise the `costs` of columns, and those of the `slacks`.
    pub fn new(relaxation: &Relaxation, costs: &[(usize, Exact)], slacks: &[Slack]) -> Self {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut column_costs = vec![0.0; relaxation.columns.len()];
        costs
            .iter()
            .for_each(|(at, cost)| column_costs[*at] = cost.to_f64());
        let columns: Vec<_> = (relaxation.columns.iter().zip(column_costs))
            .map(|(column, cost)| {
                let low = column.low.as_ref().map_or(f64::NEG_INFINITY, Exact::to_f64);
                problem.add_var(
                    cost,
                    (
                        low,
                        column.high.as_ref().map_or(f64::INFINITY, Exact::to_f64),
                    ),
                )
            })
            .collect();
        let mut eased = vec![Vec::new(); relaxation.rows.len()];
        let slacks = (slacks.iter())
            .map(|slack| {
                let variable = problem.add_var(slack.cost, (0.0, f64::INFINITY));
                (slack.rows.iter()).for_each(|&(row, sign)| eased[row].push((variable, -sign)));
                variable
            })
            .collect();
        let rows = (relaxation.rows.iter().zip(eased))
            .map(|(row, eased)| {
                let scale = row.scale();
                let terms = row
                    .terms
                    .iter()
                    .map(|(at, factor)| (columns[*at], factor.to_f64() * scale));
                let (comparison, margin) = match row.sense {
                    Sense::AtMost => (ComparisonOp::Le, 0.0),
                    Sense::Below => (ComparisonOp::Le, STRICT_MARGIN),
                    Sense::Equal => (ComparisonOp::Eq, 0.0),
                };
                let bound = row.bound.to_f64() * scale - margin;
                (
                    problem.add_constraint(terms.chain(eased), comparison, bound),
                    scale,
                )
            })
            .collect();
        let mut options = SolveOptions::default();
        (options.time_limit, options.tolerances.feasibility) = (Some(SLICE), TOLERANCE);
        // Edits and duals are quicker without it.
        options.presolve = false;
        Self {
            state: attempt(|| problem.solve_with(options)),
            columns,
            slacks,
            rows,
        }
    }

    /// Works until it has the least cost, and gives that.
    pub fn finish(&mut self, stop: &Stop) -> Result<f64, SimplexError> {
        loop {
            match &self.state {
                Ok(SolveOutcome::Solution(solution)) => return Ok(solution.objective()),
                Err(trouble) => return Err(*trouble),
                Ok(_) if stop.is_requested() => return Err(SimplexError::Stopped),
                Ok(_) => self.change(SolveOutcome::resume),
            }
        }
    }

    fn change(&mut self, change: impl FnOnce(SolveOutcome) -> Result<SolveOutcome, Error>) {
        let state = std::mem::replace(&mut self.state, Err(SimplexError::Failed));
        self.state = state.and_then(|outcome| attempt(|| change(outcome)));
    }

    /// Only a finished one can be edited. It starts again from where it ended.
    fn edit(&mut self, edit: impl FnOnce(Solution) -> Result<SolveOutcome, Error>) {
        self.change(|outcome| {
            edit(
                outcome
                    .into_solution()
                    .map_err(|_| Error::InternalError(String::new()))?,
            )
        });
    }

    pub fn set_cost(&mut self, slack: usize, cost: f64) {
        let variable = self.slacks[slack];
        self.edit(|solution| solution.set_obj_coeff(variable, cost));
    }

    pub fn fix(&mut self, column: usize, value: f64) {
        let variable = self.columns[column];
        self.edit(|solution| solution.fix_var(variable, value));
    }

    fn solution(&self) -> Option<&Solution> {
        self.state.as_ref().ok()?.solution()
    }

    /// The value of each column, once it has finished.
    pub fn point(&self) -> Vec<f64> {
        let solution = self.solution();
        (self.columns.iter())
            .map(|&it| solution.map_or(0.0, |solution| solution.var_value(it)))
            .collect()
    }

    /// The multiplier of each row that proves the least cost, once it has finished.
    pub fn multipliers(&self) -> Vec<f64> {
        let dual = |row| self.solution().and_then(|it| it.dual(row)).unwrap_or(0.0);
        self.rows
            .iter()
            .map(|&(row, scale)| -dual(row) * scale)
            .collect()
    }
}
