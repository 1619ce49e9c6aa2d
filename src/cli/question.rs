//! What `conflicts` and `repairs` have in common: their options, and starting an inquiry.

use std::time::Duration;

use clap::{Args, ValueEnum};

use super::arguments::ModelArguments;
use super::asking::{Asking, LevelName, Opened, STILL_COMPILING, unless_stopped};
use super::console;
use super::node::NodePath;
use crate::engine::Stop;
use crate::explain::{By, Filter, Inquiry, Options, Pick, Report, Verdict, Wanted};
use crate::learn::{Portfolio, Steering};
use crate::minizinc::Purpose;
use crate::search;
use crate::source::Diagnostic;

/// How long a model may take to compile before it is also solved on the side.
const HEAD_START: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum ByName {
    /// Search finds no solution
    #[default]
    Search,
    /// Propagation alone fails
    Propagation,
}

/// The arguments of `conflicts` and `repairs`.
#[derive(Args, Clone, Debug)]
pub(super) struct Question {
    #[command(flatten)]
    pub asking: Asking,

    /// What the members of an answer are
    #[arg(long, value_enum, default_value_t)]
    level: LevelName,

    /// Find every answer
    #[arg(short = 'a', long, conflicts_with_all = ["count", "smallest"])]
    all: bool,

    /// Find at most N answers
    #[arg(short = 'n', value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with = "smallest")]
    count: Option<u64>,

    /// Find one conflict, or every repair, of the smallest size
    #[arg(long)]
    smallest: bool,

    /// What shows that constraints cannot hold
    #[arg(long, value_enum, default_value_t)]
    by: ByName,

    /// Ask about this node of the search tree, such as 0.1.1
    #[arg(long, value_name = "PATH")]
    node: Option<NodePath>,

    /// Take the constraint with this name, or on this line, as given
    #[arg(long, value_name = "NAME_OR_LINE")]
    keep: Vec<String>,

    /// Leave this constraint out
    #[arg(long, value_name = "NAME_OR_LINE")]
    without: Vec<String>,

    /// Leave out all constraints but these and those that are kept
    #[arg(long, value_name = "NAME_OR_LINE")]
    only: Vec<String>,
    #[arg(skip)]
    filter: Option<Filter>,
    #[arg(skip)]
    skips_stories: bool,
}

/// How far an inquiry got before time ran out, if it did.
enum Begun {
    Compiling,
    /// Search was on its way to the node.
    Descending,
    Open(Box<(Opened, Inquiry)>),
}

impl Question {
    /// The question that is asked when no option is given.
    pub fn plain(model: &ModelArguments) -> Self {
        Self {
            asking: Asking {
                model: model.clone(),
                time_limit: None,
                json: false,
            },
            level: LevelName::default(),
            all: false,
            count: None,
            smallest: false,
            by: ByName::default(),
            node: None,
            keep: Vec::new(),
            without: Vec::new(),
            only: Vec::new(),
            filter: None,
            skips_stories: false,
        }
    }

    /// The same at another level, and of the constraints that a `filter` admits.
    pub fn filtered(model: &ModelArguments, level: LevelName, filter: Option<Filter>) -> Self {
        Self {
            level,
            filter,
            skips_stories: true,
            ..Self::plain(model)
        }
    }

    pub fn wanted(&self) -> Option<Wanted> {
        let count = self
            .count
            .map(|count| Wanted::Count(count.try_into().unwrap_or(usize::MAX)));
        count
            .or(self.all.then_some(Wanted::All))
            .or(self.smallest.then_some(Wanted::Smallest))
    }

    /// The model and the inquiry into it, or else the report if that is already clear.
    ///
    /// A large model takes far longer to compile for explaining than for solving. So once it turns
    /// out to be slow, the other core looks for a solution, which leaves nothing to explain.
    pub fn begin(&self, stop: &Stop) -> Result<(Opened, Result<Inquiry, Report>), Diagnostic> {
        let is_plain = self.node.is_none()
            && self.filter.as_ref().is_none_or(|it| it.keeps_others)
            && matches!(self.by, ByName::Search)
            && [&self.keep, &self.without, &self.only]
                .iter()
                .all(|picks| picks.is_empty());
        let (input, over) = (self.asking.model.input(), stop.child());
        let scout = || {
            std::thread::park_timeout(HEAD_START);
            let loaded = (is_plain && !over.is_requested())
                .then(|| input.load(Purpose::Solve, &over).ok())
                .flatten();
            let is_solved = loaded.is_some_and(|loaded| {
                let mut search =
                    Portfolio::learning(loaded.model.problem, Steering::Free, 1, false);
                search.advance(&over) == search::Outcome::Solution
            });
            is_solved.then(|| over.request()).is_some()
        };
        let (begun, is_solved) = std::thread::scope(|scope| {
            let scouting = scope.spawn(scout);
            let begun = self.inquire(&over);
            over.request();
            scouting.thread().unpark();
            (begun, scouting.join().unwrap_or_default())
        });
        let note = match begun? {
            Begun::Open(both) => return Ok((both.0, Ok(both.1))),
            Begun::Compiling if !is_solved => self.asking.unopened_note(),
            _ => None,
        };
        let verdict = if is_solved {
            Verdict::Satisfiable
        } else {
            Verdict::Unknown
        };
        let report = Report {
            verdict,
            exhausted: is_solved,
            stopped: !is_solved,
            notes: note.into_iter().collect(),
            ..Report::default()
        };
        Ok((Opened::nothing(), Err(report)))
    }

    fn inquire(&self, stop: &Stop) -> Result<Begun, Diagnostic> {
        let Some(opened) = self
            .asking
            .open(self.level.into(), self.node.is_some(), stop)?
        else {
            return Ok(Begun::Compiling);
        };
        let Some(steps) = self.node.clone().unwrap_or_default().steps(
            &self.asking.model,
            opened.subject.model(),
            stop,
        )?
        else {
            return Ok(Begun::Descending);
        };
        let picks = |texts: &[String]| texts.iter().map(|text| Pick::parse(text)).collect();
        let by = match self.by {
            ByName::Search => By::Search,
            ByName::Propagation => By::Propagation,
        };
        let options = Options {
            level: self.level.into(),
            by,
            keep: picks(&self.keep),
            off: picks(&self.without),
            within: picks(&self.only),
            steps,
            filter: self.filter.clone(),
            skips_stories: self.skips_stories,
            skips_sums: false,
        };
        let inquiry = unless_stopped(Inquiry::new(&opened.subject, &options, stop), stop)?;
        Ok(inquiry.map_or(Begun::Compiling, |inquiry| {
            Begun::Open((opened, inquiry).into())
        }))
    }
}

/// Says what to try, if work was stopped with nothing known.
pub(super) fn advise(report: &Report) {
    if report.notes.iter().any(|note| note == STILL_COMPILING) {
        console::remark(
            "help: allow more time with -t; `minizinc -c --output-detailed-timing` shows which lines are slow to compile",
        );
    } else if report.stopped && report.verdict == Verdict::Unknown {
        console::remark(
            "help: try a smaller instance, or fewer constraints with --only or --without; \
            or open the model in the window, where Profile shows what search spends its time on",
        );
    }
}
