//! The compiler's errors and warnings, as `--json-stream` prints them.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::flattened::SourceFile;
use crate::source::{Diagnostic, Place, Position};

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Message {
    #[serde(rename = "type")]
    pub kind: String,
    what: String,
    pub message: String,
    location: Option<Location>,
    stack: Vec<StackEntry>,
    cycle: Vec<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Location {
    filename: Option<String>,
    first_line: u32,
    first_column: u32,
    last_line: u32,
    last_column: u32,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct StackEntry {
    location: Location,
    is_comp_iter: bool,
    description: String,
}

/// The messages in `output`. Anything else there is passed over.
pub(super) fn parse(output: &str) -> Vec<Message> {
    output
        .lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect()
}

impl Message {
    /// Every location, innermost first.
    fn locations(&self) -> impl Iterator<Item = &Location> {
        self.location.iter().chain(
            self.stack
                .iter()
                .rev()
                .filter(|entry| !entry.is_comp_iter)
                .map(|entry| &entry.location),
        )
    }

    /// The files that the message points into.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.locations()
            .filter_map(|location| location.filename.as_deref())
    }

    /// Whether the compiler says here that it has reduced the model to `false`.
    pub fn is_inconsistency(&self) -> bool {
        self.kind == "warning" && self.message.contains("model inconsistency detected")
    }

    /// The parameter that an error says has no value.
    fn missing_parameter(&self) -> Option<&str> {
        let (_, rest) = self.message.split_once('`')?;
        rest.split_once("' must be defined").map(|(name, _)| name)
    }

    /// The stack, or else the location, written as an `mzn_path`.
    pub fn path(&self) -> String {
        let frames = self
            .stack
            .iter()
            .map(|entry| (&entry.location, entry.detail()));
        let lone = self
            .location
            .iter()
            .filter(|_| self.stack.is_empty())
            .map(|at| (at, "expression".to_owned()));
        let written = frames.chain(lone).map(|(at, detail)| {
            let Location {
                first_line,
                first_column,
                last_line,
                last_column,
                ..
            } = at;
            let file = at.filename.as_deref().unwrap_or_default();
            format!("{file}|{first_line}|{first_column}|{last_line}|{last_column}|{detail};")
        });
        written
            .collect::<String>()
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
    }

    /// The message at the innermost place in one of the user's `files`.
    pub fn diagnostic(&self, files: &[SourceFile]) -> Diagnostic {
        let user_file = |at: &Location| {
            files
                .iter()
                .find(|file| !file.library && Some(&file.key) == at.filename.as_ref())
        };
        let place = self.locations().find_map(|at| {
            let start = Position {
                line: at.first_line,
                column: at.first_column,
            };
            let end = Position {
                line: at.last_line,
                column: at.last_column,
            };
            Some(Place::new(&user_file(at)?.to_file(), start, end))
        });
        let mut text = self.message.trim().to_owned();
        if !self.what.is_empty() && !text.starts_with(&self.what) {
            text = format!("{}: {text}", self.what);
        }
        text.push_str(&self.cycle.join(" includes "));
        for file in files {
            text = text.replace(&file.key, &file.name);
        }
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let title = lines.next().unwrap_or("the compiler gave no reason");
        let mut diagnostic = if self.kind == "warning" {
            Diagnostic::warning(title)
        } else {
            Diagnostic::error(title)
        };
        diagnostic.notes.extend(lines.map(str::to_owned));
        let passes = self
            .stack
            .iter()
            .filter(|entry| entry.is_comp_iter && user_file(&entry.location).is_some());
        let bindings: Vec<_> = passes.map(|entry| entry.description.as_str()).collect();
        if !bindings.is_empty() {
            diagnostic
                .notes
                .push(format!("with {}", bindings.join(", ")));
        }
        if let (None, Some(file)) = (&place, self.files().next()) {
            let from_option = file.starts_with("cmd:") || file.is_empty();
            diagnostic.notes.push(if from_option {
                "in the data given with -D".into()
            } else {
                format!("in {file}")
            });
        }
        let json = files.iter().find(|file| is_json(file));
        if let (None, Some(json), "type error") = (self.files().next(), json, self.what.as_str()) {
            let help = format!(
                "check that each value in {} has the type that the model declares",
                json.name
            );
            diagnostic.help = Some(help);
        }
        if self.what == "include error" {
            diagnostic.help =
                Some("check the name, or give the folder that holds it with -I".into());
        }
        diagnostic.at(place)
    }
}

impl StackEntry {
    /// The kind and detail that a path would have for this entry.
    fn detail(&self) -> String {
        let quoted = self.description.split('\'').nth(1).unwrap_or_default();
        match self.description.split(' ').next().unwrap_or_default() {
            _ if self.is_comp_iter => self.description.replacen(" = ", "=", 1),
            "call" => format!("ca|{quoted}"),
            "binary" => format!("bin|'{quoted}'"),
            "variable" => "vd".into(),
            "let" => "l".into(),
            "if-then-else" => "ite".into(),
            "array" if self.description.contains("comprehension") => "ac".into(),
            "array" if self.description.contains("literal") => "al".into(),
            _ => "expression".into(),
        }
    }
}

/// The syntax error in a JSON data file. The compiler's own line numbers for these are wrong.
fn json_fault(file: &SourceFile) -> Option<Diagnostic> {
    let text = file.text.as_deref().filter(|_| is_json(file))?;
    let error = serde_json::from_str::<IgnoredAny>(text).err()?;
    let file = file.to_file();
    let line = file.line_range(error.line() as u32)?;
    let at = line.start + error.column().saturating_sub(1);
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    Some(
        Diagnostic::error(format!("this is not valid JSON: {cause}"))
            .at(Place::of_bytes(&file, at..at)),
    )
}

fn is_json(file: &SourceFile) -> bool {
    file.key.ends_with(".json")
}

/// One diagnostic for all the errors among `messages`.
pub(super) fn failure(messages: &[Message], files: &[SourceFile]) -> Option<Diagnostic> {
    let mut errors = messages.iter().filter(|message| message.kind == "error");
    let missing: Vec<_> = errors
        .clone()
        .filter_map(Message::missing_parameter)
        .collect();
    let mut diagnostic = errors.next()?.diagnostic(files);
    if diagnostic.message.starts_with("JSON") {
        return files.iter().find_map(json_fault).or(Some(diagnostic));
    }
    if let Some(first) = missing.first() {
        diagnostic.message = match missing.len() {
            1 => format!("the parameter `{first}` has no value"),
            _ => format!("the parameters `{}` have no value", missing.join("`, `")),
        };
        return Some(diagnostic.with_help(format!(
            "name a data file (.dzn or .json) after the model, or give -D '{first} = …'"
        )));
    }
    for further in errors.take(5).map(|error| error.diagnostic(files)) {
        let place = further
            .place
            .map(|place| format!(" at {place}"))
            .unwrap_or_default();
        diagnostic
            .notes
            .push(format!("also{place}: {}", further.message));
    }
    Some(diagnostic)
}
