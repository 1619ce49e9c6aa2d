//! Which literal to decide next: the one that was most active in recent conflicts.

use crate::engine::Lit;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Phase {
    /// Its truth when it was last assigned, and in the last solution.
    saved: bool,
    best: Option<bool>,
    /// It is never decided from here.
    is_passive: bool,
}

/// A heap of the open Boolean variables that have been in a conflict. It may hold others too.
pub(super) struct Order {
    activities: Vec<f64>,
    heap: Vec<u32>,
    /// Where each variable is in the heap.
    places: Vec<u32>,
    phases: Vec<Phase>,
    /// What a conflict adds. Raising it makes the older ones count for less.
    increment: f64,
    decay: f64,
    /// Activities and phases are to stay as they are.
    pub is_frozen: bool,
}

impl Order {
    /// Each `seed` forgets at a slightly different rate, which is enough to send searches apart.
    pub fn new(seed: u64) -> Self {
        Self {
            activities: Vec::new(),
            heap: Vec::new(),
            places: Vec::new(),
            phases: Vec::new(),
            increment: 1.0,
            is_frozen: false,
            decay: 0.95 + fastrand::Rng::with_seed(seed).f64() / 100.0,
        }
    }

    pub fn add_variable(&mut self) {
        self.activities.push(0.0);
        self.places.push(ABSENT);
        self.phases.push(Phase::default());
    }

    /// Starts afresh on a variable that has a new meaning, which `was_true` in the last solution.
    pub fn renew(&mut self, literal: Lit, was_true: Option<bool>, may_be_decided: bool) {
        self.phases[literal.variable()] = Phase {
            saved: was_true.unwrap_or(false),
            best: was_true,
            is_passive: !may_be_decided,
        };
    }

    /// Keeps a variable from being decided here.
    pub fn retire(&mut self, variable: usize) {
        self.phases[variable].is_passive = true;
        self.activities[variable] = 0.0;
        if self.places[variable] != ABSENT {
            self.sink(self.places[variable] as usize);
        }
    }

    pub fn is_passive(&self, variable: usize) -> bool {
        self.phases[variable].is_passive
    }

    /// Notes that `literal` is true in the latest solution.
    pub fn remember(&mut self, literal: Lit) {
        self.phases[literal.variable()].best = Some(literal.is_positive());
    }

    /// The literal of a variable to try first.
    #[inline]
    pub fn phase(&self, variable: usize) -> Lit {
        let phase = self.phases[variable];
        Lit::of(variable).signed(phase.best.unwrap_or(phase.saved))
    }

    /// Takes back a literal that is true no longer.
    #[inline(always)]
    pub fn release(&mut self, literal: Lit) {
        let variable = literal.variable();
        if !self.is_frozen {
            self.phases[variable].saved = literal.is_positive();
        }
        if self.places[variable] == ABSENT && self.activities[variable] > 0.0 {
            self.insert(variable);
        }
    }

    #[inline]
    pub fn bump(&mut self, variable: usize) {
        if self.is_frozen {
            return;
        }
        self.activities[variable] += self.increment;
        match self.places[variable] {
            ABSENT => self.insert(variable),
            place => self.rise(place as usize),
        }
    }

    pub fn end_conflict(&mut self) {
        const LARGEST: f64 = 1e100;
        if self.is_frozen {
            return;
        }
        self.increment /= self.decay;
        if self.increment > LARGEST {
            self.increment /= LARGEST;
            (self.activities.iter_mut()).for_each(|activity| *activity /= LARGEST);
        }
    }

    /// Takes variables off the heap, up to the most active one that `is_open`.
    #[inline]
    pub fn pop(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        while !self.heap.is_empty() {
            let top = self.heap.swap_remove(0) as usize;
            self.places[top] = ABSENT;
            if !self.heap.is_empty() {
                self.sink(0);
            }
            if is_open(top) && !self.phases[top].is_passive {
                return Some(top);
            }
        }
        None
    }

    fn insert(&mut self, variable: usize) {
        self.heap.push(variable as u32);
        self.rise(self.heap.len() - 1);
    }

    #[inline(always)]
    fn put(&mut self, place: usize, variable: u32) {
        self.heap[place] = variable;
        self.places[variable as usize] = place as u32;
    }

    #[inline(always)]
    fn activity_at(&self, place: usize) -> f64 {
        self.activities[self.heap[place] as usize]
    }

    #[inline]
    fn rise(&mut self, mut place: usize) {
        let (variable, activity) = (self.heap[place], self.activity_at(place));
        while place > 0 && self.activity_at((place - 1) / 2) < activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    #[inline]
    fn sink(&mut self, mut place: usize) {
        let (variable, activity) = (self.heap[place], self.activity_at(place));
        while 2 * place + 1 < self.heap.len() {
            let (left, right) = (2 * place + 1, (2 * place + 2).min(self.heap.len() - 1));
            let child = if self.activity_at(right) > self.activity_at(left) {
                right
            } else {
                left
            };
            if self.activity_at(child) <= activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
