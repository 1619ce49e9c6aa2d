//! Files, spans and the tree of procedures.

/// A node in the tree of procedures: where a variable or a propagator came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u32);

impl Origin {
    /// The model as a whole, for things that have no place in its source.
    pub const ROOT: Self = Self(0);
}
