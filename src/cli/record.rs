//! `investigator record`: a search, saved as a session.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueHint};

use super::console::{self, Outcome};
use super::progress;
use super::searching::Searching;
use crate::session::Saving;
use crate::session::saved::write_run;
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  investigator record roster.mzn --solver chuffed -f -t 10000 -o run.ron
                                                   Record ten seconds of Chuffed's free search
  investigator record roster.mzn -a -o run.ron     Record our own search for all solutions
  investigator record roster.mzn old.db -o run.ron Convert a file that CP-Profiler has saved";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Record {
    #[command(flatten)]
    searching: Searching,

    /// The session to write
    #[arg(short = 'o', long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
}

impl Record {
    pub fn run(mut self) -> Outcome {
        let path = Saving::file_for(self.output);
        // A long search is not to be lost to a folder that cannot be written to.
        let folder = std::path::absolute(&path)
            .ok()
            .and_then(|it| Some(it.parent()?.to_owned()));
        if let Err(error) = tempfile::tempfile_in(folder.unwrap_or_default()) {
            return Err(
                Diagnostic::error(format!("cannot write {}: {error}", path.display())).into(),
            );
        }
        let stop = console::begin(None);
        let loaded = self.searching.load(&stop)?;
        loaded.model.warnings.iter().for_each(console::report);
        let (_, recording) = self.searching.run(&loaded, false, &stop)?;
        progress::say(|| "saving the session".into());
        write_run(&path, loaded, &recording)?;
        let statistics = recording.tree.read().statistics();
        let counts = [
            ("nodes", statistics.nodes),
            ("failures", statistics.failures),
            ("solutions", statistics.solutions),
            ("restarts", statistics.restarts),
        ];
        let lines = counts.map(|(name, count)| format!("%%%mzn-stat: {name}={count}\n"));
        console::print(&(lines.concat() + "%%%mzn-stat-end\n"))?;
        Ok(ExitCode::SUCCESS)
    }
}
