//! Operators on any number of sets.

use super::SetVar;
use super::bounds::{Bounds, Fault, update};
use super::elements::Elements;
use super::filter::{Outcome, SetFilter, build, unfinished_unless, watch};
use crate::engine::{Constraint, Cost, Decomposition, Names, Parameters, Store};
use crate::int::{Comparison, text};

/// `whole` is the union of `parts`.
pub fn union_of(parts: &[SetVar], whole: SetVar) -> Constraint {
    build(Cover {
        parts: parts.into(),
        whole: Some(whole),
        disjoint: false,
    })
}

/// No two of `parts` share an element.
pub fn all_disjoint(parts: &[SetVar]) -> Constraint {
    build(Cover {
        parts: parts.into(),
        whole: None,
        disjoint: true,
    })
}

/// `parts` are disjoint, and `whole` is their union. A part may be empty.
pub fn partition_of(parts: &[SetVar], whole: SetVar) -> Constraint {
    build(Cover {
        parts: parts.into(),
        whole: Some(whole),
        disjoint: true,
    })
}

/// `common` is the intersection of `sets`.
///
/// # Panics
/// If there are none.
pub fn intersection_of(sets: &[SetVar], common: SetVar) -> Constraint {
    assert!(
        !sets.is_empty(),
        "the intersection of no sets is not finite"
    );
    build(Intersection {
        sets: sets.into(),
        common,
    })
}

/// Which elements are in at least one, and in at least two, of some sets.
pub(super) struct Tally<E> {
    pub once: E,
    pub twice: E,
}

impl<E: Elements> Tally<E> {
    pub fn new() -> Self {
        Self {
            once: E::empty(),
            twice: E::empty(),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, elements: &E) {
        self.twice = self.twice.union(&self.once.intersection(elements));
        self.once = self.once.union(elements);
    }
}

struct Cover {
    parts: Box<[SetVar]>,
    whole: Option<SetVar>,
    disjoint: bool,
}

impl SetFilter for Cover {
    fn name(&self) -> &'static str {
        match (self.whole, self.disjoint) {
            (None, _) => "all_disjoint",
            (_, true) => "partition",
            (_, false) => "set_union",
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.parts.iter().copied().chain(self.whole)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let (mut certain, mut possible) = (Tally::<E>::new(), Tally::<E>::new());
        let (mut least_sum, mut most_sum, mut largest, mut all_fixed) = (0_i128, 0_i128, 0, true);
        for &part in &self.parts {
            let part = Bounds::<E>::load(store, part);
            certain.add(&part.lower);
            possible.add(&part.upper);
            least_sum += i128::from(part.least);
            most_sum += i128::from(part.most);
            largest = largest.max(part.least);
            all_fixed &= part.is_fixed();
        }
        if self.disjoint && !certain.twice.is_empty() {
            return Err(Fault::Failed);
        }

        let (mut needed, mut allowed) = (E::empty(), possible.once);
        let (mut least, mut most) = (0, allowed.count());
        if let Some(whole) = self.whole {
            let mut whole = Bounds::<E>::load(store, whole);
            whole.include(&certain.once)?;
            whole.restrict(&allowed)?;
            whole.at_least(if self.disjoint {
                clamp(least_sum)
            } else {
                largest
            })?;
            whole.at_most(clamp(most_sum))?;
            (needed, allowed) = (whole.lower.difference(&possible.twice), whole.upper.clone());
            (least, most) = (whole.least, whole.most);
            whole.save(store)?;
        }

        for &part in &self.parts {
            update::<E, _>(store, part, |part| {
                let others_least = if self.disjoint {
                    least_sum - i128::from(part.least)
                } else {
                    0
                };
                let others_most = most_sum - i128::from(part.most);
                let only_here = needed.intersection(&part.upper);
                if self.disjoint {
                    part.exclude(&certain.once.difference(&part.lower))?;
                }
                part.restrict(&allowed)?;
                part.include(&only_here)?;
                part.at_least(clamp(i128::from(least) - others_most))?;
                part.at_most(clamp(i128::from(most) - others_least))
            })?;
        }
        let entailed = if self.whole.is_some() {
            all_fixed
        } else {
            possible.twice.is_empty()
        };
        Ok(unfinished_unless(store, changes, entailed))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        let elements = parts.elements(&Vec::from_iter(self.sets()))?;
        for &element in &elements {
            let holders: Vec<_> = self
                .parts
                .iter()
                .map(|&set| parts.has(set, element))
                .collect();
            if self.disjoint {
                parts
                    .sum(holders.iter().map(|&it| (1, it)), [], Comparison::AtMost, 1)
                    .ok()?;
            }
            if let Some(whole) = self.whole {
                let (any, whole) = (parts.any(&holders), parts.has(whole, element));
                parts.equate(any, whole);
            }
        }
        if !self.disjoint {
            return Some(());
        }
        let mut sizes: Vec<_> = self.parts.iter().map(|&set| (1, parts.size(set))).collect();
        sizes.extend(self.whole.map(|whole| (-1, parts.size(whole))));
        match self.whole {
            Some(_) => parts.sum([], sizes, Comparison::Equal, 0).ok(),
            None => parts
                .sum([], sizes, Comparison::AtMost, elements.len() as i64)
                .ok(),
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        let parts = text::list(names, &self.parts);
        match self.whole.map(|whole| names.variable(whole.var)) {
            None => format!("all_disjoint({parts})"),
            Some(whole) if self.disjoint => format!("partition({parts}, {whole})"),
            Some(whole) => format!("{whole} = union({parts})"),
        }
    }
}

fn clamp(count: i128) -> i64 {
    count.clamp(-1, i64::MAX.into()) as i64
}

struct Intersection {
    sets: Box<[SetVar]>,
    common: SetVar,
}

impl SetFilter for Intersection {
    fn name(&self) -> &'static str {
        "set_intersection"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.sets.iter().copied().chain([self.common])
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let mut common = Bounds::<E>::load(store, self.common);
        let (mut uncertain, mut anywhere, mut least_sum) = (Tally::<E>::new(), E::empty(), 0);
        for &set in &self.sets {
            let set = Bounds::<E>::load(store, set);
            uncertain.add(&set.lower.complement());
            anywhere = anywhere.union(&set.upper);
            least_sum += i128::from(set.least);
            common.restrict(&set.upper)?;
            common.at_most(set.most)?;
        }
        common.include(&uncertain.once.complement())?;
        // An element outside the intersection is missing from at least one set.
        let room = (self.sets.len() as i128 - 1) * i128::from(anywhere.count());
        common.at_least(clamp(least_sum - room))?;

        let last_chance = uncertain.twice.union(&common.upper).complement();
        let mut everywhere = anywhere;
        for &set in &self.sets {
            update::<E, _>(store, set, |set| {
                set.exclude(&last_chance.difference(&set.lower))?;
                set.include(&common.lower)?;
                set.at_least(common.least)?;
                everywhere = everywhere.intersection(&set.upper);
                Ok(())
            })?;
        }
        let entailed = common.is_fixed() && everywhere == common.lower;
        common.save(store)?;
        Ok(unfinished_unless(store, changes, entailed))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{} = intersection({})",
            names.variable(self.common.var),
            text::list(names, &self.sets)
        )
    }
}
