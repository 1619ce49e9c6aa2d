//! Turns any text into tokens.

use std::ops::Range;

/// Where one starts another, the longer comes first.
const SYMBOLS: [&str; 45] = [
    "<..<", "~div", "<->", "<..", "..<", "~!=", "->", "<-", "\\/", "/\\", "<=", ">=", "==", "!=",
    "~=", "~+", "~-", "~*", "~/", "..", "++", "::", "<>", "[|", "|]", "(", ")", "[", "]", "{", "}",
    ",", ";", ":", "|", "=", "<", ">", "+", "-", "*", "/", "^", ".", "_",
];

#[rustfmt::skip]
const MATHEMATICAL: [(&str, &str); 21] = [
    ("¬", "not"), ("∧", "/\\"), ("∨", "\\/"), ("⊻", "xor"), ("→", "->"), ("⇒", "->"), ("←", "<-"),
    ("⇐", "<-"), ("↔", "<->"), ("⟷", "<->"), ("⇔", "<->"), ("≠", "!="), ("≤", "<="), ("≥", ">="),
    ("∈", "in"), ("⊆", "subset"), ("⊇", "superset"), ("∪", "union"), ("∩", "intersect"),
    ("∞", "infinity"), ("⁻¹", "⁻¹"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// An identifier or a keyword.
    Word,
    /// `'an identifier'`
    Quoted,
    /// `` `max` ``
    Infix,
    /// `$T` or `$$E`
    TypeVariable,
    Int,
    Float,
    /// A string with no code in it.
    Text,
    /// `"…\(`
    TextStart,
    /// `)…\(`
    TextMiddle,
    /// `)…"`
    TextEnd,
    Symbol,
    /// Nothing that MiniZinc has.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    /// As it is written, except that a mathematical symbol is spelled in ASCII.
    pub text: &'a str,
    pub bytes: Range<usize>,
}

impl<'a> Token<'a> {
    /// How it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match (self.kind, self.text) {
            (TokenKind::TextStart, _) | (_, "(" | "[" | "[|" | "{") => 1,
            (TokenKind::TextEnd, _) | (_, ")" | "]" | "|]" | "}") => -1,
            _ => 0,
        }
    }

    /// Its text without the quotes of an identifier.
    pub fn name(&self) -> &'a str {
        match self.kind {
            TokenKind::Quoted | TokenKind::Infix => &self.text[1..self.text.len() - 1],
            _ => self.text,
        }
    }
}

/// The tokens of `text`, without blanks and comments.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut lexer = Lexer::default();
    let mut at = 0;
    std::iter::from_fn(move || {
        at += blank_length(&text[at..]);
        let rest = &text[at..];
        let (kind, length, spelling) = lexer.first(rest)?;
        let text = spelling.unwrap_or(&rest[..length]);
        lexer.follows_dot = text == ".";
        at += length;
        Some(Token {
            kind,
            text,
            bytes: at - length..at,
        })
    })
}

#[derive(Default)]
struct Lexer {
    /// For each string whose code is being read, how many brackets are open in that code.
    strings: Vec<usize>,
    /// In `t.1.2`, the digits are no float.
    follows_dot: bool,
}

impl Lexer {
    /// The kind and length of the token that starts `text`, and its spelling if it has another.
    fn first(&mut self, text: &str) -> Option<(TokenKind, usize, Option<&'static str>)> {
        let first = text.chars().next()?;
        let (kind, length) = match first {
            '"' => self.string(text, [TokenKind::Text, TokenKind::TextStart]),
            ')' if self.strings.pop_if(|open| *open == 0).is_some() => {
                self.string(text, [TokenKind::TextEnd, TokenKind::TextMiddle])
            }
            '(' | ')' => {
                if let Some(open) = self.strings.last_mut() {
                    *open = if first == '(' { *open + 1 } else { *open - 1 };
                }
                (TokenKind::Symbol, 1)
            }
            '\'' => quoted(text, first, TokenKind::Quoted),
            '`' => quoted(text, first, TokenKind::Infix),
            '$' => (
                TokenKind::TypeVariable,
                run(text, |it| it == '$' || in_word(it)),
            ),
            '0'..='9' if self.follows_dot => (TokenKind::Int, run(text, |it| it.is_ascii_digit())),
            '0'..='9' => number(text),
            _ if first.is_alphabetic() || first == '_' && run(text, in_word) > 1 => {
                (TokenKind::Word, run(text, in_word))
            }
            _ if first.is_ascii() => (SYMBOLS.iter().find(|it| text.starts_with(**it)))
                .map_or((TokenKind::Unknown, 1), |it| (TokenKind::Symbol, it.len())),
            _ => match MATHEMATICAL.iter().find(|it| text.starts_with(it.0)) {
                Some(&(sign, ascii)) => return Some((TokenKind::Symbol, sign.len(), Some(ascii))),
                None => (TokenKind::Unknown, first.len_utf8()),
            },
        };
        Some((kind, length, None))
    }

    /// Reads on to the closing quote or to the next `\(`, which give the first or the second kind.
    fn string(&mut self, text: &str, [closed, open]: [TokenKind; 2]) -> (TokenKind, usize) {
        let mut at = 1;
        loop {
            match text.as_bytes().get(at..).unwrap_or_default() {
                [b'"', ..] => return (closed, at + 1),
                [b'\\', b'(', ..] => {
                    self.strings.push(0);
                    return (open, at + 2);
                }
                [b'\\', _, ..] => at += 2,
                [] | [b'\n', ..] => return (TokenKind::Unknown, at),
                _ => at += 1,
            }
        }
    }
}

fn in_word(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|it| !belongs(it)).unwrap_or(text.len())
}

fn blank_length(text: &str) -> usize {
    let mut rest = text.trim_start();
    loop {
        let comment = match rest.as_bytes() {
            [b'%', ..] => rest.find('\n'),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|end| end + 4),
            _ => return text.len() - rest.len(),
        };
        rest = rest[comment.unwrap_or(rest.len())..].trim_start();
    }
}

fn quoted(text: &str, quote: char, kind: TokenKind) -> (TokenKind, usize) {
    match text[1..].find([quote, '\n']) {
        Some(end) if text[end + 1..].starts_with(quote) => (kind, end + 2),
        _ => (TokenKind::Unknown, 1),
    }
}

fn number(text: &str) -> (TokenKind, usize) {
    let (start, radix, exponent) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (2, 16, ['p', 'P']),
        [b'0', b'o' | b'b', b'0'..=b'7', ..] => (2, 8, ['e', 'E']),
        _ => (0, 10, ['e', 'E']),
    };
    let digits = |at: usize, radix| at + run(&text[at..], |it| it.is_digit(radix));
    let whole = digits(start, radix);
    let mut end = whole;
    if let Some(fraction) = text[end..].strip_prefix('.')
        && fraction
            .starts_with(|it: char| it.is_digit(radix) || radix == 16 && exponent.contains(&it))
    {
        end = digits(end + 1, radix);
    }
    if let Some(power) = text[end..].strip_prefix(exponent) {
        let first = end + 1 + usize::from(power.starts_with(['+', '-']));
        end = Some(digits(first, 10))
            .filter(|&last| last > first)
            .unwrap_or(end);
    }
    (
        if end == whole {
            TokenKind::Int
        } else {
            TokenKind::Float
        },
        end,
    )
}
