//! Has this subset a solution?
//!
//! That is the one question behind conflicts and repairs. An [`Oracle`] is given a subset and a budget,
//! and answers with a core, a solution or "not yet". How it finds out is its own affair: it chooses
//! the [flattening](super::flattening), and keeps what it has learned there for the next question.

mod cut;
pub(super) mod evidence;
mod learning;
mod propagation;
mod relaxed;
mod rotation;
mod runs;
mod single;

use std::sync::Arc;

use self::learning::Learning;
use self::propagation::Propagation;
pub(super) use self::relaxed::Record;
use self::relaxed::Relaxed;
pub(super) use self::runs::Runs;
use self::single::Single;
use super::By;
use super::flattening::Flattening;
use super::sets::{has, set_of};
use super::system::{Separation, System};
use crate::engine::{Decision, Space, Stop};
use crate::model::Model;
use crate::relaxation::is_linear_over_reals;
use crate::source::Diagnostic;

/// An amount of work, in literals propagated and filters run. Ten million are about a second.
pub(super) type Budget = u64;

/// A solution of some flattening.
pub(super) struct Witness {
    pub model: Arc<Model>,
    pub space: Box<Space>,
}

pub(super) enum Answer {
    /// This part of the subset has no solution.
    Core(Vec<usize>),
    /// This, which includes the subset, has a solution or, where only propagation counts, no failure.
    /// A subset that does not compile cannot be a conflict either, and has no witness.
    Holds(Vec<usize>, Option<Witness>),
    NotYet,
}

/// Suspects that are switched together. An oracle's subsets are of its groups.
pub(super) type Groups = Arc<[Vec<usize>]>;

/// Whether the subsets that are still to come have a group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    Varies,
    Always,
    Never,
}

/// What an oracle is good for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// Many subsets, with small cores. It gives no witnesses, so it can leave more of the model out.
    Cores,
    /// The same, with witnesses.
    Witnesses,
    /// One hard subset at a time, as fast as may be. Its core is the whole subset.
    Single,
}

/// One way to answer, in one flattening.
trait Method: Send + Sync {
    /// Adds the work that it does to `spent`, and stops soon after that has reached `limit`.
    fn check(&mut self, question: &Question, spent: &mut Budget, limit: Budget) -> Answer;

    /// Looks briefly for a solution in which most of these decisions hold.
    fn check_near(&mut self, _question: &Question, _guesses: Vec<Decision>) -> Option<Answer> {
        None
    }

    /// After an answer that only `lacking` keeps from having all groups: others that can take its place.
    fn rotate(&mut self, _question: &Question, _lacking: usize) -> Vec<usize> {
        Vec::new()
    }
}

struct Question<'a> {
    flattening: &'a Flattening,
    groups: &'a [Vec<usize>],
    presence: &'a [Presence],
    /// See [`System::places`].
    places: &'a [usize],
    subset: &'a [usize],
    stop: &'a Stop,
}

impl Question<'_> {
    fn suspects(&self) -> impl Iterator<Item = usize> {
        self.subset.iter().flat_map(|&it| &self.groups[it]).copied()
    }
}

/// This many flattenings keep what has been learned in them.
const MOST_KEPT: usize = 4;

pub(super) struct Oracle {
    system: Arc<System>,
    groups: Groups,
    presence: Vec<Presence>,
    /// The groups that only the compiler can switch, in order.
    loose: Vec<usize>,
    aim: Aim,
    /// The one that was used last comes first.
    methods: Vec<(Arc<Flattening>, Box<dyn Method>)>,
    spent: Budget,
}

impl Oracle {
    pub fn new(system: &Arc<System>, groups: Groups, aim: Aim) -> Self {
        let is_loose = |&suspect: &usize| {
            (system.suspects[suspect].switch.items.iter()).any(|&item| system.is_loose(item))
        };
        Self {
            system: system.clone(),
            presence: vec![Presence::Varies; groups.len()],
            loose: (0..groups.len())
                .filter(|&at| groups[at].iter().any(is_loose))
                .collect(),
            groups,
            aim,
            methods: Vec::new(),
            spent: 0,
        }
    }

    /// One whose groups are the single suspects.
    pub fn of_suspects(system: &Arc<System>, aim: Aim) -> Self {
        Self::new(
            system,
            (0..system.suspects.len()).map(|it| vec![it]).collect(),
            aim,
        )
    }

    /// Another for the same groups.
    pub fn sibling(&self, aim: Aim) -> Self {
        Self::new(&self.system, self.groups.clone(), aim)
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether a linear relaxation has refuted a subset of its latest flattening.
    pub fn has_counted(&self) -> bool {
        self.methods
            .first()
            .is_some_and(|it| it.0.record.has_refuted())
    }

    /// The work that it has done.
    pub fn spent(&self) -> Budget {
        self.spent
    }

    /// Promises that all later subsets have a group, or lack it. That makes them easier.
    pub fn settle(&mut self, group: usize, presence: Presence) {
        self.presence[group] = presence;
    }

    /// After [`Answer::NotYet`], the same question carries on where it left off.
    pub fn check(
        &mut self,
        subset: &[usize],
        budget: Budget,
        stop: &Stop,
    ) -> Result<Answer, Diagnostic> {
        // Clauses that rest on a broken promise would give a false core.
        let is_promised = |(group, presence): (usize, &Presence)| match presence {
            Presence::Varies => true,
            _ => has(subset, group) == (*presence == Presence::Always),
        };
        debug_assert!(self.presence.iter().enumerate().all(is_promised));
        let compiled_in: Vec<_> = (self.loose.iter().copied())
            .filter(|&it| has(subset, it))
            .collect();
        match self.choose_method(&compiled_in, stop) {
            _ if stop.is_requested() => return Ok(Answer::NotYet),
            Err(error) if self.may_not_compile(subset) => {
                self.system.note_uncompiled(&error);
                return Ok(Answer::Holds(subset.into(), None));
            }
            chosen => chosen?,
        }
        let (flattening, method) = &mut self.methods[0];
        let question = Question {
            flattening,
            groups: &self.groups,
            presence: &self.presence,
            places: self.system.places(),
            subset,
            stop,
        };
        let limit = self.spent.saturating_add(budget);
        Ok(match method.check(&question, &mut self.spent, limit) {
            Answer::Core(core) => {
                let is_always = |&it: &usize| self.presence[it] == Presence::Always;
                let unswitched = subset.iter().copied().filter(is_always).chain(compiled_in);
                Answer::Core(set_of(core.into_iter().chain(unswitched)))
            }
            Answer::Holds(mut holding, witness) => {
                holding.retain(|&it| !has(&self.loose, it) || has(subset, it));
                Answer::Holds(holding, witness)
            }
            Answer::NotYet => Answer::NotYet,
        })
    }

    /// Model rotation. The last check has shown that `set` holds without the group `lacking`. This
    /// gives further groups of `set` without any one of which it holds, found by small changes to that
    /// solution.
    pub fn rotate(&mut self, set: &[usize], lacking: usize, stop: &Stop) -> Vec<usize> {
        let Some((flattening, method)) = self
            .methods
            .first_mut()
            .filter(|_| !has(&self.loose, lacking))
        else {
            return Vec::new();
        };
        let question = Question {
            flattening,
            groups: &self.groups,
            presence: &self.presence,
            places: self.system.places(),
            subset: set,
            stop,
        };
        method.rotate(&question, lacking)
    }

    /// Whether a subset may be at fault if it does not compile, rather than the model.
    fn may_not_compile(&self, subset: &[usize]) -> bool {
        let count: usize = subset.iter().map(|&it| self.groups[it].len()).sum();
        matches!(self.system.separation, Separation::Compilations)
            && count < self.system.suspects.len()
    }

    /// Puts the method for the flattening with these loose groups first.
    fn choose_method(&mut self, loose: &[usize], stop: &Stop) -> Result<(), Diagnostic> {
        let items =
            (self.system).loose_items(loose.iter().flat_map(|&it| &self.groups[it]).copied());
        if let Some(at) = self.methods.iter().position(|it| it.0.items == items) {
            self.methods[..=at].rotate_right(1);
            return Ok(());
        }
        let flattening = self
            .system
            .flattening(&items, stop)
            .inspect_err(|_| self.methods.clear())?;
        let has_reals = is_linear_over_reals(&flattening.base);
        let relaxed = |search| Box::new(Relaxed::new(search, self.aim, has_reals));
        let method: Box<dyn Method> = match (self.system.by, self.aim) {
            (By::Propagation, _) => Box::<Propagation>::default(),
            (_, Aim::Single) => relaxed(Box::<Single>::default()),
            (_, aim) => relaxed(Box::new(Learning::new(aim == Aim::Witnesses || has_reals))),
        };
        self.methods.truncate(MOST_KEPT - 1);
        self.methods.insert(0, (flattening, method));
        Ok(())
    }
}
