//! From a space to a learner.

use std::sync::Arc;

use super::atoms::Atoms;
use super::branch::{Brancher, Open};
use super::implication::Provenance;
use super::order::Order;
use super::propagate::Changes;
use super::recheck::Recheck;
use super::schedule::Schedule;
use super::trail::{Trail, Why};
use super::{Learner, Steering};
use crate::engine::history::History;
use crate::engine::{
    Branching, Decomposition, Experience, Life, Lit, Parts, PropagatorId, Space, SpaceStatus, Stop,
    Var,
};
use crate::int::IntStore;
use crate::int::lemmas::{self, Watch};
use crate::real::RealStore;
use crate::search::{Automatic, Goal, Strategy};
use crate::set::SetStore;
use crate::source::Origin;

/// What a learner is for.
#[derive(Clone, Default)]
pub(crate) struct Setup {
    pub goal: Goal,
    pub strategy: Strategy,
    pub steering: Steering,
    /// Variables that search must fix even if no constraint has them.
    pub wanted: Vec<Var>,
    /// Booleans that only switch constraints on. They are decided last, and made true where they can be.
    pub optional: Vec<Var>,
    /// Every learned clause and every solution is [checked](Recheck) by plain propagation.
    pub is_rechecked: bool,
    /// Every constraint keeps its filter, so that tests reach the explanations and nogoods speak of
    /// the model's own variables.
    pub keeps_filters: bool,
    /// The learner keeps its [`Provenance`].
    pub keeps_provenance: bool,
}

/// Boolean variables, some of which are known to be the same as others or their negations.
struct Equivalences(Vec<Lit>);

impl Equivalences {
    /// The literal with the lowest variable that is the same as this one.
    fn find(&mut self, mut literal: Lit) -> Lit {
        loop {
            let parent = self.0[literal.variable()];
            if parent.variable() == literal.variable() {
                return literal;
            }
            let grandparent = self.0[parent.variable()].signed(parent.is_positive());
            self.0[literal.variable()] = grandparent;
            literal = grandparent.signed(literal.is_positive());
        }
    }

    /// Says whether the two can be the same.
    fn join(&mut self, a: Lit, b: Lit) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        let (older, newer) = (a.min(b), a.max(b));
        if a.variable() != b.variable() {
            self.0[newer.variable()] = older.signed(newer.is_positive());
        }
        a != !b
    }
}

impl Learner {
    /// A learner for the active propagators of `space`, unless `stop` is requested first.
    pub fn new(space: &Space, setup: &Setup, stop: &Stop) -> Option<Self> {
        let mut space = space.clone();
        space.keep_propagators();
        lemmas::propagate_past_cycles(&mut space, stop);
        let status = space.status_until(stop);
        if status == SpaceStatus::Interrupted {
            return None;
        }
        let is_rechecked = setup.is_rechecked || std::env::var_os("INVESTIGATOR_RECHECK").is_some();
        let original = is_rechecked.then(|| space.clone());
        let mut provenance = setup.keeps_provenance.then(Box::<Provenance>::default);
        let mut parts = decompose(&mut space, status, setup, provenance.as_deref_mut(), stop)?;
        let mut redundant = Vec::new();
        for kept in parts.filters.drain(..) {
            let id = space.post(kept.constraint, Origin::ROOT);
            redundant.extend(kept.is_redundant.then_some(id));
        }
        space.share();
        let recheck = original.and_then(|original| Recheck::new(original, &space));
        let mut learner = Self::around(space, setup, redundant);
        learner.recheck = recheck.map(Box::new);
        learner.provenance = provenance;
        learner.is_refuted = status == SpaceStatus::Failed;
        learner.load(parts, setup);
        Some(learner)
    }

    /// A learner with no literals yet.
    pub(super) fn around(space: Space, setup: &Setup, redundant: Vec<PropagatorId>) -> Self {
        let domain = |var| Some(space.ranges(space.as_int(var)?).collect());
        let count = space.variables().len();
        let mut is_read = vec![false; count];
        for id in space
            .propagator_ids()
            .filter(|&id| space.life(id) == Life::Active)
        {
            (space.parameters(id).iter()).for_each(|it| is_read[it.0.index()] = true);
        }
        let mut experience = Experience::new(setup.strategy.seed);
        (setup.strategy.warm_starts.iter()).for_each(|it| experience.set_warm_start(it.0, it.1));
        let own = setup.strategy.own_branchings().to_vec();
        if own.iter().any(|it| it.uses_weights()) {
            experience.start_weights(&space);
        }
        Self {
            history: History::new(space.variables().map(domain)),
            trail: Trail::new(),
            atoms: Atoms::new(count),
            clauses: Default::default(),
            order: Order::new(setup.strategy.seed),
            schedule: Schedule::new(
                setup.steering,
                setup.strategy.own_restarts(),
                !own.is_empty(),
            ),
            brancher: Brancher {
                cursor: Default::default(),
                own,
                open: Vec::new(),
                optional: Vec::new(),
                trial: None,
                last: Vec::new(),
                experience,
                goal: setup.goal,
                is_read,
                wish: None,
                asked: None,
            },
            analysis: Default::default(),
            redundant,
            assumptions: Vec::new(),
            watch: Watch::impatient(),
            changes: Changes::new(count),
            recheck: None,
            provenance: None,
            is_refuted: false,
            wants_reduction: false,
            work: 0,
            statistics: Default::default(),
            space,
        }
    }

    fn load(&mut self, parts: Parts, setup: &Setup) {
        let mut same = Equivalences((0..parts.meanings.len()).map(Lit::of).collect());
        for &(a, b) in &parts.equivalences {
            self.is_refuted |= !same.join(a, b);
        }
        let mut renamed = Vec::<Lit>::with_capacity(parts.meanings.len());
        for variable in 0..parts.meanings.len() {
            let first = same.find(Lit::of(variable));
            let known = renamed
                .get(first.variable())
                .map(|it| it.signed(first.is_positive()));
            renamed.push(known.unwrap_or_else(|| self.add_variable()));
        }
        self.atoms.first_lazy = self.trail.assignments.len();
        self.trail.assign(Lit::TRUE, Why::Decision);
        let rename = |literal: &Lit| renamed[literal.variable()].signed(literal.is_positive());

        let meanings = parts.meanings.iter().zip(&renamed);
        let mut atoms: Vec<_> = meanings
            .filter_map(|(it, &literal)| Some(((*it)?, literal)))
            .collect();
        atoms.sort_unstable_by_key(|(decision, _)| (decision.var, decision.value));
        for (decision, literal) in atoms {
            self.atoms
                .add(decision, literal, !self.may_detach(decision.var));
        }
        self.brancher.optional = parts.optional.iter().rev().map(rename).collect();
        (self.brancher.optional.iter()).for_each(|it| self.order.retire(it.variable()));
        self.list_open(setup);
        let (mut clause, mut start) = (Vec::new(), 0);
        for literals in parts.clauses.split_inclusive(|&it| it == Lit::FALSE) {
            clause.clear();
            clause.extend(literals.iter().map(rename));
            self.add_clause(&mut clause);
            if let Some(provenance) = &mut self.provenance {
                provenance.add_original(start, &clause);
            }
            start += literals.len();
        }
        self.admit_equivalences();
    }

    /// Whether the literals of `var`, if it has any, say all that there is to say of it.
    fn may_detach(&self, var: Var) -> bool {
        let is_simple = match self.space.as_int(var) {
            Some(x) => self.space.size(x) == 2,
            None => self.space.as_set(var).is_some(),
        };
        is_simple && !self.brancher.is_read[var.index()]
    }

    /// Lists what a solution must fix, in the order of the model.
    fn list_open(&mut self, setup: &Setup) {
        let mut is_wanted = self.brancher.is_read.clone();
        let named = setup.wanted.iter().copied().chain(setup.goal.objective());
        named.for_each(|var| is_wanted[var.index()] = true);
        let (mut open, mut unordered) = (Vec::new(), Vec::new());
        for var in self
            .space
            .variables()
            .filter(|&var| !self.space.is_determined(var))
        {
            let literals = &self.atoms.literals[var.index()];
            let mut own = literals.bounds.iter().chain(&literals.values).peekable();
            let has_literals = own.peek().is_some();
            if has_literals && self.may_detach(var) {
                open.extend(own.map(|it| Open::Boolean(it.1.variable())));
            } else if self.history.is_ordered(var) && (has_literals || is_wanted[var.index()]) {
                open.push(Open::Integer(var));
            } else if is_wanted[var.index()] {
                unordered.push(var);
            }
        }
        let is_unnamed = |&it: &usize| {
            self.atoms.attached.first(it).is_none() && self.atoms.detached.first(it).is_none()
        };
        open.extend(
            (1..self.atoms.first_lazy)
                .filter(is_unnamed)
                .map(Open::Boolean),
        );
        open.retain(|&open| match open {
            Open::Boolean(variable) => !self.order.is_passive(variable),
            Open::Integer(var) => match self.atoms.literals[var.index()].bounds[..] {
                [(_, only)] if self.history.root_bounds(var) == (0, 1) => {
                    !self.order.is_passive(only.variable())
                }
                _ => true,
            },
        });
        let mut last = Vec::<Arc<dyn Branching>>::new();
        // The model knows in which order its reals are best bisected.
        if unordered
            .iter()
            .any(|&var| self.space.as_real(var).is_some())
        {
            last.extend(setup.strategy.branchings.iter().cloned());
        }
        if !unordered.is_empty() {
            last.push(Arc::new(Automatic::new(&self.space, unordered)));
        }
        (self.brancher.open, self.brancher.last) = (open, last);
    }
}

/// Takes all propagators out of `space`, and gives what they come to.
fn decompose(
    space: &mut Space,
    status: SpaceStatus,
    setup: &Setup,
    mut provenance: Option<&mut Provenance>,
    stop: &Stop,
) -> Option<Parts> {
    let is_wanted = |&id: &_| status == SpaceStatus::Stable && space.life(id) == Life::Active;
    let constraints: Vec<_> = space
        .propagator_ids()
        .filter(is_wanted)
        .map(|id| (id, space.constraint(id)))
        .collect();
    space.remove_propagators();
    let mut decomposition = Decomposition::new(space);
    decomposition.is_minimal = setup.keeps_filters;
    for (at, (id, constraint)) in constraints.into_iter().enumerate() {
        if at % 256 == 0 && stop.is_requested() {
            return None;
        }
        decomposition.post(constraint);
        if let Some(provenance) = &mut provenance {
            provenance.add_parts(id, &decomposition.parts);
        }
    }
    for boolean in setup.optional.iter().rev() {
        let boolean = decomposition.store.as_int(*boolean)?;
        let literal = decomposition.at_least(boolean, 1);
        decomposition.parts.optional.push(literal);
    }
    Some(decomposition.parts)
}
