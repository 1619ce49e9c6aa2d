//! The views of a space as `petgraph` graphs (thesis 15.3 and 15.4.2).
//!
//! A [`Network`] records which propagators have which variables. A [`Scene`] adds the model's names
//! and what to emphasise, and draws a [`View`] of it as a [`Diagram`]:
//!
//! 1. a [`Filter`] chooses the propagators or variables;
//! 2. [`Folding`] gathers them into procedures, arrays and boxes, so that a few dozen nodes are left;
//! 3. only then are edges made, between those nodes;
//! 4. [`Diagram::lay_out`] gives each node a place of its own, the same one every time.

mod diagram;
mod export;
mod filter;
mod folding;
mod item;
pub mod label;
mod layout;
mod network;
#[cfg(test)]
mod tests;
mod views;

pub use diagram::{Diagram, Edge, Node, Point, Shape};
pub(crate) use export::escape_xml;
pub use filter::{Filter, Liveness};
pub use folding::{Folding, NamedBox};
pub use item::{Item, Members};
pub use network::{Network, State};
pub use views::{Blame, Scene, View};
