//! Why there is no circuit: nodes that no arc leaves, with a node to visit among them and one elsewhere.

use super::Circuit;
use crate::engine::{Explained, Reason, Unexplained};
use crate::int::digraph::Digraph;

impl Circuit {
    pub(super) fn explain_failure(&self, because: &mut Reason) -> Explained {
        let vars = &self.distinct.vars;
        let nodes = [(self.first, self.value(vars.len().saturating_sub(1)))];
        for (node, &x) in vars.iter().enumerate() {
            if self.visits_all && because.value(x) == Some(self.value(node)) {
                because.equal(x, self.value(node));
                return Ok(());
            }
            if because.attempt(|because| because.misses(x, &nodes)).is_ok() {
                return Ok(());
            }
        }
        (because.attempt(|because| self.distinct.explain_by_values(because)))
            .or_else(|_| self.explain_short_cycle(because))
            .or_else(|_| self.explain_closed_set(because))
            .or_else(|_| self.distinct.explain(because))
    }

    fn node(&self, value: i64) -> Option<usize> {
        let node = usize::try_from(value.checked_sub(self.first)?).ok()?;
        (node < self.distinct.vars.len()).then_some(node)
    }

    fn must_visit(&self, because: &Reason, node: usize) -> bool {
        self.visits_all || !because.contains(self.distinct.vars[node], self.value(node))
    }

    fn state_visit(&self, because: &mut Reason, node: usize) {
        if !self.visits_all {
            because.not_equal(self.distinct.vars[node], self.value(node));
        }
    }

    fn explain_short_cycle(&self, because: &mut Reason) -> Explained {
        let vars = &self.distinct.vars;
        let next: Vec<_> = vars.iter().map(|&x| self.node(because.value(x)?)).collect();
        // The node from which each was first reached.
        let mut walks = vec![None; vars.len()];
        for start in 0..vars.len() {
            let mut walker = Some(start);
            while let Some(node) = walker.filter(|&node| walks[node].is_none()) {
                (walks[node], walker) = (Some(start), next[node]);
            }
            let Some(first) =
                walker.filter(|&node| walks[node] == Some(start) && next[node] != Some(node))
            else {
                continue;
            };
            let after = |&node: &usize| next[node].filter(|&next| next != first);
            let mut is_on_cycle = vec![false; vars.len()];
            std::iter::successors(Some(first), after).for_each(|node| is_on_cycle[node] = true);
            let is_missed = |&node: &usize| !is_on_cycle[node] && self.must_visit(because, node);
            if let Some(missed) = (0..vars.len()).find(is_missed) {
                self.state_visit(because, missed);
                for node in (0..vars.len()).filter(|&node| is_on_cycle[node]) {
                    because.equal(vars[node], because.min(vars[node]));
                }
                return Ok(());
            }
        }
        Err(Unexplained)
    }

    fn explain_closed_set(&self, because: &mut Reason) -> Explained {
        let (vars, mut graph) = (&self.distinct.vars, Digraph::default());
        for &x in vars {
            let mut from = self.first;
            while let Some(next) = because.next_value(x, from).and_then(|it| self.node(it)) {
                graph.add_arc(next);
                from = self.value(next + 1);
            }
            graph.finish_node();
        }
        graph.find_components();
        let visited = (0..vars.len()).filter(|&node| self.must_visit(because, node));
        let ends = (visited.clone().min_by_key(|&node| graph.component(node)))
            .zip(visited.max_by_key(|&node| graph.component(node)));
        let (inner, outer) = ends.ok_or(Unexplained)?;
        because.require(graph.component(inner) < graph.component(outer))?;
        let (mut is_reached, mut pending) = (vec![false; vars.len()], vec![inner]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                pending.extend(graph.successors(node));
            }
        }
        self.state_visit(because, inner);
        self.state_visit(because, outer);
        for (&x, _) in vars.iter().zip(&is_reached).filter(|it| *it.1) {
            match because.value(x) {
                Some(value) => because.equal(x, value),
                None => (0..vars.len())
                    .filter(|&node| !is_reached[node])
                    .for_each(|node| because.not_equal(x, self.value(node))),
            }
        }
        Ok(())
    }
}
