//! Reads MiniZinc: tokens, a syntax tree with spans, and scopes that tell data from variables.
//!
//! The grammar is that of MiniZinc 2.10. Nothing is refused here, since the compiler is the judge of
//! what is valid. What does not parse becomes [`Kind::Unknown`], within the item that it belongs to.

mod expression_parser;
mod inference;
mod item_parser;
mod lexer;
mod parser;
mod scope;
#[cfg(test)]
mod tests;
mod tree;
mod type_parser;

pub(crate) use inference::{Base, Type};
pub use item_parser::parse;
pub(crate) use item_parser::{outline, parse_expression};
pub(crate) use lexer::{Token, TokenKind, tokens};
pub(crate) use scope::{Globals, Scope};
pub(crate) use tree::{
    Comprehension, Expr, Form, Generator, Item, ItemKind, Kind, Literal, Operator, TypeInst,
    WRAPPERS,
};
