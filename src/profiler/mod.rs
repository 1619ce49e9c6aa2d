//! Recording any solver's search as a [`Tree`](crate::search::Tree), and saying why it is slow.
//!
//! Solvers speak CP-Profiler's `protocol`. A `translation` puts their words into the model's names
//! and decisions, and an `assembly` puts their nodes in place. Our own learning search and
//! CP-Profiler's `files` go the same way. The analyses read a tree whoever made it.

mod assembly;
mod disagreement;
mod effort;
mod files;
mod learning;
mod merge;
mod nogoods;
mod protocol;
pub(crate) mod receive;
mod repeats;
#[cfg(feature = "cli")]
mod send;
#[cfg(test)]
mod tests;
mod timeline;
mod translation;

pub(crate) use self::disagreement::Account;
pub(crate) use self::effort::Effort;
pub(crate) use self::files::take_recording;
pub(crate) use self::learning::Learning;
pub(crate) use self::merge::{Merged, merge};
pub(crate) use self::nogoods::{Nogoods, Ranked, cause_text};
pub(crate) use self::receive::{Listener, Recorder, SolverOptions};
pub(crate) use self::repeats::Repeat;
#[cfg(feature = "cli")]
pub(crate) use self::send::Sender;
pub(crate) use self::timeline::Timeline;
