//! The grammar of items, and the way on where one does not parse.

use super::lexer::{Token, TokenKind, tokens};
use super::parser::Parser;
use super::tree::{Expr, Form, Item, ItemKind, Kind, TypeInst};

/// The items of `text`, in order. Any text gives some list.
pub fn parse(text: &str) -> Vec<Item> {
    items(text, true)
}

/// As [`parse`], but the values of assignments, which can be very large, are left unparsed.
pub(crate) fn outline(text: &str) -> Vec<Item> {
    items(text, false)
}

/// The expression that these `tokens` of `text` make up, if they do.
pub(crate) fn parse_expression(text: &str, tokens: &[Token]) -> Option<Expr> {
    let mut parser = Parser::new(text, tokens);
    parser.expression().filter(|_| parser.is_done())
}

fn items(text: &str, reads_values: bool) -> Vec<Item> {
    let (mut found, mut own, mut depth) = (Vec::new(), Vec::<Token>::new(), 0);
    for token in tokens(text) {
        depth = (depth + token.nesting()).max(0);
        if token.text == ";" && depth == 0 {
            found.extend(item(text, &own, token.bytes.end));
            own.clear();
        } else if let (false, [_, Token { text: "=", .. }, value]) = (reads_values, &mut own[..]) {
            (value.kind, value.text, value.bytes.end) = (TokenKind::Unknown, "", token.bytes.end);
        } else {
            own.push(token);
        }
    }
    found.extend(own.last().and_then(|last| item(text, &own, last.bytes.end)));
    found
}

fn item(text: &str, tokens: &[Token], end: usize) -> Option<Item> {
    let mut item = Item {
        bytes: tokens.first()?.bytes.start..end,
        ..Item::default()
    };
    let mut parser = Parser::new(text, tokens);
    let has_head = parser.head(&mut item).is_some();
    if has_head && parser.is_done() {
        return Some(item);
    }
    let rest = &tokens[if has_head { parser.at } else { 0 }..];
    let body = has_head.then(|| parse_expression(text, rest)).flatten();
    item.body = Some(body.unwrap_or_else(|| unknown(rest)));
    if !has_head {
        item.annotations.push(unknown(rest));
        // Such an item can be blanked, but has no body to guard.
        item.body = item.body.filter(|_| item.kind != ItemKind::Constraint);
    }
    Some(item)
}

fn unknown(tokens: &[Token]) -> Expr {
    let names = tokens
        .iter()
        .filter(|it| matches!(it.kind, TokenKind::Word | TokenKind::Quoted));
    Expr {
        kind: Kind::Unknown(names.map(|it| it.name().to_owned()).collect()),
        bytes: tokens[0].bytes.start..tokens[tokens.len() - 1].bytes.end,
    }
}

impl Parser<'_, '_> {
    /// Reads all that comes before the body. What was understood stays in `item`, even on failure.
    fn head(&mut self, item: &mut Item) -> Option<()> {
        let keyword = self.peek(0);
        item.kind = match keyword {
            "constraint" => ItemKind::Constraint,
            "include" => ItemKind::Include,
            "enum" => ItemKind::Enum,
            "type" => ItemKind::Synonym,
            "solve" => ItemKind::Solve,
            "output" => ItemKind::Output,
            "predicate" | "test" | "function" | "annotation" => ItemKind::Function,
            _ if self.is_at_name() && self.peek(1) == "=" => ItemKind::Assignment,
            _ => return self.declaration(item).and_then(|()| self.equals_or_end()),
        };
        self.at += usize::from(item.kind != ItemKind::Assignment);
        match item.kind {
            ItemKind::Constraint | ItemKind::Output => self.label(item),
            ItemKind::Include => {
                item.name = Some(self.atom()?.plain_text(self.text)?);
                self.is_done().then_some(())
            }
            ItemKind::Solve => {
                item.annotations = self.annotations()?;
                ["satisfy", "minimize", "maximize"]
                    .iter()
                    .any(|it| self.eat(it))
                    .then_some(())
            }
            ItemKind::Synonym => {
                self.signature(item)?;
                self.expect("=")?;
                item.declared_type = Some(self.type_inst()?);
                self.is_done().then_some(())
            }
            _ if keyword == "function" => {
                self.declaration(item).and_then(|()| self.equals_or_end())
            }
            _ => {
                item.declared_type = (item.kind == ItemKind::Function).then(|| TypeInst {
                    is_variable: Some(keyword == "predicate"),
                    is_optional: false,
                    form: if keyword == "annotation" {
                        Form::Text
                    } else {
                        Form::Bool
                    },
                });
                self.signature(item)?;
                self.equals_or_end()
            }
        }
    }

    fn equals_or_end(&mut self) -> Option<()> {
        (self.is_done() || self.eat("=") || self.eat("==")).then_some(())
    }

    /// The `:: "name"` of a constraint, or the section of an output item.
    fn label(&mut self, item: &mut Item) -> Option<()> {
        if self.eat("::") {
            let label = self.nested(Self::atom)?;
            item.name = label.plain_text(self.text);
            item.annotations.push(label);
        }
        Some(())
    }

    /// `type: name`, and what may follow that before a `=`.
    fn declaration(&mut self, item: &mut Item) -> Option<()> {
        item.declared_type = Some(self.type_inst()?);
        self.expect(":")?;
        if item.kind == ItemKind::Unknown {
            item.kind = if self.peek(1) == "(" {
                ItemKind::Function
            } else {
                ItemKind::Declaration
            };
        }
        self.signature(item)
    }

    /// A name with any parameters and annotations.
    fn signature(&mut self, item: &mut Item) -> Option<()> {
        let name = self.name()?;
        (item.name, item.name_bytes) = (Some(name.name().to_owned()), name.bytes.clone());
        if self.eat("⁻¹") || self.eat("^") && self.eat("-") && self.eat("1") {
            item.name = Some(format!("{}⁻¹", name.name()));
        }
        if self.eat("(") {
            item.parameters = self.list(")", Self::parameter)?;
        }
        item.annotations = self.annotations()?;
        // `ann: name` takes the annotations of each call.
        if self.eat("ann") {
            self.expect(":")?;
            let name = self.name()?;
            item.annotations
                .push(self.node(name.bytes.start, Kind::Name(name.name().into())));
            item.annotations.extend(self.annotations()?);
        }
        Some(())
    }

    /// A declaration in a list. It needs no name, and may have a value.
    fn parameter(&mut self) -> Option<Item> {
        let start = self.start();
        let mut item = Item {
            kind: ItemKind::Declaration,
            declared_type: Some(self.type_inst()?),
            ..Item::default()
        };
        if self.eat(":") {
            self.signature(&mut item)?;
        }
        if self.eat("=") || self.eat("==") {
            item.body = Some(self.expression()?);
        }
        item.bytes = start..self.end();
        Some(item)
    }

    pub fn local_item(&mut self) -> Option<Item> {
        let start = self.start();
        if !self.eat("constraint") {
            return self.parameter().filter(|it| it.name.is_some());
        }
        let mut item = Item {
            kind: ItemKind::Constraint,
            ..Item::default()
        };
        self.label(&mut item)?;
        item.body = Some(self.expression()?);
        item.bytes = start..self.end();
        Some(item)
    }
}
