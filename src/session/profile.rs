//! What each constraint costs.
//!
//! The search that grows the window's tree is not traced. A profile runs the same search again with a tracer.

use std::collections::BTreeMap;
use std::ops::{AddAssign, ControlFlow};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::engine::{PropagatorId, Run, Status, Stop, Store, Tracer};
use crate::graph::{Item, label};
use crate::model::Model;
use crate::search::{Outcome, Search};

const REPORT_INTERVAL: Duration = Duration::from_millis(400);

/// One kind of cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Measure {
    Runs,
    Prunings,
    Failures,
    Time,
}

/// The work of some propagators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Cost {
    pub runs: u64,
    /// Changes made to domains.
    pub prunings: u64,
    pub failures: u64,
    pub nanoseconds: u64,
}

impl Cost {
    pub fn of(self, measure: Measure) -> u64 {
        match measure {
            Measure::Runs => self.runs,
            Measure::Prunings => self.prunings,
            Measure::Failures => self.failures,
            Measure::Time => self.nanoseconds,
        }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.runs += other.runs;
        self.prunings += other.prunings;
        self.failures += other.failures;
        self.nanoseconds += other.nanoseconds;
    }
}

/// A constraint item or a line, and its cost.
#[derive(Clone, Debug)]
pub struct ProfileRow {
    pub item: Item,
    pub cost: Cost,
}

/// The costs of a search from its start.
#[derive(Clone, Debug)]
pub struct Profile {
    /// For each of the model's propagators, with whatever replaced it.
    pub by_propagator: Vec<Cost>,
    pub by_constraint: Vec<ProfileRow>,
    /// In the order of the files and lines.
    pub by_line: Vec<ProfileRow>,
    /// This includes propagators that hooks posted during search, which are in no row.
    pub total: Cost,
    pub nodes: u64,
    /// Whether the search ran to its end.
    pub is_complete: bool,
}

impl Profile {
    /// Recording ends after this long, if the search has not.
    pub const LONGEST: Duration = Duration::from_secs(5);

    /// Searches for all solutions, or for the best, and sends the profile as it grows.
    pub(super) fn record(model: &Model, stop: &Stop, send: &dyn Fn(Self)) {
        let mut meter = Meter::new(model);
        let (mut search, stop) = (
            Search::new(model.problem.clone()),
            stop.after(Self::LONGEST),
        );
        loop {
            let (beat, mut outcome) = (stop.after(REPORT_INTERVAL), Outcome::Solution);
            while outcome == Outcome::Solution {
                outcome = search.advance_traced(&beat, &mut meter);
            }
            send(meter.profile(
                model,
                search.statistics().nodes,
                outcome == Outcome::Exhausted,
            ));
            if outcome == Outcome::Exhausted || stop.is_requested() {
                return;
            }
        }
    }

    /// The costs of about the first so many `nodes` of plain search, or of those before `stop` is requested.
    pub fn of_first(model: &Model, nodes: u64, stop: &Stop) -> Self {
        let (mut meter, mut search) = (Meter::new(model), Search::new(model.problem.clone()));
        let mut outcome = Outcome::Solution;
        while outcome != Outcome::Exhausted
            && search.statistics().nodes < nodes
            && !stop.is_requested()
        {
            outcome = search.advance_traced(&stop.after(Duration::from_millis(2)), &mut meter);
        }
        meter.profile(
            model,
            search.statistics().nodes,
            outcome == Outcome::Exhausted,
        )
    }

    /// The lines that have cost any time, the dearest first.
    pub fn dearest_lines(&self) -> Vec<&ProfileRow> {
        let mut rows = Vec::from_iter(self.by_line.iter().filter(|row| row.cost.runs > 0));
        rows.sort_by_key(|row| std::cmp::Reverse(row.cost.nanoseconds));
        rows
    }

    fn sum_up(model: &Model, costs: &[Cost], nodes: u64, is_complete: bool) -> Self {
        let (sources, space) = (&model.sources, model.space());
        let (mut constraints, mut lines) = (BTreeMap::<_, Cost>::new(), BTreeMap::<_, Cost>::new());
        for (id, &cost) in space.propagator_ids().zip(costs) {
            let origin = space.origin(id);
            *constraints
                .entry(Item::Procedure(sources.item(origin)))
                .or_default() += cost;
            if let Some(span) = sources.user_span(origin) {
                *lines
                    .entry(Item::Line(span.file, span.start.line))
                    .or_default() += cost;
            }
        }
        let rows = |sums: BTreeMap<Item, Cost>| {
            sums.into_iter()
                .map(|(item, cost)| ProfileRow { item, cost })
                .collect()
        };
        let mut total = Cost::default();
        costs.iter().for_each(|&cost| total += cost);
        Self {
            by_propagator: costs[..costs.len() - 1].to_vec(),
            by_constraint: rows(constraints),
            by_line: rows(lines),
            total,
            nodes,
            is_complete,
        }
    }

    /// A cost as text, with its unit.
    pub fn show(cost: Cost, measure: Measure) -> String {
        match (measure, cost.of(measure)) {
            (Measure::Time, time @ 0..1_000_000) => format!("{:.0} µs", time as f64 / 1e3),
            (Measure::Time, time @ 0..1_000_000_000) => format!("{:.1} ms", time as f64 / 1e6),
            (Measure::Time, time) => format!("{:.2} s", time as f64 / 1e9),
            (_, count) => label::number(count),
        }
    }
}

/// Counts what each propagator does.
pub(super) struct Meter {
    /// One for each of the model's propagators, and a last one for any others.
    costs: Vec<Cost>,
    /// For each propagator posted since, the cost that it adds to.
    heirs: Vec<usize>,
    started: Instant,
}

impl Meter {
    pub fn new(model: &Model) -> Self {
        Self {
            costs: vec![Cost::default(); model.space().propagator_ids().len() + 1],
            heirs: Vec::new(),
            started: Instant::now(),
        }
    }

    pub fn profile(&self, model: &Model, nodes: u64, is_complete: bool) -> Profile {
        Profile::sum_up(model, &self.costs, nodes, is_complete)
    }
}

impl Tracer for Meter {
    fn before(&mut self, _propagator: PropagatorId, _store: &Store) {
        self.started = Instant::now();
    }

    fn after(&mut self, run: Run<'_>, store: &Store) -> ControlFlow<()> {
        let nanoseconds = self.started.elapsed().as_nanos() as u64;
        let (index, others) = (run.propagator().index(), self.costs.len() - 1);
        let owner = index.checked_sub(others).map_or(index, |later| {
            self.heirs.get(later).copied().unwrap_or(others)
        });
        self.costs[owner] += Cost {
            runs: 1,
            prunings: run.narrowed().len() as u64,
            failures: run.result().is_err().into(),
            nanoseconds,
        };
        if run.result() == Ok(Status::Replaced) {
            self.heirs.resize(store.propagator_count() - others, others);
            self.heirs.push(owner);
        }
        ControlFlow::Continue(())
    }
}
