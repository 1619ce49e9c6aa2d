//! What literals say of variables, and making a literal when one is needed.

use rustc_hash::FxHashMap;

use super::Learner;
use super::trail::Why;
use crate::engine::history::{EventId, Side};
use crate::engine::{Decision, Lit, Relation, Var};
use crate::set::SetStore;

const NONE: u32 = u32::MAX;

/// The moment at which only the root's changes have happened.
const START: EventId = 1;

/// One of the things that a Boolean variable says. Several atoms share one if they are equivalent.
#[derive(Clone, Copy)]
pub(super) struct Atom {
    pub decision: Decision,
    /// The literal that is true exactly when the decision holds.
    pub literal: Lit,
    next: u32,
}

impl Atom {
    /// What it says when its variable has the `true_literal`.
    #[inline(always)]
    pub fn given(self, true_literal: Lit) -> Decision {
        match true_literal == self.literal {
            true => self.decision,
            false => self.decision.negated(),
        }
    }
}

/// Lists of atoms, one for each Boolean variable.
#[derive(Default)]
pub(super) struct Lists {
    first: Vec<u32>,
    atoms: Vec<Atom>,
}

impl Lists {
    #[inline(always)]
    pub fn first(&self, variable: usize) -> Option<Atom> {
        self.atoms.get(self.first[variable] as usize).copied()
    }

    #[inline(always)]
    pub fn after(&self, atom: Atom) -> Option<Atom> {
        self.atoms.get(atom.next as usize).copied()
    }

    pub fn of(&self, variable: usize) -> impl Iterator<Item = Atom> {
        std::iter::successors(self.first(variable), |&atom| self.after(atom))
    }

    fn add(&mut self, decision: Decision, literal: Lit) {
        let first = &mut self.first[literal.variable()];
        let next = std::mem::replace(first, self.atoms.len() as u32);
        self.atoms.push(Atom {
            decision,
            literal,
            next,
        });
    }
}

/// The literals of one variable, each list sorted by value.
#[derive(Clone, Default)]
pub(super) struct Literals {
    /// `x ≥ value`
    pub bounds: Vec<(i64, Lit)>,
    /// `x = value`, or for a set `value ∈ x`.
    pub values: Vec<(i64, Lit)>,
}

/// The place of the first entry that is at least `value`.
#[inline(always)]
pub(super) fn position(entries: &[(i64, Lit)], value: i64) -> usize {
    let Some(first) = entries.first() else {
        return 0;
    };
    // Most often there is an entry for each value.
    let guess = value.saturating_sub(first.0).clamp(0, entries.len() as i64) as usize;
    match entries.get(guess) {
        Some(entry) if entry.0 == value || guess == 0 => guess,
        _ => entries[..guess].partition_point(|entry| entry.0 < value),
    }
}

#[inline(always)]
pub(super) fn find(entries: &[(i64, Lit)], value: i64) -> Option<Lit> {
    let entry = entries.get(position(entries, value))?;
    (entry.0 == value).then_some(entry.1)
}

#[derive(Default)]
pub(super) struct Atoms {
    /// The atoms that the store is told as soon as they are true.
    pub attached: Lists,
    /// Those that no filter reads. The store is told only when a branching or a solution needs it.
    pub detached: Lists,
    /// By variable of the store.
    pub literals: Vec<Literals>,
    /// The literals of decisions that nothing here understands, such as those on reals.
    others: FxHashMap<Decision, Lit>,
    /// The Boolean variables from this one on were made during search, and have one atom each.
    pub first_lazy: usize,
    /// Those of them that have no meaning at present.
    spare: Vec<usize>,
}

impl Atoms {
    pub fn new(variables: usize) -> Self {
        Self {
            literals: vec![Literals::default(); variables],
            ..Self::default()
        }
    }

    pub fn add_variable(&mut self) {
        self.attached.first.push(NONE);
        self.detached.first.push(NONE);
    }

    /// Enters a literal under its decision.
    fn index(&mut self, decision: Decision, literal: Lit, is_understood: bool) {
        let Literals { bounds, values } = &mut self.literals[decision.var.index()];
        let list = match decision.relation {
            _ if !is_understood => return self.others.extend([(decision, literal)]),
            Relation::AtLeast => bounds,
            _ => values,
        };
        list.insert(position(list, decision.value), (decision.value, literal));
    }

    /// Gives a literal of a decomposition a meaning.
    pub fn add(&mut self, decision: Decision, literal: Lit, is_attached: bool) {
        self.index(decision, literal, true);
        match is_attached {
            true => self.attached.add(decision, literal),
            false => self.detached.add(decision, literal),
        }
    }

    /// Takes the meaning from the lazy variables that are `unused`, so that bounds need not pass them.
    pub fn collect(&mut self, unused: &[usize]) {
        let mut is_unused = vec![false; self.attached.first.len()];
        let mut vars = Vec::new();
        for &variable in unused {
            is_unused[variable] = true;
            vars.extend(self.attached.first(variable).map(|it| it.decision.var));
        }
        vars.sort_unstable();
        vars.dedup();
        for var in vars {
            let Literals { bounds, values } = &mut self.literals[var.index()];
            for list in [bounds, values] {
                list.retain(|entry| !is_unused[entry.1.variable()]);
            }
        }
        self.others.retain(|_, it| !is_unused[it.variable()]);
        self.spare = unused.to_vec();
    }
}

impl Learner {
    pub(super) fn add_variable(&mut self) -> Lit {
        self.trail.add_variable();
        self.atoms.add_variable();
        self.clauses.add_variable();
        self.order.add_variable();
        self.analysis.add_variable();
        Lit::of(self.trail.assignments.len() - 1)
    }

    fn make_literal(&mut self, decision: Decision, is_understood: bool) -> Lit {
        let literal = match self.atoms.spare.pop() {
            Some(variable) => {
                let lists = &mut self.atoms.attached;
                lists.atoms[lists.first[variable] as usize].decision = decision;
                Lit::of(variable)
            }
            None => {
                let literal = self.add_variable();
                self.atoms.attached.add(decision, literal);
                literal
            }
        };
        self.atoms.index(decision, literal, is_understood);
        let was_true = self
            .brancher
            .hint(decision.var)
            .map(|value| match decision.relation {
                Relation::AtLeast => value >= decision.value,
                _ => value == decision.value,
            });
        self.order.renew(literal, was_true, is_understood);
        literal
    }

    /// The literal for `x ≥ value`, unless there is none yet.
    fn lookup_at_least(&self, var: Var, value: i64) -> Result<Lit, i64> {
        let (low, high) = self.history.root_bounds(var);
        if value <= low || value > high {
            return Ok(Lit::constant(value <= low));
        }
        let bounds = &self.atoms.literals[var.index()].bounds;
        find(bounds, value).ok_or(()).or_else(|()| {
            let value = self.history.past_holes(var, Side::Lower, value, START);
            find(bounds, value).ok_or(value)
        })
    }

    /// The literal for a bound in its side's terms, if there is one.
    pub(super) fn known_bound(&self, var: Var, side: Side, value: i64) -> Option<Lit> {
        match side {
            Side::Lower => self.lookup_at_least(var, value).ok(),
            Side::Upper => self.lookup_at_least(var, 1 - value).ok().map(|it| !it),
        }
    }

    /// The literal for a bound in its side's terms.
    pub(super) fn bound_literal(&mut self, var: Var, side: Side, value: i64) -> Lit {
        match side {
            Side::Lower => self.at_least(var, value),
            Side::Upper => !self.at_least(var, 1 - value),
        }
    }

    fn at_least(&mut self, var: Var, value: i64) -> Lit {
        self.lookup_at_least(var, value).unwrap_or_else(|value| {
            let literal = self.make_literal(Decision::new(var, Relation::AtLeast, value), true);
            for (side, bound) in [(Side::Lower, value), (Side::Upper, 1 - value)] {
                if let Some(event) = self.history.reaching(var, side, bound) {
                    let signed = literal.signed(side == Side::Lower);
                    (self.trail).assign_late(signed, Why::Bound(event, bound), event);
                }
            }
            literal
        })
    }

    /// The literal for `x = value`.
    pub(super) fn value_literal(&mut self, var: Var, value: i64) -> Lit {
        if let Some(known) = find(&self.atoms.literals[var.index()].values, value) {
            return known;
        }
        let ((low, high), hole) = (self.history.root_bounds(var), self.history.hole(var, value));
        match value {
            _ if value < low || value > high => return Lit::FALSE,
            _ if hole.is_some_and(|hole| hole.event < START) => return Lit::FALSE,
            _ if value == low => return !self.at_least(var, value + 1),
            _ if value == high => return self.at_least(var, value),
            _ => {}
        }
        let literal = self.make_literal(Decision::new(var, Relation::Equal, value), true);
        let reaching = |side: Side, beyond| {
            let bound = side.signed(value) + beyond;
            Some((self.history.reaching(var, side, bound)?, bound))
        };
        if let Some(hole) = hole {
            (self.trail).assign_late(!literal, Why::Hole(hole.event, value), hole.event);
        } else if let Some((event, bound)) = reaching(Side::Lower, 1).or(reaching(Side::Upper, 1)) {
            (self.trail).assign_late(!literal, Why::Passed(event, bound), event);
        } else if let Some((lower, upper)) = reaching(Side::Lower, 0).zip(reaching(Side::Upper, 0))
        {
            (self.trail).assign_late(literal, Why::Fixed(var, value), lower.0.max(upper.0));
        }
        literal
    }

    /// The literal for any decision.
    pub(super) fn literal(&mut self, decision: Decision) -> Lit {
        use Relation::*;
        let Decision { var, value, .. } = decision;
        if matches!(decision.relation, NotEqual | Above | Below | Excludes) {
            return !self.literal(decision.negated());
        }
        match (decision.relation, self.space.as_set(var)) {
            (AtLeast, _) if self.history.is_ordered(var) => self.at_least(var, value),
            (AtMost, _) if self.history.is_ordered(var) => {
                !self.at_least(var, value.saturating_add(1))
            }
            _ if self.history.is_ordered(var) => self.value_literal(var, value),
            (Equal | Contains, Some(set)) => {
                let known = find(&self.atoms.literals[var.index()].values, value);
                // An element is first named at the root, or else while it is undecided.
                let decided = || self.space.holds(set, value).map(Lit::constant);
                let element = Decision::new(var, Contains, value);
                (known.or_else(decided)).unwrap_or_else(|| self.make_literal(element, true))
            }
            _ => {
                let known = self.atoms.others.get(&decision).copied();
                known.unwrap_or_else(|| self.make_literal(decision, false))
            }
        }
    }
}
