//! What a learning search needs of an automaton: its layers as clauses or, if those are too many, why it
//! rejects.

use super::{Automaton, REJECT, Regular};
use crate::engine::{Decomposed, Decomposition, Explained, Reason};
use crate::int::table::rows_as_clauses;
use crate::int::{IntStore, ranges};
use crate::source::Origin;

impl Automaton {
    /// The transitions from `state`, each a symbol and the state that it leads to.
    fn arcs(&self, state: usize) -> impl Iterator<Item = (i64, usize)> {
        let targets = self.next.iter().skip(state).step_by(self.states).zip(0..);
        let arcs = targets.filter(|it| *it.0 != REJECT);
        arcs.map(|(&next, at)| (self.first_symbol.saturating_add(at), next as usize))
    }

    /// For each of `length + 1` layers, the states from which an accepting one can be reached, using
    /// only the symbols that are `allowed` at each position.
    fn live_states(&self, length: usize, allowed: impl Fn(usize, i64) -> bool) -> Vec<Vec<bool>> {
        let accepts = |state: usize| self.accepting[state / 64] >> (state % 64) & 1 != 0;
        let mut layers = vec![Vec::from_iter((0..self.states).map(accepts))];
        for at in (0..length).rev() {
            let after = &layers[layers.len() - 1];
            let is_live = |state| {
                self.arcs(state)
                    .any(|(symbol, next)| after[next] && allowed(at, symbol))
            };
            layers.push((0..self.states).map(is_live).collect());
        }
        layers.reverse();
        layers
    }
}

impl Regular {
    /// Walks on from the start, and blames just the lost symbols that would lead to acceptance.
    pub(super) fn explain_rejection(&self, because: &mut Reason) -> Explained {
        let automaton = &*self.automaton;
        let allowed = |at: usize, symbol| because.contains(self.vars[at], symbol);
        let live = automaton.live_states(self.vars.len(), allowed);
        because.require(!live[0][automaton.start])?;
        let mut reached = vec![automaton.start];
        for (&x, after) in self.vars.iter().zip(&live[1..]) {
            let (low, high) = because.free_bounds(x);
            let arcs = reached.iter().flat_map(|&state| automaton.arcs(state));
            let arcs: Vec<_> = arcs.filter(|arc| (low..=high).contains(&arc.0)).collect();
            let blamed = ranges::of_values(arcs.iter().filter(|arc| after[arc.1]).map(|arc| arc.0));
            let symbols = blamed.iter().flat_map(|&(low, high)| low..=high);
            let only = because
                .value(x)
                .filter(|_| symbols.clone().nth(1).is_some());
            match only {
                Some(value) => because.equal(x, value),
                None => symbols.for_each(|symbol| because.not_equal(x, symbol)),
            }
            let is_open =
                |symbol| only.map_or(!ranges::contains(&blamed, symbol), |it| it == symbol);
            reached = arcs
                .iter()
                .filter(|arc| is_open(arc.0))
                .map(|arc| arc.1)
                .collect();
            reached.sort_unstable();
            reached.dedup();
        }
        Ok(())
    }

    /// A variable for the state at each layer, and a table of transitions for each step.
    pub(super) fn unfold(&self, parts: &mut Decomposition) -> Decomposed {
        let automaton = &*self.automaton;
        if !parts.affords(2 * self.vars.len() as u64 * automaton.next.len() as u64) {
            return Decomposed::No;
        }
        let allowed = |at: usize, symbol| parts.store.contains(self.vars[at], symbol);
        let live = automaton.live_states(self.vars.len(), allowed);
        if !live[0][automaton.start] {
            parts.clause([]);
            return Decomposed::Fully;
        }
        let start = automaton.start as i64;
        let mut before = parts.store.new_int(start, start, Origin::ROOT);
        for (&x, live) in self.vars.iter().zip(&live[1..]) {
            let store = &mut *parts.store;
            let arcs = store.values(before).flat_map(|state| {
                let arcs = automaton.arcs(state as usize);
                arcs.map(move |(symbol, next)| [state, symbol, next as i64])
            });
            let rows: Vec<_> = arcs
                .filter(|it| live[it[2] as usize] && store.contains(x, it[1]))
                .collect();
            let after = store.new_int_in(
                &ranges::of_values(rows.iter().map(|it| it[2])),
                Origin::ROOT,
            );
            rows_as_clauses(parts, &[before, x, after], rows.as_flattened());
            before = after;
        }
        Decomposed::Fully
    }
}
