//! The propagation loop.

use std::ops::ControlFlow;

use super::{
    Cell, Cost, Culprit, Failed, Filtered, Life, PropagatorId, Space, SpaceStatus, Status, Stop,
    Store, Var,
};

/// Work between two looks at the clock, in runs of the cheapest kind.
const FULL_TANK: i32 = 4096;

/// One run of one filter, as a [`Tracer`] sees it.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    propagator: PropagatorId,
    result: Filtered,
    history: &'a [(u32, Cell)],
}

impl Run<'_> {
    /// The propagator that ran.
    pub fn propagator(&self) -> PropagatorId {
        self.propagator
    }

    /// What its filter returned.
    pub fn result(&self) -> Filtered {
        self.result
    }

    /// The variables that it narrowed, once for each change.
    pub fn narrowed(&self) -> impl ExactSizeIterator<Item = Var> + Clone {
        self.history.iter().map(|entry| Var(entry.0))
    }
}

/// Watches propagation run by run. Propagation without one pays nothing for the possibility.
pub trait Tracer {
    /// Called just before a filter runs.
    #[inline(always)]
    fn before(&mut self, _propagator: PropagatorId, _store: &Store) {}

    /// Called just after. Breaking interrupts propagation.
    fn after(&mut self, run: Run<'_>, store: &Store) -> ControlFlow<()>;
}

struct Untraced;

impl Tracer for Untraced {
    #[inline(always)]
    fn after(&mut self, _run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Space {
    /// Runs propagators until the space is stable or fails.
    pub fn status(&mut self) -> SpaceStatus {
        self.propagate(None, &mut Untraced)
    }

    /// As [`status`](Self::status), unless `stop` is requested first.
    pub fn status_until(&mut self, stop: &Stop) -> SpaceStatus {
        self.propagate(Some(stop), &mut Untraced)
    }

    /// As [`status_until`](Self::status_until), with `tracer` watching.
    pub fn status_traced(&mut self, stop: &Stop, tracer: &mut dyn Tracer) -> SpaceStatus {
        self.propagate(Some(stop), tracer)
    }

    /// As [`status_traced`](Self::status_traced), compiled for one kind of tracer.
    pub(crate) fn propagate<T: Tracer + ?Sized>(
        &mut self,
        stop: Option<&Stop>,
        tracer: &mut T,
    ) -> SpaceStatus {
        if self.store.failure.is_some() {
            return SpaceStatus::Failed;
        }
        self.subscribe();
        // A call is work too, so that a search in which nothing propagates can be stopped.
        self.fuel -= 16;
        loop {
            if self.fuel < 0 && self.refuel(stop) {
                return SpaceStatus::Interrupted;
            }
            let Some((cost, mut sweep)) = self.store.agenda.cheapest() else {
                return SpaceStatus::Stable;
            };
            // A non-monotonic sweep starts over after each run.
            let allowed = if cost == Cost::NonMonotonic {
                1
            } else {
                (self.fuel >> (2 * cost as u32)) + 1
            };
            let (mut runs, mut end) = (0, None);
            while let Some(id) = self.store.agenda.next(cost, &mut sweep) {
                runs += 1;
                end = self.run(id, cost, tracer);
                if end.is_some() || runs == allowed || self.store.agenda.has_cheaper_than(cost) {
                    break;
                }
            }
            self.store.agenda.park(cost, sweep);
            self.runs += runs as u64;
            self.fuel -= runs << (2 * cost as u32);
            if let Some(status) = end {
                return status;
            }
        }
    }

    /// Runs the next filter, if one waits, and says whether it has left the space unfailed. This is
    /// for a search that has work of its own between runs: the store keeps every change.
    #[inline(always)]
    pub(crate) fn run_next(&mut self) -> Option<(PropagatorId, bool)> {
        loop {
            let (cost, mut sweep) = self.store.agenda.cheapest()?;
            let next = self.store.agenda.next(cost, &mut sweep);
            self.store.agenda.park(cost, sweep);
            if let Some(id) = next {
                self.runs += 1;
                return Some((id, self.run(id, cost, &mut Untraced).is_none()));
            }
        }
    }

    /// Runs one filter, and returns how propagation ends if it does.
    #[inline(always)]
    fn run<T: Tracer + ?Sized>(
        &mut self,
        id: PropagatorId,
        cost: Cost,
        tracer: &mut T,
    ) -> Option<SpaceStatus> {
        tracer.before(id, &self.store);
        let start = self.store.changes();
        let result = self.propagators[id.index()].filter(&mut self.store);
        let history = self.store.cells.history.get(start..).unwrap_or_default();
        let narrowed = self.store.changes() != start;
        let flow = tracer.after(
            Run {
                propagator: id,
                result,
                history,
            },
            &self.store,
        );
        let agenda = &mut self.store.agenda;
        if matches!(result, Ok(Status::Fixpoint | Status::Unfinished)) {
            let may_prune_more = (result == Ok(Status::Unfinished)) | agenda.repeats(id);
            agenda.withdraw(id, cost, narrowed & may_prune_more);
        } else if result == Ok(Status::Entailed) {
            agenda.entail(id, cost);
        } else if self.end_rarely(id, result) {
            return Some(SpaceStatus::Failed);
        }
        flow.is_break().then_some(SpaceStatus::Interrupted)
    }

    /// Deals with a replacement or a failure, and says whether it was a failure.
    #[cold]
    #[inline(never)]
    fn end_rarely(&mut self, id: PropagatorId, result: Filtered) -> bool {
        match result {
            Ok(_) => self.replace(id),
            Err(Failed) => self.blame(Culprit::Propagator(id)),
        }
        result.is_err()
    }

    /// Does the housekeeping of a long propagation, and says whether to stop.
    #[cold]
    fn refuel(&mut self, stop: Option<&Stop>) -> bool {
        self.compact_history();
        let stopped = stop.is_some_and(Stop::is_requested);
        self.fuel = if stopped { -1 } else { FULL_TANK };
        stopped
    }

    #[cold]
    pub(super) fn replace(&mut self, id: PropagatorId) {
        self.store.agenda.set_life(id, Life::Replaced);
        for successor in std::mem::take(&mut self.store.successors) {
            self.post(successor, self.origin(id));
        }
        self.subscribe();
    }

    /// Brings every [`Life`] in a stable space up to date.
    ///
    /// A propagator sleeps through changes that cannot make it prune, and so may not have noticed
    /// that it is entailed. This runs each active one once more.
    pub fn settle(&mut self, stop: &Stop) -> SpaceStatus {
        if self.store.failure.is_none() {
            self.propagator_ids()
                .for_each(|id| self.store.agenda.schedule(id));
        }
        self.status_until(stop)
    }
}
