//! What `solve` prints of a MiniZinc model: what `minizinc` would.

use std::process::Command;

use crate::command::{investigator, is_at_least, run, run_among};
use crate::folder_with;

/// Asserts that `solve` prints what `minizinc` does with this solver, and gives that.
fn printed_alike(files: &[(&str, &str)], options: &[&str]) -> String {
    let folder = folder_with(files);
    let names = files.iter().map(|it| it.0);
    run(investigator()
        .current_dir(&folder)
        .args(["register", "--dir", "s"]));
    let mut minizinc = Command::new("minizinc");
    let theirs = run(minizinc
        .current_dir(&folder)
        .args(["--solver", "s/investigator.msc"])
        .args(options)
        .args(names.clone()));
    let ours = run(investigator()
        .current_dir(&folder)
        .arg("solve")
        .args(options)
        .args(names));
    assert_eq!(
        (&ours.output, ours.code == Some(0)),
        (&theirs.output, theirs.code == Some(0)),
        "{ours:?}"
    );
    ours.output
}

#[test]
fn outputs_that_the_compiler_cannot_read_back_are_printed() {
    for (text, expected) in [
        ("var 2..2: n; output [];", "----------"),
        (
            "var 1..1: x; output [\"\\x1b[31m\\(x)\\x01\\n\"];",
            "\x1b[31m1\x01",
        ),
        (
            "enum E = {A, B}; var E: e; constraint e > A; output [\"\\(e) \\([e])\"];",
            "B [B]",
        ),
        (
            "var opt 1..1: x; constraint absent(x); output [show(occurs(x))];",
            "false",
        ),
        (
            "var 1..1: x; output [\"one\\n\"]; output :: \"b\" [\"two\"];",
            "one\ntwo",
        ),
    ] {
        assert!(
            printed_alike(&[("m.mzn", text)], &[]).starts_with(expected),
            "{text}"
        );
    }
    let nested = "array[1..2] of array[1..1] of var 3..3: grid;";
    assert_eq!(
        printed_alike(&[("m.mzn", nested)], &[]).contains("[[3], [3]]"),
        is_at_least(9)
    );
}

#[test]
fn each_distinct_output_is_printed_once() {
    let text = "var 1..2: van; var 0..2: slack; constraint slack >= van;
        solve :: int_search([slack, van], input_order, indomain_min) satisfy; output [\"\\(van)\"];";
    assert_eq!(
        printed_alike(&[("m.mzn", text)], &["-a"]),
        "1\n----------\n2\n----------\n==========\n"
    );
    let all = run_among(&[("m.mzn", text)], "solve -a --non-unique m.mzn").output;
    assert!(all.matches("----------").count() >= 2, "{all}");
}

#[test]
fn a_checker_gives_its_verdict_on_each_solution() {
    let checker =
        "int: x; output [if x = 1 then \"CORRECT\\n\" else \"INCORRECT\\nx is \\(x)\\n\" endif];";
    let output = printed_alike(
        &[("m.mzn", "var 1..2: x;"), ("m.mzc.mzn", checker)],
        &["-a"],
    );
    assert!(
        output.contains("% CORRECT\nx = 1;") && output.contains("% x is 2\nx = 2;"),
        "{output}"
    );
    let ran = run_among(
        &[("m.mzn", "var 1..2: x;"), ("m.mzc.mzn", "int: x;\nbroken")],
        "solve m.mzn m.mzc.mzn",
    );
    assert!(
        ran.code == Some(2) && ran.errors.contains(" m.mzc.mzn:2"),
        "{ran:?}"
    );
}

#[test]
fn traces_are_shown_once_by_every_command() {
    let text = "var 1..3: x; predicate p(int: i) = trace(\"hello\\n\", x > i) /\\ x > 0;
        constraint p(2); constraint p(2); constraint trace_exp(x) > 1; constraint trace_stdout(\"plain\", true);";
    for command in [
        "solve",
        "solve -s",
        "conflicts --json",
        "repairs",
        "graph",
        "why",
        "check --values x=3",
    ] {
        let ran = run_among(&[("m.mzn", text)], &format!("{command} m.mzn"));
        let (traced, plain) = (
            &ran.errors,
            if command.starts_with("solve") {
                &ran.output
            } else {
                &ran.errors
            },
        );
        let counts = [
            traced.matches("hello").count(),
            traced.matches("m.mzn:2:").count(),
            plain.matches("plain").count(),
        ];
        assert_eq!(counts, [1; 3], "{command}: {ran:?}");
    }
    let ran = run_among(
        &[(
            "m.mzn",
            "constraint trace(\"before\\n\", assert(false, \"no\"));",
        )],
        "solve m.mzn",
    );
    assert!(ran.errors.contains("traced: before"), "{ran:?}");
}

#[test]
fn an_error_in_the_output_item_has_its_place() {
    let ran = run_among(
        &[(
            "m.mzn",
            "var 1..1: x;\noutput [assert(fix(x) = 2, \"not two\", \"\")];",
        )],
        "solve m.mzn",
    );
    assert!(
        ran.code == Some(2) && ran.errors.contains("not two") && !ran.errors.contains("/user/"),
        "{ran:?}"
    );
}

#[test]
fn check_takes_what_was_printed() {
    let model =
        "enum E = {A, B}; var 1..3: x; array[1..2] of var E: e; constraint x > 1 /\\ e[1] < e[2];";
    let wrong = "x = 1;\ne = [A, B];\n";
    let texts = [
        format!("Running m.mzn\n{wrong}----------\n% time elapsed: 1 s\nx = 2;\ne = [A, B];\n----------\n==========\nFinished in 9msec.\n"),
        "{\"type\": \"statistics\", \"statistics\": {}}\n{\"type\": \"solution\", \"output\": {\"dzn\": \"x = 2;\\ne = [A, B];\\n\"}}\n".into(),
        "{\"x\": 1}\n----------\n{\n\"x\": 2, \"e\": [{\"e\": \"A\"}, \"B\"]\n}\n----------\n".into(),
        run_among(&[("m.mzn", model)], "solve --output-mode json m.mzn").output,
        run_among(&[("m.mzn", model)], "check --json --values x=2 m.mzn").output,
    ];
    for text in &texts {
        let ran = run_among(&[("m.mzn", model), ("s", text)], "check m.mzn --solution s");
        assert!(
            ran.output.starts_with("This is a solution"),
            "{text}: {ran:?}"
        );
        assert_eq!(
            ran.errors.contains("the last is checked"),
            text.matches("----------").count() > 1,
            "{ran:?}"
        );
    }
    for (text, cause) in [
        ("=====UNSATISFIABLE=====\n", "no solution here"),
        (&*format!("{wrong}----------\n\nx = oops;"), "s:5:1"),
    ] {
        let ran = run_among(&[("m.mzn", model), ("s", text)], "check m.mzn --solution s");
        assert!(ran.code == Some(2) && ran.errors.contains(cause), "{ran:?}");
    }
}

#[test]
fn check_takes_its_own_tuples() {
    let model =
        "array[1..2] of var tuple(1..3, bool): t; tuple(var 1..2, array[1..2] of var 1..2): p;
        constraint t[1].1 > t[2].1 /\\ p.2[1] > p.2[2];";
    for mode in ["json", "dzn"] {
        let solved = run_among(
            &[("m.mzn", model)],
            &format!("solve --output-mode {mode} m.mzn"),
        );
        let ran = run_among(
            &[("m.mzn", model), ("s", &solved.output)],
            "check m.mzn --solution s",
        );
        // Before 2.7 there are no tuples.
        let expected = if is_at_least(7) {
            "This is a solution"
        } else {
            "syntax error"
        };
        assert!(
            format!("{}{}", ran.output, ran.errors).contains(expected),
            "{solved:?} {ran:?}"
        );
    }
}
