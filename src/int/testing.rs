//! Random integer variables for the enumeration harness.

use super::{Control, IntStore, IntVar, LIMIT, Literal, ranges};
use crate::engine::Store;
pub(crate) use crate::engine::harness::{Case, Strength, Subject, check};
use crate::source::Origin;

impl Case {
    /// A variable with up to five values from `low..=high`, often with holes. Sometimes it is one
    /// that was drawn before.
    pub fn int(&mut self, low: i64, high: i64) -> IntVar {
        let earlier = self
            .space
            .variables()
            .filter_map(|var| self.space.as_int(var));
        let fitting: Vec<IntVar> = earlier
            .filter(|&x| low <= self.space.min(x) && self.space.max(x) <= high)
            .collect();
        match self.random.choice(fitting) {
            Some(x) if self.random.u8(..12) == 0 => x,
            _ => self.fresh_int(low, high),
        }
    }

    /// As [`int`](Self::int), but never a repeat.
    pub fn fresh_int(&mut self, low: i64, high: i64) -> IntVar {
        let count = [1, 2, 2, 3, 3, 3, 4, 4, 5][self.random.usize(..9)];
        let domain = if self.random.bool() {
            let first = self.random.i64(low..=(high - count + 1).max(low));
            vec![(first, high.min(first + count - 1))]
        } else {
            ranges::of_values((0..count).map(|_| self.random.i64(low..=high)))
        };
        self.space.new_int_in(&domain, Origin::ROOT)
    }

    /// Up to `most` variables, and perhaps none.
    pub fn ints(&mut self, most: usize, low: i64, high: i64) -> Vec<IntVar> {
        let count = self.random.usize(..=most).max(self.random.usize(..=most));
        (0..count).map(|_| self.int(low, high)).collect()
    }

    /// A value that is usually small, sometimes past a word or a bitset, and sometimes extreme.
    pub fn any_value(&mut self) -> i64 {
        let magnitude = [0, 0, 0, 0, 70, 5000, 1 << 31, LIMIT - 3][self.random.usize(..8)];
        (magnitude + self.random.i64(-3..=3)) * if self.random.bool() { 1 } else { -1 }
    }

    /// A variable that is usually small, and otherwise has a few values from [`any_value`](Self::any_value).
    pub fn any_int(&mut self) -> IntVar {
        if self.random.u8(..4) > 0 {
            return self.int(-4, 5);
        }
        let domain = ranges::of_values((0..4).map(|_| self.any_value()));
        self.space.new_int_in(&domain, Origin::ROOT)
    }

    /// A literal, usually open and sometimes on a variable that was drawn before.
    pub fn literal(&mut self) -> Literal {
        let var = if self.random.u8(..3) == 0 {
            self.int(0, 1)
        } else {
            self.space.new_bool(Origin::ROOT)
        };
        Literal {
            var,
            positive: self.random.bool(),
        }
    }

    /// A full or a half reification.
    pub fn control(&mut self) -> Control {
        if self.random.u8(..3) == 0 {
            Control::If(self.literal())
        } else {
            Control::Iff(self.literal())
        }
    }
}

impl Control {
    /// Whether a fixed control agrees with the truth of its condition.
    pub(crate) fn accepts(self, store: &Store, holds: bool) -> bool {
        match self {
            Self::Iff(literal) => store.truth(literal) == Some(holds),
            Self::If(literal) => holds || store.truth(literal) == Some(false),
        }
    }
}

/// The values of fixed variables.
pub(crate) fn values_of(store: &Store, vars: &[IntVar]) -> Vec<i64> {
    vars.iter().map(|&x| store.min(x)).collect()
}
