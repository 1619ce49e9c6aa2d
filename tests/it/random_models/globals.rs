//! The flat global constraints, with their meanings on fixed values.

use super::Parameter::{
    Bools, Constant, Constants, Flag, Given, Int, Ints, Members, Number, Set, SomeInts, Weights,
};
use super::catalogue::{Entry, Values, plain};

pub const GLOBALS: &[Entry] = &[
    plain("fzn_alldifferent_except", &[Ints, Set], |a| {
        a[0].iter()
            .all(|&value| a[1].contains(&value) || occurrences(&a[0], value) == 1)
    }),
    plain(
        "investigator_table",
        &[SomeInts(2), Given(&[0, 0, 1, -1, 1, 1, -1, 2, 2, 0, -2, 1])],
        |a| a[1].chunks(a[0].len()).any(|row| row == a[0]),
    ),
    plain(
        "investigator_regular",
        &[
            Ints,
            Number(2),
            Number(-1),
            Given(&[1, 2, 0, 2, 1, 1]),
            Number(1),
            Members(&[1]),
        ],
        |a| {
            let symbols = a[3].len() as i64 / a[1][0];
            let step = |state: i64, &symbol: &i64| {
                let column = symbol - a[2][0];
                (state > 0 && (0..symbols).contains(&column))
                    .then(|| a[3][(symbols * (state - 1) + column) as usize])
            };
            a[0].iter()
                .try_fold(1, step)
                .is_some_and(|end| end > 0 && a[5].contains(&end))
        },
    ),
    plain("fzn_cumulative", &[Ints, Ints, Ints, Int], |a| {
        let tasks = 0..a[0].len();
        let load = |time: i64| {
            tasks
                .clone()
                .filter(|&i| (a[0][i]..a[0][i] + a[1][i]).contains(&time))
                .map(|i| a[2][i])
                .sum::<i64>()
        };
        tasks
            .clone()
            .all(|i| a[1][i] >= 0 && a[2][i] >= 0 && load(a[0][i]) <= a[3][0])
    }),
    plain("fzn_disjunctive", &[Ints, Ints], |a| {
        a[1].iter().all(|&duration| duration >= 0) && parted(a, 1, false)
    }),
    plain("fzn_disjunctive_strict", &[Ints, Ints], |a| {
        a[1].iter().all(|&duration| duration >= 0) && parted(a, 1, true)
    }),
    plain("fzn_diffn", &[Ints, Ints, Ints, Ints], |a| {
        parted(a, 2, true)
    }),
    plain("fzn_diffn_nonstrict", &[Ints, Ints, Ints, Ints], |a| {
        parted(a, 2, false)
    }),
    plain("investigator_circuit", &[Ints, Number(0)], |a| {
        (0..).zip(&a[0]).all(|(node, &next)| node != next) && is_subcircuit(&a[0])
    }),
    plain("investigator_subcircuit", &[Ints, Number(0)], |a| {
        is_subcircuit(&a[0])
    }),
    plain(
        "investigator_inverse",
        &[Ints, Number(0), Ints, Number(-1)],
        |a| {
            (0..)
                .zip(&a[0])
                .all(|(index, value)| entry(&a[2], value - a[3][0]) == Some(index))
        },
    ),
    plain(
        "investigator_cardinality",
        &[SomeInts(3), Constants, Ints, Flag],
        |a| covers(&a[0], &a[1], &a[2], &a[2], a[3][0]),
    ),
    plain(
        "investigator_cardinality_between",
        &[SomeInts(3), Constants, Constants, Weights, Flag],
        |a| covers(&a[0], &a[1], &a[2], &a[3], a[4][0]),
    ),
    plain("fzn_count_eq", &[Ints, Int, Int], |a| {
        a[2][0] == occurrences(&a[0], a[1][0])
    }),
    plain("fzn_count_leq", &[Ints, Int, Int], |a| {
        a[2][0] <= occurrences(&a[0], a[1][0])
    }),
    plain("fzn_count_geq", &[Ints, Int, Int], |a| {
        a[2][0] >= occurrences(&a[0], a[1][0])
    }),
    plain(
        "investigator_bin_packing",
        &[SomeInts(2), Number(0), Ints, Weights],
        |a| {
            let load = |bin: i64| {
                a[2].iter()
                    .zip(&a[3])
                    .filter(|item| *item.0 == bin)
                    .map(|item| item.1)
                    .sum::<i64>()
            };
            let bins = 0..a[0].len() as i64;
            a[2].iter().all(|bin| bins.contains(bin)) && bins.map(load).eq(a[0].clone())
        },
    ),
    plain("fzn_lex_less_int", &[Ints, SomeInts(2)], |a| a[0] < a[1]),
    plain("fzn_lex_lesseq_int", &[Ints, SomeInts(2)], |a| a[0] <= a[1]),
    plain("fzn_lex_less_bool", &[Bools, Bools], |a| a[0] < a[1]),
    plain("fzn_lex_lesseq_bool", &[Bools, Bools], |a| a[0] <= a[1]),
    plain("fzn_value_precede_int", &[Constant, Constant, Ints], |a| {
        a[2].iter()
            .position(|&value| value == a[1][0])
            .is_none_or(|at| a[2][..at].contains(&a[0][0]))
    }),
];

pub fn occurrences(values: &[i64], wanted: i64) -> i64 {
    values.iter().filter(|&&value| value == wanted).count() as i64
}

fn entry(values: &[i64], index: i64) -> Option<i64> {
    values.get(usize::try_from(index).ok()?).copied()
}

/// Whether some axis parts each two boxes. The arguments are the starts on each axis, then the sizes.
fn parted(a: &[Values], axes: usize, is_strict: bool) -> bool {
    let clears = |i: usize, j: usize| {
        (0..axes).any(|axis| {
            a[axis][i] + a[axes + axis][i] <= a[axis][j] || (!is_strict && a[axes + axis][i] == 0)
        })
    };
    (0..a[0].len()).all(|i| (0..i).all(|j| clears(i, j) || clears(j, i)))
}

fn is_subcircuit(next: &[i64]) -> bool {
    let visited: Vec<i64> = (0..)
        .zip(next)
        .filter(|(node, next)| node != *next)
        .map(|it| it.0)
        .collect();
    visited.first().is_none_or(|&first| {
        let walk = std::iter::successors(entry(next, first), |&node| entry(next, node));
        walk.take(next.len()).position(|node| node == first) == Some(visited.len() - 1)
    })
}

fn covers(values: &[i64], cover: &[i64], least: &[i64], most: &[i64], closed: i64) -> bool {
    (0..cover.len()).all(|at| (least[at]..=most[at]).contains(&occurrences(values, cover[at])))
        && (closed == 0 || values.iter().all(|value| cover.contains(value)))
}
