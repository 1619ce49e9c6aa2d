//! Finds the loops that a compilation with paths can get wrong.
//!
//! The compiler takes two local variables with the same path for one, and a path knows a pass of a
//! loop only by its value. So `[let { var 0..u: t } in t | u in limits]` has one variable for equal
//! limits. Under `forall` and `exists` that changes nothing, and a set repeats no value.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Project;
use super::items::{ItemKind, items};
use super::tokens::{nesting, tokens};
use crate::source::{Diagnostic, File, Place};

impl Project {
    /// A warning for the first loop over an array whose passes each have a free variable as a part
    /// of their value.
    pub(super) fn merging_loop(&self) -> Option<Diagnostic> {
        let models = || self.files().iter().filter(|file| !file.is_data());
        let arrays: FxHashSet<String> = models().flat_map(|file| array_names(&file.text)).collect();
        let (file, bytes) = models().find_map(|file| Some((file, find(&file.text, &arrays)?)))?;
        let place = Place::of_bytes(&File::new(&file.name, Some(file.text.clone())), bytes);
        let warning = Diagnostic::warning(
            "passes of this loop that have equal values share their local variables here, so solutions may be missing",
        );
        Some(
            (warning.at(place))
                .with_note(
                    "that is how MiniZinc compiles for a debugger; plain `solve` is not affected",
                )
                .with_help("loop over the array's indices instead"),
        )
    }
}

/// The arrays of parameters that `text` declares.
fn array_names(text: &str) -> impl Iterator<Item = String> {
    items(text).into_iter().filter_map(|item| {
        let first = tokens(&text[item.declared_type?]).next()?.0;
        item.name
            .filter(|_| item.kind == ItemKind::Parameter && first == "array")
    })
}

/// The `in` and the start of the array of the first such loop.
fn find(text: &str, arrays: &FxHashSet<String>) -> Option<Range<usize>> {
    let (words, bytes): (Vec<_>, Vec<_>) = tokens(text).unzip();
    let word = |at: usize| words.get(at).copied().unwrap_or_default();
    let mut open = Vec::new();
    for at in 1..words.len() {
        match nesting(words[at]) {
            1 => open.push(at),
            -1 => _ = open.pop(),
            _ => {}
        }
        let is_array = word(at + 1) == "[" || arrays.contains(word(at + 1)) && word(at + 2) != "[";
        let Some(&start) = open
            .last()
            .filter(|_| words[at] == "in" && words[at - 1] != "}" && is_array)
        else {
            continue;
        };
        let body = match words[start] {
            "[" => enclosed(&words, start),
            "(" if !matches!(words[start - 1], "forall" | "exists") => {
                enclosed(&words, start + enclosed(&words, start).len() + 2)
            }
            _ => continue,
        };
        if has_free_variable(body) {
            return Some(bytes[at].start..bytes[at + 1].end);
        }
    }
    None
}

/// What the bracket at `start` encloses. Nothing, if there is no bracket there.
fn enclosed<'w, 'a>(words: &'w [&'a str], start: usize) -> &'w [&'a str] {
    let mut depth = 0;
    let is_closed = |word: &&str| {
        depth += nesting(word);
        depth <= 0
    };
    let end = words.iter().skip(start).position(is_closed);
    end.and_then(|end| words.get(start + 1..start + end))
        .unwrap_or_default()
}

/// Whether a `let` among these words declares a variable and does not define it.
fn has_free_variable(words: &[&str]) -> bool {
    let lets = (0..words.len()).filter(|&at| words[at] == "let");
    lets.map(|at| enclosed(words, at + 1)).any(|head| {
        let mut depth = 0;
        let mut declarations = head.split(|word| {
            depth += nesting(word);
            depth == 0 && matches!(*word, ";" | ",")
        });
        declarations.any(|it| it.contains(&"var") && !it.contains(&"="))
    })
}

#[test]
fn only_free_variables_in_the_value_of_a_loop_over_an_array_count() {
    let arrays = array_names("array[1..2] of int: limits; set of int: S;").collect();
    let cases = [
        ("x = [let { var 0..u: t } in t | u in limits]", true),
        (
            "x = sum(d in [2, 2])(let { int: k = 1, var 0..1: t } in t)",
            true,
        ),
        ("x = sum(d in S)(let { var 0..1: t } in t)", false),
        (
            "x = sum(d in limits)(let { var int: t = y + d } in t)",
            false,
        ),
        (
            "x = forall(d in limits)(let { var 0..1: t } in t < d)",
            false,
        ),
        ("x = sum(d in limits)(d) + let { var 0..1: t } in t", false),
    ];
    for (text, is_found) in cases {
        assert_eq!(find(text, &arrays).is_some(), is_found, "{text}");
    }
}
