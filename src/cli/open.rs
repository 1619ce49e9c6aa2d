//! `investigator open`, and `investigator` with no command: the window.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::arguments::ModelArguments;
use super::conflicts::Conflicts;
use super::console::{self, Outcome};
use super::launch::Launch;
use crate::profiler::{Listener, take_recording};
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

#[derive(Args, Debug, Default)]
pub(super) struct Listening {
    /// Show the runs of solvers that you start with --cp-profiler 1,PORT on this machine [default: 6565]
    #[arg(long, value_name = "PORT")]
    listen: Option<Option<PathBuf>>,

    /// With --listen: the solver that they come from, whose names they have
    #[arg(long, value_name = "NAME", requires = "listen")]
    solver: Option<String>,
}

impl Listening {
    /// What follows `--listen` is one of the `model`'s files unless it is a number.
    fn listener(&self, model: &mut ModelArguments) -> Result<Option<Listener>, Diagnostic> {
        let Some(given) = &self.listen else {
            return Ok(None);
        };
        let is_number = |text: &&str| text.bytes().all(|it| it.is_ascii_digit());
        let port = match given.as_ref().and_then(|it| it.to_str()).filter(is_number) {
            Some(text) => (text.parse())
                .map_err(|_| Diagnostic::error(format!("{text} is no port: the last is 65535")))?,
            None => {
                model.files.splice(0..0, given.clone());
                Listener::USUAL_PORT
            }
        };
        Listener::new(port).map(Some)
    }
}

impl Open {
    pub fn run(self) -> Outcome {
        self.launch.adopt_compiler();
        window(
            self.model,
            Listening::default(),
            self.launch
                .note(self.launch.parents_time_limit().map(|_| "the time limit")),
        )
    }
}

/// The window with a `note` or, where there can be none, the report of `conflicts`.
pub(super) fn window(
    mut model: ModelArguments,
    listening: Listening,
    note: Option<String>,
) -> Outcome {
    let listener = listening.listener(&mut model)?;
    let is_about_a_run = listener.is_some() || take_recording(&mut model.input()).is_some();
    if model.input().files.is_empty() && !is_about_a_run {
        model
            .files
            .push(format!("example:{}", crate::examples::ALL[0].name).into());
    }
    #[cfg(feature = "gui")]
    let shown = {
        let mut window = crate::gui::Window::of_files(model.input());
        window.session_mut().launch_note.clone_from(&note);
        if let Some(listener) = listener {
            window.session_mut().listen(listener, listening.solver);
        }
        super::signals::clean_up_during(|| window.run())
    };
    #[cfg(not(feature = "gui"))]
    let shown: Result<(), _> = Err(Diagnostic::error(
        "this program was built without its window",
    ));
    let Err(mut reason) = shown else {
        return Ok(ExitCode::SUCCESS);
    };
    if is_about_a_run {
        let note =
            "`investigator record` and `investigator profile` take such runs without a window";
        return Err(Diagnostic::with_note(reason, note).into());
    }
    reason.severity = Severity::Warning;
    let instead = format!(
        "this is the report of `investigator conflicts {}` instead",
        model.input().files[0].display()
    );
    reason.notes.extend(note);
    console::report(&Diagnostic::with_note(reason, instead));
    Conflicts::of(&model).run()
}
