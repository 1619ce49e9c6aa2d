//! Calls of the user's functions, and of those of the standard library that compute.

use super::conditions::Rule;
use super::evaluate::{Evaluator, set_of};
use super::operators::{self, all, any, apply, compare};
use super::scope::{Local, Scope, Site};
use super::value::{Axis, Ints, Kind, Value};
use crate::int::ranges;
use crate::minizinc::syntax::{Expr, Form, Item, Kind as Syntax, WRAPPERS};

pub(super) type Arguments = [(Option<String>, Expr)];

/// Whether `value` may be an argument for this `parameter`, going by its outermost type.
fn fits(parameter: &Item, value: &Value) -> bool {
    let Some(written) = &parameter.declared_type else {
        return true;
    };
    let has_kind = match (&written.form, &value.kind) {
        (Form::Any | Form::Generic | Form::Joined(_), _)
        | (_, Kind::Unknown | Kind::Optional(_)) => true,
        (Form::Array(indices, _), Kind::Array(array)) => indices.len() == array.axes.len(),
        (Form::Array(..) | Form::Set(..), Kind::Set(_)) | (Form::Domain(_), _) => true,
        (Form::Bool | Form::Int | Form::Float, Kind::Bool(_))
        | (Form::Int | Form::Float, Kind::Int(_)) => true,
        (Form::Float, Kind::Float(..))
        | (Form::Text, Kind::Text(_))
        | (Form::Fields(_), Kind::Fields(_)) => true,
        _ => false,
    };
    let is_scalar = matches!(written.form, Form::Bool | Form::Int | Form::Float);
    has_kind
        && (!is_scalar
            || written.is_variable == Some(true)
            || value.is_data
            || matches!(value.kind, Kind::Unknown))
}

/// The constraint that a call such as `redundant_constraint(c)` passes on.
pub(super) fn wrapped<'a>(name: &str, arguments: &'a Arguments) -> Option<&'a Expr> {
    WRAPPERS
        .contains(&(name, arguments.len()))
        .then(|| &arguments[arguments.len() - 1].1)
}

impl<'a> Evaluator<'a> {
    pub fn call(
        &self,
        name: &'a str,
        arguments: &'a Arguments,
        scope: &Scope<'a>,
    ) -> Option<Value> {
        if self.definitions.functions(name).next().is_some() {
            let (function, body) = self.enter(name, arguments, scope)?;
            let value = self.unsettled(body.expr, &body.scope);
            return Some(self.as_declared(
                value,
                function,
                &body.scope,
                &format!("the result of {name}"),
                body.clone(),
            ));
        }
        if let Some(inner) = wrapped(name, arguments) {
            return Some(self.unsettled(inner, scope));
        }
        arguments.iter().all(|it| it.0.is_none()).then_some(())?;
        let values = Vec::from_iter(arguments.iter().map(|it| self.value(&it.1, scope)));
        if self.touched.borrow().is_some()
            && !name.starts_with("index_set")
            && !matches!(name, "length" | "row" | "col")
        {
            values.iter().for_each(|it| _ = self.elements(it));
        }
        let is_data = values.iter().all(|it| it.is_data);
        if let (
            "row" | "col",
            [
                Value {
                    kind: Kind::Array(table),
                    ..
                },
                index,
            ],
        ) = (name, &values[..])
        {
            let dimension = usize::from(name == "col");
            let allowed = table.axes.get(dimension)?.index_set();
            let rule = || {
                Rule::Index(
                    scope.site(&arguments[0].1),
                    Some(dimension),
                    allowed.clone(),
                )
            };
            let truth = compare("in", index, &allowed);
            self.require(truth, rule, scope.site(&arguments[1].1), index);
            if truth == Some(false) {
                let any = self.element(table, 0)?.loosened();
                let other = table.axes.get(1 - dimension)?.clone();
                self.spend(other.length)?;
                return Some(Value::array(vec![other.clone()], vec![any; other.length]));
            }
        }
        let value = self
            .of_library(name, &values, scope.site(&arguments.first()?.1))
            .or_else(|| {
                let has_culprits = self.culprits(name, &values).is_some();
                has_culprits.then(|| Value::new(Kind::Bool(Some(false)), false))
            })?;
        let is_shape = name.starts_with("index_set") || name == "length";
        Some(Value {
            is_data: value.is_data && (is_data || is_shape),
            ..value
        })
    }

    /// The user's function that a call leads to, with its body, if it is plain which one that is.
    pub fn enter(
        &self,
        name: &str,
        arguments: &'a Arguments,
        scope: &Scope<'a>,
    ) -> Option<(&'a Item, Site<'a>)> {
        let values = Vec::from_iter(arguments.iter().map(|it| self.value(&it.1, scope)));
        let mut fitting = self.definitions.functions(name).filter(|(_, function)| {
            let (given, rest) = function
                .parameters
                .split_at(values.len().min(function.parameters.len()));
            given.len() == values.len()
                && rest.iter().all(|it| it.body.is_some())
                && given
                    .iter()
                    .zip(&values)
                    .all(|(parameter, value)| fits(parameter, value))
        });
        let (file, function) = fitting.next().filter(|_| fitting.next().is_none())?;
        let inner = self.bind(file, function, arguments, values, scope);
        Some((function, inner.site(function.body.as_ref()?)))
    }

    /// The scope of the body of a `function` in a `file`, for a call with these `arguments`.
    pub fn bind(
        &self,
        file: usize,
        function: &'a Item,
        arguments: &'a Arguments,
        values: Vec<Value>,
        caller: &Scope<'a>,
    ) -> Scope<'a> {
        let mut scope = Scope::of(file);
        for (at, parameter) in function.parameters.iter().enumerate() {
            let Some(name) = &parameter.name else {
                continue;
            };
            let by_name = arguments.iter().position(|it| it.0 == parameter.name);
            let given = by_name.or(arguments.get(at).filter(|it| it.0.is_none()).map(|_| at));
            let argument = given.map(|at| caller.site(&arguments[at].1));
            let value = match (given.zip(argument.clone()), &parameter.body) {
                (Some((at, site)), _) => {
                    let role = format!(
                        "the parameter {name} of {}",
                        function.name.as_deref().unwrap_or_default()
                    );
                    self.as_declared(values[at].clone(), parameter, &scope, &role, site)
                }
                (None, Some(default)) if !arguments.is_empty() => self.value(default, &scope),
                _ => Value::UNKNOWN,
            };
            // A set stands for the array of its elements.
            let value = match (
                parameter.declared_type.as_ref().map(|it| &it.form),
                &value.kind,
            ) {
                (Some(Form::Array(..)), Kind::Set(_)) => {
                    self.listed(&value).map_or(Value::UNKNOWN, Value::list)
                }
                _ => value,
            };
            scope = scope.with_local(Local {
                name,
                value,
                argument,
            });
        }
        scope
    }

    /// The elements of an array or of a set.
    pub fn listed(&self, value: &Value) -> Option<Vec<Value>> {
        let all = self.generated(value)?.into_iter();
        Some(
            all.map(|(it, occurs)| {
                if occurs == Some(true) {
                    it
                } else {
                    it.if_it(occurs)
                }
            })
            .collect(),
        )
    }

    /// `first` is the first argument.
    fn of_library(&self, name: &'a str, arguments: &[Value], first: Site<'a>) -> Option<Value> {
        let boolean = |truth| Value::new(Kind::Bool(truth), true);
        // An absent element counts as `neutral`.
        let elements = |list: &Value, neutral: Value| {
            let present = move |it: Value| match &it.kind {
                Kind::Optional(value) => {
                    value.as_ref().map_or(neutral.clone(), |it| it.or(&neutral))
                }
                _ => it,
            };
            Some(self.listed(list)?.into_iter().map(present))
        };
        let fold = |symbol, list, neutral: Value| {
            Some(elements(list, neutral.clone())?.fold(neutral, |all, it| apply(symbol, &all, &it)))
        };
        let zero = Value::int(0, None);
        Some(match (name, arguments) {
            ("forall", [list]) => boolean(all(
                elements(list, boolean(Some(true)))?.map(|it| it.truth())
            )),
            ("exists", [list]) => boolean(any(
                elements(list, boolean(Some(false)))?.map(|it| it.truth())
            )),
            ("sum", [list]) => fold("+", list, zero)?,
            ("count", [list]) => elements(list, boolean(Some(false)))?
                .fold(zero, |all, it| apply("+", &all, &boolean(it.truth()))),
            ("count", [list, value]) => {
                let counted = self
                    .listed(list)?
                    .into_iter()
                    .map(|it| boolean(compare("=", &it, value)));
                counted.fold(zero, |all, it| apply("+", &all, &it))
            }
            ("product", [list]) => fold("*", list, Value::int(1, None))?,
            ("array_union", [list]) => fold("union", list, set_of(&[])?)?,
            ("min" | "max", [a, b]) => apply(name, a, b),
            ("min" | "max", [list]) => self.extreme(name, list, first)?,
            ("pow", [a, b]) => apply("^", a, b),
            ("abs", [a]) => apply("max", &apply("max", a, &apply("-", &zero, a)), &zero),
            ("bool2int" | "enum2int" | "index2int", [a]) => {
                Value::new(Kind::Int(Ints::among(&a.as_int()?.ranges(), None)), true)
            }
            ("int2float", [a]) => apply("*", a, &Value::float(1.0)),
            ("ceil" | "floor" | "round" | "sqrt", [a]) => {
                let (low, high) = a
                    .as_float()
                    .filter(|it| it.0 == it.1 && it.0.abs() < 1e15)?;
                match name {
                    "ceil" => Value::int(high.ceil() as i64, None),
                    "floor" => Value::int(low.floor() as i64, None),
                    "round" => Value::int(low.round() as i64, None),
                    _ => Value::float(Some(low.sqrt()).filter(|it| it.is_finite())?),
                }
            }
            (
                "card",
                [
                    Value {
                        kind: Kind::Set(set),
                        ..
                    },
                ],
            ) => {
                let [low, high] = [&set.certain, &set.possible].map(|it| ranges::size(it).into());
                Value::new(Kind::Int(Ints::between(low, high)), true)
            }
            ("occurs" | "absent" | "deopt", [a]) => {
                let (occurs, value) = match &a.kind {
                    Kind::Optional(Some(value)) => (None, (**value).clone()),
                    Kind::Optional(None) => (Some(false), zero.loosened()),
                    Kind::Unknown | Kind::Array(_) => return None,
                    _ => (Some(true), a.clone()),
                };
                match name {
                    "occurs" => boolean(occurs),
                    "absent" => boolean(operators::not(occurs)),
                    _ => {
                        self.require(occurs, || Rule::Occurs, first, a);
                        value
                    }
                }
            }
            ("to_enum", [set, a]) => {
                self.require(
                    compare("in", a, set),
                    || Rule::Range("the enum".into(), set.clone(), None),
                    first,
                    a,
                );
                Value::new(
                    Kind::Int(Ints::among(
                        &a.as_int()?.ranges(),
                        set.fixed_set()?.1.clone(),
                    )),
                    true,
                )
            }
            ("enum_next" | "enum_prev", [.., a]) => {
                let members = a.as_int()?.members?;
                let next = a.fixed_int()? + if name == "enum_next" { 1 } else { -1 };
                (1..=members.len() as i64)
                    .contains(&next)
                    .then(|| Value::int(next, Some(members)))?
            }
            (_, [a]) if !matches!(a.kind, Kind::Array(_) | Kind::Set(_)) => {
                self.member(&format!("{name}({})", a.show()?))?
            }
            _ => self.of_arrays(name, arguments)?,
        })
    }

    fn extreme(&self, name: &'a str, list: &Value, subject: Site<'a>) -> Option<Value> {
        if let Some((set, members)) = list.fixed_set() {
            self.require(
                Some(!set.is_empty()),
                || Rule::HasElement(name),
                subject,
                list,
            );
            let end = if name == "min" {
                set.first().map(|it| it.0)
            } else {
                set.last().map(|it| it.1)
            };
            return Some(end.map_or(Value::int(0, None).loosened(), |it| {
                Value::int(it, members.clone())
            }));
        }
        let (mut certain, mut possible) = (Vec::new(), Vec::new());
        for element in self.listed(list)? {
            match &element.kind {
                Kind::Optional(value) => possible.extend(value.as_deref().cloned()),
                _ => certain.push(element),
            }
        }
        let has_element = if certain.is_empty() {
            possible.is_empty().then_some(false)
        } else {
            Some(true)
        };
        self.require(has_element, || Rule::HasElement(name), subject, list);
        Some(
            match certain.into_iter().reduce(|a, b| apply(name, &a, &b)) {
                Some(extreme) => possible
                    .iter()
                    .fold(extreme, |all, it| all.or(&apply(name, &all, it))),
                None => possible
                    .into_iter()
                    .reduce(|a, b| a.or(&b))
                    .unwrap_or(Value::int(0, None).loosened()),
            },
        )
    }

    /// The functions that give an array another shape, or tell of its shape.
    fn of_arrays(&self, name: &str, arguments: &[Value]) -> Option<Value> {
        let axes = |value: &Value| match &value.kind {
            Kind::Array(array) => Some(array.axes.clone()),
            _ => None,
        };
        Some(match (name, arguments) {
            ("length", [list]) => Value::int(super::value::size(&axes(list)?) as i64, None),
            ("array1d" | "set2array", [list]) => Value::list(self.listed(list)?),
            ("reverse", [list]) => Value::array(
                axes(list)?,
                self.elements(list)?.into_iter().rev().collect(),
            ),
            ("arrayXd", [like, list]) => Value::array(axes(like)?, self.elements(list)?),
            (
                "array1d" | "array2d" | "array3d" | "array4d" | "array5d" | "array6d",
                [sets @ .., list],
            ) => Value::array(
                sets.iter().map(Axis::of).collect::<Option<_>>()?,
                self.listed(list)?,
            ),
            ("row" | "col", [table, index]) => {
                let [rows, columns] = <[Axis; 2]>::try_from(axes(table)?).ok()?;
                let (own, other, strides) = match name {
                    "row" => (&rows, &columns, (columns.length, 1)),
                    _ => (&columns, &rows, (1, columns.length)),
                };
                let at = usize::try_from(index.fixed_int()? - own.first)
                    .ok()
                    .filter(|&it| it < own.length)?;
                let Kind::Array(array) = &table.kind else {
                    return None;
                };
                self.spend(other.length)?;
                let elements = (0..other.length)
                    .map(|it| self.element(array, at * strides.0 + it * strides.1));
                Value::array(vec![other.clone()], elements.collect::<Option<_>>()?)
            }
            (_, [list]) => {
                let which = name.strip_prefix("index_set")?;
                let number = if which.is_empty() {
                    1
                } else {
                    which.strip_prefix('_')?.get(..1)?.parse().ok()?
                };
                axes(list)?.get(usize::checked_sub(number, 1)?)?.index_set()
            }
            _ => return None,
        })
    }

    /// The elements of an array that is written out or is a comprehension, each with whether it is there.
    pub fn written_elements(
        &self,
        array: &'a Expr,
        scope: &Scope<'a>,
    ) -> Option<Vec<(Site<'a>, Option<bool>)>> {
        match &array.bare().kind {
            Syntax::Array { rows, .. } => Some(
                rows.iter()
                    .flatten()
                    .map(|it| (scope.site(it), Some(true)))
                    .collect(),
            ),
            Syntax::Comprehension(it) => {
                let (passes, _) = self.passes(&it.generators, scope)?;
                Some(
                    passes
                        .into_iter()
                        .map(|(scope, occurs)| (scope.site(&it.body), occurs))
                        .collect(),
                )
            }
            Syntax::Call(name, arguments) if name.starts_with("array") && name.ends_with('d') => {
                self.written_elements(&arguments.last()?.1, scope)
            }
            _ => None,
        }
    }
}
