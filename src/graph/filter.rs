//! Choosing the propagators and variables to show.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Item, Members, Network, Scene, State};
use crate::engine::{Names, PropagatorId, Stop, Var};

/// Whether something can still change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Liveness {
    /// Propagators that are alive, and variables that are open.
    Alive,
    /// Propagators that are entailed or otherwise gone, and variables that are fixed.
    Finished,
}

/// Conditions that must all hold. The default lets everything through.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    /// Part of the label or of the constraint's name, in any case.
    pub text: String,
    /// The name of a kind of propagator. A variable passes if one of these is on it.
    pub kind: Option<String>,
    /// The name of a kind of variable. A propagator passes if it has one of these.
    pub variable_type: Option<String>,
    pub liveness: Option<Liveness>,
    /// Lines, procedures or anything else to stay within.
    pub within: Vec<Item>,
    /// A centre, and the most edges to go from it.
    pub near: Option<(Vec<Item>, u32)>,
    /// Only the conflict, if there is one, and the propagator that failed. Its members are then also
    /// joined by the variables in their subexpressions.
    pub conflict_only: bool,
}

impl Filter {
    pub(super) fn admits(&self, is_alive: bool) -> bool {
        self.liveness
            .is_none_or(|wanted| is_alive == (wanted == Liveness::Alive))
    }

    /// The propagators of the conflict with their definitions, if only the conflict is shown.
    pub(super) fn conflict(&self, scene: &Scene) -> Option<BTreeSet<PropagatorId>> {
        let blame = scene.blame.filter(|_| self.conflict_only)?;
        Some(scene.with_definitions(blame.propagators.clone()))
    }

    /// The regions that an element must lie in: near the centre, and within the scope. `widen` goes
    /// from the other kind of element to the kind that is being chosen, and `step` does the opposite.
    fn regions(
        &self,
        scene: &Scene,
        widen: fn(&mut Members, &Network),
        step: fn(&mut Members, &Network),
    ) -> Vec<Members> {
        let near = self.near.as_ref().map(|(centre, distance)| {
            let mut members = scene.members(centre);
            widen(&mut members, scene.network);
            for _ in 0..*distance {
                let before = members.counts();
                step(&mut members, scene.network);
                widen(&mut members, scene.network);
                if members.counts() == before {
                    break;
                }
            }
            members
        });
        near.into_iter().chain(self.scope(scene)).collect()
    }

    /// What the filter stays within. Variables stand for the propagators on them only if no
    /// propagator is named.
    fn scope(&self, scene: &Scene) -> Option<Members> {
        (!self.within.is_empty()).then(|| {
            let mut members = scene.members(&self.within);
            match members.counts() {
                (0, _) => members.add_propagators(scene.network),
                _ => members.add_parameters(scene.network),
            }
            members
        })
    }

    pub(super) fn propagators(&self, scene: &Scene, stop: &Stop) -> Vec<PropagatorId> {
        let (network, space) = (scene.network, scene.network.space());
        let regions = self.regions(scene, Members::add_propagators, Members::add_parameters);
        let conflict = scene.blame.filter(|_| self.conflict_only);
        let text = self.text.trim().to_lowercase();
        let has_text = |id| {
            let name = scene
                .model
                .sources
                .constraint_name(space.origin(id))
                .unwrap_or_default();
            let propagator = space.propagator(id);
            format!(
                "{name}\n{}\n{}",
                propagator.name(),
                propagator.describe(scene.model)
            )
            .to_lowercase()
            .contains(&text)
        };
        let has_type = |id, name: &str| {
            network
                .variables_of(id)
                .iter()
                .any(|&var| space.domain(var).name() == name)
        };
        (network.propagators())
            .filter(|&id| self.admits(network.state(id).is_alive()))
            .filter(|&id| {
                conflict.is_none_or(|blame| blame.has(id) || network.state(id) == State::Failed)
            })
            .filter(|&id| regions.iter().all(|region| region.has_propagator(id)))
            .filter(|&id| {
                self.kind
                    .as_ref()
                    .is_none_or(|kind| space.propagator(id).name() == kind)
            })
            .filter(|&id| {
                self.variable_type
                    .as_ref()
                    .is_none_or(|name| has_type(id, name))
            })
            .filter(|&id| text.is_empty() || !stop.is_requested() && has_text(id))
            .collect()
    }

    pub(super) fn variables(&self, scene: &Scene) -> Vec<Var> {
        let (network, space) = (scene.network, scene.network.space());
        let regions = self.regions(scene, Members::add_parameters, Members::add_propagators);
        let conflict = self.conflict(scene);
        let text = self.text.trim().to_lowercase();
        let has_kind = |var, kind: &str| {
            network
                .propagators_on(var)
                .iter()
                .any(|&id| space.propagator(id).name() == kind)
        };
        (network.variables().iter().copied())
            .filter(|&var| self.admits(!space.is_determined(var)))
            .filter(|&var| {
                let mut on_it = network.propagators_on(var).iter();
                (conflict.as_ref()).is_none_or(|conflict| on_it.any(|id| conflict.contains(id)))
            })
            .filter(|&var| regions.iter().all(|region| region.has_variable(var)))
            .filter(|&var| self.kind.as_ref().is_none_or(|kind| has_kind(var, kind)))
            .filter(|&var| {
                self.variable_type
                    .as_ref()
                    .is_none_or(|name| space.domain(var).name() == name)
            })
            .filter(|&var| {
                text.is_empty() || scene.model.variable(var).to_lowercase().contains(&text)
            })
            .collect()
    }
}
