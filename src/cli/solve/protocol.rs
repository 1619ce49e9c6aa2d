//! Solutions, statuses and statistics, as the FlatZinc specification has a solver print them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{BufWriter, StdoutLock, Write};
use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::cli::console::{self, Abort};
use crate::cli::progress::Apart;
use crate::engine::{Space, Stop};
use crate::minizinc::Loaded;
use crate::model::Printout;
use crate::relaxation::Alternation;
use crate::search::{self, Statistics};

/// How long the model's `output` may take over the last solution, once search has been stopped.
const GRACE: Duration = Duration::from_secs(5);

/// What a search came to.
#[derive(Default)]
pub(super) struct Verdict {
    pub solutions: u64,
    /// In the code of its domain.
    pub objective: Option<i64>,
    pub objective_text: Option<String>,
    pub exhausted: bool,
    pub is_unbounded: bool,
    /// A solution may keep strict inequalities between floats only to within their precision.
    pub has_boxes: bool,
}

/// Standard output, buffered.
pub(super) struct Writer<'a> {
    loaded: &'a Loaded,
    output: BufWriter<Apart<StdoutLock<'static>>>,
    /// Ends the wait of what is in the buffer.
    waiting: Option<Stop>,
    /// Two hashes of each text so far, if none is to be printed twice.
    printed: Option<FxHashSet<[u64; 2]>>,
}

impl<'a> Writer<'a> {
    pub fn new(loaded: &'a Loaded, is_unique: bool) -> Self {
        Self {
            loaded,
            output: BufWriter::with_capacity(1 << 16, Apart(std::io::stdout().lock())),
            waiting: None,
            printed: is_unique.then(FxHashSet::default),
        }
    }

    pub fn flush(&mut self) -> Result<(), Abort> {
        Ok(self.output.flush()?)
    }

    /// Searches on. Solutions that come thick and fast share a write, but none waits for long.
    pub fn advance(
        &mut self,
        search: &mut Alternation,
        stop: &Stop,
    ) -> Result<search::Outcome, Abort> {
        const PATIENCE: Duration = Duration::from_millis(20);
        if !self.output.buffer().is_empty() {
            let waiting = self.waiting.get_or_insert_with(|| stop.after(PATIENCE));
            let outcome = if waiting.is_requested() {
                search::Outcome::Stopped
            } else {
                search.advance(waiting)
            };
            if outcome != search::Outcome::Stopped {
                return Ok(outcome);
            }
            self.waiting = None;
            self.output.flush()?;
        }
        Ok(search.advance(stop))
    }

    pub fn write_solution(&mut self, solution: &Space, stop: &Stop) -> Result<(), Abort> {
        let model = &self.loaded.model;
        let flat = model
            .output
            .is_none()
            .then(|| self.loaded.flat_solution(solution))
            .flatten();
        let Printout {
            text,
            verdict,
            traces,
        } = match flat.map_or_else(|| model.print(solution, stop), |it| Ok(it.into())) {
            Err(_) if stop.is_requested() => model.print(solution, &Stop::new().after(GRACE))?,
            printout => printout?,
        };
        console::trace(&traces);
        let hashes = || {
            [0, 1].map(|salt: u8| {
                BuildHasherDefault::<DefaultHasher>::default().hash_one((salt, &text, &verdict))
            })
        };
        if self
            .printed
            .as_mut()
            .is_some_and(|printed| !printed.insert(hashes()))
        {
            return Ok(());
        }
        if let Some(verdict) = &verdict {
            writeln!(self.output, "% Solution checker report:")?;
            verdict
                .lines()
                .try_for_each(|line| writeln!(self.output, "% {line}"))?;
        }
        let gap = if text.is_empty() || text.ends_with('\n') {
            ""
        } else {
            "\n"
        };
        Ok(writeln!(self.output, "{text}{gap}----------")?)
    }

    pub fn write_status(&mut self, verdict: &Verdict) -> Result<(), Abort> {
        let status = match (verdict.exhausted, verdict.solutions) {
            _ if verdict.is_unbounded => "=====UNBOUNDED=====",
            (true, 0) => "=====UNSATISFIABLE=====",
            (true, _) => "==========",
            (false, 0) => "=====UNKNOWN=====",
            (false, _) => return Ok(()),
        };
        writeln!(self.output, "{status}")?;
        let warning = match verdict.objective {
            _ if !verdict.exhausted || verdict.is_unbounded => None,
            Some(best) => self.loaded.optimum_warning(best),
            None => self.loaded.bound_warning.clone(),
        };
        if let Some(warning) = warning {
            self.output.flush()?;
            console::report(&warning);
        }
        Ok(())
    }

    pub fn write_statistics(
        &mut self,
        statistics: Statistics,
        verdict: &Verdict,
        sizes: Vec<(&str, usize)>,
        loading: Duration,
        solving: Duration,
    ) -> Result<(), Abort> {
        let times = [("initTime", loading), ("solveTime", solving)]
            .map(|(name, time)| (name, format!("{:.6}", time.as_secs_f64())));
        let counts = [
            ("solutions", verdict.solutions),
            ("propagations", statistics.propagations),
            ("nodes", statistics.nodes),
            ("failures", statistics.failures),
            ("restarts", statistics.restarts),
            ("peakDepth", statistics.peak_depth.into()),
        ];
        let rows = times
            .into_iter()
            .chain(
                sizes
                    .into_iter()
                    .map(|(name, size)| (name, size.to_string())),
            )
            .chain(counts.map(|(name, count)| (name, count.to_string())))
            .chain(
                verdict
                    .objective_text
                    .clone()
                    .map(|objective| ("objective", objective)),
            );
        for (name, value) in rows {
            writeln!(self.output, "%%%mzn-stat: {name}={value}")?;
        }
        Ok(writeln!(self.output, "%%%mzn-stat-end")?)
    }
}
