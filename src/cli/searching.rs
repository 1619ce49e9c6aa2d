//! What `record` and `profile` share: choosing a search, and running it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::arguments::ModelArguments;
use super::{console, progress};
use crate::engine::Stop;
use crate::graph::label::count;
use crate::minizinc::{Input, Loaded, Peer, Purpose};
use crate::profiler::{Listener, SolverOptions, take_recording};
use crate::search::Tree;
use crate::session::{Batch, Notes, Recording, Searcher, no_model};
use crate::source::Diagnostic;

#[derive(Args, Debug)]
pub(super) struct Searching {
    #[command(flatten)]
    pub model: ModelArguments,

    /// A solver of your MiniZinc that has --cp-profiler, such as gecode or chuffed. With --listen or a file of CP-Profiler's (.db, .log), it says whose run that is
    #[arg(long, value_name = "NAME")]
    solver: Option<String>,

    /// Search for all solutions
    #[arg(short = 'a', long = "all-solutions")]
    all: bool,

    /// Let the solver ignore the search annotations; our own search then learns
    #[arg(short = 'f', long = "free-search")]
    free: bool,

    /// Let our own search learn from failures, and search as the annotations say
    #[arg(long, conflicts_with_all = ["solver", "free"])]
    learn: bool,

    /// Stop the search after MS milliseconds; 0 is no limit
    #[arg(short = 't', long, value_name = "MS")]
    pub time_limit: Option<u64>,

    /// Have the solver search with N threads
    #[arg(short = 'p', long = "parallel", value_name = "N", requires = "solver")]
    threads: Option<usize>,

    /// Take one run from a solver that you start with --cp-profiler 1,PORT
    #[arg(long, value_name = "PORT", conflicts_with_all = ["all", "free", "learn", "threads"])]
    listen: Option<u16>,

    /// Stop when the tree takes up MB megabytes [default: 2000]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: Option<u32>,

    #[arg(skip)]
    file: Option<PathBuf>,
}

impl Searching {
    /// The run of a file that CP-Profiler has saved.
    pub fn of_files(model: ModelArguments) -> Self {
        Self {
            model,
            solver: None,
            all: false,
            free: false,
            learn: false,
            time_limit: None,
            threads: None,
            listen: None,
            memory_limit: None,
            file: None,
        }
    }

    /// Whether any option asks for a search of its own.
    pub fn chooses_search(&self) -> bool {
        self.solver.is_some()
            || self.listen.is_some()
            || self.file.is_some()
            || self.all
            || self.free
            || self.learn
    }

    /// Sets any file of CP-Profiler's apart from those of the model.
    pub fn sort_files(&mut self) {
        let mut input = Input::new(&self.model.files);
        self.file = self.file.take().or_else(|| take_recording(&mut input));
        self.model.files = input.files;
    }

    /// The whole model. A run that was made elsewhere may come without one.
    pub fn load(&mut self, stop: &Stop) -> Result<Loaded, Diagnostic> {
        self.sort_files();
        if self.model.input().files.is_empty() {
            return match self.file.is_some() || self.listen.is_some() {
                true => no_model(),
                false => Err(Diagnostic::error("no model was given")),
            };
        }
        match self.model.session(stop)? {
            Some(session) if !session.off.is_empty() => Err(Diagnostic::error(
                "a new run is of the whole model, and this session has constraints switched off",
            )
            .with_help("give the model's own files")),
            Some(session) => Ok(Loaded::clone(&session.loaded)),
            None => self.model.load(Purpose::Debug, stop),
        }
    }

    fn searcher(&self, stop: &Stop) -> Result<Searcher, Diagnostic> {
        Ok(match (&self.file, self.listen, &self.solver) {
            (Some(path), None, solver)
                if !(self.all || self.free || self.learn || self.threads.is_some()) =>
            {
                Searcher::File(path.clone(), solver.clone())
            }
            (Some(path), ..) => {
                let path = path.display();
                return Err(Diagnostic::error(format!(
                    "{path} holds a run already, so it takes no options for a new one"
                )));
            }
            (None, Some(port), solver) => {
                let listener = Listener::new(port)?;
                console::remark(&format!(
                    "note: waiting for a solver with `--cp-profiler 1,{}`",
                    listener.port()
                ));
                let stream = listener.accept(|| stop.is_requested());
                let stream = stream
                    .ok_or_else(|| Diagnostic::error("stopped before a solver had connected"))?;
                Searcher::Connection(Arc::new(stream), solver.clone())
            }
            (None, None, Some(name)) => {
                let options = SolverOptions {
                    all: self.all,
                    free: self.free,
                    time_limit: self.time_limit,
                    threads: self.threads,
                };
                Searcher::Solver(Peer::find(name)?.into(), options)
            }
            _ if self.free || self.learn => Searcher::Learning { is_free: self.free },
            _ => Searcher::Plain,
        })
    }

    /// Runs the search, and says on standard error what its record lacks.
    pub fn run(
        &self,
        loaded: &Loaded,
        wants_profile: bool,
        stop: &Stop,
    ) -> Result<(Searcher, Recording), Diagnostic> {
        // A solver that we run is given the limit itself, and files are read whole.
        let is_ours_to_keep =
            self.file.is_none() && (self.solver.is_none() || self.listen.is_some());
        let stop = match self.time_limit {
            Some(limit @ 1..) if is_ours_to_keep => stop.after(Duration::from_millis(limit)),
            _ => stop.child(),
        };
        let searcher = self.searcher(&stop)?;
        let batch = Batch {
            loaded,
            wants_all: self.all,
            wants_profile,
            memory_limit: (self.memory_limit).map_or(Notes::default().memory_limit, |it| {
                (it as usize).saturating_mul(1_000_000)
            }),
            on_growth: &|tree: &Tree| {
                progress::say(|| format!("recording: {}", count(tree.statistics().nodes, "node")))
            },
        };
        let recording = batch.run(&searcher, &stop)?;
        let remarks = recording.tree.read().log().map(|it| it.remarks.clone());
        for remark in remarks.iter().flatten().chain(&recording.warning) {
            console::report(&Diagnostic::warning(remark));
        }
        Ok((searcher, recording))
    }
}
