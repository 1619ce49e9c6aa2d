//! Opening a place in the user's editor. No shell is involved, so any file name is safe.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::source::{Diagnostic, Position};

const VARIABLE: &str = "INVESTIGATOR_EDITOR";

/// Editors with a window of their own, and how each is sent to a line.
const EDITORS: [&str; 9] = [
    "code --goto {file}:{line}:{column}",
    "codium --goto {file}:{line}:{column}",
    "zed {file}:{line}:{column}",
    "subl {file}:{line}:{column}",
    "kate --line {line} --column {column} {file}",
    "gedit +{line}:{column} {file}",
    "gvim +{line} {file}",
    "emacs +{line}:{column} {file}",
    "notepad++ -n{line} {file}",
];

/// The words of `template`, with the place filled in.
fn words(template: &str, path: &Path, at: Position) -> Vec<OsString> {
    let fill = |word: &str| {
        let word = word
            .replace("{line}", &at.line.to_string())
            .replace("{column}", &at.column.to_string());
        word.split("{file}")
            .map(OsString::from)
            .collect::<Vec<_>>()
            .join(path.as_os_str())
    };
    let last = (!template.contains("{file}")).then_some("{file}");
    template.split_whitespace().chain(last).map(fill).collect()
}

pub fn open(file: &Path, at: Position) -> Result<(), Diagnostic> {
    let path = std::path::absolute(file).ok().filter(|path| path.exists());
    let path =
        path.ok_or_else(|| Diagnostic::error(format!("{} is not on this disk", file.display())))?;
    let own = std::env::var(VARIABLE)
        .ok()
        .filter(|template| !template.trim().is_empty());
    let usual = ["VISUAL", "EDITOR"]
        .map(|name| std::env::var(name).unwrap_or_default())
        .join(" ");
    let mut known = EDITORS.to_vec();
    known.sort_by_key(|template| {
        !usual
            .split([' ', '/'])
            .any(|word| template.split(' ').next() == Some(word))
    });
    for template in own.as_deref().map_or(known, |own| vec![own]) {
        let words = words(template, &path, at);
        if let Ok(mut editor) = Command::new(&words[0])
            .args(&words[1..])
            .stdin(Stdio::null())
            .spawn()
        {
            std::thread::spawn(move || editor.wait());
            return Ok(());
        }
    }
    let cause = own.map_or_else(
        || "no editor was found".into(),
        |own| format!("the editor `{own}` could not be started"),
    );
    Err(Diagnostic::error(cause).with_help(format!(
        "set {VARIABLE} to a command such as `{}`",
        EDITORS[0]
    )))
}

#[test]
fn a_path_stays_one_word_whatever_is_in_it() {
    let (path, at) = (Path::new("/my {line} models/a; b.mzn"), (12, 3).into());
    assert_eq!(
        words(EDITORS[0], path, at),
        ["code", "--goto", "/my {line} models/a; b.mzn:12:3"]
    );
    assert_eq!(
        words("ed +{line}", path, at),
        ["ed", "+12", "/my {line} models/a; b.mzn"]
    );
}
