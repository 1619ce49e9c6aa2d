//! The investigation of one model.

mod apply;
mod ask;
mod navigation;
pub(super) mod passes;
mod snapshot;
mod update;
mod views;

use std::sync::Arc;
use std::time::Duration;

pub use ask::Ask;

use self::navigation::Navigation;
use self::views::Views;
use super::{
    Advice, Analyses, Conflicts, Exploration, Notes, Profiling, Reach, Reasons, Searcher, Switches,
    Trial, Workers,
};
use crate::explain::Subject;
use crate::graph::{Item, label};
use crate::minizinc::{Amendment, Input, Loaded, Project};
use crate::model::Model;
use crate::source::Span;

/// How long a model is searched when it is opened.
const FIRST_LOOK: Duration = Duration::from_secs(2);

/// The place that the source pane shows.
#[derive(Clone, Copy, Default)]
pub struct Focus {
    pub span: Option<Span>,
    /// It changes whenever the place is set, even to what it was.
    pub revision: u64,
}

/// A model, the user's notes on it, and all that has been worked out from the two.
pub struct Case {
    /// The files that it was opened from, unless a program handed it over.
    pub input: Option<Input>,
    pub loaded: Arc<Loaded>,
    /// What search runs on: the loaded model less what is switched off, with any passes.
    pub model: Arc<Model>,
    pending_passes: Option<passes::PendingPasses>,
    /// It was opened from a session, and nothing that may run the compiler starts unasked.
    pub avoids_compiler: bool,

    // Where the user is.
    pub notes: Notes,
    pub focus: Focus,
    navigation: Navigation,

    // The jobs that the user starts, each with its results.
    pub exploration: Exploration,
    pub conflicts: Conflicts,
    pub reasons: Reasons,
    pub switches: Switches,
    pub trial: Trial,
    pub advice: Advice,
    pub analyses: Analyses,
    pub profiling: Profiling,

    views: Views,
    pub(super) workers: Workers,
}

impl Case {
    /// Opens a case, and takes a first look for a solution.
    pub(super) fn new(loaded: Loaded, workers: Workers) -> Self {
        let subject = loaded.subject();
        let model = subject.model().clone();
        Self::of(Arc::new(loaded), subject, model, workers)
    }

    /// `model` is that of `subject`, with any passes added.
    fn of(loaded: Arc<Loaded>, subject: Subject, model: Arc<Model>, workers: Workers) -> Self {
        let mut case = Self::idle(loaded, subject, model, workers);
        case.exploration.is_first_look = true;
        case.take_first_look(Reach::NextSolution);
        case
    }

    fn idle(loaded: Arc<Loaded>, subject: Subject, model: Arc<Model>, workers: Workers) -> Self {
        Self {
            input: None,
            loaded,
            notes: Notes::default(),
            exploration: Exploration::new(model.clone(), Searcher::Plain),
            switches: Switches::new(subject.clone()),
            conflicts: Conflicts::new(subject),
            reasons: Reasons::default(),
            trial: Trial::default(),
            advice: Advice::default(),
            analyses: Analyses::default(),
            profiling: Profiling::default(),
            focus: Focus::default(),
            navigation: Navigation::default(),
            views: Views::new(&model),
            pending_passes: None,
            avoids_compiler: false,
            workers,
            model,
        }
    }

    /// The MiniZinc that the model was compiled from.
    pub fn project(&self) -> Option<&Project> {
        self.loaded.flattened.as_ref()?.project()
    }

    /// Whether it is one of the built-in examples.
    pub fn is_example(&self) -> bool {
        self.model.name.starts_with("example:")
    }

    /// Whether it is the example in MiniZinc, which opens when no model is named.
    pub fn is_first_example(&self) -> bool {
        self.is_example() && self.project().is_some()
    }

    /// The changes to the MiniZinc which are being tried out, in their order.
    pub fn amendments(&self) -> &[Amendment] {
        self.project().map_or(&[], |it| &it.amendments)
    }

    /// What to call an item.
    pub fn label(&self, item: Item) -> String {
        match (item, self.inspection()) {
            (Item::Propagator(id), Some(inspection)) => inspection.text(&self.model, id),
            _ => label::item(item, &self.model, self.space(), &self.notes.folding.boxes),
        }
    }

    /// An item's place in the user's source.
    pub fn span(&self, item: Item) -> Option<Span> {
        let (sources, origin) = (&self.model.sources, item.origin(&self.model, self.space())?);
        sources.user_span(origin).or(sources.frame(origin).span())
    }

    /// Whether there is anything for [`Stop`](super::Command::Stop) to stop.
    pub fn is_running(&self) -> bool {
        self.exploration.is_running()
            || self.conflicts.is_running()
            || self.conflicts.is_repairing()
            || self.switches.is_running()
            || self.trial.judgement.is_running()
            || self.advice.is_running()
            || self.profiling.is_running()
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_running()
            || self.pending_passes.is_some()
            || self.reasons.is_busy()
            || self.analyses.is_busy()
            || self.switches.is_busy()
            || self.views.is_busy()
            || !self.navigation.waiting.is_empty()
    }
}
