//! How an integer domain lies in a [`Cell`], and how it narrows.
//!
//! `low` and `high` are the bounds, and are always in the domain. `rest` is 0 if there are no holes.
//! Otherwise, while the bounds are less than 64 apart, its bit `i` says that `low + i` is missing;
//! for a wider domain it is the address of its [`Holes`].

use super::holes::Holes;
use super::ranges::mask;
use super::{IntStore, IntVar, text};
use crate::engine::{
    Cell, Change, Constraint, Decision, Domain, Narrowed, Relation, Slot, Snapshot, Store, Var,
};

/// A domain narrower than this is quicker to go through word by word than range by range.
pub(super) const FEW_WINDOWS: i64 = 16 * 64;

#[inline(always)]
fn is_narrow(cell: Cell) -> bool {
    cell.high - cell.low < 64
}

#[inline(always)]
fn holes(cell: Cell) -> Holes {
    Holes(Slot::from_bits(cell.rest))
}

/// Whether `value`, which is within the bounds, is missing.
#[inline(always)]
pub(super) fn is_hole(store: &Store, cell: Cell, value: i64) -> bool {
    if is_narrow(cell) {
        cell.rest >> (value - cell.low) & 1 != 0
    } else {
        cell.rest != 0 && holes(cell).has(store, value)
    }
}

/// The least value from `from` on, which is within the bounds.
#[inline(always)]
pub(super) fn next_present(store: &Store, cell: Cell, from: i64) -> i64 {
    if cell.rest == 0 {
        from
    } else if is_narrow(cell) {
        from + i64::from((cell.rest >> (from - cell.low)).trailing_ones())
    } else {
        holes(cell).next_present(store, from)
    }
}

/// The greatest value up to `to`, which is within the bounds.
#[inline(always)]
pub(super) fn previous_present(store: &Store, cell: Cell, to: i64) -> i64 {
    if cell.rest == 0 {
        to
    } else if is_narrow(cell) {
        to - i64::from((cell.rest << (63 - (to - cell.low))).leading_ones())
    } else {
        holes(cell).previous_present(store, to)
    }
}

/// The last value of the unbroken run that starts at `from`, which is in the domain.
#[inline]
pub(super) fn end_of_run(store: &Store, cell: Cell, from: i64) -> i64 {
    let missing = if cell.rest == 0 {
        None
    } else if is_narrow(cell) {
        Some(from + i64::from((cell.rest >> (from - cell.low)).trailing_zeros()))
    } else {
        holes(cell).next_missing(store, from)
    };
    missing.map_or(cell.high, |missing| cell.high.min(missing - 1))
}

/// A bit for each hole among the 64 values from `from` on, which is within the bounds.
#[inline(always)]
pub(super) fn hole_bits(store: &Store, cell: Cell, from: i64) -> u64 {
    if is_narrow(cell) {
        cell.rest >> (from - cell.low)
    } else if cell.rest == 0 {
        0
    } else {
        holes(cell).window(store, from)
    }
}

#[inline(always)]
pub(super) fn size(store: &Store, cell: Cell) -> u64 {
    let missing = if cell.rest == 0 {
        0
    } else if is_narrow(cell) {
        cell.rest.count_ones().into()
    } else {
        holes(cell).count(store, cell.low, cell.high)
    };
    (cell.high - cell.low) as u64 + 1 - missing
}

/// The holes that one change has made between the `new` bounds, as bits from the lower one. `None` if
/// it may have made some in a wide domain, whose cell does not show them.
#[inline(always)]
pub(crate) fn new_holes(old: Cell, new: Cell) -> Option<u64> {
    if is_narrow(old) {
        Some(new.rest & !(old.rest >> (new.low - old.low)))
    } else {
        ((old.low, old.high) != (new.low, new.high)).then_some(0)
    }
}

/// The cell for new bounds, both of which are in the domain.
#[inline(always)]
fn with_bounds(store: &Store, cell: Cell, low: i64, high: i64) -> Cell {
    let keeps_rest = cell.rest == 0 || high - low >= 64;
    let rest = if keeps_rest {
        cell.rest
    } else {
        hole_bits(store, cell, low) & ((1 << (high - low)) - 1)
    };
    Cell { low, high, rest }
}

/// Removes the values below `bound`, which is above the lower bound.
#[inline(never)]
pub(super) fn raise(store: &mut Store, var: Var, bound: i64) -> Narrowed {
    let cell = store.cell(var);
    if cell.rest != 0 || bound >= cell.high {
        return raise_in_general(store, var, bound);
    }
    let change = Change {
        lower: true,
        upper: false,
        fixed: false,
        values: (cell.low, bound - 1),
    };
    store.narrow(var, Cell { low: bound, ..cell }, change);
    Ok(())
}

/// As [`raise`], where there may be holes, or one value left, or none.
#[inline(never)]
fn raise_in_general(store: &mut Store, var: Var, bound: i64) -> Narrowed {
    let cell = store.cell(var);
    if bound > cell.high {
        return Err(store.fail_on(var));
    }
    let low = next_present(store, cell, bound);
    let fixed = low == cell.high;
    let change = Change {
        lower: true,
        upper: false,
        fixed,
        values: (cell.low, low - i64::from(!fixed)),
    };
    store.narrow(var, with_bounds(store, cell, low, cell.high), change);
    Ok(())
}

/// Removes the values above `bound`, which is below the upper bound.
#[inline(never)]
pub(super) fn lower(store: &mut Store, var: Var, bound: i64) -> Narrowed {
    let cell = store.cell(var);
    if cell.rest != 0 || bound <= cell.low {
        return lower_in_general(store, var, bound);
    }
    let change = Change {
        lower: false,
        upper: true,
        fixed: false,
        values: (bound + 1, cell.high),
    };
    store.narrow(
        var,
        Cell {
            high: bound,
            ..cell
        },
        change,
    );
    Ok(())
}

/// As [`lower`], where there may be holes, or one value left, or none.
#[inline(never)]
fn lower_in_general(store: &mut Store, var: Var, bound: i64) -> Narrowed {
    let cell = store.cell(var);
    if bound < cell.low {
        return Err(store.fail_on(var));
    }
    let high = previous_present(store, cell, bound);
    let fixed = high == cell.low;
    let change = Change {
        lower: false,
        upper: true,
        fixed,
        values: (high + i64::from(!fixed), cell.high),
    };
    store.narrow(var, with_bounds(store, cell, cell.low, high), change);
    Ok(())
}

/// Fixes a variable that does not have exactly this value yet.
#[inline(never)]
pub(super) fn assign(store: &mut Store, var: Var, value: i64) -> Narrowed {
    let cell = store.cell(var);
    if value <= cell.low {
        return if value == cell.low {
            lower(store, var, value)
        } else {
            Err(store.fail_on(var))
        };
    }
    if value > cell.high || is_hole(store, cell, value) {
        return Err(store.fail_on(var));
    }
    let change = Change {
        lower: true,
        upper: value < cell.high,
        fixed: true,
        values: (cell.low, cell.high),
    };
    store.narrow(
        var,
        Cell {
            low: value,
            high: value,
            rest: 0,
        },
        change,
    );
    Ok(())
}

/// Removes `low..=high`, which lies strictly between the bounds and holds a value of the domain.
#[inline(never)]
pub(super) fn punch(store: &mut Store, var: Var, low: i64, high: i64) {
    let mut cell = store.cell(var);
    if is_narrow(cell) {
        cell.rest |= mask(low - cell.low, high - cell.low);
    } else {
        let holes = if cell.rest == 0 {
            Holes::new(store, cell.low, cell.high)
        } else {
            holes(cell)
        };
        cell.rest = holes.add(store, low, high).0.to_bits();
    }
    store.narrow(
        var,
        cell,
        Change {
            lower: false,
            upper: false,
            fixed: false,
            values: (low, high),
        },
    );
}

/// Removes `base + i` for each bit `i` of `removed`. All of those are in the domain.
#[inline(never)]
pub(super) fn remove_bits(store: &mut Store, x: IntVar, base: i64, removed: u64) -> Narrowed {
    let cell = store.cell(x.0);
    if !is_narrow(cell) {
        return remove_wide_bits(store, x, base, removed);
    }
    let removed = if base >= cell.low {
        removed << (base - cell.low)
    } else {
        removed >> (cell.low - base)
    };
    let kept = mask(0, cell.high - cell.low) & !cell.rest & !removed;
    if kept == 0 {
        return Err(store.fail_on(x.0));
    }
    let ends = |bits: u64| {
        (
            cell.low + i64::from(bits.trailing_zeros()),
            cell.low + i64::from(bits.ilog2()),
        )
    };
    let (low, high) = ends(kept);
    let fixed = low == high;
    let values = if fixed {
        (cell.low, cell.high)
    } else {
        // A bound may have passed over holes as well.
        let (first, last) = ends(removed);
        (first.min(high + 1), last.max(low - 1))
    };
    let rest = !kept >> (low - cell.low) & ((1 << (high - low)) - 1);
    store.narrow(
        x.0,
        Cell { low, high, rest },
        Change {
            lower: low > cell.low,
            upper: high < cell.high,
            fixed,
            values,
        },
    );
    Ok(())
}

/// Makes all the holes in one change, and then moves the bounds if they are among the `removed`.
fn remove_wide_bits(store: &mut Store, x: IntVar, base: i64, removed: u64) -> Narrowed {
    let cell = store.cell(x.0);
    let bit = |value: i64| {
        if (base..base + 64).contains(&value) {
            1 << (value - base)
        } else {
            0
        }
    };
    let (low_bit, high_bit) = (bit(cell.low), bit(cell.high));
    let inner = removed & !low_bit & !high_bit;
    if inner != 0 {
        let holes = if cell.rest == 0 {
            Holes::new(store, cell.low, cell.high)
        } else {
            holes(cell)
        };
        let first = base + i64::from(inner.trailing_zeros());
        let rest = holes
            .add_window(store, first, inner >> (first - base))
            .0
            .to_bits();
        let values = (first, base + i64::from(inner.ilog2()));
        store.narrow(
            x.0,
            Cell { rest, ..cell },
            Change {
                lower: false,
                upper: false,
                fixed: false,
                values,
            },
        );
    }
    // The bounds are too far apart for both to be in the window.
    store.keep_between(
        x,
        cell.low + i64::from(removed & low_bit != 0),
        cell.high - i64::from(removed & high_bit != 0),
    )
}

/// Integers and Booleans differ only in how they are shown.
pub(super) struct Integers {
    boolean: bool,
}

pub(super) static INT: Integers = Integers { boolean: false };
pub(super) static BOOL: Integers = Integers { boolean: true };

/// Whether `var` was declared as a Boolean.
pub fn is_boolean(store: &Store, var: Var) -> bool {
    store.domain(var).name() == BOOL.name()
}

impl Domain for Integers {
    fn name(&self) -> &'static str {
        if self.boolean { "bool" } else { "int" }
    }

    fn is_fixed(&self, store: &Store, var: Var) -> bool {
        store.is_fixed(IntVar(var))
    }

    fn size(&self, store: &Store, var: Var) -> u64 {
        store.size(IntVar(var))
    }

    fn snapshot(&self, store: &Store, var: Var) -> Snapshot {
        Snapshot {
            possible: store.ranges(IntVar(var)).collect(),
            ..Snapshot::default()
        }
    }

    fn tell(
        &self,
        store: &mut Store,
        Decision {
            var,
            relation,
            value,
        }: Decision,
    ) -> Narrowed {
        let x = IntVar(var);
        match relation {
            Relation::Equal | Relation::Contains => store.fix(x, value),
            Relation::NotEqual | Relation::Excludes => store.remove(x, value),
            Relation::AtMost => store.remove_above(x, value),
            Relation::Above => store.remove_below(x, value.saturating_add(1)),
            Relation::AtLeast => store.remove_below(x, value),
            Relation::Below => store.remove_above(x, value.saturating_sub(1)),
        }
    }

    /// Tries the hint or the least value. A very wide domain is split next to the value that is
    /// closest to 0 instead, and then in halves, so that the tree stays shallow.
    fn split(&self, store: &Store, var: Var, hint: Option<i64>) -> Decision {
        const WIDE: i64 = 1 << 12;
        let x = IntVar(var);
        let (low, high) = store.bounds(x);
        match hint.filter(|&hint| store.contains(x, hint)) {
            Some(hint) => Decision::new(var, Relation::Equal, hint),
            None if high - low < WIDE => Decision::new(var, Relation::Equal, low),
            None if low < 0 && high >= 0 => Decision::new(var, Relation::AtLeast, 0),
            None if high < 0 => Decision::new(var, Relation::Above, low.midpoint(high)),
            None => Decision::new(var, Relation::AtMost, low.midpoint(high)),
        }
    }

    fn fixed_value(&self, store: &Store, var: Var) -> Option<i64> {
        store.value(IntVar(var))
    }

    fn equality(&self, store: &mut Store, x: Var, y: Var) -> Constraint {
        let y = store
            .as_int(y)
            .expect("an integer can only be an alias of an integer");
        super::equal(IntVar(x), y, 0)
    }

    fn show(&self, value: i64) -> String {
        if self.boolean {
            (value != 0).to_string()
        } else {
            value.to_string()
        }
    }

    fn describe(&self, snapshot: &Snapshot, show: &dyn Fn(i64) -> String) -> String {
        match snapshot.possible[..] {
            [(low, high)] if low == high => show(low),
            _ => text::set(&snapshot.possible, show),
        }
    }
}
