//! Tasks that must not overlap.

use std::any::Any;
use std::sync::Arc;

use super::{Undecided, Window, sequence};
use crate::engine::{
    Constraint, Cost, Filtered, Names, Narrowed, Parameters, Propagator, Status, Store, Wake,
};
use crate::int::subset::Subset;
use crate::int::{Formula, IntStore, IntVar, text};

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

    /// A task ends before each one that cannot precede it.
    fn limit_duration(&self, store: &mut Store, at: usize) -> Narrowed {
        let (start, duration) = self.tasks[at];
        let others = self
            .relevant
            .iter(store)
            .filter(|&other| other != at)
            .map(|other| self.tasks[other]);
        let successors = others.filter(|&(other, length)| {
            (self.is_strict || store.min(length) > 0)
                && store.min(other) + store.min(length) > store.max(start)
        });
        match successors
            .map(|(other, _)| store.max(other) - store.min(start))
            .min()
        {
            Some(room) if self.is_strict => store.remove_above(duration, room),
            Some(room) => store.remove_above(duration, room.max(0)),
            None => Ok(()),
        }
    }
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
            self.relevant.for_each(store, |store, at| {
                let (start, duration) = self.tasks[at];
                store.remove_below(duration, 0)?;
                if !store.is_fixed(duration) {
                    self.limit_duration(store, at)?;
                }
                if !store.is_fixed(start) || !store.is_fixed(duration) {
                    undecided.include(store, start, duration);
                }
                if self.is_strict || store.min(duration) > 0 {
                    windows.push(Window::new(store, start, store.min(duration), 1));
                }
                Ok(())
            })?;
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
