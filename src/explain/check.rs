//! Has this subset of the suspects a solution?
//!
//! Subsets are sorted lists of indices. Each check is given some [`Effort`], so that the caller can
//! put off a hard one in favour of easy ones that may make it needless.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::{Attempt, Finding};
use super::evidence::Grounds;
use super::system::{Ground, Switch, System};
use super::{By, Declaration};
use crate::engine::{Experience, Space, Stop, Var};
use crate::int::IntStore;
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
    model: Arc<Model>,
    grounds: Arc<Grounds>,
}

/// A space of some flattening of the model, with a value for each declared variable.
pub(super) struct Witness {
    pub model: Arc<Model>,
    pub space: Space,
}

pub(super) enum Answer {
    /// The part of the set that the refutation used.
    Refuted(Core),
    /// There is a solution or, where only propagation counts, no failure.
    Holds(Option<Arc<Witness>>),
    Undecided,
}

pub(super) struct Checker {
    pub system: System,
    experience: Experience,
    /// The latest sets that hold.
    holding: VecDeque<(Vec<usize>, Option<Arc<Witness>>)>,
    paused: VecDeque<Paused>,
}

struct Paused {
    set: Vec<usize>,
    attempt: Attempt,
    /// For an attempt in a flattening of its own, what was learned there.
    experience: Option<Experience>,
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
        let first_round = 20_000 + 8 * self.system.model.space().propagator_ids().len() as u64;
        let runs = first_round.saturating_mul(8_u64.saturating_pow(round));
        let earlier = self
            .paused
            .iter()
            .position(|paused| paused.set == set)
            .and_then(|at| self.paused.remove(at));
        let wants_own = (searches && round >= COMPILING_ROUND || must_compile)
            && earlier.as_ref().is_none_or(|it| it.experience.is_none());
        let own = match wants_own.then(|| self.compile(set, stop)).transpose() {
            Err(_) if stop.is_requested() => return Ok(Answer::Undecided),
            Err(error) if must_compile => return Err(error),
            own => own.unwrap_or_default().flatten(),
        };
        let mut paused = own.or(earlier).unwrap_or_else(|| self.prepare(set));
        let finding = if searches {
            let experience = paused.experience.as_mut().unwrap_or(&mut self.experience);
            paused.attempt.search(runs, round > 0, experience, stop)
        } else {
            paused.attempt.propagate(runs, stop)
        };
        Ok(self.conclude(paused, finding))
    }

    fn conclude(&mut self, paused: Paused, finding: Finding) -> Answer {
        let model = paused.attempt.model.clone();
        let witness = match finding {
            Finding::Refuted(grounds) => {
                let suspects = if paused.experience.is_some() {
                    paused.set
                } else {
                    self.involved(&paused.set, &grounds)
                };
                return Answer::Refuted(Core {
                    suspects,
                    model,
                    grounds: Arc::new(grounds),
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

    fn prepare(&self, set: &[usize]) -> Paused {
        let switch = self.system.switch(set);
        let told = switch
            .facts
            .iter()
            .map(|fact| fact.var)
            .chain(switch.selectors.iter().copied())
            .collect();
        let attempt = Attempt::new(self.system.model.clone(), self.system.space(&switch), told);
        Paused {
            set: set.to_vec(),
            attempt,
            experience: None,
        }
    }

    /// An attempt in a plain flattening of just this set, where there can be one. That propagates
    /// better than a guarded one does.
    fn compile(&self, set: &[usize], stop: &Stop) -> Result<Option<Paused>, Diagnostic> {
        let system = &self.system;
        let is_constraint = |suspect: &usize| system.suspects[*suspect].member.level().is_some();
        let is_whole =
            system.is_complete && !without(&self.everything(), set).iter().any(is_constraint);
        let Switch {
            mut items, facts, ..
        } = system.switch(set);
        items.sort_unstable();
        let model = match (&system.ground, system.compiler()) {
            (Ground::Flat, _) => return Ok(None),
            _ if is_whole && system.subject.model().space().propagator_ids().len() > 0 => {
                system.subject.model().clone()
            }
            (_, Some(compiler)) => Arc::new(compiler.with_items(&items, stop)?),
            (_, None) => return Ok(None),
        };
        let (mut space, mut told) = (model.space().clone(), Vec::new());
        for fact in &facts {
            // Only a flattening that has collapsed lacks a variable.
            if let Some(var) = fact.place.as_ref().and_then(|place| place.var_in(&model)) {
                fact.tell(var, &mut space);
                told.push(var);
            }
        }
        Ok(Some(Paused {
            set: set.to_vec(),
            attempt: Attempt::new(model, space, told),
            experience: Some(Experience::new(0)),
        }))
    }

    /// The suspects of `set` that a refutation rests on.
    fn involved(&self, set: &[usize], grounds: &Grounds) -> Vec<usize> {
        let switch = |suspect: usize| &self.system.suspects[suspect].switch;
        let is_needed = |var: &Var| grounds.vars[var.index()];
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
                propagators,
                selectors,
                facts,
                ..
            } = switch(suspect);
            propagators.iter().any(|id| grounds.propagators[id.index()])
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

    /// What to say if the refutation of `core` may rest on a bound that the user never declared.
    pub fn caveat(&self, core: &Core) -> Option<String> {
        let (compiler, space) = (self.system.subject.compiler.as_ref()?, core.model.space());
        core.grounds.wide.iter().find_map(|&var| {
            let (low, high) = space.bounds(space.as_int(var)?);
            let bound = [high, low].into_iter().find(|&bound| compiler.is_artificial(bound))?.abs();
            let name = core.model.catalog.place(var).map_or("a variable".into(), |(array, _)| format!("`{}`", array.name));
            Some(format!("this may rest on an artificial bound: {name} is unbounded, and was kept within ±{bound}"))
        })
    }

    /// The domains and definitions that the refutation of `core` used.
    pub fn declarations(&self, core: &Core) -> Vec<Declaration> {
        let space = core.model.space();
        let vars: Vec<_> = space
            .variables()
            .filter(|var| core.grounds.vars[var.index()])
            .collect();
        let propagators: Vec<_> = space
            .propagator_ids()
            .filter(|id| core.grounds.propagators[id.index()])
            .collect();
        self.system.declarations(&core.model, &vars, &propagators)
    }
}

fn model_size(model: &Model) -> usize {
    1 + model.space().variables().len() + model.space().propagator_ids().len()
}
