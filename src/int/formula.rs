//! Integer constraints as data.

use std::any::Any;

use super::{Control, IntVar, Literal, Rectangle, Task, text};
use crate::engine::Names;

/// `coefficient · var`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// The factor.
    pub coefficient: i64,
    /// The variable.
    pub var: IntVar,
}

/// How a sum relates to a constant. The other orders are these with the signs or the constant changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `≠`
    NotEqual,
    /// `≤`
    AtMost,
}

/// A sum of terms, compared with a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    /// The left-hand side.
    pub terms: Vec<Term>,
    /// The relation between the sides.
    pub comparison: Comparison,
    /// The right-hand side.
    pub constant: i128,
}

/// The [meaning](crate::engine::Space::meaning) of an integer propagator.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// A linear constraint.
    Linear(Linear),
    /// The variable lies in these ranges.
    Member(IntVar, Vec<(i64, i64)>),
    /// At least one of the literals is true.
    Clause(Vec<Literal>),
    /// No two of the variables are equal.
    AllDifferent(Vec<IntVar>),
    /// The first variable is the greatest of the others.
    Maximum(IntVar, Vec<IntVar>),
    /// The first variable is the least of the others.
    Minimum(IntVar, Vec<IntVar>),
    /// The tasks never demand more than the capacity.
    Cumulative {
        /// What uses the resource.
        tasks: Vec<Task>,
        /// How much there is of it.
        capacity: IntVar,
    },
    /// No two tasks, each a start and a duration, overlap.
    Disjunctive(Vec<(IntVar, IntVar)>),
    /// No two rectangles overlap.
    NoOverlap(Vec<Rectangle>),
    /// The successors form one cycle.
    Circuit {
        /// The node after each node.
        successors: Vec<IntVar>,
        /// The number of the first node.
        first: i64,
        /// If not, a node may stay out by being its own successor.
        visits_all: bool,
    },
    /// The condition of a reified constraint that has no formula of its own.
    Other,
    /// A formula under the control of a literal.
    Reified(Box<Formula>, Control),
}

impl Formula {
    pub(super) fn boxed(self) -> Option<Box<dyn Any>> {
        Some(Box::new(self))
    }
}

impl Linear {
    /// `Σ coefficient · var  comparison  constant`
    pub fn new(
        terms: impl IntoIterator<Item = (i64, IntVar)>,
        comparison: Comparison,
        constant: impl Into<i128>,
    ) -> Self {
        let terms = terms
            .into_iter()
            .map(|(coefficient, var)| Term { coefficient, var })
            .collect();
        Self {
            terms,
            comparison,
            constant: constant.into(),
        }
    }

    /// The constraint with no negative coefficient on either side, such as `x + 2·y < z`.
    pub fn describe(&self, names: &dyn Names) -> String {
        let side = |sign: i64| {
            let terms = self
                .terms
                .iter()
                .filter(|term| term.coefficient.signum() == sign);
            let texts = terms.map(|term| match term.coefficient.unsigned_abs() {
                1 => text::operand(names, term.var),
                factor => format!("{factor}·{}", text::operand(names, term.var)),
            });
            texts.collect::<Vec<_>>().join(" + ")
        };
        let (left, right, constant) = (side(1), side(-1), self.constant);
        let [symbol, mirrored] = match self.comparison {
            Comparison::Equal => ["="; 2],
            Comparison::NotEqual => ["≠"; 2],
            Comparison::AtMost => ["≤", "≥"],
        };
        let is_order = self.comparison == Comparison::AtMost;
        match (left.is_empty(), right.is_empty()) {
            (true, true) => format!("0 {symbol} {constant}"),
            (false, true) => format!("{left} {symbol} {constant}"),
            (true, false) => format!("{right} {mirrored} {}", -constant),
            _ if is_order && constant == -1 => format!("{left} < {right}"),
            _ if constant < 0 => format!("{} {symbol} {right}", text::plus(&left, -constant)),
            _ => format!("{left} {symbol} {}", text::plus(&right, constant)),
        }
    }
}
