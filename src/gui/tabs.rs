//! The tab bars: how they look, and what the user does to them.

use egui::{
    Button, Color32, Id, Popup, Rect, Response, Stroke, StrokeKind, Ui, UiBuilder, Vec2, Visuals,
    WidgetText, vec2,
};
use egui_tiles::{
    Behavior, EditAction, ResizeState, SimplificationOptions, TabState, Tile, TileId, Tiles,
    UiResponse,
};

use super::actions::Action;
use super::dock::Pane;
use super::pane_context::PaneContext;
use super::panes::Panes;
use super::widgets;

const BUTTON: Vec2 = vec2(24.0, 21.0);

/// What the user has done to the layout in one frame.
pub(super) enum Gesture {
    /// Moved a tab or a border.
    Rearranged,
    /// Clicked a tab, or picked a closed one.
    Chose(TileId),
    Closed(TileId),
    Maximised(Pane),
    Restored,
}

/// The panes that are in front within a tile. Dragging can make a whole row or column a tab.
pub(super) fn titles(tiles: &Tiles<Pane>, tile: TileId) -> Vec<&'static str> {
    match tiles.get(tile) {
        Some(Tile::Pane(pane)) => vec![pane.title()],
        Some(Tile::Container(container)) => (container.active_children(tiles))
            .filter(|&child| tiles.is_visible(child))
            .flat_map(|child| titles(tiles, child))
            .collect(),
        None => Vec::new(),
    }
}

pub(super) struct Tabs<'a, 'b> {
    panes: &'a mut Panes,
    cx: &'a mut PaneContext<'b>,
    is_maximised: bool,
    pub gestures: Vec<Gesture>,
    /// The pane under the pointer.
    pub pointed: Option<Pane>,
}

impl<'a, 'b> Tabs<'a, 'b> {
    pub fn new(panes: &'a mut Panes, cx: &'a mut PaneContext<'b>, is_maximised: bool) -> Self {
        Self {
            panes,
            cx,
            is_maximised,
            gestures: Vec::new(),
            pointed: None,
        }
    }

    fn toggle_maximised(&mut self, pane: Pane) {
        self.gestures.push(if self.is_maximised {
            Gesture::Restored
        } else {
            Gesture::Maximised(pane)
        });
    }

    /// A square, as in a title bar.
    fn maximise_button(&self, ui: &mut Ui, pane: Pane) -> Response {
        let response = ui.add(Button::new("").min_size(BUTTON).frame_when_inactive(false));
        let square = Rect::from_center_size(response.rect.center(), Vec2::splat(11.0));
        let stroke = Stroke::new(1.0, self.cx.palette.weak);
        let painter = ui.painter();
        painter.rect_stroke(square, 1, stroke, StrokeKind::Inside);
        painter.rect_filled(square.with_max_y(square.top() + 3.0), 1, stroke.color);
        widgets::name(&response, || format!("Maximise {}", pane.title()));
        response
    }
}

impl Behavior<Pane> for Tabs<'_, '_> {
    fn pane_ui(&mut self, ui: &mut Ui, _tile: TileId, pane: &mut Pane) -> UiResponse {
        ui.set_clip_rect(ui.max_rect().intersect(ui.clip_rect()));
        if ui.rect_contains_pointer(ui.max_rect()) {
            self.pointed = Some(*pane);
        }
        // With an id of its own, a pane stays scrolled as it was in any layout.
        let own = UiBuilder::new().id(Id::new(("pane", pane.title())));
        ui.scope_builder(own, |ui| self.panes.show(*pane, ui, self.cx));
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
        response: Response,
    ) -> Response {
        if response.clicked() {
            self.gestures.push(Gesture::Chose(tile));
        }
        if let Some(&pane) = tiles.get_pane(&tile) {
            widgets::name(&response, || format!("{} tab", pane.title()));
            if response.double_clicked() {
                self.toggle_maximised(pane);
            }
        }
        response.context_menu(|ui| {
            let close = ui.button("Close");
            if (close.on_hover_text("The View menu opens it again")).clicked() {
                self.gestures.push(Gesture::Closed(tile));
            }
        });
        response
    }

    fn tab_bar_trailing_ui(
        &mut self,
        tiles: &Tiles<Pane>,
        ui: &mut Ui,
        _tile: TileId,
        tabs: &egui_tiles::Tabs,
    ) {
        if tabs.children.iter().all(|&tab| tiles.is_visible(tab)) {
            return;
        }
        // A group in which all is closed has no bar of its own to offer its panes.
        let is_offered = |&tab: &TileId| {
            let is_stranded =
                || (tiles.parent_of(tab)).is_some_and(|group| !tiles.is_visible_in_layout(group));
            !tiles.is_visible(tab) && (tabs.children.contains(&tab) || is_stranded())
        };
        let closed: Vec<(TileId, &str)> = (Pane::ALL.iter())
            .filter_map(|pane| Some((tiles.find_pane(pane).filter(is_offered)?, pane.title())))
            .collect();
        if closed.is_empty() {
            return;
        }
        let sign = egui::RichText::new("+").color(self.cx.palette.weak);
        let response = ui.add(
            Button::new(sign)
                .min_size(BUTTON)
                .frame_when_inactive(false),
        );
        let hint = || {
            let titles: Vec<&str> = closed.iter().map(|tab| tab.1).collect();
            format!("More panes: {}", titles.join(", "))
        };
        widgets::name(&response, hint);
        Popup::menu(&response).show(|ui| {
            let chosen = closed.iter().filter(|tab| ui.button(tab.1).clicked());
            self.gestures
                .extend(chosen.map(|tab| Gesture::Chose(tab.0)));
        });
        response.on_hover_ui(|ui| drop(ui.label(hint())));
    }

    fn top_bar_right_ui(
        &mut self,
        tiles: &Tiles<Pane>,
        ui: &mut Ui,
        _tile: TileId,
        tabs: &egui_tiles::Tabs,
        _scroll_offset: &mut f32,
    ) {
        let Some(&pane) = tabs.active.and_then(|tab| tiles.get_pane(&tab)) else {
            return;
        };
        ui.add_space(4.0);
        let (response, hint) = if self.is_maximised {
            (ui.button("Restore panes"), "Show the other panes again")
        } else {
            (self.maximise_button(ui, pane), "Maximise this pane")
        };
        let keys = Action::Maximise.entry().keys(ui.ctx());
        let hint = format!("{hint} ({keys}, or a double click on its tab)");
        if response.on_hover_text(hint).clicked() {
            self.toggle_maximised(pane);
        }
    }

    fn is_tile_draggable(&self, _tiles: &Tiles<Pane>, _tile: TileId) -> bool {
        !self.is_maximised
    }

    fn on_edit(&mut self, action: EditAction) {
        // A drag that is given up changes nothing, and a click on a tab is reported with its tab.
        if matches!(action, EditAction::TileResized | EditAction::TileDropped) {
            self.gestures.push(Gesture::Rearranged);
        }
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
        self.cx.palette.chrome
    }

    fn tab_text_color(
        &self,
        _visuals: &Visuals,
        _tiles: &Tiles<Pane>,
        _tile: TileId,
        state: &TabState,
    ) -> Color32 {
        if state.active {
            self.cx.palette.text
        } else {
            self.cx.palette.weak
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
            ResizeState::Idle => Stroke::new(1.0, self.cx.palette.border),
            _ => Stroke::new(2.0, self.cx.palette.selection.line),
        }
    }
}
