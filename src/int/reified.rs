//! Constraints whose truth is a variable.

use std::any::Any;
use std::sync::Arc;

use super::{Formula, IntStore, Literal};
use crate::engine::{
    Constraint, Cost, Decision, Decomposed, Decomposition, Explained, Filtered, Names, Parameters,
    Propagator, Reason, Status, Store, Unexplained, Wake,
};

/// How a literal governs a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    /// The literal is true exactly when the condition holds.
    Iff(Literal),
    /// If the literal is true, the condition holds.
    If(Literal),
}

impl Control {
    /// The governing literal.
    #[inline(always)]
    pub(crate) fn literal(self) -> Literal {
        let (Self::Iff(literal) | Self::If(literal)) = self;
        literal
    }
}

/// A propagator that can also test its constraint, and impose the opposite.
pub trait Condition: Propagator {
    /// Whether the constraint is certain to hold, or certain not to. It must know once all its
    /// parameters are fixed.
    fn truth(&self, store: &mut Store) -> Option<bool>;

    /// Filters for the negation of the constraint.
    fn refute(&self, store: &mut Store) -> Filtered;

    /// As [`explain`](Propagator::explain), for the negation: why the constraint is certain to hold.
    fn explain_negation(&self, _because: &mut Reason) -> Explained {
        Err(Unexplained)
    }

    /// As [`decompose`](Propagator::decompose), under the control of a literal.
    #[doc(hidden)]
    fn decompose_reified(&self, _parts: &mut Decomposition, _control: Control) -> Decomposed {
        Decomposed::No
    }

    /// The parameters, with every change that matters to the constraint, its negation or its truth.
    fn parameters_both_ways(&self, parameters: &mut Parameters);

    /// The negation as text, where that reads better than a `¬` before the literal.
    fn describe_negation(&self, _names: &dyn Names) -> Option<String> {
        None
    }
}

/// `condition` under the control of a literal.
pub fn reify(condition: impl Condition, control: Control) -> Constraint {
    Arc::new(Reified { condition, control })
}

/// `condition`, reified if there is a `control`.
pub(super) fn reify_if(condition: impl Condition, control: Option<Control>) -> Constraint {
    match control {
        Some(control) => reify(condition, control),
        None => Arc::new(condition),
    }
}

struct Reified<C> {
    condition: C,
    control: Control,
}

impl<C: Condition> Propagator for Reified<C> {
    fn name(&self) -> &'static str {
        "reified"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.condition.parameters_both_ways(parameters);
        parameters.add(self.control.literal().var, Wake::Fixed);
    }

    fn cost(&self) -> Cost {
        self.condition.cost()
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        let (literal, is_full) = (
            self.control.literal(),
            matches!(self.control, Control::Iff(_)),
        );
        match store.truth(literal) {
            Some(true) => return self.condition.filter(store),
            Some(false) if is_full => return self.condition.refute(store),
            Some(false) => {}
            None => match self.condition.truth(store) {
                Some(true) if is_full => store.make_true(literal)?,
                Some(true) => {}
                Some(false) => store.make_true(!literal)?,
                None => return Ok(Status::Fixpoint),
            },
        }
        Ok(Status::Entailed)
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        let literal = self.control.literal();
        if because.truth(literal) == Some(true) {
            because.is_true(literal);
            return self.condition.explain(because);
        }
        because.require(self.control == Control::Iff(literal))?;
        because.is_true(!literal);
        self.condition.explain_negation(because)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        self.condition.decompose_reified(parts, self.control)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let (literal, condition) = match self.control {
            Control::If(literal) => {
                return format!(
                    "{} → {}",
                    literal.describe(names),
                    self.condition.describe(names)
                );
            }
            Control::Iff(literal) => match self.condition.describe_negation(names) {
                Some(negation) if !literal.positive => (!literal, negation),
                _ => (literal, self.condition.describe(names)),
            },
        };
        format!("{} ↔ {condition}", literal.describe(names))
    }

    fn constants(&self) -> Vec<i64> {
        self.condition.constants()
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        let condition = self
            .condition
            .meaning()
            .and_then(|meaning| meaning.downcast().ok());
        Formula::Reified(
            condition.unwrap_or_else(|| Box::new(Formula::Other)),
            self.control,
        )
        .boxed()
    }

    fn on_alias(&self, store: &mut Store) -> Filtered {
        match self
            .meaning()
            .and_then(|meaning| meaning.downcast().ok())
            .map(|formula| *formula)
        {
            Some(Formula::Reified(formula, control)) => {
                super::linear::merge_aliases(store, *formula, Some(control))
            }
            _ => Ok(Status::Unfinished),
        }
    }

    fn controlled(&self) -> Option<(&dyn Propagator, Decision, bool)> {
        let is_full = matches!(self.control, Control::Iff(_));
        Some((&self.condition, self.control.literal().decision(), is_full))
    }
}
