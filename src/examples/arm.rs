//! A robot arm with two joints reaches for a point above a table. The unknowns are real angles.

use std::f64::consts::PI;

use crate::model::Model;

const UPPER_ARM: f64 = 3.0;
const FOREARM: f64 = 2.0;
const TARGET: [f64; 2] = [4.0, 1.5];

/// There are two poses, with the elbow up or down. Under a `ceiling` and over a crate, neither fits.
pub fn write(model: &mut Model, ceiling: Option<f64>) {
    model.embed_source(file!(), include_str!("arm.rs"));

    let shoulder = model.real("shoulder", -PI..=PI);
    let elbow = model.real("elbow", -PI..=PI);
    let elbow_x = model.real("elbow_x", -UPPER_ARM..=UPPER_ARM);
    let elbow_y = model.real("elbow_y", -UPPER_ARM..=UPPER_ARM);

    model.procedure("upper arm", |m| {
        m.post(elbow_x.equals(UPPER_ARM * shoulder.cos()));
        m.post(elbow_y.equals(UPPER_ARM * shoulder.sin()));
    });
    model.procedure("hand on target", |m| {
        m.post((elbow_x + FOREARM * (shoulder + elbow).cos()).equals(TARGET[0]));
        m.post((elbow_y + FOREARM * (shoulder + elbow).sin()).equals(TARGET[1]));
    });
    model.procedure("elbow over the table", |m| m.post(elbow_y.gt(-1.0)));
    if let Some(ceiling) = ceiling {
        model.procedure("elbow over the crate", |m| m.post(elbow_y.ge(0.5)));
        model.procedure("elbow under the ceiling", |m| m.post(elbow_y.le(ceiling)));
    }
}
