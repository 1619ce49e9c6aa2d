//! The clauses, and unit propagation by two watched literals.

use super::trail::{Trail, Why};
use crate::engine::Lit;

/// Where a clause of three or more literals lies in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClauseId(u32);

/// A binary clause lives in its watches alone.
const BINARY: ClauseId = ClauseId(u32::MAX);

// A clause is these words, and then its literals. The first two of those are watched.
const LENGTH: usize = 0;
/// Where the last search for a literal to watch ended.
const SEARCH: usize = 1;
/// Over how many levels its literals were spread, at best. It is 0 unless the clause was learned.
const GLUE: usize = 2;
/// The number of the last conflict in whose analysis it took part.
const USED: usize = 3;
const HEADER: usize = 4;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While that is true, the clause need not be looked at.
    blocker: Lit,
    clause: ClauseId,
}

#[derive(Default)]
pub(super) struct Clauses {
    arena: Vec<Lit>,
    /// For each literal, the clauses to look at when it becomes true.
    watches: Vec<Vec<Watch>>,
    /// How many learned clauses the arena has, and how many words they take.
    pub learned: usize,
    pub learned_size: usize,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    #[inline(always)]
    pub fn literals(&self, id: ClauseId) -> &[Lit] {
        let start = id.0 as usize;
        &self.arena[start + HEADER..][..self.arena[start + LENGTH].index()]
    }

    fn watch(&mut self, [a, b]: [Lit; 2], clause: ClauseId) {
        for (own, blocker) in [(a, b), (b, a)] {
            self.watches[(!own).index()].push(Watch { blocker, clause });
        }
    }

    /// Adds a clause of two or more literals, with its glue if it was learned. Gives the reason for
    /// its first literal once all the others are false.
    pub fn add(&mut self, literals: &[Lit], glue: Option<u32>, now: u32) -> Why {
        let watched = [literals[0], literals[1]];
        if literals.len() == 2 {
            self.watch(watched, BINARY);
            return Why::Binary(literals[1]);
        }
        let id = ClauseId(self.arena.len() as u32);
        let header = [literals.len() as u32, 2, glue.unwrap_or(0), now];
        self.arena.extend(header.map(Lit));
        self.arena.extend(literals);
        self.watch(watched, id);
        if glue.is_some() {
            self.learned += 1;
            self.learned_size += HEADER + literals.len();
        }
        Why::Clause(id)
    }

    /// The glue of a clause, if it was learned.
    #[inline(always)]
    pub fn glue(&self, id: ClauseId) -> Option<u32> {
        Some(self.arena[id.0 as usize + GLUE].0).filter(|&glue| glue > 0)
    }

    /// Notes that a learned clause has helped in the conflict with the number `now`.
    #[inline(always)]
    pub fn note_use(&mut self, id: ClauseId, glue: u32, now: u32) {
        self.arena[id.0 as usize + GLUE] = Lit(glue);
        self.arena[id.0 as usize + USED] = Lit(now);
    }

    /// Sees to the clauses in which the negation of the true `literal` is watched. If one has become
    /// false, this gives a literal of it with the reason why that should be true.
    #[inline(always)]
    pub fn propagate(&mut self, literal: Lit, trail: &mut Trail) -> Result<(), (Lit, Why)> {
        if self.watches[literal.index()].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[literal.index()]);
        let (falsified, mut result) = (!literal, Ok(()));
        let (mut kept, mut next) = (0, 0);
        while let Some(&watch) = watches.get(next) {
            watches[kept] = watch;
            (kept, next) = (kept + 1, next + 1);
            if trail.is_true(watch.blocker) {
                continue;
            }
            let (implied, why) = if watch.clause == BINARY {
                (watch.blocker, Why::Binary(falsified))
            } else {
                let (header, rest) = self.arena[watch.clause.0 as usize..].split_at_mut(HEADER);
                let literals = &mut rest[..header[LENGTH].index()];
                let other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
                watches[kept - 1].blocker = other;
                if trail.is_true(other) {
                    continue;
                }
                let from = header[SEARCH].index();
                let is_watchable = |&it: &Lit| !trail.is_false(it);
                let found = (literals[from..]
                    .iter()
                    .position(is_watchable)
                    .map(|at| from + at))
                .or_else(|| {
                    literals[2..from]
                        .iter()
                        .position(is_watchable)
                        .map(|at| 2 + at)
                });
                if let Some(at) = found {
                    let new = literals[at];
                    header[SEARCH] = Lit(at as u32);
                    (literals[0], literals[1], literals[at]) = (other, new, falsified);
                    kept -= 1;
                    self.watches[(!new).index()].push(watches[kept]);
                    continue;
                }
                (other, Why::Clause(watch.clause))
            };
            if trail.is_false(implied) {
                result = Err((implied, why));
                break;
            }
            trail.assign(implied, why);
        }
        watches.drain(kept..next);
        self.watches[literal.index()] = watches;
        result
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseId> {
        let first = (!self.arena.is_empty()).then_some(ClauseId(0));
        std::iter::successors(first, |&id| {
            let next = id.0 as usize + HEADER + self.literals(id).len();
            (next < self.arena.len()).then_some(ClauseId(next as u32))
        })
    }

    /// Deletes the half of the learned clauses that promises least, and whatever the root has settled.
    /// The trail must be at the root, and propagated. Says of each variable whether a clause has it.
    pub fn reduce(&mut self, trail: &Trail, now: u32) -> Vec<bool> {
        /// The conflicts for which even a clause that was just used counts as idle.
        const IDLE: u32 = 500;
        // A clause with little glue may lie idle for longer.
        let staleness = |id: ClauseId, glue: u32| {
            let idle = now.wrapping_sub(self.arena[id.0 as usize + USED].0);
            u64::from(idle + IDLE) * u64::from(glue.min(30)).pow(2)
        };
        let learned = self
            .ids()
            .filter_map(|id| Some((staleness(id, self.glue(id)?), id.0)));
        let mut ranked: Vec<_> = learned.collect();
        let middle = ranked.len() / 2;
        let limit = (middle > 0).then(|| *ranked.select_nth_unstable(middle).1);
        let is_stale = |id: ClauseId| {
            (self.glue(id).zip(limit)).is_some_and(|(glue, it)| (staleness(id, glue), id.0) > it)
        };
        let is_settled = |id: ClauseId| self.literals(id).iter().any(|&it| trail.is_true(it));
        let kept: Vec<_> = self
            .ids()
            .filter(|&id| !is_stale(id) && !is_settled(id))
            .collect();

        let mut is_used = vec![false; self.watches.len() / 2];
        for (index, watches) in self.watches.iter_mut().enumerate() {
            let is_open = trail.is_open(Lit(index as u32));
            watches.retain(|it| it.clause == BINARY && is_open && trail.is_open(it.blocker));
            if watches.capacity() > 64 + 4 * watches.len() {
                watches.shrink_to(16 + watches.len());
            }
            is_used[index / 2] |= !watches.is_empty();
        }
        let (old, mut literals) = (std::mem::take(&mut self.arena), Vec::new());
        (self.learned, self.learned_size) = (0, 0);
        for ClauseId(start) in kept {
            let (header, rest) = old[start as usize..].split_at(HEADER);
            literals.clear();
            literals.extend(
                rest[..header[LENGTH].index()]
                    .iter()
                    .filter(|&&it| trail.is_open(it)),
            );
            literals
                .iter()
                .for_each(|it: &Lit| is_used[it.variable()] = true);
            let glue = Some(header[GLUE].0).filter(|&glue| glue > 0);
            self.add(&literals, glue, header[USED].0);
        }
        is_used
    }
}
