//! The search that grows the tree, on a worker.

use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::breakpoint::Watcher;
use super::worker::lock;
use super::{Breakpoint, Notes, Searcher, Task, Workers};
use crate::engine::Stop;
use crate::minizinc::Loaded;
use crate::model::Model;
use crate::profiler::{Learning, Recorder};
use crate::search::{Explorer, NodeId, Pause, SharedTree, Tree};
use crate::source::Diagnostic;

/// Search announces that the tree has grown this often.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// How far to explore.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    OneNode,
    NextSolution,
    All,
}

/// Why search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It came to the node or the solution that was asked for.
    Reached(NodeId),
    Breakpoint(NodeId, Breakpoint),
    /// Nothing is left where it was asked to look, except behind stop nodes.
    Exhausted,
    Stopped,
    /// Its time was up.
    TimeLimit,
    /// The tree takes up this many bytes, which is the limit.
    MemoryLimit(usize),
    /// Another solver's run has come in as far as it ever will.
    Recorded,
}

struct Progress {
    nodes_per_second: f64,
    ending: Option<Ending>,
    /// What a recording came to: the bookmarks that it brought, or why there is none.
    outcome: Result<Vec<NodeId>, Diagnostic>,
}

/// The tree, and the search in it that is running or has ended.
pub struct Exploration {
    model: Arc<Model>,
    pub tree: Arc<SharedTree>,
    pub searcher: Searcher,
    explorer: Arc<Mutex<Explorer>>,
    /// It is made at the first request.
    learning: Arc<Mutex<Option<Learning>>>,
    /// What has come with a recording, until it is taken.
    pub(super) bookmarks: Vec<NodeId>,
    pub(super) error: Option<Diagnostic>,
    task: Option<Task<Progress>>,
    /// Where the latest search started, and how far it was to go.
    pub request: Option<(NodeId, Reach)>,
    pub ending: Option<Ending>,
    pub nodes_per_second: f64,
    /// A number that changes when the tree has.
    pub revision: u64,
    /// The search is the short one that starts when a model is opened. If it finds no solution, a
    /// conflict is looked for.
    pub(super) is_first_look: bool,
    /// The tree comes from a saved session.
    pub(super) was_saved: bool,
    /// It does, and is known not to be what this release would find.
    pub is_foreign: bool,
}

impl Exploration {
    pub fn new(model: Arc<Model>, searcher: Searcher) -> Self {
        let tree = searcher.new_tree();
        Self {
            was_saved: false,
            searcher,
            ..Self::resume(model, tree)
        }
    }

    /// Carries on with a tree that was saved.
    pub(super) fn resume(model: Arc<Model>, tree: Tree) -> Self {
        let explorer = Arc::new(Mutex::new(Explorer::resume(&model.problem, &tree)));
        Self {
            model,
            searcher: tree.log().map_or(Searcher::Plain, |_| Searcher::Saved),
            tree: Arc::new(tree.into()),
            learning: Arc::default(),
            bookmarks: Vec::new(),
            error: None,
            is_first_look: false,
            was_saved: true,
            is_foreign: false,
            explorer,
            task: None,
            request: None,
            ending: None,
            nodes_per_second: 0.0,
            revision: 0,
        }
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    /// Whether a request to explore can add to the tree. Another solver runs once.
    pub fn can_explore(&self) -> bool {
        self.searcher.can_step()
            || self.request.is_none() && !matches!(self.searcher, Searcher::Saved)
    }

    /// Whether the latest search has paused with more to do.
    pub fn can_resume(&self) -> bool {
        !self.is_running()
            && self.searcher.can_step()
            && !matches!(
                self.ending,
                None | Some(Ending::Exhausted | Ending::Reached(_))
            )
    }

    pub(super) fn stop(&self) {
        self.task.iter().for_each(Task::stop);
    }

    /// Starts a search in place of any that is running.
    pub(super) fn start(
        &mut self,
        workers: &Workers,
        loaded: &Arc<Loaded>,
        (from, reach): (NodeId, Reach),
        notes: &Notes,
        time_limit: Option<Duration>,
    ) {
        if !self.can_explore() {
            return;
        }
        let run = Run {
            model: self.model.clone(),
            tree: self.tree.clone(),
            from,
            reach,
            notes: notes.clone(),
            time_limit,
        };
        let (explorer, learning) = (self.explorer.clone(), self.learning.clone());
        let (mut searcher, loaded) = (self.searcher.clone(), loaded.clone());
        (self.request, self.ending) = (Some((from, reach)), None);
        if let Searcher::Solver(_, options) = &mut searcher {
            options.all |= reach == Reach::All;
        }
        self.task = Some(workers.spawn(move |stop, send| match searcher {
            Searcher::Plain => run.explore(&mut lock(&explorer), stop, send),
            Searcher::Learning { is_free } => run.learn(&mut lock(&learning), is_free, stop, send),
            _ => run.record(&searcher, &loaded, stop, send),
        }));
    }

    /// Takes in the search's progress, and returns its ending if it has just ended.
    pub(super) fn collect(&mut self) -> Option<Ending> {
        let progress = self.task.as_mut()?.latest();
        let ending = progress.as_ref().and_then(|progress| progress.ending);
        self.task
            .take_if(|task| ending.is_some() || !task.is_running());
        let progress = progress?;
        self.nodes_per_second = progress.nodes_per_second;
        match progress.outcome {
            Ok(bookmarks) => self.bookmarks = bookmarks,
            Err(error) => self.error = Some(error),
        }
        self.ending = ending;
        self.revision += 1;
        ending
    }
}

/// One request, as the worker has it.
struct Run {
    model: Arc<Model>,
    tree: Arc<SharedTree>,
    from: NodeId,
    reach: Reach,
    notes: Notes,
    time_limit: Option<Duration>,
}

impl Run {
    fn explore(&self, explorer: &mut Explorer, stop: &Stop, send: &dyn Fn(Progress)) {
        explorer.set_stop_nodes(self.notes.stop_nodes.iter().copied());
        let mut watcher = Watcher::new(&self.model, &self.notes.breakpoints);
        self.carry_out(stop, send, |tree| {
            self.slice(explorer, tree, &mut watcher, stop)
        });
    }

    fn learn(
        &self,
        learning: &mut Option<Learning>,
        is_free: bool,
        stop: &Stop,
        send: &dyn Fn(Progress),
    ) {
        if learning.is_none() {
            *learning = Learning::new(&self.model, is_free, stop);
        }
        let is_wanted = |tree: &Tree, node| match self.reach {
            Reach::OneNode => true,
            Reach::NextSolution => tree.has_solution(node),
            Reach::All => false,
        };
        self.carry_out(stop, send, |tree| {
            let (limit, pause) = (self.notes.memory_limit, stop.after(SharedTree::SLICE));
            match learning
                .as_mut()?
                .explore(&self.model, tree, limit, &pause, is_wanted)
            {
                Some(node) => Some(Ending::Reached(node)),
                None if tree.is_full() => Some(Ending::MemoryLimit(tree.memory())),
                None => tree.is_exhausted().then_some(Ending::Exhausted),
            }
        });
    }

    fn record(&self, searcher: &Searcher, loaded: &Loaded, stop: &Stop, send: &dyn Fn(Progress)) {
        let (start, announced) = (Instant::now(), Cell::new(Instant::now()));
        let on_growth = |tree: &Tree| {
            if announced.get().elapsed() >= REPORT_INTERVAL || tree.statistics().nodes < 1000 {
                announced.set(Instant::now());
                send(Progress {
                    nodes_per_second: tree.statistics().nodes as f64
                        / start.elapsed().as_secs_f64(),
                    ending: None,
                    outcome: Ok(Vec::new()),
                });
            }
        };
        let outcome = searcher.record(&Recorder {
            loaded,
            tree: &self.tree,
            memory_limit: self.notes.memory_limit,
            stop,
            on_growth: &on_growth,
        });
        send(Progress {
            nodes_per_second: 0.0,
            ending: Some(Ending::Recorded),
            outcome: outcome.or_else(|error| {
                if stop.is_requested() {
                    Ok(Vec::new())
                } else {
                    Err(error)
                }
            }),
        });
    }

    /// Has `slice` search a little at a time, until it or a limit gives an ending.
    fn carry_out(
        &self,
        stop: &Stop,
        send: &dyn Fn(Progress),
        mut slice: impl FnMut(&mut Tree) -> Option<Ending>,
    ) {
        let (start, nodes_before) = (Instant::now(), self.tree.write().statistics().nodes);
        let mut announced = start;
        loop {
            let mut tree = self.tree.write();
            let ending = match self.time_limit {
                _ if stop.is_requested() => Some(Ending::Stopped),
                _ if tree.memory() >= self.notes.memory_limit => {
                    Some(Ending::MemoryLimit(self.notes.memory_limit))
                }
                Some(limit) if start.elapsed() >= limit => Some(Ending::TimeLimit),
                _ => slice(&mut tree),
            };
            if ending.is_some() || announced.elapsed() >= REPORT_INTERVAL {
                announced = Instant::now();
                let nodes_per_second =
                    (tree.statistics().nodes - nodes_before) as f64 / start.elapsed().as_secs_f64();
                send(Progress {
                    nodes_per_second,
                    ending,
                    outcome: Ok(Vec::new()),
                });
            }
            if ending.is_some() {
                return;
            }
        }
    }

    fn slice(
        &self,
        explorer: &mut Explorer,
        tree: &mut Tree,
        watcher: &mut Watcher,
        stop: &Stop,
    ) -> Option<Ending> {
        let (pause, is_step) = (stop.after(SharedTree::SLICE), self.reach == Reach::OneNode);
        loop {
            let (node, is_wanted) =
                match explorer.explore(tree, self.from, stop, &pause, &mut |node, space| {
                    watcher.see(node, space) || is_step
                }) {
                    Pause::Watched(node) => (node, is_step),
                    Pause::Solution(node) => {
                        watcher.revisit(tree, node, stop);
                        (node, self.reach != Reach::All)
                    }
                    Pause::Exhausted => return Some(Ending::Exhausted),
                    Pause::Full => return Some(Ending::MemoryLimit(tree.memory())),
                    Pause::Stopped => return None,
                };
            if let Some(breakpoint) = watcher.hit(tree, node, stop) {
                return Some(Ending::Breakpoint(node, breakpoint));
            }
            if is_wanted {
                return Some(Ending::Reached(node));
            }
        }
    }
}
