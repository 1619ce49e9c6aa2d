//! Propagators as values (thesis 14.2).

use std::any::Any;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{
    Constraint, Cost, Life, Names, Parameters, Propagator, PropagatorId, Space, Store, Unnamed,
    Var, Wake,
};
use crate::source::Origin;

/// Equal for propagators that impose the same constraint on the same variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    name: &'static str,
    text: String,
    parameters: Vec<Option<Var>>,
    constants: Vec<i64>,
}

/// The part of a space that some variables reach.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reflection {
    /// The open variables, one for each group of aliases, in order of creation.
    pub variables: Vec<Var>,
    /// The active and inactive propagators, in order of creation.
    pub propagators: Vec<PropagatorId>,
}

/// Names each variable after its representative, and leaves one blank.
struct Canonical<'a> {
    store: &'a Store,
    blank: Option<Var>,
}

impl Canonical<'_> {
    fn identify(&self, var: Var) -> Option<Var> {
        Some(self.store.representative(var)).filter(|&var| Some(var) != self.blank)
    }
}

impl Names for Canonical<'_> {
    fn variable(&self, var: Var) -> String {
        self.identify(var)
            .map_or_else(|| "_".into(), |var| Unnamed.variable(var))
    }
}

impl Space {
    /// All propagators that were ever posted, in order of creation.
    pub fn propagator_ids(
        &self,
    ) -> impl ExactSizeIterator<Item = PropagatorId> + DoubleEndedIterator + Clone + use<> {
        (0..self.propagators.len() as u32).map(PropagatorId)
    }

    /// The propagator itself, for its name, its text and its cost.
    pub fn propagator(&self, id: PropagatorId) -> &dyn Propagator {
        &*self.propagators[id.index()]
    }

    /// The propagator, to be posted again in a clone.
    pub(crate) fn constraint(&self, id: PropagatorId) -> Constraint {
        self.propagators[id.index()].clone()
    }

    /// The price of one run of a propagator.
    #[inline]
    pub(crate) fn cost(&self, id: PropagatorId) -> Cost {
        self.store.agenda.cost(id)
    }

    /// Where a propagator was posted.
    pub fn origin(&self, id: PropagatorId) -> Origin {
        self.origins[id.index()]
    }

    /// A propagator's parameters, each with the changes that wake it.
    pub fn parameters(&self, id: PropagatorId) -> Vec<(Var, Wake)> {
        let mut parameters = Parameters::default();
        self.propagator(id).parameters(&mut parameters);
        parameters.wakes
    }

    /// A propagator's [meaning](Propagator::meaning), if it has one of type `T`.
    pub fn meaning<T: Any>(&self, id: PropagatorId) -> Option<T> {
        self.propagator(id)
            .meaning()?
            .downcast()
            .ok()
            .map(|meaning| *meaning)
    }

    /// Whether a propagator takes part in propagation. See also [`settle`](Self::settle).
    pub fn life(&self, id: PropagatorId) -> Life {
        self.store.agenda.life(id)
    }

    /// Whether a propagator is gone, by entailment or because it was discarded or replaced.
    pub fn is_entailed(&self, id: PropagatorId) -> bool {
        !matches!(self.life(id), Life::Active | Life::Inactive)
    }

    /// Switches an inactive propagator on.
    pub fn activate(&mut self, id: PropagatorId) {
        if self.life(id) == Life::Inactive {
            self.store.agenda.set_life(id, Life::Active);
        }
    }

    /// Switches an active propagator off. What it has pruned stays pruned.
    pub fn deactivate(&mut self, id: PropagatorId) {
        if self.life(id) == Life::Active {
            self.store.agenda.set_life(id, Life::Inactive);
        }
    }

    /// Removes a propagator for good.
    pub fn discard(&mut self, id: PropagatorId) {
        if !self.is_entailed(id) {
            self.store.agenda.set_life(id, Life::Discarded);
        }
    }

    /// A key under which to find propagators that say the same as this one.
    pub fn key(&self, id: PropagatorId) -> Key {
        self.key_with(id, None)
    }

    /// As [`key`](Self::key), but for any variable in the place of `var`. Two reified constraints
    /// that differ only in their Booleans have the same key without them.
    pub fn key_without(&self, id: PropagatorId, var: Var) -> Key {
        self.key_with(id, Some(self.representative(var)))
    }

    fn key_with(&self, id: PropagatorId, blank: Option<Var>) -> Key {
        let (propagator, names) = (self.propagator(id), Canonical { store: self, blank });
        Key {
            name: propagator.name(),
            text: propagator.describe(&names),
            parameters: self
                .parameters(id)
                .iter()
                .map(|parameter| names.identify(parameter.0))
                .collect(),
            constants: propagator.constants(),
        }
    }

    /// For each variable, the position of its first occurrence in `vars`, aliases included.
    pub fn identify_parameters(&self, vars: &[Var]) -> Vec<usize> {
        let mut first = FxHashMap::default();
        let positions = vars.iter().enumerate();
        positions
            .map(|(at, &var)| *first.entry(self.representative(var)).or_insert(at))
            .collect()
    }

    /// Everything that `roots` reach by way of open variables and the propagators still on them.
    pub fn reflect(&self, roots: &[Var]) -> Reflection {
        let first_propagator = self.variables().len();
        let mut connected = UnionFind::<usize>::new(first_propagator + self.propagators.len());
        let mut parameters = Parameters::default();
        for id in self.propagator_ids().filter(|&id| !self.is_entailed(id)) {
            for &(var, _) in parameters.read(self.propagator(id)) {
                if !self.is_determined(var) {
                    connected.union(
                        first_propagator + id.index(),
                        self.representative(var).index(),
                    );
                }
            }
        }
        let mut reached = vec![false; first_propagator + self.propagators.len()];
        for &root in roots.iter().filter(|&&root| !self.is_determined(root)) {
            reached[connected.find(self.representative(root).index())] = true;
        }
        let is_reached = |node: usize| reached[connected.find(node)];
        Reflection {
            variables: self
                .variables()
                .filter(|var| is_reached(var.index()))
                .collect(),
            propagators: self
                .propagator_ids()
                .filter(|id| is_reached(first_propagator + id.index()))
                .collect(),
        }
    }

    /// The propagators that wait for a change of `var`, whatever their lives, and perhaps repeated.
    pub(crate) fn subscribers(&self, var: Var) -> impl Iterator<Item = PropagatorId> {
        self.store
            .subscriptions
            .subscribers(var)
            .flat_map(|batch| batch.ids())
    }

    /// How many subscriptions of active propagators a variable has.
    pub(crate) fn degree(&self, var: Var) -> usize {
        self.store
            .subscriptions
            .subscribers(var)
            .map(|batch| self.store.agenda.count_active(batch))
            .sum()
    }
}
