//! The part of the Search menu that chooses what searches.

use egui::Ui;

use super::pane_context::Request;
use crate::session::{Case, Command, Searcher, Session};

const OWN: [(&str, &str, Option<bool>); 3] = [
    (
        "Plain search",
        "Depth first, as the model's annotations say",
        None,
    ),
    (
        "Learning search",
        "Learns a nogood at each failure, and jumps back",
        Some(false),
    ),
    (
        "Free learning search",
        "The same, but it also branches by activity, and restarts",
        Some(true),
    ),
];

pub fn menu(ui: &mut Ui, session: &Session, case: &Case, requests: &mut Vec<Request>) {
    let present = &case.exploration.searcher;
    let mut choose = |searcher| requests.push(Command::SearchWith(searcher).into());
    for (title, hint, learning) in OWN {
        let is_chosen = match present {
            Searcher::Plain => learning.is_none(),
            Searcher::Learning { is_free } => learning == Some(*is_free),
            _ => false,
        };
        if ui.radio(is_chosen, title).on_hover_text(hint).clicked() {
            choose(learning.map_or(Searcher::Plain, |is_free| Searcher::Learning { is_free }));
        }
    }
    ui.separator();
    if case.loaded.flattened.is_none() {
        ui.weak("Other solvers take only MiniZinc and FlatZinc.");
        return;
    }
    let Some(peers) = session.peers() else {
        ui.weak("Looking for solvers…");
        return requests.push(Command::FindSolvers.into());
    };
    if peers.is_empty() {
        ui.weak("No solver of this MiniZinc has --cp-profiler.");
    }
    let running = match present {
        Searcher::Solver(peer, options) => Some((peer, options)),
        _ => None,
    };
    for peer in peers {
        let options = running.filter(|it| it.0 == peer).map(|it| it.1.clone());
        if ui.radio(options.is_some(), peer.title()).clicked() {
            choose(Searcher::Solver(peer.clone(), options.unwrap_or_default()));
        }
    }
    if let Some((peer, options)) = running {
        ui.separator();
        let mut changed = options.clone();
        for (flag, title, is_on) in [
            ("-a", "All solutions", &mut changed.all),
            ("-f", "Free search", &mut changed.free),
        ] {
            ui.add_enabled(peer.takes(flag), egui::Checkbox::new(is_on, title));
        }
        if changed != *options {
            choose(Searcher::Solver(peer.clone(), changed));
        }
    }
}
