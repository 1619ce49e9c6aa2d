//! A reflective constraint propagation engine, and a debugger built on it.

pub mod source;
