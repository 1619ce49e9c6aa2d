//! Taking runs from solvers that the user starts, and keeping the run before for comparison.

use std::net::TcpStream;
use std::sync::Arc;

use super::{Case, Run, Searcher, Session, Task};
use crate::minizinc::{Flattened, Loaded, Purpose};
use crate::profiler::Listener;
use crate::source::Diagnostic;

/// A port that is listened on.
pub(super) struct Listening {
    port: u16,
    /// The solver whose flattening the runs have, if the user has said.
    solver: Option<String>,
    task: Task<TcpStream>,
}

/// A model with nothing in it, for a run that has come without its own.
pub fn no_model() -> Result<Loaded, Diagnostic> {
    Flattened::from_flatzinc("no model", "solve satisfy;\n", Purpose::Debug).load()
}

/// The present run and the one before it.
#[derive(Default)]
pub(super) struct Runs {
    /// With whether it has any node.
    present: Option<(Run, bool)>,
    earlier: Option<Run>,
}

impl Runs {
    /// The next run only repeats the present one, as when a save is followed by Reload. So it
    /// is still compared with the run before the edit.
    pub fn repeat(&mut self) {
        self.present.take_if(|_| self.earlier.is_some());
    }
}

impl Session {
    /// Shows each run that a solver sends to `listener`, as one of the model that is open.
    pub fn listen(&mut self, listener: Listener, solver: Option<String>) {
        let port = listener.port();
        let task = self.workers.spawn(move |stop, send| {
            while let Some(stream) = listener.accept(|| stop.is_requested()) {
                send(stream);
            }
        });
        self.listening = Some(Listening { port, solver, task });
    }

    /// The port that runs are taken on.
    pub fn port(&self) -> Option<u16> {
        self.listening.as_ref().map(|it| it.port)
    }

    /// A run waits while a model is being opened or another run is coming in.
    pub(super) fn update_listening(&mut self) {
        let is_receiving =
            |case: &Case| case.exploration.is_running() && !case.exploration.searcher.can_step();
        if self.opening.is_none()
            && !self.case.as_ref().is_some_and(is_receiving)
            && let Some(listening) = &mut self.listening
            && let Some(stream) = listening.task.next_result()
        {
            let searcher = Searcher::Connection(Arc::new(stream), listening.solver.clone());
            if self.case.is_none() {
                self.case = no_model()
                    .ok()
                    .map(|it| Case::new(it, self.workers.clone()));
            }
            self.case
                .iter_mut()
                .for_each(|case| case.search_with(searcher.clone()));
            self.before = None;
            self.saving.note_command();
        }
    }

    /// Whenever the case has a new tree, the one before becomes what it is compared with.
    pub(super) fn update_runs(&mut self) {
        let Some(case) = &mut self.case else { return };
        let Runs { present, earlier } = &mut self.runs;
        let is_replaced = |it: &mut (Run, bool)| !Arc::ptr_eq(&it.0.tree, &case.exploration.tree);
        if let Some((run, true)) = present.take_if(is_replaced) {
            *earlier = Some(run);
        }
        let (_, has_nodes) = present.get_or_insert_with(|| {
            case.analyses.earlier.clone_from(earlier);
            (case.run(), false)
        });
        let is_modelless =
            case.model.space().variables().len() == 0 && case.exploration.searcher.can_step();
        *has_nodes |= !is_modelless
            && case
                .picture()
                .is_some_and(|it| it.summary.statistics.nodes > 0);
    }
}
