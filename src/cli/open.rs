//! `investigator open`, and `investigator` with no command: the window.

use std::process::ExitCode;

use clap::Args;

use super::arguments::ModelArguments;
use super::conflicts::Conflicts;
use super::console::{self, Outcome};
use super::launch::Launch;
use crate::source::{Diagnostic, Severity};

const EXAMPLES: &str = "\
Examples:
  investigator open roster.mzn week.dzn        The same as without `open`
  investigator open -O2 roster.mzn             Options of minizinc that do not apply are ignored";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Open {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    launch: Launch,
}

impl Open {
    pub fn run(self) -> Outcome {
        self.launch.adopt_compiler();
        window(
            self.model,
            self.launch
                .note(self.launch.parents_time_limit().map(|_| "the time limit")),
        )
    }
}

/// The window with a `note` or, where there can be none, the report of `conflicts`.
pub(super) fn window(mut model: ModelArguments, note: Option<String>) -> Outcome {
    if model.input().files.is_empty() {
        model
            .files
            .push(format!("example:{}", crate::examples::ALL[0].name).into());
    }
    #[cfg(feature = "gui")]
    let shown = {
        let mut window = crate::gui::Window::of_files(model.input());
        window.session_mut().launch_note.clone_from(&note);
        window.run()
    };
    #[cfg(not(feature = "gui"))]
    let shown: Result<(), _> = Err(Diagnostic::error(
        "this program was built without its window",
    ));
    let Err(mut reason) = shown else {
        return Ok(ExitCode::SUCCESS);
    };
    reason.severity = Severity::Warning;
    let instead = format!(
        "this is the report of `investigator conflicts {}` instead",
        model.input().files[0].display()
    );
    reason.notes.extend(note);
    console::report(&Diagnostic::with_note(reason, instead));
    Conflicts::of(&model).run()
}
