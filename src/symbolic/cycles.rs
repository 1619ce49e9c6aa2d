//! Cycles of inequalities, such as `x < y ∧ y < x`.
//!
//! Propagation refutes such a cycle one value at a time, so it may never reach the fixpoint at which
//! a hook would run. The search for cycles is therefore a propagator itself. It reads each linear
//! constraint as arcs `x ≤ y + length`, and fails if some lengths in a circle add up to less than 0.
//!
//! The explanations use [another method](crate::int::lemmas), which takes any sums but must first
//! watch a propagation creep. This one needs no tracer, and so can be part of a search that replays.

use std::collections::VecDeque;
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Applications;
use super::formulas::Formulas;
use crate::engine::{
    Cost, Failed, Filtered, Names, Parameters, Propagator, PropagatorId, Rewrite, Slot, Space,
    Status, Store, Wake,
};
use crate::int::{IntStore, IntVar, Linear, Literal, Term};
use crate::source::Origin;

/// A longer sum gives no arcs, for there would be one for each pair of its terms.
const MOST_TERMS: usize = 4;

/// The propagator looks at its first run, and then once in this many.
const PERIOD: u64 = 16;

/// One look gives up after passing over the arcs this many times.
const MOST_PASSES: usize = 64;

/// `factor · (head − tail) + rest ≤ constant`, if `guard` is true.
struct Difference {
    premise: PropagatorId,
    guard: Option<Literal>,
    head: IntVar,
    tail: IntVar,
    factor: i64,
    rest: Vec<Term>,
    constant: i128,
}

impl Difference {
    /// How far `head` can now be above `tail`, if this says anything.
    fn length(&self, store: &Store) -> Option<i128> {
        let applies = store.is_in_force(self.premise)
            && self
                .guard
                .is_none_or(|guard| store.truth(guard) == Some(true));
        let least = |term: &Term| term.bounds(store).0;
        applies.then(|| {
            (self.constant - self.rest.iter().map(least).sum::<i128>())
                .div_euclid(self.factor.into())
        })
    }
}

fn differences(space: &Space, formulas: &Formulas) -> Vec<Difference> {
    let mut found = Vec::new();
    for (premise, formula) in formulas.active(space) {
        for (guard, linear) in formula.inequalities() {
            let Linear {
                terms, constant, ..
            } = linear;
            if terms.len() > MOST_TERMS {
                continue;
            }
            // Booleans cannot creep.
            let wide = || terms.iter().filter(|term| space.size(term.var) > 2);
            for head in wide().filter(|term| term.coefficient > 0) {
                for tail in wide().filter(|term| term.coefficient == -head.coefficient) {
                    let rest = terms
                        .iter()
                        .filter(|&term| !std::ptr::eq(term, head) && !std::ptr::eq(term, tail))
                        .copied()
                        .collect();
                    found.push(Difference {
                        premise,
                        guard,
                        head: head.var,
                        tail: tail.var,
                        factor: head.coefficient,
                        rest,
                        constant,
                    });
                }
            }
        }
    }
    found
}

/// Posts the propagator, on the differences that can be part of any cycle.
pub(super) fn watch(space: &mut Space, formulas: &Formulas, log: &Applications) {
    let mut arcs = differences(space, formulas);
    let ends = |arc: &Difference| (arc.tail.var().index() as u32, arc.head.var().index() as u32);
    let mut components = vec![0; space.variables().len()];
    for (number, members) in kosaraju_scc(&DiGraph::<(), ()>::from_edges(arcs.iter().map(ends)))
        .iter()
        .enumerate()
    {
        members
            .iter()
            .for_each(|member| components[member.index()] = number);
    }
    arcs.retain(|arc| components[arc.tail.var().index()] == components[arc.head.var().index()]);
    arcs.sort_by_key(|arc| arc.tail);
    let mut vars: Vec<IntVar> = arcs.iter().map(|arc| arc.tail).collect();
    vars.dedup();
    if !vars.is_empty() {
        let node = |x: IntVar| vars.partition_point(|&other| other < x);
        let links = arcs
            .iter()
            .map(|arc| (node(arc.tail), node(arc.head)))
            .collect();
        let starts = vars
            .iter()
            .map(|&x| arcs.partition_point(|arc| arc.tail < x))
            .chain([arcs.len()])
            .collect();
        let watch = NoCycle {
            vars,
            arcs,
            links,
            starts,
            runs: space.allocate([0]),
            log: log.clone(),
        };
        space.post(Arc::new(watch), Origin::ROOT);
    }
}

struct NoCycle {
    vars: Vec<IntVar>,
    arcs: Vec<Difference>,
    /// Each arc's tail and head, as positions in `vars`.
    links: Vec<(usize, usize)>,
    /// Where each variable's outgoing arcs start.
    starts: Vec<usize>,
    runs: Slot,
    log: Applications,
}

#[derive(Default)]
struct Scratch {
    nodes: Vec<Node>,
    queue: VecDeque<usize>,
}

#[derive(Clone, Copy)]
struct Node {
    bound: i128,
    /// The arc that last lowered the bound.
    reason: Option<usize>,
    is_queued: bool,
    walk: usize,
}

impl NoCycle {
    /// Lowers upper bounds along the arcs, without touching the store. Whenever the reasons form a
    /// circle, its length is negative.
    fn find_cycle(
        &self,
        store: &Store,
        Scratch { nodes, queue }: &mut Scratch,
    ) -> Option<Vec<PropagatorId>> {
        nodes.clear();
        nodes.extend(self.vars.iter().map(|&x| Node {
            bound: store.max(x).into(),
            reason: None,
            is_queued: true,
            walk: 0,
        }));
        queue.clear();
        queue.extend(0..nodes.len());
        for visit in 1..=MOST_PASSES * nodes.len() {
            let tail = queue.pop_front()?;
            nodes[tail].is_queued = false;
            for arc in self.starts[tail]..self.starts[tail + 1] {
                let head = self.links[arc].1;
                let reached = self.arcs[arc]
                    .length(store)
                    .map(|length| nodes[tail].bound.saturating_add(length));
                if let Some(bound) = reached.filter(|&bound| bound < nodes[head].bound) {
                    (nodes[head].bound, nodes[head].reason) = (bound, Some(arc));
                    if !std::mem::replace(&mut nodes[head].is_queued, true) {
                        queue.push_back(head);
                    }
                }
            }
            if visit % nodes.len() == 0
                && let Some(cycle) = self.circle_of_reasons(nodes)
            {
                return Some(cycle);
            }
        }
        None
    }

    fn circle_of_reasons(&self, nodes: &mut [Node]) -> Option<Vec<PropagatorId>> {
        nodes.iter_mut().for_each(|node| node.walk = usize::MAX);
        for start in 0..nodes.len() {
            let mut at = start;
            while let (usize::MAX, Some(arc)) = (nodes[at].walk, nodes[at].reason) {
                nodes[at].walk = start;
                at = self.links[arc].0;
            }
            if nodes[at].walk == start {
                let next = |&arc: &usize| {
                    Some(self.links[arc].0)
                        .filter(|&tail| tail != at)
                        .and_then(|tail| nodes[tail].reason)
                };
                let mut premises: Vec<_> = std::iter::successors(nodes[at].reason, next)
                    .map(|arc| self.arcs[arc].premise)
                    .collect();
                premises.sort_unstable();
                premises.dedup();
                return Some(premises);
            }
        }
        None
    }
}

impl Propagator for NoCycle {
    fn name(&self) -> &'static str {
        "no_cycle"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Bounds);
    }

    /// Its runs are not cheap, but it must get its turn among the cheapest, which do the creeping.
    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let runs = store.word(self.runs);
        store.set_word(self.runs, runs + 1);
        if runs.is_multiple_of(PERIOD)
            && let Some(premises) =
                store.with_scratch(|store, scratch| self.find_cycle(store, scratch))
        {
            self.log
                .record(store, Rewrite::new("a cycle of inequalities", premises));
            return Err(Failed);
        }
        Ok(Status::entailed_if(
            self.vars.iter().all(|&x| store.is_fixed(x)),
        ))
    }

    fn describe(&self, _names: &dyn Names) -> String {
        "no cycle of inequalities".into()
    }
}
