//! Which propagators are alive, and which of them wait to run.

use std::collections::VecDeque;

use super::{Cost, PropagatorId};

/// Whether a propagator takes part in propagation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Life {
    /// It runs when its parameters change.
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

const LIVES: [Life; 5] = [
    Life::Active,
    Life::Inactive,
    Life::Entailed,
    Life::Discarded,
    Life::Replaced,
];

// One byte describes a propagator. Any bit from `QUEUED` up keeps it from being scheduled.
const COST: u8 = 0b111;
const REPEATS: u8 = 1 << 3;
const QUEUED: u8 = 1 << 4;
const LIFE_SHIFT: u8 = 5;
const LIFE: u8 = 0b111 << LIFE_SHIFT;

#[derive(Debug, Default)]
pub(super) struct Agenda {
    flags: Vec<u8>,
    queues: [VecDeque<u32>; 8],
    /// A bit for each queue that is not empty.
    waiting: u8,
    /// Earlier lives, for undoing.
    history: Vec<(u32, u8)>,
}

impl Agenda {
    /// Makes room for a new, inactive propagator.
    pub fn add(&mut self, cost: Cost) {
        self.flags
            .push(cost as u8 | (Life::Inactive as u8) << LIFE_SHIFT);
    }

    pub fn life(&self, id: PropagatorId) -> Life {
        LIVES[usize::from(self.flags[id.index()] >> LIFE_SHIFT)]
    }

    #[inline]
    pub fn set_life(&mut self, id: PropagatorId, life: Life) {
        let flags = &mut self.flags[id.index()];
        self.history.push((id.0, *flags & LIFE));
        *flags = *flags & !LIFE | (life as u8) << LIFE_SHIFT;
    }

    /// Notes that a variable is among the propagator's parameters twice.
    pub fn set_repeats(&mut self, id: PropagatorId) {
        self.flags[id.index()] |= REPEATS;
    }

    #[inline(always)]
    pub fn schedule(&mut self, id: u32) {
        let flags = &mut self.flags[id as usize];
        if *flags < QUEUED {
            let cost = *flags & COST;
            *flags |= QUEUED;
            self.queues[usize::from(cost)].push_back(id);
            self.waiting |= 1 << cost;
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting == 0
    }

    /// The next propagator to run, with its cost. It counts as queued until it is
    /// [released](Self::release), so that it does not wake itself.
    #[inline(always)]
    pub fn next(&mut self) -> Option<(PropagatorId, u8)> {
        while self.waiting != 0 {
            let cost = self.waiting.trailing_zeros() as u8 & COST;
            let queue = &mut self.queues[usize::from(cost)];
            if cost == Cost::NonMonotonic as u8 {
                queue.make_contiguous().sort();
            }
            let id = queue.pop_front()?;
            self.waiting &= !(u8::from(queue.is_empty()) << cost);
            let flags = &mut self.flags[id as usize];
            if *flags & LIFE == 0 {
                return Some((PropagatorId(id), cost));
            }
            *flags &= !QUEUED;
        }
        None
    }

    /// Ends a run, and says whether the propagator has a repeated parameter.
    #[inline(always)]
    pub fn release(&mut self, id: PropagatorId) -> bool {
        let flags = &mut self.flags[id.index()];
        *flags &= !QUEUED;
        *flags & REPEATS != 0
    }

    /// The waiting propagators, in an order that scheduling them again preserves.
    pub fn queued(&self) -> Vec<u32> {
        self.queues.iter().flatten().copied().collect()
    }

    pub fn clear_queues(&mut self) {
        while self.waiting != 0 {
            let queue = &mut self.queues[self.waiting.trailing_zeros() as usize];
            for &id in queue.iter() {
                self.flags[id as usize] &= !QUEUED;
            }
            queue.clear();
            self.waiting &= self.waiting - 1;
        }
    }

    pub fn history_length(&self) -> usize {
        self.history.len()
    }

    pub fn copy_history_from(&mut self, source: &Self) {
        self.history.clone_from(&source.history);
    }

    pub fn forget_history(&mut self) {
        self.history.clear();
    }

    /// Empties the queues and goes back to an earlier length of history and number of propagators.
    #[inline]
    pub fn undo(&mut self, history: usize, propagators: usize) {
        self.clear_queues();
        for &(id, life) in self.history[history..].iter().rev() {
            let flags = &mut self.flags[id as usize];
            *flags = *flags & !LIFE | life;
        }
        self.history.truncate(history);
        self.flags.truncate(propagators);
    }

    /// Becomes a copy of `source`, with no history.
    pub fn copy_from(&mut self, source: &Self) {
        self.flags.clone_from(&source.flags);
        self.queues.clone_from(&source.queues);
        self.waiting = source.waiting;
        self.history.clear();
    }
}
