//! What surrounds the data of a session: its version, its checksum, and writing it all or nothing.

use std::io::Write;
use std::path::Path;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::source::{Checksum, Diagnostic, MAX_FILE_BYTES, Packed, read_text};

/// The latest version. Every earlier one can be read, and is written where it will do.
pub(super) const VERSION: u32 = 2;

const OPENING: &str =
    "// A session of Constraint Investigator. Open it with `investigator FILE`.\n";
const CLOSING: &str = "// end of session";

fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::UNWRAP_VARIANT_NEWTYPES | Extensions::IMPLICIT_SOME)
}

/// The error for a session that is not as it was written.
fn damaged(path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("{} is damaged: {cause}", path.display()))
        .with_help("get another copy of it, or open the model and save a new session")
}

/// The error for a `part` of a session, such as its model, that has this `flaw`.
pub(super) fn unreadable(path: &Path, part: &str, flaw: &str) -> Diagnostic {
    if flaw != Packed::TOO_LARGE {
        return damaged(path, format!("its {part} cannot be read: {flaw}"));
    }
    let path = path.display();
    Diagnostic::error(format!(
        "cannot open {path}: unpacked, its {part} is larger than the limit of 2 GiB"
    ))
    .with_help("open the model itself, or save a session of a smaller model or a shorter search")
}

/// The number in `(version: 1`, which only comments and attributes may come before.
fn version(text: &str) -> Option<u64> {
    let is_preamble = |line: &&str| line.starts_with("//") || line.starts_with("#!");
    let lines = text.lines().map(str::trim).filter(|it| !is_preamble(it));
    let letters = lines.flat_map(str::chars).filter(|it| !it.is_whitespace());
    let start: String = letters.take(30).collect();
    let mut number = start.strip_prefix("(version:")?.split([',', ')']);
    number.next()?.parse().ok()
}

pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Diagnostic> {
    let (text, name) = (read_text(path)?, path.display());
    let is_ours = text.starts_with(OPENING) || OPENING.starts_with(&text);
    match version(&text) {
        Some(version) if version > VERSION.into() => {
            return Err(Diagnostic::error(format!(
                "{name} was saved by a newer release: its format is version {version}, and this release reads up to version {VERSION}"
            ))
            .with_help("update Constraint Investigator"));
        }
        None | Some(0) if !is_ours => {
            return Err(
                Diagnostic::error(format!("{name} is not a saved session")).with_help(
                    "a session starts with `(version: 1,`; the window's File menu saves one",
                ),
            );
        }
        _ => {}
    }
    let last_line = text.trim_end().rfind('\n').map_or(0, |at| at + 1);
    let (body, closing) = text.split_at(last_line);
    let Some(checksum) = closing.trim_end().strip_prefix(CLOSING) else {
        return Err(damaged(path, "it is truncated, and lacks its last line"));
    };
    if !checksum.is_empty() && checksum != format!(", checksum {:08x}", Checksum::of(body)) {
        return Err(
            damaged(path, "its checksum does not match").with_note(format!(
                "if you edited it on purpose, shorten its last line to `{CLOSING}`"
            )),
        );
    }
    options().from_str(body).map_err(|error| {
        let line = error.span.start.line;
        damaged(path, format!("line {line}: {}", error.code))
    })
}

pub(super) fn write(path: &Path, data: &impl Serialize) -> Result<(), Diagnostic> {
    let refuse =
        |cause: String| Diagnostic::error(format!("cannot save {}: {cause}", path.display()));
    let style = PrettyConfig::new()
        .new_line("\n")
        .indentor("  ")
        .depth_limit(4)
        .escape_strings(false);
    let data =
        (options().to_string_pretty(data, style)).map_err(|error| refuse(error.to_string()))?;
    // Reading takes a carriage return for a line break, and refuses a null.
    let mut text = format!("{OPENING}{data}\n").replace(['\r', '\0'], " ");
    text += &format!("{CLOSING}, checksum {:08x}\n", Checksum::of(&text));
    if text.len() as u64 > MAX_FILE_BYTES {
        return Err(refuse("it would be larger than the limit of 2 GiB".into()));
    }
    write_whole(path, &text)
}

/// The folder that a file lies in.
pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Writes a whole file or, if that fails or the process is killed, leaves what was there.
pub fn write_whole(path: &Path, contents: &str) -> Result<(), Diagnostic> {
    let write = || {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut file = tempfile::Builder::new()
            .make_in(folder_of(&target), |path| std::fs::File::create_new(path))?;
        if let Ok(old) = target.metadata() {
            if !old.is_file() || old.permissions().readonly() {
                return Err(std::io::Error::other(
                    "it is not a file that may be replaced",
                ));
            }
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file_mut().write_all(contents.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| {
        Diagnostic::error(format!("cannot write {}: {error}", path.display()))
            .with_help("choose another name or folder; nothing there has changed")
    })
}
