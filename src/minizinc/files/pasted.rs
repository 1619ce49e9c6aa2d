//! Finds the last solution in what a solver, `minizinc` or the IDE has printed.

use std::ops::Range;

use serde_json::Value as Json;

/// What starts the lines that are printed around solutions.
const SURROUNDINGS: [&str; 7] = [
    "=====",
    "Running ",
    "Compiling ",
    "Finished in ",
    "Stopped.",
    "Command: ",
    "Process will ",
];

pub(super) enum Solution {
    /// Data or JSON, in which every byte is where it is in the whole text.
    InPlace(String),
    /// The solution of a line of `--json-stream`, with the bytes of that line.
    Streamed(Json, Range<usize>),
}

/// The last solution, and how many there are.
pub(super) fn last_solution(text: &str) -> (Solution, usize) {
    let (mut last, mut count) = (None, 0);
    let (mut start, mut code, mut at) = (0, String::new(), 0);
    let mut close = |solution: Option<Solution>| {
        count += usize::from(solution.is_some());
        last = solution.or(last.take());
    };
    // Where the last solution that is no message starts.
    let mut stretch = 0;
    for line in text.split_inclusive('\n') {
        let (bytes, trimmed) = (at..at + line.len(), line.trim());
        at = bytes.end;
        let message = (trimmed.starts_with('{') && trimmed.contains("\"type\""))
            .then(|| serde_json::from_str::<Json>(trimmed).ok());
        if let Some(message) = message.flatten().filter(is_message) {
            close(streamed(&message).map(|it| Solution::Streamed(it, bytes.clone())));
        } else if trimmed.starts_with("-----") {
            if has_code(&code) {
                stretch = start;
                close(Some(Solution::InPlace(std::mem::take(&mut code))));
            }
            (start, code) = (at, String::new());
            continue;
        } else if !is_surrounding(trimmed) {
            code += line;
            continue;
        }
        code += &blank(line);
    }
    if has_code(&code) {
        stretch = start;
        close(Some(Solution::InPlace(code)));
    }
    match last {
        Some(Solution::InPlace(code)) => {
            (Solution::InPlace(blank(&text[..stretch]) + &code), count)
        }
        Some(streamed) => (streamed, count),
        None => (Solution::InPlace(String::new()), 0),
    }
}

/// As many blanks as `text` has bytes, on the same lines.
fn blank(text: &str) -> String {
    text.bytes()
        .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
        .collect()
}

fn has_code(text: &str) -> bool {
    crate::minizinc::syntax::tokens(text).next().is_some()
}

fn is_surrounding(line: &str) -> bool {
    let is_statement = line
        .split_once('=')
        .is_some_and(|(name, _)| !name.is_empty() && !name.trim().contains(' '));
    let is_folded = line.starts_with("[ ") && line.contains(" more solution");
    line.starts_with('%')
        || is_folded
        || !is_statement && SURROUNDINGS.iter().any(|it| line.starts_with(it))
}

fn is_message(json: &Json) -> bool {
    let kinds = "solution status statistics comment warning error trace time checker progress exit";
    let has_content = [
        "output",
        "status",
        "statistics",
        "comment",
        "message",
        "messages",
        "time",
        "progress",
        "code",
    ];
    kinds.split(' ').any(|it| json["type"] == it)
        && has_content.iter().any(|it| json.get(it).is_some())
}

fn streamed(message: &Json) -> Option<Json> {
    let output = message
        .get("output")
        .filter(|_| message["type"] == "solution")?;
    ["json", "dzn", "default", "raw"]
        .iter()
        .find_map(|section| output.get(section))
        .cloned()
}
