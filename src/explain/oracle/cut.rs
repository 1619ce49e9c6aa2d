//! Cutting a flattening down to what some of its suspects need.

use rustc_hash::FxHashSet;

use super::evidence::{Support, Traced};
use crate::engine::{Decision, Life, Relation, Space, SpaceStatus, Stop, Var};
use crate::explain::flattening::Flattening;
use crate::model::Role;

/// Propagation that has not failed after this many runs of each propagator is taken not to.
const RUNS_EACH: u64 = 1000;

impl Flattening {
    /// Makes all selectors false but those of `suspects` and of what is kept.
    pub fn switch_off_all_but(&self, suspects: impl Iterator<Item = usize>, space: &mut Space) {
        let on: FxHashSet<_> = suspects
            .flat_map(|it| &self.switches[it].selectors)
            .collect();
        for selector in self.selectors.iter().filter(|it| !on.contains(it)) {
            if !space.is_determined(*selector) {
                space.commit(Decision::new(*selector, Relation::Equal, 0));
            }
        }
    }

    /// The declared variables.
    pub(super) fn named(&self) -> impl Iterator<Item = Var> {
        let arrays = self.model.catalog.arrays().iter();
        arrays.flat_map(|array| &array.elements).copied()
    }

    /// `space` after propagation, with only the definitions that its constraints or the `wanted` variables
    /// need. Gives `None` if a stop is requested first.
    pub fn cut_down(&self, space: Space, wanted: &[Var], stop: &Stop) -> Option<Space> {
        let mut traced = Traced::new(space);
        match traced.propagate(u64::MAX, stop) {
            SpaceStatus::Interrupted => return None,
            SpaceStatus::Stable => self.drop_unused_definitions(&mut traced, wanted),
            SpaceStatus::Failed => {}
        }
        Some(traced.space)
    }

    /// A constraint that is off leaves its subexpressions behind, and they would only distract a search.
    /// This discards their definitions from a stable space, except for those of the `wanted` variables.
    fn drop_unused_definitions(&self, traced: &mut Traced, wanted: &[Var]) {
        let Traced { space, evidence } = traced;
        let Some(changes) = evidence.changes() else {
            return;
        };
        let mut uses = vec![0_u32; space.variables().len()];
        let mut definitions = vec![None; uses.len()];
        (wanted.iter().chain(&self.told)).for_each(|var| uses[var.index()] += 1);
        for id in space
            .propagator_ids()
            .filter(|&id| space.life(id) == Life::Active)
        {
            let defined = match self.model.role(id) {
                Role::Definition(var) if definitions[var.index()].is_none() => Some(var),
                _ => None,
            };
            defined.inspect(|var| definitions[var.index()] = Some(id));
            let operands = space
                .parameters(id)
                .into_iter()
                .filter(|it| Some(it.0) != defined);
            operands.for_each(|it| uses[it.0.index()] += 1);
        }
        // A result that something else has narrowed now constrains its operands.
        for &(id, var) in changes {
            uses[var.index()] += u32::from(definitions[var.index()].is_some_and(|own| own != id));
        }
        let mut unused: Vec<_> = space
            .variables()
            .filter(|var| uses[var.index()] == 0)
            .collect();
        while let Some(var) = unused.pop() {
            let Some(id) = definitions[var.index()].take() else {
                continue;
            };
            space.discard(id);
            for (operand, _) in space.parameters(id).into_iter().filter(|it| it.0 != var) {
                uses[operand.index()] -= 1;
                unused.extend((uses[operand.index()] == 0).then_some(operand));
            }
        }
    }

    /// What a refutation of `core` rests on. If that takes search, it is all that the core's
    /// constraints are connected with.
    pub fn support(&self, core: &[usize], stop: &Stop) -> Support {
        let mut traced = Traced::new(self.space(core.iter().copied()));
        self.switch_off_all_but(core.iter().copied(), &mut traced.space);
        let runs = RUNS_EACH * (traced.space.propagator_ids().len() as u64 + RUNS_EACH);
        let switches = || core.iter().map(|&it| &self.switches[it]);
        let mut told: Vec<_> = switches()
            .flat_map(|it| it.decisions())
            .map(|it| it.var)
            .collect();
        match traced.propagate(runs, stop) {
            SpaceStatus::Failed => return traced.support(),
            SpaceStatus::Stable => self.drop_unused_definitions(&mut traced, &told),
            SpaceStatus::Interrupted => {}
        }
        let own = switches().flat_map(|it| &it.propagators);
        told.extend(
            own.flat_map(|&id| traced.space.parameters(id))
                .map(|it| it.0),
        );
        traced.support_of_search(&told)
    }
}
