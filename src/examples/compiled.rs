//! The example that is written in MiniZinc.
//!
//! It is built in as a session holds a model: its text, with the compilations that explaining it and
//! trying its smallest repairs ask for. So it needs no compiler, while its conflicts and repairs are
//! found afresh like any model's. `scripts/compile_example.rs` makes the file.

use std::path::Path;

use crate::minizinc::{Loaded, StoredModel};
use crate::source::Diagnostic;

pub(super) const TURNAROUND: &str = include_str!("turnaround.ron");

pub(super) fn load(stored: &str) -> Result<Loaded, Diagnostic> {
    let unreadable =
        |cause: &str| Diagnostic::error(format!("the example cannot be read: {cause}"));
    let stored: StoredModel = ron::from_str(stored).map_err(|it| unreadable(&it.to_string()))?;
    // No such folder is expected, so no file of the user's is taken for the model's own.
    let home = Path::new("built-in-example");
    stored.restore(home).map_err(unreadable)?.load()
}

/// What to build in for `example:NAME`, given a MiniZinc model from the folder `home`.
#[cfg(feature = "internals")]
pub fn compiled_example(name: &str, loaded: &Loaded, home: &Path) -> Option<String> {
    let stored = StoredModel::new(loaded.flattened.as_ref()?, home).into_example(name);
    let style = ron::ser::PrettyConfig::new()
        .indentor("  ")
        .depth_limit(3)
        .escape_strings(false);
    let text = ron::ser::to_string_pretty(&stored, style).ok()?;
    Some(format!("// Made by scripts/compile_example.rs.\n{text}\n"))
}

#[test]
fn the_built_in_text_is_that_of_the_file() {
    let loaded = load(TURNAROUND).unwrap();
    let project = loaded.flattened.as_ref().unwrap().project().unwrap();
    assert_eq!(
        &*project.files()[0].text,
        include_str!("../../examples/turnaround.mzn"),
        "run `cargo run --example compile_example`"
    );
}
