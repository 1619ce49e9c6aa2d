//! Items in bins, and the load of each bin (after Shaw).
//!
//! A load lies between what is packed and what could be, and all loads add up to the whole weight.
//! An item is kept out of a bin that could not reach a permitted load with it, and put into one that
//! could not without it. Last, a lower bound on the number of bins may show that the rest cannot fit.

use std::any::Any;
use std::sync::Arc;

use super::{Comparison, Formula, IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Failed, Filtered, Names, Narrowed, Parameters,
    Propagator, Status, Store, Wake,
};

/// Each of `loads` is the weight of the `items` in that bin. An item is its bin and its weight, and
/// bins are numbered from `first`.
pub fn bin_packing(loads: &[IntVar], first: i64, items: &[(IntVar, u64)]) -> Constraint {
    let mut heaviest_first = items.to_vec();
    heaviest_first.sort_by_key(|item| std::cmp::Reverse(item.1));
    Arc::new(BinPacking {
        loads: loads.into(),
        first,
        items: items.into(),
        heaviest_first,
    })
}

struct BinPacking {
    loads: Box<[IntVar]>,
    first: i64,
    items: Box<[(IntVar, u64)]>,
    heaviest_first: Vec<(IntVar, u64)>,
}

#[derive(Default)]
struct Bin {
    packed: i128,
    /// The items that may yet come here, heaviest first, and their weight.
    candidates: Vec<(IntVar, u64)>,
    offered: i128,
}

impl Bin {
    /// Looks for a gap around `low..=high` in the weights that the candidates other than `skipped`
    /// can add up to, and returns the sums on either side. It finds the gaps between the heaviest
    /// `k` and the lightest `k + 1`, after setting aside light items that cannot bridge them.
    fn gap(&self, skipped: Option<usize>, low: i128, high: i128) -> Option<(i128, i128)> {
        let count = self.candidates.len() - usize::from(skipped.is_some());
        let weight = |at: usize| {
            i128::from(
                self.candidates[at + usize::from(skipped.is_some_and(|skipped| at >= skipped))].1,
            )
        };
        let total = self.offered - skipped.map_or(0, |at| self.candidates[at].1.into());
        if low <= 0 || high >= total || low > high {
            return None;
        }
        let (mut light, mut light_count) = (0, 0);
        while light + weight(count - light_count - 1) < low {
            light += weight(count - light_count - 1);
            light_count += 1;
        }
        // `next` weighs the `heavy_count + 1` lightest items that are not set aside as light.
        let (mut heavy, mut heavy_count, mut next) = (0, 0, weight(count - light_count - 1));
        while heavy < low && next <= high {
            heavy += weight(heavy_count);
            heavy_count += 1;
            if heavy < low {
                light_count -= 1;
                next += weight(count - light_count - 1);
                light -= weight(count - light_count - 1);
                while heavy + light >= low {
                    light_count -= 1;
                    light -= weight(count - light_count - 1);
                    next += weight(count - light_count - 1)
                        - weight(count - light_count - heavy_count - 2);
                }
            }
        }
        (heavy < low).then_some((heavy + light, next))
    }

    fn narrow(&self, store: &mut Store, load: IntVar, number: i64) -> Narrowed {
        let wanted = |store: &Store| {
            (
                i128::from(store.min(load)) - self.packed,
                i128::from(store.max(load)) - self.packed,
            )
        };
        let (low, high) = wanted(store);
        let least = self.gap(None, low, low).map_or(low, |gap| gap.1);
        let most = self.gap(None, high, high).map_or(high, |gap| gap.0);
        store.keep_between_wide(load, self.packed + least, self.packed + most)?;
        let (low, high) = wanted(store);
        for (at, &(item, weight)) in self.candidates.iter().enumerate() {
            let weight = i128::from(weight);
            if weight > high || self.gap(Some(at), low - weight, high - weight).is_some() {
                store.remove(item, number)?;
            } else if self.offered - weight < low || self.gap(Some(at), low, high).is_some() {
                store.fix(item, number)?;
            }
        }
        Ok(())
    }
}

impl BinPacking {
    /// A sum of literals for each load, and the sum of those, unless they are too large.
    fn add_sums(&self, parts: &mut Decomposition) -> Option<()> {
        let mut weights = self.items.iter().map(|item| i64::try_from(item.1).ok());
        let total = weights.try_fold(0_i64, |total, weight| total.checked_add(weight?))?;
        parts
            .affords(self.items.len() as u64 * self.loads.len() as u64)
            .then_some(())?;
        let last = self.first.saturating_add(self.loads.len() as i64 - 1);
        self.items
            .iter()
            .for_each(|item| parts.confine(item.0, self.first, last));
        for (&load, at) in self.loads.iter().zip(0..) {
            let bin = self.first.saturating_add(at);
            let packed = self
                .items
                .iter()
                .map(|&(x, weight)| (weight as i64, parts.equals(x, bin)));
            let packed: Vec<_> = packed.collect();
            parts.sum(packed, [(-1, load)], Comparison::Equal, 0).ok()?;
        }
        let loads = self.loads.iter().map(|&load| (1, load));
        parts.sum([], loads, Comparison::Equal, total).ok()
    }

    /// Martello and Toth's bound. All bins get the largest capacity, and an item for what is packed
    /// or unusable in them. Then for each size `small`, the items no smaller must fit into the bins
    /// that hold no item too large to share with them.
    fn check_bin_count(&self, store: &Store, bins: &[Bin], sizes: &mut Vec<i128>) -> Narrowed {
        let capacity = i128::from(
            self.loads
                .iter()
                .map(|&load| store.max(load))
                .max()
                .unwrap_or(0),
        );
        sizes.clear();
        sizes.extend(
            self.heaviest_first
                .iter()
                .filter(|item| !store.is_fixed(item.0))
                .map(|item| i128::from(item.1)),
        );
        sizes.extend(
            bins.iter()
                .zip(&self.loads)
                .map(|(bin, &load)| bin.packed + capacity - i128::from(store.max(load))),
        );
        sizes.sort_unstable();
        if sizes.iter().filter(|&&size| 2 * size > capacity).count() > bins.len() {
            return Err(Failed);
        }
        let (mut weight, mut sharing) = (sizes.iter().sum::<i128>(), sizes.len());
        for &small in sizes.iter().take_while(|&&size| 2 * size <= capacity) {
            while sizes[sharing - 1] + small > capacity {
                sharing -= 1;
                weight += capacity - sizes[sharing];
            }
            if weight > capacity * bins.len() as i128 {
                return Err(Failed);
            }
            weight -= small;
        }
        Ok(())
    }

    fn filter_with(&self, store: &mut Store, bins: &mut [Bin]) -> Filtered {
        for bin in bins.iter_mut() {
            (bin.packed, bin.offered) = (0, 0);
            bin.candidates.clear();
        }
        let (before, mut total, mut all_fixed) = (store.changes(), 0, true);
        for &(item, weight) in self.heaviest_first.iter() {
            store.keep_between(
                item,
                self.first,
                self.first.saturating_add(bins.len() as i64 - 1),
            )?;
            total += i128::from(weight);
            if let Some(number) = store.value(item) {
                bins[(number - self.first) as usize].packed += i128::from(weight);
            } else if weight > 0 {
                all_fixed = false;
                for number in store.values(item) {
                    let bin = &mut bins[(number - self.first) as usize];
                    bin.offered += i128::from(weight);
                    bin.candidates.push((item, weight));
                }
            }
        }
        let (mut spare, mut excess) = (total, -total);
        for (bin, &load) in bins.iter().zip(&self.loads) {
            store.keep_between_wide(load, bin.packed, bin.packed + bin.offered)?;
            spare -= i128::from(store.min(load));
            excess += i128::from(store.max(load));
        }
        if spare < 0 || excess < 0 {
            return Err(Failed);
        }
        for &load in &self.loads {
            store.keep_between_wide(
                load,
                i128::from(store.max(load)) - excess,
                i128::from(store.min(load)) + spare,
            )?;
        }
        for (at, (bin, &load)) in bins.iter().zip(&self.loads).enumerate() {
            bin.narrow(store, load, self.first.saturating_add(at as i64))?;
        }
        if !all_fixed && store.changes() == before {
            store.with_scratch(|store, sizes| self.check_bin_count(store, bins, sizes))?;
        }
        Ok(if all_fixed {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }
}

impl Propagator for BinPacking {
    fn name(&self) -> &'static str {
        "bin_packing_load"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.loads, Wake::Bounds);
        self.items
            .iter()
            .for_each(|item| parameters.add(item.0, Wake::Any));
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.with_scratch(|store, bins: &mut Vec<Bin>| {
            bins.resize_with(bins.len().max(self.loads.len()), Bin::default);
            self.filter_with(store, &mut bins[..self.loads.len()])
        })
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        self.add_sums(parts)
            .map_or(Decomposed::No, |()| Decomposed::Weakly)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let bins: Vec<IntVar> = self.items.iter().map(|item| item.0).collect();
        let weights = text::numbers(&self.constants()[1..]);
        format!(
            "bin_packing_load({}, {}, {weights})",
            text::list(names, &self.loads),
            text::list(names, &bins)
        )
    }

    fn constants(&self) -> Vec<i64> {
        std::iter::once(self.first)
            .chain(self.items.iter().map(|item| item.1 as i64))
            .collect()
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::BinPacking {
            loads: self.loads.to_vec(),
            first: self.first,
            items: self.items.to_vec(),
        }
        .boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};
    use crate::source::Origin;

    #[test]
    fn packings_agree_with_enumeration() {
        check(|case| {
            let (bins, is_extreme) = (
                [0, 1, 2, 2, 2, 3][case.random.usize(..6)],
                case.random.u8(..6) == 0,
            );
            let count = case.random.usize(..=5);
            let item = |_| {
                (
                    case.int(i64::from(!is_extreme), bins.max(1)),
                    if is_extreme {
                        case.any_value().unsigned_abs()
                    } else {
                        case.random.u64(..6)
                    },
                )
            };
            let items: Vec<(IntVar, u64)> = (0..count).map(item).collect();
            let share = if is_extreme {
                0
            } else {
                items.iter().map(|item| item.1 as i64).sum::<i64>() / bins.max(1)
            };
            let loads: Vec<IntVar> = (0..bins)
                .map(|_| {
                    if is_extreme {
                        case.any_int()
                    } else {
                        case.int(share - 2, share + 2)
                    }
                })
                .collect();
            Subject::new(bin_packing(&loads, 1, &items), Strength::Check, move |s| {
                let weight = |bin: i64| {
                    items
                        .iter()
                        .filter(|item| s.min(item.0) == bin)
                        .map(|item| i128::from(item.1))
                        .sum::<i128>()
                };
                items.iter().all(|item| (1..=bins).contains(&s.min(item.0)))
                    && loads
                        .iter()
                        .zip(1..)
                        .all(|(&load, bin)| weight(bin) == s.min(load).into())
            })
        });
    }

    #[test]
    fn a_gap_holds_no_sum_and_is_found_between_like_weights() {
        let item = crate::engine::Space::new().new_bool(Origin::ROOT);
        let bin = |weights: &[u64]| Bin {
            packed: 0,
            candidates: weights.iter().map(|&weight| (item, weight)).collect(),
            offered: weights.iter().sum::<u64>().into(),
        };
        assert_eq!(
            bin(&[10, 10, 10, 9, 9, 9, 9, 2, 1]).gap(None, 34, 35),
            Some((33, 36))
        );
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut weights: Vec<u64> = (0..random.usize(..8)).map(|_| random.u64(1..14)).collect();
            weights.sort_unstable_by(|a, b| b.cmp(a));
            let sums = weights
                .iter()
                .fold(1u128, |sums, weight| sums | sums << weight);
            let low = random.i128(0..50);
            let high = low + random.i128(0..3);
            if let Some((below, above)) = bin(&weights).gap(None, low, high) {
                assert!(
                    below < low
                        && high < above
                        && (below + 1..above).all(|sum| sums >> sum & 1 == 0),
                    "{weights:?} {low} {high}"
                );
            }
        }
    }
}
