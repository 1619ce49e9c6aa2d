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

const COSTS: [Cost; LEVELS] = [
    Cost::Binary,
    Cost::Ternary,
    Cost::Linear,
    Cost::Quadratic,
    Cost::Cubic,
    Cost::NonMonotonic,
];
const LEVELS: usize = Cost::NonMonotonic as usize + 1;

/// Propagators of one cost whose numbers lie within one word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    members: u64,
    word: u32,
    level: Cost,
}

impl Batch {
    pub const EMPTY: Self = Self {
        members: 0,
        word: 0,
        level: Cost::Binary,
    };

    #[inline(always)]
    pub fn of(id: PropagatorId, level: Cost) -> Self {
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
    active: usize,
    fates: Moment,
}

/// All that is known of 64 propagators, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Row {
    pending: [u64; LEVELS],
    active: u64,
    /// Those that have a variable among their parameters twice.
    repeats: u64,
}

#[derive(Debug, Default)]
pub(super) struct Agenda {
    rows: Vec<Row>,
    /// The propagators that became active or ceased to be, oldest first.
    toggled: Vec<PropagatorId>,
    /// The life of each propagator whenever it is not active. An active one has `Entailed` ready.
    fates: Trailed<Life>,
    costs: Vec<Cost>,
    /// A bit for each word of pending propagators that may not be 0.
    summary: Vec<[u64; LEVELS]>,
    /// A bit for each cost that may have something pending.
    waiting: u32,
    sweeps: [Sweep; LEVELS],
}

impl Agenda {
    /// Makes room for a new, inactive propagator.
    pub fn add(&mut self, cost: Cost) {
        let index = self.costs.len();
        self.costs.push(cost);
        self.fates.values.push(Life::Inactive);
        self.rows.resize(index / 64 + 1, Row::default());
        self.rows[index / 64].repeats &= !(1 << (index % 64));
        self.summary
            .resize(self.rows.len().div_ceil(64), [0; LEVELS]);
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.costs.len()
    }

    pub fn life(&self, id: PropagatorId) -> Life {
        let is_active = self.rows[id.index() / 64].active >> (id.0 % 64) & 1 != 0;
        if is_active {
            Life::Active
        } else {
            self.fates.values[id.index()]
        }
    }

    /// Changes a life. A propagator that becomes active is scheduled.
    pub fn set_life(&mut self, id: PropagatorId, life: Life) {
        let is_active = life == Life::Active;
        if is_active != (self.life(id) == Life::Active) {
            self.toggle(id);
        }
        self.fates
            .set(id.index(), if is_active { Life::Entailed } else { life });
        self.withdraw(id, self.costs[id.index()], false);
        self.schedule(id);
    }

    /// The quick way to end an active propagator's life by entailment.
    #[inline(always)]
    pub fn entail(&mut self, id: PropagatorId, level: Cost) {
        self.withdraw(id, level, false);
        self.toggle(id);
    }

    #[inline(always)]
    fn toggle(&mut self, id: PropagatorId) {
        self.rows[id.index() / 64].active ^= 1 << (id.0 % 64);
        self.toggled.push(id);
    }

    pub fn set_repeats(&mut self, id: PropagatorId) {
        self.rows[id.index() / 64].repeats |= 1 << (id.0 % 64);
    }

    #[inline(always)]
    pub fn repeats(&self, id: PropagatorId) -> bool {
        self.rows[id.index() / 64].repeats >> (id.0 % 64) & 1 != 0
    }

    #[inline]
    pub fn batch(&self, id: PropagatorId) -> Batch {
        Batch::of(id, self.costs[id.index()])
    }

    #[inline]
    pub fn cost(&self, id: PropagatorId) -> Cost {
        self.costs[id.index()]
    }

    /// How many members of `batch` are active.
    pub fn count_active(&self, batch: Batch) -> usize {
        (self.rows[batch.word as usize].active & batch.members).count_ones() as usize
    }

    #[inline]
    pub fn schedule(&mut self, id: PropagatorId) {
        self.schedule_all([self.batch(id)]);
    }

    /// Schedules the active members of `batches`.
    #[inline(always)]
    pub fn schedule_all(&mut self, batches: impl IntoIterator<Item = Batch>) {
        for batch in batches {
            let (word, level) = (batch.word as usize, batch.level as usize);
            let row = &mut self.rows[word];
            let woken = batch.members & row.active;
            row.pending[level] |= woken;
            self.summary[word / 64][level] |= u64::from(woken != 0) << (word % 64);
            self.waiting |= u32::from(woken != 0) << level;
        }
    }

    /// Takes a propagator off the agenda, unless it `stays`.
    #[inline(always)]
    pub fn withdraw(&mut self, id: PropagatorId, level: Cost, stays: bool) {
        self.rows[id.index() / 64].pending[level as usize] &= !(u64::from(!stays) << (id.0 % 64));
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting == 0
    }

    /// The least cost that has work, and its sweep. Hand that back with [`park`](Self::park).
    #[inline(always)]
    pub fn cheapest(&self) -> Option<(Cost, Sweep)> {
        let level = self.waiting.trailing_zeros() as usize;
        self.sweeps.get(level).map(|&sweep| (COSTS[level], sweep))
    }

    #[inline(always)]
    pub fn has_cheaper_than(&self, level: Cost) -> bool {
        self.waiting & ((1 << level as u32) - 1) != 0
    }

    #[inline(always)]
    pub fn park(&mut self, level: Cost, sweep: Sweep) {
        let starts_over = level == Cost::NonMonotonic;
        self.sweeps[level as usize] = if starts_over { Sweep::default() } else { sweep };
    }

    /// The next propagator of a sweep. It stays pending until it is withdrawn.
    #[inline(always)]
    pub fn next(&mut self, level: Cost, sweep: &mut Sweep) -> Option<PropagatorId> {
        let level = level as usize;
        // Testing for the neighbour lets the processor start on it before the last run has woken it.
        let row = self.rows.get(sweep.next as usize / 64);
        if row.is_none_or(|row| row.pending[level] >> (sweep.next % 64) & 1 == 0)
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
        let from = (sweep.next as i32).clamp(0, 64 * self.rows.len() as i32 - 1) as usize;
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
            self.rows[from / 64].pending[level] & u64::MAX << (from % 64),
        );
        while found == 0 {
            self.tidy(level, word);
            word = self.word_above(level, word)?;
            found = self.rows[word].pending[level];
        }
        Some(word * 64 + found.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn last_up_to(&mut self, level: usize, to: usize) -> Option<usize> {
        let (mut word, mut found) = (
            to / 64,
            self.rows[to / 64].pending[level] & u64::MAX >> (63 - to % 64),
        );
        while found == 0 {
            self.tidy(level, word);
            word = self.word_below(level, word)?;
            found = self.rows[word].pending[level];
        }
        Some(word * 64 + found.ilog2() as usize)
    }

    /// Clears a word's bit in the summary, if nothing in it is pending.
    #[inline(always)]
    fn tidy(&mut self, level: usize, word: usize) {
        self.summary[word / 64][level] &=
            !(u64::from(self.rows[word].pending[level] == 0) << (word % 64));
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
        let rows = self.rows.iter().zip(0..);
        let batches = rows.flat_map(|(row, word)| {
            COSTS.map(|level| Batch {
                members: row.pending[level as usize],
                word,
                level,
            })
        });
        batches.filter(|batch| batch.members != 0).collect()
    }

    #[inline(always)]
    pub fn now(&self) -> AgendaMoment {
        AgendaMoment {
            active: self.toggled.len(),
            fates: self.fates.now(),
        }
    }

    pub fn forget_history(&mut self) {
        self.toggled.clear();
        self.fates.history.clear();
    }

    /// Drops everything pending, and goes back to earlier lives.
    #[inline(always)]
    pub fn undo(&mut self, moment: AgendaMoment) {
        for level in bits(std::mem::take(&mut self.waiting).into()) {
            for (index, row) in self.summary.iter_mut().enumerate() {
                for word in bits(std::mem::take(&mut row[level])) {
                    self.rows[index * 64 + word].pending[level] = 0;
                }
            }
            self.sweeps[level] = Sweep::default();
        }
        for id in &self.toggled[moment.active..] {
            self.rows[id.index() / 64].active ^= 1 << (id.0 % 64);
        }
        self.toggled.truncate(moment.active);
        self.fates.undo(moment.fates);
        self.costs.truncate(self.fates.values.len());
    }

    /// Becomes a copy of `source`, with no history.
    pub fn copy_from(&mut self, source: &Self) {
        self.rows.clone_from(&source.rows);
        self.toggled.clear();
        self.fates.copy_from(&source.fates);
        self.costs.clone_from(&source.costs);
        self.summary.clone_from(&source.summary);
        (self.waiting, self.sweeps) = (source.waiting, source.sweeps);
    }

    pub fn copy_history_from(&mut self, source: &Self) {
        self.toggled.clone_from(&source.toggled);
        self.fates.history.clone_from(&source.fates.history);
    }
}
