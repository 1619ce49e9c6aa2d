//! The number of a set's elements.

use super::bounds::update;
use super::elements::Elements;
use super::filter::{Outcome, SetCondition, SetFilter, build, build_reified, require};
use super::{SetStore, SetVar};
use crate::engine::{Constraint, Cost, Decomposition, Lit, Names, Parameters, Status, Store, Wake};
use crate::int::{Control, IntStore, IntVar, equal};

/// `count = |set|`
pub fn cardinality(set: SetVar, count: IntVar) -> Constraint {
    build(Cardinality { set, count })
}

/// `least ≤ |set| ≤ most`, reified if there is a `control`.
pub fn cardinality_between(
    set: SetVar,
    least: i64,
    most: i64,
    control: Option<Control>,
) -> Constraint {
    build_reified(Between { set, least, most }, control)
}

struct Cardinality {
    set: SetVar,
    count: IntVar,
}

impl SetFilter for Cardinality {
    fn name(&self) -> &'static str {
        "cardinality"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Any);
        parameters.add(self.count, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    #[inline]
    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let known = store.cardinality(self.set);
        store.keep_between(self.count, known.0, known.1)?;
        let (least, most) = store.bounds(self.count);
        if (least, most) != known {
            update::<E, _>(store, self.set, |set| {
                Ok(set.at_least(least)? | set.at_most(most)?)
            })?;
        }
        Ok(Status::entailed_if(least == most))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        parts.unfold([self.set])?;
        let size = parts.size(self.set);
        parts.post(equal(size, self.count, 0));
        Some(())
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{} = |{}|",
            names.variable(self.count.var()),
            names.variable(self.set.var)
        )
    }
}

struct Between {
    set: SetVar,
    least: i64,
    most: i64,
}

impl SetFilter for Between {
    fn name(&self) -> &'static str {
        "cardinality"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        store.keep_cardinality(self.set, self.least, self.most)?;
        Ok(Status::Entailed)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        require(self, parts)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let set = names.variable(self.set.var);
        match (self.least, self.most) {
            (least, most) if least == most => format!("|{set}| = {least}"),
            (..=0, most) => format!("|{set}| ≤ {most}"),
            (least, i64::MAX) => format!("|{set}| ≥ {least}"),
            (least, most) => format!("{least} ≤ |{set}| ≤ {most}"),
        }
    }
}

impl SetCondition for Between {
    fn truth<E: Elements>(&self, store: &Store) -> Option<bool> {
        let (least, most) = store.cardinality(self.set);
        if self.least.max(least) > self.most.min(most) {
            return Some(false);
        }
        (self.least <= least && most <= self.most).then_some(true)
    }

    fn refute<E: Elements>(&self, store: &mut Store) -> Outcome {
        let (least, most) = store.cardinality(self.set);
        if self.truth::<E>(store) == Some(false) {
            return Ok(Status::Entailed);
        } else if least >= self.least {
            store.keep_cardinality(self.set, self.most.saturating_add(1), most)?;
        } else if most <= self.most {
            store.keep_cardinality(self.set, least, self.least - 1)?;
        } else {
            return Ok(Status::Fixpoint);
        }
        Ok(Status::Entailed)
    }

    fn describe_negation(&self, names: &dyn Names) -> String {
        format!("¬({})", self.describe(names))
    }

    fn literal(&self, parts: &mut Decomposition) -> Option<Lit> {
        parts.unfold([self.set])?;
        let size = parts.size(self.set);
        let bounds = [
            parts.at_least(size, self.least),
            parts.at_most(size, self.most),
        ];
        Some(parts.all(&bounds))
    }
}
