//! The rows and disjunctions that follow from constraints on reals.

use super::{Builder, Context, NO_BOUND};
use crate::int::IntStore;
use crate::real::{Comparison, Formula, Interval, RealStore, RealVar};
use crate::relaxation::{Exact, Expression, Inequality, Sense};

fn float(value: f64) -> Expression {
    Expression {
        float_size: value.abs(),
        ..Expression::of(Exact::decimal(value))
    }
}

impl Builder<'_> {
    /// Adds the rows of a `formula` or of its negation. Says whether their points satisfy it.
    pub(super) fn relax_real(
        &mut self,
        formula: &Formula,
        is_negated: bool,
        context: &Context,
    ) -> bool {
        let (space, disjunctions) = (self.space, self.made.disjunctions.len());
        match *formula {
            Formula::Linear(ref terms, comparison, constant) => {
                let comparison = if is_negated {
                    comparison.negated()
                } else {
                    comparison
                };
                self.compare(terms, comparison, constant, context);
            }
            Formula::Member(x, ref intervals) => self.member(x, intervals, is_negated, context),
            _ if is_negated => return false,
            Formula::FromInt(whole, real) => {
                let difference = self.sum([(1, whole.var()), (-1, real.var())], 0);
                self.row(difference, Sense::Equal, context);
            }
            Formula::Maximum(result, ref vars) => {
                self.greatest(1.0, result, vars.iter().map(|&x| (1.0, x)), context)
            }
            Formula::Minimum(result, ref vars) => {
                self.greatest(-1.0, result, vars.iter().map(|&x| (-1.0, x)), context)
            }
            Formula::Absolute(size, x) => {
                self.greatest(1.0, size, [(1.0, x), (-1.0, x)].into_iter(), context)
            }
            Formula::Product(product, x, y) => return self.product(product, x, y, context),
            Formula::Quotient(_, _, y) if space.interval(y) == Interval::point(0.0) => {
                self.one_of(Vec::new(), context)
            }
            Formula::Quotient(quotient, x, y) => return self.product(x, y, quotient, context),
            Formula::Element {
                ref vars,
                first,
                index,
                result,
            } => {
                let place = space
                    .value(index)
                    .and_then(|it| usize::try_from(it.checked_sub(first)?).ok());
                let Some(&chosen) = place.and_then(|at| vars.get(at)) else {
                    let bounds = |at: usize| {
                        let Interval { low, high } = space.interval(vars[at]);
                        [low, high].map(|it| (it.abs() < NO_BOUND).then(|| float(it)))
                    };
                    return self.element(vars.len(), first, index, result.var(), bounds, context);
                };
                self.compare(
                    &[(1.0, chosen), (-1.0, result)],
                    Comparison::Equal,
                    0.0,
                    context,
                );
            }
        }
        self.made.disjunctions.len() == disjunctions
    }

    fn compare(
        &mut self,
        terms: &[(f64, RealVar)],
        comparison: Comparison,
        constant: f64,
        context: &Context,
    ) {
        if comparison == Comparison::NotEqual {
            let sides =
                [Comparison::Below, Comparison::Above].map(|it| (terms.to_vec(), it, constant));
            return self.one_of(sides.into(), context);
        }
        let mut excess = float(-constant);
        // A coefficient may have been rounded, though the constant is 0.
        excess.float_size = excess.float_size.max(f64::MIN_POSITIVE);
        terms
            .iter()
            .for_each(|&(factor, x)| self.add(&mut excess, &Exact::decimal(factor), x.var()));
        match comparison {
            Comparison::AtMost => self.row(excess, Sense::AtMost, context),
            Comparison::Below => self.row(excess, Sense::Below, context),
            Comparison::AtLeast => self.row(excess.negated(), Sense::AtMost, context),
            Comparison::Above => self.row(excess.negated(), Sense::Below, context),
            _ => self.row(excess, Sense::Equal, context),
        }
    }

    /// One of the `inequalities` holds. None of them is an equation or its negation.
    fn one_of(&mut self, inequalities: Vec<Inequality>, context: &Context) {
        match &inequalities[..] {
            [] => self.row(Expression::of(1), Sense::AtMost, context),
            [(terms, comparison, constant)] => self.compare(terms, *comparison, *constant, context),
            _ if context.open.is_empty() && context.owners.is_empty() => {
                self.made.disjunctions.push(inequalities)
            }
            _ => self.made.is_tight = false,
        }
    }

    /// Keeps a variable from the bounds that it must not reach.
    pub(super) fn exclude_open_ends(&mut self, x: RealVar) {
        let (Interval { low, high }, (open_below, open_above)) =
            (self.space.interval(x), self.space.open_ends(x));
        for (is_open, comparison, end) in [
            (open_below, Comparison::Above, low),
            (open_above, Comparison::Below, high),
        ] {
            if is_open && end.abs() < NO_BOUND {
                self.compare(&[(1.0, x)], comparison, end, &Context::default());
            }
        }
    }

    fn member(&mut self, x: RealVar, intervals: &[Interval], is_negated: bool, context: &Context) {
        // `x` lies outside each of these gaps.
        let (mut gaps, mut sides) = (intervals.to_vec(), [Comparison::Below, Comparison::Above]);
        if !is_negated {
            let mut pieces = std::mem::take(&mut gaps);
            pieces.sort_by(|a, b| a.low.total_cmp(&b.low));
            let mut reached = f64::NEG_INFINITY;
            for piece in pieces.into_iter().chain([Interval {
                low: f64::INFINITY,
                high: f64::INFINITY,
            }]) {
                gaps.extend((piece.low > reached).then_some(Interval {
                    low: reached,
                    high: piece.low,
                }));
                reached = reached.max(piece.high);
            }
            sides = [Comparison::AtMost, Comparison::AtLeast];
        }
        for gap in gaps {
            let ends = sides
                .into_iter()
                .zip([gap.low, gap.high])
                .filter(|it| it.1.is_finite());
            self.one_of(
                ends.map(|(comparison, end)| (vec![(1.0, x)], comparison, end))
                    .collect(),
                context,
            );
        }
    }

    /// `sign · result` is the greatest of the `terms`.
    fn greatest(
        &mut self,
        sign: f64,
        result: RealVar,
        terms: impl Iterator<Item = (f64, RealVar)>,
        context: &Context,
    ) {
        let differences: Vec<_> = terms.map(|term| vec![term, (-sign, result)]).collect();
        differences
            .iter()
            .for_each(|it| self.compare(it, Comparison::AtMost, 0.0, context));
        self.one_of(
            differences
                .into_iter()
                .map(|it| (it, Comparison::AtLeast, 0.0))
                .collect(),
            context,
        );
    }

    /// It is linear if a factor is fixed, and otherwise lies in McCormick's envelope.
    fn product(&mut self, product: RealVar, x: RealVar, y: RealVar, context: &Context) -> bool {
        let (of_x, of_y) = (self.space.interval(x), self.space.interval(y));
        if let Some((known, other)) = [(of_x, y), (of_y, x)]
            .into_iter()
            .find(|it| it.0.is_point())
        {
            self.compare(
                &[(known.low, other), (-1.0, product)],
                Comparison::Equal,
                0.0,
                context,
            );
            return true;
        }
        for (a, b, sign) in [
            (of_x.low, of_y.low, 1),
            (of_x.high, of_y.high, 1),
            (of_x.low, of_y.high, -1),
            (of_x.high, of_y.low, -1),
        ] {
            if a.abs().max(b.abs()) < NO_BOUND {
                // `(x − a) · (y − b)` has this sign.
                let mut lack = self.sum([(-sign, product)], 0);
                let (a, b, sign) = (Exact::decimal(a), Exact::decimal(b), Exact::from(sign));
                self.add(&mut lack, &(&a * &sign), y.var());
                self.add(&mut lack, &(&b * &sign), x.var());
                lack.add(&-&(&b * &sign), &float(a.to_f64()));
                self.row(lack, Sense::AtMost, context);
            }
        }
        false
    }
}
