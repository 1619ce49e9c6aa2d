//! The panes. Each reads the case through a [`PaneContext`], and keeps only how it is scrolled and zoomed.

mod account;
mod analysis;
mod bookmarks;
mod charts;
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
mod solution_answer;
mod source;
mod steps;
mod story;
mod switches;
mod tree;
mod trial;
mod variables;
mod why;

use egui::Ui;

pub(super) use models::show as models;
pub(super) use solution_answer::question;

use super::dock::Pane;
use super::pane_context::PaneContext;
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

    pub fn show(&mut self, pane: Pane, ui: &mut Ui, cx: &mut PaneContext) {
        match pane {
            Pane::Tree => self.tree.show(ui, cx),
            Pane::Models => models::show(ui, Some(&cx.case.model.name), cx.recent, cx.requests),
            Pane::Objective => objective::show(ui, cx),
            Pane::Bookmarks => bookmarks::show(ui, cx),
            Pane::Graph => self.graph.show(ui, cx),
            Pane::Procedures => self.procedures.show(ui, cx),
            Pane::Conflicts => conflicts::show(ui, cx),
            Pane::Repairs => self.repairs.show(ui, cx),
            Pane::Why => self.why.show(ui, cx),
            Pane::Steps => steps::show(ui, cx),
            Pane::Switches => self.switches.show(ui, cx),
            Pane::Trial => self.trial.show(ui, cx),
            Pane::Charts => charts::show(ui, cx),
            Pane::Node => node::show(ui, cx),
            Pane::Profile => self.profile.show(ui, cx),
            Pane::Analysis => analysis::show(ui, cx),
            Pane::Nogoods => self.nogoods.show(ui, cx),
            Pane::Comparison => comparison::show(ui, cx),
            Pane::Source => self.source.show(ui, cx),
            Pane::Variables => self.variables.show(ui, cx),
        }
    }
}
