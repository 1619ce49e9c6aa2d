//! Each global that the solver library keeps whole, against MiniZinc's own decomposition of it.

use std::process::Command;

use crate::command::{investigator, run};
use crate::folder_with;

const DECLARATIONS: &str = "include \"globals.mzn\";
array[3..5] of var 2..5: x; array[2..4] of var 0..2: y; var -1..3: c;
array[1..3] of var int: xs = array1d(x); array[1..3] of var int: ys = array1d(y);
";

/// A flat constraint that must appear, and the constraint that gives rise to it.
const CASES: &[(&str, &str)] = &[
    (
        "alldifferent_except",
        "alldifferent_except_0(y) /\\ alldifferent_except(x, {2, 5})",
    ),
    (
        "table",
        "table([x[3], c], [| 2, 0 | 4, 3 | 9, 1 |]) /\\ table([y[2] > 0, y[3] > 0], [| true, false |])",
    ),
    (
        "regular",
        "regular(y, 2, 2, [| 1, 2 | 1, 0 |], 1, {1}) /\\ regular(x, 2, 3..4, array2d(1..2, 3..4, [2, 1, 0, 1]), 1, 1..2)",
    ),
    ("cumulative", "cumulative(xs, ys, [1, 2, 1], c)"),
    ("disjunctive", "disjunctive(xs, ys)"),
    ("disjunctive_strict", "disjunctive_strict(xs, ys)"),
    ("diffn", "diffn(xs, ys, [1, c, 2], [2, 1, 0])"),
    (
        "diffn_nonstrict",
        "diffn_nonstrict(xs, ys, [1, c, 2], [2, 1, 2])",
    ),
    ("circuit", "circuit(x)"),
    ("subcircuit", "subcircuit(x)"),
    ("inverse", "inverse(x, array1d(2..4, [v + 3 | v in y]))"),
    (
        "cardinality",
        "global_cardinality(x, [2, 2, 4], ys) /\\ global_cardinality_closed(y, [0, 1], [c, 1])",
    ),
    (
        "cardinality_between",
        "global_cardinality(x, [2, 3], [1, 0], [2, 1]) /\\ global_cardinality_closed(y, [0, 2], [1, 1], [2, 2])",
    ),
    (
        "count",
        "count_leq(x, 2, c) /\\ count_geq(y, 1, c) /\\ count_lt(y, c, 0) /\\ count_gt(x, x[3], 3)",
    ),
    ("count_eq", "count(x, y[2] + 2, c)"),
    ("bin_packing", "bin_packing_load(y, xs, [1, 2, 1])"),
    (
        "bin_packing",
        "bin_packing(3, xs, [1, 2, 3]) /\\ bin_packing_capa(array1d(0..1, [2, 4]), ys, [1, 2, 2])",
    ),
    (
        "lex_less",
        "lex_less([v + 2 | v in y], [x[3], x[4]]) /\\ lex_lesseq([v > 3 | v in x], [v > 0 | v in y])",
    ),
    ("value_precede", "value_precede(4, 2, x)"),
];

/// The sorted solutions of the FlatZinc that `library` gives, and that FlatZinc.
fn solutions(folder: &std::path::Path, library: &[&str]) -> (Vec<String>, String) {
    let mut compiler = Command::new("minizinc");
    compiler
        .current_dir(folder)
        .args(["-c", "--solver", "./investigator.msc", "m.mzn"])
        .args(library);
    let compiled = run(&mut compiler);
    assert_eq!(compiled.code, Some(0), "{compiled:?}");
    let solved = run(investigator()
        .current_dir(folder)
        .args(["solve", "-a", "m.fzn"]));
    assert!(solved.output.ends_with("==========\n"), "{solved:?}");
    let mut solutions: Vec<String> = solved
        .output
        .split("----------\n")
        .map(Into::into)
        .collect();
    solutions.sort();
    (
        solutions,
        std::fs::read_to_string(folder.join("m.fzn")).unwrap(),
    )
}

#[test]
fn each_global_has_the_solutions_of_its_standard_decomposition() {
    for (flat, constraint) in CASES {
        let folder = folder_with(&[("m.mzn", format!("{DECLARATIONS}constraint {constraint};"))]);
        run(investigator()
            .arg("register")
            .arg("--dir")
            .arg(folder.path()));
        let is_whole = |text: &str| {
            ["fzn", "investigator"]
                .iter()
                .any(|prefix| text.contains(&format!("constraint {prefix}_{flat}")))
        };
        let (whole, decomposed) = (
            solutions(folder.path(), &[]),
            solutions(folder.path(), &["-G", "std"]),
        );
        assert!(
            is_whole(&whole.1) && !is_whole(&decomposed.1),
            "{constraint}"
        );
        assert_eq!(whole.0, decomposed.0, "{constraint}");
    }
}

#[test]
fn malformed_and_oversized_globals_are_refused() {
    let long = format!("[{}]", vec!["x"; 32_769].join(","));
    for (constraint, cause) in [
        ("investigator_table([x, x], [1, 2, 3])".into(), "whole rows"),
        (
            "investigator_regular([x], 2, 1, [1, 3], 1, {1})".into(),
            "a state or 0",
        ),
        (
            "investigator_regular([x], 2, 1, [1, 2], 0, {1})".into(),
            "must be a state",
        ),
        (
            "fzn_cumulative([x], [1, 2], [1], 1)".into(),
            "as long as argument 1",
        ),
        (
            "investigator_bin_packing([x], 1, [x], [-1])".into(),
            "not negative",
        ),
        (
            format!("investigator_inverse({long}, 1, {long}, 1)"),
            "too large",
        ),
    ] {
        let folder = folder_with(&[(
            "m.fzn",
            format!("var 1..2: x;\nconstraint {constraint};\nsolve satisfy;"),
        )]);
        let refused = run(investigator().arg("solve").arg(folder.path().join("m.fzn")));
        assert!(
            refused.code == Some(2) && refused.errors.contains(cause),
            "{cause}"
        );
    }
}
