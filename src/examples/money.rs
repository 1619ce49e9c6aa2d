//! SEND + MORE = MONEY, where each letter stands for a different digit.

use crate::int::{Consistency, ValueChoice, VariableChoice};
use crate::model::{Model, all_different_by};

pub fn write(model: &mut Model) {
    model.embed_source(file!(), include_str!("money.rs"));

    let letters = ["S", "E", "N", "D", "M", "O", "R", "Y"].map(|name| model.int(name, 0..=9));
    let [s, e, n, d, m, o, r, y] = letters;

    model.post(s.differs(0));
    model.post(m.differs(0));
    model.post(all_different_by(letters, Consistency::Value));

    let send = 1000 * s + 100 * e + 10 * n + d;
    let more = 1000 * m + 100 * o + 10 * r + e;
    let money = 10000 * m + 1000 * o + 100 * n + 10 * e + y;
    model.post((send + more).equals(money));

    model.branch(&letters, VariableChoice::InputOrder, ValueChoice::Min);
}
