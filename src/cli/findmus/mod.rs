//! `investigator findmus`: conflicts, for the options and in the formats of FindMUS.

mod formats;

use std::process::ExitCode;
use std::sync::Arc;

use clap::{Args, ValueEnum};

use self::formats::{Format, Writer, path_of};
use super::arguments::ModelArguments;
use super::asking::LevelName;
use super::console::{self, Outcome};
use super::launch::Launch;
use super::question::Question;
use crate::explain::{Filter, Member, Report, Verdict, Wanted};
use crate::source::Sources;

const EXAMPLES: &str = "\
Examples:
  investigator findmus -a --output-json roster.mzn week.dzn
  minizinc --solver org.constraint-investigator.conflicts --named-only roster.mzn

Options that only tune FindMUS's algorithm or its subsolver are accepted, and ignored.
Exit code: 0 on any answer, 2 on an error.";

/// FindMUS's own limit, in seconds.
const USUAL_TIMEOUT: u64 = 1800;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Preset {
    /// Whole constraint items
    Hint,
    /// Single passes through loops and predicates
    Mzn,
    /// Propagators of the flattened model
    Fzn,
}

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub(super) struct FindMus {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    launch: Launch,
    /// Find N conflicts; 0 is all
    #[arg(
        short = 'n',
        long = "nmuses",
        alias = "num-solutions",
        value_name = "N"
    )]
    count: Option<usize>,
    /// Find every conflict
    #[arg(short = 'a')]
    all: bool,
    /// Stop after MS milliseconds; 0 is no limit
    #[arg(short = 't', long, value_name = "MS")]
    time_limit: Option<u64>,
    /// Stop after S seconds [default: 1800]
    #[arg(long, value_name = "S")]
    timeout: Option<u64>,
    /// What the members of a conflict are
    #[arg(long, value_enum, default_value = "mzn")]
    paramset: Preset,
    /// The same, as `mzn`, `fzn` or a number: 1 is whole items, and more is `mzn`
    #[arg(long, value_parser = depth)]
    depth: Option<Preset>,
    #[command(flatten)]
    filters: Filters,
    /// Print no conflict that is not proved minimal
    #[arg(long)]
    no_leftover: bool,
    /// Print JSON
    #[arg(long)]
    output_json: bool,
    /// Print HTML, whose links light the members in the IDE
    #[arg(long)]
    output_html: bool,
    /// Print no paths
    #[arg(long)]
    output_brief: bool,
    /// Print the source, as `investigator conflicts` does
    #[arg(long)]
    output_human: bool,
    /// Print messages as `minizinc --json-stream` does
    #[arg(long)]
    json_stream: bool,
}

fn depth(text: &str) -> Result<Preset, &'static str> {
    match (text, text.parse::<u32>()) {
        ("fzn", _) => Ok(Preset::Fzn),
        (_, Ok(1)) => Ok(Preset::Hint),
        ("mzn", _) | (_, Ok(2..)) => Ok(Preset::Mzn),
        _ => Err("give `mzn`, `fzn` or a number from 1"),
    }
}

#[derive(Args, Debug)]
struct Filters {
    /// Blame only constraints that have a name
    #[arg(long)]
    named_only: bool,
    /// Blame only constraints whose name has one of these texts; `*` is any name
    #[arg(long, value_name = "TEXTS")]
    filter_named: Vec<String>,
    /// Blame no constraint whose name has one of these texts
    #[arg(long, value_name = "TEXTS")]
    filter_named_exclude: Vec<String>,
    /// Blame only constraints whose path has one of these texts, such as `roster.mzn|12|`
    #[arg(long, value_name = "TEXTS")]
    filter_path: Vec<String>,
    /// Blame no constraint whose path has one of these texts
    #[arg(long, value_name = "TEXTS")]
    filter_path_exclude: Vec<String>,
    /// What separates those texts
    #[arg(long, value_name = "TEXT", default_value = ",")]
    filter_sep: String,
    /// Whether the other constraints are taken as given (fg) or left out (ex)
    #[arg(long, value_name = "MODE", value_parser = ["fg", "ex"], default_value = "fg")]
    filter_mode: String,
}

impl Filters {
    fn filter(&self) -> Option<Filter> {
        let separator = Some(&*self.filter_sep)
            .filter(|it| !it.is_empty())
            .unwrap_or(",");
        let lists = [
            &self.filter_named,
            &self.filter_named_exclude,
            &self.filter_path,
            &self.filter_path_exclude,
        ];
        let lists = lists.map(|list| -> Vec<String> {
            list.iter()
                .flat_map(|it| it.split(separator))
                .filter(|it| !it.is_empty())
                .map(str::to_owned)
                .collect()
        });
        let (needs_name, is_idle) = (
            self.named_only,
            !self.named_only && lists.iter().all(Vec::is_empty),
        );
        let admits = move |member: &Member, sources: &Sources| {
            let [named, unnamed, paths, other_paths] = &lists;
            let names = || member.name.iter().chain(&member.expression_name);
            let is_named = |list: &[String]| {
                list.iter()
                    .any(|text| names().any(|name| text == "*" || name.contains(text)))
            };
            let is_on = |list: &[String]| {
                list.iter()
                    .any(|text| path_of(member, sources).contains(text))
            };
            (!needs_name || names().next().is_some())
                && (named.is_empty() || is_named(named))
                && (paths.is_empty() || is_on(paths))
                && !is_named(unnamed)
                && !is_on(other_paths)
        };
        (!is_idle).then(|| Filter {
            admits: Arc::new(admits),
            keeps_others: self.filter_mode == "fg",
        })
    }
}

impl FindMus {
    fn format(&self) -> Format {
        let chosen = [
            (self.output_json, Format::Json),
            (self.output_human, Format::Human),
            (self.output_brief, Format::Brief),
            (self.output_html || self.json_stream, Format::Html),
        ];
        chosen
            .into_iter()
            .find(|it| it.0)
            .map_or(Format::Full, |it| it.1)
    }

    pub fn run(self) -> Outcome {
        self.launch.adopt_compiler();
        self.launch
            .note([])
            .inspect(|note| console::remark(&format!("note: {note}")));
        let limit = self
            .time_limit
            .or(self.timeout.map(|it| it.saturating_mul(1000)))
            .or_else(|| self.launch.parents_time_limit());
        let stop = console::begin(limit.or(Some(USUAL_TIMEOUT * 1000)));
        let level = match self.depth.unwrap_or(self.paramset) {
            Preset::Hint => LevelName::Item,
            Preset::Mzn => LevelName::Instance,
            Preset::Fzn => LevelName::Propagator,
        };
        let (opened, inquiry) =
            Question::filtered(&self.model, level, self.filters.filter()).begin(&stop)?;
        let writer = Writer {
            sources: opened.sources(),
            format: self.format(),
            is_streamed: self.json_stream,
        };
        let wanted = match self.count {
            Some(count @ 1..) => Wanted::Count(count),
            None if !self.all => Wanted::Count(1),
            _ => Wanted::All,
        };
        let (mut printed, mut written) = (0, Ok(()));
        let mut print = |report: &Report, is_over: bool| {
            while let Some(conflict) = report
                .conflicts
                .get(printed)
                .filter(|it| (it.minimal || is_over) && written.is_ok())
            {
                printed += 1;
                if !conflict.members.is_empty() && (conflict.minimal || !self.no_leftover) {
                    written = console::answer(&writer.conflict(conflict), &stop);
                }
            }
        };
        let report = match inquiry {
            Ok(mut inquiry) => {
                inquiry.conflicts(wanted, &stop, &mut |report| print(report, false))?
            }
            Err(report) => report,
        };
        print(&report, true);
        written?;
        console::answer(&writer.comment(&report.conflicts_summary()), &stop)?;
        // Clients of FindMUS look for these words. To leave constraints out proves nothing of the model.
        if report.verdict == Verdict::Satisfiable
            && (self.filters.filter_mode == "fg" || self.filters.filter().is_none())
        {
            console::remark("Model is Satisfiable");
        } else if report.conflicts.iter().any(|it| it.members.is_empty()) {
            console::remark(
                "Background is not satisfiable: the fault lies in the declarations, or in constraints that are taken as given",
            );
        }
        opened.conclude(report.verdict, &report.notes);
        Ok(ExitCode::SUCCESS)
    }
}
