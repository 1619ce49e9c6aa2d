//! What the propagators of a space say, each as a claim under conditions.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Life, Propagator, Space, Var};
use crate::int::{self, IntStore, Literal};
use crate::real::{self, RealStore};

pub(super) enum Claim {
    Int(int::Formula),
    Real(real::Formula),
    Unknown,
}

/// A claim, or its negation, that holds if its group is on and its conditions are true.
pub(super) struct Statement {
    pub claim: Rc<Claim>,
    pub is_negated: bool,
    pub group: Option<usize>,
    pub conditions: Vec<Literal>,
}

/// The constraint within a propagator, and the literals that control it, each with whether the
/// constraint holds only if that is true.
fn unwrap(space: &Space, mut propagator: &dyn Propagator) -> (Claim, Vec<(Literal, bool)>) {
    let mut controls = Vec::new();
    while let Some((inner, decision, is_full)) = propagator.controlled() {
        let Some(var) = space.as_int(space.representative(decision.var)) else {
            return (Claim::Unknown, controls);
        };
        controls.push((
            Literal {
                var,
                positive: decision.value == 1,
            },
            is_full,
        ));
        propagator = inner;
    }
    let claim = match propagator.meaning().map(|it| it.downcast::<int::Formula>()) {
        Some(Ok(formula)) => Claim::Int(*formula),
        Some(Err(other)) => other
            .downcast()
            .map_or(Claim::Unknown, |it| Claim::Real(*it)),
        None => Claim::Unknown,
    };
    (claim, controls)
}

/// What a propagator says: one statement, and for a full reification one for the negation.
pub(super) fn statements(
    space: &Space,
    propagator: &dyn Propagator,
    group: Option<usize>,
) -> Vec<Statement> {
    let (claim, controls) = unwrap(space, propagator);
    let (claim, conditions) = (
        Rc::new(claim),
        Vec::from_iter(controls.iter().map(|it| it.0)),
    );
    let mut all = Vec::new();
    if let [outer @ .., (own, true)] = &controls[..] {
        let conditions = outer.iter().map(|it| it.0).chain([!*own]).collect();
        all.push(Statement {
            claim: claim.clone(),
            is_negated: true,
            group,
            conditions,
        });
    }
    all.push(Statement {
        claim,
        is_negated: false,
        group,
        conditions,
    });
    all
}

impl Statement {
    /// It as clauses, its conditions included, if it is about Booleans and that simple.
    pub fn clauses(&self, space: &Space) -> Option<Vec<Vec<Literal>>> {
        let clauses = match (&*self.claim, self.is_negated) {
            (Claim::Int(int::Formula::Clause(literals)), false) => vec![literals.clone()],
            (Claim::Int(int::Formula::Clause(literals)), true) => {
                literals.iter().map(|&it| vec![!it]).collect()
            }
            (Claim::Int(int::Formula::Linear(linear)), _)
                if matches!(linear.terms.len(), 1 | 2) =>
            {
                if linear
                    .terms
                    .iter()
                    .any(|term| space.min(term.var) < 0 || space.max(term.var) > 1)
                {
                    return None;
                }
                // One clause against each assignment that breaks it.
                let terms = || linear.terms.iter().enumerate();
                let is_broken = |ones: &usize| {
                    let sum: i128 = terms()
                        .filter(|it| ones >> it.0 & 1 == 1)
                        .map(|it| i128::from(it.1.coefficient))
                        .sum();
                    self.is_negated
                        == match linear.comparison {
                            int::Comparison::Equal => sum == linear.constant,
                            int::Comparison::NotEqual => sum != linear.constant,
                            int::Comparison::AtMost => sum <= linear.constant,
                        }
                };
                let against = |ones: usize| {
                    terms()
                        .map(|(at, term)| Literal {
                            var: term.var,
                            positive: ones >> at & 1 == 0,
                        })
                        .collect()
                };
                (0..1 << linear.terms.len())
                    .filter(is_broken)
                    .map(against)
                    .collect()
            }
            _ => return None,
        };
        let with_conditions = |clause: Vec<Literal>| {
            clause
                .into_iter()
                .chain(self.conditions.iter().map(|&it| !it))
                .collect()
        };
        Some(clauses.into_iter().map(with_conditions).collect())
    }
}

/// Drops the plain clauses with an open variable that nothing else has, which can always satisfy them.
/// A constraint that is off leaves such clauses behind.
pub(super) fn drop_free_clauses(
    space: &Space,
    all: &mut Vec<Statement>,
    is_open: impl Fn(Literal) -> bool,
) {
    let mut dropped = FxHashMap::<Var, usize>::default();
    // Such clauses come in short chains.
    for _ in 0..4 {
        all.retain(|statement| {
            match (
                &*statement.claim,
                &statement.conditions[..],
                statement.group,
            ) {
                (Claim::Int(int::Formula::Clause(literals)), [], None) => {
                    let uses = |var| {
                        space
                            .degree(var)
                            .saturating_sub(dropped.get(&var).copied().unwrap_or(0))
                    };
                    let is_free = literals
                        .iter()
                        .any(|&it| is_open(it) && uses(it.var.var()) == 1);
                    literals
                        .iter()
                        .filter(|_| is_free)
                        .for_each(|it| *dropped.entry(it.var.var()).or_default() += 1);
                    !is_free
                }
                _ => true,
            }
        });
    }
}

/// Whether `space` has reals, and rows and disjunctions say all about them once the rest is fixed.
pub(crate) fn is_linear_over_reals(space: &Space) -> bool {
    if !space.variables().any(|var| space.as_real(var).is_some()) {
        return false;
    }
    let (mut wholes, mut products) = (FxHashSet::<Var>::default(), Vec::new());
    let is_point = |x| space.interval(x).is_point();
    for id in space
        .propagator_ids()
        .filter(|&id| matches!(space.life(id), Life::Active | Life::Inactive))
    {
        if space
            .parameters(id)
            .iter()
            .any(|it| space.as_real(it.0).is_some())
        {
            let (claim, controls) = unwrap(space, space.propagator(id));
            let is_plain = controls.is_empty() && space.life(id) == Life::Active;
            match claim {
                Claim::Real(real::Formula::FromInt(_, x)) if is_plain => _ = wholes.insert(x.var()),
                Claim::Real(real::Formula::Product(_, x, y)) => products.push([x, y]),
                Claim::Real(real::Formula::Quotient(_, _, y)) if !is_point(y) => return false,
                Claim::Real(_) => {}
                _ => return false,
            }
        }
    }
    let is_whole = |x: real::RealVar| wholes.contains(&x.var());
    products
        .iter()
        .all(|factors| factors.iter().any(|&x| is_point(x) || is_whole(x)))
}
