//! Constraint optimisation (thesis 14.3.2).
//!
//! Two reified constraints with one condition have one truth, so their Booleans become aliases and
//! the younger goes. The two sides of `x = y` become aliases too. Each alias lets the propagators
//! that now have a variable twice simplify themselves, as `x + x = z` does to `2·x = z`.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Applications;
use super::formulas::{Formulas, imposed_equation, representative, simplified};
use crate::engine::{Key, Life, PropagatorId, Rewrite, Space};
use crate::int::{self, Comparison, Control, Formula, IntStore, IntVar, Linear, Literal};

/// A condition in a form that its other spellings share.
#[derive(PartialEq, Eq, Hash)]
enum Condition {
    Linear(Linear),
    Member(IntVar, Vec<(i64, i64)>),
    Clause(Vec<Literal>),
    Other(Key),
}

/// The condition of a reified propagator or its negation, with the literal that is true when that holds.
fn condition(
    space: &Space,
    id: PropagatorId,
    formula: &Formula,
    truth: Literal,
) -> Option<(Condition, Literal)> {
    Some(match formula {
        Formula::Linear(linear) => {
            let (mut linear, mut truth) = (simplified(space, linear)?, truth);
            let starts_negative = linear.terms.first()?.coefficient < 0;
            if linear.comparison == Comparison::NotEqual
                || (linear.comparison == Comparison::AtMost && starts_negative)
            {
                (linear, truth) = (linear.negated()?, !truth);
            }
            if linear.comparison == Comparison::Equal && starts_negative {
                linear = linear.mirrored()?;
            }
            (Condition::Linear(linear), truth)
        }
        Formula::Member(x, ranges) => {
            let (x, others) = (representative(space, *x), int::ranges::complement(ranges));
            if others < *ranges {
                (Condition::Member(x, others), !truth)
            } else {
                (Condition::Member(x, ranges.clone()), truth)
            }
        }
        Formula::Clause(literals) => {
            let open = literals
                .iter()
                .filter(|&&literal| space.truth(literal) != Some(false));
            let mut literals: Vec<_> = open
                .map(|literal| Literal {
                    var: representative(space, literal.var),
                    ..*literal
                })
                .collect();
            literals.sort_unstable();
            (Condition::Clause(literals), truth)
        }
        _ => {
            // The key leaves out the Boolean wherever it occurs, so it must not be in the condition.
            let control = space.representative(truth.var.var());
            let parameters = space.parameters(id);
            let uses = parameters
                .iter()
                .filter(|parameter| space.representative(parameter.0) == control);
            // It has the literal's sign too, so equal keys mean equal variables.
            let key = (uses.count() == 1).then(|| space.key_without(id, control))?;
            (Condition::Other(key), truth.var.into())
        }
    })
}

/// The two variables of `x = y`, unless they are aliases already.
fn equal_variables(space: &Space, formula: &Formula) -> Option<[IntVar; 2]> {
    let Linear {
        terms,
        comparison: Comparison::Equal,
        constant: 0,
    } = imposed_equation(space, formula)?
    else {
        return None;
    };
    let [x, y] = terms[..] else { return None };
    (x.coefficient.checked_neg() == Some(y.coefficient)).then_some([x.var, y.var])
}

pub(super) fn merge(space: &mut Space, formulas: &Formulas, log: &Applications) {
    let mut known: FxHashMap<Condition, (PropagatorId, Literal)> = FxHashMap::default();
    for (id, formula) in formulas.active(space) {
        // An alias made a moment ago may have failed the space, or replaced this propagator.
        if space.failure().is_some() || space.life(id) != Life::Active {
            continue;
        }
        if let Some([x, y]) = equal_variables(space, &formula) {
            replace(
                space,
                id,
                Rewrite::new("equal variables", [id]),
                [x.into(), y.into()],
                log,
            );
        } else if let Formula::Reified(inner, Control::Iff(truth)) = &*formula
            && space.truth(*truth).is_none()
            && let Some((condition, truth)) = condition(space, id, inner, *truth)
        {
            match known.entry(condition) {
                Entry::Vacant(vacant) => drop(vacant.insert((id, truth))),
                Entry::Occupied(first) => {
                    let (older, same) = *first.get();
                    replace(
                        space,
                        id,
                        Rewrite::new("the same condition twice", [older, id]),
                        [same, truth],
                        log,
                    );
                }
            }
        }
    }
}

/// Discards a propagator, and makes two variables equal instead, or opposite if their signs differ.
fn replace(
    space: &mut Space,
    id: PropagatorId,
    rewrite: Rewrite,
    [a, b]: [Literal; 2],
    log: &Applications,
) {
    let (origin, known) = (space.origin(id), space.propagator_ids().len());
    space.discard(id);
    if a.positive == b.positive {
        space.alias(a.var, b.var, origin);
    } else {
        space.post(int::parity(&[a, b], false), origin);
    }
    let posted = space.propagator_ids().skip(known);
    log.record(space, rewrite.discarding(id).posting(posted));
}
