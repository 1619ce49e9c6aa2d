//! The example that opens first is MiniZinc, and must do without the compiler.

use crate::command::{Ran, investigator, run};

fn without_minizinc(arguments: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    run(investigator()
        .current_dir(&folder)
        .env("MINIZINC", folder.path().join("absent"))
        .args(arguments.split(' ')))
}

#[test]
fn it_has_the_conflict_and_the_story_of_its_file() {
    let compiled = run(investigator()
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"))
        .args(["conflicts", "turnaround.mzn"]));
    let built_in = without_minizinc("conflicts example:turnaround");
    assert!(built_in.output.contains("they need 5 of 4"), "{built_in:?}");
    assert_eq!((built_in.output, &*built_in.errors), (compiled.output, ""));
}

#[test]
fn it_is_repaired_and_says_what_needs_the_compiler() {
    let ran = without_minizinc("repairs example:turnaround --smallest");
    assert_eq!(
        ran.output.matches("drop 1 constraint").count(),
        2,
        "{ran:?}"
    );
    let ran = without_minizinc("repairs example:turnaround --numbers");
    let message = "was not found, and it is needed to try other numbers";
    assert!(
        ran.errors.contains(message) && ran.code == Some(2),
        "{ran:?}"
    );
}
