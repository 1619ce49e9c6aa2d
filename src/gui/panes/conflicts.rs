//! Minimal conflicts: their members, their story and their data.

use egui::{Button, RichText, Ui};

use super::members;
use crate::explain::{By, Conflict, Report, Sum, Verdict, Wanted};
use crate::graph::label;
use crate::gui::dock::Pane;
use crate::gui::pane_context::{PaneContext, Request};
use crate::gui::widgets;
use crate::session::{Ask, Command};

/// A conflict with more members than this is listed by its places, the rarest first.
const FEW: usize = 12;

pub fn show(ui: &mut Ui, cx: &mut PaneContext) {
    let conflicts = &cx.case.conflicts;
    widgets::toolbar(ui, |ui| {
        members::terms(ui, cx);
        let mut by_propagation = conflicts.terms.options.by == By::Propagation;
        if ui
            .checkbox(&mut by_propagation, "By propagation alone")
            .on_hover_text("Count only sets that fail without any search")
            .changed()
        {
            cx.send(Ask::SetBy(if by_propagation {
                By::Propagation
            } else {
                By::Search
            }));
        }
    });
    let is_root = conflicts.terms.node.is_none();
    let has_solution = is_root
        && cx
            .case
            .picture()
            .is_some_and(|picture| picture.summary.statistics.solutions > 0);

    match (conflicts.shown(), &conflicts.report) {
        (Some(conflict), Some(Ok(report))) => {
            widgets::page(ui, |ui| list(ui, cx, conflict, report))
        }
        _ if has_solution => super::lint::show(ui, cx),
        _ if conflicts.is_running() && is_root && !cx.is_refuted() => undecided(ui, cx),
        _ if conflicts.is_running() => {
            widgets::waiting(ui, "Looking for constraints that cannot hold together…")
        }
        (_, Some(Err(error))) => widgets::page(ui, |ui| {
            members::error(ui, cx, error);
            members::kept(ui, cx);
        }),
        (_, Some(Ok(report))) if report.verdict == Verdict::Satisfiable => match is_root {
            true => super::lint::show(ui, cx),
            false => widgets::empty(
                ui,
                "No conflict",
                "There is a solution below this node.",
                |_| {},
            ),
        },
        (_, Some(Ok(report))) if !report.stopped => widgets::empty(
            ui,
            "No conflict is known",
            &report.conflicts_summary(),
            |_| {},
        ),
        _ => widgets::empty(
            ui,
            "No conflict is known",
            "A conflict is a set of constraints that cannot hold together.",
            |ui| {
                cx.button(ui, "Look for one", Command::FindConflict);
            },
        ),
    }
}

/// This can take for ever, so it says what there is to look at meanwhile.
fn undecided(ui: &mut Ui, cx: &mut PaneContext) {
    let hint = "No solution has been found, and no proof that there is none. A second search is \
        trying for either, and Esc stops it. A profile shows which constraints keep failing.";
    widgets::empty(ui, "Not decided yet", hint, |ui| {
        if (cx.button(ui, "Profile the search", Request::Reveal(Pane::Profile))).clicked() {
            cx.send(Command::RecordProfile);
        }
    });
}

fn list(ui: &mut Ui, cx: &mut PaneContext, conflict: &Conflict, report: &Report) {
    let conflicts = &cx.case.conflicts;
    ui.horizontal_wrapped(|ui| {
        ui.label(
            RichText::new(widgets::capital(&conflict.claim()))
                .color(cx.palette.conflict.line)
                .size(15.0),
        );
        ui.weak(match (conflict.minimal, conflicts.is_running()) {
            (true, _) if report.smallest => "No conflict is smaller.",
            (true, _) => "Minimal: none can be left out.",
            (false, true) => "Not yet minimal.",
            (false, false) => "Not proved minimal.",
        });
        if conflicts.is_running() {
            widgets::spinner(ui);
        }
    });
    ui.horizontal_wrapped(|ui| controls(ui, cx, report));
    members::notes(ui, &report.notes);
    conflict.sum.iter().for_each(|it| sum(ui, cx, it));
    ui.spacing_mut().item_spacing.y = 1.0;
    tree(ui, cx, conflict, report);
    members::kept(ui, cx);
    if let Some(story) = &conflict.story {
        widgets::section(ui, "Why they clash");
        super::story::show(ui, cx, story);
    }
    let groups = conflict.groups();
    let read = groups
        .iter()
        .flat_map(|it| &it.members)
        .flat_map(|&it| &conflict.members[it].data);
    members::data(ui, cx, read.chain(&conflict.data));
    declarations(ui, cx, conflict);
}

/// The members. In a large conflict, the passes through one place share a row that opens to list them.
fn tree(ui: &mut Ui, cx: &mut PaneContext, conflict: &Conflict, report: &Report) {
    let (groups, memory) = (conflict.groups(), ui.id().with(conflict.members.len()));
    let is_open = |ui: &Ui, at: usize| ui.data(|it| it.get_temp(memory.with(at))).unwrap_or(false);
    // Each row is a group or a member, or both for a member that is listed under its group.
    let mut rows = Vec::new();
    for (at, group) in groups.iter().enumerate() {
        let is_folded = conflict.members.len() > FEW && group.members.len() > 1;
        rows.extend(is_folded.then_some((Some(at), None)));
        if !is_folded || is_open(ui, at) {
            rows.extend(
                group
                    .members
                    .iter()
                    .map(|&it| (is_folded.then_some(at), Some(it))),
            );
        }
    }
    if conflict.members.len() <= FEW {
        rows.sort_unstable();
    }
    widgets::rows(ui, rows.len(), |ui, row| match rows[row] {
        (group, Some(at)) => {
            let member = &conflict.members[at];
            let is_shared = report.conflicts.len() > 1
                && report
                    .conflicts
                    .iter()
                    .all(|other| other.members.contains(member));
            let remark = format!(
                "{}{}",
                if is_shared { "in all · " } else { "" },
                members::remark(cx, member)
            );
            let title = match (group, &member.filled) {
                (Some(_), Some(filled)) => format!("    {filled}"),
                (Some(_), None) => format!("    {}", members::title(cx, member)),
                (None, _) => members::title(cx, member),
            };
            members::row(ui, cx, member, &title, &remark);
        }
        (Some(at), None) => {
            let (group, was_open) = (&groups[at], is_open(ui, at));
            let first = &conflict.members[group.members[0]];
            let text = format!(
                "{} {}",
                if was_open { '−' } else { '+' },
                first.full_text(&cx.case.model.sources)
            );
            let remark = format!(
                "{} · {}",
                label::shorten(&group.label(), 44),
                members::remark(cx, first)
            );
            let response = widgets::row(ui, &text, &remark, false);
            if response
                .on_hover_text(label::shorten(&format!("{text}  {}", group.label()), 600))
                .clicked()
            {
                ui.data_mut(|it| it.insert_temp(memory.with(at), !was_open));
                cx.send(Command::Select(
                    group
                        .members
                        .iter()
                        .flat_map(|&it| members::items(&conflict.members[it]))
                        .collect(),
                ));
                cx.requests
                    .extend(first.span.map(|it| Command::ShowSpan(it).into()));
            }
        }
        (None, None) => {}
    });
}

/// It comes before the members, which may be thousands.
fn sum(ui: &mut Ui, cx: &mut PaneContext, sum: &Sum) {
    widgets::section(ui, "Added up");
    for part in &sum.parts {
        ui.horizontal_wrapped(|ui| {
            let lead = widgets::capital(&part.lead());
            match part.span {
                Some(span) if ui.link(&lead).on_hover_text("Show the source").clicked() => {
                    cx.send(Command::ShowSpan(span))
                }
                Some(_) => {}
                None => drop(ui.label(lead)),
            }
            ui.monospace(part.inequality());
            ui.weak(&part.detail);
        });
    }
    ui.label(RichText::new(widgets::capital(&sum.conclusion())).color(cx.palette.conflict.line));
    widgets::section(ui, "The constraints");
}

fn controls(ui: &mut Ui, cx: &mut PaneContext, report: &Report) {
    let conflicts = &cx.case.conflicts;
    let (index, count) = (conflicts.index, report.conflicts.len());
    let mut offer = |ui: &mut Ui, text: &str, hint: &str, ask: Option<Ask>| {
        if ui
            .add_enabled(ask.is_some(), Button::new(text))
            .on_hover_text(hint)
            .clicked()
        {
            cx.requests.extend(ask.map(Into::into));
        }
    };
    let may_have_more = !report.exhausted && !conflicts.is_running();
    let is_unfinished = report.stopped && report.conflicts.last().is_some_and(|last| !last.minimal);
    let next = match () {
        () if index + 1 < count => Some(Ask::ShowConflict(index + 1)),
        () => may_have_more.then_some(Ask::Conflicts(Wanted::Count(
            count + usize::from(!is_unfinished),
        ))),
    };
    offer(
        ui,
        "Previous",
        "The conflict before",
        index.checked_sub(1).map(Ask::ShowConflict),
    );
    ui.label(format!(
        "{} of {count}{}",
        index + 1,
        if report.exhausted { "" } else { "+" }
    ));
    offer(
        ui,
        if is_unfinished && index + 1 == count {
            "Carry on"
        } else {
            "Next conflict"
        },
        "Show or find another conflict",
        next,
    );
    offer(
        ui,
        "Find all",
        "Find every conflict, and what they share",
        may_have_more.then_some(Ask::Conflicts(Wanted::All)),
    );
    offer(
        ui,
        "Smallest",
        "Find a conflict with the fewest members",
        (!report.smallest && !conflicts.is_running()).then_some(Ask::Conflicts(Wanted::Smallest)),
    );
    ui.separator();
    let has_parts = conflicts.shown().is_some_and(|conflict| {
        conflict
            .members
            .iter()
            .any(|member| member.level().is_some())
    });
    offer(
        ui,
        "Drill down",
        "Find a conflict among the parts of this one",
        conflicts
            .terms
            .options
            .level
            .finer()
            .filter(|_| has_parts)
            .map(|_| Ask::DrillDown),
    );
    if conflicts.can_drill_up() {
        offer(
            ui,
            "Back up",
            "Return to the coarser conflict",
            Some(Ask::DrillUp),
        );
    }
}

pub fn declarations(ui: &mut Ui, cx: &mut PaneContext, conflict: &Conflict) {
    if !conflict.declarations.is_empty() {
        widgets::section(ui, "Given these declarations");
    }
    widgets::rows(ui, conflict.declarations.len(), |ui, at| {
        let declaration = &conflict.declarations[at];
        if widgets::row(
            ui,
            &declaration.text,
            &members::place(cx, declaration.span),
            false,
        )
        .clicked()
        {
            cx.send(Command::ShowSpan(declaration.span));
        }
    });
}
