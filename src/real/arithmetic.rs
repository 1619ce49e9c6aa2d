//! Products, quotients, roots, absolute values, and integers as reals.

use std::any::Any;
use std::sync::Arc;

use super::{Formula, Interval, RealStore, RealVar, text};
use crate::engine::{
    Constraint, Cost, Filtered, Names, Narrowed, Parameters, Propagator, Status, Store, Wake,
};
use crate::int::{IntStore, IntVar};

/// `product = x · y`
pub fn times(x: RealVar, y: RealVar, product: RealVar) -> Constraint {
    if x == y {
        let text = |[x, square]: [String; 2]| format!("{square} = {x}²");
        return operation("real_times", [x, product], text, |store, [x, y]| {
            narrow_square(store, x, y)
        });
    }
    operation(
        "real_times",
        [x, y, product],
        |[x, y, z]| format!("{z} = {x} · {y}"),
        narrow_product,
    )
}

/// `quotient = x / y`, and `y ≠ 0`.
pub fn divide(x: RealVar, y: RealVar, quotient: RealVar) -> Constraint {
    operation(
        "real_divide",
        [x, y, quotient],
        |[x, y, z]| format!("{z} = {x} / {y}"),
        |store, [x, y, z]| {
            store.remove_end(y, 0.0)?;
            if store.interval(x) == Interval::point(0.0) {
                store.keep_interval(z, Interval::point(0.0))?;
            }
            narrow_product(store, [y, z, x])
        },
    )
}

/// `root = √x`, and `x ≥ 0`.
pub fn square_root(x: RealVar, root: RealVar) -> Constraint {
    operation(
        "real_sqrt",
        [x, root],
        |[x, root]| format!("{root} = √{x}"),
        |store, [x, root]| {
            store.keep_interval(root, Interval::NOT_NEGATIVE)?;
            store.keep_interval(x, Interval::NOT_NEGATIVE)?;
            narrow_square(store, root, x)
        },
    )
}

/// `size = |x|`
pub fn absolute(x: RealVar, size: RealVar) -> Constraint {
    operation(
        "real_abs",
        [x, size],
        |[x, size]| format!("{size} = |{x}|"),
        |store, [x, size]| {
            contract_with(store, size, |store| store.interval(x).abs())?;
            contract_with(store, x, |store| {
                store.interval(size).with_either_sign(store.interval(x))
            })
        },
    )
}

/// `real = whole`
pub fn from_int(whole: IntVar, real: RealVar) -> Constraint {
    Arc::new(FromInt { whole, real })
}

pub(super) fn contract_with(
    store: &mut Store,
    x: RealVar,
    bounds: impl FnOnce(&Store) -> Interval,
) -> Narrowed {
    let bounds = bounds(store);
    store.contract(x, bounds)
}

fn narrow_product(store: &mut Store, [x, y, product]: [RealVar; 3]) -> Narrowed {
    contract_with(store, product, |store| {
        store.interval(x) * store.interval(y)
    })?;
    [(x, y), (y, x)]
        .into_iter()
        .try_for_each(|(factor, other)| {
            contract_with(store, factor, |store| {
                store
                    .interval(product)
                    .divide_within(store.interval(other), store.interval(factor))
            })
        })
}

fn narrow_square(store: &mut Store, x: RealVar, square: RealVar) -> Narrowed {
    let size = store.interval(x).abs();
    store.contract(square, size * size)?;
    contract_with(store, x, |store| {
        store
            .interval(square)
            .sqrt()
            .with_either_sign(store.interval(x))
    })
}

/// A constraint on a few reals, which `narrow` filters in one pass.
pub(super) fn operation<const N: usize>(
    name: &'static str,
    vars: [RealVar; N],
    text: impl Fn([String; N]) -> String + Send + Sync + 'static,
    narrow: impl Fn(&mut Store, [RealVar; N]) -> Narrowed + Send + Sync + 'static,
) -> Constraint {
    Arc::new(Operation {
        name,
        vars,
        text,
        narrow,
    })
}

struct Operation<const N: usize, T, F> {
    name: &'static str,
    vars: [RealVar; N],
    text: T,
    narrow: F,
}

impl<const N: usize, T, F> Propagator for Operation<N, T, F>
where
    T: Fn([String; N]) -> String + Send + Sync + 'static,
    F: Fn(&mut Store, [RealVar; N]) -> Narrowed + Send + Sync + 'static,
{
    fn name(&self) -> &'static str {
        self.name
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    /// Once all are single numbers and pass, there is nothing more that it could find out.
    fn filter(&self, store: &mut Store) -> Filtered {
        let is_settled = self.vars.iter().all(|&x| store.interval(x).is_point());
        (self.narrow)(store, self.vars)?;
        Ok(if is_settled {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    fn describe(&self, names: &dyn Names) -> String {
        (self.text)(self.vars.map(|x| text::operand(names, x)))
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        match (self.name, &self.vars[..]) {
            ("real_abs", &[x, size]) => Formula::Absolute(size, x).boxed(),
            ("real_times", &[x, y, product]) => Formula::Product(product, x, y).boxed(),
            ("real_divide", &[x, y, quotient]) => Formula::Quotient(quotient, x, y).boxed(),
            _ => None,
        }
    }
}

struct FromInt {
    whole: IntVar,
    real: RealVar,
}

impl Propagator for FromInt {
    fn name(&self) -> &'static str {
        "int_to_real"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.whole, Wake::Bounds);
        parameters.add(self.real, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let (bounds, (open_below, open_above)) =
            (store.interval(self.real), store.open_ends(self.real));
        // Casts saturate, and an open bound is a strict one.
        let low = if open_below {
            (bounds.low.floor() as i64).saturating_add(1)
        } else {
            bounds.low.ceil() as i64
        };
        let high = if open_above {
            (bounds.high.ceil() as i64).saturating_sub(1)
        } else {
            bounds.high.floor() as i64
        };
        store.keep_between(self.whole, low, high)?;
        let (low, high) = store.bounds(self.whole);
        store.keep_interval(self.real, Interval::of_integers(low, high))?;
        Ok(Status::entailed_if(
            low == high && store.interval(self.real).is_point(),
        ))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{} = real({})",
            names.variable(self.real.var()),
            names.variable(self.whole.var())
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::FromInt(self.whole, self.real).boxed()
    }
}
