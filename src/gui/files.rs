//! Choosing, dropping and writing files.
//!
//! The system's dialog runs on a thread of its own. It does not say whether the user cancelled or
//! there is no dialog to show, as on Linux with neither a desktop portal nor `zenity`. So a quick
//! refusal leads straight to a typed path, and after a slow one the status bar offers that.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use egui::{Context, Label, RichText, Ui};

use super::dialogs::Dialog;
use super::file_prompt::{FilePrompt, Purpose};
use super::pane_context::Request;
use crate::examples::Example;
use crate::graph::label;
use crate::minizinc::{Input, locate};
use crate::session::{Ask, Command, Values, write_whole};
use crate::source::Diagnostic;

/// A dialog that gives no answer this quickly was never seen: the system has none.
const UNSEEN: Duration = Duration::from_millis(400);

/// The state of the last prompt.
#[derive(Default)]
pub(super) enum Files {
    #[default]
    Idle,
    /// The dialog sends the paths, and how long it was open.
    Asking(FilePrompt, Receiver<(Vec<PathBuf>, Duration)>),
    Unanswered(FilePrompt),
    Written(PathBuf),
}

impl Files {
    /// Opens the system's dialog, unless one is open.
    pub fn ask(&mut self, context: &Context, prompt: FilePrompt) {
        if matches!(self, Self::Asking(..)) {
            return;
        }
        let ((sender, receiver), context) = (channel(), context.clone());
        *self = Self::Asking(prompt.clone(), receiver);
        std::thread::spawn(move || {
            let start = Instant::now();
            let paths = prompt.ask_system();
            // If this fails, nobody waits for the answer any more.
            let _ = sender.send((paths, start.elapsed()));
            context.request_repaint();
        });
    }

    /// Gives up on the system's dialog, for one in which the path is typed.
    pub fn type_instead(&mut self) -> Option<Dialog> {
        match std::mem::take(self) {
            Self::Asking(prompt, _) | Self::Unanswered(prompt) => {
                Some(Dialog::Path(prompt.first_text(), prompt))
            }
            Self::Idle | Self::Written(_) => None,
        }
    }

    /// Forgets how the last prompt ended, since the user has gone on to something else.
    pub fn move_on(&mut self) {
        if !matches!(self, Self::Asking(..)) {
            *self = Self::Idle;
        }
    }

    /// What was chosen or dropped since the last frame.
    pub fn collect(&mut self, context: &Context) -> Vec<Request> {
        let dropped: Vec<PathBuf> = context.input(|input| {
            let files = input.raw.dropped_files.iter();
            files.map(|file| file.path().to_owned()).collect()
        });
        let dropped = (!dropped.is_empty()).then_some(Request::Chosen(Purpose::Open, dropped));
        self.answer().into_iter().chain(dropped).collect()
    }

    fn answer(&mut self) -> Option<Request> {
        let Self::Asking(prompt, receiver) = self else {
            return None;
        };
        let (paths, time) = match receiver.try_recv() {
            Ok(answer) => answer,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Default::default(),
        };
        let prompt = prompt.clone();
        let Some(first) = paths.first() else {
            *self = Self::Unanswered(prompt);
            return (time < UNSEEN).then_some(Request::TypePath);
        };
        *self = Self::Idle;
        // The dialog has asked before replacing a file, but not one whose extension is added here.
        let target = prompt.target(first.clone());
        Some(if target != *first && target.exists() {
            Request::Dialog(Dialog::Path(target.display().to_string(), prompt))
        } else {
            Request::Chosen(prompt.purpose, paths)
        })
    }

    /// Writes an export, or gives the command that uses `paths`. Data alone is for the `present` model.
    pub fn finish(
        &mut self,
        purpose: Purpose,
        mut paths: Vec<PathBuf>,
        present: Option<&Input>,
    ) -> Option<Command> {
        Some(match purpose {
            Purpose::Open => Command::Open(with_model(paths, present)),
            Purpose::CheckSolution => Command::Ask(Ask::Judge(Values::File(paths.pop()?))),
            Purpose::FindCompiler => use_compiler(&paths.pop()?),
            Purpose::SaveSession => Command::Save(paths.pop()?),
            Purpose::Export(text) => {
                let path = paths.pop()?;
                let written = write_whole(&path, &text).map(|()| *self = Self::Written(path));
                Command::Report(written.err()?)
            }
        })
    }

    /// Its part of the status bar, from right to left. Says whether it had anything to show.
    pub fn status(&self, ui: &mut Ui, requests: &mut Vec<Request>) -> bool {
        let text = match self {
            Self::Idle => return false,
            Self::Asking(..) => "Waiting for the system's file dialog.".into(),
            Self::Unanswered(_) => "No file was chosen.".into(),
            Self::Written(path) => format!("Wrote {}", path.display()),
        };
        if !matches!(self, Self::Written(_)) && ui.link("Type a path instead").clicked() {
            requests.push(Request::TypePath);
        }
        ui.add(Label::new(RichText::new(text).weak()).truncate());
        true
    }
}

fn use_compiler(path: &Path) -> Command {
    let Some(program) = locate::meant_by(path) else {
        return Command::Report(Diagnostic::error(format!(
            "there is no `minizinc` at or beside {}",
            path.display()
        )));
    };
    locate::remember(&program).map_or_else(Command::Report, |()| Command::Reload)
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

#[test]
fn a_path_can_be_typed_however_the_dialog_fails() {
    let prompt = FilePrompt::new(Purpose::Open, "m.mzn".as_ref());
    for time in [None, Some(UNSEEN / 2), Some(UNSEEN * 2)] {
        let (sender, receiver) = channel();
        let mut files = Files::Asking(prompt.clone(), receiver);
        if let Some(time) = time {
            sender.send((Vec::new(), time)).unwrap();
        }
        let is_automatic = matches!(files.answer(), Some(Request::TypePath));
        assert_eq!(is_automatic, time == Some(UNSEEN / 2));
        assert!(matches!(files.type_instead(), Some(Dialog::Path(..))));
    }
}
