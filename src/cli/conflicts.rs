//! `investigator conflicts`: which constraints cannot hold together.

use std::time::Instant;

use clap::Args;

use super::arguments::ModelArguments;
use super::console::{self, Outcome};
use super::progress;
use super::question::{Question, advise};
use crate::explain::{Report, Wanted};
use crate::graph::label::count;

const EXAMPLES: &str = "\
Examples:
  investigator conflicts roster.mzn            One minimal conflict, loop by loop
  investigator conflicts roster.mzn --level item --all
                                               Every minimal set of whole items
  investigator conflicts roster.mzn --keep 'night cover' --keep 12
                                               Take two constraints as given
  investigator conflicts example:money --node 0
                                               Why a subtree has no solution

Exit code: 0 if there is a solution, 1 if there is a conflict, 3 if that is not known, 2 on an error.";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Conflicts {
    #[command(flatten)]
    question: Question,

    /// Print how long compiling and searching took
    #[arg(short = 's', long)]
    statistics: bool,
}

impl Conflicts {
    /// The command with no options.
    pub fn of(model: &ModelArguments) -> Self {
        Self {
            question: Question::plain(model),
            statistics: false,
        }
    }

    pub fn run(self) -> Outcome {
        let (question, began) = (self.question, Instant::now());
        let stop = console::begin(question.asking.time_limit);
        let (opened, inquiry) = question.begin(&stop)?;
        let (sources, colour) = (opened.sources(), console::wants_colour(&std::io::stdout()));
        let compiled = began.elapsed();
        let wanted = question.wanted().unwrap_or(Wanted::Count(1));

        let (mut printed, mut written) = (0, Ok(()));
        progress::say(|| "looking for a conflict".into());
        let mut stream = |report: &Report| {
            progress::say(|| match report.conflicts.last() {
                Some(last) if !last.minimal => format!(
                    "down to {}; Ctrl-C prints the best so far",
                    count(last.members.len(), "member")
                ),
                _ => format!("{} so far", count(report.conflicts.len(), "conflict")),
            });
            let is_final = !question.asking.json && wanted != Wanted::Smallest;
            while let Some(conflict) = report
                .conflicts
                .get(printed)
                .filter(|it| is_final && it.minimal && written.is_ok())
            {
                written = console::answer(&conflict.render(sources, colour), &stop);
                printed += 1;
            }
        };
        let report = match inquiry {
            Ok(mut inquiry) => inquiry.conflicts(wanted, &stop, &mut stream)?,
            Err(report) => report,
        };
        written?;
        if self.statistics {
            let (compiling, searching) = (
                compiled.as_secs_f64(),
                (began.elapsed() - compiled).as_secs_f64(),
            );
            console::remark(&format!(
                "compiled in {compiling:.4} s, and searched for {searching:.4} s"
            ));
        }
        let rest = if question.asking.json {
            report.conflicts_json(sources)
        } else {
            let conflicts = report.conflicts[printed..].iter();
            let conflicts: String = conflicts.map(|it| it.render(sources, colour)).collect();
            conflicts + &report.render_shared(sources, colour) + &report.conflicts_summary() + "\n"
        };
        console::answer(&rest, &stop)?;
        advise(&report);
        Ok(opened.conclude(report.verdict, &report.notes))
    }
}
