//! Has this subset of the suspects a solution?
//!
//! Subsets are sorted lists of indices. Each check is given some [`Effort`], so that the caller can
//! put off a hard one in favour of easy ones that may make it needless.

use std::collections::VecDeque;
use std::sync::{Arc, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::{Attempt, Finding};
use super::evidence::Grounds;
use super::fact::{self, Fact, tell_by_place};
use super::system::{Ground, Switch, System};
use super::variant::{Stage, Stages};
use super::{By, Locate};
use crate::engine::{Experience, Space, Stop, Var};
use crate::model::Model;
use crate::source::Diagnostic;

/// From this round on, a check is worth a compilation of its own.
const COMPILING_ROUND: u32 = 3;
const MOST_PAUSED: usize = 8;
const MOST_REMEMBERED: usize = 256;

/// How long a check may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// No search.
    Propagation,
    /// Each round allows eight times as much as the one before.
    Round(u32),
    Unlimited,
}

/// A set that has no solution.
#[derive(Clone)]
pub(super) struct Core {
    pub suspects: Vec<usize>,
    /// The flattening in which it was refuted.
    pub model: Arc<Model>,
    pub grounds: Arc<Grounds>,
    /// The way back from that, if it is of a rewritten text.
    pub locate: Option<Locate>,
}

/// A space of some flattening of the model, with a value for each declared variable.
pub(super) struct Witness {
    pub model: Arc<Model>,
    pub space: Space,
}

pub(super) enum Answer {
    /// The part of the set that the refutation used.
    Refuted(Core),
    /// There is a solution or, where only propagation counts, no failure. A set that does not compile
    /// alone cannot be a conflict either, and has no witness.
    Holds(Option<Arc<Witness>>),
    Undecided,
}

pub(super) struct Checker {
    pub system: System,
    experience: Experience,
    /// The latest sets that hold.
    holding: VecDeque<(Vec<usize>, Option<Arc<Witness>>)>,
    paused: VecDeque<Paused>,
    stages: Stages,
}

struct Paused {
    set: Vec<usize>,
    attempt: Attempt,
    venue: Venue,
}

/// The flattening that an attempt is made in.
enum Venue {
    /// The system's model.
    Shared,
    Variant(Arc<Stage>),
    /// A plain one of just the attempt's set, with what was learned there.
    Own(Box<Experience>),
}

/// Whether all of one sorted list is in another.
pub(super) fn is_subset(part: &[usize], whole: &[usize]) -> bool {
    let mut whole = whole.iter();
    part.iter()
        .all(|wanted| whole.find(|&found| found >= wanted) == Some(wanted))
}

/// One sorted list without the elements of another.
pub(super) fn without(whole: &[usize], part: &[usize]) -> Vec<usize> {
    whole
        .iter()
        .copied()
        .filter(|element| part.binary_search(element).is_err())
        .collect()
}

impl Checker {
    pub fn new(system: System) -> Self {
        Self {
            system,
            experience: Experience::new(0),
            holding: VecDeque::new(),
            paused: VecDeque::new(),
            stages: Stages::default(),
        }
    }

    pub fn everything(&self) -> Vec<usize> {
        (0..self.system.suspects.len()).collect()
    }

    pub fn check(
        &mut self,
        set: &[usize],
        effort: Effort,
        stop: &Stop,
    ) -> Result<Answer, Diagnostic> {
        if let Some((_, witness)) = self.holding.iter().find(|(known, _)| is_subset(set, known)) {
            return Ok(Answer::Holds(witness.clone()));
        }
        let round = match effort {
            Effort::Propagation => 1,
            Effort::Round(round) => round,
            Effort::Unlimited => u32::MAX,
        };
        let searches = effort != Effort::Propagation && self.system.by == By::Search;
        let must_compile = matches!(self.system.ground, Ground::Recompiled);
        if stop.is_requested() || must_compile && effort == Effort::Propagation {
            return Ok(Answer::Undecided);
        }
        let is_new = !self.paused.iter().any(|paused| paused.set == set);
        // Most checks are easy, and need neither a second thread nor a compilation.
        for earlier in
            (0..round.min(COMPILING_ROUND)).filter(|_| searches && is_new && !must_compile)
        {
            match self.check(set, Effort::Round(earlier), stop)? {
                Answer::Undecided => {}
                answer => return Ok(answer),
            }
        }
        let runs = self.runs(round);
        let earlier = self
            .paused
            .iter()
            .position(|paused| paused.set == set)
            .and_then(|at| self.paused.remove(at));
        let wants_own = (searches && round >= COMPILING_ROUND || must_compile)
            && earlier
                .as_ref()
                .is_none_or(|it| !matches!(it.venue, Venue::Own(_)));
        let own = match wants_own.then(|| self.compile(set, stop)).transpose() {
            Err(_) if stop.is_requested() => return Ok(Answer::Undecided),
            Err(error) if must_compile && set.len() == self.system.suspects.len() => {
                return Err(error);
            }
            Err(error) if must_compile => {
                self.system.note_uncompiled(&error);
                return Ok(Answer::Holds(None));
            }
            own => own.unwrap_or_default().flatten(),
        };
        let mut paused = match own.or(earlier).map_or_else(|| self.prepare(set, stop), Ok) {
            Err(_) if stop.is_requested() => return Ok(Answer::Undecided),
            paused => paused?,
        };
        let Paused { attempt, venue, .. } = &mut paused;
        let finding = match venue {
            _ if !searches => attempt.propagate(runs, stop),
            Venue::Shared => attempt.search(runs, round > 0, &mut self.experience, stop),
            Venue::Own(experience) => attempt.search(runs, round > 0, experience, stop),
            Venue::Variant(stage) => {
                let mut experience = stage
                    .experience
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner);
                attempt.search(runs, round > 0, &mut experience, stop)
            }
        };
        Ok(self.conclude(paused, finding))
    }

    /// How many runs of filters a round allows.
    fn runs(&self, round: u32) -> u64 {
        let first = 20_000 + 8 * self.system.model.space().propagator_ids().len() as u64;
        first.saturating_mul(8_u64.saturating_pow(round))
    }

    /// Whether a plain flattening of `set` contradicts what a guarded one has answered. That happens
    /// where the reified form of a predicate says less than the predicate does, and where the source
    /// asks for the bounds that other constraints give.
    pub fn is_contradicted(&self, set: &[usize], answer: &Answer, stop: &Stop) -> bool {
        let (Ground::Guarded(_), Some(compiler)) =
            (&self.system.ground, &self.system.subject.compiler)
        else {
            return false;
        };
        let facts = match answer {
            Answer::Holds(Some(witness)) => fact::of_solution(&witness.model, &witness.space),
            Answer::Refuted(_) if compiler.reflection().is_some() => self.system.switch(set).facts,
            _ => return false,
        };
        let Ok(Some(mut attempt)) = self.plain_attempt(set, &facts, stop) else {
            return false;
        };
        let finding = attempt.search(self.runs(1), false, &mut Experience::new(0), stop);
        matches!(
            (answer, finding),
            (Answer::Holds(_), Finding::Refuted(_)) | (Answer::Refuted(_), Finding::Solved(_))
        )
    }

    fn conclude(&mut self, paused: Paused, finding: Finding) -> Answer {
        let model = paused.attempt.model.clone();
        let witness = match finding {
            Finding::Refuted(grounds) => {
                let (suspects, locate) = match (&paused.venue, &self.system.ground) {
                    (Venue::Own(_), _) => (paused.set, None),
                    (Venue::Variant(stage), _) => {
                        let needed = stage.needed(&self.system.switch(&paused.set), &grounds);
                        let is_used =
                            |it: &Switch| it.items.iter().any(|item| stage.loose.contains(item));
                        let suspects =
                            self.involved(&paused.set, |var| needed.contains(var), is_used);
                        (suspects, Some(stage.variant.locate.clone()))
                    }
                    (Venue::Shared, ground) => {
                        let is_used = |it: &Switch| {
                            it.propagators
                                .iter()
                                .any(|id| grounds.propagators[id.index()])
                        };
                        let suspects =
                            self.involved(&paused.set, |var| grounds.vars[var.index()], is_used);
                        (suspects, ground.locate())
                    }
                };
                return Answer::Refuted(Core {
                    suspects,
                    model,
                    grounds: Arc::new(grounds),
                    locate,
                });
            }
            Finding::Solved(space) => Some(Arc::new(Witness {
                model,
                space: *space,
            })),
            Finding::Stable if self.system.by == By::Propagation => None,
            Finding::Stable => return Answer::Undecided,
            Finding::Paused => {
                self.paused.truncate(MOST_PAUSED - 1);
                self.paused.push_front(paused);
                return Answer::Undecided;
            }
        };
        let room = (1 << 22) / model_size(&self.system.model);
        self.holding.truncate(room.min(MOST_REMEMBERED));
        self.holding.push_front((paused.set, witness.clone()));
        Answer::Holds(witness)
    }

    fn prepare(&mut self, set: &[usize], stop: &Stop) -> Result<Paused, Diagnostic> {
        let (system, switch) = (&self.system, self.system.switch(set));
        let (attempt, venue) = match self.stages.stage_for(system, &switch, stop)? {
            Some(stage) => (stage.attempt(&switch), Venue::Variant(stage)),
            None => {
                let facts = switch.facts.iter().map(|fact| fact.var);
                let told = facts.chain(switch.selectors.iter().copied()).collect();
                (
                    Attempt::new(system.model.clone(), system.space(&switch), told),
                    Venue::Shared,
                )
            }
        };
        Ok(Paused {
            set: set.to_vec(),
            attempt,
            venue,
        })
    }

    /// A plain flattening propagates better than a guarded one does.
    fn compile(&self, set: &[usize], stop: &Stop) -> Result<Option<Paused>, Diagnostic> {
        let attempt = self.plain_attempt(set, &self.system.switch(set).facts, stop)?;
        Ok(attempt.map(|attempt| Paused {
            set: set.to_vec(),
            attempt,
            venue: Venue::Own(Experience::new(0).into()),
        }))
    }

    /// An attempt at `facts` in a plain flattening of just the constraints of `set`, where there can
    /// be one.
    fn plain_attempt(
        &self,
        set: &[usize],
        facts: &[Fact],
        stop: &Stop,
    ) -> Result<Option<Attempt>, Diagnostic> {
        let system = &self.system;
        let is_constraint = |suspect: &usize| system.suspects[*suspect].member.level().is_some();
        let is_whole =
            system.is_complete && !without(&self.everything(), set).iter().any(is_constraint);
        let model = match (&system.ground, &system.subject.compiler) {
            (Ground::Flat, _) | (_, None) => return Ok(None),
            _ if is_whole && system.subject.model().space().propagator_ids().len() > 0 => {
                system.subject.model().clone()
            }
            (_, Some(compiler)) if is_whole || system.is_by_items => {
                Arc::new(compiler.with_items(&system.switch(set).items, stop)?)
            }
            _ => return Ok(None),
        };
        let mut space = model.space().clone();
        let told = tell_by_place(facts, &model, &mut space);
        Ok(Some(Attempt::new(model, space, told)))
    }

    /// The suspects of `set` that a refutation rests on, given the variables that it has needed and
    /// the switches that it has used otherwise.
    fn involved(
        &self,
        set: &[usize],
        is_needed: impl Fn(&Var) -> bool,
        is_used: impl Fn(&Switch) -> bool,
    ) -> Vec<usize> {
        let switch = |suspect: usize| &self.system.suspects[suspect].switch;
        let mut sharers = FxHashMap::<Var, usize>::default();
        for &selector in set
            .iter()
            .flat_map(|&suspect| &switch(suspect).selectors)
            .filter(|it| is_needed(it))
        {
            *sharers.entry(selector).or_default() += 1;
        }
        let (mut involved, rest): (Vec<_>, Vec<_>) = set.iter().partition(|&&suspect| {
            let Switch {
                selectors, facts, ..
            } = switch(suspect);
            is_used(switch(suspect))
                || facts.iter().any(|fact| is_needed(&fact.var))
                || selectors
                    .iter()
                    .any(|selector| sharers.get(selector) == Some(&1))
        });
        // A selector that several suspects share needs only one of them.
        let mut on: FxHashSet<Var> = self
            .system
            .switch(&involved)
            .selectors
            .into_iter()
            .collect();
        for suspect in rest {
            if switch(suspect)
                .selectors
                .iter()
                .any(|selector| is_needed(selector) && !on.contains(selector))
            {
                on.extend(&switch(suspect).selectors);
                involved.push(suspect);
            }
        }
        involved.sort_unstable();
        involved
    }
}

fn model_size(model: &Model) -> usize {
    1 + model.space().variables().len() + model.space().propagator_ids().len()
}
