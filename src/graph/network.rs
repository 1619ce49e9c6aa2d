//! Which propagators have which variables, at one node of the search.

use crate::engine::{Life, Parameters, PropagatorId, Space, SpaceStatus, Stop, Var};
use crate::model::Model;

/// How a propagator stands at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Alive,
    Failed,
    Entailed,
    SwitchedOff,
    Discarded,
    Replaced,
}

impl State {
    /// Whether the propagator still restricts the variables.
    pub fn is_alive(self) -> bool {
        matches!(self, Self::Alive | Self::Failed)
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Alive => "alive",
            Self::Failed => "failed",
            Self::Entailed => "entailed",
            Self::SwitchedOff => "switched off",
            Self::Discarded => "discarded",
            Self::Replaced => "replaced",
        }
    }
}

/// Many short lists in one vector.
#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    ends: Vec<usize>,
    entries: Vec<T>,
}

impl<T> Lists<T> {
    pub fn new() -> Self {
        Self {
            ends: Vec::new(),
            entries: Vec::new(),
        }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.entries.extend(list);
        self.ends.push(self.entries.len());
    }

    pub fn get(&self, index: usize) -> &[T] {
        let start = index
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .copied();
        self.ends
            .get(index)
            .map_or(&[], |&end| &self.entries[start.unwrap_or(0)..end])
    }
}

/// A space, indexed both ways. Aliases count as one variable, and constants as none.
#[derive(Clone, Debug)]
pub struct Network {
    space: Space,
    states: Vec<State>,
    propagators: Vec<PropagatorId>,
    variables: Vec<Var>,
    variables_of: Lists<Var>,
    propagators_on: Lists<PropagatorId>,
}

impl Network {
    /// Indexes `space`, which belongs to `model`.
    pub fn new(model: &Model, space: Space, stop: &Stop) -> Self {
        let declared = model.space();
        let is_variable = |var: Var| {
            var.index() >= declared.variables().len()
                || !declared.is_determined(var)
                || model.catalog.place(var).is_some()
        };
        let (mut variables_of, mut pairs) = (Lists::new(), Vec::new());
        let (mut parameters, mut list) = (Parameters::default(), Vec::new());
        // What was discarded before search began was never part of the model.
        let is_part = |&id: &PropagatorId| {
            id.index() >= declared.propagator_ids().len() || declared.life(id) != Life::Discarded
        };
        for id in space.propagator_ids() {
            let vars = parameters
                .read(space.propagator(id))
                .iter()
                .map(|parameter| parameter.0);
            list.extend(
                vars.filter(|&var| is_variable(var) && is_part(&id))
                    .map(|var| space.representative(var)),
            );
            list.sort_unstable();
            list.dedup();
            pairs.extend(list.iter().map(|&var| (var, id)));
            variables_of.push(list.drain(..));
        }
        pairs.sort_unstable();
        let (mut propagators_on, mut rest) = (Lists::new(), &pairs[..]);
        for var in space.variables() {
            let (own, others) = rest.split_at(rest.iter().take_while(|pair| pair.0 == var).count());
            propagators_on.push(own.iter().map(|pair| pair.1));
            rest = others;
        }
        let variables = space
            .variables()
            .filter(|&var| is_variable(var) && space.representative(var) == var)
            .collect();
        Self {
            states: states(&space, stop),
            propagators: space.propagator_ids().filter(is_part).collect(),
            variables,
            variables_of,
            propagators_on,
            space,
        }
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The propagators, in order of creation.
    pub fn propagators(&self) -> impl ExactSizeIterator<Item = PropagatorId> {
        self.propagators.iter().copied()
    }

    /// The variables, in order of creation.
    pub fn variables(&self) -> &[Var] {
        &self.variables
    }

    /// The variables among a propagator's parameters, each once.
    pub fn variables_of(&self, id: PropagatorId) -> &[Var] {
        self.variables_of.get(id.index())
    }

    /// The propagators that have `var` as a parameter, in order of creation.
    pub fn propagators_on(&self, var: Var) -> &[PropagatorId] {
        self.propagators_on
            .get(self.space.representative(var).index())
    }

    pub fn state(&self, id: PropagatorId) -> State {
        self.states[id.index()]
    }

    /// The propagator that failed, if one did.
    pub fn culprit(&self) -> Option<PropagatorId> {
        self.space.failure()?.propagator()
    }
}

/// A propagator can sleep through its own entailment, so in a stable space each is asked again.
fn states(space: &Space, stop: &Stop) -> Vec<State> {
    let settled = space
        .is_stable()
        .then(|| space.clone())
        .and_then(|mut copy| (copy.settle(stop) == SpaceStatus::Stable).then_some(copy));
    let culprit = space.failure().and_then(|failure| failure.propagator());
    let state = |id| match space.life(id) {
        _ if Some(id) == culprit => State::Failed,
        Life::Active
            if settled
                .as_ref()
                .is_some_and(|it| it.life(id) == Life::Entailed) =>
        {
            State::Entailed
        }
        Life::Active => State::Alive,
        Life::Inactive => State::SwitchedOff,
        Life::Entailed => State::Entailed,
        Life::Discarded => State::Discarded,
        Life::Replaced => State::Replaced,
    };
    space.propagator_ids().map(state).collect()
}
