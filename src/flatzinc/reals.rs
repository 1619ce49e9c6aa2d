//! Float variables: declaring them, finding them among arguments, and searching on them.

use super::call::Call;
use super::post::Poster;
use super::program::{Program, Value};
use super::refusal::Refusal;
use crate::real::{self, Bisection, Half, Interval, RealChoice, RealStore, RealVar};
use crate::source::Origin;

/// A constant float. An integer stands for the nearest one.
pub(super) fn number(value: Value) -> Option<f64> {
    match value {
        Value::Float(value) => Some(value).filter(|value| !value.is_nan()),
        Value::Int(value) => Some(value as f64),
        _ => None,
    }
}

/// The intervals of a constant set, or of an array that lists their ends.
pub(super) fn intervals(program: &Program, value: Value) -> Option<Vec<Interval>> {
    let end = |whole| match whole {
        i64::MIN => f64::NEG_INFINITY,
        i64::MAX => f64::INFINITY,
        _ => whole as f64,
    };
    match value {
        Value::Set(ranges) => Some(
            program
                .ranges(ranges)
                .iter()
                .map(|&(low, high)| Interval::new(end(low), end(high)))
                .collect(),
        ),
        Value::FloatSet(ends) | Value::Array(ends) => {
            let (pairs, []) = program.values(ends).as_chunks() else {
                return None;
            };
            pairs
                .iter()
                .map(|&[low, high]| Some(Interval::new(number(low)?, number(high)?)))
                .collect()
        }
        _ => None,
    }
}

/// The declared bounds of a float, or the one number of a constant.
pub(super) fn hull(program: &Program, value: Value) -> Interval {
    let Value::Variable(index) = value else {
        return number(value).map_or(Interval::ALL, Interval::point);
    };
    let pieces = program.variables[index as usize]
        .domain
        .and_then(|domain| intervals(program, domain));
    pieces.map_or(Interval::ALL, |pieces| {
        pieces.into_iter().fold(Interval::EMPTY, Interval::hull)
    })
}

/// The values that a constraint can give `output`, if it gives it one whatever its other arguments are.
pub(super) fn total_image(
    program: &Program,
    name: &str,
    arguments: &[Value],
    output: Value,
) -> Option<Interval> {
    let of = |value: &Value| hull(program, *value);
    if let ("float_lin_eq", [coefficients, vars, total]) = (name, arguments) {
        let terms = program
            .elements(coefficients)
            .iter()
            .zip(program.elements(vars));
        let (own, others): (Vec<_>, Vec<_>) = terms.partition(|term| *term.1 == output);
        let rest = others
            .iter()
            .fold(of(total), |rest, term| rest - of(term.0) * of(term.1));
        return match own[..] {
            [(coefficient, _)] if of(coefficient).abs() == Interval::point(1.0) => {
                Some(rest * of(coefficient))
            }
            _ => None,
        };
    }
    let (_, inputs) = arguments
        .split_last()
        .filter(|(last, inputs)| **last == output && !inputs.contains(last))?;
    let pairwise = |x, y, pick: fn(f64, f64) -> f64| {
        Interval::new(pick(of(x).low, of(y).low), pick(of(x).high, of(y).high))
    };
    Some(match (name, inputs) {
        ("float_plus", [x, y]) => of(x) + of(y),
        ("float_times", [x, y]) if x == y => of(x).abs() * of(x).abs(),
        ("float_times", [x, y]) => of(x) * of(y),
        ("float_div", [x, y]) if !of(y).contains(0.0) => of(x).divide_within(of(y), Interval::ALL),
        ("float_min", [x, y]) => pairwise(x, y, f64::min),
        ("float_max", [x, y]) => pairwise(x, y, f64::max),
        ("float_abs", [x]) => of(x).abs(),
        ("float_sqrt", [x]) if of(x).low >= 0.0 => of(x).sqrt(),
        ("float_exp", [x]) => Interval::new(of(x).low.exp(), of(x).high.exp()),
        ("float_ln", [x]) if of(x).low > 0.0 => Interval::new(of(x).low.ln(), of(x).high.ln()),
        ("float_sin" | "float_cos", [_]) => Interval::new(-1.0, 1.0),
        _ => return None,
    })
}

impl Poster<'_> {
    pub(super) fn declare_real(&mut self, index: usize, origin: Origin) -> RealVar {
        let declared = self.program.variables[index]
            .domain
            .and_then(|domain| intervals(self.program, domain));
        let pieces = declared.unwrap_or(vec![Interval::ALL]);
        let finite = pieces
            .iter()
            .map(|piece| piece.meet(Interval::new(f64::MIN, f64::MAX)));
        let hull = finite.fold(Interval::EMPTY, Interval::hull);
        let space = &mut self.model.problem.space;
        let x = space.new_real(
            if hull.is_empty() {
                Interval::point(0.0)
            } else {
                hull
            },
            origin,
        );
        if hull.is_empty() || pieces.len() > 1 {
            space.post(real::member(x, &pieces, None), origin);
        }
        x
    }

    /// The variable for `value`, if that is a finite float. A constant becomes a fixed one.
    pub(super) fn real(&mut self, value: Value) -> Option<RealVar> {
        let space = &mut self.model.problem.space;
        if let Value::Variable(index) = value {
            return space.as_real(self.vars[index as usize]);
        }
        let value = number(value).filter(|value| value.is_finite())?;
        let known = self.real_constants.entry(real::encode(value));
        Some(*known.or_insert_with(|| space.new_real(Interval::point(value), Origin::ROOT)))
    }

    pub(super) fn float_search(
        &mut self,
        vars: Value,
        precision: Value,
        variable: Value,
        half: Value,
    ) -> Option<()> {
        let elements = self.program.elements(&vars).iter();
        let vars: Vec<RealVar> = elements
            .map(|&element| self.real(element))
            .collect::<Option<_>>()?;
        let precision = number(precision).filter(|&precision| precision >= 0.0)?;
        let variable = self.choice(variable, real_choice, "anti_first_fail")?;
        let half = self.choice(half, half_choice, "indomain_split")?;
        vars.iter()
            .for_each(|&x| self.store().set_precision(x, precision));
        self.model
            .problem
            .strategy
            .branch(Bisection::new(vars, variable, half));
        Some(())
    }
}

fn real_choice(name: &str) -> Option<RealChoice> {
    Some(match name {
        "input_order" => RealChoice::InputOrder,
        "first_fail" => RealChoice::Narrowest,
        "anti_first_fail" => RealChoice::Widest,
        "smallest" => RealChoice::Smallest,
        "largest" => RealChoice::Largest,
        _ => return None,
    })
}

fn half_choice(name: &str) -> Option<Half> {
    match name {
        "indomain_split" | "indomain_min" | "indomain" => Some(Half::Lower),
        "indomain_reverse_split" | "indomain_max" => Some(Half::Upper),
        _ => None,
    }
}

impl Call<'_, '_> {
    /// A float. A constant becomes a fixed variable.
    pub fn real(&mut self, position: usize) -> Result<RealVar, Refusal> {
        self.poster
            .real(self.arguments[position])
            .ok_or_else(|| self.mismatch(position, "a finite float"))
    }

    /// An array of floats.
    pub fn reals(&mut self, position: usize) -> Result<Vec<RealVar>, Refusal> {
        let vars: Option<_> = self
            .array(position)?
            .iter()
            .map(|&element| self.poster.real(element))
            .collect();
        vars.ok_or_else(|| self.mismatch(position, "an array of finite floats"))
    }
}
