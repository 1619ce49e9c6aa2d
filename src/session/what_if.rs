//! Trying things out: constraints switched off, and values of the user's own.

use std::path::PathBuf;
use std::sync::Arc;

use super::saved::carry_notes;
use super::{Derived, Notes, Reply, Task, Workers};
use crate::explain::{Assignment, Judgement, Member, Options, Pick, Subject, judge};
use crate::model::Model;
use crate::source::{Diagnostic, read_text};

/// The constraints that are switched off.
pub struct Switches {
    /// The model as it was written.
    whole: Subject,
    items: Derived<(), Vec<Member>>,
    /// What the case's model leaves out.
    pub(super) applied: Vec<Member>,
    /// What is to be left out. It differs from that only while the model is being made.
    pub off: Vec<Member>,
    task: Option<Task<Result<(Subject, Notes), Diagnostic>>>,
    /// Why the last change could not be made.
    pub error: Option<Diagnostic>,
}

impl Switches {
    pub(super) fn new(whole: Subject) -> Self {
        Self {
            whole,
            items: Derived::default(),
            applied: Vec::new(),
            off: Vec::new(),
            task: None,
            error: None,
        }
    }

    /// All of the model's items, on or off.
    pub fn items(&self) -> &[Member] {
        self.items.get().map_or(&[], |items| items)
    }

    /// Whether `member` is off, by itself or as part of something.
    pub fn is_off(&self, member: &Member) -> bool {
        self.off.iter().any(|off| self.whole.is_part(member, off))
    }

    /// Whether the case's model leaves anything out.
    pub fn is_changed(&self) -> bool {
        !self.applied.is_empty()
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_running() || self.items.is_busy()
    }

    /// Switches these off, or all their parts on. The `notes` are on the present `model`.
    pub(super) fn set(
        &mut self,
        members: Vec<Member>,
        is_on: bool,
        model: Arc<Model>,
        notes: Notes,
        workers: &Workers,
    ) {
        self.off
            .retain(|off| !members.iter().any(|member| self.whole.is_part(off, member)));
        self.off.extend(members.into_iter().filter(|_| !is_on));
        let (whole, picks) = (
            self.whole.clone(),
            self.off.iter().cloned().map(Pick::from).collect::<Vec<_>>(),
        );
        self.error = None;
        self.task = Some(workers.spawn(move |stop, send| {
            send(whole.without(&picks, stop).map(|subject| {
                let notes = carry_notes(&notes, &model, subject.model());
                (subject, notes)
            }));
        }));
    }

    pub(super) fn stop(&mut self) {
        self.task = None;
        self.off.clone_from(&self.applied);
    }

    /// Gives the changed model once it is ready, with the notes that apply to it.
    pub(super) fn update(&mut self, workers: &Workers) -> Option<(Subject, Notes)> {
        self.items.want(workers, (), |()| {
            let whole = self.whole.clone();
            move |_| Some(whole.items())
        });
        self.items.collect();
        let task = self.task.as_mut()?;
        let made = task.latest();
        if made.is_none() && task.is_running() {
            return None;
        }
        let subject = made.and_then(|made| made.map_err(|error| self.error = Some(error)).ok());
        if subject.is_some() {
            self.applied.clone_from(&self.off);
        }
        self.stop();
        subject
    }
}

/// Where an assignment comes from.
#[derive(Clone, Debug)]
pub enum Values {
    Typed(String),
    File(PathBuf),
}

impl Values {
    pub(super) fn read(&self) -> Result<Assignment, Diagnostic> {
        match self {
            Self::Typed(text) => Assignment::read("your values", text),
            Self::File(path) => Assignment::read(&path.display().to_string(), &read_text(path)?),
        }
    }
}

/// An assignment of the user's, and what the model makes of it.
#[derive(Default)]
pub struct Trial {
    pub values: Option<Values>,
    pub judgement: Reply<Judgement>,
}

impl Trial {
    pub(super) fn start(&mut self, subject: Subject, values: Values, workers: &Workers) {
        self.values = Some(values.clone());
        self.judgement.start(workers, move |stop, _| {
            judge(&subject, &values.read()?, &Options::default(), stop)
        });
    }
}
