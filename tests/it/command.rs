//! Runs the built command, and tests what all its subcommands share.

use std::process::Command;

/// The `investigator` command, with no display and no arguments yet.
pub fn investigator() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_investigator"));
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub output: String,
    pub errors: String,
}

/// Runs `command` to its end.
pub fn run(command: &mut Command) -> Ran {
    let done = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        code: done.status.code(),
        output: text(done.stdout),
        errors: text(done.stderr),
    }
}

/// Runs the command with `arguments`, which have no blanks, in a folder of these `files`.
pub fn run_among(files: &[(&str, &str)], arguments: &str) -> Ran {
    let folder = crate::folder_with(files);
    run(investigator()
        .current_dir(&folder)
        .args(arguments.split(' ')))
}

/// Whether the compiler on the `PATH` is this release of MiniZinc 2, or a later one.
pub fn is_at_least(minor: u32) -> bool {
    let said = run(Command::new("minizinc").arg("--version")).output;
    let found = said.split_once("version 2.").unwrap().1.split('.').next();
    found.unwrap().parse::<u32>().unwrap() >= minor
}

#[test]
fn a_closed_pipe_is_quiet_and_does_not_hide_a_fault() {
    let cases = [
        ("conflicts example:inequalities --all", 1),
        ("conflicts example:inequalities --json", 1),
        ("repairs example:inequalities", 1),
        ("check example:money --values S=1", 1),
        ("conflicts example:money", 0),
        ("why example:inequalities", 0),
        ("graph example:money", 0),
        ("examples", 0),
    ];
    for (arguments, code) in cases {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = run(investigator().args(arguments.split(' ')).stdout(writer));
        assert_eq!((ran.code, &*ran.errors), (Some(code), ""), "{arguments}");
    }
}

#[test]
fn every_command_has_help_with_examples() {
    let overview = run(investigator().arg("--help")).output;
    let rows = overview.lines().skip_while(|&line| line != "Commands:");
    let commands: Vec<_> = (rows.skip(1))
        .map_while(|row| row.split_whitespace().next())
        .filter(|&command| command != "help")
        .collect();
    assert!(commands.contains(&"completions"), "{overview}");
    for command in commands {
        let help = run(investigator().args([command, "--help"])).output;
        let example = format!("Examples:\n  investigator {command}");
        assert!(help.contains(&example), "{help}");
    }
}

#[test]
fn a_mistyped_or_misplaced_command_is_not_taken_for_a_model() {
    for (arguments, cause) in [
        ("conflict m.mzn", "did you mean `conflicts`?"),
        ("-D n=3 solve m.mzn", "`solve` must come before its options"),
    ] {
        let ran = run(investigator().args(arguments.split(' ')));
        assert!(ran.errors.contains(cause) && ran.code == Some(2), "{ran:?}");
    }
}
