//! Globals whose reified form in the standard library is wrong or missing, as the explaining
//! commands meet them.

use std::fmt::Write;

use serde_json::Value;

use crate::command::{investigator, run};
use crate::folder_with;

/// A constraint on three variables `@` of 0..3, values that it accepts, and values that it rejects.
type Case = (&'static str, [i64; 3], [i64; 3]);

/// These may also be negated.
#[rustfmt::skip]
const REIFIED: &[Case] = &[
    ("seq_precede_chain(@)", [1, 2, 1], [1, 3, 2]),
    ("value_precede_chain([3, 0, 1], @)", [3, 2, 0], [3, 1, 0]),
    ("value_precede(1, 2, @)", [0, 1, 2], [0, 2, 1]),
    ("subcircuit(@)", [2, 1, 3], [2, 2, 3]),
    ("circuit(@)", [2, 3, 1], [2, 1, 0]),
    ("sliding_sum(1, 2, 2, @)", [1, 1, 0], [1, 0, 0]),
    ("regular(@, 2, 2, [| 1, 2 | 2, 0 |], 1, {2})", [1, 2, 1], [1, 2, 3]),
    ("regular(@, 2, 0..1, array2d(1..2, 0..1, [1, 2, 2, 0]), 1, {2})", [0, 1, 0], [1, 1, 0]),
    ("regular(@, \"1* 2 1\")", [1, 2, 1], [2, 1, 1]),
    ("cost_regular(@[1..2], 2, 2, [| 1, 2 | 2, 0 |], 1, {2}, [| 0, 1 | 2, 0 |], @[3])", [2, 1, 3], [1, 2, 3]),
    ("table(array1d(0..2, @), array2d(1..2, 0..2, [1, 2, 3, 0, 0, 1]))", [0, 0, 1], [0, 2, 1]),
    ("table(@ ++ @, [| 1, 2, 3, 1, 2, 3 |])", [1, 2, 3], [1, 2, 2]),
    ("mdd_nondet(@[1..2], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{0, 1}, {1}, {2}, {0}], [2, 3, 0, 0])", [1, 0, 0], [3, 0, 0]),
    ("sort([@[1], 2], array1d(0..1, @[2..3]))", [3, 2, 3], [3, 3, 2]),
    ("sum_set([2, 1], [1, 3], [{0}, {1}, {2}, {3}][@[1] + 1], @[2])", [1, 3, 0], [1, 1, 0]),
    ("symmetric_all_different(@)", [1, 3, 2], [0, 3, 2]),
    ("cumulative([@[1], 6000 * @[2]], [@[3], 1], [@[3] + 3, 1], 2)", [0, 0, 0], [0, 0, 1]),
    ("span(unless_0(@[1]), @[2], [unless_0(@[3])], [2])", [0, 0, 0], [1, 1, 1]),
    ("alternative(unless_0(@[1]), @[2], [unless_0(@[3])], [2])", [0, 0, 0], [1, 2, 0]),
];

#[rustfmt::skip]
const ONLY_IMPLIED: &[Case] = &[
    ("circuit([unless_0(v) | v in @])", [2, 1, 0], [2, 1, 3]),
    ("regular_nfa(@, 2, 2, [| {1, 2}, {} | {}, {2} |], 1, {2})", [1, 2, 2], [1, 2, 0]),
    ("regular_nfa(@, 2, 0..1, array2d(1..2, 0..1, [{1, 2}, {}, {}, {2}]), 1, {2})", [0, 1, 1], [0, 1, 0]),
    ("connected([1, 2, 1], [2, 3, 3], ALL, chosen(@))", [1, 0, 1], [1, 0, 0]),
    ("reachable(3, 3, [1, 2, 1], [2, 3, 3], 2, ALL, chosen(@))", [1, 0, 1], [0, 0, 1]),
    ("tree(3, 3, [1, 2, 1], [2, 3, 3], 1, ALL, chosen(@))", [0, 1, 1], [1, 1, 1]),
    ("dpath(3, 3, [1, 2, 1], [2, 3, 3], 1, 3, ALL, chosen(@))", [1, 1, 0], [1, 0, 1]),
    ("bounded_path([1, 2, 1], [2, 3, 3], [1, 2, 4], 2, 3, ALL, chosen(@), 5)", [1, 0, 1], [1, 1, 0]),
    ("int_div(@[1], @[2], @[3])", [3, 2, 1], [3, 0, 1]),
    ("array_int_element(@[1], [2, 3], @[2])", [2, 3, 0], [0, 3, 0]),
];

const HELPERS: &str = "include \"globals.mzn\";
array[1..3] of bool: ALL = [true, true, true];
function array[int] of var bool: chosen(array[int] of var int: xs) = [x > 0 | x in xs];
function var opt int: unless_0(var int: x) = if x = 0 then <> else x endif;
";

/// Runs a command on a model, for a user who has registered the solver.
fn ask(command: &str, model: &str, options: &[&str]) -> Value {
    let folder = folder_with(&[("m.mzn", model)]);
    let solvers = folder.path().join("solvers");
    let registered = run(investigator().args(["register", "--dir"]).arg(&solvers));
    assert_eq!(registered.code, Some(0), "{registered:?}");
    let ran = run(investigator()
        .current_dir(folder.path())
        .env("MZN_SOLVER_PATH", solvers)
        .args([command, "m.mzn", "--json"])
        .args(options));
    // A note would say that the model could not be guarded.
    assert!(
        !ran.errors.lines().any(|it| it.starts_with("note:")),
        "{ran:?}"
    );
    serde_json::from_str(&ran.output).unwrap_or_else(|_| panic!("{ran:?}"))
}

fn lines(constraints: &Value) -> Vec<usize> {
    let constraints = constraints.as_array().unwrap().iter();
    constraints
        .map(|constraint| constraint["line"].as_u64().unwrap() as usize)
        .collect()
}

/// The cases that `check` finds violated, when each has variables of its own with these values.
fn violated(cases: &[Case], prefix: &str, values: fn(&Case) -> [i64; 3]) -> Vec<&'static str> {
    let (mut model, mut assignment) = (HELPERS.to_owned(), String::new());
    for (at, case) in cases.iter().enumerate() {
        let constraint = case.0.replace('@', &format!("x{at}"));
        writeln!(
            model,
            "array[1..3] of var 0..3: x{at}; constraint forall(i in 1..1)({prefix}{constraint});"
        )
        .unwrap();
        writeln!(assignment, "x{at} = {:?};", values(case)).unwrap();
    }
    let judgement = ask("check", &model, &["--values", &assignment]);
    let first = HELPERS.lines().count() + 1;
    let lines = lines(&judgement["violations"]).into_iter();
    lines.map(|line| cases[line - first].0).collect()
}

fn all(cases: &[Case]) -> Vec<&'static str> {
    cases.iter().map(|case| case.0).collect()
}

#[test]
fn check_tells_solutions_of_each_global_from_others() {
    let cases = [REIFIED, ONLY_IMPLIED].concat();
    assert_eq!(violated(&cases, "", |case| case.1), [""; 0]);
    assert_eq!(violated(&cases, "", |case| case.2), all(&cases));
}

#[test]
fn a_negated_global_has_the_other_solutions() {
    assert_eq!(violated(REIFIED, "not ", |case| case.1), all(REIFIED));
    assert_eq!(violated(REIFIED, "not ", |case| case.2), [""; 0]);
}

#[test]
fn a_global_is_blamed_and_can_be_dropped() {
    for global in [
        "sliding_sum(1, 2, 2, x)",
        "circuit(x)",
        "mdd_nondet(x[1..1], 1, [1], 1, [1], [{1}], [0])",
    ] {
        let model = format!(
            "include \"globals.mzn\"; array[1..3] of var 0..3: x;
            constraint {global};
            constraint forall(i in 1..2)(x[i] >= 5 - 2 * i /\\ x[i] != 1);
            constraint x[3] != 1;"
        );
        let conflicts = ask("conflicts", &model, &[]);
        let conflict = &conflicts["conflicts"][0];
        assert_eq!(conflict["minimal"], true, "{global}");
        assert_eq!(lines(&conflict["constraints"])[..2], [2, 3], "{global}");
        let repairs = ask("repairs", &model, &["--all"]);
        let mut repairs = repairs["repairs"].as_array().unwrap().iter();
        assert!(
            repairs.any(|repair| lines(&repair["constraints"]) == [2]),
            "{global}"
        );
    }
}

#[test]
fn plain_solving_uses_the_corrected_forms() {
    let model = "include \"sliding_sum.mzn\"; array[1..3] of var 0..1: x; var bool: b;
        constraint b <-> sliding_sum(1, 1, 2, x);
        output [if fix(b) then show(x) else \"\" endif];";
    let folder = folder_with(&[("m.mzn", model)]);
    let ran = run(investigator()
        .args(["solve", "-a"])
        .arg(folder.path().join("m.mzn")));
    let lines = ran.output.lines();
    let mut accepted: Vec<_> = lines.filter(|line| line.starts_with('[')).collect();
    accepted.sort_unstable();
    assert_eq!(accepted, ["[0, 1, 0]", "[1, 0, 1]"], "{ran:?}");
}

#[test]
fn a_reified_global_holds_exactly_where_the_global_does() {
    for (variables, global) in [
        ("array[2..5] of var 1..5: x", "circuit(x)"),
        ("array[1..1] of var 1..2: x", "circuit(x)"),
        ("array[0..3] of var 0..4: x", "subcircuit(x)"),
        ("array[0..3] of var -1..3: x", "seq_precede_chain(x)"),
        ("array[0..2] of var 0..2: x", "value_precede(2, 1, x)"),
        ("array[0..2] of var 0..2: x", "value_precede(1, 1, x)"),
        (
            "array[0..2] of var 0..3: x",
            "value_precede_chain([3, 0, 1], x)",
        ),
        (
            "array[1..2] of var set of 1..3: x",
            "value_precede_chain([3, 1, 2], x)",
        ),
        (
            "array[1..3] of var set of 1..2: x",
            "value_precede(2, 1, x)",
        ),
        (
            "array[1..2] of var bool: x",
            "table(x, [| true, false | false, false |])",
        ),
    ] {
        let solutions = |constraint: &str| {
            let folder = folder_with(&[(
                "m.mzn",
                format!(
                    "include \"globals.mzn\"; {variables}; var bool: b; constraint {constraint};"
                ),
            )]);
            let ran = run(investigator()
                .args(["solve", "-a"])
                .arg(folder.path().join("m.mzn")));
            assert_eq!(ran.code, Some(0), "{ran:?}");
            let mut all: Vec<_> = ran
                .output
                .split("----------\n")
                .filter(|it| it.contains("b = "))
                .map(str::to_owned)
                .collect();
            all.sort();
            all
        };
        let (reified, every) = (solutions(&format!("b <-> {global}")), solutions("b"));
        assert_eq!(reified.len(), every.len(), "{global}");
        let holding: Vec<_> = reified
            .into_iter()
            .filter(|it| it.contains("b = true"))
            .collect();
        assert_eq!(holding, solutions(&format!("b /\\ {global}")), "{global}");
    }
}
