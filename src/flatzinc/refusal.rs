//! Errors and warnings about a part of a program, before that part has been traced to its source.

use crate::int::{LIMIT, Overflow, TooManyPairs};
use crate::source::Diagnostic;

/// A part of a [`Program`](super::Program), by its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Variable(usize),
    Constraint(usize),
    Solve,
}

/// Something that cannot be done as the program asks.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub diagnostic: Box<Diagnostic>,
    pub part: Part,
}

impl Refusal {
    /// An error. Whoever posts the part says which it is.
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(message).into()
    }

    /// `subject` is beyond what the engine can hold.
    pub fn too_large(subject: &str) -> Self {
        Diagnostic::error(format!("{subject} is too large"))
            .with_note(format!("integer variables lie within ±{LIMIT}"))
            .with_help("use smaller units or tighter domains")
            .into()
    }

    /// `subject` is something that this solver does not have.
    pub fn unsupported(subject: &str) -> Self {
        Diagnostic::error(format!("{subject} is not supported"))
            .with_help("give the predicate a body; or, if this was flattened for another solver, open the .mzn file")
            .into()
    }

    pub fn of(self, part: Part) -> Self {
        Self { part, ..self }
    }
}

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic: Box::new(diagnostic),
            part: Part::Solve,
        }
    }
}

impl From<TooManyPairs> for Refusal {
    fn from(error: TooManyPairs) -> Self {
        Self::new(error.to_string())
    }
}

impl From<Overflow> for Refusal {
    fn from(overflow: Overflow) -> Self {
        Diagnostic::error(overflow.to_string())
            .with_help("use smaller units or tighter domains")
            .into()
    }
}
