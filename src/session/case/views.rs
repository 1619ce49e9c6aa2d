//! What the panes show. Each view follows from the notes and the tree, and is worked out on a worker
//! whenever what it depends on has changed.

use std::sync::{Arc, Mutex};

use super::Case;
use crate::engine::{Space, Var};
use crate::graph::{Blame, Diagram, Folding, Item, Members, Scene};
use crate::model::{Model, Printout};
use crate::search::{NodeId, NodeKind, Replayer};
use crate::session::{
    Charts, Derived, Inspection, Measure, Outline, Picture, TreeFolding, VariableQuery, Visit,
};
use crate::source::Diagnostic;

/// A row of the table of variables, with the array and position that it is listed under.
pub type VariableRow = (Var, Option<(usize, usize)>);

/// How many propagators and variables are selected, and which.
type Selected = ((usize, usize), Members);

/// All that a diagram depends on.
#[derive(Clone, PartialEq)]
pub(super) struct DiagramKey {
    inspection: u64,
    visit: Visit,
    folding: Folding,
    selection: Vec<Item>,
    marks: Vec<Item>,
    blame: Option<Arc<Blame>>,
    /// What to measure, and the number of runs in the profile.
    heat: Option<(Measure, u64)>,
}

pub(super) struct Views {
    replayer: Arc<Mutex<Replayer>>,
    outline: Derived<(), Outline>,
    pub picture: Derived<(u64, NodeId, TreeFolding, Vec<NodeId>), Picture>,
    pub inspection: Derived<(NodeId, Option<NodeId>), Inspection>,
    pub diagram: Derived<DiagramKey, (Visit, Diagram)>,
    /// How often the graph has been laid out afresh.
    pub graph_layouts: u64,
    selected: Derived<(u64, Vec<Item>), Selected>,
    charts: Derived<(u64, Vec<Item>), Charts>,
    rows: Derived<(u64, VariableQuery), Vec<VariableRow>>,
    output: Derived<u64, (NodeId, Result<Printout, Diagnostic>)>,
}

impl Views {
    pub fn new(model: &Model) -> Self {
        Self {
            replayer: Arc::new(Mutex::new(Replayer::new(&model.problem))),
            outline: Derived::default(),
            picture: Derived::default(),
            inspection: Derived::default(),
            diagram: Derived::default(),
            graph_layouts: 0,
            selected: Derived::default(),
            charts: Derived::default(),
            rows: Derived::default(),
            output: Derived::default(),
        }
    }

    /// Drops those that name nodes of the tree.
    pub fn forget_tree(&mut self) {
        self.picture.clear();
        self.inspection.clear();
        self.output.clear();
    }

    /// Takes in all but the picture and the inspection, whose arrival the case acts on.
    pub fn collect_the_rest(&mut self) {
        self.outline.collect();
        self.diagram.collect();
        self.selected.collect();
        self.charts.collect();
        self.rows.collect();
        self.output.collect();
    }

    pub fn is_busy(&self) -> bool {
        self.outline.is_busy()
            || self.picture.is_busy()
            || self.inspection.is_busy()
            || self.diagram.is_busy()
            || self.selected.is_busy()
            || self.charts.is_busy()
            || self.rows.is_busy()
            || self.output.is_busy()
    }
}

impl Case {
    pub fn outline(&self) -> Option<&Arc<Outline>> {
        self.views.outline.get()
    }

    /// The search tree as it is drawn.
    pub fn picture(&self) -> Option<&Arc<Picture>> {
        self.views.picture.get()
    }

    /// The selected node or, while that is being recomputed, the one selected before.
    pub fn inspection(&self) -> Option<&Arc<Inspection>> {
        self.views.inspection.get()
    }

    /// The space that the panes show.
    pub fn space(&self) -> &Space {
        self.inspection()
            .map_or(self.model.space(), |inspection| inspection.space())
    }

    /// The graph that is shown, with the view and filter that it was drawn for.
    pub fn diagram(&self) -> Option<&Arc<(Visit, Diagram)>> {
        self.views.diagram.get()
    }

    /// What the selection stands for, with the parameters of its propagators.
    pub fn selected(&self) -> Option<&Members> {
        self.views.selected.get().map(|selected| &selected.1)
    }

    /// How many propagators and how many variables the selection stands for.
    pub fn selected_counts(&self) -> Option<(usize, usize)> {
        self.views.selected.get().map(|selected| selected.0)
    }

    pub fn charts(&self) -> Option<&Arc<Charts>> {
        self.views.charts.get()
    }

    /// The rows of the table of variables.
    pub fn variable_rows(&self) -> &[VariableRow] {
        self.views.rows.get().map_or(&[], |rows| rows)
    }

    /// The model's own output, at a solution.
    pub fn output(&self) -> Option<&Result<Printout, Diagnostic>> {
        let (node, output) = &**self.views.output.get()?;
        (*node == self.inspection()?.node).then_some(output)
    }

    /// A number that changes when the graph is laid out afresh.
    pub fn graph_layouts(&self) -> u64 {
        self.views.graph_layouts
    }

    /// Whether the panes still show an earlier node or view.
    pub fn is_recomputing(&self) -> bool {
        self.views.inspection.is_busy() || self.views.diagram.is_busy()
    }

    pub(super) fn refresh_outline(&mut self) {
        let (workers, model) = (&self.workers, &self.model);
        self.views.outline.want(workers, (), |()| {
            let model = model.clone();
            move |_| Some(Outline::new(&model))
        });
    }

    /// A picture under way is left to finish, or a tree that keeps growing would never get one.
    pub(super) fn refresh_picture(&mut self) {
        if !self.views.picture.is_busy() {
            let notes = &self.notes;
            let noted = notes
                .bookmarks
                .iter()
                .chain(&notes.stop_nodes)
                .chain(&notes.compared)
                .copied()
                .collect();
            let key = (
                self.exploration.revision,
                notes.node,
                notes.tree.clone(),
                noted,
            );
            self.views.picture.want(&self.workers, key, |key| {
                let (model, tree, (_, node, folding, noted)) = (
                    self.model.clone(),
                    self.exploration.tree.clone(),
                    key.clone(),
                );
                move |_| Some(Picture::new(&model, &tree, node, &folding, &noted))
            });
        }
    }

    pub(super) fn refresh_inspection(&mut self) {
        let has_been_explored =
            self.inspection()
                .zip(self.picture())
                .is_some_and(|(inspection, picture)| {
                    inspection.kind == NodeKind::Unexplored
                        && picture
                            .find(inspection.node)
                            .is_some_and(|placed| placed.kind != NodeKind::Unexplored)
                });
        if has_been_explored && !self.views.inspection.is_busy() {
            self.views.inspection.invalidate();
        }
        self.views.inspection.want(
            &self.workers,
            (self.notes.node, self.notes.compared),
            |&(node, compared)| {
                let (model, tree, replayer) = (
                    self.model.clone(),
                    self.exploration.tree.clone(),
                    self.views.replayer.clone(),
                );
                move |stop| Inspection::new(&model, &tree, &replayer, node, compared, stop)
            },
        );
    }

    pub(super) fn refresh_diagram(&mut self, inspection: &Arc<Inspection>) {
        let notes = &self.notes;
        let key = DiagramKey {
            inspection: self.views.inspection.revision(),
            visit: notes.history.present.clone(),
            folding: notes.folding.clone(),
            selection: notes.selection.clone(),
            marks: notes.marks.clone(),
            blame: self.conflicts.blame.clone(),
            heat: notes.heat.zip(
                self.profiling
                    .profile
                    .as_ref()
                    .map(|profile| profile.total.runs),
            ),
        };
        let previous = self
            .views
            .diagram
            .get()
            .filter(|shown| shown.0 == key.visit)
            .cloned();
        self.views.diagram.want(&self.workers, key, |key| {
            let (mut key, model, inspection, profile) = (
                key.clone(),
                self.model.clone(),
                inspection.clone(),
                self.profiling.profile.clone(),
            );
            move |stop| {
                key.marks.extend(
                    inspection
                        .start_variables(&model)
                        .into_iter()
                        .map(Item::Variable),
                );
                let costs: Vec<f32> =
                    key.heat
                        .zip(profile)
                        .map_or_else(Vec::new, |((measure, _), profile)| {
                            profile
                                .by_propagator
                                .iter()
                                .map(|cost| cost.of(measure) as f32)
                                .collect()
                        });
                let plain = Scene::new(&model, &inspection.network, &key.folding);
                let scene = Scene {
                    blame: key.blame.as_deref(),
                    selection: &key.selection,
                    marks: &key.marks,
                    costs: &costs,
                    ..plain
                };
                let mut diagram = scene.draw(key.visit.view, &key.visit.filter, stop);
                diagram.lay_out(previous.as_ref().map(|shown| &shown.1), stop);
                Some((key.visit, diagram))
            }
        });
    }

    pub(super) fn refresh_lists(&mut self, inspection: &Arc<Inspection>) {
        let (workers, revision) = (&self.workers, self.views.inspection.revision());
        let shared = || (self.model.clone(), inspection.clone());
        self.views.selected.want(
            workers,
            (revision, self.notes.selection.clone()),
            |(_, items)| {
                let ((model, inspection), items, boxes) =
                    (shared(), items.clone(), self.notes.folding.boxes.clone());
                move |_| {
                    let mut members = Members::of(&items, &model, &inspection.network, &boxes);
                    let counts = members.counts();
                    members.add_parameters(&inspection.network);
                    Some((counts, members))
                }
            },
        );
        self.views.charts.want(
            workers,
            (revision, self.notes.selection.clone()),
            |(_, items)| {
                let ((model, inspection), items, boxes) =
                    (shared(), items.clone(), self.notes.folding.boxes.clone());
                move |stop| {
                    Some(Charts::new(
                        &model,
                        &inspection.network,
                        &Members::of(&items, &model, &inspection.network, &boxes),
                        stop,
                    ))
                }
            },
        );
        self.views.rows.want(
            workers,
            (revision, self.notes.variables.clone()),
            |(_, query)| {
                let ((model, inspection), query) = (shared(), query.clone());
                move |_| Some(query.run(&model, &inspection))
            },
        );
        if inspection.is_solution() {
            self.views.output.want(workers, revision, |_| {
                let (model, inspection) = shared();
                move |stop| Some((inspection.node, model.print(inspection.space(), stop)))
            });
        }
    }
}
