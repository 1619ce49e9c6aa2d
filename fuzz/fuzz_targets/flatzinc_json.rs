//! The reader of FlatZinc as JSON, and posting what it read.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if text.trim_start().starts_with('{') {
        investigator_fuzz::load_and_search(&text);
    }
});
