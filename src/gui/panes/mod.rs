//! The panes. Each reads the case through a [`Desk`], and keeps only how it is scrolled and zoomed.

mod account;
mod analysis;
mod bookmarks;
mod charts;
mod comment;
mod comparison;
mod conflicts;
mod graph;
mod lint;
mod members;
mod models;
mod node;
mod nogoods;
mod numbers;
mod objective;
mod procedures;
mod profile;
mod repairs;
mod source;
mod steps;
mod story;
mod switches;
mod tree;
mod trial;
mod variables;
mod why;

use egui::Ui;

pub(super) use comment::question;
pub(super) use models::show as models;

use super::desk::Desk;
use super::dock::Pane;
use crate::model::Model;
use crate::session::Case;

/// What the panes remember from frame to frame.
#[derive(Default)]
pub(super) struct Panes {
    pub tree: tree::TreePane,
    pub graph: graph::GraphPane,
    nogoods: nogoods::NogoodsPane,
    procedures: procedures::ProceduresPane,
    profile: profile::ProfilePane,
    repairs: repairs::RepairsPane,
    source: source::SourcePane,
    switches: switches::SwitchesPane,
    trial: trial::TrialPane,
    why: why::WhyPane,
    variables: variables::VariablesPane,
}

impl Panes {
    /// The panes for `case`, a changed version of `before`. They keep what names no part of that.
    pub fn carried_over(self, before: &Model, case: &Case) -> Self {
        Self {
            source: self.source.carried_over(before, case),
            variables: self.variables.carried_over(before, &case.model),
            trial: self.trial,
            ..Self::default()
        }
    }

    pub fn show(&mut self, pane: Pane, ui: &mut Ui, desk: &mut Desk) {
        match pane {
            Pane::Tree => self.tree.show(ui, desk),
            Pane::Models => {
                models::show(ui, Some(&desk.case.model.name), desk.recent, desk.requests)
            }
            Pane::Objective => objective::show(ui, desk),
            Pane::Bookmarks => bookmarks::show(ui, desk),
            Pane::Graph => self.graph.show(ui, desk),
            Pane::Procedures => self.procedures.show(ui, desk),
            Pane::Conflicts => conflicts::show(ui, desk),
            Pane::Repairs => self.repairs.show(ui, desk),
            Pane::Why => self.why.show(ui, desk),
            Pane::Steps => steps::show(ui, desk),
            Pane::Switches => self.switches.show(ui, desk),
            Pane::Trial => self.trial.show(ui, desk),
            Pane::Charts => charts::show(ui, desk),
            Pane::Node => node::show(ui, desk),
            Pane::Profile => self.profile.show(ui, desk),
            Pane::Analysis => analysis::show(ui, desk),
            Pane::Nogoods => self.nogoods.show(ui, desk),
            Pane::Comparison => comparison::show(ui, desk),
            Pane::Source => self.source.show(ui, desk),
            Pane::Variables => self.variables.show(ui, desk),
        }
    }
}
