//! Proofs for people to read: what each filter has inferred and from what, with cases for decisions.
//!
//! A [`Prover`] asks filters for their reasons as a [`Learner`] does. But it keeps every constraint
//! whole, so that each inference names its propagator, and it makes no clauses: a case that fails
//! only rules out its own supposition.

use rustc_hash::FxHashMap;

use super::trail::Cause;
use super::{Learner, Setup};
use crate::engine::history::{AT_ROOT, EventId, EventKind, Side};
use crate::engine::{
    Decision, Fact, PropagatorId, Reason, Relation, Snapshot, Space, Stop, Supposition, Var,
};
use crate::int::{IntVar, ranges};

/// Cases lie within each other this deeply at most.
const DEEPEST: usize = 64;
/// A proof is given up once one path through its cases has this many changes.
const MOST_EVENTS: EventId = 400_000;

/// What an inference tells of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    AtLeast(i64),
    AtMost(i64),
    Without(i64, i64),
    /// The domain of a variable that is not ordered.
    To(Snapshot),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Filter(PropagatorId),
    /// These inequalities add up to one that cannot hold.
    Cycle(Vec<PropagatorId>),
    /// A decision that the caller has given under this number.
    Given(usize, Decision),
    /// The start of a case.
    Supposed(Decision),
    /// The opposite of this supposition, whose case has failed.
    Refuted(Decision),
    /// The effect on a domain of this inference, which is of the three kinds before.
    Effect(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Inference {
    pub rule: Rule,
    /// A filter, a cycle or an effect with no change is a failure.
    pub change: Option<(Var, Change)>,
    pub premises: Vec<usize>,
    /// It comes after all its premises in this order.
    pub time: u64,
    /// The innermost supposition that it rests on.
    pub case: Option<usize>,
    /// The depths of all of them, as bits.
    depths: u64,
}

pub(crate) enum Progress {
    /// The inference that is a failure, or that has removed the value which was watched.
    Reached(usize),
    Stable,
    /// The limit is passed, or a stop was requested.
    GivenUp,
}

/// What is known of an event besides what the history has.
struct Event {
    rule: Rule,
    time: u64,
    domain: Option<Snapshot>,
    inference: Option<usize>,
}

pub(crate) struct Prover {
    learner: Learner,
    /// Those that something has been asked about, and all that these follow from.
    pub inferences: Vec<Inference>,
    events: FxHashMap<EventId, Event>,
    /// The suppositions of the cases that are open.
    pub cases: Vec<usize>,
    /// A failure that a decision has met.
    failure: Option<usize>,
    clock: u64,
}

impl Change {
    pub fn apply(&self, domain: &mut Snapshot) {
        let lost = match *self {
            Self::AtLeast(low) => (i64::MIN, low - 1),
            Self::AtMost(high) => (high + 1, i64::MAX),
            Self::Without(low, high) => (low, high),
            Self::To(ref whole) => return domain.clone_from(whole),
        };
        domain.possible = ranges::difference(&domain.possible, &[lost]);
    }
}

impl Prover {
    /// A prover for `space`, which must not have been propagated, nor have failed.
    pub fn new(mut space: Space) -> Self {
        space.keep_propagators();
        let mut learner = Learner::around(space, &Setup::default(), Vec::new());
        learner.open_level();
        Self {
            learner,
            inferences: Vec::new(),
            events: FxHashMap::default(),
            cases: Vec::new(),
            failure: None,
            clock: 0,
        }
    }

    pub fn space(&self) -> &Space {
        &self.learner.space
    }

    /// Lets `work` try something on the space, and takes that back.
    pub fn trial<T>(&mut self, work: impl FnOnce(&mut Space) -> T) -> T {
        self.learner.space.save();
        let result = work(&mut self.learner.space);
        self.learner.space.restore();
        result
    }

    /// Takes `decision` for granted from now on.
    pub fn give(&mut self, number: usize, decision: Decision) {
        let given = self.infer(Rule::Given(number, decision), Vec::new());
        self.tell(decision, given);
    }

    /// Opens a case, unless too many are open.
    pub fn suppose(&mut self, decision: Decision) -> Option<()> {
        let depth = Some(self.cases.len()).filter(|&it| it < DEEPEST)?;
        let supposed = self.infer(Rule::Supposed(decision), Vec::new());
        (
            self.inferences[supposed].depths,
            self.inferences[supposed].case,
        ) = (1 << depth, Some(supposed));
        self.cases.push(supposed);
        self.learner.open_level();
        self.tell(decision, supposed);
        Some(())
    }

    /// Closes the innermost case, which has ended in `failure`. If that rests on its supposition, the
    /// opposite holds from now on. Otherwise the case around it has failed as well, and this gives `false`.
    pub fn conclude(&mut self, failure: usize) -> bool {
        let supposed = self.cases.pop();
        self.learner.backtrack(self.cases.len() as u32 + 1);
        self.failure = None;
        let Some(&Rule::Supposed(decision)) = supposed.map(|it| &self.inferences[it].rule) else {
            return false;
        };
        let is_needed = self.inferences[failure].case == supposed;
        if is_needed {
            let refuted = self.infer(Rule::Refuted(decision), vec![failure]);
            self.tell(decision.negated(), refuted);
        }
        is_needed
    }

    fn tell(&mut self, decision: Decision, source: usize) {
        if self.failure.is_some() {
            return;
        }
        let (space, now) = (&mut self.learner.space, self.learner.history.now());
        let start = space.changes();
        let is_met = space.domain(decision.var).tell(space, decision).is_ok();
        if is_met {
            return self.record(start, Rule::Effect(source));
        }
        let mut facts = Vec::new();
        Reason::new(&self.learner.history, now, &mut facts).whole_domain(decision.var);
        self.failure = Some(self.fail(Rule::Effect(source), &facts));
    }

    /// Notes the changes of the store from `start` on.
    fn record(&mut self, start: usize, rule: Rule) {
        let first = self.learner.history.now();
        // There are no literals, so nothing can contradict a change.
        let _ = self.learner.record_changes(start, Cause::Decisions);
        for id in first..self.learner.history.now() {
            let event = self.learner.history.event(id);
            let domain = (event.kind == EventKind::Other).then(|| self.space().snapshot(event.var));
            self.clock += 1;
            self.events.insert(
                id,
                Event {
                    rule: rule.clone(),
                    time: self.clock,
                    domain,
                    inference: None,
                },
            );
        }
    }

    /// Propagates until the space fails or a `watched` value is lost, or has run `limit` filters in all.
    pub fn propagate(&mut self, watched: Option<(Var, i64)>, limit: u64, stop: &Stop) -> Progress {
        self.learner.watch.calm_down();
        let mut seen = 1;
        loop {
            let now = self.learner.history.now();
            if let Some(event) = watched
                .and_then(|(var, value)| (seen..now).find(|&it| self.removes(it, var, value)))
            {
                return Progress::Reached(self.of_event(event));
            }
            if let Some(failure) = self.failure {
                return Progress::Reached(failure);
            }
            let (start, runs) = (self.space().changes(), self.space().propagations());
            if runs >= limit || now > MOST_EVENTS || runs % 1024 == 0 && stop.is_requested() {
                return Progress::GivenUp;
            }
            let Some((id, holds)) = self.learner.space.run_next() else {
                return Progress::Stable;
            };
            seen = now;
            self.record(start, Rule::Filter(id));
            let Learner {
                space,
                watch,
                history,
                ..
            } = &mut self.learner;
            let narrowed = (start..space.changes()).map(|number| space.change(number).0);
            let lemma = (holds && watch.observe(id, narrowed))
                .then(|| watch.lemma(space))
                .flatten();
            let mut facts = Vec::new();
            let mut because = Reason::new(history, history.now(), &mut facts);
            let rule = match lemma {
                Some(lemma) => {
                    because.ask(&*lemma.constraint);
                    Rule::Cycle(lemma.premises)
                }
                None if holds => continue,
                None => {
                    because.ask(space.propagator(id));
                    Rule::Filter(id)
                }
            };
            self.failure = Some(self.fail(rule, &facts));
        }
    }

    fn change(&self, id: EventId) -> (Var, Change) {
        let (history, event) = (&self.learner.history, self.learner.history.event(id));
        let change = match event.kind {
            EventKind::Bound(Side::Lower) => {
                Change::AtLeast(history.bound_at(event.var, Side::Lower, id + 1))
            }
            EventKind::Bound(Side::Upper) => {
                Change::AtMost(-history.bound_at(event.var, Side::Upper, id + 1))
            }
            EventKind::Hole => Change::Without(
                event.old,
                history
                    .hole(event.var, event.old)
                    .map_or(event.old, |it| it.high),
            ),
            EventKind::Other => Change::To(self.events[&id].domain.clone().unwrap_or_default()),
        };
        (event.var, change)
    }

    fn removes(&self, id: EventId, var: Var, value: i64) -> bool {
        self.learner.history.event(id).var == var && {
            let mut only = Snapshot {
                possible: vec![(value, value)],
                ..Snapshot::default()
            };
            self.change(id).1.apply(&mut only);
            !only.allows(value)
        }
    }

    /// The events that made `facts` true before the `moment`.
    fn events_of(&self, facts: &[Fact], moment: EventId) -> Vec<EventId> {
        let history = &self.learner.history;
        let reaching =
            |var, side: Side, value| history.reaching(var, side, value).filter(|&it| it < moment);
        let mut events = Vec::new();
        for &fact in facts {
            match fact {
                Fact::Bound(event, _) | Fact::Event(event) => events.push(event),
                Fact::Equal(var, value) => events.extend(
                    [Side::Lower, Side::Upper]
                        .iter()
                        .filter_map(|&it| reaching(var, it, it.signed(value))),
                ),
                Fact::NotEqual(var, value) => {
                    let passed = [Side::Lower, Side::Upper]
                        .map(|it| reaching(var, it, it.signed(value) + 1));
                    events.extend(
                        passed
                            .into_iter()
                            .flatten()
                            .chain(history.hole(var, value).map(|it| it.event))
                            .min(),
                    );
                }
            }
        }
        events.retain(|&it| it != AT_ROOT);
        events.sort_unstable();
        events.dedup();
        events
    }

    /// The events that all of the change at `id` follows from.
    fn antecedents(&self, id: EventId) -> Vec<EventId> {
        let (history, mut facts) = (&self.learner.history, Vec::new());
        let (event, change) = (history.event(id), self.change(id).1);
        let (var, x) = (event.var, IntVar::assumed(event.var));
        let mut because = Reason::new(history, id, &mut facts);
        let bound = match event.kind {
            EventKind::Bound(side) => Some((side, history.bound_at(var, side, id + 1))),
            _ => None,
        };
        match (&self.events[&id].rule, bound, change) {
            (&Rule::Filter(filter), Some((side, needed)), _) => {
                let (lost, reached) = history.lost_to(id, needed);
                let [from, to] = [reached, needed - 1].map(|it| side.signed(it));
                if reached < needed {
                    because.holes(x, from.min(to), from.max(to));
                }
                because.supposed = Some(lost);
                because.ask(self.space().propagator(filter));
            }
            (&Rule::Filter(filter), _, Change::Without(low, high)) => {
                because.supposed = Some(Supposition { var, low, high });
                because.ask(self.space().propagator(filter));
            }
            (&Rule::Filter(filter), ..) => {
                (self.space().parameters(filter).iter()).for_each(|it| because.whole_domain(it.0))
            }
            // A bound may have passed holes, and a value that goes may have been the bound.
            (&Rule::Effect(source), Some((side, reached)), _) => {
                let [from, to] = [event.old, reached].map(|it| side.signed(it));
                if self.relation(source) != Some(Relation::Equal) {
                    because.holes(x, from.min(to), from.max(to));
                }
                if self.relation(source) == Some(Relation::NotEqual) {
                    facts.extend(
                        history
                            .reaching(var, side, event.old)
                            .map(|it| Fact::Bound(it, event.old)),
                    );
                }
            }
            (_, _, Change::To(_)) => because.whole_domain(var),
            _ => {}
        }
        self.events_of(&facts, id)
    }

    /// The relation that an inference has told a variable.
    fn relation(&self, source: usize) -> Option<Relation> {
        match self.inferences[source].rule {
            Rule::Given(_, decision) | Rule::Supposed(decision) => Some(decision.relation),
            Rule::Refuted(decision) => Some(decision.relation.negated()),
            _ => None,
        }
    }

    fn of_event(&mut self, event: EventId) -> usize {
        let mut pending = vec![(event, None)];
        while let Some((id, antecedents)) = pending.pop() {
            match antecedents {
                _ if self.events[&id].inference.is_some() => {}
                None => {
                    let antecedents = self.antecedents(id);
                    pending.push((id, Some(antecedents.clone())));
                    pending.extend(antecedents.into_iter().map(|it| (it, None)));
                }
                Some(antecedents) => {
                    let premises = antecedents
                        .iter()
                        .filter_map(|it| self.events[it].inference)
                        .collect();
                    let at = self.infer(self.events[&id].rule.clone(), premises);
                    (self.inferences[at].change, self.inferences[at].time) =
                        (Some(self.change(id)), self.events[&id].time);
                    self.events
                        .entry(id)
                        .and_modify(|it| it.inference = Some(at));
                }
            }
        }
        self.events[&event].inference.unwrap_or_default()
    }

    fn fail(&mut self, rule: Rule, facts: &[Fact]) -> usize {
        let events = self.events_of(facts, self.learner.history.now());
        let premises = events.into_iter().map(|it| self.of_event(it)).collect();
        self.infer(rule, premises)
    }

    fn infer(&mut self, rule: Rule, mut premises: Vec<usize>) -> usize {
        if let Rule::Effect(source) = rule {
            premises.push(source);
        }
        let open = 1_u64
            .checked_shl(self.cases.len() as u32)
            .map_or(u64::MAX, |it| it - 1);
        let depths = premises
            .iter()
            .fold(0, |all, &it| all | self.inferences[it].depths)
            & open;
        let case = depths.checked_ilog2().map(|it| self.cases[it as usize]);
        self.clock += 1;
        self.inferences.push(Inference {
            rule,
            change: None,
            premises,
            time: self.clock,
            case,
            depths,
        });
        self.inferences.len() - 1
    }
}
