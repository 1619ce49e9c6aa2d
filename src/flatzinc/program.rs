//! A FlatZinc file as flat data.
//!
//! Every [`Value`] is two words. Arrays, sets and annotations are slices of a few shared vectors and
//! strings are slices of the file itself, so reading allocates nothing per item, and an array that
//! many constraints use is stored once.

use std::borrow::Cow;
use std::ops::Range;

/// A stretch of one of the [`Program`]'s vectors, or of its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Slice {
    start: u32,
    end: u32,
}

impl Slice {
    /// Files are limited to 2 GiB, so every offset fits.
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// An argument, with every name resolved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    Float(f64),
    /// An index into [`Program::variables`].
    Variable(u32),
    /// Sorted ranges with gaps between them. An infinite end is `i64::MIN` or `i64::MAX`.
    Set(Slice),
    /// The lower and upper end of each interval, as floats.
    FloatSet(Slice),
    Array(Slice),
    /// The inside of a string, still escaped.
    Text(Slice),
    /// An annotation with no arguments.
    Atom(Slice),
    /// An annotation with arguments: its name as an atom, and then those.
    Call(Slice),
}

impl Value {
    /// A constant integer, or a constant Boolean as 0 or 1.
    #[inline]
    pub fn constant(self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(value),
            Self::Bool(value) => Some(value.into()),
            _ => None,
        }
    }
}

/// What a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    Int,
    Float,
    Set,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub name: Slice,
    pub kind: Kind,
    /// A set, or `None` if the variable is unbounded.
    pub domain: Option<Value>,
    /// The compiler made it up.
    pub introduced: bool,
    /// Some constraint is said to determine it.
    pub defined: bool,
    pub annotations: Slice,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint<'a> {
    pub name: &'a str,
    pub arguments: Slice,
    pub annotations: Slice,
    /// The variable that it is said to determine.
    pub defines: Option<u32>,
    /// It stands for the declared domain of an alias or of an array's elements.
    pub declared: bool,
    /// Where it is in the text.
    pub place: Slice,
}

/// A name for a variable or for an array of variables.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Slice,
    pub value: Value,
    /// Empty for a single variable.
    pub index_sets: Vec<(i64, i64)>,
    /// It is printed with each solution.
    pub output: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Goal {
    #[default]
    Satisfy,
    Minimize(Value),
    Maximize(Value),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Solve {
    pub goal: Goal,
    pub annotations: Slice,
    pub place: Slice,
}

/// A FlatZinc file, read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program<'a> {
    pub text: &'a str,
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint<'a>>,
    /// Whatever is output, and the arrays and aliases that the user named.
    pub declarations: Vec<Declaration>,
    /// Made-up names that stand for another variable or for a constant.
    pub aliases: Vec<(Slice, Value)>,
    /// The arrays with made-up names, by which other solvers label their branches.
    pub made_up_arrays: Vec<(Slice, Value)>,
    pub solve: Solve,
    pub(super) values: Vec<Value>,
    pub(super) ranges: Vec<(i64, i64)>,
}

impl<'a> Program<'a> {
    /// The elements of an array, or a list of arguments or annotations.
    pub fn values(&self, slice: Slice) -> &[Value] {
        &self.values[slice.range()]
    }

    /// The ranges of a set.
    pub fn ranges(&self, slice: Slice) -> &[(i64, i64)] {
        &self.ranges[slice.range()]
    }

    /// A name, or a string as it is written.
    pub fn raw(&self, slice: Slice) -> &'a str {
        &self.text[slice.range()]
    }

    /// The elements of an array; anything else alone.
    pub fn elements<'v>(&'v self, value: &'v Value) -> &'v [Value] {
        match value {
            Value::Array(elements) => self.values(*elements),
            _ => std::slice::from_ref(value),
        }
    }

    /// The name and the arguments of an annotation.
    pub fn annotation(&self, value: Value) -> Option<(&'a str, &[Value])> {
        match value {
            Value::Atom(name) => Some((self.raw(name), &[])),
            Value::Call(call) => match self.values(call) {
                [Value::Atom(name), arguments @ ..] => Some((self.raw(*name), arguments)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The arguments of each of these annotations that is called `name`.
    pub fn annotations(&self, list: Slice, name: &str) -> impl Iterator<Item = &[Value]> {
        let all = self
            .values(list)
            .iter()
            .filter_map(|&value| self.annotation(value));
        all.filter(move |&(found, _)| found == name)
            .map(|(_, arguments)| arguments)
    }

    /// The string, still escaped, of each annotation `name("…")`.
    pub fn texts(&self, list: Slice, name: &str) -> impl Iterator<Item = &'a str> {
        self.annotations(list, name)
            .filter_map(|arguments| match arguments {
                [Value::Text(text)] => Some(self.raw(*text)),
                _ => None,
            })
    }
}

/// How the names that the compiler makes up start.
pub(crate) const MADE_UP: &str = "X_INTRODUCED_";

/// Whether the compiler made up `name`, which is then nothing to show to the user.
pub(crate) fn is_made_up(name: &str) -> bool {
    name.starts_with(MADE_UP)
}

/// Resolves the escapes of a FlatZinc or JSON string.
pub(crate) fn unescape(raw: &str) -> Cow<'_, str> {
    if !raw.contains('\\') {
        return raw.into();
    }
    let mut units = Vec::with_capacity(raw.len());
    let mut characters = raw.chars();
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            character = characters.next().unwrap_or('\\');
            let rest = characters.as_str();
            let unit = rest
                .get(..4)
                .and_then(|digits| u16::from_str_radix(digits, 16).ok());
            match (character, unit) {
                ('u', Some(unit)) => {
                    units.push(unit);
                    characters = rest[4..].chars();
                    continue;
                }
                ('n', _) => character = '\n',
                ('t', _) => character = '\t',
                ('r', _) => character = '\r',
                _ => {}
            }
        }
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units).into()
}
