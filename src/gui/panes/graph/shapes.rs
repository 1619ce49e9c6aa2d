//! How `egui_graphs` draws the thesis's nodes, and the edges between them.

use std::sync::Arc;

use egui::epaint::{CircleShape, EllipseShape, RectShape};
use egui::{Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};
use egui_graphs::{DisplayEdge, DisplayNode, DrawContext, EdgeProps, NodeProps};
use petgraph::Undirected;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::canvas::Target;
use super::labels;
use crate::graph::{self, Diagram, Node};
use crate::gui::theme::{Palette, Tone};
use crate::session::Visit;

/// With more edges than this, those that do not touch the selection are faint.
const MANY_EDGES: usize = 80;

/// One node or edge of a diagram. The widget clones this for every edge, so it is small.
#[derive(Clone)]
pub struct Look {
    pub shown: Arc<(Visit, Diagram)>,
    pub index: usize,
    pub pointed: Option<Target>,
    pub palette: &'static Palette,
}

#[derive(Clone)]
pub struct NodeShape {
    look: Look,
    /// The room that it takes up in the diagram.
    extent: Rect,
    anchor: Pos2,
}

impl From<NodeProps<Look>> for NodeShape {
    fn from(properties: NodeProps<Look>) -> Self {
        let look = properties.payload;
        let node = &look.shown.1.graph[NodeIndex::new(look.index)];
        Self {
            extent: Rect::from_center_size(node.position.into(), node.size().into()),
            anchor: node.anchor().into(),
            look,
        }
    }
}

fn tone(node: &Node, palette: &Palette) -> Tone {
    let own = match node.shape {
        graph::Shape::Rectangle => palette.propagator,
        graph::Shape::Ellipse => palette.variable,
        graph::Shape::Rhombus => Tone {
            line: palette.weak,
            fill: palette.raised,
        },
        graph::Shape::Circle => palette.procedure,
    };
    match () {
        () if node.is_failed => palette.failure,
        () if node.in_conflict => palette.conflict,
        () if node.is_finished => palette.faded(own),
        () => own,
    }
}

fn outline(shape: graph::Shape, rect: Rect, fill: Color32, stroke: Stroke) -> Shape {
    let center = rect.center();
    match shape {
        graph::Shape::Rectangle => RectShape::new(rect, 4, fill, stroke, StrokeKind::Middle).into(),
        graph::Shape::Ellipse => EllipseShape {
            fill,
            stroke,
            ..EllipseShape::filled(center, rect.size() / 2.0, fill)
        }
        .into(),
        graph::Shape::Rhombus => Shape::convex_polygon(
            vec![
                rect.left_center(),
                rect.center_top(),
                rect.right_center(),
                rect.center_bottom(),
            ],
            fill,
            stroke,
        ),
        graph::Shape::Circle => CircleShape {
            center,
            radius: rect.width() / 2.0,
            fill,
            stroke,
        }
        .into(),
    }
}

impl DisplayNode<Look, Look, Undirected, u32> for NodeShape {
    fn closest_boundary_point(&self, direction: Vec2) -> Pos2 {
        self.extent
            .intersects_ray_from_center(direction.normalized())
    }

    fn update(&mut self, properties: &NodeProps<Look>) {
        (self.look.pointed, self.look.palette) =
            (properties.payload.pointed, properties.payload.palette);
    }

    fn is_inside(&self, point: Pos2) -> bool {
        self.extent.contains(point)
    }

    fn shapes(&mut self, context: &DrawContext) -> Vec<Shape> {
        let (index, palette, zoom) = (
            NodeIndex::new(self.look.index),
            self.look.palette,
            context.meta.zoom,
        );
        let node = &self.look.shown.1.graph[index];
        let extent = Rect::from_center_size(
            context.meta.canvas_to_screen_pos(self.extent.center()),
            self.extent.size() * zoom,
        );
        if !context.painter.clip_rect().intersects(extent.expand(8.0)) {
            return Vec::new();
        }
        let is_circle = node.shape == graph::Shape::Circle;
        let body = if is_circle {
            Rect::from_center_size(
                context.meta.canvas_to_screen_pos(self.anchor),
                Vec2::splat(2.0 * Node::RADIUS * zoom),
            )
        } else {
            extent
        };
        let tone = tone(node, palette);
        let shape = if node.sketch.is_some() {
            graph::Shape::Rectangle
        } else {
            node.shape
        };
        let mut shapes = Vec::new();
        if let Some(corners) = node.label_frame() {
            let corners = corners.map(|corner| context.meta.canvas_to_screen_pos(corner.into()));
            let stroke = Stroke::new(1.0, tone.line.gamma_multiply(0.45));
            let frame = Rect::from_points(&corners);
            shapes.push(
                RectShape::new(
                    frame,
                    6.0 * zoom,
                    palette.surface,
                    stroke,
                    StrokeKind::Inside,
                )
                .into(),
            );
        }
        if node.is_selected {
            shapes.push(outline(
                shape,
                body.expand(if is_circle { 2.0 * zoom } else { 3.5 }),
                palette.selection.fill,
                Stroke::new(2.0, palette.selection.line),
            ));
        }
        let is_strong = node.is_failed || self.look.pointed == Some(Target::Node(index));
        shapes.push(outline(
            shape,
            body,
            tone.fill,
            Stroke::new(if is_strong { 2.0 } else { 1.2 }, tone.line),
        ));
        if let Some(picture) = &node.sketch {
            let area = Rect::from_min_size(
                context
                    .meta
                    .canvas_to_screen_pos(node.sketch_corner().into()),
                Vec2::from(Node::SKETCH) * zoom,
            );
            shapes.push(Shape::rect_filled(area.expand(2.0), 2, palette.surface));
            shapes.extend(crate::gui::sketch::shapes(
                picture,
                area.shrink(2.0),
                3.0 * zoom,
                palette,
            ));
        }
        if node.heat > 0.01 {
            let top = if is_circle {
                body.top() - 6.0 * zoom
            } else {
                body.bottom() - 4.5 * zoom
            };
            let track = Rect::from_min_size(
                Pos2::new(body.left() + 3.0, top),
                vec2(body.width() - 6.0, 3.5 * zoom),
            );
            shapes.push(Shape::rect_filled(
                track.with_max_x(track.left() + (track.width() * node.heat).max(2.0)),
                1,
                palette.heat,
            ));
        }
        if node.is_marked {
            let inset = if shape == graph::Shape::Rectangle {
                1.0
            } else {
                std::f32::consts::FRAC_1_SQRT_2
            };
            let corner = Rect::from_center_size(
                body.center() + body.size() * vec2(0.5, -0.5) * inset,
                Vec2::splat(12.0 * zoom.max(0.6)),
            );
            shapes.push(outline(
                graph::Shape::Rhombus,
                corner,
                palette.text,
                Stroke::new(1.0, palette.surface),
            ));
        }
        let is_muted = node.is_finished && !node.is_failed && !node.in_conflict;
        for line in labels::lines(node, extent.center(), zoom, context.painter.clip_rect()) {
            // A variable's value is what one looks for, fixed or not.
            let is_weak = if line.is_detail {
                node.shape != graph::Shape::Ellipse
            } else {
                is_muted
            };
            let colour = if is_weak { palette.weak } else { palette.text };
            let font = FontId::monospace(line.size);
            shapes.push(context.ctx.fonts_mut(|fonts| {
                Shape::text(
                    fonts,
                    line.centre,
                    Align2::CENTER_CENTER,
                    line.text,
                    font,
                    colour,
                )
            }));
        }
        shapes
    }
}

#[derive(Clone)]
pub struct EdgeShape(Look);

type End = egui_graphs::Node<Look, Look, Undirected, u32, NodeShape>;

impl From<EdgeProps<Look>> for EdgeShape {
    fn from(properties: EdgeProps<Look>) -> Self {
        Self(properties.payload)
    }
}

impl EdgeShape {
    fn route(&self, from: &End, to: &End) -> impl Iterator<Item = Pos2> + Clone {
        let bends = self.0.shown.1.graph[EdgeIndex::new(self.0.index)]
            .bends
            .iter()
            .map(Pos2::from);
        [from.display().anchor]
            .into_iter()
            .chain(bends)
            .chain([to.display().anchor])
    }
}

impl DisplayEdge<Look, Look, Undirected, u32, NodeShape> for EdgeShape {
    fn update(&mut self, properties: &EdgeProps<Look>) {
        (self.0.pointed, self.0.palette) = (properties.payload.pointed, properties.payload.palette);
    }

    fn is_inside(&self, from: &End, to: &End, point: Pos2) -> bool {
        let route = self.route(from, to);
        route.clone().zip(route.skip(1)).any(|(start, end)| {
            let along = ((point - start).dot(end - start) / start.distance_sq(end).max(1e-3))
                .clamp(0.0, 1.0);
            start.lerp(end, along).distance(point) < 4.0
        })
    }

    fn shapes(&mut self, from: &End, to: &End, context: &DrawContext) -> Vec<Shape> {
        let Look {
            shown,
            index,
            pointed,
            palette,
        } = &self.0;
        let (graph, index) = (&shown.1.graph, EdgeIndex::new(*index));
        let (edge, ends) = (
            &graph[index],
            [from, to].map(|end| NodeIndex::new(end.payload().index)),
        );
        let is_tree = !edge.bends.is_empty();
        let is_pointed = *pointed == Some(Target::Edge(index)) && edge.count > 0
            || !is_tree && ends.iter().any(|&end| *pointed == Some(Target::Node(end)));
        let faintness = (MANY_EDGES as f32 / graph.edge_count() as f32)
            .sqrt()
            .clamp(0.3, 1.0);
        let stroke = match () {
            () if is_pointed => Stroke::new(2.0, palette.selection.line),
            () if is_tree => Stroke::new(1.0, palette.edge),
            () if edge.in_conflict => Stroke::new(
                if shown.1.view == graph::View::Variables {
                    3.0
                } else {
                    1.6
                } * faintness,
                palette.conflict.line.gamma_multiply(0.7 * faintness),
            ),
            () if graph[ends[0]].is_selected != graph[ends[1]].is_selected => Stroke::new(
                1.2,
                palette
                    .selection
                    .line
                    .gamma_multiply(0.55 * faintness.sqrt()),
            ),
            () => Stroke::new(1.0, palette.edge.gamma_multiply(0.8 * faintness)),
        };
        let points: Vec<Pos2> = self
            .route(from, to)
            .map(|point| context.meta.canvas_to_screen_pos(point))
            .collect();
        points
            .windows(2)
            .map(|pair| Shape::line_segment([pair[0], pair[1]], stroke))
            .collect()
    }
}
