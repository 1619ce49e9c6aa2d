//! What the window does to the panes unasked: it chooses their layout, and opens those that have
//! something to show.

use std::time::Duration;

use egui::Context;

use super::dock::{Dock, Pane};
use super::trouble::Trouble;
use crate::search::NodeKind;
use crate::session::Case;

/// The panes of a new model wait this many seconds for an answer, so that a quick one does not
/// change a layout that has only just appeared.
const FIRST_LAYOUT_DELAY: f64 = 1.0;

/// A search that has started afresh counts as slow once it has failed this often.
const FAILURES_OF_SLOW_SEARCH: u64 = 1000;

#[derive(Default)]
pub(super) struct AutoLayout {
    /// What the layout was chosen for. A new model has none yet.
    trouble: Option<Trouble>,
    /// When the model was opened, by egui's clock.
    opened_at: f64,
    /// The pane that has the answer, once it has been brought forward.
    answer: Option<Pane>,
    /// The panes that were [in use](in_use) at the last frame.
    in_use: Vec<Pane>,
}

impl AutoLayout {
    /// Starts on a model that is new, or else has been edited or had constraints switched.
    pub fn begin(&mut self, dock: &mut Dock, case: &Case, is_new: bool, context: &Context) {
        self.answer = None;
        if is_new {
            *self = Self {
                opened_at: context.input(|input| input.time),
                ..Self::default()
            };
            dock.leave_model();
        }
        if dock.restore(&case.notes.layout) && case.exploration.request.is_none() {
            // A session opens on the tabs that it was saved with, unless it is searched afresh.
            let conflict = case.conflicts.shown();
            self.answer = Some(conflict.map_or(Pane::Node, |_| Pane::Conflicts));
            self.in_use = in_use(case, Trouble::Solution);
        }
    }

    /// Chooses the layout afresh, and at once.
    pub fn reset(&mut self, dock: &mut Dock) {
        *dock = Dock::default();
        *self = Self {
            opened_at: f64::NEG_INFINITY,
            ..Self::default()
        };
    }

    /// Whether the layout is still to be chosen, so that there is none to show.
    pub fn is_waiting(&self, dock: &Dock) -> bool {
        self.trouble.is_none() && dock.is_automatic()
    }

    pub fn update(&mut self, dock: &mut Dock, case: &Case, context: &Context) {
        let trouble = Trouble::of(case);
        if dock.is_automatic() && self.is_time_for(trouble, case, context) {
            dock.lay_out(trouble);
            (self.trouble, self.answer) = (Some(trouble), None);
            self.in_use.clear();
        }
        if self.is_waiting(dock) {
            return;
        }
        // After an edit or a switch, any model is without an answer for a moment.
        let failures = case
            .picture()
            .map_or(0, |it| it.summary.statistics.failures);
        let is_brief = trouble == Trouble::Searching && failures < FAILURES_OF_SLOW_SEARCH;
        let in_use = in_use(case, self.trouble.filter(|_| is_brief).unwrap_or(trouble));
        for &pane in in_use.iter().filter(|pane| !self.in_use.contains(pane)) {
            dock.offer(pane);
        }
        self.in_use = in_use;
        self.offer_answer(dock, case);
    }

    fn is_time_for(&self, trouble: Trouble, case: &Case, context: &Context) -> bool {
        let (now, is_pressed) = context.input(|input| (input.time, input.pointer.any_down()));
        match self.trouble {
            // An edit or a reset leaves the question open only for a while. And whoever switches
            // constraints off and on wants the switches to stay under the pointer.
            Some(present) => {
                trouble != present
                    && (trouble != Trouble::Searching || is_recorded_without_solution(case))
                    && case.switches.off.is_empty()
                    && !case.switches.is_changed()
                    && !is_pressed
            }
            None if trouble != Trouble::Searching => true,
            None => {
                let left = self.opened_at + FIRST_LAYOUT_DELAY - now;
                let may_answer = case.exploration.request.is_some() || case.picture().is_none();
                if may_answer && left > 0.0 {
                    context.request_repaint_after(Duration::from_secs_f64(left));
                }
                !may_answer || left <= 0.0
            }
        }
    }

    fn offer_answer(&mut self, dock: &mut Dock, case: &Case) {
        let is_solved = case
            .inspection()
            .is_some_and(|inspection| inspection.kind == NodeKind::Solution);
        // Whoever asks for another search wants to see its tree.
        let answer = if case.picture().is_some_and(|it| it.summary.solver.is_some()) {
            Some(Pane::Tree)
        } else if case.conflicts.shown().is_some() {
            Some(Pane::Conflicts)
        } else if is_solved {
            Some(Pane::Node)
        } else {
            (self.answer).or(case.conflicts.is_running().then_some(Pane::Conflicts))
        };
        if let Some(pane) = answer.filter(|_| answer != self.answer) {
            self.answer = answer;
            dock.offer(pane);
            dock.bring_forward(pane);
        }
    }
}

/// Whether a search other than the plain one has ended with no solution, so that its tree needs the room.
fn is_recorded_without_solution(case: &Case) -> bool {
    let summary = case.picture().map(|picture| &picture.summary);
    !case.exploration.is_running()
        && summary.is_some_and(|it| it.solver.is_some() && it.statistics.failures > 0)
}

/// The panes that a first layout may leave closed, and that have something to show now.
fn in_use(case: &Case, trouble: Trouble) -> Vec<Pane> {
    let notes = &case.notes;
    let has_objective = case.model.problem.goal.objective().is_some();
    let has_notes = !(notes.bookmarks.is_empty()
        && notes.stop_nodes.is_empty()
        && notes.breakpoints.is_empty()
        && notes.marks.is_empty()
        && notes.folding.boxes.is_empty());
    let summary = case.picture().map(|picture| &picture.summary);
    let is_recorded = summary.is_some_and(|it| it.solver.is_some());
    let panes = [
        (Pane::Models, case.is_example()),
        (
            Pane::Objective,
            has_objective && trouble == Trouble::Solution,
        ),
        (Pane::Bookmarks, has_notes),
        (Pane::Switches, !case.switches.off.is_empty()),
        (Pane::Node, !case.passes().is_empty() || is_recorded),
        (Pane::Analysis, is_recorded || trouble == Trouble::Searching),
        (Pane::Nogoods, summary.is_some_and(|it| it.has_nogoods)),
        (
            Pane::Comparison,
            case.analyses.earlier.is_some()
                && matches!(trouble, Trouble::Solution | Trouble::Searching),
        ),
        (Pane::Trial, case.trial.values.is_some()),
    ];
    let used = panes.into_iter().filter(|&(_, is_used)| is_used);
    used.map(|(pane, _)| pane).collect()
}
