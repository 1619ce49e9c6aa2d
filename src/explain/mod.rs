//! Explanations: conflicts, repairs, and why a value or a solution was lost.
//!
//! A *conflict* is a set of constraints that has no solution. It is minimal if it has one as soon as
//! any member is dropped. A *repair* is a set of constraints whose removal leaves a solution. The two
//! are duals: every repair takes a member from every conflict. So one [`Inquiry`] finds both, and
//! what it learns about either steers the search for the other.
//!
//! ```
//! use investigator::engine::Stop;
//! use investigator::explain::{Inquiry, Options, Subject, Wanted};
//!
//! let stop = Stop::new();
//! let subject = Subject::new(investigator::examples::load("inequalities")?);
//! let mut inquiry = Inquiry::new(&subject, &Options::default(), &stop)?;
//! let report = inquiry.conflicts(Wanted::All, &stop, &mut |_so_far| {})?;
//!
//! let mut sizes: Vec<_> = report.conflicts.iter().map(|it| it.members.len()).collect();
//! sizes.sort();
//! assert_eq!((sizes, report.exhausted), (vec![3, 4], true));
//! # Ok::<(), investigator::source::Diagnostic>(())
//! ```
//!
//! Everything rests on one question: has this subset a solution? The answer is yes, no, or not known
//! yet, and the last is never taken for either of the others. For a compiled model the question is
//! put to the *source*, since flattening mixes constraints up; see [`Subject`].

mod assignment;
mod compiler;
mod context;
mod culprits;
mod decide;
mod extract;
mod fact;
mod flattening;
mod groups;
mod heads;
mod hitting;
mod inquiry;
mod json;
mod listing;
mod locate;
mod member;
mod options;
mod oracle;
mod plain;
mod reading;
mod refine;
mod repair;
mod report;
mod sets;
mod shrink;
mod smallest;
mod story;
mod subject;
mod sum;
mod system;
#[cfg(test)]
mod tests;
mod text;
pub(crate) mod trace;
mod why;

pub use assignment::{Assignment, Judgement, Violation, judge};
pub(crate) use assignment::{Statement, Value as Written};
pub(crate) use compiler::{Compiler, Guard, Guarded, Locate, Variant};
pub(crate) use culprits::{Global, Machine, Operand, listed};
pub(crate) use groups::{Group, folded_values};
pub use inquiry::Inquiry;
pub(crate) use json::{conflict_data, constraint_data, position, to_text as json_text};
pub(crate) use listing::Style;
#[cfg(feature = "cli")]
pub(crate) use locate::Descent;
pub use locate::Location;
pub use member::{Declaration, Member, MemberKind};
#[cfg(feature = "cli")]
pub(crate) use options::Filter;
pub use options::{By, Level, Options, Pick, Wanted};
pub use reading::Datum;
pub(crate) use reading::{Cited, Domains, Ground, GroundKind, Reader, Reading};
pub use report::{Conflict, Repair, Report, Verdict};
pub use story::{DomainChange, StepKind, Story, StoryStep};
pub use subject::Subject;
pub use sum::{Sum, SumPart};
pub(crate) use text::{Excerpt, Lines};
pub use trace::Narrowing;
pub(crate) use trace::{Trace, TracedRun};
pub(crate) use why::Account;
pub use why::{Cause, Chain, Effect, Link, Why, why};
