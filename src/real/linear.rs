//! Weighted sums of reals, compared with a constant.

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

use super::{Formula, Interval, RealStore, RealVar, text};
use crate::engine::{
    Constraint, Cost, Failed, Filtered, Names, Parameters, Propagator, Status, Store, Wake,
};
use crate::int::{Condition, Control, reify};

/// How a sum relates to a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `≠`
    NotEqual,
    /// `≤`
    AtMost,
    /// `<`
    Below,
    /// `≥`
    AtLeast,
    /// `>`
    Above,
}

impl Comparison {
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::AtMost => Self::Above,
            Self::Above => Self::AtMost,
            Self::Below => Self::AtLeast,
            Self::AtLeast => Self::Below,
        }
    }

    /// Whether it holds of a sum that is less than, equal to, and greater than the constant.
    fn allows(self) -> [bool; 3] {
        match self {
            Self::Equal => [false, true, false],
            Self::AtMost => [true, true, false],
            Self::Below => [true, false, false],
            _ => self.negated().allows().map(|allowed| !allowed),
        }
    }

    /// Its sign, and that for the sides swapped.
    fn signs(self) -> [char; 2] {
        match self {
            Self::Equal => ['=', '='],
            Self::NotEqual => ['≠', '≠'],
            Self::AtMost => ['≤', '≥'],
            Self::Below => ['<', '>'],
            Self::AtLeast => ['≥', '≤'],
            Self::Above => ['>', '<'],
        }
    }
}

/// `Σ coefficient · variable  comparison  constant`, reified if there is a `control`.
///
/// # Panics
/// If a coefficient or the constant is not finite.
pub fn linear(
    terms: &[(f64, RealVar)],
    comparison: Comparison,
    constant: f64,
    control: Option<Control>,
) -> Constraint {
    assert!(
        constant.is_finite() && terms.iter().all(|term| term.0.is_finite()),
        "a sum takes finite numbers"
    );
    // The terms of one variable become one, unless that would round.
    let (mut merged, mut places) = (Vec::<(f64, RealVar)>::new(), HashMap::new());
    for &(coefficient, x) in terms {
        let at = *places.entry(x).or_insert(merged.len());
        match merged.get_mut(at) {
            Some(term) if (Interval::point(term.0) + Interval::point(coefficient)).is_point() => {
                term.0 += coefficient
            }
            _ => merged.push((coefficient, x)),
        }
    }
    merged.retain(|term| term.0 != 0.0);
    let linear = Linear {
        terms: merged.into(),
        comparison,
        constant,
    };
    match control {
        Some(control) => reify(linear, control),
        None => Arc::new(linear),
    }
}

pub(crate) const STRICT_CAVEAT: &str = "`<`, `>` and `!=` between float variables, and negations that amount to them, hold only to \
         within their precision, so a solution may have both sides equal";

/// The warning for a sum of so many `terms`, if a box that it lets through may have no point that
/// satisfies it: `x < y` and `y < x` both pass where `x` and `y` are one narrow interval.
pub(crate) fn caveat(
    terms: usize,
    comparison: Comparison,
    control: Option<Control>,
) -> Option<&'static str> {
    let [_, allows_equal, _] = comparison.allows();
    let may_be_strict = !allows_equal || matches!(control, Some(Control::Iff(_)));
    (terms > 1 && may_be_strict).then_some(STRICT_CAVEAT)
}

struct Linear {
    terms: Box<[(f64, RealVar)]>,
    comparison: Comparison,
    constant: f64,
}

impl Linear {
    /// Whether the sum can be less than, equal to, and greater than the constant.
    fn outcomes(&self, store: &Store) -> [bool; 3] {
        let (mut sum, mut open_below, mut open_above) = (Interval::point(0.0), false, false);
        for &(coefficient, x) in &self.terms {
            let (below, above) = store.open_ends(x);
            sum = sum + Interval::point(coefficient) * store.interval(x);
            open_below |= if coefficient > 0.0 { below } else { above };
            open_above |= if coefficient > 0.0 { above } else { below };
        }
        let is_missed =
            (open_below && sum.low == self.constant) || (open_above && sum.high == self.constant);
        [
            sum.low < self.constant,
            sum.contains(self.constant) && !is_missed,
            sum.high > self.constant,
        ]
    }

    fn decide(&self, store: &Store, comparison: Comparison) -> Option<bool> {
        let (outcomes, allowed) = (self.outcomes(store), comparison.allows());
        let can_be = |truth| (0..3).any(|at| outcomes[at] && allowed[at] == truth);
        (!can_be(true) || !can_be(false)).then(|| can_be(true))
    }

    fn impose(&self, store: &mut Store, comparison: Comparison) -> Filtered {
        if let Some(holds) = self.decide(store, comparison) {
            return if holds {
                Ok(Status::Entailed)
            } else {
                Err(Failed)
            };
        }
        let [less, equal, greater] = comparison.allows();
        let open = self
            .terms
            .iter()
            .filter(|term| !store.interval(term.1).is_point())
            .count();
        // Sums are built from both ends, as taking a term out of the total would lose its digits.
        store.with_scratch(|store, later_sums: &mut Vec<Interval>| {
            let term = |store: &Store, &(coefficient, x): &(f64, RealVar)| {
                Interval::point(coefficient) * store.interval(x)
            };
            later_sums.clear();
            self.terms
                .iter()
                .rev()
                .fold(Interval::point(0.0), |later, it| {
                    later_sums.push(later);
                    later + term(store, it)
                });
            let mut rest = Interval::point(self.constant);
            for (it @ &(coefficient, x), &later) in self.terms.iter().zip(later_sums.iter().rev()) {
                let balance =
                    (rest - later).divide_within(Interval::point(coefficient), Interval::ALL);
                let (may_fall, may_rise) = if coefficient > 0.0 {
                    (less, greater)
                } else {
                    (greater, less)
                };
                let bounds = Interval::new(
                    if may_fall {
                        f64::NEG_INFINITY
                    } else {
                        balance.low
                    },
                    if may_rise {
                        f64::INFINITY
                    } else {
                        balance.high
                    },
                );
                if open <= 1 {
                    store.keep_interval(x, bounds)?
                } else {
                    store.contract(x, bounds)?
                }
                if !equal && (may_fall != may_rise || balance.is_point()) {
                    store.remove_end(x, if may_fall { balance.high } else { balance.low })?;
                }
                rest = rest - term(store, it);
            }
            Ok(Status::Unfinished)
        })
    }

    /// Terms with a negative coefficient go to the right.
    fn text(&self, names: &dyn Names, comparison: Comparison) -> String {
        let side = |sign: f64| -> Vec<String> {
            let terms = self.terms.iter().filter(|term| term.0 * sign > 0.0);
            let show = |&(coefficient, x): &(f64, RealVar)| match coefficient * sign {
                1.0 => text::operand(names, x),
                factor => format!("{factor:?}·{}", text::operand(names, x)),
            };
            terms.map(show).collect()
        };
        let (left, right, [sign, swapped]) = (
            side(1.0).join(" + "),
            side(-1.0).join(" + "),
            comparison.signs(),
        );
        match (&left[..], &right[..], self.constant) {
            ("", "", constant) => format!("0.0 {sign} {constant:?}"),
            ("", _, constant) => format!("{right} {swapped} {:?}", 0.0 - constant),
            (_, "", constant) => format!("{left} {sign} {:?}", constant + 0.0),
            (_, _, 0.0) => format!("{left} {sign} {right}"),
            (_, _, constant @ ..0.0) => format!("{left} {sign} {right} − {:?}", -constant),
            (_, _, constant) => format!("{left} {sign} {right} + {constant:?}"),
        }
    }
}

impl Propagator for Linear {
    fn name(&self) -> &'static str {
        "real_linear"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.terms
            .iter()
            .for_each(|term| parameters.add(term.1, Wake::Bounds));
    }

    fn cost(&self) -> Cost {
        if self.terms.len() <= 2 {
            Cost::Ternary
        } else {
            Cost::Linear
        }
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        self.impose(store, self.comparison)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.text(names, self.comparison)
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Linear(self.terms.to_vec(), self.comparison, self.constant).boxed()
    }
}

impl Condition for Linear {
    fn truth(&self, store: &mut Store) -> Option<bool> {
        self.decide(store, self.comparison)
    }

    fn refute(&self, store: &mut Store) -> Filtered {
        self.impose(store, self.comparison.negated())
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.parameters(parameters);
    }

    fn describe_negation(&self, names: &dyn Names) -> Option<String> {
        Some(self.text(names, self.comparison.negated()))
    }
}
