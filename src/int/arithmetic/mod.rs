//! Products, quotients, remainders, powers and absolute values, on bounds.
//!
//! An [`Operator`] gives its value on fixed operands and one round of narrowing. [`Operation`] makes
//! a propagator of that.

mod absolute;
mod interval;
mod power;
mod product;
mod quotient;
#[cfg(test)]
mod tests;

pub use self::absolute::absolute;
pub use self::power::power;
pub use self::product::times;
pub use self::quotient::{divide, modulo};
use super::{IntStore, IntVar, text};
use crate::engine::{
    Cost, Failed, Filtered, Names, Narrowed, Parameters, Propagator, Status, Store, Wake,
};

/// A function of two integers.
trait Operator: Send + Sync + 'static {
    const NAME: &str;
    const SYMBOL: &str;

    /// The result, unless it is undefined or too large for any variable.
    fn apply(x: i64, y: i64) -> Option<i64>;

    /// One round of narrowing for `x ∘ y = z`.
    fn narrow(store: &mut Store, x: IntVar, y: IntVar, z: IntVar) -> Narrowed;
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
        O::narrow(store, x, y, z)?;
        Ok(Status::Unfinished)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let [x, y, z] = self.vars.map(|var| text::operand(names, var));
        format!("{x} {} {y} = {z}", O::SYMBOL)
    }
}
