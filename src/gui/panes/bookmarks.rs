//! All that the user has put down: bookmarks, stop nodes, breakpoints, marks and boxes.

use egui::{Response, Ui};

use crate::graph::Item;
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::{Command, TreeCommand};

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let (case, notes) = (cx.case, &cx.case.notes);
    if notes.bookmarks.len()
        + notes.stop_nodes.len()
        + notes.breakpoints.len()
        + notes.marks.len()
        + notes.folding.boxes.len()
        == 0
    {
        let hint = "Shift+B bookmarks a node, and X keeps search out of it. Right-click a variable or a constraint to mark it, or to pause search on it.";
        return widgets::empty(ui, "No bookmarks or breakpoints", hint, |_| {});
    }
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let bookmarks = notes
            .bookmarks
            .iter()
            .map(|&node| (node, "bookmark", Command::ToggleBookmark(node)));
        for (node, kind, removal) in bookmarks.chain(
            notes
                .stop_nodes
                .iter()
                .map(|&node| (node, "stop node", Command::ToggleStopNode(node))),
        ) {
            let name = case
                .picture()
                .and_then(|picture| picture.names.get(&node))
                .map_or("", String::as_str);
            if entry(ui, cx, name, kind, node == notes.node, removal).clicked() {
                cx.send(TreeCommand::Select(node));
            }
        }
        for &breakpoint in &notes.breakpoints {
            if entry(
                ui,
                cx,
                &breakpoint.describe(&case.model),
                "breakpoint",
                false,
                Command::ToggleBreakpoint(breakpoint),
            )
            .clicked()
            {
                cx.select(ui, breakpoint.subject());
            }
        }
        let marks = notes
            .marks
            .iter()
            .map(|&item| (item, "mark", Command::ToggleMark(item)));
        for (item, kind, removal) in marks.chain(
            (0..notes.folding.boxes.len())
                .map(|index| (Item::Box(index), "box", Command::RemoveBox(index))),
        ) {
            let response = entry(
                ui,
                cx,
                &case.label(item),
                kind,
                cx.is_selected(item),
                removal,
            );
            cx.bind(ui, &response, item);
        }
    });
}

fn entry(
    ui: &mut Ui,
    cx: &mut PaneContext,
    text: &str,
    kind: &str,
    is_selected: bool,
    removal: Command,
) -> Response {
    let row = ui.horizontal(|ui| {
        if ui
            .add(egui::Button::new("×").frame_when_inactive(false))
            .on_hover_text(format!("Remove this {kind}"))
            .clicked()
        {
            cx.send(removal);
        }
        widgets::row(ui, text, kind, is_selected)
    });
    row.inner
}
