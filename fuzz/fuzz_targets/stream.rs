//! What a solver sends to the profiler. The first byte chooses the model.
#![no_main]

use std::sync::Arc;

use investigator::internals::{Run, recorded_tree};
use investigator_fuzz::{RECORDED, TREE_LIMIT, analyse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, stream)) = bytes.split_first() else {
        return;
    };
    let loaded = &RECORDED[usize::from(choice) % RECORDED.len()];
    analyse(&Run {
        model: Arc::new(loaded.model.clone()),
        tree: Arc::new(recorded_tree(loaded, stream, TREE_LIMIT)),
    });
});
