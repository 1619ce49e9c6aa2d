//! Picking among reals: the least, the greatest, the one at an index, one of some intervals.

use std::any::Any;
use std::sync::Arc;

use super::{Formula, Interval, RealStore, RealVar, encode, text};
use crate::engine::{
    Constraint, Cost, Failed, Filtered, Names, Narrowed, Parameters, Propagator, Status, Store,
    Wake,
};
use crate::int::{Condition, Control, IntStore, IntVar, reify};

/// `result` is the greatest of `vars`. With none, this always fails.
pub fn maximum(result: RealVar, vars: &[RealVar]) -> Constraint {
    Arc::new(Extremum {
        result,
        vars: vars.into(),
        is_maximum: true,
    })
}

/// `result` is the least of `vars`. With none, this always fails.
pub fn minimum(result: RealVar, vars: &[RealVar]) -> Constraint {
    Arc::new(Extremum {
        result,
        vars: vars.into(),
        is_maximum: false,
    })
}

/// `result = vars[index]`, where the first of `vars` has the index `first`.
pub fn element(vars: &[RealVar], first: i64, index: IntVar, result: RealVar) -> Constraint {
    Arc::new(Element {
        vars: vars.into(),
        first,
        index,
        result,
    })
}

/// `x` lies in one of `intervals`, reified if there is a `control`.
pub fn member(x: RealVar, intervals: &[Interval], control: Option<Control>) -> Constraint {
    let member = Member {
        x,
        intervals: intervals
            .iter()
            .copied()
            .filter(|it| !it.is_empty())
            .collect(),
    };
    match control {
        Some(control) => reify(member, control),
        None => Arc::new(member),
    }
}

struct Extremum {
    result: RealVar,
    vars: Box<[RealVar]>,
    is_maximum: bool,
}

/// A minimum is the maximum of the negated variables.
impl Extremum {
    fn read(&self, store: &Store, x: RealVar) -> Interval {
        if self.is_maximum {
            store.interval(x)
        } else {
            -store.interval(x)
        }
    }

    fn contract(&self, store: &mut Store, x: RealVar, bounds: Interval) -> Narrowed {
        store.contract(x, if self.is_maximum { bounds } else { -bounds })
    }
}

impl Propagator for Extremum {
    fn name(&self) -> &'static str {
        if self.is_maximum {
            "real_maximum"
        } else {
            "real_minimum"
        }
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.result, Wake::Bounds);
        parameters.add_all(&self.vars, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let all = self.vars.iter().map(|&x| self.read(store, x));
        let greatest = all
            .reduce(|a, b| Interval::new(a.low.max(b.low), a.high.max(b.high)))
            .ok_or(Failed)?;
        self.contract(store, self.result, greatest)?;
        let result = self.read(store, self.result);
        let rivals = self
            .vars
            .iter()
            .filter(|&&x| self.read(store, x).high >= result.low)
            .count();
        for &x in &self.vars {
            let is_the_one = rivals == 1 && self.read(store, x).high >= result.low;
            let low = if is_the_one {
                result.low
            } else {
                f64::NEG_INFINITY
            };
            self.contract(store, x, Interval::new(low, result.high))?;
        }
        Ok(if greatest.is_point() {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    fn describe(&self, names: &dyn Names) -> String {
        let function = if self.is_maximum { "max" } else { "min" };
        format!(
            "{} = {function}({})",
            names.variable(self.result.var()),
            text::list(names, &self.vars)
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        let formula = if self.is_maximum {
            Formula::Maximum
        } else {
            Formula::Minimum
        };
        formula(self.result, self.vars.to_vec()).boxed()
    }
}

struct Element {
    vars: Box<[RealVar]>,
    first: i64,
    index: IntVar,
    result: RealVar,
}

impl Propagator for Element {
    fn name(&self) -> &'static str {
        "real_element"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.index, Wake::Any);
        parameters.add(self.result, Wake::Bounds);
        parameters.add_all(&self.vars, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.keep_between(
            self.index,
            self.first,
            self.first.saturating_add(self.vars.len() as i64 - 1),
        )?;
        let at = |index: i64| self.vars[(index - self.first) as usize];
        let (result, mut hull, mut from) =
            (store.interval(self.result), Interval::EMPTY, self.first);
        while let Some(index) = store.next_value(self.index, from) {
            let shared = store.interval(at(index)).meet(result);
            if shared.is_empty() {
                store.remove(self.index, index)?;
            }
            (hull, from) = (hull.hull(shared), index + 1);
        }
        store.contract(self.result, hull)?;
        let Some(index) = store.value(self.index) else {
            return Ok(Status::Unfinished);
        };
        store.contract(at(index), hull)?;
        Ok(if hull.is_point() {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    fn describe(&self, names: &dyn Names) -> String {
        let shift = match 1 - i128::from(self.first) {
            0 => String::new(),
            shift @ 1.. => format!(" + {shift}"),
            shift => format!(" − {}", -shift),
        };
        let (result, index) = (
            names.variable(self.result.var()),
            names.variable(self.index.var()),
        );
        format!(
            "{result} = {}[{index}{shift}]",
            text::list(names, &self.vars)
        )
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Element {
            vars: self.vars.to_vec(),
            first: self.first,
            index: self.index,
            result: self.result,
        }
        .boxed()
    }
}

struct Member {
    x: RealVar,
    intervals: Box<[Interval]>,
}

impl Member {
    /// The parts of the intervals that `x` can lie in.
    fn reached(&self, store: &Store) -> impl Iterator<Item = Interval> {
        let (bounds, (open_below, open_above)) = (store.interval(self.x), store.open_ends(self.x));
        let is_missed = move |part: &Interval| {
            part.is_empty()
                || (open_below && part.high == bounds.low)
                || (open_above && part.low == bounds.high)
        };
        self.intervals
            .iter()
            .map(move |it| it.meet(bounds))
            .filter(move |part| !is_missed(part))
    }
}

impl Propagator for Member {
    fn name(&self) -> &'static str {
        "real_member"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let hull = self.reached(store).fold(Interval::EMPTY, Interval::hull);
        store.keep_interval(self.x, hull)?;
        Ok(Status::entailed_if(self.truth(store) == Some(true)))
    }

    fn describe(&self, names: &dyn Names) -> String {
        let pieces: Vec<String> = self
            .intervals
            .iter()
            .map(|it| format!("{}..{}", text::number(it.low), text::number(it.high)))
            .collect();
        format!(
            "{} ∈ {{{}}}",
            text::operand(names, self.x),
            pieces.join(", ")
        )
    }

    fn constants(&self) -> Vec<i64> {
        self.intervals
            .iter()
            .flat_map(|it| [it.low, it.high].map(encode))
            .collect()
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        Formula::Member(self.x, self.intervals.to_vec()).boxed()
    }
}

impl Condition for Member {
    fn truth(&self, store: &mut Store) -> Option<bool> {
        let bounds = store.interval(self.x);
        let mut parts = self.reached(store).peekable();
        if parts.peek().is_none() {
            Some(false)
        } else {
            parts.any(|part| part == bounds).then_some(true)
        }
    }

    fn refute(&self, store: &mut Store) -> Filtered {
        for interval in &self.intervals {
            let bounds = store.interval(self.x);
            if interval.contains(bounds.low) {
                store.keep_interval(self.x, Interval::new(interval.high, f64::INFINITY))?;
                store.remove_end(self.x, interval.high)?;
            } else if interval.contains(bounds.high) {
                store.keep_interval(self.x, Interval::new(f64::NEG_INFINITY, interval.low))?;
                store.remove_end(self.x, interval.low)?;
            }
        }
        Ok(if self.truth(store) == Some(false) {
            Status::Entailed
        } else {
            Status::Unfinished
        })
    }

    fn parameters_both_ways(&self, parameters: &mut Parameters) {
        self.parameters(parameters);
    }
}
