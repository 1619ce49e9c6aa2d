//! A ternary Steiner system (thesis 13.2.1): n(n − 1)/6 triples from 1..n, no two of which share
//! more than one element.

use crate::model::{Axis, Expression, Model, Set};
use crate::set::SetBranching;

pub fn write(model: &mut Model, n: i64, ordered: bool) {
    model.embed_source(file!(), include_str!("steiner.rs"));

    let count = (n * (n - 1) / 6) as usize;
    let triples = model.set_array("triple", [Axis::new(1, count)], 1..=n);

    model.procedure("three each", |m| {
        for triple in &triples {
            m.post(triple.has_size(3..=3));
        }
    });
    model.procedure("meet at most once", |m| {
        m.for_each("i", 1..=count, |m, i| {
            m.for_each("j", i + 1..=count, |m, j| {
                m.post((triples[i - 1] & triples[j - 1]).has_size(..=1))
            });
        });
    });
    if ordered {
        model.procedure("ranks increase", |m| break_symmetries(m, n, &triples));
    }

    model.branch_on_sets(&triples, SetBranching::naive);
}

/// A triple's rank is its sorted elements, read as a number to the base `n`.
fn break_symmetries(model: &mut Model, n: i64, triples: &[Set]) {
    let axes = [Axis::new(1, triples.len()), Axis::new(1, 3)];
    let elements = model.int_array("element", axes, 1..=n);
    let ranks = model.int_array("rank", [Axis::new(1, triples.len())], 0..=(n + 1).pow(3));
    for ((triple, digits), rank) in triples.iter().zip(elements.chunks(3)).zip(&ranks) {
        let number: Expression = n * n * digits[0] + n * digits[1] + digits[2];
        model.post(triple.matches(digits));
        model.post(rank.equals(number));
    }
    for pair in ranks.windows(2) {
        model.post(pair[0].lt(pair[1]));
    }
}
