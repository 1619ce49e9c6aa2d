//! The user's [`Notes`] as a session holds them: with anchors in place of ids.

use std::cell::Cell;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::anchor::{Anchor, Directory, SavedItem, is_default};
use crate::graph::{Filter, Item, Liveness, NamedBox, View};
use crate::search::{NodeId, Tree};
use crate::session::{
    Breakpoint, History, Labels, Measure, Notes, Rows, TreeFolding, VariableQuery, Visit,
};
use crate::symbolic::Pass;

/// No filter reaches further, and no group is expanded more often.
const FURTHEST: u32 = 100;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedNotes {
    node: usize,
    compared: Option<usize>,
    bookmarks: Vec<usize>,
    stop_nodes: Vec<usize>,
    /// Collapsed (`true`) or expanded.
    folds: Vec<(usize, bool)>,
    unhidden: Vec<usize>,
    hides_failed: bool,
    labels: Labels,
    memory_limit: Option<u64>,
    pub passes: BTreeSet<Pass>,
    breakpoints: Vec<SavedBreakpoint>,
    selection: Vec<SavedItem>,
    marks: Vec<SavedItem>,
    boxes: Vec<(String, Vec<SavedItem>)>,
    /// How many pages of each group are shown.
    expanded: Vec<(SavedItem, u32)>,
    earlier_views: Vec<SavedVisit>,
    view: SavedVisit,
    later_views: Vec<SavedVisit>,
    variable_search: String,
    variable_rows: Rows,
    heat: Option<Measure>,
    layout: String,
}

#[derive(Debug, Serialize, Deserialize)]
enum SavedBreakpoint {
    Fixed(Anchor),
    Loses { variable: Anchor, value: i64 },
    Fails(SavedItem),
}

#[derive(Debug, Default, Serialize, Deserialize)]
enum SavedView {
    #[default]
    Propagators,
    Variables,
    Procedures,
    Propagator(Anchor),
    Variable(Anchor),
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedVisit {
    of: SavedView,
    #[serde(skip_serializing_if = "is_default")]
    text: String,
    #[serde(skip_serializing_if = "is_default")]
    kind: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    variable_type: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    liveness: Option<Liveness>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    within: Vec<SavedItem>,
    #[serde(skip_serializing_if = "Option::is_none")]
    near: Option<(Vec<SavedItem>, u32)>,
    #[serde(skip_serializing_if = "is_default")]
    conflict_only: bool,
}

fn save_items(items: &[Item], directory: &Directory) -> Vec<SavedItem> {
    let saved = items.iter().filter_map(|&item| directory.save_item(item));
    saved.collect()
}

impl SavedNotes {
    pub fn new(notes: &Notes, directory: &Directory) -> Self {
        // Naming every field makes a new one an error here until it is saved.
        let Notes {
            node,
            compared,
            bookmarks,
            stop_nodes,
            breakpoints,
            tree,
            memory_limit,
            passes,
            selection,
            marks,
            folding,
            history,
            variables,
            heat,
            layout,
        } = notes;
        let breakpoint = |breakpoint: &Breakpoint| {
            Some(match *breakpoint {
                Breakpoint::Fixed(var) => SavedBreakpoint::Fixed(directory.save_variable(var)?),
                Breakpoint::Loses(var, value) => SavedBreakpoint::Loses {
                    variable: directory.save_variable(var)?,
                    value,
                },
                Breakpoint::Fails(item) => SavedBreakpoint::Fails(directory.save_item(item)?),
            })
        };
        let visit = |visit| SavedVisit::new(visit, directory);
        let number = |node: &NodeId| node.index();
        Self {
            node: node.index(),
            compared: compared.map(NodeId::index),
            bookmarks: bookmarks.iter().map(number).collect(),
            stop_nodes: stop_nodes.iter().map(number).collect(),
            folds: tree.folds.iter().map(|it| (it.0.index(), *it.1)).collect(),
            unhidden: tree.unhidden.iter().map(number).collect(),
            hides_failed: tree.hides_failed,
            labels: tree.labels,
            passes: passes.clone(),
            memory_limit: Some(*memory_limit as u64),
            breakpoints: breakpoints.iter().filter_map(breakpoint).collect(),
            selection: save_items(selection, directory),
            marks: save_items(marks, directory),
            boxes: (folding.boxes.iter())
                .map(|named| (named.name.clone(), save_items(&named.items, directory)))
                .collect(),
            expanded: (folding.pages.iter())
                .filter_map(|(&item, &pages)| Some((directory.save_item(item)?, pages as u32)))
                .collect(),
            earlier_views: history.earlier.iter().map(visit).collect(),
            view: visit(&history.present),
            later_views: history.later.iter().map(visit).collect(),
            variable_search: variables.text.clone(),
            variable_rows: variables.rows,
            heat: *heat,
            layout: layout.clone(),
        }
    }

    /// The notes that apply to the directory's model and to `tree`, and the number of marks,
    /// breakpoints and members of boxes that do not.
    pub fn restore(&self, directory: &Directory, tree: Option<&Tree>) -> (Notes, usize) {
        let node = |&number: &usize| tree?.node_at(number);
        let item = |saved: &SavedItem| directory.item(saved, self.boxes.len());
        let lost = Cell::new(0);
        let counted = |saved: &[SavedItem]| {
            let items: Vec<Item> = saved.iter().filter_map(item).collect();
            lost.update(|lost| lost + saved.len() - items.len());
            items
        };
        let breakpoint = |saved: &SavedBreakpoint| {
            Some(match saved {
                SavedBreakpoint::Fixed(variable) => {
                    Breakpoint::Fixed(directory.variable(variable)?)
                }
                SavedBreakpoint::Loses { variable, value } => {
                    Breakpoint::Loses(directory.variable(variable)?, *value)
                }
                SavedBreakpoint::Fails(saved) => Breakpoint::Fails(item(saved)?),
            })
        };
        let visit = |saved: &SavedVisit| saved.restore(directory, self.boxes.len());
        let mut notes = Notes {
            node: node(&self.node).unwrap_or(NodeId::ROOT),
            compared: self.compared.as_ref().and_then(node),
            bookmarks: self.bookmarks.iter().filter_map(node).collect(),
            stop_nodes: self.stop_nodes.iter().filter_map(node).collect(),
            breakpoints: self.breakpoints.iter().filter_map(breakpoint).collect(),
            tree: TreeFolding {
                folds: (self.folds.iter())
                    .filter_map(|(number, is_collapsed)| Some((node(number)?, *is_collapsed)))
                    .collect(),
                unhidden: self.unhidden.iter().filter_map(node).collect(),
                hides_failed: self.hides_failed,
                labels: self.labels,
            },
            selection: self.selection.iter().filter_map(item).collect(),
            marks: counted(&self.marks),
            history: History {
                earlier: self.earlier_views.iter().filter_map(visit).collect(),
                present: visit(&self.view).unwrap_or_default(),
                later: self.later_views.iter().filter_map(visit).collect(),
            },
            variables: VariableQuery {
                text: self.variable_search.clone(),
                rows: self.variable_rows,
            },
            passes: self.passes.clone(),
            heat: self.heat,
            layout: self.layout.clone(),
            ..Notes::default()
        };
        if let Some(bytes) = self.memory_limit {
            notes.memory_limit = bytes.try_into().unwrap_or(usize::MAX);
        }
        notes.folding.boxes = (self.boxes.iter())
            .map(|(name, items)| NamedBox {
                name: name.clone(),
                items: counted(items),
            })
            .collect();
        notes.folding.pages = (self.expanded.iter())
            .filter_map(|(saved, pages)| Some((item(saved)?, *pages.min(&FURTHEST) as usize)))
            .collect();
        let lost = lost.get() + self.breakpoints.len() - notes.breakpoints.len();
        (notes, lost)
    }
}

impl SavedVisit {
    fn new(Visit { view, filter }: &Visit, directory: &Directory) -> Self {
        let Filter {
            text,
            kind,
            variable_type,
            liveness,
            within,
            near,
            conflict_only,
        } = filter.clone();
        let of = match *view {
            View::Propagators => Some(SavedView::Propagators),
            View::Variables => Some(SavedView::Variables),
            View::Procedures => Some(SavedView::Procedures),
            View::Propagator(id) => directory.save_propagator(id).map(SavedView::Propagator),
            View::Variable(var) => directory.save_variable(var).map(SavedView::Variable),
        };
        Self {
            of: of.unwrap_or_default(),
            text,
            kind,
            variable_type,
            liveness,
            within: save_items(&within, directory),
            near: near.map(|(centre, distance)| (save_items(&centre, directory), distance)),
            conflict_only,
        }
    }

    fn restore(&self, directory: &Directory, boxes: usize) -> Option<Visit> {
        let items = |saved: &[SavedItem]| -> Vec<Item> {
            let found = saved.iter().filter_map(|item| directory.item(item, boxes));
            found.collect()
        };
        let view = match &self.of {
            SavedView::Propagators => View::Propagators,
            SavedView::Variables => View::Variables,
            SavedView::Procedures => View::Procedures,
            SavedView::Propagator(anchor) => View::Propagator(directory.propagator(anchor)?),
            SavedView::Variable(anchor) => View::Variable(directory.variable(anchor)?),
        };
        let filter = Filter {
            text: self.text.clone(),
            kind: self.kind.clone(),
            variable_type: self.variable_type.clone(),
            liveness: self.liveness,
            within: items(&self.within),
            near: (self.near.as_ref())
                .map(|(centre, distance)| (items(centre), *distance.min(&FURTHEST)))
                .filter(|near| !near.0.is_empty()),
            conflict_only: self.conflict_only,
        };
        Some(Visit { view, filter })
    }
}
