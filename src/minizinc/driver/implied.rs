//! Extends the solver library so that a global can wait for a Boolean.
//!
//! The compiler flattens `s -> p(x)` by the first of these that exists:
//!
//! 1. `p_imp(x, b)`, which says that `p(x)` holds if `b` does. Each constraint that the library
//!    leaves whole gets one here, so it stays whole.
//! 2. `p_reif(x, b)`, which says that `p(x)` holds exactly if `b` does. The library corrects those
//!    of the standard library that are wrong. Those that only abort are hidden here.
//! 3. The decomposition of `p`, under the implication.

use super::library::LIBRARY;
use crate::minizinc::syntax::{Item, parse};

/// The globals whose reified form aborts, or calls one that does.
///
/// `piecewise_linear` must keep its refusal: its decomposition limits the argument to the pieces
/// whatever the Boolean is.
const NEVER_REIFIED: &str = "bounded_dpath_enum bounded_dpath_int bounded_path_enum \
    bounded_path_int circuit_opt connected cost_mdd dag dconnected dpath_enum dpath_int \
    dreachable_enum dreachable_int dsteiner dtree_enum dtree_int dwst path_enum path_int \
    reachable_enum reachable_int regular_nfa regular_nfa_set seq_precede_chain_set steiner \
    tree_enum tree_int wst";

const BUILTINS: &str = include_str!("../../../assets/debugging/implied-builtins.mzn");
/// A file of the library that every model includes.
const ALWAYS_INCLUDED: &str = "redefinitions-2.0.mzn";

/// The files of the extended library, with their texts.
pub(crate) fn guarded_library() -> impl Iterator<Item = (String, String)> {
    let extended = LIBRARY.iter().map(|&(file, text)| {
        // The compiler calls what these files define only where it always holds.
        let is_wanted = |item: &&Item| !file.starts_with("redefinitions") || item.body.is_none();
        let mut extended = text.to_owned();
        extended.extend(
            parse(text)
                .iter()
                .filter(is_wanted)
                .filter_map(|item| implied_form(text, item)),
        );
        if file == ALWAYS_INCLUDED {
            extended += BUILTINS;
        }
        (file.to_owned(), extended)
    });
    let hidden = NEVER_REIFIED
        .split_whitespace()
        .map(|name| (format!("fzn_{name}_reif.mzn"), String::new()));
    extended.chain(hidden)
}

/// The `_imp` form of an item of `text`, if that is a predicate and not itself a reified form.
fn implied_form(text: &str, item: &Item) -> Option<String> {
    let name = item.name.as_ref().filter(|name| !name.ends_with("_reif"))?;
    text[item.bytes.clone()].strip_prefix("predicate")?;
    let parameters = &text[item.parameters.first()?.bytes.start..item.parameters.last()?.bytes.end];
    let body = item.body.as_ref().map_or_else(String::new, |body| {
        format!(" = implier -> ({})", &text[body.bytes.clone()])
    });
    Some(format!(
        "predicate {name}_imp({parameters}, var bool: implier){body};\n"
    ))
}
