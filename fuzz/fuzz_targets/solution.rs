//! The reader of solutions, and judging what it read against a model with every kind of variable.
#![no_main]

use investigator::engine::Stop;
use investigator::explain::{Assignment, Options, Subject, judge};
use investigator::minizinc::{Input, Purpose};

thread_local! {
    static SUBJECT: Subject = {
        let input = Input::new([concat!(env!("CARGO_MANIFEST_DIR"), "/seeds/kinds.mzn")]);
        Subject::new(input.load(Purpose::Debug, &Stop::new()).unwrap().model)
    };
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| SUBJECT.with(|subject| {
    let judgement = Assignment::read("values", &String::from_utf8_lossy(bytes)).and_then(|it| {
        let _ = it.as_lost(subject.model());
        let stop = investigator_fuzz::briefly();
        judge(subject, &it, &Options::default(), &stop)
    });
    if let Err(error) = judgement {
        assert!(error.to_string().starts_with("error"));
    }
}));
