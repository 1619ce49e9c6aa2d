//! One variable compared with constants.

use std::any::Any;

use super::reified::reify_if;
use super::{Condition, Control, Formula, IntStore, IntVar, LIMIT, ranges, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Filtered, Names, Parameters, Propagator, Relation,
    Status, Store, Wake,
};

/// `x` lies in one of the inclusive `ranges`. With none, this is the constraint that always fails.
pub fn member(x: IntVar, ranges: &[(i64, i64)]) -> Constraint {
    build(x, ranges, None)
}

/// [`member`] under the control of a literal, domain consistent.
pub fn member_reified(x: IntVar, ranges: &[(i64, i64)], control: Control) -> Constraint {
    build(x, ranges, Some(control))
}

/// Picks the form that wakes least often.
pub(super) fn build(x: IntVar, ranges: &[(i64, i64)], control: Option<Control>) -> Constraint {
    let within_limit = ranges
        .iter()
        .map(|range| (range.0.max(-LIMIT), range.1.min(LIMIT)));
    let inside = ranges::normalized(within_limit);
    match inside[..] {
        [(low, high)] if low == high => reify_if(Is::<true> { x, value: low }, control),
        [(low, bound)] if low == -LIMIT => reify_if(AtMost::<true> { x, bound }, control),
        [(low, LIMIT)] => reify_if(AtMost::<false> { x, bound: low - 1 }, control),
        [(low, below), (above, LIMIT)] if low == -LIMIT && above - below == 2 => reify_if(
            Is::<false> {
                x,
                value: below + 1,
            },
            control,
        ),
        _ => reify_if(
            Within {
                x,
                outside: ranges::complement(&inside),
                inside,
            },
            control,
        ),
    }
}

fn relate(names: &dyn Names, x: IntVar, relation: Relation, value: i64) -> String {
    relation.describe(&text::operand(names, x), &names.value(x.var(), value))
}

/// `x = value`, or with `HOLDS` false its negation.
struct Is<const HOLDS: bool> {
    x: IntVar,
    value: i64,
}

impl<const HOLDS: bool> Is<HOLDS> {
    #[inline(always)]
    fn impose(&self, store: &mut Store, equal: bool) -> Filtered {
        if equal {
            store.fix(self.x, self.value)?
        } else {
            store.remove(self.x, self.value)?
        }
        Ok(Status::Entailed)
    }

    fn text(&self, names: &dyn Names, equal: bool) -> String {
        relate(
            names,
            self.x,
            if equal {
                Relation::Equal
            } else {
                Relation::NotEqual
            },
            self.value,
        )
    }
}

impl<const HOLDS: bool> Propagator for Is<HOLDS> {
    fn name(&self) -> &'static str {
        if HOLDS { "equal" } else { "not_equal" }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Value(self.value));
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        self.impose(store, HOLDS)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let literal = parts.equals(self.x, self.value);
        parts.control(literal.signed(HOLDS), None)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.text(names, HOLDS)
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        let value = [(self.value, self.value)];
        Formula::Member(
            self.x,
            if HOLDS {
                value.to_vec()
            } else {
                ranges::complement(&value)
            },
        )
        .boxed()
    }
}

impl<const HOLDS: bool> Condition for Is<HOLDS> {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        if store.contains(self.x, self.value) {
            store.is_fixed(self.x).then_some(HOLDS)
        } else {
            Some(!HOLDS)
        }
    }

    #[inline]
    fn refute(&self, store: &mut Store) -> Filtered {
        self.impose(store, !HOLDS)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.parameters(parameters);
    }

    fn describe_negation(&self, names: &dyn Names) -> Option<String> {
        Some(self.text(names, !HOLDS))
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        let literal = parts.equals(self.x, self.value);
        parts.control(literal.signed(HOLDS), Some(control))
    }
}

/// `x ≤ bound`, or with `HOLDS` false its negation.
struct AtMost<const HOLDS: bool> {
    x: IntVar,
    bound: i64,
}

impl<const HOLDS: bool> AtMost<HOLDS> {
    #[inline(always)]
    fn impose(&self, store: &mut Store, at_most: bool) -> Filtered {
        if at_most {
            store.remove_above(self.x, self.bound)?
        } else {
            store.remove_below(self.x, self.bound + 1)?
        }
        Ok(Status::Entailed)
    }
}

impl<const HOLDS: bool> Propagator for AtMost<HOLDS> {
    fn name(&self) -> &'static str {
        "less_equal"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Threshold(self.bound));
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        self.impose(store, HOLDS)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let literal = parts.at_most(self.x, self.bound);
        parts.control(literal.signed(HOLDS), None)
    }

    fn describe(&self, names: &dyn Names) -> String {
        let (relation, value) = if HOLDS {
            (Relation::AtMost, self.bound)
        } else {
            (Relation::AtLeast, self.bound + 1)
        };
        relate(names, self.x, relation, value)
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Member(
            self.x,
            vec![if HOLDS {
                (-LIMIT, self.bound)
            } else {
                (self.bound + 1, LIMIT)
            }],
        )
        .boxed()
    }
}

impl<const HOLDS: bool> Condition for AtMost<HOLDS> {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let at_most = store.max(self.x) <= self.bound;
        (at_most || store.min(self.x) > self.bound).then_some(at_most == HOLDS)
    }

    #[inline]
    fn refute(&self, store: &mut Store) -> Filtered {
        self.impose(store, !HOLDS)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.parameters(parameters);
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        let literal = parts.at_most(self.x, self.bound);
        parts.control(literal.signed(HOLDS), Some(control))
    }
}

struct Within {
    x: IntVar,
    inside: Vec<(i64, i64)>,
    outside: Vec<(i64, i64)>,
}

impl Propagator for Within {
    fn name(&self) -> &'static str {
        "member"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.keep_ranges(self.x, &self.inside)?;
        Ok(Status::Entailed)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        parts.forbid(self.x, &self.outside);
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        let is_cofinite = self.inside.first().is_some_and(|range| range.0 == -LIMIT);
        let (symbol, ranges) = if is_cofinite {
            ('∉', &self.outside)
        } else {
            ('∈', &self.inside)
        };
        let set = text::set(ranges, &|value| names.value(self.x.var(), value));
        format!("{} {symbol} {set}", text::operand(names, self.x))
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Member(self.x, self.inside.clone()).boxed()
    }
}

impl Condition for Within {
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let is_inside = ranges::contains(&self.inside, store.min(self.x));
        store
            .is_within(
                self.x,
                if is_inside {
                    &self.inside
                } else {
                    &self.outside
                },
            )
            .then_some(is_inside)
    }

    fn refute(&self, store: &mut Store) -> Filtered {
        store.keep_ranges(self.x, &self.outside)?;
        Ok(Status::Entailed)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.parameters(parameters);
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        /// With up to this many values, having none of those outside is seen as being inside.
        const FEW: u64 = 64;
        let x = self.x;
        if parts.store.size(x) <= FEW {
            let values = parts.store.values(x);
            let (inside, outside): (Vec<_>, Vec<_>) =
                values.partition(|&value| ranges::contains(&self.inside, value));
            // A single value on either side has a literal already.
            if let ([only], _) | (_, [only]) = (&inside[..], &outside[..]) {
                let literal = parts.equals(x, *only);
                return parts.control(literal.signed(inside == [*only]), Some(control));
            }
        }
        let (low, high) = parts.store.bounds(x);
        let is_met = |range: &&(i64, i64)| range.0 <= high && low <= range.1;
        if let [&(from, to)] = self.inside.iter().filter(is_met).collect::<Vec<_>>()[..] {
            let beyond = [!parts.at_least(x, from), !parts.at_most(x, to)];
            if let Control::Iff(literal) = control
                && (from <= low || high <= to)
            {
                return parts.control_clause(&beyond, Some(Control::Iff(!literal)));
            }
        }
        parts.both_ways(Some(control), |parts, holds| {
            let (ruled_out, allowed) = match holds {
                true => (&self.outside, &self.inside),
                false => (&self.inside, &self.outside),
            };
            parts.forbid(x, ruled_out);
            if parts.store.size(x) <= FEW {
                let mut values = parts.value_literals(x);
                values.retain(|it| ranges::contains(allowed, it.0));
                parts.clause(values.into_iter().map(|it| it.1));
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};

    #[test]
    fn every_form_agrees_with_enumeration() {
        for form in 0..6 {
            check(|case| {
                let (x, a, b) = (case.any_int(), case.any_value(), case.any_value());
                let ranges = match form {
                    0 => vec![(a, a)],
                    1 => vec![(i64::MIN, a)],
                    2 => vec![(a, i64::MAX)],
                    3 => vec![(i64::MIN, a - 1), (a + 1, i64::MAX)],
                    4 => vec![(a, a + 1), (b, b)],
                    _ => vec![(a, b)],
                };
                let control = (case.random.u8(..4) > 0).then(|| case.control());
                Subject::new(build(x, &ranges, control), Strength::Domain, move |s| {
                    let holds = ranges
                        .iter()
                        .any(|range| (range.0..=range.1).contains(&s.min(x)));
                    control.map_or(holds, |control| control.accepts(s, holds))
                })
            });
        }
    }
}
