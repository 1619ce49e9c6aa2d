//! Parameter files, the IDE's projects, symbolic links, and compilers that fail or are hard to find.

use crate::command::run_among;
#[cfg(unix)]
use crate::{
    command::{investigator, run},
    folder_with,
};

const MODEL: (&str, &str) = ("in/m.mzn", "include \"part.mzn\"; int: n; var 1..9: x;");
const PART: (&str, &str) = ("in/part.mzn", "constraint x > n;");

#[test]
fn a_parameter_file_names_files_data_and_options() {
    let outer = "\u{feff}{ // comment\n \"param-file\": \"inner.mpc\", \"all-solutions\": true, \"-O\": 2, \"--cmdline-data\": [\"n = 7\"], }";
    let files = [
        MODEL,
        PART,
        ("in/inner.mpc", r#"{"model": "m.mzn"}"#),
        ("in/p.mpc", outer),
    ];
    let ran = run_among(&files, "solve in/p.mpc");
    assert_eq!(ran.output.matches("x = ").count(), 2, "{ran:?}");
    assert_eq!(ran.errors, "note: ignored in the parameter file: `O`\n");
    for (text, cause) in [
        (r#"{"param-file": "p.mpc"}"#, "in a circle"),
        ("{\n\"model\": 3}", "p.mpc:2:1"),
        ("[1", "not a JSON object"),
        ("{}", "no model was given"),
    ] {
        let ran = run_among(&[("p.mpc", text)], "conflicts p.mpc");
        assert!(ran.code == Some(2) && ran.errors.contains(cause), "{ran:?}");
    }
}

#[test]
fn a_project_gives_its_main_model_with_its_data_and_checker() {
    let ask = |tab: usize, arguments: &str| {
        let project = format!(
            r#"{{"version": 106, "openFiles": ["part.mzn", "b.dzn"], "openTab": {tab},
                "projectFiles": ["part.mzn", "m.mzn", "a.dzn", "b.dzn", "m.mzc.mzn", "gone.mzn"]}}"#
        );
        let checker = ("in/m.mzc.mzn", "int: n; int: x; output [\"seen\"];");
        run_among(
            &[
                MODEL,
                PART,
                checker,
                ("in/a.dzn", "n = 1;"),
                ("in/b.dzn", "n = 8;"),
                ("in/p.mzp", &project),
            ],
            arguments,
        )
    };
    let ran = ask(1, "solve in/p.mzp");
    assert!(
        ran.output.contains("% seen\nx = 9") && ran.errors.contains("b.dzn is taken"),
        "{ran:?}"
    );
    let ran = ask(0, "solve in/p.mzp");
    assert!(
        ran.code == Some(2) && ran.errors.contains("in/a.dzn, in/b.dzn"),
        "{ran:?}"
    );
    assert!(ask(0, "solve in/p.mzp in/a.dzn").output.contains("x = 2"));
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_takes_its_includes_from_beside_its_target() {
    let folder = folder_with(&[
        ("real/m.mzn", "include \"part.mzn\"; var 1..9: x;"),
        ("far/target.mzn", "include \"rule.mzn\";"),
        (
            "far/rule.mzn",
            "constraint x = 7;\nconstraint x > n; int: n;",
        ),
        ("real/rule.mzn", "constraint x = 2;"),
        ("part.mzn", "constraint x = 1;"),
    ]);
    for (target, link) in [
        ("real/m.mzn", "m.mzn"),
        ("../far/target.mzn", "real/part.mzn"),
    ] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let ask = |arguments: &str| {
        run(investigator()
            .current_dir(&folder)
            .args(arguments.split(' ')))
    };
    assert_eq!(ask("solve m.mzn -D n=1").output, "x = 7;\n----------\n");
    let ran = ask("conflicts m.mzn -D n=7 --extract out.mzn");
    assert!(ran.output.contains("far/rule.mzn:1"), "{ran:?}");
    assert_eq!(ask("conflicts out.mzn -D n=7").code, Some(1));
}

/// A folder with a model, and at `path` a compiler that runs this line of shell before the real one.
#[cfg(unix)]
fn with_compiler(path: &str, line: &str) -> tempfile::TempDir {
    let folders = std::env::var_os("PATH").unwrap();
    let real = std::env::split_paths(&folders)
        .map(|it| it.join("minizinc"))
        .find(|it| it.is_file())
        .unwrap();
    let model = "array[1..2] of var 1..3: x;\nconstraint forall(v in [1, 2])(x[v] > v + 1);";
    let folder = folder_with(&[
        ("m.mzn", model),
        (
            "script",
            &format!("#!/bin/sh\n{line}\nexec {real:?} \"$@\"\n"),
        ),
    ]);
    // A file that this process has had open for writing may still be so in a child, and cannot be run.
    assert!(
        std::process::Command::new("install")
            .current_dir(&folder)
            .args(["-D", "script", path])
            .status()
            .unwrap()
            .success()
    );
    folder
}

#[cfg(unix)]
#[test]
fn where_the_compiler_aborts_under_an_option_that_is_left_out() {
    for option in ["--keep-paths", "-g"] {
        let folder = with_compiler(
            "c",
            &format!("case \" $* \" in *' {option} '*) echo broken >&2; exit 134;; esac"),
        );
        let ask = |command| {
            run(investigator()
                .current_dir(&folder)
                .env("MINIZINC", "./c")
                .args([command, "m.mzn"]))
        };
        let ran = ask("graph");
        assert!(
            ran.code == Some(0) && ran.errors.contains(&format!("does without `{option}`\n")),
            "{ran:?}"
        );
        let ran = ask("conflicts");
        assert!(
            ran.code == Some(1) && ran.output.contains("m.mzn:2"),
            "{ran:?}"
        );
        assert_eq!(ran.output.contains("v = 2"), option != "-g", "{ran:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_time_limit_that_the_compiler_uses_up_is_put_down_to_it() {
    let folder = with_compiler("c", "sleep 60");
    for command in ["solve", "conflicts", "repairs", "why", "check --values x=_"] {
        let ran = run(investigator()
            .current_dir(&folder)
            .env("MINIZINC", "./c")
            .args(command.split(' '))
            .args(["-t", "200", "m.mzn"]));
        assert!(
            ran.errors.contains("compiler was still at work") && !ran.errors.contains("smaller"),
            "{ran:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_none_on_the_path_a_remembered_or_bundled_compiler_is_used() {
    let folder = with_compiler(
        "MiniZincIDE-2.99.0-bundle-linux-x86_64/bin/minizinc",
        ": > \"$HOME/used\"",
    );
    let solve = || {
        let mut command = investigator();
        command
            .env("PATH", "")
            .env("HOME", folder.path())
            .env_remove("MINIZINC")
            .env_remove("XDG_CONFIG_HOME");
        let ran = run(command.current_dir(&folder).args(["solve", "m.mzn"]));
        assert!(
            ran.output.contains("UNSATISFIABLE")
                && std::fs::remove_file(folder.path().join("used")).is_ok(),
            "{ran:?}"
        );
    };
    solve();
    let [bundle, moved, settings] = [
        "MiniZincIDE-2.99.0-bundle-linux-x86_64",
        "moved",
        ".config/constraint-investigator",
    ]
    .map(|it| folder.path().join(it));
    std::fs::rename(bundle, &moved).unwrap();
    std::fs::create_dir_all(&settings).unwrap();
    std::fs::write(
        settings.join("minizinc-path"),
        format!("{}/bin/minizinc\n", moved.display()),
    )
    .unwrap();
    solve();
}
