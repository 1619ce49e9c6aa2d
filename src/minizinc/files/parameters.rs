//! Parameter files (`.mpc`): `minizinc`'s options as a JSON object.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use super::Input;
use super::input::has_extension;
use crate::source::{Diagnostic, File, Place, read_text};

/// Parameter files may name each other so many levels down.
const DEEPEST: usize = 16;

/// An [`Input`] in which parameter files and projects are replaced by what they name.
#[derive(Default)]
pub(crate) struct Resolved {
    pub input: Input,
    /// The options that name no file and no data, without their dashes.
    pub options: Vec<(String, Value)>,
    /// What was chosen for the user.
    pub(super) choices: Vec<String>,
}

impl Resolved {
    /// What the user should know, given the options that have been `used`.
    pub fn remarks(&self, used: &[&str]) -> Vec<String> {
        let ignored = self
            .options
            .iter()
            .filter(|it| !used.contains(&&*it.0) && it.1 != false);
        let ignored: Vec<_> = ignored.map(|it| format!("`{}`", it.0)).collect();
        let ignored = (!ignored.is_empty())
            .then(|| format!("ignored in the parameter file: {}", ignored.join(", ")));
        self.choices.iter().cloned().chain(ignored).collect()
    }

    pub(super) fn add(&mut self, path: &Path, depth: usize) -> Result<(), Diagnostic> {
        if !has_extension(path, &["mpc"]) {
            self.input.files.push(path.into());
            return Ok(());
        }
        self.add_parameters(path, depth)
    }

    fn add_parameters(&mut self, path: &Path, depth: usize) -> Result<(), Diagnostic> {
        if depth == DEEPEST {
            return Err(Diagnostic::error(format!(
                "parameter files name each other in a circle, through {}",
                path.display()
            )));
        }
        let (object, file) = read_object(path)?;
        for (key, value) in object {
            let name = key.trim_start_matches('-');
            let texts = || -> Result<Vec<&str>, Diagnostic> {
                let all = value
                    .as_array()
                    .map_or(std::slice::from_ref(&value), Vec::as_slice);
                all.iter()
                    .map(Value::as_str)
                    .collect::<Option<_>>()
                    .ok_or_else(|| {
                        let at = file
                            .text()
                            .and_then(|text| text.find(&format!("\"{key}\"")))
                            .unwrap_or(0);
                        Diagnostic::error(format!("`{key}` takes a string, or a list of strings"))
                            .at(Place::of_bytes(&file, at..at + key.len() + 2))
                    })
            };
            let paths = || texts().map(|all| all.into_iter().map(|it| beside(path, it)));
            match name {
                "model" | "m" | "data" | "d" | "checker" | "solution-checker" => {
                    self.input.files.extend(paths()?)
                }
                "search-dir" | "I" => self.input.include_folders.extend(paths()?),
                "param-file" => paths()?.try_for_each(|it| self.add_parameters(&it, depth + 1))?,
                "cmdline-json-data" if value.is_object() => {
                    self.input.definitions.push(value.to_string())
                }
                "cmdline-data" | "D" | "cmdline-json-data" => self
                    .input
                    .definitions
                    .extend(texts()?.into_iter().map(str::to_owned)),
                _ => self.options.push((name.to_owned(), value)),
            }
        }
        Ok(())
    }
}

/// The path that `file` means by `name`.
pub(super) fn beside(file: &Path, name: &str) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(name)
}

/// The JSON object in a file.
pub(super) fn read_object(path: &Path) -> Result<(Map<String, Value>, File), Diagnostic> {
    let text = read_text(path)?;
    let file = File::new(path.display().to_string(), Some(text.as_str().into()));
    match serde_json::from_str(&as_strict_json(&text)) {
        Ok(object) => Ok((object, file)),
        Err(error) => {
            let at = file
                .line_range(error.line() as u32)
                .map_or(0, |line| line.start + error.column().saturating_sub(1));
            let cause = error.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            Err(
                Diagnostic::error(format!("this is not a JSON object: {cause}"))
                    .at(Place::of_bytes(&file, at..at)),
            )
        }
    }
}

/// `text` with blanks for the comments and the last commas that MiniZinc allows. No byte moves.
fn as_strict_json(text: &str) -> String {
    let (mut bytes, mut at, mut comma) = (text.as_bytes().to_vec(), 0, None);
    while at < bytes.len() {
        let until = |end: &str, skipped: usize| {
            text[at + skipped..]
                .find(end)
                .map_or(text.len(), |it| at + skipped + it + end.len())
        };
        let comment = match bytes[at..] {
            [b'%', ..] | [b'/', b'/', ..] => Some(until("\n", 1)),
            [b'/', b'*', ..] => Some(until("*/", 2)),
            _ => None,
        };
        if let Some(end) = comment {
            bytes[at..end]
                .iter_mut()
                .filter(|it| **it != b'\n')
                .for_each(|it| *it = b' ');
        }
        match bytes[at] {
            b'"' => {
                (at, comma) = (at + 1, None);
                while bytes.get(at).is_some_and(|&it| it != b'"') {
                    at += 1 + usize::from(bytes[at] == b'\\');
                }
            }
            b',' => comma = Some(at),
            b']' | b'}' => comma.take().into_iter().for_each(|it| bytes[it] = b' '),
            other => comma = comma.filter(|_| other.is_ascii_whitespace()),
        }
        at += 1;
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Input {
    /// The same, with parameter files and projects replaced by what they name.
    pub(crate) fn resolved(&self) -> Result<Self, Diagnostic> {
        self.resolve().map(|it| it.input)
    }

    pub(crate) fn resolve(&self) -> Result<Resolved, Diagnostic> {
        let mut resolved = Resolved {
            input: Self {
                files: Vec::new(),
                ..self.clone()
            },
            ..Resolved::default()
        };
        let (projects, others): (Vec<_>, Vec<_>) = self
            .files
            .iter()
            .partition(|it| has_extension(it, &["mzp"]));
        others
            .into_iter()
            .try_for_each(|path| resolved.add(path, 0))?;
        projects
            .into_iter()
            .try_for_each(|path| resolved.add_project(path))?;
        Ok(resolved)
    }
}
