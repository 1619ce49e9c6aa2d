//! Carrying out commands.

use super::{Case, Focus};
use crate::graph::{Item, NamedBox};
use crate::search::NodeId;
use crate::session::{Analyses, Command, Exploration, Reach, Reasons, Searcher, Visit};
use crate::source::{Diagnostic, Span};

/// Adds `entry` to a list, or takes it out.
pub(super) fn toggle<T: PartialEq>(list: &mut Vec<T>, entry: T) {
    match list.iter().position(|known| *known == entry) {
        Some(position) => drop(list.remove(position)),
        None => list.push(entry),
    }
}

impl Case {
    pub(in crate::session) fn apply(&mut self, command: Command) {
        let notes = &mut self.notes;
        match command {
            Command::Open(_)
            | Command::Reload
            | Command::Amend(_)
            | Command::Save(_)
            | Command::DeleteRecoverable(_)
            | Command::FindSolvers
            | Command::Report(_)
            | Command::DismissError
            | Command::DismissNews => {}
            Command::Tree(command) => self.navigation.waiting.push_back(command),
            Command::Stop => {
                self.navigation.waiting.clear();
                self.exploration.stop();
                self.conflicts.stop();
                self.switches.stop();
                self.trial.judgement.stop();
                self.advice.stop();
                self.profiling.stop();
            }
            Command::Resume => {
                if let Some((from, reach)) = self.exploration.request {
                    self.explore(from, reach);
                }
            }
            Command::Reset => self.reset(self.exploration.searcher.again()),
            Command::SearchWith(searcher) => self.search_with(searcher),
            Command::Analyse => self.analyses.wants_analysis = true,
            Command::ExplainRepeats => self.avoids_compiler = false,
            Command::CompareRuns => self.analyses.wants_comparison = true,
            Command::ToggleBookmark(node) => {
                if !notes.bookmarks.remove(&node) {
                    notes.bookmarks.insert(node);
                }
            }
            Command::ToggleStopNode(node) => {
                if !notes.stop_nodes.remove(&node) {
                    notes.stop_nodes.insert(node);
                }
                self.update_running_search();
            }
            Command::ToggleBreakpoint(breakpoint) => {
                toggle(&mut notes.breakpoints, breakpoint);
                self.update_running_search();
            }
            Command::SetMemoryLimit(bytes) => {
                notes.memory_limit = bytes;
                self.update_running_search();
            }
            Command::ToggleComparison => {
                notes.compared = notes.compared.is_none().then_some(notes.node)
            }
            Command::SetLabels(labels) => notes.tree.labels = labels,
            Command::HideFailed => {
                notes.tree.folds.retain(|_, &mut is_collapsed| is_collapsed);
                notes.tree.unhidden.clear();
                notes.tree.hides_failed = true;
            }

            Command::Select(items) => self.select(items),
            Command::ToggleSelected(item) => {
                let mut items = notes.selection.clone();
                toggle(&mut items, item);
                self.select(items);
            }
            Command::ToggleMark(item) => toggle(&mut notes.marks, item),
            Command::ShowSpan(span) => self.show_span(Some(span)),
            Command::Show(view, filter) => {
                let filter = filter.unwrap_or_else(|| notes.history.present.filter.clone());
                notes.history.go(Visit { view, filter });
                self.navigation.shows_culprit = false;
            }
            Command::Back => {
                notes.history.back();
                self.navigation.shows_culprit = false;
            }
            Command::Forward => {
                notes.history.forward();
                self.navigation.shows_culprit = false;
            }
            Command::SetFilter(filter) => notes.history.present.filter = filter,
            Command::Expand(group) => {
                let is_remainder = |diagram: &crate::graph::Diagram| {
                    diagram
                        .find(group)
                        .is_some_and(|node| diagram.graph[node].is_remainder)
                };
                notes.folding.expand(
                    group,
                    self.views
                        .diagram
                        .get()
                        .is_some_and(|shown| is_remainder(&shown.1)),
                );
            }
            Command::Collapse(group) => notes.folding.collapse(group),
            Command::ResetGraph => {
                notes.folding.reset();
                self.views.diagram.clear();
                self.views.graph_layouts += 1;
            }
            Command::MoveNode(item, position) => {
                if let Some((visit, mut diagram)) =
                    self.views.diagram.get().map(|shown| (**shown).clone())
                    && let Some(node) = diagram.find(item)
                {
                    diagram.graph[node].position = position;
                    self.views.diagram.set((visit, diagram));
                }
            }
            Command::MakeBox(name) => self.make_box(name),
            Command::RemoveBox(index) => self.remove_box(index),
            Command::SetVariableQuery(query) => notes.variables = query,
            Command::SetLayout(layout) => notes.layout = layout,

            Command::RecordProfile => self.profiling.start(self.model.clone(), &self.workers),
            Command::TogglePass(pass) => self.toggle_pass(pass),
            Command::SetHeat(measure) => notes.heat = measure,
            Command::Ask(ask) => self.ask(ask),
            Command::FindConflict => self.conflicts.start(&self.workers),
        }
    }

    pub(in crate::session) fn explore(&mut self, from: NodeId, reach: Reach) {
        (self.exploration.is_first_look, self.avoids_compiler) = (false, false);
        self.exploration.start(
            &self.workers,
            &self.loaded,
            (from, reach),
            &self.notes,
            None,
        );
    }

    /// Lets a search that is running know of changed stop nodes, breakpoints and limits.
    fn update_running_search(&mut self) {
        if self.exploration.is_running() && self.exploration.searcher.can_step() {
            self.apply(Command::Resume);
        }
    }

    /// Starts `searcher` on a new tree. Our own searches go as far as a first look does.
    pub(in crate::session) fn search_with(&mut self, searcher: Searcher) {
        if !searcher.can_step() && !self.switches.applied.is_empty() {
            let error = Diagnostic::error(
                "another solver's run is of the whole model, and constraints are switched off",
            );
            return self.exploration.error =
                Some(error.with_help("switch them on again in What if"));
        }
        let can_step = searcher.can_step();
        self.reset(searcher);
        match can_step {
            true => self.take_first_look(Reach::NextSolution),
            false => self.explore(NodeId::ROOT, Reach::NextSolution),
        }
    }

    /// Starts again with a tree that is only an unexplored root.
    fn reset(&mut self, searcher: Searcher) {
        self.exploration = Exploration::new(self.model.clone(), searcher);
        self.analyses = Analyses::default();
        self.notes.forget_nodes();
        self.reasons = Reasons::default();
        self.advice.forget_solution();
        self.navigation.waiting.clear();
        self.navigation.scope = None;
        self.views.forget_tree();
        self.go_to(NodeId::ROOT);
    }

    pub(super) fn select(&mut self, items: Vec<Item>) {
        self.show_span(items.last().and_then(|&item| self.span(item)));
        self.notes.selection = items;
    }

    pub(in crate::session) fn show_span(&mut self, span: Option<Span>) {
        self.focus = Focus {
            span,
            revision: self.focus.revision + 1,
        };
    }

    fn make_box(&mut self, name: String) {
        let boxes = &mut self.notes.folding.boxes;
        let unboxed = self.notes.selection.iter().flat_map(|&item| match item {
            Item::Box(index) => boxes
                .get(index)
                .map_or_else(Vec::new, |named| named.items.clone()),
            _ => vec![item],
        });
        let items: Vec<Item> = unboxed.collect();
        if !items.is_empty() {
            self.notes.selection = vec![Item::Box(boxes.len())];
            boxes.push(NamedBox { name, items });
        }
    }

    fn remove_box(&mut self, removed: usize) {
        self.notes.folding.remove_box(removed);
        let renumber = |items: &mut Vec<Item>| {
            items.retain(|&item| item != Item::Box(removed));
            for item in items {
                if let Item::Box(index) = item {
                    *index -= usize::from(*index > removed);
                }
            }
        };
        renumber(&mut self.notes.selection);
        renumber(&mut self.notes.marks);
        for visit in self.notes.history.visits_mut() {
            renumber(&mut visit.filter.within);
            visit
                .filter
                .near
                .iter_mut()
                .for_each(|near| renumber(&mut near.0));
        }
    }
}
