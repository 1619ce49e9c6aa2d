use super::*;
use crate::engine::{Space, Unnamed};
use crate::int::testing::{Case, Strength, Subject, check};
use crate::source::Origin;

const COMPARISONS: [Comparison; 3] = [Comparison::Equal, Comparison::NotEqual, Comparison::AtMost];

fn subject(case: &mut Case, linear: Linear, reified: bool) -> Subject {
    let control = reified.then(|| case.control());
    let is_unit = linear.terms.iter().all(|term| term.coefficient.abs() == 1);
    let is_plain = linear
        .terms
        .iter()
        .all(|a| linear.terms.iter().filter(|b| a.var == b.var).count() == 1);
    let strength = match linear.comparison {
        Comparison::AtMost => Strength::Domain,
        Comparison::NotEqual if !reified => Strength::Domain,
        _ if is_unit && is_plain => Strength::Bounds,
        _ => Strength::Check,
    };
    let constraint = linear.clone().build(&mut case.space, control).unwrap();
    Subject::new(constraint, strength, move |store| {
        let sum: i128 = linear
            .terms
            .iter()
            .map(|it| i128::from(it.coefficient) * i128::from(store.min(it.var)))
            .sum();
        let holds = match linear.comparison {
            Comparison::Equal => sum == linear.constant,
            Comparison::NotEqual => sum != linear.constant,
            Comparison::AtMost => sum <= linear.constant,
        };
        control.map_or(holds, |control| control.accepts(store, holds))
    })
}

/// A constraint on these terms whose constant is at or next to a value of their sum.
fn near_sum(
    case: &mut Case,
    terms: Vec<(i64, crate::int::IntVar)>,
    comparison: Comparison,
) -> Linear {
    let mut constant = i128::from(case.random.i64(-1..=1));
    for &(coefficient, x) in &terms {
        let value = case
            .random
            .choice(case.space.values(x).collect::<Vec<_>>())
            .unwrap();
        constant += i128::from(coefficient) * i128::from(value);
    }
    Linear::new(terms, comparison, constant)
}

fn check_sums(draw_terms: impl Fn(&mut Case) -> Vec<(i64, crate::int::IntVar)>) {
    for (comparison, reified) in COMPARISONS
        .into_iter()
        .flat_map(|it| [(it, false), (it, true)])
    {
        check(|case| {
            let terms = draw_terms(case);
            let linear = near_sum(case, terms, comparison);
            subject(case, linear, reified)
        });
    }
}

#[test]
fn short_sums_agree_with_enumeration() {
    check_sums(|case| {
        case.ints(4, -4, 5)
            .into_iter()
            .map(|x| (case.random.i64(-3..=3), x))
            .collect()
    });
}

#[test]
fn unit_sums_agree_with_enumeration() {
    check_sums(|case| {
        case.ints(3, -4, 5)
            .into_iter()
            .map(|x| (if case.random.bool() { 1 } else { -1 }, x))
            .collect()
    });
}

#[test]
fn long_sums_agree_with_enumeration() {
    check_sums(|case| {
        (0..5)
            .map(|_| {
                (
                    case.random.i64(-4..=4) | 1,
                    case.space.new_int(-1, 0, Origin::ROOT),
                )
            })
            .collect()
    });
}

#[test]
fn extreme_sums_agree_with_enumeration() {
    check_sums(|case| {
        (0..case.random.usize(1..4))
            .map(|_| (case.any_value() / 2 + 1, case.any_int()))
            .collect()
    });
}

#[test]
fn a_sum_of_more_terms_than_a_word_has_bits_fixes_the_rest() {
    let mut space = Space::new();
    let bits: Vec<_> = (0..150).map(|_| space.new_bool(Origin::ROOT)).collect();
    let sum = Linear::new(bits.iter().map(|&bit| (1, bit)), Comparison::Equal, 2)
        .constraint(&mut space)
        .unwrap();
    space.post(sum, Origin::ROOT);
    for index in [3, 140] {
        assert!(!space.is_fixed(bits[70]));
        space.fix(bits[index], 1).unwrap();
        space.status();
    }
    assert_eq!(bits.iter().map(|&bit| space.max(bit)).sum::<i64>(), 2);
}

#[test]
fn a_sum_beyond_128_bits_is_refused() {
    let mut space = Space::new();
    let terms: Vec<_> = (0..9)
        .map(|index| (i64::MAX - index, space.new_int(0, LIMIT, Origin::ROOT)))
        .collect();
    assert_eq!(
        Linear::new(terms, Comparison::AtMost, 0)
            .constraint(&mut space)
            .err(),
        Some(Overflow)
    );
}

#[test]
fn constraints_read_as_a_modeller_writes_them() {
    let mut space = Space::new();
    let [x, y, z] = [(); 3].map(|()| space.new_int(0, 9, Origin::ROOT));
    let mut text = |terms: &[_], comparison, constant: i64| {
        Linear::new(terms.to_vec(), comparison, constant)
            .constraint(&mut space)
            .unwrap()
            .describe(&Unnamed)
    };
    assert_eq!(text(&[(1, x), (-1, y)], Comparison::AtMost, -1), "v0 < v1");
    assert_eq!(
        text(&[(1, x), (-1, y)], Comparison::AtMost, -3),
        "v0 + 3 ≤ v1"
    );
    assert_eq!(
        text(&[(-1, x), (-2, y)], Comparison::AtMost, -3),
        "v0 + 2·v1 ≥ 3"
    );
    assert_eq!(
        text(&[(-1, x), (1, z), (-1, y)], Comparison::Equal, 0),
        "v0 + v1 = v2"
    );
    assert_eq!(text(&[(-1, x)], Comparison::AtMost, -3), "v0 ≥ 3");
}
