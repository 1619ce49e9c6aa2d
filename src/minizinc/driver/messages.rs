//! The compiler's errors and warnings, as `--json-stream` prints them.

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::flatzinc::is_made_up;
use crate::minizinc::flattened::SourceFile;
use crate::minizinc::naming::{Enums, Origins};
use crate::source::{Diagnostic, Place};

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Message {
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

    /// The outermost place in one of the user's `files`, which is in the item that was being compiled.
    pub fn outermost_place(&self, files: &[SourceFile]) -> Option<Place> {
        self.locations()
            .filter_map(|location| location.place(files))
            .last()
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

    /// Whether this is an error that reading the model shows, before any of it is evaluated.
    pub fn is_in_the_text(&self) -> bool {
        self.kind == "error" && matches!(&*self.what, "syntax error" | "type error")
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
    pub fn diagnostic(&self, files: &[SourceFile], enums: &Enums) -> Diagnostic {
        let text = self.text(files);
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let title = lines.next().unwrap_or("the compiler gave no reason");
        let mut diagnostic = match self.kind.as_str() {
            "warning" => Diagnostic::warning(title),
            _ => Diagnostic::error(title),
        };
        diagnostic.notes.extend(lines.map(str::to_owned));
        diagnostic.notes.extend(self.bindings(files, enums));
        let place = self.locations().find_map(|location| location.place(files));
        if let (None, Some(file)) = (&place, self.files().next()) {
            let from_option = file.starts_with("cmd:") || file.is_empty();
            let source = if from_option {
                "the data given with -D"
            } else {
                file
            };
            diagnostic.notes.push(format!("in {source}"));
        }
        diagnostic.help = self.help(files);
        diagnostic.at(place)
    }

    /// The message, with the user's names for the copies of their files.
    fn text(&self, files: &[SourceFile]) -> String {
        let mut text = self.message.trim().to_owned();
        if !matches!(&*self.what, "" | "error") && !text.starts_with(&self.what) {
            text = format!("{}: {text}", self.what);
        }
        text.push_str(&self.cycle.join(" includes "));
        files
            .iter()
            .fold(text, |text, file| text.replace(&file.key, &file.name))
    }

    /// The values of the user's loop variables, other than those that range over variables.
    fn bindings(&self, files: &[SourceFile], enums: &Enums) -> Option<String> {
        self.stack.iter().find(|entry| entry.is_comp_iter)?;
        let path = self.path();
        let mut origins = Origins::new(files, enums);
        let origin = origins.of_path(&path)?;
        let known = origins
            .sources
            .bindings(origin)
            .into_iter()
            .filter(|(_, value)| !is_made_up(value) && *value != "<expression>");
        let known: Vec<_> = known
            .map(|(variable, value)| format!("{variable} = {value}"))
            .collect();
        (!known.is_empty()).then(|| format!("with {}", known.join(", ")))
    }

    fn help(&self, files: &[SourceFile]) -> Option<String> {
        match self.what.as_str() {
            "include error" => {
                Some("check the name, or give the folder that holds it with -I".into())
            }
            "type error" if self.message.starts_with("multiple assignment") => Some(
                "give each parameter its value once: in the model, in one data file or with -D"
                    .into(),
            ),
            // The compiler gives no place within JSON data.
            "type error" if self.files().next().is_none() => {
                let name = &files.iter().find(|file| is_json(file))?.name;
                Some(format!(
                    "check that each value in {name} has the type that the model declares"
                ))
            }
            _ => None,
        }
    }
}

impl Location {
    /// This location, if it is in one of the user's files.
    fn place(&self, files: &[SourceFile]) -> Option<Place> {
        let file = files
            .iter()
            .find(|file| !file.library && Some(&file.key) == self.filename.as_ref())?;
        let (start, end) = (
            (self.first_line, self.first_column),
            (self.last_line, self.last_column),
        );
        Some(Place::new(&file.to_file(), start.into(), end.into()))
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
pub(crate) fn failure(
    messages: &[Message],
    files: &[SourceFile],
    enums: &Enums,
) -> Option<Diagnostic> {
    let mut errors = messages.iter().filter(|message| message.kind == "error");
    let missing: Vec<_> = errors
        .clone()
        .filter_map(Message::missing_parameter)
        .collect();
    let mut diagnostic = errors.next()?.diagnostic(files, enums);
    if diagnostic.message.starts_with("JSON") {
        if let Some(place) = diagnostic.place.take() {
            diagnostic.notes.push(format!("in {}", place.file));
        }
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
    for further in errors.take(5).map(|error| error.diagnostic(files, enums)) {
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
