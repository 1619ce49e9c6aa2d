use super::*;
use crate::engine::Constraint;
use crate::int::testing::{Strength, Subject, check};

fn check_operation(
    build: fn(IntVar, IntVar, IntVar) -> Constraint,
    result: fn(i128, i128) -> Option<i128>,
) {
    for spread in [Some((-4, 4)), Some((0, 9)), Some((-9, 0)), None] {
        check(|case| {
            let mut draw = || match spread {
                Some((low, high)) => case.int(low, high),
                None => case.any_int(),
            };
            let (x, y) = (draw(), draw());
            let z = if case.random.bool() {
                case.any_int()
            } else {
                case.space.new_int(-8, 9, Default::default())
            };
            Subject::new(build(x, y, z), Strength::Check, move |s| {
                result(s.min(x).into(), s.min(y).into()) == Some(s.min(z).into())
            })
        });
    }
}

#[test]
fn times_agrees_with_enumeration() {
    check_operation(times, i128::checked_mul);
    check_operation(|x, _, z| times(x, x, z), |x, _| Some(x * x));
}

#[test]
fn a_product_with_a_flag_agrees_with_enumeration() {
    check(|case| {
        let (flag, x, z) = (case.int(0, 1), case.int(0, 6), case.int(-1, 6));
        let constraint = if case.random.bool() {
            times(flag, x, z)
        } else {
            times(x, flag, z)
        };
        Subject::new(constraint, Strength::Check, move |s| {
            s.min(flag) * s.min(x) == s.min(z)
        })
    });
}

#[test]
fn divide_agrees_with_enumeration() {
    check_operation(divide, i128::checked_div);
}

#[test]
fn modulo_agrees_with_enumeration() {
    check_operation(modulo, i128::checked_rem);
}

#[test]
fn power_agrees_with_enumeration() {
    check_operation(power, |x, y| match (x, y) {
        (0, ..=-1) => None,
        (-1 | 1, _) => Some(if y % 2 == 0 { 1 } else { x }),
        (_, ..=-1) | (0, 1..) => Some(0),
        _ => x.checked_pow(y.try_into().ok()?),
    });
}

#[test]
fn absolute_agrees_with_enumeration() {
    check(|case| {
        let (x, y) = (case.any_int(), case.any_int());
        Subject::new(absolute(x, y), Strength::Bounds, move |s| {
            s.min(x).abs() == s.min(y)
        })
    });
}
