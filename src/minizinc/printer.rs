//! Runs the model's own `output` item on solutions.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::Value;
use tempfile::TempDir;

use super::process::{POLL, Process, minizinc, scratch_error};
use super::quirks;
use crate::engine::{Space, Stop};
use crate::flatzinc::SolutionForm;
use crate::model::Output;
use crate::source::Diagnostic;

/// A model's `output` item. The compiler is started for the first solution, and kept for the rest.
pub(super) struct OutputItem {
    output_model: Arc<str>,
    form: Arc<SolutionForm>,
    /// The section to show, if not all of them.
    section: Option<String>,
    printer: Mutex<Option<Printer>>,
}

impl OutputItem {
    pub fn new(output_model: Arc<str>, form: Arc<SolutionForm>, section: Option<&str>) -> Self {
        Self {
            section: section.map(str::to_owned),
            output_model,
            form,
            printer: Mutex::default(),
        }
    }
}

impl Output for OutputItem {
    fn show(&self, solution: &Space, stop: &Stop) -> Result<String, Diagnostic> {
        let mut kept = self.printer.lock().unwrap_or_else(PoisonError::into_inner);
        let mut printer = kept
            .take()
            .map_or_else(|| Printer::start(&self.output_model), Ok)?;
        let answer = printer.print(&self.form.text(solution), stop)?;
        *kept = Some(printer);
        Ok(text_of(&answer["output"], self.section.as_deref()))
    }
}

/// A running `minizinc` that turns flat solutions into the text that the model asks for.
struct Printer {
    process: Process,
    answers: Receiver<Value>,
    _scratch: TempDir,
}

impl Printer {
    fn start(output_model: &str) -> Result<Self, Diagnostic> {
        let scratch = tempfile::Builder::new()
            .prefix("investigator")
            .tempdir()
            .map_err(scratch_error)?;
        let path = scratch.path().join("model.ozn");
        std::fs::write(&path, quirks::readable(output_model)).map_err(scratch_error)?;
        let mut command = minizinc();
        command
            .args(["--json-stream", "--non-unique", "--ozn-file"])
            .arg(path);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // Ctrl-C must leave it alive to print the best solution. It ends with its input.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut process = Process::start(&mut command, "show the model's output")?;
        let (sender, answers) = channel();
        if let Some(output) = process.0.stdout.take() {
            std::thread::spawn(move || {
                let lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
                let mut messages = lines
                    .filter_map(|line| serde_json::from_str(&String::from_utf8_lossy(&line)).ok());
                messages.try_for_each(|message| sender.send(message))
            });
        }
        Ok(Self {
            process,
            answers,
            _scratch: scratch,
        })
    }

    /// The model's output for `solution`, which is in FlatZinc's form: `x = 3;` and so on.
    fn print(&mut self, solution: &str, stop: &Stop) -> Result<Value, Diagnostic> {
        let failed =
            |cause: &str| Diagnostic::error(format!("the model's output cannot be shown: {cause}"));
        if let Some(input) = &mut self.process.0.stdin {
            // If it has ended, its last message says why.
            let _ = input.write_all(format!("{solution}----------\n").as_bytes());
        }
        loop {
            match self.answers.recv_timeout(POLL) {
                Ok(answer) if answer["type"] == "solution" => return Ok(answer),
                Ok(answer) if answer["type"] == "error" => {
                    return Err(failed(answer["message"].as_str().unwrap_or_default()));
                }
                Err(RecvTimeoutError::Disconnected) => return Err(failed("`minizinc` ended")),
                _ if stop.is_requested() => return Err(failed("it was stopped")),
                _ => {}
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
