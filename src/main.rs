//! The `investigator` command.

fn main() {}
