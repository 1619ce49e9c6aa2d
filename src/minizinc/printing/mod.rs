//! Has the compiler run the model's own `output` item, and its solution checker, on solutions.
//!
//! `minizinc` cannot read back every output model, or `.ozn` file, that it writes. It prints from
//! memory when it runs a solver itself. So it is given one to run, the [relay], which passes on
//! the solutions that are found here.

pub(crate) mod output_model;
mod printer;
pub(crate) mod relay;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::printer::Printer;
use super::Project;
use super::driver::{Compilation, Settings};
use crate::engine::{Space, Stop};
use crate::flatzinc::SolutionForm;
use crate::model::{Output, Printout};
use crate::source::Diagnostic;

/// What prints the solutions of one compilation. The compiler is started for the first of them,
/// unless it has stayed, and is kept for the rest.
#[derive(Debug)]
pub(crate) struct OutputModel {
    project: Project,
    settings: Settings,
    /// The `.ozn` file, for where there is no relay.
    text: Option<String>,
    printer: Mutex<Option<Printer>>,
}

impl OutputModel {
    pub fn new(
        project: &Project,
        settings: &Settings,
        text: Option<String>,
        printer: Option<Printer>,
    ) -> Self {
        // The cache of a project holds compilations, so none may hold that cache.
        let project = Project {
            cache: Arc::default(),
            ..project.clone()
        };
        Self {
            project,
            settings: settings.clone(),
            text,
            printer: printer.into(),
        }
    }

    fn start(&self, stop: &Stop) -> Result<Printer, Diagnostic> {
        if relay::is_available()
            && let Some(printer) = Compilation::printer(&self.project, &self.settings, stop)?
        {
            return Ok(printer);
        }
        Printer::of_file(
            self.text
                .as_ref()
                .ok_or_else(|| printer::failure("`minizinc` ended"))?,
        )
    }
}

/// A model's `output` item.
pub(crate) struct OutputItem {
    model: Arc<OutputModel>,
    form: Arc<SolutionForm>,
}

impl OutputItem {
    pub fn new(model: Arc<OutputModel>, form: Arc<SolutionForm>) -> Self {
        Self { model, form }
    }
}

impl Output for OutputItem {
    fn show(&self, solution: &Space, stop: &Stop) -> Result<String, Diagnostic> {
        self.print(solution, stop).map(|it| it.text)
    }

    fn print(&self, solution: &Space, stop: &Stop) -> Result<Printout, Diagnostic> {
        let mut kept = self
            .model
            .printer
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let printer = match &mut *kept {
            Some(printer) => printer,
            None => kept.insert(self.model.start(stop)?),
        };
        let mode = self
            .model
            .settings
            .printing
            .as_ref()
            .and_then(|it| it.mode.as_deref());
        let printout = printer.print(&self.form.text(solution), mode, stop);
        // To start again takes a compilation, so one that was only interrupted is kept.
        kept.take_if(|_| printout.is_err() && !stop.is_requested());
        printout
    }
}
