//! Linear relaxations: counting arguments, bounds, and the solutions of linear models over reals.
//!
//! A [`Relaxation`] is a set of linear *rows* over bounded *columns* that every solution of a space
//! satisfies. If the rows contradict each other, there is no solution, and some multiples of them add
//! up to `0 ≤ −1` (Farkas' lemma). That refutes at once what search needs exponential time for.
//!
//! The simplex method works in floating point, and only proposes. Rows hold [exact](Exact) numbers,
//! and a refutation or a bound counts once its multipliers have passed as a [`Certificate`].

mod alternation;
mod build;
mod certificate;
mod elastic;
mod elimination;
mod exact;
mod families;
mod local;
mod point;
mod search;
mod share;
mod simplex;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use self::alternation::Alternation;
pub(crate) use self::build::{Switches, is_linear_over_reals};
pub(crate) use self::certificate::Certificate;
pub(crate) use self::elastic::{Elastic, Feasibility};
pub(crate) use self::exact::Exact;
pub(crate) use self::local::LocalSearch;
pub(crate) use self::search::{BranchAndBound, Progress};
pub(crate) use self::share::Share;
use crate::engine::Var;
use crate::real::{Comparison, RealVar};

/// A variable of the relaxation.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub var: Var,
    /// If this is set, the column is 1 where the variable has this value, and otherwise 0.
    pub value: Option<i64>,
    pub is_whole: bool,
    pub low: Option<Exact>,
    pub high: Option<Exact>,
}

impl Column {
    /// The least that `factor` times it can be, unless there is no end to that.
    fn least(&self, factor: &Exact) -> Option<Exact> {
        match factor.sign() {
            0 => Some(Exact::ZERO),
            1 => Some(factor * self.low.as_ref()?),
            _ => Some(factor * self.high.as_ref()?),
        }
    }
}

/// How the sum of a row compares with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sense {
    AtMost,
    Below,
    Equal,
}

/// A linear constraint on columns.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// Each column once, in order, with a coefficient other than 0.
    pub terms: Vec<(usize, Exact)>,
    pub sense: Sense,
    pub bound: Exact,
    /// The sizes of the floats that have gone into the bound, added up. They may have been rounded.
    pub float_size: f64,
    /// It follows from the space if all these groups of the [`Switches`] are on.
    pub owners: Vec<usize>,
}

/// A weighted sum of columns, and a constant.
#[derive(Clone, Debug, Default)]
struct Expression {
    terms: Vec<(usize, Exact)>,
    constant: Exact,
    /// As in a [`Row`].
    float_size: f64,
}

/// A sum of coefficients times reals, compared with a constant.
type Inequality = (Vec<(f64, RealVar)>, Comparison, f64);

#[derive(Clone, Debug, Default)]
pub(crate) struct Relaxation {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// What is to be as small as it can.
    objective: Expression,
    /// What rows cannot say of reals: in each of these, one inequality holds.
    disjunctions: Vec<Vec<Inequality>>,
    /// The rows say all that the constraints do, or nearly. So they are likely to decide the matter.
    pub is_tight: bool,
}

/// A strict inequality between reals is met by this much, in units of its greatest coefficient.
const STRICT_MARGIN: f64 = 1e-6;

impl Row {
    /// The factor that makes its greatest coefficient 1.
    fn scale(&self) -> f64 {
        let sizes = self.terms.iter().map(|term| term.1.to_f64().abs());
        1.0 / sizes.reduce(f64::max).unwrap_or(1.0)
    }
}

impl Expression {
    fn of(constant: impl Into<Exact>) -> Self {
        Self {
            constant: constant.into(),
            ..Self::default()
        }
    }

    fn add(&mut self, factor: &Exact, other: &Self) {
        self.terms.extend(
            other
                .terms
                .iter()
                .map(|(column, it)| (*column, it * factor)),
        );
        self.constant += &(&other.constant * factor);
        self.float_size += other.float_size * factor.to_f64().abs();
    }

    fn negated(&self) -> Self {
        let mut negated = Self::default();
        negated.add(&Exact::from(-1), self);
        negated
    }

    /// Gives each column one term.
    fn merge(&mut self) {
        merge(&mut self.terms);
    }

    /// Its greatest value within the bounds of the `columns`, unless there is no end to that.
    fn greatest(&self, columns: &[Column]) -> Option<Exact> {
        let mut terms = self.terms.iter();
        terms.try_fold(self.constant.clone(), |sum, (column, factor)| {
            Some(&sum - &columns[*column].least(&-factor)?)
        })
    }
}

/// Puts `terms` in order, adds up those with one key, and drops those that are 0.
pub(crate) fn merge(terms: &mut Vec<(usize, Exact)>) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 += &later.1;
        }
        is_same
    });
    terms.retain(|term| term.1.sign() != 0);
}
