//! FlatZinc as JSON.
//!
//! The members of an object may come in any order, and a name may be used before it is declared. So
//! the reader first notes where each section starts, and then takes them in the order that it needs.

use super::Parsed;
use super::builder::Builder;
use super::cursor::{Cursor, fault};
use crate::flatzinc::program::{Constraint, Goal, Kind, Program, Slice, Solve, Value, Variable};

type Section<'a> = fn(&mut Reader<'a>) -> Parsed<()>;

pub(super) fn read<'a>(text: &'a str) -> Parsed<Program<'a>> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        builder: Builder::new(text),
        in_annotation: false,
    };
    let sections: [(&str, Section<'a>); 5] = [
        ("variables", Reader::variables),
        ("arrays", Reader::arrays),
        ("constraints", Reader::constraints),
        ("output", Reader::output),
        ("solve", Reader::solve),
    ];
    let opening = Slice::new(reader.cursor.offset(), reader.cursor.offset() + 1);
    let mut starts = [None; 5];
    reader.object(|reader, key, place| {
        let section = sections.iter().position(|&(name, _)| name == key);
        if section.is_some_and(|section| starts[section].replace(reader.cursor).is_some()) {
            return fault(place, format!("\"{key}\" is given twice"));
        }
        reader.skip()
    })?;
    if reader.cursor.peek().is_some() {
        return reader.cursor.expected("nothing after the closing brace");
    }
    for ((name, read_section), start) in sections.into_iter().zip(starts) {
        match start {
            Some(start) => reader.cursor = start,
            None if matches!(name, "arrays" | "output") => continue,
            None => {
                return fault(
                    opening,
                    format!("this is not FlatZinc: it has no \"{name}\""),
                );
            }
        }
        read_section(&mut reader)?;
    }
    Ok(reader.builder.program)
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    builder: Builder<'a>,
    /// Annotations may hold names that nothing declares.
    in_annotation: bool,
}

impl<'a> Reader<'a> {
    fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &'a str, Slice) -> Parsed<()>,
    ) -> Parsed<()> {
        self.cursor.open("{")?;
        while !self.cursor.closes("}") {
            let key = self.cursor.string()?;
            self.cursor.expect(":")?;
            member(self, self.builder.program.raw(key), key)?;
            self.cursor.separator("}")?;
        }
        Ok(())
    }

    fn array(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.cursor.open("[")?;
        while !self.cursor.closes("]") {
            element(self)?;
            self.cursor.separator("]")?;
        }
        Ok(())
    }

    fn skip(&mut self) -> Parsed<()> {
        match self.cursor.peek() {
            Some(b'{') => self.object(|reader, _, _| reader.skip()),
            Some(b'[') => self.array(Self::skip),
            Some(b'"') => self.cursor.string().map(drop),
            _ if self.cursor.eat_word("null") => Ok(()),
            _ => self.value().map(drop),
        }
    }

    fn variables(&mut self) -> Parsed<()> {
        let mut aliases = Vec::new();
        self.object(|reader, _, name| {
            let (variable, value) = reader.variable(name)?;
            if let Some(value) = value {
                aliases.push((variable, value));
                return Ok(());
            }
            let value = reader.builder.add_variable(variable);
            reader.builder.bind(name, value)
        })?;
        for (variable, start) in aliases {
            self.cursor = start;
            let value = self.value()?;
            self.builder.restrict(&variable, value)?;
            self.builder.declare(variable.name, value, None, false)?;
            self.builder.bind(variable.name, value)?;
        }
        Ok(())
    }

    /// A variable, and where its right-hand side starts if it has one.
    fn variable(&mut self, name: Slice) -> Parsed<(Variable, Option<Cursor<'a>>)> {
        let (mut kind, mut domain, mut value) = (None, None, None);
        let (mut introduced, mut defined, mut annotations) = (false, false, Slice::default());
        self.object(|reader, key, _| {
            match key {
                "type" => kind = Some(reader.kind()?),
                "domain" => domain = Some(reader.set()?),
                "introduced" => introduced = reader.value()? == Value::Bool(true),
                "defined" => defined = reader.value()? == Value::Bool(true),
                "ann" => annotations = reader.annotations()?,
                "rhs" => {
                    value = Some(reader.cursor);
                    reader.skip()?;
                }
                _ => reader.skip()?,
            }
            Ok(())
        })?;
        let Some(kind) = kind else {
            return fault(name, "this variable has no \"type\"");
        };
        if kind != Kind::Float && matches!(domain, Some(Value::FloatSet(_))) {
            return fault(name, "the domain of this variable must hold integers");
        }
        Ok((
            Variable {
                name,
                kind,
                domain,
                introduced,
                defined,
                annotations,
            },
            value,
        ))
    }

    fn kind(&mut self) -> Parsed<Kind> {
        let name = self.cursor.string()?;
        match self.builder.program.raw(name) {
            "bool" => Ok(Kind::Bool),
            "int" => Ok(Kind::Int),
            "float" => Ok(Kind::Float),
            "set of int" => Ok(Kind::Set),
            _ => fault(
                name,
                "a variable is a \"bool\", \"int\", \"float\" or \"set of int\"",
            ),
        }
    }

    fn arrays(&mut self) -> Parsed<()> {
        self.object(|reader, _, name| {
            let mut elements = None;
            reader.object(|reader, key, _| match key {
                "a" => reader.values().map(|values| elements = Some(values)),
                _ => reader.skip(),
            })?;
            let Some(elements) = elements else {
                return fault(name, "this array has no \"a\"");
            };
            reader
                .builder
                .declare(name, Value::Array(elements), None, false)?;
            reader.builder.bind(name, Value::Array(elements))
        })
    }

    fn constraints(&mut self) -> Parsed<()> {
        self.array(|reader| {
            let start = reader.cursor.offset();
            let (mut name, mut arguments, mut defines) = (None, None, None);
            let mut annotations = Slice::default();
            reader.object(|reader, key, _| {
                match key {
                    "id" => name = Some(reader.builder.program.raw(reader.cursor.string()?)),
                    "args" => arguments = Some(reader.values()?),
                    "ann" => annotations = reader.annotations()?,
                    "defines" => {
                        if let Value::Variable(index) = reader.annotation(Self::value)? {
                            defines = Some(index);
                        }
                    }
                    _ => reader.skip()?,
                }
                Ok(())
            })?;
            let place = reader.cursor.since(start);
            let (Some(name), Some(arguments)) = (name, arguments) else {
                return fault(place, "a constraint needs an \"id\" and \"args\"");
            };
            let constraint = Constraint {
                name,
                arguments,
                annotations,
                defines,
                declared: false,
                place,
            };
            reader.builder.program.constraints.push(constraint);
            Ok(())
        })
    }

    fn output(&mut self) -> Parsed<()> {
        self.array(|reader| {
            let name = reader.cursor.string()?;
            reader
                .builder
                .declare(name, reader.builder.resolve(name)?, None, true)
        })
    }

    fn solve(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        let (mut method, mut objective, mut annotations) = ("", None, Slice::default());
        self.object(|reader, key, _| {
            match key {
                "method" => method = reader.builder.program.raw(reader.cursor.string()?),
                "objective" => objective = Some(reader.value()?),
                "ann" => annotations = reader.annotations()?,
                _ => reader.skip()?,
            }
            Ok(())
        })?;
        let place = self.cursor.since(start);
        let goal = match (method, objective) {
            ("satisfy", _) => Goal::Satisfy,
            ("minimize", Some(objective)) => Goal::Minimize(objective),
            ("maximize", Some(objective)) => Goal::Maximize(objective),
            _ => {
                return fault(
                    place,
                    "the \"method\" is \"satisfy\", or else \"minimize\" or \"maximize\" with an \"objective\"",
                );
            }
        };
        self.builder.program.solve = Solve {
            goal,
            annotations,
            place,
        };
        Ok(())
    }

    fn annotations(&mut self) -> Parsed<Slice> {
        self.annotation(Self::values)
    }

    fn annotation<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.in_annotation = true;
        let result = read(self);
        self.in_annotation = false;
        result
    }

    fn push_values(&mut self) -> Parsed<()> {
        self.array(|reader| reader.value().map(|value| reader.builder.push(value)))
    }

    fn values(&mut self) -> Parsed<Slice> {
        let mark = self.builder.start();
        self.push_values()?;
        Ok(self.builder.finish(mark))
    }

    fn value(&mut self) -> Parsed<Value> {
        match self.cursor.peek() {
            Some(b'[') => Ok(Value::Array(self.values()?)),
            Some(b'{') => self.tagged_value(),
            Some(b'"') => {
                let name = self.cursor.string()?;
                match self.in_annotation {
                    true => Ok(self.builder.find(name).unwrap_or(Value::Atom(name))),
                    false => self.builder.resolve(name),
                }
            }
            _ if self.cursor.eat_word("true") => Ok(Value::Bool(true)),
            _ if self.cursor.eat_word("false") => Ok(Value::Bool(false)),
            _ => self.cursor.number(),
        }
    }

    /// A set, a string, or an annotation with arguments.
    fn tagged_value(&mut self) -> Parsed<Value> {
        let start = self.cursor.offset();
        let (mut value, mut name, mut arguments) = (None, None, Slice::default());
        self.object(|reader, key, _| {
            match key {
                "set" => value = Some(reader.set()?),
                "string" => value = Some(Value::Text(reader.cursor.string()?)),
                "id" => name = Some(reader.cursor.string()?),
                "args" => arguments = reader.values()?,
                _ => reader.skip()?,
            }
            Ok(())
        })?;
        match (value, name) {
            (Some(value), _) => Ok(value),
            (None, Some(name)) => {
                let mark = self.builder.start();
                self.builder.push(Value::Atom(name));
                for index in arguments.range() {
                    self.builder.push(self.builder.program.values[index]);
                }
                Ok(Value::Call(self.builder.finish(mark)))
            }
            (None, None) => fault(
                self.cursor.since(start),
                "this is not a set, a string or an annotation",
            ),
        }
    }

    /// `[[low, high], …]`
    fn set(&mut self) -> Parsed<Value> {
        let start = self.cursor.offset();
        let mark = self.builder.start();
        self.array(|reader| {
            for symbol in ["[", ","] {
                reader.cursor.expect(symbol)?;
                let end = reader.cursor.number()?;
                reader.builder.push(end);
            }
            reader.cursor.expect("]")
        })?;
        self.builder.finish_set(mark, self.cursor.since(start))
    }
}
