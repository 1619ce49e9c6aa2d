//! Products, quotients, remainders, powers and absolute values, on bounds.
//!
//! An [`Operator`] gives its value on fixed operands and one round of narrowing. [`Operation`] makes
//! a propagator of that.

mod absolute;
mod explain;
mod interval;
mod power;
mod product;
mod quotient;
#[cfg(test)]
mod tests;

pub use self::absolute::absolute;
use self::interval::Interval;
pub use self::power::power;
pub(super) use self::product::as_product;
pub use self::product::times;
pub use self::quotient::{divide, modulo};
use super::table::rows_as_clauses;
use super::{IntStore, IntVar, text};
use crate::engine::{
    Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed, Parameters,
    Propagator, Reason, Status, Store, Wake,
};

/// A function of two integers.
trait Operator: Send + Sync + 'static {
    const NAME: &str;
    const SYMBOL: &str;

    /// The result, unless it is undefined or too large for any variable.
    fn apply(x: i64, y: i64) -> Option<i64>;

    /// An interval around all results, for operands that are each negative, zero or positive.
    fn image(x: Interval, y: Interval) -> Interval;

    /// One round of narrowing for `x ∘ y = z`.
    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed;

    /// Does more than one round where that is cheap. `None` leaves it to [`narrow`](Self::narrow).
    #[inline(always)]
    fn settle(_store: &mut Store, _vars: [IntVar; 3]) -> Option<Filtered> {
        None
    }
}

struct Operation<O> {
    vars: [IntVar; 3],
    operator: std::marker::PhantomData<O>,
}

impl<O> Operation<O> {
    fn on(x: IntVar, y: IntVar, z: IntVar) -> Self {
        Self {
            vars: [x, y, z],
            operator: std::marker::PhantomData,
        }
    }
}

impl<O: Operator> Propagator for Operation<O> {
    fn name(&self) -> &'static str {
        O::NAME
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let [x, y, z] = self.vars;
        if let (Some(x), Some(y)) = (store.value(x), store.value(y)) {
            store.fix(z, O::apply(x, y).ok_or(Failed)?)?;
            return Ok(Status::Entailed);
        }
        if let Some(settled) = O::settle(store, self.vars) {
            return settled;
        }
        O::narrow(store, x, y, z)?;
        Ok(Status::Unfinished)
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        explain::misses_result(because, self.vars, O::image)
    }

    /// With few pairs of operands, it is a table.
    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        const MOST_ROWS: u64 = 16;
        const MOST_OF_ONE_OPERAND: u64 = 256;
        let ([x, y, _], store) = (self.vars, &*parts.store);
        let rows = store.size(x).saturating_mul(store.size(y));
        let is_unary = store.is_fixed(x) || store.is_fixed(y);
        if rows
            > if is_unary {
                MOST_OF_ONE_OPERAND
            } else {
                MOST_ROWS
            }
            || !parts.affords(8 * rows)
        {
            return Decomposed::No;
        }
        let store = &*parts.store;
        let pairs = store
            .values(x)
            .flat_map(|a| store.values(y).map(move |b| (a, b)));
        let rows: Vec<_> = pairs
            .filter_map(|(a, b)| Some([a, b, O::apply(a, b)?]))
            .collect();
        rows_as_clauses(parts, &self.vars, rows.as_flattened());
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        let [x, y, z] = self.vars.map(|var| text::operand(names, var));
        format!("{x} {} {y} = {z}", O::SYMBOL)
    }
}
