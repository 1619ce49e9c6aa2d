//! Columns for the values of a variable: each is 1 if the variable has its value, and otherwise 0.

use super::{Builder, Context};
use crate::int::{IntStore, IntVar, ranges};
use crate::relaxation::{Column, Exact, Expression, Sense};

/// A condition on a variable is a sum of its values' columns if that takes no more of them than this.
const FEW_VALUES: u64 = 8;
/// A variable with some such columns gets them all if it has no more values than this.
const SMALL_DOMAIN: u64 = 64;

impl Builder<'_> {
    /// The values of `x` that lie `within` some ranges.
    fn shared(&self, x: IntVar, within: &[(i64, i64)]) -> Vec<(i64, i64)> {
        let mut shared = Vec::new();
        for &(mut from, to) in within {
            while let Some(low) = self.space.next_value(x, from).filter(|&low| low <= to) {
                let high = self.space.next_range(x, low).map_or(low, |it| it.1).min(to);
                shared.push((low, high));
                from = high + 1;
            }
        }
        shared
    }

    /// How many values of `x` lie `within` some ranges, and how many do not.
    fn sides(&self, x: IntVar, within: &[(i64, i64)]) -> (u64, u64) {
        let inside = self
            .shared(x, within)
            .iter()
            .map(|it| it.1.abs_diff(it.0) + 1)
            .sum();
        (inside, self.space.size(x) - inside)
    }

    /// Whether a few values decide if `x` lies `within` some ranges.
    pub(super) fn is_by_values(&self, x: IntVar, within: &[(i64, i64)]) -> bool {
        let (inside, outside) = self.sides(x, within);
        inside.min(outside) <= FEW_VALUES
    }

    /// 1 if `x` lies `within` some ranges, and otherwise 0. It takes the side with fewer values.
    pub(super) fn within(&mut self, x: IntVar, within: &[(i64, i64)]) -> Expression {
        let (inside, outside) = self.sides(x, within);
        let (mut sum, sign, values) = match inside <= outside {
            true => (Expression::of(0), 1, self.shared(x, within)),
            false => (
                Expression::of(1),
                -1,
                self.shared(x, &ranges::complement(within)),
            ),
        };
        for value in values.into_iter().flat_map(|(low, high)| low..=high) {
            self.add_value(&mut sum, &Exact::from(sign), x, value);
        }
        sum
    }

    /// How many of `vars` have `value`.
    pub(super) fn count(&mut self, vars: &[IntVar], value: i64) -> Expression {
        let mut sum = Expression::default();
        vars.iter()
            .for_each(|&x| self.add_value(&mut sum, &Exact::ONE, x, value));
        sum
    }

    /// Adds `factor` to `sum` where `x` has `value`.
    pub(super) fn add_value(
        &mut self,
        sum: &mut Expression,
        factor: &Exact,
        x: IntVar,
        value: i64,
    ) {
        let var = self.space.representative(x.var());
        match self.space.bounds(x) {
            _ if !self.space.contains(x, value) => {}
            (low, high) if low == high => sum.constant += factor,
            (0, 1) if value == 1 => self.add(sum, factor, var),
            (0, 1) => {
                sum.constant += factor;
                self.add(sum, &-factor, var);
            }
            _ => {
                let columns = &mut self.made.columns;
                let column = self
                    .values
                    .entry(var)
                    .or_default()
                    .entry(value)
                    .or_insert_with(|| {
                        columns.push(Column {
                            var,
                            value: Some(value),
                            is_whole: true,
                            low: Some(Exact::ZERO),
                            high: Some(Exact::ONE),
                        });
                        columns.len() - 1
                    });
                sum.terms.push((*column, factor.clone()));
            }
        }
    }

    /// Adds that `x` lies `within` some ranges.
    pub(super) fn confine(&mut self, x: IntVar, within: Vec<(i64, i64)>, context: &Context) {
        match context.open.is_empty() && self.space.bounds(x) != (0, 1) {
            true => self.memberships.push((x, within, context.clone())),
            false => self.bound(x, &within, context),
        }
    }

    /// Adds the bounds that `x` has if it lies `within` some ranges.
    fn bound(&mut self, x: IntVar, within: &[(i64, i64)], context: &Context) {
        let shared = self.shared(x, within);
        let (Some(&(low, _)), Some(&(_, high))) = (shared.first(), shared.last()) else {
            return self.row(Expression::of(1), Sense::AtMost, context);
        };
        if low > self.space.min(x) {
            let lack = self.sum([(-1, x)], low);
            self.row(lack, Sense::AtMost, context);
        }
        if high < self.space.max(x) {
            let excess = self.sum([(1, x)], -high);
            self.row(excess, Sense::AtMost, context);
        }
    }

    /// Says each membership of the columns that its variable has.
    pub(super) fn relax_memberships(&mut self) {
        for (x, within, context) in std::mem::take(&mut self.memberships) {
            let var = self.space.representative(x.var());
            let (inside, outside) = self.sides(x, &within);
            let is_by_values =
                self.values.contains_key(&var) && inside.min(outside) <= SMALL_DOMAIN;
            if is_by_values {
                let outside = self.within(x, &ranges::complement(&within));
                self.row(outside, Sense::AtMost, &context);
            }
            if !is_by_values
                || self.meanings[var.index()].is_some() && inside + outside > SMALL_DOMAIN
            {
                self.bound(x, &within, &context);
            }
        }
    }

    /// Adds that each variable has one value, and ties its values' columns to the variable's own.
    pub(super) fn link_values(&mut self) {
        let always = &Context::default();
        for var in Vec::from_iter(self.values.keys().copied()) {
            let Some(x) = self.space.as_int(var) else {
                continue;
            };
            let is_number = self.meanings[var.index()].is_some();
            if is_number && self.space.size(x) <= SMALL_DOMAIN {
                for value in self.space.values(x) {
                    self.add_value(&mut Expression::default(), &Exact::ONE, x, value);
                }
            }
            let columns = Vec::from_iter(self.values[&var].clone());
            let is_complete = columns.len() as u64 == self.space.size(x);
            let sense = if is_complete {
                Sense::Equal
            } else {
                Sense::AtMost
            };
            let terms = columns.iter().map(|it| (it.1, Exact::ONE)).collect();
            self.row(
                Expression {
                    terms,
                    ..Expression::of(-1)
                },
                sense,
                always,
            );
            // With none of these values, it lies between its bounds.
            let ends = [(1, self.space.max(x)), (-1, self.space.min(x))];
            for &(sign, end) in ends
                .iter()
                .take(if is_complete { 1 } else { 2 })
                .filter(|_| is_number)
            {
                let mut excess = self.sum([(sign, x)], -sign * end);
                excess.terms.extend(
                    columns
                        .iter()
                        .map(|&(value, column)| (column, Exact::from(sign * (end - value)))),
                );
                self.row(excess, sense, always);
            }
        }
    }
}
