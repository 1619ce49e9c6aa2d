//! One variable compared with another plus a constant.

use std::any::Any;
use std::sync::Arc;

use super::linear::merge_aliases;
use super::{Comparison, Condition, Control, Formula, IntStore, IntVar, LIMIT, Linear, reify};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Filtered, Names, Parameters,
    Propagator, Reason, Status, Store, Wake,
};

/// `x ≤ y + offset`, bounds consistent.
///
/// # Panics
/// If `offset` lies beyond ±[`LIMIT`]. The same goes for the other comparisons.
pub fn less_equal(x: IntVar, y: IntVar, offset: i64) -> Constraint {
    Arc::new(LessEqual(Pair::new(x, y, offset)))
}

/// `x = y + offset`, domain consistent.
pub fn equal(x: IntVar, y: IntVar, offset: i64) -> Constraint {
    Arc::new(Equal(Pair::new(x, y, offset)))
}

/// `x ≠ y + offset`, domain consistent.
pub fn not_equal(x: IntVar, y: IntVar, offset: i64) -> Constraint {
    Arc::new(NotEqual(Pair::new(x, y, offset)))
}

/// `x = y + offset` under the control of a literal, domain consistent.
pub fn equal_reified(x: IntVar, y: IntVar, offset: i64, control: Control) -> Constraint {
    reify(Equal(Pair::new(x, y, offset)), control)
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    x: IntVar,
    y: IntVar,
    offset: i64,
}

impl Pair {
    pub fn new(x: IntVar, y: IntVar, offset: i64) -> Self {
        assert!(
            (-LIMIT..=LIMIT).contains(&offset),
            "the offset {offset} is too large"
        );
        Self { x, y, offset }
    }

    fn linear(self, comparison: Comparison) -> Linear {
        Linear::new([(1, self.x), (-1, self.y)], comparison, self.offset)
    }

    /// Why `x` and `y + offset` are certain to be equal.
    fn explain_equality(self, because: &mut Reason) -> Explained {
        let value = because.min(self.x);
        because.equal(self.x, value);
        because.equal(self.y, value - self.offset);
        Ok(())
    }

    fn wake(self, parameters: &mut Parameters, wake: Wake) {
        parameters.add_all(&[self.x, self.y], wake);
    }
}

/// The part of a comparison's [`Propagator`] that follows from its linear form.
macro_rules! compared_by {
    ($name:literal, $comparison:expr) => {
        fn name(&self) -> &'static str {
            $name
        }

        fn cost(&self) -> Cost {
            Cost::Binary
        }

        fn describe(&self, names: &dyn Names) -> String {
            self.0.linear($comparison).describe(names)
        }

        fn meaning(&self) -> Option<Box<dyn Any>> {
            Formula::Linear(self.0.linear($comparison)).boxed()
        }

        fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
            self.0.linear($comparison).decompose(parts, None)
        }

        fn on_alias(&self, store: &mut Store) -> Filtered {
            merge_aliases(store, Formula::Linear(self.0.linear($comparison)), None)
        }
    };
}

pub(super) struct LessEqual(pub Pair);

impl Propagator for LessEqual {
    compared_by!("less_equal", Comparison::AtMost);

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.0.x, Wake::Lower);
        parameters.add(self.0.y, Wake::Upper);
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        let Pair { x, y, offset } = self.0;
        store.remove_above(x, store.max(y) + offset)?;
        store.remove_below(y, store.min(x) - offset)?;
        Ok(Status::entailed_if(store.max(x) <= store.min(y) + offset))
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        because.exceeds(self.0.x, self.0.y, self.0.offset)
    }
}

impl Condition for LessEqual {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let Pair { x, y, offset } = self.0;
        let holds = store.max(x) <= store.min(y) + offset;
        (holds || store.min(x) > store.max(y) + offset).then_some(holds)
    }

    #[inline]
    fn refute(&self, store: &mut Store) -> Filtered {
        let Pair { x, y, offset } = self.0;
        Self(Pair {
            x: y,
            y: x,
            offset: -offset - 1,
        })
        .filter(store)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.0.wake(parameters, Wake::Bounds);
    }

    fn explain_negation(&self, because: &mut Reason) -> Explained {
        because.exceeds(self.0.y, self.0.x, -self.0.offset - 1)
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        (self.0.linear(Comparison::AtMost)).decompose(parts, Some(control))
    }
}

struct Equal(Pair);

impl Propagator for Equal {
    compared_by!("equal", Comparison::Equal);

    fn parameters(&self, parameters: &mut Parameters) {
        self.0.wake(parameters, Wake::Any);
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        let Pair { x, y, offset } = self.0;
        store.keep_shared(x, y, offset)?;
        store.keep_shared(y, x, -offset)?;
        Ok(Status::entailed_if(
            store.is_fixed(x) && store.value(y) == Some(store.min(x) - offset),
        ))
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        because.differ(self.0.x, self.0.y, self.0.offset)
    }
}

impl Condition for Equal {
    #[inline]
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let Pair { x, y, offset } = self.0;
        match (store.value(x), store.value(y)) {
            (Some(x), Some(y)) => Some(x == y + offset),
            (Some(x), None) => (!store.contains(y, x - offset)).then_some(false),
            (None, Some(y)) => (!store.contains(x, y + offset)).then_some(false),
            (None, None) => (!store.can_equal(x, y, offset)).then_some(false),
        }
    }

    #[inline]
    fn refute(&self, store: &mut Store) -> Filtered {
        NotEqual(self.0).filter(store)
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.parameters(parameters);
    }

    fn describe_negation(&self, names: &dyn Names) -> Option<String> {
        Some(NotEqual(self.0).describe(names))
    }

    fn explain_negation(&self, because: &mut Reason) -> Explained {
        self.0.explain_equality(because)
    }

    fn decompose_reified(&self, parts: &mut Decomposition, control: Control) -> Decomposed {
        (self.0.linear(Comparison::Equal)).decompose(parts, Some(control))
    }
}

struct NotEqual(Pair);

impl Propagator for NotEqual {
    compared_by!("not_equal", Comparison::NotEqual);

    fn parameters(&self, parameters: &mut Parameters) {
        self.0.wake(parameters, Wake::Fixed);
    }

    #[inline]
    fn filter(&self, store: &mut Store) -> Filtered {
        let Pair { x, y, offset } = self.0;
        match (store.value(x), store.value(y)) {
            (Some(value), _) => store.remove(y, value - offset)?,
            (_, Some(value)) => store.remove(x, value + offset)?,
            _ => return Ok(Status::Fixpoint),
        }
        Ok(Status::Entailed)
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        self.0.explain_equality(because)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};

    #[test]
    fn comparisons_agree_with_enumeration() {
        type Build = fn(IntVar, IntVar, i64) -> Constraint;
        type Holds = fn(&i64, &i64) -> bool;
        let comparisons: [(Build, Holds); 3] = [
            (less_equal, i64::le),
            (equal, i64::eq),
            (not_equal, i64::ne),
        ];
        for (build, holds) in comparisons {
            check(|case| {
                let (x, y, offset) = (case.any_int(), case.any_int(), case.any_value());
                Subject::new(build(x, y, offset), Strength::Domain, move |s| {
                    holds(&s.min(x), &(s.min(y) + offset))
                })
            });
        }
    }

    #[test]
    fn reified_comparisons_agree_with_enumeration() {
        check(|case| {
            let (x, y, offset, control) = (
                case.any_int(),
                case.any_int(),
                case.any_value(),
                case.control(),
            );
            let constraint = equal_reified(x, y, offset, control);
            Subject::new(constraint, Strength::Domain, move |s| {
                control.accepts(s, s.min(x) == s.min(y) + offset)
            })
        });
        check(|case| {
            let (x, y, offset, control) = (
                case.any_int(),
                case.any_int(),
                case.any_value(),
                case.control(),
            );
            let constraint = reify(LessEqual(Pair::new(x, y, offset)), control);
            Subject::new(constraint, Strength::Domain, move |s| {
                control.accepts(s, s.min(x) <= s.min(y) + offset)
            })
        });
    }
}
