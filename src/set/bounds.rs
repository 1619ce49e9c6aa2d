//! A working copy of a set's domain, kept normal by the rules of thesis 11.1.
//!
//! A filter loads its parameters, narrows the copies as often as it likes, and saves them. So the
//! store sees one change for each variable, and its subscribers are woken once.

use super::elements::Elements;
use super::{SetVar, layout};
use crate::engine::{Change, Failed, Store, Var};

/// A failure that the store may not know of yet.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    /// A working copy of this variable has no value left.
    Emptied(Var),
    /// Any other.
    Failed,
}

impl From<Failed> for Fault {
    fn from(_: Failed) -> Self {
        Self::Failed
    }
}

impl Fault {
    pub fn report(self, store: &mut Store) -> Failed {
        match self {
            Self::Emptied(var) => store.fail_on(var),
            Self::Failed => Failed,
        }
    }
}

/// Whether a narrowing changed anything.
pub(super) type Changed = Result<bool, Fault>;

/// `lower ⊆ set ⊆ upper` and `|lower| ≤ least ≤ |set| ≤ most ≤ |upper|`.
#[derive(Clone)]
pub(super) struct Bounds<E> {
    pub set: SetVar,
    pub lower: E,
    pub upper: E,
    pub least: i64,
    pub most: i64,
    is_changed: bool,
}

impl<E: Elements> Bounds<E> {
    #[inline(always)]
    pub fn new(set: SetVar, lower: E, upper: E, (least, most): (i64, i64)) -> Self {
        Self {
            set,
            lower,
            upper,
            least,
            most,
            is_changed: false,
        }
    }

    #[inline(always)]
    pub fn load(store: &Store, set: SetVar) -> Self {
        layout::read(store, set)
    }

    #[inline(always)]
    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    #[inline(always)]
    pub fn undecided(&self) -> E {
        self.upper.difference(&self.lower)
    }

    /// `elements ⊆ set`
    #[inline(always)]
    pub fn include(&mut self, elements: &E) -> Changed {
        if elements.is_subset(&self.lower) {
            return Ok(false);
        }
        self.lower = self.lower.union(elements);
        self.normalize()
    }

    /// `set ⊆ elements`
    #[inline(always)]
    pub fn restrict(&mut self, elements: &E) -> Changed {
        if self.upper.is_subset(elements) {
            return Ok(false);
        }
        self.upper = self.upper.intersection(elements);
        self.normalize()
    }

    /// `set ∩ elements = ∅`
    #[inline(always)]
    pub fn exclude(&mut self, elements: &E) -> Changed {
        self.restrict(&elements.complement())
    }

    /// `element ∈ set` or, if it is not a `member`, `element ∉ set`.
    #[inline]
    pub fn decide(&mut self, element: i64, member: bool) -> Changed {
        match (member, self.upper.contains(element)) {
            (true, true) => self.include(&E::range(element, element)),
            (true, false) => Err(Fault::Emptied(self.set.var)),
            (false, true) => self.exclude(&E::range(element, element)),
            (false, false) => Ok(false),
        }
    }

    /// `|set| ≥ count`
    #[inline(always)]
    pub fn at_least(&mut self, count: i64) -> Changed {
        if count <= self.least {
            return Ok(false);
        }
        self.least = count;
        self.normalize()
    }

    /// `|set| ≤ count`
    #[inline(always)]
    pub fn at_most(&mut self, count: i64) -> Changed {
        if count >= self.most {
            return Ok(false);
        }
        self.most = count;
        self.normalize()
    }

    /// Narrows this to the values that `other` can take too.
    #[inline]
    pub fn meet(&mut self, other: &Self) -> Changed {
        Ok(self.include(&other.lower)?
            | self.restrict(&other.upper)?
            | self.at_least(other.least)?
            | self.at_most(other.most)?)
    }

    /// Whether some value is in both domains.
    #[inline]
    pub fn can_equal(&self, other: &Self) -> bool {
        self.clone().meet(other).is_ok()
    }

    #[inline(always)]
    fn normalize(&mut self) -> Changed {
        let (certain, possible) = (self.lower.count(), self.upper.count());
        // Rules 11.10 and 11.11.
        self.least = self.least.max(certain);
        self.most = self.most.min(possible);
        // Rules 11.2 and 11.5.
        if self.least > self.most || !self.lower.is_subset(&self.upper) {
            return Err(Fault::Emptied(self.set.var));
        }
        // Rules 11.8 and 11.9.
        if certain == self.most {
            self.upper = self.lower.clone();
        } else if possible == self.least {
            self.lower = self.upper.clone();
        }
        self.is_changed = true;
        Ok(true)
    }

    /// Puts what was learned into the store.
    #[inline(always)]
    pub fn save(self, store: &mut Store) -> Result<(), Fault> {
        if self.is_changed {
            self.save_changes(store)
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn save_changes(mut self, store: &mut Store) -> Result<(), Fault> {
        // If the variable is a parameter twice, another copy may have been saved meanwhile.
        let old = Self::load(store, self.set);
        self.meet(&old)?;
        let decided = old.undecided().difference(&self.undecided());
        if decided.is_empty() && (self.least, self.most) == (old.least, old.most) {
            return Ok(());
        }
        let change = Change {
            lower: self.lower != old.lower,
            upper: self.upper != old.upper,
            fixed: self.is_fixed(),
            values: decided
                .first()
                .zip(decided.last())
                .unwrap_or((i64::MAX, i64::MIN)),
        };
        let cell = layout::write(store, &self);
        store.narrow(self.set.var, cell, change);
        Ok(())
    }
}

/// Loads `set`, lets `narrow` work on it, and saves it.
#[inline(always)]
pub(super) fn update<E: Elements, R>(
    store: &mut Store,
    set: SetVar,
    narrow: impl FnOnce(&mut Bounds<E>) -> Result<R, Fault>,
) -> Result<R, Fault> {
    let mut bounds = Bounds::load(store, set);
    let result = narrow(&mut bounds)?;
    bounds.save(store)?;
    Ok(result)
}
