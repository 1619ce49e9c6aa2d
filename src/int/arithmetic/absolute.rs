//! Absolute values.

use std::sync::Arc;

use super::explain::misses_result;
use super::interval::{keep, keep_magnitude, magnitude};
use crate::engine::{
    Constraint, Cost, Explained, Filtered, Names, Parameters, Propagator, Reason, Status, Store,
    Wake,
};
use crate::int::{IntStore, IntVar, text};

/// `|x| = y`
pub fn absolute(x: IntVar, y: IntVar) -> Constraint {
    Arc::new(Absolute { x, y })
}

struct Absolute {
    x: IntVar,
    y: IntVar,
}

impl Propagator for Absolute {
    fn name(&self) -> &'static str {
        "absolute"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&[self.x, self.y], Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let was_fixed = store.is_fixed(self.x);
        keep(store, self.y, magnitude(store.bounds(self.x)))?;
        keep_magnitude(store, self.x, store.bounds(self.y))?;
        Ok(if was_fixed {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        misses_result(because, [self.x, self.x, self.y], |x, _| magnitude(x))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "|{}| = {}",
            names.variable(self.x.var()),
            text::operand(names, self.y)
        )
    }
}
