//! `investigator profile`: why a search is slow.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use serde::Serialize;

use super::console::{self, Outcome};
use super::costs::{self, LineCost, table};
use super::progress;
use super::searching::Searching;
use crate::engine::Stop;
use crate::graph::label::{count, number, shorten};
use crate::profiler::{Ranked, Repeat};
use crate::session::{self, Analysis, Run, Searcher};
use crate::source::Diagnostic;

/// In milliseconds.
const USUAL_LIMIT: u64 = 10_000;
/// How long plain search is run for its costs, if it is not the search that is profiled.
const SEPARATE_RUN: Duration = Duration::from_secs(2);
const MOST_ROWS: usize = 5;

const EXAMPLES: &str = "\
Examples:
  investigator profile roster.mzn                   Search for up to ten seconds, and say where they went
  investigator profile roster.mzn --solver gecode   The same for Gecode's search
  investigator profile roster.mzn --learn           Rank the nogoods, with the constraints behind them
  investigator profile run.ron --json               The findings on a run that was recorded";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Profile {
    #[command(flatten)]
    searching: Searching,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Findings {
    #[serde(flatten)]
    analysis: Analysis,
    lines: Vec<LineCost>,
    /// Whether the costs of propagation are those of this very run.
    lines_are_of_run: bool,
    /// The nodes of the search that they are of.
    lines_nodes: u64,
}

impl Profile {
    pub fn run(mut self) -> Outcome {
        let (stop, searching) = (console::begin(None), &mut self.searching);
        searching.time_limit.get_or_insert(USUAL_LIMIT);
        searching.sort_files();
        let session = searching
            .model
            .session(&stop)?
            .filter(|_| !searching.chooses_search());
        let saved = session.and_then(|it| Some((it, it.tree.clone()?)));
        let (run, subject, loaded, profile, peer) = match saved {
            Some((session, tree)) => {
                for remark in tree.log().iter().flat_map(|it| &it.remarks) {
                    console::report(&Diagnostic::warning(remark));
                }
                let run = Run {
                    model: session.model.clone(),
                    tree: Arc::new(tree.into()),
                };
                (
                    run,
                    session.subject.clone(),
                    session.loaded.clone(),
                    None,
                    None,
                )
            }
            None => {
                let loaded = searching.load(&stop)?;
                loaded.model.warnings.iter().for_each(console::report);
                let (searcher, recording) = searching.run(&loaded, true, &stop)?;
                let subject = loaded.subject();
                let run = Run {
                    model: subject.model().clone(),
                    tree: recording.tree,
                };
                let peer = match searcher {
                    Searcher::Solver(peer, _) => Some(peer),
                    _ => None,
                };
                (run, subject, Arc::new(loaded), recording.profile, peer)
            }
        };
        // Ctrl-C has ended the search, and what is quick to say of it is still said.
        progress::say(|| "analysing the tree".into());
        let mut analysis = Analysis::new(&run, &Stop::new())
            .ok_or_else(|| Diagnostic::error("the analysis was stopped"))?;
        analysis.explain(&subject, &stop);
        progress::say(|| "timing the model's lines".into());
        let project = loaded.flattened.as_ref().and_then(|it| it.project());
        let flattening = project
            .map(|it| it.time_lines(peer.as_deref(), &stop))
            .transpose();
        let flattening = flattening.unwrap_or_else(|error| {
            console::remark(&format!(
                "note: flattening was not timed: {}",
                error.message
            ));
            None
        });
        let lines_are_of_run = profile.is_some();
        let profile = profile.unwrap_or_else(|| {
            session::Profile::of_first(&run.model, analysis.effort.nodes, &stop.after(SEPARATE_RUN))
        });
        let findings = Findings {
            lines: costs::by_line(&run.model, &profile, flattening.as_deref()),
            lines_are_of_run,
            lines_nodes: profile.nodes,
            analysis,
        };
        console::print(&match self.json {
            true => format!("{:#}\n", serde_json::json!(findings)),
            false => findings.text(flattening.is_some()),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

/// Its conflict is not spelled out again if one of the `earlier` has the same constraints.
fn repeat_text(repeat: &Repeat, earlier: &[Repeat]) -> String {
    let mut text = format!(
        "  {}; the first is --node {}\n",
        repeat.title(),
        repeat.address
    );
    let Some(conflict) = &repeat.conflict else {
        return text
            + "    no conflict was found: time ran out, or the replay lacks its decisions\n";
    };
    text += &format!("    {}:\n", conflict.heading());
    let texts = |it: &Repeat| {
        it.conflict
            .as_ref()
            .map(|it| Vec::from_iter(it.constraints.iter().map(|it| (it.span, it.text.clone()))))
    };
    let same = earlier
        .iter()
        .find(|it| !conflict.constraints.is_empty() && texts(it) == texts(repeat));
    text.extend(same.map(|it| format!("      the same constraints as at --node {}\n", it.address)));
    for part in conflict.constraints.iter().filter(|_| same.is_none()) {
        let place = part.place.as_ref().map(|it| format!("{it}: "));
        text += &format!(
            "      {}{}\n",
            place.unwrap_or_default(),
            shorten(&part.text, 100)
        );
    }
    text.extend(
        conflict
            .decisions
            .iter()
            .map(|it| format!("      decided: {it}\n")),
    );
    if !conflict.irrelevant.is_empty() {
        text += &format!(
            "    these decisions have no part in it: {}\n",
            conflict.irrelevant.join(", ")
        );
    }
    text
}

fn nogoods_text(title: &str, all: &[Ranked]) -> String {
    let mut rows = vec![["saved", "uses", "nogoods", ""].map(String::from).to_vec()];
    for it in all.iter().take(MOST_ROWS) {
        rows.push(vec![
            number(it.saved),
            number(it.uses),
            number(it.nogoods),
            shorten(&it.text, 120),
        ]);
        for behind in it.constraints.iter().take(3) {
            let place = behind.place.as_ref().map(|it| format!("{it}: "));
            let text = format!(
                "  from {}{}",
                place.unwrap_or_default(),
                shorten(&behind.text, 80)
            );
            rows.push(vec![String::new(), String::new(), String::new(), text]);
        }
    }
    format!("\n{title}:\n{}", table(&rows, 1))
}

impl Findings {
    fn text(&self, has_flattening: bool) -> String {
        let Analysis {
            effort,
            repeats,
            nogoods,
            ..
        } = &self.analysis;
        let mut text = format!("{}: {}\n", effort.solver, effort.counts());
        text.extend(effort.findings().iter().map(|it| format!("  {it}\n")));
        if !effort.branched_on.is_empty() {
            let rows = effort.branched_on.iter().take(MOST_ROWS);
            let rows = rows.map(|it| vec![number(it.nodes), number(it.failures), it.name.clone()]);
            let titles = ["nodes", "failures", ""].map(String::from).to_vec();
            text += &format!(
                "\nbranched on:\n{}",
                table(&Vec::from_iter([titles].into_iter().chain(rows)), 1)
            );
        }
        text += if repeats.is_empty() {
            "\nno failed subtree was found to repeat\n"
        } else {
            "\nrepeated subtrees:\n"
        };
        text.extend(
            repeats
                .iter()
                .enumerate()
                .map(|(at, it)| repeat_text(it, &repeats[..at])),
        );
        if nogoods.count > 0 {
            let title = format!(
                "shapes of the {}, by an estimate of the nodes that they saved",
                count(nogoods.count, "nogood")
            );
            text += &(nogoods_text(&title, &nogoods.shapes)
                + &nogoods_text("single nogoods", &nogoods.best));
        }
        if !self.lines.is_empty() {
            let source = match self.lines_are_of_run {
                true => "propagation is that of this run".to_owned(),
                false => format!(
                    "propagation is not that of this run, but of {} of our plain search",
                    count(self.lines_nodes, "node")
                ),
            };
            let flattening = if has_flattening {
                "; flattening is that of another compilation"
            } else {
                ""
            };
            text += &format!(
                "\ncost by line ({source}{flattening}):\n{}",
                costs::text(&self.lines)
            );
        }
        text
    }
}
