//! How a stable space is split.

use super::{Decision, Parameters, Relation, Space, Var};

/// The alternatives at one node of the search tree, as a plain value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    first: Decision,
    /// With one alternative for each value, their number; otherwise 0.
    values: u16,
}

impl Choice {
    /// `decision`, or else its negation.
    pub fn either(decision: Decision) -> Self {
        Self {
            first: decision,
            values: 0,
        }
    }

    /// One alternative for each of the `count` values of `var`, upwards from `least`.
    pub fn each_value(var: Var, least: i64, count: u16) -> Self {
        Self {
            first: Decision::new(var, Relation::Equal, least),
            values: count,
        }
    }

    /// The variable that is split.
    pub fn var(self) -> Var {
        self.first.var
    }

    /// The number of alternatives.
    #[inline]
    pub(crate) fn alternatives(self) -> u16 {
        self.values.max(2)
    }

    /// An alternative, counted from 0, given the space that the choice was made for.
    #[inline]
    pub(crate) fn alternative(self, space: &Space, index: u16) -> Decision {
        match (index, self.values) {
            (0, _) => self.first,
            (_, 0) => self.first.negated(),
            _ => self.nth_value(space, index),
        }
    }

    fn nth_value(self, space: &Space, index: u16) -> Decision {
        let ranges = space.snapshot(self.first.var).possible;
        let value = ranges
            .into_iter()
            .flat_map(|(low, high)| low..=high)
            .nth(index.into());
        value.map_or(self.first.negated(), |value| Decision {
            value,
            ..self.first
        })
    }
}

/// Picks the next [`Choice`] among some variables.
pub trait Branching: Send + Sync {
    /// The next choice, or `None` if this branching has nothing left to do, here or below.
    ///
    /// `done` counts the leading variables that are known to be fixed. It starts at 0 or where an
    /// ancestor left it, and serves only to save time.
    fn choose(&self, space: &Space, done: &mut u32, experience: &mut Experience) -> Option<Choice>;

    /// Whether choices depend on [`Experience::weight`], which costs time to keep.
    fn uses_weights(&self) -> bool {
        false
    }
}

/// What a search has learned so far. It steers choices and never propagation.
#[derive(Clone, Debug)]
pub struct Experience {
    random: fastrand::Rng,
    weights: Vec<f64>,
    warm_starts: Vec<Option<i64>>,
    best: Vec<Option<i64>>,
    last_conflict: Option<Var>,
    /// Variables of propagators that failed, oldest first, and whether each variable is among them.
    blamed: Vec<Var>,
    is_blamed: Vec<bool>,
    parameters: Parameters,
}

impl Experience {
    /// No experience, and a seed for random choices.
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            weights: Vec::new(),
            warm_starts: Vec::new(),
            best: Vec::new(),
            last_conflict: None,
            blamed: Vec::new(),
            is_blamed: Vec::new(),
            parameters: Parameters::default(),
        }
    }

    /// A seeded random number below `bound`, which must not be 0.
    pub fn random_below(&mut self, bound: u64) -> u64 {
        self.random.u64(..bound)
    }

    /// The number of propagators on `var`, plus the number of times that they failed.
    #[inline]
    pub fn weight(&self, var: Var) -> f64 {
        self.weights.get(var.index()).copied().unwrap_or(1.0)
    }

    /// The value that the model suggests for `var`.
    #[inline]
    pub fn warm_start(&self, var: Var) -> Option<i64> {
        self.warm_starts.get(var.index()).copied().flatten()
    }

    /// The value of `var` in the best solution so far, or else its warm start.
    pub fn hint(&self, var: Var) -> Option<i64> {
        self.best
            .get(var.index())
            .copied()
            .flatten()
            .or_else(|| self.warm_start(var))
    }

    /// The variable whose choice most recently failed at once, until a choice on it succeeds.
    pub(crate) fn last_conflict(&self) -> Option<Var> {
        self.last_conflict
    }

    /// Up to a few hundred variables of the propagators that failed most recently.
    pub(crate) fn recently_blamed(&self) -> &[Var] {
        &self.blamed
    }

    pub(crate) fn set_warm_start(&mut self, var: Var, value: i64) {
        if self.warm_starts.len() <= var.index() {
            self.warm_starts.resize(var.index() + 1, None);
        }
        self.warm_starts[var.index()] = Some(value);
    }

    /// Takes the values of a solution as hints.
    pub(crate) fn remember(&mut self, solution: &Space) {
        self.best.clear();
        self.best.extend(
            solution
                .variables()
                .map(|var| solution.domain(var).fixed_value(solution, var)),
        );
    }

    /// Gives the variables that have no weight yet their degree.
    pub(crate) fn start_weights(&mut self, root: &Space) {
        let unweighed = root.variables().skip(self.weights.len());
        self.weights
            .extend(unweighed.map(|var| root.degree(var).max(1) as f64));
        self.is_blamed.resize(self.weights.len(), false);
    }

    /// Counts one failure against `var`.
    pub(crate) fn blame(&mut self, var: Var) {
        if let Some(weight) = self.weights.get_mut(var.index()) {
            *weight += 1.0;
        }
    }

    /// Learns from a space that was reached by a choice on `var`, and has been propagated.
    pub(crate) fn learn(&mut self, space: &Space, var: Var) {
        let Some(failure) = space.failure() else {
            self.last_conflict
                .take_if(|last| *last == var && space.is_determined(var));
            return;
        };
        self.last_conflict = Some(var);
        let Some(culprit) = failure.propagator() else {
            return;
        };
        for &(var, _) in self.parameters.read(space.propagator(culprit)) {
            if let Some(weight) = self.weights.get_mut(var.index()) {
                *weight += 1.0;
                if !std::mem::replace(&mut self.is_blamed[var.index()], true) {
                    self.blamed.push(var);
                }
            }
        }
        const REMEMBERED: usize = 256;
        if self.blamed.len() > 2 * REMEMBERED {
            for var in self.blamed.drain(..self.blamed.len() - REMEMBERED) {
                self.is_blamed[var.index()] = false;
            }
        }
    }
}
