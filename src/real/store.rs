//! The verbs for real variables.
//!
//! A cell's `low` and `high` are the [codes](super::encode) of the bounds. `rest` is the precision,
//! but for its two lowest bits: they say that a bound is itself excluded, as 0 is by `x > 0`.

use super::Interval;
use super::domain::{REALS, decode, encode};
use crate::engine::{Cell, Change, Domain, Narrowed, Store, Var};
use crate::source::Origin;

/// The width at which a variable counts as fixed, unless it is given another.
pub const DEFAULT_PRECISION: f64 = 1e-6;

/// [`RealStore::contract`] ignores a gain of less than this share of the width.
const LEAST_GAIN: f64 = 1.0 / 1024.0;

const OPEN_BELOW: u64 = 1;
const OPEN_ABOVE: u64 = 2;
const OPEN: u64 = OPEN_BELOW | OPEN_ABOVE;

/// A real variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RealVar(pub(super) Var);

impl RealVar {
    /// The same variable, as the engine knows it.
    pub fn var(self) -> Var {
        self.0
    }
}

impl From<RealVar> for Var {
    fn from(x: RealVar) -> Self {
        x.0
    }
}

mod sealed {
    #[allow(unnameable_types)]
    pub trait IsStore {}
    impl IsStore for crate::engine::Store {}
}

/// Declares, reads and narrows real variables.
///
/// Narrowing fails, leaving the domain as it was, if no number would be left.
pub trait RealStore: sealed::IsStore {
    /// A new variable in `bounds`, as far as those are finite doubles.
    ///
    /// # Panics
    /// If that leaves no number.
    fn new_real(&mut self, bounds: Interval, origin: Origin) -> RealVar;

    /// `var` as a real variable, if it is one.
    fn as_real(&self, var: Var) -> Option<RealVar>;

    /// The bounds of `x`.
    fn interval(&self, x: RealVar) -> Interval;

    /// Whether the lower and the upper bound are themselves excluded.
    fn open_ends(&self, x: RealVar) -> (bool, bool);

    /// The number in the domain that has the fewest digits. It stands for a fixed variable.
    fn roundest(&self, x: RealVar) -> f64;

    /// The width at which `x` counts as fixed.
    fn precision(&self, x: RealVar) -> f64;

    /// Sets that width, before search begins. With 0, bisection goes on while doubles allow.
    fn set_precision(&mut self, x: RealVar, precision: f64);

    /// Removes the numbers outside `bounds`.
    fn keep_interval(&mut self, x: RealVar, bounds: Interval) -> Narrowed;

    /// As [`keep_interval`](Self::keep_interval), but only if that gains a thousandth of the width.
    /// Filters use this, since two of them could otherwise take turns at tiny steps almost for ever.
    fn contract(&mut self, x: RealVar, bounds: Interval) -> Narrowed;

    /// Removes `value` if it is one of the bounds. An interval has no holes.
    fn remove_end(&mut self, x: RealVar, value: f64) -> Narrowed;
}

fn interval_of(cell: Cell) -> Interval {
    Interval::new(decode(cell.low), decode(cell.high))
}

fn precision_of(cell: Cell) -> f64 {
    f64::from_bits(cell.rest & !OPEN)
}

pub(super) fn is_narrow_enough(cell: Cell) -> bool {
    cell.high <= cell.low + 1 || interval_of(cell).width() <= precision_of(cell)
}

fn replace(store: &mut Store, x: RealVar, new: Cell) -> Narrowed {
    let old = store.cell(x.0);
    if new.low > new.high || (new.low == new.high && new.rest & OPEN != 0) {
        return Err(store.fail_on(x.0));
    }
    if new != old {
        let change = Change {
            lower: (new.low, new.rest & OPEN_BELOW) != (old.low, old.rest & OPEN_BELOW),
            upper: (new.high, new.rest & OPEN_ABOVE) != (old.high, old.rest & OPEN_ABOVE),
            fixed: is_narrow_enough(new) && !is_narrow_enough(old),
            values: (old.low, old.high),
        };
        store.narrow(x.0, new, change);
    }
    Ok(())
}

impl RealStore for Store {
    fn new_real(&mut self, bounds: Interval, origin: Origin) -> RealVar {
        let finite = bounds.meet(Interval::new(f64::MIN, f64::MAX));
        assert!(
            bounds.low <= bounds.high && !finite.is_empty(),
            "{bounds:?} is not a valid domain"
        );
        let rest = DEFAULT_PRECISION.to_bits() & !OPEN;
        RealVar(self.add_variable(
            &REALS,
            Cell {
                low: encode(finite.low),
                high: encode(finite.high),
                rest,
            },
            origin,
        ))
    }

    fn as_real(&self, var: Var) -> Option<RealVar> {
        (self.domain(var).name() == REALS.name()).then_some(RealVar(var))
    }

    #[inline]
    fn interval(&self, x: RealVar) -> Interval {
        interval_of(self.cell(x.0))
    }

    #[inline]
    fn open_ends(&self, x: RealVar) -> (bool, bool) {
        let rest = self.cell(x.0).rest;
        (rest & OPEN_BELOW != 0, rest & OPEN_ABOVE != 0)
    }

    fn roundest(&self, x: RealVar) -> f64 {
        let (Interval { low, high }, (open_below, open_above)) =
            (self.interval(x), self.open_ends(x));
        let inner = Interval::new(
            if open_below { low.next_up() } else { low },
            if open_above { high.next_down() } else { high },
        );
        if inner.is_empty() {
            low
        } else {
            super::text::roundest(inner)
        }
    }

    fn precision(&self, x: RealVar) -> f64 {
        precision_of(self.cell(x.0))
    }

    fn set_precision(&mut self, x: RealVar, precision: f64) {
        let cell = self.cell(x.0);
        let rest = precision.max(0.0).abs().to_bits() & !OPEN | cell.rest & OPEN;
        let change = Change {
            lower: false,
            upper: false,
            fixed: false,
            values: (cell.low, cell.high),
        };
        self.narrow(x.0, Cell { rest, ..cell }, change);
    }

    fn keep_interval(&mut self, x: RealVar, bounds: Interval) -> Narrowed {
        let mut cell = self.cell(x.0);
        let old = interval_of(cell);
        if bounds.low > old.low {
            (cell.low, cell.rest) = (encode(bounds.low), cell.rest & !OPEN_BELOW);
        }
        if bounds.high < old.high {
            (cell.high, cell.rest) = (encode(bounds.high), cell.rest & !OPEN_ABOVE);
        }
        replace(self, x, cell)
    }

    fn contract(&mut self, x: RealVar, bounds: Interval) -> Narrowed {
        let old = self.interval(x);
        let new = old.meet(bounds);
        let gain = (new.low - old.low) + (old.high - new.high);
        if new.is_empty() || gain >= old.high * LEAST_GAIN - old.low * LEAST_GAIN {
            self.keep_interval(x, bounds)?;
        }
        Ok(())
    }

    fn remove_end(&mut self, x: RealVar, value: f64) -> Narrowed {
        let (cell, Interval { low, high }) = (self.cell(x.0), self.interval(x));
        let opened =
            if value == low { OPEN_BELOW } else { 0 } | if value == high { OPEN_ABOVE } else { 0 };
        replace(
            self,
            x,
            Cell {
                rest: cell.rest | opened,
                ..cell
            },
        )
    }
}
