//! Opening a saved session.
//!
//! Changed bytes would never get past a checksum or zlib. So an input has no last line, and holds each
//! packed part as it is, between two marks.
#![no_main]

use std::io::Write;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use investigator::internals::{Run, open_session};
use investigator_fuzz::{analyse, briefly};

const MARK: &[u8] = b"<<PART>>";

fn packed(part: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(part).unwrap();
    STANDARD.encode(encoder.finish().unwrap()).into()
}

fn session_of(mut bytes: &[u8]) -> Vec<u8> {
    let (mut session, mut is_part) = (Vec::new(), false);
    while let Some(at) = bytes.windows(MARK.len()).position(|it| it == MARK) {
        match is_part {
            true => session.extend(packed(&bytes[..at])),
            false => session.extend(&bytes[..at]),
        }
        (bytes, is_part) = (&bytes[at + MARK.len()..], !is_part);
    }
    [&session, bytes, b"\n// end of session\n"].concat()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = tempfile::NamedTempFile::with_suffix(".ron").unwrap();
    file.write_all(&session_of(bytes)).unwrap();
    match open_session(file.path(), None, &briefly()) {
        Ok(restored) => restored.tree.into_iter().for_each(|tree| {
            analyse(&Run {
                model: restored.model.clone(),
                tree: Arc::new(tree.into()),
            })
        }),
        Err(error) => assert!(error.to_string().starts_with("error")),
    }
});
