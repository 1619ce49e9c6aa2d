//! `investigator conflicts`: which constraints cannot hold together.

use std::io::{IsTerminal, Write};
use std::time::Instant;

use clap::Args;

use super::arguments::ModelArguments;
use super::console::{self, Outcome};
use super::question::{Question, conclude};
use crate::explain::{Report, Wanted};
use crate::source::Sources;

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
        let (
            Self {
                question,
                statistics,
            },
            began,
        ) = (self, Instant::now());
        let (stop, colour) = (
            question.asking.stop(),
            console::wants_colour(&std::io::stdout()),
        );
        let (opened, inquiry) = question.begin(&stop)?.map_or_else(
            |report| (None, Err(report)),
            |(opened, inquiry)| (Some(opened), Ok(inquiry)),
        );
        let compiled = began.elapsed();
        let nothing = Sources::new();
        let sources = opened
            .as_ref()
            .map_or(&nothing, |opened| &opened.subject.model().sources);
        let wanted = question.wanted().unwrap_or(Wanted::Count(1));

        let (mut printed, mut written) = (0, Ok(()));
        let mut ticker = Ticker::default();
        let mut stream = |report: &Report| {
            ticker.show(
                report
                    .conflicts
                    .last()
                    .filter(|conflict| !conflict.minimal)
                    .map(|conflict| conflict.members.len()),
            );
            let is_final = !question.asking.json && wanted != Wanted::Smallest;
            while let Some(conflict) = report
                .conflicts
                .get(printed)
                .filter(|it| is_final && it.minimal && written.is_ok())
            {
                written = console::print(&conflict.render(sources, colour))
                    .inspect_err(|_| stop.request());
                printed += 1;
            }
        };
        let report = match inquiry {
            Ok(mut inquiry) => inquiry.conflicts(wanted, &stop, &mut stream)?,
            Err(report) => report,
        };
        ticker.show(None);
        written?;
        if statistics {
            let (compiling, searching) = (
                compiled.as_secs_f64(),
                (began.elapsed() - compiled).as_secs_f64(),
            );
            console::remark(&format!(
                "compiled in {compiling:.4} s, and searched for {searching:.4} s"
            ));
        }
        if question.asking.json {
            console::print(&report.conflicts_json(sources))?;
        } else {
            for conflict in &report.conflicts[printed..] {
                console::print(&conflict.render(sources, colour))?;
            }
            console::print(
                &(report.render_shared(sources, colour) + &report.conflicts_summary() + "\n"),
            )?;
        }
        Ok(conclude(report.verdict, &report.notes, opened.as_ref()))
    }
}

/// One line on a terminal that tells how far a conflict has shrunk.
#[derive(Default)]
struct Ticker {
    width: usize,
}

impl Ticker {
    /// With no size, clears the line.
    fn show(&mut self, size: Option<usize>) {
        let line = size
            .map(|size| format!("down to {size} members; Ctrl-C prints the best so far"))
            .unwrap_or_default();
        let width = std::mem::replace(&mut self.width, line.len());
        if width + line.len() > 0 && std::io::stderr().is_terminal() {
            let _ = write!(std::io::stderr(), "\r{:width$}\r{line}", "");
        }
    }
}
