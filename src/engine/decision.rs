//! The basic constraints that search adds to a space.

use serde::{Deserialize, Serialize};

use super::Var;

/// How a [`Decision`] relates its variable to its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Relation {
    /// `x = v`
    Equal,
    /// `x ≠ v`
    NotEqual,
    /// `x ≤ v`
    AtMost,
    /// `x > v`
    Above,
    /// `x ≥ v`
    AtLeast,
    /// `x < v`
    Below,
    /// `v ∈ x`, for a set
    Contains,
    /// `v ∉ x`, for a set
    Excludes,
}

impl Relation {
    /// The relation that holds exactly when this one does not.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::AtMost => Self::Above,
            Self::Above => Self::AtMost,
            Self::AtLeast => Self::Below,
            Self::Below => Self::AtLeast,
            Self::Contains => Self::Excludes,
            Self::Excludes => Self::Contains,
        }
    }

    /// The relation written out between a variable and a value.
    pub(crate) fn describe(self, variable: &str, value: &str) -> String {
        match self {
            Self::Equal => format!("{variable} = {value}"),
            Self::NotEqual => format!("{variable} ≠ {value}"),
            Self::AtMost => format!("{variable} ≤ {value}"),
            Self::Above => format!("{variable} > {value}"),
            Self::AtLeast => format!("{variable} ≥ {value}"),
            Self::Below => format!("{variable} < {value}"),
            Self::Contains => format!("{value} ∈ {variable}"),
            Self::Excludes => format!("{value} ∉ {variable}"),
        }
    }
}

/// One variable related to one value: a branch of the search tree, or a bound on the objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    /// The variable that is narrowed.
    pub var: Var,
    /// How it is narrowed.
    pub relation: Relation,
    /// The value, in the code of the variable's [`Domain`](super::Domain).
    pub value: i64,
}

impl Decision {
    /// `var relation value`.
    pub fn new(var: impl Into<Var>, relation: Relation, value: i64) -> Self {
        Self {
            var: var.into(),
            relation,
            value,
        }
    }

    /// The other branch.
    #[must_use]
    pub fn negated(self) -> Self {
        Self {
            relation: self.relation.negated(),
            ..self
        }
    }

    /// The decision in the model's names, such as `roster[N1, Tue] ≠ Off`.
    pub fn describe(self, names: &dyn super::Names) -> String {
        self.relation.describe(
            &names.variable(self.var),
            &names.value(self.var, self.value),
        )
    }
}
