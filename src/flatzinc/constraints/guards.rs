//! What lets a flattened model's constraints be switched on one by one.

use std::sync::Arc;

use super::{Built, Builtin, builtin};
use crate::engine::{Cost, Filtered, Names, Parameters, Propagator, Status, Store, Wake};
use crate::flatzinc::SELECTOR_PREDICATE;
use crate::flatzinc::call::Call;
use crate::int::Literal;

pub(super) const BUILTINS: &[Builtin] = &[builtin(SELECTOR_PREDICATE, 2, selector)];

fn selector(call: &mut Call) -> Built {
    Ok(Arc::new(Selector {
        literal: call.literal(0)?,
        site: call.constant(1)?,
    }))
}

/// Rules nothing out. It marks a Boolean as the selector of a numbered place in the source.
struct Selector {
    literal: Literal,
    site: i64,
}

impl Propagator for Selector {
    fn name(&self) -> &'static str {
        SELECTOR_PREDICATE
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.literal.var, Wake::Fixed);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, _store: &mut Store) -> Filtered {
        Ok(Status::Entailed)
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!("{} is a selector", self.literal.describe(names))
    }

    fn constants(&self) -> Vec<i64> {
        vec![self.site]
    }
}
