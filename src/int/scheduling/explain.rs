//! Why tasks do not fit on a resource.

use super::Task;
use crate::engine::{Explained, Reason, Unexplained};
use crate::int::IntVar;

/// A task at its shortest and lightest, as an explanation sees it.
#[derive(Clone, Copy)]
struct Seen {
    task: Task,
    earliest: i64,
    latest: i64,
    duration: i64,
    demand: i64,
}

impl Seen {
    fn new(because: &Reason, task: Task) -> Self {
        let (earliest, latest) = because.bounds(task.start);
        Self {
            task,
            earliest,
            latest,
            duration: because.min(task.duration),
            demand: because.min(task.demand),
        }
    }

    fn is_sure_at(&self, time: i64) -> bool {
        self.latest <= time && time < self.earliest + self.duration
    }

    fn state_size(&self, because: &mut Reason) {
        because.at_least(self.task.duration, self.duration);
        because.at_least(self.task.demand, self.demand);
    }

    /// States that it runs from `first` through `last`.
    fn state_covering(&self, because: &mut Reason, first: i64, last: i64) {
        self.state_size(because);
        because.at_most(self.task.start, first);
        because.at_least(self.task.start, last - self.duration + 1);
    }
}

pub(super) fn cumulative(because: &mut Reason, tasks: &[Task], capacity: IntVar) -> Explained {
    because.require(!tasks.is_empty())?;
    let sizes = tasks.iter().flat_map(|task| [task.duration, task.demand]);
    if let Some(negative) = sizes.chain([capacity]).find(|&x| because.max(x) < 0) {
        because.at_most(negative, -1);
        return Ok(());
    }
    let all = tasks.iter().map(|&task| Seen::new(because, task));
    let mut seen: Vec<_> = all.filter(|it| it.duration > 0 && it.demand > 0).collect();
    let room = because.max(capacity);
    because.at_most(capacity, room);
    if let Some(heavy) = seen.iter().find(|it| it.demand > room) {
        because.at_least(heavy.task.duration, 1);
        because.at_least(heavy.task.demand, room + 1);
        return Ok(());
    }
    // The heaviest come first, so that few are to blame.
    seen.sort_unstable_by_key(|it| std::cmp::Reverse(it.demand));
    let is_narrowed = |it: &Seen| {
        let vars = [it.task.start, it.task.duration, it.task.demand];
        vars.into_iter().any(|x| because.is_narrowed(x))
    };
    let narrowed = seen.iter().position(is_narrowed);
    let is_stuck = |because: &mut Reason, at: usize| {
        let stuck = because.attempt(|because| fits_nowhere(because, &seen, at, room));
        stuck.is_ok()
    };
    let mut open = (0..seen.len()).filter(|&at| seen[at].earliest < seen[at].latest);
    if narrowed.is_some_and(|at| is_stuck(because, at))
        || overloads_a_time(because, &seen, room).is_ok()
        || open.any(|at| is_stuck(because, at))
    {
        return Ok(());
    }
    overloads_a_span(because, &mut seen, room)
}

/// The times from which, and before which, the compulsory parts of `tasks` demand more than `room`.
/// The same tasks run all through each.
fn crowded_spans<'a>(tasks: impl Iterator<Item = &'a Seen>, room: i64) -> Vec<(i64, i64)> {
    let mut changes = Vec::new();
    for it in tasks.filter(|it| it.is_sure_at(it.latest)) {
        changes.extend([
            (it.latest, it.demand),
            (it.earliest + it.duration, -it.demand),
        ]);
    }
    changes.sort_unstable();
    let mut height = 0;
    let crowded = changes.windows(2).filter(|pair| {
        height += i128::from(pair[0].1);
        pair[0].0 < pair[1].0 && height > room.into()
    });
    crowded.map(|pair| (pair[0].0, pair[1].0)).collect()
}

/// States enough of `tasks` to demand more than `room` from `first` through `last`.
fn state_crowd<'a>(
    because: &mut Reason,
    tasks: impl Iterator<Item = &'a Seen>,
    (first, last): (i64, i64),
    mut room: i64,
) {
    for it in tasks.filter(|it| it.is_sure_at(first)) {
        if room >= 0 {
            it.state_covering(because, first, last);
            room -= it.demand;
        }
    }
}

fn overloads_a_time(because: &mut Reason, tasks: &[Seen], room: i64) -> Explained {
    let (from, until) = *crowded_spans(tasks.iter(), room)
        .first()
        .ok_or(Unexplained)?;
    let middle = from.midpoint(until - 1);
    state_crowd(because, tasks.iter(), (middle, middle), room);
    Ok(())
}

/// Wherever the task at `at` starts, it meets a time at which the others leave too little.
fn fits_nowhere(because: &mut Reason, tasks: &[Seen], at: usize, room: i64) -> Explained {
    let (own, room) = (tasks[at], room - tasks[at].demand);
    let is_near = |it: &&Seen| {
        it.latest < own.latest + own.duration && own.earliest < it.earliest + it.duration
    };
    let others = tasks[..at].iter().chain(&tasks[at + 1..]).filter(is_near);
    let spans = crowded_spans(others.clone(), room);
    own.state_size(because);
    let mut start = own.earliest;
    while start <= own.latest {
        let met = spans.partition_point(|span| span.0 < start + own.duration);
        let span = spans[..met].last().filter(|span| span.1 > start);
        let (from, until) = *span.ok_or(Unexplained)?;
        let last = own.latest.clamp(from, until - 1);
        let first = last.min(start + own.duration - 1);
        state_crowd(because, others.clone(), (first, last), room);
        if start == own.earliest {
            because.at_least(own.task.start, first - own.duration + 1);
        }
        start = last + 1;
    }
    because.at_most(own.task.start, start - 1);
    Ok(())
}

/// The tasks that lie within some span have more energy than the resource offers there.
fn overloads_a_span(because: &mut Reason, tasks: &mut [Seen], room: i64) -> Explained {
    tasks.sort_unstable_by_key(|it| it.latest + it.duration);
    for from in tasks.iter().map(|it| it.earliest) {
        let (within, mut energy) = (tasks.iter().filter(|it| it.earliest >= from), 0_i128);
        for (count, last) in within.clone().enumerate() {
            let until = last.latest + last.duration;
            energy = energy.saturating_add(i128::from(last.duration) * i128::from(last.demand));
            if energy > i128::from(room) * (i128::from(until) - i128::from(from)) {
                for it in within.take(count + 1) {
                    it.state_size(because);
                    because.at_least(it.task.start, from);
                    because.at_most(it.task.start, until - it.duration);
                }
                return Ok(());
            }
        }
    }
    Err(Unexplained)
}
