//! Which Booleans are true when all groups are on, and which groups each of them needs for that.
//!
//! This is unit propagation from the groups' selectors. It lets a reified row be taken as a plain one,
//! and tells whose it is.

use rustc_hash::FxHashMap;

use crate::engine::{Space, Var};
use crate::int::{IntStore, Literal};

/// A truth that rests on more premises than this is not used.
const MOST_PREMISES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Premise {
    Group(usize),
    /// Any one of the groups that set this variable.
    Told(Var),
}

pub(super) struct Truths<'a> {
    space: &'a Space,
    known: FxHashMap<Var, (bool, Vec<Premise>)>,
    /// The groups that set each variable to its known value, in order.
    tellers: FxHashMap<Var, Vec<usize>>,
}

impl<'a> Truths<'a> {
    pub fn new(space: &'a Space) -> Self {
        Self {
            space,
            known: FxHashMap::default(),
            tellers: FxHashMap::default(),
        }
    }

    /// Notes that a `group` makes a literal true, unless the opposite is known. Groups come in order.
    pub fn tell(&mut self, group: usize, literal: Literal) -> bool {
        let var = self.space.representative(literal.var.var());
        let agrees = self
            .known
            .entry(var)
            .or_insert((literal.positive, vec![Premise::Told(var)]))
            .0
            == literal.positive;
        self.tellers
            .entry(var)
            .or_default()
            .extend(agrees.then_some(group));
        agrees
    }

    /// The truth of `literal`, and its premises.
    pub fn of(&self, literal: Literal) -> Option<(bool, &[Premise])> {
        if let Some(truth) = self.space.truth(literal) {
            return Some((truth, &[]));
        }
        let (value, premises) = self
            .known
            .get(&self.space.representative(literal.var.var()))?;
        Some((*value == literal.positive, premises))
    }

    /// Finds what follows from `clauses`, each of which may be a group's.
    pub fn propagate(&mut self, clauses: &[(Vec<Literal>, Option<usize>)]) {
        // The clauses in which each open literal occurs, and how many literals of each clause are not false.
        let mut users = FxHashMap::<(Var, bool), Vec<usize>>::default();
        let mut counts = vec![0_usize; clauses.len()];
        for (at, (literals, _)) in clauses.iter().enumerate() {
            for &literal in literals {
                let truth = self.of(literal).map(|it| it.0);
                counts[at] += usize::from(truth != Some(false));
                if truth.is_none() {
                    users
                        .entry((
                            self.space.representative(literal.var.var()),
                            literal.positive,
                        ))
                        .or_default()
                        .push(at);
                }
            }
        }
        let mut pending: std::collections::VecDeque<_> =
            (0..clauses.len()).filter(|&at| counts[at] == 1).collect();
        while let Some((literals, group)) = pending.pop_front().map(|at| &clauses[at]) {
            let mut left = literals
                .iter()
                .filter(|&&it| self.of(it).is_none_or(|it| it.0));
            let (Some(&last), None) = (left.next(), left.next()) else {
                continue;
            };
            if self.of(last).is_some() {
                continue;
            }
            let premises = literals
                .iter()
                .filter_map(|&it| self.of(it))
                .flat_map(|it| it.1)
                .copied();
            let mut premises: Vec<_> = premises.chain(group.map(Premise::Group)).collect();
            premises.sort_unstable();
            premises.dedup();
            if premises.len() <= MOST_PREMISES {
                let var = self.space.representative(last.var.var());
                self.known.insert(var, (last.positive, premises));
                for at in users.remove(&(var, !last.positive)).into_iter().flatten() {
                    counts[at] -= 1;
                    pending.extend((counts[at] == 1).then_some(at));
                }
            }
        }
    }

    /// Few groups that make all `premises` true. A loop's selector is set by each of its passes, so it
    /// needs no owner besides the pass at hand.
    pub fn owners(&self, premises: &[Premise]) -> Vec<usize> {
        let mut choices: Vec<&[usize]> = (premises.iter())
            .map(|premise| match premise {
                Premise::Group(group) => std::slice::from_ref(group),
                Premise::Told(var) => &self.tellers[var],
            })
            .collect();
        choices.sort_by_key(|groups| groups.len());
        let mut owners = Vec::new();
        for groups in choices {
            if !owners.iter().any(|it| groups.binary_search(it).is_ok()) {
                owners.push(groups[0]);
            }
        }
        owners
    }
}
