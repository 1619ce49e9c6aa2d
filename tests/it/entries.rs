//! The entries for the window and for conflicts, as `minizinc` and its IDE run them.

use std::process::Command;

use serde_json::Value;

use crate::command::{Ran, investigator, run};
use crate::folder_with;

const NAMED: &str = "var 1..9: x; var 1..9: y;
constraint (x > 3) :: \"c1\";
constraint (x < y) :: \"c2\";
constraint (y < 5) :: \"c3\";
constraint y != 4;
constraint :: \"low\" forall(i in 1..2)((x <= 4 * i - 1) :: \"<x> \\(i)\");";

/// Runs an entry. Only `minizinc` itself knows where the compiler is.
fn launch(entry: &str, files: &[(&str, &str)], arguments: &str) -> Ran {
    let folder = folder_with(files);
    run(investigator()
        .current_dir(&folder)
        .args(["register", "--dir", "s"]));
    let mut minizinc = Command::new("minizinc");
    minizinc
        .current_dir(&folder)
        .env("MINIZINC", "none")
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY");
    run(minizinc
        .arg("--solver")
        .arg(format!("s/investigator-{entry}.msc"))
        .args(arguments.split(' ')))
}

/// One field of the members of each conflict.
fn members(ran: &Ran, field: &str) -> Vec<Vec<String>> {
    let blocks = ran.output.split("%%%mzn-json-start").skip(1);
    let blocks = blocks.map(|it| {
        serde_json::from_str::<Value>(it.split_once("%%%mzn-json-end").unwrap().0).unwrap()
    });
    let of_block = |it: Value| {
        it["constraints"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it[field].as_str().unwrap().to_owned())
            .collect()
    };
    let mut all: Vec<_> = blocks.map(of_block).collect();
    all.sort();
    all
}

#[test]
fn the_client_in_jump_gets_its_answers() {
    let arguments = "--named-only -g --soft-defines --paramset mzn --output-json -n 1 -t 60000 --no-leftover \
        --subsolver org.chuffed.chuffed --subsolver-timelimit 30000 m.mzn";
    let ask = |text: &str| {
        let ran = launch("conflicts", &[("m.mzn", text)], arguments);
        assert_eq!(ran.code, Some(0), "{ran:?}");
        ran
    };
    let lines: Vec<_> = NAMED.lines().collect();
    let ran = ask(&lines[..4].concat());
    assert_eq!(members(&ran, "expression_name"), [["c1", "c2", "c3"]]);
    assert!(
        ran.output.contains("\"expression_name\": \"c1\""),
        "{ran:?}"
    );
    assert!(
        ask(&lines[..3].concat())
            .errors
            .contains("Model is Satisfiable")
    );
    let ran = ask(&(lines[..3].concat() + "constraint y > 9;"));
    assert!(
        ran.errors.contains("Background is not satisfiable") && members(&ran, "name").is_empty(),
        "{ran:?}"
    );
}

#[test]
fn filters_and_depths_choose_what_is_blamed() {
    let ask = |options: &str, field| {
        members(
            &launch(
                "conflicts",
                &[("m.mzn", NAMED)],
                &format!("-a --output-json {options} m.mzn"),
            ),
            field,
        )
    };
    let (chain, low) = (vec!["c1", "c2", "c3"], vec!["c1", "<x> 1"]);
    assert_eq!(
        ask("--named-only", "expression_name"),
        [low.clone(), chain.clone()]
    );
    assert_eq!(
        ask("--filter-named c1,low --filter-mode ex", "expression_name"),
        [low]
    );
    assert_eq!(
        ask(
            "--filter-named-exclude <x> --filter-mode ex",
            "expression_name"
        ),
        [chain]
    );
    assert_eq!(ask("--filter-path m.mzn|2|", "expression_name"), [["c1"]]);
    assert_eq!(
        ask("--filter-path-exclude m.mzn|3| --filter-mode ex", "assigns"),
        [["", "i=1"]]
    );
    for coarse in ["--depth 1", "--paramset hint"] {
        assert_eq!(
            ask(coarse, "constraint_name"),
            [vec!["", "", ""], vec!["", "low"]]
        );
    }
}

#[test]
fn each_format_has_its_parts() {
    for (option, parts) in [
        (
            "-n 1",
            &[
                "MUS: 0 1\nBrief: ",
                ";@{low@<x> 1}:(i=1)",
                "Traces:\n",
                "m.mzn|6|",
            ][..],
        ),
        ("--output-brief", &["Brief: ", "(i=1)\n\n%"]),
        ("--output-human", &["conflict: 2 constraints", "^^^"]),
        (
            "--output-html",
            &[
                "%%%mzn-html-start",
                "href=\"highlight:?/",
                "m.mzn|2|12|2|26|",
                "&lt;x&gt; 1",
            ],
        ),
        ("--json-stream", &["\"sections\":[\"html\"]", "highlight:?"]),
    ] {
        let ran = launch(
            "conflicts",
            &[("m.mzn", &NAMED.replace("y < 5", "y < 9"))],
            &format!("{option} m.mzn"),
        );
        assert!(
            parts.iter().all(|it| ran.output.contains(it)),
            "{option}: {ran:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_time_limit_of_minizinc_holds() {
    let endless = "var 0..1: x; constraint x < sum(i, j, k in 1..100000 where i + j + k < 0)(1);";
    for limit in ["-t 300", "p.mpc"] {
        let ran = launch(
            "conflicts",
            &[("m.mzn", endless), ("p.mpc", r#"{"time-limit": 300}"#)],
            &format!("{limit} m.mzn"),
        );
        assert!(
            ran.code == Some(0) && ran.errors.contains("time ran out"),
            "{ran:?}"
        );
    }
}

#[test]
fn the_window_takes_all_that_the_ide_sends() {
    let settings = r#"{"cmdline-data": ["n = 9"], "-O": 2, "time-limit": 9000, "output-objective": true,
        "verbose-compilation": true, "compiler-statistics": true, "solver-statistics": true, "output-time": true}"#;
    let files = [
        (
            "m.mzn",
            "int: n; int: k; var 1..9: x; constraint x > n + k;",
        ),
        ("k.dzn", "k = 0;"),
        ("m.mzc.mzn", "int: n; int: k; int: x;"),
        ("p.mpc", settings),
    ];
    let ran = launch(
        "window",
        &files,
        "--json-stream --param-file-no-push p.mpc m.mzn k.dzn m.mzc.mzn",
    );
    assert!(
        ran.output.contains("1 constraint cannot hold") && ran.errors.contains("`-O`"),
        "{ran:?}"
    );
}

#[test]
fn the_solver_takes_passes() {
    let folder = folder_with(&[("m.mzn", "var 1..9: x; var 1..9: y; constraint x < y;")]);
    run(investigator()
        .current_dir(&folder)
        .args(["register", "--dir", "s"]));
    let arguments = "--solver s/investigator.msc -s --pass optimize,collect m.mzn";
    let ran = run(Command::new("minizinc")
        .current_dir(&folder)
        .args(arguments.split(' ')));
    assert!(
        ran.output.contains("mergedConstraints") && ran.output.contains("collectedConstraints"),
        "{ran:?}"
    );
}
