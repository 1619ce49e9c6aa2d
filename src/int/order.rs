//! Orders on sequences, which mostly serve to break symmetry.

use std::sync::Arc;

use super::{Comparison, IntStore, IntVar, Linear, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Failed, Filtered, Lit, Names, Parameters,
    Propagator, Slot, Status, Store, Wake,
};

/// `left` comes before `right` in a dictionary, where a prefix comes first. Domain consistent.
pub fn lex_less(store: &mut Store, left: &[IntVar], right: &[IntVar]) -> Constraint {
    Arc::new(Lex {
        left: left.into(),
        right: right.into(),
        is_strict: true,
        equal: store.allocate([0]),
    })
}

/// As [`lex_less`], or the two are equal.
pub fn lex_less_equal(store: &mut Store, left: &[IntVar], right: &[IntVar]) -> Constraint {
    Arc::new(Lex {
        left: left.into(),
        right: right.into(),
        is_strict: false,
        equal: store.allocate([0]),
    })
}

/// Wherever `later` occurs in `vars`, `earlier` has occurred before. Domain consistent.
pub fn value_precede(earlier: i64, later: i64, vars: &[IntVar]) -> Constraint {
    Arc::new(Precede {
        earlier,
        later,
        vars: vars.into(),
    })
}

struct Lex {
    left: Box<[IntVar]>,
    right: Box<[IntVar]>,
    is_strict: bool,
    /// How long a prefix is known to be equal.
    equal: Slot,
}

impl Lex {
    /// Whether the constraint can hold if all before `from` is equal.
    #[inline]
    fn can_hold_from(&self, store: &Store, from: usize) -> bool {
        let pairs = self.left[from..].iter().zip(&self.right[from..]);
        let first_difference = pairs
            .map(|(&x, &y)| store.min(x).cmp(&store.max(y)))
            .find(|order| order.is_ne());
        let order = first_difference.unwrap_or(self.left.len().cmp(&self.right.len()));
        order.is_lt() || (order.is_eq() && !self.is_strict)
    }
}

impl Propagator for Lex {
    fn name(&self) -> &'static str {
        if self.is_strict {
            "lex_less"
        } else {
            "lex_lesseq"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.left, Wake::Lower);
        parameters.add_all(&self.right, Wake::Upper);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let (start, length) = (
            store.word(self.equal) as usize,
            self.left.len().min(self.right.len()),
        );
        for at in start..length {
            let (x, y) = (self.left[at], self.right[at]);
            if x == y {
                continue;
            }
            let gap = i64::from(store.min(x) < store.max(y) && !self.can_hold_from(store, at + 1));
            store.remove_above(x, store.max(y) - gap)?;
            store.remove_below(y, store.min(x) + gap)?;
            if store.min(x) < store.max(y) {
                if at != start {
                    store.set_word(self.equal, at as u64);
                }
                return Ok(Status::entailed_if(store.max(x) < store.min(y)));
            }
        }
        if self.can_hold_from(store, length) {
            Ok(Status::Entailed)
        } else {
            Err(Failed)
        }
    }

    /// While all before is equal, a pair must be in order.
    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let mut is_tied = Lit::TRUE;
        for (&x, &y) in self.left.iter().zip(&self.right) {
            let order = |gap: i64| Linear::new([(1, x), (-1, y)], Comparison::AtMost, -gap);
            let (Ok(is_in_order), Ok(is_less)) = (parts.holds(order(0)), parts.holds(order(1)))
            else {
                return Decomposed::No;
            };
            parts.clause([!is_tied, is_in_order]);
            is_tied = parts.all(&[is_tied, !is_less]);
        }
        let lengths = self.left.len().cmp(&self.right.len());
        if lengths.is_gt() || lengths.is_eq() && self.is_strict {
            parts.clause([!is_tied]);
        }
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{}({}, {})",
            self.name(),
            text::list(names, &self.left),
            text::list(names, &self.right)
        )
    }
}

struct Precede {
    earlier: i64,
    later: i64,
    vars: Box<[IntVar]>,
}

impl Propagator for Precede {
    fn name(&self) -> &'static str {
        "value_precede"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        for (at, &x) in self.vars.iter().enumerate() {
            store.remove(x, self.later)?;
            if !store.contains(x, self.earlier) {
                continue;
            }
            // This is the first chance for the earlier value. It is the last, if the later comes before the next.
            let mut before_next_chance = self.vars[at + 1..]
                .iter()
                .take_while(|&&y| !store.contains(y, self.earlier));
            if before_next_chance.any(|&y| store.value(y) == Some(self.later)) {
                store.fix(x, self.earlier)?;
            }
            return Ok(Status::entailed_if(store.is_fixed(x)));
        }
        Ok(Status::Entailed)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let mut has_occurred = Lit::FALSE;
        for &x in &self.vars {
            let [is_earlier, is_later] = [self.earlier, self.later].map(|it| parts.equals(x, it));
            parts.clause([!is_later, has_occurred]);
            has_occurred = parts.any(&[has_occurred, is_earlier]);
        }
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "value_precede({}, {}, {})",
            self.earlier,
            self.later,
            text::list(names, &self.vars)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check, values_of};

    #[test]
    fn dictionary_order_agrees_with_enumeration() {
        for is_strict in [false, true] {
            check(|case| {
                let (mut left, mut right) = (case.ints(4, 0, 2), case.ints(4, 0, 2));
                if case.random.u8(..5) == 0 {
                    left.insert(0, case.any_int());
                    right.insert(0, case.any_int());
                }
                let constraint = if is_strict { lex_less } else { lex_less_equal }(
                    &mut case.space,
                    &left,
                    &right,
                );
                Subject::new(constraint, Strength::Domain, move |s| {
                    let (left, right) = (values_of(s, &left), values_of(s, &right));
                    left < right || (left == right && !is_strict)
                })
            });
        }
    }

    #[test]
    fn precedence_agrees_with_enumeration() {
        check(|case| {
            let mut vars = case.ints(5, 0, 3);
            vars.extend((case.random.u8(..5) == 0).then(|| case.any_int()));
            let (earlier, later) = (
                case.random.i64(0..3),
                if case.random.u8(..8) == 0 {
                    case.any_value()
                } else {
                    case.random.i64(0..4)
                },
            );
            Subject::new(
                value_precede(earlier, later, &vars),
                Strength::Domain,
                move |s| {
                    let values = values_of(s, &vars);
                    values
                        .iter()
                        .position(|&value| value == later)
                        .is_none_or(|at| values[..at].contains(&earlier))
                },
            )
        });
    }
}
