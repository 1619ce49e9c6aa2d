//! Constraints on set variables.

use super::{Built, Builtin, builtin, reifiable};
use crate::engine::Constraint;
use crate::flatzinc::call::Call;
use crate::int::Control;
use crate::set::{self, SetVar};

pub(super) const BUILTINS: &[Builtin] = &[
    builtin("set_card", 2, |call| {
        Ok(match call.fixed(1) {
            Some(size) => set::cardinality_between(call.set(0)?, size, size, None),
            None => set::cardinality(call.set(0)?, call.int(1)?),
        })
    }),
    reifiable("set_subset", 2, |call| subset(call, 0, 1)),
    reifiable("set_superset", 2, |call| subset(call, 1, 0)),
    reifiable("set_eq", 2, |call| {
        relation(call, |x, y, control| match control {
            Some(control) => set::equal_reified(x, y, control),
            None => set::equal(x, y),
        })
    }),
    reifiable("set_ne", 2, |call| {
        relation(call, |x, y, control| match control {
            Some(control) => set::not_equal_reified(x, y, control),
            None => set::not_equal(x, y),
        })
    }),
    reifiable("set_lt", 2, |call| relation(call, set::less)),
    reifiable("set_le", 2, |call| relation(call, set::less_equal)),
    builtin("set_union", 3, |call| operator(call, set::union)),
    builtin("set_intersect", 3, |call| operator(call, set::intersection)),
    builtin("set_diff", 3, |call| operator(call, set::difference)),
    builtin("set_symdiff", 3, |call| {
        operator(call, set::symmetric_difference)
    }),
    builtin("array_set_element", 3, element),
    builtin("array_var_set_element", 3, element),
    builtin("fzn_disjoint", 2, |call| {
        Ok(set::disjoint(call.set(0)?, call.set(1)?))
    }),
    builtin("fzn_all_disjoint", 1, |call| {
        Ok(set::all_disjoint(&call.sets(0)?))
    }),
    builtin("fzn_partition_set", 2, |call| {
        Ok(set::partition_of(&call.sets(0)?, call.set(1)?))
    }),
];

/// `set_in`, where the set is a variable.
pub(super) fn member(call: &mut Call) -> Built {
    let set = call.set(1)?;
    Ok(match call.fixed(0) {
        Some(element) => set::has(set, element, call.control),
        None => set::member(call.int(0)?, set, call.control),
    })
}

fn subset(call: &mut Call, inner: usize, outer: usize) -> Built {
    let (x, y) = (call.set(inner)?, call.set(outer)?);
    Ok(match call.control {
        Some(control) => set::subset_reified(x, y, control),
        None => set::subset(x, y),
    })
}

fn relation(
    call: &mut Call,
    constraint: fn(SetVar, SetVar, Option<Control>) -> Constraint,
) -> Built {
    Ok(constraint(call.set(0)?, call.set(1)?, call.control))
}

fn operator(call: &mut Call, constraint: fn(SetVar, SetVar, SetVar) -> Constraint) -> Built {
    Ok(constraint(call.set(0)?, call.set(1)?, call.set(2)?))
}

fn element(call: &mut Call) -> Built {
    Ok(set::element(&call.sets(1)?, 1, call.int(0)?, call.set(2)?))
}
