//! A snapshot of a case to save, and a case from what was saved.

use super::Case;
use crate::search::{NodeId, NodeKind};
use crate::session::saved::{Restored, Snapshot};
use crate::session::{Exploration, Reach, Switches, Values, Workers};

impl Case {
    pub(in crate::session) fn snapshot(&self) -> Snapshot {
        Snapshot {
            loaded: self.loaded.clone(),
            off: self.switches.applied.clone(),
            model: self.model.clone(),
            notes: self.notes.clone(),
            findings: self.conflicts.findings(),
            values: self.trial.values.clone(),
            tree: self.exploration.tree.clone(),
            is_foreign: self.exploration.is_foreign,
        }
    }

    /// A case that rests where it was saved or, if it comes with no tree, takes a first look that
    /// goes as far as `reach`.
    pub(in crate::session) fn restored(restored: Restored, reach: Reach, workers: Workers) -> Self {
        let mut case = Self::idle(restored.loaded, restored.subject, restored.model, workers);
        case.notes = restored.notes;
        case.switches = Switches::new(restored.whole);
        case.switches.off.clone_from(&restored.off);
        case.switches.applied = restored.off;
        case.conflicts.restore(restored.findings);
        case.trial.values = restored.values.map(Values::Typed);
        match restored.tree {
            Some(tree) => {
                case.exploration = Exploration::resume(case.model.clone(), tree);
                case.exploration.is_foreign = restored.is_foreign;
                case.avoids_compiler = case.project().is_some();
            }
            None => {
                if let Some(values) = case.trial.values.clone() {
                    let subject = case.conflicts.subject.clone();
                    case.trial.start(subject, values, &case.workers);
                }
                case.exploration.is_first_look = true;
                case.take_first_look(reach);
            }
        }
        let member = case.conflicts.shown().and_then(|it| it.members.first());
        let selected = case.notes.selection.last();
        case.show_span(
            (selected.and_then(|&item| case.span(item))).or(member.and_then(|it| it.span)),
        );
        case
    }

    pub(in crate::session) fn take_first_look(&mut self, reach: Reach) {
        let limit = Some(super::FIRST_LOOK);
        (self.exploration).start(
            &self.workers,
            &self.loaded,
            (NodeId::ROOT, reach),
            &self.notes,
            limit,
        );
    }

    /// Whether the user has made something that exploring again would not bring back.
    pub(in crate::session) fn is_annotated(&self) -> bool {
        let notes = &self.notes;
        !(notes.bookmarks.is_empty() && notes.marks.is_empty() && notes.folding.boxes.is_empty())
    }

    /// Only some nodes of a saved tree are checked when it is opened. Any other is when it is shown.
    pub(super) fn check_inspected_node(&mut self) {
        let is_contradicted = self.inspection().is_some_and(|inspection| {
            let has_failed = inspection.space().failure().is_some();
            match inspection.kind {
                _ if inspection.account.is_some() => false,
                NodeKind::Failed => !has_failed,
                NodeKind::Choice | NodeKind::Solution => has_failed,
                _ => false,
            }
        });
        self.exploration.is_foreign |= is_contradicted && self.exploration.was_saved;
    }
}
