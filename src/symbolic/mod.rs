//! Programming with constraints as values (thesis 3.3.2 and 14).
//!
//! A filter sees only domains. Code that can see the constraints themselves may know more: that
//! `x < y` and `y < x` cannot both hold, or that two Booleans stand for one condition. A [`Pass`] adds
//! such reasoning to a problem without changing its solutions:
//!
//! ```
//! use investigator::model::Model;
//! use investigator::search::Search;
//! use investigator::symbolic::Pass;
//!
//! let mut model = Model::new("circle");
//! let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=1 << 60));
//! model.post(x.lt(y));
//! model.post(y.lt(x));
//!
//! let mut problem = model.finish()?.problem;
//! let applications = Pass::EarlyFailure.add_to(&mut problem);
//! assert!(Search::new(problem).next().is_none());
//! assert_eq!(applications.count(), 1);
//! # Ok::<(), investigator::source::Diagnostic>(())
//! ```
//!
//! To write a pass, give [`Model::at_fixpoint`](crate::model::Model::at_fixpoint) a function that
//! reads [meanings](crate::engine::Space::meaning), then posts, discards or aliases, and
//! [records](crate::engine::Store::record) what it did.
//!
//! The combinators [`negation`] and [`disjunction`] take any constraints, globals included, and try
//! them in [subspaces](crate::engine::Subspace).

mod collect;
mod combinators;
mod cycles;
mod equations;
mod formulas;
mod optimize;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

pub use self::combinators::{alternatives, disjunction, negation};
use self::formulas::Formulas;
use crate::engine::{Rewrite, Store};
use crate::search::Problem;

/// A technique of thesis 14.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Pass {
    /// Fails on a cycle of inequalities, and on equations that contradict each other, a `≠` or an
    /// all-different. Fixes the variables that equations determine together.
    EarlyFailure,
    /// Makes equal variables aliases, and keeps one of the reified constraints with one condition.
    Optimize,
    /// Discards the reified constraints whose truth nothing needs any more.
    Collect,
}

impl Pass {
    /// Every pass, in the order in which they are best added.
    pub const ALL: [Self; 3] = [Self::EarlyFailure, Self::Optimize, Self::Collect];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::EarlyFailure => "early-failure",
            Self::Optimize => "optimize",
            Self::Collect => "collect",
        }
    }

    /// One line about it.
    pub fn summary(self) -> &'static str {
        match self {
            Self::EarlyFailure => "Detect contradictions among equations and inequalities",
            Self::Optimize => "Merge equal variables, and reified constraints with one condition",
            Self::Collect => "Discard reified constraints whose truth nothing needs",
        }
    }

    /// Makes the pass part of the search for `problem`, whose model should be complete.
    pub fn add_to(self, problem: &mut Problem) -> Applications {
        let (formulas, applications) = (Formulas::of(&problem.space), Applications::default());
        let log = applications.clone();
        match self {
            Self::EarlyFailure => {
                // Propagation may creep for ever, so these two cannot wait for a fixpoint.
                cycles::watch(&mut problem.space, &formulas, &log);
                equations::combine(&mut problem.space, &formulas, &log);
                problem.space.share();
                problem.strategy.hooks.push(Arc::new(move |space| {
                    equations::combine(space, &formulas, &log)
                }));
            }
            Self::Optimize => {
                problem.strategy.hooks.push(Arc::new(move |space| {
                    optimize::merge(space, &formulas, &log)
                }));
            }
            Self::Collect => {
                let collector = collect::Collector::new(problem, formulas);
                problem
                    .strategy
                    .hooks
                    .push(Arc::new(move |space| collector.collect(space, &log)));
            }
        }
        applications
    }
}

/// How often a pass has done something, in all the spaces that it has run in.
#[derive(Clone, Debug, Default)]
pub struct Applications(Arc<AtomicU64>);

impl Applications {
    /// The number so far. A node that is recomputed counts again.
    pub fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    fn record(&self, store: &mut Store, rewrite: Rewrite) {
        self.0.fetch_add(1, Ordering::Relaxed);
        store.record(rewrite);
    }
}
