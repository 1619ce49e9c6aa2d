//! Choosing, dropping and saving files. The system's dialogs run on a thread of their own.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use egui::Context;
use rfd::FileDialog;

use super::desk::Request;
use super::dialogs::Dialog;
use crate::examples::Example;
use crate::graph::label;
use crate::minizinc::Input;
use crate::session::{Ask, Command, Session, Values, write_whole};
use crate::source::Diagnostic;

/// A dialog that gives no answer this quickly was never seen: the system has none.
const UNSEEN: Duration = Duration::from_millis(400);

enum Answer {
    Open(Vec<PathBuf>),
    Request(Request),
}

/// The file dialog that is open, if any.
#[derive(Default)]
pub(super) struct Files {
    answer: Option<Receiver<Answer>>,
}

impl Files {
    fn ask(
        &mut self,
        context: &Context,
        ask: impl FnOnce(&dyn Fn() -> bool) -> Option<Answer> + Send + 'static,
    ) {
        if self.answer.is_some() {
            return;
        }
        let ((sender, receiver), context, start) = (channel(), context.clone(), Instant::now());
        self.answer = Some(receiver);
        std::thread::spawn(move || {
            // If this fails the window has closed, and nobody is left to tell.
            let _ = ask(&|| start.elapsed() < UNSEEN).map(|answer| sender.send(answer).is_ok());
            drop(sender);
            context.request_repaint();
        });
    }

    pub fn ask_for_solution(&mut self, context: &Context) {
        self.ask(context, |was_unseen| {
            let dialog = FileDialog::new()
                .set_title("Check a solution")
                .add_filter("Data", &["dzn", "json"]);
            let error = Diagnostic::error("this system has no file dialog")
                .with_help("type the file's path in place of the values");
            let chosen = dialog
                .pick_file()
                .map(|path| Ask::Judge(Values::File(path)).into());
            chosen
                .or_else(|| was_unseen().then(|| Command::Report(error).into()))
                .map(Answer::Request)
        });
    }

    pub fn ask_to_open(&mut self, context: &Context) {
        self.ask(context, |was_unseen| {
            let dialog = FileDialog::new()
                .set_title("Open a model and its data, or a session")
                .add_filter(
                    "Models, data and sessions",
                    &["mzn", "dzn", "fzn", "json", "ron"],
                );
            let typed = || {
                was_unseen()
                    .then(|| Answer::Request(Request::Dialog(Dialog::OpenPath(String::new()))))
            };
            dialog
                .add_filter("All files", &["*"])
                .pick_files()
                .map(Answer::Open)
                .or_else(typed)
        });
    }

    pub fn ask_to_save(&mut self, context: &Context, name: &'static str, contents: String) {
        self.ask(context, move |was_unseen| {
            let request = match FileDialog::new().set_file_name(name).save_file() {
                Some(path) => Command::Report(write_whole(&path, &contents).err()?).into(),
                None => was_unseen()
                    .then(|| Request::Dialog(Dialog::SavePath(name.into(), contents)))?,
            };
            Some(Answer::Request(request))
        });
    }

    /// Suggests the session's present file, or one beside the model.
    pub fn ask_to_save_session(&mut self, context: &Context, session: &Session) {
        let name = session.case.as_ref().map_or("", |case| &case.model.name);
        let beside = Path::new(name.trim_start_matches("example:")).with_extension("ron");
        let suggestion = session.saving.file.clone().unwrap_or(beside);
        self.ask(context, move |was_unseen| {
            let whole = std::path::absolute(&suggestion).unwrap_or_default();
            let dialog = FileDialog::new()
                .set_title("Save the session")
                .add_filter("Sessions", &["ron"])
                .set_directory(whole.parent().unwrap_or(&whole))
                .set_file_name(whole.file_name().unwrap_or_default().to_string_lossy());
            let typed = Dialog::SessionPath(suggestion.display().to_string());
            let chosen = dialog.save_file().map(|path| Command::Save(path).into());
            chosen
                .or_else(|| was_unseen().then_some(Request::Dialog(typed)))
                .map(Answer::Request)
        });
    }

    /// What was chosen or dropped since the last frame. Data alone is for the `present` model.
    pub fn collect(&mut self, context: &Context, present: Option<&Input>) -> Vec<Request> {
        let mut paths: Vec<PathBuf> = context.input(|input| {
            input
                .raw
                .dropped_files
                .iter()
                .map(|file| file.path().to_owned())
                .collect()
        });
        let mut requests = Vec::new();
        match self.answer.as_ref().map(Receiver::try_recv) {
            Some(Ok(Answer::Open(chosen))) => paths = chosen,
            Some(Ok(Answer::Request(request))) => requests.push(request),
            Some(Err(TryRecvError::Disconnected)) => self.answer = None,
            Some(Err(TryRecvError::Empty)) | None => {}
        }
        requests
            .extend((!paths.is_empty()).then(|| Command::Open(with_model(paths, present)).into()));
        requests
    }
}

fn with_model(paths: Vec<PathBuf>, present: Option<&Input>) -> Input {
    let mut input = Input::new(paths);
    if let Some((present, model)) = present
        .and_then(|present| Some((present, present.model()?)))
        .filter(|_| input.model().is_none())
    {
        input.files.insert(0, model.to_owned());
        input.include_folders.clone_from(&present.include_folders);
    }
    input
}

/// The names of the files, without their folders.
pub fn describe(input: &Input) -> String {
    let names = input
        .files
        .iter()
        .map(|path| label::file_name(&path.to_string_lossy()).to_owned());
    label::shorten(
        &names
            .chain(input.definitions.iter().cloned())
            .collect::<Vec<_>>()
            .join(", "),
        80,
    )
}

pub fn example(example: &Example) -> Input {
    Input::new([format!("example:{}", example.name)])
}

#[test]
fn data_alone_goes_to_the_present_model() {
    let present = Input::new(["a.mzn", "old.dzn"]);
    assert_eq!(
        with_model(vec!["new.dzn".into()], Some(&present)),
        Input::new(["a.mzn", "new.dzn"])
    );
    assert_eq!(
        with_model(vec!["b.mzn".into()], Some(&present)),
        Input::new(["b.mzn"])
    );
}
