//! JSON data as assignments, so that each value keeps its place.

use std::iter::Peekable;

use crate::minizinc::syntax::{Expr, Item, ItemKind, Kind, Literal, Token, TokenKind, tokens};

/// Values that nest more deeply are not read.
const DEEPEST: usize = 32;

pub(super) fn items(text: &str) -> Vec<Item> {
    let mut reader = Reader {
        tokens: tokens(text).peekable(),
        end: 0,
    };
    let entries = reader.expect("{").and_then(|()| reader.entries(0));
    let item = |(name, value): (Option<String>, Expr)| Item {
        kind: ItemKind::Assignment,
        bytes: value.bytes.clone(),
        name,
        body: Some(value),
        ..Item::default()
    };
    entries.into_iter().flatten().map(item).collect()
}

struct Reader<'a, I: Iterator<Item = Token<'a>>> {
    tokens: Peekable<I>,
    /// Where the last token ends.
    end: usize,
}

fn string(token: &Token) -> Option<String> {
    serde_json::from_str(token.text).ok()
}

impl<'a, I: Iterator<Item = Token<'a>>> Reader<'a, I> {
    fn expect(&mut self, text: &str) -> Option<()> {
        self.end = self.tokens.next_if(|it| it.text == text)?.bytes.end;
        Some(())
    }

    fn list<T>(
        &mut self,
        close: &str,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut all = Vec::new();
        while self.expect(close).is_none() {
            all.push(read(self)?);
            self.expect(",");
        }
        Some(all)
    }

    fn entries(&mut self, depth: usize) -> Option<Vec<(Option<String>, Expr)>> {
        self.list("}", |reader| {
            let name = string(&reader.tokens.next()?)?;
            reader.expect(":")?;
            Some((Some(name), reader.value(depth + 1)?))
        })
    }

    fn value(&mut self, depth: usize) -> Option<Expr> {
        let token = self.tokens.next().filter(|_| depth < DEEPEST)?;
        self.end = token.bytes.end;
        let kind = match (token.kind, token.text) {
            (TokenKind::Int, _) => Kind::Literal(Literal::Int),
            (TokenKind::Float, _) => Kind::Literal(Literal::Float),
            (TokenKind::Text, _) => Kind::Text(Vec::new()),
            (_, "true" | "false") => Kind::Literal(Literal::Bool),
            (_, "null") => Kind::Literal(Literal::Absent),
            (_, "-") => Kind::Unary("-", self.value(depth + 1)?.into()),
            (_, "[") => Kind::Array {
                rows: vec![self.list("]", |it| it.value(depth + 1))?],
                indices: Vec::new(),
                is_table: false,
            },
            (_, "{") => Kind::Fields(self.entries(depth)?),
            _ => return None,
        };
        Some(Expr {
            kind,
            bytes: token.bytes.start..self.end,
        })
    }
}
