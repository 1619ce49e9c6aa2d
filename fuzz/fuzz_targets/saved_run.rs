//! CP-Profiler's databases and search logs. What starts with `S` is taken for a database.
#![no_main]

use std::io::Write;
use std::sync::Arc;

use investigator::engine::Stop;
use investigator::internals::{Batch, Run, Searcher};
use investigator_fuzz::{RECORDED, TREE_LIMIT, analyse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let suffix = if bytes.starts_with(b"S") {
        ".db"
    } else {
        ".log"
    };
    let mut file = tempfile::NamedTempFile::with_suffix(suffix).unwrap();
    file.write_all(bytes).unwrap();
    let batch = Batch {
        loaded: &RECORDED[0],
        wants_all: true,
        wants_profile: false,
        memory_limit: TREE_LIMIT,
        on_growth: &|_| {},
    };
    match batch.run(&Searcher::File(file.path().into(), None), &Stop::new()) {
        Ok(recording) => analyse(&Run {
            model: Arc::new(RECORDED[0].model.clone()),
            tree: recording.tree,
        }),
        Err(error) => assert!(error.to_string().starts_with("error")),
    }
});
