//! A shrinking set of positions that is restored with the space.

use super::ranges::full_words;
use crate::engine::{Narrowed, Slot, Store, bits};

/// The parameters that a filter still has to look at.
#[derive(Clone, Copy)]
pub(super) struct Subset {
    first: Slot,
    words: usize,
}

impl Subset {
    /// All of `0..count`.
    pub fn full(store: &mut Store, count: usize) -> Self {
        Self {
            first: store.allocate(full_words(count)),
            words: count.div_ceil(64),
        }
    }

    /// The members, in order.
    #[inline(always)]
    pub fn iter(self, store: &Store) -> impl Iterator<Item = usize> {
        let words = store.words(self.first, self.words).iter().enumerate();
        words.flat_map(|(index, &word)| bits(word).map(move |bit| 64 * index + bit))
    }

    /// Visits the members in order.
    #[inline(always)]
    pub fn for_each(
        self,
        store: &mut Store,
        mut visit: impl FnMut(&mut Store, usize) -> Narrowed,
    ) -> Narrowed {
        for index in 0..self.words {
            for bit in bits(store.word(self.first.offset(index))) {
                visit(store, 64 * index + bit)?;
            }
        }
        Ok(())
    }

    /// Drops the members that are not to be kept.
    #[inline(always)]
    pub fn retain(self, store: &mut Store, mut keep: impl FnMut(&Store, usize) -> bool) {
        for index in 0..self.words {
            let slot = self.first.offset(index);
            let word = store.word(slot);
            let dropped = bits(word).fold(0, |dropped, bit| {
                dropped | u64::from(!keep(store, 64 * index + bit)) << bit
            });
            if dropped != 0 {
                store.set_word(slot, word & !dropped);
            }
        }
    }
}
