//! Why a sum misses its constant.

use crate::engine::history::Side;
use crate::engine::{Explained, Reason};
use crate::int::{IntVar, Term};

/// A bound that holds a sum up.
struct Prop {
    event: u32,
    x: IntVar,
    /// The term is `weight` times the bound in the terms of `side`.
    side: Side,
    weight: i128,
    bound: i64,
    /// How far it could fall before it needed no stating.
    height: i64,
}

/// Why `Σ coefficient · var > constant`.
///
/// The sum may exceed the constant with room to spare. That room goes to the bounds that moved last:
/// first to leave whole terms out, and what remains to state one bound less tightly.
pub(in crate::int) fn exceeds(
    because: &mut Reason,
    terms: impl Iterator<Item = (i128, IntVar)> + Clone,
    constant: i128,
) -> Explained {
    let read = |because: &Reason, (coefficient, x): (i128, IntVar)| match coefficient > 0 {
        true => (Side::Lower, coefficient, because.min(x)),
        false => (Side::Upper, -coefficient, -because.max(x)),
    };
    let state = |because: &mut Reason, x, side, bound: i64| match side {
        Side::Lower => because.at_least(x, bound),
        Side::Upper => because.at_most(x, -bound),
    };
    let (known, mut room) = (because.facts.len(), -1 - constant);
    for term in terms.clone() {
        let (side, weight, bound) = read(because, term);
        room += weight * i128::from(bound);
        state(because, term.1, side, bound);
    }
    if room <= 0 {
        return because.require(room == 0);
    }
    because.facts.truncate(known);
    let mut props = Vec::new();
    for term @ (_, x) in terms {
        let ((side, weight, bound), free) = (read(because, term), because.free_bounds(x));
        let height = bound - if side == Side::Lower { free.0 } else { -free.1 };
        if weight > room {
            state(because, x, side, bound);
        } else if height > 0 {
            let event = because.history.reaching(x.var(), side, bound);
            props.push(Prop {
                event: event.unwrap_or(u32::MAX),
                x,
                side,
                weight,
                bound,
                height,
            });
        }
    }
    props.sort_unstable_by_key(|prop| std::cmp::Reverse(prop.event));
    props.retain(|prop| {
        let price = prop.weight * i128::from(prop.height);
        let is_needed = price > room;
        room -= if is_needed { 0 } else { price };
        is_needed
    });
    for prop in props {
        let steps = if room < prop.weight {
            0
        } else {
            room / prop.weight
        };
        room -= steps * prop.weight;
        state(because, prop.x, prop.side, prop.bound - steps as i64);
    }
    Ok(())
}

fn signed(terms: &[Term], sign: i128) -> impl Iterator<Item = (i128, IntVar)> + Clone {
    (terms.iter()).map(move |term| (sign * i128::from(term.coefficient), term.var))
}

/// Why the sum is more than `constant`.
pub(super) fn above(because: &mut Reason, terms: &[Term], constant: i128) -> Explained {
    exceeds(because, signed(terms, 1), constant)
}

/// Why the sum is less than `constant`.
pub(super) fn below(because: &mut Reason, terms: &[Term], constant: i128) -> Explained {
    exceeds(because, signed(terms, -1), -constant)
}

/// Why the sum is not `constant`.
pub(super) fn apart(because: &mut Reason, terms: &[Term], constant: i128) -> Explained {
    // A term that has lost its high values is more likely to have made the sum too large.
    let supposed = because.supposed;
    let is_high = supposed.is_none_or(|it| {
        let own = terms.iter().find(|term| term.var.var() == it.var);
        own.is_none_or(|term| (term.coefficient > 0) == (it.high == i64::MAX))
    });
    let [first, second] = if is_high {
        [above, below]
    } else {
        [below, above]
    };
    (because.attempt(|because| first(because, terms, constant)))
        .or_else(|_| second(because, terms, constant))
}

/// Why the sum is `constant`.
pub(super) fn meets(because: &mut Reason, terms: &[Term], constant: i128) -> Explained {
    let mut sum = 0;
    for term in terms {
        let value = because.min(term.var);
        sum += i128::from(term.coefficient) * i128::from(value);
        because.equal(term.var, value);
    }
    because.require(sum == constant)
}
