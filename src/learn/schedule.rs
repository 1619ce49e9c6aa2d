//! When to restart, when to delete clauses, and whose turn it is to branch.

use super::{Steering, knob};
use crate::search::Restarts;

pub(super) struct Schedule {
    steering: Steering,
    /// The model's own restarts.
    restarts: Restarts,
    runs: u64,
    /// The conflicts of the present run, and how many it may have.
    conflicts: u64,
    allowance: u64,
    /// The glue of the last few clauses, and of many.
    recent_glue: f64,
    usual_glue: f64,
    /// How many learned clauses there may be.
    most_clauses: usize,
    pub min_cost: u32,
    k: [f64; 6],
}

impl Schedule {
    pub fn new(steering: Steering, restarts: Restarts, has_branchings: bool) -> Self {
        let steering = if has_branchings {
            steering
        } else {
            Steering::Activity
        };
        let mut schedule = Self {
            steering,
            restarts,
            runs: 0,
            conflicts: 0,
            allowance: 0,
            recent_glue: 0.0,
            usual_glue: 0.0,
            most_clauses: knob("DB", 4000.0) as usize,
            min_cost: knob("MINCOST", 3.0) as u32,
            k: [
                knob("LUBY", 100.0),
                knob("GLUE", 0.0),
                knob("ALT", 2.0),
                knob("BEST", 1.0),
                knob("DBINC", 300.0),
                knob("FALL", 1.0),
            ],
        };
        schedule.allowance = schedule.allowance();
        schedule
    }

    fn allowance(&self) -> u64 {
        match self.steering {
            Steering::Model => self.restarts.allowance(self.runs),
            _ => Restarts::Luby(self.k[0] as u64).allowance(self.runs / self.k[2] as u64),
        }
    }

    pub fn follows_model(&self) -> bool {
        match self.steering {
            Steering::Model => true,
            Steering::Free => self.k[2] > 1.0 && self.runs % self.k[2] as u64 == 0,
            Steering::Activity => false,
        }
    }

    pub fn falls_back(&self) -> bool {
        self.k[5] > 0.0
    }

    /// Whether literals are tried as they were in the last solution, rather than as they last were.
    pub fn follows_best(&self) -> bool {
        self.k[3] == 1.0 || self.k[3] == 2.0 && self.runs / 2 % 2 == 0
    }

    pub fn count_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / 32.0;
        self.usual_glue += (f64::from(glue) - self.usual_glue)
            / 4096.0_f64.min(self.conflicts as f64 + 4096.0 * f64::from(self.runs > 0));
    }

    /// Whether the present run is over. If so, the next one begins.
    pub fn ends_run(&mut self) -> bool {
        let is_over = self.conflicts >= self.allowance;
        if is_over {
            (self.runs, self.conflicts) = (self.runs + 1, 0);
            self.allowance = self.allowance();
        } else if self.k[1] > 0.0
            && !self.follows_model()
            && self.recent_glue > self.k[1] * self.usual_glue
        {
            self.recent_glue = self.usual_glue * 0.8;
            return true;
        }
        is_over
    }

    /// Whether it is time to delete some of `count` learned clauses, which take `size` words.
    pub fn is_due_to_reduce(&mut self, count: usize, size: usize) -> bool {
        /// The words that a clause may take on average.
        const LONG: usize = 200;
        let is_due = count >= self.most_clauses || size >= LONG * self.most_clauses;
        self.most_clauses += if is_due { self.k[4] as usize } else { 0 };
        is_due
    }
}
