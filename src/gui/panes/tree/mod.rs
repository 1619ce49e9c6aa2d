//! The search tree.

mod overview;
mod paint;

use egui::{Panel, Pos2, Rect, Response, Sense, Ui, Vec2};

use crate::graph::{Point, label};
use crate::gui::actions::Action;
use crate::gui::camera::{Camera, Framing};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::search::NodeId;
use crate::session::{Figure, Picture, Placed, Reach, TreeCommand};

/// The least zoom that a tree gets unasked, with and without labels.
const LEGIBLE: [f32; 2] = [0.8, 0.42];
/// The same while all solutions are being searched for, when the growth is what there is to see.
const SWEEPING: f32 = 0.1;
/// Up to this many figures are named one by one for screen readers.
const MOST_NAMED: usize = 200;

const MENU: [&[Action]; 3] = [
    &[
        Action::Explore(Reach::OneNode),
        Action::Explore(Reach::NextSolution),
        Action::Explore(Reach::All),
        Action::StopNode,
    ],
    &[
        Action::Hide,
        Action::HideFailed,
        Action::Unhide,
        Action::Labels,
        Action::PathLabels,
    ],
    &[
        Action::Bookmark,
        Action::Compare,
        Action::Centre,
        Action::Fit,
    ],
];

#[derive(Default)]
pub struct TreePane {
    camera: Camera,
    /// The selected node, and where it was in the last frame's picture.
    anchor: Option<(NodeId, Point)>,
}

/// The room that a figure takes up on the screen.
fn extent(placed: &Placed, camera: Camera) -> Rect {
    let at = camera.to_screen(placed.position);
    if placed.figure.is_collapsed() {
        let size = Vec2::from(placed.triangle()) * camera.zoom;
        Rect::from_min_size(at - Vec2::X * size.x / 2.0, size)
    } else {
        Rect::from_center_size(at, Vec2::splat(2.0 * Placed::RADIUS * camera.zoom))
    }
}

/// `Failure after x = 1`
fn describe(placed: &Placed) -> String {
    let size = if placed.figure.is_collapsed() {
        format!(" of {}", label::count(placed.size, "node"))
    } else {
        String::new()
    };
    let place = placed
        .branch
        .as_ref()
        .map_or_else(|| "at the root".into(), |branch| format!("after {branch}"));
    let others = if placed.siblings > 1 {
        format!(
            ", and the next {}",
            label::count(placed.siblings - 1, "alternative")
        )
    } else {
        String::new()
    };
    format!("{}{size} {place}{others}", placed.figure.describe())
}

impl TreePane {
    pub fn centre(&mut self) {
        if let Some((_, position)) = self.anchor {
            (self.camera.centre, self.camera.framing) = (position.into(), Framing::Free);
            self.camera.zoom = self.camera.zoom.max(LEGIBLE[1]);
        }
    }

    pub fn fit(&mut self) {
        self.camera.framing = Framing::Whole;
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let Some(picture) = cx.case.picture() else {
            return widgets::waiting(ui, "Searching…");
        };
        let selected = picture
            .find(cx.case.notes.node)
            .or(picture.find(picture.selected));
        Panel::top("tree header")
            .frame(egui::Frame::NONE.inner_margin(egui::Margin::symmetric(8, 5)))
            .show_separator_line(false)
            .show(ui, |ui| header(ui, cx, selected));
        let is_large = picture.summary.stored.0 > picture.nodes.len() || picture.nodes.len() > 40;
        if is_large && ui.available_height() > 240.0 {
            let panel = Panel::bottom("tree overview")
                .frame(egui::Frame::NONE.inner_margin(8))
                .resizable(false)
                .exact_size(if picture.hidden_runs > 0 { 100.0 } else { 80.0 });
            panel.show(ui, |ui| overview::show(ui, cx, picture));
        }
        let (response, painter) =
            ui.allocate_painter(ui.available_size(), Sense::CLICK | Sense::DRAG);
        let is_sweeping = matches!(cx.case.exploration.request, Some((_, Reach::All)))
            && cx.case.exploration.is_running();
        self.aim(response.rect, picture, selected, is_sweeping);
        self.camera.zoom_with(ui, &response);
        if response.dragged() {
            self.camera.pan(response.drag_delta());
        }
        let pointed = response
            .hover_pos()
            .or(response.interact_pointer_pos())
            .and_then(|pointer| self.figure_at(picture, pointer));
        paint::tree(&painter, cx, picture, self.camera, selected, pointed);
        if picture.nodes.len() <= MOST_NAMED {
            for placed in &picture.nodes {
                widgets::name(
                    &ui.interact(
                        extent(placed, self.camera),
                        response.id.with(("figure", placed.node)),
                        Sense::hover(),
                    ),
                    || describe(placed),
                );
            }
        }
        respond(response, cx, pointed);
    }

    /// Keeps the selected node in sight, and where it is on the screen while the tree grows around it.
    fn aim(
        &mut self,
        viewport: Rect,
        picture: &Picture,
        selected: Option<&Placed>,
        is_sweeping: bool,
    ) {
        let camera = &mut self.camera;
        let anchor = selected.map(|placed| (placed.node, placed.position));
        let is_in_sight =
            |camera: &Camera, at: Point| viewport.shrink(14.0).contains(camera.to_screen(at));
        if let Some(((before, from), (now, to))) = self.anchor.zip(anchor) {
            if before == now {
                camera.centre += Pos2::from(to) - Pos2::from(from);
            } else if !is_in_sight(camera, to) {
                camera.centre = to.into();
            }
        }
        let focus = if self.anchor.is_some() {
            Some(camera.centre.into())
        } else {
            anchor.map(|anchor| anchor.1)
        };
        self.anchor = anchor;
        // A tree that is shorter than its pane hangs from the top.
        let [low, high] = picture.bounds;
        let legible = LEGIBLE[usize::from(
            !picture.has_labels
                && picture
                    .nodes
                    .iter()
                    .all(|placed| placed.branch.is_none() || placed.label.is_empty()),
        )];
        camera.frame(
            viewport,
            [low, high],
            focus,
            if is_sweeping { SWEEPING } else { legible },
        );
        if let Some((_, at)) = anchor.filter(|anchor| {
            camera.framing == Framing::Legible && !is_sweeping && !is_in_sight(camera, anchor.1)
        }) {
            camera.frame(viewport, [low, high], Some(at), legible);
        }
        if camera.framing != Framing::Free {
            camera.centre.y = camera
                .centre
                .y
                .max(low[1] + (viewport.height() / 2.0 - 8.0) / camera.zoom);
        }
    }

    fn figure_at<'a>(&self, picture: &'a Picture, pointer: Pos2) -> Option<&'a Placed> {
        let distances = picture
            .nodes
            .iter()
            .map(|placed| (extent(placed, self.camera).distance_to_pos(pointer), placed));
        distances
            .filter(|near| near.0 <= 6.0)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|nearest| nearest.1)
    }
}

fn header(ui: &mut Ui, cx: &mut PaneContext, selected: Option<&Placed>) {
    ui.horizontal(|ui| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            Action::Fit.button(ui, "Fit", true, cx.requests);
            Action::Labels.button(ui, "Labels", true, cx.requests);
            let Some(placed) = selected else { return };
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                widgets::figure(ui, placed.figure);
                let inspection = cx.case.inspection().filter(|inspection| {
                    inspection.node == placed.node && !inspection.path.is_empty()
                });
                let depth = inspection.map_or_else(String::new, |inspection| {
                    format!(" at depth {}", label::number(inspection.path.len()))
                });
                ui.add(egui::Label::new(format!("{}{depth}", placed.figure.describe())).truncate());
            });
        });
    });
    let branch = selected.and_then(|placed| placed.branch.as_ref());
    let text = branch.map_or_else(|| "before any decision".into(), |it| format!("after {it}"));
    ui.add(egui::Label::new(egui::RichText::new(text).monospace().weak()).truncate());
}

fn respond(response: Response, cx: &mut PaneContext, pointed: Option<&Placed>) {
    if let Some(placed) = pointed {
        if response.double_clicked() {
            match placed.figure {
                Figure::Unexplored => cx.send(TreeCommand::Explore(Reach::OneNode)),
                figure if figure == Figure::Choice || figure.is_collapsed() => {
                    cx.send(TreeCommand::Fold(placed.node, !figure.is_collapsed()))
                }
                _ => {}
            }
        } else if response.clicked() || response.secondary_clicked() {
            cx.send(TreeCommand::Select(placed.node));
        }
    }
    response.context_menu(|ui| {
        for group in MENU {
            group.iter().for_each(|action| {
                action.menu_item(ui, action.effect_on(cx.case).is_some(), cx.requests)
            });
            ui.separator();
        }
        let path = cx
            .case
            .inspection()
            .map(|inspection| inspection.path_text());
        if ui
            .button("Copy path")
            .on_hover_text("For --node on the command line")
            .clicked()
        {
            ui.ctx().copy_text(path.unwrap_or_default());
        }
    });
    if let Some(placed) = pointed.filter(|_| !response.context_menu_opened()) {
        response.on_hover_text_at_pointer(describe(placed));
    }
}
