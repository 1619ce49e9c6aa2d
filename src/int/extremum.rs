//! The greatest and the least of several variables.

use std::any::Any;
use std::sync::Arc;

use super::{Formula, IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Explained, Failed, Filtered, Names, Narrowed, Parameters, Propagator, Reason,
    Status, Store, Wake,
};

/// `result` is the greatest of `vars`. Bounds consistent. With none, this always fails.
pub fn maximum(result: IntVar, vars: &[IntVar]) -> Constraint {
    build::<true>(result, vars)
}

/// `result` is the least of `vars`. Bounds consistent. With none, this always fails.
pub fn minimum(result: IntVar, vars: &[IntVar]) -> Constraint {
    build::<false>(result, vars)
}

fn build<const GREATEST: bool>(result: IntVar, vars: &[IntVar]) -> Constraint {
    match *vars {
        [x, y] => Arc::new(Extremum::<_, GREATEST> {
            result,
            vars: [x, y],
        }),
        _ => Arc::new(Extremum::<Box<[IntVar]>, GREATEST> {
            result,
            vars: vars.into(),
        }),
    }
}

/// Written for the maximum. The minimum sees every variable negated.
struct Extremum<V, const GREATEST: bool> {
    result: IntVar,
    vars: V,
}

impl<V, const GREATEST: bool> Extremum<V, GREATEST> {
    #[inline(always)]
    fn bounds(store: &Store, x: IntVar) -> (i64, i64) {
        let (low, high) = store.bounds(x);
        if GREATEST { (low, high) } else { (-high, -low) }
    }

    #[inline(always)]
    fn keep_between(store: &mut Store, x: IntVar, low: i64, high: i64) -> Narrowed {
        if GREATEST {
            store.keep_between(x, low, high)
        } else {
            store.keep_between(x, -high, -low)
        }
    }
}

impl<V: AsRef<[IntVar]> + Send + Sync + 'static, const GREATEST: bool> Propagator
    for Extremum<V, GREATEST>
{
    fn name(&self) -> &'static str {
        if GREATEST { "maximum" } else { "minimum" }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(self.vars.as_ref(), Wake::Bounds);
        parameters.add(self.result, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        if self.vars.as_ref().len() <= 2 {
            Cost::Ternary
        } else {
            Cost::Linear
        }
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let vars = self.vars.as_ref();
        let all_bounds = vars.iter().map(|&x| Self::bounds(store, x));
        let (least, most) = all_bounds
            .reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
            .ok_or(Failed)?;
        Self::keep_between(store, self.result, least, most)?;
        let (low, high) = Self::bounds(store, self.result);

        let (mut candidates, mut candidate, mut reached) = (0, self.result, i64::MIN);
        for &x in vars {
            Self::keep_between(store, x, -i64::MAX, high)?;
            let top = Self::bounds(store, x).1;
            reached = reached.max(top);
            if top >= low {
                (candidates, candidate) = (candidates + 1, x);
            }
        }
        if candidates == 1 {
            Self::keep_between(store, candidate, low, high)?;
        }
        // A bound that fell into a hole has more to tell the result.
        if reached < high || (candidates == 1 && Self::bounds(store, candidate).0 > low) {
            return Ok(Status::Unfinished);
        }
        Ok(Status::entailed_if(
            low == high && (least == low || candidates == 1),
        ))
    }

    /// A variable goes beyond the result, or none reaches it.
    fn explain(&self, because: &mut Reason) -> Explained {
        let (vars, result) = (self.vars.as_ref(), self.result);
        let turn = |(low, high): (i64, i64)| if GREATEST { (low, high) } else { (-high, -low) };
        let (low, high) = turn(because.bounds(result));
        let mut most = i64::MIN;
        for &x in vars {
            let own = turn(because.bounds(x));
            if own.0 > high {
                let (above, below) = if GREATEST { (x, result) } else { (result, x) };
                return because.exceeds(above, below, 0);
            }
            most = most.max(own.1);
        }
        let cut = (most + 1).max(turn(because.free_bounds(result)).0);
        because.require(cut <= low)?;
        if GREATEST {
            because.at_least(result, cut);
            vars.iter().for_each(|&x| because.at_most(x, cut - 1));
        } else {
            because.at_most(result, -cut);
            vars.iter().for_each(|&x| because.at_least(x, 1 - cut));
        }
        Ok(())
    }

    fn describe(&self, names: &dyn Names) -> String {
        let vars: Vec<String> = self
            .vars
            .as_ref()
            .iter()
            .map(|x| names.variable(x.var()))
            .collect();
        format!(
            "{}({}) = {}",
            &self.name()[..3],
            vars.join(", "),
            text::operand(names, self.result)
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        let formula = if GREATEST {
            Formula::Maximum
        } else {
            Formula::Minimum
        };
        formula(self.result, self.vars.as_ref().to_vec()).boxed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check, values_of};

    #[test]
    fn extrema_agree_with_enumeration() {
        check(|case| {
            let (vars, result) = (case.ints(4, -3, 4), case.int(-3, 4));
            let constraint = maximum(result, &vars);
            Subject::new(constraint, Strength::Bounds, move |s| {
                values_of(s, &vars).into_iter().max() == s.value(result)
            })
        });
        check(|case| {
            let (vars, result) = ([case.any_int(), case.any_int()], case.any_int());
            let constraint = minimum(result, &vars);
            Subject::new(constraint, Strength::Bounds, move |s| {
                values_of(s, &vars).into_iter().min() == s.value(result)
            })
        });
    }
}
