//! Each propagator against planted solutions, or on numbers that need no rounding.

use fastrand::Rng;
use investigator::engine::{Constraint, Decision, Relation, Space, SpaceStatus, Unnamed};
use investigator::int::{Control, IntStore};
use investigator::real::{self, Comparison, Function, Interval, RealStore, RealVar};
use investigator::source::Origin;

use super::moderate;

fn any_number(random: &mut Rng) -> f64 {
    match random.u8(..8) {
        0 | 1 => f64::from(random.i8(-3..=3)),
        2 => moderate(random) * 10f64.powi(random.i32(-300..300)),
        3 => moderate(random) * 10f64.powi(random.i32(-3..4)),
        _ => moderate(random) / 2.0,
    }
}

fn around(bounds: Interval, random: &mut Rng) -> Interval {
    let mut reach = || [0.0, 1e-9, 0.3, 5.0, f64::INFINITY][random.usize(..5)];
    Interval::new(bounds.low - reach(), bounds.high + reach())
}

/// Plants inputs and their result in random boxes, and bisects towards them: no step may lose them.
/// A result that is clearly another, or any result where there is none, must fail.
fn check_function<const N: usize>(
    post: impl Fn([RealVar; N], RealVar) -> Constraint,
    value: impl Fn([f64; N]) -> f64,
) {
    let (mut random, mut planted) = (Rng::with_seed(2), 0);
    for _ in 0..150 {
        let inputs = [(); N].map(|()| any_number(&mut random));
        let result = value(inputs);
        let build = |inputs: [Interval; N], result: Interval| {
            let mut space = Space::new();
            let (inputs, result) = (
                inputs.map(|it| space.new_real(it, Origin::ROOT)),
                space.new_real(result, Origin::ROOT),
            );
            let id = space.post(post(inputs, result), Origin::ROOT);
            (
                space.propagator(id).describe(&Unnamed),
                space,
                [&inputs[..], &[result]].concat(),
            )
        };
        let wrong = if result.is_finite() {
            result + 1e-3 * result.abs().max(1.0)
        } else {
            0.5
        };
        let (text, mut space, _) = build(inputs.map(Interval::point), Interval::point(wrong));
        assert_eq!(
            space.status(),
            SpaceStatus::Failed,
            "{text} accepts {inputs:?}, {wrong}"
        );
        if !result.is_finite() {
            continue;
        }

        // The exact result is no double, but lies within this.
        let slack = (result.abs() * 1e-13).max(1e-300);
        let near_result = Interval::new(result - slack, result + slack);
        let (text, mut space, vars) = build(
            inputs.map(|it| around(Interval::point(it), &mut random)),
            around(near_result, &mut random),
        );
        for _ in 0..12 {
            assert_eq!(
                space.status(),
                SpaceStatus::Stable,
                "{text} loses {inputs:?}"
            );
            assert!(
                vars.iter()
                    .zip(inputs)
                    .all(|(&x, input)| space.interval(x).contains(input)),
                "{text} loses {inputs:?}"
            );
            assert!(
                !space.interval(vars[N]).meet(near_result).is_empty(),
                "{text} loses {result} for {inputs:?}"
            );
            let at = random.usize(..N);
            let cut = around(Interval::point(inputs[at]), &mut random);
            space.keep_interval(vars[at], cut).unwrap();
        }
        planted += 1;
    }
    assert!(planted > 20);
}

#[test]
fn arithmetic_keeps_planted_solutions_and_refutes_others() {
    check_function(|[x, y], z| real::times(x, y, z), |[x, y]| x * y);
    check_function(|[x], z| real::times(x, x, z), |[x]| x * x);
    check_function(|[x, y], z| real::divide(x, y, z), |[x, y]| x / y);
    check_function(|[x, y], z| real::power(x, y, z), |[x, y]| x.powf(y));
    check_function(|[x], z| real::square_root(x, z), |[x]| x.sqrt());
    check_function(|[x], z| real::absolute(x, z), |[x]| x.abs());
    check_function(
        |vars, z| real::maximum(z, &vars),
        |[x, y, w]| x.max(y).max(w),
    );
    check_function(|vars, z| real::minimum(z, &vars), |[x, y]| x.min(y));
    let sum = |[x, y]: [RealVar; 2], z| {
        real::linear(
            &[(2.0, x), (-0.5, y), (-1.0, z)],
            Comparison::Equal,
            0.0,
            None,
        )
    };
    check_function(sum, |[x, y]| 2.0 * x - 0.5 * y);
}

#[test]
fn functions_keep_planted_solutions_and_refute_others() {
    use Function::*;
    type Value = fn(f64) -> f64;
    let functions: [(Function, Value); 16] = [
        (Exp, f64::exp),
        (Ln, f64::ln),
        (Log2, f64::log2),
        (Log10, f64::log10),
        (Sin, f64::sin),
        (Cos, f64::cos),
        (Tan, f64::tan),
        (Asin, f64::asin),
        (Acos, f64::acos),
        (Atan, f64::atan),
        (Sinh, f64::sinh),
        (Cosh, f64::cosh),
        (Tanh, f64::tanh),
        (Asinh, f64::asinh),
        (Acosh, f64::acosh),
        (Atanh, f64::atanh),
    ];
    for (function, value) in functions {
        check_function(|[x], y| real::function(function, x, y), |[x]| value(x));
    }
}

/// On whole and half numbers all arithmetic is exact, so a constraint must accept exactly its
/// solutions, in whatever order its variables are narrowed. The integer is a Boolean or an index.
fn check_on_grid(
    draw: impl Fn(
        &mut Space,
        [RealVar; 3],
        &mut Rng,
    ) -> (Constraint, Box<dyn Fn([f64; 3], i64) -> bool>),
) {
    let (mut random, mut outcomes) = (Rng::with_seed(3), [0, 0]);
    for _ in 0..3000 {
        let mut space = Space::new();
        let values = [(); 3].map(|()| f64::from(random.i8(-2..=2)) / 2.0);
        let vars = values.map(|value| {
            let [below, above] = [(); 2].map(|()| f64::from(random.u8(..3)) / 2.0);
            space.new_real(Interval::new(value - below, value + above), Origin::ROOT)
        });
        let (constraint, holds) = draw(&mut space, vars, &mut random);
        let whole = space.as_int(space.variables().last().unwrap()).unwrap();
        let number = random.i64(space.min(whole)..=space.max(whole));
        let mut steps = vec![Decision::new(whole, Relation::Equal, number)];
        for (x, value) in vars.into_iter().zip(values) {
            let told = [
                (Relation::Equal, 0.0),
                (Relation::Above, -0.5),
                (Relation::Below, 0.5),
            ];
            steps.extend(told.map(|(relation, offset)| {
                Decision::new(x, relation, real::encode(value + offset))
            }));
        }
        random.shuffle(&mut steps);
        let id = space.post(constraint, Origin::ROOT);
        let is_accepted = steps.iter().all(|&step| {
            space.status();
            space.commit(step);
            space.status() == SpaceStatus::Stable
        });
        let text = space.propagator(id).describe(&Unnamed);
        assert_eq!(
            is_accepted,
            holds(values, number),
            "{text} on {values:?}, {number}"
        );
        outcomes[usize::from(is_accepted)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100));
}

fn draw_control(
    space: &mut Space,
    random: &mut Rng,
) -> (Option<Control>, impl Fn(bool, i64) -> bool + use<>) {
    let (literal, form) = (space.new_bool(Origin::ROOT).into(), random.usize(..3));
    let accepts =
        move |holds: bool, truth| [holds, holds == (truth == 1), holds || truth == 0][form];
    (
        [
            None,
            Some(Control::Iff(literal)),
            Some(Control::If(literal)),
        ][form],
        accepts,
    )
}

#[test]
fn comparisons_and_selections_are_exact_on_exact_numbers() {
    check_on_grid(|space, vars, random| {
        use Comparison::*;
        let terms: Vec<_> = (0..random.usize(..4))
            .map(|_| (f64::from(random.i8(-2..=2)), random.usize(..3)))
            .collect();
        let (constant, which) = (f64::from(random.i8(-2..=2)) / 2.0, random.usize(..6));
        let (control, accepts) = draw_control(space, random);
        let posted: Vec<_> = terms
            .iter()
            .map(|&(coefficient, at)| (coefficient, vars[at]))
            .collect();
        let constraint = real::linear(
            &posted,
            [Equal, NotEqual, AtMost, Below, AtLeast, Above][which],
            constant,
            control,
        );
        (
            constraint,
            Box::new(move |values, truth| {
                let sum: f64 = terms
                    .iter()
                    .map(|&(coefficient, at)| coefficient * values[at])
                    .sum();
                let compare = [f64::eq, f64::ne, f64::le, f64::lt, f64::ge, f64::gt][which];
                accepts(compare(&sum, &constant), truth)
            }),
        )
    });
    check_on_grid(|space, [x, ..], random| {
        let mut end = || f64::from(random.i8(-3..=3)) / 2.0;
        let pieces = [(); 2].map(|()| Interval::new(end(), end()));
        let (control, accepts) = draw_control(space, random);
        (
            real::member(x, &pieces, control),
            Box::new(move |[x, ..], truth| accepts(pieces.iter().any(|it| it.contains(x)), truth)),
        )
    });
    check_on_grid(|space, [x, y, z], _| {
        let index = space.new_int(0, 3, Origin::ROOT);
        (
            real::element(&[x, y], 1, index, z),
            Box::new(|[x, y, z], index| (index, z) == (1, x) || (index, z) == (2, y)),
        )
    });
    check_on_grid(|space, [x, ..], _| {
        let whole = space.new_int(-1, 1, Origin::ROOT);
        (
            real::from_int(whole, x),
            Box::new(|[x, ..], whole| x == whole as f64),
        )
    });
}
