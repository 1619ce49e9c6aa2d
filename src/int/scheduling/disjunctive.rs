//! Tasks that must not overlap.

use std::any::Any;
use std::sync::Arc;

use super::{Task, Undecided, Window, sequence, time_table};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Filtered, Lit, Names, Narrowed, Parameters,
    Propagator, Status, Store, Wake,
};
use crate::int::subset::Subset;
use crate::int::{Formula, IntStore, IntVar, LIMIT, text};

use crate::source::Origin;

/// No two `tasks`, each a start and a duration, overlap. No duration is negative, and a task that
/// takes no time can be anywhere.
///
/// It reasons by edge finding, detectable precedences, not-first and not-last.
pub fn disjunctive(store: &mut Store, tasks: &[(IntVar, IntVar)]) -> Constraint {
    Arc::new(Disjunctive::new(store, tasks, false))
}

/// As [`disjunctive`], but a task that takes no time cannot be inside another.
pub fn disjunctive_strict(store: &mut Store, tasks: &[(IntVar, IntVar)]) -> Constraint {
    Arc::new(Disjunctive::new(store, tasks, true))
}

struct Disjunctive {
    tasks: Box<[(IntVar, IntVar)]>,
    is_strict: bool,
    relevant: Subset,
}

impl Disjunctive {
    fn new(store: &mut Store, tasks: &[(IntVar, IntVar)], is_strict: bool) -> Self {
        Self {
            tasks: tasks.into(),
            is_strict,
            relevant: Subset::full(store, tasks.len()),
        }
    }

    /// A task ends before each one that cannot precede it. `groups` is a buffer.
    fn limit_durations(
        &self,
        store: &mut Store,
        windows: &[Window],
        groups: &mut Vec<LateTasks>,
    ) -> Narrowed {
        groups.clear();
        groups.extend(windows.iter().map(|window| LateTasks {
            earliest_end: window.earliest_end(),
            soonest: [
                (window.latest_start(), window.start),
                (i64::MAX, window.start),
            ],
        }));
        groups.sort_unstable_by_key(|late| late.earliest_end);
        for at in (1..groups.len()).rev() {
            let ([own, _], [first, second]) = (groups[at - 1].soonest, groups[at].soonest);
            groups[at - 1].soonest = if own < first {
                [own, first]
            } else {
                [first, own.min(second)]
            };
        }
        self.relevant.for_each(store, |store, at| {
            let (start, duration) = self.tasks[at];
            let late =
                groups.get(groups.partition_point(|late| late.earliest_end <= store.max(start)));
            let Some(&(limit, _)) = late.and_then(|late| {
                late.soonest
                    .iter()
                    .find(|other| other.1 != start && other.0 != i64::MAX)
            }) else {
                return Ok(());
            };
            let room = limit - store.min(start);
            store.remove_above(duration, if self.is_strict { room } else { room.max(0) })
        })
    }
}

/// The tasks that end no earlier than some time.
#[derive(Clone, Copy)]
struct LateTasks {
    earliest_end: i64,
    /// The two least of their latest starts, each with its variable.
    soonest: [(i64, IntVar); 2],
}

impl Propagator for Disjunctive {
    fn name(&self) -> &'static str {
        if self.is_strict {
            "disjunctive_strict"
        } else {
            "disjunctive"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        for &(start, duration) in &self.tasks {
            parameters.add_all(&[start, duration], Wake::Bounds);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let (before, mut undecided) = (store.changes(), Undecided::NOTHING);
        store.with_scratch(|store, windows: &mut Vec<Window>| {
            windows.clear();
            let mut is_flexible = false;
            self.relevant.for_each(store, |store, at| {
                let (start, duration) = self.tasks[at];
                store.remove_below(duration, 0)?;
                is_flexible |= !store.is_fixed(duration);
                if !store.is_fixed(start) || !store.is_fixed(duration) {
                    undecided.include(store, start, duration);
                }
                if self.is_strict || store.min(duration) > 0 {
                    windows.push(Window::new(store, start, store.min(duration), 1));
                }
                Ok(())
            })?;
            if is_flexible {
                store.with_scratch(|store, groups| self.limit_durations(store, windows, groups))?;
            }
            sequence::narrow(store, windows)
        })?;
        if store.changes() != before {
            return Ok(Status::Unfinished);
        }
        self.relevant.retain(store, |store, at| {
            let (start, duration) = self.tasks[at];
            !store.is_fixed(start)
                || !store.is_fixed(duration)
                || undecided.overlaps(store, start, duration)
        });
        Ok(Status::entailed_if(undecided.is_nothing()))
    }

    /// A literal for the order of each pair or, where that is too many, a time-table.
    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        self.tasks
            .iter()
            .for_each(|task| parts.confine(task.1, 0, LIMIT));
        if !parts.affords(2 * (self.tasks.len() as u64).pow(2)) {
            if self.is_strict && self.tasks.iter().any(|task| parts.store.min(task.1) <= 0) {
                return Decomposed::No;
            }
            let one = parts.store.new_int(1, 1, Origin::ROOT);
            let task = |&(start, duration): &_| Task {
                start,
                duration,
                demand: one,
            };
            let lighter = time_table(
                parts.store,
                &Vec::from_iter(self.tasks.iter().map(task)),
                one,
            );
            parts.keep(lighter);
            return Decomposed::Weakly;
        }
        for (at, &first) in self.tasks.iter().enumerate() {
            for &second in &self.tasks[..at] {
                let is_void = [first, second].map(|task| match self.is_strict {
                    true => Lit::FALSE,
                    false => parts.at_most(task.1, 0),
                });
                if parts
                    .one_precedes(&[[first, second], [second, first]], &is_void)
                    .is_err()
                {
                    return Decomposed::No;
                }
            }
        }
        Decomposed::Weakly
    }

    fn describe(&self, names: &dyn Names) -> String {
        let (starts, durations): (Vec<_>, Vec<_>) = self.tasks.iter().copied().unzip();
        format!(
            "{}({}, {})",
            self.name(),
            text::list(names, &starts),
            text::list(names, &durations)
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Disjunctive(self.tasks.to_vec()).boxed()
    }
}
