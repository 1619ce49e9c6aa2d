//! `investigator repairs`: which constraints to drop, or which numbers to change.

use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::asking::unless_stopped;
use super::console::{self, Abort, Outcome};
use super::question::{Question, advise};
use super::{interim, progress};
use crate::advice::Variation;
use crate::engine::Stop;
use crate::explain::{Level, Repair, Report, Wanted};
use crate::graph::label::count;
use crate::source::Sources;

const EXAMPLES: &str = "\
Examples:
  investigator repairs roster.mzn --level item The three smallest repairs, each with a solution
  investigator repairs roster.mzn --smallest   Every repair of the smallest size
  investigator repairs roster.mzn --keep 'night cover'
                                               Never drop this constraint
  investigator repairs roster.mzn --numbers    The least change of one number
  investigator repairs roster.mzn --vary crew --vary deadline --diff
                                               The least change of both together, as a patch

Exit code: 0 if there is a solution as it is, 1 if there is none, 3 if that is not known, 2 on an error.";

/// How many repairs are given unless more are asked for.
const USUAL: usize = 3;

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Repairs {
    #[command(flatten)]
    question: Question,
    /// Find the least change of a number that gives a solution, in place of constraints to drop
    #[arg(long, conflicts_with_all = ["smallest", "by", "node", "keep", "without", "only", "level"])]
    numbers: bool,
    /// Change this parameter or element, or this variable's bounds. Several change together
    #[arg(long, value_name = "NAME", conflicts_with_all = ["smallest", "by", "node", "keep", "without", "only", "level"])]
    vary: Vec<String>,
    /// Print the smallest change of numbers as a patch, and nothing else
    #[arg(long, conflicts_with_all = ["json", "smallest", "by", "node", "keep", "without", "only", "level"])]
    diff: bool,
    /// Print the solution of every change of numbers
    #[arg(short = 'v', long)]
    verbose: bool,
}

impl Repairs {
    pub fn run(self) -> Outcome {
        if self.numbers || self.diff || !self.vary.is_empty() {
            return self.change_numbers();
        }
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

impl Repairs {
    fn change_numbers(self) -> Outcome {
        let asking = &self.question.asking;
        let stop = console::begin(asking.time_limit);
        let Some(opened) = asking.open(Level::Instance, false, &stop)? else {
            return asking.unopened(&stop);
        };
        opened.require_compiler("try other numbers")?;
        let (advisor, wanted) = (opened.advisor(), self.question.wanted());
        let count = if let Some(Wanted::Count(count)) = wanted {
            Some(count)
        } else {
            None
        };
        let variation = Variation {
            names: self.vary,
            count,
            is_exhaustive: wanted == Some(Wanted::All),
            ..Variation::default()
        };
        progress::say(|| "looking for numbers to change".into());
        let latest = Mutex::new(None::<String>);
        let latest = || latest.lock().unwrap_or_else(PoisonError::into_inner);
        let found = interim::showing(
            || {
                latest()
                    .take()
                    .inspect(|it| console::remark(&format!("So far:\n{it}")))
                    .is_some()
            },
            || {
                advisor.numbers(&variation, &stop, &|it| {
                    *latest() = Some(it.table(opened.sources(), |it| it.caveat().into()))
                })
            },
        );
        let found = unless_stopped(found, &stop)?.unwrap_or_default();
        let text = match found.repairs.first().and_then(|it| it.diff.clone()) {
            _ if asking.json => found.to_json(opened.sources()),
            Some(diff) if self.diff => diff,
            None if self.diff => {
                console::remark(&found.summary());
                String::new()
            }
            _ => found.render(opened.sources(), self.verbose),
        };
        console::answer(&text, &stop)?;
        Ok(opened.conclude(found.verdict, &found.notes))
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
