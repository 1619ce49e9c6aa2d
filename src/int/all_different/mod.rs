//! No two variables are equal.
//!
//! Every strength removes the values of fixed variables from the rest. The stronger ones then look
//! for *Hall sets*: `k` variables with only `k` values between them, which no other can have.

mod bounds;
mod domain;
mod explain;

use std::any::Any;
use std::sync::Arc;

use super::subset::Subset;
use super::variable::has_repeat;
use super::{Comparison, Consistency, Formula, IntStore, IntVar, ranges, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed,
    Parameters, Propagator, Reason, Status, Store, Wake,
};

/// No two of `vars` are equal. Every strength removes a fixed variable's value from the others.
pub fn all_different(store: &mut Store, vars: &[IntVar], consistency: Consistency) -> Constraint {
    Arc::new(AllDifferent {
        distinct: Distinct::new(store, vars),
        consistency,
        has_repeat: has_repeat(vars),
    })
}

/// No two of `vars` are equal, unless to a value in one of the inclusive ranges `shared`. Bounds
/// strength is the same as value strength here.
pub fn all_different_except(
    store: &mut Store,
    vars: &[IntVar],
    shared: &[(i64, i64)],
    consistency: Consistency,
) -> Constraint {
    let shared = ranges::normalized(shared.iter().copied());
    if shared.is_empty() {
        return all_different(store, vars, consistency);
    }
    Arc::new(AllDifferent {
        distinct: Distinct {
            shared: shared.into(),
            ..Distinct::new(store, vars)
        },
        consistency: if consistency == Consistency::Domain {
            consistency
        } else {
            Consistency::Value
        },
        has_repeat: false,
    })
}

/// The reasoning, apart from the propagator: circuits and inverse functions use it too.
pub(super) struct Distinct {
    pub vars: Box<[IntVar]>,
    /// The variables whose values have not been removed from the others.
    open: Subset,
    /// The values that any number of variables may take.
    shared: Box<[(i64, i64)]>,
}

impl Distinct {
    pub fn new(store: &mut Store, vars: &[IntVar]) -> Self {
        Self {
            vars: vars.into(),
            open: Subset::full(store, vars.len()),
            shared: Box::default(),
        }
    }

    fn open_vars<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = IntVar> {
        self.open.iter(store).map(|position| self.vars[position])
    }

    /// Removes the values of newly fixed variables from the rest, and counts those that stay open.
    ///
    /// Values that lie close together are removed in one step.
    pub fn remove_fixed_values(&self, store: &mut Store) -> Result<usize, Failed> {
        const MANY_ROUNDS: usize = 8;
        let mut rounds = 0;
        loop {
            rounds += 1;
            if rounds % MANY_ROUNDS == 0 {
                store.with_scratch(|store, taken| self.remove_scattered_values(store, taken))?;
            }
            let (mut base, mut taken, mut open) = (0, 0u64, 0);
            self.open.retain(store, |store, position| {
                let Some(value) = store.value(self.vars[position]) else {
                    open += 1;
                    return true;
                };
                if !self.shared.is_empty() && ranges::contains(&self.shared, value) {
                    return false;
                }
                if taken == 0 {
                    base = value - 32;
                }
                let bit = value.wrapping_sub(base) as u64;
                // A second variable with this value stays, and fails when the value is removed.
                let is_new = bit < 64 && taken >> bit & 1 == 0;
                taken |= u64::from(is_new) << (bit % 64);
                !is_new
            });
            if taken == 0 {
                return Ok(open);
            }
            let mut any_fixed = false;
            self.open.for_each(store, |store, position| {
                let x = self.vars[position];
                if taken == 1 << 32 {
                    store.remove(x, base + 32)?;
                } else {
                    store.remove_window(x, base, taken)?;
                }
                any_fixed |= store.is_fixed(x);
                Ok(())
            })?;
            if !any_fixed {
                return Ok(open);
            }
        }
    }

    /// Removes the values of all fixed variables at once, however many and far apart they are.
    #[cold]
    fn remove_scattered_values(&self, store: &mut Store, taken: &mut Vec<i64>) -> Narrowed {
        taken.clear();
        self.open.retain(store, |store, position| {
            let value = store.value(self.vars[position]);
            taken.extend(value.filter(|&value| !ranges::contains(&self.shared, value)));
            value.is_none()
        });
        taken.sort_unstable();
        if taken.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Failed);
        }
        self.open.for_each(store, |store, position| {
            let x = self.vars[position];
            let (low, high) = store.bounds(x);
            let within = taken[taken.partition_point(|&value| value < low)..]
                .iter()
                .take_while(|&&value| value <= high);
            within.copied().try_for_each(|value| store.remove(x, value))
        })
    }

    /// Adds clauses that remove the value of a fixed variable from the others, unless that takes too
    /// many. If there is no value to spare, it also adds that each is taken.
    pub fn decompose(&self, parts: &mut Decomposition) -> bool {
        /// A value that more variables can take is left to a sum.
        const MOST_PAIRED: usize = 24;
        const WIDEST: u64 = 8;
        let sizes = self.vars.iter().map(|&x| parts.store.size(x));
        let size = sizes.fold(0, u64::saturating_add);
        let count = self.vars.len() as u64;
        if size > WIDEST * count * count
            || !parts.affords(size.saturating_mul(count.min(MOST_PAIRED as u64)))
        {
            return false;
        }
        let mut takers: Vec<_> = self
            .vars
            .iter()
            .flat_map(|&x| parts.value_literals(x))
            .collect();
        takers.sort_unstable();
        let by_value = || takers.chunk_by(|a, b| a.0 == b.0);
        let is_tight = self.shared.is_empty() && by_value().count() <= self.vars.len();
        for takers in by_value().filter(|it| !ranges::contains(&self.shared, it[0].0)) {
            if is_tight {
                parts.clause(takers.iter().map(|it| it.1));
            }
            if takers.len() > MOST_PAIRED {
                // A sum of ones cannot overflow.
                let _ = parts.sum(takers.iter().map(|it| (1, it.1)), [], Comparison::AtMost, 1);
                continue;
            }
            for (at, first) in takers.iter().enumerate() {
                takers[..at]
                    .iter()
                    .for_each(|second| parts.clause([!first.1, !second.1]));
            }
        }
        true
    }

    /// Removes every value that is in no solution. Fixed values must have been removed, which left
    /// `open` variables.
    pub fn remove_unmatched_values(&self, store: &mut Store, open: usize) -> Narrowed {
        domain::narrow(store, self, open)
    }
}

struct AllDifferent {
    distinct: Distinct,
    consistency: Consistency,
    has_repeat: bool,
}

impl Propagator for AllDifferent {
    fn name(&self) -> &'static str {
        if self.distinct.shared.is_empty() {
            "all_different"
        } else {
            "all_different_except"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        let wake = match self.consistency {
            Consistency::Value => Wake::Fixed,
            Consistency::Bounds => Wake::Bounds,
            Consistency::Domain => Wake::Any,
        };
        parameters.add_all(&self.distinct.vars, wake);
    }

    fn cost(&self) -> Cost {
        if self.consistency == Consistency::Value {
            Cost::Linear
        } else {
            Cost::Quadratic
        }
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        if self.has_repeat {
            return Err(Failed);
        }
        let before = store.changes();
        let open = self.distinct.remove_fixed_values(store)?;
        if open < 2 || self.consistency == Consistency::Value {
            return Ok(Status::entailed_if(open < 2));
        }
        // If that narrowed anything, cheaper propagators get their turn first.
        if store.changes() == before {
            if self.consistency == Consistency::Bounds {
                bounds::narrow(store, &self.distinct)?;
            } else {
                self.distinct.remove_unmatched_values(store, open)?;
            }
        }
        Ok(Status::Unfinished)
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        if self.has_repeat {
            return Ok(());
        }
        self.distinct.explain(because)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        match self.distinct.decompose(parts) {
            false => Decomposed::No,
            true if self.consistency == Consistency::Value => Decomposed::Fully,
            true => Decomposed::Weakly,
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        let vars = text::list(names, &self.distinct.vars);
        match &*self.distinct.shared {
            [] => format!("all_different({vars})"),
            shared => format!(
                "all_different_except({vars}, {})",
                text::set(shared, &|value| value.to_string())
            ),
        }
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        let formula = Formula::AllDifferent(self.distinct.vars.to_vec());
        formula.boxed().filter(|_| self.distinct.shared.is_empty())
    }

    fn on_alias(&self, _store: &mut Store) -> Filtered {
        if self.distinct.shared.is_empty() {
            Err(Failed)
        } else {
            Ok(Status::Unfinished)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Case, Strength, Subject, check, values_of};
    use crate::source::Origin;

    /// Small variables, perhaps with a far one that takes them past one word or two.
    fn draw(case: &mut Case) -> Vec<IntVar> {
        let mut vars = case.ints(5, -2, 3);
        match case.random.u8(..5) {
            0 => return vec![case.any_int(), case.any_int(), case.any_int()],
            1 | 2 => {
                let far = [60, 61, 124, 125, 900][case.random.usize(..5)];
                vars.push(case.space.new_int(far, far + 1, Origin::ROOT));
            }
            _ => {}
        }
        vars
    }

    fn differ(values: &[i64], shared: &[(i64, i64)]) -> bool {
        (0..values.len())
            .all(|at| ranges::contains(shared, values[at]) || !values[..at].contains(&values[at]))
    }

    #[test]
    fn every_strength_agrees_with_enumeration() {
        for (consistency, strength) in [
            (Consistency::Value, Strength::Check),
            (Consistency::Bounds, Strength::Bounds),
            (Consistency::Domain, Strength::Domain),
        ] {
            check(|case| {
                let vars = draw(case);
                let constraint = all_different(&mut case.space, &vars, consistency);
                Subject::new(constraint, strength, move |s| {
                    differ(&values_of(s, &vars), &[])
                })
            });
        }
    }

    #[test]
    fn many_scattered_values_agree_with_enumeration() {
        check(|case| {
            let mut vars: Vec<_> = (0..12)
                .map(|_| 100 * case.random.i64(0..200))
                .map(|value| case.space.new_int(value, value, Origin::ROOT))
                .collect();
            for _ in 0..2 {
                let near = case.space.min(vars[case.random.usize(..12)]);
                vars.push(case.int(near - 1, near + 1));
            }
            let constraint = all_different(&mut case.space, &vars, Consistency::Domain);
            Subject::new(constraint, Strength::Domain, move |s| {
                differ(&values_of(s, &vars), &[])
            })
        });
    }

    #[test]
    fn shared_values_agree_with_enumeration() {
        for (consistency, strength) in [
            (Consistency::Value, Strength::Check),
            (Consistency::Domain, Strength::Domain),
        ] {
            check(|case| {
                let (vars, shared) = (draw(case), [(0, case.random.i64(0..=1))]);
                let unsorted = [shared[0], (0, 0), (9, 8)];
                let constraint =
                    all_different_except(&mut case.space, &vars, &unsorted, consistency);
                Subject::new(constraint, strength, move |s| {
                    differ(&values_of(s, &vars), &shared)
                })
            });
        }
    }
}
