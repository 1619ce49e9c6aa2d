//! Any constraint behind a literal.

use std::any::Any;
use std::sync::Arc;

use super::{Control, Formula, IntStore, Literal};
use crate::engine::{
    Constraint, Cost, Decision, Decomposed, Decomposition, Explained, Filtered, Names, Parameters,
    Propagator, Reason, Standing, Status, Store, Subspace, Wake,
};

/// `guard → constraint`. It waits for the guard, and never sets it.
pub(crate) fn guarded(guard: Literal, constraint: Constraint) -> Constraint {
    Arc::new(Guarded {
        guard,
        constraint,
        trial: None,
    })
}

/// As [`guarded`], but a constraint that cannot hold makes its guard false.
pub(super) fn probing(guard: Literal, constraint: Constraint) -> Constraint {
    Arc::new(Guarded {
        guard,
        trial: Some(Subspace::new([constraint.clone()])),
        constraint,
    })
}

struct Guarded {
    guard: Literal,
    constraint: Constraint,
    /// Where the constraint is tried while its guard is open.
    trial: Option<Subspace>,
}

impl Propagator for Guarded {
    fn name(&self) -> &'static str {
        self.constraint.name()
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.constraint.parameters(parameters);
        parameters.add(self.guard.var, Wake::Fixed);
    }

    fn cost(&self) -> Cost {
        self.constraint.cost()
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        match (store.truth(self.guard), &self.trial) {
            (Some(true), _) => self.constraint.filter(store),
            (None, Some(trial)) if trial.ask(store) == Standing::Failed => {
                store.make_true(!self.guard)?;
                Ok(Status::Entailed)
            }
            (truth, _) => Ok(Status::entailed_if(truth.is_some())),
        }
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        because.is_true(self.guard);
        self.constraint.explain(because)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let guard = parts.truth(self.guard);
        parts.parts.optional.push(!guard);
        parts.under(guard, |parts| parts.post(self.constraint.clone()));
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{} → {}",
            self.guard.describe(names),
            self.constraint.describe(names)
        )
    }

    fn constants(&self) -> Vec<i64> {
        self.constraint.constants()
    }

    /// Only a learning search looks behind a guard, for cycles of inequalities.
    fn meaning(&self) -> Option<Box<dyn Any>> {
        self.trial.as_ref()?;
        let inner = self.constraint.meaning()?.downcast().ok()?;
        Formula::Reified(inner, Control::If(self.guard)).boxed()
    }

    fn controlled(&self) -> Option<(&dyn Propagator, Decision, bool)> {
        Some((&*self.constraint, self.guard.decision(), false))
    }
}
