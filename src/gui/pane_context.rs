//! What a pane is given: the case to read, and a way to ask for changes.

use std::path::PathBuf;

use egui::{Response, ThemePreference, Ui};

use super::actions::Action;
use super::dialogs::Dialog;
use super::dock::Pane;
use super::file_prompt::Purpose;
use super::menus;
use super::theme::Palette;
use crate::graph::Item;
use crate::minizinc::Input;
use crate::session::{Ask, Case, Command, TreeCommand};
use crate::source::{Position, Sources, Span};

/// A change that is made once the frame is drawn.
pub(super) enum Request {
    Command(Command),
    Action(Action),
    /// Shows a pane, even if it was closed.
    Reveal(Pane),
    Theme(ThemePreference),
    Dialog(Dialog),
    /// Opens a place in the user's editor.
    Edit(PathBuf, Position),
    /// Asks for a file with an assignment to check.
    ChooseSolution,
    /// Asks where MiniZinc is.
    FindCompiler,
    /// Asks for a typed path in place of the system's file dialog.
    TypePath,
    /// Uses files that were chosen, typed or dropped.
    Chosen(Purpose, Vec<PathBuf>),
}

impl From<Command> for Request {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<TreeCommand> for Request {
    fn from(command: TreeCommand) -> Self {
        Self::Command(Command::Tree(command))
    }
}

impl From<Ask> for Request {
    fn from(ask: Ask) -> Self {
        Self::Command(Command::Ask(ask))
    }
}

impl From<Action> for Request {
    fn from(action: Action) -> Self {
        Self::Action(action)
    }
}

pub(super) struct PaneContext<'a> {
    pub case: &'a Case,
    pub palette: &'static Palette,
    pub recent: &'a [Input],
    pub requests: &'a mut Vec<Request>,
}

impl<'a> PaneContext<'a> {
    pub fn new(
        case: &'a Case,
        palette: &'static Palette,
        recent: &'a [Input],
        requests: &'a mut Vec<Request>,
    ) -> Self {
        Self {
            case,
            palette,
            recent,
            requests,
        }
    }

    pub fn send(&mut self, request: impl Into<Request>) {
        self.requests.push(request.into());
    }

    /// A button that makes a request.
    pub fn button(
        &mut self,
        ui: &mut Ui,
        text: impl Into<egui::WidgetText>,
        request: impl Into<Request>,
    ) -> Response {
        let response = ui.button(text.into());
        if response.clicked() {
            self.send(request);
        }
        response
    }

    /// Selects `item` or, with Ctrl or Shift held, adds it to the selection.
    pub fn select(&mut self, ui: &Ui, item: Item) {
        let is_adding = ui.input(|input| input.modifiers.command || input.modifiers.shift);
        self.send(if is_adding {
            Command::ToggleSelected(item)
        } else {
            Command::Select(vec![item])
        });
    }

    /// Makes a widget stand for `item`: a click selects it, a double click opens its own view, and it
    /// has its menu.
    pub fn bind(&mut self, ui: &Ui, response: &Response, item: Item) {
        if response.double_clicked() {
            self.send(menus::own_view(item));
        } else if response.clicked() {
            self.select(ui, item);
        }
        response.context_menu(|ui| menus::item(ui, self, item));
    }

    /// The place in the open model that is `span` in the `sources` of a copy with lines added.
    pub fn own_span(&self, sources: &Sources, span: Span) -> Option<Span> {
        let own = &self.case.model.sources;
        let span = Span::new(
            own.find_file(sources.file(span.file).name())?,
            span.start,
            span.end,
        );
        own.text(span).filter(|it| !it.is_empty()).map(|_| span)
    }

    /// Whether it is proved that the model has no solution.
    pub fn is_refuted(&self) -> bool {
        let picture = self.case.picture();
        self.case.conflicts.refutes_model() || picture.is_some_and(|it| it.summary.is_refuted)
    }

    /// Whether `item` is selected, by itself or as part of something.
    pub fn is_selected(&self, item: Item) -> bool {
        self.case.notes.selection.contains(&item)
            || self
                .case
                .selected()
                .is_some_and(|members| members.has(item))
    }
}
