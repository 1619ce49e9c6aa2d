//! A golf tournament (thesis 13.2.2): each week 32 players make up foursomes, and no two of them
//! ever meet again.

use crate::model::{Axis, Model, partition};
use crate::set::SetBranching;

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
            for foursome in &foursomes {
                m.post(foursome.weight(&is_instructor).ge(1));
            }
        });
    }

    model.branch_on_sets(&foursomes, SetBranching::round_robin);
}
