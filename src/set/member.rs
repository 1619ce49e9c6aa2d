//! Whether an integer is in a set (thesis 11.3).

use super::bounds::Bounds;
use super::elements::Elements;
use super::filter::{Negated, Outcome, SetCondition, SetFilter, build, build_reified, require};
use super::store::decide;
use super::{SetStore, SetVar};
use crate::engine::{
    Constraint, Cost, Decomposition, Lit, Names, Parameters, Relation, Status, Store, Wake,
};
use crate::int::{Control, IntStore, IntVar, Literal, ranges, text};

/// `element ∈ set` for a constant, reified if there is a `control`.
pub fn has(set: SetVar, element: i64, control: Option<Control>) -> Constraint {
    build_reified(Has { set, element }, control)
}

/// `x ∈ set`, reified if there is a `control`.
pub fn member(x: IntVar, set: SetVar, control: Option<Control>) -> Constraint {
    build_reified(Member { x, set }, control)
}

/// `x ∉ set`
pub fn not_member(x: IntVar, set: SetVar) -> Constraint {
    build(Negated("set_not_member", Member { x, set }))
}

/// Each literal is true exactly when its element is in `set`.
pub fn members_reified(set: SetVar, members: &[(i64, Literal)]) -> Constraint {
    build(Members {
        set,
        members: members.into(),
    })
}

struct Has {
    set: SetVar,
    element: i64,
}

impl Has {
    fn text(&self, names: &dyn Names, relation: Relation) -> String {
        relation.describe(
            &text::operand(names, self.set),
            &names.value(self.set.var, self.element),
        )
    }
}

impl SetFilter for Has {
    fn name(&self) -> &'static str {
        "set_member"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Value(self.element));
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        store.include(self.set, self.element)?;
        Ok(Status::Entailed)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        require(self, parts)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.text(names, Relation::Contains)
    }
}

impl SetCondition for Has {
    #[inline]
    fn truth<E: Elements>(&self, store: &Store) -> Option<bool> {
        store.holds(self.set, self.element)
    }

    fn refute<E: Elements>(&self, store: &mut Store) -> Outcome {
        store.exclude(self.set, self.element)?;
        Ok(Status::Entailed)
    }

    fn describe_negation(&self, names: &dyn Names) -> String {
        self.text(names, Relation::Excludes)
    }

    fn literal(&self, parts: &mut Decomposition) -> Option<Lit> {
        parts.unfold([self.set])?;
        Some(parts.has(self.set, self.element))
    }
}

struct Member {
    x: IntVar,
    set: SetVar,
}

impl Member {
    fn text(&self, names: &dyn Names, relation: Relation) -> String {
        relation.describe(
            &text::operand(names, self.set),
            &text::operand(names, self.x),
        )
    }

    /// Once `x` is fixed, decides it in the set.
    fn finish<E: Elements>(&self, store: &mut Store, member: bool) -> Outcome {
        if let Some(element) = store.value(self.x) {
            decide(store, self.set, element, member)?;
        }
        Ok(Status::entailed_if(self.truth::<E>(store) == Some(member)))
    }
}

impl SetFilter for Member {
    fn name(&self) -> &'static str {
        "set_member"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Any);
        parameters.add(self.set, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let mut set = Bounds::<E>::load(store, self.set);
        set.at_least(1)?;
        // With room for one more element, and `x` none of the certain ones, `x` is that element.
        if set.lower.count() + 1 == set.most {
            let values = E::from_domain(store, self.x);
            if values.is_disjoint(&set.lower) {
                set.restrict(&values.union(&set.lower))?;
            }
        }
        set.upper.confine(store, self.x)?;
        set.save(store)?;
        self.finish::<E>(store, true)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        require(self, parts)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.text(names, Relation::Contains)
    }
}

impl SetCondition for Member {
    fn truth<E: Elements>(&self, store: &Store) -> Option<bool> {
        let (set, values) = (
            Bounds::<E>::load(store, self.set),
            E::from_domain(store, self.x),
        );
        if values.is_disjoint(&set.upper) {
            return Some(false);
        }
        // `values` lacks what lies beyond its representation, and the bounds tell if anything does.
        let (low, high) = store.bounds(self.x);
        (set.lower.contains(low) && set.lower.contains(high) && values.is_subset(&set.lower))
            .then_some(true)
    }

    fn refute<E: Elements>(&self, store: &mut Store) -> Outcome {
        for (low, high) in Bounds::<E>::load(store, self.set).lower.ranges() {
            store.remove_range(self.x, low, high)?;
        }
        self.finish::<E>(store, false)
    }

    fn describe_negation(&self, names: &dyn Names) -> String {
        self.text(names, Relation::Excludes)
    }

    fn literal(&self, parts: &mut Decomposition) -> Option<Lit> {
        let (elements, is_in) = (parts.elements(&[self.set])?, parts.fresh());
        let mut ways = Vec::new();
        for element in elements {
            let both = [parts.equals(self.x, element), parts.has(self.set, element)];
            ways.push(parts.all(&both));
            parts.always(|parts| parts.clause([!is_in, !both[0], both[1]]));
        }
        let (any, beyond) = (
            parts.any(&ways),
            ranges::complement(&parts.store.upper_bound(self.set)),
        );
        parts.always(|parts| {
            parts.equate(is_in, any);
            parts.under(is_in, |parts| parts.forbid(self.x, &beyond));
        });
        Some(is_in)
    }
}

struct Members {
    set: SetVar,
    members: Box<[(i64, Literal)]>,
}

impl SetFilter for Members {
    fn name(&self) -> &'static str {
        "set_members"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Bounds);
        self.members
            .iter()
            .for_each(|member| parameters.add(member.1.var, Wake::Fixed));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let mut set = Bounds::<E>::load(store, self.set);
        for &(element, literal) in &self.members {
            if let Some(member) = store.truth(literal) {
                set.decide(element, member)?;
            }
        }
        set.save(store)?;
        let mut entailed = true;
        for &(element, literal) in &self.members {
            match store.holds(self.set, element) {
                Some(member) => store.make_true(if member { literal } else { !literal })?,
                None => entailed = false,
            }
        }
        Ok(Status::entailed_if(entailed))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        parts.unfold([self.set])?;
        for &(element, literal) in &self.members {
            let (has, literal) = (parts.has(self.set, element), parts.truth(literal));
            parts.equate(has, literal);
        }
        Some(())
    }

    fn describe(&self, names: &dyn Names) -> String {
        let literals: Vec<String> = self
            .members
            .iter()
            .map(|member| member.1.describe(names))
            .collect();
        let (elements, set) = (
            text::numbers(&self.constants()),
            text::operand(names, self.set),
        );
        format!("[{}] ↔ {elements} ∈ {set}", literals.join(", "))
    }

    fn constants(&self) -> Vec<i64> {
        self.members.iter().map(|member| member.0).collect()
    }
}
