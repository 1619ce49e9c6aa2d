//! Why variables cannot all differ: some have fewer values between them than they are.

use rustc_hash::FxHashMap;

use super::Distinct;
use crate::engine::{Explained, Reason, Unexplained};
use crate::int::{IntVar, ranges};

impl Distinct {
    pub fn explain(&self, because: &mut Reason) -> Explained {
        (because.attempt(|because| self.explain_by_values(because)))
            .or_else(|_| because.attempt(|because| self.explain_by_bounds(because)))
            .or_else(|_| self.explain_by_matching(because))
    }

    /// Other variables are fixed to all the values of one.
    pub fn explain_by_values(&self, because: &mut Reason) -> Explained {
        let narrowed = self.vars.iter().position(|&x| because.is_narrowed(x));
        let (low, high) = narrowed.map_or((i64::MIN, i64::MAX), |at| because.bounds(self.vars[at]));
        let mut taken = Vec::new();
        for (at, &x) in self.vars.iter().enumerate() {
            let value = because.min(x);
            if (low..=high).contains(&value)
                && Some(at) != narrowed
                && because.max(x) == value
                && !ranges::contains(&self.shared, value)
            {
                taken.push((value, x));
            }
        }
        taken.sort_unstable();
        let Some(x) = narrowed.map(|at| self.vars[at]) else {
            let pair = taken.windows(2).find(|pair| pair[0].0 == pair[1].0);
            (pair.ok_or(Unexplained)?.iter()).for_each(|&(value, x)| because.equal(x, value));
            return Ok(());
        };
        let mut next = Some(low);
        while let Some(value) = next {
            let at = taken.binary_search_by_key(&value, |it| it.0);
            because.equal(taken[at.map_err(|_| Unexplained)?].1, value);
            next = because.next_value(x, value + 1);
        }
        because.domain(x);
        Ok(())
    }

    /// An interval holds the whole domains of more variables than it has values.
    fn explain_by_bounds(&self, because: &mut Reason) -> Explained {
        because.require(self.shared.is_empty())?;
        let bounds = self.vars.iter().map(|&x| (because.bounds(x), x));
        let mut all: Vec<_> = bounds.collect();
        all.sort_unstable_by_key(|it| it.0.1);
        let narrowed = all.iter().find(|it| because.is_narrowed(it.1));
        let latest = narrowed.map_or(i64::MAX, |it| it.0.0);
        let mut starts: Vec<_> = all.iter().map(|it| it.0.0).collect();
        starts.retain(|&start| start <= latest);
        starts.sort_unstable();
        starts.dedup();
        for &start in starts.iter().rev() {
            let within = all.iter().filter(|it| it.0.0 >= start);
            let is_full =
                |(before, it): &(usize, &((i64, i64), _))| it.0.1 - start < *before as i64;
            if let Some((before, _)) = within.clone().enumerate().find(is_full) {
                for &(_, x) in within.take(before + 1) {
                    because.at_least(x, start);
                    because.at_most(x, start + before as i64 - 1);
                }
                return Ok(());
            }
        }
        Err(Unexplained)
    }

    /// A variable finds no value, however the others are moved. Those that it tried are to blame.
    fn explain_by_matching(&self, because: &mut Reason) -> Explained {
        let count = self.vars.len();
        let domain = |&x: &IntVar| {
            let values: Vec<_> = because.values(x).take(count).collect();
            let is_shared = |&value: &i64| ranges::contains(&self.shared, value);
            (values.len() < count && !values.iter().any(is_shared)).then_some((x, values))
        };
        let mut domains: Vec<_> = self.vars.iter().filter_map(domain).collect();
        domains.sort_by_key(|it| because.is_narrowed(it.0));
        let (mut holders, mut held) = (FxHashMap::<i64, usize>::default(), vec![0; domains.len()]);
        for start in 0..domains.len() {
            // Each value that has been reached, with the variable that wants it.
            let (mut reached, mut tried) = (FxHashMap::default(), vec![start]);
            let (mut next, mut free) = (0, None);
            while let Some(&at) = tried.get(next).filter(|_| free.is_none()) {
                next += 1;
                for &value in &domains[at].1 {
                    if let std::collections::hash_map::Entry::Vacant(entry) = reached.entry(value) {
                        entry.insert(at);
                        match holders.get(&value) {
                            Some(&holder) => tried.push(holder),
                            None => free = Some(value),
                        }
                    }
                }
            }
            let Some(mut value) = free else {
                let others = ranges::complement(&ranges::of_values(reached.into_keys()));
                return (tried.iter()).try_for_each(|&at| because.misses(domains[at].0, &others));
            };
            loop {
                let at = reached[&value];
                holders.insert(value, at);
                std::mem::swap(&mut held[at], &mut value);
                if at == start {
                    break;
                }
            }
        }
        Err(Unexplained)
    }
}
