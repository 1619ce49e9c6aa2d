//! Choosing the symbolic passes that search runs with.
//!
//! They are added to a copy of the model, so conflicts and repairs stay about the model as written.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Case;
use crate::model::Model;
use crate::session::Task;
use crate::symbolic::Pass;

/// Passes, and the model with them that is being made.
pub(super) type PendingPasses = (BTreeSet<Pass>, Task<Arc<Model>>);

/// `model` as search sees it. This reads every constraint, so it belongs on a worker.
pub(in crate::session) fn with_passes(model: &Arc<Model>, passes: &BTreeSet<Pass>) -> Arc<Model> {
    let mut model = model.clone();
    for pass in passes {
        pass.add_to(&mut Arc::make_mut(&mut model).problem);
    }
    model
}

impl Case {
    /// The passes that search runs with, or will in a moment.
    pub fn passes(&self) -> &BTreeSet<Pass> {
        self.pending_passes
            .as_ref()
            .map_or(&self.notes.passes, |pending_passes| &pending_passes.0)
    }

    pub(super) fn toggle_pass(&mut self, pass: Pass) {
        self.choose_passes(self.passes() ^ &BTreeSet::from([pass]));
    }

    pub(super) fn choose_passes(&mut self, passes: BTreeSet<Pass>) {
        self.pending_passes = (passes != self.notes.passes).then(|| {
            let (model, chosen) = (self.conflicts.subject.model().clone(), passes.clone());
            (
                passes,
                self.workers
                    .spawn(move |_, send| send(with_passes(&model, &chosen))),
            )
        });
    }

    /// Starts search afresh once the model is ready. What the user noted about the model stays.
    pub(super) fn update_passes(&mut self) {
        let Some((_, task)) = &mut self.pending_passes else {
            return;
        };
        let made = task.latest();
        let is_over = made.is_some() || !task.is_running();
        let Some(((passes, _), model)) = self.pending_passes.take_if(|_| is_over).zip(made) else {
            return;
        };
        self.restart_with(self.conflicts.subject.clone(), model, self.notes.clone());
        self.notes.passes = passes;
    }
}
