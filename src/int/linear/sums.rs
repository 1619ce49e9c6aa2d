//! The ways to hold the terms of a sum.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use crate::engine::{Cost, Narrowed, Slot, Store};
use crate::int::ranges::{bits, full_words};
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
    /// The most that one term can still vary.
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

    /// Visits at least the terms that were open at the last [`reach`](Self::reach).
    #[inline(always)]
    fn for_open(
        &self,
        store: &mut Store,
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

/// Terms whose sum may not fit in 64 bits.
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

/// Many terms. A fixed one is added to a running total once, and not looked at again.
pub(super) struct Long {
    terms: Box<[Term]>,
    /// The total of the fixed terms, then a bit for each term that is not part of it.
    state: Slot,
}

impl Long {
    pub fn new(store: &mut Store, terms: &[Term]) -> Self {
        Self {
            terms: terms.into(),
            state: store.allocate([0].into_iter().chain(full_words(terms.len()))),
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
        let total = store.word(self.state) as i64;
        let (mut reach, mut newly_fixed) = (Reach::of(total), 0);
        for (index, terms) in self.terms.chunks(64).enumerate() {
            let slot = self.state.offset(1 + index);
            let (open, mut closed) = (store.word(slot), 0);
            for bit in bits(open) {
                let (low, high) = store.bounds(terms[bit].var);
                reach = reach.with(terms[bit], (low, high));
                closed |= u64::from(low == high) << bit;
            }
            if closed != 0 {
                newly_fixed += bits(closed)
                    .map(|bit| terms[bit].coefficient * store.min(terms[bit].var))
                    .sum::<i64>();
                store.set_word(slot, open & !closed);
            }
        }
        if newly_fixed != 0 {
            store.set_word(self.state, (total + newly_fixed) as u64);
        }
        reach
    }

    #[inline(always)]
    fn for_open(
        &self,
        store: &mut Store,
        mut visit: impl FnMut(&mut Store, Term) -> Narrowed,
    ) -> Narrowed {
        for (index, terms) in self.terms.chunks(64).enumerate() {
            for bit in bits(store.word(self.state.offset(1 + index))) {
                visit(store, terms[bit])?;
            }
        }
        Ok(())
    }
}
