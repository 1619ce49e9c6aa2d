//! Makes the relaxation of a space.
//!
//! Each variable stands for an expression over columns, which is made when a row first needs it. Most
//! are one column, but `b ↔ x = 3` makes `b` the column of that value, and a count is the sum of such
//! columns. So a roster has the same few rows however it is written.

mod gather;
mod integers;
mod premises;
mod reals;
mod statement;
mod values;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::premises::{Premise, Truths};
pub(crate) use self::statement::is_linear_over_reals;
use self::statement::{Claim, Statement};
use super::{Column, Exact, Expression, Relaxation, Row, Sense};
use crate::engine::{Decision, PropagatorId, Space, Stop, Var};
use crate::int::{self, IntStore, IntVar, Literal};
use crate::real::{self, RealStore};
use crate::search::Goal;

/// A relaxation with more terms than this is not made.
const MOST_TERMS: usize = 4_000_000;
/// Definitions are put into each other to this depth, and become rows beyond it.
const DEEPEST: usize = 16;
/// A real is kept within the finite doubles, so a bound that is this great is none of the model's.
const NO_BOUND: f64 = 1e100;

/// What is to hold besides the space itself, each with the group that it is part of, in their order.
#[derive(Default)]
pub(crate) struct Switches {
    pub decisions: Vec<(usize, Decision)>,
    /// These are inactive in the space.
    pub propagators: Vec<(usize, PropagatorId)>,
}

type Ranges = Vec<(i64, i64)>;

/// When a row holds: if its owners are on, and the open literals are true.
#[derive(Clone, Default)]
struct Context {
    owners: Vec<usize>,
    open: Vec<Literal>,
}

/// What a variable equals, whatever is on.
enum Definition {
    Same(Var),
    /// 1 if the variable lies in the ranges, and otherwise 0.
    Within(IntVar, Ranges),
    Count(Vec<IntVar>, i64),
}

enum Meaning {
    Column(usize),
    Defined(Box<Expression>),
}

struct Builder<'a> {
    space: &'a Space,
    made: Relaxation,
    truths: Truths<'a>,
    /// By variable, once it has been used.
    meanings: Vec<Option<Meaning>>,
    /// Those that have not been used yet.
    definitions: FxHashMap<Var, Definition>,
    depth: usize,
    /// The variables that were used since this was last looked at.
    fresh: Vec<Var>,
    /// What a literal controls says nothing until a row uses that literal.
    waiting: FxHashMap<Var, Vec<Statement>>,
    /// Variables that lie in ranges. Their rows depend on which columns the variables end up with.
    memberships: Vec<(IntVar, Ranges, Context)>,
    /// The columns for the values of each variable.
    values: BTreeMap<Var, BTreeMap<i64, usize>>,
    terms: usize,
}

impl Relaxation {
    /// Gives `None` if it would be too large, or a stop is requested first.
    pub fn new(space: &Space, switches: &Switches, goal: Goal, stop: &Stop) -> Option<Self> {
        let mut builder = Builder {
            space,
            made: Self {
                is_tight: true,
                ..Self::default()
            },
            truths: Truths::new(space),
            meanings: space.variables().map(|_| None).collect(),
            definitions: FxHashMap::default(),
            depth: 0,
            fresh: Vec::new(),
            waiting: FxHashMap::default(),
            memberships: Vec::new(),
            values: BTreeMap::new(),
            terms: 0,
        };
        let statements = builder.gather(switches);
        if let Some(var) = goal.objective() {
            let sign = if matches!(goal, Goal::Maximize(_)) {
                -1
            } else {
                1
            };
            builder.made.objective = builder.sum([(sign, var)], 0);
            builder.made.objective.merge();
        }
        let mut defined: Vec<_> = (builder.definitions.iter())
            .filter(|it| !matches!(it.1, Definition::Within(..)))
            .map(|it| *it.0)
            .collect();
        defined.sort_unstable();
        defined
            .into_iter()
            .for_each(|var| _ = builder.sum([(1, var)], 0));
        builder.relax_all(statements, stop)?;
        builder.relax_memberships();
        builder.relax_all(Vec::new(), stop)?;
        builder.link_values();
        Some(builder.made)
    }
}

impl Builder<'_> {
    /// Adds the rows of `ready`, and of all that comes to matter through them.
    fn relax_all(&mut self, mut ready: Vec<Statement>, stop: &Stop) -> Option<()> {
        ready.reverse();
        for count in 0_usize.. {
            if self.terms > MOST_TERMS || count % 256 == 0 && stop.is_requested() {
                return None;
            } else if let Some(var) = self.fresh.pop() {
                ready.extend(self.waiting.remove(&var).into_iter().flatten());
                self.relax_variable(var);
            } else if let Some(statement) = ready.pop() {
                self.relax(&statement);
            } else {
                break;
            }
        }
        Some(())
    }

    /// Adds what is known of a variable that has just been used, apart from its bounds.
    fn relax_variable(&mut self, var: Var) {
        if let Some(definition) = self.definitions.remove(&var) {
            let mut difference = self.evaluate(definition);
            self.add(&mut difference, &Exact::from(-1), var);
            self.row(difference, Sense::Equal, &Context::default());
        }
        if let Some(x) = self.space.as_real(var) {
            self.exclude_open_ends(x);
        } else if let Some(x) = self
            .space
            .as_int(var)
            .filter(|&x| self.space.bounds(x) == (0, 1))
            && let Some((truth, premises)) = self.truths.of(x.into())
        {
            let context = Context {
                owners: self.truths.owners(premises),
                open: Vec::new(),
            };
            let falsity = self.falsity(Literal {
                var: x,
                positive: truth,
            });
            self.row(falsity, Sense::AtMost, &context);
        }
    }

    fn relax(&mut self, statement: &Statement) {
        if let Claim::Int(int::Formula::Clause(_)) = &*statement.claim {
            for clause in statement.clauses(self.space).into_iter().flatten() {
                let all_false = Vec::from_iter(clause.into_iter().map(|it| !it));
                if let Some(context) = self.context(statement.group, &all_false) {
                    self.row(Expression::of(1), Sense::AtMost, &context);
                }
            }
        } else if let Some(context) = self.context(statement.group, &statement.conditions) {
            let is_exact = match &*statement.claim {
                Claim::Int(formula) => self.relax_int(formula, statement.is_negated, &context),
                Claim::Real(formula) => self.relax_real(formula, statement.is_negated, &context),
                Claim::Unknown => false,
            };
            self.made.is_tight &= is_exact && context.open.is_empty();
        }
    }

    /// The context in which all `conditions` are true, unless one is false.
    fn context(&self, group: Option<usize>, conditions: &[Literal]) -> Option<Context> {
        let (mut premises, mut open) = (Vec::from_iter(group.map(Premise::Group)), Vec::new());
        for &literal in conditions {
            match self.truths.of(literal) {
                Some((false, _)) => return None,
                Some((true, own)) => premises.extend(own),
                None => open.push(literal),
            }
        }
        Some(Context {
            owners: self.truths.owners(&premises),
            open,
        })
    }

    /// Adds that `sum` compares so with 0, in a `context`.
    fn row(&mut self, mut sum: Expression, sense: Sense, context: &Context) {
        sum.merge();
        if sense == Sense::Equal && (!context.open.is_empty() || sum.terms.is_empty()) {
            self.row(sum.negated(), Sense::AtMost, context);
            return self.row(sum, Sense::AtMost, context);
        }
        let greatest = sum.greatest(&self.made.columns);
        let sign = greatest.as_ref().map(Exact::sign);
        if matches!(
            (sense, sign),
            (Sense::AtMost, Some(..=0)) | (Sense::Below, Some(-1))
        ) {
            return;
        } else if !context.open.is_empty() {
            // Each false literal makes room for the most that the sum can be.
            let Some(greatest) = greatest else { return };
            for &literal in &context.open {
                let falsity = self.falsity(literal);
                sum.add(&-&greatest, &falsity);
            }
            if sum.float_size > 0.0 || sum.terms.iter().any(|it| !self.made.columns[it.0].is_whole)
            {
                sum.float_size += greatest.to_f64();
            }
            let context = Context {
                owners: context.owners.clone(),
                open: Vec::new(),
            };
            return self.row(sum, Sense::AtMost, &context);
        }
        self.terms += sum.terms.len();
        self.made.rows.push(Row {
            terms: sum.terms,
            sense,
            bound: -&sum.constant,
            float_size: sum.float_size,
            owners: context.owners.clone(),
        });
    }

    /// `Σ factor · variable + constant`
    fn sum<V: Into<Var>>(
        &mut self,
        terms: impl IntoIterator<Item = (i64, V)>,
        constant: i64,
    ) -> Expression {
        let mut sum = Expression::of(constant);
        terms
            .into_iter()
            .for_each(|(factor, var)| self.add(&mut sum, &factor.into(), var.into()));
        sum
    }

    /// 1 if `literal` is false, and otherwise 0.
    fn falsity(&mut self, literal: Literal) -> Expression {
        self.sum(
            [(if literal.positive { -1 } else { 1 }, literal.var)],
            literal.positive.into(),
        )
    }

    /// Adds `factor · var` to `sum`.
    fn add(&mut self, sum: &mut Expression, factor: &Exact, var: Var) {
        let var = self.space.representative(var);
        if self.meanings[var.index()].is_none() {
            self.meanings[var.index()] = Some(self.resolve(var));
        }
        match &self.meanings[var.index()] {
            Some(Meaning::Column(column)) => sum.terms.push((*column, factor.clone())),
            Some(Meaning::Defined(expression)) => sum.add(factor, expression),
            None => {}
        }
    }

    /// Gives a variable its expression.
    fn resolve(&mut self, var: Var) -> Meaning {
        let (space, is_whole) = (self.space, self.space.as_real(var).is_none());
        let [low, high] = match (space.as_int(var), space.as_real(var)) {
            (Some(x), _) => [space.min(x), space.max(x)].map(|it| Some(it.into())),
            (_, Some(x)) => {
                let real::Interval { low, high } = space.interval(x);
                [
                    (low > -NO_BOUND || low == high, low),
                    (high < NO_BOUND || low == high, high),
                ]
                .map(|it| it.0.then(|| Exact::decimal(it.1)))
            }
            _ => [None, None],
        };
        let constant = |value: Exact| Expression {
            float_size: if is_whole { 0.0 } else { value.to_f64().abs() },
            ..Expression::of(value)
        };
        if let Some(value) = low.clone().filter(|_| low == high) {
            return Meaning::Defined(constant(value).into());
        }
        self.fresh.push(var);
        let Some(definition) = (self.depth < DEEPEST)
            .then(|| self.definitions.remove(&var))
            .flatten()
        else {
            self.made.columns.push(Column {
                var,
                value: None,
                is_whole,
                low,
                high,
            });
            return Meaning::Column(self.made.columns.len() - 1);
        };
        let mut expression = self.evaluate(definition);
        expression.merge();
        // If the definition has led back to the variable, that has a column by now.
        if let Some(Meaning::Column(column)) = self.meanings[var.index()] {
            expression.terms.push((column, Exact::from(-1)));
            self.row(expression, Sense::Equal, &Context::default());
            return Meaning::Column(column);
        }
        for (bound, sign) in [(low, -1), (high, 1)] {
            if let Some(bound) = bound {
                let mut excess = Expression::default();
                excess.add(&sign.into(), &expression);
                excess.add(&(-sign).into(), &constant(bound));
                self.row(excess, Sense::AtMost, &Context::default());
            }
        }
        Meaning::Defined(expression.into())
    }

    fn evaluate(&mut self, definition: Definition) -> Expression {
        self.depth += 1;
        let expression = match definition {
            Definition::Same(other) => self.sum([(1, other)], 0),
            Definition::Within(x, within) => self.within(x, &within),
            Definition::Count(vars, value) => self.count(&vars, value),
        };
        self.depth -= 1;
        expression
    }
}
