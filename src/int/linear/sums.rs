//! The ways to hold the terms of a sum.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use crate::engine::{Cost, Narrowed, Parameters, Slot, Store, bits};
use crate::int::ranges::full_words;
use crate::int::{IntStore, Term};

/// The width that a sum is computed in.
pub(super) trait Number:
    Copy
    + Ord
    + Send
    + Sync
    + From<i64>
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Neg<Output = Self>
{
    /// The number as an `i64`, which it is known to fit.
    fn narrow(self) -> i64;
}

impl Number for i64 {
    #[inline(always)]
    fn narrow(self) -> i64 {
        self
    }
}

impl Number for i128 {
    fn narrow(self) -> i64 {
        self as i64
    }
}

/// What a sum can still be.
#[derive(Clone, Copy)]
pub(super) struct Reach<N> {
    pub low: N,
    pub high: N,
    /// At least the most that one term can still vary.
    pub widest: N,
}

impl<N: Number> Reach<N> {
    #[inline(always)]
    fn of(constant: N) -> Self {
        Self {
            low: constant,
            high: constant,
            widest: 0.into(),
        }
    }

    #[inline(always)]
    fn with(self, term: Term, (low, high): (i64, i64)) -> Self {
        let (a, b) = (
            N::from(term.coefficient) * low.into(),
            N::from(term.coefficient) * high.into(),
        );
        let (least, most) = (a.min(b), a.max(b));
        Self {
            low: self.low + least,
            high: self.high + most,
            widest: self.widest.max(most - least),
        }
    }
}

pub(super) trait Sum: Send + Sync + 'static {
    type Number: Number;

    fn number(value: i128) -> Self::Number;

    fn terms(&self) -> &[Term];

    fn cost(&self) -> Cost {
        match self.terms().len() {
            ..=2 => Cost::Binary,
            3..=4 => Cost::Ternary,
            _ => Cost::Linear,
        }
    }

    #[inline(always)]
    fn reach(&self, store: &mut Store) -> Reach<Self::Number> {
        self.terms()
            .iter()
            .fold(Reach::of(0.into()), |reach, &term| {
                reach.with(term, store.bounds(term.var))
            })
    }

    /// Asks the engine for whatever [`reach`](Self::reach) relies on.
    fn tally(&self, _parameters: &mut Parameters) {}

    /// Visits at least the terms that can vary by more than `slack`.
    #[inline(always)]
    fn for_wider(
        &self,
        store: &mut Store,
        _slack: Self::Number,
        mut visit: impl FnMut(&mut Store, Term) -> Narrowed,
    ) -> Narrowed {
        self.terms().iter().try_for_each(|&term| visit(store, term))
    }
}

/// A few terms, in a loop that unrolls.
pub(super) struct Short<const N: usize>(pub [Term; N]);

impl<const N: usize> Sum for Short<N> {
    type Number = i64;

    fn number(value: i128) -> i64 {
        value.narrow()
    }

    #[inline(always)]
    fn terms(&self) -> &[Term] {
        &self.0
    }
}

/// Any number of terms, added up at each run in 128 bits.
pub(super) struct Wide(pub Box<[Term]>);

impl Sum for Wide {
    type Number = i128;

    fn number(value: i128) -> i128 {
        value
    }

    fn terms(&self) -> &[Term] {
        &self.0
    }
}

/// Many terms. The engine keeps their sum, and a run looks only at those that might be too wide.
pub(super) struct Long {
    terms: Box<[Term]>,
    /// The terms again, each with how much it could vary at first, widest first.
    by_width: Box<[(i64, Term)]>,
    /// The least and the greatest sum, then a bit for each of `by_width` not yet seen fixed.
    state: Slot,
}

impl Long {
    pub fn new(store: &mut Store, terms: &[Term]) -> Self {
        let with_width = |&term: &Term| {
            (
                Reach::<i64>::of(0)
                    .with(term, store.bounds(term.var))
                    .widest,
                term,
            )
        };
        let mut by_width: Box<[_]> = terms.iter().map(with_width).collect();
        by_width.sort_by_key(|entry| -entry.0);
        let state = store.allocate([0, 0].into_iter().chain(full_words(terms.len())));
        Self {
            terms: terms.into(),
            by_width,
            state,
        }
    }
}

impl Sum for Long {
    type Number = i64;

    fn number(value: i128) -> i64 {
        value.narrow()
    }

    fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline(always)]
    fn reach(&self, store: &mut Store) -> Reach<i64> {
        let words = store.words(self.state, 3);
        let first_open = (words[2].trailing_zeros() as usize).min(self.by_width.len() - 1);
        Reach {
            low: words[0] as i64,
            high: words[1] as i64,
            widest: self.by_width[first_open].0,
        }
    }

    fn tally(&self, parameters: &mut Parameters) {
        self.terms
            .iter()
            .for_each(|term| parameters.tally(self.state, term.coefficient, term.var));
    }

    #[inline(always)]
    fn for_wider(
        &self,
        store: &mut Store,
        slack: i64,
        mut visit: impl FnMut(&mut Store, Term) -> Narrowed,
    ) -> Narrowed {
        for (index, entries) in self
            .by_width
            .chunks(64)
            .enumerate()
            .take_while(|(_, entries)| entries[0].0 > slack)
        {
            let slot = self.state.offset(2 + index);
            let (open, mut closed) = (store.word(slot), 0);
            for bit in bits(open).take_while(|&bit| entries[bit].0 > slack) {
                visit(store, entries[bit].1)?;
                closed |= u64::from(store.is_fixed(entries[bit].1.var)) << bit;
            }
            if closed != 0 {
                store.set_word(slot, open & !closed);
            }
        }
        Ok(())
    }
}
