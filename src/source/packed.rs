//! Bulky data inside a text file, and checksums that stay the same in every release.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::read::{DeflateDecoder, ZlibDecoder};
use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use serde::{Deserialize, Serialize};

use super::decode::MAX_FILE_BYTES;

const LINE: usize = 100;
/// Deflate makes nothing smaller than this many times.
const BEST_RATIO: u64 = 1032;

/// Bytes that are compressed with zlib, and written as lines of Base64.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Packed(String);

impl Packed {
    /// What is wrong with bytes that may be sound, but are too many.
    pub const TOO_LARGE: &str = "it is larger than the limit of 2 GiB";

    pub fn new(bytes: impl AsRef<[u8]>) -> Self {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(3));
        let compressed = (encoder.write_all(bytes.as_ref()))
            .and_then(|()| encoder.finish())
            .expect("a vector takes whatever is written to it");
        let mut text = String::new();
        for line in compressed.chunks(LINE / 4 * 3) {
            text.push('\n');
            STANDARD.encode_string(line, &mut text);
        }
        Self(text)
    }

    /// The bytes, or what is wrong with them.
    pub fn bytes(&self) -> Result<Vec<u8>, &'static str> {
        let letters: String = self.0.split_ascii_whitespace().collect();
        let compressed = STANDARD.decode(letters).map_err(|_| "it is not Base64")?;
        if inflates_beyond(&compressed, MAX_FILE_BYTES) {
            return Err(Self::TOO_LARGE);
        }
        let mut bytes = Vec::new();
        ZlibDecoder::new(&compressed[..])
            .read_to_end(&mut bytes)
            .map_err(|_| "it cannot be decompressed")?;
        Ok(bytes)
    }

    pub fn text(&self) -> Result<String, &'static str> {
        String::from_utf8(self.bytes()?).map_err(|_| "it is not UTF-8")
    }
}

/// Whether zlib's `compressed` bytes hold more than `limit`. It does not say, so they are counted, but
/// neither kept nor summed.
fn inflates_beyond(compressed: &[u8], limit: u64) -> bool {
    const HEADER: usize = 2;
    compressed.len() as u64 > limit / BEST_RATIO && {
        let mut bytes = DeflateDecoder::new(&compressed[HEADER..]).take(limit + 1);
        let mut buffer = vec![0; 1 << 20];
        while bytes.read(&mut buffer).is_ok_and(|length| length > 0) {}
        bytes.limit() == 0
    }
}

/// A CRC-32 of texts and numbers.
#[derive(Default)]
pub(crate) struct Checksum(Crc);

impl Checksum {
    pub fn of(text: &str) -> u32 {
        let mut crc = Crc::new();
        crc.update(text.as_bytes());
        crc.sum()
    }

    pub fn number(&mut self, number: i64) {
        self.0.update(&number.to_le_bytes());
    }

    pub fn text(&mut self, text: &str) {
        self.number(text.len() as i64);
        self.0.update(text.as_bytes());
    }

    pub fn value(&self) -> u32 {
        self.0.sum()
    }
}
