//! The [`Profile`] of a case, and the job that records it.

use std::sync::Arc;

use super::{Profile, Task, Workers};
use crate::model::Model;

#[derive(Default)]
pub struct Profiling {
    /// It grows while it is recorded.
    pub profile: Option<Arc<Profile>>,
    task: Option<Task<Profile>>,
}

impl Profiling {
    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    pub(super) fn start(&mut self, model: Arc<Model>, workers: &Workers) {
        self.task = Some(workers.spawn(move |stop, send| Profile::record(&model, stop, send)));
    }

    pub(super) fn stop(&self) {
        self.task.iter().for_each(Task::stop);
    }

    pub(super) fn collect(&mut self) {
        if let Some(profile) = self.task.as_mut().and_then(Task::latest) {
            self.profile = Some(Arc::new(profile));
        }
        self.task.take_if(|task| !task.is_running());
    }
}
