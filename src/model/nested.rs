//! Lets expressions nest to any depth, though they are posted and dropped by recursion.

use std::ops::Deref;
use std::sync::Arc;

/// Runs `step` of a recursion, on a further stack if this one is nearly full.
pub(super) fn with_room<T>(step: impl FnOnce() -> T) -> T {
    const LEAST_LEFT: usize = 256 << 10;
    const FURTHER: usize = 4 << 20;
    stacker::maybe_grow(LEAST_LEFT, FURTHER, step)
}

/// A shared part of an expression. It is empty only while it is being dropped.
pub(super) struct Nested<T: ?Sized>(Option<Arc<T>>);

impl<T: ?Sized> Nested<T> {
    pub fn new(part: Arc<T>) -> Self {
        Self(Some(part))
    }
}

impl<T: Clone> Nested<T> {
    pub fn unwrap_or_clone(mut self) -> T {
        Arc::unwrap_or_clone(self.0.take().expect("it has not been dropped"))
    }
}

impl<T: ?Sized> Clone for Nested<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> Deref for Nested<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("it has not been dropped")
    }
}

impl<T: ?Sized> Drop for Nested<T> {
    fn drop(&mut self) {
        with_room(|| self.0 = None);
    }
}
