use std::rc::Rc;

use fastrand::Rng;

use super::{Global, Operand};
use crate::int::ranges;

fn operand(name: String, values: &[i64]) -> Operand {
    Operand {
        name,
        values: ranges::of_values(values.iter().copied()),
        show: Rc::new(|it| it.to_string()),
    }
}

fn constant(value: i64) -> Operand {
    operand("c".into(), &[value])
}

fn has_solution(
    domains: &[Vec<i64>],
    chosen: &mut Vec<i64>,
    holds: &dyn Fn(&[i64]) -> bool,
) -> bool {
    let Some(next) = domains.get(chosen.len()) else {
        return holds(chosen);
    };
    next.iter().any(|&value| {
        chosen.push(value);
        let found = has_solution(domains, chosen, holds);
        chosen.pop();
        found
    })
}

#[test]
fn culprits_are_named_only_where_there_is_no_solution() {
    let mut named = [0; 8];
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let domains = Vec::from_iter(
            (0..4).map(|_| Vec::from_iter((0..rng.usize(1..4)).map(|_| rng.i64(1..=4)))),
        );
        let xs = Vec::from_iter(
            domains
                .iter()
                .enumerate()
                .map(|(at, it)| operand(format!("x{at}"), it)),
        );
        let [a, b] = [(); 2].map(|()| Vec::from_iter((0..4).map(|_| rng.i64(0..=3))));
        let (room, kind) = (rng.i64(1..=4), seed as usize % named.len());
        let pairs = || (0..4).flat_map(|i| (0..i).map(move |j| (i, j)));
        let apart = |x: i64, length: i64, y: i64, other: i64| x + length <= y || y + other <= x;
        let tour = |x: &[i64], from: usize| {
            (0..4)
                .scan(from, |at, _| {
                    Some(std::mem::replace(at, x[*at] as usize - 1))
                })
                .collect::<std::collections::BTreeSet<_>>()
        };
        let rows = Vec::from_iter((0..12).map(|_| rng.i64(1..=4)));
        type Holds<'a> = Box<dyn Fn(&[i64]) -> bool + 'a>;
        let (global, holds): (_, Holds) = match kind {
            0 => (
                Global::AllDifferent(xs, vec![(4, 4)]),
                Box::new(|x| pairs().all(|(i, j)| x[i] != x[j] || x[i] == 4)),
            ),
            1 => (
                Global::Cumulative(
                    (0..4)
                        .map(|i| [xs[i].clone(), constant(a[i]), constant(b[i])])
                        .collect(),
                    Some(constant(room)),
                ),
                Box::new(|x| {
                    (0..9).all(|t| {
                        (0..4)
                            .filter(|&i| x[i] <= t && t < x[i] + a[i])
                            .map(|i| b[i])
                            .sum::<i64>()
                            <= room
                    })
                }),
            ),
            2 => (
                Global::NoOverlap(
                    (0..4)
                        .map(|i| {
                            [
                                xs[i].clone(),
                                xs[3 - i].clone(),
                                constant(a[i] + 1),
                                constant(b[i] + 1),
                            ]
                        })
                        .collect(),
                ),
                Box::new(|x| {
                    pairs().all(|(i, j)| {
                        apart(x[i], a[i] + 1, x[j], a[j] + 1)
                            || apart(x[3 - i], b[i] + 1, x[3 - j], b[j] + 1)
                    })
                }),
            ),
            3 | 4 => (
                Global::Circuit {
                    successors: xs,
                    first: 1,
                    visits_all: kind == 3,
                },
                Box::new(|x| {
                    let moved =
                        Vec::from_iter((0..4).filter(|&i| kind == 3 || x[i] != i as i64 + 1));
                    pairs().all(|(i, j)| x[i] != x[j])
                        && moved.iter().all(|&it| tour(x, it).len() == moved.len())
                }),
            ),
            5 => (
                Global::BinPacking(
                    xs.into_iter().zip(a.clone()).collect(),
                    (1..=4).map(|it| (it, room)).collect(),
                ),
                Box::new(|x| {
                    (1..=4).all(|bin| {
                        (0..4).filter(|&i| x[i] == bin).map(|i| a[i]).sum::<i64>() <= room
                    })
                }),
            ),
            6 => (
                Global::Cardinality(xs, (0..3).map(|i| (i as i64 + 1, a[i] / 2, b[i])).collect()),
                Box::new(|x| {
                    (0..3).all(|i| {
                        (a[i] / 2..=b[i])
                            .contains(&(x.iter().filter(|&&it| it == i as i64 + 1).count() as i64))
                    })
                }),
            ),
            _ => (
                Global::Table(xs, rows.clone()),
                Box::new(|x| rows.chunks(4).any(|it| it == x)),
            ),
        };
        let (culprits, is_solved) = (
            global.culprits(),
            has_solution(&domains, &mut Vec::new(), &holds),
        );
        assert!(
            culprits.is_none() || !is_solved,
            "seed {seed}: {culprits:?}"
        );
        assert!(
            culprits.is_some() || is_solved || !matches!(kind, 0 | 7),
            "seed {seed}"
        );
        named[kind] += usize::from(culprits.is_some());
    }
    assert!(named.iter().all(|&it| it >= 10), "{named:?}");
}

#[test]
fn a_task_that_fits_between_no_others_is_named_with_them() {
    let task = |name: &str, starts: &[i64], length| {
        [operand(name.into(), starts), constant(length), constant(2)]
    };
    let tasks = vec![
        task("a", &[2], 1),
        task("b", &[5], 1),
        task("c", &[0, 1, 2, 3, 4, 5], 3),
    ];
    assert_eq!(
        Global::Cumulative(tasks, Some(constant(3)))
            .culprits()
            .unwrap(),
        "c in 0..5 (lasts 3, needs 2) fits nowhere within the capacity of 3, since these must be running: \
         a from 2 to 3 (needs 2) and b from 5 to 6 (needs 2)"
    );
}
