//! A reflective constraint propagation engine, and a debugger built on it.

pub mod engine;
pub mod examples;
pub mod int;
pub mod model;
pub mod search;
pub mod source;
