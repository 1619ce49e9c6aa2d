//! The compilations that explaining a project has needed.
//!
//! They are saved with a session, so that it opens with its constraints switched off, and its
//! conflicts can be explored, where there is no compiler.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Aim, Plan, Rewriting};
use crate::engine::Stop;
use crate::minizinc::driver::Rejection;
use crate::minizinc::{Flattened, Project};
use crate::source::Diagnostic;

/// This many compilations are kept for each aim, the most recently used.
const MOST: usize = 2;

/// A rewriting, and what the compiler made of it.
#[derive(Debug)]
pub(crate) struct Rewritten {
    pub rewriting: Rewriting,
    pub flattened: Flattened,
}

/// Shared by the clones of a project.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    compilations: Mutex<Vec<Arc<Rewritten>>>,
    /// For each constraint item, why it cannot be guarded.
    pub(super) obstacles: std::sync::OnceLock<Vec<Option<String>>>,
    is_compiler_barred: AtomicBool,
}

impl Cache {
    /// The most recently used comes first.
    pub fn compilations(&self) -> MutexGuard<'_, Vec<Arc<Rewritten>>> {
        self.compilations
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn find(&self, plan: &Plan) -> Option<Arc<Rewritten>> {
        let compilations = self.compilations();
        compilations
            .iter()
            .find(|known| known.rewriting.plan == *plan)
            .cloned()
    }

    pub fn has(&self, plan: &Plan) -> bool {
        self.find(plan).is_some()
    }

    /// Makes `latest` the most recently used.
    pub fn keep(&self, latest: Arc<Rewritten>) -> Arc<Rewritten> {
        let Plan {
            aim, by_instance, ..
        } = latest.rewriting.plan;
        let (mut compilations, mut alike) = (self.compilations(), 1);
        compilations.retain(|known| {
            let plan = &known.rewriting.plan;
            let is_replaced = *plan == latest.rewriting.plan
                || (plan.aim, aim) == (Aim::Guarded, Aim::Guarded)
                    && plan.by_instance == by_instance;
            alike += usize::from(!is_replaced && plan.aim == aim);
            !is_replaced && (plan.aim != aim || alike <= MOST)
        });
        compilations.insert(0, latest.clone());
        latest
    }

    /// The items that were last found not to take a guard.
    pub fn loose_items(&self, by_instance: bool) -> Vec<usize> {
        let compilations = self.compilations();
        let mut plans = compilations.iter().map(|known| &known.rewriting.plan);
        let guarded =
            plans.find(|plan| plan.aim == Aim::Guarded && plan.by_instance == by_instance);
        guarded.map(|plan| plan.dropped.clone()).unwrap_or_default()
    }
}

impl Project {
    /// The compilation that was made for `plan` before, or else a new one.
    pub(super) fn rewritten(&self, plan: Plan, stop: &Stop) -> Result<Arc<Rewritten>, Rejection> {
        let rewritten = self
            .cache
            .find(&plan)
            .map_or_else(|| self.rewrite(plan, stop), Ok)?;
        Ok(self.cache.keep(rewritten))
    }

    /// A new compilation, which is not kept.
    pub(super) fn rewrite(&self, plan: Plan, stop: &Stop) -> Result<Arc<Rewritten>, Rejection> {
        if self.is_compiler_barred() {
            return Err(Diagnostic::error("opening a session never runs `minizinc`").into());
        }
        let rewriting = Rewriting::new(self, plan);
        let flattened = rewriting.flatten(self, stop)?;
        Ok(Arc::new(Rewritten {
            rewriting,
            flattened,
        }))
    }

    pub(super) fn is_compiler_barred(&self) -> bool {
        self.cache.is_compiler_barred.load(Ordering::SeqCst)
    }

    /// While the compiler is barred, only remembered compilations are to be had.
    pub(crate) fn bar_compiler(&self, is_barred: bool) {
        (self.cache.is_compiler_barred).store(is_barred, Ordering::SeqCst);
    }
}
