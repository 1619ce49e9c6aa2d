//! Numbers and names as text.

use super::{Interval, RealVar};
use crate::engine::Names;

/// The number in `bounds` that has the fewest digits.
pub(super) fn roundest(bounds: Interval) -> f64 {
    let middle = bounds.low.midpoint(bounds.high);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    std::iter::once(0.0)
        .chain(rounded)
        .find(|&value| bounds.contains(value))
        .unwrap_or(middle)
}

/// `bounds`, with long numbers rounded outwards by at most a ten-thousandth of the width.
pub(super) fn shortened(bounds: Interval) -> Interval {
    const SHORT: usize = 9;
    let shorten = |bound: f64, outwards: f64| {
        let beyond = bound + outwards * bounds.width().min(bound.abs()) / 1e4;
        if number(bound).len() <= SHORT || !beyond.is_finite() {
            bound
        } else {
            roundest(Interval::point(bound).hull(Interval::point(beyond)))
        }
    };
    Interval::new(shorten(bounds.low, -1.0), shorten(bounds.high, 1.0))
}

/// The largest doubles stand for no bound at all.
pub(super) fn number(value: f64) -> String {
    match value {
        f64::MAX.. => "∞".into(),
        ..=f64::MIN => "-∞".into(),
        _ => format!("{value:?}"),
    }
}

/// A variable's name, in brackets if it is the text of an expression.
pub(super) fn operand(names: &dyn Names, x: RealVar) -> String {
    let name = names.variable(x.var());
    let mut depth = 0;
    let has_operator = name.chars().any(|character| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        depth == 0 && " +*/²".contains(character)
    });
    if has_operator {
        format!("({name})")
    } else {
        name
    }
}

/// An [`operand`] in exactly one pair of brackets.
pub(super) fn bracketed(operand: &str) -> String {
    if operand.starts_with('(') {
        operand.into()
    } else {
        format!("({operand})")
    }
}

/// `[x, y, z]`
pub(super) fn list(names: &dyn Names, vars: &[RealVar]) -> String {
    let names: Vec<String> = vars.iter().map(|x| names.variable(x.var())).collect();
    format!("[{}]", names.join(", "))
}
