//! Assembles a [`Program`], whichever form it is read from.

use rustc_hash::FxHashMap;

use super::Parsed;
use super::cursor::fault;
use crate::flatzinc::program::{
    Constraint, Declaration, Kind, MADE_UP, Program, Slice, Value, Variable, is_made_up,
};

pub(super) struct Builder<'a> {
    pub program: Program<'a>,
    /// The elements of the lists that are still open, innermost last.
    pending: Vec<Value>,
    names: FxHashMap<&'a str, Value>,
    /// Nearly all names are `X_INTRODUCED_n_`, and those need no hashing.
    introduced: Vec<Option<Value>>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str) -> Self {
        let program = Program {
            text,
            ..Program::default()
        };
        Self {
            program,
            pending: Vec::new(),
            names: FxHashMap::default(),
            introduced: Vec::new(),
        }
    }

    /// The number in an introduced name, if it is small enough to keep memory linear.
    #[inline]
    fn introduced_number(&self, name: Slice) -> Option<usize> {
        let text = self.program.text.as_bytes();
        let digits = text[name.range()]
            .strip_prefix(MADE_UP.as_bytes())?
            .strip_suffix(b"_")?;
        if !matches!(digits, [b'0'] | [b'1'..=b'9', ..]) || digits.len() > 9 {
            return None;
        }
        let number = digits.iter().try_fold(0, |number, digit| {
            digit
                .is_ascii_digit()
                .then(|| number * 10 + usize::from(digit - b'0'))
        })?;
        (number < text.len() / 16).then_some(number)
    }

    #[inline]
    pub fn find(&self, name: Slice) -> Option<Value> {
        match self.introduced_number(name) {
            Some(number) => *self.introduced.get(number)?,
            None => self.names.get(self.program.raw(name)).copied(),
        }
    }

    #[inline]
    pub fn resolve(&self, name: Slice) -> Parsed<Value> {
        match self.find(name) {
            Some(value) => Ok(value),
            None => fault(
                name,
                format!("`{}` is not declared", self.program.raw(name)),
            ),
        }
    }

    pub fn bind(&mut self, name: Slice, value: Value) -> Parsed<()> {
        let earlier = match self.introduced_number(name) {
            Some(number) => {
                if self.introduced.len() <= number {
                    self.introduced.resize(number + 1, None);
                }
                self.introduced[number].replace(value)
            }
            None => self.names.insert(self.program.raw(name), value),
        };
        match earlier {
            Some(_) => fault(
                name,
                format!("`{}` is declared twice", self.program.raw(name)),
            ),
            None => Ok(()),
        }
    }

    /// Starts a list, and gives the mark with which to finish it.
    #[inline]
    pub fn start(&self) -> usize {
        self.pending.len()
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.pending.push(value);
    }

    #[inline]
    pub fn finish(&mut self, mark: usize) -> Slice {
        let start = self.program.values.len();
        self.program.values.extend_from_slice(&self.pending[mark..]);
        self.pending.truncate(mark);
        Slice::new(start, self.program.values.len())
    }

    /// Finishes a list of lower and upper ends as a set.
    pub fn finish_set(&mut self, mark: usize, place: Slice) -> Parsed<Value> {
        let ends = &mut self.pending[mark..];
        if ends
            .iter()
            .any(|end| matches!(end, Value::Float(end) if end.is_finite()))
        {
            for end in ends {
                if let Value::Int(whole) = *end {
                    *end = Value::Float(whole as f64);
                }
            }
            return Ok(Value::FloatSet(self.finish(mark)));
        }
        let whole = |end: Value| match end {
            Value::Int(end) => Ok(end),
            Value::Float(infinite) => Ok(if infinite < 0.0 { i64::MIN } else { i64::MAX }),
            _ => fault(place, "a set can hold only numbers"),
        };
        let ranges = &mut self.program.ranges;
        let start = ranges.len();
        for &[low, high] in ends.as_chunks().0 {
            ranges.extend(Some((whole(low)?, whole(high)?)).filter(|(low, high)| low <= high));
        }
        self.pending.truncate(mark);
        join_ranges(ranges, start);
        Ok(Value::Set(Slice::new(start, ranges.len())))
    }

    pub fn add_variable(&mut self, variable: Variable) -> Value {
        self.program.variables.push(variable);
        Value::Variable(self.program.variables.len() as u32 - 1)
    }

    /// Makes `declared` another name for `value`, which must then lie in its domain.
    pub fn restrict(&mut self, declared: &Variable, value: Value) -> Parsed<()> {
        let kind = match value {
            Value::Variable(index) => Some(self.program.variables[index as usize].kind),
            Value::Bool(_) => Some(Kind::Bool),
            Value::Int(_) if declared.kind != Kind::Float => Some(Kind::Int),
            Value::Int(_) | Value::Float(_) => Some(Kind::Float),
            Value::Set(_) | Value::FloatSet(_) => Some(Kind::Set),
            _ => None,
        };
        if kind != Some(declared.kind) {
            let name = self.program.raw(declared.name);
            return fault(
                declared.name,
                format!("`{name}` is given a value of another type"),
            );
        }
        let Some(domain) = declared
            .domain
            .filter(|&domain| !self.lies_within(value, domain))
        else {
            return Ok(());
        };
        let mark = self.start();
        self.pending.extend([value, domain]);
        let constraint = Constraint {
            name: match declared.kind {
                Kind::Set => "set_subset",
                Kind::Float => "float_set_in",
                Kind::Bool | Kind::Int => "set_in",
            },
            arguments: self.finish(mark),
            annotations: declared.annotations,
            defines: None,
            declared: true,
            place: declared.name,
        };
        self.program.constraints.push(constraint);
        Ok(())
    }

    fn lies_within(&self, value: Value, domain: Value) -> bool {
        let Value::Set(domain) = domain else {
            return false;
        };
        let domain = self.program.ranges(domain);
        let covers = |&(low, high): &(i64, i64)| {
            let first = domain.partition_point(|&(_, end)| end < low);
            domain
                .get(first)
                .is_some_and(|&(start, end)| start <= low && high <= end)
        };
        let values = match value {
            Value::Variable(index) => self.program.variables[index as usize].domain,
            _ => Some(value),
        };
        match values {
            Some(Value::Int(value)) => covers(&(value, value)),
            Some(Value::Set(ranges)) => self.program.ranges(ranges).iter().all(covers),
            _ => false,
        }
    }

    /// Records the name of a variable or an array, if it is output or means something to the user.
    pub fn declare(
        &mut self,
        name: Slice,
        value: Value,
        shape: Option<Value>,
        output: bool,
    ) -> Parsed<()> {
        if is_made_up(self.program.raw(name)) {
            match value {
                Value::Array(_) => self.program.made_up_arrays.push((name, value)),
                _ => self.program.aliases.push((name, value)),
            }
        }
        let program = &self.program;
        let is_variable = |value: &Value| matches!(value, Value::Variable(_));
        let elements = program.elements(&value);
        if !output && (is_made_up(program.raw(name)) || !elements.iter().any(is_variable)) {
            return Ok(());
        }
        let index_set = |set: &Value| match *set {
            Value::Set(ranges) if ranges.range().len() <= 1 => {
                Ok(program.ranges(ranges).first().copied().unwrap_or((1, 0)))
            }
            _ => fault(name, "the index sets of an array must be ranges"),
        };
        let index_sets: Vec<_> = match (value, shape) {
            (Value::Array(_), Some(shape)) => program
                .elements(&shape)
                .iter()
                .map(index_set)
                .collect::<Parsed<_>>()?,
            (Value::Array(_), None) => vec![(1, elements.len() as i64)],
            _ => Vec::new(),
        };
        let size = index_sets.iter().fold(1_i128, |size, &(low, high)| {
            size.saturating_mul(i128::from(high) - i128::from(low) + 1)
        });
        if size != elements.len() as i128 {
            return fault(
                name,
                format!(
                    "the index sets have {size} places, but the array has {} elements",
                    elements.len()
                ),
            );
        }
        self.program.declarations.push(Declaration {
            name,
            value,
            index_sets,
            output,
        });
        Ok(())
    }
}

/// Sorts the ranges from `start` on, and joins those that touch.
fn join_ranges(ranges: &mut Vec<(i64, i64)>, start: usize) {
    if ranges.len() - start < 2 {
        return;
    }
    ranges[start..].sort_unstable();
    let mut last = start;
    for next in start + 1..ranges.len() {
        let (low, high) = ranges[next];
        if low <= ranges[last].1.saturating_add(1) {
            ranges[last].1 = ranges[last].1.max(high);
        } else {
            last += 1;
            ranges[last] = (low, high);
        }
    }
    ranges.truncate(last + 1);
}
