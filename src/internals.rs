//! What this package's own tests and benchmarks need beyond the public API. None of it is promised.

pub use crate::explain::trace::Trace;
pub use crate::graph::{Filter, Item, View};
#[cfg(feature = "gui")]
pub use crate::gui::window::Window;
pub use crate::learn::rechecked_solutions;
pub use crate::minizinc::flattened::Flattened;
pub use crate::minizinc::syntax::parse;
pub use crate::search::explorer::{Explorer, Pause};
pub use crate::search::tree::{NodeId, Tree};
pub use crate::session::{
    Ask, Breakpoint, Case, Command, Ending, Reach, Session, TreeCommand, Values,
};
