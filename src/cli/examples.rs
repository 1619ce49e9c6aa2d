//! `investigator examples`

use std::process::ExitCode;

use super::console::{Outcome, print};
use crate::examples::ALL;

pub(super) const EXAMPLES: &str = "\
Examples:
  investigator examples                  List them
  investigator example:packing           Open one in the window
  investigator conflicts example:packing Give one to any command";

pub(super) fn run() -> Outcome {
    let width = ALL
        .iter()
        .map(|example| example.name.len())
        .max()
        .unwrap_or(0);
    for example in ALL {
        print(&format!(
            "example:{:width$}  {}\n",
            example.name, example.summary
        ))?;
    }
    Ok(ExitCode::SUCCESS)
}
