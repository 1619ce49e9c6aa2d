//! Reads as much of a declared type as tells where its variables are.
//!
//! Later versions of MiniZinc have tuples, records and names for types, so the word `var` need not
//! appear in the declaration of a variable, and one declaration may hold variables of several kinds.

use rustc_hash::FxHashMap;

use super::tokens::{nesting, tokens};
use super::{ItemKind, items};

/// A type is read no further after this many parts. Synonyms may be circular, or double at each step.
const MOST_PARTS: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type<'a> {
    /// Anything that is not known to hold a variable.
    Fixed,
    Variable(Kind),
    /// With its number of dimensions.
    Array(usize, Box<Self>),
    /// A record, or a tuple, whose fields have no names.
    Fields(Vec<(Option<&'a str>, Self)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    pub is_optional: bool,
    pub is_bool: bool,
}

impl Type<'_> {
    fn has_variables(&self) -> bool {
        match self {
            Self::Fixed => false,
            Self::Variable(_) => true,
            Self::Array(_, element) => element.has_variables(),
            Self::Fields(fields) => fields.iter().any(|(_, field)| field.has_variables()),
        }
    }
}

/// The `type` items of a model.
pub(super) struct Synonyms<'a>(FxHashMap<String, Vec<&'a str>>);

impl<'a> Synonyms<'a> {
    pub fn new(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let of_text = |text: &'a str| {
            items(text).into_iter().filter_map(|item| {
                (item.kind == ItemKind::Definition && text[item.bytes].starts_with("type"))
                    .then_some((item.name?, words(&text[item.body?])))
            })
        };
        Self(texts.into_iter().flat_map(of_text).collect())
    }

    /// Whether `word` names a type that holds variables.
    pub fn holds_variables(&self, word: &'a str) -> bool {
        self.0.contains_key(word) && self.read(word).has_variables()
    }

    /// The type that is written as `text`.
    pub fn read(&self, text: &'a str) -> Type<'a> {
        self.type_of(&words(text), Prefix::default(), &mut { MOST_PARTS })
    }

    fn type_of(&self, words: &[&'a str], mut prefix: Prefix, parts_left: &mut usize) -> Type<'a> {
        if *parts_left == 0 {
            return Type::Fixed;
        }
        *parts_left -= 1;
        let mut inner = |words: &[&'a str], prefix| self.type_of(words, prefix, parts_left);
        let outer = outermost(words);
        let join = outer.iter().find(|&&at| words[at..].starts_with(&["+"; 2]));
        match (words, join) {
            (["list", "of", element @ ..], _) => Type::Array(1, inner(element, prefix).into()),
            (["array", "[", ..], _) if outer.len() > 4 => Type::Array(
                between_commas(&words[2..outer[2]]).len(),
                inner(&words[outer[4]..], prefix).into(),
            ),
            ([word @ ("var" | "par" | "opt"), rest @ ..], _) => {
                match *word {
                    "opt" => prefix.is_optional = true,
                    _ => _ = prefix.is_variable.get_or_insert(*word == "var"),
                }
                inner(rest, prefix)
            }
            (_, Some(&at)) => {
                match (inner(&words[..at], prefix), inner(&words[at + 2..], prefix)) {
                    (Type::Fields(first), Type::Fields(second)) => {
                        Type::Fields([first, second].concat())
                    }
                    _ => prefix.single(false),
                }
            }
            (["tuple" | "record", ..], _) if prefix.is_optional => Type::Fixed,
            (["tuple" | "record", "(", fields @ .., ")"], _) => {
                let field = |field: &[&'a str]| match field {
                    [written @ .., ":", name] => (Some(*name), inner(written, prefix)),
                    _ => (None, inner(field, prefix)),
                };
                Type::Fields(between_commas(fields).into_iter().map(field).collect())
            }
            ([name], _) if self.0.contains_key(*name) => inner(&self.0[*name], prefix),
            _ => prefix.single(words == ["bool"]),
        }
    }
}

/// What `var`, `par` and `opt` have said so far. They reach into synonyms and fields.
#[derive(Clone, Copy, Default)]
struct Prefix {
    is_variable: Option<bool>,
    is_optional: bool,
}

impl Prefix {
    fn single(self, is_bool: bool) -> Type<'static> {
        match self.is_variable {
            Some(true) => Type::Variable(Kind {
                is_optional: self.is_optional,
                is_bool,
            }),
            _ => Type::Fixed,
        }
    }
}

fn words(text: &str) -> Vec<&str> {
    tokens(text).map(|(token, _)| token).collect()
}

/// The positions of the words that no brackets enclose.
fn outermost(words: &[&str]) -> Vec<usize> {
    let mut depth = 0;
    let is_outermost = |&at: &usize| {
        let before = depth;
        depth += nesting(words[at]);
        before == 0 || depth == 0
    };
    (0..words.len()).filter(is_outermost).collect()
}

fn between_commas<'w, 'a>(words: &'w [&'a str]) -> Vec<&'w [&'a str]> {
    let mut depth = 0;
    let parts = words.split(|word| {
        depth += nesting(word);
        depth == 0 && *word == ","
    });
    parts.filter(|part| !part.is_empty()).collect()
}

/// `name` without its indices: `t.start` for `t[2].start`.
pub(super) fn without_indices(name: &str) -> String {
    let words = words(name);
    let outer = outermost(&words).into_iter().map(|at| words[at]);
    outer.filter(|word| nesting(word) == 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_are_found_through_synonyms_and_fields() {
        let synonyms = Synonyms::new([
            "type Small = var 1..3; type Span = record(1..9: from, 1..9: to,);",
            "type Loop = tuple(Loop, Loop);",
        ]);
        let variable = |is_optional, is_bool| {
            Type::Variable(Kind {
                is_optional,
                is_bool,
            })
        };
        let int = || variable(false, false);
        let cases = [
            ("Small", int()),
            ("par Small", Type::Fixed),
            (
                "array[A, 1..max(m, n)] of var opt bool",
                Type::Array(2, variable(true, true).into()),
            ),
            (
                "var Span",
                Type::Fields(vec![(Some("from"), int()), (Some("to"), int())]),
            ),
            (
                "tuple(string) ++ tuple(list of Small)",
                Type::Fields(vec![
                    (None, Type::Fixed),
                    (None, Type::Array(1, int().into())),
                ]),
            ),
        ];
        for (text, expected) in cases {
            assert_eq!(synonyms.read(text), expected, "{text}");
        }
        for text in ["Span", "Loop", "array[", "array[1] of", "record(", ""] {
            assert!(!synonyms.read(text).has_variables(), "{text}");
        }
    }
}
