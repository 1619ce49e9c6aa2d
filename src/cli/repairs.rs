//! `investigator repairs`: which constraints to drop.

use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::console::{self, Abort, Outcome};
use super::question::{Question, advise};
use super::{interim, progress};
use crate::engine::Stop;
use crate::explain::{Repair, Report, Wanted};
use crate::graph::label::count;
use crate::source::Sources;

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
        let printer = Mutex::new(Printer {
            sources,
            colour,
            stop: &stop,
            printed: 0,
            provisional: None,
            written: Ok(()),
        });
        let printer = || printer.lock().unwrap_or_else(PoisonError::into_inner);
        let mut stream = |report: &Report| {
            progress::say(|| match report.repairs.last().filter(|it| it.provisional) {
                Some(it) => format!(
                    "down to {}; Ctrl-C prints the best so far",
                    count(it.members.len(), "member")
                ),
                None => "looking for repairs".into(),
            });
            if !question.asking.json {
                printer().take(report);
            }
        };
        let wanted = question.wanted().unwrap_or(Wanted::Count(USUAL));
        let report = match inquiry {
            Ok(mut inquiry) => interim::showing(
                || printer().print_provisional(),
                || inquiry.repairs(wanted, &stop, &mut stream),
            )?,
            Err(report) => report,
        };
        if !question.asking.json {
            printer().finish(&report);
        }
        std::mem::replace(&mut printer().written, Ok(()))?;
        let text = if question.asking.json {
            report.repairs_json(sources)
        } else {
            report.repairs_summary() + "\n"
        };
        console::answer(&text, &stop)?;
        let code = opened.conclude(report.verdict, &report.notes);
        advise(&report);
        Ok(code)
    }
}

/// Prints each settled repair at once, and a provisional one only on request.
struct Printer<'a> {
    sources: &'a Sources,
    colour: bool,
    stop: &'a Stop,
    /// How many settled repairs have been printed.
    printed: usize,
    /// The latest provisional repair, unless it has been printed.
    provisional: Option<Repair>,
    written: Result<(), Abort>,
}

impl Printer<'_> {
    fn take(&mut self, report: &Report) {
        while let Some(repair) = report
            .repairs
            .get(self.printed)
            .filter(|it| !it.provisional)
        {
            self.print(repair);
            self.printed += 1;
        }
        self.provisional = report.repairs.get(self.printed).cloned();
    }

    /// Prints the provisional repair of the last report, unless that has been done.
    fn finish(&mut self, report: &Report) {
        if report.repairs.last().is_some_and(|it| it.provisional) {
            self.print_provisional();
        }
    }

    /// Says whether there was one.
    fn print_provisional(&mut self) -> bool {
        self.provisional
            .take()
            .inspect(|it| self.print(it))
            .is_some()
    }

    fn print(&mut self, repair: &Repair) {
        if self.written.is_ok() {
            self.written = console::answer(&repair.render(self.sources, self.colour), self.stop);
        }
    }
}
