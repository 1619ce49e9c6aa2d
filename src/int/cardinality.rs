//! How many variables take each of several values.
//!
//! A value occurs at least as often as variables are fixed to it, at most as often as they can be,
//! and all occurrences add up to the number of variables. Beyond value strength, the variables keep
//! only values that they have in some [`Assignment`] within those bounds. All the values that are not
//! counted are one value there.

use std::any::Any;
use std::sync::Arc;

use super::assignment::Assignment;
use super::subset::Subset;
use super::{Comparison, Consistency, Formula, IntStore, IntVar, Overflow, ranges, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Failed, Filtered, Names, Narrowed, Parameters,
    Propagator, Slot, Status, Store, Wake,
};

use crate::source::Origin;

/// How often a value occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Occurrences {
    /// As often as this variable says.
    Exactly(IntVar),
    /// Any number of times in this inclusive range.
    Between(i64, i64),
}

/// Each value of `cover` occurs among `vars` as often as it says. If `is_closed`, no other does.
///
/// Unless only value strength is asked for, `vars` are domain consistent with the counts' bounds.
pub fn global_cardinality(
    store: &mut Store,
    vars: &[IntVar],
    cover: &[(i64, Occurrences)],
    is_closed: bool,
    consistency: Consistency,
) -> Constraint {
    let mut values: Vec<i64> = cover.iter().map(|entry| entry.0).collect();
    values.sort_unstable();
    values.dedup();
    Arc::new(Cardinality {
        vars: vars.into(),
        cover: cover
            .iter()
            .map(|&(value, count)| (values.partition_point(|&other| other < value), count))
            .collect(),
        ranges: ranges::of_values(values.iter().copied()),
        open: Subset::full(store, vars.len()),
        found: store.allocate((0..=values.len()).map(|_| 0)),
        values,
        is_closed,
        consistency,
    })
}

struct Cardinality {
    vars: Box<[IntVar]>,
    /// The counted values, in order. The index after the last stands for all others.
    values: Vec<i64>,
    ranges: Vec<(i64, i64)>,
    cover: Box<[(usize, Occurrences)]>,
    is_closed: bool,
    consistency: Consistency,
    /// The variables that are not counted in `found`, which has a word for each index.
    open: Subset,
    found: Slot,
}

#[derive(Default)]
struct Scratch {
    /// The open variables, each with the end of its indices in `indices`.
    open: Vec<(IntVar, usize)>,
    indices: Vec<usize>,
    tallies: Vec<Tally>,
    assignment: Assignment,
}

/// For one index: how many open variables can take it, and how many must and may.
#[derive(Clone, Copy, Default)]
struct Tally {
    found: i64,
    takers: i64,
    least: i64,
    most: i64,
}

impl Cardinality {
    /// Appends the indices of the values of `x`.
    #[inline]
    fn list_indices(&self, store: &Store, x: IntVar, indices: &mut Vec<usize>) {
        let (start, (low, high)) = (indices.len(), store.bounds(x));
        let first = self.values.partition_point(|&value| value < low);
        let within = self.values[first..]
            .iter()
            .take_while(|&&value| value <= high);
        indices.extend(
            within
                .zip(first..)
                .filter(|it| store.contains(x, *it.0))
                .map(|it| it.1),
        );
        if ((indices.len() - start) as u64) < store.size(x) {
            indices.push(self.values.len());
        }
    }

    fn remove(&self, store: &mut Store, x: IntVar, index: usize) -> Narrowed {
        match self.values.get(index) {
            Some(&value) => store.remove(x, value),
            None => store.keep_ranges(x, &self.ranges),
        }
    }

    fn tally(
        &self,
        store: &mut Store,
        Scratch {
            open,
            indices,
            tallies,
            ..
        }: &mut Scratch,
    ) -> Narrowed {
        tallies.clear();
        let found = store.words(self.found, self.values.len() + 1);
        tallies.extend(found.iter().map(|&found| Tally {
            found: found as i64,
            ..Tally::default()
        }));
        open.clear();
        indices.clear();
        self.open.retain(store, |store, at| {
            let start = indices.len();
            self.list_indices(store, self.vars[at], indices);
            if let [only] = indices[start..] {
                tallies[only].found += 1;
                indices.pop();
                return false;
            }
            open.push((self.vars[at], indices.len()));
            true
        });
        indices.iter().for_each(|&index| tallies[index].takers += 1);
        for (index, tally) in tallies.iter_mut().enumerate() {
            tally.most = tally.takers;
            if store.word(self.found.offset(index)) != tally.found as u64 {
                store.set_word(self.found.offset(index), tally.found as u64);
            }
        }
        if self.is_closed {
            let others = &mut tallies[self.values.len()];
            others.most = -others.found;
        }
        for &(index, count) in &self.cover {
            let (least, most) = match count {
                Occurrences::Exactly(x) => store.bounds(x),
                Occurrences::Between(least, most) => (least, most),
            };
            let tally = &mut tallies[index];
            tally.least = tally.least.max(least.saturating_sub(tally.found));
            tally.most = tally.most.min(most.saturating_sub(tally.found));
        }
        if tallies.iter().any(|tally| tally.least > tally.most) {
            return Err(Failed);
        }
        let spare = open.len() as i64 - tallies.iter().map(|tally| tally.least).sum::<i64>();
        let excess = tallies.iter().map(|tally| tally.most).sum::<i64>() - open.len() as i64;
        if spare < 0 || excess < 0 {
            return Err(Failed);
        }
        for tally in tallies {
            (tally.least, tally.most) = (
                tally.least.max(tally.most - excess),
                tally.most.min(tally.least + spare),
            );
        }
        Ok(())
    }

    /// A sum of literals for each value, and the sum of those.
    fn add_sums(&self, parts: &mut Decomposition) -> Result<(), Overflow> {
        let (total, mut counts) = (self.vars.len() as i64, vec![None; self.values.len()]);
        for &(index, occurrences) in &self.cover {
            let count = match occurrences {
                Occurrences::Exactly(x) => x,
                Occurrences::Between(least, most) if least.max(0) <= most.min(total) => parts
                    .store
                    .new_int(least.max(0), most.min(total), Origin::ROOT),
                Occurrences::Between(..) => {
                    parts.clause([]);
                    return Ok(());
                }
            };
            let takers = self
                .vars
                .iter()
                .map(|&x| (1, parts.equals(x, self.values[index])));
            let takers: Vec<_> = takers.collect();
            parts.sum(takers, [(-1, count)], Comparison::Equal, 0)?;
            counts[index] = Some((1, count));
        }
        for &x in self.vars.iter().filter(|_| self.is_closed) {
            parts.forbid(x, &ranges::complement(&self.ranges));
        }
        let is_covered = |&x: &IntVar| self.is_closed || parts.store.is_within(x, &self.ranges);
        let comparison = match self.vars.iter().all(is_covered) {
            true => Comparison::Equal,
            false => Comparison::AtMost,
        };
        parts.sum([], counts.into_iter().flatten(), comparison, total)
    }

    fn filter_with(&self, store: &mut Store, scratch: &mut Scratch) -> Filtered {
        let before = store.changes();
        self.tally(store, scratch)?;
        let Scratch {
            open,
            indices,
            tallies,
            assignment,
        } = scratch;
        for &(index, count) in &self.cover {
            if let Occurrences::Exactly(x) = count {
                let Tally {
                    found, least, most, ..
                } = tallies[index];
                store.keep_between(x, found + least, found + most)?;
            }
        }
        if open.is_empty() {
            return Ok(Status::Entailed);
        }
        let domains = || {
            let starts = std::iter::once(0).chain(open.iter().map(|entry| entry.1));
            open.iter()
                .zip(starts)
                .map(|(&(x, end), start)| (x, &indices[start..end]))
        };
        for (x, domain) in domains() {
            let is_needed = |&&index: &&usize| tallies[index].least == tallies[index].takers;
            let needed = domain.iter().find(is_needed);
            for index in domain {
                if tallies[*index].most == 0 || needed.is_some_and(|needed| needed != index) {
                    self.remove(store, x, *index)?;
                }
            }
        }
        if store.changes() == before && self.consistency != Consistency::Value {
            assignment.reset(
                tallies
                    .iter()
                    .map(|tally| (tally.least as usize, tally.most as usize)),
            );
            domains().for_each(|(_, domain)| assignment.add_variable(domain.iter().copied()));
            assignment.solve()?;
            for (at, &(x, _)) in open.iter().enumerate() {
                assignment
                    .impossible_values(at)
                    .try_for_each(|index| self.remove(store, x, index))?;
            }
        }
        Ok(Status::Unfinished)
    }
}

impl Propagator for Cardinality {
    fn name(&self) -> &'static str {
        if self.is_closed {
            "global_cardinality_closed"
        } else {
            "global_cardinality"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Any);
        for entry in &self.cover {
            if let Occurrences::Exactly(x) = entry.1 {
                parameters.add(x, Wake::Bounds);
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.with_scratch(|store, scratch| self.filter_with(store, scratch))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let size = self.vars.len() as u64 * self.cover.len() as u64;
        match parts.affords(size) && self.add_sums(parts).is_ok() {
            true => Decomposed::Weakly,
            false => Decomposed::No,
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        let entry = |&(index, count): &(usize, Occurrences)| match count {
            Occurrences::Exactly(x) => {
                format!("{}: {}", self.values[index], names.variable(x.var()))
            }
            Occurrences::Between(least, most) => format!("{}: {least}..{most}", self.values[index]),
        };
        let cover: Vec<String> = self.cover.iter().map(entry).collect();
        format!(
            "{}({}, [{}])",
            self.name(),
            text::list(names, &self.vars),
            cover.join(", ")
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        let cover = self
            .cover
            .iter()
            .map(|&(at, count)| (self.values[at], count));
        Formula::Cardinality {
            vars: self.vars.to_vec(),
            cover: cover.collect(),
            is_closed: self.is_closed,
        }
        .boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};

    #[test]
    fn cardinalities_agree_with_enumeration() {
        for (has_counts, consistency) in [
            (false, Consistency::Domain),
            (true, Consistency::Domain),
            (true, Consistency::Value),
        ] {
            check(|case| {
                let mut vars = case.ints(if has_counts { 4 } else { 6 }, 0, 3);
                vars.extend((case.random.u8(..5) == 0).then(|| case.any_int()));
                let mut values = [0, 1, 2, 3, case.random.i64(0..3), case.any_value()];
                case.random.shuffle(&mut values);
                let length = case.random.usize(..=6);
                let entry = |&value: &i64| match case.random.i64(-1..=1) {
                    _ if has_counts && case.random.bool() => {
                        (value, Occurrences::Exactly(case.int(-1, 3)))
                    }
                    least => (
                        value,
                        Occurrences::Between(
                            least,
                            [1, 1, 2, 2, 3, i64::MAX][case.random.usize(..6)],
                        ),
                    ),
                };
                let cover: Vec<_> = values[..length].iter().map(entry).collect();
                let is_closed = case.random.u8(..3) == 0;
                let constraint =
                    global_cardinality(&mut case.space, &vars, &cover, is_closed, consistency);
                Subject::new(
                    constraint,
                    if has_counts {
                        Strength::Check
                    } else {
                        Strength::Domain
                    },
                    move |s| {
                        let is_met = |&(value, count): &(i64, Occurrences)| {
                            let found = vars.iter().filter(|&&x| s.min(x) == value).count() as i64;
                            match count {
                                Occurrences::Exactly(x) => s.min(x) == found,
                                Occurrences::Between(least, most) => {
                                    (least..=most).contains(&found)
                                }
                            }
                        };
                        cover.iter().all(is_met)
                            && (!is_closed
                                || vars
                                    .iter()
                                    .all(|&x| cover.iter().any(|entry| entry.0 == s.min(x))))
                    },
                )
            });
        }
    }
}
