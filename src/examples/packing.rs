//! Eight items go into three bins (thesis 15.4.1). A bin with two or more also needs packaging, and
//! the bin with the fragile item is red. The model is debugged in three stages.

use crate::model::{Axis, Model, SetConstant, partition};
use crate::set::SetBranching;

const WEIGHTS: [(i64, i64); 8] = [
    (1, 3),
    (2, 2),
    (3, 2),
    (4, 6),
    (5, 2),
    (6, 4),
    (7, 3),
    (8, 5),
];
const CAPACITY: i64 = 10;
const FRAGILE: i64 = 1;
const RED: i64 = 1;

/// No solution: all three bins claim the same packaging.
pub fn faulty(model: &mut Model) {
    write(model, [100, 100, 100], false);
}

/// Each bin has packaging of its own, but nothing gives the other two bins a colour.
pub fn colours_open(model: &mut Model) {
    write(model, [101, 102, 103], false);
}

/// Only the bin with the fragile item is red.
pub fn repaired(model: &mut Model) {
    write(model, [101, 102, 103], true);
}

fn write(model: &mut Model, packaging: [i64; 3], red_only_if_fragile: bool) {
    model.embed_source(file!(), include_str!("packing.rs"));

    let mut weights = [&WEIGHTS[..], &packaging.map(|item| (item, 1))].concat();
    weights.dedup();
    let all_items: SetConstant = weights.iter().map(|&(item, _)| item).collect();
    let items = model.set_array("items", [Axis::new(1, 3)], all_items.clone());
    let colour = model.enum_array("colour", [Axis::new(1, 3)], &["Red", "Green"]);

    model.procedure("partition", |m| m.post(partition(&items, all_items)));
    model.procedure("capacity", |m| {
        m.for_each("bin", 1..=3, |m, bin| {
            m.post(items[bin - 1].weight(&weights).le(CAPACITY))
        });
    });
    model.procedure("packaging", |m| {
        m.for_each("bin", 1..=3, |m, bin| {
            let (items, packaging) = (items[bin - 1], packaging[bin - 1]);
            m.post(items.has_size(2..).iff(items.contains(packaging)));
        });
    });
    model.procedure("colour", |m| {
        m.for_each("bin", 1..=3, |m, bin| {
            let is_fragile = items[bin - 1].contains(FRAGILE);
            let is_red = colour[bin - 1].equals(RED);
            if red_only_if_fragile {
                m.post(is_fragile.iff(is_red));
            } else {
                m.post(is_fragile.implies(is_red));
            }
        });
    });

    model.branch_on_sets(&items, SetBranching::naive);
    model.leave_the_rest_open();
}
