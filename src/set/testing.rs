//! Random set variables for the enumeration harness.

use std::collections::BTreeSet;

use super::{LIMIT, SetStore, SetVar};
use crate::engine::Store;
pub(super) use crate::engine::harness::{Case, Strength, Subject, check};
use crate::int::{IntStore, IntVar, ranges};
use crate::source::Origin;

/// What the sets of one case are drawn from.
pub(super) struct Universe {
    pub elements: Vec<i64>,
    /// Whether sets get bounds on their cardinality, beyond what their other bounds imply.
    pub is_counted: bool,
}

impl Universe {
    /// The strength of a filter that is complete unless cardinalities come into it.
    pub fn strength(&self) -> Strength {
        if self.is_counted {
            Strength::Check
        } else {
            Strength::Domain
        }
    }
}

impl Case {
    /// Four elements in a row, which often lie across the border between two layouts.
    pub(super) fn universe(&mut self) -> Universe {
        let first = [0, 1, 1, 62, 254, -2, LIMIT - 3, -LIMIT][self.random.usize(..8)];
        Universe {
            elements: (first..first + 4).collect(),
            is_counted: self.random.bool(),
        }
    }

    /// A set variable, which is sometimes one that was drawn before.
    pub(super) fn set(&mut self, universe: &Universe) -> SetVar {
        let earlier: Vec<SetVar> = self
            .space
            .variables()
            .filter_map(|var| self.space.as_set(var))
            .collect();
        if let Some(set) = self
            .random
            .choice(earlier)
            .filter(|_| self.random.u8(..15) == 0)
        {
            return set;
        }
        let mut some_of = |elements: &[i64], sixths| -> Vec<i64> {
            elements
                .iter()
                .copied()
                .filter(|_| self.random.u8(..6) < sixths)
                .collect()
        };
        let upper = some_of(&universe.elements, 4);
        let lower = some_of(&upper, 1);
        let [least, most] = [&lower, &upper].map(|bound| bound.len() as i64);
        let set = self.space.new_set(
            &ranges::of_values(lower),
            &ranges::of_values(upper),
            Origin::ROOT,
        );
        if universe.is_counted && self.random.bool() {
            let least = self.random.i64(least..=most);
            self.space
                .keep_cardinality(set, least, self.random.i64(least..=most))
                .unwrap();
        }
        set
    }

    pub(super) fn sets(&mut self, most: usize, universe: &Universe) -> Vec<SetVar> {
        let count = self.random.usize(..=most).max(self.random.usize(..=most));
        (0..count).map(|_| self.set(universe)).collect()
    }

    /// An integer variable in or next to the universe.
    pub(super) fn element(&mut self, universe: &Universe) -> IntVar {
        let first = universe.elements[0];
        if self.random.bool() {
            self.space.new_int(first, first + 3, Origin::ROOT)
        } else {
            self.fresh_int(first - 1, first + 4)
        }
    }
}

/// The elements of a fixed set.
pub(super) fn elements_of(store: &Store, set: SetVar) -> BTreeSet<i64> {
    let ranges = store.set_value(set).expect("the set is fixed");
    ranges
        .into_iter()
        .flat_map(|(low, high)| low..=high)
        .collect()
}
