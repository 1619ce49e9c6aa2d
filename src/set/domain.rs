//! Sets as a kind of variable, for the engine and the views.

use super::bounds::Bounds;
use super::elements::{Elements, Ranges};
use super::store::openness;
use super::{LIMIT, SetStore, SetVar};
use crate::engine::{Constraint, Decision, Domain, Narrowed, Relation, Snapshot, Store, Var};
use crate::int::text;

pub(super) struct Sets;

pub(super) static SETS: Sets = Sets;

impl Domain for Sets {
    fn name(&self) -> &'static str {
        "set"
    }

    fn is_fixed(&self, store: &Store, var: Var) -> bool {
        openness(store, SetVar::of(store, var)).is_none()
    }

    /// One more than the number of undecided elements.
    fn size(&self, store: &Store, var: Var) -> u64 {
        openness(store, SetVar::of(store, var)).map_or(1, |open| open.count as u64 + 1)
    }

    fn snapshot(&self, store: &Store, var: Var) -> Snapshot {
        let bounds = Bounds::<Ranges>::load(store, SetVar::of(store, var));
        Snapshot {
            possible: bounds.upper.0,
            certain: bounds.lower.0,
            cardinality: Some((bounds.least as u64, bounds.most as u64)),
        }
    }

    /// An order between a set and a value is taken to hold for each of its elements.
    fn tell(
        &self,
        store: &mut Store,
        Decision {
            var,
            relation,
            value,
        }: Decision,
    ) -> Narrowed {
        let set = SetVar::of(store, var);
        match relation {
            Relation::Contains | Relation::Equal => store.include(set, value),
            Relation::Excludes | Relation::NotEqual => store.exclude(set, value),
            Relation::AtMost => store.keep_within(set, &[(-LIMIT, value)]),
            Relation::Below => store.keep_within(set, &[(-LIMIT, value.saturating_sub(1))]),
            Relation::AtLeast => store.keep_within(set, &[(value, LIMIT)]),
            Relation::Above => store.keep_within(set, &[(value.saturating_add(1), LIMIT)]),
        }
    }

    fn split(&self, store: &Store, var: Var, hint: Option<i64>) -> Decision {
        let set = SetVar::of(store, var);
        let element = hint
            .filter(|&hint| store.holds(set, hint).is_none())
            .or_else(|| Some(openness(store, set)?.first));
        Decision::new(var, Relation::Contains, element.unwrap_or_default())
    }

    fn fixed_value(&self, _store: &Store, _var: Var) -> Option<i64> {
        None
    }

    fn equality(&self, store: &mut Store, x: Var, y: Var) -> Constraint {
        let y = store
            .as_set(y)
            .expect("a set can only be an alias of a set");
        super::equal(SetVar::of(store, x), y)
    }

    /// `{1, 3}` if it is fixed, and otherwise `{1} ⊆ · ⊆ 1..5`, with `, size 2..3` if the bounds
    /// alone do not say as much.
    fn describe(&self, snapshot: &Snapshot, show: &dyn Fn(i64) -> String) -> String {
        let Snapshot {
            possible,
            certain,
            cardinality,
        } = snapshot;
        let upper = text::set(possible, show);
        if possible == certain {
            return upper;
        }
        let count = |ranges: &[(i64, i64)]| Ranges(ranges.into()).count() as u64;
        let size = match *cardinality {
            Some((least, most)) if least == most => format!(", size {least}"),
            Some((least, most)) if (least, most) != (count(certain), count(possible)) => {
                format!(", size {least}..{most}")
            }
            _ => String::new(),
        };
        format!("{} ⊆ · ⊆ {upper}{size}", text::set(certain, show))
    }
}
