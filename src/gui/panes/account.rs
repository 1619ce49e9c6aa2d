//! What This node shows of a search that is not our plain one: how far our replay agrees, the
//! solver's domains, and a failure's nogood with its implication graph.

use egui::{Align, Color32, FontId, RichText, Stroke, Ui, pos2, vec2};

use crate::engine::PropagatorId;
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets::{self, ROW_HEIGHT};
use crate::profiler::{Account, cause_text};
use crate::search::tree::Cause;
use crate::session::TreeCommand;

/// The room for the edges of the implication graph, to the left of its nodes.
const GUTTER: f32 = 64.0;
const MOST_LITERALS: usize = 300;

pub fn caveats(ui: &mut Ui, cx: &PaneContext, account: &Account) {
    for (at, caveat) in account.caveats().iter().enumerate() {
        let colour = if at == 0 {
            cx.palette.weak
        } else {
            cx.palette.conflict.line
        };
        ui.label(RichText::new(widgets::capital(caveat) + ".").color(colour));
    }
    if account.thread > 0 {
        ui.weak(format!("Thread {} visited it.", account.thread));
    }
    ui.add_space(4.0);
}

pub fn domains(ui: &mut Ui, cx: &mut PaneContext, account: &Account) {
    if !account.domains.is_empty() {
        widgets::section(ui, &format!("Domains sent by {}", account.solver));
    }
    widgets::rows(ui, account.domains.len(), |ui, at| {
        let domain = &account.domains[at];
        let (text, item) = (
            format!("{}: {}", domain.name, domain.theirs),
            domain.var.map(Item::Variable),
        );
        let ours = domain.ours.as_ref().map(|it| format!("ours: {it}"));
        let response = widgets::row(
            ui,
            &text,
            &ours.unwrap_or_default(),
            item.is_some_and(|it| cx.is_selected(it)),
        );
        item.into_iter()
            .for_each(|item| cx.bind(ui, &response, item));
    });
}

pub fn nogood(ui: &mut Ui, cx: &mut PaneContext, account: &Account) {
    let Some(literals) = &account.nogood else {
        return;
    };
    if literals.is_empty() {
        ui.label("This failure rests on no decision, so search ends here.");
    } else {
        ui.label(RichText::new("It learned a nogood: one of these must hold").size(15.0));
        ui.horizontal_wrapped(|ui| {
            for (at, (text, var)) in literals.iter().enumerate().take(MOST_LITERALS) {
                if at > 0 {
                    ui.weak("∨");
                }
                let (text, item) = (
                    RichText::new(label::shorten(text, 60)).monospace(),
                    var.map(Item::Variable),
                );
                let button =
                    egui::Button::selectable(item.is_some_and(|it| cx.is_selected(it)), text);
                let response = ui.add(button.wrap_mode(egui::TextWrapMode::Extend));
                item.into_iter()
                    .for_each(|item| cx.bind(ui, &response, item));
            }
            if literals.len() > MOST_LITERALS {
                ui.weak(format!(
                    "and {} more",
                    label::number(literals.len() - MOST_LITERALS)
                ));
            }
        });
    }
    if let Some((choice, depth)) = account.backjump {
        let text = format!("Jumps back to the choice at depth {}", label::number(depth));
        cx.button(ui, text, TreeCommand::Select(choice));
    }
    if !account.graph.is_empty() {
        widgets::section(ui, "Implication graph, latest first");
        graph(ui, cx, account);
    }
}

/// A node in each row, with the cause of its edges on the right. The edges are arcs on the left.
fn graph(ui: &mut Ui, cx: &mut PaneContext, account: &Account) {
    let (graph, palette, model) = (&account.graph, cx.palette, &cx.case.model);
    let (top, step) = (
        ui.cursor().left_top(),
        ROW_HEIGHT + ui.spacing().item_spacing.y,
    );
    let mut pointed = None;
    widgets::rows(ui, graph.len(), |ui, at| {
        let inference = &graph[at];
        let item = match inference.cause {
            Cause::Propagator(index) => Some(Item::Propagator(PropagatorId::at(index as usize))),
            _ => None,
        };
        let (rect, response) = widgets::blank_row(ui, item.is_some_and(|it| cx.is_selected(it)));
        let (fact, cause) = (
            inference.fact.as_deref().unwrap_or("failure"),
            cause_text(model, inference.cause),
        );
        let room = rect.with_min_x(rect.left() + GUTTER + 4.0);
        let fact_room = room.with_max_x(room.left() + 0.6 * room.width());
        let taken = widgets::fitted(
            ui.painter(),
            fact_room,
            Align::Min,
            fact,
            FontId::monospace(12.5),
            palette.text,
        );
        let rest = room.with_min_x(room.left() + taken + 12.0);
        widgets::fitted(
            ui.painter(),
            rest,
            Align::Max,
            &cause,
            FontId::proportional(12.0),
            palette.weak,
        );
        widgets::name(&response, || format!("{fact} {cause}"));
        pointed = pointed.or(response.hovered().then_some(at));
        item.into_iter()
            .for_each(|item| cx.bind(ui, &response, item));
        let used = account
            .nogood_nodes
            .iter()
            .find(|it| inference.cause == Cause::Nogood(it.0));
        if let Some(&(_, node)) = used.filter(|_| response.clicked()) {
            cx.send(TreeCommand::Select(node));
        }
        response.on_hover_text(format!("{fact}\n{cause}"));
    });
    let centre = |at: usize| pos2(top.x + GUTTER, top.y + at as f32 * step + ROW_HEIGHT / 2.0);
    let (painter, sight) = (ui.painter(), ui.clip_rect());
    for (at, inference) in graph.iter().enumerate() {
        for &from in &inference.antecedents {
            let (start, end) = (centre(from as usize), centre(at));
            let is_lit = pointed == Some(at) || pointed == Some(from as usize);
            if sight.y_range().contains(start.y) || sight.y_range().contains(end.y) {
                let bulge = vec2(
                    -(8.0 + 3.5 * (start.y - end.y).sqrt()).min(GUTTER * 1.25),
                    0.0,
                );
                let stroke = match is_lit {
                    true => Stroke::new(2.0, palette.selection.line),
                    false => Stroke::new(1.0, palette.edge),
                };
                let points = [start, start + bulge, end + bulge, end];
                painter.add(egui::epaint::CubicBezierShape::from_points_stroke(
                    points,
                    false,
                    Color32::TRANSPARENT,
                    stroke,
                ));
            }
        }
    }
    for (at, inference) in graph
        .iter()
        .enumerate()
        .filter(|it| sight.contains(centre(it.0)))
    {
        let colour = match inference.cause {
            _ if inference.fact.is_none() => palette.failure.line,
            Cause::Decision | Cause::Premise => palette.conflict.line,
            _ => palette.propagator.line,
        };
        painter.circle_filled(centre(at), 3.5, colour);
    }
}
