//! A node's propagation, run by run.
//!
//! Propagation is deterministic, so a trace keeps only the space that it starts from. Any stretch of
//! it is got by running again and recording just that stretch, however many millions of runs it has.

use std::ops::{ControlFlow, Range};

use crate::engine::{
    Cell, Names, PropagatorId, Run, Snapshot, Space, SpaceStatus, Status, Stop, Store, Tracer, Var,
    Wake,
};
use crate::int::IntStore;
use crate::search::{Problem, Replayer, Step, Strategy};

/// Runs are counted up to here. A longer propagation may well never end.
const LONGEST: u64 = 20_000_000;

/// What became of a variable's domain.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Narrowing {
    /// The variable.
    pub var: Var,
    /// Its domain before.
    pub before: Snapshot,
    /// Its domain after.
    pub after: Snapshot,
}

impl Narrowing {
    /// The change in the model's names, such as `x: 1..9 → 3..9`. `space` must have the variable.
    pub fn describe(&self, space: &Space, names: &dyn Names) -> String {
        let show = |snapshot| {
            space
                .domain(self.var)
                .describe(snapshot, &|value| names.value(self.var, value))
        };
        format!(
            "{}: {} → {}",
            names.variable(self.var),
            show(&self.before),
            show(&self.after)
        )
    }

    /// The changes of these variables from what they were.
    pub(super) fn since(before: Vec<(Var, Snapshot)>, store: &Store) -> Vec<Self> {
        let all = before.into_iter().map(|(var, before)| Self {
            var,
            before,
            after: store.snapshot(var),
        });
        all.filter(|narrowing| narrowing.before != narrowing.after)
            .collect()
    }
}

/// The present domains of some variables, each once.
pub(super) fn snapshots(
    vars: impl IntoIterator<Item = Var>,
    store: &Store,
) -> Vec<(Var, Snapshot)> {
    let mut vars: Vec<_> = vars.into_iter().collect();
    vars.sort_unstable();
    vars.dedup();
    vars.into_iter()
        .map(|var| (var, store.snapshot(var)))
        .collect()
}

/// One run of one filter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TracedRun {
    /// Its number in the trace, from 0.
    pub index: u64,
    /// The propagator.
    pub propagator: PropagatorId,
    /// The parameter that had changed since it last ran, and the event that it waits for there.
    /// There is none for a first run.
    pub woken_by: Option<(Var, Wake)>,
    /// What it narrowed.
    pub narrowings: Vec<Narrowing>,
    /// It failed the space.
    pub fails: bool,
    /// It found its constraint entailed.
    pub is_entailed: bool,
}

/// The propagation that follows a node's decision.
#[derive(Clone)]
pub struct Trace {
    start: Space,
    /// This also has the propagators and variables that were added on the way.
    end: Space,
    strategy: Strategy,
    /// What the decision and the bound did.
    entry: Vec<Narrowing>,
    length: u64,
    is_complete: bool,
}

impl Trace {
    /// The trace of the node that `steps` lead to, unless `stop` was requested first.
    pub fn new(problem: &Problem, steps: &[Step], stop: &Stop) -> Option<Self> {
        let (mut start, last) = match steps.split_last() {
            Some((last, earlier)) if steps.iter().any(|step| *step != Step::default()) => {
                (Replayer::new(problem).space(earlier, stop)?, *last)
            }
            _ => (problem.space.clone(), Step::default()),
        };
        let before = snapshots(
            [last.decision, last.bound]
                .into_iter()
                .flatten()
                .map(|it| it.var),
            &start,
        );
        last.commit(&mut start);
        let (mut end, mut counter) = (start.clone(), Counter(0));
        let status = problem
            .strategy
            .stabilize(&mut end, stop, Some(&mut counter));
        let trace = Self {
            entry: Narrowing::since(before, &start),
            start,
            end,
            strategy: problem.strategy.clone(),
            length: counter.0,
            is_complete: status != SpaceStatus::Interrupted,
        };
        (!stop.is_requested()).then_some(trace)
    }

    /// The number of runs.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether propagation ends within the trace. If not, it was cut off after many millions of runs.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// What the node's decision and bound narrowed before anything ran.
    pub fn entry(&self) -> &[Narrowing] {
        &self.entry
    }

    /// The runs with these numbers, or fewer if `stop` is requested.
    pub fn runs(&self, wanted: Range<u64>, stop: &Stop) -> Vec<TracedRun> {
        let mut clocks = vec![Clock::default(); self.end.variables().len()];
        for Narrowing { var, before, after } in &self.entry {
            let ends = |snapshot: &Snapshot| {
                (
                    snapshot.possible.first().map(|it| it.0),
                    snapshot.possible.last().map(|it| it.1),
                )
            };
            let (before, after) = (ends(before), ends(after));
            clocks[var.index()] = Clock {
                any: 1,
                lower: (before.0 != after.0).into(),
                upper: (before.1 != after.1).into(),
            };
        }
        let mut recorder = Recorder {
            end: &self.end,
            index: 0,
            cells: (self.start.variables().map(|var| self.start.cell(var)))
                .chain(std::iter::repeat(Cell::default()))
                .take(clocks.len())
                .collect(),
            clocks,
            last_runs: vec![0; self.end.propagator_ids().len()],
            before: Vec::new(),
            woken_by: None,
            runs: Vec::new(),
            wanted,
        };
        if !recorder.wanted.is_empty() {
            self.strategy
                .stabilize(&mut self.start.clone(), stop, Some(&mut recorder));
        }
        recorder.runs
    }
}

struct Counter(u64);

impl Tracer for Counter {
    fn after(&mut self, _run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        self.0 += 1;
        if self.0 < LONGEST {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

/// When a variable last changed. The decision is at time 1, and run 0 at time 2.
#[derive(Clone, Copy, Default)]
struct Clock {
    any: u64,
    lower: u64,
    upper: u64,
}

struct Recorder<'a> {
    end: &'a Space,
    wanted: Range<u64>,
    index: u64,
    cells: Vec<Cell>,
    clocks: Vec<Clock>,
    last_runs: Vec<u64>,
    before: Vec<(Var, Snapshot)>,
    woken_by: Option<(Var, Wake)>,
    runs: Vec<TracedRun>,
}

impl Recorder<'_> {
    /// The last time that `var` changed in a way that matters to `wake`.
    fn time_of(&self, var: Var, wake: Wake, store: &Store) -> u64 {
        let clock = self.clocks[var.index()];
        match wake {
            Wake::Fixed if !store.is_determined(var) => 0,
            _ if store.as_int(var).is_none() => clock.any,
            Wake::Lower => clock.lower,
            Wake::Upper => clock.upper,
            Wake::Bounds => clock.lower.max(clock.upper),
            Wake::Value(value)
                if !store.is_determined(var) && store.snapshot(var).allows(value) =>
            {
                0
            }
            _ => clock.any,
        }
    }
}

impl Tracer for Recorder<'_> {
    fn before(&mut self, id: PropagatorId, store: &Store) {
        if let Some(&last_run) = self
            .last_runs
            .get(id.index())
            .filter(|_| self.wanted.contains(&self.index))
        {
            let parameters = self.end.parameters(id);
            let events = parameters
                .iter()
                .map(|&(var, wake)| (self.time_of(var, wake, store), (var, wake)));
            self.woken_by = events
                .filter(|event| event.0 > 0 && event.0 >= last_run)
                .min_by_key(|event| (event.0 == last_run, event.0))
                .map(|event| event.1);
            self.before = snapshots(parameters.iter().map(|parameter| parameter.0), store);
        }
    }

    fn after(&mut self, run: Run<'_>, store: &Store) -> ControlFlow<()> {
        let now = self.index + 2;
        for var in run.narrowed() {
            let (new, clock) = (store.cell(var), &mut self.clocks[var.index()]);
            let old = std::mem::replace(&mut self.cells[var.index()], new);
            clock.any = now;
            clock.lower = if old.low == new.low { clock.lower } else { now };
            clock.upper = if old.high == new.high {
                clock.upper
            } else {
                now
            };
        }
        if let Some(last_run) = self.last_runs.get_mut(run.propagator().index()) {
            *last_run = now;
        }
        if self.wanted.contains(&self.index) {
            self.runs.push(TracedRun {
                index: self.index,
                propagator: run.propagator(),
                woken_by: self.woken_by.take(),
                narrowings: Narrowing::since(std::mem::take(&mut self.before), store),
                fails: run.result().is_err(),
                is_entailed: run.result() == Ok(Status::Entailed),
            });
        }
        self.index += 1;
        if self.index < self.wanted.end {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
