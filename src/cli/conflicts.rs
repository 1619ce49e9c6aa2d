//! `investigator conflicts`: which constraints cannot hold together.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use clap::Args;

use super::arguments::ModelArguments;
use super::console::{self, Outcome};
use super::question::{Question, advise};
use super::{interim, progress};
use crate::explain::{Conflict, Inquiry, Report, Style, Wanted};
use crate::graph::label::count;
use crate::session::saved::write_whole;
use crate::source::{Diagnostic, Sources};

const EXAMPLES: &str = "\
Examples:
  investigator conflicts roster.mzn            One minimal conflict, loop by loop
  investigator conflicts roster.mzn --level item --all
                                               Every minimal set of whole items
  investigator conflicts roster.mzn --keep 'night cover' --keep 12
                                               Take two constraints as given
  investigator conflicts roster.mzn week.dzn --extract bug.mzn
                                               Write a model with only the members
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

    /// List every member and every step, however many there are
    #[arg(short = 'v', long)]
    verbose: bool,
    /// Write the first conflict to FILE, as a MiniZinc model that takes the same data
    #[arg(long, value_name = "FILE")]
    extract: Option<PathBuf>,
}

impl Conflicts {
    /// The command with no options.
    pub fn of(model: &ModelArguments) -> Self {
        Self {
            question: Question::plain(model),
            statistics: false,
            verbose: false,
            extract: None,
        }
    }

    pub fn run(self) -> Outcome {
        let (question, began) = (self.question, Instant::now());
        let stop = console::begin(question.asking.time_limit);
        let (opened, mut inquiry) = question.begin(&stop)?;
        let (sources, colour) = (opened.sources(), console::wants_colour(&std::io::stdout()));
        let compiled = began.elapsed();
        if let (Some(path), Ok(inquiry)) = (&self.extract, &inquiry) {
            inquiry.check_extractable()?;
            check_target(path, sources)?;
        }
        let wanted = question.wanted().unwrap_or(Wanted::Count(1));

        let style = Style {
            colour,
            is_verbose: self.verbose,
        };
        let (mut printer, mut written) = (
            Printer {
                sources,
                style,
                count: 0,
                untold: None,
            },
            Ok(()),
        );
        progress::say(|| "looking for a conflict".into());
        let coarse = Mutex::new(None::<String>);
        let coarse = || coarse.lock().unwrap_or_else(PoisonError::into_inner);
        let mut stream = |report: &Report| {
            if !question.asking.json {
                *coarse() = coarse_text(report, sources);
            }
            progress::say(|| match report.conflicts.last() {
                Some(last) if !last.minimal => format!(
                    "down to {}; Ctrl-C prints the best so far",
                    count(last.members.len(), "member")
                ),
                _ => format!("{} so far", count(report.conflicts.len(), "conflict")),
            });
            if !question.asking.json && wanted != Wanted::Smallest && written.is_ok() {
                let minimal = report.conflicts.iter().take_while(|it| it.minimal).count();
                written = console::answer(&printer.news(&report.conflicts[..minimal]), &stop);
            }
        };
        let report = match &mut inquiry {
            Ok(inquiry) => interim::showing(
                || {
                    coarse()
                        .take()
                        .inspect(|text| console::remark(text))
                        .is_some()
                },
                || inquiry.conflicts(wanted, &stop, &mut stream),
            )?,
            Err(report) => report.clone(),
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
            printer.news(&report.conflicts)
                + &report.render_shared(sources, colour)
                + &report.conflicts_summary()
                + "\n"
        };
        console::answer(&rest, &stop)?;
        let code = opened.conclude(report.verdict, &report.notes);
        advise(&report);
        if let Some(path) = &self.extract {
            extract(inquiry.as_ref().ok(), &report, path)?;
        }
        Ok(code)
    }
}

/// Writes each conflict as soon as it is found, and its story when that follows.
struct Printer<'a> {
    sources: &'a Sources,
    style: Style,
    count: usize,
    /// The text of the last conflict, while its story is missing.
    untold: Option<String>,
}

impl Printer<'_> {
    /// What has not been written yet of these `conflicts`.
    fn news(&mut self, conflicts: &[Conflict]) -> String {
        let mut text = String::new();
        for (at, conflict) in conflicts
            .iter()
            .enumerate()
            .skip(self.count.saturating_sub(1))
        {
            if at == self.count {
                text += self
                    .untold
                    .insert(conflict.render_members(self.sources, self.style));
                self.count += 1;
            }
            if let Some(members) = self.untold.take_if(|_| conflict.story.is_some()) {
                text += &conflict.render_story(self.sources, self.style, &members);
            }
        }
        text
    }
}

/// The conflict at hand, if it is minimal in coarser terms than were asked for.
fn coarse_text(report: &Report, sources: &Sources) -> Option<String> {
    let (conflict, note) = report.conflicts.last().zip(report.coarse_note())?;
    let text = conflict.render(sources, console::wants_colour(&std::io::stderr()));
    Some(format!("So far:\n{}\nnote: {note}\n", text.trim_end()))
}

/// Refuses a file that cannot be written, or must not be, before the work is done.
fn check_target(path: &Path, sources: &Sources) -> Result<(), Diagnostic> {
    let refusal = |cause| Diagnostic::error(format!("cannot write {}: {cause}", path.display()));
    let own = path.canonicalize().ok();
    let mut read = sources
        .files()
        .map(|(_, file)| Path::new(file.name()).canonicalize().ok());
    match path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
    {
        Some(folder) if !folder.is_dir() => Err(refusal("its folder does not exist")),
        _ if path.is_dir() => Err(refusal("it is a folder")),
        _ if own.is_some() && read.any(|it| it == own) => {
            Err(refusal("it is one of the model's own files"))
        }
        _ => Ok(()),
    }
}

fn extract(inquiry: Option<&Inquiry>, report: &Report, path: &Path) -> Result<(), Diagnostic> {
    let Some((inquiry, conflict)) = inquiry.zip(report.conflicts.first()) else {
        console::remark(&format!(
            "note: with no conflict, {} was not written",
            path.display()
        ));
        return Ok(());
    };
    progress::say(|| "extracting the conflict".into());
    let text = inquiry.extract(conflict)?;
    write_whole(path, &text)?;
    let caveat = text.lines().nth(1).and_then(|line| line.strip_prefix('%'));
    console::remark(&format!(
        "Wrote the conflict to {}.{}",
        path.display(),
        caveat.unwrap_or_default()
    ));
    Ok(())
}
