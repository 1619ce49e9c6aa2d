//! When to restart, when to delete clauses, and whose turn it is to branch.

use super::Steering;
use crate::search::Restarts;

/// The two that take turns in a free search.
const MODEL: usize = 0;
const ACTIVITY: usize = 1;
/// Activity gets this many conflicts for each of the model's. It is the better on most models, but the
/// model's own branching is far better on some.
const ACTIVITY_SHARE: u64 = 2;
const RESTARTS: Restarts = Restarts::Luby(100);
/// How many learned clauses there may be at first, and how many more after each deletion.
const FIRST_CLAUSES: usize = if cfg!(test) { 50 } else { 5000 };
const MORE_CLAUSES: usize = FIRST_CLAUSES / 16;

/// The runs that one of the two has had for the question at hand, and their conflicts.
#[derive(Clone, Copy, Default)]
struct Record {
    runs: u64,
    conflicts: u64,
}

pub(super) struct Schedule {
    steering: Steering,
    /// The model's own restarts.
    restarts: Restarts,
    records: [Record; 2],
    turn: usize,
    /// The conflicts of the present run, and how many it may have.
    conflicts: u64,
    allowance: u64,
    most_clauses: usize,
}

impl Schedule {
    pub fn new(steering: Steering, restarts: Restarts, has_branchings: bool) -> Self {
        let mut schedule = Self {
            steering: if has_branchings {
                steering
            } else {
                Steering::Activity
            },
            restarts,
            records: Default::default(),
            turn: ACTIVITY,
            conflicts: 0,
            allowance: 0,
            most_clauses: FIRST_CLAUSES,
        };
        schedule.start_again(false);
        schedule
    }

    /// Begins with short runs again, for a new question. If there is a solution to lean on, activity
    /// has the first turn.
    pub fn start_again(&mut self, has_solution: bool) {
        self.records = Default::default();
        self.start_run(if has_solution { ACTIVITY } else { MODEL });
    }

    fn start_run(&mut self, turn: usize) {
        let (turn, restarts) = match self.steering {
            Steering::Model => (MODEL, self.restarts),
            Steering::Free => (turn, RESTARTS),
            Steering::Activity => (ACTIVITY, RESTARTS),
        };
        self.allowance = restarts.allowance(self.records[turn].runs);
        self.records[turn].runs += 1;
        (self.turn, self.conflicts) = (turn, 0);
    }

    pub fn follows_model(&self) -> bool {
        self.turn == MODEL
    }

    /// Whether the present run interrupts activity, which is to carry on where it left off. If the model's
    /// runs left their mark on activities and phases, each would be worse than either alone.
    pub fn interrupts_activity(&self) -> bool {
        self.turn == MODEL && self.records[ACTIVITY].runs > 0
    }

    /// Whether the question at hand has met hardly any conflicts.
    pub fn is_going_well(&self) -> bool {
        self.records[MODEL].conflicts + self.records[ACTIVITY].conflicts < 20
    }

    pub fn count_conflict(&mut self) {
        self.conflicts += 1;
        self.records[self.turn].conflicts += 1;
    }

    /// Whether the present run is over. If so, the next one begins.
    pub fn ends_run(&mut self) -> bool {
        let ([model, activity], is_over) = (self.records, self.conflicts >= self.allowance);
        if is_over {
            let is_due = ACTIVITY_SHARE * model.conflicts <= activity.conflicts;
            self.start_run(if is_due { MODEL } else { ACTIVITY });
        }
        is_over
    }

    /// Whether it is time to delete some of `count` learned clauses, which take `size` words.
    pub fn is_due_to_reduce(&mut self, count: usize, size: usize) -> bool {
        /// The words that a clause may take on average.
        const LONG: usize = 120;
        let is_due = count >= self.most_clauses || size >= LONG * self.most_clauses;
        self.most_clauses += if is_due { MORE_CLAUSES } else { 0 };
        is_due
    }
}
