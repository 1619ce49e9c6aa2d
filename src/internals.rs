//! What this package's own tests and benchmarks need beyond the public API. None of it is promised.

pub use crate::examples::compiled::compiled_example;
pub use crate::explain::trace::Trace;
pub use crate::graph::{Filter, Item, View};
#[cfg(feature = "gui")]
pub use crate::gui::window::Window;
pub use crate::learn::rechecked_solutions;
pub use crate::minizinc::flattened::Flattened;
pub use crate::minizinc::peer::Peer;
pub use crate::minizinc::syntax::parse;
pub use crate::profiler::receive::{Listener, SolverOptions};
pub use crate::search::explorer::{Explorer, Pause};
pub use crate::search::tree::{NodeId, NodeKind, SharedTree, Tree};
pub use crate::session::{
    Analysis, Ask, Batch, Breakpoint, Case, Command, Comparison, Ending, Reach, Run, Searcher,
    Session, TreeCommand, Values,
};
