//! What the commands that explain have in common.

use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::arguments::ModelArguments;
use super::{console, progress};
use crate::engine::Stop;
use crate::explain::{
    By, Descent, Inquiry, Level, Options, Pick, Report, Subject, Verdict, Wanted,
};
use crate::minizinc::{Loaded, Purpose};
use crate::model::Model;
use crate::search::{self, Explorer, Search, Step};
use crate::session::saved;
use crate::source::Diagnostic;

/// The exit code when a fault was found.
pub(super) const FAULT: u8 = 1;
/// The exit code when it is not known whether there is a fault.
pub(super) const UNDECIDED: u8 = 3;

/// How long a model may take to compile before it is also solved on the side.
const HEAD_START: Duration = Duration::from_secs(1);

/// The arguments of every command that explains.
#[derive(Args, Clone, Debug)]
pub(super) struct Asking {
    #[command(flatten)]
    pub model: ModelArguments,

    /// Stop after MS milliseconds with the best answer so far; 0 is no limit
    #[arg(short = 't', long, value_name = "MS")]
    time_limit: Option<u64>,

    /// Print the answer as JSON
    #[arg(long)]
    pub json: bool,
}

impl Asking {
    /// The time limit, and the signals that end the work early.
    pub fn stop(&self) -> Stop {
        progress::start();
        let stop = console::stop_on_signals();
        match self.time_limit {
            Some(limit @ 1..) => stop.after(Duration::from_millis(limit)),
            _ => stop,
        }
    }

    /// The model with its search tree, unless time ran out.
    pub fn load(&self, stop: &Stop) -> Result<Option<Loaded>, Diagnostic> {
        let loaded = unless_stopped(self.model.load(Purpose::Debug, stop), stop)?;
        // The compiler's own word on a contradiction names only one side of it.
        let intact = loaded.iter().filter(|loaded| loaded.collapse.is_none());
        intact
            .flat_map(|loaded| &loaded.model.warnings)
            .for_each(console::report);
        Ok(loaded)
    }

    /// What to explain, unless time ran out.
    pub fn open(
        &self,
        level: Level,
        needs_tree: bool,
        stop: &Stop,
    ) -> Result<Option<Opened>, Diagnostic> {
        let is_session = saved::named_by(&self.model.input())?.is_some();
        if !needs_tree
            && !is_session
            && let Some(subject) = self.model.input().load_source(level, stop)?
        {
            return Ok(Some(Opened {
                subject,
                bound_warning: None,
            }));
        }
        Ok(self.load(stop)?.map(|loaded| Opened {
            subject: self.model.subject(&loaded),
            // An inquiry into MiniZinc tells of artificial bounds by itself.
            bound_warning: loaded
                .bound_warning
                .filter(|_| loaded.flattened.is_some_and(|it| it.project().is_none())),
        }))
    }
}

pub(super) struct Opened {
    pub subject: Subject,
    bound_warning: Option<Diagnostic>,
}

/// An error that comes of stopping is none.
pub(super) fn unless_stopped<T>(
    result: Result<T, Diagnostic>,
    stop: &Stop,
) -> Result<Option<T>, Diagnostic> {
    match result {
        Err(_) if stop.is_requested() => Ok(None),
        result => result.map(Some),
    }
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(super) enum LevelName {
    /// Whole constraint items
    Item,
    /// Single passes through loops and predicates
    #[default]
    Instance,
    /// Propagators of the flattened model
    Propagator,
}

impl From<LevelName> for Level {
    fn from(name: LevelName) -> Self {
        match name {
            LevelName::Item => Self::Item,
            LevelName::Instance => Self::Instance,
            LevelName::Propagator => Self::Propagator,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum ByName {
    /// Search finds no solution
    #[default]
    Search,
    /// Propagation alone fails
    Propagation,
}

/// The alternatives taken from the root.
#[derive(Clone, Debug, Default)]
pub(super) struct NodePath(Vec<u16>);

impl std::str::FromStr for NodePath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.is_empty() || text == "root" {
            return Ok(Self::default());
        }
        let path = text.split('.').map(str::parse).collect::<Result<_, _>>();
        path.map(Self).map_err(|_| {
            "give the alternatives taken from the root, counted from 0, such as 0.1.1".into()
        })
    }
}

impl NodePath {
    /// The steps that search takes to the node, unless time ran out. In a session, it is a node of
    /// the saved tree.
    pub fn steps(
        &self,
        given: &ModelArguments,
        model: &Model,
        stop: &Stop,
    ) -> Result<Option<Vec<Step>>, Diagnostic> {
        if self.0.is_empty() {
            return Ok(Some(Vec::new()));
        }
        if let Some(mut tree) = given
            .session(stop)?
            .and_then(|session| session.tree.clone())
        {
            let node =
                Explorer::resume(&model.problem, &tree).explore_path(&mut tree, &self.0, stop);
            let error = Diagnostic::error("the session's search tree has no such node")
                .with_help("the window's pane This node gives the path of each node");
            return unless_stopped(node.map(|node| tree.steps(node)).ok_or(error), stop);
        }
        let Some(mut descent) = Descent::new(model, stop) else {
            return Ok(None);
        };
        let written = |path: &[u16]| {
            path.iter()
                .map(u16::to_string)
                .collect::<Vec<_>>()
                .join(".")
        };
        for (depth, &alternative) in self.0.iter().enumerate() {
            let count = descent.tree.children(descent.node).count();
            if descent.enter(alternative.into(), stop).is_some() {
                continue;
            }
            let name = if depth == 0 {
                "the root".to_owned()
            } else {
                format!("node {}", written(&self.0[..depth]))
            };
            let help = match count {
                0 => format!("{name} is a leaf"),
                _ if usize::from(alternative) < count => {
                    format!("search never takes alternative {alternative} of {name}")
                }
                _ => format!("{name} has the alternatives 0 to {}", count - 1),
            };
            let error =
                Diagnostic::error(format!("the search tree has no node {}", written(&self.0)));
            return unless_stopped(Err(error.with_help(help)), stop);
        }
        Ok(Some(descent.tree.steps(descent.node)))
    }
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
    pub fn begin(&self, stop: &Stop) -> Result<Result<(Opened, Inquiry), Report>, Diagnostic> {
        let is_plain = self.node.is_none()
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
                Search::new(loaded.model.problem).advance(&over) == search::Outcome::Solution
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
        let verdict = if is_solved {
            Verdict::Satisfiable
        } else {
            Verdict::Unknown
        };
        Ok(begun?.ok_or(Report {
            verdict,
            exhausted: is_solved,
            stopped: !is_solved,
            ..Report::default()
        }))
    }

    /// The model and the inquiry into it, unless time ran out.
    fn inquire(&self, stop: &Stop) -> Result<Option<(Opened, Inquiry)>, Diagnostic> {
        let Some(opened) = self
            .asking
            .open(self.level.into(), self.node.is_some(), stop)?
        else {
            return Ok(None);
        };
        let Some(steps) = self.node.clone().unwrap_or_default().steps(
            &self.asking.model,
            opened.subject.model(),
            stop,
        )?
        else {
            return Ok(None);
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
        };
        let inquiry = unless_stopped(Inquiry::new(&opened.subject, &options, stop), stop)?;
        Ok(inquiry.map(|inquiry| (opened, inquiry)))
    }
}

/// Adds what limits the answer, and gives the exit code for it.
pub(super) fn conclude(verdict: Verdict, notes: &[String], opened: Option<&Opened>) -> ExitCode {
    notes
        .iter()
        .for_each(|note| console::remark(&format!("note: {note}")));
    match verdict {
        Verdict::Satisfiable => ExitCode::SUCCESS,
        Verdict::Unknown => ExitCode::from(UNDECIDED),
        Verdict::Unsatisfiable => {
            opened
                .iter()
                .flat_map(|opened| &opened.bound_warning)
                .for_each(console::report);
            ExitCode::from(FAULT)
        }
    }
}
