//! The tokens that both forms of FlatZinc share.

use super::{Fault, MAX_NESTING, Parsed};
use crate::flatzinc::program::{Slice, Value};

/// A position in the text. It always rests on the start of a token, or at the end.
///
/// The methods that take a symbol are always inlined, which turns each comparison into one or two
/// instructions.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
}

#[cold]
pub(super) fn fault<T>(place: Slice, message: impl Into<String>) -> Parsed<T> {
    Err(Box::new(Fault {
        message: message.into(),
        bytes: place.range(),
    }))
}

const IN_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_' || byte >= 0x80;
        byte += 1;
    }
    table
};

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut cursor = Self {
            text,
            at: 0,
            depth: 0,
        };
        cursor.advance(0);
        cursor
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    /// From `start` to the end of the last token read.
    pub fn since(&self, start: usize) -> Slice {
        let read = self.text.as_bytes()[start..self.at].trim_ascii_end();
        Slice::new(start, start + read.len())
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes `count` bytes, and any blanks and comments after them.
    #[inline(always)]
    pub fn advance(&mut self, count: usize) {
        self.at += count;
        loop {
            match self.peek() {
                Some(b' ' | b'\n' | b'\t' | b'\r' | b'\x0C') => self.at += 1,
                Some(b'%' | b'/') if self.pass_comment() => {}
                _ => return,
            }
        }
    }

    #[cold]
    fn pass_comment(&mut self) -> bool {
        let rest = self.rest();
        let length = match rest {
            [b'%', ..] => Some(memchr::memchr(b'\n', rest).unwrap_or(rest.len())),
            [b'/', b'*', inside @ ..] => memchr::memmem::find(inside, b"*/").map(|end| end + 4),
            _ => None,
        };
        self.at += length.unwrap_or(0);
        length.is_some()
    }

    /// Passes `symbol` if it is next.
    #[inline(always)]
    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol.as_bytes());
        if found {
            self.advance(symbol.len());
        }
        found
    }

    /// Passes `keyword` if it is the next word.
    #[inline(always)]
    pub fn eat_word(&mut self, keyword: &str) -> bool {
        let goes_on = self
            .rest()
            .get(keyword.len())
            .is_some_and(|&byte| IN_WORD[byte as usize]);
        !goes_on && self.eat(keyword)
    }

    #[inline(always)]
    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            self.expected_symbols(&[symbol])
        }
    }

    #[cold]
    fn expected_symbols(&self, symbols: &[&str]) -> Parsed<()> {
        self.expected(&format!("`{}`", symbols.join("` or `")))
    }

    #[cold]
    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let Some(first) = self.text[self.at..].chars().next() else {
            let last = self.text.trim_end().len().saturating_sub(1);
            return fault(
                Slice::new(last, last + 1),
                format!("expected {what}, but the file ends"),
            );
        };
        let length = self.word_length().min(40).max(first.len_utf8());
        let found = &self.text[self.at..self.text.floor_char_boundary(self.at + length)];
        let message = format!("expected {what}, but found `{}`", found.escape_debug());
        fault(Slice::new(self.at, self.at + found.len()), message)
    }

    #[inline]
    fn word_length(&self) -> usize {
        let rest = self.rest();
        rest.iter()
            .position(|&byte| !IN_WORD[byte as usize])
            .unwrap_or(rest.len())
    }

    /// An identifier, which may be quoted.
    #[inline]
    pub fn name(&mut self) -> Parsed<Slice> {
        let length = match self.rest() {
            [b'0'..=b'9', ..] => 0,
            [b'\'', inside @ ..] => memchr::memchr(b'\'', inside).map_or(0, |end| end + 2),
            _ => self.word_length(),
        };
        if length == 0 {
            return self.expected("a name");
        }
        let name = Slice::new(self.at, self.at + length);
        self.advance(length);
        Ok(name)
    }

    /// The inside of a string.
    pub fn string(&mut self) -> Parsed<Slice> {
        let rest = self.rest();
        if rest.first() != Some(&b'"') {
            return self.expected("a string");
        }
        let mut end = 1;
        while let Some(found) = rest
            .get(end..)
            .and_then(|tail| memchr::memchr2(b'"', b'\\', tail))
        {
            end += found;
            if rest[end] == b'"' {
                let inside = Slice::new(self.at + 1, self.at + end);
                self.advance(end + 1);
                return Ok(inside);
            }
            end += 2;
        }
        fault(
            Slice::new(self.at, self.at + 1),
            "this string is never closed",
        )
    }

    /// An integer or a float.
    #[inline]
    pub fn number(&mut self) -> Parsed<Value> {
        let rest = self.rest();
        let sign = usize::from(rest.first() == Some(&b'-'));
        let (mut end, mut magnitude) = (sign, 0_i64);
        // Eighteen digits cannot overflow.
        while let Some(digit @ b'0'..=b'9') = rest.get(end).filter(|_| end < 18) {
            magnitude = magnitude * 10 + i64::from(digit - b'0');
            end += 1;
        }
        let goes_on = match rest[end..] {
            [b'.', b'.', ..] | [] => false,
            [next, ..] => next == b'.' || IN_WORD[next as usize],
        };
        if end == sign || goes_on {
            return self.unusual_number();
        }
        self.advance(end);
        Ok(Value::Int(if sign == 1 { -magnitude } else { magnitude }))
    }

    /// A float, `infinity`, or an integer that is long or not decimal.
    fn unusual_number(&mut self) -> Parsed<Value> {
        let rest = self.rest();
        let belongs = |at: usize| match rest[at] {
            b'+' | b'-' => at == 0 || matches!(rest[at - 1], b'e' | b'E'),
            b'.' => rest.get(at + 1) != Some(&b'.'),
            byte => byte.is_ascii_alphanumeric(),
        };
        let length = (0..rest.len()).take_while(|&at| belongs(at)).count();
        let place = Slice::new(self.at, self.at + length);
        let token = &self.text[place.range()];
        let unsigned = token.strip_prefix(['+', '-']).unwrap_or(token);
        let (radix, digits) = match unsigned.split_at_checked(2) {
            Some(("0x", digits)) => (16, digits),
            Some(("0o", digits)) => (8, digits),
            _ => (10, unsigned),
        };
        let value = if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
            let sign = if token.starts_with('-') { -1 } else { 1 };
            match i128::from_str_radix(digits, radix).map(|value| i64::try_from(sign * value)) {
                Ok(Ok(value)) => Value::Int(value),
                _ => return fault(place, "this integer does not fit in 64 bits"),
            }
        } else {
            match token.parse::<f64>() {
                Ok(value) if value.is_finite() || unsigned == "infinity" => Value::Float(value),
                _ => return self.expected("a number"),
            }
        };
        self.advance(length);
        Ok(value)
    }

    /// Passes the bracket that opens a list.
    #[inline(always)]
    pub fn open(&mut self, bracket: &str) -> Parsed<()> {
        if self.depth == MAX_NESTING {
            let message = format!("brackets are nested deeper than the limit of {MAX_NESTING}");
            return fault(Slice::new(self.at, self.at + 1), message);
        }
        self.depth += 1;
        self.expect(bracket)
    }

    /// Passes the bracket that closes a list, if it is next.
    #[inline(always)]
    pub fn closes(&mut self, bracket: &str) -> bool {
        let closed = self.eat(bracket);
        self.depth -= usize::from(closed);
        closed
    }

    /// Passes the comma after an element, unless the list ends here.
    #[inline(always)]
    pub fn separator(&mut self, bracket: &str) -> Parsed<()> {
        if self.eat(",") || self.rest().starts_with(bracket.as_bytes()) {
            Ok(())
        } else {
            self.expected_symbols(&[",", bracket])
        }
    }
}
