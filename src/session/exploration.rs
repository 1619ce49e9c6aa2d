//! The search that grows the tree, on a worker.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use super::breakpoint::Watcher;
use super::worker::lock;
use super::{Breakpoint, Notes, Task, Workers};
use crate::engine::Stop;
use crate::model::Model;
use crate::search::{Explorer, NodeId, Pause, Tree};

/// Search lets go of the tree this often.
const SLICE: Duration = Duration::from_millis(2);
/// It announces that the tree has grown this often.
const BEAT: Duration = Duration::from_millis(100);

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
}

/// A tree that search writes in short slices, and that readers get between them.
#[derive(Default)]
pub struct SharedTree {
    tree: Mutex<Tree>,
    waiting: AtomicUsize,
}

impl SharedTree {
    /// Waits for the tree. This is for workers.
    pub fn read(&self) -> MutexGuard<'_, Tree> {
        self.waiting.fetch_add(1, Ordering::SeqCst);
        let tree = lock(&self.tree);
        self.waiting.fetch_sub(1, Ordering::SeqCst);
        tree
    }

    /// The tree, if it is to be had within a fraction of a frame.
    pub fn try_read(&self) -> Option<MutexGuard<'_, Tree>> {
        let start = Instant::now();
        self.waiting.fetch_add(1, Ordering::SeqCst);
        let tree = loop {
            match self.tree.try_lock() {
                Ok(tree) => break Some(tree),
                Err(TryLockError::Poisoned(poisoned)) => break Some(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) if start.elapsed() > 2 * SLICE => break None,
                Err(TryLockError::WouldBlock) => std::thread::sleep(SLICE / 10),
            }
        };
        self.waiting.fetch_sub(1, Ordering::SeqCst);
        tree
    }

    fn write(&self) -> MutexGuard<'_, Tree> {
        while self.waiting.load(Ordering::SeqCst) > 0 {
            std::thread::yield_now();
        }
        lock(&self.tree)
    }
}

struct Progress {
    nodes_per_second: f64,
    ending: Option<Ending>,
}

/// The tree, and the search in it that is running or has ended.
pub struct Exploration {
    model: Arc<Model>,
    pub tree: Arc<SharedTree>,
    explorer: Arc<Mutex<Explorer>>,
    task: Option<Task<Progress>>,
    /// Where the latest search started, and how far it was to go.
    pub request: Option<(NodeId, Reach)>,
    pub ending: Option<Ending>,
    pub nodes_per_second: f64,
    /// A number that changes when the tree has.
    pub revision: u64,
    /// The tree comes from a saved session.
    pub(super) was_saved: bool,
    /// It does, and is known not to be what this release would find.
    pub is_foreign: bool,
}

impl Exploration {
    pub fn new(model: Arc<Model>) -> Self {
        Self {
            was_saved: false,
            ..Self::resume(model, Tree::new())
        }
    }

    /// Carries on with a tree that was saved.
    pub(super) fn resume(model: Arc<Model>, tree: Tree) -> Self {
        let explorer = Arc::new(Mutex::new(Explorer::resume(&model.problem, &tree)));
        Self {
            model,
            tree: Arc::new(SharedTree {
                tree: Mutex::new(tree),
                waiting: AtomicUsize::new(0),
            }),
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

    /// Whether the latest search has paused with more to do.
    pub fn can_resume(&self) -> bool {
        !self.is_running()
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
        from: NodeId,
        reach: Reach,
        notes: &Notes,
        time_limit: Option<Duration>,
    ) {
        let run = Run {
            model: self.model.clone(),
            tree: self.tree.clone(),
            from,
            reach,
            notes: notes.clone(),
            time_limit,
        };
        let explorer = self.explorer.clone();
        (self.request, self.ending) = (Some((from, reach)), None);
        self.task =
            Some(workers.spawn(move |stop, send| run.carry_out(&mut lock(&explorer), stop, send)));
    }

    /// Takes in the search's progress, and returns its ending if it has just ended.
    pub(super) fn collect(&mut self) -> Option<Ending> {
        let progress = self.task.as_mut()?.latest();
        let ending = progress.as_ref().and_then(|progress| progress.ending);
        self.task
            .take_if(|task| ending.is_some() || !task.is_running());
        self.nodes_per_second = progress?.nodes_per_second;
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
    fn carry_out(&self, explorer: &mut Explorer, stop: &Stop, send: &dyn Fn(Progress)) {
        explorer.set_stop_nodes(self.notes.stop_nodes.iter().copied());
        let mut watcher = Watcher::new(&self.model, &self.notes.breakpoints);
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
                _ => self.slice(explorer, &mut tree, &mut watcher, stop),
            };
            if ending.is_some() || announced.elapsed() >= BEAT {
                announced = Instant::now();
                let nodes_per_second =
                    (tree.statistics().nodes - nodes_before) as f64 / start.elapsed().as_secs_f64();
                send(Progress {
                    nodes_per_second,
                    ending,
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
        let (pause, is_step) = (stop.after(SLICE), self.reach == Reach::OneNode);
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
