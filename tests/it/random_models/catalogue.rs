//! Every flat constraint, with the shape of its arguments and its meaning on fixed values.

use super::Parameter::{self, Bool, Bools, Constant, Constants, Int, Ints, Set};

/// The value of one argument. A single value is a list of one, and a set lists its members.
pub type Values = Vec<i64>;

pub struct Entry {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    /// It also has `_reif` and `_imp` forms.
    pub reifiable: bool,
    pub holds: fn(&[Values]) -> bool,
}

pub const fn plain(
    name: &'static str,
    parameters: &'static [Parameter],
    holds: fn(&[Values]) -> bool,
) -> Entry {
    Entry {
        name,
        parameters,
        reifiable: false,
        holds,
    }
}

const fn reifiable(
    name: &'static str,
    parameters: &'static [Parameter],
    holds: fn(&[Values]) -> bool,
) -> Entry {
    Entry {
        name,
        parameters,
        reifiable: true,
        holds,
    }
}

pub const CATALOGUE: &[Entry] = &[
    reifiable("int_eq", &[Int, Int], |a| a[0] == a[1]),
    reifiable("int_ne", &[Int, Int], |a| a[0] != a[1]),
    reifiable("int_le", &[Int, Int], |a| a[0] <= a[1]),
    reifiable("int_lt", &[Int, Int], |a| a[0] < a[1]),
    reifiable("int_lin_eq", &[Constants, Ints, Constant], |a| {
        dot(a) == a[2][0]
    }),
    reifiable("int_lin_ne", &[Constants, Ints, Constant], |a| {
        dot(a) != a[2][0]
    }),
    reifiable("int_lin_le", &[Constants, Ints, Constant], |a| {
        dot(a) <= a[2][0]
    }),
    reifiable("set_in", &[Int, Set], |a| a[1].contains(&a[0][0])),
    plain("int_plus", &[Int, Int, Int], |a| {
        a[0][0] + a[1][0] == a[2][0]
    }),
    plain("int_times", &[Int, Int, Int], |a| {
        a[0][0] * a[1][0] == a[2][0]
    }),
    plain("int_div", &[Int, Int, Int], |a| {
        a[0][0].checked_div(a[1][0]) == Some(a[2][0])
    }),
    plain("int_mod", &[Int, Int, Int], |a| {
        a[0][0].checked_rem(a[1][0]) == Some(a[2][0])
    }),
    plain("int_pow", &[Int, Int, Int], |a| {
        power(a[0][0], a[1][0]) == Some(a[2][0])
    }),
    plain("int_abs", &[Int, Int], |a| a[0][0].abs() == a[1][0]),
    plain("int_max", &[Int, Int, Int], |a| {
        a[0][0].max(a[1][0]) == a[2][0]
    }),
    plain("int_min", &[Int, Int, Int], |a| {
        a[0][0].min(a[1][0]) == a[2][0]
    }),
    plain("array_int_maximum", &[Int, Ints], |a| {
        a[1].iter().max() == a[0].first()
    }),
    plain("array_int_minimum", &[Int, Ints], |a| {
        a[1].iter().min() == a[0].first()
    }),
    plain("array_int_element", &[Int, Constants, Int], element),
    plain("array_var_int_element", &[Int, Ints, Int], element),
    plain("array_var_bool_element", &[Int, Bools, Bool], element),
    plain("bool2int", &[Bool, Int], |a| a[0] == a[1]),
    reifiable("bool_eq", &[Bool, Bool], |a| a[0] == a[1]),
    reifiable("bool_not", &[Bool, Bool], |a| a[0] != a[1]),
    reifiable("bool_le", &[Bool, Bool], |a| a[0] <= a[1]),
    reifiable("bool_lt", &[Bool, Bool], |a| a[0] < a[1]),
    reifiable("bool_xor", &[Bool, Bool], |a| a[0] != a[1]),
    plain("bool_xor", &[Bool, Bool, Bool], |a| {
        a[0][0] ^ a[1][0] == a[2][0]
    }),
    plain("bool_or", &[Bool, Bool, Bool], |a| {
        a[0][0] | a[1][0] == a[2][0]
    }),
    plain("bool_and", &[Bool, Bool, Bool], |a| {
        a[0][0] & a[1][0] == a[2][0]
    }),
    reifiable("array_bool_and", &[Bools], |a| !a[0].contains(&0)),
    plain("array_bool_and", &[Bools, Bool], |a| {
        a[0].contains(&0) == (a[1][0] == 0)
    }),
    plain("array_bool_or", &[Bools, Bool], |a| {
        a[0].contains(&1) == (a[1][0] == 1)
    }),
    plain("array_bool_xor", &[Bools], |a| {
        a[0].iter().sum::<i64>() % 2 == 1
    }),
    reifiable("bool_clause", &[Bools, Bools], |a| {
        a[0].contains(&1) || a[1].contains(&0)
    }),
    plain("bool_lin_eq", &[Constants, Bools, Int], |a| {
        dot(a) == a[2][0]
    }),
    plain("bool_lin_le", &[Constants, Bools, Constant], |a| {
        dot(a) <= a[2][0]
    }),
    plain("fzn_all_different_int", &[Ints], |a| distinct(&a[0])),
];

pub fn dot(arguments: &[Values]) -> i64 {
    arguments[0]
        .iter()
        .zip(&arguments[1])
        .map(|(coefficient, value)| coefficient * value)
        .sum()
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let size = base.checked_pow(exponent.unsigned_abs() as u32)?;
    if exponent < 0 {
        1_i64.checked_div(size)
    } else {
        Some(size)
    }
}

fn element(arguments: &[Values]) -> bool {
    (1..)
        .zip(&arguments[1])
        .any(|(index, value)| index == arguments[0][0] && *value == arguments[2][0])
}

fn distinct(values: &[i64]) -> bool {
    (0..values.len()).all(|at| !values[..at].contains(&values[at]))
}
