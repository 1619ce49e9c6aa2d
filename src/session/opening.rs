//! Opening a model or a session, and reloading a model that has been edited.

use std::path::PathBuf;

use super::saved::{self, Restored};
use super::status::ModelStatus;
use super::watch::Watch;
use super::{Amend, Case, Reach, Searcher, Session, Task, no_model};
use crate::minizinc::{Input, Loaded, Purpose};
use crate::profiler::take_recording;
use crate::source::Diagnostic;

/// Files that are being read or compiled.
pub(super) struct Opening {
    pub input: Input,
    task: Task<Result<Opened, Diagnostic>>,
}

enum Opened {
    /// With what was made of parameter files and projects.
    /// It may come with a file that CP-Profiler has saved.
    Model(Box<Loaded>, Vec<String>, Option<PathBuf>),
    /// The present case's model, as it is now.
    Edited(Box<Restored>),
    /// The same with a change that is tried out, or taken back.
    Amended(Box<Restored>),
    /// A session, with its file, and its model's files if they are at hand.
    Session(Box<Restored>, PathBuf, Option<Originals>),
}

/// The files that a session's model was compiled from.
struct Originals {
    input: Input,
    is_unchanged: bool,
}

impl Originals {
    fn of(loaded: &Loaded) -> Option<Self> {
        let saved = loaded.flattened.as_ref()?.project()?;
        Some(Self {
            input: saved.input()?,
            is_unchanged: !saved.is_out_of_date(),
        })
    }
}

impl Session {
    pub(super) fn open(&mut self, mut input: Input) {
        self.error = None;
        let recording = take_recording(&mut input);
        if let Some(path) = recording.clone().filter(|_| input.files.is_empty()) {
            if self.case.is_none() {
                self.case = no_model()
                    .ok()
                    .map(|it| Case::new(it, self.workers.clone()));
            }
            return self.apply(super::Command::SearchWith(Searcher::File(path, None)));
        }
        let task = match saved::named_by(&input) {
            Err(error) => return self.error = Some(error),
            Ok(Some(_)) if recording.is_some() => {
                return self.error = Some(Diagnostic::error(
                    "a session has a run of its own, so it is opened alone",
                ));
            }
            Ok(Some(path)) => {
                let (path, program) = (path.to_owned(), self.program.clone());
                self.workers.spawn(move |stop, send| {
                    send(saved::open(&path, program, stop).map(|restored| {
                        let originals = Originals::of(&restored.loaded);
                        Opened::Session(restored.into(), path, originals)
                    }));
                })
            }
            Ok(None) => {
                self.watch = Watch::new(&input, &self.workers);
                self.input = Some(input.clone());
                self.load(input.clone(), false, recording)
            }
        };
        self.opening = Some(Opening { input, task });
    }

    /// Reads the files again. If they are those of the present case, its notes are carried over.
    pub(super) fn reload(&mut self) {
        if let Some(input) = self.input.clone() {
            self.watch = (self.watch.take()).or_else(|| Watch::new(&input, &self.workers));
            let task = self.load(input.clone(), self.source == self.input, None);
            self.opening = Some(Opening { input, task });
        }
    }

    pub(super) fn amend(&mut self, change: Amend) {
        let Some((case, project)) = self.case.as_ref().and_then(|it| Some((it, it.project()?)))
        else {
            return;
        };
        let (before, project) = (case.snapshot(), change.apply_to(project));
        let task = self.workers.spawn(move |stop, send| {
            let loaded = project.and_then(|it| it.flatten(Purpose::Debug, stop)?.load());
            send(loaded.map(|it| Opened::Amended(before.carry_over(it, stop).into())));
        });
        self.opening = Some(Opening {
            input: case.input.clone().unwrap_or_default(),
            task,
        });
    }

    fn load(
        &self,
        input: Input,
        is_edited: bool,
        recording: Option<PathBuf>,
    ) -> Task<Result<Opened, Diagnostic>> {
        let before = self.case.as_ref().filter(|_| is_edited).map(Case::snapshot);
        self.workers.spawn(move |stop, send| {
            send(input.load(Purpose::Debug, stop).map(|loaded| {
                match before {
                    Some(before) => Opened::Edited(before.carry_over(loaded, stop).into()),
                    None => Opened::Model(
                        loaded.into(),
                        input
                            .resolve()
                            .map(|it| it.remarks(&[]))
                            .unwrap_or_default(),
                        recording,
                    ),
                }
            }));
        })
    }

    pub(super) fn update_opening(&mut self) {
        match self.watch.as_mut().map_or(Ok(false), Watch::has_changed) {
            // Something else that is being opened is about to replace this model.
            Ok(true) if self.opening.is_none() || self.opening() == self.input.as_ref() => {
                self.reload();
            }
            Ok(_) => {}
            Err(warning) => self.error = self.error.take().or(Some(warning)),
        }
        if let Some(mut opening) = self.opening.take() {
            match opening.task.latest() {
                Some(Ok(opened)) => self.take_in(opened, opening.input),
                Some(Err(error)) => (self.error, self.before) = (Some(error), None),
                None if opening.task.is_running() => self.opening = Some(opening),
                None => {}
            }
        }
    }

    fn take_in(&mut self, opened: Opened, input: Input) {
        let (workers, mut input) = (self.workers.clone(), Some(input));
        match opened {
            Opened::Model(loaded, remarks, recording) => {
                let mut case = Case::new(*loaded, workers);
                recording
                    .into_iter()
                    .for_each(|it| case.search_with(Searcher::File(it, None)));
                self.replace_case(case);
                self.remarks = remarks;
                self.source.clone_from(&input);
            }
            Opened::Edited(restored) => {
                let tried = self
                    .case
                    .iter()
                    .flat_map(Case::amendments)
                    .map(|it| it.title.clone());
                let tried = Vec::from_iter(tried);
                let now = restored
                    .loaded
                    .flattened
                    .as_ref()
                    .and_then(|it| it.project());
                let before = self.case.as_ref().and_then(Case::project);
                if now.zip(before).is_some_and(|it| it.0.reads_as(it.1)) {
                    self.runs.repeat();
                }
                self.carry_on(*restored);
                self.remarks.extend(tried.iter().map(|it| {
                    format!("`{it}` is no longer tried, since the files were read again")
                }));
            }
            Opened::Amended(restored) => {
                input = self.case.as_ref().and_then(|it| it.input.clone());
                self.carry_on(*restored);
                self.before
                    .take_if(|_| self.case.iter().all(|it| it.amendments().is_empty()));
            }
            Opened::Session(mut restored, path, originals) => {
                let remarks = std::mem::take(&mut restored.remarks);
                // What could not be restored is still in the file, so Save must not replace that.
                let file = (remarks.is_empty() && !restored.is_foreign).then(|| path.clone());
                let name = restored.loaded.model.name.clone();
                self.replace_case(Case::restored(*restored, Reach::NextSolution, workers));
                (self.remarks, self.watch) = (remarks, None);
                self.input = originals.as_ref().map(|it| it.input.clone());
                self.source.clone_from(&self.input);
                match originals {
                    Some(it) if it.is_unchanged => self.watch = Watch::new(&it.input, &self.workers),
                    Some(_) => self.remarks.push(
                        "the model's files have changed since this session was saved; Reload reads them".into(),
                    ),
                    None => {}
                }
                if self.saving.recover(&path, &name) {
                    input.clone_from(&self.input);
                } else {
                    self.saving.file = file;
                }
            }
        }
        if let Some(case) = &mut self.case {
            case.input = input;
        }
    }

    /// Goes on with a changed form of the present model.
    fn carry_on(&mut self, mut restored: Restored) {
        let before = match self.case.as_ref().map(ModelStatus::of) {
            Some(ModelStatus::Unknown) | None => self.before.take().unwrap_or(ModelStatus::Unknown),
            Some(status) => status,
        };
        if let Some(case) = &mut self.case {
            restored.notes.layout = std::mem::take(&mut case.notes.layout);
        }
        (self.remarks, self.error) = (std::mem::take(&mut restored.remarks), None);
        let searcher = self.case.as_ref().map(|it| it.exploration.searcher.again());
        let mut case = Case::restored(restored, before.reach(), self.workers.clone());
        if let Some(searcher) = searcher.filter(|it| !matches!(it, Searcher::Plain)) {
            case.search_with(searcher);
            if case.exploration.searcher.can_step() {
                case.take_first_look(before.reach());
            }
        }
        self.case = Some(case);
        self.before = Some(before);
        self.saving.note_change();
    }

    pub(super) fn replace_case(&mut self, case: Case) {
        self.saving.close(self.case.as_ref(), &self.workers);
        (self.opening, self.error, self.before) = (None, None, None);
        self.remarks.clear();
        self.case = Some(case);
    }
}
