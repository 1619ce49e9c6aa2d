//! The panes, and how they are arranged.

use egui::{Color32, Stroke, Ui, Visuals, WidgetText};
use egui_tiles::{
    Behavior, EditAction, Linear, LinearDir, ResizeState, SimplificationOptions, TabState, Tile,
    TileId, Tiles, Tree, UiResponse,
};
use serde::{Deserialize, Serialize};

use super::arrangement;
use super::desk::Desk;
use super::panes::Panes;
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
}

/// The usual arrangement: three columns, each with its share of the width, its upper tabs with their
/// share of the height, and its lower tabs.
const COLUMNS: [(f32, &[Pane], f32, &[Pane]); 3] = [
    (
        0.25,
        &[Pane::Tree],
        0.72,
        &[Pane::Models, Pane::Objective, Pane::Bookmarks],
    ),
    (
        0.42,
        &[Pane::Graph, Pane::Procedures, Pane::Charts],
        0.62,
        &[
            Pane::Node,
            Pane::Conflicts,
            Pane::Repairs,
            Pane::Why,
            Pane::Steps,
            Pane::Profile,
        ],
    ),
    (
        0.33,
        &[Pane::Source],
        0.62,
        &[Pane::Variables, Pane::Switches, Pane::Trial],
    ),
];

impl Pane {
    pub fn all() -> impl Iterator<Item = Self> {
        COLUMNS
            .iter()
            .flat_map(|column| column.1.iter().chain(column.3))
            .copied()
    }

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
            Self::Source => "Source",
            Self::Variables => "Variables",
        }
    }
}

pub(super) struct Dock {
    tree: Tree<Pane>,
    /// The user has rearranged it since it was last written to the notes.
    is_edited: bool,
}

impl Default for Dock {
    fn default() -> Self {
        let mut tiles = Tiles::default();
        let mut row = Linear::new(LinearDir::Horizontal, Vec::new());
        for (width, upper, height, lower) in COLUMNS {
            let halves = [upper, lower].map(|panes| {
                let tabs = panes.iter().map(|&pane| tiles.insert_pane(pane)).collect();
                tiles.insert_tab_tile(tabs)
            });
            let column =
                tiles.insert_container(Linear::new_binary(LinearDir::Vertical, halves, height));
            row.add_child(column);
            row.shares.set_share(column, width * COLUMNS.len() as f32);
        }
        let root = tiles.insert_container(row);
        Self {
            tree: Tree::new("panes", root, tiles),
            is_edited: false,
        }
    }
}

impl Dock {
    /// Takes on a saved arrangement, and says whether that could be read.
    pub fn restore(&mut self, layout: &str) -> bool {
        let tree = arrangement::read(layout);
        tree.map(|tree| self.tree = tree).is_some()
    }

    /// Makes a pane the active one among its tabs.
    pub fn bring_forward(&mut self, pane: Pane) {
        self.tree
            .make_active(|_, tile| matches!(tile, Tile::Pane(found) if *found == pane));
    }

    /// As [`bring_forward`](Self::bring_forward), also for a pane that was closed.
    pub fn reveal(&mut self, pane: Pane) {
        let mut next = self.tree.tiles.find_pane(&pane);
        while let Some(tile) = next {
            self.is_edited |= !self.tree.is_visible(tile);
            self.tree.set_visible(tile, true);
            next = self.tree.tiles.parent_of(tile);
        }
        self.bring_forward(pane);
    }

    pub fn show(&mut self, ui: &mut Ui, panes: &mut Panes, desk: &mut Desk) {
        let mut tabs = Tabs {
            panes,
            desk,
            is_edited: &mut self.is_edited,
            closed: None,
        };
        self.tree.ui(&mut tabs, ui);
        if let Some(tile) = tabs.closed {
            self.tree.set_visible(tile, false);
            self.is_edited = true;
        }
        if !ui.input(|input| input.pointer.any_down()) && std::mem::take(&mut self.is_edited) {
            desk.send(Command::SetLayout(arrangement::write(&self.tree)));
        }
    }
}

/// The panes that are in front within a tile. Dragging can make a whole row or column a tab.
fn titles(tiles: &Tiles<Pane>, tile: TileId) -> Vec<&'static str> {
    match tiles.get(tile) {
        Some(Tile::Pane(pane)) => vec![pane.title()],
        Some(Tile::Container(container)) => (container.active_children(tiles))
            .filter(|&child| tiles.is_visible(child))
            .flat_map(|child| titles(tiles, child))
            .collect(),
        None => Vec::new(),
    }
}

struct Tabs<'a, 'b> {
    panes: &'a mut Panes,
    desk: &'a mut Desk<'b>,
    is_edited: &'a mut bool,
    closed: Option<TileId>,
}

impl Behavior<Pane> for Tabs<'_, '_> {
    fn pane_ui(&mut self, ui: &mut Ui, _tile: TileId, pane: &mut Pane) -> UiResponse {
        ui.set_clip_rect(ui.max_rect().intersect(ui.clip_rect()));
        self.panes.show(*pane, ui, self.desk);
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        pane.title().into()
    }

    fn tab_title_for_tile(&mut self, tiles: &Tiles<Pane>, tile: TileId) -> WidgetText {
        titles(tiles, tile).join(" + ").into()
    }

    fn on_tab_button(
        &mut self,
        tiles: &mut Tiles<Pane>,
        tile: TileId,
        response: egui::Response,
    ) -> egui::Response {
        if let Some(pane) = tiles.get_pane(&tile) {
            super::widgets::name(&response, || format!("{} tab", pane.title()));
        }
        response.context_menu(|ui| {
            if ui
                .button("Close")
                .on_hover_text("The View menu opens it again")
                .clicked()
            {
                self.closed = Some(tile);
            }
        });
        response
    }

    fn on_edit(&mut self, _action: EditAction) {
        *self.is_edited = true;
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions {
            all_panes_must_have_tabs: true,
            ..Default::default()
        }
    }

    fn tab_hover_cursor_icon(&self) -> egui::CursorIcon {
        egui::CursorIcon::Default
    }

    fn tab_bar_height(&self, _style: &egui::Style) -> f32 {
        27.0
    }

    fn tab_title_spacing(&self, _visuals: &Visuals) -> f32 {
        11.0
    }

    fn min_size(&self) -> f32 {
        80.0
    }

    fn tab_bar_color(&self, _visuals: &Visuals) -> Color32 {
        self.desk.palette.chrome
    }

    fn tab_text_color(
        &self,
        _visuals: &Visuals,
        _tiles: &Tiles<Pane>,
        _tile: TileId,
        state: &TabState,
    ) -> Color32 {
        if state.active {
            self.desk.palette.text
        } else {
            self.desk.palette.weak
        }
    }

    fn tab_outline_stroke(
        &self,
        _visuals: &Visuals,
        _tiles: &Tiles<Pane>,
        _tile: TileId,
        _state: &TabState,
    ) -> Stroke {
        Stroke::NONE
    }

    fn tab_bar_hline_stroke(&self, _visuals: &Visuals) -> Stroke {
        Stroke::NONE
    }

    fn resize_stroke(&self, _style: &egui::Style, state: ResizeState) -> Stroke {
        match state {
            ResizeState::Idle => Stroke::new(1.0, self.desk.palette.border),
            _ => Stroke::new(2.0, self.desk.palette.selection.line),
        }
    }
}

#[test]
fn a_column_in_a_tab_goes_by_its_panes_and_opens_again_for_any_of_them() {
    let mut dock = Dock::default();
    let column = "Column([(1.0,Tabs(0,[Pane(Tree)])),(1.0,Tabs(0,[Pane(Source)]))])";
    assert!(dock.restore(&format!("Tabs(1,[Closed({column}),Pane(Why)])")));
    let shown = |dock: &Dock| titles(&dock.tree.tiles, dock.tree.root.unwrap());
    assert_eq!(shown(&dock), ["Why"]);
    dock.reveal(Pane::Source);
    assert_eq!(shown(&dock), ["Search tree", "Source"]);
    assert!(dock.is_edited);
}
