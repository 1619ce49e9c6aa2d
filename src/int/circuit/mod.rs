//! Successors that form one cycle.
//!
//! Successors are all different, and a chain of fixed ones may not close while a node that must be
//! visited is off it. Beyond that, the graph of possible successors must hang together. Cut open at
//! its first open node, a full circuit is a path through every strongly connected component in turn, so
//! no arc can skip a component, and the only arc between two of them is certain.

mod explain;

use std::any::Any;
use std::sync::Arc;

use super::all_different::Distinct;
use super::digraph::Digraph;
use super::{Consistency, Formula, IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed,
    Parameters, Propagator, Reason, Status, Store, Wake,
};

/// Following `successors` visits every node once and then returns. Nodes are numbered from `first`,
/// and none is its own successor. Domain strength makes the successors' difference domain consistent.
pub fn circuit(
    store: &mut Store,
    successors: &[IntVar],
    first: i64,
    consistency: Consistency,
) -> Constraint {
    Arc::new(Circuit {
        distinct: Distinct::new(store, successors),
        first,
        consistency,
        visits_all: true,
        orders_components: true,
    })
}

/// As [`circuit`], but any nodes may be left out by being their own successors.
pub fn subcircuit(
    store: &mut Store,
    successors: &[IntVar],
    first: i64,
    consistency: Consistency,
) -> Constraint {
    Arc::new(Circuit {
        distinct: Distinct::new(store, successors),
        first,
        consistency,
        visits_all: false,
        orders_components: false,
    })
}

struct Circuit {
    distinct: Distinct,
    first: i64,
    consistency: Consistency,
    visits_all: bool,
    /// Without this, the graph must only hang together, which is far easier to explain.
    orders_components: bool,
}

#[derive(Default)]
struct Scratch {
    /// Each node's successor, if that is fixed.
    next: Vec<Option<usize>>,
    marks: Vec<Mark>,
    graph: Digraph,
    /// For each component, how many arcs lead to the one after it, and one of them.
    exits: Vec<(usize, usize, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    /// No fixed arc leads here.
    Head,
    Entered,
    Walked,
}

impl Circuit {
    fn value(&self, node: usize) -> i64 {
        self.first.saturating_add(node as i64)
    }

    fn nodes_after<'a>(&'a self, store: &'a Store, node: usize) -> impl Iterator<Item = usize> {
        store
            .values(self.distinct.vars[node])
            .map(|value| (value - self.first) as usize)
    }

    fn is_required(&self, store: &Store, node: usize) -> bool {
        !store.contains(self.distinct.vars[node], self.value(node))
    }

    fn close_no_chain_early(
        &self,
        store: &mut Store,
        Scratch { next, marks, .. }: &mut Scratch,
    ) -> Narrowed {
        let vars = &self.distinct.vars;
        next.clear();
        next.extend(
            vars.iter()
                .map(|&x| store.value(x).map(|value| (value - self.first) as usize)),
        );
        marks.clear();
        marks.resize(vars.len(), Mark::Head);
        next.iter()
            .flatten()
            .for_each(|&node| marks[node] = Mark::Entered);
        let required = (0..vars.len())
            .filter(|&node| self.is_required(store, node))
            .count();
        for head in 0..vars.len() {
            if marks[head] != Mark::Head {
                continue;
            }
            let (mut tail, mut length) = (head, 1);
            while let Some(node) = next[tail] {
                (tail, length) = (node, length + 1);
                marks[tail] = Mark::Walked;
            }
            if 1 < length && length < required {
                store.remove(vars[tail], self.value(head))?;
            }
        }
        // A node that no chain reached is on a cycle. If that is no mere loop, it is the circuit.
        let Some(start) =
            (0..vars.len()).find(|&node| marks[node] == Mark::Entered && next[node] != Some(node))
        else {
            return Ok(());
        };
        marks.fill(Mark::Head);
        let mut walker = Some(start);
        while let Some(node) = walker.filter(|&node| marks[node] != Mark::Walked) {
            marks[node] = Mark::Walked;
            walker = next[node];
        }
        (0..vars.len())
            .filter(|&node| marks[node] != Mark::Walked)
            .try_for_each(|node| store.fix(vars[node], self.value(node)))
    }

    /// The node at the `cut` keeps its arcs out, and an extra one takes its arcs in.
    fn pass_components_in_turn(
        &self,
        store: &mut Store,
        cut: usize,
        Scratch { graph, exits, .. }: &mut Scratch,
    ) -> Narrowed {
        let vars = &self.distinct.vars;
        graph.clear();
        for node in 0..vars.len() {
            self.nodes_after(store, node)
                .for_each(|next| graph.add_arc(if next == cut { vars.len() } else { next }));
            graph.finish_node();
        }
        graph.finish_node();
        let value = |node: usize| self.value(if node == vars.len() { cut } else { node });
        exits.clear();
        exits.resize(graph.find_components(), (0, 0, 0));
        if graph.component(cut) != exits.len() - 1 || graph.component(vars.len()) != 0 {
            return Err(Failed);
        }
        for (node, &x) in vars.iter().enumerate() {
            let own = graph.component(node);
            for next in graph.successors(node) {
                match own - graph.component(next) {
                    0 => {}
                    1 => exits[own] = (exits[own].0 + 1, node, next),
                    _ => store.remove(x, value(next))?,
                }
            }
        }
        exits[1..]
            .iter()
            .try_for_each(|&(count, node, next)| match count {
                0 => Err(Failed),
                1 => store.fix(vars[node], value(next)),
                _ => Ok(()),
            })
    }

    /// A subcircuit lies within the component of any node that it must visit.
    fn leave_out_the_unreachable(&self, store: &mut Store, graph: &mut Digraph) -> Narrowed {
        let vars = &self.distinct.vars;
        let Some(required) = (0..vars.len()).find(|&node| self.is_required(store, node)) else {
            return Ok(());
        };
        graph.clear();
        for node in 0..vars.len() {
            self.nodes_after(store, node)
                .for_each(|next| graph.add_arc(next));
            graph.finish_node();
        }
        graph.find_components();
        let mut outside =
            (0..vars.len()).filter(|&node| graph.component(node) != graph.component(required));
        outside.try_for_each(|node| store.fix(vars[node], self.value(node)))
    }
}

impl Propagator for Circuit {
    fn name(&self) -> &'static str {
        if self.visits_all {
            "circuit"
        } else {
            "subcircuit"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.distinct.vars, Wake::Any);
    }

    fn cost(&self) -> Cost {
        // Where the circuit is cut depends on what is fixed.
        if self.orders_components {
            Cost::NonMonotonic
        } else {
            Cost::Quadratic
        }
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let (vars, before) = (&self.distinct.vars, store.changes());
        for (node, &x) in vars.iter().enumerate() {
            store.keep_between(x, self.first, self.value(vars.len() - 1))?;
            if self.visits_all {
                store.remove(x, self.value(node))?;
            }
        }
        let open = self.distinct.remove_fixed_values(store)?;
        store.with_scratch(|store, scratch: &mut Scratch| {
            self.close_no_chain_early(store, scratch)?;
            if open == 0 {
                return Ok(Status::Entailed);
            }
            if store.changes() == before && self.consistency == Consistency::Domain {
                self.distinct.remove_unmatched_values(store, open)?;
            }
            if store.changes() == before {
                if self.orders_components {
                    let cut = vars.iter().position(|&x| !store.is_fixed(x)).unwrap_or(0);
                    self.pass_components_in_turn(store, cut, scratch)?;
                } else {
                    self.leave_out_the_unreachable(store, &mut scratch.graph)?;
                }
            }
            Ok(Status::Unfinished)
        })
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        self.explain_failure(because)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        self.distinct.decompose(parts);
        let lighter = Self {
            distinct: Distinct::new(parts.store, &self.distinct.vars),
            consistency: Consistency::Value,
            orders_components: false,
            ..*self
        };
        parts.keep(Arc::new(lighter));
        match self.orders_components || self.consistency == Consistency::Domain {
            true => Decomposed::Weakly,
            false => Decomposed::Fully,
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{}({})",
            self.name(),
            text::list(names, &self.distinct.vars)
        )
    }

    fn constants(&self) -> Vec<i64> {
        vec![self.first]
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Circuit {
            successors: self.distinct.vars.to_vec(),
            first: self.first,
            visits_all: self.visits_all,
        }
        .boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};
    use crate::int::{LIMIT, ranges};
    use crate::source::Origin;

    fn is_tour(next: &[i64], visits_all: bool) -> bool {
        let nodes = 0..next.len() as i64;
        let visited: Vec<i64> = nodes
            .clone()
            .filter(|&node| next[node as usize] != node)
            .collect();
        let walk =
            || std::iter::successors(Some(visited[0]), |&node| Some(next[node as usize])).skip(1);
        next.iter().all(|node| nodes.contains(node))
            && (!visits_all || visited.len() == next.len())
            && (visited.is_empty()
                || walk().take(next.len()).position(|node| node == visited[0])
                    == Some(visited.len() - 1))
    }

    #[test]
    fn circuits_agree_with_enumeration() {
        for visits_all in [false, true] {
            check(|case| {
                let (count, first) = (
                    case.random.i64(0..=7),
                    [1, 1, -3, LIMIT - 8][case.random.usize(..4)],
                );
                let mut tour: Vec<i64> = (0..count).collect();
                case.random.shuffle(&mut tour);
                let draw = |node: i64| {
                    if count < 5 {
                        return case.int(first - 1, first + count);
                    }
                    let planted =
                        tour[(tour.iter().position(|&it| it == node).unwrap() + 1) % tour.len()];
                    let others = [
                        case.random.i64(0..count),
                        if visits_all {
                            case.random.i64(0..count)
                        } else {
                            node
                        },
                    ];
                    let values = others
                        .into_iter()
                        .filter(|_| case.random.u8(..4) > 0)
                        .chain([planted]);
                    case.space.new_int_in(
                        &ranges::of_values(values.map(|value| value + first)),
                        Origin::ROOT,
                    )
                };
                let vars: Vec<IntVar> = (0..count).map(draw).collect();
                let consistency = if case.random.bool() {
                    Consistency::Domain
                } else {
                    Consistency::Value
                };
                let constraint = if visits_all { circuit } else { subcircuit }(
                    &mut case.space,
                    &vars,
                    first,
                    consistency,
                );
                Subject::new(constraint, Strength::Check, move |s| {
                    is_tour(
                        &vars.iter().map(|&x| s.min(x) - first).collect::<Vec<_>>(),
                        visits_all,
                    )
                })
            });
        }
    }
}
