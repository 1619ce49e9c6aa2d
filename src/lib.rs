//! A reflective constraint propagation engine, and a debugger built on it.

#[cfg(feature = "cli")]
pub mod cli;
pub mod display;
pub mod engine;
pub mod examples;
pub mod explain;
mod flatzinc;
// `graph` and `session` are public for the window's tests and benchmark, and promise nothing.
#[doc(hidden)]
pub mod graph;
#[cfg(feature = "gui")]
pub mod gui;
pub mod int;
pub mod minizinc;
pub mod model;
pub mod real;
pub mod search;
#[doc(hidden)]
pub mod session;
pub mod set;
pub mod source;
pub mod symbolic;

/// Runs the code on the library's manual page as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/sets.md")]
#[doc = include_str!("../docs/reals.md")]
struct Manual;
