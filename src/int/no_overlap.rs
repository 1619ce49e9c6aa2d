//! Rectangles that must not overlap.
//!
//! Of any two, one is left of, right of, below or above the other. When only one axis can still
//! part them, each is kept off the stretch of that axis that the other is sure to cover. A run looks
//! only at the pairs in which a rectangle has changed.
//!
//! Seen along one axis, rectangles are also tasks that share the room across it. That reasoning runs
//! when the pairs have nothing to say.

use std::any::Any;
use std::sync::Arc;

use super::{Formula, IntStore, IntVar, LIMIT, Task, scheduling, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Failed, Filtered, Lit, Names, Narrowed,
    Parameters, Propagator, Slot, Status, Store, Wake,
};

use crate::source::Origin;

/// A rectangle with its sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rectangle {
    /// Its left edge.
    pub x: IntVar,
    /// Its lower edge.
    pub y: IntVar,
    /// Its size along the first axis.
    pub width: IntVar,
    /// Its size along the second axis.
    pub height: IntVar,
}

/// No two `rectangles` overlap, and one without area cannot cut through another either. This is
/// MiniZinc's `diffn`. It reasons on pairs, and along each axis as
/// [`cumulative`](super::cumulative) does.
pub fn no_overlap(store: &mut Store, rectangles: &[Rectangle]) -> Constraint {
    Arc::new(NoOverlap::new(store, rectangles, true))
}

/// As [`no_overlap`], but a rectangle with a side of 0 can be anywhere.
pub fn no_overlap_nonstrict(store: &mut Store, rectangles: &[Rectangle]) -> Constraint {
    Arc::new(NoOverlap::new(store, rectangles, false))
}

struct NoOverlap {
    rectangles: Box<[Rectangle]>,
    is_strict: bool,
    /// Each rectangle's freedom when its pairs were last looked at.
    freedoms: Slot,
}

/// A freedom too great to count, which therefore never shows that nothing has changed.
const UNKNOWN: u64 = u64::MAX;

/// A rectangle along one axis.
#[derive(Clone, Copy)]
struct Extent {
    latest_start: i64,
    earliest_end: i64,
    start: IntVar,
    size: IntVar,
}

impl Extent {
    #[inline]
    fn new(store: &Store, start: IntVar, size: IntVar) -> Self {
        Self {
            latest_start: store.max(start),
            earliest_end: store.min(start) + store.min(size),
            start,
            size,
        }
    }

    #[inline(always)]
    fn can_precede(&self, other: &Self) -> bool {
        self.earliest_end <= other.latest_start
    }

    #[inline(always)]
    fn must_overlap(&self, other: &Self) -> bool {
        !self.can_precede(other) & !other.can_precede(self)
    }

    #[inline]
    fn part_from(&self, store: &mut Store, other: &Self) -> Narrowed {
        match (self.can_precede(other), other.can_precede(self)) {
            (true, true) => {
                self.avoid(store, other)?;
                other.avoid(store, self)
            }
            (true, false) => self.precede(store, other),
            (false, true) => other.precede(store, self),
            (false, false) => Err(Failed),
        }
    }

    #[inline]
    fn precede(&self, store: &mut Store, other: &Self) -> Narrowed {
        store.remove_below(other.start, self.earliest_end)?;
        store.remove_above(self.start, other.latest_start - store.min(self.size))?;
        store.remove_above(self.size, other.latest_start - store.min(self.start))
    }

    #[inline]
    fn avoid(&self, store: &mut Store, other: &Self) -> Narrowed {
        let (low, high) = (
            other.latest_start - store.min(self.size) + 1,
            other.earliest_end - 1,
        );
        if low <= high {
            store.remove_range(self.start, low, high)
        } else {
            Ok(())
        }
    }
}

#[derive(Clone, Copy)]
struct Shape {
    axes: [Extent; 2],
    has_changed: bool,
}

impl NoOverlap {
    fn new(store: &mut Store, rectangles: &[Rectangle], is_strict: bool) -> Self {
        let freedoms = store.allocate(rectangles.iter().map(|_| UNKNOWN));
        Self {
            rectangles: rectangles.into(),
            is_strict,
            freedoms,
        }
    }

    /// `axes` gives a rectangle's start and size along one axis, and then across it.
    fn share_room(
        &self,
        store: &mut Store,
        axes: impl Fn(&Rectangle) -> ([IntVar; 2], [IntVar; 2]),
    ) -> Narrowed {
        let (low, high) = self.rectangles.iter().map(&axes).fold(
            (i64::MAX, i64::MIN),
            |(low, high), (_, [start, size])| {
                (
                    low.min(store.min(start)),
                    high.max(store.max(start) + store.max(size)),
                )
            },
        );
        let tasks = self
            .rectangles
            .iter()
            .map(axes)
            .map(|([start, duration], [_, demand])| Task {
                start,
                duration,
                demand,
            });
        match high.saturating_sub(low) {
            room @ 1..=LIMIT => scheduling::narrow_starts(store, tasks, room),
            _ => Ok(()),
        }
    }

    fn filter_with(&self, store: &mut Store, shapes: &mut Vec<Shape>) -> Filtered {
        shapes.clear();
        let (before, mut all_fixed) = (store.changes(), true);
        for (
            at,
            &Rectangle {
                x,
                y,
                width,
                height,
            },
        ) in self.rectangles.iter().enumerate()
        {
            let range = |var: IntVar| (store.max(var) - store.min(var)) as u64;
            let freedom = (range(x) + range(y)).saturating_add(range(width) + range(height));
            all_fixed &= freedom == 0;
            if !self.is_strict && (store.contains(width, 0) || store.contains(height, 0)) {
                continue;
            }
            let has_changed = freedom == UNKNOWN || freedom != store.word(self.freedoms.offset(at));
            if has_changed {
                store.set_word(self.freedoms.offset(at), freedom);
            }
            shapes.push(Shape {
                axes: [Extent::new(store, x, width), Extent::new(store, y, height)],
                has_changed,
            });
        }
        for (at, shape) in shapes.iter().enumerate().filter(|it| it.1.has_changed) {
            let [x, y] = &shape.axes;
            for other in shapes[..at]
                .iter()
                .filter(|other| !other.has_changed)
                .chain(&shapes[at + 1..])
            {
                let [other_x, other_y] = &other.axes;
                if x.must_overlap(other_x) {
                    y.part_from(store, other_y)?;
                } else if y.must_overlap(other_y) {
                    x.part_from(store, other_x)?;
                }
            }
        }
        if !all_fixed && store.changes() == before {
            self.share_room(store, |it| ([it.x, it.width], [it.y, it.height]))?;
            self.share_room(store, |it| ([it.y, it.height], [it.x, it.width]))?;
        }
        Ok(if all_fixed {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }
}

impl Propagator for NoOverlap {
    fn name(&self) -> &'static str {
        if self.is_strict {
            "diffn"
        } else {
            "diffn_nonstrict"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        for rectangle in &self.rectangles {
            parameters.add_all(&[rectangle.x, rectangle.y], Wake::Bounds);
            parameters.add_all(
                &[rectangle.width, rectangle.height],
                if self.is_strict {
                    Wake::Bounds
                } else {
                    Wake::Any
                },
            );
        }
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.with_scratch(|store, shapes| self.filter_with(store, shapes))
    }

    /// Literals for the ways to part each pair, and a time-table along each axis.
    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        if !parts.affords(4 * (self.rectangles.len() as u64).pow(2)) {
            return Decomposed::No;
        }
        let axes = |it: &Rectangle| [(it.x, it.width), (it.y, it.height)];
        for (at, first) in self.rectangles.iter().map(axes).enumerate() {
            for second in self.rectangles[..at].iter().map(axes) {
                let ([a, b], [c, d]) = (first, second);
                let is_void = [a, b, c, d].map(|(_, size)| match self.is_strict {
                    true => Lit::FALSE,
                    false => parts.equals(size, 0),
                });
                if parts
                    .one_precedes(&[[a, c], [c, a], [b, d], [d, b]], &is_void)
                    .is_err()
                {
                    return Decomposed::No;
                }
            }
        }
        for along in 0..2 {
            let (all, store) = (self.rectangles.iter().map(axes), &mut *parts.store);
            let across = all.clone().map(|it| it[1 - along]);
            let low = across.clone().map(|it| store.min(it.0)).min();
            let high = across.map(|it| store.max(it.0) + store.max(it.1)).max();
            let room = high.zip(low).map(|(high, low)| high.saturating_sub(low));
            if let Some(room @ 1..=LIMIT) = room
                && all.clone().flatten().all(|it| store.min(it.1) >= 0)
            {
                let task = |it: [(IntVar, IntVar); 2]| Task {
                    start: it[along].0,
                    duration: it[along].1,
                    demand: it[1 - along].1,
                };
                let room = store.new_int(room, room, Origin::ROOT);
                let shared = scheduling::time_table(store, &Vec::from_iter(all.map(task)), room);
                parts.keep(shared);
            }
        }
        Decomposed::Weakly
    }

    fn describe(&self, names: &dyn Names) -> String {
        let parts: [fn(&Rectangle) -> IntVar; 4] =
            [|it| it.x, |it| it.y, |it| it.width, |it| it.height];
        let lists = parts
            .map(|part| text::list(names, &self.rectangles.iter().map(part).collect::<Vec<_>>()));
        format!("{}({})", self.name(), lists.join(", "))
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::NoOverlap(self.rectangles.to_vec()).boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Case, Strength, Subject, check};
    use crate::source::Origin;

    #[test]
    fn rectangles_agree_with_enumeration() {
        for is_strict in [false, true] {
            check(|case| {
                let size = |case: &mut Case| match case.random.i64(0..12) {
                    0 => case.any_int(),
                    1 => case.int(0, 3),
                    other => case.space.new_int(other / 3, other / 3, Origin::ROOT),
                };
                let place = |case: &mut Case| {
                    if case.random.u8(..12) == 0 {
                        case.any_int()
                    } else {
                        case.int(0, 3)
                    }
                };
                let rectangles: Vec<_> = (0..[0, 1, 2, 2, 2, 3, 3, 3, 3][case.random.usize(..9)])
                    .map(|_| Rectangle {
                        x: place(case),
                        y: place(case),
                        width: size(case),
                        height: size(case),
                    })
                    .collect();
                let constraint = if is_strict {
                    no_overlap
                } else {
                    no_overlap_nonstrict
                }(&mut case.space, &rectangles);
                Subject::new(constraint, Strength::Check, move |s| {
                    let clears = |a: &Rectangle, b: &Rectangle| {
                        let is_flat = s.min(a.width) == 0 || s.min(a.height) == 0;
                        s.min(a.x) + s.min(a.width) <= s.min(b.x)
                            || s.min(a.y) + s.min(a.height) <= s.min(b.y)
                            || (is_flat && !is_strict)
                    };
                    (rectangles.iter().enumerate()).all(|(at, a)| {
                        rectangles[..at]
                            .iter()
                            .all(|b| clears(a, b) || clears(b, a))
                    })
                })
            });
        }
    }
}
