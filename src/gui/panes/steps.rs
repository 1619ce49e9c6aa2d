//! The propagation of the selected node, forwards and backwards.

use egui::{Button, Slider, Ui};

use super::why::effects;
use crate::engine::{Names, Wake};
use crate::explain::{Trace, TracedRun};
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::widgets;
use crate::session::Ask;

/// How many runs are listed before the present one, and after it.
const AROUND: (u64, u64) = (2, 12);

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let (reasons, node) = (
        &cx.case.reasons,
        cx.case.inspection().map(|inspection| inspection.node),
    );
    if node.is_some() && reasons.traced != node {
        return cx.send(Ask::Trace);
    }
    let Some(trace) = reasons.trace() else {
        return widgets::waiting(ui, "Running the node's propagation again…");
    };
    if trace.length() > 0 {
        widgets::toolbar(ui, |ui| controls(ui, cx, trace));
    }
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let first = reasons.position.saturating_sub(AROUND.0);
        if first == 0 && !trace.entry().is_empty() {
            ui.label("On entering the node");
            effects(ui, cx, trace.entry(), false);
        }
        if trace.length() == 0 {
            ui.weak("No propagator runs at this node.");
        }
        for run in (first..=reasons.position + AROUND.1).filter_map(|index| reasons.run(index)) {
            row(ui, cx, run);
        }
    });
}

fn controls(ui: &mut Ui, cx: &mut PaneContext, trace: &Trace) {
    let (position, last) = (cx.case.reasons.position, trace.length() - 1);
    let moves = [
        ("First", 0),
        ("Step back", position.saturating_sub(1)),
        ("Step on", last.min(position + 1)),
        ("Last", last),
    ];
    for (text, target) in moves {
        if ui
            .add_enabled(target != position, Button::new(text))
            .clicked()
        {
            cx.send(Ask::StepTo(target));
        }
    }
    let mut number = position + 1;
    if ui
        .add(Slider::new(&mut number, 1..=trace.length()))
        .changed()
    {
        cx.send(Ask::StepTo(number - 1));
    }
    let more = if trace.is_complete() {
        ""
    } else {
        ", and it goes on"
    };
    ui.weak(format!(
        "of {}{more}",
        label::count(trace.length() as usize, "run")
    ));
}

fn row(ui: &mut Ui, cx: &mut PaneContext, run: &TracedRun) {
    let case = cx.case;
    let outcome = match run.narrowings.len() {
        _ if run.fails => "fails".to_owned(),
        0 => "no change".to_owned(),
        count => format!("narrows {}", label::count(count, "variable")),
    };
    let remark = if run.is_entailed {
        outcome + ", entailed"
    } else {
        outcome
    };
    let (item, is_present) = (
        Item::Propagator(run.propagator),
        run.index == case.reasons.position,
    );
    let response = widgets::row(
        ui,
        &format!("Run {}: {}", run.index + 1, case.label(item)),
        &remark,
        is_present,
    );
    if response.clicked() {
        cx.send(Ask::StepTo(run.index));
    }
    response.context_menu(|ui| crate::gui::menus::item(ui, cx, item));
    if is_present {
        let event = |var, wake: Wake| match wake {
            Wake::Value(value) => format!("the value {} is decided", case.model.value(var, value)),
            _ => wake.describe(),
        };
        let waking = run.woken_by.map(|(var, wake)| {
            format!(
                "Woken by {}: {}",
                case.model.variable(var),
                event(var, wake)
            )
        });
        let waking = waking
            .as_deref()
            .unwrap_or("It runs because it was posted.");
        widgets::sub_row(ui, waking, cx.palette.weak);
        effects(ui, cx, &run.narrowings, run.fails);
    }
}
