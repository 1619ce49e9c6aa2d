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
