//! Finds the proof of a story, and knows which constraints and declarations its propagators stand for.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Story;
use super::cases::{self, Cases};
use crate::engine::{Culprit, Decision, Life, Names, PropagatorId, Relation, Space, Stop, Var};
use crate::explain::flattening::Flattening;
use crate::explain::member::declaration_around;
use crate::explain::system::{Switch, System};
use crate::explain::{Member, MemberKind};
use crate::learn::{Progress, Prover};
use crate::model::{Model, Role};
use crate::source::Span;

/// How much work a story gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::explain) enum Effort {
    Full,
    /// A tenth of that, for one of many.
    Brief,
    /// It takes no cases.
    Propagation,
}

/// The runs of filters that a story may take, besides a few for each propagator.
const RUNS: u64 = 400_000;
/// However slow those are, it is given up after this time.
const TIME_LIMIT: Duration = Duration::from_millis(600);

/// What a step can cite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Source {
    /// By its position in the narrator's list.
    Member(usize),
    /// With the position of the element that it defines, if that is known.
    Declaration(Span, Option<usize>),
}

/// Tells stories about some suspects and the constraints that are kept.
pub(in crate::explain) struct Narrator<'a> {
    pub(super) system: &'a System,
    pub(super) flattening: Arc<Flattening>,
    /// The suspects first, and then those that are kept.
    pub(super) members: Vec<(&'a Member, Switch)>,
    /// The space in which their constraints hold, and nothing has been propagated.
    pub(super) space: Space,
    by_propagator: FxHashMap<PropagatorId, usize>,
    by_selector: FxHashMap<Var, Vec<usize>>,
    /// The items that are compiled in.
    pub(super) by_item: Vec<(Span, usize)>,
    pub(super) conditions: FxHashMap<Var, (Decision, PropagatorId)>,
}

/// A proof, or as much as was found of one.
pub(super) struct Proof {
    pub prover: Prover,
    pub end: Option<usize>,
    pub failures: Vec<usize>,
}

impl<'a> Narrator<'a> {
    pub fn new(system: &'a System, suspects: &[usize], stop: &Stop) -> Option<Self> {
        let flattening = system
            .flattening(&system.loose_items(suspects.iter().copied()), stop)
            .ok()?;
        let own = suspects
            .iter()
            .map(|&it| (&system.suspects[it].member, flattening.switches[it].clone()));
        let members = Vec::from_iter(
            own.chain(
                system
                    .kept_suspects
                    .iter()
                    .map(|it| &it.member)
                    .zip(flattening.kept.iter().cloned()),
            ),
        );
        let mut space = flattening.base.clone();
        let (mut by_propagator, mut by_selector) =
            (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for (at, (_, switch)) in members.iter().enumerate() {
            Switch {
                facts: Vec::new(),
                ..switch.clone()
            }
            .turn_on(&mut space);
            by_propagator.extend(switch.propagators.iter().map(|&it| (it, at)));
            switch
                .selectors
                .iter()
                .for_each(|&it| by_selector.entry(it).or_default().push(at));
        }
        flattening.switch_off_all_but(suspects.iter().copied(), &mut space);
        let originals = suspects
            .iter()
            .map(|&it| &system.suspects[it])
            .chain(&system.kept_suspects);
        let loose = originals
            .enumerate()
            .filter(|it| it.1.switch.items.iter().any(|&item| system.is_loose(item)));
        let by_item = loose
            .filter_map(|(at, it)| Some((it.member.item?, at)))
            .collect();
        Some(Self {
            system,
            flattening,
            members,
            space,
            by_propagator,
            by_selector,
            by_item,
            conditions: FxHashMap::default(),
        })
    }

    pub fn model(&self) -> &Model {
        &self.flattening.model
    }

    pub(super) fn is_named(&self, var: Var) -> bool {
        cases::is_named(self.model(), var)
    }

    /// Whether a case on `var` can be put in words.
    pub(super) fn has_words(&self, var: Var) -> bool {
        self.is_named(var) || self.conditions.contains_key(&var)
    }

    /// The place in the user's text for one in the flattening's.
    fn locate(&self, span: Span) -> Option<Span> {
        let located = self
            .flattening
            .locate
            .as_ref()
            .map_or(Some(span), |locate| locate(span));
        located.filter(|span| {
            self.system
                .subject
                .model()
                .sources
                .files()
                .any(|it| it.0 == span.file)
        })
    }

    /// The declaration of a variable that has a name.
    pub fn declaration_of(&self, var: Var) -> Option<Span> {
        self.locate(declaration_around(
            &self.model().sources,
            self.model().catalog.place(var)?.0.origin,
        )?)
    }

    /// The members and declarations without which these propagators would not do what they do.
    pub(super) fn sources(&self, propagators: &BTreeSet<PropagatorId>) -> BTreeSet<Source> {
        let (model, space) = (self.model(), &self.space);
        let (mut members, mut shared, mut declarations) = (BTreeSet::new(), Vec::new(), Vec::new());
        for &id in propagators {
            let (parameters, origin) = (space.parameters(id), space.origin(id));
            let owners = Vec::from_iter(
                parameters
                    .iter()
                    .filter_map(|it| self.by_selector.get(&it.0)),
            );
            let item = || self.locate(model.sources.frame(model.sources.item(origin)).span()?);
            let compiled_in = self
                .by_item
                .iter()
                .find(|it| item().is_some_and(|own| it.0.contains(own) || own.contains(it.0)));
            members.extend(self.by_propagator.get(&id).or(compiled_in.map(|it| &it.1)));
            members.extend(owners.iter().filter(|it| it.len() == 1).map(|it| it[0]));
            shared.extend(owners.iter().copied().filter(|it| it.len() > 1));
            if let Some(span) = declaration_around(&model.sources, model.sources.item(origin))
                .and_then(|it| self.locate(it))
            {
                let defined = match model.role(id) {
                    Role::Definition(var) => Some(var),
                    Role::Constraint => None,
                };
                let own = defined
                    .into_iter()
                    .chain(parameters.iter().map(|it| it.0))
                    .find(|&it| {
                        self.declaration_of(it)
                            .is_some_and(|it| it.start == span.start)
                    });
                let element = own.and_then(|it| model.catalog.place(it)).map(|it| it.1);
                // A subexpression may be shared with a constraint, and then says nothing of the declaration.
                declarations.push((span, element, defined.is_none_or(|it| self.is_named(it))));
            }
        }
        for owners in shared {
            if !owners.iter().any(|it| members.contains(it)) {
                let head = owners
                    .iter()
                    .find(|&&it| self.members[it].1.declares_for.is_some());
                members.extend(head.or(owners.first()));
            }
        }
        let is_alone = members.is_empty() && !declarations.iter().any(|it| it.2);
        declarations.retain(|it| it.2 || is_alone);
        let has_element = |span| declarations.iter().any(|it| it.0 == span && it.1.is_some());
        let declarations = declarations
            .iter()
            .filter(|it| it.1.is_some() || !has_element(it.0));
        members
            .into_iter()
            .map(Source::Member)
            .chain(declarations.map(|it| Source::Declaration(it.0, it.1)))
            .collect()
    }

    /// The member whose selector the compiler has found to be false, if the space has failed by that.
    pub(super) fn false_member(&self) -> Option<usize> {
        let Culprit::Decision(decision) = self.space.failure()?.culprit else {
            return None;
        };
        self.by_selector.get(&decision.var)?.first().copied()
    }

    /// A proof that there is no solution, or none with the value that is `lost`.
    pub(super) fn prove(&mut self, lost: Option<(Var, i64)>, effort: Effort, stop: &Stop) -> Proof {
        let mut prover = Prover::new(self.space.clone());
        for (at, (_, switch)) in self.members.iter().enumerate() {
            switch
                .facts
                .iter()
                .flat_map(|it| it.decisions())
                .for_each(|it| prover.give(at, it));
        }
        let share = if effort == Effort::Brief { 10 } else { 1 };
        let limit = self.space.propagations()
            + RUNS / share
            + 20 * self.space.propagator_ids().len() as u64;
        let mut cases = Cases {
            prover,
            named: Vec::new(),
            direct: FxHashSet::default(),
            unnamed: Vec::new(),
            failures: Vec::new(),
            activity: FxHashMap::default(),
            trial_runs: 1,
            limit,
            stop: &stop.after(TIME_LIMIT),
        };
        let end = match cases.prover.propagate(lost, limit, stop) {
            Progress::Reached(end) => Some(end),
            Progress::Stable if effort != Effort::Propagation => self.by_cases(&mut cases, lost),
            _ => None,
        };
        Proof {
            prover: cases.prover,
            end,
            failures: cases.failures,
        }
    }

    fn by_cases(&mut self, cases: &mut Cases, lost: Option<(Var, i64)>) -> Option<usize> {
        let mut told = self.space.clone();
        self.members.iter().for_each(|it| it.1.turn_on(&mut told));
        let wanted = Vec::from_iter(
            self.members
                .iter()
                .flat_map(|it| &it.1.facts)
                .map(|it| it.var)
                .chain(lost.map(|it| it.0)),
        );
        let needed = self.flattening.cut_down(told, &wanted, cases.stop)?;
        let active = needed
            .propagator_ids()
            .filter(|&id| needed.life(id) == Life::Active);
        let vars: FxHashSet<_> = active
            .flat_map(|id| needed.parameters(id))
            .map(|it| it.0)
            .collect();
        self.conditions = cases::conditions(self.model(), self, &needed);
        for var in self
            .space
            .variables()
            .filter(|it| vars.contains(it) && !needed.is_determined(*it))
        {
            match self.has_words(var) {
                true => cases
                    .named
                    .push((var, self.conditions.get(&var).map(|it| it.0))),
                false => cases.unnamed.push(var),
            }
        }
        cases.direct = self.direct_variables(&needed);
        let Some((var, value)) = lost else {
            return cases.refute(true);
        };
        let relation = if self.space.snapshot(var).cardinality.is_some() {
            Relation::Contains
        } else {
            Relation::Equal
        };
        cases.prover.suppose(Decision::new(var, relation, value))?;
        let failure = cases.refute(true)?;
        match cases
            .prover
            .conclude(failure)
            .then(|| cases.prover.propagate(lost, u64::MAX, cases.stop))
        {
            Some(Progress::Reached(end)) => Some(end),
            Some(_) => None,
            None => Some(failure),
        }
    }

    /// The variables that the members speak of themselves, by way of the propagators that are `needed`.
    fn direct_variables(&self, needed: &Space) -> FxHashSet<Var> {
        let is_off = |var| {
            self.space.is_determined(var)
                && !self.model().space().is_determined(var)
                && !self.by_selector.contains_key(&var)
        };
        let mut pending = Vec::from_iter(
            self.by_propagator.keys().copied().chain(
                self.by_selector
                    .keys()
                    .flat_map(|&it| self.space.subscribers(it)),
            ),
        );
        let (mut reached, mut seen) = (FxHashSet::default(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            let parameters = self.space.parameters(id);
            if seen.insert(id)
                && needed.life(id) != Life::Discarded
                && !parameters.iter().any(|it| is_off(it.0))
            {
                let new = parameters
                    .iter()
                    .map(|it| it.0)
                    .filter(|&it| !self.space.is_determined(it) && reached.insert(it));
                pending.extend(
                    new.filter(|&it| !self.is_named(it))
                        .flat_map(|it| self.space.subscribers(it)),
                );
            }
        }
        reached
    }

    /// The story of why there is no solution, or none with the value that is `lost`. It also gives the
    /// positions of the members that it cites. There is none if nothing at all can be told.
    pub fn tell(
        &mut self,
        lost: Option<(Var, i64)>,
        effort: Effort,
        stop: &Stop,
    ) -> Option<(Story, Vec<usize>)> {
        if lost.is_some_and(|(var, value)| !self.model().space().snapshot(var).allows(value)) {
            return Some((
                Story {
                    is_complete: true,
                    ..Story::default()
                },
                Vec::new(),
            ));
        }
        if self.space.failure().is_some() {
            return Some(self.words_for_failure_at_once());
        }
        let proof = self.prove(lost, effort, stop);
        self.words_for(&proof).filter(|_| !stop.is_requested())
    }

    /// The variable here for one of the subject's model.
    pub fn own_variable(&self, var: Var) -> Option<Var> {
        crate::explain::fact::Place::of(self.system.subject.model(), var)?.var_in(self.model())
    }

    pub(super) fn is_decision(&self, member: usize) -> bool {
        !matches!(self.members[member].0.kind, MemberKind::Constraint(_))
    }
}

impl Names for Narrator<'_> {
    fn variable(&self, var: Var) -> String {
        match self.model().catalog.place(var) {
            Some((array, at)) => array.written_name(at),
            None if self.model().problem.goal.objective() == Some(var) => "objective".into(),
            _ => self.model().variable(var),
        }
    }

    fn value(&self, var: Var, value: i64) -> String {
        self.model().value(var, value)
    }
}
