//! Keeping what is shown in step with the notes and the tree.

use std::sync::Arc;

use super::Case;
use crate::graph::{Blame, Folding, Item, Members, Scene, View};
use crate::search::NodeKind;
use crate::session::{Charts, Ending, History, Inspection, Measure, Outline, Picture, Task, Visit};

/// A conflict in a model of more propagators than this is first shown without the others.
const CROWD: usize = 12;
/// After this many failures with no solution, a learning search tries to settle whether there is one.
const STRUGGLE: u64 = 100;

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

impl Case {
    pub(in crate::session) fn update(&mut self) {
        self.update_answers();
        self.update_passes();
        self.collect();
        self.apply_waiting();
        let (workers, model) = (&self.workers, &self.model);
        self.outline.want(workers, (), |()| {
            let model = model.clone();
            move |_| Some(Outline::new(&model))
        });
        self.update_analyses();
        self.refresh_picture();
        self.refresh_inspection();
        if let Some(inspection) = self
            .inspection()
            .filter(|_| !self.inspection.is_busy())
            .cloned()
        {
            if std::mem::take(&mut self.wants_culprit) {
                self.open_on_culprit(&inspection);
            }
            self.refresh_diagram(&inspection);
            self.refresh_lists(&inspection);
        }
    }

    fn collect(&mut self) {
        if let Some(ending) = self.exploration.collect() {
            self.notes
                .bookmarks
                .extend(self.exploration.bookmarks.drain(..));
            self.search_ended(ending);
        }
        if self.conflicts.collect() {
            self.open_on_conflict();
        }
        if let Some(profile) = self.profiling.as_mut().and_then(Task::latest) {
            self.profile = Some(Arc::new(profile));
        }
        self.profiling.take_if(|task| !task.is_running());
        if self.picture.collect() {
            self.tree_changed();
        }
        self.outline.collect();
        if self.inspection.collect() {
            self.check_inspected_node();
        }
        self.diagram.collect();
        self.selected.collect();
        self.charts.collect();
        self.rows.collect();
        self.output.collect();
    }

    fn apply_waiting(&mut self) {
        if self.waiting.is_empty() {
            return;
        }
        let shared = self.exploration.tree.clone();
        match shared.try_read() {
            Some(tree) => std::mem::take(&mut self.waiting)
                .into_iter()
                .for_each(|command| self.apply_to_tree(command, &tree)),
            None => self.workers.wake(),
        }
    }

    fn search_ended(&mut self, ending: Ending) {
        let was_first_look = std::mem::take(&mut self.is_first_look);
        match ending {
            Ending::Reached(node) | Ending::Breakpoint(node, _) => self.go_to(node),
            Ending::Exhausted | Ending::TimeLimit if was_first_look => self.look_for_conflict(),
            Ending::Recorded => self.wants_best = true,
            Ending::Exhausted => {
                self.wants_best =
                    self.scope.is_none() && self.model.problem.goal.objective().is_some()
            }
            _ => {}
        }
    }

    fn look_for_conflict(&mut self) {
        if self.conflicts.report.is_none() && !self.conflicts.is_running() {
            self.conflicts.start(&self.workers);
        }
    }

    /// A solution ends the search for a conflict. A refutation starts it, and so does a first look that
    /// is not over at once.
    fn tree_changed(&mut self) {
        let Some(summary) = self.picture.get().map(|picture| &picture.summary) else {
            return;
        };
        if summary.statistics.solutions > 0 {
            // A solver's word is not taken for a solution of our model.
            if self.exploration.searcher.can_step() {
                self.conflicts.solution_found();
            }
            let has_ended = summary.is_complete || !self.exploration.searcher.can_step();
            if has_ended && std::mem::take(&mut self.wants_best) {
                self.go_to(summary.solutions[summary.solutions.len() - 1].node);
            }
        } else if summary.is_refuted && !self.spares_compiler
            || self.is_first_look && summary.statistics.failures >= STRUGGLE
        {
            self.look_for_conflict();
        }
    }

    /// Turns the graph and the source to the conflict, unless the user is busy with something else.
    fn open_on_conflict(&mut self) {
        let has_propagators = self
            .conflicts
            .blame
            .as_ref()
            .is_some_and(|blame| !blame.propagators.is_empty());
        if self.notes.history == History::default()
            && has_propagators
            && self.model.space().propagator_ids().len() > CROWD
        {
            self.notes.history.present.filter.conflict_only = true;
        }
        if self.notes.selection.is_empty() {
            let first = self.conflicts.shown().and_then(|conflict| {
                conflict
                    .members
                    .iter()
                    .find_map(|member| member.span)
                    .or(conflict.declarations.first().map(|it| it.span))
            });
            self.show_span(first);
        }
    }

    fn open_on_culprit(&mut self, inspection: &Inspection) {
        let history = &mut self.notes.history;
        if std::mem::take(&mut self.shows_culprit) {
            history.back();
        }
        if let Some(culprit) = inspection.network.culprit() {
            let view = View::Propagator(culprit);
            self.shows_culprit = history.present.view != view;
            history.go(Visit {
                view,
                ..history.present.clone()
            });
            self.select(vec![Item::Propagator(culprit)]);
        }
    }

    /// A picture under way is left to finish, or a tree that keeps growing would never get one.
    fn refresh_picture(&mut self) {
        if !self.picture.is_busy() {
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
            self.picture.want(&self.workers, key, |key| {
                let (model, tree, (_, node, folding, noted)) = (
                    self.model.clone(),
                    self.exploration.tree.clone(),
                    key.clone(),
                );
                move |_| Some(Picture::new(&model, &tree, node, &folding, &noted))
            });
        }
    }

    fn refresh_inspection(&mut self) {
        let has_been_explored =
            self.inspection()
                .zip(self.picture())
                .is_some_and(|(inspection, picture)| {
                    inspection.kind == NodeKind::Unexplored
                        && picture
                            .find(inspection.node)
                            .is_some_and(|placed| placed.kind != NodeKind::Unexplored)
                });
        if has_been_explored && !self.inspection.is_busy() {
            self.inspection.invalidate();
        }
        self.inspection.want(
            &self.workers,
            (self.notes.node, self.notes.compared),
            |&(node, compared)| {
                let (model, tree, replayer) = (
                    self.model.clone(),
                    self.exploration.tree.clone(),
                    self.replayer.clone(),
                );
                move |stop| Inspection::new(&model, &tree, &replayer, node, compared, stop)
            },
        );
    }

    fn refresh_diagram(&mut self, inspection: &Arc<Inspection>) {
        let notes = &self.notes;
        let key = DiagramKey {
            inspection: self.inspection.revision(),
            visit: notes.history.present.clone(),
            folding: notes.folding.clone(),
            selection: notes.selection.clone(),
            marks: notes.marks.clone(),
            blame: self.conflicts.blame.clone(),
            heat: notes
                .heat
                .zip(self.profile.as_ref().map(|profile| profile.total.runs)),
        };
        let previous = self
            .diagram
            .get()
            .filter(|shown| shown.0 == key.visit)
            .cloned();
        self.diagram.want(&self.workers, key, |key| {
            let (mut key, model, inspection, profile) = (
                key.clone(),
                self.model.clone(),
                inspection.clone(),
                self.profile.clone(),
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

    fn refresh_lists(&mut self, inspection: &Arc<Inspection>) {
        let (workers, revision) = (&self.workers, self.inspection.revision());
        let shared = || (self.model.clone(), inspection.clone());
        self.selected.want(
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
        self.charts.want(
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
        self.rows.want(
            workers,
            (revision, self.notes.variables.clone()),
            |(_, query)| {
                let ((model, inspection), query) = (shared(), query.clone());
                move |_| Some(query.run(&model, &inspection))
            },
        );
        if inspection.is_solution() {
            self.output.want(workers, revision, |_| {
                let (model, inspection) = shared();
                move |stop| Some((inspection.node, model.print(inspection.space(), stop)))
            });
        }
    }
}
