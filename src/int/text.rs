//! Pieces of the text with which constraints describe themselves.

use crate::engine::{Names, Var};

/// A variable's name, in brackets if it is the text of an expression with an operator outside any.
pub(crate) fn operand(names: &dyn Names, var: impl Into<Var>) -> String {
    let name = names.variable(var.into());
    let (mut depth, mut quoted) = (0, false);
    let compound = name.chars().any(|character| {
        quoted ^= character == '\'';
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        depth == 0 && !quoted && " +*<>=/\\".contains(character)
    });
    if compound { format!("({name})") } else { name }
}

/// `[x, y, z]`
pub(crate) fn list<V: Into<Var> + Copy>(names: &dyn Names, vars: &[V]) -> String {
    let names: Vec<String> = vars.iter().map(|&var| names.variable(var.into())).collect();
    format!("[{}]", names.join(", "))
}

/// `[1, 2, 3]`, cut short if it is long. The whole list belongs in the propagator's `constants`.
pub(crate) fn numbers(values: &[i64]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<String> = values.iter().take(SHOWN).map(i64::to_string).collect();
    format!(
        "[{}{}]",
        shown.join(", "),
        if values.len() > SHOWN { ", …" } else { "" }
    )
}

/// `x`, `x + 3` or `x − 3`.
pub(crate) fn plus(text: &str, offset: i128) -> String {
    match offset {
        0 => text.into(),
        1.. => format!("{text} + {offset}"),
        _ => format!("{text} − {}", -offset),
    }
}

/// `{1, 3..7}`, or `3..7` for a single range.
pub(crate) fn set(ranges: &[(i64, i64)], show: &dyn Fn(i64) -> String) -> String {
    let piece = |&(low, high): &(i64, i64)| match high.abs_diff(low) {
        0 => show(low),
        1 => format!("{}, {}", show(low), show(high)),
        _ => format!("{}..{}", show(low), show(high)),
    };
    match ranges {
        [range] if range.1.abs_diff(range.0) > 1 => piece(range),
        _ => format!(
            "{{{}}}",
            ranges.iter().map(piece).collect::<Vec<_>>().join(", ")
        ),
    }
}
