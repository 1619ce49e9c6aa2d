//! The overload check and edge finding for a resource with a capacity.
//!
//! A task's *energy* is its duration times its demand. The tasks that must lie between two times
//! cannot have more than the resource offers there. If they leave too little for one more task that
//! starts in that span, it must end after them all, and so cannot start before the part of their
//! energy that does not fit beside it is done.

use std::hint::select_unpredictable;

use super::{Direction, Window, both_ways};
use crate::engine::{Failed, Narrowed, Store};

/// The rules take quadratic time or more, so of more tasks than this they see only the earliest.
const MOST_TASKS: usize = 256;

/// Does nothing if energies might not fit in 64 bits. No demand may exceed `capacity`.
pub(super) fn narrow(store: &mut Store, windows: &mut [Window], capacity: i64) -> Narrowed {
    let reach = windows
        .iter()
        .map(|window| window.earliest_start.abs().max(window.latest_end.abs()))
        .max();
    if reach.is_none_or(|reach| i128::from(reach) * i128::from(capacity) >= 1 << 59) {
        return Ok(());
    }
    if windows.len() > MOST_TASKS {
        windows.select_nth_unstable_by_key(MOST_TASKS, |window| {
            (window.earliest_start, window.latest_end, window.start)
        });
    }
    let count = windows.len().min(MOST_TASKS);
    both_ways(&mut windows[..count], |windows, direction| {
        find_edges(store, windows, capacity, direction)
    })
}

fn energy(window: &Window) -> i64 {
    window.duration * window.demand
}

fn find_edges(
    store: &mut Store,
    windows: &[Window],
    capacity: i64,
    direction: Direction,
) -> Narrowed {
    let largest = windows
        .iter()
        .filter(|window| !window.is_placed())
        .map(energy)
        .max()
        .unwrap_or(0);
    for deadline in windows.iter().map(|window| window.latest_end) {
        // The least energy to spare in any span that ends at the deadline.
        let (mut due, mut least_spare) = (0, i64::MAX);
        for window in windows.iter().rev() {
            // Which tasks are due is too irregular for a branch.
            let is_due = window.latest_end <= deadline;
            due += select_unpredictable(is_due, energy(window), 0);
            let spare = capacity * (deadline - window.earliest_start) - due;
            least_spare = least_spare.min(select_unpredictable(is_due, spare, i64::MAX));
            // Once it is negative, the sum of energies could overflow.
            if least_spare < 0 {
                return Err(Failed);
            }
        }
        if least_spare >= largest {
            continue;
        }
        // Now the least among the spans that start no later than the task at hand.
        let mut spare = i64::MAX;
        for window in windows
            .iter()
            .take_while(|window| window.earliest_start < deadline)
        {
            spare = spare.min(capacity * (deadline - window.earliest_start) - due);
            if window.latest_end <= deadline {
                due -= energy(window);
            } else if energy(window) > spare && !window.is_placed() {
                // It runs on past the deadline, so all its time before that must come out of what is spare.
                let most_time = spare.min(least_spare_after(windows, window, deadline, capacity))
                    / window.demand;
                window.start_from(store, direction, deadline - most_time)?;
            }
        }
    }
    Ok(())
}

/// The least energy to spare in the spans up to `deadline` that `task` cannot run all through.
fn least_spare_after(windows: &[Window], task: &Window, deadline: i64, capacity: i64) -> i64 {
    let (mut due, mut least) = (0, i64::MAX);
    for window in windows
        .iter()
        .rev()
        .filter(|window| window.latest_end <= deadline)
    {
        due += energy(window);
        let length = deadline - window.earliest_start;
        let spare = capacity * length - due;
        if spare < task.demand * length {
            least = least.min(spare);
        }
    }
    least
}
