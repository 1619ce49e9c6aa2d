//! Telling of each node of a plain search as it is visited, without keeping a tree.

use super::NodeKind;
use super::dive::{Observer, Visit};
use crate::engine::{Decision, Space};

/// A node that a search has just visited or skipped. `B` says what a branch is.
#[derive(Clone, Debug)]
pub(crate) struct Visited<B> {
    /// It counts the nodes before this one, and wraps around.
    pub number: u32,
    /// Its parent's number, and which alternative of that it is.
    pub parent: Option<(u32, u16)>,
    pub kind: NodeKind,
    pub children: u16,
    pub branch: Option<B>,
}

/// Follows a depth-first search.
pub(crate) struct Reporter<'a> {
    report: &'a mut dyn FnMut(Visited<Decision>, &Space),
    /// The alternatives that are left, the next one last: search's key, the parent, and the branch.
    open: Vec<(u32, (u32, u16), Decision)>,
    reported: u32,
}

impl<'a> Reporter<'a> {
    pub fn new(report: &'a mut dyn FnMut(Visited<Decision>, &Space)) -> Self {
        Self {
            report,
            open: Vec::new(),
            reported: 0,
        }
    }

    /// Reports the next alternative that is left or, with none, a root. Gives its number.
    fn report_next(&mut self, kind: NodeKind, children: u16, space: &Space) -> u32 {
        let (next, number) = (self.open.pop(), self.reported);
        self.reported = number.wrapping_add(1);
        let visited = Visited {
            number,
            parent: next.map(|it| it.1),
            kind,
            children,
            branch: next.map(|it| it.2),
        };
        (self.report)(visited, space);
        number
    }
}

impl Observer for Reporter<'_> {
    fn visit(&mut self, node: u32, visit: Visit, space: &Space, _: Option<Decision>) -> u32 {
        // A root's key is 0, and a restart reports nothing of what it leaves.
        if node == 0 {
            self.open.clear();
        }
        while self.open.last().is_some_and(|next| next.0 != node) {
            self.report_next(NodeKind::Skipped, 0, space);
        }
        let choice = match visit {
            Visit::Failed => return self.report_next(NodeKind::Failed, 0, space),
            Visit::Solution => return self.report_next(NodeKind::Solution, 0, space),
            Visit::Choice { choice, .. } => choice,
        };
        let number = self.report_next(NodeKind::Choice, choice.alternatives(), space);
        // Keys fall along the list, and so differ among the alternatives that are left.
        let first_key = u32::MAX - self.open.len() as u32 - u32::from(choice.alternatives());
        self.open.extend((0..choice.alternatives()).rev().map(|at| {
            let branch = choice.alternative(space, at);
            (first_key + u32::from(at), (number, at), branch)
        }));
        first_key
    }
}
