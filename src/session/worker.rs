//! Work on other threads, whose results are collected without waiting.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::engine::Stop;
use crate::source::Diagnostic;

const STACK_BYTES: usize = 64 << 20;

/// Locks `mutex`, even if a worker panicked with it. The panic is reported in its own right.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts tasks, and keeps the report of one that panicked.
#[derive(Clone)]
pub struct Workers {
    wake: Arc<dyn Fn() + Send + Sync>,
    panic: Arc<Mutex<Option<Diagnostic>>>,
}

/// Work under way. Dropping it asks the work to stop.
pub struct Task<T> {
    stop: Stop,
    results: Receiver<T>,
    is_running: bool,
}

impl Workers {
    pub(super) fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            wake: Arc::new(wake),
            panic: Arc::default(),
        }
    }

    /// Asks for another update.
    pub(super) fn wake(&self) {
        (self.wake)();
    }

    /// Runs `work` on a thread of its own. It may send any number of results.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Stop, &(dyn Fn(T) + Sync)) + Send + 'static,
    ) -> Task<T> {
        let (sender, results) = channel();
        let task = Task {
            stop: Stop::new(),
            results,
            is_running: true,
        };
        let (workers, stop) = (self.clone(), task.stop.clone());
        let run = move || {
            let send = |result| {
                if sender.send(result).is_ok() {
                    workers.wake();
                }
            };
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(&stop, &send))) {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                let error = Diagnostic::error(format!(
                    "a worker panicked: {}",
                    text.unwrap_or("it gave no message")
                ));
                *lock(&workers.panic) = Some(error.with_help("this is a bug in Constraint Investigator or in a plug-in; the rest of the session is unharmed"));
            }
            drop(sender);
            workers.wake();
        };
        if let Err(error) = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(run)
        {
            *lock(&self.panic) = Some(Diagnostic::error(format!("cannot start a thread: {error}")));
        }
        task
    }

    pub(super) fn take_panic(&self) -> Option<Diagnostic> {
        lock(&self.panic).take()
    }
}

impl<T> Task<T> {
    /// The newest result since the last call.
    pub fn latest(&mut self) -> Option<T> {
        let mut latest = None;
        loop {
            match self.results.try_recv() {
                Ok(result) => latest = Some(result),
                Err(reason) => {
                    self.is_running = reason == TryRecvError::Empty;
                    return latest;
                }
            }
        }
    }

    /// The oldest result that has not been taken.
    pub fn next_result(&mut self) -> Option<T> {
        self.results.try_recv().ok()
    }

    /// Whether it had not ended at the last call of [`latest`](Self::latest).
    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// Asks it to stop. It may still send results.
    pub fn stop(&self) {
        self.stop.request();
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The answer to a question that the user has put, as far as it has got.
pub struct Reply<T> {
    task: Option<Task<Result<T, Diagnostic>>>,
    pub latest: Option<Result<T, Diagnostic>>,
}

impl<T> Default for Reply<T> {
    fn default() -> Self {
        Self {
            task: None,
            latest: None,
        }
    }
}

impl<T: Send + 'static> Reply<T> {
    /// Forgets the last answer. The `work` may show earlier forms of its own.
    pub(super) fn start(
        &mut self,
        workers: &Workers,
        work: impl FnOnce(&Stop, &(dyn Fn(T) + Sync)) -> Result<T, Diagnostic> + Send + 'static,
    ) {
        self.latest = None;
        self.task = Some(workers.spawn(|stop, send| send(work(stop, &|it| send(Ok(it))))));
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    pub fn was_asked(&self) -> bool {
        self.is_running() || self.latest.is_some()
    }

    pub(super) fn stop(&self) {
        self.task.iter().for_each(Task::stop);
    }

    pub(super) fn collect(&mut self) {
        self.latest = self
            .task
            .as_mut()
            .and_then(Task::latest)
            .or(self.latest.take());
        self.task.take_if(|task| !task.is_running());
    }
}

/// A value that a worker computes from a key. The old value is kept until the new one is ready.
pub struct Derived<K, T> {
    key: Option<K>,
    task: Option<Task<T>>,
    value: Option<Arc<T>>,
    revision: u64,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self {
            key: None,
            task: None,
            value: None,
            revision: 0,
        }
    }
}

impl<K: PartialEq, T: Send + 'static> Derived<K, T> {
    /// Unless `key` is the one last asked for, drops any work under way and starts the work that
    /// `prepare` returns. Work that was stopped may give `None`.
    pub fn want<W>(&mut self, workers: &Workers, key: K, prepare: impl FnOnce(&K) -> W)
    where
        W: FnOnce(&Stop) -> Option<T> + Send + 'static,
    {
        if self.key.as_ref() != Some(&key) {
            let work = prepare(self.key.insert(key));
            self.task = Some(workers.spawn(|stop, send| work(stop).into_iter().for_each(send)));
        }
    }

    /// Takes in a new value, and says whether there was one.
    pub fn collect(&mut self) -> bool {
        let fresh = self.task.as_mut().and_then(Task::latest);
        self.task
            .take_if(|task| fresh.is_some() || !task.is_running());
        fresh.map(|value| self.set(value)).is_some()
    }

    pub fn set(&mut self, value: T) {
        self.value = Some(Arc::new(value));
        self.revision += 1;
    }

    pub fn get(&self) -> Option<&Arc<T>> {
        self.value.as_ref()
    }

    /// Has the value computed again, even for the same key.
    pub fn invalidate(&mut self) {
        self.key = None;
    }

    /// Drops any work under way, which is then done again when it is next wanted.
    pub fn abandon(&mut self) {
        if self.task.take().is_some() {
            self.key = None;
        }
    }

    /// Forgets the value and its key.
    pub fn clear(&mut self) {
        (self.key, self.task, self.value) = (None, None, None);
    }

    /// A number that changes with each new value, for the keys of what depends on it.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_busy(&self) -> bool {
        self.task.is_some()
    }
}
