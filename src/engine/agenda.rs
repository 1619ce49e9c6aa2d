//! Which propagators are alive, and which of them wait to run.
//!
//! Both are bitsets, so one instruction wakes up to 64 propagators and passes over the dead ones.
//! Within one cost, propagators run as a lift serves floors: up through the order of creation, then
//! down again. That is as fair as a queue, reads memory in order, and carries a bound along a chain
//! of constraints in one sweep, whichever way the chain was written.

use super::trail::{Moment, Trailed};
use super::{Cost, PropagatorId, bits};

/// Whether a propagator takes part in propagation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Life {
    /// It runs when its parameters change.
    #[default]
    Active,
    /// It is switched off, and can be switched on again.
    Inactive,
    /// Its constraint holds whatever happens.
    Entailed,
    /// It was removed for good.
    Discarded,
    /// It handed its work to another propagator.
    Replaced,
}

/// Room for every [`Cost`].
const LEVELS: usize = 8;

/// Propagators of one cost whose numbers lie within one word.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Batch {
    members: u64,
    word: u32,
    level: u8,
}

impl Batch {
    #[inline(always)]
    pub fn of(id: PropagatorId, level: u8) -> Self {
        Self {
            members: 1 << (id.0 % 64),
            word: id.0 / 64,
            level,
        }
    }

    /// Takes in the members of `other`, if they can share a batch.
    pub fn absorb(&mut self, other: Self) -> bool {
        let fits = (self.word, self.level) == (other.word, other.level);
        self.members |= if fits { other.members } else { 0 };
        fits
    }

    pub fn ids(self) -> impl Iterator<Item = PropagatorId> {
        bits(self.members).map(move |bit| PropagatorId(self.word * 64 + bit as u32))
    }
}

/// Where the lift of one cost is. The propagation loop keeps it in registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sweep {
    /// The first propagator that it has yet to pass. This may lie one beyond either end.
    next: u32,
    /// 1 or −1.
    step: i32,
}

impl Default for Sweep {
    fn default() -> Self {
        Self { next: 0, step: 1 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct AgendaMoment {
    active: Moment,
    fates: Moment,
}

#[derive(Debug, Default)]
pub(super) struct Agenda {
    active: Trailed<u64>,
    /// The life of each propagator whenever it is not active. An active one has `Entailed` ready.
    fates: Trailed<Life>,
    levels: Vec<u8>,
    /// The propagators that have a variable among their parameters twice.
    repeats: Vec<u64>,
    pending: Vec<[u64; LEVELS]>,
    /// A bit for each word of `pending` that may not be 0.
    summary: Vec<[u64; LEVELS]>,
    /// A bit for each cost that may have something pending.
    waiting: u8,
    sweeps: [Sweep; LEVELS],
}

impl Agenda {
    /// Makes room for a new, inactive propagator.
    pub fn add(&mut self, cost: Cost) {
        let index = self.levels.len();
        self.levels.push(cost as u8);
        self.fates.values.push(Life::Inactive);
        let words = index / 64 + 1;
        self.active.values.resize(words, 0);
        self.repeats.resize(words, 0);
        self.repeats[index / 64] &= !(1 << (index % 64));
        self.pending.resize(words, [0; LEVELS]);
        self.summary.resize(words.div_ceil(64), [0; LEVELS]);
    }

    #[inline]
    pub fn life(&self, id: PropagatorId) -> Life {
        let is_active = self.active.values[id.index() / 64] >> (id.0 % 64) & 1 != 0;
        if is_active {
            Life::Active
        } else {
            self.fates.values[id.index()]
        }
    }

    /// Changes a life. A propagator that becomes active is scheduled.
    pub fn set_life(&mut self, id: PropagatorId, life: Life) {
        let Batch {
            members,
            word,
            level,
        } = self.batch(id);
        if life == Life::Active {
            self.fates.set(id.index(), Life::Entailed);
            self.active
                .set(word as usize, self.active.values[word as usize] | members);
            self.schedule(id);
        } else {
            self.fates.set(id.index(), life);
            self.entail(id, level);
        }
    }

    /// The quick way to end an active propagator's life by entailment.
    #[inline(always)]
    pub fn entail(&mut self, id: PropagatorId, level: u8) {
        let Batch { members, word, .. } = Batch::of(id, level);
        self.active
            .set(word as usize, self.active.values[word as usize] & !members);
        self.withdraw(id, level, false);
    }

    pub fn set_repeats(&mut self, id: PropagatorId) {
        self.repeats[id.index() / 64] |= 1 << (id.0 % 64);
    }

    #[inline(always)]
    pub fn repeats(&self, id: PropagatorId) -> bool {
        self.repeats[id.index() / 64] >> (id.0 % 64) & 1 != 0
    }

    #[inline]
    pub fn batch(&self, id: PropagatorId) -> Batch {
        Batch::of(id, self.levels[id.index()])
    }

    /// How many members of `batch` are active.
    pub fn count_active(&self, batch: Batch) -> usize {
        (self.active.values[batch.word as usize] & batch.members).count_ones() as usize
    }

    #[inline]
    pub fn schedule(&mut self, id: PropagatorId) {
        self.schedule_all([self.batch(id)]);
    }

    /// Schedules the active members of `batches`, with no branch that depends on them.
    #[inline(always)]
    pub fn schedule_all(&mut self, batches: impl IntoIterator<Item = Batch>) {
        let (active, pending, summary) = (
            &self.active.values[..],
            &mut self.pending[..],
            &mut self.summary[..],
        );
        let mut waiting = self.waiting;
        for batch in batches {
            let (word, level) = (batch.word as usize, usize::from(batch.level) % LEVELS);
            let woken = batch.members & active[word];
            pending[word][level] |= woken;
            summary[word / 64][level] |= u64::from(woken != 0) << (word % 64);
            waiting |= u8::from(woken != 0) << level;
        }
        self.waiting = waiting;
    }

    /// Takes a propagator off the agenda, unless it `stays`.
    #[inline(always)]
    pub fn withdraw(&mut self, id: PropagatorId, level: u8, stays: bool) {
        self.pending[id.index() / 64][usize::from(level) % LEVELS] &=
            !(u64::from(!stays) << (id.0 % 64));
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting == 0
    }

    /// The least cost that has work, and its sweep. Hand that back with [`park`](Self::park).
    #[inline(always)]
    pub fn cheapest(&self) -> Option<(u8, Sweep)> {
        let level = self.waiting.trailing_zeros() as usize;
        self.sweeps.get(level).map(|&sweep| (level as u8, sweep))
    }

    #[inline(always)]
    pub fn has_cheaper_than(&self, level: u8) -> bool {
        self.waiting & ((1 << level) - 1) != 0
    }

    #[inline(always)]
    pub fn park(&mut self, level: u8, sweep: Sweep) {
        let starts_over = level == Cost::NonMonotonic as u8;
        self.sweeps[usize::from(level) % LEVELS] =
            if starts_over { Sweep::default() } else { sweep };
    }

    /// The next propagator of a sweep. It stays pending until it is withdrawn.
    #[inline(always)]
    pub fn next(&mut self, level: u8, sweep: &mut Sweep) -> Option<PropagatorId> {
        let level = usize::from(level) % LEVELS;
        // Testing for the neighbour lets the processor start on it before the last run has woken it.
        let row = self.pending.get(sweep.next as usize / 64);
        if row.is_none_or(|row| row[level] >> (sweep.next % 64) & 1 == 0)
            && !self.move_on(level, sweep)
        {
            return None;
        }
        let id = PropagatorId(sweep.next);
        sweep.next = sweep.next.wrapping_add_signed(sweep.step);
        Some(id)
    }

    /// Takes a sweep to a pending propagator, turning if need be, or finds that there is none.
    #[inline(always)]
    fn move_on(&mut self, level: usize, sweep: &mut Sweep) -> bool {
        let from = (sweep.next as i32).clamp(0, 64 * self.pending.len() as i32 - 1) as usize;
        let (found, step) = if sweep.step > 0 {
            match self.first_from(level, from) {
                None => (self.last_up_to(level, from), -1),
                found => (found, 1),
            }
        } else {
            match self.last_up_to(level, from) {
                None => (self.first_from(level, from), 1),
                found => (found, -1),
            }
        };
        let Some(next) = found else {
            self.waiting &= !(1 << level);
            *sweep = Sweep::default();
            return false;
        };
        *sweep = Sweep {
            next: next as u32,
            step,
        };
        true
    }

    #[inline(always)]
    fn first_from(&mut self, level: usize, from: usize) -> Option<usize> {
        let (mut word, mut found) = (
            from / 64,
            self.pending[from / 64][level] & u64::MAX << (from % 64),
        );
        while found == 0 {
            self.tidy(level, word);
            word = self.word_above(level, word)?;
            found = self.pending[word][level];
        }
        Some(word * 64 + found.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn last_up_to(&mut self, level: usize, to: usize) -> Option<usize> {
        let (mut word, mut found) = (
            to / 64,
            self.pending[to / 64][level] & u64::MAX >> (63 - to % 64),
        );
        while found == 0 {
            self.tidy(level, word);
            word = self.word_below(level, word)?;
            found = self.pending[word][level];
        }
        Some(word * 64 + found.ilog2() as usize)
    }

    /// Clears a word's bit in the summary, if nothing in it is pending.
    #[inline(always)]
    fn tidy(&mut self, level: usize, word: usize) {
        self.summary[word / 64][level] &=
            !(u64::from(self.pending[word][level] == 0) << (word % 64));
    }

    #[inline(always)]
    fn word_above(&self, level: usize, word: usize) -> Option<usize> {
        let (mut row, mut found) = (
            word / 64,
            self.summary[word / 64][level] & !1 << (word % 64),
        );
        while found == 0 {
            row += 1;
            found = self.summary.get(row)?[level];
        }
        Some(row * 64 + found.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn word_below(&self, level: usize, word: usize) -> Option<usize> {
        let (mut row, mut found) = (
            word / 64,
            self.summary[word / 64][level] & ((1 << (word % 64)) - 1),
        );
        while found == 0 {
            row = row.checked_sub(1)?;
            found = self.summary[row][level];
        }
        Some(row * 64 + found.ilog2() as usize)
    }

    /// The propagators that wait to run.
    pub fn pending(&self) -> Vec<Batch> {
        let rows = self.pending.iter().zip(0..);
        let batches = rows.flat_map(|(row, word)| {
            row.iter().zip(0..).map(move |(&members, level)| Batch {
                members,
                word,
                level,
            })
        });
        batches.filter(|batch| batch.members != 0).collect()
    }

    pub fn now(&self) -> AgendaMoment {
        AgendaMoment {
            active: self.active.now(),
            fates: self.fates.now(),
        }
    }

    pub fn forget_history(&mut self) {
        self.active.history.clear();
        self.fates.history.clear();
    }

    /// Drops everything pending, and goes back to earlier lives.
    #[inline(always)]
    pub fn undo(&mut self, moment: AgendaMoment) {
        for level in bits(std::mem::take(&mut self.waiting).into()).map(|level| level % LEVELS) {
            for (index, row) in self.summary.iter_mut().enumerate() {
                for word in bits(std::mem::take(&mut row[level])) {
                    self.pending[index * 64 + word][level] = 0;
                }
            }
            self.sweeps[level] = Sweep::default();
        }
        self.active.undo(moment.active);
        self.fates.undo(moment.fates);
        self.levels.truncate(self.fates.values.len());
    }

    /// Becomes a copy of `source`, with no history.
    pub fn copy_from(&mut self, source: &Self) {
        self.active.copy_from(&source.active);
        self.fates.copy_from(&source.fates);
        self.levels.clone_from(&source.levels);
        self.repeats.clone_from(&source.repeats);
        self.pending.clone_from(&source.pending);
        self.summary.clone_from(&source.summary);
        (self.waiting, self.sweeps) = (source.waiting, source.sweeps);
    }

    pub fn copy_history_from(&mut self, source: &Self) {
        self.active.history.clone_from(&source.active.history);
        self.fates.history.clone_from(&source.fates.history);
    }
}
