//! What to ask.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Member;
use crate::search::Step;
use crate::source::Sources;

/// How finely the model is cut into constraints. A finer level is greater.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Level {
    /// A whole `constraint …;`, or an outermost Rust procedure.
    Item,
    /// One pass through the user's own loops and predicates.
    #[default]
    Instance,
    /// One propagator of the flattened model.
    Propagator,
}

impl Level {
    /// The next level down, if there is one.
    pub(crate) fn finer(self) -> Option<Self> {
        match self {
            Self::Item => Some(Self::Instance),
            Self::Instance => Some(Self::Propagator),
            Self::Propagator => None,
        }
    }
}

/// What shows that a set of constraints cannot hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum By {
    /// Search finds no solution.
    #[default]
    Search,
    /// Propagation alone fails (thesis 14.3.4).
    Propagation,
}

/// Names some of a model's constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pick {
    /// The items with this name.
    Name(String),
    /// The items that touch this line, in any file or in one whose name ends so.
    Line(Option<String>, u32),
    /// A member of an earlier answer, with all that it is made of.
    Member(Box<Member>),
}

impl Pick {
    /// Reads `12`, `roster.mzn:12`, or else a name.
    pub fn parse(text: &str) -> Self {
        let (file, line) = text
            .rsplit_once(':')
            .map_or((None, text), |(file, line)| (Some(file.to_owned()), line));
        line.parse().map_or_else(
            |_| Self::Name(text.to_owned()),
            |line| Self::Line(file, line),
        )
    }
}

impl From<Member> for Pick {
    fn from(member: Member) -> Self {
        Self::Member(Box::new(member))
    }
}

/// The terms of an [`Inquiry`](super::Inquiry).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// What the members of an answer are.
    pub level: Level,
    /// What counts as a conflict.
    pub by: By,
    /// Constraints that are taken as given: they always hold, and are never blamed.
    pub keep: Vec<Pick>,
    /// Constraints that are left out.
    pub off: Vec<Pick>,
    /// If not empty, all other constraints are left out, unless they are kept. To drill down, give
    /// the members of a conflict here, with a finer level.
    pub within: Vec<Pick>,
    /// The way to the node to ask about. Its decisions and its bound can be members.
    pub steps: Vec<Step>,
    pub(crate) filter: Option<Filter>,
    pub(crate) skips_stories: bool,
    pub(crate) skips_sums: bool,
}

/// A test of which constraints are suspects at all.
#[derive(Clone)]
pub(crate) struct Filter {
    pub admits: Arc<Admits>,
    /// The others are taken as given, and not left out.
    pub keeps_others: bool,
}

type Admits = dyn Fn(&Member, &Sources) -> bool + Send + Sync + RefUnwindSafe;

impl std::fmt::Debug for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Filter")
    }
}

impl PartialEq for Filter {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.admits, &other.admits) && self.keeps_others == other.keeps_others
    }
}

/// How many answers to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// This many in all, counting those that were found before.
    Count(usize),
    /// Every one.
    All,
    /// One conflict, or every repair, of the smallest size.
    Smallest,
}
