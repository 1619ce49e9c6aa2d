//! Boolean constraints. Nearly all are clauses or parities over literals.

use super::integer::{compare, element, weighted_sum};
use super::{Built, Builtin, builtin, reifiable};
use crate::engine::Constraint;
use crate::flatzinc::call::Call;
use crate::int::Comparison::{AtMost, Equal, NotEqual};
use crate::int::{self, Control, Literal};

pub(super) const BUILTINS: &[Builtin] = &[
    builtin("bool2int", 2, |call| compare(call, Equal, 0)),
    reifiable("bool_eq", 2, |call| equivalence(call, true)),
    reifiable("bool_ne", 2, |call| equivalence(call, false)),
    reifiable("bool_not", 2, |call| equivalence(call, false)),
    reifiable("bool_xor", 2, |call| equivalence(call, false)),
    builtin("bool_xor", 3, |call| {
        equivalence(call.controlled_by(2)?, false)
    }),
    reifiable("bool_le", 2, |call| {
        Ok(any(&[!call.literal(0)?, call.literal(1)?], call.control))
    }),
    reifiable("bool_lt", 2, |call| compare(call, AtMost, -1)),
    reifiable("bool_or", 2, either),
    builtin("bool_or", 3, |call| either(call.controlled_by(2)?)),
    reifiable("bool_and", 2, both),
    builtin("bool_and", 3, |call| both(call.controlled_by(2)?)),
    reifiable("array_bool_or", 1, disjunction),
    builtin("array_bool_or", 2, |call| {
        disjunction(call.controlled_by(1)?)
    }),
    reifiable("array_bool_and", 1, conjunction),
    builtin("array_bool_and", 2, |call| {
        conjunction(call.controlled_by(1)?)
    }),
    builtin("array_bool_xor", 1, |call| {
        Ok(int::parity(&call.literals(0)?, true))
    }),
    reifiable("bool_clause", 2, clause),
    reifiable("bool_lin_eq", 3, |call| weighted_sum(call, Equal)),
    reifiable("bool_lin_ne", 3, |call| weighted_sum(call, NotEqual)),
    reifiable("bool_lin_le", 3, |call| weighted_sum(call, AtMost)),
    builtin("array_bool_element", 3, element),
    builtin("array_var_bool_element", 3, element),
];

/// `a = b`, or with `same` false `a ≠ b`.
fn equivalence(call: &mut Call, same: bool) -> Built {
    call.literal(0)?;
    call.literal(1)?;
    compare(call, if same { Equal } else { NotEqual }, 0)
}

fn either(call: &mut Call) -> Built {
    Ok(any(&[call.literal(0)?, call.literal(1)?], call.control))
}

fn disjunction(call: &mut Call) -> Built {
    Ok(any(&call.literals(0)?, call.control))
}

fn clause(call: &mut Call) -> Built {
    let mut literals = call.literals(0)?;
    literals.extend(call.literals(1)?.into_iter().map(|literal| !literal));
    Ok(any(&literals, call.control))
}

fn any(literals: &[Literal], control: Option<Control>) -> Constraint {
    match control {
        Some(control) => int::clause_reified(literals, control),
        None => int::clause(literals),
    }
}

fn both(call: &mut Call) -> Built {
    let literals = [call.literal(0)?, call.literal(1)?];
    all(call, &literals)
}

fn conjunction(call: &mut Call) -> Built {
    let literals = call.literals(0)?;
    all(call, &literals)
}

/// Every one of `literals`, which are positive, is true.
fn all(call: &mut Call, literals: &[Literal]) -> Built {
    if let Some(Control::Iff(result)) = call.control {
        let negated: Vec<_> = literals.iter().map(|&literal| !literal).collect();
        return Ok(int::clause_reified(&negated, Control::Iff(!result)));
    }
    let count = int::Linear::new(
        literals.iter().map(|literal| (-1, literal.var)),
        AtMost,
        -(literals.len() as i64),
    );
    super::integer::post_linear(call, count)
}
