//! Taking in what the workers have found, and deciding what follows from it.

use super::Case;
use crate::session::{Ending, History};

/// A conflict in a model of more propagators than this is first shown without the others.
const MOST_SHOWN_AROUND_CONFLICT: usize = 12;
/// After this many failures with no solution, a learning search tries to settle whether there is one.
const FAILURES_BEFORE_CONFLICT_SEARCH: u64 = 100;

impl Case {
    pub(in crate::session) fn update(&mut self) {
        self.update_answers();
        self.update_passes();
        self.collect();
        self.apply_waiting();
        self.refresh_outline();
        self.update_analyses();
        self.refresh_picture();
        self.refresh_inspection();
        if let Some(inspection) = self
            .inspection()
            .filter(|_| !self.views.inspection.is_busy())
            .cloned()
        {
            if std::mem::take(&mut self.navigation.opens_culprit) {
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
        self.profiling.collect();
        if self.views.picture.collect() {
            self.tree_changed();
        }
        if self.views.inspection.collect() {
            self.check_inspected_node();
        }
        self.views.collect_the_rest();
    }

    fn search_ended(&mut self, ending: Ending) {
        let was_first_look = std::mem::take(&mut self.exploration.is_first_look);
        match ending {
            Ending::Reached(node) | Ending::Breakpoint(node, _) => self.go_to(node),
            Ending::Exhausted | Ending::TimeLimit if was_first_look => self.look_for_conflict(),
            Ending::Recorded => self.navigation.selects_best = true,
            Ending::Exhausted => {
                self.navigation.selects_best =
                    self.navigation.scope.is_none() && self.model.problem.goal.objective().is_some()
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
        let Some(summary) = self.views.picture.get().map(|picture| &picture.summary) else {
            return;
        };
        if summary.statistics.solutions > 0 {
            // A solver's word is not taken for a solution of our model.
            if self.exploration.searcher.can_step() {
                self.conflicts.solution_found();
            }
            let has_ended = summary.is_complete || !self.exploration.searcher.can_step();
            if has_ended && std::mem::take(&mut self.navigation.selects_best) {
                self.go_to(summary.solutions[summary.solutions.len() - 1].node);
            }
        } else if summary.is_refuted && !self.avoids_compiler
            || self.exploration.is_first_look
                && summary.statistics.failures >= FAILURES_BEFORE_CONFLICT_SEARCH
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
            && self.model.space().propagator_ids().len() > MOST_SHOWN_AROUND_CONFLICT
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
}
