//! The grammar of types.

use super::expression_parser::{CONCATENATION, UNION};
use super::lexer::TokenKind;
use super::parser::Parser;
use super::tree::{Form, TypeInst};

impl Parser<'_, '_> {
    pub fn type_inst(&mut self) -> Option<TypeInst> {
        self.nested(|parser| {
            let first = parser.single_type()?;
            if parser.peek(0) != "++" {
                return Some(first);
            }
            let mut parts = vec![first];
            while parser.eat("++") {
                parts.push(parser.single_type()?);
            }
            Some(TypeInst {
                form: Form::Joined(parts),
                ..TypeInst::default()
            })
        })
    }

    fn single_type(&mut self) -> Option<TypeInst> {
        let is_variable = match self.eat("var") {
            true => Some(true),
            false => self.eat("par").then_some(false),
        };
        let is_optional = self.eat("opt");
        Some(TypeInst {
            is_variable,
            is_optional,
            form: self.form()?,
        })
    }

    fn form(&mut self) -> Option<Form> {
        let (token, is_name) = (self.token()?, self.is_at_name());
        self.at += 1;
        Some(match token.text {
            "bool" => Form::Bool,
            "int" => Form::Int,
            "float" => Form::Float,
            "string" | "ann" => Form::Text,
            "any" => {
                self.at += usize::from(self.token()?.kind == TokenKind::TypeVariable);
                Form::Any
            }
            text if token.kind == TokenKind::TypeVariable => {
                if text.starts_with("$$") {
                    Form::Int
                } else {
                    Form::Generic
                }
            }
            "set" => {
                let size = if self.peek(0) == "(" {
                    Some(self.nested(Self::atom)?.into())
                } else {
                    None
                };
                Form::Set(size, self.element_type()?)
            }
            "list" => {
                let index = TypeInst {
                    form: Form::Int,
                    ..TypeInst::default()
                };
                Form::Array(vec![(None, index)], self.element_type()?)
            }
            "array" => {
                self.expect("[")?;
                let indices = self.list("]", |it| Some((it.name_before("in"), it.type_inst()?)))?;
                Form::Array(indices, self.element_type()?)
            }
            "tuple" | "record" => {
                self.expect("(")?;
                Form::Fields(self.list(")", Self::field_type)?)
            }
            _ => {
                self.at -= 1;
                // After a synonym, `++` joins types.
                let is_joined = is_name && self.peek(1) == "++";
                Form::Domain(
                    self.operation(if is_joined { CONCATENATION + 1 } else { UNION })?
                        .into(),
                )
            }
        })
    }

    fn element_type(&mut self) -> Option<Box<TypeInst>> {
        self.expect("of")?;
        self.type_inst().map(Box::new)
    }

    fn field_type(&mut self) -> Option<(Option<String>, TypeInst)> {
        let written = self.type_inst()?;
        let name = if self.eat(":") {
            Some(self.name()?.name().to_owned())
        } else {
            None
        };
        Some((name, written))
    }
}
