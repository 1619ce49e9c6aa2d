//! Domain reasoning for all-different, by matching variables with values.
//!
//! Only a variable with fewer values than there are variables can be in a Hall set that matters, so
//! wide domains are never listed. Where all values lie within one word, sets of them are words.

use super::Distinct;
use crate::engine::{Failed, Narrowed, Store, bits};
use crate::int::assignment::Assignment;
use crate::int::{IntStore, IntVar};

#[derive(Default)]
struct Scratch {
    /// The variables that may be in a Hall set, and the others.
    tight: Vec<IntVar>,
    loose: Vec<IntVar>,
    values: Vec<i64>,
    assignment: Assignment,
}

pub(super) fn narrow(store: &mut Store, distinct: &Distinct, open: usize) -> Narrowed {
    store.with_scratch(|store, scratch: &mut Scratch| {
        scratch.tight.clear();
        scratch.loose.clear();
        let (mut low, mut high) = (i64::MAX, i64::MIN);
        for x in distinct.open_vars(store) {
            let can_share = |range: &(i64, i64)| {
                store
                    .next_value(x, range.0)
                    .is_some_and(|value| value <= range.1)
            };
            if store.size(x) >= open as u64 || distinct.shared.iter().any(can_share) {
                scratch.loose.push(x);
            } else {
                scratch.tight.push(x);
                (low, high) = (low.min(store.min(x)), high.max(store.max(x)));
            }
        }
        match scratch.tight.len() {
            0 | 1 => Ok(()),
            _ if high - low < 64 => scratch.narrow_in_word(store, low),
            _ => scratch.narrow_in_graph(store),
        }
    })
}

/// For each matched value, the variable that has it and that variable's domain.
struct Matching {
    matched: u64,
    owners: [(usize, u64); 64],
}

impl Matching {
    /// Finds a value for a variable, moving others out of the way through values not yet `tried`.
    fn place(&mut self, owner: (usize, u64), tried: &mut u64) -> bool {
        let mut found = bits(owner.1 & !self.matched).next();
        let candidates = owner.1 & !*tried;
        *tried |= candidates;
        found =
            found.or_else(|| bits(candidates).find(|&value| self.place(self.owners[value], tried)));
        if let Some(value) = found {
            self.matched |= 1 << value;
            self.owners[value] = owner;
        }
        found.is_some()
    }

    /// `targets`, with the values of `within` whose owners can move towards them.
    fn leading_to(&self, mut targets: u64, within: u64) -> u64 {
        loop {
            let before = targets;
            for value in bits(within & !targets) {
                targets |= u64::from(self.owners[value].1 & targets != 0) << value;
            }
            if targets == before {
                return targets;
            }
        }
    }

    /// The values of `within` that moves from the value `start` reach.
    fn reached_from(&self, start: u64, within: u64) -> u64 {
        let (mut reached, mut done) = (start, 0);
        while let Some(value) = bits(reached & !done).next() {
            done |= 1 << value;
            reached |= self.owners[value].1 & within;
        }
        reached
    }
}

impl Scratch {
    fn narrow_in_word(&self, store: &mut Store, base: i64) -> Narrowed {
        let mut matching = Matching {
            matched: 0,
            owners: [(0, 0); 64],
        };
        for (index, &x) in self.tight.iter().enumerate() {
            if !matching.place((index, store.window(x, base)), &mut 0) {
                return Err(Failed);
            }
        }
        let used_up = !matching.leading_to(!matching.matched, matching.matched);
        if used_up == 0 {
            return Ok(());
        }
        let mut forbidden = [used_up; 64];
        let mut rest = used_up;
        while rest != 0 {
            let start = 1 << rest.trailing_zeros();
            let component = matching.leading_to(start, matching.reached_from(start, rest));
            bits(component).for_each(|value| forbidden[matching.owners[value].0] = !component);
            rest &= !component;
        }
        for (&x, forbidden) in self.tight.iter().zip(forbidden) {
            store.remove_window(x, base, forbidden)?;
        }
        self.loose
            .iter()
            .try_for_each(|&x| store.remove_window(x, base, used_up))
    }

    fn narrow_in_graph(&mut self, store: &mut Store) -> Narrowed {
        let Self {
            tight,
            loose,
            values,
            assignment,
        } = self;
        values.clear();
        values.extend(tight.iter().flat_map(|&x| store.values(x)));
        values.sort_unstable();
        values.dedup();
        assignment.reset(values.iter().map(|_| (0, 1)));
        for &x in tight.iter() {
            assignment.add_variable(
                store
                    .values(x)
                    .map(|value| values.partition_point(|&other| other < value)),
            );
        }
        assignment.solve()?;
        for (index, &x) in tight.iter().enumerate() {
            assignment
                .impossible_values(index)
                .try_for_each(|value| store.remove(x, values[value]))?;
        }
        for (index, &value) in values.iter().enumerate() {
            if assignment.forced_uses(index) == Some(1) {
                loose.iter().try_for_each(|&x| store.remove(x, value))?;
            }
        }
        Ok(())
    }
}
