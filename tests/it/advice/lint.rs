//! `lint`.

use super::*;

const START: &str =
    "int: n = 3; array[1..n] of var 1..4: x; constraint forall(i in 1..n - 1)(x[i] != x[i + 1]);\n";

#[test]
fn each_kind_of_fault_is_found_at_its_line() {
    let cases = [
        (
            "constraint redundant_constraint(x[1] != x[3]);",
            "fault not-redundant",
        ),
        (
            "constraint implied_constraint(sum(x) >= 5);",
            "fault not-redundant",
        ),
        (
            "constraint symmetry_breaking_constraint(x[1] < x[2]); solve maximize 2 * x[1] + x[2];",
            "fault not-symmetric",
        ),
        (
            "var 0.0..9.0: a; var 0.0..9.0: b; constraint a <= b; constraint redundant_constraint(a + b <= 15.0);",
            "fault not-redundant",
        ),
        ("constraint x[1] + x[2] <= 8;", "fault idle"),
        ("constraint x[1] > 4 -> x[2] = 1;", "fault idle"),
        (
            "constraint forall(i, j in 1..n where i < j /\\ j < i)(x[i] < x[j]);",
            "fault idle",
        ),
        ("constraint forall(i in 4..n)(x[i] < x[1]);", "note idle"),
        ("constraint x[n + 1] = 1 \\/ x[1] = 2;", "fault undefined"),
        ("var 1..3: y;", "fault unmentioned"),
        (
            "var 1..9: y; constraint y > x[1]; solve :: int_search(x, input_order, indomain_min) minimize y;",
            "note open",
        ),
        ("var int: y; constraint y != x[1];", "fault unbounded"),
        (
            "var 0..10000000: y; constraint y = x[1] + x[2];",
            "fault wide",
        ),
        (
            "var 1..9: y; constraint y > x[1]; solve :: int_search(x, input_order, indomain_min) satisfy;",
            "fault open",
        ),
    ];
    for (line, expected) in cases {
        let answer = data(&format!("{START}{line}\n"), &["lint"]);
        let describe = |it: &Value| {
            format!(
                "{} {} {}",
                it["severity"].as_str().unwrap(),
                it["kind"].as_str().unwrap(),
                it["line"]
            )
        };
        let found = Vec::from_iter(answer["findings"].as_array().unwrap().iter().map(describe));
        assert_eq!(found, [format!("{expected} 2")], "{line}");
    }
}

#[test]
fn a_sound_model_has_no_finding() {
    let text = format!(
        "{START}constraint redundant_constraint(sum(x) >= 4);
constraint redundant_constraint(x[1] <= 4);
constraint symmetry_breaking_constraint(x[1] <= x[3]);
solve maximize sum(x);"
    );
    let ran = ask(&text, &["lint"]);
    assert_eq!((ran.code, &*ran.output), (Some(0), "Found no fault.\n"));
}

#[test]
fn a_witness_is_a_solution_only_without_the_constraint() {
    let text = format!("{START}constraint redundant_constraint(x[1] + x[3] < 8);");
    let answer = data(&text, &["lint"]);
    let values = format!(
        "x = {}",
        answer["findings"][0]["witness"]["values"]["x"]
            .as_str()
            .unwrap()
    );
    let codes = [START, &text].map(|it| ask(it, &["check", "--values", &values]).code);
    assert_eq!(
        (codes, ask(&text, &["lint"]).code),
        ([Some(0), Some(1)], Some(1))
    );
}
