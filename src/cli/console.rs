//! The terminal: colour, diagnostics, signals, and output that may be cut off.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::progress::{self, Apart};
use crate::engine::Stop;
use crate::source::Diagnostic;

/// Why a command ended early.
#[derive(Debug)]
pub(super) enum Abort {
    Error(Diagnostic),
    /// Whoever was reading the output has gone, as `head` does. That is no error.
    ClosedPipe,
}

/// How a command ended.
pub(super) type Outcome = Result<ExitCode, Abort>;

impl From<Diagnostic> for Abort {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Abort {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Diagnostic::error(format!("cannot write the output: {error}")).into(),
        }
    }
}

/// Whether to write colours to `stream`: only to a terminal, and never under `NO_COLOR`.
pub(super) fn wants_colour(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard output. Unlike `print!`, this does not panic on a closed pipe.
pub(super) fn print(text: &str) -> Result<(), Abort> {
    let mut output = Apart(io::stdout().lock());
    output.write_all(text.as_bytes())?;
    Ok(output.flush()?)
}

/// As [`print`], for a command whose exit code is an answer too. If the reader has gone, that only
/// ends the work, since exiting with 0 would say that nothing is wrong.
pub(super) fn answer(text: &str, stop: &Stop) -> Result<(), Abort> {
    match print(text).inspect_err(|_| stop.request()) {
        Err(Abort::ClosedPipe) => Ok(()),
        written => written,
    }
}

/// Writes a line to standard error, if that is still there.
pub(super) fn remark(line: &str) {
    let _ = writeln!(Apart(io::stderr()), "{line}");
}

/// Writes what a model has traced to standard error, and ends its line.
pub(super) fn trace(text: &str) {
    if !text.is_empty() {
        remark(text.strip_suffix('\n').unwrap_or(text));
    }
}

/// Writes an error or a warning to standard error.
pub(super) fn report(diagnostic: &Diagnostic) {
    remark(&diagnostic.render(wants_colour(&io::stderr())));
}

/// Starts work that may be long, and shows its progress. Gives the request to stop that SIGINT and
/// SIGTERM make in place of ending the process, as does a limit in milliseconds other than 0.
pub(super) fn begin(time_limit: Option<u64>) -> Stop {
    progress::start();
    let stop = Stop::new();
    for signal in [SIGINT, SIGTERM] {
        // Without the handler, the signal still ends the process.
        let _ = signal_hook::flag::register(signal, stop.flag());
    }
    match time_limit {
        Some(limit @ 1..) => stop.after(Duration::from_millis(limit)),
        _ => stop,
    }
}
