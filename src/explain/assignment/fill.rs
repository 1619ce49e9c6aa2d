//! Writes given values into a constraint's source text.

use rustc_hash::FxHashMap;

use super::{Given, position};
use crate::explain::Member;
use crate::model::Model;

fn in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(super) struct Filler<'a> {
    model: &'a Model,
    values: FxHashMap<&'a str, &'a str>,
}

impl<'a> Filler<'a> {
    pub fn new(model: &'a Model, givens: &'a [Given]) -> Self {
        Self {
            model,
            values: givens
                .iter()
                .map(|given| (given.name.as_str(), given.value.as_str()))
                .collect(),
        }
    }

    /// The member's text with values for its loop variables, and for the variables that it names
    /// plainly. Whatever would need the compiler to evaluate it stays as it is.
    pub fn fill(&self, member: &Member) -> String {
        self.fill_text(&member.text, member, 0)
    }

    fn fill_text(&self, text: &str, member: &Member, depth: usize) -> String {
        let (mut filled, mut rest) = (String::new(), text);
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '"' | '\'' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
                _ if in_word(first) => rest
                    .find(|character| !in_word(character))
                    .unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            let (word, after) = rest.split_at(length);
            let is_field = filled.ends_with('.') && !filled.ends_with("..");
            let found = ((in_word(first) || first == '\'') && !is_field && depth < 8)
                .then(|| self.value(word.trim_matches('\''), after, member, depth))
                .flatten();
            let (value, consumed) = found
                .filter(|_| !is_bound_within(&member.text, word))
                .unwrap_or((word.to_owned(), 0));
            filled += &value;
            rest = &after[consumed..];
        }
        filled
    }

    /// The value of `word`, and how much of what follows it belongs to it.
    fn value(
        &self,
        word: &str,
        after: &str,
        member: &Member,
        depth: usize,
    ) -> Option<(String, usize)> {
        if let Some((_, value)) = member.bindings.iter().find(|binding| binding.0 == word) {
            let is_plain = !value.contains("X_INTRODUCED") && field_length(after).is_none();
            return is_plain.then(|| (value.clone(), 0));
        }
        if let Some(found) = self.field(word, after, member, depth) {
            return Some(found);
        }
        let array = self
            .model
            .catalog
            .arrays()
            .iter()
            .find(|array| array.name == word)?;
        if array.axes.is_empty() {
            return Some((self.values.get(word)?.to_string(), 0));
        }
        let inside = after.strip_prefix('[')?.split_once(']')?.0;
        let indices: Vec<_> = self
            .fill_text(inside, member, depth + 1)
            .split(',')
            .map(evaluate)
            .collect();
        let name = array.element_name(position(array, &indices)?);
        Some((
            self.values.get(name.as_str())?.to_string(),
            inside.len() + 2,
        ))
    }

    /// As [`value`](Self::value), for a field of a tuple or record such as `t[i].start`.
    fn field(
        &self,
        word: &str,
        after: &str,
        member: &Member,
        depth: usize,
    ) -> Option<(String, usize)> {
        let (mut name, mut rest) = (word.to_owned(), after);
        loop {
            if let Some(length) = field_length(rest) {
                name += &rest[..length];
                rest = &rest[length..];
            } else if let Some(indices) = rest.strip_prefix('[') {
                let (inside, further) = indices.split_once(']')?;
                let filled = self.fill_text(inside, member, depth + 1);
                let indices: Vec<_> = filled.split(',').map(evaluate).collect();
                name += &format!("[{}]", indices.join(", "));
                rest = further;
            } else {
                let value = self.values.get(&*name).filter(|_| name.contains('.'))?;
                return Some((value.to_string(), after.len() - rest.len()));
            }
        }
    }
}

/// The length of the `.start` or `.1` that `text` begins with.
fn field_length(text: &str) -> Option<usize> {
    let field = text.strip_prefix('.')?;
    let length = field.find(|it| !in_word(it)).unwrap_or(field.len());
    (length > 0).then_some(1 + length)
}

/// A sum of whole numbers as one number, and anything else as it is.
fn evaluate(index: &str) -> String {
    let terms = index.replace(' ', "").replace('-', "+-");
    let sum = terms
        .trim_start_matches('+')
        .split('+')
        .try_fold(0_i64, |sum, term| sum.checked_add(term.parse().ok()?));
    sum.map_or_else(|| index.trim().to_owned(), |sum| sum.to_string())
}

/// Whether `text` may have a `let` or a loop of its own that gives `name` another meaning.
fn is_bound_within(text: &str, name: &str) -> bool {
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        let listed = after.split_once(" in ").is_some_and(|(others, _)| {
            others
                .chars()
                .all(|it| in_word(it) || matches!(it, ',' | ' '))
        });
        let is_generator = listed && before.trim_end().ends_with(['(', '|', ',']);
        !before.ends_with(in_word)
            && !after.starts_with(in_word)
            && (is_generator || before.trim_end().ends_with(':'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::MemberKind;

    #[test]
    fn a_field_is_not_taken_for_a_variable_of_the_same_name() {
        let text = "t[i + 1].i < r.xs[i] + r.i + d.hi + sum(1..i)";
        let mut member = Member::new(MemberKind::Given, text);
        member.bindings = vec![("i".into(), "1".into()), ("d".into(), "(hi: 2)".into())];
        let filler = Filler {
            model: &Model::new("m"),
            values: [("t[2].i", "7"), ("r.xs[1]", "8")].into_iter().collect(),
        };
        assert_eq!(filler.fill(&member), "7 < 8 + r.i + d.hi + sum(1..1)");
    }
}
