//! Tasks whose demands must never add up to more than a capacity.
//!
//! A task is sure to run from its latest start to its earliest end. These *compulsory parts* add up
//! to the time-table, and no task can run where the table leaves too little for it. Only when that
//! has nothing more to say do the dearer rules run.

use std::any::Any;
use std::sync::Arc;

use super::{Undecided, Window, energy, explain, sequence};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed,
    Parameters, Propagator, Reason, Status, Store, Wake,
};
use crate::int::subset::Subset;
use crate::int::{Formula, IntStore, IntVar, text};

/// An activity that uses a resource from `start` until just before `start + duration`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    /// When it begins.
    pub start: IntVar,
    /// How long it takes.
    pub duration: IntVar,
    /// How much of the resource it uses.
    pub demand: IntVar,
}

/// At no time do `tasks` demand more than `capacity`. No duration or demand is negative, and nor is
/// the capacity unless there are no tasks.
///
/// It reasons by time-table, overload check and edge finding, and as [`disjunctive`](super::disjunctive)
/// does if no two tasks fit side by side.
pub fn cumulative(store: &mut Store, tasks: &[Task], capacity: IntVar) -> Constraint {
    Arc::new(Cumulative {
        tasks: tasks.into(),
        capacity,
        relevant: Subset::full(store, tasks.len()),
        has_dearer_rules: true,
    })
}

/// As [`cumulative`], by time-table alone. That is what a learning search does best with.
pub(in crate::int) fn time_table(
    store: &mut Store,
    tasks: &[Task],
    capacity: IntVar,
) -> Constraint {
    Arc::new(Cumulative {
        tasks: tasks.into(),
        capacity,
        relevant: Subset::full(store, tasks.len()),
        has_dearer_rules: false,
    })
}

struct Cumulative {
    tasks: Box<[Task]>,
    capacity: IntVar,
    relevant: Subset,
    has_dearer_rules: bool,
}

/// A time during which the compulsory parts add up to one height, which is not 0.
#[derive(Clone, Copy)]
struct Step {
    from: i64,
    until: i64,
    height: i64,
}

#[derive(Default)]
struct Scratch {
    /// The tasks that are not fixed, as they were when the time-table was made.
    open: Vec<(Task, Window)>,
    /// The tasks that are sure to use the resource.
    windows: Vec<Window>,
    events: Vec<(i64, i64)>,
    steps: Vec<Step>,
}

impl Window {
    /// Whether the other tasks leave too little in `step`.
    #[inline(always)]
    fn is_barred_from(&self, step: &Step, capacity: i64) -> bool {
        let is_own = self.latest_start() <= step.from && step.until <= self.earliest_end();
        step.height > capacity - self.demand && !is_own
    }

    /// Moves the start's bounds past the steps that bar the task.
    #[inline]
    fn fit(&self, store: &mut Store, steps: &[Step], capacity: i64) -> Narrowed {
        let (mut earliest, mut latest) = (self.earliest_start, self.latest_start());
        let steps = &steps[steps.partition_point(|step| step.until <= earliest)..];
        let steps = &steps[..steps.partition_point(|step| step.from < self.latest_end)];
        for step in steps {
            if step.from >= earliest.saturating_add(self.duration) {
                break;
            }
            if step.until > earliest && self.is_barred_from(step, capacity) {
                earliest = step.until;
            }
        }
        for step in steps.iter().rev() {
            if step.until <= latest {
                break;
            }
            if step.from < latest + self.duration && self.is_barred_from(step, capacity) {
                latest = step.from - self.duration;
            }
        }
        store.keep_between(self.start, earliest, latest)
    }
}

/// The same reasoning for other filters, on `tasks` at their least duration and demand. None may
/// demand more than `capacity`.
pub(in crate::int) fn narrow_starts(
    store: &mut Store,
    tasks: impl Iterator<Item = Task>,
    capacity: i64,
) -> Narrowed {
    store.with_scratch(|store, scratch: &mut Scratch| {
        let before = store.changes();
        let windows = tasks.map(|task| {
            Window::new(
                store,
                task.start,
                store.min(task.duration),
                store.min(task.demand),
            )
        });
        scratch.windows.clear();
        scratch
            .windows
            .extend(windows.filter(|window| window.duration > 0 && window.demand > 0));
        scratch.make_time_table(capacity)?;
        for window in scratch.windows.iter().filter(|window| !window.is_placed()) {
            window.fit(store, &scratch.steps, capacity)?;
        }
        if store.changes() == before {
            scratch.apply_dearer_rules(store, capacity)?;
        }
        Ok(())
    })
}

impl Task {
    #[inline]
    fn is_fixed(&self, store: &Store) -> bool {
        store.is_fixed(self.start) && store.is_fixed(self.duration) && store.is_fixed(self.demand)
    }

    #[inline]
    fn is_void(&self, store: &Store) -> bool {
        store.max(self.duration) == 0 || store.max(self.demand) == 0
    }

    /// Keeps the task out of the steps where it does not fit. `window` is how the steps count it.
    fn fit(&self, store: &mut Store, window: &Window, steps: &[Step], capacity: i64) -> Narrowed {
        let is_full = |step: &&Step| window.is_barred_from(step, capacity);
        let after_latest_start =
            || &steps[steps.partition_point(|step| step.until <= window.latest_start())..];
        if window.duration > 0 && !store.is_fixed(self.demand) {
            let own = after_latest_start()
                .iter()
                .take_while(|step| step.from.max(window.latest_start()) < window.earliest_end());
            let others = own.map(|step| step.height - window.demand).max();
            store.remove_above(self.demand, capacity - others.unwrap_or(0))?;
        }
        if window.demand > capacity {
            return store.remove_above(self.duration, 0);
        }
        if window.demand == 0 {
            return Ok(());
        }
        if window.duration > 0 && !window.is_placed() {
            window.fit(store, steps, capacity)?;
        }
        let longest = store.max(self.duration);
        if longest > window.duration
            && let Some(wall) = after_latest_start()
                .iter()
                .take_while(|step| step.from < window.earliest_start + longest)
                .find(is_full)
        {
            store.remove_above(self.duration, (wall.from - window.earliest_start).max(0))?;
        }
        Ok(())
    }
}

impl Scratch {
    /// Adds up the compulsory parts, and returns their greatest height.
    fn make_time_table(&mut self, capacity: i64) -> Result<i64, Failed> {
        self.events.clear();
        for window in self
            .windows
            .iter()
            .filter(|window| window.latest_start() < window.earliest_end())
        {
            self.events.extend([
                (window.latest_start(), window.demand),
                (window.earliest_end(), -window.demand),
            ]);
        }
        self.events.sort_unstable();
        self.steps.clear();
        let (mut from, mut height, mut peak) = (0, 0, 0);
        for &(time, change) in &self.events {
            if height > 0 && from < time {
                self.steps.push(Step {
                    from,
                    until: time,
                    height,
                });
            }
            (from, height) = (time, height + change);
            peak = peak.max(height);
            if peak > capacity {
                return Err(Failed);
            }
        }
        Ok(peak)
    }

    fn apply_dearer_rules(&mut self, store: &mut Store, capacity: i64) -> Narrowed {
        self.drop_distant_windows();
        if self.no_two_fit(capacity) {
            sequence::narrow(store, &mut self.windows)
        } else {
            energy::narrow(store, &mut self.windows, capacity)
        }
    }

    /// Keeps the windows that meet the span of those that can still move.
    fn drop_distant_windows(&mut self) {
        let movable = self.windows.iter().filter(|window| !window.is_placed());
        let (from, until) = movable.fold((i64::MAX, i64::MIN), |(from, until), window| {
            (
                from.min(window.earliest_start),
                until.max(window.latest_end),
            )
        });
        self.windows
            .retain(|window| from < window.latest_end && window.earliest_start < until);
    }

    fn no_two_fit(&self, capacity: i64) -> bool {
        let demands = self.windows.iter().map(|window| window.demand);
        let (least, second) = demands.fold((capacity, capacity), |(least, second), demand| {
            (least.min(demand), second.min(least.max(demand)))
        });
        least + second > capacity
    }
}

impl Cumulative {
    fn filter_with(&self, store: &mut Store, scratch: &mut Scratch) -> Filtered {
        let (before, mut undecided) = (store.changes(), Undecided::NOTHING);
        scratch.open.clear();
        scratch.windows.clear();
        self.relevant.for_each(store, |store, at| {
            let task = self.tasks[at];
            store.remove_below(task.duration, 0)?;
            store.remove_below(task.demand, 0)?;
            let window = Window::new(
                store,
                task.start,
                store.min(task.duration),
                store.min(task.demand),
            );
            if window.duration > 0 && window.demand > 0 {
                scratch.windows.push(window);
            }
            if !task.is_fixed(store) && !task.is_void(store) {
                undecided.include(store, task.start, task.duration);
                scratch.open.push((task, window));
            }
            Ok(())
        })?;
        let capacity = store.max(self.capacity);
        let peak = scratch.make_time_table(capacity)?;
        let heaviest = scratch
            .windows
            .iter()
            .map(|window| window.demand)
            .fold(peak, i64::max);
        store.remove_below(self.capacity, heaviest)?;
        for (task, window) in &scratch.open {
            task.fit(store, window, &scratch.steps, capacity)?;
        }
        if self.has_dearer_rules && store.changes() == before {
            scratch.apply_dearer_rules(store, capacity)?;
        }
        if store.changes() != before {
            return Ok(Status::Unfinished);
        }
        self.relevant.retain(store, |store, at| {
            let task = &self.tasks[at];
            !task.is_void(store) && undecided.overlaps(store, task.start, task.duration)
        });
        Ok(Status::entailed_if(undecided.is_nothing()))
    }
}

impl Propagator for Cumulative {
    fn name(&self) -> &'static str {
        "cumulative"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        for task in &self.tasks {
            parameters.add(task.start, Wake::Bounds);
            parameters.add_all(&[task.duration, task.demand], Wake::Lower);
        }
        parameters.add(self.capacity, Wake::Upper);
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        if self.tasks.is_empty() {
            return Ok(Status::Entailed);
        }
        store.with_scratch(|store, scratch| self.filter_with(store, scratch))
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        explain::cumulative(because, &self.tasks, self.capacity)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let lighter = time_table(parts.store, &self.tasks, self.capacity);
        parts.keep(lighter);
        Decomposed::Weakly
    }

    fn describe(&self, names: &dyn Names) -> String {
        let list = |part: fn(&Task) -> IntVar| {
            text::list(names, &self.tasks.iter().map(part).collect::<Vec<_>>())
        };
        format!(
            "cumulative({}, {}, {}, {})",
            list(|task| task.start),
            list(|task| task.duration),
            list(|task| task.demand),
            names.variable(self.capacity.var())
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Cumulative {
            tasks: self.tasks.to_vec(),
            capacity: self.capacity,
        }
        .boxed()
    }
}
