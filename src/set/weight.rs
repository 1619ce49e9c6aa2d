//! The total weight of a set's elements.

use std::collections::BTreeMap;

use super::SetVar;
use super::bounds::Bounds;
use super::elements::Elements;
use super::filter::{Outcome, SetFilter, build, unfinished_unless};
use crate::engine::{Constraint, Cost, Names, Parameters, Store, Wake};
use crate::int::{IntStore, IntVar};

/// `total` is the sum of the weights of the elements of `set`. `weights` pairs elements with their
/// weights. An element that is not listed weighs nothing, and one listed twice weighs the sum.
pub fn weight(set: SetVar, weights: &[(i64, i64)], total: IntVar) -> Constraint {
    let mut merged = BTreeMap::new();
    for &(element, weight) in weights {
        *merged.entry(element).or_default() += i128::from(weight);
    }
    let mut weights: Box<[(i64, i128)]> = merged.into_iter().collect();
    weights.sort_by_key(|entry| entry.1);
    build(Weight {
        set,
        weights,
        total,
    })
}

struct Weight {
    set: SetVar,
    /// The lightest first.
    weights: Box<[(i64, i128)]>,
    total: IntVar,
}

/// The least that a choice of at least `needed` and at most `room` of `weights` can add up to,
/// given them in increasing order.
fn lightest(weights: impl Iterator<Item = i128>, needed: i64, room: i64) -> i128 {
    let taken = weights
        .zip(0..room)
        .take_while(|&(weight, count)| weight < 0 || count < needed);
    taken.map(|(weight, _)| weight).sum()
}

impl SetFilter for Weight {
    fn name(&self) -> &'static str {
        "set_weight"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.set, Wake::Any);
        parameters.add(self.total, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        std::iter::once(self.set)
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        let changes = store.changes();
        let mut set = Bounds::<E>::load(store, self.set);
        let undecided = set.undecided();
        let open = self
            .weights
            .iter()
            .filter(|entry| undecided.contains(entry.0));
        let weights = || open.clone().map(|entry| entry.1);
        let certain = self
            .weights
            .iter()
            .filter(|entry| set.lower.contains(entry.0));
        let known: i128 = certain.map(|entry| entry.1).sum();

        let weightless = undecided.count() - open.clone().count() as i64;
        let (needed, room) = (
            set.least - set.lower.count() - weightless,
            set.most - set.lower.count(),
        );
        let least = known + lightest(weights(), needed, room);
        let most = known - lightest(weights().rev().map(|weight| -weight), needed, room);
        store.keep_between_wide(self.total, least, most)?;

        // How far the sum may rise from the least, and fall from the most, that any choice gives.
        let (low, high) = store.bounds(self.total);
        let rise = i128::from(high) - known - weights().filter(|&weight| weight < 0).sum::<i128>();
        let fall = known + weights().filter(|&weight| weight > 0).sum::<i128>() - i128::from(low);
        for &(element, weight) in open.clone() {
            if weight.abs() > rise {
                set.decide(element, weight < 0)?;
            }
            if weight.abs() > fall {
                set.decide(element, weight > 0)?;
            }
        }
        // No more elements fit than the lightest ones that do.
        let sums = weights().scan(known, |sum, weight| {
            *sum += weight;
            Some((*sum, weight))
        });
        let fitting = sums
            .take_while(|&(sum, weight)| weight <= 0 || sum <= high.into())
            .count();
        let beside = set.upper.difference(&undecided).count() + weightless;
        set.at_most(beside + fitting as i64)?;

        set.save(store)?;
        Ok(unfinished_unless(store, changes, least == most))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{} = weight({})",
            names.variable(self.total.var()),
            names.variable(self.set.var)
        )
    }

    fn constants(&self) -> Vec<i64> {
        let halves =
            |&(element, weight): &(i64, i128)| [element, (weight >> 64) as i64, weight as i64];
        self.weights.iter().flat_map(halves).collect()
    }
}
