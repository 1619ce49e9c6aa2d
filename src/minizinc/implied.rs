//! Extends the solver library so that a global can wait for a Boolean.
//!
//! The compiler flattens `s -> p(x)` by the first of these that exists:
//!
//! 1. `p_imp(x, b)`, which says that `p(x)` holds if `b` does. Each constraint that the library
//!    leaves whole gets one here, so it stays whole.
//! 2. `p_reif(x, b)`, which says that `p(x)` holds exactly if `b` does. The library corrects those
//!    of the standard library that are wrong. Those that only abort are hidden here.
//! 3. The decomposition of `p`, under the implication.

use std::io;
use std::path::Path;

use super::library::{LIBRARY, LIBRARY_FOLDER};
use super::{Item, items};

/// The globals whose reified form aborts, or calls one that does.
///
/// `piecewise_linear` must keep its refusal: its decomposition limits the argument to the pieces
/// whatever the Boolean is.
const NEVER_REIFIED: &str = "bounded_dpath_enum bounded_dpath_int bounded_path_enum \
    bounded_path_int circuit_opt connected cost_mdd dag dconnected dpath_enum dpath_int \
    dreachable_enum dreachable_int dsteiner dtree_enum dtree_int dwst path_enum path_int \
    reachable_enum reachable_int regular_nfa regular_nfa_set seq_precede_chain_int \
    seq_precede_chain_set steiner tree_enum tree_int value_precede_chain_int \
    value_precede_chain_set value_precede_set wst";

const BUILTINS: &str = include_str!("../../assets/debugging/implied-builtins.mzn");
/// A file of the library that every model includes.
const ALWAYS_INCLUDED: &str = "redefinitions-2.0.mzn";

/// Extends the library that has been written to `folder`.
pub(super) fn add_implied_forms(folder: &Path) -> io::Result<()> {
    let library = folder.join(LIBRARY_FOLDER);
    for &(file, text) in LIBRARY {
        // The compiler calls what these files define only where it always holds.
        let is_wanted = |item: &&Item| !file.starts_with("redefinitions") || item.body.is_none();
        let mut extended = text.to_owned();
        let items = items(text);
        let wanted = items.iter().filter(is_wanted);
        extended.extend(wanted.filter_map(|item| implied_form(text, item)));
        if file == ALWAYS_INCLUDED {
            extended += BUILTINS;
        }
        std::fs::write(library.join(file), extended)?;
    }
    for name in NEVER_REIFIED.split_whitespace() {
        std::fs::write(library.join(format!("fzn_{name}_reif.mzn")), "")?;
    }
    Ok(())
}

/// The `_imp` form of an item of `text`, if that is a predicate and not itself a reified form.
fn implied_form(text: &str, item: &Item) -> Option<String> {
    let name = item.name.as_ref().filter(|name| !name.ends_with("_reif"))?;
    let end = item.body.as_ref().map_or(item.bytes.end, |body| body.start);
    let head = text[item.bytes.start..end].strip_prefix("predicate")?;
    let parameters = head.split_once('(')?.1.rsplit_once(')')?.0;
    let body = item.body.clone().map_or_else(String::new, |body| {
        format!(" = implier -> ({})", &text[body])
    });
    Some(format!(
        "predicate {name}_imp({parameters}, var bool: implier){body};\n"
    ))
}
