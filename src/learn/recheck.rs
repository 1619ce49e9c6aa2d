//! A second opinion on all that a learner claims, for when it is in doubt.
//!
//! A plain space gets the learner's filters, and its clauses as propagators. A learned clause must
//! follow from that: with its literals false, search must find no solution. Then it is added too, so
//! that propagation alone usually confirms the next. No explanation plays any part here.

use rustc_hash::FxHashMap;

use super::Learner;
use crate::engine::{Decision, Lit, Relation, Space, SpaceStatus, Stop, Unnamed};
use crate::int::{self, Control, IntStore, LIMIT, Literal};
use crate::search::{Automatic, Outcome, Problem, Search};
use crate::set::{self, SetStore};
use crate::source::Origin;

/// How long plain search may try to refute one clause.
const PATIENCE: std::time::Duration = std::time::Duration::from_millis(200);

pub(super) struct Recheck {
    /// The constraints as they were given.
    original: Space,
    space: Space,
    /// The Boolean for each variable of a decomposition, and for each atom that was made later.
    booleans: FxHashMap<Result<usize, Decision>, Literal>,
}

impl Recheck {
    /// Gives `None` for a space with reals, where two searches may disagree about a narrow box.
    pub fn new(original: Space, decomposed: &Space) -> Option<Self> {
        let is_discrete = |var| original.as_int(var).is_some() || original.as_set(var).is_some();
        original.variables().all(is_discrete).then(|| Self {
            original: original.clone(),
            space: decomposed.clone(),
            booleans: FxHashMap::default(),
        })
    }

    fn tie(&mut self, decision: Decision, literal: Literal) {
        let (var, value, control) = (decision.var, decision.value, Control::Iff(literal));
        let high = if decision.relation == Relation::AtLeast {
            LIMIT
        } else {
            value
        };
        let tie = match (self.space.as_int(var), self.space.as_set(var)) {
            (Some(x), _) => int::member_reified(x, &[(value, high)], control),
            (_, Some(set)) => set::has(set, value, Some(control)),
            _ => return,
        };
        self.space.post(tie, Origin::ROOT);
    }
}

impl Learner {
    fn plain_literals(&mut self, clause: &[Lit]) -> Option<Vec<Literal>> {
        let (recheck, atoms) = (self.recheck.as_mut()?, &self.atoms);
        let plain = |literal: &Lit| {
            let variable = literal.variable();
            let lazy = atoms
                .attached
                .first(variable)
                .filter(|_| variable >= atoms.first_lazy);
            let key = lazy.map_or(Ok(variable), |atom| Err(atom.decision));
            let known = recheck.booleans.get(&key).copied();
            let positive = known.unwrap_or_else(|| {
                let boolean = Literal::from(recheck.space.new_int(
                    (variable == 0).into(),
                    1,
                    Origin::ROOT,
                ));
                for atom in atoms
                    .attached
                    .of(variable)
                    .chain(atoms.detached.of(variable))
                {
                    recheck.tie(
                        atom.decision,
                        if atom.literal.is_positive() {
                            boolean
                        } else {
                            !boolean
                        },
                    );
                }
                recheck.booleans.insert(key, boolean);
                boolean
            });
            if literal.is_positive() {
                positive
            } else {
                !positive
            }
        };
        Some(clause.iter().map(plain).collect())
    }

    /// Takes a clause on trust.
    pub(super) fn admit_clause(&mut self, clause: &[Lit]) {
        if let (Some(literals), Some(recheck)) = (self.plain_literals(clause), &mut self.recheck) {
            recheck.space.post(int::clause(&literals), Origin::ROOT);
        }
    }

    /// Ties together the atoms that share a literal, whether or not a clause has it.
    pub(super) fn admit_equivalences(&mut self) {
        if self.recheck.is_some() {
            self.plain_literals(&Vec::from_iter((0..self.atoms.first_lazy).map(Lit::of)));
            if self.is_refuted {
                self.admit_clause(&[]);
            }
        }
    }

    /// # Panics
    /// If checks are on, and `clause` does not follow from the constraints.
    pub(super) fn recheck_clause(&mut self, clause: &[Lit]) {
        let (Some(literals), Some(recheck)) = (self.plain_literals(clause), &mut self.recheck)
        else {
            return;
        };
        let space = &mut recheck.space;
        space.status();
        space.save();
        for literal in &literals {
            space.commit(Decision::new(
                literal.var,
                Relation::NotEqual,
                literal.positive.into(),
            ));
        }
        if space.status() != SpaceStatus::Failed {
            let mut problem = Problem::new(space.clone());
            problem
                .strategy
                .branch(Automatic::new(space, space.variables()));
            if Search::new(problem).advance(&Stop::new().after(PATIENCE)) == Outcome::Solution {
                let said = |&it: &Lit| {
                    let mut atoms = (self.atoms.attached.of(it.variable()))
                        .chain(self.atoms.detached.of(it.variable()));
                    atoms
                        .next()
                        .map_or(format!("{it:?}"), |atom| atom.given(it).describe(&Unnamed))
                };
                let clause: Vec<_> = clause.iter().map(said).collect();
                panic!(
                    "a learned clause rules out a solution: {}",
                    clause.join(" ∨ ")
                );
            }
        }
        space.restore();
        space.post(int::clause(&literals), Origin::ROOT);
    }

    /// # Panics
    /// If checks are on, and the constraints as they were given reject `solution`.
    pub(super) fn recheck_solution(&self, solution: &Space) {
        let Some(recheck) = &self.recheck else {
            return;
        };
        let mut space = recheck.original.clone();
        for var in space.variables() {
            let value = solution.snapshot(var).possible;
            let told = match (space.as_int(var), space.as_set(var)) {
                (Some(x), _) => space.keep_ranges(x, &value),
                (_, Some(set)) => space
                    .include_all(set, &value)
                    .and(space.keep_within(set, &value)),
                _ => Ok(()),
            };
            assert!(told.is_ok(), "a solution lies outside the domains");
        }
        assert!(
            space.status() == SpaceStatus::Stable,
            "a constraint rejects a solution"
        );
    }
}
