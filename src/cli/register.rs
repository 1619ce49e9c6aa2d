//! `investigator register`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueHint};

use super::console::{Outcome, print};
use crate::minizinc;
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  investigator register                  Then: minizinc --solver investigator model.mzn
  investigator register --dir solvers    Then add that folder to MZN_SOLVER_PATH";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Register {
    /// Where to write the files [default: where MiniZinc looks for the user's solvers]
    #[arg(long, value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

impl Register {
    pub fn run(self) -> Outcome {
        let executable = std::env::current_exe().map_err(|error| {
            Diagnostic::error(format!("cannot find this program's own path: {error}"))
        })?;
        let [solver, window, conflicts] =
            minizinc::configurations::register(&executable, self.dir.as_deref())?;
        let [solver, window, conflicts] = [&solver, &window, &conflicts].map(|it| it.display());
        let name = if self.dir.is_some() {
            format!("\"{solver}\"")
        } else {
            "investigator".to_owned()
        };
        print(&format!(
            "wrote {solver}\nwrote {window}\nwrote {conflicts}\nsolve with: minizinc --solver {name} MODEL\n"
        ))?;
        Ok(ExitCode::SUCCESS)
    }
}
