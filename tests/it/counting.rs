//! Shortages that only counting shows, their sums, and linear models over floats.

use serde_json::{Value, json};

use crate::command::{Ran, investigator, run, run_among};

const WARD: &str = "\
array[1..14, 1..20] of var bool: works;
constraint forall(n in 1..14)(sum(works[n, ..]) <= 12);
constraint forall(d in 1..20)(sum(works[.., d]) >= if d < 11 then 8 else 9 endif);
";

fn ask(command: &str, model: &str) -> Ran {
    run_among(&[("m.mzn", model)], &format!("{command} -t 60000 m.mzn"))
}

fn conflict(ran: &Ran) -> Value {
    assert_eq!(ran.code, Some(1), "{ran:?}");
    let conflict = serde_json::from_str::<Value>(&ran.output).unwrap()["conflicts"][0].take();
    assert_eq!(conflict["minimal"], true, "{ran:?}");
    conflict
}

/// Each part of the sum of the first conflict, and the shortage.
fn sum(model: &str) -> (Vec<String>, Value) {
    let sum = conflict(&ask("conflicts --json", model))["sum"].take();
    let text = |part: &Value| {
        ["source", "sum", "relation", "bound"]
            .map(|key| part[key].to_string().replace('"', ""))
            .join(" ")
    };
    (
        sum["parts"].as_array().unwrap().iter().map(text).collect(),
        sum["short_by"].clone(),
    )
}

#[test]
fn a_shortage_is_added_up_by_place() {
    let ran = ask("conflicts", WARD);
    for line in [
        "conflict: 34 constraints cannot all hold\n",
        "line 3 wants   sum(works) ≥ 170    (20 passes, d in 1..20, 8 to 9 each)\n",
        "line 2 allows  sum(works) ≤ 168    (14 passes, n in 1..14, 12 each)\n",
        "short by 2\n",
    ] {
        assert!(ran.output.contains(line), "{}", ran.output);
    }
    assert_eq!(ask("solve -f", WARD).output, "=====UNSATISFIABLE=====\n");
    let repairs: Value = serde_json::from_str(&ask("repairs -n 1 --json", WARD).output).unwrap();
    assert_eq!(
        repairs["repairs"][0]["constraints"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn what_a_minimal_conflict_leaves_out_is_allowed_by_the_declarations() {
    let parts = [
        "line 3 sum(works[.., 1..19]) >= 171",
        "line 2 sum(works) <= 168",
        "the declarations sum(works[.., 20]) >= 0",
    ];
    assert_eq!(
        sum(&WARD.replace("then 8", "then 9")),
        (parts.map(String::from).into(), json!(3))
    );
}

#[test]
fn every_way_to_count_shifts_gives_the_same_sum() {
    let ways = [
        [
            "sum(d in 1..20)(s[n, d] != Off) <= 12",
            "sum(n in 1..14)(s[n, d] = w) >= 4 + (w = Day /\\ d < 3) + (d > 16)",
        ],
        [
            "count(d in 1..20)(s[n, d] = Off) >= 8",
            "count(n in 1..14)(s[n, d] = w) >= 4 + (w = Day /\\ d < 3) + (d > 16)",
        ],
        [
            "global_cardinality([s[n, d] | d in 1..20], [Off], [8], [20])",
            "global_cardinality([s[n, d] | n in 1..14], [w], [4 + (w = Day /\\ d < 3) + (d > 16)], [14])",
        ],
    ];
    for [rest, cover] in ways {
        let model = format!(
            "include \"globals.mzn\"; enum S = {{Off, Day, Night}}; array[1..14, 1..20] of var S: s;
             constraint forall(n in 1..14)({rest});
             constraint forall(d in 1..20, w in Day..Night)({cover});
             constraint forall(n in 1..14, d in 1..19)(s[n, d] = Night -> s[n, d + 1] != Day);"
        );
        let parts = [
            "line 2 sum(s = Off) >= 112",
            "line 3 sum(s in Day..Night) >= 170",
            "the declarations sum(s in Off..Night) <= 280",
        ];
        assert_eq!(
            sum(&model),
            (parts.map(String::from).into(), json!(2)),
            "{model}"
        );
    }
}

#[test]
fn multipliers_are_small_and_whole() {
    let model = "var float: x; var float: y; var float: z;
        constraint 2 * x + 2 * y + 2 * z >= 5;
        constraint 3 * x + 3 * y + 3 * z <= 7;";
    let parts = [
        "line 2 6·x + 6·y + 6·z >= 15",
        "line 3 6·x + 6·y + 6·z <= 14",
    ];
    assert_eq!(sum(model), (parts.map(String::from).into(), json!(1)));
}

#[test]
fn the_benchmarks_have_minimal_conflicts_with_sums() {
    for name in ["booleans", "production", "transport", "shifts-sum"] {
        let model = format!("{}/benches/counting/{name}.mzn", env!("CARGO_MANIFEST_DIR"));
        let found = conflict(&run(investigator().args([
            "conflicts",
            "--json",
            "-t",
            "100000",
            "-D",
            "size=6",
            &model,
        ])));
        assert!(found["sum"]["short_by"].as_f64().unwrap() > 0.0, "{name}");
    }
}

#[test]
fn linear_models_over_floats_are_solved() {
    let cases = [
        (
            "constraint x + y <= 4 /\\ x - y <= 1 /\\ y <= 3; solve maximize 2 * x + y;",
            "x = 2.5;\ny = 1.5;\n----------\n==========\n",
        ),
        (
            "constraint 0.3 * x + 0.7 * y >= 1 /\\ x - y <= 1; solve maximize x;",
            "=====UNBOUNDED=====\n",
        ),
        (
            "constraint 0.1 * x - 0.3 * y >= 1 /\\ x - 3 * y <= 0;",
            "=====UNSATISFIABLE=====\n",
        ),
        ("constraint x < y /\\ y < x;", "=====UNSATISFIABLE=====\n"),
        (
            "constraint x <= y /\\ y <= x /\\ 2 * x != 2 * y;",
            "=====UNSATISFIABLE=====\n",
        ),
        (
            "constraint x = 1 /\\ x < y; solve minimize y;",
            "x = 1.0;\ny = 1.000001;\n----------\n==========\n",
        ),
        (
            "constraint x + y = 3 /\\ x - y = 0.5;",
            "x = 1.75;\ny = 1.25;\n----------\n",
        ),
        (
            "constraint x + y = 10 /\\ abs(x - y) >= 3 /\\ x >= 4; solve minimize max(x, y);",
            "x = 6.5;\ny = 3.5;\n----------\n==========\n",
        ),
        (
            "var 0..9: n; constraint x + y >= 7.5 /\\ x <= 2 * n /\\ y >= 0 /\\ (y <= 1 \\/ y >= 6); solve minimize 3 * n + x + 4 * y;",
            "x = 7.5;\ny = 0.0;\nn = 4;\n----------\n==========\n",
        ),
    ];
    for (rest, expected) in cases {
        for command in ["solve", "solve -f", "solve -p 2"] {
            let ran = ask(command, &format!("var float: x; var float: y; {rest}"));
            assert_eq!(
                (&*ran.output.replace("-0.0", "0.0"), &*ran.errors),
                (expected, ""),
                "{command} {rest}"
            );
        }
    }
}

#[test]
fn strict_inequalities_make_a_conflict() {
    let model = "var 0.0..9.0: x; var 0.0..9.0: y; var 0.0..9.0: z;
        constraint x < y;\nconstraint x + z >= 1;\nconstraint y <= z;\nconstraint z <= x;";
    let found = conflict(&ask("conflicts --json", model));
    let lines: Vec<_> = found["constraints"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["line"].clone())
        .collect();
    assert_eq!(lines, [2, 4, 5]);
}

#[test]
fn a_printed_solution_has_all_its_digits() {
    let model = "var 0.0..9.0: x; var 0.0..9.0: y;
        constraint 4 * x + 2 * y >= 9 /\\ x + 6 * y >= 10; solve minimize x + y;";
    let printed = ask("solve", model).output;
    assert!(printed.starts_with("x = 1.54545454545454"), "{printed}");
    let files = [("m.mzn", model), ("s.dzn", &printed)];
    assert_eq!(
        run_among(&files, "check m.mzn --solution s.dzn").code,
        Some(0)
    );
}

#[test]
fn a_constraint_that_fails_on_constants_has_no_sum() {
    let model = "include \"globals.mzn\"; array[1..5] of var 1..3: b;
        constraint bin_packing_capa([10, 10, 9], b, [6, 6, 6, 6, 7]);";
    assert_eq!(
        conflict(&ask("conflicts --json", model))["sum"],
        Value::Null
    );
}
