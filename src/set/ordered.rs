//! Constraints that use the order of a set's elements (thesis 13.1.3).

use super::bounds::{Bounds, Changed, Fault, update};
use super::elements::Elements;
use super::family::Tally;
use super::filter::{Outcome, SetFilter, build, unfinished_unless, watch};
use super::{LIMIT, SetVar};
use crate::engine::{Constraint, Cost, Names, Parameters, Store, Wake};
use crate::int::{IntStore, IntVar, text};

/// `elements` are those of `set`, in increasing order.
pub fn matches(set: SetVar, elements: &[IntVar]) -> Constraint {
    build(Match {
        set,
        elements: elements.into(),
    })
}

/// `set` is not empty, and `least` is its least element.
pub fn minimum(set: SetVar, least: IntVar) -> Constraint {
    build(Extremum {
        set,
        x: least,
        is_least: true,
    })
}

/// `set` is not empty, and `greatest` is its greatest element.
pub fn maximum(set: SetVar, greatest: IntVar) -> Constraint {
    build(Extremum {
        set,
        x: greatest,
        is_least: false,
    })
}

/// `set` has no gap. It may be empty.
pub fn convex(set: SetVar) -> Constraint {
    build(Convex(set))
}

/// Each element of one of `sets` is less than every element of the later ones.
pub fn sequence(sets: &[SetVar]) -> Constraint {
    build(Sequence(sets.into()))
}

/// A value that the least element of a set cannot exceed, unless the set may be empty.
fn latest_start<E: Elements>(set: &Bounds<E>) -> Option<i64> {
    let by_count = set.upper.nth_back(set.least - 1)?;
    Some(
        set.lower
            .first()
            .map_or(by_count, |first| first.min(by_count)),
    )
}

/// A value that the greatest element of a set must reach, unless the set may be empty.
fn earliest_end<E: Elements>(set: &Bounds<E>) -> Option<i64> {
    set.upper.nth(set.least - 1).max(set.lower.last())
}

fn keep_between<E: Elements>(set: &mut Bounds<E>, low: i64, high: i64) -> Changed {
    set.restrict(&E::range(low, high))
}

struct Match {
    set: SetVar,
    elements: Box<[IntVar]>,
}

impl SetFilter for Match {
    fn name(&self) -> &'static str {
        "set_match"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Bounds);
        parameters.add_all(&self.elements, Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let (changes, count) = (store.changes(), self.elements.len());
        let mut set = Bounds::<E>::load(store, self.set);
        set.at_least(count as i64)?;
        set.at_most(count as i64)?;

        // The kth certain element is the kth element or a later one, and likewise from the end.
        let unknown = count - set.lower.count() as usize;
        for (position, element) in set.lower.values().enumerate() {
            store.remove_above(self.elements[position], element)?;
            store.remove_below(self.elements[position + unknown], element)?;
        }
        let mut floor = -LIMIT;
        for &x in &self.elements {
            store.remove_below(x, floor)?;
            set.upper.confine(store, x)?;
            floor = store.min(x) + 1;
        }
        let (mut ceiling, mut offered) = (LIMIT, Tally::<E>::new());
        for &x in self.elements.iter().rev() {
            store.remove_above(x, ceiling)?;
            ceiling = store.max(x) - 1;
            offered.add(&E::from_domain(store, x));
        }

        set.restrict(&offered.once)?;
        let offered_once = set.lower.difference(&offered.twice);
        for &x in &self.elements {
            if let Some(element) = E::from_domain(store, x).intersection(&offered_once).first() {
                store.fix(x, element)?;
            }
            if let Some(element) = store.value(x) {
                set.decide(element, true)?;
            }
        }
        let entailed = self.elements.iter().all(|&x| store.is_fixed(x));
        set.save(store)?;
        Ok(unfinished_unless(store, changes, entailed))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "match({}, {})",
            names.variable(self.set.var),
            text::list(names, &self.elements)
        )
    }
}

struct Extremum {
    set: SetVar,
    x: IntVar,
    is_least: bool,
}

impl SetFilter for Extremum {
    fn name(&self) -> &'static str {
        if self.is_least { "set_min" } else { "set_max" }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Any);
        parameters.add(self.x, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let mut set = Bounds::<E>::load(store, self.set);
        set.at_least(1)?;
        set.upper.confine(store, self.x)?;
        if self.is_least {
            store.remove_above(self.x, latest_start(&set).ok_or(Fault::Failed)?)?;
            keep_between(&mut set, store.min(self.x), LIMIT)?;
        } else {
            store.remove_below(self.x, earliest_end(&set).ok_or(Fault::Failed)?)?;
            keep_between(&mut set, -LIMIT, store.max(self.x))?;
        }
        if let Some(element) = store.value(self.x) {
            set.decide(element, true)?;
        }
        set.save(store)?;
        Ok(unfinished_unless(store, changes, store.is_fixed(self.x)))
    }

    fn describe(&self, names: &dyn Names) -> String {
        let function = if self.is_least { "min" } else { "max" };
        format!(
            "{} = {function}({})",
            names.variable(self.x.var()),
            names.variable(self.set.var)
        )
    }
}

struct Convex(SetVar);

impl SetFilter for Convex {
    fn name(&self) -> &'static str {
        "convex"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.0)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let entailed = update::<E, _>(store, self.0, |set| {
            let span = set.lower.first().zip(set.lower.last());
            let fits = |&(low, high): &(i64, i64)| {
                high - low + 1 >= set.least
                    && span.is_none_or(|span| low <= span.0 && span.1 <= high)
            };
            let runs = E::from_ranges(set.upper.ranges().filter(fits));
            set.restrict(&runs)?;
            set.at_most(
                runs.ranges()
                    .map(|(low, high)| high - low + 1)
                    .max()
                    .unwrap_or(0),
            )?;
            if let Some((start, end)) = latest_start(set).zip(earliest_end(set)) {
                // With several runs left, nothing is known to lie between the two.
                if set.upper.ranges().nth(1).is_none() {
                    set.include(&E::range(start, end))?;
                }
                keep_between(set, end - set.most + 1, start + set.most - 1)?;
            }
            Ok(set.is_fixed() || set.most <= 1)
        })?;
        Ok(unfinished_unless(store, changes, entailed))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!("convex({})", names.variable(self.0.var))
    }
}

struct Sequence(Box<[SetVar]>);

impl SetFilter for Sequence {
    fn name(&self) -> &'static str {
        "set_sequence"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.0.iter().copied()
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let mut floor = -LIMIT;
        for set in self.sets() {
            update::<E, _>(store, set, |set| {
                keep_between(set, floor, LIMIT)?;
                floor = earliest_end(set).map_or(floor, |end| end + 1);
                Ok(())
            })?;
        }
        let (mut ceiling, mut next_possible, mut entailed) = (LIMIT, i64::MAX, true);
        for &set in self.0.iter().rev() {
            update::<E, _>(store, set, |set| {
                keep_between(set, -LIMIT, ceiling)?;
                ceiling = latest_start(set).map_or(ceiling, |start| start - 1);
                entailed &= set.upper.last() < Some(next_possible);
                next_possible = set.upper.first().unwrap_or(next_possible);
                Ok(())
            })?;
        }
        Ok(unfinished_unless(store, changes, entailed))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!("sequence({})", text::list(names, &self.0))
    }
}
