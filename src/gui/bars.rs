//! The menus and buttons at the top, and the counts at the bottom.

use egui::{Align, Color32, Layout, MenuBar, RichText, ThemePreference, Ui};

use super::actions::{Action, GROUPS};
use super::dock::Pane;
use super::files::Files;
use super::pane_context::Request;
use super::theme::Palette;
use super::window::Preferences;
use super::{files, notices, widgets};
use crate::engine::Names;
use crate::examples;
use crate::graph::label::{count, file_name, number, shorten};
use crate::session::{Case, Command, Ending, Figure, Reach, Session, Summary};
use crate::symbolic::Pass;

const MEGABYTE: usize = 1_000_000;
/// With less room than this beside the menus, the buttons show only their signs.
const ROOM_FOR_WORDS: f32 = 680.0;

const BUTTONS: [(Action, &str, &str); 5] = [
    (Action::Explore(Reach::OneNode), "↓", "Step"),
    (Action::Explore(Reach::NextSolution), "▶", "Next"),
    (Action::Explore(Reach::All), "▶▶", "All"),
    (Action::Stop, "■", "Stop"),
    (Action::Reset, "↺", "Reset"),
];

pub fn top(ui: &mut Ui, session: &Session, preferences: &Preferences, requests: &mut Vec<Request>) {
    let applies = |action: Action| action.effect(session).is_some();
    ui.horizontal(|ui| {
        let bar = MenuBar::new().style(|style: &mut egui::Style| {
            egui::containers::menu::menu_style(style);
            style.spacing.button_padding.x = 6.0;
        });
        bar.ui(ui, |ui| {
            for &(title, entries) in GROUPS {
                ui.menu_button(title, |ui| {
                    for entry in entries {
                        entry.action.menu_item(ui, applies(entry.action), requests);
                        after(ui, entry.action, session, preferences, requests);
                    }
                });
            }
            ui.add_space(14.0);
            ui.set_style(ui.ctx().global_style());
            let is_narrow = ui.available_width() < ROOM_FOR_WORDS;
            for (action, sign, word) in BUTTONS {
                let text = if is_narrow {
                    sign.into()
                } else {
                    format!("{sign} {word}")
                };
                action.button(ui, &text, applies(action), requests);
            }
            if applies(Action::Resume) && !is_narrow {
                Action::Resume.button(ui, "Resume", true, requests);
            }
            if let Some(case) = &session.case {
                let layout = Layout::right_to_left(Align::Center);
                ui.with_layout(layout, |ui| standing(ui, session, case));
            }
        });
    });
}

/// What is open and what is known of it, from the right and for as long as there is room.
fn standing(ui: &mut Ui, session: &Session, case: &Case) {
    let palette = Palette::of(ui);
    if let Some(picture) = case.picture()
        && let Some((text, colour)) = verdict(case, &picture.summary, palette)
    {
        widgets::badge(ui, &text, colour);
    }
    if let Some(solver) = case.picture().and_then(|it| it.summary.solver.as_ref()) {
        widgets::badge(ui, &widgets::capital(solver), palette.procedure.line);
    }
    if case.switches.is_changed() {
        let off = count(case.switches.off.len(), "constraint");
        widgets::badge(ui, &format!("{off} switched off"), palette.conflict.line);
    }
    match case.amendments() {
        [] => {}
        [only] => widgets::badge(
            ui,
            &format!("Trying {}", shorten(&only.title, 40)),
            palette.conflict.line,
        ),
        all => widgets::badge(
            ui,
            &format!("Trying {}", count(all.len(), "change")),
            palette.conflict.line,
        ),
    }
    let saved = notices::saved_state(session).map(|text| RichText::new(text).weak());
    for text in saved
        .into_iter()
        .chain([file_name(&case.model.name).into()])
    {
        if ui.available_width() > 40.0 {
            ui.add(egui::Label::new(text).truncate());
        }
    }
}

fn pass_title(pass: Pass) -> &'static str {
    match pass {
        Pass::EarlyFailure => "Detect failure early",
        Pass::Optimize => "Merge equal constraints",
        Pass::Collect => "Collect unneeded constraints",
    }
}

/// What a menu has after the line of `action`.
fn after(
    ui: &mut Ui,
    action: Action,
    session: &Session,
    preferences: &Preferences,
    requests: &mut Vec<Request>,
) {
    match action {
        Action::Open => {
            let mut submenu = |title: &str, inputs: Vec<(String, crate::minizinc::Input)>| {
                ui.add_enabled_ui(!inputs.is_empty(), |ui| {
                    ui.menu_button(title, |ui| {
                        let chosen = inputs
                            .into_iter()
                            .filter(|(name, _)| ui.button(name).clicked());
                        requests.extend(chosen.map(|(_, input)| Command::Open(input).into()));
                    })
                });
            };
            submenu(
                "Open recent",
                preferences
                    .recent
                    .iter()
                    .map(|input| (files::describe(input), input.clone()))
                    .collect(),
            );
            submenu(
                "Open example",
                examples::ALL
                    .iter()
                    .map(|example| (example.name.into(), files::example(example)))
                    .collect(),
            );
        }
        Action::StopNode => {
            let Some(case) = &session.case else { return };
            ui.separator();
            ui.menu_button("Solver", |ui| {
                super::searches::menu(ui, session, case, requests)
            });
            for pass in Pass::ALL {
                let mut is_on = case.passes().contains(&pass);
                let hint = format!("{}. Search starts afresh.", pass.summary());
                if ui
                    .checkbox(&mut is_on, pass_title(pass))
                    .on_hover_text(hint)
                    .clicked()
                {
                    requests.push(Command::TogglePass(pass).into());
                }
            }
            ui.separator();
            ui.menu_button("Memory limit", |ui| {
                for megabytes in [100, 500, 2000, 8000, 32_000] {
                    let bytes = usize::saturating_mul(megabytes, MEGABYTE);
                    if ui
                        .radio(
                            case.notes.memory_limit == bytes,
                            format!("{} MB", number(megabytes)),
                        )
                        .clicked()
                    {
                        requests.push(Command::SetMemoryLimit(bytes).into());
                    }
                }
            });
        }
        Action::ResetPanes => {
            ui.separator();
            // In one column the menu would be higher than a small window.
            ui.set_width(260.0);
            ui.columns(2, |columns| {
                let halves = Pane::ALL.chunks(Pane::ALL.len().div_ceil(2));
                for (ui, panes) in columns.iter_mut().zip(halves) {
                    let chosen = panes
                        .iter()
                        .filter(|pane| ui.button(pane.title()).clicked());
                    requests.extend(chosen.copied().map(Request::Reveal));
                }
            });
            ui.separator();
            let themes = [
                (ThemePreference::Light, "Light theme"),
                (ThemePreference::Dark, "Dark theme"),
                (ThemePreference::System, "The system's theme"),
            ];
            requests.extend(
                themes
                    .into_iter()
                    .filter(|&(theme, text)| ui.radio(preferences.theme == theme, text).clicked())
                    .map(|(theme, _)| Request::Theme(theme)),
            );
        }
        Action::Reload
        | Action::SaveAs
        | Action::ExportDot
        | Action::Explore(Reach::All)
        | Action::Reset
        | Action::Unhide
        | Action::PathLabels
        | Action::Forward
        | Action::MakeBox => {
            ui.separator();
        }
        _ => {}
    }
}

/// What is known of the model as a whole.
fn verdict(case: &Case, summary: &Summary, palette: &Palette) -> Option<(String, Color32)> {
    let (objective, best) = (
        case.model.problem.goal.objective(),
        summary.solutions.last().and_then(|last| last.objective),
    );
    let solutions = summary.statistics.solutions;
    let is_bounded = match best {
        Some(best) => case.loaded.optimum_warning(best).is_some(),
        None => case.loaded.bound_warning.is_some(),
    };
    let proviso = if is_bounded {
        " within artificial bounds"
    } else {
        ""
    };
    let text = match objective
        .zip(best)
        .map(|(var, best)| case.model.value(var, best))
    {
        Some(best) if summary.is_complete => format!("Optimum {best}{proviso}"),
        Some(best) => format!("Best so far {best}"),
        None if solutions > 0 && summary.is_complete && objective.is_none() => {
            format!("{} in all{proviso}", count(solutions, "solution"))
        }
        None if solutions > 0 && summary.is_complete => format!("An optimum{proviso}"),
        None if solutions > 0 => format!("{} so far", count(solutions, "solution")),
        None if summary.is_refuted || case.conflicts.refutes_model() => {
            return Some((format!("No solution{proviso}"), palette.failure.line));
        }
        None => return None,
    };
    Some((text, palette.solution.line))
}

/// What is running, or why search is not.
fn activity(case: &Case, summary: &Summary) -> String {
    let is_recording = case.exploration.is_running() && !case.exploration.searcher.can_step();
    match case.exploration.ending {
        _ if is_recording && summary.statistics.nodes == 0 => {
            "Waiting for the solver; Esc stops".into()
        }
        _ if case.exploration.is_running() && summary.statistics.nodes == 0 => {
            "Propagating at the root…".into()
        }
        _ if case.exploration.is_running() => format!(
            "Searching, {} nodes/s",
            number(case.exploration.nodes_per_second as u64)
        ),
        Some(Ending::Breakpoint(_, breakpoint)) => format!(
            "Paused at a breakpoint: {}",
            breakpoint.describe(&case.model)
        ),
        _ if case.switches.is_running() => "Changing the model; Esc cancels".into(),
        _ if case.conflicts.is_running() => "Looking for a conflict; Esc stops".into(),
        _ if case.conflicts.is_repairing() => "Looking for repairs; Esc stops".into(),
        _ if case.advice.is_running() => "Looking for advice; Esc stops".into(),
        _ if summary.is_complete => "The whole tree is explored".into(),
        Some(Ending::MemoryLimit(bytes)) => format!(
            "Paused at the memory limit of {} MB; the Search menu can raise it",
            number(bytes / MEGABYTE)
        ),
        Some(Ending::TimeLimit) if case.conflicts.refutes_model() => {
            "Proved without exploring the whole tree".into()
        }
        Some(Ending::TimeLimit) => "Paused after a first look; Space carries on".into(),
        Some(Ending::Stopped) => "Stopped; Space carries on".into(),
        Some(Ending::Exhausted) if case.notes.stop_nodes.is_empty() => {
            "That subtree is explored".into()
        }
        Some(Ending::Exhausted) => "Explored up to the stop nodes".into(),
        Some(Ending::Recorded) => "The run has ended".into(),
        Some(Ending::Reached(_)) | None => String::new(),
    }
}

pub fn status(ui: &mut Ui, session: &Session, files: &Files, requests: &mut Vec<Request>) {
    let searched = (session.case.as_ref())
        .and_then(|case| Some((case, &case.picture()?.summary)))
        .filter(|_| session.opening().is_none());
    ui.horizontal(|ui| {
        if let Some(input) = session.opening() {
            widgets::spinner(ui);
            ui.label(format!("Opening {}; Esc cancels", files::describe(input)));
        } else if let Some((_, summary)) = searched {
            counts(ui, summary);
        } else if session.case.is_none() {
            ui.weak("No model is open");
        }
        if let Some(port) = session.port() {
            ui.label(format!("Listening for solvers with --cp-profiler 1,{port}"));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if !files.status(ui, requests)
                && let Some((case, summary)) = searched
            {
                progress(ui, case, summary);
            }
        });
    });
}

fn counts(ui: &mut Ui, summary: &Summary) {
    let statistics = summary.statistics;
    let choices = statistics.nodes - statistics.failures - statistics.solutions;
    let counts = [
        (Figure::Solution, count(statistics.solutions, "solution")),
        (Figure::Failed, count(statistics.failures, "failure")),
        (Figure::Choice, count(choices, "choice")),
        (
            Figure::Unexplored,
            format!("{} unexplored", number(summary.unexplored)),
        ),
    ];
    for (figure, text) in counts {
        widgets::figure(ui, figure);
        ui.label(text);
        ui.add_space(8.0);
    }
    let mut facts = vec![
        count(statistics.nodes, "node"),
        format!("depth {}", number(statistics.peak_depth)),
    ];
    facts.extend((statistics.restarts > 0).then(|| count(statistics.restarts, "restart")));
    let megabytes = summary.stored.1 / MEGABYTE;
    facts.extend((megabytes > 0).then(|| format!("{} MB", number(megabytes))));
    ui.weak(facts.join(" · "));
}

fn progress(ui: &mut Ui, case: &Case, summary: &Summary) {
    if case.is_running() || case.is_recomputing() {
        widgets::spinner(ui);
    }
    let colour = match case.exploration.ending {
        Some(Ending::MemoryLimit(_) | Ending::Breakpoint(..)) => Palette::of(ui).conflict.line,
        _ => Palette::of(ui).weak,
    };
    ui.add(egui::Label::new(RichText::new(activity(case, summary)).color(colour)).truncate());
}
