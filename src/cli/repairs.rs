//! `investigator repairs`: which constraints to drop.

use clap::Args;

use super::console::{self, Outcome};
use super::progress;
use super::question::{Question, advise};
use crate::explain::{Report, Wanted};

const EXAMPLES: &str = "\
Examples:
  investigator repairs roster.mzn --level item The three smallest repairs, each with a solution
  investigator repairs roster.mzn --smallest   Every repair of the smallest size
  investigator repairs roster.mzn --keep 'night cover'
                                               Never drop this constraint

Exit code: 0 if there is a solution as it is, 1 if there is none, 3 if that is not known, 2 on an error.";

/// How many repairs are given unless more are asked for.
const USUAL: usize = 3;

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Repairs {
    #[command(flatten)]
    question: Question,
}

impl Repairs {
    pub fn run(self) -> Outcome {
        let question = self.question;
        let stop = console::begin(question.asking.time_limit);
        let (opened, inquiry) = question.begin(&stop)?;
        let (sources, colour) = (opened.sources(), console::wants_colour(&std::io::stdout()));

        progress::say(|| "looking for repairs".into());
        let mut written = Ok(());
        let mut stream = |report: &Report| {
            if let Some(repair) = report
                .repairs
                .last()
                .filter(|_| !question.asking.json && written.is_ok())
            {
                written = console::answer(&repair.render(sources, colour), &stop);
            }
        };
        let report = match inquiry {
            Ok(mut inquiry) => inquiry.repairs(
                question.wanted().unwrap_or(Wanted::Count(USUAL)),
                &stop,
                &mut stream,
            )?,
            Err(report) => report,
        };
        written?;
        let text = if question.asking.json {
            report.repairs_json(sources)
        } else {
            report.repairs_summary() + "\n"
        };
        console::answer(&text, &stop)?;
        advise(&report);
        Ok(opened.conclude(report.verdict, &report.notes))
    }
}
