//! The panes, and how they are arranged.

use egui::Ui;
use egui_tiles::{Container, Tile, TileId, Tree};
use serde::{Deserialize, Serialize};

use super::arrangement;
use super::pane_context::PaneContext;
use super::panes::Panes;
use super::tabs::{Gesture, Tabs};
use super::trouble::Trouble;
use crate::session::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Pane {
    Tree,
    Models,
    Objective,
    Bookmarks,
    Graph,
    Procedures,
    Charts,
    Conflicts,
    Repairs,
    Why,
    Steps,
    Switches,
    Trial,
    Node,
    Profile,
    Source,
    Variables,
    Analysis,
    Nogoods,
    Comparison,
}

impl Pane {
    pub const ALL: [Self; 20] = [
        Self::Tree,
        Self::Models,
        Self::Objective,
        Self::Bookmarks,
        Self::Graph,
        Self::Procedures,
        Self::Charts,
        Self::Node,
        Self::Conflicts,
        Self::Repairs,
        Self::Why,
        Self::Steps,
        Self::Profile,
        Self::Analysis,
        Self::Nogoods,
        Self::Comparison,
        Self::Source,
        Self::Variables,
        Self::Switches,
        Self::Trial,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Tree => "Search tree",
            Self::Models => "Models",
            Self::Objective => "Objective",
            Self::Bookmarks => "Bookmarks",
            Self::Graph => "Graphs",
            Self::Procedures => "Procedures",
            Self::Charts => "Charts",
            Self::Conflicts => "Conflicts",
            Self::Repairs => "Repairs",
            Self::Why => "Why",
            Self::Steps => "Steps",
            Self::Switches => "What if",
            Self::Trial => "My solution",
            Self::Node => "This node",
            Self::Profile => "Profile",
            Self::Analysis => "Slow search",
            Self::Nogoods => "Nogoods",
            Self::Comparison => "Two runs",
            Self::Source => "Source",
            Self::Variables => "Variables",
        }
    }
}

/// Who chose the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Author {
    Window,
    /// It came with a session, and goes with it.
    Session,
    /// The user has moved, resized or closed a pane.
    User,
}

pub(super) struct Dock {
    tree: Tree<Pane>,
    author: Author,
    /// The layout as the notes have it.
    noted: String,
    /// It has changed since it was last written to the notes.
    is_edited: bool,
    /// The panes that the user has opened or closed, and which of the two came last.
    wishes: Vec<(Pane, bool)>,
    /// The pane whose group of tabs fills the window.
    maximised: Option<Pane>,
    pointed: Option<Pane>,
    /// The pane that was last clicked in or revealed.
    used: Pane,
}

impl Default for Dock {
    fn default() -> Self {
        Self {
            tree: Tree::empty(arrangement::ID),
            author: Author::Window,
            noted: String::new(),
            is_edited: false,
            wishes: Vec::new(),
            maximised: None,
            pointed: None,
            used: Pane::Source,
        }
    }
}

impl Dock {
    /// Whether the window may choose the layout.
    pub fn is_automatic(&self) -> bool {
        self.author == Author::Window
    }

    /// Makes way for another model. Only a layout that the user made is kept.
    pub fn leave_model(&mut self) {
        if self.author == Author::User {
            (self.noted, self.maximised) = (String::new(), None);
        } else {
            *self = Self::default();
        }
    }

    /// Takes on the first layout for `trouble`. What the user has opened stays open.
    pub fn lay_out(&mut self, trouble: Trouble) {
        self.tree = (trouble.layout().tree()).expect("a first layout has every pane once");
        self.used = trouble.main_pane();
        self.is_edited |= !self.noted.is_empty();
        let wished = self.wishes.iter().map(|wish| wish.0);
        for pane in wished.chain(self.maximised).collect::<Vec<_>>() {
            self.open(pane);
        }
    }

    /// Takes on a saved arrangement, and says whether that could be read and is not its own.
    pub fn restore(&mut self, layout: &str) -> bool {
        let Some(tree) = arrangement::read(layout).filter(|_| layout != self.noted) else {
            return false;
        };
        *self = Self {
            tree,
            author: Author::Session,
            noted: layout.into(),
            ..Self::default()
        };
        true
    }

    /// The tile of `pane`, and all that hold it.
    fn lineage(&self, pane: Pane) -> impl Iterator<Item = TileId> {
        let tiles = &self.tree.tiles;
        std::iter::successors(tiles.find_pane(&pane), |&tile| tiles.parent_of(tile))
    }

    fn group(&self, pane: Pane) -> Option<TileId> {
        self.lineage(pane).nth(1)
    }

    fn is_open(&self, pane: Pane) -> bool {
        self.lineage(pane).all(|tile| self.tree.is_visible(tile))
    }

    /// Whether `pane` would be in sight if none were maximised.
    fn is_in_front(&self, pane: Pane) -> bool {
        (self.tree.tiles.find_pane(&pane))
            .is_some_and(|tile| self.tree.active_tiles().contains(&tile))
    }

    /// Gives `pane` a tab, which is in front only if it has no neighbour.
    fn open(&mut self, pane: Pane) {
        let group = self.group(pane);
        let is_alone = group.is_some_and(|group| !self.tree.is_visible_in_layout(group));
        for tile in self.lineage(pane).collect::<Vec<_>>() {
            self.tree.set_visible(tile, true);
        }
        if is_alone {
            self.bring_forward(pane);
        }
    }

    fn wish(&mut self, pane: Pane, is_open: bool) {
        self.wishes.retain(|wish| wish.0 != pane);
        self.wishes.push((pane, is_open));
        self.is_edited = true;
    }

    /// Gives `pane` a tab, unless the user has closed it.
    pub fn offer(&mut self, pane: Pane) {
        if !self.wishes.contains(&(pane, false)) {
            self.open(pane);
        }
    }

    /// Makes a pane the active one among its tabs, if it is open. A maximised pane stays so.
    pub fn bring_forward(&mut self, pane: Pane) {
        if self.is_open(pane) {
            self.tree
                .make_active(|_, tile| matches!(tile, Tile::Pane(found) if *found == pane));
        }
    }

    /// Brings `pane` into sight, even if it was closed or another is maximised.
    pub fn reveal(&mut self, pane: Pane) {
        if !self.is_open(pane) {
            self.wish(pane, true);
            self.open(pane);
        }
        if !self.is_in_front(pane) {
            self.used = pane;
        }
        self.maximised.take_if(|maximised| *maximised != pane);
        self.bring_forward(pane);
    }

    /// Restores the layout, or maximises the pane under the pointer, or else the one used last.
    pub fn toggle_maximised(&mut self) {
        let candidates = self.pointed.into_iter().chain([self.used]);
        let pane = (candidates.chain(Pane::ALL)).find(|&pane| self.is_in_front(pane));
        self.maximised = pane.filter(|_| self.maximised.is_none());
    }

    pub fn show(&mut self, ui: &mut Ui, panes: &mut Panes, cx: &mut PaneContext) {
        let mut tabs = Tabs::new(panes, cx, self.maximised.is_some());
        match self.maximised {
            Some(pane) => self.show_alone(pane, ui, &mut tabs),
            None => self.tree.ui(&mut tabs, ui),
        }
        self.pointed = tabs.pointed;
        if ui.input(|input| input.pointer.any_pressed()) {
            self.used = self.pointed.unwrap_or(self.used);
        }
        for gesture in tabs.gestures {
            self.follow(gesture);
            ui.ctx().request_repaint();
        }
        if !ui.input(|input| input.pointer.any_down()) && std::mem::take(&mut self.is_edited) {
            self.noted = arrangement::write(&self.tree);
            cx.send(Command::SetLayout(self.noted.clone()));
        }
    }

    /// Shows the tabs that `pane` is among. It works on a copy, since a tree drops the tiles that
    /// are not below its root.
    fn show_alone(&mut self, pane: Pane, ui: &mut Ui, tabs: &mut Tabs) {
        self.bring_forward(pane);
        let mut alone = self.tree.clone();
        alone.root = self.group(pane);
        alone.ui(tabs, ui);
    }

    fn follow(&mut self, gesture: Gesture) {
        match gesture {
            Gesture::Rearranged => (self.author, self.is_edited) = (Author::User, true),
            Gesture::Chose(tile) => {
                let pane = self.tree.tiles.get_pane(&tile).copied();
                let group = self.tree.tiles.parent_of(tile);
                if let Some(Tile::Container(Container::Tabs(tabs))) =
                    group.and_then(|group| self.tree.tiles.get_mut(group))
                {
                    tabs.set_active(tile);
                }
                self.maximised = self.maximised.and(pane);
                self.is_edited = true;
                if let Some(pane) = pane {
                    self.used = pane;
                    self.wish(pane, true);
                    self.open(pane);
                }
            }
            Gesture::Closed(tile) => {
                self.tree.set_visible(tile, false);
                if let Some(&pane) = self.tree.tiles.get_pane(&tile) {
                    self.wish(pane, false);
                    self.maximised.take_if(|maximised| *maximised == pane);
                }
                self.follow(Gesture::Rearranged);
            }
            Gesture::Maximised(pane) => (self.maximised, self.used) = (Some(pane), pane),
            Gesture::Restored => self.maximised = None,
        }
    }
}

#[test]
fn a_column_in_a_tab_goes_by_its_panes_and_opens_again_for_any_of_them() {
    let mut dock = Dock::default();
    let column = "Column([(1.0,Tabs(0,[Pane(Tree)])),(1.0,Tabs(0,[Pane(Source)]))])";
    assert!(dock.restore(&format!("Tabs(1,[Closed({column}),Pane(Why)])")));
    let shown = |dock: &Dock| super::tabs::titles(&dock.tree.tiles, dock.tree.root.unwrap());
    assert_eq!(shown(&dock), ["Why"]);
    dock.reveal(Pane::Source);
    assert_eq!(shown(&dock), ["Search tree", "Source"]);
    assert!(dock.is_edited);
}
