//! Square tiles that cover a plate exactly (thesis 14.3.3).

use crate::int::{ValueChoice, VariableChoice};
use crate::model::{Model, between, sum};

/// Each plate's width and height, and the sizes of its tiles.
const PLATES: [(i64, i64, &[i64]); 4] = [
    (3, 3, &[2, 1, 1, 1, 1, 1]),
    (32, 33, &[18, 15, 14, 10, 9, 8, 7, 4, 1]),
    (20, 20, &[9, 8, 8, 7, 5, 4, 4, 4, 4, 4, 3, 3, 3, 2, 2, 1, 1]),
    (
        112,
        112,
        &[
            50, 42, 37, 35, 33, 29, 27, 25, 24, 19, 18, 17, 16, 15, 11, 9, 8, 7, 6, 4, 2,
        ],
    ),
];

pub fn has_plate(tiles: usize) -> bool {
    PLATES.iter().any(|plate| plate.2.len() == tiles)
}

pub fn write(model: &mut Model, tiles: usize) {
    model.embed_source(file!(), include_str!("tiling.rs"));

    let (width, height, size) = PLATES[PLATES.partition_point(|plate| plate.2.len() < tiles)];
    let x = model.ints("x", tiles, 0..=width - 1);
    let y = model.ints("y", tiles, 0..=height - 1);

    model.for_each("tile", 0..tiles, |m, i| {
        m.post((x[i] + size[i]).le(width) & (y[i] + size[i]).le(height));
    });

    for (name, start, length, across) in
        [("columns", &x, width, height), ("rows", &y, height, width)]
    {
        model.procedure(name, |m| {
            m.for_each("line", 0..length, |m, line| {
                let covers = |i: usize| sum([between(start[i], line - size[i] + 1..=line)]);
                m.post(sum((0..tiles).map(|i| covers(i) * size[i])).equals(across));
            });
        });
    }

    model.procedure("no overlap", |m| {
        m.for_each("i", 0..tiles, |m, i| {
            m.for_each("j", i + 1..tiles, |m, j| {
                let apart = [
                    (x[i] + size[i]).le(x[j]),
                    (x[j] + size[j]).le(x[i]),
                    (y[i] + size[i]).le(y[j]),
                    (y[j] + size[j]).le(y[i]),
                ];
                m.post(sum(apart).ge(1));
            });
        });
    });

    model.branch(&x, VariableChoice::Smallest, ValueChoice::Min);
    model.branch(&y, VariableChoice::Smallest, ValueChoice::Min);
}
