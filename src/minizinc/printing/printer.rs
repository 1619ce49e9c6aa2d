//! A running `minizinc` that turns flat solutions into the text that the model asks for.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};

use serde::Deserialize;
use serde_json::Value;

use super::{output_model, relay};
use crate::engine::Stop;
use crate::minizinc::driver::{
    Line, Message, POLL, Process, Scratch, minizinc, scratch_error, stopped,
};
use crate::minizinc::flattened::SourceFile;
use crate::minizinc::naming::Enums;
use crate::model::Printout;
use crate::source::{Diagnostic, read_text};

/// A comment that follows each solution. Once it is echoed, all has been said of that.
const DONE: &str = "% investigator-done";

pub(crate) struct Printer {
    input: Box<dyn Write + Send>,
    process: Process,
    /// What it writes, to either stream.
    lines: Receiver<String>,
    /// How many comments have been sent and not yet echoed.
    pending: usize,
    files: Vec<SourceFile>,
    _scratch: Arc<Scratch>,
}

impl std::fmt::Debug for Printer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Printer").field(&self.process).finish()
    }
}

pub(super) fn failure(cause: &str) -> Diagnostic {
    Diagnostic::error(format!("the model's output cannot be shown: {cause}"))
}

impl Printer {
    fn start(
        mut command: Command,
        purpose: &str,
        scratch: Arc<Scratch>,
    ) -> Result<Self, Diagnostic> {
        let (output, writer) = std::io::pipe().map_err(scratch_error)?;
        command
            .arg("--non-unique")
            .stdout(writer.try_clone().map_err(scratch_error)?)
            .stderr(writer);
        // Ctrl-C must leave it alive to print the best solution. It ends with its input.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let process = Process::start(&mut command, purpose)?;
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| {
                sender.send(String::from_utf8_lossy(&line).into_owned() + "\n")
            })
        });
        Ok(Self {
            input: Box::new(std::io::sink()),
            process,
            lines,
            pending: 0,
            files: Vec::new(),
            _scratch: scratch,
        })
    }

    /// Runs the compiler's `command`, whose solver is the relay. Gives its FlatZinc too, and what it
    /// wrote while compiling. Gives `None` if it ends without having started the relay.
    pub fn through_relay(
        command: Command,
        listener: &relay::Listener,
        scratch: Arc<Scratch>,
        files: &[SourceFile],
        stop: &Stop,
    ) -> Result<Option<(Self, String, String)>, Diagnostic> {
        let name = files.first().map_or("the model", |file| &file.name);
        let mut printer = Self::start(command, &format!("open {name}"), scratch)?;
        let (input, flatzinc) = loop {
            match listener.accept() {
                Some(connection) => break connection,
                None if stop.is_requested() => return Err(stopped()),
                None if !matches!(printer.process.0.try_wait(), Ok(None)) => return Ok(None),
                None => std::thread::sleep(POLL),
            }
        };
        (printer.input, printer.files) = (Box::new(input), files.into());
        let flatzinc = read_text(&flatzinc)?;
        let (written, is_whole) = printer.exchange("", stop);
        Ok(is_whole.then(|| (printer, flatzinc, written.concat())))
    }

    /// One that reads the text of an `.ozn` file.
    pub(super) fn of_file(text: &str) -> Result<Self, Diagnostic> {
        let scratch = Scratch::new().map_err(scratch_error)?;
        let path = scratch.path().join("model.ozn");
        std::fs::write(&path, output_model::readable(text)).map_err(scratch_error)?;
        let mut command = minizinc();
        command
            .args(["--json-stream", "--ozn-file"])
            .arg(path)
            .stdin(Stdio::piped());
        let mut printer = Self::start(command, "show the model's output", scratch.into())?;
        if let Some(input) = printer.process.0.stdin.take() {
            printer.input = Box::new(input);
        }
        Ok(printer)
    }

    /// Sends `text`. Gives the lines that come back, and whether that is all that there is to say.
    fn exchange(&mut self, text: &str, stop: &Stop) -> (Vec<String>, bool) {
        // If it has ended, its last message says why.
        let _ = self.input.write_all(format!("{text}{DONE}\n").as_bytes());
        self.pending += 1;
        let mut lines = Vec::new();
        loop {
            match self.lines.recv_timeout(POLL) {
                Ok(line) => match line
                    .rfind("{\"type\": \"comment\"")
                    .filter(|&at| line[at..].contains(DONE))
                {
                    Some(at) => {
                        lines.push(line[..at].to_owned());
                        self.pending -= 1;
                        if self.pending == 0 {
                            return (lines, true);
                        }
                        lines.clear();
                    }
                    None => lines.push(line),
                },
                Err(RecvTimeoutError::Timeout) if !stop.is_requested() => {}
                Err(_) => return (lines, false),
            }
        }
    }

    /// What is made of `solution`, which is in FlatZinc's form: `x = 3;` and so on.
    pub(super) fn print(
        &mut self,
        solution: &str,
        section: Option<&str>,
        stop: &Stop,
    ) -> Result<Printout, Diagnostic> {
        let (lines, is_whole) = self.exchange(&format!("{solution}----------\n"), stop);
        let (mut printout, mut text) = (Printout::default(), None);
        for line in lines.iter().map(|it| Line::new(it)) {
            printout
                .traces
                .extend(line.traces(&self.files).map(|it| it.text));
            let Some(message) = &line.message else {
                continue;
            };
            match message["type"].as_str() {
                Some("solution") => text = Some(text_of(&message["output"], section)),
                Some("checker") => printout.verdict = Some(verdict_of(message)),
                Some("error") if text.is_none() => {
                    let error = Message::deserialize(message)
                        .unwrap_or_default()
                        .diagnostic(&self.files, &Enums::default());
                    return Err(Diagnostic {
                        message: failure(&error.message).message,
                        ..error
                    });
                }
                _ => {}
            }
        }
        match text.filter(|_| is_whole) {
            Some(text) => Ok(Printout { text, ..printout }),
            None if stop.is_requested() => Err(failure("it was stopped")),
            None => {
                let mut error = failure(if is_whole {
                    "`minizinc` printed no solution"
                } else {
                    "`minizinc` ended"
                });
                error.notes.extend(
                    printout
                        .traces
                        .lines()
                        .take(8)
                        .map(|line| line.chars().take(300).collect()),
                );
                Err(error)
            }
        }
    }
}

/// The section `raw` joins all others. A model with no output item has only `dzn`.
fn text_of(output: &Value, wanted: Option<&str>) -> String {
    let mut sections = wanted.into_iter().chain(["raw", "default", "dzn"]);
    match sections.find_map(|section| output.get(section)) {
        Some(Value::String(text)) => text.clone(),
        Some(data) => data.to_string(),
        None => String::new(),
    }
}

/// A checker is a model, which may print something, have no solution, or meet an error.
fn verdict_of(checker: &Value) -> String {
    let messages = checker["messages"]
        .as_array()
        .map_or(std::slice::from_ref(checker), Vec::as_slice);
    let said = messages
        .iter()
        .map(|it| match (it["status"].as_str(), it["message"].as_str()) {
            (Some("UNSATISFIABLE"), _) => "=====UNSATISFIABLE=====\n".to_owned(),
            (_, Some(message)) => format!("{}\n", message.trim_end()),
            _ => text_of(&it["output"], None),
        });
    said.collect()
}
