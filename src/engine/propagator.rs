//! The filter interface.

use std::any::Any;
use std::sync::Arc;

use super::subscriptions::Tally;
use super::{
    Decomposed, Decomposition, Explained, Names, Reason, Slot, Store, Unexplained, Var, Wake,
};

/// A constraint that is ready to be [posted](super::Space::post).
///
/// It belongs to the space that it was built for, as that was then: post it there or in a later
/// clone, and not after restoring an earlier state.
pub type Constraint = Arc<dyn Propagator>;

/// A posted propagator as a value: a stable index into its space and every clone of that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PropagatorId(pub(super) u32);

impl PropagatorId {
    /// The one with this [`index`](Self::index).
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// The propagator's place in the order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The constraint cannot hold in the present domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the space has failed")]
pub struct Failed;

/// The result of narrowing a domain.
pub type Narrowed = Result<(), Failed>;

/// The result of running a filter.
pub type Filtered = Result<Status, Failed>;

/// What a filter knows about itself after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Another run would change nothing. The engine does not rely on this if a variable is among
    /// the parameters twice, so a filter need not think about that.
    Fixpoint,
    /// If this run narrowed anything, another might narrow more.
    Unfinished,
    /// Every assignment from the present domains satisfies the constraint.
    Entailed,
    /// Another propagator carries on. Only [`Store::replace_with`] should make this.
    Replaced,
}

impl Status {
    /// [`Entailed`](Self::Entailed) if `entailed`, and otherwise [`Fixpoint`](Self::Fixpoint).
    #[inline]
    pub fn entailed_if(entailed: bool) -> Self {
        if entailed {
            Self::Entailed
        } else {
            Self::Fixpoint
        }
    }
}

/// The price of one run. Cheaper propagators run first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cost {
    /// Constant, on one or two variables.
    Binary,
    /// Constant, on a few variables.
    Ternary,
    /// One pass over the parameters.
    Linear,
    /// A few passes, or a sort.
    Quadratic,
    /// Anything dearer.
    Cubic,
    /// The filter may prune less when it knows more. Such propagators run last, in order of
    /// creation, so that the fixpoint does not depend on the order of events.
    NonMonotonic,
}

/// The parameters of a propagator, each with the changes that wake it.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub(super) wakes: Vec<(Var, Wake)>,
    pub(super) tallies: Vec<(Var, Tally)>,
}

impl Parameters {
    /// Adds a parameter.
    #[inline]
    pub fn add(&mut self, var: impl Into<Var>, wake: Wake) {
        self.wakes.push((var.into(), wake));
    }

    /// Adds parameters that wake on the same changes.
    pub fn add_all<V: Into<Var> + Copy>(&mut self, vars: &[V], wake: Wake) {
        self.wakes
            .extend(vars.iter().map(|&var| (var.into(), wake)));
    }

    /// Makes `coefficient · var` a term of a sum that the engine keeps up to date, so that a filter
    /// need not add up all its terms at each run.
    ///
    /// The word at `slot` is the least that the sum can be, going by the bounds in each
    /// [`Cell`](super::Cell), and the next word is the greatest. Both must fit in an `i64`.
    /// A propagator that runs another's filter must pass on that one's tallies too.
    pub fn tally(&mut self, slot: Slot, coefficient: i64, var: impl Into<Var>) {
        self.tallies
            .push((var.into(), Tally::new(slot, coefficient)));
    }

    /// Replaces the list by the parameters of `propagator`.
    pub(crate) fn read(&mut self, propagator: &dyn Propagator) -> &[(Var, Wake)] {
        self.wakes.clear();
        self.tallies.clear();
        propagator.parameters(self);
        &self.wakes
    }
}

/// A filter for one constraint, which also describes itself.
///
/// A propagator is immutable and shared by all clones of its space. What it must remember between
/// runs goes in [words of the store](Store::allocate).
///
/// A filter must never remove a solution, and once all its parameters are fixed it must either fail
/// or report entailment. It must not loop for a time that depends on the width of a domain: it
/// returns [`Status::Unfinished`] instead, so that the engine can stop it.
pub trait Propagator: Any + Send + Sync {
    /// The kind of constraint, such as `linear` or `all_different`.
    fn name(&self) -> &'static str;

    /// Lists every variable that the filter reads or narrows, once for each part that it plays.
    fn parameters(&self, parameters: &mut Parameters);

    /// The price of one run.
    fn cost(&self) -> Cost;

    /// Removes values that cannot be part of a solution.
    fn filter(&self, store: &mut Store) -> Filtered;

    /// Says why the constraint cannot hold in the domains that `because` shows.
    ///
    /// A learning search asks this some time after the filter has failed or narrowed, and only if it
    /// needs to know. The default gives up, which blames the whole domains of all the parameters. That
    /// is always right, but teaches search little.
    fn explain(&self, _because: &mut Reason) -> Explained {
        Err(Unexplained)
    }

    /// Gives a learning search clauses and simpler constraints, where it learns more from those.
    #[doc(hidden)]
    fn decompose(&self, _parts: &mut Decomposition) -> Decomposed {
        Decomposed::No
    }

    /// The constraint as a modeller would write it, such as `x < y`.
    fn describe(&self, names: &dyn Names) -> String;

    /// Any numbers that the constraint depends on and that [`describe`](Self::describe) leaves
    /// out, such as the rows of a table. They are part of its [key](super::Space::key).
    fn constants(&self) -> Vec<i64> {
        Vec::new()
    }

    /// The constraint as data, for code that reasons about constraints or draws them. Each domain
    /// solver defines the types that it puts here.
    fn meaning(&self) -> Option<Box<dyn Any>> {
        None
    }

    /// If it is another constraint under a condition: that constraint, the condition, and whether the
    /// constraint holds *only* under it.
    #[doc(hidden)]
    fn controlled(&self) -> Option<(&dyn Propagator, super::Decision, bool)> {
        None
    }

    /// Called when two parameters have become [aliases](super::Space::alias). A propagator that can
    /// do better for knowing it may fail, or [replace itself](Store::replace_with).
    fn on_alias(&self, _store: &mut Store) -> Filtered {
        Ok(Status::Unfinished)
    }
}
