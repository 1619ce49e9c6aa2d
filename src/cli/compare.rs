//! `investigator compare`: where two runs part.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Args, ValueHint};

use super::arguments::ModelArguments;
use super::console::{self, Outcome};
use super::costs::{self, table};
use super::searching::Searching;
use crate::engine::Stop;
use crate::graph::label::{count, number};
use crate::minizinc::Input;
use crate::profiler::take_recording;
use crate::session::{Comparison, Run};
use crate::source::Diagnostic;

const MOST_PARTINGS: usize = 10;

const EXAMPLES: &str = "\
Examples:
  investigator compare before.ron after.ron          Two runs that `record` or the window has saved
  investigator compare gecode.ron chuffed.ron --json";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compare {
    /// A saved session (.ron), or a file of CP-Profiler's (.db, .log)
    #[arg(value_name = "A", value_hint = ValueHint::FilePath)]
    first: PathBuf,

    /// Another
    #[arg(value_name = "B", value_hint = ValueHint::FilePath)]
    second: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn open(path: &Path, stop: &Stop) -> Result<Run, Diagnostic> {
    let arguments = ModelArguments::of_file(path);
    if take_recording(&mut Input::new([path])).is_some() {
        let mut searching = Searching::of_files(arguments);
        let loaded = searching.load(stop)?;
        let tree = searching.run(&loaded, false, stop)?.1.tree;
        return Ok(Run {
            model: loaded.model.into(),
            tree,
        });
    }
    let saved = arguments
        .session(stop)?
        .and_then(|it| Some((it.model.clone(), it.tree.clone()?)));
    let (model, tree) = saved.ok_or_else(|| {
        Diagnostic::error(format!("{} is not a saved run", path.display()))
            .with_help("make one with `investigator record MODEL -o run.ron`")
    })?;
    for remark in tree.log().iter().flat_map(|it| &it.remarks) {
        console::report(&Diagnostic::warning(format!(
            "{}: {remark}",
            path.display()
        )));
    }
    Ok(Run {
        model,
        tree: Arc::new(tree.into()),
    })
}

impl Compare {
    pub fn run(self) -> Outcome {
        let stop = console::begin(None);
        let runs = [&open(&self.first, &stop)?, &open(&self.second, &stop)?];
        let mut comparison = Comparison::new(runs, &stop)
            .ok_or_else(|| Diagnostic::error("stopped before the trees were merged"))?;
        comparison.add_profiles(runs, &stop);
        let lines = [0, 1].map(|side| {
            Some(costs::by_line(
                &runs[side].model,
                comparison.profiles[side].as_ref()?,
                None,
            ))
        });
        if self.json {
            let mut json = serde_json::json!(comparison);
            for (side, lines) in lines.iter().enumerate() {
                json["runs"][side]["lines"] = serde_json::json!(lines);
            }
            console::print(&format!("{json:#}\n"))?;
            return Ok(ExitCode::SUCCESS);
        }
        let mut text = format!(
            "A is {}\nB is {}\n\n",
            self.first.display(),
            self.second.display()
        );
        let titles = ["", "A", "B"].map(String::from);
        text += &table(
            &Vec::from_iter([titles].into_iter().chain(comparison.rows()).map(Vec::from)),
            3,
        );
        text += &format!("\n{}\n", comparison.summary());
        let partings = comparison.merged.partings.iter().enumerate();
        let telling = partings.take_while(|(at, it)| *at == 0 || it.sizes()[0] != it.sizes()[1]);
        for (_, parting) in telling.take(MOST_PARTINGS) {
            let [a, b] = parting.sizes();
            text += &format!(
                "  {}, a difference of {}\n",
                parting.place(),
                count(a.abs_diff(b), "node")
            );
            for ((name, side), does) in ["A", "B"].iter().zip(&parting.sides).zip(parting.deeds()) {
                let there = side
                    .as_ref()
                    .map(|it| format!(": {} at --node {}", count(it.size, "node"), it.address));
                text += &format!("    {name} {does}{}\n", there.unwrap_or_default());
            }
        }
        for ((name, lines), profile) in ["A", "B"].iter().zip(&lines).zip(&comparison.profiles) {
            if let Some((lines, profile)) = lines
                .as_ref()
                .zip(profile.as_ref())
                .filter(|it| !it.0.is_empty())
            {
                let nodes = number(profile.nodes);
                text += &format!(
                    "\ncost by line in {name} (not of the run itself, but of searching {nodes} nodes again):\n{}",
                    costs::text(lines)
                );
            }
        }
        console::print(&text)?;
        Ok(ExitCode::SUCCESS)
    }
}
