//! Ending long work from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A request to stop: a flag that any thread can raise, and perhaps a deadline.
///
/// Clones share the flag. Propagation looks at it many times a second, so it also ends one long
/// propagation.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Stop>>,
    deadline: Option<Instant>,
}

impl Stop {
    /// A request that is not yet made, with no deadline.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same request, also made once `limit` has passed from now.
    #[must_use]
    pub fn after(&self, limit: Duration) -> Self {
        let deadlines = [self.deadline, Instant::now().checked_add(limit)];
        Self {
            deadline: deadlines.into_iter().flatten().min(),
            ..self.clone()
        }
    }

    /// A request that follows this one, and can also be made without affecting it.
    #[must_use]
    pub fn child(&self) -> Self {
        Self {
            parent: Some(Arc::new(self.clone())),
            ..Self::default()
        }
    }

    /// Makes the request.
    pub fn request(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether work should end now.
    pub fn is_requested(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
            || self
                .parent
                .as_ref()
                .is_some_and(|parent| parent.is_requested())
    }

    /// The flag itself, for a signal handler to raise.
    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        self.flag.clone()
    }
}
