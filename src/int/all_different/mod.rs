//! No two variables are equal.

mod bounds;

use std::any::Any;
use std::sync::Arc;

use super::ranges::{bits, full_words};
use super::{Consistency, Formula, IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Failed, Filtered, Names, Narrowed, Parameters, Propagator, Slot, Status,
    Store, Wake,
};

/// No two of `vars` are equal. Every strength removes a fixed variable's value from the others.
pub fn all_different(store: &mut Store, vars: &[IntVar], consistency: Consistency) -> Constraint {
    let open = store.allocate(full_words(vars.len()));
    let mut sorted = vars.to_vec();
    sorted.sort_unstable();
    let has_repeat = sorted.windows(2).any(|pair| pair[0] == pair[1]);
    Arc::new(AllDifferent {
        vars: vars.into(),
        open,
        consistency,
        has_repeat,
    })
}

struct AllDifferent {
    vars: Box<[IntVar]>,
    /// A bit for each variable whose value has not been removed from the others.
    open: Slot,
    consistency: Consistency,
    has_repeat: bool,
}

impl AllDifferent {
    #[inline(always)]
    fn for_open(
        &self,
        store: &mut Store,
        mut visit: impl FnMut(&mut Store, usize) -> Narrowed,
    ) -> Narrowed {
        for word in 0..self.vars.len().div_ceil(64) {
            for bit in bits(store.word(self.open.offset(word))) {
                visit(store, 64 * word + bit)?;
            }
        }
        Ok(())
    }

    /// Removes the values of newly fixed variables from the rest, and counts those that stay open.
    fn remove_fixed_values(&self, store: &mut Store) -> Result<usize, Failed> {
        loop {
            let (before, mut open) = (store.changes(), 0);
            self.for_open(store, |store, position| {
                let Some(value) = store.value(self.vars[position]) else {
                    open += 1;
                    return Ok(());
                };
                let slot = self.open.offset(position / 64);
                store.set_word(slot, store.word(slot) & !(1 << (position % 64)));
                self.for_open(store, |store, other| store.remove(self.vars[other], value))
            })?;
            if store.changes() == before {
                return Ok(open);
            }
        }
    }
}

impl Propagator for AllDifferent {
    fn name(&self) -> &'static str {
        "all_different"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(
            &self.vars,
            if self.consistency == Consistency::Value {
                Wake::Fixed
            } else {
                Wake::Bounds
            },
        );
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
        let open = self.remove_fixed_values(store)?;
        if open < 2 || self.consistency == Consistency::Value {
            return Ok(Status::entailed_if(open < 2));
        }
        if store.changes() == before {
            bounds::narrow(store, &self.vars)?;
        }
        // Cheaper propagators get their turn before bounds are looked at again.
        Ok(Status::Unfinished)
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!("all_different({})", text::list(names, &self.vars))
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::AllDifferent(self.vars.to_vec()).boxed()
    }

    fn on_alias(&self, _store: &mut Store) -> Filtered {
        Err(Failed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::ranges;
    use crate::int::testing::{Strength, Subject, check, values_of};

    #[test]
    fn every_strength_agrees_with_enumeration() {
        for (consistency, strength) in [
            (Consistency::Value, Strength::Check),
            (Consistency::Bounds, Strength::Bounds),
        ] {
            for is_wide in [false, true] {
                check(|case| {
                    let vars = if is_wide {
                        vec![case.any_int(), case.any_int(), case.any_int()]
                    } else {
                        case.ints(5, -2, 3)
                    };
                    Subject::new(
                        all_different(&mut case.space, &vars, consistency),
                        strength,
                        move |s| {
                            let distinct = ranges::of_values(values_of(s, &vars));
                            distinct
                                .iter()
                                .map(|range| range.1 - range.0 + 1)
                                .sum::<i64>()
                                == vars.len() as i64
                        },
                    )
                });
            }
        }
    }
}
