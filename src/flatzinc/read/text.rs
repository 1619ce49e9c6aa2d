//! FlatZinc as text.

use super::builder::Builder;
use super::cursor::{Cursor, fault};
use super::{MAX_IMPLICIT_ELEMENTS, Parsed};
use crate::flatzinc::program::{Constraint, Goal, Kind, Program, Slice, Solve, Value, Variable};

pub(super) fn read(text: &str) -> Parsed<Program<'_>> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        builder: Builder::new(text),
        implicit_elements: 0,
    };
    loop {
        let start = reader.cursor.offset();
        if reader.cursor.eat_word("constraint") {
            reader.constraint()?;
        } else if reader.cursor.eat_word("predicate") {
            reader.predicate()?;
        } else if reader.cursor.eat_word("solve") {
            reader.solve(start)?;
            reader.cursor.expect(";")?;
            break;
        } else if reader.cursor.peek().is_some() {
            reader.declaration()?;
        } else {
            return reader.cursor.expected("a solve item");
        }
        reader.cursor.expect(";")?;
    }
    match reader.cursor.peek() {
        None => Ok(reader.builder.program),
        Some(_) => reader.cursor.expected("nothing after the solve item"),
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    builder: Builder<'a>,
    implicit_elements: usize,
}

/// Annotations may hold names that nothing declares.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Argument,
    Annotation,
}

/// What the annotations of an item say, as far as reading is concerned.
#[derive(Default)]
struct Annotations {
    others: Slice,
    introduced: bool,
    defined: bool,
    output: bool,
    shape: Option<Value>,
    defines: Option<u32>,
}

impl Reader<'_> {
    /// A predicate item only promises that the solver knows the predicate.
    fn predicate(&mut self) -> Parsed<()> {
        self.cursor.name()?;
        let rest = &self.builder.program.text[self.cursor.offset()..];
        self.cursor.advance(rest.find(';').unwrap_or(rest.len()));
        Ok(())
    }

    fn constraint(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        let name = self.builder.program.raw(self.cursor.name()?);
        let mark = self.builder.start();
        self.list("(", ")", Context::Argument)?;
        let arguments = self.builder.finish(mark);
        let place = self.cursor.since(start);
        let Annotations {
            others: annotations,
            defines,
            ..
        } = self.annotations()?;
        let constraint = Constraint {
            name,
            arguments,
            annotations,
            defines,
            declared: false,
            place,
        };
        self.builder.program.constraints.push(constraint);
        Ok(())
    }

    fn solve(&mut self, start: usize) -> Parsed<()> {
        let annotations = self.annotations()?.others;
        let goal = if self.cursor.eat_word("satisfy") {
            Goal::Satisfy
        } else if self.cursor.eat_word("minimize") {
            Goal::Minimize(self.value(Context::Argument)?)
        } else if self.cursor.eat_word("maximize") {
            Goal::Maximize(self.value(Context::Argument)?)
        } else {
            return self.cursor.expected("`satisfy`, `minimize` or `maximize`");
        };
        self.builder.program.solve = Solve {
            goal,
            annotations,
            place: self.cursor.since(start),
        };
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<()> {
        let length = if self.cursor.eat_word("array") {
            Some(self.array_length()?)
        } else {
            None
        };
        let is_variable = self.cursor.eat_word("var");
        let (kind, domain) = self.scalar_type()?;
        self.cursor.expect(":")?;
        let name = self.cursor.name()?;
        let Annotations {
            others: annotations,
            introduced,
            defined,
            output,
            shape,
            ..
        } = self.annotations()?;
        let declared = Variable {
            name,
            kind,
            domain,
            introduced,
            defined,
            annotations,
        };
        let is_given = self.cursor.eat("=");
        let value = match length {
            _ if is_given => self.given_value(&declared, length)?,
            _ if !is_variable => return self.cursor.expected("`=` and the parameter's value"),
            Some(length) => self.implicit_array(declared, length)?,
            None => self.builder.add_variable(declared),
        };
        if output || (is_variable && (is_given || length.is_some())) {
            self.builder.declare(name, value, shape, output)?;
        }
        self.builder.bind(name, value)
    }

    fn given_value(&mut self, declared: &Variable, length: Option<usize>) -> Parsed<Value> {
        let value = self.value(Context::Argument)?;
        match (value, length) {
            (_, None) => self.builder.restrict(declared, value)?,
            (Value::Array(elements), Some(length)) if elements.range().len() == length => {
                for index in elements.range() {
                    self.builder
                        .restrict(declared, self.builder.program.values[index])?;
                }
            }
            (_, Some(length)) => {
                return fault(
                    declared.name,
                    format!(
                        "this array is declared with {length} elements, but is not given that many"
                    ),
                );
            }
        }
        Ok(value)
    }

    /// An array of variables that are not declared one by one, as early compilers wrote it.
    fn implicit_array(&mut self, declared: Variable, length: usize) -> Parsed<Value> {
        self.implicit_elements = self.implicit_elements.saturating_add(length);
        if self.implicit_elements > MAX_IMPLICIT_ELEMENTS {
            let message = format!(
                "arrays without listed elements pass the limit of {MAX_IMPLICIT_ELEMENTS} variables"
            );
            return fault(declared.name, message);
        }
        let mark = self.builder.start();
        for _ in 0..length {
            let element = self.builder.add_variable(Variable {
                introduced: true,
                ..declared
            });
            self.builder.push(element);
        }
        Ok(Value::Array(self.builder.finish(mark)))
    }

    /// `[1..n] of`
    fn array_length(&mut self) -> Parsed<usize> {
        self.cursor.expect("[")?;
        self.cursor.expect("1")?;
        self.cursor.expect("..")?;
        let start = self.cursor.offset();
        let Value::Int(length) = self.cursor.number()? else {
            return fault(
                self.cursor.since(start),
                "the length of an array must be an integer",
            );
        };
        self.cursor.expect("]")?;
        self.cursor.expect("of")?;
        Ok(usize::try_from(length).unwrap_or(0))
    }

    fn scalar_type(&mut self) -> Parsed<(Kind, Option<Value>)> {
        let is_set = self.cursor.eat_word("set");
        if is_set {
            self.cursor.expect("of")?;
        }
        let start = self.cursor.offset();
        let (kind, domain) = if self.cursor.eat_word("int") {
            (Kind::Int, None)
        } else if self.cursor.eat_word("bool") {
            (Kind::Bool, None)
        } else if self.cursor.eat_word("float") {
            (Kind::Float, None)
        } else if matches!(self.cursor.peek(), Some(b'0'..=b'9' | b'-' | b'{')) {
            match self.numbers()? {
                domain @ Value::Set(_) => (Kind::Int, Some(domain)),
                domain @ Value::FloatSet(_) => (Kind::Float, Some(domain)),
                _ => {
                    return fault(
                        self.cursor.since(start),
                        "a domain must be a range or a set",
                    );
                }
            }
        } else {
            return self.cursor.expected("a FlatZinc type or item");
        };
        Ok((if is_set { Kind::Set } else { kind }, domain))
    }

    fn annotations(&mut self) -> Parsed<Annotations> {
        let mut found = Annotations::default();
        let mark = self.builder.start();
        while self.cursor.eat("::") {
            if self.cursor.eat_word("var_is_introduced") {
                found.introduced = true;
            } else if self.cursor.eat_word("is_defined_var") {
                found.defined = true;
            } else if self.cursor.eat_word("output_var") {
                found.output = true;
            } else if self.cursor.eat_word("output_array") {
                found.output = true;
                found.shape = Some(self.sole_argument()?);
            } else if self.cursor.eat_word("defines_var") {
                if let Value::Variable(index) = self.sole_argument()? {
                    found.defines = Some(index);
                }
            } else {
                let annotation = self.value(Context::Annotation)?;
                self.builder.push(annotation);
            }
        }
        found.others = self.builder.finish(mark);
        Ok(found)
    }

    fn sole_argument(&mut self) -> Parsed<Value> {
        self.cursor.expect("(")?;
        let argument = self.value(Context::Annotation)?;
        self.cursor.expect(")")?;
        Ok(argument)
    }

    #[inline(always)]
    fn list(&mut self, open: &str, close: &str, context: Context) -> Parsed<()> {
        self.cursor.open(open)?;
        while !self.cursor.closes(close) {
            let value = self.value(context)?;
            // MiniZinc 2.10 can leave a path on a constant argument.
            if self.cursor.peek() == Some(b':') && !matches!(context, Context::Annotation) {
                self.annotations()?;
            }
            self.builder.push(value);
            self.cursor.separator(close)?;
        }
        Ok(())
    }

    fn value(&mut self, context: Context) -> Parsed<Value> {
        match self.cursor.peek() {
            Some(b'0'..=b'9' | b'-' | b'+' | b'{') => self.numbers(),
            Some(b'"') => Ok(Value::Text(self.cursor.string()?)),
            Some(b'[') => {
                let mark = self.builder.start();
                self.list("[", "]", context)?;
                Ok(Value::Array(self.builder.finish(mark)))
            }
            Some(b't') if self.cursor.eat_word("true") => Ok(Value::Bool(true)),
            Some(b'f') if self.cursor.eat_word("false") => Ok(Value::Bool(false)),
            Some(b'i') if self.cursor.eat_word("infinity") => Ok(Value::Float(f64::INFINITY)),
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'\'' | 0x80..) => self.named(context),
            _ => self.cursor.expected("a value"),
        }
    }

    #[inline]
    fn named(&mut self, context: Context) -> Parsed<Value> {
        let name = self.cursor.name()?;
        match (self.cursor.peek(), context) {
            (Some(b'['), _) => self.element(name),
            (Some(b'('), Context::Annotation) => {
                let mark = self.builder.start();
                self.builder.push(Value::Atom(name));
                self.list("(", ")", context)?;
                Ok(Value::Call(self.builder.finish(mark)))
            }
            (_, Context::Annotation) => Ok(self.builder.find(name).unwrap_or(Value::Atom(name))),
            (_, Context::Argument) => self.builder.resolve(name),
        }
    }

    /// `name[index]`
    fn element(&mut self, name: Slice) -> Parsed<Value> {
        let array = self.builder.resolve(name)?;
        self.cursor.expect("[")?;
        let index = self.cursor.number()?;
        self.cursor.expect("]")?;
        if let (Value::Array(elements), Value::Int(index @ 1..)) = (array, index)
            && let Some(&element) = self
                .builder
                .program
                .values(elements)
                .get(index as usize - 1)
        {
            return Ok(element);
        }
        fault(
            self.cursor.since(name.range().start),
            "there is no such element",
        )
    }

    /// A number, a range, a set, or a union of ranges and sets.
    #[inline]
    fn numbers(&mut self) -> Parsed<Value> {
        let start = self.cursor.offset();
        if self.cursor.peek() == Some(b'{') {
            return self.set(start, None);
        }
        let number = self.cursor.number()?;
        if self.cursor.peek() == Some(b'.') {
            self.set(start, Some(number))
        } else {
            Ok(number)
        }
    }

    fn set(&mut self, start: usize, mut first: Option<Value>) -> Parsed<Value> {
        let mark = self.builder.start();
        loop {
            if first.is_none() && self.cursor.peek() == Some(b'{') {
                self.cursor.open("{")?;
                while !self.cursor.closes("}") {
                    self.range(None)?;
                    self.cursor.separator("}")?;
                }
            } else {
                self.range(first.take())?;
            }
            if !self.cursor.eat_word("union") && !self.cursor.eat("++") {
                return self.builder.finish_set(mark, self.cursor.since(start));
            }
        }
    }

    /// Pushes both ends of `low..high`, or a lone number twice.
    fn range(&mut self, low: Option<Value>) -> Parsed<()> {
        let low = low.map_or_else(|| self.cursor.number(), Ok)?;
        let high = if self.cursor.eat("..") {
            self.cursor.number()?
        } else {
            low
        };
        self.builder.push(low);
        self.builder.push(high);
        Ok(())
    }
}
