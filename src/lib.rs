//! A reflective constraint propagation engine, and a debugger built on it.
//!
//! | To | Start at |
//! |---|---|
//! | Write a model and solve it | [`model`] |
//! | Open a MiniZinc or FlatZinc model | [`minizinc`] |
//! | Find its conflicts and repairs, or ask why | [`explain`] |
//! | Look at it in the window | `gui::open` |
//! | Add a propagator, a branching or a kind of variable | [`engine`], with [`int`], [`set`] and [`real`] |
//! | Reason over propagators during search | [`symbolic`] |
//! | Draw a constraint your own way | [`display`] |

// Much of the crate serves the commands or the window, so only a build with both can tell what is unused.
#![cfg_attr(
    not(all(feature = "cli", feature = "gui")),
    allow(dead_code, unused_imports)
)]
#![cfg_attr(not(feature = "internals"), warn(unnameable_types))]

pub mod advice;
#[cfg(feature = "cli")]
pub mod cli;
pub mod display;
pub mod engine;
pub mod examples;
pub mod explain;
mod flatzinc;
#[allow(missing_docs)]
mod graph;
#[cfg(feature = "gui")]
pub mod gui;
pub mod int;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod learn;
pub mod minizinc;
pub mod model;
mod profiler;
pub mod real;
mod relaxation;
pub mod search;
#[allow(missing_docs)]
mod session;
pub mod set;
pub mod source;
pub mod symbolic;

/// Runs the code on the library's manual page as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/sets.md")]
#[doc = include_str!("../docs/reals.md")]
struct Manual;
