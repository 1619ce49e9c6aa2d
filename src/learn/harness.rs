//! The part of the [propagator harness](crate::engine::harness) that tests learning against enumeration.
//!
//! - Along random dives, each explanation is asked for. No solution may agree with all its facts.
//! - Under random assumptions, a learner finds a solution exactly if there is one, and gives a true
//!   core otherwise. That tests the decomposition as well, alone and behind a guard.

use fastrand::Rng;

use super::propagate::{Conflict, Halt};
use super::trail::{Cause, Why};
use super::{Finding, Learner, Setup};
use crate::engine::history::{EventId, EventKind, Side};
use crate::engine::{
    Constraint, Decision, Fact, PropagatorId, Reason, Relation, Snapshot, Space, Stop, Supposition,
    Var,
};
use crate::int::{self, IntStore};
use crate::source::Origin;

const DIVES: usize = 6;
const QUESTIONS: usize = 12;

/// One constraint, with the values of all variables in each assignment that it accepts or rejects.
pub(crate) struct Enumerated<'a> {
    pub space: &'a Space,
    pub constraint: Constraint,
    pub solutions: Vec<&'a [Snapshot]>,
    pub others: Vec<&'a [Snapshot]>,
    pub context: &'a str,
}

fn agrees(values: &[Snapshot], decision: Decision) -> bool {
    let domain = &values[decision.var.index()];
    match decision.relation {
        Relation::Equal | Relation::Contains => domain.allows(decision.value),
        Relation::AtMost => domain.possible[0].0 <= decision.value,
        Relation::AtLeast => domain.possible[0].0 >= decision.value,
        _ => !agrees(values, decision.negated()),
    }
}

fn draw_decision(space: &Space, var: Var, random: &mut Rng) -> Option<Decision> {
    let domain = space.snapshot(var);
    let &(low, high) = random.choice(&domain.possible)?;
    let relation = match domain.cardinality {
        Some(_) => Relation::Contains,
        None => [Relation::Equal, Relation::AtMost, Relation::AtLeast][random.usize(..3)],
    };
    let decision = Decision::new(var, relation, random.i64(low..=high));
    Some(if random.bool() {
        decision
    } else {
        decision.negated()
    })
}

impl Enumerated<'_> {
    pub fn check(&self, random: &mut Rng) {
        let is_guarded = random.bool();
        crate::relaxation::tests::check_rows(self);
        self.check_explanations(is_guarded, random);
        self.check_answers(is_guarded, random.u8(..4) == 0, random);
    }

    /// A learner for the constraint, and its guard.
    fn learner(&self, is_guarded: bool, keeps_filters: bool) -> (Learner, Var) {
        let mut space = self.space.clone();
        let guard = space.new_int((!is_guarded).into(), 1, Origin::ROOT);
        let constraint = match is_guarded {
            true => int::guarded(guard.into(), self.constraint.clone()),
            false => self.constraint.clone(),
        };
        space.post(constraint, Origin::ROOT);
        let setup = Setup {
            wanted: space.variables().collect(),
            keeps_filters,
            ..Setup::default()
        };
        (
            Learner::new(&space, &setup, &Stop::new()).unwrap(),
            guard.var(),
        )
    }

    fn check_answers(&self, is_guarded: bool, keeps_filters: bool, random: &mut Rng) {
        let (mut learner, guard) = self.learner(is_guarded, keeps_filters);
        let vars: Vec<_> = self.space.variables().collect();
        for _ in 0..QUESTIONS {
            let count = random.usize(..=2 * vars.len());
            let mut assumptions: Vec<_> = (0..count)
                .filter_map(|_| draw_decision(self.space, *random.choice(&vars)?, random))
                .collect();
            // Decisions that some assignment agrees with leave the constraint to decide.
            let all = || self.solutions.iter().chain(&self.others);
            if let Some(values) = all().nth(random.usize(..=all().count())) {
                assumptions.retain(|&it| agrees(values, it));
            }
            let is_on = !is_guarded || random.u8(..5) > 0;
            let is_possible = |decisions: &[Decision], is_on: bool| {
                let others = self.others.iter().filter(|_| !is_on);
                let mut all = self.solutions.iter().chain(others);
                all.any(|values| decisions.iter().all(|&it| agrees(values, it)))
            };
            let with_guard = [
                &assumptions[..],
                &[Decision::new(guard, Relation::Equal, is_on.into())],
            ]
            .concat();
            let context = || format!("{}\nassuming {with_guard:?}", self.context);
            match learner.solve(&with_guard, u64::MAX, &Stop::new()) {
                Finding::Solved => {
                    let solution = learner.solution();
                    let values: Vec<_> = vars.iter().map(|&var| solution.snapshot(var)).collect();
                    let is_accepted = self.solutions.contains(&&values[..]) || !is_on;
                    assert!(is_accepted, "learning accepted {values:?}\n{}", context());
                    assert!(
                        assumptions.iter().all(|&it| agrees(&values, it)),
                        "{}",
                        context()
                    );
                }
                Finding::Refuted(core) => {
                    let needs_guard = !is_guarded || is_on && core.contains(&assumptions.len());
                    let core: Vec<_> = core
                        .iter()
                        .filter_map(|&at| assumptions.get(at).copied())
                        .collect();
                    assert!(
                        !is_possible(&core, needs_guard),
                        "a false core {core:?}\n{}",
                        context()
                    );
                }
                Finding::Paused => unreachable!(),
            }
        }
    }

    fn check_explanations(&self, is_guarded: bool, random: &mut Rng) {
        let (mut learner, guard) = self.learner(is_guarded, true);
        let stop = Stop::new();
        if learner.is_refuted || learner.propagate(&stop).is_err() {
            return;
        }
        let mut vars: Vec<_> = learner.space.variables().collect();
        for _ in 0..DIVES {
            random.shuffle(&mut vars);
            let mut failed = None;
            for &var in vars.iter().chain(&vars) {
                let decision = draw_decision(&learner.space, var, random);
                let literal = decision.map(|it| learner.literal(it));
                if let Some(literal) = literal.filter(|&it| learner.trail.is_open(it)) {
                    learner.open_level();
                    learner.trail.assign(literal, Why::Decision);
                    if let Err(halt) = learner.propagate(&stop) {
                        failed = Some(halt);
                        break;
                    }
                }
            }
            let check =
                |id, moment, supposed| self.check_reason(&learner, guard, (id, moment, supposed));
            if let Some(Halt::Conflict(Conflict::Filter(id))) = failed {
                check(id, learner.history.now(), None);
            }
            for event in 1..learner.history.now() {
                if let Cause::Filter(id) = learner.trail.causes[event as usize].how {
                    check(id, event, lost_in(&learner, event));
                }
            }
            learner.backtrack(0);
        }
    }

    fn check_reason(
        &self,
        learner: &Learner,
        guard: Var,
        (id, moment, supposed): (PropagatorId, EventId, Option<Supposition>),
    ) {
        let (history, mut facts) = (&learner.history, Vec::new());
        let mut because = Reason::new(history, moment, &mut facts);
        because.supposed = supposed;
        because.ask(learner.space.propagator(id));
        if !learner.space.variables().all(|var| history.is_ordered(var)) {
            return;
        }
        let is_described = |values: &[Snapshot], is_on: bool| {
            let value = |var: Var| {
                values
                    .get(var.index())
                    .map_or(is_on.into(), |it| it.possible[0].0)
            };
            let is_true = |fact: &Fact| match *fact {
                Fact::Equal(var, wanted) => value(var) == wanted,
                Fact::NotEqual(var, unwanted) => value(var) != unwanted,
                Fact::Bound(event, bound) => match history.event(event) {
                    event if event.kind == EventKind::Bound(Side::Lower) => {
                        value(event.var) >= bound
                    }
                    event => -value(event.var) >= bound,
                },
                Fact::Event(event) => lost_in(learner, event)
                    .is_some_and(|it| !(it.low..=it.high).contains(&value(it.var))),
            };
            facts.iter().all(is_true)
                && supposed.is_none_or(|it| (it.low..=it.high).contains(&value(it.var)))
        };
        let may_be_off = history.root_bounds(guard).0 == 0;
        let mut all = self.solutions.iter().chain(&self.others);
        let is_wrong = self
            .solutions
            .iter()
            .any(|values| is_described(values, true))
            || may_be_off && all.any(|values| is_described(values, false));
        assert!(
            !is_wrong,
            "a false explanation {facts:?} of {supposed:?}\n{}",
            self.context
        );
    }
}

/// The values that an event has removed from an ordered variable.
fn lost_in(learner: &Learner, event: EventId) -> Option<Supposition> {
    let (history, happened) = (&learner.history, learner.history.event(event));
    match happened.kind {
        EventKind::Bound(side) => {
            let reached = history.bound_at(happened.var, side, event + 1);
            Some(history.lost_to(event, reached).0)
        }
        EventKind::Hole => history
            .hole(happened.var, happened.old)
            .map(|hole| Supposition {
                var: happened.var,
                low: hole.low,
                high: hole.high,
            }),
        EventKind::Other => None,
    }
}
