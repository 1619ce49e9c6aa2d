//! Evaluates expressions, as far as the data and the domains of the variables allow.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::conditions::{Condition, Rule};
use super::definitions::Definitions;
use super::operators::{self, all, any, compare};
use super::scope::Scope;
use super::value::{Array, Axis, Elements, Kind, Value, indexed, size};
use crate::explain::Domains;
use crate::int::{LIMIT, ranges};
use crate::minizinc::syntax::{
    Comprehension, Expr, Generator, Item, ItemKind, Kind as Syntax, Literal, Operator,
};
use crate::model::{Model, OCCURS};

/// Expressions and calls nest this deeply at most.
const DEEPEST: usize = 400;

/// A parameter, or one element of it, that was read.
#[derive(Clone)]
pub(super) struct Read {
    pub parameter: String,
    /// The element's position and indices.
    pub element: Option<(usize, String)>,
    pub value: Value,
}

pub(super) struct Evaluator<'a> {
    pub definitions: &'a Definitions,
    /// The variables and their domains. Without them, variables have their declared types.
    pub variables: Option<(&'a Model, Domains<'a>)>,
    /// The steps that are left. After that, all is unknown.
    pub steps: Cell<usize>,
    pub depth: Cell<usize>,
    pub conditions: RefCell<Vec<Condition<'a>>>,
    pub reads: RefCell<Vec<Read>>,
    /// The variables that have been looked up, while anyone wants to know.
    pub touched: RefCell<Option<Vec<super::Cell>>>,
    /// A bound of a domain that depends on data counts as none.
    pub ignores_data_in_domains: bool,
    pub declared: RefCell<FxHashMap<&'a str, Value>>,
    /// The position of each array in the catalog.
    pub catalog: OnceCell<FxHashMap<&'a str, usize>>,
}

/// One pass of a comprehension, and whether it takes place.
pub(super) type Pass<'a> = (Scope<'a>, Option<bool>);

impl<'a> Evaluator<'a> {
    pub fn new(
        definitions: &'a Definitions,
        variables: Option<(&'a Model, Domains<'a>)>,
        steps: usize,
    ) -> Self {
        Self {
            definitions,
            variables,
            steps: steps.into(),
            depth: 0.into(),
            conditions: RefCell::default(),
            reads: RefCell::default(),
            touched: RefCell::default(),
            ignores_data_in_domains: false,
            declared: RefCell::default(),
            catalog: OnceCell::new(),
        }
    }

    /// Uses up `count` steps, if so many are left.
    pub fn spend(&self, count: usize) -> Option<()> {
        self.steps
            .get()
            .checked_sub(count)
            .map(|left| self.steps.set(left))
    }

    /// Does `work` one level deeper, if the limits allow that.
    pub fn nested<T>(&self, work: impl FnOnce() -> Option<T>) -> Option<T> {
        self.spend(1).filter(|()| self.depth.get() < DEEPEST)?;
        self.depth.update(|it| it + 1);
        let result = stacker::maybe_grow(128 << 10, 2 << 20, work);
        self.depth.update(|it| it - 1);
        result
    }

    pub fn value(&self, expr: &'a Expr, scope: &Scope<'a>) -> Value {
        let start = self.conditions_so_far();
        let value = self.unsettled(expr, scope);
        match value.kind {
            Kind::Bool(truth) if start < self.conditions_so_far() => {
                Value::new(Kind::Bool(all([truth, self.settle(start)])), value.is_data)
            }
            // It may be a Boolean, or it may not.
            Kind::Unknown => {
                self.doubt(start);
                value
            }
            _ => value,
        }
    }

    /// The value of an expression that is known to be a Boolean.
    pub fn boolean(&self, expr: &'a Expr, scope: &Scope<'a>) -> Value {
        let start = self.conditions_so_far();
        let value = self.unsettled(expr, scope);
        Value::new(
            Kind::Bool(all([value.truth(), self.settle(start)])),
            value.is_data,
        )
    }

    /// The value that it has if it is defined. Its conditions are left pending.
    pub fn unsettled(&self, expr: &'a Expr, scope: &Scope<'a>) -> Value {
        self.nested(|| self.evaluate(expr, scope))
            .unwrap_or(Value::UNKNOWN)
    }

    fn evaluate(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Value> {
        let text = self.definitions.text(scope.file);
        let values = |all: &'a [Expr]| Vec::from_iter(all.iter().map(|it| self.value(it, scope)));
        Some(match &expr.kind {
            Syntax::Literal(kind) => literal(*kind, &text[expr.bytes.clone()])?,
            Syntax::Text(_) => Value::new(Kind::Text(expr.plain_text(text)?.into()), true),
            Syntax::Name(name) => match scope.find(name) {
                Some(local) => local.value.clone(),
                None => self.global(name)?,
            },
            Syntax::Bracketed(inner) | Syntax::Annotated(inner, _) => self.unsettled(inner, scope),
            Syntax::Fields(fields) => Value::fields(
                fields
                    .iter()
                    .map(|it| (it.0.clone(), self.value(&it.1, scope)))
                    .collect(),
            ),
            Syntax::Set(elements) => set_of(&values(elements))?,
            Syntax::Array {
                rows,
                indices,
                is_table,
            } => {
                let elements = Vec::from_iter(rows.iter().flat_map(|row| values(row)));
                let mut axes = vec![Axis::plain(rows.first().map_or(0, Vec::len))];
                match (is_table, &values(indices)[..]) {
                    (true, []) => axes.insert(0, Axis::plain(rows.len())),
                    (false, []) => {}
                    (false, [first, ..]) => {
                        let first = first.as_int()?;
                        (axes[0].first, axes[0].members) = (first.fixed()?, first.members);
                    }
                    (true, indices) => axes = table_axes(indices, rows.len(), axes[0].length)?,
                }
                Value::array(axes, elements)
            }
            Syntax::Comprehension(it) => self.comprehension(it, scope)?,
            Syntax::Call(name, arguments) => self.call(name, arguments, scope)?,
            Syntax::Access(array, indices) => self.access(array, indices, scope)?,
            Syntax::Field(whole, name) => self.field(whole, name, scope)?,
            Syntax::Unary("not", inner) => {
                let inner = self.boolean(inner, scope);
                Value::new(Kind::Bool(operators::not(inner.truth())), inner.is_data)
            }
            Syntax::Unary(sign, inner) => {
                operators::apply(sign, &Value::int(0, None), &self.value(inner, scope))
            }
            Syntax::Operation(operands, symbols) => self.operation(operands, symbols, scope)?,
            Syntax::If(branches, otherwise) => {
                self.conditional(branches, otherwise.as_deref(), scope)?
            }
            Syntax::Let { items, body, .. } => self.unsettled(body, &self.after(items, scope)),
            Syntax::Unknown(_) => return None,
        })
    }

    fn operation(
        &self,
        operands: &'a [Expr],
        symbols: &'a [Operator],
        scope: &Scope<'a>,
    ) -> Option<Value> {
        let rest = symbols.iter().map(|it| it.symbol).zip(&operands[1..]);
        if operators::is_connective(symbols[0].symbol) {
            return Some(rest.fold(
                self.boolean(&operands[0], scope),
                |left, (symbol, right)| {
                    match operators::connect(symbol, left.truth(), None).filter(|_| left.is_data) {
                        Some(truth) => Value::new(Kind::Bool(Some(truth)), true),
                        None => {
                            let right = self.boolean(right, scope);
                            let truth = operators::connect(symbol, left.truth(), right.truth());
                            Value::new(Kind::Bool(truth), left.is_data && right.is_data)
                        }
                    }
                },
            ));
        }
        // An end that a range leaves out is as far out as can be.
        let operand_value = |operand: &'a Expr, end: i64| match operand.kind {
            Syntax::Literal(Literal::Omitted) => Value::int(end, None),
            _ => self.value(operand, scope),
        };
        let is_open = |it: &Expr| matches!(it.kind, Syntax::Literal(Literal::Omitted));
        let mut left = operand_value(&operands[0], -LIMIT);
        if operands.iter().any(is_open) {
            // The range of an enum ends with that, and that of a slice with its array.
            let (first, last) = (left.as_int()?, operand_value(&operands[1], LIMIT).as_int()?);
            let range = match first.members.as_ref().or(last.members.as_ref()) {
                Some(members) => [first.low.max(1), last.low.min(members.len() as i64)]
                    .map(|it| Value::int(it, Some(members.clone()))),
                None => (symbols[0].symbol == "..")
                    .then(|| [first.low, last.low].map(|it| Value::int(it, None)))?,
            };
            return (first.low == first.high && last.low == last.high)
                .then(|| operators::apply(symbols[0].symbol, &range[0], &range[1]));
        }
        for (symbol, operand) in rest {
            let right = self.value(operand, scope);
            if matches!(symbol, "div" | "mod" | "/") && right.as_float().is_some() {
                let truth = compare("!=", &right, &Value::int(0, None));
                self.require(truth, || Rule::Divisor, scope.site(operand), &right);
            }
            let is_data = left.is_data && right.is_data;
            left = match (symbol, &right.kind) {
                ("in", Kind::Array(_)) => {
                    let truth = any(self
                        .elements(&right)?
                        .iter()
                        .map(|it| compare("=", &left, it)));
                    Value::new(Kind::Bool(truth), is_data)
                }
                _ if operators::is_comparison(symbol) => {
                    Value::new(Kind::Bool(compare(symbol, &left, &right)), is_data)
                }
                ("++", _) => Value::list([self.elements(&left)?, self.elements(&right)?].concat()),
                ("default" | "`", _) => return None,
                _ => operators::apply(symbol, &left, &right),
            };
        }
        Some(left)
    }

    fn conditional(
        &self,
        branches: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Option<Value> {
        let (mut open, mut is_data, mut last) = (Vec::new(), true, otherwise);
        for (condition, branch) in branches {
            let condition = self.boolean(condition, scope);
            is_data &= condition.is_data;
            match condition.truth() {
                Some(true) => {
                    last = Some(branch);
                    break;
                }
                Some(false) => {}
                None => open.push(branch),
            }
        }
        // What a missing branch gives depends on the type.
        let missing = |like: &Value| {
            matches!(like.kind, Kind::Bool(_)).then(|| Value::new(Kind::Bool(Some(true)), true))
        };
        if open.is_empty() {
            let value = match last {
                Some(branch) => self.unsettled(branch, scope),
                None => self.aside(|| missing(&self.value(&branches[0].1, scope)))?,
            };
            return Some(Value {
                is_data: is_data && value.is_data,
                ..value
            });
        }
        let start = self.conditions_so_far();
        let mut values =
            Vec::from_iter(open.into_iter().chain(last).map(|it| self.value(it, scope)));
        self.doubt(start);
        if last.is_none() {
            values.push(missing(&values[0])?);
        }
        values.into_iter().reduce(|a, b| a.or(&b))
    }

    /// Does `work` without noting its conditions, or what it reads.
    pub fn aside<T>(&self, work: impl FnOnce() -> T) -> T {
        let (conditions, reads) = (self.conditions_so_far(), self.reads.borrow().len());
        let result = work();
        self.conditions.borrow_mut().truncate(conditions);
        self.reads.borrow_mut().truncate(reads);
        result
    }

    /// The scope after the `items` of a `let`.
    pub fn after(&self, items: &'a [Item], scope: &Scope<'a>) -> Scope<'a> {
        items.iter().fold(scope.clone(), |scope, item| {
            match (item.kind, &item.name, &item.body) {
                (ItemKind::Constraint, _, Some(body)) => {
                    let found = self.boolean(body, &scope);
                    self.require(found.truth(), || Rule::Holds, scope.site(body), &found);
                    scope
                }
                (_, Some(name), Some(body)) => {
                    let value = self.as_declared(
                        self.value(body, &scope),
                        item,
                        &scope,
                        name,
                        scope.site(body),
                    );
                    scope.with(name, value)
                }
                (_, Some(name), None) => {
                    let written = item.declared_type.as_ref();
                    scope.with(
                        name,
                        written
                            .and_then(|it| self.of_type(it, &scope, None))
                            .unwrap_or(Value::UNKNOWN),
                    )
                }
                _ => scope,
            }
        })
    }

    /// The values that a generator goes through, each with whether it is there.
    pub fn generated(&self, source: &Value) -> Option<Vec<(Value, Option<bool>)>> {
        let Kind::Set(set) = &source.kind else {
            return Some(
                self.elements(source)?
                    .into_iter()
                    .map(|it| (it, Some(true)))
                    .collect(),
            );
        };
        self.spend(usize::try_from(ranges::size(&set.possible)).ok()?)?;
        let values = set.possible.iter().flat_map(|it| it.0..=it.1);
        let occurs = |it| ranges::contains(&set.certain, it).then_some(true);
        Some(
            values
                .map(|it| (Value::int(it, set.members.clone()), occurs(it)))
                .collect(),
        )
    }

    /// The passes of some `generators`, and whether data alone decides which there are.
    pub fn passes(
        &self,
        generators: &'a [Generator],
        scope: &Scope<'a>,
    ) -> Option<(Vec<Pass<'a>>, bool)> {
        let (mut passes, mut is_fixed) = (vec![(scope.clone(), Some(true))], true);
        for generator in generators {
            for (name, _) in &generator.names {
                let mut inner = Vec::new();
                for (scope, outer) in passes {
                    // A set that is only looped over is not worth listing as data.
                    let source = match generator.source.kind {
                        Syntax::Name(_) => self.aside(|| self.value(&generator.source, &scope)),
                        _ => self.value(&generator.source, &scope),
                    };
                    is_fixed &= generator.is_assignment
                        || source.is_data
                        || matches!(source.kind, Kind::Array(_));
                    let values = match generator.is_assignment {
                        true => vec![(source, Some(true))],
                        false => self.generated(&source)?,
                    };
                    inner.extend(
                        values
                            .into_iter()
                            .map(|it| (scope.with(name, it.0), all([outer, it.1]))),
                    );
                }
                passes = inner;
            }
            if let Some(condition) = &generator.condition {
                passes.retain_mut(|(scope, occurs)| {
                    let reads = self.reads.borrow().len();
                    let found = self.boolean(condition, scope);
                    self.reads.borrow_mut().truncate(reads);
                    (*occurs, is_fixed) =
                        (all([*occurs, found.truth()]), is_fixed && found.is_data);
                    !(found.is_data && found.truth() == Some(false))
                });
            }
        }
        Some((passes, is_fixed))
    }

    fn field(&self, whole: &'a Expr, name: &str, scope: &Scope<'a>) -> Option<Value> {
        let start = self.touched.borrow().as_ref().map_or(0, Vec::len);
        let Kind::Fields(fields) = self.value(whole, scope).kind else {
            return None;
        };
        let field = match name.parse::<usize>() {
            Ok(number) => fields.get(number.checked_sub(1)?)?,
            Err(_) => fields.iter().find(|it| it.0.as_deref() == Some(name))?,
        };
        // Of all the fields that were looked up to make `whole`, only this one is meant.
        if let (Some(touched), Some(var), Some((model, _))) = (
            self.touched.borrow_mut().as_mut(),
            field.1.var,
            self.variables,
        ) {
            let mut own = touched.split_off(start.min(touched.len()));
            own.retain(|&(array, at)| {
                let array = &model.catalog.arrays()[array];
                !array.name.contains('.')
                    || array.elements[at] == var
                    || array.name.starts_with(OCCURS)
            });
            touched.extend(own);
        }
        Some(field.1.clone())
    }

    fn comprehension(&self, it: &'a Comprehension, scope: &Scope<'a>) -> Option<Value> {
        let (passes, is_fixed) = self.passes(&it.generators, scope)?;
        let elements = Vec::from_iter(passes.iter().map(|(scope, occurs)| {
            let start = self.conditions_so_far();
            match (is_fixed, occurs) {
                (true, _) => self.value(&it.body, scope),
                (false, Some(false)) => Value::UNKNOWN.if_it(*occurs),
                (false, _) => {
                    let value = self.value(&it.body, scope).if_it(*occurs);
                    if occurs.is_none() {
                        self.doubt(start);
                    }
                    value
                }
            }
        }));
        match &it.index {
            Some(index) if is_fixed => {
                let indices = passes.iter().map(|(scope, _)| self.value(index, scope));
                indexed(&Vec::from_iter(indices), elements)
            }
            Some(_) => None,
            None if it.is_set => set_of(&elements),
            None => Some(Value::list(elements)),
        }
    }

    pub fn element(&self, array: &Array, position: usize) -> Option<Value> {
        match &array.elements {
            Elements::Listed(all) => all.get(position).cloned(),
            Elements::Alike(value) => Some(value.clone()),
            Elements::Declared { values, occurs } => self.variable(*values, *occurs, position),
        }
    }

    /// The elements of an array.
    pub fn elements(&self, value: &Value) -> Option<Vec<Value>> {
        let Kind::Array(array) = &value.kind else {
            return None;
        };
        self.spend(array.length())?;
        (0..array.length())
            .map(|at| self.element(array, at))
            .collect()
    }

    fn access(&self, whole: &'a Expr, indices: &'a [Expr], scope: &Scope<'a>) -> Option<Value> {
        let base = self.value(whole, scope);
        let Kind::Array(array) = &base.kind else {
            return None;
        };
        (indices.len() == array.axes.len()).then_some(())?;
        // The positions that the indices can lead to, and the axes of a slice.
        let (mut positions, mut axes, mut is_data, mut is_one) = (vec![0], Vec::new(), true, true);
        for (dimension, (axis, index)) in array.axes.iter().zip(indices).enumerate() {
            let rule = |allowed: &Value| {
                Rule::Index(
                    scope.site(whole),
                    (indices.len() > 1).then_some(dimension),
                    allowed.clone(),
                )
            };
            let (found, allowed) = (self.value(index, scope), axis.index_set());
            let (own, is_slice) = match &found.kind {
                Kind::Set(_) => (found.fixed_set()?.0.clone(), true),
                _ => (found.as_int()?.ranges(), false),
            };
            let within = ranges::intersection(&own, allowed.fixed_set()?.0);
            if is_slice {
                let is_open = own
                    .first()
                    .is_some_and(|it| it.0 <= -LIMIT || it.1 >= LIMIT);
                self.require(
                    Some(is_open || within == own),
                    || rule(&allowed),
                    scope.site(index),
                    &found,
                );
                axes.push(Axis::of(&Value::set(within.clone(), axis.members.clone()))?);
            } else {
                let truth = compare("in", &found, &allowed);
                self.require(truth, || rule(&allowed), scope.site(index), &found);
                (is_data, is_one) = (is_data && found.is_data, is_one && ranges::size(&own) == 1);
            }
            self.spend(
                positions
                    .len()
                    .saturating_mul(ranges::size(&within) as usize),
            )?;
            let offsets = || {
                within
                    .iter()
                    .flat_map(|it| it.0..=it.1)
                    .map(|it| (it - axis.first) as usize)
            };
            positions = positions
                .iter()
                .flat_map(|outer| offsets().map(move |it| outer * axis.length + it))
                .collect();
        }
        let elements: Vec<_> = positions
            .iter()
            .map(|&at| self.element(array, at))
            .collect::<Option<_>>()?;
        if !axes.is_empty() {
            let slice = Value::array(axes.clone(), elements);
            return (is_one && size(&axes) == positions.len()).then_some(Value {
                is_data: is_data && slice.is_data,
                ..slice
            });
        }
        let [first, others @ ..] = &elements[..] else {
            return Some(self.element(array, 0)?.loosened());
        };
        if let Some(parameter) = array.parameter.clone().filter(|_| is_data) {
            let element = Some((positions[0], array.indices(positions[0])));
            self.reads.borrow_mut().push(Read {
                parameter,
                element,
                value: first.clone(),
            });
        }
        let value = others.iter().fold(first.clone(), |all, it| all.or(it));
        Some(Value {
            is_data: is_data && value.is_data,
            var: value.var.filter(|_| is_data),
            ..value
        })
    }
}

fn literal(kind: Literal, text: &str) -> Option<Value> {
    Some(match kind {
        Literal::Bool => Value::new(Kind::Bool(Some(text == "true")), true),
        Literal::Int if !text.starts_with(|it: char| it.is_ascii_digit()) => {
            Value::int(LIMIT, None)
        }
        Literal::Int => {
            let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
                .into_iter()
                .find_map(|it| Some((text.strip_prefix(it.0)?, it.1)));
            let (digits, radix) = radix.unwrap_or((text, 10));
            Value::int(
                i64::from_str_radix(digits, radix)
                    .ok()
                    .filter(|&it| it < LIMIT)?,
                None,
            )
        }
        Literal::Float => Value::float(text.parse().ok()?),
        Literal::Absent => Value::new(Kind::Optional(None), true),
        Literal::Anonymous | Literal::Omitted => return None,
    })
}

/// The axes of a table whose columns and then rows have these `indices`.
fn table_axes(indices: &[Value], rows: usize, columns: usize) -> Option<Vec<Axis>> {
    let (of_columns, of_rows) = indices
        .split_at_checked(columns)
        .filter(|it| it.1.len() == rows)?;
    [of_rows, of_columns]
        .into_iter()
        .map(|it| Axis::of(&set_of(it)?))
        .collect()
}

pub(super) fn set_of(elements: &[Value]) -> Option<Value> {
    let values: Vec<_> = elements
        .iter()
        .map(Value::fixed_int)
        .collect::<Option<_>>()?;
    let members = elements.first().and_then(|it| it.as_int()?.members);
    let is_data = elements.iter().all(|it| it.is_data);
    Some(Value {
        is_data,
        ..Value::set(ranges::of_values(values), members)
    })
}
