//! One step of a call stack.

use std::sync::Arc;

use super::Span;

/// What a [`Frame`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrameKind {
    /// The model as a whole.
    Root,
    /// A whole `constraint …;`. The label is its name, or empty.
    Item,
    /// The declaration of a variable. The label is the variable's name, or empty.
    Declaration,
    /// The solve item, with its objective.
    Solve,
    /// A call of a predicate, a function or a Rust procedure. The label is its name.
    Call,
    /// One pass of a loop. The label is the loop variable, and the frame has its value.
    Binding,
    /// A construct that only gathers constraints: `forall`, `/\`, `let`, `if`, a comprehension.
    Group,
    /// Any other expression. The label is its operator, or empty.
    Expression,
}

/// What a node of the tree of procedures adds to its parent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    kind: FrameKind,
    span: Option<Span>,
    label: Option<Arc<str>>,
    value: Option<Arc<str>>,
}

impl Frame {
    /// A frame of any kind.
    pub fn new(kind: FrameKind, label: &str, span: impl Into<Option<Span>>) -> Self {
        let label = (!label.is_empty()).then(|| label.into());
        Self {
            kind,
            span: span.into(),
            label,
            value: None,
        }
    }

    /// A constraint item. Its `name` may be empty.
    pub fn item(name: &str, span: impl Into<Option<Span>>) -> Self {
        Self::new(FrameKind::Item, name, span)
    }

    /// The declaration of the variable `name`.
    pub fn declaration(name: &str, span: impl Into<Option<Span>>) -> Self {
        Self::new(FrameKind::Declaration, name, span)
    }

    /// A call of the procedure `name`.
    pub fn call(name: &str, span: impl Into<Option<Span>>) -> Self {
        Self::new(FrameKind::Call, name, span)
    }

    /// The pass of a loop in which `variable` is `value`.
    pub fn binding(variable: &str, value: &str, span: impl Into<Option<Span>>) -> Self {
        Self {
            value: Some(value.into()),
            ..Self::new(FrameKind::Binding, variable, span)
        }
    }

    /// An expression. Its `operator` may be empty.
    pub fn expression(operator: &str, span: impl Into<Option<Span>>) -> Self {
        Self::new(FrameKind::Expression, operator, span)
    }

    /// What the frame stands for.
    pub fn kind(&self) -> FrameKind {
        self.kind
    }

    /// Where it is, if it is anywhere.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// Its name or operator; see [`FrameKind`]. May be empty.
    pub fn label(&self) -> &str {
        self.label.as_deref().unwrap_or_default()
    }

    /// The value of a binding, by its enum name where it has one.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}
