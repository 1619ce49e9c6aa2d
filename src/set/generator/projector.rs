//! From primitives to projectors in normal form, and their events (thesis 12.1 and 12.2).

use std::collections::BTreeMap;

use super::Operand;
use super::term::Operator::{Intersection, Max, Min, Minus, Plus, Union};
use super::term::Part::{Least, Lower, Most, Upper};
use super::term::{Bound, Part, Term};

#[derive(Clone, Copy, Debug)]
pub(super) enum Primitive {
    /// `a ⊇ b ∩ c`
    IncludesIntersection([Operand; 3]),
    /// `a ⊆ b ∪ c`
    WithinUnion([Operand; 3]),
}

impl Operand {
    /// One part of this operand's domain, with the access moved in to the parameter.
    fn read(self, part: Part) -> Term {
        match (self.is_complement, self.parameter, part) {
            (true, _, Lower) => (!self).read(Upper).complement(),
            (true, _, _) => (!self).read(Lower).complement(),
            (false, Some(parameter), _) => Term::Read(Bound { part, parameter }),
            (false, None, Lower | Upper) => Term::Empty,
            (false, None, Least | Most) => Term::Zero,
        }
    }

    /// The projector that narrows one part of this operand by `term`. There is none for a constant:
    /// the projectors of the other operands fail whenever its own would.
    fn project(self, part: Part, term: Term) -> Option<Projector> {
        if self.is_complement {
            return (!self).project(if part == Lower { Upper } else { Lower }, term.complement());
        }
        Some(Projector {
            target: Bound {
                part,
                parameter: self.parameter?,
            },
            term,
        })
    }
}

impl Primitive {
    pub fn operands(self) -> [Operand; 3] {
        let (Self::IncludesIntersection(operands) | Self::WithinUnion(operands)) = self;
        operands
    }

    /// Whether it holds of an element that is in none of the parameters, as almost all are.
    pub fn holds_for_empty_sets(self) -> bool {
        let [a, b, c] = self.operands().map(|operand| operand.is_complement);
        match self {
            Self::IncludesIntersection(_) => a || !b || !c,
            Self::WithinUnion(_) => !a || b || c,
        }
    }

    /// The elements for which it could still be violated. It is entailed if there are none.
    pub fn doubtful(self) -> Term {
        let (inner, outer) = match self {
            Self::IncludesIntersection([a, b, c]) => (
                b.read(Upper).apply(Intersection, c.read(Upper)),
                a.read(Lower),
            ),
            Self::WithinUnion([a, b, c]) => {
                (a.read(Upper), b.read(Lower).apply(Union, c.read(Lower)))
            }
        };
        inner.apply(Intersection, outer.complement())
    }

    /// Rules 11.12, 11.13, 11.16 and 11.17. The last needs the other set's upper bound.
    fn on_bounds(self) -> [Option<Projector>; 3] {
        match self {
            Self::IncludesIntersection([a, b, c]) => {
                let room =
                    |other: Operand| other.read(Lower).complement().apply(Union, a.read(Upper));
                let shared = b.read(Lower).apply(Intersection, c.read(Lower));
                [
                    a.project(Lower, shared),
                    b.project(Upper, room(c)),
                    c.project(Upper, room(b)),
                ]
            }
            Self::WithinUnion([a, b, c]) => {
                let rest = |other: Operand| {
                    a.read(Lower)
                        .apply(Intersection, other.read(Upper).complement())
                };
                let offered = b.read(Upper).apply(Union, c.read(Upper));
                [
                    a.project(Upper, offered),
                    b.project(Lower, rest(c)),
                    c.project(Lower, rest(b)),
                ]
            }
        }
    }

    /// Rules 11.14, 11.15, 11.18 and 11.19. The last needs the other set's greatest cardinality.
    fn on_cardinalities(self) -> [Option<Projector>; 3] {
        match self {
            _ if self.operands().iter().any(|operand| operand.is_complement) => [None, None, None],
            Self::IncludesIntersection([a, b, c]) => {
                let spread = || b.read(Upper).apply(Union, c.read(Upper)).count();
                let room = |other: Operand| {
                    spread()
                        .apply(Plus, a.read(Most))
                        .apply(Minus, other.read(Least))
                };
                let shared = b
                    .read(Least)
                    .apply(Plus, c.read(Least))
                    .apply(Minus, spread());
                [
                    a.project(Least, shared),
                    b.project(Most, room(c)),
                    c.project(Most, room(b)),
                ]
            }
            Self::WithinUnion([a, b, c]) => {
                let rest = |other: Operand| a.read(Least).apply(Minus, other.read(Most));
                let offered = b.read(Most).apply(Plus, c.read(Most));
                [
                    a.project(Most, offered),
                    b.project(Least, rest(c)),
                    c.project(Least, rest(b)),
                ]
            }
        }
    }
}

/// Narrows `target` to the value of `term`.
#[derive(Clone, Debug)]
pub(super) struct Projector {
    pub target: Bound,
    pub term: Term,
}

impl Projector {
    /// The projectors of a conjunction, at most one for each bound (rules 12.13 to 12.18).
    pub fn derive(primitives: &[Primitive], cardinalities: bool) -> Vec<Self> {
        let on_bounds = primitives
            .iter()
            .flat_map(|primitive| primitive.on_bounds());
        let counted = primitives.iter().filter(|_| cardinalities);
        let all = on_bounds.chain(counted.flat_map(|primitive| primitive.on_cardinalities()));
        let mut merged: BTreeMap<Bound, Term> = BTreeMap::new();
        for Self { target, term } in all.flatten() {
            let (operator, useless) = match target.part {
                Lower => (Union, term == Term::Empty),
                Upper => (Intersection, term == Term::Everything),
                Least => (Max, term == Term::Zero),
                Most => (Min, false),
            };
            if !useless {
                let term = match merged.remove(&target) {
                    Some(earlier) => earlier.apply(operator, term),
                    None => term,
                };
                merged.insert(target, term);
            }
        }
        merged
            .into_iter()
            .map(|(target, term)| Self { target, term })
            .collect()
    }

    /// The events that it can cause, by way of the rules that keep a domain normal (12.39 to 12.42).
    fn causes(&self, event: Bound) -> bool {
        let parts: &[Part] = match self.target.part {
            Lower => &[Lower, Least, Upper],
            Upper => &[Upper, Most, Lower],
            Least => &[Least, Lower],
            Most => &[Most, Upper],
        };
        event.parameter == self.target.parameter && parts.contains(&event.part)
    }

    /// The events after which it must run again.
    pub fn triggers(&self) -> Vec<Bound> {
        let mut events = Vec::new();
        self.term.events(self.target.part.grows(), &mut events);
        events
    }

    /// Whether `other` must run again after this has narrowed something.
    pub fn wakes(&self, other: &Self) -> bool {
        other.triggers().into_iter().any(|event| self.causes(event))
    }

    pub fn text(&self, names: &[&str]) -> String {
        let sign = match self.target.part {
            Lower => '⊇',
            Upper => '⊆',
            Least => '≥',
            Most => '≤',
        };
        format!(
            "{} {sign} {}",
            self.target.text(names),
            self.term.text(names)
        )
    }
}
