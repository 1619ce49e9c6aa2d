//! A vector that remembers what was overwritten.

#[derive(Debug, Default)]
pub(super) struct Trailed<T> {
    pub values: Vec<T>,
    /// Overwritten values with their places, oldest first.
    pub history: Vec<(u32, T)>,
}

/// A moment that a [`Trailed`] can go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    values: usize,
    history: usize,
}

impl<T: Copy> Trailed<T> {
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: T) {
        let old = std::mem::replace(&mut self.values[index], value);
        self.history.push((index as u32, old));
    }

    #[inline(always)]
    pub fn now(&self) -> Moment {
        Moment {
            values: self.values.len(),
            history: self.history.len(),
        }
    }

    #[inline(always)]
    pub fn undo(&mut self, moment: Moment) {
        for &(index, old) in self.history[moment.history..].iter().rev() {
            self.values[index as usize] = old;
        }
        self.history.truncate(moment.history);
        self.values.truncate(moment.values);
    }

    /// Keeps the history since `moment` in proportion to the vector, however long a propagation
    /// runs: undoing needs only the oldest entry for each place.
    pub fn compact(&mut self, moment: Moment) {
        if self.history.len() - moment.history <= 2 * moment.values + 1024 {
            return;
        }
        let mut seen = vec![false; moment.values];
        let mut kept = moment.history;
        for at in moment.history..self.history.len() {
            let entry = self.history[at];
            if seen
                .get_mut(entry.0 as usize)
                .is_some_and(|seen| !std::mem::replace(seen, true))
            {
                self.history[kept] = entry;
                kept += 1;
            }
        }
        self.history.truncate(kept);
    }

    /// Becomes a copy of `source`, with no history.
    pub fn copy_from(&mut self, source: &Self) {
        self.values.clone_from(&source.values);
        self.history.clear();
    }
}
