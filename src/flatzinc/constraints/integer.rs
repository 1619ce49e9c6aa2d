//! Comparisons, sums, arithmetic and array access.

use super::{Built, Builtin, builtin, reifiable};
use crate::flatzinc::call::Call;
use crate::flatzinc::refusal::Refusal;
use crate::int::Comparison::{self, AtMost, Equal, NotEqual};
use crate::int::{self, Consistency, Control, IntStore, IntVar, Linear};

pub(super) const BUILTINS: &[Builtin] = &[
    reifiable("int_eq", 2, |call| compare(call, Equal, 0)),
    reifiable("int_ne", 2, |call| compare(call, NotEqual, 0)),
    reifiable("int_le", 2, |call| compare(call, AtMost, 0)),
    reifiable("int_lt", 2, |call| compare(call, AtMost, -1)),
    reifiable("int_lin_eq", 3, |call| weighted_sum(call, Equal)),
    reifiable("int_lin_ne", 3, |call| weighted_sum(call, NotEqual)),
    reifiable("int_lin_le", 3, |call| weighted_sum(call, AtMost)),
    reifiable("set_in", 2, member),
    builtin("int_plus", 3, |call| {
        let terms = [(1, call.int(0)?), (1, call.int(1)?), (-1, call.int(2)?)];
        post_linear(call, Linear::new(terms, Equal, 0))
    }),
    builtin("int_times", 3, |call| {
        Ok(int::times(call.int(0)?, call.int(1)?, call.int(2)?))
    }),
    builtin("int_div", 3, |call| {
        Ok(int::divide(call.int(0)?, call.int(1)?, call.int(2)?))
    }),
    builtin("int_mod", 3, |call| {
        Ok(int::modulo(call.int(0)?, call.int(1)?, call.int(2)?))
    }),
    builtin("int_pow", 3, power),
    builtin("int_pow_fixed", 3, power),
    builtin("int_abs", 2, |call| {
        Ok(int::absolute(call.int(0)?, call.int(1)?))
    }),
    builtin("int_max", 3, |call| {
        Ok(int::maximum(call.int(2)?, &[call.int(0)?, call.int(1)?]))
    }),
    builtin("int_min", 3, |call| {
        Ok(int::minimum(call.int(2)?, &[call.int(0)?, call.int(1)?]))
    }),
    builtin("array_int_maximum", 2, |call| {
        Ok(int::maximum(call.int(0)?, &not_empty(call)?))
    }),
    builtin("array_int_minimum", 2, |call| {
        Ok(int::minimum(call.int(0)?, &not_empty(call)?))
    }),
    builtin("array_int_element", 3, element),
    builtin("array_var_int_element", 3, element),
];

/// `x comparison y + offset`
pub(super) fn compare(call: &mut Call, comparison: Comparison, offset: i64) -> Built {
    // A constant needs no variable here, and may be larger than one can be.
    let (mut terms, mut constant) = (Vec::with_capacity(2), i128::from(offset));
    for (position, sign) in [(0, 1), (1, -1)] {
        match call.fixed(position) {
            Some(value) => constant -= i128::from(sign) * i128::from(value),
            None => terms.push((sign, call.int(position)?)),
        }
    }
    match (&terms[..], comparison, call.control) {
        (&[(_, x), (_, y)], _, _) if x == y => {
            post_linear(call, Linear::new(terms, comparison, constant))
        }
        (&[(_, x), (_, y)], Equal, None) => Ok(int::equal(x, y, 0)),
        (&[(_, x), (_, y)], Equal, Some(control)) => Ok(int::equal_reified(x, y, 0, control)),
        (&[(_, x), (_, y)], NotEqual, Some(Control::Iff(differ))) => {
            Ok(int::equal_reified(x, y, 0, Control::Iff(!differ)))
        }
        _ => post_linear(call, Linear::new(terms, comparison, constant)),
    }
}

/// `Σ coefficients · vars  comparison  total`. Only `bool_lin_eq` may have a variable total.
pub(super) fn weighted_sum(call: &mut Call, comparison: Comparison) -> Built {
    let (coefficients, vars) = (call.constants(0)?, call.ints(1)?);
    if coefficients.len() != vars.len() {
        return Err(Refusal::new(format!(
            "this sum has {} coefficients for {} variables",
            coefficients.len(),
            vars.len()
        )));
    }
    let terms = coefficients.iter().copied().zip(vars);
    let linear = match call.constant(2) {
        Ok(total) => Linear::new(terms, comparison, total),
        Err(_) => Linear::new(terms.chain([(-1, call.int(2)?)]), comparison, 0),
    };
    post_linear(call, linear)
}

pub(super) fn post_linear(call: &mut Call, linear: Linear) -> Built {
    Ok(match call.control {
        Some(control) => linear.reified(call.store(), control)?,
        None if call.consistency() == Some(Consistency::Domain) => {
            linear.domain_constraint(call.store())?
        }
        None => linear.constraint(call.store())?,
    })
}

fn member(call: &mut Call) -> Built {
    let Ok(ranges) = call.ranges(1) else {
        return super::set::member(call);
    };
    let x = call.int(0)?;
    Ok(match call.control {
        Some(control) => int::member_reified(x, ranges, control),
        None => int::member(x, ranges),
    })
}

fn power(call: &mut Call) -> Built {
    let (base, exponent, result) = (call.int(0)?, call.int(1)?, call.int(2)?);
    Ok(match call.store().value(exponent) {
        Some(2) => int::times(base, base, result),
        _ => int::power(base, exponent, result),
    })
}

fn not_empty(call: &mut Call) -> Result<Vec<IntVar>, Refusal> {
    let vars = call.ints(1)?;
    if vars.is_empty() {
        Err(Refusal::new(
            "an empty array has no least or greatest element",
        ))
    } else {
        Ok(vars)
    }
}

pub(super) fn element(call: &mut Call) -> Built {
    let (index, result) = (call.int(0)?, call.int(2)?);
    Ok(match call.shared_constants(1) {
        Ok(values) => int::element_of_constants(values, 1, index, result),
        Err(_) => {
            let vars = call.shared_ints(1)?;
            int::element_within(call.store(), vars, 1, index, result)
        }
    })
}
