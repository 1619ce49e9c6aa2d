//! Real intervals: rounding against exact arithmetic, propagators against planted solutions, and
//! whole models against answers known in closed form.

mod models;
mod propagators;
mod rounding;

use fastrand::Rng;

/// A double from ±1..2 times a small power of two, so that an `i128` can hold it exactly.
fn moderate(random: &mut Rng) -> f64 {
    let fraction = if random.bool() {
        random.f64()
    } else {
        f64::from(random.u8(..8)) / 8.0
    };
    (1.0 + fraction) * [0.5, 1.0, 2.0, -0.5, -1.0, -2.0][random.usize(..6)]
}
