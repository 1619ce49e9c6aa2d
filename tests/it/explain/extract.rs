//! `conflicts --extract`.

use super::*;

/// The extract of the first conflict of these files, and the report on every conflict of that.
fn extract(files: &[(&str, &str)], options: &[&str]) -> (String, Value) {
    let folder = folder_with(files);
    let conflicts = |model: &str, options: &[&str]| {
        let data = files
            .iter()
            .map(|it| it.0)
            .filter(|name| name.ends_with(".dzn"));
        let mut command = investigator();
        let ran = run(command
            .current_dir(&folder)
            .args(["conflicts", model])
            .args(data)
            .args(options));
        assert_eq!(ran.code, Some(1), "{ran:?}");
        ran.output
    };
    conflicts(files[0].0, &[options, &["--extract", "out.mzn"]].concat());
    for (name, _) in files.iter().filter(|it| it.0.ends_with(".mzn")) {
        std::fs::remove_file(folder.path().join(name)).unwrap();
    }
    let text = std::fs::read_to_string(folder.path().join("out.mzn")).unwrap();
    (
        text,
        serde_json::from_str(&conflicts("out.mzn", &["--all", "--json"])).unwrap(),
    )
}

fn sizes(report: &Value) -> Vec<usize> {
    let conflicts = report["conflicts"].as_array().unwrap().iter();
    conflicts
        .map(|it| it["constraints"].as_array().unwrap().len())
        .collect()
}

#[test]
fn items_come_from_every_file_and_take_the_same_data() {
    let files = [
        (
            "m.mzn",
            "include \"parts/rules.mzn\"; include \"alldifferent.mzn\";\nint: n; array[1..n] of var 1..n: x;\nconstraint x[1] != 17;\nconstraint alldifferent(x);\nsolve satisfy",
        ),
        (
            "parts/rules.mzn",
            "constraint x[2] != 18;\nconstraint forall(i in 1..n)(x[i] > 1) % no semicolon",
        ),
        ("d.dzn", "n = 3;"),
    ];
    let (text, report) = extract(&files, &["--level", "item"]);
    assert!(text.starts_with("% A minimal conflict of m.mzn."), "{text}");
    assert_eq!(text.matches("constraint ").count(), 2, "{text}");
    assert_eq!(sizes(&report), [4]);
}

#[test]
fn only_the_passes_that_are_members_hold() {
    let text = "enum DAY = {Mon, 'Tue am', 'Tue pm'}; array[DAY, 1..3] of var 1..3: x;
        predicate rising(DAY: d) = forall(i in 1..2)(x[d, i] < x[d, i + 1]) /\\ x[d, 1] != 9;
        predicate twice(DAY: d) = let { var 1..3: y; constraint y = x[d, 3] } in y < 3 /\\ y > 0;
        constraint forall(d in DAY)(rising(d));
        constraint forall(d in DAY where d > Mon)(twice(d) /\\ x[d, 2] != 8);
        solve satisfy;";
    assert_eq!(sizes(&data_of_text("conflicts", text, &["--all"])), [3, 3]);
    let (extract, report) = extract(&[("m.mzn", text)], &[]);
    assert!(
        extract.starts_with("% A minimal conflict") && !extract.contains("!= 8"),
        "{extract}"
    );
    assert_eq!(
        (sizes(&report), &report["status"]),
        (vec![3], &json!("unsatisfiable")),
        "{extract}"
    );
}

#[test]
fn loops_whose_passes_cannot_be_named_lose_no_member() {
    let text = "array[1..3] of var 1..3: x;
        constraint forall(v in x)(v > 1);
        constraint forall(i in 1..2)(let { int: k = i; } in let { int: i = 7 } in x[k] < x[k + 1] /\\ x[k] < i);
        solve satisfy;";
    let (text, report) = extract(&[("m.mzn", text)], &[]);
    assert!(
        text.starts_with("% A conflict") && text.contains("further passes"),
        "{text}"
    );
    assert_eq!(sizes(&report), [3]);
}

#[test]
fn kept_constraints_and_the_decisions_of_a_node_are_written_too() {
    let text = "array[1..3] of var 1..3: x;
        constraint :: \"sum\" x[1] + x[2] = 2 * x[3];
        constraint x[1] != x[3];
        solve :: int_search(x, input_order, indomain_split) satisfy;";
    let (text, _) = extract(
        &[("m.mzn", &text.replace("indomain_split", "indomain_median"))],
        &["--node", "0", "--keep", "sum"],
    );
    assert!(
        text.contains("\"sum\"") && text.ends_with("constraint x[1] = 2;\n"),
        "{text}"
    );
}

#[test]
fn what_cannot_be_extracted_is_refused_and_no_file_is_harmed() {
    let text = "var 1..2: x; constraint x > 2; solve satisfy;";
    let folder = folder_with(&[("m.mzn", text), ("fine.mzn", "var 1..2: x;"), ("d.dzn", "")]);
    for (arguments, code, cause) in [
        ("m.mzn --extract ./m.mzn", 2, "one of the model's own files"),
        (
            "m.mzn d.dzn --extract d.dzn",
            2,
            "one of the model's own files",
        ),
        (
            "m.mzn --extract none/out.mzn",
            2,
            "its folder does not exist",
        ),
        (
            "m.mzn --extract out.mzn --level propagator",
            2,
            "of the flattened model",
        ),
        (
            "example:inequalities --extract out.mzn",
            2,
            "not written in MiniZinc",
        ),
        ("fine.mzn --extract out.mzn", 0, "out.mzn was not written"),
    ] {
        let ran = run(investigator()
            .current_dir(&folder)
            .arg("conflicts")
            .args(arguments.split(' ')));
        assert!(
            ran.code == Some(code) && ran.errors.contains(cause),
            "{ran:?}"
        );
    }
    assert_eq!(
        std::fs::read_to_string(folder.path().join("m.mzn")).unwrap(),
        text
    );
    assert!(!folder.path().join("out.mzn").exists());
}
