//! Picking sets from an array, by an index or by a set of indices.

use super::SetVar;
use super::bounds::{Bounds, update};
use super::elements::Elements;
use super::family::Tally;
use super::filter::{Outcome, SetFilter, build, unfinished_unless, watch};
use super::generated::Equal;
use super::operators::Projectors;
use crate::engine::{Constraint, Cost, Decomposition, Lit, Names, Parameters, Store, Wake};
use crate::int::{IntStore, IntVar, text};

/// `result = sets[index]`, where the first of `sets` has the index `first`.
pub fn element(sets: &[SetVar], first: i64, index: IntVar, result: SetVar) -> Constraint {
    build(Element {
        array: Array {
            sets: sets.into(),
            first,
        },
        index,
        result,
    })
}

/// `result` is the union of `sets[i]` for all `i ∈ indices`, where the first of `sets` has the index
/// `first`.
pub fn selected_union(sets: &[SetVar], first: i64, indices: SetVar, result: SetVar) -> Constraint {
    build(SelectedUnion {
        array: Array {
            sets: sets.into(),
            first,
        },
        indices,
        result,
    })
}

struct Array {
    sets: Box<[SetVar]>,
    first: i64,
}

impl Array {
    fn last(&self) -> i64 {
        self.first.saturating_add(self.sets.len() as i64 - 1)
    }

    fn at(&self, index: i64) -> SetVar {
        self.sets[(index - self.first) as usize]
    }
}

struct Element {
    array: Array,
    index: IntVar,
    result: SetVar,
}

impl SetFilter for Element {
    fn name(&self) -> &'static str {
        "set_element"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.index, Wake::Any);
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.array.sets.iter().copied().chain([self.result])
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        store.keep_between(self.index, self.array.first, self.array.last())?;
        if let Some(index) = store.value(self.index) {
            return Equal::filter::<E>(store, &[self.array.at(index), self.result]);
        }
        let mut result = Bounds::<E>::load(store, self.result);
        let mut hull = Bounds::new(self.result, result.upper.clone(), E::empty(), (i64::MAX, 0));
        let (mut from, mut all_fixed) = (self.array.first, true);
        while let Some(index) = store.next_value(self.index, from) {
            let mut candidate = Bounds::<E>::load(store, self.array.at(index));
            let is_fixed = candidate.is_fixed();
            if candidate.meet(&result).is_ok() {
                hull.lower = hull.lower.intersection(&candidate.lower);
                hull.upper = hull.upper.union(&candidate.upper);
                hull.least = hull.least.min(candidate.least);
                hull.most = hull.most.max(candidate.most);
                all_fixed &= is_fixed;
            } else {
                store.remove(self.index, index)?;
            }
            from = index + 1;
        }
        result.meet(&hull)?;
        let entailed = all_fixed && result.is_fixed();
        result.save(store)?;
        Ok(unfinished_unless(store, changes, entailed))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        let elements = parts.elements(&Vec::from_iter(self.sets()))?;
        let indices = self.array.first..=self.array.last();
        parts.confine(self.index, *indices.start(), *indices.end());
        let choices: Vec<_> = indices
            .map(|at| (parts.equals(self.index, at), self.array.at(at)))
            .collect();
        for (element, is_in) in elements
            .into_iter()
            .flat_map(|it| [(it, true), (it, false)])
        {
            let (result, mut ways) = (parts.has(self.result, element).signed(is_in), Vec::new());
            for &(is_chosen, set) in &choices {
                let own = parts.has(set, element).signed(is_in);
                parts.clause([!is_chosen, !own, result]);
                ways.extend((own != Lit::FALSE).then_some(is_chosen));
            }
            if ways.len() < choices.len() {
                parts.clause(ways.into_iter().chain([!result]));
            }
        }
        Some(())
    }

    fn describe(&self, names: &dyn Names) -> String {
        let position = text::plus(
            &text::operand(names, self.index),
            1 - i128::from(self.array.first),
        );
        format!(
            "{} = {}[{position}]",
            names.variable(self.result.var),
            text::list(names, &self.array.sets)
        )
    }
}

struct SelectedUnion {
    array: Array,
    indices: SetVar,
    result: SetVar,
}

impl SetFilter for SelectedUnion {
    fn name(&self) -> &'static str {
        "selected_union"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.array
            .sets
            .iter()
            .copied()
            .chain([self.indices, self.result])
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let [mut indices, mut result] =
            [self.indices, self.result].map(|set| Bounds::<E>::load(store, set));
        indices.restrict(&E::range(self.array.first, self.array.last()))?;

        let (candidates, mut offered) = (indices.upper.clone(), Tally::<E>::new());
        let (mut certain, mut most) = (E::empty(), 0_i64);
        for index in candidates.values() {
            let set = Bounds::<E>::load(store, self.array.at(index));
            if set.least > result.most || !set.lower.is_subset(&result.upper) {
                indices.decide(index, false)?;
                continue;
            }
            offered.add(&set.upper);
            most = most.saturating_add(set.most);
            if indices.lower.contains(index) {
                certain = certain.union(&set.lower);
                result.at_least(set.least)?;
            }
        }
        result.include(&certain)?;
        result.restrict(&offered.once)?;
        result.at_most(most)?;

        let (needed, candidates) = (
            result.lower.difference(&offered.twice),
            indices.upper.clone(),
        );
        for index in candidates.values() {
            update::<E, _>(store, self.array.at(index), |set| {
                let only_here = needed.intersection(&set.upper);
                if !only_here.is_empty() {
                    indices.decide(index, true)?;
                }
                if indices.lower.contains(index) {
                    set.include(&only_here)?;
                    set.restrict(&result.upper)?;
                    set.at_most(result.most)?;
                }
                Ok(())
            })?;
        }
        indices.save(store)?;
        result.save(store)?;
        Ok(unfinished_unless(store, changes, offered.once == certain))
    }

    fn describe(&self, names: &dyn Names) -> String {
        let [indices, result] = [self.indices, self.result].map(|set| names.variable(set.var));
        let position = text::plus("i", 1 - i128::from(self.array.first));
        format!(
            "{result} = union(i ∈ {indices})({}[{position}])",
            text::list(names, &self.array.sets)
        )
    }
}
