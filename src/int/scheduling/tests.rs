use super::*;
use crate::engine::{Space, SpaceStatus};
use crate::int::LIMIT;
use crate::int::testing::{Case, Strength, Subject, check};
use crate::source::Origin;

/// Up to five tasks. The fewer they are, the more about them is open.
fn draw(case: &mut Case) -> Vec<Task> {
    let count = case.random.usize(..=5);
    let is_extreme = case.random.u8(..5) == 0;
    let amount = |case: &mut Case| match case.random.usize(..2 * count) {
        0 if is_extreme => case.any_int(),
        0 => case.int(-1, 4),
        _ => {
            let value =
                [0, 1, 1, 2, 2, 3, 4, if is_extreme { LIMIT } else { 1 }][case.random.usize(..8)];
            case.space.new_int(value, value, Origin::ROOT)
        }
    };
    let task = |_| Task {
        start: if is_extreme {
            case.any_int()
        } else {
            case.int(-1, 6)
        },
        duration: amount(case),
        demand: amount(case),
    };
    (0..count).map(task).collect()
}

fn span(store: &Store, task: &Task) -> std::ops::Range<i64> {
    store.min(task.start)..store.min(task.start) + store.min(task.duration)
}

#[test]
fn cumulative_agrees_with_enumeration() {
    check(|case| {
        let tasks = draw(case);
        let capacity = if case.random.u8(..6) == 0 {
            case.any_int()
        } else {
            case.int(2, 5)
        };
        Subject::new(
            cumulative(&mut case.space, &tasks, capacity),
            Strength::Check,
            move |s| {
                tasks.iter().all(|task| {
                    let running = tasks
                        .iter()
                        .filter(|other| span(s, other).contains(&s.min(task.start)));
                    let load: i128 = running.map(|other| i128::from(s.min(other.demand))).sum();
                    s.min(task.duration) >= 0
                        && s.min(task.demand) >= 0
                        && load <= s.min(capacity).into()
                })
            },
        )
    });
}

#[test]
fn disjunctive_agrees_with_enumeration() {
    for is_strict in [false, true] {
        check(|case| {
            let tasks = draw(case);
            let pairs: Vec<_> = tasks
                .iter()
                .map(|task| (task.start, task.duration))
                .collect();
            let constraint = if is_strict {
                disjunctive_strict
            } else {
                disjunctive
            }(&mut case.space, &pairs);
            Subject::new(constraint, Strength::Check, move |s| {
                let spans: Vec<_> = tasks.iter().map(|task| span(s, task)).collect();
                spans.iter().enumerate().all(|(at, a)| {
                    let is_apart = |b: &std::ops::Range<i64>| {
                        a.end <= b.start
                            || b.end <= a.start
                            || (!is_strict && (a.is_empty() || b.is_empty()))
                    };
                    a.start <= a.end && spans[..at].iter().all(is_apart)
                })
            })
        });
    }
}

/// The bounds of the starts after propagation, for tasks given as earliest start, latest end,
/// duration and demand.
fn narrowed(tasks: &[[i64; 4]], capacity: i64) -> Option<Vec<(i64, i64)>> {
    let mut space = Space::new();
    let mut int = |low, high| space.new_int(low, high, Origin::ROOT);
    let task = |&[from, until, duration, demand]: &[i64; 4]| Task {
        start: int(from, until - duration),
        duration: int(duration, duration),
        demand: int(demand, demand),
    };
    let tasks: Vec<Task> = tasks.iter().map(task).collect();
    let capacity = int(capacity, capacity);
    let constraint = cumulative(&mut space, &tasks, capacity);
    space.post(constraint, Origin::ROOT);
    (space.status() == SpaceStatus::Stable)
        .then(|| tasks.iter().map(|task| space.bounds(task.start)).collect())
}

#[test]
fn each_rule_prunes_where_there_is_no_compulsory_part() {
    assert_eq!(narrowed(&[[0, 4, 2, 1]; 5], 2), None, "overload");
    let crowded = [[0, 4, 2, 1], [0, 4, 2, 1], [0, 4, 2, 1], [0, 20, 3, 1]];
    assert_eq!(
        narrowed(&crowded, 2).unwrap()[3],
        (2, 17),
        "edge finding beside others"
    );
    let edge = [[4, 30, 4, 1], [5, 13, 3, 1], [5, 13, 3, 1]];
    assert_eq!(narrowed(&edge, 1).unwrap()[0], (11, 26), "edge finding");
    let detectable = [[0, 25, 11, 1], [1, 27, 10, 1], [14, 35, 5, 1]];
    assert_eq!(
        narrowed(&detectable, 1).unwrap()[2],
        (21, 30),
        "detectable precedences"
    );
    let not_last = [[0, 25, 11, 1], [1, 27, 10, 1], [4, 20, 2, 1]];
    assert_eq!(narrowed(&not_last, 1).unwrap()[2], (4, 15), "not-last");
}

#[test]
fn trees_reach_the_same_fixpoint_as_loops() {
    let (mut narrowed, mut failed) = (0, 0);
    for seed in 0..1500 {
        let (mut random, mut space) = (fastrand::Rng::with_seed(seed), Space::new());
        let count = random.i64(0..12);
        let mut task = |_| {
            let from = random.i64(0..=3 * count) - [0, LIMIT][seed as usize % 2];
            (
                space.new_int(from, from + random.i64(0..14), Origin::ROOT),
                random.i64(0..7),
            )
        };
        let tasks: Vec<(IntVar, i64)> = (0..count).map(&mut task).collect();
        let starts = |space: &Space| {
            tasks
                .iter()
                .map(|task| space.bounds(task.0))
                .collect::<Vec<_>>()
        };
        let fixpoint = |rules: fn(&mut Store, &mut [Window]) -> Narrowed| {
            let mut space = space.clone();
            loop {
                let before = starts(&space);
                let mut windows: Vec<_> = tasks
                    .iter()
                    .map(|&(start, duration)| Window::new(&space, start, duration, 1))
                    .collect();
                rules(&mut space, &mut windows).ok()?;
                if starts(&space) == before {
                    return Some(before);
                }
            }
        };
        let expected = fixpoint(sequence::narrow_by_loops);
        assert_eq!(fixpoint(sequence::narrow_by_tree), expected, "seed {seed}");
        failed += usize::from(expected.is_none());
        narrowed += usize::from(expected.is_some_and(|bounds| bounds != starts(&space)));
    }
    assert!(narrowed > 200 && failed > 100, "{narrowed} {failed}");
}
