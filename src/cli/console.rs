//! The terminal: colour, diagnostics, control characters, and output that may be cut off.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

use super::progress::{self, Apart};
use super::signals;
use crate::engine::Stop;
use crate::source::{Diagnostic, escape_controls};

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

/// `text` with no control characters but line breaks, tabs and, if `stream` takes them, colours.
/// JSON keeps its meaning.
fn harmless<'a>(text: &'a str, stream: &impl IsTerminal) -> Cow<'a, str> {
    let is_colour = |rest: &str| {
        let is_parameter = |it: char| it.is_ascii_digit() || it == ';';
        (rest.strip_prefix("\x1b["))
            .is_some_and(|it| it.trim_start_matches(is_parameter).starts_with('m'))
    };
    let takes_colour = wants_colour(stream);
    escape_controls(text, |rest| {
        rest.starts_with(['\n', '\t']) || takes_colour && is_colour(rest)
    })
}

/// Writes to standard output. Unlike `print!`, this does not panic on a closed pipe.
pub(super) fn print(text: &str) -> Result<(), Abort> {
    print_verbatim(&harmless(text, &io::stdout()))
}

/// As [`print`], for what the model itself prints, with any control characters.
pub(super) fn print_verbatim(text: &str) -> Result<(), Abort> {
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
    let _ = writeln!(Apart(io::stderr()), "{}", harmless(line, &io::stderr()));
}

/// Writes what a model has traced to standard error, and ends its line.
pub(super) fn trace(text: &str) {
    if !text.is_empty() {
        let line = text.strip_suffix('\n').unwrap_or(text);
        let _ = writeln!(Apart(io::stderr()), "{line}");
    }
}

/// Writes an error or a warning to standard error.
pub(super) fn report(diagnostic: &Diagnostic) {
    remark(&diagnostic.render(wants_colour(&io::stderr())));
}

/// Starts work that may be long, and shows its progress. Gives the request to stop that
/// [`signals`] make in place of ending the process, as does a limit in milliseconds other than 0.
pub(super) fn begin(time_limit: Option<u64>) -> Stop {
    progress::start();
    let stop = Stop::new();
    signals::redirect_to(&stop);
    match time_limit {
        Some(limit @ 1..) => stop.after(Duration::from_millis(limit)),
        _ => stop,
    }
}
