//! Integer constraints as data.

use std::any::Any;
use std::sync::Arc;

use super::{Control, IntStore, IntVar, Literal, Occurrences, Quota, Rectangle, Task, text};
use crate::engine::{Names, Store};

/// `coefficient · var`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// The factor.
    pub coefficient: i64,
    /// The variable.
    pub var: IntVar,
}

impl Term {
    /// The least and the greatest value that it can have.
    pub(crate) fn bounds(self, store: &Store) -> (i128, i128) {
        let (low, high) = store.bounds(self.var);
        let [a, b] = [low, high].map(|bound| i128::from(self.coefficient) * i128::from(bound));
        (a.min(b), a.max(b))
    }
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
    /// The number of variables with one value meets a quota.
    Count {
        /// What is counted.
        vars: Vec<IntVar>,
        /// The value that counts.
        value: IntVar,
        /// How many there must be.
        quota: Quota,
    },
    /// Each of several values occurs so often.
    Cardinality {
        /// What is counted.
        vars: Vec<IntVar>,
        /// Each value, with how often it occurs.
        cover: Vec<(i64, Occurrences)>,
        /// No other value occurs.
        is_closed: bool,
    },
    /// Each load is the weight of the items in its bin.
    BinPacking {
        /// The load of each bin.
        loads: Vec<IntVar>,
        /// The number of the first bin.
        first: i64,
        /// The bin and the weight of each item.
        items: Vec<(IntVar, u64)>,
    },
    /// `vars[index] = result`
    Element {
        /// The array.
        vars: Arc<[IntVar]>,
        /// Its least index.
        first: i64,
        /// Which element.
        index: IntVar,
        /// The value of that element.
        result: IntVar,
    },
    /// `values[index] = result`
    ElementOfConstants {
        /// The array.
        values: Arc<[i64]>,
        /// Its least index.
        first: i64,
        /// Which element.
        index: IntVar,
        /// The value of that element.
        result: IntVar,
    },
}

impl Formula {
    pub(super) fn boxed(self) -> Option<Box<dyn Any>> {
        Some(Box::new(self))
    }

    /// The linear inequalities that follow from it, each with the literal that must be true for that.
    pub(crate) fn inequalities(&self) -> Vec<(Option<Literal>, Linear)> {
        let below = |x, y| (None, Linear::new([(1, x), (-1, y)], Comparison::AtMost, 0));
        match self {
            Self::Linear(linear) => linear.inequalities().map(|it| (None, it)).collect(),
            Self::Maximum(greatest, vars) => vars.iter().map(|&x| below(x, *greatest)).collect(),
            Self::Minimum(least, vars) => vars.iter().map(|&x| below(*least, x)).collect(),
            Self::Reified(condition, control) => {
                let Self::Linear(linear) = &**condition else {
                    return Vec::new();
                };
                let literal = control.literal();
                let opposite = linear
                    .negated()
                    .filter(|_| *control == Control::Iff(literal));
                let if_true = linear.inequalities().map(|it| (Some(literal), it));
                let if_false = opposite.iter().flat_map(Linear::inequalities);
                if_true
                    .chain(if_false.map(|it| (Some(!literal), it)))
                    .collect()
            }
            _ => Vec::new(),
        }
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

    /// Both sides times −1, with the comparison left as it is. `None` if a number would overflow.
    pub(crate) fn mirrored(&self) -> Option<Self> {
        let negate = |term: &Term| Some((term.coefficient.checked_neg()?, term.var));
        let terms: Option<Vec<_>> = self.terms.iter().map(negate).collect();
        Some(Self::new(
            terms?,
            self.comparison,
            self.constant.checked_neg()?,
        ))
    }

    /// The constraint that holds exactly when this does not. `None` if a number would overflow.
    pub(crate) fn negated(&self) -> Option<Self> {
        Some(match self.comparison {
            Comparison::Equal => self.compared_by(Comparison::NotEqual),
            Comparison::NotEqual => self.compared_by(Comparison::Equal),
            Comparison::AtMost => Self {
                constant: -1 - self.constant,
                ..self.mirrored()?
            },
        })
    }

    fn compared_by(&self, comparison: Comparison) -> Self {
        Self {
            comparison,
            ..self.clone()
        }
    }

    /// Two inequalities for `=`, one for `≤`, and none for `≠`.
    fn inequalities(&self) -> impl Iterator<Item = Self> + use<> {
        let at_most =
            (self.comparison != Comparison::NotEqual).then(|| self.compared_by(Comparison::AtMost));
        let at_least = at_most
            .as_ref()
            .filter(|_| self.comparison == Comparison::Equal)
            .and_then(Self::mirrored);
        at_most.into_iter().chain(at_least)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Space, Unnamed};
    use crate::source::Origin;

    #[test]
    fn formulas_are_read_as_guarded_inequalities() {
        let mut space = Space::new();
        let [x, y, b] = [(); 3].map(|()| space.new_bool(Origin::ROOT));
        let read = |formula: Formula| -> Vec<String> {
            let text = |(guard, linear): (Option<Literal>, Linear)| match guard {
                Some(guard) => format!(
                    "{} → {}",
                    guard.describe(&Unnamed),
                    linear.describe(&Unnamed)
                ),
                None => linear.describe(&Unnamed),
            };
            formula.inequalities().into_iter().map(text).collect()
        };
        let compare = |comparison| Formula::Linear(Linear::new([(1, x), (-1, y)], comparison, 0));
        let reified =
            |comparison, control| read(Formula::Reified(compare(comparison).into(), control));
        assert_eq!(read(compare(Comparison::Equal)), ["v0 ≤ v1", "v1 ≤ v0"]);
        assert_eq!(read(Formula::Maximum(x, vec![y])), ["v1 ≤ v0"]);
        assert_eq!(read(Formula::Minimum(x, vec![y])), ["v0 ≤ v1"]);
        assert_eq!(
            reified(Comparison::AtMost, Control::If(!b)),
            ["¬v2 → v0 ≤ v1"]
        );
        assert_eq!(
            reified(Comparison::AtMost, Control::Iff(b.into())),
            ["v2 → v0 ≤ v1", "¬v2 → v1 < v0"]
        );
        assert_eq!(
            reified(Comparison::NotEqual, Control::Iff(b.into())),
            ["¬v2 → v0 ≤ v1", "¬v2 → v1 ≤ v0"]
        );
    }
}
