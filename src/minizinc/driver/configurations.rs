//! The solver configurations that make this program known to MiniZinc and its IDE.
//!
//! Two of them take the model itself. `minizinc` passes such a solver only the options that its
//! configuration lists, and refuses any other, so all that the IDE may send are listed.

use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::library::{LIBRARY_FOLDER, write_library, write_solver};
use super::process::configured_folder;
use crate::source::Diagnostic;

/// An option, the type of its value as a configuration writes it, and what it does.
type Flag = (&'static str, &'static str, &'static str);

/// What names a model and its data.
#[rustfmt::skip]
const INPUT: &[Flag] = &[
    ("-D", "string", "Data"), ("--cmdline-data", "string", "Data"), ("--cmdline-json-data", "string", "Data as JSON"),
    ("-d", "string", "A data file"), ("--data", "string", "A data file"), ("--model", "string", "A model file"),
    ("-I", "string", "A folder of includes"), ("--search-dir", "string", "A folder of includes"),
    ("--checker", "string", "A solution checker"), ("--solution-checker", "string", "A solution checker"),
];

/// Options of the compiler and of other solvers that do not apply, and whether each takes a value.
#[rustfmt::skip]
pub(crate) const IGNORED: &[(&str, bool)] = &[
    ("-O", true), ("--no-optimize", false), ("--two-pass", false), ("--use-gecode", false), ("--shave", false),
    ("--sac", false), ("--pre-passes", true), ("--no-chain-compression", false), ("--no-half-reifications", false),
    ("--only-range-domains", false), ("--allow-multiple-assignments", false), ("--keep-paths", false), ("--debug", false),
    ("-G", true), ("--globals-dir", true), ("-Werror", false), ("-w", false), ("--disable-warnings", false),
    ("--output-mode", true), ("--output-objective", false), ("--output-output-item", false), ("--only-sections", true),
    ("--not-sections", true), ("--parallel", true), ("-p", true), ("--free-search", false), ("-f", false),
    ("--num-optimal", true), ("--all-optimal", false),
];

/// The options of FindMUS that say what to look for, and how to print it.
#[rustfmt::skip]
const CONFLICTS: &[Flag] = &[
    ("-a", "bool", "Find every conflict"), ("-n", "int", "Find so many conflicts; 0 is all"),
    ("--num-solutions", "int", "The same as -n"), ("--nmuses", "int", "The same as -n"),
    ("--timeout", "int", "Stop after so many seconds"),
    ("--paramset", "opt:mzn:hint:fzn", "Members are instances (mzn), items (hint) or propagators (fzn)"),
    ("--depth", "string", "mzn, fzn, or 1 for whole items"),
    ("--named-only", "bool", "Blame only constraints that have a name"),
    ("--filter-mode", "opt:fg:ex", "Other constraints are taken as given (fg) or left out (ex)"),
    ("--filter-named", "string", "Blame only constraints whose name has one of these texts"),
    ("--filter-named-exclude", "string", "Blame no constraint whose name has one of these texts"),
    ("--filter-path", "string", "Blame only constraints whose path has one of these texts"),
    ("--filter-path-exclude", "string", "Blame no constraint whose path has one of these texts"),
    ("--filter-sep", "string", "What separates the texts of a filter"),
    ("--no-leftover", "bool", "Print no conflict that is not proved minimal"),
    ("--output-json", "bool", "Print JSON"), ("--output-brief", "bool", "Print no paths"),
    ("--output-human", "bool", "Print the source, as `investigator conflicts` does"),
];

/// The options that only tune FindMUS's algorithm, its subsolver or its logs.
#[rustfmt::skip]
pub(crate) const TUNING: &[(&str, bool)] = &[
    ("-g", false), ("--domains", false), ("--soft-defines", false), ("--hard-domains", false), ("--subsolver", true),
    ("--subsolver-timelimit", true), ("--solver-timelimit", true), ("--solver-flags", true), ("--adapt-timelimit", false),
    ("--shrink-alg", true), ("--structure", true), ("--no-binarize", false), ("--restarts", false), ("--restart", false),
    ("--seed", true), ("--frequent-stats", false), ("--no-progress", false), ("--no-stats", false),
    ("--verbose-compile", false), ("--verbose-map", true), ("--verbose-enum", true), ("--verbose-subsolve", true),
];

fn flags(used: &[&[Flag]], ignored: &[&[(&'static str, bool)]]) -> Vec<Value> {
    let ignored = ignored
        .concat()
        .into_iter()
        .map(|(name, has_value)| (name, if has_value { "string" } else { "bool" }, "Ignored"));
    let all = used
        .concat()
        .into_iter()
        .chain(ignored)
        .map(|(name, kind, purpose)| {
            let default = match kind {
                "bool" => "false",
                "int" => "1",
                _ => kind.split(':').nth(1).unwrap_or_default(),
            };
            json!([name, purpose, kind, default])
        });
    all.collect()
}

/// Writes an entry that hands the model itself to a `command` of the `executable`.
fn write_entry(
    folder: &Path,
    name: &str,
    [executable, command]: [&str; 2],
    mut entry: Value,
) -> io::Result<PathBuf> {
    let common = json!({
        "id": format!("org.constraint-investigator.{name}"),
        "name": format!("Constraint Investigator ({name})"),
        "version": env!("CARGO_PKG_VERSION"),
        "executable": [executable, command],
        "supportsMzn": true,
        "supportsFzn": false,
        "needsSolns2Out": false,
        "needsMznExecutable": true,
    });
    for (key, value) in common.as_object().into_iter().flatten() {
        entry[key] = value.clone();
    }
    let path = folder.join(format!("investigator-{name}.msc"));
    std::fs::write(&path, format!("{entry:#}\n"))?;
    Ok(path)
}

/// Makes `executable` known to MiniZinc: as a solver, as the window, and as a finder of conflicts.
///
/// The files go into `folder`, or else where MiniZinc looks for the user's solvers. Gives the paths
/// of the three configurations.
pub(crate) fn register(
    executable: &Path,
    folder: Option<&Path>,
) -> Result<[PathBuf; 3], Diagnostic> {
    let folder = folder.map_or_else(user_solver_folder, |folder| Ok(folder.to_owned()))?;
    let executable = &*executable.to_string_lossy();
    let write = || {
        let folder = std::path::absolute(&folder)?;
        // A file that an earlier version left here would still take its constraint whole.
        match std::fs::remove_dir_all(folder.join(LIBRARY_FOLDER)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let window = json!({
            "isGUIApplication": true,
            "extraFlags": flags(&[INPUT], &[IGNORED, WINDOW_IGNORES]),
        });
        // `minizinc` keeps `-a` to itself if that is among the standard flags.
        let conflicts = json!({
            "stdFlags": ["-n", "-t", "--json-stream", "--output-html"],
            "extraFlags": flags(&[CONFLICTS, INPUT], &[TUNING, IGNORED]),
        });
        Ok([
            write_solver(
                "investigator",
                &write_library(&folder, false)?,
                &[executable.into(), "solve".into()],
            )?,
            write_entry(&folder, "window", [executable, "open"], window)?,
            write_entry(&folder, "conflicts", [executable, "findmus"], conflicts)?,
        ])
    };
    write().map_err(|error| {
        Diagnostic::error(format!("cannot write to {}: {error}", folder.display()))
            .with_help("choose another folder with --dir, and add it to MZN_SOLVER_PATH")
    })
}

/// What the window ignores besides.
pub(crate) const WINDOW_IGNORES: &[(&str, bool)] = &[
    ("-g", false),
    ("-a", false),
    ("-n", true),
    ("--num-solutions", true),
];

fn user_solver_folder() -> Result<PathBuf, Diagnostic> {
    configured_folder("userSolverConfigDir", "find its folder of solvers")?.ok_or_else(|| {
        Diagnostic::error("`minizinc --config-dirs` names no folder for the user's solvers")
            .with_help("name one with --dir")
    })
}
