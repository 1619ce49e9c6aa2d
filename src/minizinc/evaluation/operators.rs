//! The operators, on values that are known only in part.

use super::value::{Ints, Kind, Set, Value};
use crate::int::{LIMIT, ranges};

pub(super) fn all(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    // The iterator may do work, so it is run to its end.
    let (mut has_false, mut has_open) = (false, false);
    for truth in truths {
        has_false |= truth == Some(false);
        has_open |= truth.is_none();
    }
    (has_false || !has_open).then_some(!has_false)
}

pub(super) fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|it| !it)
}

pub(super) fn any(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    not(all(truths.into_iter().map(not)))
}

/// What a connective makes of two truths.
pub(super) fn connect(symbol: &str, a: Option<bool>, b: Option<bool>) -> Option<bool> {
    match symbol {
        "/\\" => all([a, b]),
        "\\/" => any([a, b]),
        "->" => any([not(a), b]),
        "<-" => any([a, not(b)]),
        "<->" => Some(a? == b?),
        _ => Some(a? != b?),
    }
}

pub(super) fn is_connective(symbol: &str) -> bool {
    matches!(symbol, "/\\" | "\\/" | "->" | "<-" | "<->" | "xor")
}

pub(super) fn is_comparison(symbol: &str) -> bool {
    matches!(
        symbol,
        "=" | "==" | "!=" | "~=" | "~!=" | "<" | "<=" | ">" | ">=" | "in" | "subset" | "superset"
    )
}

fn is_subset(a: &Set, b: &Set) -> Option<bool> {
    let within = |a: &[(i64, i64)], b| ranges::intersection(a, b) == a;
    match within(&a.certain, &b.possible) {
        true => within(&a.possible, &b.certain).then_some(true),
        false => Some(false),
    }
}

fn is_equal(a: &Value, b: &Value) -> Option<bool> {
    match (&a.kind, &b.kind) {
        (Kind::Set(a), Kind::Set(b)) => all([is_subset(a, b), is_subset(b, a)]),
        (Kind::Text(a), Kind::Text(b)) => Some(a == b),
        (Kind::Optional(None), Kind::Optional(None)) => Some(true),
        (Kind::Optional(None), Kind::Int(_) | Kind::Bool(_) | Kind::Float(..))
        | (Kind::Int(_) | Kind::Bool(_) | Kind::Float(..), Kind::Optional(None)) => Some(false),
        (Kind::Fields(a), Kind::Fields(b)) => {
            all(a.iter().zip(b.iter()).map(|(a, b)| is_equal(&a.1, &b.1)))
        }
        (Kind::Float(low, high), Kind::Int(_)) | (Kind::Int(_), Kind::Float(low, high))
            if low.ceil() > *high =>
        {
            Some(false)
        }
        _ => match a.as_int().zip(b.as_int()) {
            Some((a, b)) => a
                .lies_in(&b.ranges())
                .filter(|&it| !it || b.fixed().is_some()),
            None => all([is_at_most(a, b), is_at_most(b, a)]),
        },
    }
}

fn is_at_most(a: &Value, b: &Value) -> Option<bool> {
    fn order<T: PartialOrd>(a: (T, T), b: (T, T)) -> Option<bool> {
        if a.0 > b.1 {
            Some(false)
        } else {
            (a.1 <= b.0).then_some(true)
        }
    }
    // A bound at the limit stands for anything beyond it too.
    let ends = |it: &Ints| {
        let low = if it.low > -LIMIT { it.low } else { i64::MIN };
        (low, if it.high < LIMIT { it.high } else { i64::MAX })
    };
    match a.as_int().zip(b.as_int()) {
        Some((a, b)) => order(ends(&a), ends(&b)),
        None => order(a.as_float()?, b.as_float()?),
    }
}

pub(super) fn compare(symbol: &str, a: &Value, b: &Value) -> Option<bool> {
    let is_absent = |it: &Value| matches!(it.kind, Kind::Optional(None));
    match (symbol, &a.kind, &b.kind) {
        ("~=" | "~!=", ..) if is_absent(a) || is_absent(b) => Some(true),
        ("=" | "==" | "~=", ..) => is_equal(a, b),
        ("!=" | "~!=", ..) => not(is_equal(a, b)),
        ("<=", ..) => is_at_most(a, b),
        (">=", ..) => is_at_most(b, a),
        ("<", ..) => not(is_at_most(b, a)),
        (">", ..) => not(is_at_most(a, b)),
        ("in", _, Kind::Set(set)) => {
            let ints = a.as_int()?;
            let is_out = ints.lies_in(&set.possible).filter(|&it| !it);
            is_out.or(ints.lies_in(&set.certain).filter(|&it| it))
        }
        ("in", _, &Kind::FloatRange(low, high)) => all([
            is_at_most(&Value::float(low), a),
            is_at_most(a, &Value::float(high)),
        ]),
        ("subset", Kind::Set(a), Kind::Set(b)) | ("superset", Kind::Set(b), Kind::Set(a)) => {
            is_subset(a, b)
        }
        _ => None,
    }
}

/// Arithmetic, and the operators that make sets.
pub(super) fn apply(symbol: &str, a: &Value, b: &Value) -> Value {
    let kind = match (&a.kind, &b.kind) {
        (Kind::Set(a), Kind::Set(b)) => of_sets(symbol, a, b).map(|it| Kind::Set(it.into())),
        _ => match a.as_int().zip(b.as_int()).filter(|_| symbol != "/") {
            Some((a, b)) => of_ints(symbol, &a, &b),
            None => (a.as_float().zip(b.as_float())).and_then(|(a, b)| of_floats(symbol, a, b)),
        },
    };
    Value::new(kind.unwrap_or(Kind::Unknown), a.is_data && b.is_data)
}

fn of_sets(symbol: &str, a: &Set, b: &Set) -> Option<Set> {
    let union = |a: &[(i64, i64)], b: &[(i64, i64)]| ranges::normalized([a, b].concat());
    let (certain, possible) = match symbol {
        "union" => (
            union(&a.certain, &b.certain),
            union(&a.possible, &b.possible),
        ),
        "intersect" => (
            ranges::intersection(&a.certain, &b.certain),
            ranges::intersection(&a.possible, &b.possible),
        ),
        "diff" => (
            ranges::difference(&a.certain, &b.possible),
            ranges::difference(&a.possible, &b.certain),
        ),
        "symdiff" => return of_sets("union", &of_sets("diff", a, b)?, &of_sets("diff", b, a)?),
        _ => return None,
    };
    Some(Set {
        certain,
        possible,
        members: a.members.clone().or(b.members.clone()),
    })
}

fn of_ints(symbol: &str, a: &Ints, b: &Ints) -> Option<Kind> {
    // No bound must stay none, whatever is added to it.
    let ends = |it: &Ints| {
        [it.low, it.high].map(|it| i128::from(it) * if it.abs() < LIMIT { 1 } else { 4 })
    };
    let ([a_low, a_high], [b_low, b_high]) = (ends(a), ends(b));
    let corners = |of: fn(i128, i128) -> i128| {
        let all = [
            of(a_low, b_low),
            of(a_low, b_high),
            of(a_high, b_low),
            of(a_high, b_high),
        ];
        Ints::between(
            all.into_iter().fold(i128::MAX, i128::min),
            all.into_iter().fold(i128::MIN, i128::max),
        )
    };
    let (is_fixed, has_zero) = (
        a.fixed().and(b.fixed()).is_some(),
        b_low <= 0 && 0 <= b_high,
    );
    Some(Kind::Int(match symbol {
        "+" | "-" if a.is_bounded() && a.low < a.high && b.fixed().is_some() => {
            let offset = if symbol == "+" { b.low } else { -b.low };
            let shifted = a
                .ranges()
                .into_iter()
                .map(|it| (it.0 + offset, it.1 + offset));
            Ints::among(&Vec::from_iter(shifted), None)
        }
        "+" => Ints::between(a_low + b_low, a_high + b_high),
        "-" => Ints::between(a_low - b_high, a_high - b_low),
        "*" => corners(i128::saturating_mul),
        "div" if a.is_bounded() && !has_zero => corners(|a, b| a / b),
        "mod" if is_fixed && !has_zero => corners(|a, b| a % b),
        "div" | "mod" if a.is_bounded() => {
            let most = a_low.abs().max(a_high.abs());
            let most = if symbol == "mod" {
                most.min((b_low.abs().max(b_high.abs()) - 1).max(0))
            } else {
                most
            };
            let is_natural = a_low >= 0 && (symbol == "mod" || b_low >= 0);
            Ints::between(if is_natural { 0 } else { -most }, most)
        }
        "^" if is_fixed && b_low >= 0 => {
            let power = a_low.checked_pow(b_low.try_into().ok()?)?;
            Ints::between(power, power)
        }
        "div" | "mod" | "^" => Ints::any(),
        "min" | "max" => Ints {
            members: a.members.clone().filter(|_| b.members.is_some()),
            ..corners(if symbol == "min" {
                i128::min
            } else {
                i128::max
            })
        },
        ".." | "<.." | "..<" | "<..<" => {
            let (skips_first, skips_last) = (
                i64::from(symbol.starts_with('<')),
                i64::from(symbol.ends_with('<')),
            );
            let range = |low, high| ranges::normalized([(low + skips_first, high - skips_last)]);
            let set = Set {
                certain: range(a.high, b.low),
                possible: range(a.low, b.high),
                members: a.members.clone().or(b.members.clone()),
            };
            return Some(Kind::Set(set.into()));
        }
        _ => return None,
    }))
}

fn of_floats(symbol: &str, a: (f64, f64), b: (f64, f64)) -> Option<Kind> {
    let corners = |of: fn(f64, f64) -> f64| {
        let all = [of(a.0, b.0), of(a.0, b.1), of(a.1, b.0), of(a.1, b.1)];
        match all.iter().any(|it| it.is_nan()) {
            true => Kind::Float(f64::NEG_INFINITY, f64::INFINITY),
            false => Kind::Float(
                all.into_iter().fold(all[0], f64::min),
                all.into_iter().fold(all[0], f64::max),
            ),
        }
    };
    let is_fixed = a.0 == a.1 && b.0 == b.1;
    Some(match symbol {
        "+" => corners(|a, b| a + b),
        "-" => corners(|a, b| a - b),
        "*" => corners(|a, b| a * b),
        "/" if b.0 > 0.0 || b.1 < 0.0 => corners(|a, b| a / b),
        "^" if is_fixed => corners(f64::powf),
        "/" | "^" => corners(|_, _| f64::NAN),
        "min" => corners(f64::min),
        "max" => corners(f64::max),
        ".." if is_fixed => Kind::FloatRange(a.0, b.0),
        _ => return None,
    })
}
