//! A tree that is read while it grows.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use super::Tree;

/// A tree that search writes in short slices, and that readers get between them.
#[derive(Default)]
pub struct SharedTree {
    tree: Mutex<Tree>,
    waiting: AtomicUsize,
}

impl From<Tree> for SharedTree {
    fn from(tree: Tree) -> Self {
        Self {
            tree: Mutex::new(tree),
            waiting: AtomicUsize::new(0),
        }
    }
}

impl SharedTree {
    /// Search lets go of the tree this often.
    pub const SLICE: Duration = Duration::from_millis(2);

    /// Waits for the tree. This is for workers.
    pub fn read(&self) -> MutexGuard<'_, Tree> {
        self.waiting.fetch_add(1, Ordering::SeqCst);
        let tree = self.lock();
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
                Err(TryLockError::WouldBlock) if start.elapsed() > 2 * Self::SLICE => break None,
                Err(TryLockError::WouldBlock) => std::thread::sleep(Self::SLICE / 10),
            }
        };
        self.waiting.fetch_sub(1, Ordering::SeqCst);
        tree
    }

    fn lock(&self) -> MutexGuard<'_, Tree> {
        self.tree.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The tree, once no reader is waiting for it.
    pub fn write(&self) -> MutexGuard<'_, Tree> {
        while self.waiting.load(Ordering::SeqCst) > 0 {
            std::thread::yield_now();
        }
        self.lock()
    }
}
