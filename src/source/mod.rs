//! Files, spans and the tree of procedures.
//!
//! Every variable and propagator has an [`Origin`]: a node in a tree whose paths are the call
//! stacks that created them. Each node adds one [`Frame`] to its parent: an item of the model, a
//! call, one pass of a loop, an expression. [`Sources`] owns that tree and the files it refers to.
//!
//! ```
//! use investigator::source::{Frame, Origin, Sources, Span};
//!
//! let mut sources = Sources::new();
//! let file = sources.add_file("m.mzn", "constraint forall(i in 1..3)(x[i] > 0);");
//! let at = |from, to| Span::new(file, (1, from), (1, to));
//! let item = sources.child(Origin::ROOT, Frame::item("positive", at(1, 39)));
//! let pass = sources.child(item, Frame::binding("i", "2", at(19, 19)));
//! let comparison = sources.child(pass, Frame::expression(">", at(30, 37)));
//!
//! assert_eq!(sources.item(comparison), item);
//! assert_eq!(sources.constraint_name(comparison), Some("positive"));
//! assert_eq!(sources.bindings(comparison), [("i", "2")]);
//! assert_eq!(sources.user_text(comparison), Some("x[i] > 0"));
//! ```

mod decode;
mod diagnostic;
mod file;
mod frame;
mod packed;
mod rust;
mod tree;

pub use decode::{MAX_FILE_BYTES, decode, read_text};
pub use diagnostic::{Diagnostic, Place, Severity};
pub use file::{File, FileId, Language, Position, Span};
pub use frame::{Frame, FrameKind};
pub(crate) use packed::{Checksum, Packed};
pub use tree::{Origin, Sources};
