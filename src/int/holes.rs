//! The values missing from a domain that is wider than one word.
//!
//! They are allocated at the first hole, so a variable that only ever has bounds costs nothing here.
//! What lies outside the variable's present bounds is stale and means nothing.

use super::ranges::mask;
use crate::engine::{Slot, Store};

/// Domains up to this wide get a bit for each value; wider ones get a sorted list of gaps.
const WIDEST_BITSET: i64 = 64 * 64;

/// Three words of header, then the data. The first word is the capacity in gaps, or 0 for a bitset.
/// The second is the number of gaps or of words, and the third is the value of a bitset's first bit.
#[derive(Clone, Copy)]
pub(super) struct Holes(pub Slot);

enum Layout<'a> {
    Bits { base: i64, words: &'a [u64] },
    Gaps(&'a [[u64; 2]]),
}

const HEADER: usize = 3;

fn gap(words: &[u64; 2]) -> (i64, i64) {
    (words[0] as i64, words[1] as i64)
}

/// The gaps that end at or after `from`.
fn gaps_from(gaps: &[[u64; 2]], from: i64) -> impl Iterator<Item = (i64, i64)> {
    gaps[gaps.partition_point(|it| gap(it).1 < from)..]
        .iter()
        .map(gap)
}

/// The first set bit from `from` on, after `flip` is applied to each word.
fn next_bit(words: &[u64], from: i64, flip: u64) -> Option<i64> {
    let first = (from / 64) as usize;
    let mut wanted = u64::MAX << (from % 64);
    words
        .iter()
        .enumerate()
        .skip(first)
        .find_map(|(index, word)| {
            let found = (word ^ flip) & std::mem::replace(&mut wanted, u64::MAX);
            (found != 0).then(|| index as i64 * 64 + i64::from(found.trailing_zeros()))
        })
}

impl Holes {
    /// No holes yet, for a domain within `low..=high`.
    pub fn new(store: &mut Store, low: i64, high: i64) -> Self {
        if high - low < WIDEST_BITSET {
            let words = (high - low) as usize / 64 + 1;
            let header = [0, words as u64, low as u64];
            Self(store.allocate(header.into_iter().chain(std::iter::repeat_n(0, words))))
        } else {
            Self::with_gaps(store, &[])
        }
    }

    fn with_gaps(store: &mut Store, gaps: &[[u64; 2]]) -> Self {
        let capacity = 2 * gaps.len() + 2;
        let data = gaps
            .iter()
            .flatten()
            .copied()
            .chain(std::iter::repeat(0))
            .take(2 * capacity);
        Self(
            store.allocate(
                [capacity as u64, gaps.len() as u64, 0]
                    .into_iter()
                    .chain(data),
            ),
        )
    }

    #[inline]
    fn layout(self, store: &Store) -> Layout<'_> {
        let header = store.words(self.0, HEADER);
        let (data, length) = (self.0.offset(HEADER), header[1] as usize);
        if header[0] == 0 {
            Layout::Bits {
                base: header[2] as i64,
                words: store.words(data, length),
            }
        } else {
            Layout::Gaps(store.words(data, 2 * length).as_chunks().0)
        }
    }

    /// Whether `value`, which is within the bounds, is missing.
    #[inline]
    pub fn has(self, store: &Store, value: i64) -> bool {
        match self.layout(store) {
            Layout::Bits { base, words } => {
                words[(value - base) as usize / 64] >> ((value - base) % 64) & 1 != 0
            }
            Layout::Gaps(gaps) => gaps_from(gaps, value)
                .next()
                .is_some_and(|gap| gap.0 <= value),
        }
    }

    /// The least value from `from` on that is not missing. `from` is within the bounds.
    pub fn next_present(self, store: &Store, from: i64) -> i64 {
        match self.layout(store) {
            Layout::Bits { base, words } => {
                next_bit(words, from - base, u64::MAX).map_or(from, |bit| base + bit)
            }
            Layout::Gaps(gaps) => gaps_from(gaps, from)
                .next()
                .filter(|gap| gap.0 <= from)
                .map_or(from, |gap| gap.1 + 1),
        }
    }

    /// The greatest value up to `to` that is not missing. `to` is within the bounds.
    pub fn previous_present(self, store: &Store, to: i64) -> i64 {
        match self.layout(store) {
            Layout::Bits { base, words } => {
                let mut index = (to - base) as usize / 64;
                let mut present = !words[index] & mask(0, (to - base) % 64);
                while present == 0 {
                    index -= 1;
                    present = !words[index];
                }
                base + index as i64 * 64 + i64::from(present.ilog2())
            }
            Layout::Gaps(gaps) => gaps_from(gaps, to)
                .next()
                .filter(|gap| gap.0 <= to)
                .map_or(to, |gap| gap.0 - 1),
        }
    }

    /// The least missing value from `from` on, which is within the bounds.
    pub fn next_missing(self, store: &Store, from: i64) -> Option<i64> {
        match self.layout(store) {
            Layout::Bits { base, words } => next_bit(words, from - base, 0).map(|bit| base + bit),
            Layout::Gaps(gaps) => gaps_from(gaps, from).next().map(|gap| gap.0.max(from)),
        }
    }

    /// A bit for each missing value among the 64 from `from` on, which is within the bounds.
    #[inline]
    pub fn window(self, store: &Store, from: i64) -> u64 {
        match self.layout(store) {
            Layout::Bits { base, words } => {
                let index = (from - base) as usize / 64;
                let pair = u128::from(words[index])
                    | u128::from(words.get(index + 1).copied().unwrap_or(0)) << 64;
                (pair >> ((from - base) % 64)) as u64
            }
            Layout::Gaps(gaps) => gaps_from(gaps, from)
                .take_while(|gap| gap.0 < from + 64)
                .fold(0, |bits, gap| bits | mask(gap.0 - from, gap.1 - from)),
        }
    }

    /// How many values of `low..=high`, which is within the bounds, are missing.
    pub fn count(self, store: &Store, low: i64, high: i64) -> u64 {
        match self.layout(store) {
            Layout::Bits { base, words } => ((low - base) / 64..=(high - base) / 64)
                .map(|index| {
                    words[index as usize] & mask(low - base - 64 * index, high - base - 64 * index)
                })
                .map(|word| u64::from(word.count_ones()))
                .sum(),
            Layout::Gaps(gaps) => gaps_from(gaps, low)
                .take_while(|gap| gap.0 <= high)
                .map(|gap| (gap.1.min(high) - gap.0.max(low) + 1) as u64)
                .sum(),
        }
    }

    /// Adds `from + i` for each bit `i` of `window`. All of those, and `from`, are within the bounds.
    #[must_use]
    pub fn add_window(mut self, store: &mut Store, from: i64, mut window: u64) -> Self {
        if let Layout::Bits { base, .. } = self.layout(store) {
            let shifted = u128::from(window) << ((from - base) % 64);
            let first = self.0.offset(HEADER + (from - base) as usize / 64);
            for (slot, bits) in [
                (first, shifted as u64),
                (first.offset(1), (shifted >> 64) as u64),
            ] {
                if bits != 0 {
                    store.set_word(slot, store.word(slot) | bits);
                }
            }
            return self;
        }
        while window != 0 {
            let first = i64::from(window.trailing_zeros());
            let last = first + i64::from((window >> first).trailing_ones()) - 1;
            self = self.add(store, from + first, from + last);
            window &= !mask(first, last);
        }
        self
    }

    /// Adds `low..=high`, which is within the bounds. A list of gaps may move to grow.
    #[must_use]
    pub fn add(self, store: &mut Store, low: i64, high: i64) -> Self {
        let data = self.0.offset(HEADER);
        match self.layout(store) {
            Layout::Bits { base, .. } => {
                for index in (low - base) / 64..=(high - base) / 64 {
                    let slot = data.offset(index as usize);
                    store.set_word(
                        slot,
                        store.word(slot) | mask(low - base - 64 * index, high - base - 64 * index),
                    );
                }
                self
            }
            Layout::Gaps(gaps) if gaps.len() as u64 == store.word(self.0) => {
                let gaps = gaps.to_vec();
                Self::with_gaps(store, &gaps).add(store, low, high)
            }
            Layout::Gaps(gaps) => {
                let first = gaps.partition_point(|it| gap(it).1 < low - 1);
                let end = gaps.partition_point(|it| gap(it).0 <= high + 1);
                let merged = gaps[first..end]
                    .iter()
                    .map(gap)
                    .fold((low, high), |a, b| (a.0.min(b.0), a.1.max(b.1)));
                let moved = if end == first + 1 {
                    &[]
                } else {
                    gaps[end..].as_flattened()
                };
                let tail = [&[merged.0 as u64, merged.1 as u64], moved].concat();
                store.set_word(self.0.offset(1), (gaps.len() + 1 - (end - first)) as u64);
                for (index, word) in tail.into_iter().enumerate() {
                    store.set_word(data.offset(2 * first + index), word);
                }
                self
            }
        }
    }
}
