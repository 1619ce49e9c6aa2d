//! Constraints on floats, which are real intervals here.

use super::{Built, Builtin, builtin, reifiable};
use crate::engine::Constraint;
use crate::flatzinc::call::Call;
use crate::flatzinc::reals::{intervals, number};
use crate::flatzinc::refusal::Refusal;
use crate::real::Comparison::{self, AtMost, Below, Equal, NotEqual};
use crate::real::{self, Function, Interval, RealVar};

pub(super) const BUILTINS: &[Builtin] = &[
    reifiable("float_eq", 2, |call| compare(call, Equal)),
    reifiable("float_ne", 2, |call| compare(call, NotEqual)),
    reifiable("float_le", 2, |call| compare(call, AtMost)),
    reifiable("float_lt", 2, |call| compare(call, Below)),
    reifiable("float_lin_eq", 3, |call| weighted_sum(call, Equal)),
    reifiable("float_lin_ne", 3, |call| weighted_sum(call, NotEqual)),
    reifiable("float_lin_le", 3, |call| weighted_sum(call, AtMost)),
    reifiable("float_lin_lt", 3, |call| weighted_sum(call, Below)),
    reifiable("float_in", 3, |call| {
        let end = |position| {
            number(call.arguments[position]).ok_or_else(|| call.mismatch(position, "a constant"))
        };
        let bounds = Interval::new(end(1)?, end(2)?);
        Ok(real::member(call.real(0)?, &[bounds], call.control))
    }),
    reifiable("float_dom", 2, member),
    reifiable("float_set_in", 2, member),
    builtin("float_plus", 3, |call| {
        let terms = [
            (1.0, call.real(0)?),
            (1.0, call.real(1)?),
            (-1.0, call.real(2)?),
        ];
        Ok(real::linear(&terms, Equal, 0.0, None))
    }),
    builtin("float_times", 3, |call| binary(call, real::times)),
    builtin("float_div", 3, |call| binary(call, real::divide)),
    builtin("float_pow", 3, |call| match number(call.arguments[1]) {
        Some(2.0) => binary(call, |x, _, square| real::times(x, x, square)),
        _ => binary(call, real::power),
    }),
    builtin("float_max", 3, |call| {
        binary(call, |x, y, z| real::maximum(z, &[x, y]))
    }),
    builtin("float_min", 3, |call| {
        binary(call, |x, y, z| real::minimum(z, &[x, y]))
    }),
    builtin("float_abs", 2, |call| {
        Ok(real::absolute(call.real(0)?, call.real(1)?))
    }),
    builtin("float_sqrt", 2, |call| {
        Ok(real::square_root(call.real(0)?, call.real(1)?))
    }),
    builtin("float_exp", 2, |call| apply(call, Function::Exp)),
    builtin("float_ln", 2, |call| apply(call, Function::Ln)),
    builtin("float_log2", 2, |call| apply(call, Function::Log2)),
    builtin("float_log10", 2, |call| apply(call, Function::Log10)),
    builtin("float_sin", 2, |call| apply(call, Function::Sin)),
    builtin("float_cos", 2, |call| apply(call, Function::Cos)),
    builtin("float_tan", 2, |call| apply(call, Function::Tan)),
    builtin("float_asin", 2, |call| apply(call, Function::Asin)),
    builtin("float_acos", 2, |call| apply(call, Function::Acos)),
    builtin("float_atan", 2, |call| apply(call, Function::Atan)),
    builtin("float_sinh", 2, |call| apply(call, Function::Sinh)),
    builtin("float_cosh", 2, |call| apply(call, Function::Cosh)),
    builtin("float_tanh", 2, |call| apply(call, Function::Tanh)),
    builtin("float_asinh", 2, |call| apply(call, Function::Asinh)),
    builtin("float_acosh", 2, |call| apply(call, Function::Acosh)),
    builtin("float_atanh", 2, |call| apply(call, Function::Atanh)),
    builtin("int2float", 2, |call| {
        Ok(real::from_int(call.int(0)?, call.real(1)?))
    }),
    builtin("array_float_maximum", 2, |call| {
        Ok(real::maximum(call.real(0)?, &call.reals(1)?))
    }),
    builtin("array_float_minimum", 2, |call| {
        Ok(real::minimum(call.real(0)?, &call.reals(1)?))
    }),
    builtin("array_float_element", 3, element),
    builtin("array_var_float_element", 3, element),
];

fn compare(call: &mut Call, comparison: Comparison) -> Built {
    let (x, y) = (call.real(0)?, call.real(1)?);
    let constant = |position| number(call.arguments[position]);
    Ok(match (constant(0), constant(1)) {
        (_, Some(y)) => real::linear(&[(1.0, x)], comparison, y, call.control),
        (Some(x), _) => real::linear(&[(-1.0, y)], comparison, -x, call.control),
        _ => post_linear(call, &[(1.0, x), (-1.0, y)], comparison, 0.0),
    })
}

fn weighted_sum(call: &mut Call, comparison: Comparison) -> Built {
    let finite = |value| number(value).filter(|number| number.is_finite());
    let coefficients: Option<Vec<f64>> = call.array(0)?.iter().copied().map(finite).collect();
    let coefficients =
        coefficients.ok_or_else(|| call.mismatch(0, "an array of finite constants"))?;
    let constant =
        finite(call.arguments[2]).ok_or_else(|| call.mismatch(2, "a finite constant"))?;
    let vars = call.reals(1)?;
    if coefficients.len() != vars.len() {
        return Err(Refusal::new(format!(
            "this sum has {} coefficients for {} variables",
            coefficients.len(),
            vars.len()
        )));
    }
    let terms: Vec<_> = coefficients.into_iter().zip(vars).collect();
    Ok(post_linear(call, &terms, comparison, constant))
}

fn post_linear(
    call: &mut Call,
    terms: &[(f64, RealVar)],
    comparison: Comparison,
    constant: f64,
) -> Constraint {
    if let Some(message) = real::caveat(terms.len(), comparison, call.control) {
        call.poster.warn(message.into());
    }
    real::linear(terms, comparison, constant, call.control)
}

fn member(call: &mut Call) -> Built {
    let intervals = intervals(call.poster.program, call.arguments[1])
        .ok_or_else(|| call.mismatch(1, "constant intervals"))?;
    Ok(real::member(call.real(0)?, &intervals, call.control))
}

fn binary(call: &mut Call, constraint: fn(RealVar, RealVar, RealVar) -> Constraint) -> Built {
    Ok(constraint(call.real(0)?, call.real(1)?, call.real(2)?))
}

fn apply(call: &mut Call, function: Function) -> Built {
    Ok(real::function(function, call.real(0)?, call.real(1)?))
}

fn element(call: &mut Call) -> Built {
    Ok(real::element(
        &call.reals(1)?,
        1,
        call.int(0)?,
        call.real(2)?,
    ))
}
