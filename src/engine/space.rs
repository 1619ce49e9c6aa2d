//! Spaces: posting, committing, cloning and going back.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::agenda::{AgendaMoment, Batch};
use super::layered::Layered;
use super::subscriptions::{Interest, Subscriptions};
use super::trail::Moment;
use super::{Constraint, Decision, Life, Parameters, PropagatorId, Store, Var};
use crate::source::Origin;

/// How propagation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpaceStatus {
    /// No propagator has more to say.
    Stable,
    /// There is no solution in this space; [`Space::failure`] says why.
    Failed,
    /// It was stopped on request. Asking again carries on where it left off.
    Interrupted,
}

/// What made a space fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Culprit {
    /// A propagator found that its constraint cannot hold.
    Propagator(PropagatorId),
    /// A [committed](Space::commit) decision contradicted the domains.
    Decision(Decision),
    /// A domain was narrowed directly.
    Outside,
}

/// Why a space failed. Its domains are those of the moment before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// What made it fail.
    pub culprit: Culprit,
    /// The variable that would have had no value left, if that is how it failed.
    pub emptied: Option<Var>,
}

impl Failure {
    /// The propagator that failed, if one did.
    pub fn propagator(self) -> Option<PropagatorId> {
        match self.culprit {
            Culprit::Propagator(id) => Some(id),
            _ => None,
        }
    }
}

/// What [`Space::restore`] goes back to.
#[derive(Clone, Debug)]
struct Save {
    cells: Moment,
    words: Moment,
    lives: AgendaMoment,
    /// The sizes of the space's structure, and whatever else rarely differs between saves.
    structure: Structure,
    unsettled: Option<Box<(Vec<Batch>, Option<Failure>)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Structure {
    variables: u32,
    propagators: u32,
    links: u32,
    aliased: u32,
    rewrites: u32,
}

/// Variables, the propagators between them, and how far propagation has come.
///
/// A space dereferences to its [`Store`], so domains are read and narrowed on it directly.
///
/// ```
/// use investigator::engine::{Space, SpaceStatus};
/// use investigator::int::{self, IntStore};
/// use investigator::source::Origin;
///
/// let mut space = Space::new();
/// let x = space.new_int(0, 9, Origin::ROOT);
/// let y = space.new_int(0, 9, Origin::ROOT);
/// space.post(int::less_equal(x, y, -4), Origin::ROOT);
/// assert_eq!(space.status(), SpaceStatus::Stable);
/// assert_eq!((space.max(x), space.min(y)), (5, 4));
/// ```
#[derive(Default)]
pub struct Space {
    pub(super) store: Store,
    pub(super) propagators: Layered<Constraint>,
    pub(super) origins: Layered<Origin>,
    /// How many propagators have their subscriptions entered. The rest have not run yet.
    pub(super) subscribed: usize,
    /// The keys of the store's aliases, oldest first.
    pub(super) aliased: Vec<Var>,
    saves: Vec<Save>,
    pub(super) runs: u64,
    /// Work left before the next look at the clock.
    pub(super) fuel: i32,
}

impl Space {
    /// An empty space.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a propagator. It first runs at the next [`status`](Self::status).
    pub fn post(&mut self, constraint: Constraint, origin: Origin) -> PropagatorId {
        let id = self.post_inactive(constraint, origin);
        self.activate(id);
        self.forget_unneeded_history();
        id
    }

    /// Adds a propagator that is switched off.
    pub fn post_inactive(&mut self, constraint: Constraint, origin: Origin) -> PropagatorId {
        self.store.agenda.add(constraint.cost());
        self.propagators.push(constraint);
        self.origins.push(origin);
        PropagatorId(self.propagators.len() as u32 - 1)
    }

    /// Takes a branch. If that fails the space, the next [`status`](Self::status) says so.
    #[inline]
    pub fn commit(&mut self, decision: Decision) {
        if self.store.failure.is_none()
            && self
                .domain(decision.var)
                .tell(&mut self.store, decision)
                .is_err()
        {
            self.blame(Culprit::Decision(decision));
        }
    }

    /// Whether the space has not failed, and no propagator waits to run.
    pub fn is_stable(&self) -> bool {
        self.store.agenda.is_idle() && self.store.failure.is_none()
    }

    /// Why the space failed, if it has.
    pub fn failure(&self) -> Option<Failure> {
        self.store.failure
    }

    #[cold]
    pub(super) fn blame(&mut self, culprit: Culprit) {
        let emptied = self.store.failure.and_then(|failure| failure.emptied);
        self.store.failure = Some(Failure { culprit, emptied });
    }

    /// How many times filters have run in this space since it was made or cloned.
    pub fn propagations(&self) -> u64 {
        self.runs
    }

    /// Moves the variables and propagators added so far into the part that clones share. Call it
    /// when a model is complete. It does nothing while a [`save`](Self::save) is open.
    pub fn share(&mut self) {
        if !self.saves.is_empty() {
            return;
        }
        self.propagators.share();
        self.origins.share();
        self.store.declarations.share();
        self.prepare_new();
        let agenda = &self.store.agenda;
        let may_run = (self.propagators.iter().zip(0..))
            .map(|(propagator, id)| (PropagatorId(id), &**propagator))
            .filter(|&(id, _)| matches!(agenda.life(id), Life::Active | Life::Inactive));
        self.store.subscriptions =
            Subscriptions::build(self.store.variables().len(), agenda, may_run);
        self.subscribed = self.propagators.len();
        self.compact_history();
    }

    /// Leaves only the variables, so that ids start again from 0. No save may be open.
    pub(crate) fn remove_propagators(&mut self) {
        (self.propagators, self.origins, self.subscribed) = Default::default();
        (self.store.agenda, self.store.subscriptions) = Default::default();
        self.store.rewrites.clear();
    }

    /// Enters the subscriptions of the propagators posted since the last time.
    #[inline]
    pub(super) fn subscribe(&mut self) {
        if self.subscribed < self.propagators.len() {
            self.subscribe_new();
        }
    }

    #[cold]
    fn subscribe_new(&mut self) {
        if self.subscribed == 0 && self.saves.is_empty() {
            return self.share();
        }
        self.prepare_new();
        let mut parameters = Parameters::default();
        for index in self.subscribed..self.propagators.len() {
            let batch = self.store.agenda.batch(PropagatorId(index as u32));
            for &(var, wake) in parameters.read(&*self.propagators[index]) {
                self.store
                    .subscriptions
                    .link(var, Interest::Wake(wake, batch));
            }
            self.store.subscriptions.link_tallies(&parameters);
        }
        self.subscribed = self.propagators.len();
    }

    /// Starts the tallies of the new propagators, and finds those that have an open variable among
    /// their parameters twice.
    fn prepare_new(&mut self) {
        let mut parameters = Parameters::default();
        for index in self.subscribed..self.propagators.len() {
            parameters.read(&*self.propagators[index]);
            let store = &mut self.store;
            store.start_tallies(&parameters);
            parameters
                .wakes
                .sort_unstable_by_key(|parameter| parameter.0);
            let mut pairs = parameters.wakes.windows(2);
            if pairs.any(|pair| pair[0].0 == pair[1].0 && !store.is_determined(pair[0].0)) {
                store.agenda.set_repeats(PropagatorId(index as u32));
            }
            self.forget_unneeded_history();
        }
    }

    /// Remembers the present state for [`restore`](Self::restore). Saves nest.
    #[inline]
    pub fn save(&mut self) {
        self.subscribe();
        let store = &self.store;
        let settled = self.is_stable();
        self.saves.push(Save {
            cells: store.cells.now(),
            words: store.words.now(),
            lives: store.agenda.now(),
            structure: self.structure(),
            unsettled: (!settled).then(|| Box::new((store.agenda.pending(), store.failure))),
        });
    }

    /// Undoes everything since the latest open [`save`](Self::save), and closes that.
    ///
    /// # Panics
    /// If no save is open. A clone starts with none.
    #[inline]
    pub fn restore(&mut self) {
        let save = self.saves.pop().expect("`restore` needs an open `save`");
        if self.structure() != save.structure {
            self.restore_structure(save.structure);
        }
        let store = &mut self.store;
        store.cells.undo(save.cells);
        store.words.undo(save.words);
        store.agenda.undo(save.lives);
        store.failure = None;
        if let Some(unsettled) = save.unsettled {
            store.agenda.schedule_all(unsettled.0);
            store.failure = unsettled.1;
        }
    }

    /// A clone of the space as it was at an open save: the latest but `newer`.
    pub(crate) fn saved_copy(&self, newer: usize) -> Self {
        let mut copy = self.clone();
        copy.store
            .cells
            .history
            .clone_from(&self.store.cells.history);
        copy.store
            .words
            .history
            .clone_from(&self.store.words.history);
        copy.store.agenda.copy_history_from(&self.store.agenda);
        copy.saves
            .push(self.saves[self.saves.len() - 1 - newer].clone());
        copy.restore();
        copy.compact_history();
        copy
    }

    /// How many saves are open.
    pub(crate) fn open_saves(&self) -> usize {
        self.saves.len()
    }

    #[inline]
    fn structure(&self) -> Structure {
        Structure {
            variables: self.store.cells.values.len() as u32,
            propagators: self.propagators.len() as u32,
            links: self.store.subscriptions.link_count() as u32,
            aliased: self.aliased.len() as u32,
            rewrites: self.store.rewrites.len() as u32,
        }
    }

    #[cold]
    fn restore_structure(&mut self, structure: Structure) {
        self.subscribed = structure.propagators as usize;
        self.propagators.truncate(self.subscribed);
        self.origins.truncate(self.subscribed);
        self.store.rewrites.truncate(structure.rewrites as usize);
        self.store
            .declarations
            .truncate(structure.variables as usize);
        self.store
            .subscriptions
            .truncate_links(structure.links as usize);
        for var in self.aliased.drain(structure.aliased as usize..) {
            self.store.aliases.remove(&var);
        }
    }

    /// Drops the history that no open save needs.
    pub(crate) fn compact_history(&mut self) {
        if let Some(save) = self.saves.last() {
            self.store.cells.compact(save.cells);
            self.store.words.compact(save.words);
        }
        self.forget_unneeded_history();
    }

    fn forget_unneeded_history(&mut self) {
        if self.saves.is_empty() {
            self.store.cells.history.clear();
            self.store.words.history.clear();
            self.store.agenda.forget_history();
        }
    }
}

impl Clone for Space {
    fn clone(&self) -> Self {
        let mut clone = Self::new();
        clone.clone_from(self);
        clone
    }

    fn clone_from(&mut self, source: &Self) {
        self.store.copy_from(&source.store);
        self.propagators.clone_from(&source.propagators);
        self.origins.clone_from(&source.origins);
        self.subscribed = source.subscribed;
        self.aliased.clone_from(&source.aliased);
        self.saves.clear();
        self.runs = 0;
    }
}

impl Deref for Space {
    type Target = Store;

    #[inline]
    fn deref(&self) -> &Store {
        &self.store
    }
}

impl DerefMut for Space {
    #[inline]
    fn deref_mut(&mut self) -> &mut Store {
        &mut self.store
    }
}

impl fmt::Debug for Space {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Space")
            .field("variables", &self.variables().len())
            .field("propagators", &self.propagators.len())
            .field("failure", &self.failure())
            .finish()
    }
}
