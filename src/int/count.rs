//! How many variables take one value.

use std::any::Any;
use std::sync::Arc;

use super::subset::Subset;
use super::{Comparison, Control, Formula, IntStore, IntVar, equal_reified, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Filtered, Names, Narrowed, Parameters, Propagator,
    Slot, Status, Store, Wake,
};

/// How a number of occurrences relates to a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quota {
    /// It equals the variable.
    Exactly(IntVar),
    /// It is no less.
    AtLeast(IntVar),
    /// It is no greater.
    AtMost(IntVar),
}

impl Quota {
    fn var(self) -> IntVar {
        let (Self::Exactly(x) | Self::AtLeast(x) | Self::AtMost(x)) = self;
        x
    }

    /// The least and the greatest number that may meet the quota.
    #[inline]
    fn bounds(self, store: &Store) -> (i64, i64) {
        match self {
            Self::Exactly(x) => store.bounds(x),
            Self::AtLeast(x) => (store.min(x), i64::MAX),
            Self::AtMost(x) => (i64::MIN, store.max(x)),
        }
    }

    /// Narrows the variable, given that the number lies in `least..=most`.
    #[inline]
    fn narrow(self, store: &mut Store, least: i64, most: i64) -> Narrowed {
        match self {
            Self::Exactly(x) => store.keep_between(x, least, most),
            Self::AtLeast(x) => store.remove_above(x, most),
            Self::AtMost(x) => store.remove_below(x, least),
        }
    }
}

/// The number of `vars` that equal `value` meets `quota`. Domain consistent once `value` is fixed.
pub fn count(store: &mut Store, vars: &[IntVar], value: IntVar, quota: Quota) -> Constraint {
    Arc::new(Count {
        vars: vars.into(),
        value,
        quota,
        wake: store.value(value).map_or(Wake::Any, Wake::Value),
        undecided: Subset::full(store, vars.len()),
        found: store.allocate([0]),
    })
}

struct Count {
    vars: Box<[IntVar]>,
    value: IntVar,
    quota: Quota,
    wake: Wake,
    /// The variables that may or may not equal the value, and how many others do.
    undecided: Subset,
    found: Slot,
}

impl Count {
    fn filter_for(&self, store: &mut Store, value: i64) -> Filtered {
        let (mut found, mut undecided) = (store.word(self.found) as i64, 0);
        self.undecided.retain(store, |store, at| {
            let x = self.vars[at];
            let (can_equal, is_fixed) = (store.contains(x, value), store.is_fixed(x));
            found += i64::from(can_equal & is_fixed);
            undecided += i64::from(can_equal & !is_fixed);
            can_equal & !is_fixed
        });
        if store.word(self.found) != found as u64 {
            store.set_word(self.found, found as u64);
        }
        let possible = found + undecided;
        self.quota.narrow(store, found, possible)?;
        let (least, most) = self.quota.bounds(store);
        if most == found {
            self.undecided
                .for_each(store, |store, at| store.remove(self.vars[at], value))?;
            self.quota.narrow(store, found, found)?;
        } else if least == possible {
            self.undecided
                .for_each(store, |store, at| store.fix(self.vars[at], value))?;
            self.quota.narrow(store, possible, possible)?;
        } else {
            return Ok(Status::entailed_if(match self.quota {
                Quota::Exactly(_) => false,
                Quota::AtLeast(x) => store.max(x) <= found,
                Quota::AtMost(x) => store.min(x) >= possible,
            }));
        }
        Ok(Status::Entailed)
    }

    fn filter_while_value_is_open(&self, store: &mut Store) -> Narrowed {
        /// A value with more candidates than this is not tried for each of them.
        const MOST_CANDIDATES: u64 = 256;
        let mut possible = 0;
        self.undecided.retain(store, |store, at| {
            let can_equal = store.can_equal(self.vars[at], self.value, 0);
            possible += i64::from(can_equal);
            can_equal
        });
        self.quota.narrow(store, 0, possible)?;
        let (least, most) = self.quota.bounds(store);
        self.undecided
            .for_each(store, |store, at| match self.vars[at] {
                x if least == possible => {
                    store.keep_shared(x, self.value, 0)?;
                    store.keep_shared(self.value, x, 0)
                }
                x if most == 0 && store.is_fixed(x) => store.remove(self.value, store.min(x)),
                _ => Ok(()),
            })?;
        if store.size(self.value) > MOST_CANDIDATES {
            return Ok(());
        }
        let (mut from, mut fewest, mut greatest) = (store.min(self.value), i64::MAX, 0);
        while let Some(value) = store.next_value(self.value, from) {
            let takers = self
                .undecided
                .iter(store)
                .map(|at| self.vars[at])
                .filter(|&x| store.contains(x, value));
            let (found, possible) = takers.fold((0, 0), |(found, possible), x| {
                (found + i64::from(store.is_fixed(x)), possible + 1)
            });
            if found > most || possible < least {
                store.remove(self.value, value)?;
            } else {
                (fewest, greatest) = (fewest.min(found), greatest.max(possible));
            }
            from = value + 1;
        }
        self.quota.narrow(store, fewest, greatest)
    }
}

impl Propagator for Count {
    fn name(&self) -> &'static str {
        "count"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, self.wake);
        parameters.add(self.value, Wake::Any);
        parameters.add(self.quota.var(), Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        match store.value(self.value) {
            Some(value) => self.filter_for(store, value),
            None => self
                .filter_while_value_is_open(store)
                .map(|()| Status::Unfinished),
        }
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let value = parts.store.value(self.value);
        let (sign, comparison) = match self.quota {
            Quota::Exactly(_) => (1, Comparison::Equal),
            Quota::AtLeast(_) => (-1, Comparison::AtMost),
            Quota::AtMost(_) => (1, Comparison::AtMost),
        };
        let mut counts = |&x: &IntVar| match value {
            Some(value) => parts.equals(x, value),
            None => parts.always(|parts| {
                let is_equal = parts.fresh();
                let control = Control::Iff(parts.boolean(is_equal));
                parts.post(equal_reified(x, self.value, 0, control));
                is_equal
            }),
        };
        let counted: Vec<_> = self.vars.iter().map(|x| (sign, counts(x))).collect();
        match parts.sum(counted, [(-sign, self.quota.var())], comparison, 0) {
            Err(_) => Decomposed::No,
            Ok(()) if value.is_some() => Decomposed::Fully,
            Ok(()) => Decomposed::Weakly,
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        let symbol = match self.quota {
            Quota::Exactly(_) => "=",
            Quota::AtLeast(_) => "≥",
            Quota::AtMost(_) => "≤",
        };
        let (vars, value) = (
            text::list(names, &self.vars),
            names.variable(self.value.var()),
        );
        // A constant has no enum of its own, so it takes that of the variables.
        let constant = value.parse().ok().zip(self.vars.first());
        let value = constant.map_or(value, |(constant, like)| names.value(like.var(), constant));
        format!(
            "count({vars}, {value}) {symbol} {}",
            text::operand(names, self.quota.var())
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Count {
            vars: self.vars.to_vec(),
            value: self.value,
            quota: self.quota,
        }
        .boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};

    #[test]
    fn counts_agree_with_enumeration() {
        for relation in [Quota::Exactly, Quota::AtLeast, Quota::AtMost] {
            check(|case| {
                let mut vars = case.ints(4, 0, 3);
                let is_extreme = case.random.u8(..5) == 0;
                vars.extend(is_extreme.then(|| case.any_int()));
                let value = if is_extreme {
                    case.any_int()
                } else if case.random.bool() {
                    case.int(1, 1)
                } else {
                    case.int(0, 3)
                };
                let quota = relation(case.int(-1, 4));
                let strength = if case.space.is_fixed(value) {
                    Strength::Domain
                } else {
                    Strength::Check
                };
                Subject::new(
                    count(&mut case.space, &vars, value, quota),
                    strength,
                    move |s| {
                        let (least, most) = quota.bounds(s);
                        (least..=most).contains(
                            &(vars.iter().filter(|&&x| s.min(x) == s.min(value)).count() as i64),
                        )
                    },
                )
            });
        }
    }
}
