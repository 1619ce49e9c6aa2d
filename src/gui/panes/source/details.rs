//! Below the source: what is selected, and the chain of calls that posted it.

use egui::{RichText, Ui};

use crate::engine::Names;
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::{menus, widgets};
use crate::session::{Case, Command};
use crate::source::{Origin, Sources};

/// The facts about one item, in a line.
fn facts(case: &Case, item: Item) -> String {
    let (space, network) = (
        case.space(),
        case.inspection().map(|inspection| &inspection.network),
    );
    match (item, network) {
        (Item::Propagator(id), Some(network)) if item.exists_in(space) => {
            format!(
                "{} on {} · {} at this node",
                space.propagator(id).name(),
                label::count(network.variables_of(id).len(), "variable"),
                network.state(id).describe()
            )
        }
        (Item::Variable(var), Some(network)) if item.exists_in(space) => {
            let domain = label::shorten(&case.model.describe_domain(space, var), 200);
            format!(
                "{} in {} · {domain}",
                space.domain(var).name(),
                label::count(network.propagators_on(var).len(), "propagator")
            )
        }
        _ => counts(case),
    }
}

fn counts(case: &Case) -> String {
    match case.selected_counts() {
        None => String::new(),
        Some((0, 0)) => "It posts nothing that is left after compiling.".into(),
        Some((propagators, 0)) => label::count(propagators, "propagator"),
        Some((0, variables)) => label::count(variables, "variable"),
        Some((propagators, variables)) => format!(
            "{} and {}",
            label::count(propagators, "propagator"),
            label::count(variables, "variable")
        ),
    }
}

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let (case, selection) = (cx.case, &cx.case.notes.selection);
    let Some(&item) = selection.last() else {
        return;
    };
    widgets::page(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let title = match item {
            _ if selection.len() > 1 => format!(
                "{} and {} more",
                label::shorten(&case.label(item), 80),
                selection.len() - 1
            ),
            Item::Variable(var) if item.exists_in(case.space()) => case.model.variable(var),
            _ => label::shorten(&case.label(item), 200),
        };
        ui.add(egui::Label::new(RichText::new(title).monospace()).selectable(true));
        ui.horizontal_wrapped(|ui| {
            ui.weak(if selection.len() > 1 {
                counts(case)
            } else {
                facts(case, item)
            });
            if ui.link("Show in graph").clicked() {
                cx.send(menus::own_view(item));
            }
        });
        if let Some(origin) = item.origin(&case.model, case.space()) {
            callers(ui, cx, origin);
        }
    });
}

/// The values of the user's loops between `inner` and the call around it, outermost first.
fn bindings_below(sources: &Sources, inner: Origin, outer: Origin) -> String {
    let (all, around) = (sources.bindings(inner), sources.bindings(outer).len());
    all.iter()
        .skip(around)
        .map(|(name, value)| format!("{name} = {value}"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn callers(ui: &mut Ui, cx: &mut PaneContext, origin: Origin) {
    let (case, sources) = (cx.case, &cx.case.model.sources);
    let mut inner = origin;
    for caller in sources.callers(origin) {
        let frame = sources.frame(caller);
        let Some(span) = frame
            .span()
            .filter(|span| !sources.file(span.file).is_library())
        else {
            continue;
        };
        let bindings = Some(bindings_below(sources, inner, caller)).filter(|text| !text.is_empty());
        let remark: Vec<String> = bindings
            .into_iter()
            .chain(label::place(sources, caller))
            .collect();

        let response = widgets::row(
            ui,
            &format!("in {}", label::procedure(sources, caller)),
            &remark.join(" · "),
            case.focus.span == Some(span),
        );
        if response.clicked() {
            cx.send(Command::ShowSpan(span));
        }
        response.context_menu(|ui| menus::item(ui, cx, Item::Procedure(caller)));
        inner = caller;
    }
}
