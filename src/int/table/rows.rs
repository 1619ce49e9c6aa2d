//! The rows of a table that are still possible, as a filter holds them during one run.

use crate::engine::{Slot, Store, bits};

/// A set of rows. The other sets that it meets are slices with a bit for every row of the table.
pub(super) trait Rows {
    fn load(&mut self, store: &Store, slot: Slot, words: usize);

    /// Each word that may have a row left, with its index.
    fn words(&self) -> impl Iterator<Item = (usize, u64)>;

    /// Keeps in each word the rows that `kept` gives for its index and its present rows.
    fn keep(&mut self, kept: impl FnMut(usize, u64) -> u64);

    /// Keeps the rows that are in one of `sets`, or with `inside` false in none of them.
    fn keep_union<'a>(&mut self, sets: impl Iterator<Item = &'a [u64]>, inside: bool);

    fn meets(&self, set: &[u64]) -> bool;

    /// Writes the changed words back, and says whether any row is left.
    #[inline(always)]
    fn save(&mut self, store: &mut Store, slot: Slot) -> bool {
        let mut any = 0;
        for (index, word) in self.words() {
            any |= word;
            if store.word(slot.offset(index)) != word {
                store.set_word(slot.offset(index), word);
            }
        }
        any != 0
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        self.words()
            .flat_map(|(index, word)| bits(word).map(move |bit| 64 * index + bit))
    }
}

impl<const WORDS: usize> Rows for [u64; WORDS] {
    #[inline(always)]
    fn load(&mut self, store: &Store, slot: Slot, _words: usize) {
        self.copy_from_slice(store.words(slot, WORDS));
    }

    #[inline(always)]
    fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        self.iter().copied().enumerate()
    }

    fn keep(&mut self, mut kept: impl FnMut(usize, u64) -> u64) {
        for (index, word) in self.iter_mut().enumerate() {
            *word = kept(index, *word);
        }
    }

    #[inline(always)]
    fn keep_union<'a>(&mut self, sets: impl Iterator<Item = &'a [u64]>, inside: bool) {
        let mut union = [0; WORDS];
        for set in sets {
            let set = &set[..WORDS];
            (0..WORDS).for_each(|index| union[index] |= set[index]);
        }
        let flip = if inside { 0 } else { u64::MAX };
        (0..WORDS).for_each(|index| self[index] &= union[index] ^ flip);
    }

    #[inline(always)]
    fn meets(&self, set: &[u64]) -> bool {
        let set = &set[..WORDS];
        (0..WORDS).fold(0, |shared, index| shared | self[index] & set[index]) != 0
    }
}

/// Only the words that had a row left when the run began.
#[derive(Default)]
pub(super) struct Sparse {
    words: Vec<(usize, u64)>,
    union: Vec<u64>,
}

impl Rows for Sparse {
    fn load(&mut self, store: &Store, slot: Slot, words: usize) {
        self.words.clear();
        self.words.extend(
            store
                .words(slot, words)
                .iter()
                .copied()
                .enumerate()
                .filter(|word| word.1 != 0),
        );
    }

    fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        self.words.iter().copied()
    }

    fn keep(&mut self, mut kept: impl FnMut(usize, u64) -> u64) {
        for (index, word) in &mut self.words {
            *word = kept(*index, *word);
        }
    }

    fn keep_union<'a>(&mut self, sets: impl Iterator<Item = &'a [u64]>, inside: bool) {
        self.union.clear();
        self.union.resize(self.words.len(), 0);
        for set in sets {
            self.union
                .iter_mut()
                .zip(&self.words)
                .for_each(|(union, word)| *union |= set[word.0]);
        }
        let flip = if inside { 0 } else { u64::MAX };
        self.words
            .iter_mut()
            .zip(&self.union)
            .for_each(|(word, union)| word.1 &= union ^ flip);
    }

    #[inline]
    fn meets(&self, set: &[u64]) -> bool {
        self.words
            .iter()
            .any(|&(index, word)| word & set[index] != 0)
    }
}
