//! `investigator lint`: faults in a model that has solutions.

use std::process::ExitCode;

use clap::Args;

use super::asking::{Asking, FAULT, UNDECIDED};
use super::console::{self, Outcome};
use super::progress;
use crate::advice::Severity;
use crate::graph::label::count;

const EXAMPLES: &str = "\
Examples:
  investigator lint roster.mzn week.dzn        Redundant constraints that are not, idle items, and more
  investigator lint roster.mzn --json -t 60000

Exit code: 0 if no fault is found, 1 if one is, 3 if none is but some check is undecided, 2 on an error.";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Lint {
    #[command(flatten)]
    asking: Asking,
}

impl Lint {
    pub fn run(self) -> Outcome {
        let stop = console::begin(self.asking.time_limit);
        let Some(advisor) = self.asking.advisor(&stop)? else {
            return self.asking.unopened(&stop);
        };
        progress::say(|| "looking for faults".into());
        let lint = advisor.lint(&stop, &|it| {
            progress::say(|| format!("{} so far", count(it.count(Severity::Fault), "fault")))
        })?;
        let (sources, colour) = (
            &advisor.model().sources,
            console::wants_colour(&std::io::stdout()),
        );
        console::answer(
            &if self.asking.json {
                lint.to_json(sources)
            } else {
                lint.render(sources, colour)
            },
            &stop,
        )?;
        Ok(
            match [Severity::Fault, Severity::Undecided].map(|it| lint.count(it)) {
                [0, 0] => ExitCode::SUCCESS,
                [0, _] => ExitCode::from(UNDECIDED),
                _ => ExitCode::from(FAULT),
            },
        )
    }
}
