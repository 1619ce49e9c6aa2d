//! The solver library and configuration that make this a MiniZinc solver.

use std::io;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::symbolic::Pass;

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../../assets/mznlib/", $name))),)*]
    };
}

/// Every file of `assets/mznlib`. Most tell the compiler to leave some constraints whole. Those named
/// `_reif` replace forms of the standard library that are wrong or missing.
pub(crate) const LIBRARY: &[(&str, &str)] = embed![
    "fzn_all_different_int.mzn",
    "fzn_all_disjoint.mzn",
    "fzn_alldifferent_except.mzn",
    "fzn_alldifferent_except_0.mzn",
    "fzn_bin_packing.mzn",
    "fzn_bin_packing_capa.mzn",
    "fzn_bin_packing_load.mzn",
    "fzn_circuit.mzn",
    "fzn_circuit_reif.mzn",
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
    "fzn_seq_precede_chain_int_reif.mzn",
    "fzn_sliding_sum_reif.mzn",
    "fzn_sort_reif.mzn",
    "fzn_span_reif.mzn",
    "fzn_subcircuit.mzn",
    "fzn_subcircuit_reif.mzn",
    "fzn_sum_set_reif.mzn",
    "fzn_symmetric_all_different_reif.mzn",
    "fzn_table_bool.mzn",
    "fzn_table_bool_reif.mzn",
    "fzn_table_int.mzn",
    "fzn_table_int_reif.mzn",
    "fzn_value_precede_chain_int_reif.mzn",
    "fzn_value_precede_chain_set_reif.mzn",
    "fzn_value_precede_int.mzn",
    "fzn_value_precede_int_reif.mzn",
    "fzn_value_precede_set_reif.mzn",
    "investigator_automaton.mzn",
    "investigator_sequences.mzn",
    "redefinitions-2.0.mzn",
    "redefinitions-2.2.1.mzn",
];

/// The name of the library's folder, by which its files are also told from the user's.
pub(crate) const LIBRARY_FOLDER: &str = "investigator-lib";

/// Writes the library into `folder`, extended for guards if it `implies_globals`. Gives its path.
pub(crate) fn write_library(folder: &Path, implies_globals: bool) -> io::Result<PathBuf> {
    let library = folder.join(LIBRARY_FOLDER);
    std::fs::create_dir_all(&library)?;
    if implies_globals {
        super::guarded_library()
            .try_for_each(|(name, text)| std::fs::write(library.join(name), text))?;
    } else {
        LIBRARY
            .iter()
            .try_for_each(|(name, text)| std::fs::write(library.join(name), text))?;
    }
    Ok(library)
}

/// Writes `investigator.msc` beside a `library`, and gives its path.
pub(crate) fn write_solver(id: &str, library: &Path, command: &[String]) -> io::Result<PathBuf> {
    let passes = Pass::ALL.map(Pass::name).join(", ");
    let configuration = json!({
        "id": format!("org.constraint-investigator.{id}"),
        "name": "Constraint Investigator",
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": library.to_string_lossy(),
        "executable": command,
        "tags": ["cp", "int", "set", "float"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v", "--cp-profiler"],
        "extraFlags": [
            ["--learn", "Learn from failures, and search as the annotations say", "bool", "false"],
            ["--pass", format!("Symbolic passes, with commas between: {passes}"), "string", ""],
        ],
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    let path = library.with_file_name("investigator.msc");
    std::fs::write(&path, format!("{configuration:#}\n"))?;
    Ok(path)
}

const REGEXP_FILE: &str = "regular_regexp.mzn";

/// Makes `regular` with a regular expression safe to compile with paths, for the solver in `folder`.
/// The file is not in the library proper, since the compiler warns of it.
pub(crate) fn mend_regular_expressions(folder: &Path) -> io::Result<()> {
    let text = include_str!("../../../assets/debugging/regular_regexp.mzn");
    std::fs::write(folder.join(LIBRARY_FOLDER).join(REGEXP_FILE), text)
}

/// Whether a warning of the compiler is about this library, not about the model.
pub(crate) fn is_own_warning(warning: &str) -> bool {
    warning.contains(&format!("\"{REGEXP_FILE}\" overrides"))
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
