//! Gathering many propagators or variables into few nodes (thesis 15.4.2).

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::Item;
use super::network::Lists;

/// Up to this many elements are all shown at first.
const FEW: usize = 24;
/// Expanding a group shows this many of its parts. The rest stay in it, to be expanded again.
const PAGE: usize = 36;
/// No expansion goes past this many nodes.
const MOST_NODES: usize = 300;

/// Items that the user has gathered under a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedBox {
    pub name: String,
    pub items: Vec<Item>,
}

/// What the user has expanded, collapsed and boxed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Folding {
    /// How many pages of each group are shown. With none, it is collapsed.
    pub pages: BTreeMap<Item, usize>,
    pub boxes: Vec<NamedBox>,
    /// Folds nothing, however large the graph.
    is_flat: bool,
}

/// A node to be: one element, or a group of them.
pub(super) struct Part {
    pub item: Item,
    pub elements: Vec<Item>,
    /// The group that it can be collapsed into.
    pub parent: Option<Item>,
    /// Whether some of the group's elements are shown outside it.
    pub is_remainder: bool,
}

/// Elements, each with the groups that hold it, outermost first.
pub(super) struct Hierarchy {
    elements: Vec<Item>,
    paths: Lists<Item>,
    /// The elements that are shown first, whatever else is.
    prominent: Vec<bool>,
}

impl Hierarchy {
    pub fn new() -> Self {
        Self {
            elements: Vec::new(),
            paths: Lists::new(),
            prominent: Vec::new(),
        }
    }

    pub fn add(&mut self, element: Item, path: impl IntoIterator<Item = Item>, is_prominent: bool) {
        self.elements.push(element);
        self.paths.push(path);
        self.prominent.push(is_prominent);
    }

    /// `members` by what holds them at `depth`, prominent ones first and otherwise in order.
    fn partition(&self, members: Vec<usize>, depth: usize) -> Vec<(Item, Vec<usize>)> {
        let (mut parts, mut places) = (Vec::<(Item, Vec<usize>)>::new(), FxHashMap::default());
        for member in members {
            let holder = self
                .paths
                .get(member)
                .get(depth)
                .copied()
                .unwrap_or(self.elements[member]);
            let place = *places.entry(holder).or_insert(parts.len());
            if place == parts.len() {
                parts.push((holder, Vec::new()));
            }
            parts[place].1.push(member);
        }
        parts.sort_by_key(|part| !self.prominent[part.1[0]]);
        parts
    }

    fn part(
        &self,
        group: Item,
        members: &[usize],
        parent: Option<Item>,
        is_remainder: bool,
    ) -> Part {
        let elements: Vec<Item> = members
            .iter()
            .map(|&member| self.elements[member])
            .collect();
        let is_single = elements.len() == 1 && !matches!(group, Item::Box(_));
        Part {
            item: if is_single { elements[0] } else { group },
            elements,
            parent,
            is_remainder,
        }
    }
}

impl Folding {
    /// A folding that shows every element on its own.
    pub fn flat() -> Self {
        Self {
            is_flat: true,
            ..Self::default()
        }
    }

    pub(super) fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// Shows a group's parts or, if some are `shown` already, more of them.
    pub fn expand(&mut self, group: Item, shown: bool) {
        let pages = self.pages.entry(group).or_insert(usize::from(shown));
        *pages = (*pages).clamp(usize::from(shown), MOST_NODES) + 1;
    }

    pub fn collapse(&mut self, group: Item) {
        self.pages.insert(group, 0);
    }

    /// Forgets what was expanded and collapsed.
    pub fn reset(&mut self) {
        self.pages.clear();
    }

    /// Removes a box. The boxes after it move up.
    pub fn remove_box(&mut self, index: usize) {
        if index < self.boxes.len() {
            self.boxes.remove(index);
            self.pages.retain(|group, _| !matches!(group, Item::Box(_)));
        }
    }

    /// The nodes to show. `root` stands for whatever is left over at the top.
    pub(super) fn fold(&self, hierarchy: &Hierarchy, root: Item) -> Vec<Part> {
        let everything: Vec<usize> = (0..hierarchy.elements.len()).collect();
        if self.is_flat {
            return everything
                .iter()
                .map(|&member| hierarchy.part(root, &[member], None, false))
                .collect();
        }
        let has_few = everything.len() <= FEW;
        let mut parts = Vec::new();
        let mut open = VecDeque::from([(
            root,
            everything,
            0,
            self.pages.get(&root).map_or(1, |&pages| pages.max(1)),
        )]);
        while let Some((group, members, mut depth, pages)) = open.pop_front() {
            let mut parent = Some(group).filter(|&group| group != root);
            let mut children = hierarchy.partition(members, depth);
            // A group with one part says nothing new, so it is passed through.
            while let [(only, members)] = &mut children[..]
                && members.len() > 1
                && !matches!(only, Item::Box(_))
                && self.pages.get(only) != Some(&0)
            {
                parent = parent.or(Some(*only));
                depth += 1;
                children = hierarchy.partition(std::mem::take(members), depth);
            }
            let prominent = children
                .iter()
                .filter(|child| hierarchy.prominent[child.1[0]] && depth == 0)
                .count();
            let room = MOST_NODES.saturating_sub(parts.len() + open.len());
            let shown = (pages.min(MOST_NODES) * PAGE + prominent)
                .min(room)
                .min(children.len());
            let rest: Vec<usize> = children.drain(shown..).flat_map(|child| child.1).collect();
            for (child, members) in children {
                let is_group = child != hierarchy.elements[members[0]];
                let stays_whole =
                    matches!(child, Item::Box(_)) || depth == 0 && hierarchy.prominent[members[0]];
                match self
                    .pages
                    .get(&child)
                    .copied()
                    .unwrap_or(usize::from(has_few && !stays_whole))
                {
                    pages @ 1.. if is_group && (members.len() > 1 || stays_whole) => {
                        open.push_back((child, members, depth + 1, pages))
                    }
                    _ => parts.push(hierarchy.part(child, &members, parent, false)),
                }
            }
            if !rest.is_empty() {
                parts.push(hierarchy.part(group, &rest, parent, shown > 0));
            }
        }
        parts
    }
}
