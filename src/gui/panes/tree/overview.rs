//! The icicle below the tree: where the nodes are, and where the selection is among them.

use egui::{Mesh, Rect, Sense, Ui, pos2};

use crate::graph::label;
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Figure, IcicleCell, Picture, TreeCommand};

pub fn show(ui: &mut Ui, cx: &mut PaneContext, picture: &Picture) {
    let palette = cx.palette;
    if picture.hidden_runs > 0 {
        ui.add(
            egui::Label::new(
                egui::RichText::new(format!(
                    "{} only in this overview",
                    label::count(picture.hidden_runs, "more run")
                ))
                .weak()
                .small(),
            )
            .truncate(),
        );
    }
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::CLICK);
    let area = response.rect;
    let height = (area.height()
        / picture.icicle.last().map_or(1, |deepest| deepest.depth + 1) as f32)
        .min(12.0);
    let place = |cell: &IcicleCell| {
        let (left, top) = (
            area.left() + cell.left * area.width(),
            area.top() + cell.depth as f32 * height,
        );
        let width = (cell.right - cell.left) * area.width();
        let right = left
            + if width > 3.0 {
                width - 0.8
            } else {
                width.max(1.0)
            };
        Rect::from_min_max(
            pos2(left, top),
            pos2(right, top + height - if height > 3.0 { 1.0 } else { 0.0 }),
        )
    };
    let mut mesh = Mesh::default();
    for cell in &picture.icicle {
        let colour = match cell.figure {
            Figure::Unexplored => palette.border,
            Figure::AbandonedSubtree => palette.weak,
            figure => palette.figure(figure),
        };
        mesh.add_colored_rect(
            place(cell),
            palette
                .surface
                .lerp_to_gamma(colour, if cell.on_path { 0.72 } else { 0.4 }),
        );
    }
    painter.add(mesh);
    widgets::name(&response, || "Overview of the tree".into());
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked())
    {
        let distance = |cell: &&IcicleCell| place(cell).distance_sq_to_pos(pointer);
        let nearest = picture
            .icicle
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        cx.requests
            .extend(nearest.map(|cell| TreeCommand::Select(cell.node).into()));
    }
    response
        .on_hover_text("The whole tree, each subtree as wide as it is large. Click to go there.");
}
