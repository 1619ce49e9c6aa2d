//! The grammar of expressions.

use super::lexer::TokenKind;
use super::parser::Parser;
use super::tree::{Comprehension, Expr, Generator, Kind, Literal, Operator};

/// The binary operators, from those that bind least.
const LEVELS: [&[&str]; 14] = [
    &["<->"],
    &["->", "<-"],
    &["\\/", "xor"],
    &["/\\"],
    &["<", ">", "<=", ">=", "=", "==", "!=", "~=", "~!="],
    &["in", "subset", "superset"],
    &["union", "diff", "symdiff", "intersect"],
    &["..", "<..", "..<", "<..<"],
    &["+", "-", "~+", "~-"],
    &["*", "/", "div", "mod", "~*", "~/", "~div"],
    &["^"],
    &["++"],
    &["default"],
    &["`"],
];
pub(super) const MEMBERSHIP: usize = 5;
pub(super) const UNION: usize = 6;
pub(super) const RANGE: usize = 7;
/// A unary operator takes what binds at least so tightly.
pub(super) const CONCATENATION: usize = 11;

impl Operator {
    pub(super) fn level(&self) -> usize {
        LEVELS
            .iter()
            .take_while(|it| !it.contains(&self.symbol))
            .count()
    }
}

impl Parser<'_, '_> {
    pub fn expression(&mut self) -> Option<Expr> {
        self.operation(0)
    }

    /// The next token as a binary operator, with its level.
    fn operator(&self) -> Option<(usize, Operator)> {
        let token = self
            .token()
            .filter(|it| !matches!(it.text, "," | ")" | "]"))?;
        let text = if token.kind == TokenKind::Infix {
            "`"
        } else {
            token.text
        };
        LEVELS.iter().enumerate().find_map(|(level, symbols)| {
            let symbol = symbols.iter().find(|it| **it == text)?;
            Some((
                level,
                Operator {
                    symbol,
                    function: (level == LEVELS.len() - 1).then(|| token.name().into()),
                },
            ))
        })
    }

    /// An expression whose operators are of the `least` level or bind more tightly.
    pub fn operation(&mut self, least: usize) -> Option<Expr> {
        self.nested(|parser| {
            let start = parser.start();
            let mut left = match parser.operator() {
                Some((RANGE, _)) if least <= RANGE => {
                    parser.node(start, Kind::Literal(Literal::Omitted))
                }
                _ => parser.unary()?,
            };
            while let Some((level, _)) = parser.operator().filter(|it| it.0 >= least) {
                let (mut operands, mut operators) = (vec![left], Vec::new());
                while let Some((_, operator)) = parser.operator().filter(|it| it.0 == level) {
                    parser.at += 1;
                    operators.push(operator);
                    operands.push(match level == RANGE && !parser.is_at_operand() {
                        true => parser.node(parser.end(), Kind::Literal(Literal::Omitted)),
                        false => parser.operation(level + 1)?,
                    });
                }
                left = parser.node(start, Kind::Operation(operands, operators));
            }
            Some(left)
        })
    }

    fn is_at_operand(&self) -> bool {
        let starts = [
            "+", "-", "not", "if", "let", "infinity", "true", "false", "<>", "_",
        ];
        self.is_at_name()
            || self.token().is_some_and(|it| {
                it.nesting() > 0
                    || starts.contains(&it.text)
                    || matches!(it.kind, TokenKind::Int | TokenKind::Float)
            })
    }

    fn unary(&mut self) -> Option<Expr> {
        let start = self.start();
        if let Some(symbol) = ["not", "-", "+"].into_iter().find(|it| self.eat(it)) {
            let operand = self.operation(CONCATENATION)?;
            return Some(self.node(start, Kind::Unary(symbol, operand.into())));
        }
        let operand = self.postfix()?;
        Some(match self.annotations()? {
            none if none.is_empty() => operand,
            annotations => self.node(start, Kind::Annotated(operand.into(), annotations)),
        })
    }

    pub fn annotations(&mut self) -> Option<Vec<Expr>> {
        let mut all = Vec::new();
        while self.eat("::") {
            let start = self.start();
            all.push(match self.eat("output") {
                true => self.node(start, Kind::Name("output".into())),
                false => self.nested(Self::postfix)?,
            });
        }
        Some(all)
    }

    fn postfix(&mut self) -> Option<Expr> {
        let start = self.start();
        let mut operand = self.atom()?;
        loop {
            let kind = if self.eat("[") {
                Kind::Access(operand.into(), self.list("]", Self::expression)?)
            } else if self.eat(".") {
                let field = self.token()?.name().to_owned();
                self.at += 1;
                Kind::Field(operand.into(), field)
            } else if self.eat("⁻¹") {
                Kind::Call("pow".into(), vec![(None, operand)])
            } else {
                return Some(operand);
            };
            self.deepen()?;
            operand = self.node(start, kind);
        }
    }

    pub fn atom(&mut self) -> Option<Expr> {
        let (token, is_name) = (self.token()?, self.is_at_name());
        self.at += 1;
        let kind = match (token.kind, token.text) {
            _ if is_name => self.name_or_call(token.name())?,
            (_, "_") if self.peek(0) == "(" => self.name_or_call("_")?,
            (TokenKind::Int, _) | (_, "infinity") => Kind::Literal(Literal::Int),
            (TokenKind::Float, _) => Kind::Literal(Literal::Float),
            (TokenKind::Text, _) => Kind::Text(Vec::new()),
            (TokenKind::TextStart, _) => self.interpolated()?,
            (_, "true" | "false") => Kind::Literal(Literal::Bool),
            (_, "<>") => Kind::Literal(Literal::Absent),
            (_, "_") => Kind::Literal(Literal::Anonymous),
            (_, "(") => self.bracketed()?,
            (_, "[") => self.collection("]")?,
            (_, "{") => self.collection("}")?,
            (_, "[|") => self.table()?,
            (_, "if") => self.conditional()?,
            (_, "let") => self.local_items(token.bytes.start)?,
            _ => return None,
        };
        Some(self.node(token.bytes.start, kind))
    }

    fn name_or_call(&mut self, name: &str) -> Option<Kind> {
        let mut name = name.to_owned();
        let inverse = match [0, 1, 2, 3].map(|ahead| self.peek(ahead)) {
            ["⁻¹", "(", ..] => 1,
            ["^", "-", "1", "("] => 3,
            _ => 0,
        };
        if inverse > 0 {
            self.at += inverse;
            name += "⁻¹";
        }
        if self.peek(0) != "(" {
            return Some(Kind::Name(name));
        }
        let (start, is_loop, first) = (self.start(), self.after_bracket() == "(", self.at);
        self.at += 1;
        if is_loop && let Some(generators) = self.list(")", Self::generator) {
            self.expect("(")?;
            let body = self.expression()?;
            self.eat(",");
            self.expect(")")?;
            let comprehension = Comprehension {
                is_set: false,
                index: None,
                body,
                generators,
            };
            let argument = self.node(start, Kind::Comprehension(comprehension.into()));
            return Some(Kind::Call(name, vec![(None, argument)]));
        }
        // Only a call with no generators at all is read again, so that nesting doubles no work.
        (self.at <= first + 3).then_some(())?;
        self.at = first + 1;
        Some(Kind::Call(name, self.list(")", Self::field)?))
    }

    fn field(&mut self) -> Option<(Option<String>, Expr)> {
        Some((self.name_before(":"), self.expression()?))
    }

    fn generator(&mut self) -> Option<Generator> {
        let mut names = Vec::new();
        while names.is_empty() || self.eat(",") {
            let token = self.name()?;
            names.push((token.name().to_owned(), token.bytes.clone()));
        }
        let is_assignment = self.eat("=");
        (is_assignment || self.eat("in")).then_some(())?;
        let source = self.expression()?;
        let condition = if self.eat("where") {
            Some(self.expression()?)
        } else {
            None
        };
        Some(Generator {
            names,
            is_assignment,
            source,
            condition,
        })
    }

    fn interpolated(&mut self) -> Option<Kind> {
        let mut code = Vec::new();
        loop {
            code.push(self.expression()?);
            let kind = self.token()?.kind;
            self.at += 1;
            match kind {
                TokenKind::TextEnd => return Some(Kind::Text(code)),
                TokenKind::TextMiddle => {}
                _ if self.tokens[self.at - 1].text == "," => {}
                _ => return None,
            }
        }
    }

    fn bracketed(&mut self) -> Option<Kind> {
        let mut fields = self.list(")", Self::field)?;
        let is_plain = matches!(fields[..], [(None, _)]) && self.tokens[self.at - 2].text != ",";
        Some(match is_plain {
            true => Kind::Bracketed(fields.pop()?.1.into()),
            false => Kind::Fields(fields),
        })
    }

    /// An array or a set, as a list or a comprehension.
    fn collection(&mut self, close: &str) -> Option<Kind> {
        let (mut elements, mut indices) = (Vec::new(), Vec::new());
        while !self.eat(close) {
            let mut element = self.expression()?;
            if self.eat(":") {
                indices.push(std::mem::replace(&mut element, self.expression()?));
            }
            if elements.is_empty() && self.eat("|") {
                let generators = self.list(close, Self::generator)?;
                let (is_set, index) = (close == "}", indices.pop());
                return Some(Kind::Comprehension(
                    Comprehension {
                        is_set,
                        index,
                        body: element,
                        generators,
                    }
                    .into(),
                ));
            }
            elements.push(element);
            (self.eat(",") || self.peek(0) == close).then_some(())?;
        }
        Some(match close {
            "}" => Kind::Set(elements),
            _ => Kind::Array {
                rows: vec![elements],
                indices,
                is_table: false,
            },
        })
    }

    /// The rows of an array of two or three dimensions. Indices may head its rows and its columns.
    fn table(&mut self) -> Option<Kind> {
        let (mut rows, mut indices) = (vec![Vec::new()], Vec::new());
        while !self.eat("|]") {
            if self.eat("|") {
                rows.push(Vec::new());
            } else if !self.eat(",") {
                let cell = self.expression()?;
                if self.eat(":") {
                    indices.push(cell);
                } else {
                    matches!(self.peek(0), "," | "|" | "|]").then_some(())?;
                    rows.last_mut()?.push(cell);
                }
            }
        }
        rows.retain(|row| !row.is_empty());
        Some(Kind::Array {
            rows,
            indices,
            is_table: true,
        })
    }

    fn conditional(&mut self) -> Option<Kind> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("elseif") {
            let condition = self.expression()?;
            self.expect("then")?;
            branches.push((condition, self.expression()?));
        }
        let otherwise = if self.eat("else") {
            Some(self.expression()?.into())
        } else {
            None
        };
        self.expect("endif")?;
        Some(Kind::If(branches, otherwise))
    }

    fn local_items(&mut self, start: usize) -> Option<Kind> {
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.eat("}") {
            items.push(self.local_item()?);
            (self.eat(";") || self.eat(",") || self.peek(0) == "}").then_some(())?;
        }
        let head = start..self.end();
        self.expect("in")?;
        Some(Kind::Let {
            items,
            head,
            body: self.expression()?.into(),
        })
    }
}
