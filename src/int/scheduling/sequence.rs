//! Rules for tasks that run one at a time.
//!
//! All rest on the earliest end of a set of tasks, which one pass in order of earliest start gives.
//! That makes each rule quadratic, with loops so short that [trees](super::tree) only win on many tasks.

use super::tree::Rules;
use super::{Direction, Window, both_ways};
use crate::engine::{Failed, Narrowed, Store};

const MANY: usize = 64;

pub(super) fn narrow(store: &mut Store, windows: &mut [Window]) -> Narrowed {
    if windows.len() < MANY {
        narrow_by_loops(store, windows)
    } else {
        narrow_by_tree(store, windows)
    }
}

pub(super) fn narrow_by_tree(store: &mut Store, windows: &mut [Window]) -> Narrowed {
    store.with_scratch(|store, rules: &mut Rules| {
        both_ways(windows, |windows, direction| {
            rules.apply(store, windows, direction)
        })
    })
}

pub(super) fn narrow_by_loops(store: &mut Store, windows: &mut [Window]) -> Narrowed {
    both_ways(windows, |windows, direction| {
        order_pairs(store, windows, direction)?;
        find_edges(store, windows, direction)
    })
}

/// The earliest end of a set that ended at `end`, with `window` added if it `belongs`.
#[inline(always)]
fn extended(end: i64, window: &Window, belongs: bool) -> i64 {
    let later = end
        .max(window.earliest_start)
        .saturating_add(window.duration);
    std::hint::select_unpredictable(belongs, later, end)
}

/// Detectable precedences: a task follows all those that it cannot precede. Not-last: if the tasks
/// that must start before it ends cannot all be done before it starts, it precedes one of them.
fn order_pairs(store: &mut Store, windows: &[Window], direction: Direction) -> Narrowed {
    for (at, task) in windows.iter().enumerate() {
        let (mut predecessors_end, mut rivals_end, mut last_rival) = (i64::MIN, i64::MIN, i64::MIN);
        for (index, other) in windows.iter().enumerate() {
            let latest_start = if index == at {
                i64::MAX
            } else {
                other.latest_start()
            };
            predecessors_end =
                extended(predecessors_end, other, latest_start < task.earliest_end());
            let is_rival = latest_start < task.latest_end;
            rivals_end = extended(rivals_end, other, is_rival);
            last_rival = last_rival.max(std::hint::select_unpredictable(
                is_rival,
                latest_start,
                i64::MIN,
            ));
        }
        task.start_from(store, direction, predecessors_end)?;
        if rivals_end > task.latest_start() {
            task.end_by(store, direction, last_rival)?;
        }
    }
    Ok(())
}

/// Edge finding: if the tasks due by some deadline leave no room for one more, it follows them all.
fn find_edges(store: &mut Store, windows: &[Window], direction: Direction) -> Narrowed {
    let movable = windows.iter().filter(|window| !window.is_placed());
    let longest = movable.map(|window| window.duration).max().unwrap_or(0);
    for deadline in windows.iter().map(|window| window.latest_end) {
        let is_due = |window: &Window| window.latest_end <= deadline;
        let end = windows.iter().fold(i64::MIN, |end, window| {
            extended(end, window, is_due(window))
        });
        if end > deadline {
            return Err(Failed);
        }
        if end.saturating_add(longest) <= deadline {
            continue;
        }
        // The due tasks fit, so their work is less than the width of all time, which fits 64 bits unsigned.
        let due = windows.iter().filter(|window| is_due(window));
        let mut work_left: u64 = due.map(|window| window.duration as u64).sum();
        let mut end_so_far = i64::MIN;
        for window in windows
            .iter()
            .take_while(|window| window.earliest_start < end)
        {
            if is_due(window) {
                end_so_far = extended(end_so_far, window, true);
                work_left -= window.duration as u64;
            } else if extended(end_so_far, window, true).saturating_add_unsigned(work_left)
                > deadline
            {
                window.start_from(store, direction, end)?;
            }
        }
    }
    Ok(())
}
