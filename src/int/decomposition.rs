//! The verbs for decomposing constraints on integer variables.

use super::{Control, IntStore, IntVar, Literal, guarded};
use crate::engine::{Constraint, Decision, Decomposed, Decomposition, Kept, Lit, Relation};
use crate::source::Origin;

impl Decomposition<'_> {
    /// Adds a constraint: its parts if it has any, and otherwise its filter.
    pub(crate) fn post(&mut self, constraint: Constraint) {
        match self.is_minimal {
            true => self.keep(constraint),
            false => match constraint.decompose(self) {
                Decomposed::No => self.keep(constraint),
                Decomposed::Fully => {}
                Decomposed::Weakly => self.keep_filter(constraint, true),
            },
        }
    }

    /// Adds a constraint's filter.
    pub(crate) fn keep(&mut self, constraint: Constraint) {
        self.keep_filter(constraint, false);
    }

    fn keep_filter(&mut self, constraint: Constraint, is_redundant: bool) {
        let constraint = match self.guard {
            Lit::TRUE => constraint,
            guard => guarded::probing(self.boolean(guard), constraint),
        };
        self.parts.filters.push(Kept {
            constraint,
            is_redundant,
        });
    }

    /// `x ≥ value`
    pub(crate) fn at_least(&mut self, x: IntVar, value: i64) -> Lit {
        match self.store.next_value(x, value) {
            None => Lit::FALSE,
            Some(least) if least == self.store.min(x) => Lit::TRUE,
            Some(least) => self.literal(Decision::new(x, Relation::AtLeast, least)),
        }
    }

    /// `x ≤ value`
    pub(crate) fn at_most(&mut self, x: IntVar, value: i64) -> Lit {
        !self.at_least(x, value.saturating_add(1))
    }

    /// `x = value`
    pub(crate) fn equals(&mut self, x: IntVar, value: i64) -> Lit {
        match self.store.bounds(x) {
            _ if !self.store.contains(x, value) => Lit::FALSE,
            (low, _) if low == value => self.at_most(x, value),
            (_, high) if high == value => self.at_least(x, value),
            _ => self.literal(Decision::new(x, Relation::Equal, value)),
        }
    }

    /// Each value of `x`, with the literal that says that `x` takes it.
    pub(crate) fn value_literals(&mut self, x: IntVar) -> Vec<(i64, Lit)> {
        let values: Vec<_> = self.store.values(x).collect();
        let literals = values.into_iter();
        literals.map(|it| (it, self.equals(x, it))).collect()
    }

    /// `x` is in none of the inclusive `ranges`.
    pub(crate) fn forbid(&mut self, x: IntVar, ranges: &[(i64, i64)]) {
        /// Up to this many values of a range are forbidden one by one, which makes holes.
        const FEW: usize = 64;
        for &(low, high) in ranges {
            let next = |from: i64| self.store.next_value(x, from).filter(|&it| it <= high);
            let values = std::iter::successors(next(low), |value| next(value + 1));
            let values: Vec<_> = values.take(FEW + 1).collect();
            let is_inner = self.store.min(x) < low && high < self.store.max(x);
            let is_named = is_inner && values.len() <= FEW;
            for &value in values.iter().filter(|_| is_named) {
                let literal = self.equals(x, value);
                self.clause([!literal]);
            }
            if values.len() > usize::from(is_named) {
                let ends = [!self.at_least(x, low), !self.at_most(x, high)];
                self.clause(ends);
            }
        }
    }

    /// `low ≤ x ≤ high`
    pub(crate) fn confine(&mut self, x: IntVar, low: i64, high: i64) {
        for bound in [self.at_least(x, low), self.at_most(x, high)] {
            self.clause([bound]);
        }
    }

    /// The literal for one of the store.
    pub(crate) fn truth(&mut self, literal: Literal) -> Lit {
        self.at_least(literal.var, 1).signed(literal.positive)
    }

    /// A literal of the store with the same truth, for a filter to read.
    pub(crate) fn boolean(&mut self, literal: Lit) -> Literal {
        let variable = literal.variable();
        let meant = self.parts.meanings[variable].and_then(|it| self.store.as_int(it.var));
        let known = (meant.filter(|&x| self.store.bounds(x) == (0, 1)))
            .or_else(|| self.parts.booleans.get(&variable).copied().map(IntVar));
        let var = known.unwrap_or_else(|| {
            let var = match variable {
                0 => self.store.new_int(1, 1, Origin::ROOT),
                _ => self.store.new_bool(Origin::ROOT),
            };
            let own = self.at_least(var, 1);
            self.parts.equivalences.push((own, Lit::of(variable)));
            self.parts.booleans.insert(variable, var.0);
            var
        });
        Literal {
            var,
            positive: literal.is_positive(),
        }
    }

    /// Adds a condition that has a literal, under `control` if there is one.
    pub(crate) fn control(&mut self, condition: Lit, control: Option<Control>) -> Decomposed {
        let literal = control.map_or(Lit::TRUE, |control| self.truth(control.literal()));
        match control {
            Some(Control::Iff(_)) => self.equate(literal, condition),
            _ => self.clause([!literal, condition]),
        }
        Decomposed::Fully
    }

    /// Adds a condition by what `impose` adds for it and, given `false`, for its negation.
    pub(crate) fn both_ways(
        &mut self,
        control: Option<Control>,
        mut impose: impl FnMut(&mut Self, bool),
    ) -> Decomposed {
        let literal = control.map_or(Lit::TRUE, |control| self.truth(control.literal()));
        self.under(literal, |parts| impose(parts, true));
        if let Some(Control::Iff(_)) = control {
            self.under(!literal, |parts| impose(parts, false));
        }
        Decomposed::Fully
    }

    /// Adds that one of `literals` is true, under `control` if there is one.
    pub(crate) fn control_clause(
        &mut self,
        literals: &[Lit],
        control: Option<Control>,
    ) -> Decomposed {
        let open: Vec<_> = (literals.iter().copied())
            .filter(|&literal| literal != Lit::FALSE)
            .collect();
        if let [only] = open[..] {
            return self.control(only, control);
        }
        self.both_ways(control, |parts, holds| match holds {
            true => parts.clause(open.iter().copied()),
            false => open.iter().for_each(|&literal| parts.clause([!literal])),
        })
    }
}
