//! Real intervals: rounding against exact arithmetic, propagators against planted solutions, and
//! whole models against answers known in closed form.

use fastrand::Rng;
use investigator::engine::{Constraint, Decision, Relation, Space, SpaceStatus, Unnamed};
use investigator::int::{Control, IntStore};
use investigator::internals::Flattened;
use investigator::minizinc::Purpose;
use investigator::model::{Model, RealExpression};
use investigator::real::{self, Comparison, Function, Interval, RealStore, RealVar};
use investigator::search::{Problem, Search};
use investigator::source::Origin;

/// A double from ±1..2 times a small power of two, so that `exact` can hold it.
fn moderate(random: &mut Rng) -> f64 {
    let fraction = if random.bool() {
        random.f64()
    } else {
        f64::from(random.u8(..8)) / 8.0
    };
    (1.0 + fraction) * [0.5, 1.0, 2.0, -0.5, -1.0, -2.0][random.usize(..6)]
}

/// `value · 2^shift`, which must be whole.
fn exact(value: f64, shift: i32) -> i128 {
    let scaled = value * 2f64.powi(shift);
    assert_eq!(scaled.fract(), 0.0);
    scaled as i128
}

#[test]
fn arithmetic_gives_the_narrowest_interval_around_the_exact_result() {
    let mut random = Rng::with_seed(1);
    for _ in 0..5000 {
        let (a, b) = (moderate(&mut random), moderate(&mut random));
        let (x, y) = (Interval::point(a), Interval::point(b));
        // `scale` makes of a bound what `wanted` is of the result.
        let check = |result: Interval, wanted: i128, scale: &dyn Fn(f64) -> i128| {
            let (low, high) = (scale(result.low), scale(result.high));
            let is_tight = if result.is_point() {
                low == wanted
            } else {
                low < wanted && wanted < high
            };
            assert!(
                is_tight && result.high <= result.low.next_up(),
                "{a:?}, {b:?}: {result:?}"
            );
        };
        check(x + y, exact(a, 58) + exact(b, 58), &|bound| {
            exact(bound, 58)
        });
        check(x * y, exact(a, 58) * exact(b, 58), &|bound| {
            exact(bound, 116)
        });
        check(
            x.divide_within(y.abs(), Interval::ALL),
            exact(a, 116),
            &|bound| exact(bound, 58) * exact(b.abs(), 58),
        );
        check(x.abs().sqrt(), exact(a.abs(), 116), &|bound| {
            exact(bound, 58).pow(2)
        });
    }
}

#[test]
fn overflow_and_underflow_round_outwards() {
    let [huge, tiny] = [f64::MAX, 1e-200].map(Interval::point);
    assert_eq!(huge + huge, Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(-huge * huge, Interval::new(f64::NEG_INFINITY, f64::MIN));
    assert!((tiny * tiny).low <= 0.0 && (tiny * tiny).high > 0.0);
    assert_eq!(Interval::ALL * Interval::point(0.0), Interval::point(0.0));
    let by_zero = |within| Interval::point(1.0).divide_within(Interval::new(-2.0, 4.0), within);
    assert_eq!(by_zero(Interval::new(-0.25, 9.0)), Interval::new(0.25, 9.0));
    assert!(by_zero(Interval::new(-0.25, 0.125)).is_empty());
    let odd = (1 << 60) + 1;
    assert_eq!(
        Interval::of_integers(odd, odd),
        Interval::new(2f64.powi(60), 2f64.powi(60).next_up())
    );
}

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

fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(is_near, "{found:?} is not {expected:?}");
}

/// The values of the first variable in all solutions, in order, and only one of any that touch.
fn roots(problem: &Problem) -> Vec<f64> {
    let x = problem
        .space
        .as_real(problem.space.variables().next().unwrap())
        .unwrap();
    let mut found: Vec<f64> = Search::new(problem.clone())
        .map(|solution| solution.roundest(x))
        .collect();
    found.sort_by(f64::total_cmp);
    found.dedup_by(|a, b| (*a - *b).abs() < 1e-4);
    found
}

#[test]
fn bisection_finds_every_root_and_no_pole() {
    use std::f64::consts::{FRAC_PI_4, PI, SQRT_2};
    let solve = |limit: f64, side: fn(RealExpression) -> RealExpression, value: f64| {
        let mut model = Model::new("roots");
        let x = model.real("x", -limit..=limit);
        model.post(side(x.into()).equals(value));
        roots(&model.finish().unwrap().problem)
    };
    assert_near(
        &solve(f64::INFINITY, RealExpression::squared, 2.0),
        &[-SQRT_2, SQRT_2],
    );
    assert_near(&solve(4.0, RealExpression::sin, 0.0), &[-PI, 0.0, PI]);
    assert_near(
        &solve(4.0, |x| x.apply(Function::Tan), 1.0),
        &[FRAC_PI_4 - PI, FRAC_PI_4, FRAC_PI_4 + PI],
    );
    assert_near(
        &solve(9.0, |x| x.clone().pow(3.0) - x, 0.0),
        &[-1.0, 0.0, 1.0],
    );
    assert_near(&solve(f64::INFINITY, |x| 1.0 / x, 4.0), &[0.25]);
    assert_near(&solve(f64::INFINITY, RealExpression::exp, 0.0), &[]);
}

#[test]
fn the_arm_has_two_poses_and_none_when_cramped() {
    // By the law of cosines, in the triangle of the two arms and the line to the target.
    let (distance, bearing) = (4f64.hypot(1.5), 1.5f64.atan2(4.0));
    let offset = ((9.0 + distance * distance - 4.0) / (6.0 * distance)).acos();
    let poses = |name| roots(&investigator::examples::load(name).unwrap().problem);
    assert_near(&poses("arm"), &[bearing - offset, bearing + offset]);
    assert_near(&poses("arm-cramped"), &[]);
}

/// The numbers of the last solution, or for a satisfaction problem of the first.
fn solve_flat(text: &str) -> Option<Vec<f64>> {
    let loaded = Flattened::from_flatzinc("m.fzn", text, Purpose::Solve)
        .load()
        .unwrap_or_else(|error| panic!("{error}"));
    let mut search = Search::new(loaded.model.problem.clone());
    let solution = if text.contains("satisfy") {
        search.next()
    } else {
        search.last()
    }?;
    let value = |line: &str| line.split([' ', ';']).nth(2).unwrap().parse().unwrap();
    Some(
        loaded
            .flat_solution(&solution)
            .unwrap()
            .lines()
            .map(value)
            .collect(),
    )
}

#[test]
fn each_float_builtin_computes_its_function() {
    let unary: [(&str, f64); 18] = [
        ("abs", 0.5),
        ("sqrt", 0.5f64.sqrt()),
        ("exp", 0.5f64.exp()),
        ("ln", 0.5f64.ln()),
        ("log2", -1.0),
        ("log10", 0.5f64.log10()),
        ("sin", 0.5f64.sin()),
        ("cos", 0.5f64.cos()),
        ("tan", 0.5f64.tan()),
        ("asin", 0.5f64.asin()),
        ("acos", 0.5f64.acos()),
        ("atan", 0.5f64.atan()),
        ("sinh", 0.5f64.sinh()),
        ("cosh", 0.5f64.cosh()),
        ("tanh", 0.5f64.tanh()),
        ("asinh", 0.5f64.asinh()),
        ("atanh", 0.5f64.atanh()),
        ("eq", 0.5),
    ];
    let others = [
        ("float_acosh(2.0,y)", 2f64.acosh()),
        ("float_plus(1.5,2.0,y)", 3.5),
        ("float_times(1.5,2.0,y)", 3.0),
        ("float_div(1.5,2.0,y)", 0.75),
        ("float_pow(1.5,2.0,y)", 2.25),
        ("float_pow(-2.0,3.0,y)", -8.0),
        ("float_min(1.5,2.0,y)", 1.5),
        ("float_max(1.5,2.0,y)", 2.0),
        ("int2float(7,y)", 7.0),
        ("array_float_maximum(y,[1.0,4.0,2.0])", 4.0),
        ("array_float_minimum(y,[3.0,1.0,2.0])", 1.0),
        ("array_float_element(2,[3.0,1.0],y)", 1.0),
        ("float_lin_eq([2.0,1.0],[y,1.0],4.0)", 1.5),
        ("float_le(3.0,y)", 3.0),
        ("float_lt(y,-3.0)", -3.0),
        ("float_le_reif(y,3.0,false)", 3.0),
        ("float_lin_le([-2.0],[y],-5.0)", 2.5),
        ("float_lin_lt_reif([2.0],[y],5.0,false)", 2.5),
        ("float_ne_reif(y,6.0,false)", 6.0),
        ("float_in(y,4.0,5.0)", 4.0),
        ("float_dom(y,[4.0,5.0,7.0,8.0])", 4.0),
    ];
    let unary = unary.map(|(name, value)| (format!("float_{name}(0.5,y)"), value));
    for (call, value) in unary
        .into_iter()
        .chain(others.map(|(call, value)| (call.into(), value)))
    {
        let found = solve_flat(&format!(
            "var float: y :: output_var;\nconstraint {call};\nsolve satisfy;"
        ));
        assert_near(&found.expect(&call), &[value]);
    }
}

#[test]
fn floats_are_searched_optimised_and_printed() {
    let x = "var 0.0..10.0: x :: output_var;\n";
    let positive = solve_flat(&format!("{x}constraint float_lt(0.0,x);\nsolve satisfy;")).unwrap();
    assert!(positive[0] > 0.0);
    assert_eq!(
        solve_flat(&format!("{x}constraint float_lt(10.0,x);\nsolve satisfy;")),
        None
    );
    let coarse = format!(
        "{x}solve :: float_search([x],3.0,input_order,indomain_reverse_split,complete) satisfy;"
    );
    assert_eq!(solve_flat(&coarse), Some(vec![9.0]));
    let program = format!(
        "{x}var 0.0..10.0: y :: output_var;\nvar float: profit :: output_var;
        constraint float_lin_le([1.0,2.0],[x,y],4.0);
        constraint float_lin_le([3.0,1.0],[x,y],6.0);
        constraint float_plus(x,y,profit);
        solve maximize profit;"
    );
    assert_near(&solve_flat(&program).unwrap(), &[1.6, 1.2, 2.8]);
}

#[test]
fn a_strict_order_between_two_floats_comes_with_a_warning() {
    let warnings = |call: &str| {
        let text =
            format!("var 0.0..1.0: x;\nvar 0.0..1.0: y;\nconstraint {call};\nsolve satisfy;");
        Flattened::from_flatzinc("m.fzn", text, Purpose::Solve)
            .load()
            .unwrap()
            .model
            .warnings
            .len()
    };
    assert_eq!(
        ["float_lt(x,y)", "float_le(x,y)", "float_lt(x,0.5)"].map(warnings),
        [1, 0, 0]
    );
}

#[test]
fn a_domain_is_shown_briefly_and_never_narrower_than_it_is() {
    let shown = |low, high| {
        let mut space = Space::new();
        let var = space.new_real(Interval::new(low, high), Origin::ROOT).var();
        let domain = space.domain(var);
        domain.describe(&space.snapshot(var), &|value| domain.show(value))
    };
    assert_eq!(shown(2.0, 2.0), "2.0");
    assert_eq!(shown(0.1 + 0.2 - 1e-9, 0.1 + 0.2), "≈0.3");
    assert_eq!(shown(1.0 / 3.0, 2.0 / 3.0), "0.3333..0.6667");
    assert_eq!(shown(123456.0, f64::INFINITY), "123456.0..∞");
}

#[test]
fn a_partial_function_is_named_by_what_it_computes() {
    let mut model = Model::new("names");
    let [x, y] = ["x", "y"].map(|name| model.real(name, 0.0..=9.0));
    model.post((x / y).le((x + y).ln()));
    let model = model.finish().unwrap();
    let last = model.space().propagator_ids().next_back().unwrap();
    assert_eq!(
        model.space().propagator(last).describe(&model),
        "(x / y) ≤ ln(x + y)"
    );
}
