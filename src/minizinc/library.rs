//! The solver library and configuration that make this a MiniZinc solver.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::json;

use super::process::{Process, minizinc};
use crate::source::Diagnostic;

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../assets/mznlib/", $name))),)*]
    };
}

/// Every file of `assets/mznlib`. Most tell the compiler to leave some constraints whole. Those named
/// `_reif` replace forms of the standard library that are wrong or missing.
pub(super) const LIBRARY: &[(&str, &str)] = embed![
    "fzn_all_different_int.mzn",
    "fzn_all_disjoint.mzn",
    "fzn_alldifferent_except.mzn",
    "fzn_alldifferent_except_0.mzn",
    "fzn_bin_packing.mzn",
    "fzn_bin_packing_capa.mzn",
    "fzn_bin_packing_load.mzn",
    "fzn_circuit.mzn",
    "fzn_cost_regular_reif.mzn",
    "fzn_count_eq.mzn",
    "fzn_count_geq.mzn",
    "fzn_count_gt.mzn",
    "fzn_count_leq.mzn",
    "fzn_count_lt.mzn",
    "fzn_cumulative.mzn",
    "fzn_cumulative_reif.mzn",
    "fzn_diffn.mzn",
    "fzn_diffn_nonstrict.mzn",
    "fzn_disjoint.mzn",
    "fzn_disjunctive.mzn",
    "fzn_disjunctive_strict.mzn",
    "fzn_global_cardinality.mzn",
    "fzn_global_cardinality_closed.mzn",
    "fzn_global_cardinality_low_up.mzn",
    "fzn_global_cardinality_low_up_closed.mzn",
    "fzn_inverse.mzn",
    "fzn_lex_less_bool.mzn",
    "fzn_lex_less_int.mzn",
    "fzn_lex_lesseq_bool.mzn",
    "fzn_lex_lesseq_int.mzn",
    "fzn_mdd_nondet_reif.mzn",
    "fzn_partition_set.mzn",
    "fzn_regular.mzn",
    "fzn_regular_reif.mzn",
    "fzn_regular_set.mzn",
    "fzn_regular_set_reif.mzn",
    "fzn_sliding_sum_reif.mzn",
    "fzn_sort_reif.mzn",
    "fzn_span_reif.mzn",
    "fzn_subcircuit.mzn",
    "fzn_sum_set_reif.mzn",
    "fzn_symmetric_all_different_reif.mzn",
    "fzn_table_bool.mzn",
    "fzn_table_int.mzn",
    "fzn_table_int_reif.mzn",
    "fzn_value_precede_int.mzn",
    "investigator_automaton.mzn",
    "redefinitions-2.0.mzn",
    "redefinitions-2.2.1.mzn",
];

/// The name of the library's folder, by which its files are also told from the user's.
pub(super) const LIBRARY_FOLDER: &str = "investigator-lib";

/// Writes a solver for one compilation into `folder`, and gives the path of its configuration.
pub(super) fn write_solver(folder: &Path, executable: &Path) -> io::Result<PathBuf> {
    // MiniZinc looks a configuration up by its id even when given its path, and would take the
    // library of a registered solver with the same id.
    write_solver_as("private", folder, executable)
}

/// Writes the library and `investigator.msc` into `folder`, and gives the path of the latter.
fn write_solver_as(id: &str, folder: &Path, executable: &Path) -> io::Result<PathBuf> {
    let library = folder.join(LIBRARY_FOLDER);
    std::fs::create_dir_all(&library)?;
    for (name, text) in LIBRARY {
        std::fs::write(library.join(name), text)?;
    }
    let configuration = json!({
        "id": format!("org.constraint-investigator.{id}"),
        "name": "Constraint Investigator",
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": library.to_string_lossy(),
        "executable": [executable.to_string_lossy(), "solve"],
        "tags": ["cp", "int", "set", "float"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "extraFlags": [["--learn", "Learn from failures, and search as the annotations say", "bool", "false"]],
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    let path = folder.join("investigator.msc");
    std::fs::write(&path, format!("{configuration:#}\n"))?;
    Ok(path)
}

const REGEXP_FILE: &str = "regular_regexp.mzn";

/// Makes `regular` with a regular expression safe to compile with paths, for the solver in `folder`.
/// The file is not in the library proper, since the compiler warns of it.
pub(super) fn mend_regular_expressions(folder: &Path) -> io::Result<()> {
    let text = include_str!("../../assets/debugging/regular_regexp.mzn");
    std::fs::write(folder.join(LIBRARY_FOLDER).join(REGEXP_FILE), text)
}

/// Whether a warning of the compiler is about this library, not about the model.
pub(super) fn is_own_warning(warning: &str) -> bool {
    warning.contains(&format!("\"{REGEXP_FILE}\" overrides"))
}

/// The entry that makes the MiniZinc IDE hand the model itself to the window.
fn write_window(folder: &Path, executable: &Path) -> io::Result<PathBuf> {
    let configuration = json!({
        "id": "org.constraint-investigator.window",
        "name": "Constraint Investigator (window)",
        "version": env!("CARGO_PKG_VERSION"),
        "executable": executable.to_string_lossy(),
        "extraFlags": [["-D", "Data", "string", ""], ["-I", "Folder of includes", "string", ""]],
        "supportsMzn": true,
        "supportsFzn": false,
        "needsSolns2Out": false,
        "isGUIApplication": true,
    });
    let path = folder.join("investigator-window.msc");
    std::fs::write(&path, format!("{configuration:#}\n"))?;
    Ok(path)
}

/// Makes `executable` known to MiniZinc, as a solver and as an entry that opens the window.
///
/// The files go into `folder`, or else where MiniZinc looks for the user's solvers. Gives the paths
/// of the two configurations.
pub fn register(executable: &Path, folder: Option<&Path>) -> Result<[PathBuf; 2], Diagnostic> {
    let folder = folder.map_or_else(user_solver_folder, |folder| Ok(folder.to_owned()))?;
    let write = || {
        let folder = std::path::absolute(&folder)?;
        // A file that an earlier version left here would still take its constraint whole.
        match std::fs::remove_dir_all(folder.join(LIBRARY_FOLDER)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        Ok([
            write_solver_as("investigator", &folder, executable)?,
            write_window(&folder, executable)?,
        ])
    };
    write().map_err(|error| {
        Diagnostic::error(format!("cannot write to {}: {error}", folder.display()))
            .with_help("choose another folder with --dir, and add it to MZN_SOLVER_PATH")
    })
}

fn user_solver_folder() -> Result<PathBuf, Diagnostic> {
    let mut command = minizinc();
    command
        .arg("--config-dirs")
        .stdin(Stdio::null())
        .stdout(Stdio::piped());
    let mut process = Process::start(&mut command, "find its folder of solvers")?;
    let answer = process
        .0
        .stdout
        .take()
        .map(serde_json::from_reader::<_, serde_json::Value>);
    let folder =
        answer.and_then(|answer| Some(answer.ok()?["userSolverConfigDir"].as_str()?.into()));
    folder.ok_or_else(|| {
        Diagnostic::error("`minizinc --config-dirs` names no folder for the user's solvers")
            .with_help("name one with --dir")
    })
}

#[cfg(test)]
mod tests {
    use super::LIBRARY;

    #[test]
    fn every_file_of_the_library_is_embedded() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/mznlib");
        for entry in std::fs::read_dir(folder).unwrap() {
            let name = entry.unwrap().file_name();
            assert!(
                LIBRARY.iter().any(|&(known, _)| name == known),
                "{name:?} is not listed"
            );
        }
    }
}
