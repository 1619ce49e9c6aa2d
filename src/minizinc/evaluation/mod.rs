//! Evaluates a model's source, to say in its author's words what an instance of a constraint means.
//!
//! Data is evaluated exactly, and an expression with variables gets the values that it can have in
//! given domains. Whatever is not understood, or takes too long, is *unknown*, and nothing is said of
//! it. No answer rests on this module: the engine proves, and this only words what has been proved.

mod allowance;
mod calls;
mod conditions;
mod data;
mod declarations;
mod definitions;
mod evaluate;
mod fill;
mod globals;
mod grounds;
mod idleness;
mod json;
mod locate;
mod numbers;
mod operators;
mod pattern;
mod reader;
mod scope;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use allowance::{Cell, Holding};
pub(crate) use definitions::Definitions;
pub(crate) use numbers::{Number, Role};
