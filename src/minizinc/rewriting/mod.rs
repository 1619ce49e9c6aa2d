//! Rewrites a model so that its constraints can be switched on one by one, or written out alone.

mod cache;
mod compiler;
mod extract;
mod guard;
mod guarded;
mod library;
mod marks;
mod obstacles;
mod parts;
mod passes;
mod reification;
mod switched;
mod text;

pub(crate) use cache::{Cache, Rewritten};
pub(crate) use marks::Marks;
pub(crate) use text::{Aim, PREFIX, Piece, Plan, Rewriting, Site, Text, span_of};
