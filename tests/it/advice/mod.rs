//! Numbers to change, reasons for a solution, faults, and alternatives.

mod alternative;
mod lint;
mod numbers;

use serde_json::{Value, json};

use crate::command::{Ran, investigator, run};

const BAKERY: &str = include_str!("../../models/advice/bakery.mzn");

/// Runs a command on `m.mzn`, which has this text.
fn ask(text: &str, arguments: &[&str]) -> Ran {
    let folder = crate::folder_with(&[("m.mzn", text)]);
    run(investigator()
        .current_dir(&folder)
        .arg(arguments[0])
        .arg("m.mzn")
        .args(&arguments[1..]))
}

#[track_caller]
fn data(text: &str, arguments: &[&str]) -> Value {
    let ran = ask(text, &[arguments, &["--json"]].concat());
    serde_json::from_str(&ran.output).unwrap_or_else(|_| panic!("{ran:?}"))
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it[key].clone())
        .collect()
}

#[test]
fn each_constraint_says_why_it_allows_a_solution() {
    let text = "array[1..3] of var 0..9: x; var bool: late; var 1..2: spare;
constraint x[1] + 2 <= x[2];
constraint x[1] = 7 \\/ x[2] = 5;
constraint late \\/ x[1] > 3 -> x[1] = 9;
constraint forall(i in 1..3 where i > 1)(x[i] >= 1);
";
    let values = [
        "check",
        "--values",
        "x = [0, 5, 1]; late = false; spare = 1",
    ];
    let about = |name| data(text, &[&values[..], &["--about", name]].concat())["why"].clone();
    let first = about("x[1]");
    assert_eq!(each(&first["instances"], "line"), json!([4, 2, 3]));
    assert_eq!(
        each(&first["instances"], "vacuous"),
        json!([true, false, false])
    );
    for (reason, phrase) in each(&first["instances"], "reason")
        .as_array()
        .unwrap()
        .iter()
        .zip(["late \\/ (x[1] > 3)", "a slack of 3", "x[2] = 5"])
    {
        assert!(reason.as_str().unwrap().contains(phrase), "{reason}");
    }
    assert_eq!(each(&first["left_out"], "values"), json!(["i = 1"]));
    assert_eq!(about("spare")["unmentioned"], json!(["spare"]));

    let ran = ask(text, &[&values[..], &["--about", "y"]].concat());
    assert!(
        ran.code == Some(2) && ran.errors.contains("no variable `y`"),
        "{ran:?}"
    );
}
