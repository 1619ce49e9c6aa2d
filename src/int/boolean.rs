//! Clauses and parity. Conjunction, implication and equivalence are these with literals negated.

use std::any::Any;
use std::sync::Arc;

use super::reified::reify_if;
use super::{Condition, Control, Formula, IntStore, Literal};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Failed, Filtered, Lit, Names, Parameters,
    Propagator, Status, Store, Wake,
};

/// At least one of `literals` is true. Domain consistent.
pub fn clause(literals: &[Literal]) -> Constraint {
    build(literals, None)
}

/// [`clause`] under the control of a literal, domain consistent. `b ↔ x ∧ y` is `¬b ↔ ¬x ∨ ¬y`.
pub fn clause_reified(literals: &[Literal], control: Control) -> Constraint {
    build(literals, Some(control))
}

/// The number of true `literals` is odd, or with `odd` false even. Domain consistent.
pub fn parity(literals: &[Literal], odd: bool) -> Constraint {
    Arc::new(Parity {
        literals: literals.into(),
        odd,
    })
}

/// A constraint that is always true or always false.
pub(super) fn constant(holds: bool, control: Option<Control>) -> Constraint {
    match (holds, control) {
        (false, _) => build(&[], control),
        (true, Some(Control::Iff(literal))) => clause(&[literal]),
        (true, _) => parity(&[], false),
    }
}

fn build(literals: &[Literal], control: Option<Control>) -> Constraint {
    match *literals {
        [a, b] => reify_if(Clause([a, b]), control),
        [a, b, c] => reify_if(Clause([a, b, c]), control),
        _ => reify_if(Clause(Box::<[Literal]>::from(literals)), control),
    }
}

fn cost_of(literals: &[Literal]) -> Cost {
    if literals.len() <= 3 {
        Cost::Binary
    } else {
        Cost::Ternary
    }
}

fn joined(literals: impl Iterator<Item = Literal>, names: &dyn Names, operator: &str) -> String {
    literals
        .map(|literal| literal.describe(names))
        .collect::<Vec<_>>()
        .join(operator)
}

fn lits(literals: &[Literal], parts: &mut Decomposition) -> Vec<Lit> {
    literals.iter().map(|&it| parts.truth(it)).collect()
}

struct Clause<L>(L);

impl<L: AsRef<[Literal]> + Send + Sync + 'static> Propagator for Clause<L> {
    fn name(&self) -> &'static str {
        "clause"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        for literal in self.0.as_ref() {
            parameters.add(
                literal.var,
                if literal.positive {
                    Wake::Upper
                } else {
                    Wake::Lower
                },
            );
        }
    }

    fn cost(&self) -> Cost {
        cost_of(self.0.as_ref())
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        let mut open = None;
        for &literal in self.0.as_ref() {
            match store.truth(literal) {
                Some(true) => return Ok(Status::Entailed),
                Some(false) => {}
                None if open.is_some() => return Ok(Status::Fixpoint),
                None => open = Some(literal),
            }
        }
        store.make_true(open.ok_or(Failed)?)?;
        Ok(Status::Entailed)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let literals = lits(self.0.as_ref(), parts);
        parts.control_clause(&literals, None)
    }

    fn describe(&self, names: &dyn Names) -> String {
        match *self.0.as_ref() {
            [] => "false".into(),
            [a, b] | [b, a] if !a.positive && b.positive => {
                format!("{} → {}", (!a).describe(names), b.describe(names))
            }
            _ => joined(self.0.as_ref().iter().copied(), names, " ∨ "),
        }
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Clause(self.0.as_ref().to_vec()).boxed()
    }
}

impl<L: AsRef<[Literal]> + Send + Sync + 'static> Condition for Clause<L> {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let mut truth = Some(false);
        for &literal in self.0.as_ref() {
            match store.truth(literal) {
                Some(true) => return Some(true),
                Some(false) => {}
                None => truth = None,
            }
        }
        truth
    }

    #[inline]
    fn refute(&self, store: &mut Store) -> Filtered {
        self.0
            .as_ref()
            .iter()
            .try_for_each(|&literal| store.make_true(!literal))?;
        Ok(Status::Entailed)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.0
            .as_ref()
            .iter()
            .for_each(|literal| parameters.add(literal.var, Wake::Fixed));
    }

    fn describe_negation(&self, names: &dyn Names) -> Option<String> {
        let literals = self.0.as_ref();
        (!literals.is_empty())
            .then(|| joined(literals.iter().map(|&literal| !literal), names, " ∧ "))
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        let literals = lits(self.0.as_ref(), parts);
        parts.control_clause(&literals, Some(control))
    }
}

struct Parity {
    literals: Box<[Literal]>,
    odd: bool,
}

impl Propagator for Parity {
    fn name(&self) -> &'static str {
        "parity"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.literals
            .iter()
            .for_each(|literal| parameters.add(literal.var, Wake::Fixed));
    }

    fn cost(&self) -> Cost {
        cost_of(&self.literals)
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let (mut needs_one_more, mut open) = (self.odd, None);
        for &literal in &self.literals {
            match store.truth(literal) {
                Some(truth) => needs_one_more ^= truth,
                None if open.is_some() => return Ok(Status::Fixpoint),
                None => open = Some(literal),
            }
        }
        match open {
            Some(literal) => store.make_true(if needs_one_more { literal } else { !literal })?,
            None if needs_one_more => return Err(Failed),
            None => {}
        }
        Ok(Status::Entailed)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let mut literals = lits(&self.literals, parts);
        let last = literals.pop().unwrap_or(Lit::FALSE);
        let others = (literals.into_iter()).fold(Lit::FALSE, |odd, next| parts.xor(odd, next));
        parts.equate(last, others.signed(!self.odd));
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        let exclusive = |literals: &[Literal]| joined(literals.iter().copied(), names, " xor ");
        match (&*self.literals, self.odd) {
            ([], odd) => (!odd).to_string(),
            (literals, true) => exclusive(literals),
            (&[literal], false) => (!literal).describe(names),
            ([rest @ .., last], false) => format!("{} ↔ {}", last.describe(names), exclusive(rest)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Case, Strength, Subject, check};

    fn literals(case: &mut Case) -> Vec<Literal> {
        (0..case.random.usize(..6))
            .map(|_| case.literal())
            .collect()
    }

    fn count_true(store: &Store, literals: &[Literal]) -> usize {
        literals
            .iter()
            .filter(|&&literal| store.truth(literal) == Some(true))
            .count()
    }

    #[test]
    fn clauses_agree_with_enumeration() {
        check(|case| {
            let literals = literals(case);
            Subject::new(clause(&literals), Strength::Domain, move |s| {
                count_true(s, &literals) > 0
            })
        });
        check(|case| {
            let (literals, control) = (literals(case), case.control());
            let constraint = clause_reified(&literals, control);
            Subject::new(constraint, Strength::Domain, move |s| {
                control.accepts(s, count_true(s, &literals) > 0)
            })
        });
    }

    #[test]
    fn parity_agrees_with_enumeration() {
        check(|case| {
            let (literals, odd) = (literals(case), case.random.bool());
            Subject::new(parity(&literals, odd), Strength::Domain, move |s| {
                (count_true(s, &literals) % 2 == 1) == odd
            })
        });
    }
}
