//! The arguments that name a model, which every command shares.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::minizinc::Input;

#[derive(Args, Clone, Debug)]
pub(super) struct ModelArguments {
    /// The model (.mzn, .fzn, .fzn.json or example:NAME) and its data (.dzn, .json), in any order
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Data, such as 'n = 8'
    #[arg(short = 'D', long = "cmdline-data", value_name = "DATA")]
    definitions: Vec<String>,

    /// A data file, as MiniZinc names it
    #[arg(short = 'd', long = "data", value_name = "FILE", hide = true)]
    data: Vec<PathBuf>,

    /// A folder in which to look for included files
    #[arg(short = 'I', long = "search-dir", value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,
}

impl ModelArguments {
    pub fn input(&self) -> Input {
        let mut input = Input::new(self.files.iter().chain(&self.data));
        input.definitions.clone_from(&self.definitions);
        input.include_folders.clone_from(&self.include_folders);
        input
    }
}
