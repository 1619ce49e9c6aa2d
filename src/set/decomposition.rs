//! The verbs for decomposing constraints on sets. A learning search sees a set as a literal for each
//! element, and its cardinality as their sum.

use super::{SetStore, SetVar};
use crate::engine::{Decision, Decomposition, Lit, Relation};
use crate::int::{Comparison, IntStore, IntVar, ranges};
use crate::source::Origin;

/// A set that may hold more elements than this keeps its filters.
const MOST_ELEMENTS: i64 = 4096;

fn values(ranges: Vec<(i64, i64)>) -> impl Iterator<Item = i64> {
    ranges.into_iter().flat_map(|(low, high)| low..=high)
}

fn count(ranges: &[(i64, i64)]) -> i64 {
    ranges.iter().map(|(low, high)| high - low + 1).sum()
}

impl Decomposition<'_> {
    /// Gives `sets` their literals, unless one is too large. It must come before the other verbs.
    pub(super) fn unfold(&mut self, sets: impl IntoIterator<Item = SetVar>) -> Option<()> {
        for set in sets {
            let undecided = self.store.undecided(set);
            let first = undecided.first().map(|range| contains(set, range.0));
            let possible = count(&self.store.upper_bound(set));
            if possible > MOST_ELEMENTS {
                return None;
            }
            if first.is_some_and(|first| !self.parts.known.contains_key(&first)) {
                let certain = possible - count(&undecided);
                values(undecided).for_each(|element| _ = self.literal(contains(set, element)));
                if self.store.cardinality(set) != (certain, possible) {
                    self.size(set);
                }
            }
        }
        Some(())
    }

    /// [Unfolds](Self::unfold) `sets`, and gives the elements that any of them may hold, if there is
    /// room for some clauses on each.
    pub(super) fn elements(&mut self, sets: &[SetVar]) -> Option<Vec<i64>> {
        let all = ranges::normalized(sets.iter().flat_map(|&set| self.store.upper_bound(set)));
        let size = (count(&all) as u64).saturating_mul(8 * sets.len() as u64);
        self.affords(size).then_some(())?;
        self.unfold(sets.iter().copied())?;
        Some(values(all).collect())
    }

    /// `element ∈ set`
    pub(super) fn has(&mut self, set: SetVar, element: i64) -> Lit {
        match self.store.holds(set, element) {
            Some(truth) => Lit::constant(truth),
            None => self.literal(contains(set, element)),
        }
    }

    /// A variable for the number of elements.
    pub(super) fn size(&mut self, set: SetVar) -> IntVar {
        let known = self.parts.sizes.get(&set.var);
        if let Some(size) = known.and_then(|&var| self.store.as_int(var)) {
            return size;
        }
        let (least, most) = self.store.cardinality(set);
        let size = self.store.new_int(least, most, Origin::ROOT);
        self.parts.sizes.insert(set.var, size.var());
        let members = values(self.store.upper_bound(set)).map(|it| (1, self.has(set, it)));
        let members: Vec<_> = members.collect();
        // A few thousand ones cannot overflow.
        let _ = self.always(|parts| parts.sum(members, [(-1, size)], Comparison::Equal, 0));
        size
    }
}

fn contains(set: SetVar, element: i64) -> Decision {
    Decision::new(set, Relation::Contains, element)
}
