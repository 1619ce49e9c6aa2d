//! The window's own state, and the one place where requests are carried out.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use egui::{CentralPanel, Frame, Panel, ThemePreference, Ui, ViewportCommand};
use serde::{Deserialize, Serialize};

use super::actions::{Action, Effect};
use super::auto_layout::AutoLayout;
use super::dialogs::Dialog;
use super::dock::{Dock, Pane};
use super::file_prompt::{FilePrompt, Purpose};
use super::files::Files;
use super::pane_context::{PaneContext, Request};
use super::panes::{self, Panes};
use super::theme::{self, Palette};
use super::{TITLE, bars, dialogs, editor, notices, widgets};
use crate::graph::label;
use crate::minizinc::Input;
use crate::model::Model;
use crate::session::{Command, Session};
use crate::source::Diagnostic;

const MOST_RECENT: usize = 10;

/// What is kept from one run to the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    pub theme: ThemePreference,
    /// The latest first.
    pub recent: Vec<Input>,
}

impl Preferences {
    fn remember(&mut self, mut input: Input) {
        for path in input.files.iter_mut().chain(&mut input.include_folders) {
            *path = std::path::absolute(&*path).unwrap_or_else(|_| path.clone());
        }
        self.recent.retain(|known| *known != input);
        self.recent.insert(0, input);
        self.recent.truncate(MOST_RECENT);
    }
}

/// The debugger as a widget. [`run`](Self::run) gives it a window of its own.
pub struct Window {
    session: Session,
    context: Arc<OnceLock<egui::Context>>,
    preferences: Preferences,
    dock: Dock,
    auto_layout: AutoLayout,
    panes: Panes,
    dialog: Option<Dialog>,
    files: Files,
    /// What to open at the first frame. Without a display there is none, and nothing is compiled.
    unopened: Option<Input>,
    /// The model that the panes were last drawn for, and the files that it was opened from.
    shown: Option<(Arc<Model>, Option<Input>)>,
}

impl Window {
    fn empty() -> Self {
        let context = Arc::new(OnceLock::<egui::Context>::new());
        let waker = context.clone();
        Self {
            session: Session::new(move || {
                waker
                    .get()
                    .into_iter()
                    .for_each(egui::Context::request_repaint)
            }),
            context,
            preferences: Preferences::default(),
            dock: Dock::default(),
            auto_layout: AutoLayout::default(),
            panes: Panes::default(),
            dialog: None,
            files: Files::default(),
            unopened: None,
            shown: None,
        }
    }

    /// A debugger for a model that was written in Rust. It fails if that has a mistake in it.
    pub fn new(model: Model) -> Result<Self, Diagnostic> {
        let mut window = Self::empty();
        window.session.start(model.finish()?);
        Ok(window)
    }

    /// A debugger for files, or for `example:NAME`. If they cannot be opened, it shows why.
    pub fn of_files(input: Input) -> Self {
        Self {
            unopened: Some(input).filter(|it| *it != Input::default()),
            ..Self::empty()
        }
    }

    /// What it shows.
    #[cfg(feature = "internals")]
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// What it shows, to change.
    pub fn session_mut(&mut self) -> &mut Session {
        &mut self.session
    }

    pub(super) fn preferences(&self) -> &Preferences {
        &self.preferences
    }

    pub(super) fn adopt(&mut self, preferences: Preferences) {
        self.preferences = preferences;
    }

    /// Draws one frame, filling `ui`.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        if self.context.set(context.clone()).is_ok() {
            self.unopened
                .take()
                .into_iter()
                .for_each(|input| self.session.apply(Command::Open(input)));
            // Fonts take effect from the next pass on.
            theme::install(&context);
            context.set_theme(self.preferences.theme);
            context.request_discard("the fonts have changed");
            context.request_repaint();
            return;
        }
        self.session.update();
        self.follow_model(&context);
        if let Some(case) = &self.session.case {
            self.auto_layout.update(&mut self.dock, case, &context);
        }

        let mut requests = self.files.collect(&context);
        if self.dialog.is_none() {
            requests.extend(Action::pressed(&context).map(Request::Action));
        }
        self.draw(ui, &mut requests);
        if !requests.is_empty() {
            if asks_for_source(&requests) {
                self.dock.reveal(Pane::Source);
            }
            requests
                .into_iter()
                .for_each(|request| self.carry_out(request, &context));
            self.session.update();
            context.request_repaint();
        }
        if let Some(wait) = self.session.saving.next_copy() {
            context.request_repaint_after(wait);
        }
    }

    fn draw(&mut self, ui: &mut Ui, requests: &mut Vec<Request>) {
        let (palette, session) = (Palette::of(ui), &self.session);
        let bar = Frame::NONE
            .fill(palette.chrome)
            .inner_margin(egui::Margin::symmetric(8, 5));
        Panel::top("menus")
            .frame(bar)
            .show(ui, |ui| bars::top(ui, session, &self.preferences, requests));
        Panel::bottom("status")
            .frame(bar)
            .show(ui, |ui| bars::status(ui, session, &self.files, requests));
        if let Some(error) = &session.error {
            Panel::top("error")
                .frame(bar.fill(palette.failure.fill).inner_margin(10))
                .show(ui, |ui| dialogs::error(ui, error, session, requests));
        }
        if notices::are_any(session) {
            Panel::top("notices")
                .frame(bar)
                .show(ui, |ui| notices::show(ui, session, requests));
        }
        CentralPanel::no_frame()
            .frame(Frame::NONE.fill(palette.surface))
            .show(ui, |ui| match &session.case {
                Some(_) if self.auto_layout.is_waiting(&self.dock) => {
                    widgets::waiting(ui, "Searching…")
                }
                Some(case) => self.dock.show(
                    ui,
                    &mut self.panes,
                    &mut PaneContext::new(case, palette, &self.preferences.recent, requests),
                ),
                None if session.opening().is_some() => {
                    widgets::waiting(ui, "Reading and compiling the model…")
                }
                None => {
                    let column = egui::Rect::from_center_size(
                        ui.max_rect().center(),
                        egui::vec2(
                            ui.available_width().min(780.0),
                            ui.available_height() - 48.0,
                        ),
                    );
                    ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
                        panes::models(ui, None, &self.preferences.recent, requests)
                    });
                }
            });
        self.dialog
            .take_if(|dialog| !dialog.show(ui.ctx(), requests));
        dialogs::drop_target(ui);
    }

    /// Sets the panes up for a model that is new, or has been edited or had constraints switched.
    fn follow_model(&mut self, context: &egui::Context) {
        let Some(case) = &self.session.case else {
            return;
        };
        if (self.shown.as_ref()).is_some_and(|shown| Arc::ptr_eq(&shown.0, &case.model)) {
            return;
        }
        let before = (self.shown.replace((case.model.clone(), case.input.clone())))
            .filter(|(model, input)| model.name == case.model.name && *input == case.input);
        let panes = std::mem::take(&mut self.panes);
        self.auto_layout
            .begin(&mut self.dock, case, before.is_none(), context);
        if let Some((before, _)) = before {
            self.panes = panes.carried_over(&before, case);
            return;
        }
        let name = label::file_name(&case.model.name);
        context.send_viewport_cmd(ViewportCommand::Title(format!("{name} – {TITLE}")));
        if let Some(input) = case.input.as_ref().filter(|_| !case.is_example()) {
            self.preferences.remember(input.clone());
        }
    }

    fn carry_out(&mut self, request: Request, context: &egui::Context) {
        match request {
            Request::ChooseSolution => self.ask_for_file(Purpose::CheckSolution, "dzn", context),
            Request::FindCompiler => self.ask_for_file(Purpose::FindCompiler, "", context),
            Request::TypePath => self.dialog = self.files.type_instead(),
            Request::Chosen(purpose, paths) => {
                let present = self.session.input.as_ref();
                if let Some(command) = self.files.finish(purpose, paths, present) {
                    self.session.apply(command);
                }
            }
            Request::Command(command) => {
                self.files.move_on();
                if matches!(command, Command::Show(..)) {
                    self.dock.reveal(Pane::Graph);
                }
                self.session.apply(command);
            }
            Request::Action(action) => {
                let Some(effect) = action.effect(&self.session) else {
                    return;
                };
                if let Some(pane) = action.pane() {
                    self.dock.reveal(pane);
                } else if matches!(action, Action::Explore(_) | Action::Resume) {
                    self.dock.bring_forward(Pane::Tree);
                }
                match effect {
                    Effect::Command(command) => self.carry_out(command.into(), context),
                    Effect::Window => self.act(action, context),
                }
            }
            Request::Reveal(pane) => self.dock.reveal(pane),
            Request::Theme(theme) => {
                self.preferences.theme = theme;
                context.set_theme(theme);
            }
            Request::Dialog(dialog) => self.dialog = Some(dialog),
            Request::Edit(path, at) => {
                if let Err(error) = editor::open(&path, at) {
                    self.session.apply(Command::Report(error));
                }
            }
        }
    }

    /// Suggests a file beside the model, with its name and this extension, or the session's own.
    fn ask_for_file(&mut self, purpose: Purpose, extension: &str, context: &egui::Context) {
        let name = self.session.case.as_ref().map(|case| &*case.model.name);
        let name = name.unwrap_or("model").trim_start_matches("example:");
        let suggestion = match &self.session.saving.file {
            Some(file) if purpose == Purpose::SaveSession => file.clone(),
            Some(file) => file.with_extension(extension),
            None => Path::new(name).with_extension(extension),
        };
        self.files
            .ask(context, FilePrompt::new(purpose, &suggestion));
    }

    /// Does what concerns the window rather than the session.
    fn act(&mut self, action: Action, context: &egui::Context) {
        let case = self.session.case.as_ref();
        let picture = case.and_then(|case| case.picture());
        let diagram = case.and_then(|case| case.diagram());
        match action {
            Action::Open => self.ask_for_file(Purpose::Open, "mzn", context),
            Action::Save | Action::SaveAs => {
                self.ask_for_file(Purpose::SaveSession, "ron", context)
            }
            Action::ExportTree | Action::ExportGraph | Action::ExportDot => {
                let (text, extension) = match action {
                    Action::ExportTree => (picture.map(|it| it.to_svg()), "tree.svg"),
                    Action::ExportGraph => (diagram.map(|it| it.1.to_svg()), "graph.svg"),
                    _ => (diagram.map(|it| it.1.to_dot()), "graph.dot"),
                };
                if let Some(text) = text {
                    self.ask_for_file(Purpose::Export(text.into()), extension, context);
                }
            }
            Action::Quit => context.send_viewport_cmd(ViewportCommand::Close),
            Action::Centre => self.panes.tree.centre(),
            Action::Fit => self.panes.tree.fit(),
            Action::FitGraph => self.panes.graph.fit(),
            Action::MakeBox => self.dialog = Some(Dialog::NameBox(String::new())),
            Action::Maximise => self.dock.toggle_maximised(),
            Action::ResetPanes => {
                self.auto_layout.reset(&mut self.dock);
                self.session.apply(Command::SetLayout(String::new()));
            }
            Action::Help => self.dialog = Some(Dialog::Help),
            _ => {}
        }
    }
}

/// Whether a click does nothing but show a place in the source. One that also selects has its
/// effect in every pane.
fn asks_for_source(requests: &[Request]) -> bool {
    matches!(requests, [Request::Command(Command::ShowSpan(_))])
}
