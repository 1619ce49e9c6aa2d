//! Five inequalities that hold two cycles, either of which leaves no solution.

use crate::model::Model;

pub fn write(model: &mut Model) {
    model.embed_source(file!(), include_str!("inequalities.rs"));

    let [x, y, z, u] = ["x", "y", "z", "u"].map(|name| model.int(name, 0..=100));

    model.post(x.lt(y));
    model.post(y.lt(z));
    model.post(z.lt(x));
    model.post(z.lt(u));
    model.post(u.lt(x));
}
