//! What the engine needs to know about a kind of variable.

use super::{Constraint, Decision, Narrowed, Store};

/// A variable of any kind: a stable index into its space and every clone of that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(super) u32);

impl Var {
    /// The one with this [`index`](Self::index).
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// The variable's place in the order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The three words that the store keeps for each variable. Its [`Domain`] gives them their meaning,
/// and keeps whatever does not fit in [allocated words](Store::allocate).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    /// By convention the lower bound.
    pub low: i64,
    /// By convention the upper bound.
    pub high: i64,
    /// Anything else.
    pub rest: u64,
}

/// A variable's domain at one moment, in a form that every view understands.
///
/// Ranges are inclusive, sorted and apart. Values are in the code of the [`Domain`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Snapshot {
    /// The values that the variable can take or, for a set, hold.
    pub possible: Vec<(i64, i64)>,
    /// For a set, the values that it must hold.
    pub certain: Vec<(i64, i64)>,
    /// For a set, the bounds on its cardinality; `None` for a variable that takes one value.
    pub cardinality: Option<(u64, u64)>,
}

impl Snapshot {
    /// Whether this domain allows everything that `other` does.
    pub fn includes(&self, other: &Self) -> bool {
        let cardinality = match (self.cardinality, other.cardinality) {
            (Some(outer), Some(inner)) => outer.0 <= inner.0 && inner.1 <= outer.1,
            _ => true,
        };
        cardinality
            && covers(&self.possible, &other.possible)
            && covers(&other.certain, &self.certain)
    }

    /// Whether `value` is among the possible ones.
    pub fn allows(&self, value: i64) -> bool {
        covers(&self.possible, &[(value, value)])
    }
}

fn covers(outer: &[(i64, i64)], inner: &[(i64, i64)]) -> bool {
    inner.iter().all(|&(low, high)| {
        let candidate = outer.partition_point(|range| range.1 < high);
        outer.get(candidate).is_some_and(|range| range.0 <= low)
    })
}

/// A kind of variable: integers, sets, real intervals.
///
/// The engine, search and the views handle values as `i64` codes that keep the order of the values.
/// For integers the code is the value.
pub trait Domain: Send + Sync {
    /// The name of the kind, such as `int`.
    fn name(&self) -> &'static str;

    /// Whether the variable needs no more branching.
    fn is_fixed(&self, store: &Store, var: Var) -> bool;

    /// A measure of how open the variable is: 1 when fixed, and larger for more freedom.
    fn size(&self, store: &Store, var: Var) -> u64;

    /// The variable's present domain.
    fn snapshot(&self, store: &Store, var: Var) -> Snapshot;

    /// Narrows the variable so that `decision` holds.
    fn tell(&self, store: &mut Store, decision: Decision) -> Narrowed;

    /// A decision that, with its negation, splits the domain of a variable that is not fixed.
    /// If there is a `hint`, the decision leads towards that value.
    fn split(&self, store: &Store, var: Var, hint: Option<i64>) -> Decision;

    /// The value of a fixed variable, if it is a single one: an objective's value, or a hint.
    fn fixed_value(&self, store: &Store, var: Var) -> Option<i64>;

    /// A propagator that keeps the domains of two variables of this kind the same.
    ///
    /// # Panics
    /// If `y` is of another kind.
    fn equality(&self, store: &mut Store, x: Var, y: Var) -> Constraint;

    /// A value as text.
    fn show(&self, value: i64) -> String {
        value.to_string()
    }

    /// Where a value lies on an axis.
    fn position(&self, value: i64) -> f64 {
        value as f64
    }

    /// A domain as text, with `show` for its values.
    fn describe(&self, snapshot: &Snapshot, show: &dyn Fn(i64) -> String) -> String;
}

/// The model's words for variables and their values.
pub trait Names {
    /// The variable's name, such as `roster[N1, Tue]`.
    fn variable(&self, var: Var) -> String;

    /// One of the variable's values, such as `Off`.
    fn value(&self, _var: Var, value: i64) -> String {
        value.to_string()
    }
}

/// Calls variables `v0`, `v1` and so on.
#[derive(Clone, Copy, Debug)]
pub struct Unnamed;

impl Names for Unnamed {
    fn variable(&self, var: Var) -> String {
        format!("v{}", var.0)
    }
}
