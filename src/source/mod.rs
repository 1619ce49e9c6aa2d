//! Files, spans and the tree of procedures.
//!
//! Every variable and propagator has an [`Origin`]: a node in a tree whose paths are the call
//! stacks that created them. Each node adds one frame to its parent: an item of the model, a
//! call, one pass of a loop, an expression. [`Sources`] owns that tree and the files it refers to.
//!
//! ```
//! use investigator::model::Model;
//!
//! let mut model = Model::new("positive");
//! let x = model.ints("x", 2, -3..=3);
//! let posted = model.capture(|m| {
//!     m.procedure("above zero", |m| m.for_each("i", 0..2, |m, i| m.post(x[i].gt(0))));
//! });
//!
//! let origin = model.space().origin(posted[1]);
//! assert_eq!(model.sources.constraint_name(origin), Some("above zero"));
//! assert_eq!(model.sources.bindings(origin), [("i", "1")]);
//! ```

mod controls;
pub(crate) mod decode;
mod diagnostic;
mod file;
mod frame;
mod packed;
mod rust;
mod tree;

#[cfg(feature = "cli")]
pub(crate) use controls::escape_controls;
pub(crate) use controls::printable;
pub(crate) use decode::{MAX_FILE_BYTES, decode, read_text};
pub use diagnostic::{Diagnostic, Place, Severity};
pub(crate) use file::Language;
pub use file::{File, FileId, Position, Span};
pub(crate) use frame::{Frame, FrameKind};
pub(crate) use packed::{Checksum, Packed};
pub use tree::{Origin, Sources};
