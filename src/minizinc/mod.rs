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

mod apart;
mod compile;
mod enums;
mod extract;
pub(crate) mod flattened;
mod guard;
mod implied;
mod input;
pub(crate) mod items;
mod library;
mod load;
mod messages;
mod names;
mod origins;
mod passes;
mod path;
mod printer;
mod probe;
mod process;
mod project;
mod quirks;
mod repeats;
mod rewriting;
mod shape;
mod shelf;
mod stored;
mod switched;
mod tokens;
mod trials;
mod types;

pub(crate) use flattened::Flattened;
pub use flattened::Purpose;
pub use input::Input;
pub(crate) use items::{Item, ItemKind, items};
pub(crate) use library::register;
pub use load::Loaded;
pub(crate) use project::{Project, UserFile};
pub(crate) use stored::StoredModel;
