//! `investigator solve`: a FlatZinc solver.

mod parameters;
mod profiled;
mod protocol;

use std::mem::ManuallyDrop;
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use self::protocol::{Verdict, Writer};
use super::arguments::ModelArguments;
use super::asking::STILL_COMPILING;
use super::console::{self, Abort, Outcome};
use super::progress;
use crate::engine::{Space, Stop, Var};
use crate::graph::label::count;
use crate::int::lemmas;
use crate::learn::{Portfolio, Steering};
use crate::minizinc::{Loaded, Printing, Purpose};
use crate::real::{self, RealStore};
use crate::relaxation::Alternation;
use crate::search::{self, Goal};
use crate::source::Diagnostic;
use crate::symbolic::Pass;

const EXAMPLES: &str = "\
Examples:
  investigator solve golomb.mzn 10.dzn         Print the best solution
  investigator solve -a -s queens.mzn -D 'n = 8'
                                               Print all solutions, and statistics
  investigator solve -f -t 60000 model.fzn     Search freely, for a minute at most";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Solve {
    #[command(flatten)]
    model: ModelArguments,

    /// Print all solutions or, with an objective, each better one
    #[arg(short = 'a', long = "all-solutions", visible_alias = "all")]
    all: bool,

    /// Stop after N solutions; 0 is no limit
    #[arg(short = 'n', long = "num-solutions", value_name = "N")]
    count: Option<u64>,

    /// With an objective, print each better solution
    #[arg(short = 'i', long)]
    intermediate: bool,

    /// Learn from failures, and search in whatever order works best
    #[arg(short = 'f', long = "free-search")]
    free: bool,
    /// Learn from failures, and search as the model's annotations say
    #[arg(long, conflicts_with = "passes")]
    learn: bool,

    /// Print statistics
    #[arg(short = 's', long)]
    statistics: bool,

    /// Stop after MS milliseconds with the best solution so far; 0 is no limit
    #[arg(short = 't', long, value_name = "MS")]
    time_limit: Option<u64>,

    /// Search with N threads
    #[arg(short = 'p', long = "parallel", value_name = "N", default_value_t = 1)]
    threads: usize,

    /// The seed of random choices
    #[arg(
        short = 'r',
        long = "random-seed",
        value_name = "SEED",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    seed: i128,

    /// Reason about the constraints themselves; separate several passes with commas
    #[arg(long = "pass", value_name = "PASS", value_delimiter = ',', value_parser = pass_names())]
    passes: Vec<String>,

    /// Print solutions as data, which `check` can read, and not by the model's output item
    #[arg(long, value_name = "MODE", value_parser = ["item", "dzn", "json"], default_value = "item")]
    output_mode: String,

    /// Print a solution even if its output is that of an earlier one
    #[arg(long)]
    non_unique: bool,
    /// Send the search to the profiler on this port, as the run with this number
    #[arg(
        long = "cp-profiler",
        value_name = "ID,PORT",
        allow_hyphen_values = true
    )]
    profiler: Option<profiled::Destination>,
    /// Report progress on standard error
    #[arg(short = 'v', long)]
    verbose: bool,
}

fn pass_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        Pass::ALL.map(|pass| PossibleValue::new(pass.name()).help(pass.summary())),
    )
}

/// The name of the statistic that counts what a pass did.
fn statistic(pass: Pass) -> &'static str {
    match pass {
        Pass::EarlyFailure => "earlyDeductions",
        Pass::Optimize => "mergedConstraints",
        Pass::Collect => "collectedConstraints",
    }
}

/// The value of a numeric variable in a solution, as a statistic gives it.
fn number(solution: &Space, var: Var) -> Option<String> {
    Some(match solution.as_real(var) {
        Some(x) => format!("{:?}", solution.roundest(x)),
        None => solution.domain(var).fixed_value(solution, var)?.to_string(),
    })
}

impl Solve {
    pub fn run(mut self) -> Outcome {
        let began = Instant::now();
        self.adopt_parameters()?;
        let stop = console::begin(self.time_limit);
        let purpose = if self.profiler.is_some() {
            // Labels need names.
            Purpose::Debug
        } else if self.free {
            Purpose::SolveFreely
        } else if self.statistics && !self.learn && self.model.input().is_minizinc() {
            // The statistics should count the tree that the window shows.
            Purpose::Debug
        } else {
            Purpose::Solve
        };
        let mut loaded = match self.load(purpose, &stop) {
            Err(_) if stop.is_requested() => {
                if self.model.input().is_minizinc() {
                    console::remark(&format!("note: {STILL_COMPILING}"));
                }
                return console::print("=====UNKNOWN=====\n").map(|()| ExitCode::SUCCESS);
            }
            loaded => loaded?,
        };
        // This warning waits until a solution is known to deserve it.
        let (caveats, warnings): (Vec<_>, Vec<_>) = std::mem::take(&mut loaded.model.warnings)
            .into_iter()
            .partition(|it| it.message == real::STRICT_CAVEAT);
        warnings.iter().for_each(console::report);
        let (variables, propagators) = (
            loaded.model.space().variables().len(),
            loaded.model.space().propagator_ids().len(),
        );
        self.progress(began, || {
            format!("loaded {variables} variables and {propagators} propagators")
        });

        // Showing a solution by the catalog needs the model's own space.
        let keeps_space = !loaded.model.catalog.arrays().is_empty();
        let mut problem = if keeps_space {
            loaded.model.problem.clone()
        } else {
            std::mem::take(&mut loaded.model.problem)
        };
        problem.strategy.seed = self.seed as u64;
        let chosen = Pass::ALL
            .into_iter()
            .filter(|pass| self.passes.iter().any(|name| name == pass.name()));
        let passes: Vec<_> = chosen
            .map(|pass| (statistic(pass), pass.add_to(&mut problem)))
            .collect();
        let loading = began.elapsed();
        let mut writer = Writer::new(
            &loaded,
            !self.non_unique && self.model.input().is_minizinc(),
        );
        let (verdict, statistics) = match self.profiler {
            Some(profiler) => {
                self.search_profiled(profiler, &loaded, problem, &mut writer, &stop)?
            }
            None => {
                let goal = problem.goal;
                // The process is about to end, and freeing a large space takes time.
                let mut search =
                    ManuallyDrop::new(self.alternation(problem, !passes.is_empty(), &stop));
                (
                    self.search(&mut search, goal, &mut writer, &stop, began)?,
                    search.statistics(),
                )
            }
        };

        writer.write_status(&verdict)?;
        if verdict.has_boxes {
            writer.flush()?;
            caveats.iter().for_each(console::report);
        }
        if self.statistics {
            let mut sizes = vec![("variables", variables), ("propagators", propagators)];
            sizes.extend(
                passes
                    .iter()
                    .map(|(name, applications)| (*name, applications.count() as usize)),
            );
            writer.write_statistics(
                statistics,
                &verdict,
                sizes,
                loading,
                began.elapsed() - loading,
            )?;
        }
        writer.flush()?;
        Ok(ExitCode::SUCCESS)
    }

    fn alternation(&self, problem: search::Problem, has_passes: bool, stop: &Stop) -> Alternation {
        let wants_several = self.wanted(problem.goal) > 1;
        Alternation::new(problem, self.free, wants_several, |mut problem| {
            if self.free || self.learn {
                let steering = if self.free {
                    Steering::Free
                } else {
                    Steering::Model
                };
                return Portfolio::learning(problem, steering, self.threads, wants_several);
            }
            // A pass must see the root before it fails, to count what it found there.
            if !has_passes {
                lemmas::propagate_past_cycles(&mut problem.space, stop);
            }
            Portfolio::plain(problem, self.threads)
        })
    }

    fn prints_each(&self, goal: Goal) -> bool {
        goal.objective().is_none() || self.all || self.intermediate || self.count.is_some()
    }

    fn load(&self, purpose: Purpose, stop: &Stop) -> Result<Loaded, Diagnostic> {
        let (input, mode) = (self.model.input(), self.output_mode.as_str());
        if input.is_minizinc() {
            let printing = Printing {
                mode: (mode != "item").then(|| mode.into()),
                seed: self.seed.rem_euclid(1 << 31) as u32,
            };
            let loaded = input.load_printing(purpose, printing, stop)?;
            for trace in loaded.traces() {
                if trace.is_output {
                    let _ = console::print_verbatim(&format!(
                        "{}\n",
                        trace.text.strip_suffix('\n').unwrap_or(&trace.text)
                    ));
                } else {
                    console::trace(&trace.text);
                }
            }
            return Ok(loaded);
        }
        let mut loaded = self.model.load(purpose, stop)?;
        match mode {
            "json" => {
                let error =
                    Diagnostic::error("only a MiniZinc model's solutions can be printed as JSON");
                return Err(error.with_help("use `--output-mode dzn`"));
            }
            "dzn" => loaded.model.output = None,
            _ => {}
        }
        Ok(loaded)
    }

    /// How many solutions to look for.
    fn wanted(&self, goal: Goal) -> u64 {
        match self.count {
            Some(count @ 1..) => count,
            None if !self.all && goal.objective().is_none() => 1,
            _ => u64::MAX,
        }
    }

    fn search(
        &self,
        search: &mut Alternation,
        goal: Goal,
        writer: &mut Writer,
        stop: &Stop,
        began: Instant,
    ) -> Result<Verdict, Abort> {
        let (wanted, prints_each) = (self.wanted(goal), self.prints_each(goal));
        let mut verdict = Verdict::default();
        let mut best = None;
        progress::say(|| "searching: no solution yet".into());
        while verdict.solutions < wanted {
            if self.threads > 1 {
                // Several threads cannot pause for a later write.
                writer.flush()?;
            }
            match writer.advance(search, stop)? {
                search::Outcome::Solution => verdict.solutions += 1,
                outcome => {
                    verdict.exhausted = outcome == search::Outcome::Exhausted;
                    verdict.is_unbounded = search.is_unbounded;
                    break;
                }
            }
            verdict.has_boxes |= !search.is_strict();
            verdict.objective = goal.value_in(search.space());
            verdict.objective_text = goal.objective().and_then(|var| number(search.space(), var));
            if let Some(objective) = &verdict.objective_text {
                self.progress(began, || {
                    format!(
                        "objective {objective} after {} nodes",
                        search.statistics().nodes
                    )
                });
            }
            progress::say(|| match &verdict.objective_text {
                Some(objective) => format!("searching: the best so far is {objective}"),
                None => format!("searching: {} so far", count(verdict.solutions, "solution")),
            });
            match &mut best {
                _ if prints_each => writer.write_solution(search.space(), stop)?,
                Some(best) => Space::clone_from(best, search.space()),
                None => best = Some(search.space().clone()),
            }
        }
        if let Some(best) = best.filter(|_| !verdict.is_unbounded) {
            writer.write_solution(&best, stop)?;
        }
        self.progress(began, || {
            format!("search ended after {} nodes", search.statistics().nodes)
        });
        Ok(verdict)
    }

    fn progress(&self, began: Instant, message: impl Fn() -> String) {
        if self.verbose {
            console::remark(&format!(
                "% {:.3} s: {}",
                began.elapsed().as_secs_f64(),
                message()
            ));
        }
    }
}
