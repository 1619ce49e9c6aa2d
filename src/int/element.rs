//! Array access with a variable index.

use std::any::Any;
use std::sync::Arc;

use super::domain::FEW_WINDOWS;
use super::ranges;
use super::table::rows_as_clauses;
use super::{Formula, IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed,
    Parameters, Propagator, Reason, Status, Store, Wake, bits,
};

/// `values[index] = result`, where the first value has the index `first`. Domain consistent.
pub fn element_of_constants(
    values: Arc<[i64]>,
    first: i64,
    index: IntVar,
    result: IntVar,
) -> Constraint {
    Arc::new(Element {
        items: values,
        possible: None,
        first,
        index,
        result,
    })
}

/// `vars[index] = result`, where the first variable has the index `first`. Domain consistent.
pub fn element(vars: Arc<[IntVar]>, first: i64, index: IntVar, result: IntVar) -> Constraint {
    Arc::new(Element {
        items: vars,
        possible: None,
        first,
        index,
        result,
    })
}

/// As [`element`], but it hardly listens to the items that `index` already cannot choose in `store`.
pub(crate) fn element_within(
    store: &Store,
    vars: Arc<[IntVar]>,
    first: i64,
    index: IntVar,
    result: IntVar,
) -> Constraint {
    let is_sparse = store.size(index) < vars.len() as u64;
    Arc::new(Element {
        items: vars,
        possible: is_sparse.then(|| store.ranges(index).collect()),
        first,
        index,
        result,
    })
}

/// What an array holds.
trait Item: Copy + Send + Sync + 'static {
    fn var(self) -> Option<IntVar>;
    fn window(self, store: &Store, base: i64) -> u64;
    fn bounds(self, store: &Store) -> (i64, i64);
    fn can_equal(self, store: &Store, result: IntVar) -> bool;
    fn add_values(self, store: &Store, ranges: &mut Vec<(i64, i64)>);
    /// Filters `self = result`.
    fn equate(self, store: &mut Store, result: IntVar) -> Narrowed;
    /// Why it is not `result`.
    fn differ(self, because: &mut Reason, result: IntVar) -> Explained;
    fn describe(items: &[Self], names: &dyn Names) -> String;
    fn constants(items: &[Self]) -> Vec<i64>;
    fn formula(items: Arc<[Self]>, first: i64, index: IntVar, result: IntVar) -> Formula;
}

impl Item for i64 {
    fn var(self) -> Option<IntVar> {
        None
    }

    #[inline(always)]
    fn window(self, _store: &Store, base: i64) -> u64 {
        let bit = self.wrapping_sub(base) as u64;
        u64::from(bit < 64) << (bit % 64)
    }

    #[inline(always)]
    fn bounds(self, _store: &Store) -> (i64, i64) {
        (self, self)
    }

    #[inline(always)]
    fn can_equal(self, store: &Store, result: IntVar) -> bool {
        store.contains(result, self)
    }

    fn add_values(self, _store: &Store, ranges: &mut Vec<(i64, i64)>) {
        ranges.push((self, self));
    }

    fn equate(self, store: &mut Store, result: IntVar) -> Narrowed {
        store.fix(result, self)
    }

    fn differ(self, because: &mut Reason, result: IntVar) -> Explained {
        because.require(!because.contains(result, self))?;
        because.not_equal(result, self);
        Ok(())
    }

    fn describe(items: &[Self], _names: &dyn Names) -> String {
        text::numbers(items)
    }

    fn constants(items: &[Self]) -> Vec<i64> {
        items.to_vec()
    }

    fn formula(values: Arc<[Self]>, first: i64, index: IntVar, result: IntVar) -> Formula {
        Formula::ElementOfConstants {
            values,
            first,
            index,
            result,
        }
    }
}

impl Item for IntVar {
    fn var(self) -> Option<IntVar> {
        Some(self)
    }

    #[inline(always)]
    fn window(self, store: &Store, base: i64) -> u64 {
        store.window(self, base)
    }

    #[inline(always)]
    fn bounds(self, store: &Store) -> (i64, i64) {
        store.bounds(self)
    }

    #[inline(always)]
    fn can_equal(self, store: &Store, result: IntVar) -> bool {
        store.can_equal(self, result, 0)
    }

    fn add_values(self, store: &Store, ranges: &mut Vec<(i64, i64)>) {
        ranges.extend(store.ranges(self));
    }

    fn equate(self, store: &mut Store, result: IntVar) -> Narrowed {
        store.keep_shared(result, self, 0)?;
        store.keep_shared(self, result, 0)
    }

    fn differ(self, because: &mut Reason, result: IntVar) -> Explained {
        because.differ(self, result, 0)
    }

    fn describe(items: &[Self], names: &dyn Names) -> String {
        text::list(names, items)
    }

    fn constants(_items: &[Self]) -> Vec<i64> {
        Vec::new()
    }

    fn formula(vars: Arc<[Self]>, first: i64, index: IntVar, result: IntVar) -> Formula {
        Formula::Element {
            vars,
            first,
            index,
            result,
        }
    }
}

struct Element<T> {
    items: Arc<[T]>,
    /// Ranges that the index is known to lie in.
    possible: Option<Box<[(i64, i64)]>>,
    first: i64,
    index: IntVar,
    result: IntVar,
}

impl<T: Item> Element<T> {
    /// Removes the indices whose items are not `supported`.
    #[inline(always)]
    fn filter_index(
        &self,
        store: &mut Store,
        mut supported: impl FnMut(&Store, T) -> bool,
    ) -> Narrowed {
        let mut from = store.min(self.index);
        while let Some(base) = store.next_value(self.index, from) {
            let items = &self.items[(base - self.first) as usize..];
            let unsupported = bits(store.window(self.index, base)).fold(0, |unsupported, bit| {
                unsupported | u64::from(!supported(store, items[bit])) << bit
            });
            store.remove_window(self.index, base, unsupported)?;
            from = base + 64;
        }
        Ok(())
    }

    /// Filters a result whose domain fits in `WORDS` words.
    #[inline(always)]
    fn filter_by_words<const WORDS: usize>(&self, store: &mut Store) -> Narrowed {
        let (low, high) = store.bounds(self.result);
        let base = |word: usize| low + 64 * word as i64;
        let (mut wanted, mut offered) = ([0; WORDS], [0; WORDS]);
        let words = if WORDS == 1 {
            1
        } else {
            (high - low) as usize / 64 + 1
        };
        (0..words).for_each(|word| wanted[word] = store.window(self.result, base(word)));
        self.filter_index(store, |store, item| {
            let (least, most) = if WORDS == 1 {
                (low, low)
            } else {
                item.bounds(store)
            };
            if most < low || least > high {
                return false;
            }
            let mut supported = false;
            for word in
                (least.max(low) - low) as usize / 64..(most.min(high) - low) as usize / 64 + 1
            {
                let shared = item.window(store, base(word)) & wanted[word];
                offered[word] |= shared;
                supported |= shared != 0;
            }
            supported
        })?;
        (0..words).try_for_each(|word| {
            store.remove_window(self.result, base(word), wanted[word] & !offered[word])
        })
    }

    /// Filters a result that the items offer one unbroken range of, and says whether they do.
    #[inline]
    fn filter_by_bounds(&self, store: &mut Store) -> Result<bool, Failed> {
        let (low, high) = store.bounds(self.result);
        // A range that is all offered, and the bounds of all that is offered.
        let (mut unbroken, mut hull) = ((i64::MAX, i64::MIN), (i64::MAX, i64::MIN));
        self.filter_index(store, |store, item| {
            let (least, most) = item.bounds(store);
            let (least, most) = (least.max(low), most.min(high));
            if least > most || !item.can_equal(store, self.result) {
                return false;
            }
            hull = (hull.0.min(least), hull.1.max(most));
            if item.var().is_none_or(|it| store.cell(it.var()).rest == 0) {
                if least - 1 <= unbroken.1 && unbroken.0 <= most + 1 {
                    unbroken = (unbroken.0.min(least), unbroken.1.max(most));
                } else if most - least > unbroken.1.saturating_sub(unbroken.0) {
                    unbroken = (least, most);
                }
            }
            true
        })?;
        store.keep_between(self.result, hull.0, hull.1)?;
        Ok(unbroken == hull)
    }

    fn filter_by_ranges(&self, store: &mut Store) -> Narrowed {
        store.with_scratch(|store, offered: &mut Vec<(i64, i64)>| {
            offered.clear();
            self.filter_index(store, |store, item| {
                let supported = item.can_equal(store, self.result);
                if supported {
                    item.add_values(store, offered);
                }
                supported
            })?;
            ranges::normalize(offered);
            store.keep_ranges(self.result, offered)
        })
    }
}

impl<T: Item> Propagator for Element<T> {
    fn name(&self) -> &'static str {
        "element"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        for (at, var) in (0..).zip(self.items.iter().map_while(|item| item.var())) {
            let index = self.first.saturating_add(at);
            let is_possible = (self.possible.as_ref()).is_none_or(|it| ranges::contains(it, index));
            parameters.add(var, if is_possible { Wake::Any } else { Wake::Fixed });
        }
        parameters.add_all(&[self.index, self.result], Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        // With the index fixed, most wakes are for other items.
        if let Some(item) = store.value(self.index).and_then(|it| {
            self.items
                .get(usize::try_from(it.checked_sub(self.first)?).ok()?)
        }) {
            item.equate(store, self.result)?;
            return Ok(Status::entailed_if(store.is_fixed(self.result)));
        }
        store.keep_between(
            self.index,
            self.first,
            self.first.saturating_add(self.items.len() as i64 - 1),
        )?;
        if !store.is_fixed(self.index) {
            let width = |store: &Store| store.max(self.result) - store.min(self.result);
            let is_done = width(store) >= 64
                && self.items[0].var().is_some()
                && self.filter_by_bounds(store)?;
            match width(store) {
                _ if is_done => {}
                ..64 => self.filter_by_words::<1>(store)?,
                64..FEW_WINDOWS => self.filter_by_words::<{ FEW_WINDOWS as usize / 64 }>(store)?,
                _ => self.filter_by_ranges(store)?,
            }
        }
        let Some(index) = store.value(self.index) else {
            let is_constant = self.items[0].var().is_none() && self.index != self.result;
            return Ok(Status::entailed_if(
                is_constant && store.is_fixed(self.result),
            ));
        };
        self.items[(index - self.first) as usize].equate(store, self.result)?;
        Ok(Status::entailed_if(store.is_fixed(self.result)))
    }

    /// Each index is gone, or has an item that is not the result.
    fn explain(&self, because: &mut Reason) -> Explained {
        let Self {
            first,
            index,
            result,
            ..
        } = *self;
        let last = first.saturating_add(self.items.len() as i64 - 1);
        let item = |at: i64| self.items[(at - first) as usize];
        if let Some(at) = because
            .value(index)
            .filter(|at| (first..=last).contains(at))
        {
            because.equal(index, at);
            return item(at).differ(because, result);
        }
        let free = because.free_bounds(index);
        for at in free.0.max(first)..=free.1.min(last) {
            if because.contains(index, at) {
                item(at).differ(because, result)?;
                continue;
            }
            // An item that was never a candidate needs no word on its index.
            let known = because.facts.len();
            let is_free = because.attempt(|because| {
                item(at).differ(because, result)?;
                because.require(because.facts.len() == known)
            });
            if is_free.is_err() {
                because.not_equal(index, at);
            }
        }
        Ok(())
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let store = &*parts.store;
        let indexed =
            (self.items.iter().zip(0..)).map(|(item, at)| (item, self.first.saturating_add(at)));
        let indexed = indexed.filter(|it| store.contains(self.index, it.1));
        let row = |(item, at): (&T, i64)| {
            let (low, high) = item.bounds(store);
            (low == high).then_some([at, low])
        };
        let rows: Option<Vec<_>> = indexed.map(row).collect();
        match rows.filter(|rows| parts.affords(4 * rows.len() as u64)) {
            Some(rows) => rows_as_clauses(parts, &[self.index, self.result], rows.as_flattened()),
            None => return Decomposed::No,
        }
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        let position = text::plus(
            &text::operand(names, self.index),
            1 - i128::from(self.first),
        );
        format!(
            "{}[{position}] = {}",
            T::describe(&self.items, names),
            text::operand(names, self.result)
        )
    }

    fn constants(&self) -> Vec<i64> {
        T::constants(&self.items)
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        T::formula(self.items.clone(), self.first, self.index, self.result).boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check, values_of};

    fn selects(values: &[i64], position: i64, result: i64) -> bool {
        usize::try_from(position).is_ok_and(|position| values.get(position) == Some(&result))
    }

    #[test]
    fn constants_agree_with_enumeration() {
        for length in [0..7, 60..140] {
            check(|case| {
                let values: Arc<[i64]> = (0..case.random.usize(length.clone()))
                    .map(|_| case.any_value())
                    .collect();
                let (first, index) = (case.random.i64(-1..=1), case.int(-2, length.end as i64));
                let result = if case.random.bool() {
                    case.any_int()
                } else {
                    case.int(-3, 3)
                };
                let constraint = element_of_constants(values.clone(), first, index, result);
                Subject::new(constraint, Strength::Domain, move |s| {
                    selects(&values, s.min(index) - first, s.min(result))
                })
            });
        }
    }

    #[test]
    fn a_wide_result_of_narrow_variables_agrees_with_enumeration() {
        check(|case| {
            let (vars, index) = (case.ints(3, 0, 7), case.int(0, 4));
            let result = case.space.new_int_in(
                &[
                    (-90, -90),
                    (case.random.i64(0..3), 4),
                    (case.random.i64(5..7), 7),
                ],
                Default::default(),
            );
            let constraint = element(vars.as_slice().into(), 1, index, result);
            Subject::new(constraint, Strength::Domain, move |s| {
                selects(&values_of(s, &vars), s.min(index) - 1, s.min(result))
            })
        });
    }

    #[test]
    fn variables_agree_with_enumeration() {
        for is_wide in [false, true] {
            check(|case| {
                let vars = if is_wide {
                    vec![case.any_int(), case.any_int()]
                } else {
                    case.ints(3, 0, 4)
                };
                let (index, result) = (
                    case.int(0, 4),
                    if is_wide {
                        case.any_int()
                    } else {
                        case.int(0, 4)
                    },
                );
                let constraint = element(vars.as_slice().into(), 1, index, result);
                Subject::new(constraint, Strength::Domain, move |s| {
                    selects(&values_of(s, &vars), s.min(index) - 1, s.min(result))
                })
            });
        }
    }
}
