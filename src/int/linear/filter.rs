//! Bounds reasoning on a sum.
//!
//! With every term at its least, a sum is some *slack* below its limit. No term can then rise by
//! more than the slack. The same holds downwards.

use std::any::Any;

use super::sums::{Number, Sum};
use super::{explain, merge_aliases};
use crate::engine::{
    Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed, Parameters,
    Propagator, Reason, Status, Store, Wake,
};
use crate::int::{Comparison, Condition, Control, Formula, IntStore, Linear, Term};

/// Keeps `term` within `slack` of its least value, or with `from_least` false of its greatest.
#[inline(always)]
fn tighten<N: Number>(store: &mut Store, term: Term, slack: N, from_least: bool) -> Narrowed {
    let (low, high) = store.bounds(term.var);
    let factor = N::from(term.coefficient).max(-N::from(term.coefficient));
    if factor * N::from(high - low) <= slack {
        return Ok(());
    }
    let steps = if factor == N::from(1) {
        slack
    } else {
        slack / factor
    }
    .narrow();
    if (term.coefficient > 0) == from_least {
        store.remove_above(term.var, low + steps)
    } else {
        store.remove_below(term.var, high - steps)
    }
}

fn linear(sum: &impl Sum, comparison: Comparison, constant: impl Number) -> Linear {
    Linear {
        terms: sum.terms().to_vec(),
        comparison,
        constant: constant.into(),
    }
}

fn wake_all(sum: &impl Sum, parameters: &mut Parameters, wake: Wake) {
    sum.terms()
        .iter()
        .for_each(|term| parameters.add(term.var, wake));
    sum.tally(parameters);
}

/// The part of a [`Propagator`] that follows from its method `linear`.
macro_rules! described_by_linear {
    () => {
        fn name(&self) -> &'static str {
            "linear"
        }

        fn describe(&self, names: &dyn Names) -> String {
            self.linear().describe(names)
        }

        fn meaning(&self) -> Option<Box<dyn Any>> {
            Formula::Linear(self.linear()).boxed()
        }

        fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
            self.linear().decompose(parts, None)
        }

        fn on_alias(&self, store: &mut Store) -> Filtered {
            merge_aliases(store, Formula::Linear(self.linear()), None)
        }
    };
}
pub(super) use described_by_linear;

/// `sum ≤ constant`
pub(super) struct Inequality<S: Sum> {
    pub sum: S,
    pub constant: S::Number,
}

impl<S: Sum> Inequality<S> {
    fn linear(&self) -> Linear {
        linear(&self.sum, Comparison::AtMost, self.constant)
    }

    /// Imposes the inequality, or with `at_most` false its negation.
    #[inline(always)]
    fn impose(&self, store: &mut Store, at_most: bool) -> Filtered {
        let reach = self.sum.reach(store);
        let slack = if at_most {
            self.constant - reach.low
        } else {
            reach.high - self.constant - 1.into()
        };
        if slack < 0.into() {
            return Err(Failed);
        }
        if reach.widest > slack {
            self.sum.for_wider(store, slack, |store, term| {
                tighten(store, term, slack, at_most)
            })?;
        }
        // With no slack, that fixed every term.
        Ok(Status::entailed_if(
            reach.high - reach.low <= slack || slack == 0.into(),
        ))
    }
}

impl<S: Sum> Propagator for Inequality<S> {
    described_by_linear!();

    fn parameters(&self, parameters: &mut Parameters) {
        self.sum.tally(parameters);
        for term in self.sum.terms() {
            parameters.add(
                term.var,
                if term.coefficient > 0 {
                    Wake::Lower
                } else {
                    Wake::Upper
                },
            );
        }
    }

    fn cost(&self) -> Cost {
        self.sum.cost()
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        self.impose(store, true)
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        explain::above(because, self.sum.terms(), self.constant.into())
    }
}

impl<S: Sum> Condition for Inequality<S> {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let reach = self.sum.reach(store);
        let holds = reach.high <= self.constant;
        (holds || reach.low > self.constant).then_some(holds)
    }

    fn refute(&self, store: &mut Store) -> Filtered {
        self.impose(store, false)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        wake_all(&self.sum, parameters, Wake::Bounds);
    }

    fn explain_negation(&self, because: &mut Reason) -> Explained {
        explain::below(because, self.sum.terms(), self.constant.into() + 1)
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        self.linear().decompose(parts, Some(control))
    }
}

/// `sum = constant`, or with `HOLDS` false its negation.
pub(super) struct Equation<S: Sum, const HOLDS: bool> {
    pub sum: S,
    pub constant: S::Number,
}

impl<S: Sum, const HOLDS: bool> Equation<S, HOLDS> {
    fn linear(&self) -> Linear {
        linear(
            &self.sum,
            if HOLDS {
                Comparison::Equal
            } else {
                Comparison::NotEqual
            },
            self.constant,
        )
    }

    fn make_equal(&self, store: &mut Store) -> Filtered {
        // Most equations settle in a round or two. The others must let the engine have its turn.
        const ROUNDS: usize = 4;
        for _ in 0..ROUNDS {
            let reach = self.sum.reach(store);
            let (up, down) = (self.constant - reach.low, reach.high - self.constant);
            if up.min(down) < 0.into() {
                return Err(Failed);
            }
            if reach.widest <= up.min(down) {
                return Ok(Status::entailed_if(reach.low == reach.high));
            }
            let (slack, from_least, before) = (up.min(down), up <= down, store.changes());
            self.sum.for_wider(store, slack, |store, term| {
                tighten(store, term, slack, from_least)
            })?;
            if slack == 0.into() || store.changes() == before {
                return Ok(Status::entailed_if(slack == 0.into()));
            }
        }
        Ok(Status::Unfinished)
    }

    fn make_unequal(&self, store: &mut Store) -> Filtered {
        let reach = self.sum.reach(store);
        if self.constant < reach.low || self.constant > reach.high {
            return Ok(Status::Entailed);
        }
        if reach.low == reach.high {
            return Err(Failed);
        }
        // A value can only be removed from a term that is the last one open.
        let (width, rise, mut status) = (
            reach.high - reach.low,
            self.constant - reach.low,
            Status::Fixpoint,
        );
        if reach.widest < width {
            return Ok(status);
        }
        self.sum.for_wider(store, width - 1.into(), |store, term| {
            let ((low, high), coefficient) =
                (store.bounds(term.var), S::Number::from(term.coefficient));
            if coefficient.max(-coefficient) * (high - low).into() != width {
                return Ok(());
            }
            status = Status::Entailed;
            if rise % coefficient != 0.into() {
                return Ok(());
            }
            store.remove(
                term.var,
                if term.coefficient > 0 { low } else { high } + (rise / coefficient).narrow(),
            )
        })?;
        Ok(status)
    }
}

impl<S: Sum, const HOLDS: bool> Propagator for Equation<S, HOLDS> {
    described_by_linear!();

    fn parameters(&self, parameters: &mut Parameters) {
        wake_all(
            &self.sum,
            parameters,
            if HOLDS { Wake::Bounds } else { Wake::Fixed },
        );
    }

    fn cost(&self) -> Cost {
        self.sum.cost()
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        if HOLDS {
            self.make_equal(store)
        } else {
            self.make_unequal(store)
        }
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        let explain = if HOLDS {
            explain::apart
        } else {
            explain::meets
        };
        explain(because, self.sum.terms(), self.constant.into())
    }
}

impl<S: Sum, const HOLDS: bool> Condition for Equation<S, HOLDS> {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let reach = self.sum.reach(store);
        let possible = reach.low <= self.constant && self.constant <= reach.high;
        (!possible || reach.low == reach.high).then_some(possible == HOLDS)
    }

    fn refute(&self, store: &mut Store) -> Filtered {
        if HOLDS {
            self.make_unequal(store)
        } else {
            self.make_equal(store)
        }
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        wake_all(&self.sum, parameters, Wake::Bounds);
    }

    fn explain_negation(&self, because: &mut Reason) -> Explained {
        let explain = if HOLDS {
            explain::meets
        } else {
            explain::apart
        };
        explain(because, self.sum.terms(), self.constant.into())
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        self.linear().decompose(parts, Some(control))
    }
}
