//! The rules of [`sequence`](super::sequence) in time `n log n`, for many tasks (after Vilím).
//!
//! The tasks are the leaves of a balanced tree, in order of earliest start. Each is absent, present or
//! a *guest*. Every node knows the earliest end of the present tasks below it, and the latest that
//! this becomes if one guest joins them.

use super::{Direction, Window};
use crate::engine::{Failed, Narrowed, Store};

/// A number, and the guest that it counts.
type WithGuest = (i64, Option<u32>);

#[derive(Clone, Copy)]
struct Node {
    work: i64,
    end: i64,
    most_work: WithGuest,
    latest_end: WithGuest,
}

impl Node {
    const ABSENT: Self = Self {
        work: 0,
        end: i64::MIN,
        most_work: (0, None),
        latest_end: (i64::MIN, None),
    };

    fn present(window: &Window) -> Self {
        let (work, end) = (window.duration, window.earliest_end());
        Self {
            work,
            end,
            most_work: (work, None),
            latest_end: (end, None),
        }
    }

    fn guest(window: &Window, at: usize) -> Self {
        let guest = Some(at as u32);
        Self {
            most_work: (window.duration, guest),
            latest_end: (window.earliest_end(), guest),
            ..Self::ABSENT
        }
    }

    /// Sums saturate, which only makes ends too early, and so the rules weaker.
    #[inline]
    fn join(left: &Self, right: &Self) -> Self {
        let plus = |(value, guest): WithGuest, more: i64| (value.saturating_add(more), guest);
        let greater = |a: WithGuest, b: WithGuest| if a.0 >= b.0 { a } else { b };
        Self {
            work: left.work.saturating_add(right.work),
            end: right.end.max(left.end.saturating_add(right.work)),
            most_work: greater(
                plus(left.most_work, right.work),
                plus(right.most_work, left.work),
            ),
            latest_end: greater(
                right.latest_end,
                greater(
                    plus(right.most_work, left.end),
                    plus(left.latest_end, right.work),
                ),
            ),
        }
    }
}

/// The root is node 1, and the second half are the leaves.
#[derive(Default)]
struct Tree(Vec<Node>);

impl Tree {
    fn clear(&mut self, tasks: usize) {
        self.0.clear();
        self.0.resize(2 * tasks.next_power_of_two(), Node::ABSENT);
    }

    fn set(&mut self, task: usize, leaf: Node) {
        let mut at = self.0.len() / 2 + task;
        self.0[at] = leaf;
        while at > 1 {
            at /= 2;
            self.0[at] = Node::join(&self.0[2 * at], &self.0[2 * at + 1]);
        }
    }

    /// The earliest end of the present tasks other than `task`.
    fn end_without(&self, task: usize) -> i64 {
        let (mut at, mut work, mut end) = (self.0.len() / 2 + task, 0i64, i64::MIN);
        while at > 1 {
            let sibling = &self.0[at ^ 1];
            end = if at.is_multiple_of(2) {
                sibling.end.max(end.saturating_add(sibling.work))
            } else {
                end.max(sibling.end.saturating_add(work))
            };
            (at, work) = (at / 2, work.saturating_add(sibling.work));
        }
        end
    }
}

#[derive(Default)]
pub(super) struct Rules {
    tree: Tree,
    by_latest_start: Vec<usize>,
    by_end: Vec<usize>,
}

fn sort_by(order: &mut Vec<usize>, windows: &[Window], key: impl Fn(&Window) -> i64) {
    order.clear();
    order.extend(0..windows.len());
    order.sort_unstable_by_key(|&at| key(&windows[at]));
}

impl Rules {
    pub fn apply(
        &mut self,
        store: &mut Store,
        windows: &[Window],
        direction: Direction,
    ) -> Narrowed {
        sort_by(&mut self.by_latest_start, windows, Window::latest_start);
        self.sweep(windows, Window::earliest_end, |task, others_end, _| {
            task.start_from(store, direction, others_end)
        })?;
        self.sweep(
            windows,
            |window| window.latest_end,
            |task, others_end, last_start| {
                if others_end > task.latest_start() {
                    task.end_by(store, direction, last_start)
                } else {
                    Ok(())
                }
            },
        )?;
        self.find_edges(store, windows, direction)
    }

    /// Visits each task with the earliest end and the latest start of the others that must start before
    /// its `limit`.
    fn sweep(
        &mut self,
        windows: &[Window],
        limit: impl Fn(&Window) -> i64,
        mut visit: impl FnMut(&Window, i64, i64) -> Narrowed,
    ) -> Narrowed {
        sort_by(&mut self.by_end, windows, &limit);
        self.tree.clear(windows.len());
        let mut added = 0;
        for &at in &self.by_end {
            while let Some(&other) = self
                .by_latest_start
                .get(added)
                .filter(|&&other| windows[other].latest_start() < limit(&windows[at]))
            {
                self.tree.set(other, Node::present(&windows[other]));
                added += 1;
            }
            if let Some(&last) = self.by_latest_start[..added]
                .iter()
                .rfind(|&&other| other != at)
            {
                visit(
                    &windows[at],
                    self.tree.end_without(at),
                    windows[last].latest_start(),
                )?;
            }
        }
        Ok(())
    }

    /// `by_end` must be in order of latest end.
    fn find_edges(
        &mut self,
        store: &mut Store,
        windows: &[Window],
        direction: Direction,
    ) -> Narrowed {
        // The last sweep left out only tasks that take no time and come last.
        let last = self.by_latest_start.iter().rev();
        for &at in last.take_while(|&&at| windows[at].duration == 0) {
            self.tree.set(at, Node::present(&windows[at]));
        }
        for &at in self.by_end.iter().rev() {
            let deadline = windows[at].latest_end;
            if self.tree.0[1].end > deadline {
                return Err(Failed);
            }
            while let (end, Some(guest)) = self.tree.0[1].latest_end
                && end > deadline
            {
                windows[guest as usize].start_from(store, direction, self.tree.0[1].end)?;
                self.tree.set(guest as usize, Node::ABSENT);
            }
            self.tree.set(at, Node::guest(&windows[at], at));
        }
        Ok(())
    }
}
