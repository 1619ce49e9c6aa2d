//! Reads what the user gives: models and data, parameter files, the IDE's projects, and solutions.

mod edit;
mod ide_project;
mod input;
mod parameters;
mod pasted;
mod project;
mod solution;

pub use edit::Amendment;
pub(crate) use edit::Edit;
pub use input::Input;
pub use project::{Project, UserFile};
pub(crate) use project::{Role, absolute, blank, mirror};
