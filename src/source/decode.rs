//! The one place where bytes on disk become text.

use std::io::Read;
use std::path::Path;

use super::Diagnostic;

/// The largest file that is read: 2 GiB.
pub const MAX_FILE_BYTES: u64 = 1 << 31;

/// Reads the file at `path` and [`decode`]s it.
pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let refuse =
        |cause: &str| Diagnostic::error(format!("cannot read {}: {cause}", path.display()));
    let failed = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => refuse("there is no such file"),
        std::io::ErrorKind::IsADirectory => refuse("it is a folder"),
        _ => refuse(&error.to_string()),
    };
    let too_large = || refuse("it is larger than the limit of 2 GiB");
    let file = std::fs::File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    if file
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)? as u64
        > MAX_FILE_BYTES
    {
        return Err(too_large());
    }
    decode(bytes).ok_or_else(|| refuse("it is not a text file").with_help("save it as UTF-8"))
}

/// Turns the bytes of a file into text with `\n` line breaks, or `None` if they are not text.
///
/// UTF-8 and UTF-16 are recognised with or without a byte-order mark. Any byte that is not valid
/// UTF-8 is read as Latin-1. A DOS end-of-file mark is dropped.
pub fn decode(bytes: Vec<u8>) -> Option<String> {
    let mut text = match bytes.as_slice() {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| utf8_or_latin1(error.as_bytes())),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.ends_with('\u{1A}') {
        text.pop();
    }
    if memchr::memchr2(b'\r', 0, text.as_bytes()).is_none() {
        return Some(text);
    }
    (!text.contains('\0')).then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .ok()
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let clean = "% größe\nx = 1;\n";
        let wide =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let marked = format!("\u{FEFF}{clean}");
        let variants: [Vec<u8>; 7] = [
            marked.clone().into(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.chars().map(|c| c as u8).collect(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(clean, u16::to_le_bytes),
        ];
        for bytes in variants {
            assert_eq!(decode(bytes).as_deref(), Some(clean));
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(decode(b"\x7fELF\x02\x01\0\0".to_vec()), None);
    }
}
