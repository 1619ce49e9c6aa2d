//! Reals as a kind of variable, for the engine and the views.

use super::branch::middle;
use super::store::is_narrow_enough;
use super::{Comparison, DEFAULT_PRECISION, Interval, RealStore, RealVar, linear, text};
use crate::engine::{Constraint, Decision, Domain, Narrowed, Relation, Snapshot, Store, Var};

/// The code under which the engine handles a number: its place among the doubles, counted from 0.
#[inline]
pub fn encode(value: f64) -> i64 {
    let place = value.abs().to_bits() as i64;
    if value < 0.0 { -place } else { place }
}

/// The reverse of [`encode`]. Codes beyond those of numbers give an infinity.
#[inline]
pub fn decode(code: i64) -> f64 {
    let size = f64::from_bits(code.unsigned_abs().min(f64::INFINITY.to_bits()));
    if code < 0 { -size } else { size }
}

pub(super) struct Reals;

pub(super) static REALS: Reals = Reals;

impl Domain for Reals {
    fn name(&self) -> &'static str {
        "real"
    }

    fn is_fixed(&self, store: &Store, var: Var) -> bool {
        is_narrow_enough(store.cell(var))
    }

    /// How many pieces as wide as its precision the interval has.
    fn size(&self, store: &Store, var: Var) -> u64 {
        let (x, cell) = (RealVar(var), store.cell(var));
        let pieces = (store.interval(x).width() / store.precision(x)).ceil() as u64;
        if is_narrow_enough(cell) {
            1
        } else {
            pieces.clamp(2, cell.high.abs_diff(cell.low))
        }
    }

    fn snapshot(&self, store: &Store, var: Var) -> Snapshot {
        let cell = store.cell(var);
        Snapshot {
            possible: vec![(cell.low, cell.high)],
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
        let (x, value) = (RealVar(var), decode(value));
        let (below, above) = (
            Interval::new(f64::NEG_INFINITY, value),
            Interval::new(value, f64::INFINITY),
        );
        let (kept, is_strict) = match relation {
            Relation::AtMost => (below, false),
            Relation::Below => (below, true),
            Relation::AtLeast => (above, false),
            Relation::Above => (above, true),
            Relation::Equal | Relation::Contains => (Interval::point(value), false),
            _ => (Interval::ALL, true),
        };
        if is_strict && store.interval(x).meet(kept) == Interval::point(value) {
            return Err(store.fail_on(var));
        }
        store.keep_interval(x, kept)?;
        if is_strict {
            store.remove_end(x, value)
        } else {
            Ok(())
        }
    }

    /// Bisects, and tries the half with the hint first, or else the one nearer to 0.
    fn split(&self, store: &Store, var: Var, hint: Option<i64>) -> Decision {
        let middle = middle(store.interval(RealVar(var)));
        let goes_up = hint.map_or(middle <= 0.0, |hint| decode(hint) >= middle);
        Decision::new(
            var,
            if goes_up {
                Relation::AtLeast
            } else {
                Relation::AtMost
            },
            encode(middle),
        )
    }

    fn fixed_value(&self, store: &Store, var: Var) -> Option<i64> {
        self.is_fixed(store, var)
            .then(|| encode(store.roundest(RealVar(var))))
    }

    fn equality(&self, store: &mut Store, x: Var, y: Var) -> Constraint {
        let y = store
            .as_real(y)
            .expect("a real can only be an alias of a real");
        linear(
            &[(1.0, RealVar(x)), (-1.0, y)],
            Comparison::Equal,
            0.0,
            None,
        )
    }

    fn show(&self, value: i64) -> String {
        text::number(decode(value))
    }

    fn position(&self, value: i64) -> f64 {
        decode(value)
    }

    /// `2.0` for a single number, `≈1.414214` for a very narrow interval, and otherwise `1.0..2.5`.
    fn describe(&self, snapshot: &Snapshot, show: &dyn Fn(i64) -> String) -> String {
        let piece = |&(low, high): &(i64, i64)| {
            let bounds = Interval::new(decode(low), decode(high));
            if low == high {
                show(low)
            } else if bounds.width() <= DEFAULT_PRECISION {
                format!("≈{}", show(encode(text::roundest(bounds))))
            } else {
                let Interval { low, high } = text::shortened(bounds);
                format!("{}..{}", show(encode(low)), show(encode(high)))
            }
        };
        match &snapshot.possible[..] {
            [] => "{}".into(),
            pieces => pieces.iter().map(piece).collect::<Vec<_>>().join(" ∪ "),
        }
    }
}
