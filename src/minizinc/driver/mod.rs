//! Finds the user's `minizinc`, runs it, and reads what it says.

mod compile;
#[cfg(feature = "cli")]
pub(crate) mod configurations;
mod flatten;
mod implied;
mod library;
pub(crate) mod locate;
mod messages;
pub(crate) mod peer;
mod process;
mod repeated_values;
mod scratch;
mod transcript;

pub(crate) use compile::{Compilation, Printing, Rejection, Settings, is_probe};
pub(crate) use implied::guarded_library;
pub(crate) use library::LIBRARY_FOLDER;
pub(crate) use messages::Message;
pub(crate) use peer::{LineTime, Peer, PeerModel, Printed, Solving};
pub(crate) use process::{POLL, Process, minizinc, standard_library, stopped};
pub(crate) use scratch::{Scratch, scratch_error};
pub(crate) use transcript::{Line, Trace, Transcript, lenient_json};
