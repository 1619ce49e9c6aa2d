//! Makes `src/examples/turnaround.ron` from `examples/turnaround.mzn`. It needs MiniZinc.
//!
//! Run it with `cargo run --example compile_example`.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use investigator::explain::{Level, Wanted};
use investigator::internals::{Ask, Case, Command, Session, compiled_example};
use investigator::minizinc::Input;

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let home = root.join("examples");
    // Reports then give the file's name without its folder.
    std::env::set_current_dir(&home)?;

    // The model keeps each compilation that these commands ask for.
    let mut session = Session::new(|| {});
    apply(&mut session, Command::Open(Input::new(["turnaround.mzn"])))?;
    for level in [Level::Item, Level::Instance] {
        apply(&mut session, Command::Ask(Ask::SetLevel(level)))?;
    }
    let case = apply(&mut session, Command::Ask(Ask::Repairs(Wanted::Smallest)))?;
    let loaded = case.loaded.clone();
    let report = case.conflicts.repairs.clone().ok_or("it has no repair")??;
    for repair in report.repairs {
        for is_on in [false, true] {
            apply(
                &mut session,
                Command::Ask(Ask::Switch(repair.members.clone(), is_on)),
            )?;
        }
    }

    let text = compiled_example("turnaround", &loaded, &home).ok_or("it is not MiniZinc")?;
    Ok(std::fs::write(
        root.join("src/examples/turnaround.ron"),
        text,
    )?)
}

fn apply(session: &mut Session, command: Command) -> Result<&Case, Box<dyn Error>> {
    session.apply(command);
    session.finish(Duration::MAX);
    match session.error.take() {
        Some(error) => Err(error.into()),
        None => Ok(session.case.as_ref().ok_or("no model is open")?),
    }
}
