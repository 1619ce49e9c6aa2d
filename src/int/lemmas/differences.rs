//! Cuts a propagation short that is going round a cycle of differences.
//!
//! Where constraints say `y ≥ x + c` along a cycle whose constants add up to more than zero,
//! propagation moves the bounds a little with each round, and fails in the end. So to fail at once
//! changes no search tree. It does leave no culprit, and no domains that show a cause.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::engine::{Life, PropagatorId, Run, Space, SpaceStatus, Stop, Store, Tracer};
use crate::int::arithmetic::as_product;
use crate::int::{Formula, IntStore, IntVar, Term};

/// A propagation is looked into after so many runs at least, and at most.
const SOONEST: u32 = 48;
const LATEST: u32 = 1 << 16;
/// The variables of so many changes, the last ones, are where a look starts.
const STARTS: usize = 12;
/// A longer inequality gives no differences, since their number grows with its square.
const MOST_TERMS: usize = 4;
/// To read a propagator costs about as much as so many runs.
const RUNS_PER_READING: u64 = 64;

/// What is known of the distance from one variable to another.
enum Edge {
    /// `scale · (to − from) ≥ Σ rest − constant`, if the variable of `condition` has its value.
    Linear {
        to: IntVar,
        condition: Option<(IntVar, i64)>,
        scale: i64,
        rest: Box<[Term]>,
        constant: i128,
    },
    /// It equals the element of the array, with this first index, that `index` chooses.
    Element {
        vars: Arc<[IntVar]>,
        first: i64,
        index: IntVar,
    },
}

impl Edge {
    fn up_to(to: IntVar, condition: Option<(IntVar, i64)>) -> Self {
        Self::Linear {
            to,
            condition,
            scale: 1,
            rest: Box::default(),
            constant: 0,
        }
    }

    /// A variable, and by how much it must be the greater in the present domains.
    fn distance(&self, store: &Store) -> Option<(IntVar, i128)> {
        match self {
            Self::Linear {
                to,
                condition,
                scale,
                rest,
                constant,
            } => {
                if condition.is_some_and(|(var, value)| store.value(var) != Some(value)) {
                    return None;
                }
                let slack = (rest.iter())
                    .try_fold(*constant, |slack, it| slack.checked_sub(it.bounds(store).0))?;
                let slack = match scale {
                    1 => slack,
                    _ => slack.div_euclid((*scale).into()),
                };
                Some((*to, slack.checked_neg()?))
            }
            Self::Element { vars, first, index } => {
                let at = store.value(*index)?.checked_sub(*first)?;
                Some((*vars.get(usize::try_from(at).ok()?)?, 0))
            }
        }
    }
}

/// Gives `add` the differences that a propagator imposes, each with the variable that it starts at.
fn read(space: &Space, id: PropagatorId, add: &mut impl FnMut(IntVar, Edge)) {
    if let Some([x, y, product]) = as_product(space.propagator(id)) {
        for (factor, other) in [(x, y), (y, x)] {
            add(factor, Edge::up_to(product, Some((other, 1))));
            add(product, Edge::up_to(factor, Some((other, 1))));
        }
    }
    match space.meaning::<Formula>(id) {
        Some(Formula::Element {
            vars,
            first,
            index,
            result,
        }) => {
            for (&var, at) in vars.iter().zip(first..) {
                add(var, Edge::up_to(result, Some((index, at))));
            }
            add(result, Edge::Element { vars, first, index });
        }
        formula => {
            for (guard, linear) in formula.iter().flat_map(Formula::inequalities) {
                let terms = || linear.terms.iter().enumerate();
                let uppers = terms().filter(|it| it.1.coefficient > 0);
                for (i, from) in uppers.filter(|_| linear.terms.len() <= MOST_TERMS) {
                    for (j, to) in terms().filter(|it| it.1.coefficient == -from.coefficient) {
                        let rest = terms().filter(|it| it.0 != i && it.0 != j);
                        let edge = Edge::Linear {
                            to: to.var,
                            condition: guard.map(|it| (it.var, it.positive.into())),
                            scale: from.coefficient,
                            rest: rest.map(|it| *it.1).collect(),
                            constant: linear.constant,
                        };
                        add(from.var, edge);
                    }
                }
            }
        }
    }
}

/// Interrupts propagation after this many runs.
pub(super) struct Stretch(pub u64);

impl Tracer for Stretch {
    #[inline(always)]
    fn after(&mut self, _run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        self.0 -= 1;
        match self.0 {
            0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

/// The differences that hold below one node of a search.
#[derive(Clone)]
pub(crate) struct Differences {
    /// How many propagators that node has. Later ones come and go.
    propagators: usize,
    /// For each variable. They are read once long propagations have cost as much as that does.
    edges: Option<Arc<[Vec<Edge>]>>,
    long_runs: u64,
    /// The runs before the first look. It follows how often looks succeed.
    delay: u32,
    /// For each variable, the last walk that has reached it.
    reached: Vec<u64>,
    walks: u64,
    pending: Vec<IntVar>,
}

impl Differences {
    /// For `root` and the spaces that are narrowed from it.
    pub fn below(root: &Space) -> Self {
        Self {
            propagators: root.propagator_ids().len(),
            edges: None,
            long_runs: 0,
            delay: SOONEST,
            reached: Vec::new(),
            walks: 0,
            pending: Vec::new(),
        }
    }

    /// As [`Space::status_until`].
    #[inline]
    pub fn propagate(&mut self, space: &mut Space, stop: &Stop) -> SpaceStatus {
        let mut runs = u64::from(self.delay);
        loop {
            let mut stretch = Stretch(runs);
            let status = space.propagate(Some(stop), &mut stretch);
            if status != SpaceStatus::Interrupted || stretch.0 > 0 {
                return status;
            }
            if let Some(x) = self.look(space, runs) {
                space.fail_on(x.var());
                return SpaceStatus::Failed;
            }
            runs = runs.saturating_add(runs / 2);
        }
    }

    /// A variable on a cycle that cannot hold, if one is found for about the price of so many `runs`.
    #[cold]
    fn look(&mut self, space: &Space, runs: u64) -> Option<IntVar> {
        self.long_runs += runs;
        if self.long_runs < RUNS_PER_READING * self.propagators as u64 {
            return None;
        }
        let edges = (self.edges.take()).unwrap_or_else(|| self.read_all(space));
        let (mut budget, changes) = (runs, space.changes());
        let found = (changes.saturating_sub(STARTS)..changes)
            .rev()
            .filter_map(|number| space.as_int(space.change(number).0))
            .find(|&x| self.is_on_cycle(&edges, space, x, &mut budget));
        self.edges = Some(edges);
        self.delay = match found {
            Some(_) => (self.delay - self.delay / 2).max(SOONEST),
            None => (self.delay + self.delay / 16).min(LATEST),
        };
        found
    }

    fn read_all(&mut self, space: &Space) -> Arc<[Vec<Edge>]> {
        let mut edges = Vec::from_iter(space.variables().map(|_| Vec::new()));
        let holds = |&id: &_| !matches!(space.life(id), Life::Inactive | Life::Discarded);
        for id in space.propagator_ids().take(self.propagators).filter(holds) {
            read(space, id, &mut |from, edge| {
                edges[from.var().index()].push(edge)
            });
        }
        self.reached = vec![0; edges.len()];
        edges.into()
    }

    /// Whether `start` has yet to raise a lower bound from which edges with no slack lead back to it.
    /// Round that cycle the bounds cancel, so the distances add up to more than zero.
    fn is_on_cycle(
        &mut self,
        edges: &[Vec<Edge>],
        store: &Store,
        start: IntVar,
        budget: &mut u64,
    ) -> bool {
        self.walks += 1;
        self.pending.clear();
        let (mut next, mut least_excess) = (Some(start), 1);
        while let Some(from) = next.filter(|_| *budget > 0) {
            let own = edges.get(from.var().index()).map_or(&[][..], |it| it);
            *budget = budget.saturating_sub(own.len() as u64 / 4 + 1);
            for (to, distance) in own.iter().filter_map(|it| it.distance(store)) {
                let gap = i128::from(store.min(to)) - i128::from(store.min(from));
                if distance < gap + least_excess {
                    continue;
                } else if to == start {
                    return true;
                }
                let reached = &mut self.reached[to.var().index()];
                if std::mem::replace(reached, self.walks) != self.walks {
                    self.pending.push(to);
                }
            }
            (next, least_excess) = (self.pending.pop(), 0);
        }
        false
    }
}
