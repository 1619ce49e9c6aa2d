//! The commands `conflicts`, `repairs`, `why` and `check`.

mod extract;
mod source;
mod story;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::command::{Ran, investigator, run};
use crate::{folder_with, model};

fn ask(command: &str, file: &Path, options: &[&str]) -> Ran {
    run(investigator().arg(command).arg(file).args(options))
}

fn data(command: &str, file: &Path, options: &[&str]) -> Value {
    let ran = ask(command, file, &[options, &["--json"]].concat());
    serde_json::from_str(&ran.output).unwrap_or_else(|_| panic!("{ran:?}"))
}

fn data_of_text(command: &str, text: &str, options: &[&str]) -> Value {
    data(
        command,
        &folder_with(&[("m.mzn", text)]).path().join("m.mzn"),
        options,
    )
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array()
        .unwrap()
        .iter()
        .map(|entry| entry[key].clone())
        .collect()
}

/// One field of each constraint of each answer, with the answers sorted.
fn sets(answers: &Value, key: &str) -> Value {
    let mut sets: Vec<_> = answers
        .as_array()
        .unwrap()
        .iter()
        .map(|answer| each(&answer["constraints"], key))
        .collect();
    sets.sort_by_key(Value::to_string);
    sets.into()
}

#[test]
fn every_faulty_model_has_exactly_its_expected_conflicts() {
    for row in std::fs::read_to_string(model("faulty/expected.tsv"))
        .unwrap()
        .lines()
    {
        let (name, expected) = row.split_once('\t').unwrap();
        let report = data(
            "conflicts",
            &model("faulty").join(name),
            &["--level", "item", "--all"],
        );
        assert_eq!(
            sets(&report["conflicts"], "line"),
            expected.parse::<Value>().unwrap(),
            "{name}"
        );
        assert_eq!(
            (&report["status"], &report["exhausted"]),
            (&json!("unsatisfiable"), &json!(true)),
            "{name}"
        );
    }
}

#[test]
fn declarations_are_named_where_they_are_to_blame() {
    let lines = |name| {
        each(
            &data("conflicts", &model(name), &[])["conflicts"][0]["declarations"],
            "line",
        )
    };
    assert_eq!(lines("faulty/declared-domain.mzn"), json!([3]));
    assert_eq!(lines("faulty/result-domain.mzn"), json!([3, 4]));
}

#[test]
fn the_exit_code_tells_the_answer() {
    let code = |name: &str, options: &[&str]| ask("conflicts", Path::new(name), options).code;
    assert_eq!(code("example:money", &[]), Some(0));
    assert_eq!(code("example:inequalities", &[]), Some(1));
    assert_eq!(
        code("example:conference", &["--by", "propagation"]),
        Some(3)
    );
    assert_eq!(
        code("example:conference", &["--keep", "no such name"]),
        Some(2)
    );
    assert_eq!(code("example:money", &["--node", "7"]), Some(2));
}

#[test]
fn a_check_that_runs_out_of_time_is_no_answer() {
    let pigeons = "array[1..30] of var 1..29: x; constraint forall(i, j in 1..30 where i < j)(x[i] != x[j]); solve satisfy;";
    let mut report = data_of_text("conflicts", pigeons, &["-t", "700"]);
    // On a busy machine, a note says that the compiler had not finished.
    report.as_object_mut().unwrap().remove("notes");
    assert_eq!(
        report,
        json!({"status": "unknown", "exhausted": false, "conflicts": []})
    );
}

#[test]
fn kept_constraints_are_neither_blamed_nor_dropped() {
    let file = model("faulty/bounds.mzn");
    let options = ["--keep", "fire code", "--all"];
    assert_eq!(
        sets(&data("conflicts", &file, &options)["conflicts"], "name"),
        json!([["worth opening"]])
    );
    let repairs = &data("repairs", &file, &options)["repairs"];
    assert_eq!(sets(repairs, "name"), json!([["worth opening"]]));
    assert!(
        repairs[0]["solution"]["guests"]
            .as_str()
            .unwrap()
            .parse::<i64>()
            .unwrap()
            < 20
    );
}

const STAIRS: &str = "enum STEP = {Low, Mid, Top};
    array[STEP] of var 1..4: height; var 0..9: total = height[Low] + height[Top];
    constraint height[Low] < height[Mid];
    constraint height[Mid] < height[Top];
    solve :: int_search(height, input_order, indomain_min) minimize total;";

#[test]
fn the_bound_can_be_at_fault_at_a_node() {
    let report = data_of_text("conflicts", STAIRS, &["--node", "1"]);
    assert!(
        each(&report["conflicts"][0]["decisions"], "kind")
            .as_array()
            .unwrap()
            .contains(&json!("bound"))
    );
}

#[test]
fn why_follows_a_value_back_to_the_declarations() {
    let answer = data_of_text("why", STAIRS, &["--lost", "height[Top]=2"]);
    assert_eq!(answer["conclusion"], "height[Top] cannot be 2");
    assert_eq!(
        each(&answer["steps"], "text"),
        json!(["height[Low] < height[Mid]", "height[Mid] < height[Top]"])
    );
    assert_eq!(
        data_of_text("why", STAIRS, &["--lost", "height[Top]=3"])["status"],
        "untrue"
    );
}

#[test]
fn check_reads_every_form_of_an_assignment() {
    for values in [
        "height = [2, 2, 3];",
        "{\"height\": [2, 2, 3]}",
        "height = [Low: 2, Mid: 2, Top: _]\n----------\n",
        "height[Low] = 2, height[2] = 2",
        "height = array1d(STEP, [2, 2, 3]); % mine",
    ] {
        let judgement = data_of_text("check", STAIRS, &["--values", values]);
        assert_eq!(
            (
                each(&judgement["violations"], "filled"),
                each(&judgement["violations"], "line")
            ),
            (json!(["2 < 2"]), json!([3])),
            "{values}"
        );
    }
}

#[test]
fn check_places_a_solution_and_explains_a_partial_one() {
    let check = |values| data_of_text("check", STAIRS, &["--values", values]);
    assert_eq!(check("height = [1, 2, 3]")["cut_off"], false);
    assert_eq!(check("height = [2, 3, 4]")["cut_off"], true);
    let partial = check("height[Low] = 3");
    assert_eq!(
        (&partial["violations"], sets(&partial["conflicts"], "line")),
        (&json!([]), json!([[3, 4]]))
    );
    let outside = check("height = [1, 2, 5]");
    assert_eq!(
        each(&outside["conflicts"][0]["decisions"], "text"),
        json!(["height[Top] = 5"])
    );
}

#[test]
fn check_refuses_what_it_cannot_read() {
    let cases = [
        ("Z = 1", "no variable `Z`"),
        ("S = [1, 2]", "takes 1 value"),
        ("S = nine", "no value for `S`"),
        ("S[1] = 2", "no such element"),
        ("S = 1; S = 2", "given twice"),
        ("Ann: 1\nBob: 2\ncost = 3", "expected `name = value`"),
        ("S", "expected `name = value`"),
        ("{\"S\": ", "not valid JSON"),
    ];
    for (values, message) in cases {
        let ran = ask("check", Path::new("example:money"), &["--values", values]);
        assert!(
            ran.code == Some(2) && ran.errors.contains(message),
            "{ran:?}"
        );
    }
}

#[test]
fn check_takes_tuples_and_records_whole_or_by_field() {
    // MiniZinc 2.6 has no records, so their fields are named here as a later one would.
    let text = r#"var 1..9: a; var 1..9: b; var 1..9: c; var 1..9: d;
        constraint investigator_declares("t[1].at", [], [a]);
        constraint investigator_declares("t[2].at", [], [b]);
        constraint investigator_declares("p.1.xs", [1..2], [c, d]);
        constraint int_lt(b, d);
        solve satisfy;"#;
    let folder = folder_with(&[("m.fzn", text)]);
    let check = |values| ask("check", &folder.path().join("m.fzn"), &["--values", values]);
    for values in [
        "t = [(at: 1), (at: 5)]; p = ((xs: [9, 4]),);",
        "t = [_, (at: 5)]; p.1.xs[2] = 4;",
        "t[2] = (at: 5); p.1 = (xs: [_, 4]);",
        r#"{"t": [{"at": 1}, {"at": 5}], "p.1": {"xs": [9, 4]}}"#,
    ] {
        let ran = check(values);
        for blamed in ["t[2].at = 5", "p.1.xs[2] = 4", "violate 1 constraint"] {
            assert!(ran.output.contains(blamed), "{ran:?}");
        }
    }
    for (values, cause) in [
        ("t = [(at: 1)]", "`t` takes 2 values"),
        ("t = [(at: 1), 2]", "`t[2]` takes a tuple or record"),
        ("t[1] = (ta: 1)", "no variable `t[1].ta`"),
    ] {
        let ran = check(values);
        assert!(ran.code == Some(2) && ran.errors.contains(cause), "{ran:?}");
    }
}

const FIELD: &str = "var 0.0..100.0: width;
var 0.0..100.0: height;
var 1..5: posts;
constraint width * height >= 50.0;
constraint width <= 4.5 * posts;
";

#[test]
fn floats_take_part_in_conflicts() {
    let text = format!("{FIELD}constraint width + height <= 12.5;\nsolve satisfy;");
    let report = data_of_text("conflicts", &text, &["--all"]);
    assert_eq!(sets(&report["conflicts"], "line"), json!([[4, 6]]));
}

#[test]
fn a_float_objective_is_reported_as_a_number() {
    let text = format!("{FIELD}solve minimize width + 2.0 * height + posts;");
    let ran = ask(
        "solve",
        &folder_with(&[("m.mzn", text)]).path().join("m.mzn"),
        &["-s"],
    );
    let objective = ran
        .output
        .lines()
        .find_map(|line| line.strip_prefix("%%%mzn-stat: objective="));
    let found: f64 = objective.unwrap().parse().unwrap();
    assert!((found - (9.0 + 100.0 / 9.0 + 2.0)).abs() < 1e-4, "{ran:?}");
}

#[test]
fn solve_refutes_a_cycle_over_unbounded_variables() {
    let ran = ask("solve", &model("faulty/unbounded.mzn"), &[]);
    assert_eq!(ran.output, "=====UNSATISFIABLE=====\n");
}

#[test]
fn flatzinc_from_a_newer_compiler_gives_the_same_conflicts() {
    for (name, lines) in [
        ("bounds", json!([[4, 6]])),
        ("packing", json!([[11, 12, 13]])),
    ] {
        for extension in ["fzn", "fzn.json"] {
            let file = model(&format!("flatzinc-2.10/{name}.{extension}"));
            assert_eq!(
                sets(
                    &data("conflicts", &file, &["--level", "item", "--all"])["conflicts"],
                    "line"
                ),
                lines,
                "{name}.{extension}"
            );
        }
    }
}

#[test]
fn sets_floats_and_quoted_names_are_checked() {
    let text = "enum C = {R, G}; var 0.0..1.0: f; var set of C: s; var bool: b; var 1..3: 'größe';
        constraint f >= 0.3 /\\ (b -> R in s) /\\ 'größe' > 1; solve satisfy;";
    let judgement = data_of_text(
        "check",
        text,
        &["--values", "f = 0.1; s = {G}; b = true; 'größe' = 1"],
    );
    assert_eq!(
        each(&judgement["violations"], "filled"),
        json!(["0.1 >= 0.3", "true -> R in {G}", "1 > 1"])
    );
    let values = r#"{"f": 0.3, "s": {"set": [{"e": "R"}]}, "b": true}"#;
    assert_eq!(
        data_of_text("check", text, &["--values", values])["status"],
        "satisfiable"
    );
}

#[test]
fn a_conflict_that_rests_on_an_artificial_bound_says_so() {
    let report = data_of_text(
        "conflicts",
        "var int: x; var int: y; constraint x > 100000; constraint y = x * x; solve satisfy;",
        &[],
    );
    let is_qualified = report["notes"][0]
        .as_str()
        .is_some_and(|note| note.contains("artificial bound"));
    assert!(
        report["status"] == "satisfiable" || is_qualified,
        "{report}"
    );
}

#[test]
fn a_limit_on_a_defined_sum_meets_its_declared_range() {
    let text = "array[1..90] of var 0..1: x; var 30..90: total = sum(x);
        constraint x[1] = x[2];
        constraint total < 30;
        solve satisfy;";
    let report = data_of_text("conflicts", text, &["--all", "-t", "60000"]);
    assert_eq!(
        (sets(&report["conflicts"], "line"), &report["exhausted"]),
        (json!([[3]]), &json!(true))
    );
}

#[test]
fn optional_variables_are_checked_and_written_as_data() {
    let text = "array[1..3] of var opt 1..2: on;
        constraint absent(on[1]) /\\ on[2] = 2;
        constraint occurs(on[3]) /\\ on[3] < 2;";
    let check = |values| data_of_text("check", text, &["--values", values]);
    for values in ["on = [<>, 2, 1]", r#"{"on": [null, 2, 1]}"#] {
        let judgement = check(values);
        assert_eq!(judgement["full"], true, "{judgement}");
        assert_eq!(judgement["solution"], json!({"on": "[<>, 2, 1]"}));
    }
    assert_eq!(
        each(&check("on = [1, 2, <>]")["violations"], "text"),
        json!(["absent(on[1])", "occurs(on[3])"])
    );
}

#[test]
fn the_smallest_conflict_of_a_sudoku_is_found() {
    let report = data(
        "conflicts",
        &model("faulty/sudoku-typo.mzn"),
        &["--smallest"],
    );
    let size = report["conflicts"][0]["constraints"]
        .as_array()
        .unwrap()
        .len();
    assert_eq!((size, &report["smallest"]), (19, &json!(true)));
}

#[test]
fn a_repair_is_printed_long_before_it_is_known_to_be_smallest() {
    // To prove that no fewer pairs will do takes longer than any test.
    let text = "array[1..26] of var 1..24: p;
        constraint forall(i, j in 1..26 where i < j)(p[i] != p[j]);
        constraint p[1] > 24;";
    let folder = folder_with(&[("m.mzn", text)]);
    let mut command = investigator();
    command.current_dir(&folder).args(["repairs", "m.mzn"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut output, mut first) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut first).unwrap();
    Command::new("kill")
        .args(["-INT", &child.id().to_string()])
        .status()
        .unwrap();
    let rest = std::io::read_to_string(output).unwrap();
    assert!(
        first.ends_with("(the fewest so far)\n") && !rest.contains(&first),
        "{first}{rest}"
    );
    assert!(rest.ends_with("There may be smaller ones.\n"), "{rest}");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
