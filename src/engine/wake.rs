//! Events, and what a propagator can wait for.

/// The changes of a parameter that wake a propagator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wake {
    /// The variable becomes fixed.
    Fixed,
    /// Its lower bound rises.
    Lower,
    /// Its upper bound falls.
    Upper,
    /// Either bound moves.
    Bounds,
    /// It changes in any way.
    Any,
    /// This value is decided: it is removed, or the variable takes it.
    Value(i64),
    /// This value or the next one is decided, as happens when a bound passes between them.
    Threshold(i64),
}

/// What happened to a variable. A change with no event set lies inside the bounds: a hole in an
/// integer domain, or a set's cardinality.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// The lower bound rose.
    pub lower: bool,
    /// The upper bound fell.
    pub upper: bool,
    /// The variable became fixed.
    pub fixed: bool,
    /// A range that includes every value that was decided, or that a bound has passed.
    pub values: (i64, i64),
}

impl Wake {
    /// Whether `change` wakes a propagator that waits for this.
    pub(crate) fn is_woken_by(self, change: Change) -> bool {
        let (low, high) = change.values;
        match self {
            Self::Fixed => change.fixed,
            Self::Lower => change.lower,
            Self::Upper => change.upper,
            Self::Bounds => change.lower || change.upper,
            Self::Any => true,
            Self::Value(value) => low <= value && value <= high,
            Self::Threshold(value) => low <= value.saturating_add(1) && value <= high,
        }
    }

    /// The events that this waits for, in words.
    pub(crate) fn describe(self) -> String {
        match self {
            Self::Fixed => "fixed".into(),
            Self::Lower => "lower bound".into(),
            Self::Upper => "upper bound".into(),
            Self::Bounds => "bounds".into(),
            Self::Any => "any change".into(),
            Self::Value(value) => format!("value {value}"),
            Self::Threshold(value) => format!("bound passes {value}"),
        }
    }
}
