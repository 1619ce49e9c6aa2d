//! Set values, as bitsets and as ranges, behind one algebra.
//!
//! Every filter is written once against [`Elements`] and compiled for each representation.

use super::LIMIT;
use super::layout::Layout;
use crate::engine::{Narrowed, Store};
use crate::int::{IntStore, IntVar, ranges};

/// A set of integers within the universe of its type. What lies outside that is silently dropped.
pub(super) trait Elements: Clone + PartialEq + Send + Sync + 'static {
    /// The layout of the variables that keep their bounds in this form.
    const LAYOUT: Layout;

    fn empty() -> Self;
    fn range(low: i64, high: i64) -> Self;
    /// The elements of normalized ranges.
    fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self;
    /// The elements in `0..64` that `word` has a bit for.
    fn from_word(word: u64) -> Self;
    fn from_block(block: Block) -> Self;
    /// The values of an integer variable.
    fn from_domain(store: &Store, x: IntVar) -> Self;

    /// A bit for each of the 64 elements from `64 * index` on.
    fn word(&self, index: usize) -> u64;
    fn ranges(&self) -> impl Iterator<Item = (i64, i64)>;
    fn count(&self) -> i64;
    fn contains(&self, element: i64) -> bool;
    fn first(&self) -> Option<i64>;
    fn last(&self) -> Option<i64>;
    fn is_empty(&self) -> bool;

    fn union(&self, other: &Self) -> Self;
    fn intersection(&self, other: &Self) -> Self;
    fn complement(&self) -> Self;

    /// Removes from `x` the values that are not elements.
    fn confine(&self, store: &mut Store, x: IntVar) -> Narrowed;

    #[inline(always)]
    fn difference(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    #[inline(always)]
    fn is_subset(&self, other: &Self) -> bool {
        self.difference(other).is_empty()
    }

    #[inline(always)]
    fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).is_empty()
    }

    /// The element that has `position` smaller ones.
    fn nth(&self, mut position: i64) -> Option<i64> {
        if position < 0 {
            return None;
        }
        self.ranges().find_map(|(low, high)| {
            position -= high - low + 1;
            (position < 0).then(|| high + 1 + position)
        })
    }

    /// The element that has `position` greater ones.
    fn nth_back(&self, position: i64) -> Option<i64> {
        self.nth(self.count() - 1 - position)
    }

    fn values(&self) -> impl Iterator<Item = i64> {
        self.ranges().flat_map(|(low, high)| low..=high)
    }
}

/// A subset of `0..64 * WORDS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bits<const WORDS: usize>(pub [u64; WORDS]);

pub(super) type Word = Bits<1>;
pub(super) type Block = Bits<BLOCK_WORDS>;
pub(super) const BLOCK_WORDS: usize = 4;

impl<const WORDS: usize> Bits<WORDS> {
    const END: i64 = 64 * WORDS as i64;

    /// Unlike `array::from_fn`, this is sure to be inlined.
    #[inline(always)]
    pub fn of_words(word: impl Fn(usize) -> u64) -> Self {
        let mut words = [0; WORDS];
        for (at, place) in words.iter_mut().enumerate() {
            *place = word(at);
        }
        Self(words)
    }

    /// The least element that is at least `from`.
    #[inline]
    fn next(&self, from: i64) -> Option<i64> {
        self.intersection(&Self::range(from, Self::END)).first()
    }
}

impl<const WORDS: usize> Elements for Bits<WORDS> {
    const LAYOUT: Layout = if WORDS == 1 {
        Layout::Word
    } else {
        Layout::Block
    };

    #[inline(always)]
    fn empty() -> Self {
        Self([0; WORDS])
    }

    #[inline]
    fn range(low: i64, high: i64) -> Self {
        let (low, high) = (low.max(0), high.max(-1));
        Self::of_words(|at| ranges::mask(low - 64 * at as i64, high - 64 * at as i64))
    }

    fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        ranges.into_iter().fold(Self::empty(), |all, (low, high)| {
            all.union(&Self::range(low, high))
        })
    }

    #[inline(always)]
    fn from_word(word: u64) -> Self {
        Self::of_words(|at| if at == 0 { word } else { 0 })
    }

    #[inline(always)]
    fn from_block(block: Block) -> Self {
        Self::of_words(|at| block.word(at))
    }

    #[inline]
    fn from_domain(store: &Store, x: IntVar) -> Self {
        Self::of_words(|at| store.window(x, 64 * at as i64))
    }

    #[inline(always)]
    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    #[inline]
    fn ranges(&self) -> impl Iterator<Item = (i64, i64)> {
        let run = |from| {
            let low = self.next(from)?;
            Some((low, self.complement().next(low).unwrap_or(Self::END) - 1))
        };
        std::iter::successors(run(0), move |range| run(range.1 + 1))
    }

    #[inline(always)]
    fn count(&self) -> i64 {
        let mut count = 0;
        for word in &self.0 {
            count += word.count_ones();
        }
        count.into()
    }

    #[inline(always)]
    fn contains(&self, element: i64) -> bool {
        (0..Self::END).contains(&element)
            && self.0[element as usize / 64] >> (element % 64) & 1 != 0
    }

    #[inline(always)]
    fn first(&self) -> Option<i64> {
        let at = self.0.iter().position(|&word| word != 0)?;
        Some(64 * at as i64 + i64::from(self.0[at].trailing_zeros()))
    }

    #[inline(always)]
    fn last(&self) -> Option<i64> {
        let at = self.0.iter().rposition(|&word| word != 0)?;
        Some(64 * at as i64 + i64::from(self.0[at].ilog2()))
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.0 == [0; WORDS]
    }

    #[inline(always)]
    fn union(&self, other: &Self) -> Self {
        Self::of_words(|at| self.0[at] | other.0[at])
    }

    #[inline(always)]
    fn intersection(&self, other: &Self) -> Self {
        Self::of_words(|at| self.0[at] & other.0[at])
    }

    #[inline(always)]
    fn complement(&self) -> Self {
        Self::of_words(|at| !self.0[at])
    }

    #[inline]
    fn confine(&self, store: &mut Store, x: IntVar) -> Narrowed {
        store.keep_between(x, 0, Self::END - 1)?;
        (0..WORDS).try_for_each(|at| store.remove_window(x, 64 * at as i64, !self.0[at]))
    }
}

/// A subset of `-LIMIT..=LIMIT`, as normalized ranges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Ranges(pub Vec<(i64, i64)>);

impl Elements for Ranges {
    const LAYOUT: Layout = Layout::Ranges;

    fn empty() -> Self {
        Self(Vec::new())
    }

    fn range(low: i64, high: i64) -> Self {
        Self::from_ranges([(low, high)])
    }

    fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let clipped = ranges
            .into_iter()
            .map(|(low, high)| (low.max(-LIMIT), high.min(LIMIT)));
        Self(clipped.filter(|range| range.0 <= range.1).collect())
    }

    fn from_word(word: u64) -> Self {
        Self(Bits([word]).ranges().collect())
    }

    fn from_block(block: Block) -> Self {
        Self(block.ranges().collect())
    }

    fn from_domain(store: &Store, x: IntVar) -> Self {
        Self::from_ranges(store.ranges(x))
    }

    fn word(&self, index: usize) -> u64 {
        let base = 64 * index as i64;
        self.ranges().fold(0, |word, (low, high)| {
            word | ranges::mask(low - base, high - base)
        })
    }

    fn ranges(&self) -> impl Iterator<Item = (i64, i64)> {
        self.0.iter().copied()
    }

    fn count(&self) -> i64 {
        self.ranges().map(|(low, high)| high - low + 1).sum()
    }

    fn contains(&self, element: i64) -> bool {
        ranges::contains(&self.0, element)
    }

    fn first(&self) -> Option<i64> {
        self.0.first().map(|range| range.0)
    }

    fn last(&self) -> Option<i64> {
        self.0.last().map(|range| range.1)
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn union(&self, other: &Self) -> Self {
        Self(ranges::normalized(self.ranges().chain(other.ranges())))
    }

    fn intersection(&self, other: &Self) -> Self {
        let (mut ours, mut theirs, mut shared) = (&self.0[..], &other.0[..], Vec::new());
        while let ([a, ours_after @ ..], [b, theirs_after @ ..]) = (ours, theirs) {
            let (low, high) = (a.0.max(b.0), a.1.min(b.1));
            if low <= high {
                shared.push((low, high));
            }
            if a.1 < b.1 {
                ours = ours_after;
            } else {
                theirs = theirs_after;
            }
        }
        Self(shared)
    }

    fn complement(&self) -> Self {
        let starts = std::iter::once(-LIMIT).chain(self.ranges().map(|range| range.1 + 1));
        Self::from_ranges(starts.zip(self.ranges().map(|range| range.0 - 1).chain([LIMIT])))
    }

    fn is_subset(&self, other: &Self) -> bool {
        let mut outer = other.ranges().peekable();
        self.ranges().all(|(low, high)| {
            while outer.next_if(|range| range.1 < high).is_some() {}
            outer.peek().is_some_and(|range| range.0 <= low)
        })
    }

    fn confine(&self, store: &mut Store, x: IntVar) -> Narrowed {
        store.keep_ranges(x, &self.0)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn agrees_with_a_plain_set<E: Elements>(low: i64, high: i64) {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || -> BTreeSet<i64> {
            let starts: Vec<i64> = (0..random.usize(..6))
                .map(|_| random.i64(low - 4..=high))
                .collect();
            starts
                .into_iter()
                .flat_map(|start| start.max(low)..=high.min(start + 5))
                .collect()
        };
        let convert = |set: &BTreeSet<i64>| E::from_ranges(ranges::of_values(set.iter().copied()));
        for _ in 0..200 {
            let (a, b) = (draw(), draw());
            let (x, y) = (convert(&a), convert(&b));
            assert!(x.union(&y) == convert(&(&a | &b)));
            assert!(x.intersection(&y) == convert(&(&a & &b)));
            assert!(x.difference(&y) == convert(&(&a - &b)));
            assert_eq!(x.is_subset(&y), a.is_subset(&b));
            assert!(x.is_subset(&x.union(&y)));
            assert_eq!(
                x.ranges().collect::<Vec<_>>(),
                ranges::of_values(a.iter().copied())
            );
            assert_eq!(
                (x.first(), x.last()),
                (a.first().copied(), a.last().copied())
            );
            assert_eq!(x.count(), a.len() as i64);
            assert_eq!(x.nth(7), a.iter().nth(7).copied());
            assert_eq!(x.nth_back(7), a.iter().nth_back(7).copied());
            assert!((low - 1..=high + 1).all(|it| x.contains(it) == a.contains(&it)));
        }
    }

    #[test]
    fn every_representation_agrees_with_a_plain_set() {
        agrees_with_a_plain_set::<Word>(0, 63);
        agrees_with_a_plain_set::<Block>(0, 255);
        agrees_with_a_plain_set::<Ranges>(-30, 30);
        agrees_with_a_plain_set::<Ranges>(LIMIT - 40, LIMIT);
    }
}
