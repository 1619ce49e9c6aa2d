//! Tests of the library and the command as a user meets them. They need `minizinc`.

#[cfg(feature = "cli")]
mod advice;
#[cfg(feature = "cli")]
mod built_in_example;
#[cfg(feature = "cli")]
mod command;
#[cfg(all(feature = "cli", unix))]
mod controls;
#[cfg(feature = "cli")]
mod counting;
#[cfg(feature = "cli")]
mod entries;
#[cfg(feature = "cli")]
mod explain;
#[cfg(feature = "cli")]
mod globals;
#[cfg(feature = "cli")]
mod graph;
#[cfg(feature = "cli")]
mod guarded;
#[cfg(feature = "cli")]
mod manual;
mod minizinc;
mod mutation;
#[cfg(feature = "cli")]
mod opening;
mod passes;
#[cfg(feature = "cli")]
mod printing;
#[cfg(feature = "cli")]
mod profiler;
mod random_models;
mod random_sets;
mod reals;
#[cfg(feature = "cli")]
mod released;
mod sessions;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod signals;
#[cfg(feature = "cli")]
mod solve;
#[cfg(feature = "gui")]
mod window;
#[cfg(feature = "gui")]
mod window_advice;
#[cfg(feature = "gui")]
mod window_explain;
#[cfg(feature = "gui")]
mod window_layout;
#[cfg(feature = "gui")]
mod window_profiler;

/// The solver for reals must build as a plug-in, with only what the library exports.
#[allow(dead_code, unused_imports)]
#[path = "../../src/real/mod.rs"]
mod real_as_plug_in;

use std::path::PathBuf;

use investigator::{engine, int, source};

/// The path of a file under `tests/models`.
fn model(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("tests/models")
        .join(name)
}

/// A temporary folder that holds these files.
fn folder_with<T: AsRef<[u8]>>(files: &[(&str, T)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    folder
}
