//! Evaluates a model's source, to say in its author's words what an instance of a constraint means.
//!
//! Data is evaluated exactly, and an expression with variables gets the values that it can have in
//! given domains. Whatever is not understood, or takes too long, is *unknown*, and nothing is said of
//! it. No answer rests on this module: the engine proves, and this only words what has been proved.

mod calls;
mod conditions;
mod data;
mod declarations;
mod definitions;
mod evaluate;
mod fill;
mod globals;
mod grounds;
mod json;
mod locate;
mod operators;
mod pattern;
mod reader;
mod scope;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use definitions::Definitions;
