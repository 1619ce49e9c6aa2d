//! The graph views.

mod canvas;
mod controls;
mod labels;
mod shapes;

use egui::{Margin, Panel, Pos2, Response, RichText, Sense, Ui, Vec2};
use petgraph::graph::NodeIndex;

use self::canvas::{Canvas, Target};
use crate::graph::{Diagram, Edge, Filter, Item, Node, Shape, View, label};
use crate::gui::camera::{Camera, Framing};
use crate::gui::pane_context::PaneContext;
use crate::gui::{menus, widgets};
use crate::session::{Command, Visit};

/// The least zoom that the view of one propagator or variable gets unasked.
const LEGIBLE: f32 = 0.64;
/// Up to this many nodes, and as many edges, are named one by one for screen readers.
const MOST_NAMED: usize = 120;

/// What a menu is open on. It is a copy, since the diagram may change under the menu.
enum Subject {
    Node(Node),
    Edge(Edge),
    Background,
}

#[derive(Default)]
pub struct GraphPane {
    camera: Camera,
    canvas: Canvas,
    /// What the camera was last set up for.
    framed: Option<(Visit, u64)>,
    /// The node that is being dragged, and how far its position is from the pointer.
    dragged: Option<(Item, Vec2)>,
    menu: Option<Subject>,
}

impl GraphPane {
    pub fn fit(&mut self) {
        self.camera.framing = Framing::Whole;
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        controls::show(ui, cx);
        let Some(shown) = cx.case.diagram() else {
            return widgets::waiting(ui, "Drawing the graph…");
        };
        let (visit, diagram) = &**shown;
        Panel::bottom("graph notes")
            .frame(egui::Frame::NONE.inner_margin(Margin::symmetric(10, 4)))
            .show_separator_line(false)
            .show(ui, |ui| {
                let is_cut =
                    !self
                        .camera
                        .viewport
                        .expand(2.0)
                        .contains_rect(egui::Rect::from_points(
                            &diagram.bounds().map(|corner| self.camera.to_screen(corner)),
                        ));
                let advice = match () {
                    () if diagram.graph.node_count() == 0 => None,
                    () if cx.case.loaded.collapse.is_some() => {
                        Some("The compiler met a contradiction, and left nothing else of the model")
                    }
                    () if labels::are_shortened(self.camera.zoom) => {
                        Some("Zoom in or maximise for whole labels")
                    }
                    () => is_cut.then_some("Drag or Fit to see the rest"),
                };
                let notes = diagram.notes.iter().map(String::as_str);
                let notes: Vec<&str> = advice.into_iter().chain(notes).collect();
                ui.add(
                    egui::Label::new(RichText::new(notes.join(" · ")).weak().size(12.5)).truncate(),
                );
            });
        if diagram.graph.node_count() == 0 {
            let is_filtered = visit.filter != Filter::default()
                && matches!(visit.view, View::Propagators | View::Variables);
            return widgets::empty(
                ui,
                if is_filtered {
                    "Nothing passes the filter"
                } else {
                    "There is nothing to draw"
                },
                "",
                |ui| {
                    if is_filtered {
                        cx.button(
                            ui,
                            "Clear the filter",
                            Command::SetFilter(Filter::default()),
                        );
                    }
                },
            );
        }
        let is_tree = !matches!(diagram.view, View::Propagators | View::Variables);
        if self
            .framed
            .as_ref()
            .is_none_or(|(framed, layouts)| framed != visit || *layouts != cx.case.graph_layouts())
        {
            self.framed = Some((visit.clone(), cx.case.graph_layouts()));
            // A tree can be read from its root on. Any part of another graph is as good as the next.
            self.camera.framing = if is_tree {
                Framing::Legible
            } else {
                Framing::Whole
            };
        }
        let root = diagram.graph.node_weights().next().filter(|_| is_tree);
        let viewport = ui.available_rect_before_wrap();
        let before = self.camera;
        let focus = root.map(|node| node.position);
        self.camera
            .frame(viewport, diagram.bounds(), focus, LEGIBLE);
        if self.camera != before {
            // The advice below the graph was given for the camera as it was.
            ui.ctx().request_repaint();
        }

        let pointed = self.canvas.show(ui, shown, self.camera, cx.palette);
        let response = ui.interact(viewport, ui.id().with("graph"), Sense::CLICK | Sense::DRAG);
        self.name_parts(ui, &response, diagram);
        self.navigate(ui, &response, cx, diagram);
        self.respond(ui, response, cx, diagram, pointed);
    }

    fn name_parts(&self, ui: &Ui, response: &Response, diagram: &Diagram) {
        let graph = &diagram.graph;
        let spot = |at: Pos2, index: usize| {
            ui.interact(
                egui::Rect::from_center_size(at, Vec2::splat(4.0)),
                response.id.with(("part", index)),
                Sense::hover(),
            )
        };
        for (index, node) in graph.node_weights().enumerate().take(MOST_NAMED) {
            let kind = match node.shape {
                Shape::Rectangle => "Propagator",
                Shape::Ellipse => "Variable",
                Shape::Rhombus => "Event",
                Shape::Circle => "Group",
            };
            widgets::name(&spot(self.camera.to_screen(node.anchor()), index), || {
                format!("{kind} {}: {}", node.label(), node.detail)
            });
        }
        for (index, edge) in graph
            .raw_edges()
            .iter()
            .enumerate()
            .take(MOST_NAMED)
            .filter(|(_, edge)| edge.weight.bends.is_empty())
        {
            let ends = [edge.source(), edge.target()].map(|end| &graph[end]);
            let middle = self
                .camera
                .to_screen(ends[0].anchor())
                .lerp(self.camera.to_screen(ends[1].anchor()), 0.5);
            widgets::name(&spot(middle, MOST_NAMED + index), || {
                format!("Edge {} — {}", ends[0].label(), ends[1].label())
            });
        }
    }

    /// Zooms, pans, and drags the nodes of the two whole graphs.
    fn navigate(&mut self, ui: &Ui, response: &Response, cx: &mut PaneContext, diagram: &Diagram) {
        let before = self.camera;
        self.camera.zoom_with(ui, response);
        if let Some(start) = ui
            .input(|input| input.pointer.press_origin())
            .filter(|_| response.drag_started())
        {
            let start = self.camera.to_picture(start);
            let node = self
                .canvas
                .node_at(start)
                .filter(|_| matches!(diagram.view, View::Propagators | View::Variables));
            self.dragged = node.map(|node| {
                (
                    diagram.graph[node].item,
                    Pos2::from(diagram.graph[node].position) - start,
                )
            });
        }
        if let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
        {
            match self.dragged {
                Some((item, offset)) => {
                    self.camera.framing = Framing::Free;
                    cx.send(Command::MoveNode(
                        item,
                        (self.camera.to_picture(pointer) + offset).into(),
                    ));
                }
                None => self.camera.pan(response.drag_delta()),
            }
        }
        if self.camera != before {
            ui.ctx().request_repaint();
        }
    }

    fn respond(
        &mut self,
        ui: &Ui,
        response: Response,
        cx: &mut PaneContext,
        diagram: &Diagram,
        pointed: Option<Target>,
    ) {
        let is_thing = |index: NodeIndex| !matches!(diagram.graph[index].item, Item::Event(_));
        let subject = match pointed {
            Some(Target::Node(index)) if is_thing(index) => {
                Subject::Node(diagram.graph[index].clone())
            }
            Some(Target::Edge(index)) if diagram.graph[index].count > 0 => {
                Subject::Edge(diagram.graph[index].clone())
            }
            _ => Subject::Background,
        };
        match &subject {
            Subject::Node(node) if response.double_clicked() && node.shape == Shape::Circle => {
                cx.send(Command::Expand(node.item))
            }
            Subject::Node(node) if response.double_clicked() => cx.send(menus::own_view(node.item)),
            Subject::Node(node) if response.clicked() => cx.select(ui, node.item),
            Subject::Edge(edge) if response.clicked() => {
                cx.send(Command::Select(edge.shared.clone()))
            }
            Subject::Background if response.clicked() => cx.send(Command::Select(Vec::new())),
            _ => {}
        }
        if !response.context_menu_opened() && !matches!(subject, Subject::Background) {
            response
                .clone()
                .on_hover_ui_at_pointer(|ui| tooltip(ui, cx, &subject));
        }
        if response.secondary_clicked() {
            self.menu = Some(subject);
        }
        response.context_menu(|ui| match &self.menu {
            Some(Subject::Node(node)) => {
                menus::item(ui, cx, node.item);
                if node.shape == Shape::Circle || node.parent.is_some() {
                    ui.separator();
                }
                if node.shape == Shape::Circle {
                    cx.button(
                        ui,
                        if node.is_remainder {
                            "Expand further"
                        } else {
                            "Expand"
                        },
                        Command::Expand(node.item),
                    );
                }
                if let Some(parent) = node.parent {
                    cx.button(
                        ui,
                        format!(
                            "Collapse into {}",
                            label::shorten(&cx.case.label(parent), 30)
                        ),
                        Command::Collapse(parent),
                    );
                }
            }
            Some(Subject::Edge(edge)) => menus::edge(ui, cx, edge),
            _ => controls::background_menu(ui, cx),
        });
    }
}

fn tooltip(ui: &mut Ui, cx: &PaneContext, subject: &Subject) {
    ui.set_max_width(420.0);
    match subject {
        Subject::Node(node) => {
            ui.monospace(label::shorten(&cx.case.label(node.item), 400));
            ui.weak(match node.item {
                Item::Variable(var) if node.item.exists_in(cx.case.space()) => {
                    label::shorten(&cx.case.model.describe_domain(cx.case.space(), var), 400)
                }
                _ if node.shape == Shape::Circle => format!(
                    "{} inside. Double-click to expand.",
                    label::number(node.count)
                ),
                _ => node.detail.clone(),
            });
        }
        Subject::Edge(edge) => {
            edge.shared
                .iter()
                .for_each(|&item| drop(ui.monospace(label::shorten(&cx.case.label(item), 56))));
            if edge.count > edge.shared.len() {
                ui.weak(format!(
                    "and {} more",
                    label::number(edge.count - edge.shared.len())
                ));
            }
        }
        Subject::Background => {}
    }
}
