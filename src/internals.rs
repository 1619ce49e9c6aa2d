//! What this package's own tests, benchmarks and fuzz targets need beyond the public API. None of it is promised.

use crate::engine::{Space, Stop};
use crate::learn::{Portfolio, Steering};
use crate::minizinc::{Loaded, Plan, Project, Rewriting};
use crate::profiler::Recorder;
use crate::relaxation::{Alternation, BranchAndBound, Progress};
use crate::search::{Outcome, Problem};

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
pub use crate::search::replay::Replayer;
pub use crate::search::tree::{NodeId, NodeKind, SharedTree, Tree};
pub use crate::session::saved::open as open_session;
pub use crate::session::{
    Analysis, Ask, Batch, Breakpoint, Case, Command, Comparison, Ending, Reach, Run, Searcher,
    Session, TreeCommand, Values,
};
pub use crate::source::decode::decode;

/// The text of a model with a guard on each instance of each constraint.
pub fn guarded_text(text: &str, has_paths: bool) -> String {
    let mut project = Project::default();
    project.add_items("m.mzn", text);
    let rewriting = Rewriting::new(&project, Plan::guarded(&[], true, has_paths));
    rewriting.apply_to(&project).files()[0].text.to_string()
}

/// The tree of a solver that sent `stream` to the profiler. It may take `memory_limit` bytes.
pub fn recorded_tree(loaded: &Loaded, stream: &[u8], memory_limit: usize) -> SharedTree {
    let tree = SharedTree::from(Tree::of_solver("the solver"));
    let recorder = Recorder {
        loaded,
        tree: &tree,
        memory_limit,
        stop: &Stop::new(),
        on_growth: &|_| {},
    };
    recorder.replay(stream);
    tree
}

/// The best solution, by branch and bound on the linear relaxation alone.
pub fn best_by_relaxation(problem: Problem) -> Option<Space> {
    let (mut search, stop) = (
        BranchAndBound::new(problem.space, problem.goal),
        Stop::new(),
    );
    while !matches!(
        search.step(&stop, &stop),
        Progress::Exhausted | Progress::Unbounded
    ) {}
    search.solution().cloned()
}

/// The best solution, by learning and the relaxation in turns, as `solve -f` finds it.
pub fn best_by_alternation(problem: Problem) -> Option<Space> {
    let learning = |problem| Portfolio::learning(problem, Steering::Free, 1, false);
    let (mut search, mut best) = (Alternation::new(problem, true, false, learning), None);
    while search.advance(&Stop::new()) == Outcome::Solution {
        best = Some(search.space().clone());
    }
    best
}
