//! The rows that follow from constraints on integers.

use std::collections::BTreeSet;

use super::{Builder, Context};
use crate::engine::Var;
use crate::int::{Comparison, Formula, IntStore, IntVar, Linear, Occurrences, Quota, ranges};
use crate::relaxation::{Exact, Expression, Sense};

/// The most columns for values that one constraint may add.
const MOST_VALUES: u64 = 50_000;
/// An index with more values than this gets no columns for them.
const LONGEST_ARRAY: u64 = 256;
/// The energy of a resource is counted in this many spans of time at most.
const MOST_SPANS: usize = 32;

/// A start, a duration, and a demand unless that is 1.
type Job = (IntVar, IntVar, Option<IntVar>);

impl Builder<'_> {
    /// Adds the rows of a `formula` or of its negation. Says whether whole points of those satisfy it.
    pub(super) fn relax_int(
        &mut self,
        formula: &Formula,
        is_negated: bool,
        context: &Context,
    ) -> bool {
        match formula {
            Formula::Linear(linear) if is_negated => {
                return linear.negated().is_some_and(|it| self.linear(&it, context));
            }
            Formula::Linear(linear) => return self.linear(linear, context),
            Formula::Member(x, within) => self.confine(
                *x,
                if is_negated {
                    ranges::complement(within)
                } else {
                    within.clone()
                },
                context,
            ),
            _ if is_negated => return false,
            Formula::Count { vars, value, quota } => {
                let Some(value) = self.space.value(*value) else {
                    return false;
                };
                let (Quota::Exactly(x) | Quota::AtLeast(x) | Quota::AtMost(x)) = *quota;
                let mut excess = self.count(vars, value);
                self.add(&mut excess, &Exact::from(-1), x.var());
                match quota {
                    Quota::Exactly(_) => self.row(excess, Sense::Equal, context),
                    Quota::AtLeast(_) => self.row(excess.negated(), Sense::AtMost, context),
                    Quota::AtMost(_) => self.row(excess, Sense::AtMost, context),
                }
            }
            Formula::Cardinality {
                vars,
                cover,
                is_closed,
            } => return self.cardinality(vars, cover, *is_closed, context),
            Formula::BinPacking {
                loads,
                first,
                items,
            } => return self.bin_packing(loads, *first, items, context),
            Formula::AllDifferent(vars) => return self.all_different(vars, context),
            Formula::ElementOfConstants {
                values,
                first,
                index,
                result,
            } => {
                let bounds = |at: usize| [(); 2].map(|()| Some(Expression::of(values[at])));
                return self.element(values.len(), *first, *index, result.var(), bounds, context);
            }
            _ => {
                self.relax_loosely(formula, context);
                return false;
            }
        }
        true
    }

    /// Adds rows that say less than `formula` does.
    fn relax_loosely(&mut self, formula: &Formula, context: &Context) {
        let space = self.space;
        match formula {
            Formula::Circuit { successors, .. } => _ = self.all_different(successors, context),
            Formula::Maximum(result, vars) => self.extremum(1, *result, vars, context),
            Formula::Minimum(result, vars) => self.extremum(-1, *result, vars, context),
            Formula::Element {
                vars,
                first,
                index,
                result,
            } => {
                let place = space
                    .value(*index)
                    .and_then(|it| usize::try_from(it.checked_sub(*first)?).ok());
                if let Some(&chosen) = place.and_then(|at| vars.get(at)) {
                    let difference = self.sum([(1, chosen), (-1, *result)], 0);
                    return self.row(difference, Sense::Equal, context);
                }
                let bounds = |at: usize| {
                    [space.min(vars[at]), space.max(vars[at])].map(|it| Some(Expression::of(it)))
                };
                self.element(vars.len(), *first, *index, result.var(), bounds, context);
            }
            Formula::Cumulative { tasks, capacity } => {
                let jobs: Vec<_> = tasks
                    .iter()
                    .map(|it| (it.start, it.duration, Some(it.demand)))
                    .collect();
                self.energy(&jobs, Some(*capacity), context);
            }
            Formula::Disjunctive(tasks) => self.energy(
                &Vec::from_iter(tasks.iter().map(|it| (it.0, it.1, None))),
                None,
                context,
            ),
            _ => {}
        }
    }

    fn linear(&mut self, linear: &Linear, context: &Context) -> bool {
        let sense = match linear.comparison {
            Comparison::Equal => Sense::Equal,
            Comparison::AtMost => Sense::AtMost,
            Comparison::NotEqual => return false,
        };
        let mut excess = self.sum(linear.terms.iter().map(|it| (it.coefficient, it.var)), 0);
        excess.constant = &excess.constant - &Exact::wide(linear.constant);
        self.row(excess, sense, context);
        true
    }

    fn cardinality(
        &mut self,
        vars: &[IntVar],
        cover: &[(i64, Occurrences)],
        is_closed: bool,
        context: &Context,
    ) -> bool {
        if (vars.len() * cover.len()) as u64 > MOST_VALUES {
            return false;
        }
        for &(value, occurrences) in cover {
            let mut count = self.count(vars, value);
            match occurrences {
                Occurrences::Exactly(x) => {
                    self.add(&mut count, &Exact::from(-1), x.var());
                    self.row(count, Sense::Equal, context);
                }
                Occurrences::Between(low, high) => {
                    for (sign, bound) in [(-1, low), (1, high)] {
                        let mut excess = Expression::of(&Exact::from(bound) * &Exact::from(-sign));
                        excess.add(&Exact::from(sign), &count);
                        self.row(excess, Sense::AtMost, context);
                    }
                }
            }
        }
        let values = ranges::of_values(cover.iter().map(|it| it.0));
        vars.iter()
            .filter(|_| is_closed)
            .for_each(|&x| self.confine(x, values.clone(), context));
        true
    }

    fn bin_packing(
        &mut self,
        loads: &[IntVar],
        first: i64,
        items: &[(IntVar, u64)],
        context: &Context,
    ) -> bool {
        let weight = |item: &(IntVar, u64)| Exact::wide(item.1.into());
        let mut total = self.sum(loads.iter().map(|&x| (-1, x)), 0);
        items
            .iter()
            .for_each(|item| total.constant += &weight(item));
        self.row(total, Sense::Equal, context);
        if (loads.len() * items.len()) as u64 > MOST_VALUES {
            return false;
        }
        for (bin, &load) in (first..).zip(loads) {
            let mut excess = self.sum([(-1, load)], 0);
            items
                .iter()
                .for_each(|item| self.add_value(&mut excess, &weight(item), item.0, bin));
            self.row(excess, Sense::Equal, context);
        }
        true
    }

    fn all_different(&mut self, vars: &[IntVar], context: &Context) -> bool {
        let space = self.space;
        if vars
            .iter()
            .fold(0, |sum: u64, &x| sum.saturating_add(space.size(x)))
            > MOST_VALUES
        {
            // They add up to no less than the least values do, and no more than the greatest.
            let steps = Exact::wide((0..vars.len() as i128).sum());
            for sign in [1, -1] {
                let end = vars
                    .iter()
                    .map(|&x| (sign * space.min(x)).max(sign * space.max(x)))
                    .max()
                    .unwrap_or(0);
                let mut excess = self.sum(vars.iter().map(|&x| (sign, x)), 0);
                excess.constant += &(&steps - &Exact::wide(i128::from(end) * vars.len() as i128));
                self.row(excess, Sense::AtMost, context);
            }
            return false;
        }
        let mut takers = std::collections::BTreeMap::<i64, Vec<IntVar>>::new();
        for &x in vars {
            space
                .values(x)
                .for_each(|value| takers.entry(value).or_default().push(x));
        }
        for (value, vars) in takers.into_iter().filter(|it| it.1.len() > 1) {
            let mut excess = self.count(&vars, value);
            excess.constant += &Exact::from(-1);
            self.row(excess, Sense::AtMost, context);
        }
        true
    }

    /// `result` is the greatest of `vars` or, with a `sign` of −1, the least.
    fn extremum(&mut self, sign: i64, result: IntVar, vars: &[IntVar], context: &Context) {
        let space = self.space;
        let least = |x| (sign * space.min(x)).min(sign * space.max(x));
        for &x in vars {
            let excess = self.sum([(sign, x), (-sign, result)], 0);
            self.row(excess, Sense::AtMost, context);
        }
        // It rises above the greatest lower bound by no more than all of them rise above their own.
        let floor = vars.iter().map(|&x| least(x)).max().unwrap_or(0);
        let mut excess = self.sum(
            vars.iter().map(|&x| (-sign, x)).chain([(sign, result)]),
            -floor,
        );
        vars.iter()
            .for_each(|&x| excess.constant += &least(x).into());
        self.row(excess, Sense::AtMost, context);
    }

    /// `result` lies within the constant `bounds` of the element that `index` chooses among so many.
    pub(super) fn element(
        &mut self,
        length: usize,
        first: i64,
        index: IntVar,
        result: Var,
        bounds: impl Fn(usize) -> [Option<Expression>; 2],
        context: &Context,
    ) -> bool {
        let places = || (0..length).map(|at| (at, first.saturating_add(at as i64)));
        self.confine(
            index,
            Vec::from_iter(places().next_back().map(|last| (first, last.1))),
            context,
        );
        if self.space.size(index) > LONGEST_ARRAY {
            return false;
        }
        let space = self.space;
        let [low, high] = [0, 1].map(|side| {
            let mut excess = self.sum([(-1, result)], 0);
            for (at, value) in places().filter(|it| space.contains(index, it.1)) {
                let bound = bounds(at)[side].take()?;
                self.add_value(&mut excess, &bound.constant, index, value);
                excess.float_size += bound.float_size;
            }
            Some(excess)
        });
        match (low, high) {
            (Some(low), Some(high))
                if (&low.terms, &low.constant) == (&high.terms, &high.constant) =>
            {
                self.row(low, Sense::Equal, context);
                return true;
            }
            (low, high) => (low.into_iter().chain(high.map(|it| it.negated())))
                .for_each(|it| self.row(it, Sense::AtMost, context)),
        }
        false
    }

    /// The jobs that must lie in a span of time need no more than its length times the `capacity`, or 1.
    fn energy(&mut self, jobs: &[Job], capacity: Option<IntVar>, context: &Context) {
        let space = self.space;
        let span = |job: &Job| (space.min(job.0), space.max(job.0) + space.max(job.1).max(0));
        let own: BTreeSet<_> = jobs.iter().map(span).collect();
        let whole = own
            .iter()
            .copied()
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        for (begin, end) in
            BTreeSet::from_iter(whole.into_iter().chain(own.into_iter().take(MOST_SPANS)))
        {
            let (mut excess, minus_length) = (
                Expression::default(),
                &Exact::from(begin) - &Exact::from(end),
            );
            match capacity {
                Some(capacity) => self.add(&mut excess, &minus_length, capacity.var()),
                None => excess.constant = minus_length,
            }
            for &(_, duration, demand) in jobs
                .iter()
                .filter(|job| span(job).0 >= begin && span(job).1 <= end)
            {
                let Some(demand) = demand else {
                    self.add(&mut excess, &Exact::ONE, duration.var());
                    continue;
                };
                // The product of what each has above its least value is not negative.
                let [shortest, lowest] =
                    [duration, demand].map(|x| Exact::from(space.min(x).max(0)));
                self.add(&mut excess, &shortest, demand.var());
                self.add(&mut excess, &lowest, duration.var());
                excess.constant += &-&(&shortest * &lowest);
            }
            self.row(excess, Sense::AtMost, context);
        }
    }
}
