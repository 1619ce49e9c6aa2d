//! All that the user has chosen, as plain data.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Breakpoint, Measure, VariableQuery};
use crate::graph::{Filter, Folding, Item, View};
use crate::search::NodeId;
use crate::symbolic::Pass;

/// What is worth saving of a case, besides its model and its tree.
#[derive(Clone, Debug, PartialEq)]
pub struct Notes {
    /// The node of the search tree that all panes show.
    pub node: NodeId,
    /// The node that it is compared with, if not its parent.
    pub compared: Option<NodeId>,
    pub bookmarks: BTreeSet<NodeId>,
    pub stop_nodes: BTreeSet<NodeId>,
    pub breakpoints: Vec<Breakpoint>,
    pub tree: TreeFolding,
    /// Search pauses when its tree takes up this many bytes.
    pub memory_limit: usize,
    /// The symbolic passes that the tree was searched with.
    pub passes: BTreeSet<Pass>,
    pub selection: Vec<Item>,
    pub marks: Vec<Item>,
    pub folding: Folding,
    pub history: History,
    pub variables: VariableQuery,
    /// What the heat in the source and the graph stands for, once there is a profile.
    pub heat: Option<Measure>,
    /// The arrangement of the panes in the window's own notation, or empty for the usual one.
    pub layout: String,
}

impl Default for Notes {
    fn default() -> Self {
        Self {
            node: NodeId::ROOT,
            compared: None,
            bookmarks: BTreeSet::new(),
            stop_nodes: BTreeSet::new(),
            breakpoints: Vec::new(),
            tree: TreeFolding::default(),
            memory_limit: 2000 * 1_000_000,
            passes: BTreeSet::new(),
            selection: Vec::new(),
            marks: Vec::new(),
            folding: Folding::default(),
            history: History::default(),
            variables: VariableQuery::default(),
            heat: Some(Measure::Time),
            layout: String::new(),
        }
    }
}

impl Notes {
    /// Forgets whatever names a node, for a tree that starts afresh.
    pub fn forget_nodes(&mut self) {
        (self.node, self.compared) = (NodeId::ROOT, None);
        self.bookmarks.clear();
        self.stop_nodes.clear();
        self.tree.folds.clear();
        self.tree.unhidden.clear();
    }
}

/// Which branches of the search tree are labelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Labels {
    /// All of them in a small tree, and otherwise none.
    #[default]
    Automatic,
    All,
    /// Those on the way to the selected node.
    Path,
    None,
}

/// How much of the search tree is drawn.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TreeFolding {
    /// The nodes that the user collapsed (`true`) or expanded (`false`).
    pub folds: BTreeMap<NodeId, bool>,
    /// The nodes below which failed subtrees are shown too.
    pub unhidden: BTreeSet<NodeId>,
    /// Failed subtrees are collapsed even where there is room for them.
    pub hides_failed: bool,
    pub labels: Labels,
}

/// One stop on the user's way through the graphs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Visit {
    pub view: View,
    pub filter: Filter,
}

/// The views before and after the present one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct History {
    pub(super) earlier: Vec<Visit>,
    pub present: Visit,
    pub(super) later: Vec<Visit>,
}

impl History {
    const LONGEST: usize = 200;

    pub fn go(&mut self, visit: Visit) {
        if visit != self.present {
            self.earlier
                .push(std::mem::replace(&mut self.present, visit));
            self.earlier
                .drain(..self.earlier.len().saturating_sub(Self::LONGEST));
            self.later.clear();
        }
    }

    pub fn back(&mut self) {
        if let Some(visit) = self.earlier.pop() {
            self.later.push(std::mem::replace(&mut self.present, visit));
        }
    }

    pub fn forward(&mut self) {
        if let Some(visit) = self.later.pop() {
            self.earlier
                .push(std::mem::replace(&mut self.present, visit));
        }
    }

    pub fn visits_mut(&mut self) -> impl Iterator<Item = &mut Visit> {
        self.earlier
            .iter_mut()
            .chain([&mut self.present])
            .chain(&mut self.later)
    }

    pub fn can_go_back(&self) -> bool {
        !self.earlier.is_empty()
    }

    pub fn can_go_forward(&self) -> bool {
        !self.later.is_empty()
    }
}
