//! The one table of what the menus, buttons and keys do.

use egui::{Button, Context, Event, Key, KeyboardShortcut, Modifiers, Popup, Ui};

use super::dock::Pane;
use super::pane_context::Request;
use crate::graph::View;
use crate::session::{Case, Command, Figure, Labels, Move, Reach, Searcher, Session, TreeCommand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Open,
    Reload,
    Save,
    SaveAs,
    ExportTree,
    ExportGraph,
    ExportDot,
    Quit,
    Explore(Reach),
    Stop,
    Resume,
    Reset,
    StopNode,
    Move(Move),
    Bookmark,
    Compare,
    Hide,
    HideFailed,
    Unhide,
    Labels,
    PathLabels,
    Centre,
    Fit,
    PropagatorGraph,
    VariableGraph,
    Back,
    Forward,
    Mark,
    MakeBox,
    FitGraph,
    ResetGraph,
    Maximise,
    ResetPanes,
    Help,
}

/// An action's label, its key, and what it does in a sentence.
pub(super) struct Entry {
    pub action: Action,
    pub label: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    pub hint: &'static str,
}

const fn entry(
    action: Action,
    label: &'static str,
    shortcut: Option<KeyboardShortcut>,
    hint: &'static str,
) -> Entry {
    Entry {
        action,
        label,
        shortcut,
        hint,
    }
}

const fn with(modifiers: Modifiers, key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(modifiers, key))
}

const fn key(key: Key) -> Option<KeyboardShortcut> {
    with(Modifiers::NONE, key)
}

#[rustfmt::skip]
pub(super) const GROUPS: &[(&str, &[Entry])] = &[
    ("File", &[
        entry(Action::Open, "Open…", with(Modifiers::COMMAND, Key::O), "Open a model with its data, or a saved session"),
        entry(Action::Reload, "Reload", key(Key::F5), "Read the files again"),
        entry(Action::Save, "Save session", with(Modifiers::COMMAND, Key::S), "Save the model, the tree and all notes in one file"),
        entry(Action::SaveAs, "Save session as…", with(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::S), "Save the session in another file"),
        entry(Action::ExportTree, "Export tree as SVG…", None, "Save the search tree as it is drawn"),
        entry(Action::ExportGraph, "Export graph as SVG…", None, "Save the graph as it is drawn"),
        entry(Action::ExportDot, "Export graph as DOT…", None, "Save the graph for Graphviz"),
        entry(Action::Quit, "Quit", with(Modifiers::COMMAND, Key::Q), "Close the window"),
    ]),
    ("Search", &[
        entry(Action::Explore(Reach::OneNode), "Step", key(Key::S), "Explore one node"),
        entry(Action::Explore(Reach::NextSolution), "Next solution", key(Key::N), "Explore up to the next solution"),
        entry(Action::Explore(Reach::All), "All solutions", key(Key::A), "Explore all that is left below the selected node"),
        entry(Action::Stop, "Stop", key(Key::Escape), "Stop whatever is running"),
        entry(Action::Resume, "Resume", key(Key::Space), "Carry on with the search that paused"),
        entry(Action::Reset, "Reset", with(Modifiers::COMMAND, Key::R), "Throw the tree away"),
        entry(Action::StopNode, "Stop node", key(Key::X), "Keep search out of this subtree, or let it in again"),
    ]),
    ("Node", &[
        entry(Action::Move(Move::Up), "Parent", key(Key::ArrowUp), "Select the parent"),
        entry(Action::Move(Move::Down), "First child", key(Key::ArrowDown), "Select the first child"),
        entry(Action::Move(Move::Left), "Left sibling", key(Key::ArrowLeft), "Select the sibling on the left"),
        entry(Action::Move(Move::Right), "Right sibling", key(Key::ArrowRight), "Select the sibling on the right"),
        entry(Action::Move(Move::Root), "Root", key(Key::R), "Select the root"),
        entry(Action::Move(Move::PreviousSolution), "Earlier solution", with(Modifiers::SHIFT, Key::ArrowLeft), "Select the solution found before"),
        entry(Action::Move(Move::NextSolution), "Later solution", with(Modifiers::SHIFT, Key::ArrowRight), "Select the solution found after"),
        entry(Action::Bookmark, "Bookmark", with(Modifiers::SHIFT, Key::B), "Bookmark this node, or take its bookmark away"),
        entry(Action::Compare, "Compare", key(Key::V), "Compare other nodes with this one, or stop comparing"),
    ]),
    ("Tree", &[
        entry(Action::Hide, "Hide or unhide", key(Key::H), "Collapse or expand this subtree"),
        entry(Action::HideFailed, "Hide failed subtrees", key(Key::F), "Collapse every subtree that failed"),
        entry(Action::Unhide, "Unhide all", key(Key::U), "Expand all that is below this node"),
        entry(Action::Labels, "Label branches", key(Key::L), "Show or hide the decision on every branch"),
        entry(Action::PathLabels, "Label path", with(Modifiers::SHIFT, Key::L), "Show or hide the decisions on the way here"),
        entry(Action::Centre, "Centre", key(Key::C), "Centre the selected node"),
        entry(Action::Fit, "Fit", key(Key::Z), "Zoom to the whole tree"),
    ]),
    ("Graph", &[
        entry(Action::PropagatorGraph, "Propagator graph", key(Key::P), "Propagators, joined where they share a variable"),
        entry(Action::VariableGraph, "Variable graph", with(Modifiers::SHIFT, Key::P), "Variables, joined where they share a propagator"),
        entry(Action::Back, "Back", with(Modifiers::ALT, Key::ArrowLeft), "The view before"),
        entry(Action::Forward, "Forward", with(Modifiers::ALT, Key::ArrowRight), "The view after"),
        entry(Action::Mark, "Mark", key(Key::M), "Mark what was selected last in every view, or unmark it"),
        entry(Action::MakeBox, "Group into a box…", key(Key::G), "Gather the selection into one named node"),
        entry(Action::FitGraph, "Fit graph", with(Modifiers::SHIFT, Key::Z), "Zoom to the whole graph"),
        entry(Action::ResetGraph, "Lay out afresh", None, "Forget what was expanded and moved"),
    ]),
    ("View", &[
        entry(Action::Maximise, "Maximise or restore", with(Modifiers::SHIFT, Key::M), "Give the whole window to the pane that you used last, or show the others again"),
        entry(Action::ResetPanes, "Reset panes", None, "Let the window choose the layout again"),
    ]),
    ("Help", &[entry(Action::Help, "Keys and shapes", key(Key::F1), "What the keys and the shapes mean")]),
];

/// What an action comes to.
pub(super) enum Effect {
    Command(Command),
    /// The window does it itself.
    Window,
}

fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.iter().flat_map(|group| group.1)
}

impl Entry {
    /// The key as the menus show it.
    pub fn keys(&self, context: &Context) -> String {
        let arrows = [
            ("Left", "←"),
            ("Right", "→"),
            ("Up", "↑"),
            ("Down", "↓"),
            ("Escape", "Esc"),
        ];
        let text = self
            .shortcut
            .map(|shortcut| shortcut.format(&egui::ModifierNames::NAMES, context.os().is_mac()));
        arrows
            .iter()
            .fold(text.unwrap_or_default(), |text, (name, arrow)| {
                text.replace(name, arrow)
            })
    }
}

impl Action {
    pub fn entry(self) -> &'static Entry {
        entries()
            .find(|entry| entry.action == self)
            .expect("every action is in the table")
    }

    /// The actions whose keys were pressed. Keys belong to a text field or a menu while one is open.
    pub fn pressed(context: &Context) -> impl Iterator<Item = Self> + use<> {
        let is_taken = context.egui_wants_keyboard_input() || Popup::is_any_open(context);
        let action = |event: &Event| match event {
            Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } if !is_taken || modifiers.command && matches!(key, Key::Q | Key::S) => {
                let matches = |shortcut: KeyboardShortcut| {
                    shortcut.logical_key == *key && modifiers.matches_exact(shortcut.modifiers)
                };
                entries()
                    .find(|entry| entry.shortcut.is_some_and(matches))
                    .map(|entry| entry.action)
            }
            _ => None,
        };
        context
            .input(|input| input.events.iter().filter_map(action).collect::<Vec<_>>())
            .into_iter()
    }

    /// The pane that must be in sight for it to show any effect.
    pub fn pane(self) -> Option<Pane> {
        match self {
            Self::Hide
            | Self::HideFailed
            | Self::Unhide
            | Self::Labels
            | Self::PathLabels
            | Self::Centre
            | Self::Fit => Some(Pane::Tree),
            Self::Back | Self::Forward | Self::FitGraph | Self::ResetGraph => Some(Pane::Graph),
            _ => None,
        }
    }

    /// What it would do now, or `None` if it does not apply.
    pub fn effect(self, session: &Session) -> Option<Effect> {
        match self {
            Self::Open | Self::Quit | Self::ResetPanes | Self::Help => Some(Effect::Window),
            Self::Reload => session
                .input
                .as_ref()
                .map(|_| Effect::Command(Command::Reload)),
            Self::Save | Self::SaveAs => session.case.as_ref().map(|_| {
                let file = session.saving.file.clone().filter(|_| self == Self::Save);
                file.map_or(Effect::Window, |file| Effect::Command(Command::Save(file)))
            }),
            Self::Stop if session.opening().is_some() => Some(Effect::Command(Command::Stop)),
            _ => self.effect_on(session.case.as_ref()?),
        }
    }

    pub fn effect_on(self, case: &Case) -> Option<Effect> {
        let notes = &case.notes;
        let figure = case
            .picture()
            .and_then(|picture| picture.find(notes.node))
            .map(|placed| placed.figure);
        let has_subtree =
            figure.is_some_and(|figure| figure == Figure::Choice || figure.is_collapsed());
        let summary = case.picture().map(|picture| &picture.summary);
        let command = match self {
            Self::Explore(reach)
                if case.exploration.can_explore()
                    && summary.is_none_or(|summary| !summary.is_complete) =>
            {
                Command::Tree(TreeCommand::Explore(reach))
            }
            Self::Stop if case.is_running() => Command::Stop,
            Self::Resume if case.exploration.can_resume() => Command::Resume,
            Self::Reset => Command::Reset,
            Self::StopNode if matches!(case.exploration.searcher, Searcher::Plain) => {
                Command::ToggleStopNode(notes.node)
            }
            Self::Move(Move::NextSolution | Move::PreviousSolution)
                if summary?.solutions.is_empty() =>
            {
                return None;
            }
            Self::Move(direction) => Command::Tree(TreeCommand::Move(direction)),
            Self::Bookmark => Command::ToggleBookmark(notes.node),
            Self::Compare => Command::ToggleComparison,
            Self::Hide if has_subtree => Command::Tree(TreeCommand::Fold(
                notes.node,
                figure == Some(Figure::Choice),
            )),
            Self::HideFailed => Command::HideFailed,
            Self::Unhide if has_subtree => Command::Tree(TreeCommand::Unhide),
            Self::Labels => Command::SetLabels(if case.picture()?.has_labels {
                Labels::None
            } else {
                Labels::All
            }),
            Self::PathLabels => Command::SetLabels(if notes.tree.labels == Labels::Path {
                Labels::None
            } else {
                Labels::Path
            }),
            Self::PropagatorGraph => Command::Show(View::Propagators, None),
            Self::VariableGraph => Command::Show(View::Variables, None),
            Self::Back if notes.history.can_go_back() => Command::Back,
            Self::Forward if notes.history.can_go_forward() => Command::Forward,
            Self::Mark => Command::ToggleMark(*notes.selection.last()?),
            Self::ResetGraph => Command::ResetGraph,
            Self::Maximise => return Some(Effect::Window),
            Self::MakeBox if !notes.selection.is_empty() => return Some(Effect::Window),
            Self::ExportTree | Self::Centre | Self::Fit => {
                return case.picture().map(|_| Effect::Window);
            }
            Self::ExportGraph | Self::ExportDot | Self::FitGraph => {
                return case.diagram().map(|_| Effect::Window);
            }
            _ => return None,
        };
        Some(Effect::Command(command))
    }

    /// Its line in a menu, with its key.
    pub fn menu_item(self, ui: &mut Ui, is_enabled: bool, requests: &mut Vec<Request>) {
        let entry = self.entry();
        if ui
            .add_enabled(
                is_enabled,
                Button::new(entry.label).shortcut_text(entry.keys(ui.ctx())),
            )
            .on_hover_text(entry.hint)
            .clicked()
        {
            requests.push(self.into());
        }
    }

    /// Its button in a bar, showing `text`.
    pub fn button(self, ui: &mut Ui, text: &str, is_enabled: bool, requests: &mut Vec<Request>) {
        let entry = self.entry();
        let hint = if entry.shortcut.is_some() {
            format!("{} ({})", entry.hint, entry.keys(ui.ctx()))
        } else {
            entry.hint.into()
        };
        let response = ui
            .add_enabled(is_enabled, Button::new(text))
            .on_hover_text(&hint)
            .on_disabled_hover_text(&hint);
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Button, is_enabled, entry.label)
        });
        if response.clicked() {
            requests.push(self.into());
        }
    }
}

#[test]
fn no_two_actions_share_a_key() {
    let shortcuts: Vec<_> = entries().filter_map(|entry| entry.shortcut).collect();
    assert_eq!(
        shortcuts
            .iter()
            .collect::<std::collections::HashSet<_>>()
            .len(),
        shortcuts.len()
    );
}
