//! The solver library and configuration that make this a MiniZinc solver.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::json;

use super::items;
use super::process::{Process, minizinc};
use crate::source::Diagnostic;

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../assets/mznlib/", $name))),)*]
    };
}

/// Every file of `assets/mznlib`. Each tells the compiler to leave some constraints whole.
const LIBRARY: &[(&str, &str)] = embed![
    "fzn_all_different_int.mzn",
    "fzn_all_disjoint.mzn",
    "fzn_alldifferent_except.mzn",
    "fzn_alldifferent_except_0.mzn",
    "fzn_bin_packing.mzn",
    "fzn_bin_packing_capa.mzn",
    "fzn_bin_packing_load.mzn",
    "fzn_circuit.mzn",
    "fzn_count_eq.mzn",
    "fzn_count_geq.mzn",
    "fzn_count_gt.mzn",
    "fzn_count_leq.mzn",
    "fzn_count_lt.mzn",
    "fzn_cumulative.mzn",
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
    "fzn_partition_set.mzn",
    "fzn_regular.mzn",
    "fzn_regular_set.mzn",
    "fzn_subcircuit.mzn",
    "fzn_table_bool.mzn",
    "fzn_table_int.mzn",
    "fzn_value_precede_int.mzn",
    "redefinitions-2.0.mzn",
    "redefinitions-2.2.1.mzn",
];

/// The name of the library's folder, by which its files are also told from the user's.
pub(super) const LIBRARY_FOLDER: &str = "investigator-lib";

/// Writes the library and `investigator.msc` into `folder`, and gives the path of the latter.
pub(super) fn write_solver(folder: &Path, executable: &Path) -> io::Result<PathBuf> {
    let library = folder.join(LIBRARY_FOLDER);
    std::fs::create_dir_all(&library)?;
    for (name, text) in LIBRARY {
        std::fs::write(library.join(name), text)?;
    }
    let configuration = json!({
        "id": "org.constraint-investigator.investigator",
        "name": "Constraint Investigator",
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": library.to_string_lossy(),
        "executable": [executable.to_string_lossy(), "solve"],
        "tags": ["cp", "int", "set", "float"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    let path = folder.join("investigator.msc");
    std::fs::write(&path, format!("{configuration:#}\n"))?;
    Ok(path)
}

/// The standard library refuses to reify these. Without that refusal, the compiler unfolds their
/// decompositions, which is enough where they need only follow from a Boolean.
const NEVER_REIFIED: &str = "connected cost_mdd cost_regular dag dconnected dpath_enum \
    dreachable_enum dreachable_int dsteiner dtree_enum dtree_int dwst path_enum path_int \
    seq_precede_chain_int seq_precede_chain_set steiner tree_enum tree_int \
    value_precede_chain_int value_precede_chain_set value_precede_set wst";

/// Gives each global of the library in `folder` an `_imp` form, which the compiler prefers to
/// decomposing it wherever it need only follow from a Boolean.
pub(super) fn add_implied_forms(folder: &Path) -> io::Result<()> {
    for (file, text) in LIBRARY {
        let mut extended = (*text).to_owned();
        for item in items(text) {
            let head = &text
                [item.bytes.start..item.body.as_ref().map_or(item.bytes.end, |body| body.start)];
            let parameters = head
                .strip_prefix("predicate")
                .and_then(|head| Some(head.split_once('(')?.1.rsplit_once(')')?.0));
            let (Some(name), Some(parameters)) = (&item.name, parameters) else {
                continue;
            };
            if name.ends_with("_reif")
                || name.ends_with("_imp")
                || text.contains(&format!("{name}_imp"))
            {
                continue;
            }
            // The compiler calls what these files define only where it always holds.
            if file.starts_with("redefinitions") && item.body.is_some() {
                continue;
            }
            let body = item
                .body
                .map(|body| format!(" = implier -> ({})", &text[body]));
            let parameters = parameters.trim_end().trim_end_matches(',');
            extended += &format!(
                "\npredicate {name}_imp({parameters}, var bool: implier){};",
                body.unwrap_or_default()
            );
        }
        std::fs::write(folder.join(LIBRARY_FOLDER).join(file), extended)?;
    }
    for name in NEVER_REIFIED.split_whitespace() {
        let path = folder
            .join(LIBRARY_FOLDER)
            .join(format!("fzn_{name}_reif.mzn"));
        if !path.exists() {
            std::fs::write(path, "")?;
        }
    }
    Ok(())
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
            write_solver(&folder, executable)?,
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
