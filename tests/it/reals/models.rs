//! Whole models, in Rust and in FlatZinc, and how they are shown.

use investigator::engine::Space;
use investigator::internals::Flattened;
use investigator::minizinc::Purpose;
use investigator::model::{Model, Proposition, Real, RealExpression};
use investigator::real::{Function, Interval, RealStore};
use investigator::search::{Problem, Search};
use investigator::source::Origin;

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
        let text = format!(
            "var 0.0..1.0: x;\nvar 0.0..1.0: y;\nvar bool: b;\nconstraint {call};\nsolve satisfy;"
        );
        Flattened::from_flatzinc("m.fzn", text, Purpose::Solve)
            .load()
            .unwrap()
            .model
            .warnings
            .len()
    };
    assert_eq!(
        [
            "float_lt(x,y)",
            "float_le_reif(x,y,b)",
            "float_le(x,y)",
            "float_lt(x,0.5)"
        ]
        .map(warnings),
        [1, 1, 0, 0]
    );
}

#[test]
fn a_rust_model_gets_that_warning_once_and_with_its_place() {
    let warnings = |state: fn(Real, Real) -> Proposition| {
        let mut model = Model::new("strict");
        let [x, y] = ["x", "y"].map(|name| model.real(name, 0.0..=1.0));
        model.post(state(x, y));
        model.finish().unwrap().warnings
    };
    let [warning] = &warnings(|x, y| x.lt(y) & x.gt(y))[..] else {
        panic!("there must be one warning");
    };
    assert!(warning.render(false).contains("model.post(state(x, y))"));
    assert_eq!(warnings(|x, y| !x.le(y)).len(), 1);
    assert_eq!(warnings(|x, y| x.le(y) & x.gt(0.5)), []);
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
