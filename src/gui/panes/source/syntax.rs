//! Telling comments, strings, numbers and keywords apart, in MiniZinc and in Rust.

use std::ops::Range;

use crate::source::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Comment,
    Text,
    Number,
    Keyword,
    /// A name that is called.
    Call,
}

const MINIZINC: &str = "ann annotation any array bool constraint diff div else elseif endif enum false float function if in include int \
    intersect let maximize minimize mod not of opt output par predicate satisfy set solve string subset superset symdiff test then true union var where xor";
const RUST: &str = "as break const continue crate dyn else enum false fn for if impl in let loop match mod move mut pub ref return self \
    Self static struct super trait true type use where while";

/// The bytes of each token that has a colour, in order.
pub fn tokens(text: &str, language: Language) -> Vec<(Range<usize>, Token)> {
    let (comment, keywords) = if language == Language::Rust {
        ("//", RUST)
    } else {
        ("%", MINIZINC)
    };
    let keywords: rustc_hash::FxHashSet<&str> = keywords.split_whitespace().collect();
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let word = || {
            rest.find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len())
        };
        let (length, token) = match first {
            _ if rest.starts_with(comment) => {
                (rest.find('\n').unwrap_or(rest.len()), Some(Token::Comment))
            }
            _ if rest.starts_with("/*") => (
                rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
                Some(Token::Comment),
            ),
            '\'' if rest.starts_with("'\"'") => (3, Some(Token::Text)),
            '"' => (
                string_length(rest, language == Language::Rust),
                Some(Token::Text),
            ),
            '0'..='9' => (word(), Some(Token::Number)),
            _ if first.is_alphabetic() || first == '_' => {
                let (name, after) = rest.split_at(word());
                (
                    name.len(),
                    if keywords.contains(name) {
                        Some(Token::Keyword)
                    } else {
                        after.starts_with('(').then_some(Token::Call)
                    },
                )
            }
            _ => (first.len_utf8(), None),
        };
        tokens.extend(token.map(|token| (start..start + length, token)));
        start += length;
    }
    tokens
}

fn string_length(text: &str, may_span_lines: bool) -> usize {
    let mut is_escaped = true;
    let end = text.bytes().position(|byte| {
        let ends = !is_escaped && byte == b'"' || byte == b'\n' && !may_span_lines;
        is_escaped = !is_escaped && byte == b'\\';
        ends
    });
    end.map_or(text.len(), |end| end + 1)
}

#[test]
fn each_language_has_its_own_comments_and_keywords() {
    let found = |text: &'static str, language| {
        tokens(text, language)
            .into_iter()
            .map(|(range, token)| (&text[range], token))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        found(
            "var größe2 = f(12, \"a\\\"%\") % var\n/* open",
            Language::MiniZinc
        ),
        [
            ("var", Token::Keyword),
            ("f", Token::Call),
            ("12", Token::Number),
            ("\"a\\\"%\"", Token::Text),
            ("% var", Token::Comment),
            ("/* open", Token::Comment)
        ]
    );
    assert_eq!(
        found("let var = a % b; // c", Language::Rust),
        [("let", Token::Keyword), ("// c", Token::Comment)]
    );
}
