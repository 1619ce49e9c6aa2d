//! Runs the built command.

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
