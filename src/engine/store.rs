//! Everything in a space that changes.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::layered::Layered;
use super::subscriptions::Subscriptions;
use super::trail::Trailed;
use super::{
    Cell, Change, Constraint, Culprit, Domain, Failed, Failure, Filtered, Parameters, Rewrite,
    Snapshot, Status, Var,
};
use crate::source::Origin;

/// The address of a word in the [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub(super) u32);

impl Slot {
    /// The address `words` further on.
    #[inline]
    #[must_use]
    pub fn offset(self, words: usize) -> Self {
        Self(self.0 + words as u32)
    }

    /// The address as a number that is never 0, to keep in a [`Cell`] or a word.
    #[inline]
    pub fn to_bits(self) -> u64 {
        u64::from(self.0) + 1
    }

    /// The reverse of [`to_bits`](Self::to_bits).
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self((bits - 1) as u32)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Declaration {
    domain: &'static dyn Domain,
    origin: Origin,
}

/// The domains of a space, and the words that its propagators remember things in.
///
/// This is all that a filter sees. Domain solvers add their own verbs to it, as
/// [`IntStore`](crate::int::IntStore) does.
#[derive(Default)]
pub struct Store {
    pub(super) cells: Trailed<Cell>,
    pub(super) words: Trailed<u64>,
    pub(super) agenda: Agenda,
    pub(super) subscriptions: Subscriptions,
    pub(super) declarations: Layered<Declaration>,
    /// For each variable that was aliased, the older one that stands for it.
    pub(super) aliases: FxHashMap<Var, Var>,
    pub(super) failure: Option<Failure>,
    /// What takes over from the running propagator.
    pub(super) successors: Vec<Constraint>,
    keeps_propagators: bool,
    pub(super) rewrites: Vec<Arc<Rewrite>>,
    scratch: Vec<Box<dyn Any + Send + Sync>>,
}

impl Store {
    /// Adds a variable. Domain solvers call this from their own constructors.
    pub fn add_variable(&mut self, domain: &'static dyn Domain, cell: Cell, origin: Origin) -> Var {
        self.cells.values.push(cell);
        self.declarations.push(Declaration { domain, origin });
        Var(self.cells.values.len() as u32 - 1)
    }

    /// All variables, in order of creation.
    pub fn variables(
        &self,
    ) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + Clone + use<> {
        (0..self.cells.values.len() as u32).map(Var)
    }

    /// The kind of a variable.
    #[inline]
    pub fn domain(&self, var: Var) -> &'static dyn Domain {
        self.declarations[var.index()].domain
    }

    /// How many propagators have been posted. The next one gets this index.
    pub(crate) fn propagator_count(&self) -> usize {
        self.agenda.count()
    }

    /// Where a variable was declared.
    pub fn variable_origin(&self, var: Var) -> Origin {
        self.declarations[var.index()].origin
    }

    /// Whether a variable of any kind is fixed.
    #[inline]
    pub fn is_determined(&self, var: Var) -> bool {
        self.domain(var).is_fixed(self, var)
    }

    /// The present domain of a variable of any kind.
    pub fn snapshot(&self, var: Var) -> Snapshot {
        self.domain(var).snapshot(self, var)
    }

    /// A variable's cell.
    #[inline(always)]
    pub fn cell(&self, var: Var) -> Cell {
        self.cells.values[var.index()]
    }

    /// Stores a narrowed domain and wakes the propagators that wait for `change`. A domain solver
    /// calls this for every change, even one that only touched allocated words.
    #[inline(always)]
    pub fn narrow(&mut self, var: Var, cell: Cell, change: Change) {
        self.cells.set(var.index(), cell);
        if self
            .subscriptions
            .wake_by_event(var, change, &mut self.agenda)
        {
            self.notify_the_rest(change);
        }
    }

    /// The rarer part of the latest [`narrow`](Self::narrow), kept apart so that the rest is short.
    #[inline(never)]
    fn notify_the_rest(&mut self, change: Change) {
        if let Some(&(index, old)) = self.cells.history.last() {
            let (var, new) = (Var(index), self.cell(Var(index)));
            let distances = [
                new.low.wrapping_sub(old.low),
                new.high.wrapping_sub(old.high),
            ];
            self.subscriptions.notify_the_rest(
                var,
                change,
                distances,
                &mut self.agenda,
                &mut self.words,
            );
        }
    }

    /// Fails the space because `var` would have no value left. Its domain stays as it is.
    #[cold]
    pub fn fail_on(&mut self, var: Var) -> Failed {
        self.failure.get_or_insert(Failure {
            culprit: Culprit::Outside,
            emptied: Some(var),
        });
        Failed
    }

    /// A number that grows whenever a domain narrows. Compare it only within one run of a filter.
    #[inline]
    pub fn changes(&self) -> usize {
        self.cells.history.len()
    }

    /// The change with this [number](Self::changes): its variable, and the cell that it replaced.
    #[inline(always)]
    pub(crate) fn change(&self, number: usize) -> (Var, Cell) {
        let (index, old) = self.cells.history[number];
        (Var(index), old)
    }

    /// Adds words that are cloned and restored with the space, and returns the first one's address.
    pub fn allocate(&mut self, words: impl IntoIterator<Item = u64>) -> Slot {
        let first = Slot(self.words.values.len() as u32);
        self.words.values.extend(words);
        assert!(
            u32::try_from(self.words.values.len()).is_ok(),
            "a store holds at most 2^32 words"
        );
        first
    }

    /// The word at `slot`.
    #[inline(always)]
    pub fn word(&self, slot: Slot) -> u64 {
        self.words.values[slot.0 as usize]
    }

    /// `count` words, from `slot` on.
    #[inline(always)]
    pub fn words(&self, slot: Slot, count: usize) -> &[u64] {
        &self.words.values[slot.0 as usize..][..count]
    }

    /// Overwrites the word at `slot`.
    #[inline(always)]
    pub fn set_word(&mut self, slot: Slot, word: u64) {
        self.words.set(slot.0 as usize, word);
    }

    /// Lends `work` a buffer that is kept between runs, so that a filter need not allocate.
    ///
    /// All users of a type share one buffer, which is neither cloned nor restored. What a filter
    /// does must not depend on what it finds there.
    #[inline]
    pub fn with_scratch<T: Default + Send + Sync + 'static, R>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut T) -> R,
    ) -> R {
        let kept = self.scratch.iter().rposition(|buffer| buffer.is::<T>());
        let mut buffer: Box<T> = kept
            .and_then(|at| self.scratch.swap_remove(at).downcast().ok())
            .unwrap_or_default();
        let result = work(self, &mut buffer);
        self.scratch.push(buffer);
        result
    }

    /// Hands the running propagator's work to `successor`, which inherits its origin. The filter
    /// must return what this gives.
    pub fn replace_with(&mut self, successor: Constraint) -> Filtered {
        self.replace_with_all([successor])
    }

    /// As [`replace_with`](Self::replace_with), for any number of successors.
    pub fn replace_with_all(
        &mut self,
        successors: impl IntoIterator<Item = Constraint>,
    ) -> Filtered {
        if !self.keeps_propagators {
            self.successors = successors.into_iter().collect();
            return Ok(Status::Replaced);
        }
        let mut all_entailed = true;
        for successor in successors {
            let mut parameters = Parameters::default();
            successor.parameters(&mut parameters);
            self.start_tallies(&parameters);
            all_entailed &= successor.filter(self)? == Status::Entailed;
        }
        Ok(if all_entailed {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    /// From now on, a propagator runs its successors itself instead of being replaced. That is slower,
    /// but every narrowing is then the work of one that the model posted.
    pub(crate) fn keep_propagators(&mut self) {
        self.keeps_propagators = true;
    }

    /// Makes the tallies among `parameters` agree with the present bounds.
    pub(super) fn start_tallies(&mut self, parameters: &Parameters) {
        for (_, tally) in &parameters.tallies {
            tally.reset(&mut self.words);
        }
        for &(var, tally) in &parameters.tallies {
            tally.count(0, self.cell(var).low, &mut self.words);
            tally.count(1, self.cell(var).high, &mut self.words);
        }
    }

    /// The oldest variable that `var` is an alias of, or `var` itself.
    pub fn representative(&self, mut var: Var) -> Var {
        while let Some(&older) = self.aliases.get(&var) {
            var = older;
        }
        var
    }

    pub(super) fn copy_from(&mut self, source: &Self) {
        self.cells.copy_from(&source.cells);
        self.words.copy_from(&source.words);
        self.agenda.copy_from(&source.agenda);
        self.subscriptions.clone_from(&source.subscriptions);
        self.declarations.clone_from(&source.declarations);
        self.aliases.clone_from(&source.aliases);
        self.rewrites.clone_from(&source.rewrites);
        self.keeps_propagators = source.keeps_propagators;
        self.failure = source.failure;
    }
}
