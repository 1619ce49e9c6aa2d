//! Linear constraints for a learning search. Those on few values become clauses, and a variable that
//! is a shifted copy of another shares its literals.

use super::Overflow;
use crate::engine::{Decomposed, Decomposition, Lit};
use crate::int::table::rows_as_clauses;
use crate::int::{Comparison, Control, IntStore, IntVar, Linear, Term, equal_reified};

/// An inequality on up to this many two-valued variables becomes clauses, whatever its weights.
const MOST_COVERED: usize = 5;
/// The same for an equation.
const MOST_ENUMERATED: usize = 3;
/// Two variables with up to this many values share their literals if an equation ties them.
const MOST_SHARED: u64 = 128;
/// The same for one that is reified or negated, and so takes clauses for each value.
const MOST_PAIRED: u64 = 16;

impl Decomposition<'_> {
    /// Adds a linear constraint, under `control` if there is one.
    pub(crate) fn linear(
        &mut self,
        linear: Linear,
        control: Option<Control>,
    ) -> Result<(), Overflow> {
        if linear.clone().decompose(self, control) == Decomposed::No {
            let constraint = linear.build(self.store, control)?;
            self.keep(constraint);
        }
        Ok(())
    }

    /// A literal that is true exactly when `linear` holds.
    pub(crate) fn holds(&mut self, linear: Linear) -> Result<Lit, Overflow> {
        let literal = self.fresh();
        let control = Control::Iff(self.boolean(literal));
        self.always(|parts| parts.linear(linear, Some(control)))?;
        Ok(literal)
    }

    /// `Σ weight · literal + Σ coefficient · var  comparison  constant`
    pub(crate) fn sum(
        &mut self,
        weighted: impl IntoIterator<Item = (i64, Lit)>,
        others: impl IntoIterator<Item = (i64, IntVar)>,
        comparison: Comparison,
        constant: i64,
    ) -> Result<(), Overflow> {
        let mut linear = Linear::new(others, comparison, constant);
        for (weight, literal) in weighted.into_iter().filter(|it| it.1 != Lit::FALSE) {
            let boolean = self.boolean(literal);
            linear.constant -= if boolean.positive { 0 } else { weight.into() };
            linear.terms.push(Term {
                coefficient: if boolean.positive { weight } else { -weight },
                var: boolean.var,
            });
        }
        self.linear(linear, None)
    }
}

impl Linear {
    pub(in crate::int) fn decompose(
        mut self,
        parts: &mut Decomposition,
        control: Option<Control>,
    ) -> Decomposed {
        let length = self.terms.len();
        let fits = self.simplify(parts.store).is_ok()
            && self.magnitude(parts.store).is_some_and(|it| it < 1 << 125);
        let Some(negated) = self.negated().filter(|_| fits) else {
            return Decomposed::No;
        };
        let settled = control.and_then(|it| parts.store.truth(it.literal()));
        let (mut linear, negated, open) = match (settled, control) {
            (Some(false), Some(Control::If(_))) => return Decomposed::Fully,
            (Some(false), _) => (negated, self, None),
            _ => (self, negated, control.filter(|_| settled.is_none())),
        };
        if let Some(literal) = linear.literal(parts) {
            return parts.control(literal, open);
        }
        if let Some(clause) = linear.as_clause(parts) {
            return parts.control_clause(&clause, open);
        }
        let is_conditional = open.is_some() || parts.guard != Lit::TRUE;
        if linear.has_few_clauses(parts, is_conditional) {
            return parts.both_ways(open, |parts, holds| {
                if holds { &linear } else { &negated }.add_clauses(parts);
            });
        }
        linear.name_partial_sums(parts);
        if linear.terms.len() == length && open == control && parts.guard == Lit::TRUE {
            return Decomposed::No;
        }
        linear.keep_simplified(parts, open)
    }

    fn keep_simplified(self, parts: &mut Decomposition, control: Option<Control>) -> Decomposed {
        // A linear filter can test its constraint, so it takes the guard as its own control.
        let takes_guard = control.is_none() && parts.guard != Lit::TRUE;
        let control =
            control.or_else(|| takes_guard.then(|| Control::If(parts.boolean(parts.guard))));
        let built = match (&self.terms[..], control) {
            (&[a, b], Some(control @ Control::If(_)))
                if (self.comparison, self.constant) == (Comparison::Equal, 0)
                    && a.coefficient == -b.coefficient =>
            {
                Ok(equal_reified(a.var, b.var, 0, control))
            }
            _ => self.build(parts.store, control),
        };
        match built {
            Ok(constraint) if takes_guard => parts.always(|parts| parts.keep(constraint)),
            Ok(constraint) => parts.keep(constraint),
            Err(Overflow) => return Decomposed::No,
        }
        Decomposed::Fully
    }

    /// The one literal that says it, if it is on one variable or none.
    fn literal(&self, parts: &mut Decomposition) -> Option<Lit> {
        match self.terms[..] {
            [] => Some(Lit::constant(self.accepts(0))),
            [term] if term.coefficient.unsigned_abs() == 1 => {
                Some(match self.solutions_for(term)[..] {
                    [(i64::MIN, high)] => parts.at_most(term.var, high),
                    [(low, i64::MAX)] => parts.at_least(term.var, low),
                    [(value, _)] => parts.equals(term.var, value),
                    ref both_sides => !parts.equals(term.var, both_sides[0].1 + 1),
                })
            }
            _ => None,
        }
    }

    fn accepts(&self, sum: i128) -> bool {
        match self.comparison {
            Comparison::Equal => sum == self.constant,
            Comparison::NotEqual => sum != self.constant,
            Comparison::AtMost => sum <= self.constant,
        }
    }

    fn is_two_valued(&self, parts: &Decomposition) -> bool {
        (self.terms.iter()).all(|term| parts.store.size(term.var) == 2)
    }

    /// For two-valued variables: the least that the sum can be, and what each term can add to that.
    fn rises(&self, parts: &Decomposition) -> (i128, Vec<i128>) {
        let bounds = self.terms.iter().map(|term| term.bounds(parts.store));
        (
            bounds.clone().map(|it| it.0).sum(),
            bounds.map(|it| it.1 - it.0).collect(),
        )
    }

    /// For each term, the literal that says that it is at its least.
    fn at_their_least(&self, parts: &mut Decomposition) -> Vec<Lit> {
        let literal = |term: &Term| {
            let low = parts.store.min(term.var);
            parts.at_most(term.var, low).signed(term.coefficient > 0)
        };
        self.terms.iter().map(literal).collect()
    }

    /// The clause that says it, if all that it rules out is to have every term at its greatest.
    fn as_clause(&self, parts: &mut Decomposition) -> Option<Vec<Lit>> {
        if self.comparison != Comparison::AtMost || !self.is_two_valued(parts) {
            return None;
        }
        let (least, rises) = self.rises(parts);
        let excess = least + rises.iter().sum::<i128>() - self.constant;
        (excess > 0 && rises.iter().all(|&rise| rise >= excess)).then(|| self.at_their_least(parts))
    }

    fn has_few_clauses(&self, parts: &mut Decomposition, is_conditional: bool) -> bool {
        let size = |term: &Term| parts.store.size(term.var);
        match (&self.terms[..], self.comparison) {
            ([a, b], Comparison::AtMost) if size(a).min(size(b)) == 2 => true,
            (terms, Comparison::AtMost) => terms.len() <= MOST_COVERED && self.is_two_valued(parts),
            ([a, b], comparison) => {
                let is_plain = comparison == Comparison::Equal && !is_conditional;
                let most = size(a).max(size(b));
                most <= if is_plain { MOST_SHARED } else { MOST_PAIRED } && parts.affords(8 * most)
            }
            (terms, _) => terms.len() <= MOST_ENUMERATED && self.is_two_valued(parts),
        }
    }

    fn add_clauses(&self, parts: &mut Decomposition) {
        match (&self.terms[..], self.comparison) {
            (&[a, b], Comparison::AtMost) if parts.store.size(a.var) == 2 => {
                self.split(parts, a, b)
            }
            (&[a, b], Comparison::AtMost) => self.split(parts, b, a),
            (&[a, b], _) => self.pair_values(parts, a, b),
            _ => self.enumerate(parts),
        }
    }

    /// An inequality on a two-valued term and one other.
    fn split(&self, parts: &mut Decomposition, two_valued: Term, other: Term) {
        let (least, most) = two_valued.bounds(parts.store);
        let low = parts.store.min(two_valued.var);
        let is_least = (parts.at_most(two_valued.var, low)).signed(two_valued.coefficient > 0);
        for (taken, unless) in [(least, Lit::FALSE), (most, is_least)] {
            let steps = (self.constant - taken).div_euclid(i128::from(other.coefficient).abs());
            let steps = steps.clamp((-i64::MAX).into(), i64::MAX.into()) as i64;
            let bound = match other.coefficient > 0 {
                true => parts.at_most(other.var, steps),
                false => parts.at_least(other.var, -steps),
            };
            parts.clause([unless, bound]);
        }
    }

    /// An equation on two variables, or its negation.
    fn pair_values(&self, parts: &mut Decomposition, a: Term, b: Term) {
        let partner = |value: i64| {
            let rest = self.constant - i128::from(a.coefficient) * i128::from(value);
            let other = i64::try_from(rest / i128::from(b.coefficient)).ok()?;
            let fits = rest % i128::from(b.coefficient) == 0 && parts.store.contains(b.var, other);
            fits.then_some([value, other])
        };
        let pairs: Vec<_> = parts.store.values(a.var).filter_map(partner).collect();
        if self.comparison == Comparison::NotEqual {
            for [value, other] in pairs {
                let literals = [!parts.equals(a.var, value), !parts.equals(b.var, other)];
                parts.clause(literals);
            }
            return;
        }
        rows_as_clauses(parts, &[a.var, b.var], pairs.as_flattened());
        for &[value, other] in pairs.iter().skip(1) {
            let bound = match (a.coefficient > 0) == (b.coefficient > 0) {
                true => parts.at_most(b.var, other),
                false => parts.at_least(b.var, other),
            };
            let own = parts.at_least(a.var, value);
            parts.equate(own, bound);
        }
    }

    /// A constraint on a few two-valued variables.
    fn enumerate(&self, parts: &mut Decomposition) {
        let ((least, rises), literals) = (self.rises(parts), self.at_their_least(parts));
        let positions = 0..rises.len();
        let sum = |risen: u32| {
            let chosen = positions.clone().filter(|at| risen >> at & 1 != 0);
            least + chosen.map(|at| rises[at]).sum::<i128>()
        };
        let all = 0..1_u32 << rises.len();
        // `care` has the terms that a clause speaks of. It must rule out only what is not accepted.
        let rules_out = |care: u32, risen: u32| {
            (all.clone()).all(|other| other & care != risen & care || !self.accepts(sum(other)))
        };
        for care in all.clone() {
            let is_order = self.comparison == Comparison::AtMost;
            for risen in all
                .clone()
                .filter(|&it| it & !care == 0 && (!is_order || it == care))
            {
                let cared = positions.clone().filter(|at| care >> at & 1 != 0);
                let is_needed = |at: usize| !rules_out(care & !(1 << at), risen);
                if rules_out(care, risen) && cared.clone().all(is_needed) {
                    parts.clause(cared.map(|at| literals[at].signed(risen >> at & 1 != 0)));
                }
            }
        }
    }
}
