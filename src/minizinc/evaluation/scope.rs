//! The local names that an expression can see, with their values.

use std::rc::Rc;

use super::value::Value;
use crate::minizinc::syntax::Expr;

#[derive(Clone)]
pub(super) struct Scope<'a> {
    /// The file that its expressions are in.
    pub file: usize,
    innermost: Option<Rc<(Local<'a>, Self)>>,
}

#[derive(Clone)]
pub(super) struct Local<'a> {
    pub name: &'a str,
    pub value: Value,
    /// For a parameter of a function, the argument that the caller wrote.
    pub argument: Option<Site<'a>>,
}

/// An expression in its scope.
#[derive(Clone)]
pub(super) struct Site<'a> {
    pub expr: &'a Expr,
    pub scope: Scope<'a>,
}

impl<'a> Scope<'a> {
    pub fn of(file: usize) -> Self {
        Self {
            file,
            innermost: None,
        }
    }

    pub fn with_local(&self, local: Local<'a>) -> Self {
        Self {
            file: self.file,
            innermost: Some(Rc::new((local, self.clone()))),
        }
    }

    pub fn with(&self, name: &'a str, value: Value) -> Self {
        self.with_local(Local {
            name,
            value,
            argument: None,
        })
    }

    pub fn find(&self, name: &str) -> Option<&Local<'a>> {
        let all = std::iter::successors(self.innermost.as_ref(), |it| it.1.innermost.as_ref());
        all.map(|it| &it.0).find(|it| it.name == name)
    }

    pub fn site(&self, expr: &'a Expr) -> Site<'a> {
        Site {
            expr,
            scope: self.clone(),
        }
    }
}
