//! The parser's position in the tokens of one item. Each rule gives `None` where it does not match.

use super::lexer::{Token, TokenKind};
use super::tree::{Expr, Kind};

/// What is nested deeper than this is left unparsed, so that every walk of a tree fits its stack.
const DEEPEST: usize = 150;

const KEYWORDS: &str = "ann annotation any array bool case constraint default diff div else elseif \
    endif enum false float function if in include infinity int intersect let list maximize minimize \
    mod not of opt output par predicate record satisfy set solve string subset superset symdiff test \
    then true tuple type union var where xor";

pub(super) struct Parser<'t, 'a> {
    pub text: &'a str,
    pub tokens: &'t [Token<'a>],
    pub at: usize,
    pub depth: usize,
    /// For each opening bracket, the position of the one that closes it.
    partners: Vec<usize>,
}

impl<'t, 'a> Parser<'t, 'a> {
    pub fn new(text: &'a str, tokens: &'t [Token<'a>]) -> Self {
        let (mut partners, mut open) = (vec![tokens.len(); tokens.len()], Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            match token.nesting() {
                1 => open.push(at),
                -1 => open
                    .pop()
                    .into_iter()
                    .for_each(|start| partners[start] = at),
                _ => {}
            }
        }
        Self {
            text,
            tokens,
            at: 0,
            depth: 0,
            partners,
        }
    }

    pub fn token(&self) -> Option<&'t Token<'a>> {
        self.tokens.get(self.at)
    }

    /// The text of the token that is so many ahead. Past the end, that is empty.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |it| it.text)
    }

    /// The text of what follows the bracket that closes the present one.
    pub fn after_bracket(&self) -> &'a str {
        self.peek(self.partners[self.at] + 1 - self.at)
    }

    pub fn is_done(&self) -> bool {
        self.at == self.tokens.len()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek(0) == text;
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    /// The first byte of the next token.
    pub fn start(&self) -> usize {
        self.token().map_or_else(|| self.end(), |it| it.bytes.start)
    }

    /// The end of the token before.
    pub fn end(&self) -> usize {
        self.tokens[..self.at].last().map_or(0, |it| it.bytes.end)
    }

    /// An expression from `start` to here.
    pub fn node(&self, start: usize, kind: Kind) -> Expr {
        Expr {
            kind,
            bytes: start..self.end().max(start),
        }
    }

    pub fn is_at_name(&self) -> bool {
        static ALL: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
            std::sync::LazyLock::new(|| KEYWORDS.split_whitespace().collect());
        self.token().is_some_and(|it| match it.kind {
            TokenKind::Word => !ALL.contains(it.text),
            kind => kind == TokenKind::Quoted,
        })
    }

    pub fn name(&mut self) -> Option<&'t Token<'a>> {
        let token = self
            .token()
            .filter(|it| self.is_at_name() || it.text == "_")?;
        self.at += 1;
        Some(token)
    }

    /// A name, if `separator` follows it. Both are passed over.
    pub fn name_before(&mut self, separator: &str) -> Option<String> {
        (self.peek(1) == separator).then_some(())?;
        let name = self.name()?.name().to_owned();
        self.at += 1;
        Some(name)
    }

    /// Elements with commas between, and perhaps one after, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut element: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut all = Vec::new();
        while !self.eat(close) {
            all.push(element(self)?);
            (self.eat(",") || self.peek(0) == close).then_some(())?;
        }
        Some(all)
    }

    /// Counts one more level of the tree.
    pub fn deepen(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth <= DEEPEST).then_some(())
    }

    /// Applies a `rule` one level down.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let depth = self.depth;
        let found =
            (self.deepen()).and_then(|()| stacker::maybe_grow(64 << 10, 1 << 20, || rule(self)));
        self.depth = depth;
        found
    }
}
