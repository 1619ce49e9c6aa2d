//! Finds the loops that a compilation with paths may get wrong.
//!
//! The compiler takes two local variables with the same path for one, and a path knows a pass of a
//! loop only by its value. So `[let { var 0..u: t } in t | u in limits]` has one variable for equal
//! limits. Under `forall` and `exists` that changes nothing, and a set repeats no value. Calls with
//! equal arguments share their result with or without paths, unless the function is `no_cse`.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Project;
use super::items::{ItemKind, items};
use super::rewriting::PREFIX;
use super::tokens::{nesting, tokens};
use crate::source::{Diagnostic, File, Place};

pub(super) const MERGED: &str = "constraints are shown without their places, since the compiler gets this loop wrong if it keeps them";

impl Project {
    /// The first loop that may repeat a value, and whose passes each have a free variable as a part
    /// of their result. It comes as the warning to give if those are indeed merged.
    pub(super) fn suspect_loop(&self) -> Option<Diagnostic> {
        let models = || self.files().iter().filter(|file| !file.is_data());
        let mut known = Known::default();
        models().for_each(|file| known.read(&file.text));
        let (file, bytes) = models().find_map(|file| Some((file, known.find(&file.text)?)))?;
        let place = Place::of_bytes(&File::new(&file.name, Some(file.text.clone())), bytes);
        Some(
            (Diagnostic::warning(MERGED).at(place))
                .with_note("passes that have equal values would share their local variables")
                .with_help("loop over the array's indices instead"),
        )
    }
}

/// What the top-level names stand for.
#[derive(Default)]
struct Known {
    sets: FxHashSet<String>,
    /// The functions that give new variables at each call.
    unshared: FxHashSet<String>,
}

impl Known {
    fn read(&mut self, text: &str) {
        for item in items(text) {
            let mut words = tokens(&text[item.bytes]).map(|it| it.0);
            match item.kind {
                ItemKind::Enum => self.sets.extend(item.name),
                ItemKind::Parameter if words.next() == Some("set") => self.sets.extend(item.name),
                ItemKind::Definition if words.any(|word| word == "no_cse") => {
                    self.unshared.extend(item.name)
                }
                _ => {}
            }
        }
    }

    /// The `in` of the first such loop, and the word after it.
    fn find(&self, text: &str) -> Option<Range<usize>> {
        let (words, bytes): (Vec<_>, Vec<_>) = tokens(text).unzip();
        let is_quantifier = |before: &[&str]| matches!(before, [.., "forall" | "exists"]);
        let (mut open, mut cleared) = (Vec::new(), FxHashSet::default());
        for at in 1..words.len().saturating_sub(1) {
            match nesting(words[at]) {
                1 => open.push(at),
                -1 => _ = open.pop(),
                _ => {}
            }
            let is_loop = words[at] == "in" && words[at - 1] != "}";
            let Some(&start) = (open.last()).filter(|start| is_loop && !cleared.contains(*start))
            else {
                continue;
            };
            if self.is_set(&words[at + 1..]) {
                continue;
            }
            let body = match (words[start], &words[..start]) {
                ("[", [before @ .., "("]) if is_quantifier(before) => &[],
                ("[", _) => enclosed(&words, start),
                ("(", before) if !is_quantifier(before) => {
                    enclosed(&words, start + enclosed(&words, start).len() + 2)
                }
                _ => &[],
            };
            if has_free_variable(body) || body.iter().any(|&word| self.unshared.contains(word)) {
                return Some(bytes[at].start..bytes[at + 1].end);
            }
            cleared.insert(start);
        }
        None
    }

    /// Whether the expression that starts with these words is plainly a set.
    fn is_set(&self, words: &[&str]) -> bool {
        let mut depth = 0;
        let mut outer = words.windows(2).map_while(|pair| {
            depth += nesting(pair[0]);
            let has_ended = depth < 0 || depth == 0 && matches!(pair[0], "," | "where" | "in");
            (!has_ended).then_some(depth == 0 && pair == [".", "."])
        });
        let first = words[0];
        first == "{"
            || first.starts_with("index_set")
            || self.sets.contains(first)
            || outer.any(|is_range| is_range)
    }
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

/// Whether a `let` among these words declares a variable of the user's and does not define it.
fn has_free_variable(words: &[&str]) -> bool {
    let lets = (0..words.len()).filter(|&at| words[at] == "let");
    lets.map(|at| enclosed(words, at + 1)).any(|head| {
        let mut depth = 0;
        let mut declarations = head.split(|word| {
            depth += nesting(word);
            depth == 0 && matches!(*word, ";" | ",")
        });
        declarations.any(|it| {
            it.contains(&"var")
                && !it
                    .iter()
                    .any(|word| *word == "=" || word.starts_with(PREFIX))
        })
    })
}

#[test]
fn only_free_variables_in_the_value_of_a_loop_that_may_repeat_count() {
    let mut known = Known::default();
    known.read("set of int: S; enum E; function var int: f(int: d) :: no_cse = 0;");
    let suspect = [
        "[let { var 0..u: t } in t | u in limits]",
        "sum(d in [2, 2])(let { int: k = 1, var 0..1: t } in t)",
        "sum(i in S, d in row(grid, i))(let { var 0..1: t } in t)",
        "sum(d in grid[1, ..], i in 1..2)(let { var 0..1: t } in t)",
        "sum(d in limits)(f(d))",
    ];
    let safe = [
        "sum(d in S, e in E, i in n + 1..2 * n, j in index_set(a))(let { var 0..1: t } in t)",
        "sum(d in limits)(let { var int: t = y + d } in t)",
        "forall(d in limits)(let { var 0..1: t } in t < d)",
        "exists([let { var 0..1: t } in t < d | d in limits])",
        "sum(d in limits)(g(d)) + let { var 0..1: t } in t",
    ];
    for text in suspect.into_iter().chain(safe) {
        let found = known.find(&format!("x = {text};"));
        assert_eq!(found.is_some(), suspect.contains(&text), "{text}");
    }
}
