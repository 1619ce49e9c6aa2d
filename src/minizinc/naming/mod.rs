//! Gives the parts of a flat model their names and places in the source.

mod enums;
pub(crate) mod names;
mod origins;
pub(crate) mod path;
mod probe;

pub(crate) use enums::Enums;
pub(crate) use origins::Origins;
pub(crate) use probe::{ENUM_MARK, Probe};
