//! Handles for integer variables and Boolean literals.

use std::ops::Not;

use crate::engine::{Names, Var};

/// The largest value of an integer variable, 2⁶² − 1. The least is its negative.
pub const LIMIT: i64 = (1 << 62) - 1;

/// An integer or Boolean variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntVar(pub(super) Var);

impl IntVar {
    /// `var`, which is known to be an integer or a Boolean.
    #[inline(always)]
    pub(crate) fn assumed(var: Var) -> Self {
        Self(var)
    }

    /// The same variable, as the engine knows it.
    #[inline(always)]
    pub fn var(self) -> Var {
        self.0
    }
}

impl From<IntVar> for Var {
    #[inline(always)]
    fn from(x: IntVar) -> Self {
        x.0
    }
}

/// Whether a variable occurs twice.
pub(super) fn has_repeat(vars: &[IntVar]) -> bool {
    let mut sorted = vars.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).any(|pair| pair[0] == pair[1])
}

/// A variable in `0..=1`, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    /// The variable.
    pub var: IntVar,
    /// Whether the literal is true when the variable is 1, rather than 0.
    pub positive: bool,
}

impl Literal {
    /// The decision that makes it true.
    pub(crate) fn decision(self) -> crate::engine::Decision {
        crate::engine::Decision::new(
            self.var,
            crate::engine::Relation::Equal,
            self.positive.into(),
        )
    }

    /// The literal as text: `b` or `¬b`.
    pub fn describe(self, names: &dyn Names) -> String {
        let name = super::text::operand(names, self.var);
        if self.positive {
            name
        } else {
            format!("¬{name}")
        }
    }
}

impl From<IntVar> for Literal {
    fn from(var: IntVar) -> Self {
        Self {
            var,
            positive: true,
        }
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self {
            positive: !self.positive,
            ..self
        }
    }
}

impl Not for IntVar {
    type Output = Literal;

    fn not(self) -> Literal {
        !Literal::from(self)
    }
}

/// How hard a constraint with several filters should work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consistency {
    /// Reason only from variables that are fixed.
    Value,
    /// Also narrow bounds that cannot be part of a solution.
    #[default]
    Bounds,
    /// Remove every value that cannot be part of a solution.
    Domain,
}
