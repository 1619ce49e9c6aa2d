//! A session as the MODEL of each command, where there is no MiniZinc and no model file.

use super::*;
use crate::command::{Ran, investigator, run};

fn without_minizinc(session: &Path, words: &[&str]) -> Ran {
    let mut command = investigator();
    command.env("MINIZINC", session.with_extension("missing"));
    run(command.args(words).arg(session))
}

/// Another flattening may take the same steps in another order.
fn without_stories(report: &str) -> serde_json::Value {
    let mut report: serde_json::Value = report.parse().unwrap();
    for conflict in report["conflicts"].as_array_mut().unwrap() {
        conflict["story"] = conflict["story"].is_object().into();
    }
    report
}

#[test]
fn conflicts_are_those_of_the_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("session.ron");
    for name in [
        "roster",
        "false-data",
        "hidden-equality",
        "shared-subexpression",
    ] {
        let file = model(&format!("faulty/{name}.mzn"));
        Driver::open(&file).apply(Command::Save(path.clone()));
        for level in ["item", "instance"] {
            let all = if level == "item" { "--all" } else { "-n1" };
            let words = ["conflicts", "--json", all, "--level", level];
            let (saved, direct) = (
                without_minizinc(&path, &words),
                run(investigator().args(words).arg(&file)),
            );
            assert_eq!(
                (saved.code, without_stories(&saved.output)),
                (Some(1), without_stories(&direct.output)),
                "{name}: {}",
                saved.errors
            );
        }
    }
}

#[test]
fn every_command_takes_a_session() {
    let folder = crate::folder_with(&[("golomb.mzn", GOLOMB)]);
    let (file, path) = (
        folder.path().join("golomb.mzn"),
        folder.path().join("Saved.RON"),
    );
    let mut driver = Driver::open(&file);
    driver.explore(Reach::All);
    driver.apply(Command::Save(path.clone()));
    std::fs::remove_file(file).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains("path: \"golomb.mzn\"") || text.contains("path: r\"golomb.mzn\""));

    // This node fails only under the bound that the saved search had reached.
    let tree = driver.tree();
    let failure = tree
        .nodes()
        .rfind(|&node| tree.is_refuted(node) && tree.size(node) == 1);
    let steps: Vec<_> = tree
        .path(failure.unwrap())
        .iter()
        .map(u16::to_string)
        .collect();
    let node = steps.join(".");
    let cases: [(&[&str], _, _); 8] = [
        (&["solve"], 0, "17];\n----------\n=========="),
        (&["solve", "-f"], 0, "17];\n----------\n=========="),
        (&["conflicts"], 0, "solution"),
        (&["repairs"], 0, "solution"),
        (&["why", "--node", &node], 0, "m[6] <"),
        (
            &["check", "--values", "m = [0, 1, 2, 7, 12, 20];"],
            1,
            "alldifferent",
        ),
        (&["graph", "--format", "dot", "--node", &node], 0, "graph"),
        (&[], 0, "solution"),
    ];
    for (words, code, expected) in cases {
        let ran = without_minizinc(&path, words);
        assert!(
            ran.code == Some(code) && ran.output.contains(expected),
            "{words:?}: {ran:?}"
        );
    }
    let ran = without_minizinc(&path, &["solve", "-D", "n = 1"]);
    assert!(ran.code == Some(2) && ran.errors.contains("takes no data"));
}

#[cfg(unix)]
fn script(folder: &Path, text: &str) -> PathBuf {
    use std::os::unix::fs::PermissionsExt;

    let path = folder.join("compiler");
    std::fs::write(&path, format!("#!/bin/sh\n{text}\n")).unwrap();
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
    path
}

#[cfg(unix)]
#[test]
fn opening_runs_no_compiler_even_for_switches_and_output() {
    let folder = crate::folder_with(&[(
        "m.mzn",
        "var 1..2: x; constraint x > 1; constraint x < 2; output [\"\\(x)\"];",
    )]);
    let (path, mut driver) = (
        folder.path().join("m.ron"),
        Driver::open(folder.path().join("m.mzn")),
    );
    let member = driver.case().conflicts.shown().unwrap().members[0].clone();
    driver.apply(Command::Ask(Ask::Switch(vec![member], false)));
    driver.apply(Command::Save(path.clone()));
    let compiler = script(folder.path(), "touch \"$0.ran\"");
    let solve = || {
        run(investigator()
            .env("MINIZINC", &compiler)
            .arg("solve")
            .arg(&path))
    };
    let ran = solve();
    assert!(
        ran.output.starts_with("x = 1;") && ran.errors.contains("switched off `x > 1`"),
        "{ran:?}"
    );

    let text = std::fs::read_to_string(&path)
        .unwrap()
        .replace("rewritings:", "forgotten:");
    std::fs::write(&path, &text[..text.rfind(", checksum").unwrap()]).unwrap();
    let ran = solve();
    assert!(
        ran.output.contains("UNSATISFIABLE") && ran.errors.contains("could not be switched off"),
        "{ran:?}"
    );
    assert!(!compiler.with_extension("ran").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn stopping_a_compiler_that_is_a_script_ends_what_it_started() {
    let folder = crate::folder_with(&[("m.mzn", "var 1..2: x;")]);
    let compiler = script(folder.path(), "sleep 600 &\necho $! > \"$0.pid\"\nwait");
    let mut command = investigator();
    command
        .env("MINIZINC", &compiler)
        .args(["solve", "-t", "1500"]);
    assert_eq!(
        run(command.arg(folder.path().join("m.mzn"))).output,
        "=====UNKNOWN=====\n"
    );
    let pid = std::fs::read_to_string(compiler.with_extension("pid")).unwrap();
    let is_gone = || {
        std::thread::sleep(Duration::from_millis(10));
        let status = std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()));
        status.ok().is_none_or(|status| status.contains(") Z"))
    };
    assert!((0..1000).any(|_| is_gone()));
}

#[test]
fn a_command_warns_that_the_files_of_a_session_have_changed() {
    let folder = crate::folder_with(&[
        ("m.mzn", "int: n; var 1..2: x; constraint x > n;"),
        ("d.dzn", "n = 1;"),
    ]);
    let ran = |words: &str| run(investigator().current_dir(&folder).args(words.split(' ')));
    assert_eq!(ran("record m.mzn d.dzn -o m.ron").code, Some(0));
    let warns = |command: &str| {
        let ran = ran(&format!("{command} m.ron"));
        assert_eq!(ran.code, Some(0), "{ran:?}");
        ran.errors.contains("have changed since m.ron was saved")
    };
    assert!(!warns("solve"));
    std::fs::write(folder.path().join("d.dzn"), "n = 2;").unwrap();
    for command in ["solve", "conflicts", "repairs", "graph", "compare m.ron"] {
        assert!(warns(command), "{command}");
    }
    std::fs::remove_file(folder.path().join("d.dzn")).unwrap();
    assert!(!warns("solve"), "a session may be sent without its files");
}
