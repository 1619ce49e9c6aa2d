//! The MiniZinc parser, and the guards that are written from its tree before the compiler has judged the text.
#![no_main]

use investigator::internals::{decode, guarded_text, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(text) = decode(bytes.to_vec()) else {
        return;
    };
    let mut end = 0;
    for item in parse(&text) {
        assert!(end <= item.bytes.start && text.get(item.bytes.clone()).is_some());
        end = item.bytes.end;
    }
    guarded_text(&text, bytes.len() % 2 == 0);
});
