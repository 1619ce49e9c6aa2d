//! A list whose front is shared between spaces and whose tail belongs to one.

use std::ops::Index;
use std::sync::Arc;

#[derive(Debug)]
pub(super) struct Layered<T> {
    shared: Arc<[T]>,
    own: Vec<T>,
}

impl<T> Layered<T> {
    pub fn len(&self) -> usize {
        self.shared.len() + self.own.len()
    }

    pub fn push(&mut self, item: T) {
        self.own.push(item);
    }

    /// Drops items from the tail. `length` must not reach into the shared front.
    pub fn truncate(&mut self, length: usize) {
        self.own.truncate(length - self.shared.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.shared.iter().chain(&self.own)
    }
}

impl<T: Clone> Layered<T> {
    /// Moves the tail into the shared front, so that clones no longer copy it.
    pub fn share(&mut self) {
        if !self.own.is_empty() {
            let own = std::mem::take(&mut self.own);
            self.shared = self.shared.iter().cloned().chain(own).collect();
        }
    }
}

impl<T> Index<usize> for Layered<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        match self.shared.get(index) {
            Some(item) => item,
            None => &self.own[index - self.shared.len()],
        }
    }
}

impl<T> Default for Layered<T> {
    fn default() -> Self {
        Self {
            shared: Arc::new([]),
            own: Vec::new(),
        }
    }
}

impl<T: Clone> Clone for Layered<T> {
    fn clone(&self) -> Self {
        Self {
            shared: self.shared.clone(),
            own: self.own.clone(),
        }
    }

    fn clone_from(&mut self, source: &Self) {
        if !Arc::ptr_eq(&self.shared, &source.shared) {
            self.shared = source.shared.clone();
        }
        self.own.clone_from(&source.own);
    }
}
