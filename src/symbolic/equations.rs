//! What equations say together.
//!
//! Gaussian elimination over the integers expresses some variables by the others. On the way an
//! equation may turn out to have no whole solution, or only one variable. At the end, two variables
//! with the same expression are equal, which an all-different or a `≠` may forbid.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Applications;
use super::formulas::{Formulas, imposed_equation, representative};
use crate::engine::{
    Constraint, Cost, Failed, Filtered, Names, Parameters, Propagator, PropagatorId, Rewrite,
    Space, Store, Var, Wake,
};
use crate::int::{self, Comparison, Formula, IntStore, IntVar, Linear, Term};

/// Elimination stops after this many operations on terms, so that it cannot hold up a node.
const BUDGET: usize = 1 << 20;

/// A linear constraint that follows from some propagators.
#[derive(Clone)]
struct Row {
    linear: Linear,
    premises: Vec<PropagatorId>,
}

impl Row {
    fn coefficient(&self, x: IntVar) -> i64 {
        let terms = &self.linear.terms;
        terms
            .binary_search_by_key(&x, |term| term.var)
            .map_or(0, |at| terms[at].coefficient)
    }

    /// This without `x`, by the equation `other`. `None` if a number would overflow.
    fn without(&self, store: &Store, x: IntVar, other: &Self) -> Option<Self> {
        let scaled = [
            (self, other.coefficient(x)),
            (other, self.coefficient(x).checked_neg()?),
        ];
        let mut linear = Linear::new([], self.linear.comparison, 0);
        for (row, factor) in scaled {
            for term in &row.linear.terms {
                linear.terms.push(Term {
                    coefficient: term.coefficient.checked_mul(factor)?,
                    var: term.var,
                });
            }
            linear.constant = linear
                .constant
                .checked_add(row.linear.constant.checked_mul(factor.into())?)?;
        }
        linear.simplify(store).ok()?;
        linear.terms.sort_unstable_by_key(|term| term.var);
        Some(Self {
            linear,
            premises: union(&self.premises, &other.premises),
        })
    }

    fn is_false(&self) -> bool {
        self.linear.terms.is_empty()
            && (self.linear.constant == 0) != (self.linear.comparison == Comparison::Equal)
    }
}

fn union(some: &[PropagatorId], others: &[PropagatorId]) -> Vec<PropagatorId> {
    let mut all = [some, others].concat();
    all.sort();
    all.dedup();
    all
}

/// Equations, each solved for a variable that no later one has.
struct System<'a> {
    store: &'a Store,
    rows: Vec<(IntVar, Row)>,
    solved_by: FxHashMap<IntVar, usize>,
    budget: usize,
}

impl System<'_> {
    /// `row` without the solved variables, but for `kept`.
    fn reduced(&mut self, mut row: Row, kept: Option<IntVar>) -> Option<Row> {
        loop {
            let others = row
                .linear
                .terms
                .iter()
                .filter(|term| Some(term.var) != kept);
            let Some(&oldest) = others
                .filter_map(|term| self.solved_by.get(&term.var))
                .min()
            else {
                return Some(row);
            };
            let (x, solved) = &self.rows[oldest];
            let work = [&row, solved]
                .iter()
                .map(|row| row.linear.terms.len() + row.premises.len())
                .sum();
            self.budget = self.budget.checked_sub(work)?;
            row = row.without(self.store, *x, solved)?;
        }
    }

    /// Takes in `equations`, and gives those that turn out false or have one variable.
    fn solve(&mut self, equations: Vec<Row>) -> Vec<Row> {
        for equation in equations {
            let Some(row) = self.reduced(equation, None) else {
                continue;
            };
            match row
                .linear
                .terms
                .iter()
                .min_by_key(|term| term.coefficient.unsigned_abs())
            {
                None if row.is_false() => return vec![row],
                None => {}
                Some(pivot) => {
                    self.solved_by.insert(pivot.var, self.rows.len());
                    self.rows.push((pivot.var, row));
                }
            }
        }
        for at in (0..self.rows.len()).rev() {
            let (x, row) = self.rows[at].clone();
            match self.reduced(row, Some(x)) {
                Some(row) if row.is_false() => return vec![row],
                Some(row) => self.rows[at].1 = row,
                None => {}
            }
        }
        // What one equation says alone, its own propagator knows.
        let rows = self.rows.iter().map(|entry| &entry.1);
        rows.filter(|row| row.linear.terms.len() == 1 && row.premises.len() > 1)
            .cloned()
            .collect()
    }

    /// The equations that make two of `vars` equal.
    fn equal_pair(&self, vars: &[IntVar]) -> Option<Vec<PropagatorId>> {
        let mut seen = FxHashMap::default();
        for x in vars
            .iter()
            .map(|&x| representative(self.store, x))
            .filter(|&x| !self.store.is_fixed(x))
        {
            // `factor · x = constant − Σ others`, with a positive factor.
            let (expression, premises) = match self.solved_by.get(&x).map(|&at| &self.rows[at].1) {
                None => ((1, vec![(-1, x)], 0), &[][..]),
                Some(row) => {
                    let own = i128::from(row.coefficient(x));
                    let others = row.linear.terms.iter().filter(|term| term.var != x);
                    let others = others
                        .map(|term| (own.signum() * i128::from(term.coefficient), term.var))
                        .collect();
                    (
                        (
                            own.abs(),
                            others,
                            row.linear.constant.checked_mul(own.signum())?,
                        ),
                        &row.premises[..],
                    )
                }
            };
            if let Some(earlier) = seen.insert(expression, premises) {
                return Some(union(earlier, premises));
            }
        }
        None
    }
}

enum Finding {
    Contradiction(&'static str, Vec<PropagatorId>),
    Values(Vec<Row>),
}

fn examine(store: &Store, active: &[(PropagatorId, Cow<Formula>)]) -> Finding {
    let rows = active.iter().filter_map(|(id, formula)| {
        Some(Row {
            linear: imposed_equation(store, formula)?,
            premises: vec![*id],
        })
    });
    let (equations, disequations): (Vec<_>, Vec<_>) =
        rows.partition(|row| row.linear.comparison == Comparison::Equal);
    let mut system = System {
        store,
        rows: Vec::new(),
        solved_by: FxHashMap::default(),
        budget: BUDGET,
    };
    let consequences = system.solve(equations);
    if let Some(row) = consequences.iter().find(|row| row.is_false()) {
        return Finding::Contradiction("equations with no common solution", row.premises.clone());
    }
    if let Some(row) = disequations
        .into_iter()
        .filter_map(|row| system.reduced(row, None))
        .find(Row::is_false)
    {
        return Finding::Contradiction("equations against a ≠", row.premises);
    }
    for (id, formula) in active {
        if let Formula::AllDifferent(vars) = &**formula
            && let Some(premises) = system.equal_pair(vars)
        {
            return Finding::Contradiction(
                "equations against an all-different",
                union(&premises, &[*id]),
            );
        }
    }
    Finding::Values(consequences)
}

pub(super) fn combine(space: &mut Space, formulas: &Formulas, log: &Applications) {
    let conclude =
        |space: &mut Space, rule, premises: Vec<PropagatorId>, conclusion: Constraint| {
            let posted = space.post(conclusion, space.origin(premises[premises.len() - 1]));
            log.record(space, Rewrite::new(rule, premises).posting([posted]));
        };
    match examine(space, &formulas.active(space)) {
        Finding::Contradiction(rule, premises) => {
            let mut vars: Vec<Var> = premises
                .iter()
                .flat_map(|&id| space.parameters(id))
                .map(|parameter| parameter.0)
                .collect();
            vars.sort_unstable();
            vars.dedup();
            conclude(
                space,
                rule,
                premises,
                Arc::new(Contradiction { rule, vars }),
            );
        }
        Finding::Values(rows) => {
            for Row { linear, premises } in rows {
                // A constant too large to compute with is no value that a variable has.
                let value = linear
                    .constraint(space)
                    .unwrap_or_else(|_| int::clause(&[]));
                conclude(
                    space,
                    "equations that determine a variable",
                    premises,
                    value,
                );
            }
        }
    }
}

/// Fails, so that the failure has a culprit that says why.
struct Contradiction {
    rule: &'static str,
    vars: Vec<Var>,
}

impl Propagator for Contradiction {
    fn name(&self) -> &'static str {
        "contradiction"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Fixed);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, _store: &mut Store) -> Filtered {
        Err(Failed)
    }

    fn describe(&self, _names: &dyn Names) -> String {
        format!("contradiction: {}", self.rule)
    }
}
