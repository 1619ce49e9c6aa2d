//! The values of declared names: parameters, enums and variables, each in the shape of its type.

use std::sync::Arc;

use super::evaluate::{Evaluator, Read, set_of};
use super::scope::{Scope, Site};
use super::value::{Array, Axis, Elements, Ints, Kind, Set, Value, size};
use crate::int::{IntStore, ranges};
use crate::minizinc::syntax::{Expr, Form, Item, ItemKind, Kind as Syntax, TypeInst};
use crate::model::{DEOPT, OCCURS};
use crate::real::{RealStore, decode};
use crate::source::Span;

/// The value of one parameter may take this many steps.
const PARAMETER_STEPS: usize = 3_000_000;

impl<'a> Evaluator<'a> {
    /// The value of a name that is not local.
    pub fn global(&self, name: &'a str) -> Option<Value> {
        let Some(declared) = self.definitions.declared(name) else {
            return self.member(name);
        };
        if !declared.is_data {
            // The fields of an array of records are noted as it is built.
            let is_reusable = |it: &Value| {
                let is_listed = matches!(&it.kind, Kind::Array(it) if matches!(it.elements, Elements::Listed(_)));
                !is_listed || self.touched.borrow().is_none()
            };
            let known = self
                .declared
                .borrow()
                .get(name)
                .cloned()
                .filter(is_reusable);
            return known.or_else(|| {
                let (written, scope) = (
                    declared.item.declared_type.as_ref()?,
                    Scope::of(declared.file),
                );
                let value = self.aside(|| {
                    self.of_type(written, &scope, Some(name))
                        .or_else(|| self.defined(name))
                })?;
                // A single variable must be noted each time that it is looked up.
                if matches!(value.kind, Kind::Array(_)) {
                    self.declared.borrow_mut().insert(name, value.clone());
                }
                Some(value)
            });
        }
        let known = self.definitions.constants().get(name).cloned();
        let value = known.unwrap_or_else(|| {
            let own = Evaluator::new(self.definitions, None, PARAMETER_STEPS);
            own.depth.set(self.depth.get());
            let mut value = own
                .defined(name)
                .filter(|it| it.is_data)
                .unwrap_or(Value::UNKNOWN);
            if let Kind::Array(array) = &mut value.kind {
                Arc::make_mut(array).parameter = Some(name.into());
            }
            self.definitions
                .constants()
                .insert(name.into(), value.clone());
            value
        });
        if declared.item.kind == ItemKind::Declaration {
            self.reads.borrow_mut().push(Read {
                parameter: name.into(),
                element: None,
                value: value.clone(),
            });
        }
        Some(value)
    }

    /// The value that the definition of `name` has.
    fn defined(&self, name: &str) -> Option<Value> {
        let (declared, (file, body)) = (
            self.definitions.declared(name)?,
            self.definitions.value_of(name)?,
        );
        if declared.item.kind == ItemKind::Enum {
            let members = self.members_of(body, &Scope::of(file))?;
            let all = ranges::normalized([(1, members.len() as i64)]);
            let are_named = members.iter().all(|it| !it.is_empty());
            return Some(Value::set(all, are_named.then(|| members.into())));
        }
        let value = self.value(body, &Scope::of(file));
        self.in_shape(
            value,
            declared.item.declared_type.as_ref()?,
            &Scope::of(declared.file),
        )
    }

    /// The names of the members that the definition of an enum makes. An anonymous one is empty.
    fn members_of(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Vec<String>> {
        let each = |all: &'a [Expr]| {
            Some(
                all.iter()
                    .map(|it| self.members_of(it, scope))
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            )
        };
        match &expr.kind {
            Syntax::Name(_) => Some(vec![
                self.definitions.text(scope.file)[expr.bytes.clone()].into(),
            ]),
            Syntax::Text(_) => Some(vec![expr.plain_text(self.definitions.text(scope.file))?]),
            Syntax::Fields(fields) if fields.len() == 1 => self.members_of(&fields[0].1, scope),
            Syntax::Set(all) | Syntax::Operation(all, _) => each(all),
            Syntax::Array { rows, .. } => each(rows.first()?),
            Syntax::Call(name, arguments) => {
                let argument = self.value(&arguments.first()?.1, scope);
                let values = match argument.fixed_int() {
                    Some(count) => {
                        self.generated(&Value::set(ranges::normalized([(1, count)]), None))?
                    }
                    None => self.generated(&argument)?,
                };
                let member = |(value, _): &(Value, _)| match &**name {
                    "_" | "anon_enum" => Some(String::new()),
                    _ => Some(format!("{name}({})", value.show()?)),
                };
                values.iter().map(member).collect()
            }
            _ => None,
        }
    }

    /// The member of an enum that is written so.
    pub fn member(&self, name: &str) -> Option<Value> {
        let known = &self.definitions.members;
        if known.get().is_none() {
            let mut all = rustc_hash::FxHashMap::default();
            for name in self.definitions.enums() {
                let set = self.nested(|| self.global(name))?;
                if let Some((_, Some(members))) = set.fixed_set() {
                    all.extend((1..).zip(members.iter()).map(|(at, it)| {
                        (
                            it.trim_matches('\'').to_owned(),
                            Value::int(at, Some(members.clone())),
                        )
                    }));
                }
            }
            known.get_or_init(|| all);
        }
        known.get()?.get(name.trim_matches('\'')).cloned()
    }

    /// The type that `written` names if it is a synonym, with the scope of that.
    pub fn synonym(
        &self,
        written: &'a TypeInst,
        scope: &Scope<'a>,
    ) -> Option<(&'a Item, Scope<'a>)> {
        let Form::Domain(domain) = &written.form else {
            return None;
        };
        let Syntax::Name(name) = &domain.kind else {
            return None;
        };
        let declared = self
            .definitions
            .declared(name)
            .filter(|_| scope.find(name).is_none())?;
        (declared.item.kind == ItemKind::Synonym).then(|| (declared.item, Scope::of(declared.file)))
    }

    fn axes(
        &self,
        indices: &'a [(Option<String>, TypeInst)],
        scope: &Scope<'a>,
    ) -> Vec<Option<Axis>> {
        let axis = |(_, index): &'a (_, TypeInst)| match &index.form {
            Form::Domain(set) => Axis::of(&self.aside(|| self.value(set, scope))),
            _ => None,
        };
        indices.iter().map(axis).collect()
    }

    /// `value` as a declaration of this type takes it, which for JSON may be quite another.
    fn in_shape(&self, value: Value, written: &'a TypeInst, scope: &Scope<'a>) -> Option<Value> {
        if let Some((synonym, scope)) = self.synonym(written, scope) {
            return self.nested(|| self.in_shape(value, synonym.declared_type.as_ref()?, &scope));
        }
        let is_data = value.is_data && written.is_variable != Some(true);
        let shaped = match (&written.form, &value.kind) {
            (Form::Array(indices, element), Kind::Array(array)) => {
                let (mut axes, mut elements) = (array.axes.clone(), self.elements(&value)?);
                let declared = self.axes(indices, scope);
                while axes.len() < declared.len()
                    && elements
                        .first()
                        .is_some_and(|it| matches!(it.kind, Kind::Array(_)))
                {
                    let rows: Vec<_> = elements
                        .iter()
                        .map(|it| self.elements(it))
                        .collect::<Option<_>>()?;
                    axes.push(Axis::plain(rows[0].len()));
                    elements = rows.concat();
                }
                let axes = declared
                    .into_iter()
                    .enumerate()
                    .map(|(at, it)| it.or_else(|| axes.get(at).cloned()));
                // Numbers mostly are as they should be, and there may be millions.
                let is_plain = |it: &Value| {
                    matches!(
                        (&element.form, &it.kind),
                        (Form::Int | Form::Any, Kind::Int(_))
                    )
                };
                let elements = elements.into_iter().map(|it| {
                    if is_plain(&it) {
                        Some(it)
                    } else {
                        self.in_shape(it, element, scope)
                    }
                });
                Value::array(
                    axes.collect::<Option<_>>()?,
                    elements.collect::<Option<_>>()?,
                )
            }
            (Form::Set(..), Kind::Fields(fields)) => {
                return self.in_shape(fields.first()?.1.clone(), written, scope);
            }
            (Form::Set(_, element), Kind::Array(_)) => {
                let mut all = set_of(&[])?;
                for piece in self.elements(&value)? {
                    let ends = self.elements(&piece).unwrap_or_else(|| vec![piece]);
                    let [low, high] = [ends.first()?, ends.last()?]
                        .map(|it| self.in_shape(it.clone(), element, scope));
                    all = super::operators::apply(
                        "union",
                        &all,
                        &super::operators::apply("..", &low?, &high?),
                    );
                }
                all
            }
            (Form::Fields(types), Kind::Fields(_) | Kind::Array(_)) => {
                let given = match &value.kind {
                    Kind::Fields(fields) => fields.to_vec(),
                    _ => self
                        .elements(&value)?
                        .into_iter()
                        .map(|it| (None, it))
                        .collect(),
                };
                let fields = types.iter().enumerate().map(|(at, (name, written))| {
                    let field = if name.is_some() {
                        given.iter().find(|it| it.0 == *name)
                    } else {
                        given.get(at)
                    };
                    Some((
                        name.clone(),
                        self.in_shape(field?.1.clone(), written, scope)?,
                    ))
                });
                Value::fields(fields.collect::<Option<_>>()?)
            }
            (Form::Domain(_), Kind::Text(name)) => self.member(name)?,
            (Form::Domain(_), Kind::Fields(fields)) if fields.len() == 1 => {
                return self.in_shape(fields[0].1.clone(), written, scope);
            }
            (Form::Domain(domain), Kind::Int(ints)) => {
                match self.aside(|| self.value(domain, scope)).kind {
                    Kind::Set(set) => Value {
                        kind: Kind::Int(Ints::among(&ints.ranges(), set.members.clone())),
                        ..value
                    },
                    Kind::FloatRange(..) => Value {
                        kind: value.as_float().map(|it| Kind::Float(it.0, it.1))?,
                        ..value
                    },
                    _ => value,
                }
            }
            (Form::Float, Kind::Int(_)) => Value {
                kind: value.as_float().map(|it| Kind::Float(it.0, it.1))?,
                ..value
            },
            (Form::Int, Kind::Bool(_)) => Value {
                kind: Kind::Int(value.as_int()?),
                ..value
            },
            _ => value,
        };
        Some(Value {
            is_data: shaped.is_data && is_data,
            ..shaped
        })
    }

    /// The range that a type gives its values or their elements, with its place. An enum is none.
    pub fn range_of(
        &self,
        written: &'a TypeInst,
        scope: &Scope<'a>,
    ) -> Option<(Value, Option<Span>)> {
        if let Some((synonym, scope)) = self.synonym(written, scope) {
            return self.nested(|| self.range_of(synonym.declared_type.as_ref()?, &scope));
        }
        match &written.form {
            Form::Domain(domain) => {
                let range = Some(self.value(domain, scope)).filter(|it| it.is_data)?;
                Some((range, self.definitions.span(scope.file, &domain.bytes)))
            }
            Form::Array(_, element) | Form::Set(_, element) => self.range_of(element, scope),
            _ => None,
        }
    }

    /// The places of the synonyms that a type is made of.
    pub fn synonyms_in(&self, written: &'a TypeInst, found: &mut Vec<Span>) {
        for domain in written.expressions() {
            if let Syntax::Name(name) = &domain.kind
                && let Some(declared) = self
                    .definitions
                    .declared(name)
                    .filter(|it| it.item.kind == ItemKind::Synonym)
                && let Some(span) = self
                    .definitions
                    .span(declared.file, &declared.item.bytes)
                    .filter(|it| !found.contains(it))
            {
                found.push(span);
                (declared.item.declared_type.iter()).for_each(|it| self.synonyms_in(it, found));
            }
        }
    }

    /// The `value` of `subject` once it is given to what `item` declares, which is called `name`.
    pub fn as_declared(
        &self,
        value: Value,
        item: &'a Item,
        scope: &Scope<'a>,
        name: &str,
        subject: Site<'a>,
    ) -> Value {
        let Some(written) = &item.declared_type else {
            return value;
        };
        self.require_ranges(&value, written, scope, name, &subject);
        match (&written.form, &value.kind) {
            (Form::Array(indices, _), Kind::Array(array)) => {
                let axes = self.axes(indices, scope).into_iter().zip(&array.axes);
                let axes = Vec::from_iter(
                    axes.map(|(declared, own)| declared.unwrap_or_else(|| own.clone())),
                );
                match size(&axes) == array.length()
                    && matches!(array.elements, Elements::Listed(_))
                    && array.parameter.is_none()
                {
                    true => Value {
                        kind: Kind::Array(
                            Array {
                                axes,
                                ..(**array).clone()
                            }
                            .into(),
                        ),
                        ..value
                    },
                    false => value,
                }
            }
            _ => self
                .in_shape(value, written, scope)
                .unwrap_or(Value::UNKNOWN),
        }
    }

    fn require_ranges(
        &self,
        value: &Value,
        written: &'a TypeInst,
        scope: &Scope<'a>,
        name: &str,
        subject: &Site<'a>,
    ) {
        match (self.synonym(written, scope), &written.form, &value.kind) {
            (Some((synonym, scope)), ..) => {
                self.nested(|| {
                    synonym
                        .declared_type
                        .as_ref()
                        .map(|it| self.require_ranges(value, it, &scope, name, subject))
                });
            }
            (_, Form::Fields(types), Kind::Fields(fields)) => {
                for (at, (field, written)) in types.iter().enumerate() {
                    let found = if field.is_some() {
                        fields.iter().find(|it| it.0 == *field)
                    } else {
                        fields.get(at)
                    };
                    let name = format!(
                        "{name}.{}",
                        field.clone().unwrap_or_else(|| (at + 1).to_string())
                    );
                    found.inspect(|it| self.require_ranges(&it.1, written, scope, &name, subject));
                }
            }
            _ => {
                if let Some(range) = self.range_of(written, scope) {
                    self.require_range(name, range, subject.clone(), value);
                }
            }
        }
    }

    /// A variable of this type: the model's own of that `name`, if it has one.
    pub fn of_type(
        &self,
        written: &'a TypeInst,
        scope: &Scope<'a>,
        name: Option<&str>,
    ) -> Option<Value> {
        if let Some(value) = name.and_then(|it| self.in_catalog(it)) {
            return Some(value);
        }
        let value = match (self.synonym(written, scope), &written.form) {
            (Some((synonym, scope)), _) => {
                self.nested(|| self.of_type(synonym.declared_type.as_ref()?, &scope, name))?
            }
            (_, Form::Array(indices, element)) => {
                let axes: Vec<_> = self
                    .axes(indices, scope)
                    .into_iter()
                    .collect::<Option<_>>()?;
                let alike = self.of_type(element, scope, None)?;
                let mut array = Array {
                    axes,
                    elements: Elements::Alike(alike.clone()),
                    parameter: None,
                };
                if let (Some(name), Kind::Fields(_), Some(_)) = (name, alike.kind, self.variables) {
                    self.spend(array.length())?;
                    let each = |at| {
                        self.of_type(
                            element,
                            scope,
                            Some(&format!("{name}[{}]", array.indices(at))),
                        )
                    };
                    array.elements =
                        Elements::Listed((0..array.length()).map(each).collect::<Option<_>>()?);
                }
                Value::new(Kind::Array(array.into()), false)
            }
            (_, Form::Fields(types)) => {
                let fields = (1..).zip(types).map(|(at, (field, written)): (usize, _)| {
                    let name = name.map(|it| {
                        format!("{it}.{}", field.clone().unwrap_or_else(|| at.to_string()))
                    });
                    (
                        field.clone(),
                        self.of_type(written, scope, name.as_deref())
                            .unwrap_or(Value::UNKNOWN),
                    )
                });
                Value::fields(fields.collect())
            }
            (_, Form::Domain(domain))
                if self.ignores_data_in_domains && self.definitions.names_parameter(domain) =>
            {
                let end = |at: usize| match &domain.kind {
                    Syntax::Operation(ends, symbols)
                        if symbols[0].symbol == ".."
                            && !self.definitions.names_parameter(&ends[at]) =>
                    {
                        self.value(&ends[at], scope).fixed_int()
                    }
                    _ => None,
                };
                Value::new(
                    Kind::Int(Ints::between(
                        end(0).map_or(i128::MIN, i128::from),
                        end(1).map_or(i128::MAX, i128::from),
                    )),
                    false,
                )
            }
            (_, Form::Bool) => Value::new(Kind::Bool(None), false),
            (_, Form::Int) => Value::int(0, None).loosened(),
            (_, Form::Float) => Value::float(0.0).loosened(),
            (_, Form::Domain(_) | Form::Set(..)) => {
                match (self.range_of(written, scope)?.0.kind, &written.form) {
                    (Kind::Set(set), Form::Set(..)) => Value::new(
                        Kind::Set(
                            Set {
                                certain: Vec::new(),
                                ..(*set).clone()
                            }
                            .into(),
                        ),
                        false,
                    ),
                    (Kind::Set(set), _) => Value::new(
                        Kind::Int(Ints::among(&set.possible, set.members.clone())),
                        false,
                    ),
                    (Kind::FloatRange(low, high), _) => Value::new(Kind::Float(low, high), false),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(if written.is_optional {
            value.if_it(None)
        } else {
            value
        })
    }

    fn in_catalog(&self, name: &str) -> Option<Value> {
        let arrays = self.variables?.0.catalog.arrays();
        let places = self
            .catalog
            .get_or_init(|| arrays.iter().map(|it| &*it.name).zip(0..).collect());
        let part = |start: &str| places.get(&*format!("{start}{name})")).copied();
        let (values, occurs) = match part(DEOPT) {
            Some(values) => (values, part(OCCURS)),
            None => (*places.get(name)?, None),
        };
        let axis = |it: &crate::model::Axis| Axis {
            first: it.first,
            length: it.length,
            members: it.names.clone(),
        };
        let axes = Vec::from_iter(arrays[values].axes.iter().map(axis));
        if axes.is_empty() {
            return self.variable(values, occurs, 0);
        }
        let array = Array {
            axes,
            elements: Elements::Declared { values, occurs },
            parameter: None,
        };
        Some(Value::new(Kind::Array(array.into()), false))
    }

    /// An element of an array of the catalog, with the array that says whether it `occurs`.
    pub fn variable(&self, array: usize, occurs: Option<usize>, position: usize) -> Option<Value> {
        let (model, domains) = self.variables?;
        let (index, array, space) = (array, &model.catalog.arrays()[array], model.space());
        let (var, members) = (*array.elements.get(position)?, array.value_names.clone());
        let domain = domains(var);
        self.touched
            .borrow_mut()
            .iter_mut()
            .for_each(|it| it.push((index, position)));
        let (low, high) = (
            domain.possible.first().map(|it| it.0),
            domain.possible.last().map(|it| it.1),
        );
        let kind = match space.as_int(var) {
            Some(_) if space.domain(var).name() == "bool" => {
                Kind::Bool(low.filter(|_| low == high).map(|it| it == 1))
            }
            Some(_) => {
                // The compiler adds 0 to an optional enum, for where it is absent.
                let is_member = |it: &(i64, i64)| it.1 > 0;
                let possible = match occurs.and(members.as_ref()) {
                    Some(_) if domain.possible.iter().any(is_member) => {
                        ranges::difference(&domain.possible, &[(0, 0)])
                    }
                    _ => domain.possible,
                };
                Kind::Int(Ints::among(&possible, members))
            }
            None if space.as_real(var).is_some() => Kind::Float(decode(low?), decode(high?)),
            None => Kind::Set(
                Set {
                    certain: domain.certain,
                    possible: domain.possible,
                    members,
                }
                .into(),
            ),
        };
        let value = Value {
            var: Some(var),
            ..Value::new(kind, false)
        };
        Some(match occurs {
            Some(occurs) => value.if_it(self.variable(occurs, None, position)?.truth()),
            None => value,
        })
    }
}
