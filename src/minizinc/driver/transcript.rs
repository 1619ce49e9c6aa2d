//! What the compiler writes under `--json-stream`, to both of its streams.
//!
//! Not all of it is JSON. `trace` writes plain text, which need not end its line, and strings may
//! hold raw control characters.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Message;
use crate::minizinc::flattened::SourceFile;
use crate::minizinc::naming::ENUM_MARK;

const MESSAGE_START: &str = "{\"type\": \"";
/// So many bytes of traces are kept.
const MOST_TRACED: usize = 16 << 20;

/// One line, with its line break.
pub(crate) struct Line<'a> {
    /// What is not part of a message.
    pub text: &'a str,
    pub message: Option<Value>,
}

impl<'a> Line<'a> {
    pub fn new(line: &'a str) -> Self {
        let mut starts = line.match_indices(MESSAGE_START).take(8);
        let found = starts.find_map(|(at, _)| Some((at, lenient_json(line[at..].trim_end())?)));
        match found {
            Some((at, message)) => Self {
                text: &line[..at],
                message: Some(message),
            },
            None => Self {
                text: line,
                message: None,
            },
        }
    }

    /// What it holds of the model's traces.
    pub fn traces(&self, files: &[SourceFile]) -> impl Iterator<Item = Trace> {
        let text = files.iter().fold(self.text.to_owned(), |text, file| {
            text.replace(&file.key, &file.name)
        });
        let plain = Trace {
            text,
            is_output: false,
        };
        let sent = self
            .message
            .as_ref()
            .filter(|it| it["type"] == "trace")
            .map(|it| match &it["message"] {
                Value::String(text) => Trace {
                    text: text.clone(),
                    is_output: true,
                },
                traced if it["section"] == "trace_exp" => {
                    let (at, text) = (
                        &traced["location"],
                        traced["message"].as_str().unwrap_or_default(),
                    );
                    let key = at["filename"].as_str().unwrap_or_default();
                    let name = files
                        .iter()
                        .find(|file| file.key == key)
                        .map_or(key, |file| &file.name);
                    let text =
                        format!("{name}:{}:{}: {text}\n", at["firstLine"], at["firstColumn"]);
                    Trace {
                        text,
                        is_output: false,
                    }
                }
                data => Trace {
                    text: format!("{data}\n"),
                    is_output: true,
                },
            });
        let all = [plain].into_iter().chain(sent);
        all.filter(|it| !it.text.is_empty() && !it.text.starts_with(ENUM_MARK))
    }
}

/// JSON as the compiler writes it, whose strings may hold raw control characters.
pub(crate) fn lenient_json(json: &str) -> Option<Value> {
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        match character {
            ..' ' => write!(escaped, "\\u{:04x}", character as u32).ok()?,
            _ => escaped.push(character),
        }
    }
    serde_json::from_str(&escaped).ok()
}

/// Some text from a call of `trace` or one of its kin.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub text: String,
    /// `minizinc` prints it on standard output, and not on standard error.
    pub is_output: bool,
}

/// All that was written during one compilation.
#[derive(Default)]
pub(crate) struct Transcript {
    pub messages: Vec<Message>,
    pub traces: Vec<Trace>,
}

impl Transcript {
    pub fn new(written: &str, files: &[SourceFile]) -> Self {
        let (mut transcript, mut traced) = (Self::default(), 0);
        for line in written.split_inclusive('\n').map(Line::new) {
            for mut trace in line.traces(files) {
                if traced > MOST_TRACED {
                    break;
                }
                traced += trace.text.len();
                if traced > MOST_TRACED {
                    trace.text =
                        format!("\n… traces are cut off after {} MiB\n", MOST_TRACED >> 20);
                }
                match transcript
                    .traces
                    .last_mut()
                    .filter(|last| last.is_output == trace.is_output)
                {
                    Some(last) => last.text += &trace.text,
                    None => transcript.traces.push(trace),
                }
            }
            transcript
                .messages
                .extend(line.message.and_then(|it| Message::deserialize(it).ok()));
        }
        transcript
    }

    /// The last lines that are no message, at most `count` of them.
    pub fn last_lines(&self, count: usize) -> Vec<String> {
        let lines = self.traces.iter().flat_map(|it| it.text.lines());
        let lines: Vec<_> = lines.filter(|line| !line.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(count)..]
            .iter()
            .map(|&it| it.to_owned())
            .collect()
    }
}

#[test]
fn a_message_is_found_after_text_and_with_control_characters() {
    let written = "a{\"type\": \"b\nc{\"type\": \"warning\", \"message\": \"\x1b[1m\"}\nd";
    let transcript = Transcript::new(written, &[]);
    assert_eq!(transcript.last_lines(9), ["a{\"type\": \"b", "cd"]);
    assert_eq!(transcript.messages[0].message, "\x1b[1m");
}
