//! The investigation of one model.

mod apply;
mod ask;
mod keep;
pub(super) mod passes;
mod update;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub use ask::Ask;

use super::{
    Advice, Analyses, Charts, Conflicts, Derived, Exploration, Inspection, Notes, Outline, Picture,
    Profile, Reach, Reasons, Searcher, Switches, Task, TreeCommand, TreeFolding, Trial,
    VariableQuery, Visit, Workers,
};
use crate::engine::{Space, Var};
use crate::explain::Subject;
use crate::graph::{Diagram, Item, Members, label};
use crate::minizinc::{Amendment, Input, Loaded, Project};
use crate::model::{Model, Printout};
use crate::search::{NodeId, Replayer};
use crate::source::{Diagnostic, Span};

/// How long a model is searched when it is opened.
const FIRST_LOOK: Duration = Duration::from_secs(2);

/// A row of the table of variables, with the array and position that it is listed under.
pub type VariableRow = (Var, Option<(usize, usize)>);

/// How many propagators and variables are selected, and which.
type Selected = ((usize, usize), Members);

/// A model, the user's notes on it, and all that has been worked out from the two.
pub struct Case {
    /// The files that it was opened from, unless a program handed it over.
    pub input: Option<Input>,
    pub loaded: Arc<Loaded>,
    pub model: Arc<Model>,
    pub notes: Notes,
    pub exploration: Exploration,
    pub conflicts: Conflicts,
    pub reasons: Reasons,
    pub switches: Switches,
    pub trial: Trial,
    pub advice: Advice,
    pub analyses: Analyses,
    pub profile: Option<Arc<Profile>>,
    /// The place that the source pane shows, and a number that changes whenever it is set.
    pub focus: (Option<Span>, u64),
    /// A number that changes when the graph is laid out afresh.
    pub layouts: u64,
    pub(super) workers: Workers,
    /// The node that the user chose to explore from.
    pub(super) scope: Option<NodeId>,
    waiting: VecDeque<TreeCommand>,
    replayer: Arc<Mutex<Replayer>>,
    profiling: Option<Task<Profile>>,
    preparation: Option<passes::Preparation>,
    outline: Derived<(), Outline>,
    picture: Derived<(u64, NodeId, TreeFolding, Vec<NodeId>), Picture>,
    inspection: Derived<(NodeId, Option<NodeId>), Inspection>,
    diagram: Derived<update::DiagramKey, (Visit, Diagram)>,
    selected: Derived<(u64, Vec<Item>), Selected>,
    charts: Derived<(u64, Vec<Item>), Charts>,
    rows: Derived<(u64, VariableQuery), Vec<VariableRow>>,
    output: Derived<u64, (NodeId, Result<Printout, Diagnostic>)>,
    is_first_look: bool,
    /// Search has ended by itself, and the optimum is to be selected as soon as the picture has it.
    wants_best: bool,
    /// The selected node is to be opened on its culprit as soon as that is known.
    wants_culprit: bool,
    /// The present view is a culprit's, opened for the user. It gives way at the next node.
    shows_culprit: bool,
    /// It was opened from a session, and nothing that may run the compiler starts unasked.
    pub spares_compiler: bool,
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
            profile: None,
            focus: (None, 0),
            layouts: 0,
            workers,
            scope: None,
            waiting: VecDeque::new(),
            replayer: Arc::new(Mutex::new(Replayer::new(&model.problem))),
            profiling: None,
            preparation: None,
            outline: Derived::default(),
            picture: Derived::default(),
            inspection: Derived::default(),
            diagram: Derived::default(),
            selected: Derived::default(),
            charts: Derived::default(),
            rows: Derived::default(),
            output: Derived::default(),
            is_first_look: true,
            wants_best: false,
            wants_culprit: false,
            shows_culprit: false,
            spares_compiler: false,
            model,
        }
    }

    /// The MiniZinc that the model was compiled from.
    pub fn project(&self) -> Option<&Project> {
        self.loaded.flattened.as_ref()?.project()
    }

    /// The changes to that which are being tried out, in their order.
    pub fn amendments(&self) -> &[Amendment] {
        self.project().map_or(&[], |it| &it.amendments)
    }

    pub fn outline(&self) -> Option<&Arc<Outline>> {
        self.outline.get()
    }

    /// The search tree as it is drawn.
    pub fn picture(&self) -> Option<&Arc<Picture>> {
        self.picture.get()
    }

    /// The selected node or, while that is being recomputed, the one selected before.
    pub fn inspection(&self) -> Option<&Arc<Inspection>> {
        self.inspection.get()
    }

    /// The space that the panes show.
    pub fn space(&self) -> &Space {
        self.inspection()
            .map_or(self.model.space(), |inspection| inspection.space())
    }

    /// The graph that is shown, with the view and filter that it was drawn for.
    pub fn diagram(&self) -> Option<&Arc<(Visit, Diagram)>> {
        self.diagram.get()
    }

    /// What the selection stands for, with the parameters of its propagators.
    pub fn selected(&self) -> Option<&Members> {
        self.selected.get().map(|selected| &selected.1)
    }

    /// How many propagators and how many variables the selection stands for.
    pub fn selected_counts(&self) -> Option<(usize, usize)> {
        self.selected.get().map(|selected| selected.0)
    }

    pub fn charts(&self) -> Option<&Arc<Charts>> {
        self.charts.get()
    }

    /// The rows of the table of variables.
    pub fn variable_rows(&self) -> &[VariableRow] {
        self.rows.get().map_or(&[], |rows| rows)
    }

    /// The model's own output, at a solution.
    pub fn output(&self) -> Option<&Result<Printout, Diagnostic>> {
        let (node, output) = &**self.output.get()?;
        (*node == self.inspection()?.node).then_some(output)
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

    pub fn is_profiling(&self) -> bool {
        self.profiling.is_some()
    }

    /// Whether the panes still show an earlier node or view.
    pub fn is_recomputing(&self) -> bool {
        self.inspection.is_busy() || self.diagram.is_busy()
    }

    /// Whether there is anything for [`Stop`](super::Command::Stop) to stop.
    pub fn is_running(&self) -> bool {
        self.exploration.is_running()
            || self.conflicts.is_running()
            || self.conflicts.is_repairing()
            || self.switches.is_running()
            || self.trial.judgement.is_running()
            || self.advice.is_running()
            || self.is_profiling()
    }

    pub(super) fn is_busy(&self) -> bool {
        let derived = [
            self.outline.is_busy(),
            self.preparation.is_some(),
            self.reasons.is_busy(),
            self.analyses.is_busy(),
            self.switches.is_busy(),
            self.picture.is_busy(),
            self.selected.is_busy(),
            self.charts.is_busy(),
            self.rows.is_busy(),
            self.output.is_busy(),
        ];
        self.is_running()
            || self.is_recomputing()
            || derived.contains(&true)
            || !self.waiting.is_empty()
    }
}
