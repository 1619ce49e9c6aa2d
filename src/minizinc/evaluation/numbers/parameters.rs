//! Gathers the numbers that the value of a parameter is made of.

use super::collector::Collector;
use super::{DEEPEST, MOST_NAMED_ELEMENTS, Role};
use crate::minizinc::evaluation::data::{element_at, field_of};
use crate::minizinc::evaluation::scope::Scope;
use crate::minizinc::evaluation::value::{Kind, Value};
use crate::minizinc::syntax::{Expr, Form, ItemKind, Kind as Syntax, TypeInst};

/// A type as it is written, with its file.
type Written<'a> = (usize, &'a TypeInst);

/// The value of a parameter, or an element or field of that.
struct Part<'a> {
    file: usize,
    expr: &'a Expr,
    value: Value,
    name: String,
    written: Option<Written<'a>>,
}

impl<'a> Collector<'a> {
    /// Adds those of `name`, or of its element at `position`.
    pub fn parameter(
        &mut self,
        name: &'a str,
        position: Option<usize>,
        rank: u8,
        depth: usize,
        takes_arrays: bool,
    ) {
        let definitions = self.evaluator.definitions;
        let Some(declared) = definitions
            .declared(name)
            .filter(|it| it.is_data && it.item.kind == ItemKind::Declaration && depth < DEEPEST)
        else {
            return;
        };
        let Some(((file, body), value)) = definitions
            .value_of(name)
            .zip(self.evaluator.aside(|| self.evaluator.global(name)))
        else {
            return;
        };
        let has_fields = |it: &Value| matches!(it.kind, Kind::Fields(_));
        let first = match &value.kind {
            Kind::Array(_) if !takes_arrays => return,
            Kind::Array(array) => self.evaluator.element(array, 0),
            _ => Some(value.clone()),
        };
        // Another constraint may read other fields.
        let is_new = self.expanded.insert((name, position));
        if !is_new && !first.as_ref().is_some_and(has_fields) {
            return;
        }
        let written = (declared.item.declared_type.as_ref()).map(|it| (declared.file, it));
        let part = |expr, value, name| Part {
            file,
            expr,
            value,
            name,
            written,
        };
        let (known, mut is_computed) = (self.found.len(), false);
        match &value.kind {
            Kind::Array(array) => {
                for at in
                    position.map_or(0..array.length().min(self.most_elements), |it| it..it + 1)
                {
                    let (role, rank) = (
                        Role::Parameter(name.into(), Some(at)),
                        if position.is_some() { rank } else { rank + 2 },
                    );
                    let element =
                        element_at(body, at, array.length()).zip(self.evaluator.element(array, at));
                    is_computed |= !element.is_some_and(|(expr, value)| {
                        self.data(
                            part(expr, value, format!("{name}[{}]", array.indices(at))),
                            role,
                            rank,
                        )
                    });
                }
            }
            _ => {
                let role = Role::Parameter(name.into(), None);
                is_computed = !self.data(part(body, value.clone(), name.into()), role, rank);
            }
        }
        // An array that has a negative number holds no amounts.
        if let Kind::Array(array) = &value.kind {
            let elements = (0..array.length().min(MOST_NAMED_ELEMENTS))
                .filter_map(|at| self.evaluator.element(array, at));
            let is_signed = { elements }.any(|it| it.as_float().is_some_and(|it| it.0 < 0.0));
            let unlimited = self.found[known..]
                .iter_mut()
                .filter(|it| it.allowed == (0..=i64::MAX));
            if is_signed {
                unlimited.for_each(|it| it.allowed = i64::MIN..=i64::MAX);
            }
        }
        if is_computed && is_new {
            self.ends(file, body, name, Role::Shape, rank + 2);
            let names = |it: &'a Expr| {
                if let Syntax::Name(name) = &it.kind {
                    Some(name)
                } else {
                    None
                }
            };
            let mut pending = vec![body];
            while let Some(expr) = pending.pop() {
                names(expr)
                    .inspect(|it| self.parameter(it, None, rank + 1, depth + 1, takes_arrays));
                pending.extend(expr.children());
            }
        }
    }

    /// Adds the numbers in a `part` of the data, and says whether it is written out.
    fn data(&mut self, part: Part<'a>, role: Role, rank: u8) -> bool {
        let Part {
            file,
            expr,
            written,
            ..
        } = part;
        let mut is_written = true;
        match &part.value.kind {
            Kind::Fields(fields) => {
                let names = Vec::from_iter(fields.iter().map(|it| it.0.clone()));
                let label = |at: usize| names[at].clone().unwrap_or_else(|| (at + 1).to_string());
                let all = || 0..fields.len();
                let read = Vec::from_iter(all().filter(|&at| self.fields.contains(&*label(at))));
                for at in all().filter(|at| read.is_empty() || read.contains(at)) {
                    let own = match (&role, &fields[at].1.kind) {
                        (Role::Parameter(parameter, position), Kind::Int(_) | Kind::Float(..)) => {
                            Role::Field {
                                parameter: parameter.clone(),
                                position: *position,
                                field: at,
                                fields: names.clone(),
                            }
                        }
                        _ => Role::Shape,
                    };
                    let inner = field_of(expr, names[at].as_deref(), at).map(|expr| Part {
                        file,
                        expr,
                        value: fields[at].1.clone(),
                        name: format!("{}.{}", part.name, label(at)),
                        written: written.and_then(|it| self.type_of_field(it, &label(at))),
                    });
                    is_written &= inner.is_some_and(|it| self.data(it, own, rank));
                }
            }
            Kind::Array(array) => {
                for at in 0..array.length().min(self.most_elements) {
                    let element =
                        element_at(expr, at, array.length()).zip(self.evaluator.element(array, at));
                    is_written &= element.is_some_and(|(expr, value)| {
                        let name = format!("{}[{}]", part.name, array.indices(at));
                        self.data(
                            Part {
                                file,
                                expr,
                                value,
                                name,
                                written,
                            },
                            Role::Shape,
                            rank + 2,
                        )
                    });
                }
            }
            _ => {
                let known = self.found.len();
                is_written = self.add(file, expr, role, rank, |_| part.name);
                let range = written.and_then(|(file, it)| {
                    self.evaluator
                        .aside(|| self.evaluator.range_of(it, &Scope::of(file)))
                });
                if let Some((ranges, members)) = range.as_ref().and_then(|it| it.0.fixed_set())
                    && let Some(added) = self.found.get_mut(known)
                {
                    let ends = (ranges.first().zip(ranges.last())).filter(|_| members.is_none());
                    added.allowed =
                        ends.map_or(added.units..=added.units, |(first, last)| first.0..=last.1);
                }
            }
        }
        is_written
    }

    /// The type that a field with this `label` is declared with, and its file.
    fn type_of_field(&self, (file, whole): Written<'a>, label: &str) -> Option<Written<'a>> {
        self.evaluator.nested(|| {
            if let Some((synonym, scope)) = self.evaluator.synonym(whole, &Scope::of(file)) {
                return self.type_of_field((scope.file, synonym.declared_type.as_ref()?), label);
            }
            match &whole.form {
                Form::Array(_, element) => self.type_of_field((file, element), label),
                Form::Joined(parts) if label.parse::<usize>().is_err() => parts
                    .iter()
                    .find_map(|it| self.type_of_field((file, it), label)),
                Form::Fields(fields) => (1_usize..)
                    .zip(fields)
                    .find(|(at, it)| it.0.clone().unwrap_or_else(|| at.to_string()) == label)
                    .map(|(_, it)| (file, &it.1)),
                _ => None,
            }
        })
    }
}
