//! A golf tournament (thesis 13.2.2): each week 32 players make up foursomes, and no two of them
//! ever meet again.

use crate::model::{Axis, Model, partition, sum};
use crate::set::{CustomBranching, SetBranching, SetStore};

const FOURSOMES: usize = 8;
const PLAYERS: i64 = 4 * FOURSOMES as i64;
pub const INSTRUCTORS: [i64; 10] = [2, 5, 7, 11, 14, 16, 19, 21, 29, 32];

pub fn write(model: &mut Model, weeks: usize, with_instructors: bool) {
    model.embed_source(file!(), include_str!("golf.rs"));

    let axes = [Axis::new(1, weeks), Axis::new(1, FOURSOMES)];
    let foursomes = model.set_array("foursome", axes, 1..=PLAYERS);
    let week = |number: usize| &foursomes[(number - 1) * FOURSOMES..][..FOURSOMES];

    model.procedure("four each", |m| {
        for foursome in &foursomes {
            m.post(foursome.has_size(4..=4));
        }
    });
    model.procedure("everyone plays each week", |m| {
        m.for_each("week", 1..=weeks, |m, number| {
            m.post(partition(week(number), 1..=PLAYERS))
        });
    });
    model.procedure("nobody meets twice", |m| {
        m.for_each("week", 1..=weeks, |m, earlier| {
            m.for_each("later", earlier + 1..=weeks, |m, later| {
                for &first in week(earlier) {
                    for &second in week(later) {
                        m.post((first & second).has_size(..=1));
                    }
                }
            });
        });
    });
    if with_instructors {
        let is_instructor = INSTRUCTORS.map(|player| (player, 1));
        model.procedure("an instructor in each", |m| {
            m.for_each("week", 1..=weeks, |m, number| {
                let counts = m.ints(&format!("instructors_{number}"), FOURSOMES, 1..=4);
                for (foursome, count) in week(number).iter().zip(&counts) {
                    m.post(count.equals(foursome.weight(&is_instructor)));
                }
                // This follows from the rest, but keeps search from using them up too early.
                m.post(sum(counts).equals(INSTRUCTORS.len() as i64));
            });
        });
        // The instructors go first, and each player joins the emptiest foursome of a week.
        model.branch_on_sets(&foursomes, |sets| {
            CustomBranching::new(sets.clone(), move |space, position, player| {
                let ranges = space.lower_bound(sets[position]);
                let taken: i64 = ranges.iter().map(|(low, high)| high - low + 1).sum();
                (
                    !INSTRUCTORS.contains(&player),
                    player,
                    position / FOURSOMES,
                    taken,
                )
            })
        });
    } else {
        model.branch_on_sets(&foursomes, SetBranching::round_robin);
    }
}
