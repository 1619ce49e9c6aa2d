//! A diagram as an `egui_graphs` widget.
//!
//! That widget asks for a new frame whenever it is shown. So it is shown only when the picture has
//! changed; in other frames its shapes are painted again as they were, and an idle window stays idle.

use std::sync::Arc;

use egui::epaint::ClippedShape;
use egui::{Pos2, Ui};
use egui_graphs::{
    DisplayEdge, DisplayNode, Graph, GraphView, Layout, LayoutState, MetadataFrame,
    SettingsInteraction, SettingsNavigation,
};
use petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use petgraph::{EdgeType, Undirected};
use serde::{Deserialize, Serialize};

use super::shapes::{EdgeShape, Look, NodeShape};
use crate::graph::Diagram;
use crate::gui::camera::Camera;
use crate::gui::theme::Palette;
use crate::session::Visit;

const ID: &str = "constraints";

/// What the pointer is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Node(NodeIndex),
    Edge(EdgeIndex),
}

/// The layout that leaves every node where the diagram has it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Settled;

impl LayoutState for Settled {}

impl Layout<Settled> for Settled {
    fn from_state(state: Self) -> impl Layout<Self> {
        state
    }

    fn next<N: Clone, E: Clone, Ty: EdgeType, Ix: IndexType, Dn, De>(
        &mut self,
        _graph: &mut Graph<N, E, Ty, Ix, Dn, De>,
        _ui: &Ui,
    ) where
        Dn: DisplayNode<N, E, Ty, Ix>,
        De: DisplayEdge<N, E, Ty, Ix, Dn>,
    {
    }

    fn state(&self) -> Self {
        Self
    }
}

/// All that the shapes depend on, besides the diagram.
#[derive(Clone, Copy, PartialEq)]
struct Conditions {
    camera: Camera,
    pointed: Option<Target>,
    is_dark: bool,
    pixels_per_point: f32,
}

#[derive(Default)]
pub struct Canvas {
    diagram: Option<Arc<(Visit, Diagram)>>,
    graph: Graph<Look, Look, Undirected, u32, NodeShape, EdgeShape>,
    painted: Option<(Conditions, Vec<ClippedShape>)>,
    /// The last pass in which it was shown, and how full the glyph cache was. If that has been
    /// emptied since, the text in the shapes is stale.
    glyphs: (u64, f32),
}

impl Canvas {
    /// Fills what is left of `ui`, and returns what the pointer is on.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        diagram: &Arc<(Visit, Diagram)>,
        camera: Camera,
        palette: &'static Palette,
    ) -> Option<Target> {
        if !self
            .diagram
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(known, diagram))
        {
            self.load(diagram, palette);
        }
        let pointer = ui
            .input(|input| input.pointer.interact_pos())
            .filter(|_| ui.rect_contains_pointer(camera.viewport));
        let pointed = pointer.and_then(|pointer| self.target_at(camera.to_picture(pointer)));
        let conditions = Conditions {
            camera,
            pointed,
            is_dark: ui.visuals().dark_mode,
            pixels_per_point: ui.pixels_per_point(),
        };
        let glyphs = (
            ui.ctx().cumulative_pass_nr(),
            ui.fonts(|fonts| fonts.font_atlas_fill_ratio()),
        );
        let (last_pass, last_fill) = std::mem::replace(&mut self.glyphs, glyphs);
        match &self.painted {
            Some((known, shapes))
                if *known == conditions && last_pass + 1 == glyphs.0 && last_fill <= glyphs.1 =>
            {
                ui.painter_at(camera.viewport)
                    .extend(shapes.iter().map(|clipped| clipped.shape.clone()));
            }
            _ => self.paint(ui, conditions, palette),
        }
        pointed
    }

    fn load(&mut self, shown: &Arc<(Visit, Diagram)>, palette: &'static Palette) {
        let look = |index: usize| Look {
            shown: shown.clone(),
            index,
            pointed: None,
            palette,
        };
        self.graph = Graph::new();
        for (index, node) in shown.1.graph.node_weights().enumerate() {
            self.graph
                .add_node_with_location(look(index), node.anchor().into());
        }
        for (index, edge) in shown.1.graph.raw_edges().iter().enumerate() {
            self.graph
                .add_edge(edge.source(), edge.target(), look(index));
        }
        (self.diagram, self.painted) = (Some(shown.clone()), None);
    }

    pub fn node_at(&self, point: Pos2) -> Option<NodeIndex> {
        self.graph
            .node_by_screen_pos(&MetadataFrame::default(), point)
    }

    fn target_at(&self, point: Pos2) -> Option<Target> {
        let graph = self.graph.g();
        let is_hit = |&edge: &EdgeIndex| {
            graph.edge_endpoints(edge).is_some_and(|(from, to)| {
                graph[edge]
                    .display()
                    .is_inside(&graph[from], &graph[to], point)
            })
        };
        self.node_at(point)
            .map(Target::Node)
            .or_else(|| graph.edge_indices().rfind(is_hit).map(Target::Edge))
    }

    fn paint(&mut self, ui: &mut Ui, conditions: Conditions, palette: &'static Palette) {
        let Conditions {
            camera, pointed, ..
        } = conditions;
        let dress = |look: &mut Look| (look.pointed, look.palette) = (pointed, palette);
        self.graph
            .g_mut()
            .node_weights_mut()
            .for_each(|node| dress(node.payload_mut()));
        self.graph
            .g_mut()
            .edge_weights_mut()
            .for_each(|edge| dress(edge.payload_mut()));
        let mut frame = MetadataFrame::new(Some(ID.into()));
        (frame.zoom, frame.pan) = (
            camera.zoom,
            camera.to_screen([0.0; 2]) - camera.viewport.min,
        );
        frame.clone().save(ui);

        let first = ui.ctx().graphics(|layers| {
            layers
                .get(ui.layer_id())
                .map_or(0, |list| list.next_idx().0)
        });
        GraphView::<Settled, Settled>::new()
            .with_id(Some(ID.into()))
            .with_interactions(
                &SettingsInteraction::new()
                    .with_dragging_enabled(false)
                    .with_hover_enabled(false),
            )
            .with_navigations(
                &SettingsNavigation::new()
                    .with_fit_to_screen_enabled(false)
                    .with_zoom_and_pan_enabled(false),
            )
            .show(ui, &mut self.graph);
        // The widget moves its own camera in its first frame, and when the pane has moved.
        let used = frame.clone().load(ui);
        if (used.zoom, used.pan) == (frame.zoom, frame.pan) {
            let shapes = ui.ctx().graphics(|layers| {
                layers
                    .get(ui.layer_id())
                    .map(|list| list.all_entries().skip(first).cloned().collect())
            });
            self.painted = shapes.map(|shapes| (conditions, shapes));
        } else {
            self.painted = None;
            if !ui.input(|input| input.pointer.any_down()) {
                ui.ctx().request_discard("the graph has been placed");
            }
        }
    }
}
