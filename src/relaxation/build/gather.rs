//! Sorts what a space says into definitions, statements that wait, and those that become rows at once.

use super::statement::{Claim, Statement, drop_free_clauses, statements};
use super::{Builder, Definition, Switches};
use crate::engine::{Decision, Life, Relation, Var};
use crate::int::{self, IntStore, LIMIT, Literal, Quota, ranges};
use crate::real::{self, RealStore};

impl Builder<'_> {
    /// All that the space and the `switches` say, less what becomes a definition or has to wait.
    pub(super) fn gather(&mut self, switches: &Switches) -> Vec<Statement> {
        let space = self.space;
        let mut all = Vec::new();
        for &(group, decision) in &switches.decisions {
            all.extend(self.tell(group, decision));
        }
        let active = space
            .propagator_ids()
            .filter(|&id| space.life(id) == Life::Active)
            .map(|id| (None, id));
        for (group, id) in active.chain(switches.propagators.iter().map(|it| (Some(it.0), it.1))) {
            all.extend(statements(space, space.propagator(id), group));
        }
        let clauses = all.iter().flat_map(|it| {
            it.clauses(space)
                .into_iter()
                .flatten()
                .map(|clause| (clause, it.group))
        });
        self.truths.propagate(&Vec::from_iter(clauses));
        drop_free_clauses(space, &mut all, |literal| self.truths.of(literal).is_none());
        let (mut ready, mut is_defining) = (Vec::new(), false);
        for statement in all {
            // The two halves of a full reification come together, with the negation first.
            let is_second_half = std::mem::take(&mut is_defining);
            is_defining = statement.is_negated && self.define_by_values(&statement);
            let open = statement
                .conditions
                .iter()
                .find(|&&it| self.truths.of(it).is_none());
            match open.map(|it| space.representative(it.var.var())) {
                Some(_) if is_defining || is_second_half => {}
                Some(var) => self.waiting.entry(var).or_default().push(statement),
                None if self.define(&statement) => {}
                None => ready.push(statement),
            }
        }
        ready
    }

    /// Notes the truth of a Boolean, or gives the statement of any other decision.
    fn tell(
        &mut self,
        group: usize,
        Decision {
            var,
            relation,
            value,
        }: Decision,
    ) -> Option<Statement> {
        let claim = if let Some(x) = self.space.as_int(var) {
            let within = match relation {
                Relation::Equal | Relation::NotEqual => vec![(value, value)],
                Relation::AtMost | Relation::Above => vec![(-LIMIT, value)],
                Relation::AtLeast | Relation::Below => vec![(value, LIMIT)],
                _ => return None,
            };
            let is_negated = matches!(
                relation,
                Relation::NotEqual | Relation::Above | Relation::Below
            );
            let [zero, one] = [0, 1].map(|it| ranges::contains(&within, it) != is_negated);
            if !(-LIMIT..=LIMIT).contains(&value)
                || self.space.bounds(x) == (0, 1)
                    && zero != one
                    && self.truths.tell(
                        group,
                        Literal {
                            var: x,
                            positive: one,
                        },
                    )
            {
                return None;
            }
            Claim::Int(int::Formula::Member(
                x,
                if is_negated {
                    ranges::complement(&within)
                } else {
                    within
                },
            ))
        } else {
            let comparison = match relation {
                Relation::Equal => real::Comparison::Equal,
                Relation::AtMost => real::Comparison::AtMost,
                Relation::Below => real::Comparison::Below,
                Relation::AtLeast => real::Comparison::AtLeast,
                Relation::Above => real::Comparison::Above,
                _ => return None,
            };
            let constant = Some(real::decode(value)).filter(|it| it.is_finite())?;
            Claim::Real(real::Formula::Linear(
                vec![(1.0, self.space.as_real(var)?)],
                comparison,
                constant,
            ))
        };
        Some(Statement {
            claim: claim.into(),
            is_negated: false,
            group: Some(group),
            conditions: Vec::new(),
        })
    }

    fn add_definition(&mut self, var: Var, definition: Definition) -> bool {
        let var = self.space.representative(var);
        let is_free = !self.space.is_determined(var) && !self.definitions.contains_key(&var);
        self.definitions
            .extend(is_free.then_some((var, definition)));
        is_free
    }

    /// Takes the negative half of `b ↔ x ∈ ranges` as the definition of `b`, if few values decide that.
    fn define_by_values(&mut self, statement: &Statement) -> bool {
        match (
            &*statement.claim,
            &statement.conditions[..],
            statement.group,
        ) {
            (Claim::Int(int::Formula::Member(x, within)), [otherwise], None)
                if self.is_by_values(*x, within) =>
            {
                let ones = if otherwise.positive {
                    ranges::complement(within)
                } else {
                    within.clone()
                };
                self.add_definition(otherwise.var.var(), Definition::Within(*x, ones))
            }
            _ => false,
        }
    }

    /// Takes a statement as the definition of a variable, if it always holds and is of that kind.
    fn define(&mut self, statement: &Statement) -> bool {
        if statement.group.is_some() || !statement.conditions.is_empty() {
            return false;
        }
        match &*statement.claim {
            Claim::Real(real::Formula::FromInt(whole, real)) => {
                self.add_definition(real.var(), Definition::Same(whole.var()))
            }
            Claim::Int(int::Formula::Count {
                vars,
                value,
                quota: Quota::Exactly(count),
            }) => (self.space.value(*value)).is_some_and(|it| {
                self.add_definition(count.var(), Definition::Count(vars.clone(), it))
            }),
            Claim::Int(int::Formula::Linear(int::Linear {
                terms,
                comparison: int::Comparison::Equal,
                constant: 0,
            })) => match terms[..] {
                [a, b]
                    if a.coefficient != 0 && a.coefficient.checked_neg() == Some(b.coefficient) =>
                {
                    let (a, b) = (a.var.var(), b.var.var());
                    self.add_definition(a.max(b), Definition::Same(a.min(b)))
                }
                _ => false,
            },
            _ => false,
        }
    }
}
