//! A limit on the runs of filters.

use std::ops::ControlFlow;

use crate::engine::{Run, Store, Tracer};

/// Interrupts propagation after so many runs.
pub(in crate::explain) struct Runs(pub u64);

impl Tracer for Runs {
    fn after(&mut self, _run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        self.0 = self.0.saturating_sub(1);
        match self.0 {
            0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}
