//! Opens MiniZinc and FlatZinc models.
//!
//! An [`Input`] names the files. Loading it runs the user's `minizinc` on a private copy of them, and
//! gives a [`Model`](crate::model::Model) in which every variable and propagator knows its place in
//! the source.
//!
//! ```no_run
//! use investigator::engine::Stop;
//! use investigator::minizinc::{Input, Purpose};
//!
//! let input = Input::new(["roster.mzn", "week.dzn"]);
//! let loaded = input.load(Purpose::Debug, &Stop::new())?;
//! # Ok::<(), investigator::source::Diagnostic>(())
//! ```

mod driver;
mod evaluation;
mod files;
pub(crate) mod flattened;
mod glossary;
mod load;
mod naming;
mod printing;
mod rewriting;
mod stored;
pub(crate) mod syntax;

#[cfg(all(unix, feature = "cli", feature = "gui"))]
pub(crate) use driver::Scratch;
#[cfg(feature = "cli")]
pub(crate) use driver::configurations;
pub(crate) use driver::locate;
#[cfg(feature = "internals")]
pub(crate) use driver::peer;
pub(crate) use driver::{LineTime, Peer, PeerModel, Printed, Printing, Solving, is_probe};
pub(crate) use evaluation::{Cell, Definitions, Holding, Number, Role as NumberRole};
pub use files::Input;
pub(crate) use files::{Amendment, Edit, blank};
pub(crate) use files::{Project, UserFile};
pub(crate) use flattened::Flattened;
pub use flattened::Purpose;
pub(crate) use glossary::{Glossary, Meaning};
pub use load::Loaded;
#[cfg(feature = "cli")]
pub(crate) use printing::relay;
#[cfg(feature = "internals")]
pub(crate) use rewriting::{Plan, Rewriting};
pub(crate) use stored::StoredModel;
