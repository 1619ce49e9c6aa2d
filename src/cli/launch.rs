//! What the commands share that `minizinc` starts with a model, from a shell or for the IDE.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use crate::minizinc::configurations::{IGNORED, TUNING, WINDOW_IGNORES};
use crate::minizinc::{Input, locate};

/// What `minizinc` may add by itself, and whether each takes a value.
const ADDED: &[(&str, bool)] = &[
    ("-v", false),
    ("--verbose", false),
    ("-s", false),
    ("--stdlib-dir", true),
];

#[derive(Args, Debug)]
pub(super) struct Launch {
    /// The MiniZinc compiler to use
    #[arg(long, value_name = "FILE")]
    minizinc_exe: Option<PathBuf>,
    /// The options that [`set_aside`] has taken out.
    #[arg(long, hide = true, allow_hyphen_values = true)]
    ignored: Vec<String>,
}

/// The process's `arguments`, less the options that these commands accept and do not use.
pub(super) fn set_aside(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments = arguments.into_iter();
    let mut kept: Vec<_> = arguments.by_ref().take(2).collect();
    let (noted, silent) = match kept.get(1).and_then(|it| it.to_str()) {
        Some("open") => (
            [IGNORED, WINDOW_IGNORES, &[("-t", true)]].concat(),
            ADDED.to_vec(),
        ),
        Some("findmus") => (IGNORED.to_vec(), [TUNING, ADDED].concat()),
        _ => Default::default(),
    };
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        let is_it = |&&(name, has_value): &&(&str, bool)| {
            text == name || has_value && name.len() == 2 && text.starts_with(name)
        };
        let Some(&(name, has_value)) = noted.iter().chain(&silent).find(is_it) else {
            kept.push(argument);
            continue;
        };
        if has_value && text == name {
            arguments.next();
        }
        kept.extend(
            noted
                .contains(&(name, has_value))
                .then(|| format!("--ignored={name}").into()),
        );
    }
    kept
}

impl Launch {
    /// Makes the compiler that has started this program the one that it uses.
    pub fn adopt_compiler(&self) {
        let with_suffix = |path: &PathBuf| {
            [
                path.clone(),
                path.with_extension(std::env::consts::EXE_EXTENSION),
            ]
        };
        let mut programs = self.minizinc_exe.iter().flat_map(with_suffix);
        programs
            .find(|it| it.is_file())
            .inspect(|it| locate::choose(it));
    }

    /// A note on the options that do not apply, with these `others`.
    pub fn note(&self, others: impl IntoIterator<Item = &'static str>) -> Option<String> {
        let names = self.ignored.iter().map(|it| {
            if it == "-t" {
                "the time limit".into()
            } else {
                format!("`{it}`")
            }
        });
        let mut names: Vec<_> = names.chain(others.into_iter().map(str::to_owned)).collect();
        names.dedup();
        (!names.is_empty()).then(|| {
            format!(
                "these settings do not apply here, and are ignored: {}",
                names.join(", ")
            )
        })
    }

    /// The time limit in milliseconds that `minizinc` was given. It neither passes that on to a solver
    /// of models nor enforces it, so it is read from its command line, where the system shows that.
    pub fn parents_time_limit(&self) -> Option<u64> {
        self.minizinc_exe.as_ref()?;
        #[cfg(unix)]
        let line = std::fs::read(format!(
            "/proc/{}/cmdline",
            std::os::unix::process::parent_id()
        ))
        .ok()?;
        #[cfg(not(unix))]
        let line = Vec::new();
        let line = String::from_utf8_lossy(&line);
        let arguments: Vec<_> = line.split('\0').collect();
        let names = ["t", "time-limit", "solver-time-limit"];
        let is_limit = |pair: &&[&str]| {
            pair[0].starts_with('-') && names.contains(&pair[0].trim_start_matches('-'))
        };
        let given = arguments
            .windows(2)
            .rfind(is_limit)
            .and_then(|pair| pair[1].parse().ok());
        given.or_else(|| {
            let options = Input::new(arguments.iter().filter(|it| it.ends_with(".mpc")))
                .resolve()
                .ok()?
                .options;
            options
                .iter()
                .rfind(|it| names.contains(&&*it.0))?
                .1
                .as_u64()
        })
    }
}
