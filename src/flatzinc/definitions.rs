//! Tells total definitions from constraints.
//!
//! Flattening gives each subexpression a variable, and a constraint that defines it. If that has a
//! result for every value of its inputs, it rules nothing out, so it is never to blame. A partial one
//! can be: a division, an array access, a result with a declared range.

use rustc_hash::FxHashMap;

use super::intervals::{Interval, Intervals};
use super::program::{Constraint, Kind, Program, Slice, Value};
use super::reals::{self, hull, total_image};
use super::sets::declared_bound;
use crate::int::ranges::{complement, normalized};
use crate::real;

pub(super) struct Definitions<'p> {
    program: &'p Program<'p>,
    intervals: Intervals<'p>,
    /// Which variables already have their definition. A second one is a constraint.
    defined: Vec<bool>,
    /// Whether a domain holds every element of an array.
    covered: FxHashMap<(Slice, Vec<(i64, i64)>), bool>,
}

impl<'p> Definitions<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        Self {
            program,
            intervals: Intervals::declared(program),
            defined: vec![false; program.variables.len()],
            covered: FxHashMap::default(),
        }
    }

    /// The variable of which `constraint` is the total definition, if there is one.
    pub fn defined_by(&mut self, constraint: &Constraint) -> Option<usize> {
        // The compiler does not mark a cardinality as a definition.
        let result = match (constraint.name, self.program.values(constraint.arguments)) {
            ("set_card", &[_, Value::Variable(size)])
                if self.program.variables[size as usize].introduced =>
            {
                size
            }
            _ => constraint.defines?,
        };
        let is_first = self.is_total(constraint, result)
            && !std::mem::replace(&mut self.defined[result as usize], true);
        is_first.then_some(result as usize)
    }

    /// Whether `constraint` is one of the compiler's own that only repeat a declared domain.
    pub fn restates_domain(&self, constraint: &Constraint) -> bool {
        let mut marks = self
            .program
            .annotations(constraint.annotations, "domain_change_constraint");
        let holds = match (constraint.name, self.program.values(constraint.arguments)) {
            ("int_le", &[x, y]) => self.intervals.of(x).high <= self.intervals.of(y).low,
            ("set_in", &[x, Value::Set(ranges)]) => {
                self.domain(x) == Some(self.program.ranges(ranges))
            }
            _ => false,
        };
        holds && marks.next().is_some()
    }

    fn is_total(&mut self, constraint: &Constraint, result: u32) -> bool {
        let (program, output) = (self.program, Value::Variable(result));
        let arguments = program.values(constraint.arguments);
        let kind = program.variables[result as usize].kind;
        // The array of an access may be long and shared, and its result is never in it.
        let searched = arguments.iter().filter(|argument| {
            !constraint.name.ends_with("_element") || !matches!(argument, Value::Array(_))
        });
        if searched
            .flat_map(|argument| program.elements(argument))
            .filter(|&&value| value == output)
            .count()
            != 1
        {
            return false;
        }
        if let Some((terms, total)) = self.intervals.linear(constraint) {
            let is_unit = terms
                .iter()
                .any(|term| term.1 == output && term.0.abs() == 1);
            let images = self.intervals.solve_linear(&terms, total);
            return is_unit
                && total.low == total.high
                && images
                    .iter()
                    .any(|&(value, image)| value == output && self.holds(result, image));
        }
        match (constraint.name, arguments) {
            (name, [index, array @ Value::Array(elements), last]) if name.ends_with("_element") => {
                let places = Interval::new(1, program.elements(array).len() as i128);
                let index = self.intervals.of(*index);
                *last == output
                    && index.meet(places) == index
                    && (kind != Kind::Int || self.holds_all(result, *elements))
                    && (kind != Kind::Float
                        || program
                            .elements(array)
                            .iter()
                            .all(|&it| self.holds_real(result, hull(program, it))))
                    && (kind != Kind::Set
                        || program
                            .elements(array)
                            .iter()
                            .all(|&set| self.holds_set(result, set)))
            }
            ("int2float", &[whole, _]) => {
                let Interval { low, high } = self.intervals.of(whole);
                self.holds_real(result, real::Interval::new(low as f64, high as f64))
            }
            (name, _) if kind == Kind::Float => total_image(program, name, arguments, output)
                .is_some_and(|image| self.holds_real(result, image)),
            ("int_div" | "int_mod", &[_, divisor, _]) if self.may_be_zero(divisor) => false,
            ("int_pow", &[_, exponent, _]) if self.intervals.of(exponent).low < 0 => false,
            ("set_card", &[set, _]) => self.domain(set).is_some_and(|ranges| {
                let size = ranges
                    .iter()
                    .map(|&(low, high)| i128::from(high) - i128::from(low) + 1)
                    .sum();
                self.holds(result, Interval::new(0, size))
            }),
            ("bool_not" | "bool_eq" | "bool_xor" | "array_bool_xor", _) => true,
            (name, [.., last]) if name.ends_with("_reif") => *last == output,
            ("bool_and" | "bool_or", [_, _, last])
            | ("array_bool_and" | "array_bool_or", [_, last]) => *last == output,
            ("set_union" | "set_symdiff", &[x, y, last]) => {
                last == output && self.holds_set(result, x) && self.holds_set(result, y)
            }
            ("set_diff", &[x, _, last]) => last == output && self.holds_set(result, x),
            ("set_intersect", &[x, y, last]) => {
                let beyond = |set| declared_bound(program, set).map(complement);
                let shared = beyond(x)
                    .into_iter()
                    .chain(beyond(y))
                    .reduce(|x, y| normalized([x, y].concat()));
                last == output
                    && self.holds_elements(result, shared.map(|it| complement(&it)).as_deref())
            }
            _ => self
                .intervals
                .image(constraint)
                .is_some_and(|(value, image)| value == output && self.holds(result, image)),
        }
    }

    fn domain(&self, value: Value) -> Option<&'p [(i64, i64)]> {
        let Value::Variable(index) = value else {
            return None;
        };
        let Value::Set(ranges) = self.program.variables[index as usize].domain? else {
            return None;
        };
        Some(self.program.ranges(ranges))
    }

    fn may_be_zero(&self, value: Value) -> bool {
        self.intervals.of(value).contains(0)
            && self
                .domain(value)
                .is_none_or(|ranges| crate::int::ranges::contains(ranges, 0))
    }

    /// Whether the domain of `result` has all of `image`.
    fn holds(&self, result: u32, image: Interval) -> bool {
        if self.intervals.known[result as usize].meet(image) != image {
            return false;
        }
        self.domain(Value::Variable(result)).is_none_or(|ranges| {
            let first = ranges.partition_point(|&(_, high)| i128::from(high) < image.low);
            ranges
                .get(first)
                .is_some_and(|&range| Interval::around(&[range]).meet(image) == image)
        })
    }

    /// Whether the set `result` may hold whatever `set` may.
    fn holds_set(&self, result: u32, set: Value) -> bool {
        self.holds_elements(result, declared_bound(self.program, set))
    }

    /// Whether the set `result` may hold all of `elements`, which are unbounded if `None`.
    fn holds_elements(&self, result: u32, elements: Option<&[(i64, i64)]>) -> bool {
        let all = elements.unwrap_or(&[(i64::MIN, i64::MAX)]);
        all.iter()
            .all(|&range| self.holds(result, Interval::around(&[range])))
    }

    /// Whether the domain of the float `result` has all of `image`. The compiler works bounds out in
    /// plain floating point, so they may fall short by a rounding error.
    fn holds_real(&self, result: u32, image: real::Interval) -> bool {
        const ROUNDING: f64 = 1e-12;
        let domain = self.program.variables[result as usize].domain;
        domain
            .and_then(|domain| reals::intervals(self.program, domain))
            .is_none_or(|pieces| {
                pieces.iter().any(|piece| {
                    let slack = piece.abs().high * ROUNDING;
                    piece.low - slack <= image.low && image.high <= piece.high + slack
                })
            })
    }

    fn holds_all(&mut self, result: u32, elements: Slice) -> bool {
        let Some(domain) = self.domain(Value::Variable(result)) else {
            return true;
        };
        let key = (elements, domain.to_vec());
        if let Some(&known) = self.covered.get(&key) {
            return known;
        }
        let covered =
            self.program
                .values(elements)
                .iter()
                .all(|&element| match self.domain(element) {
                    Some(ranges) => ranges
                        .iter()
                        .all(|&range| self.holds(result, Interval::around(&[range]))),
                    None => self.holds(result, self.intervals.of(element)),
                });
        self.covered.insert(key, covered);
        covered
    }
}
