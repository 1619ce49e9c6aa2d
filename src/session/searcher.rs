//! The searches that can grow a tree, and running one to its end with no window.

use std::net::TcpStream;
use std::path::PathBuf;
use std::sync::Arc;

use super::Profile;
use crate::engine::Stop;
use crate::graph::label::{file_name, number};
use crate::minizinc::{Loaded, Peer};
use crate::profiler::{Learning, Recorder, SolverOptions};
use crate::search::{NodeId, SharedTree, Tree};
use crate::source::Diagnostic;

/// What grows a tree. Where a solver is named, the run is taken to have its flattening.
#[derive(Clone, Debug, Default)]
pub enum Searcher {
    #[default]
    Plain,
    Learning {
        is_free: bool,
    },
    /// A solver of the user's MiniZinc, which we run.
    Solver(Arc<Peer>, SolverOptions),
    /// One that the user has started.
    Connection(Arc<TcpStream>, Option<String>),
    /// A file that CP-Profiler has saved.
    File(PathBuf, Option<String>),
    /// The tree has a log, and comes from a session.
    Saved,
}

impl Searcher {
    /// The tree that it starts from.
    pub fn new_tree(&self) -> Tree {
        match self {
            Self::Plain | Self::Saved => Tree::new(),
            Self::Learning { is_free } => Tree::of_solver(Learning::title(*is_free)),
            Self::Solver(peer, _) => Tree::of_solver(peer.title()),
            Self::Connection(_, solver) => {
                Tree::of_solver(solver.as_deref().unwrap_or("the solver that connected"))
            }
            Self::File(path, _) => Tree::of_solver(format!(
                "the solver in {}",
                file_name(&path.to_string_lossy())
            )),
        }
    }

    /// Whether it can pause at a node and carry on.
    pub fn can_step(&self) -> bool {
        matches!(self, Self::Plain | Self::Learning { .. })
    }

    /// Itself if it can search another time, and otherwise plain search.
    pub fn again(&self) -> Self {
        match self {
            Self::Learning { .. } | Self::Solver(..) => self.clone(),
            _ => Self::Plain,
        }
    }

    /// Records a search that is not ours, and gives the bookmarks that came with it.
    pub(super) fn record(&self, recorder: &Recorder) -> Result<Vec<NodeId>, Diagnostic> {
        match self {
            Self::Solver(peer, options) => recorder.run(peer, options)?,
            Self::Connection(stream, solver) => {
                recorder.receive(stream, solver.as_deref());
                // The solver is not to wait for a reader that has gone.
                _ = stream.shutdown(std::net::Shutdown::Both);
            }
            Self::File(path, solver) => return recorder.import(path, solver.as_deref()),
            Self::Plain | Self::Learning { .. } | Self::Saved => {}
        }
        Ok(Vec::new())
    }
}

/// A search that has ended.
pub struct Recording {
    pub tree: Arc<SharedTree>,
    pub bookmarks: Vec<NodeId>,
    /// The costs of this very search, if they were asked for and it is our plain one.
    pub profile: Option<Profile>,
    /// What to say if our plain search came to the memory limit.
    pub warning: Option<String>,
}

/// How to search with no window.
pub struct Batch<'a> {
    pub loaded: &'a Loaded,
    /// Without an objective, our own search goes on after the first solution.
    pub wants_all: bool,
    pub wants_profile: bool,
    pub memory_limit: usize,
    pub on_growth: &'a dyn Fn(&Tree),
}

impl Batch<'_> {
    /// What has been found when `stop` is requested stays.
    pub fn run(&self, searcher: &Searcher, stop: &Stop) -> Result<Recording, Diagnostic> {
        let Self {
            loaded,
            memory_limit,
            on_growth,
            ..
        } = *self;
        let (model, shared) = (
            &loaded.model,
            Arc::new(SharedTree::from(searcher.new_tree())),
        );
        let wants_all = self.wants_all || model.problem.goal.objective().is_some();
        let is_full = |tree: &Tree| tree.memory() >= memory_limit || tree.is_full();
        let is_over = |tree: &Tree| {
            on_growth(tree);
            tree.is_exhausted()
                || is_full(tree)
                || stop.is_requested()
                || !wants_all && !tree.solutions().is_empty()
        };
        let (mut profile, mut bookmarks) = (None, Vec::new());
        let slice = || stop.after(10 * SharedTree::SLICE);
        match searcher {
            Searcher::Plain => {
                let (mut explorer, mut tree) =
                    (crate::search::Explorer::new(&model.problem), shared.write());
                let mut meter = self
                    .wants_profile
                    .then(|| super::profile::Meter::new(model));
                while !is_over(&tree) {
                    match &mut meter {
                        Some(meter) => explorer.explore_traced(&mut tree, stop, &slice(), meter),
                        None => explorer.explore(
                            &mut tree,
                            NodeId::ROOT,
                            stop,
                            &slice(),
                            &mut |_, _| false,
                        ),
                    };
                }
                profile =
                    meter.map(|it| it.profile(model, tree.statistics().nodes, tree.is_exhausted()));
            }
            Searcher::Learning { is_free } => {
                let (mut learning, mut tree) =
                    (Learning::new(model, *is_free, stop), shared.write());
                while let Some(learning) = learning.as_mut().filter(|_| !is_over(&tree)) {
                    learning.explore(model, &mut tree, memory_limit, &slice(), |tree, node| {
                        tree.has_solution(node)
                    });
                }
            }
            _ => {
                bookmarks = searcher.record(&Recorder {
                    loaded,
                    tree: &shared,
                    memory_limit,
                    stop,
                    on_growth,
                })?
            }
        }
        let warning = (searcher.can_step() && is_full(&shared.read())).then(|| {
            format!(
                "search ended at the tree's limit of {} MB",
                number(memory_limit / 1_000_000)
            )
        });
        Ok(Recording {
            tree: shared,
            bookmarks,
            profile,
            warning,
        })
    }
}
