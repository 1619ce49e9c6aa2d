//! Works round faults in the output models, or `.ozn` files, that MiniZinc 2.6 writes.
//!
//! It prints solutions from memory when it runs a solver itself, so its own users never meet these.

use std::process::Stdio;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::process::{Process, minizinc};
use super::{ItemKind, Project, items};
use crate::engine::Stop;

/// Items to compile with `project`, if `"\(x)"` would otherwise show an enum variable as a number.
///
/// That calls `format`, whose generic definition hides the enum. These are not generic.
pub(super) fn enum_formats(project: &Project, stop: &Stop) -> Option<String> {
    let texts = || {
        project
            .files()
            .iter()
            .filter(|file| !file.is_data())
            .map(|file| &*file.text)
    };
    let is_needed = texts().any(|text| text.contains("\\(") || text.contains("format"))
        && texts()
            .flat_map(items)
            .any(|item| item.kind == ItemKind::Enum)
        && is_version_2_6(stop);
    let arrays = (1..=6).map(|count| format!("array[{}] of ", vec!["int"; count].join(", ")));
    let definitions = std::iter::once(String::new())
        .chain(arrays)
        .flat_map(|array| {
            // A Boolean would be taken for an integer if it had none of its own.
            ["int", "opt int", "set of int", "bool", "opt bool"]
                .map(|kind| format!("function string: format({array}var {kind}: x) = show(x);\n"))
        });
    is_needed.then(|| definitions.collect())
}

fn is_version_2_6(stop: &Stop) -> bool {
    static KNOWN: OnceLock<bool> = OnceLock::new();
    let ask = || {
        let mut command = minizinc();
        command
            .arg("--version")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = Process::start(&mut command, "learn its version").ok()?;
        let output = process.0.stdout.take()?;
        process.wait(stop).ok()?;
        let answer = std::io::read_to_string(output).ok()?;
        Some(*KNOWN.get_or_init(|| answer.contains("version 2.6.")))
    };
    KNOWN.get().copied().or_else(ask).unwrap_or(false)
}

/// `output_model` as the compiler can read it back. It writes some functions twice, and asks whether
/// an optional variable occurs by a predicate that it cannot evaluate.
pub(super) fn readable(output_model: &str) -> String {
    let mut seen = FxHashSet::default();
    let lines = output_model.split_inclusive('\n');
    lines
        .filter(|line| !line.starts_with("function ") || seen.insert(*line))
        .map(|line| {
            if line.starts_with("bool: ") {
                line.replacen(" = int_ne(", " = '!='(", 1)
            } else {
                line.to_owned()
            }
        })
        .collect()
}
