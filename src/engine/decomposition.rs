//! A space's constraints in the form that a learning search takes them: clauses, and filters.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::{Constraint, Decision, Store, Var};

/// A Boolean variable of a learning search, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    /// The positive literal of a variable.
    #[inline(always)]
    pub fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    pub fn constant(truth: bool) -> Self {
        Self::TRUE.signed(truth)
    }

    #[inline(always)]
    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Itself, or with `keeps_sign` false its negation.
    #[inline(always)]
    pub fn signed(self, keeps_sign: bool) -> Self {
        Self(self.0 ^ u32::from(!keeps_sign))
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What became of a propagator that was asked to decompose itself.
#[allow(unnameable_types)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decomposed {
    /// Nothing: its filter is to run.
    No,
    /// The parts take its place.
    Fully,
    /// The parts say all that it says, but prune less. So its filter still runs until search has
    /// made its first choice, and refutes whatever plain propagation would.
    Weakly,
}

/// A filter that a learning search is to run.
pub(crate) struct Kept {
    pub constraint: Constraint,
    /// See [`Decomposed::Weakly`].
    pub is_redundant: bool,
}

/// All decompositions together may have about this many literals, and one may have a fortieth of that.
const ROOM: usize = 8_000_000;

/// Gathers the parts of constraints. The domains in its store are those of the root.
#[allow(unnameable_types)]
pub struct Decomposition<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) parts: Parts,
    /// What is added holds only if this is true.
    pub(crate) guard: Lit,
    /// Only what cannot do without is decomposed.
    pub(crate) is_minimal: bool,
    room: usize,
}

#[derive(Default)]
pub(crate) struct Parts {
    /// What each Boolean variable but the constant says of the store, if anything.
    pub meanings: Vec<Option<Decision>>,
    pub known: FxHashMap<Decision, Lit>,
    /// The literals of all clauses. [`Lit::FALSE`] ends each.
    pub clauses: Vec<Lit>,
    pub equivalences: Vec<(Lit, Lit)>,
    pub filters: Vec<Kept>,
    /// The literals to try last, from the last on. Their variables only switch constraints on or off.
    pub optional: Vec<Lit>,
    /// The Boolean of the store that was made for a variable here.
    pub booleans: FxHashMap<usize, Var>,
    /// The variable that was made for the size of a set.
    pub sizes: FxHashMap<Var, Var>,
    /// The variable that was made for a sum of coefficients times variables.
    pub sums: FxHashMap<Vec<(i64, Var)>, Var>,
}

impl<'a> Decomposition<'a> {
    pub(crate) fn new(store: &'a mut Store) -> Self {
        Self {
            store,
            parts: Parts {
                meanings: vec![None],
                ..Parts::default()
            },
            guard: Lit::TRUE,
            is_minimal: false,
            room: ROOM,
        }
    }

    /// Whether there is room for a decomposition of about `size` literals, which then takes it.
    pub(crate) fn affords(&mut self, size: u64) -> bool {
        let fits = size <= self.room.min(ROOM / 40) as u64;
        self.room -= if fits { size as usize } else { 0 };
        fits
    }

    /// A literal that means nothing yet.
    pub(crate) fn fresh(&mut self) -> Lit {
        self.parts.meanings.push(None);
        Lit::of(self.parts.meanings.len() - 1)
    }

    /// The literal of an open decision, which must be in its domain's one way to say so.
    pub(crate) fn literal(&mut self, decision: Decision) -> Lit {
        let meanings = &mut self.parts.meanings;
        *self.parts.known.entry(decision).or_insert_with(|| {
            meanings.push(Some(decision));
            Lit::of(meanings.len() - 1)
        })
    }

    /// One of `literals` is true.
    pub(crate) fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let (start, clauses) = (self.parts.clauses.len(), &mut self.parts.clauses);
        let all = literals.into_iter().chain([!self.guard]);
        clauses.extend(all.filter(|&literal| literal != Lit::FALSE));
        if clauses[start..].contains(&Lit::TRUE) {
            clauses.truncate(start);
        } else {
            clauses.push(Lit::FALSE);
        }
    }

    /// Both literals have the same truth.
    pub(crate) fn equate(&mut self, a: Lit, b: Lit) {
        if self.guard == Lit::TRUE {
            self.parts.equivalences.push((a, b));
        } else {
            self.clause([!a, b]);
            self.clause([a, !b]);
        }
    }

    /// Runs `add` with no guard, for what holds anyway.
    pub(crate) fn always<R>(&mut self, add: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.guard, Lit::TRUE);
        let result = add(self);
        self.guard = outer;
        result
    }

    /// Runs `add`, whose parts hold only if `condition` is true.
    pub(crate) fn under(&mut self, condition: Lit, add: impl FnOnce(&mut Self)) {
        let (outer, inner) = (self.guard, self.all(&[self.guard, condition]));
        if inner != Lit::FALSE {
            self.guard = inner;
            add(self);
            self.guard = outer;
        }
    }

    /// A literal that is true exactly when one of `literals` is.
    pub(crate) fn any(&mut self, literals: &[Lit]) -> Lit {
        let open = || literals.iter().copied().filter(|&it| it != Lit::FALSE);
        match (open().next(), open().nth(1)) {
            _ if literals.contains(&Lit::TRUE) => Lit::TRUE,
            (first, None) => first.unwrap_or(Lit::FALSE),
            _ => self.always(|parts| {
                let any = parts.fresh();
                parts.clause(open().chain([!any]));
                open().for_each(|literal| parts.clause([!literal, any]));
                any
            }),
        }
    }

    /// A literal that is true exactly when all of `literals` are.
    pub(crate) fn all(&mut self, literals: &[Lit]) -> Lit {
        !self.any(&Vec::from_iter(literals.iter().map(|&literal| !literal)))
    }

    /// A literal that is true exactly when `a` and `b` differ.
    pub(crate) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        if a.variable() == 0 || b.variable() == 0 {
            let (constant, other) = (a.min(b), a.max(b));
            return other.signed(constant == Lit::FALSE);
        }
        self.always(|parts| {
            let differ = parts.fresh();
            for (of_a, of_b) in [(true, true), (true, false), (false, true), (false, false)] {
                parts.clause([
                    a.signed(!of_a),
                    b.signed(!of_b),
                    differ.signed(of_a != of_b),
                ]);
            }
            differ
        })
    }
}
