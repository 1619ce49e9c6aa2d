//! The numbers in a model and its data that some constraints and declarations depend on.

use std::ops::{Range, RangeInclusive};

use rustc_hash::{FxHashMap, FxHashSet};

use super::data::{element_at, field_of};
use super::definitions::Definitions;
use super::evaluate::Evaluator;
use super::operators::is_comparison;
use super::scope::Scope;
use super::value::{Kind, Value};
use crate::explain::Member;
use crate::graph::label::shorten;
use crate::minizinc::syntax::{Expr, Form, ItemKind, Kind as Syntax, Literal, TypeInst};
use crate::source::Span;

const STEPS: usize = 200_000;
/// Definitions and functions are followed through so many others.
const DEEPEST: usize = 4;
/// Of an array that is read as a whole, so many elements are taken, unless it is asked for by name.
const MOST_ELEMENTS: usize = 16;
const MOST_NAMED_ELEMENTS: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It stands in a constraint or in the definition of a variable.
    Literal,
    /// It is the value of this parameter, or of its element at this position.
    Parameter(String, Option<usize>),
    /// It is one field of a parameter that is a record or tuple, or of its element at this position.
    Field {
        parameter: String,
        position: Option<usize>,
        /// The position of the field, and the names of all.
        field: usize,
        fields: Vec<Option<String>>,
    },
    /// It bounds the domain of a variable, from above if this is true.
    Bound(bool),
    /// It is part of the definition of a parameter, such as an index set.
    Shape,
}

/// A number as it is written in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub name: String,
    pub role: Role,
    /// Its value, in units of its last decimal place.
    pub units: i64,
    /// How many decimal places it has, if it is a float.
    pub decimals: Option<u32>,
    /// The values that its declaration allows, in the same units.
    pub allowed: RangeInclusive<i64>,
    pub file: usize,
    pub bytes: Range<usize>,
    pub span: Option<Span>,
    /// The less this is, the likelier it is that a modeller would change it.
    pub rank: u8,
    /// The step, 1 or −1, that widens its domain or loosens the inequality of which it is a side.
    pub loosening: Option<i64>,
}

impl Number {
    /// Another value of it, as MiniZinc writes that.
    pub fn write(&self, units: i64) -> String {
        let Some(decimals) = self.decimals else {
            return units.to_string();
        };
        let (scale, sign) = (10_u64.pow(decimals), if units < 0 { "-" } else { "" });
        format!(
            "{sign}{}.{:02$}",
            units.unsigned_abs() / scale,
            units.unsigned_abs() % scale,
            decimals as usize
        )
    }
}

/// The step of `side` that makes `inequality` easier to meet, if it is one and that is a side of it.
fn loosening(side: &Expr, inequality: &Expr) -> Option<i64> {
    let Syntax::Operation(sides, symbols) = &inequality.kind else {
        return None;
    };
    let step = match symbols[0].symbol {
        "<" | "<=" => 1,
        ">" | ">=" => -1,
        _ => return None,
    };
    let at = sides.iter().position(|it| it.bytes == side.bytes)?;
    Some(if at == 0 { -step } else { step })
}

/// The bytes of `text` that lie `around` a `literal`, cut so that it shows.
fn excerpt(text: &str, around: &Range<usize>, literal: &Range<usize>) -> String {
    const LONGEST: usize = 36;
    let before = shorten(&text[around.start..literal.end], usize::MAX - 1);
    let skipped = (before.chars().count() + 4).saturating_sub(LONGEST);
    let whole = shorten(&text[around.clone()], skipped + LONGEST + 1);
    match whole.char_indices().nth(skipped + 1) {
        Some((at, _)) if skipped > 0 && whole.chars().count() > LONGEST => {
            shorten(&format!("…{}", &whole[at..]), LONGEST)
        }
        _ => shorten(&whole, LONGEST),
    }
}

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

struct Collector<'a> {
    evaluator: Evaluator<'a>,
    found: Vec<Number>,
    seen: FxHashSet<(usize, usize)>,
    expanded: FxHashSet<(&'a str, Option<usize>)>,
    /// The names of the fields that the constraints mention.
    fields: FxHashSet<&'a str>,
    most_elements: usize,
}

impl<'a> Collector<'a> {
    /// Adds `expr` if it is a number, and says whether it is.
    fn add(
        &mut self,
        file: usize,
        expr: &Expr,
        role: Role,
        rank: u8,
        name: impl FnOnce(&str) -> String,
    ) -> bool {
        let (definitions, expr) = (self.evaluator.definitions, expr.bare());
        let digits = match &expr.kind {
            Syntax::Unary("-", inner) => inner,
            _ => expr,
        };
        let text = definitions.text(file)[expr.bytes.clone()].replace(' ', "");
        let decimals = text.split_once('.').map(|it| it.1.len() as u32);
        let units = text
            .replace('.', "")
            .parse::<i64>()
            .ok()
            .filter(|it| it.unsigned_abs() < 1 << 50 && decimals < Some(16));
        let Some(units) =
            units.filter(|_| matches!(digits.kind, Syntax::Literal(Literal::Int | Literal::Float)))
        else {
            return false;
        };
        if self.seen.insert((file, expr.bytes.start)) {
            // Data that is not negative is mostly an amount, which must stay one.
            let least = if units >= 0 && !matches!(role, Role::Literal | Role::Bound(_)) {
                0
            } else {
                i64::MIN
            };
            let (bytes, span) = (expr.bytes.clone(), definitions.span(file, &expr.bytes));
            let loosening = match role {
                Role::Bound(is_upper) => Some(if is_upper { 1 } else { -1 }),
                _ => None,
            };
            self.found.push(Number {
                name: name(&text),
                loosening,
                role,
                units,
                decimals,
                allowed: least..=i64::MAX,
                file,
                bytes,
                span,
                rank,
            });
        }
        true
    }

    /// Adds the numbers in a constraint, but for those in indices and in the heads of loops.
    fn literals(&mut self, file: usize, expr: &'a Expr, around: &'a Expr, depth: usize) {
        let definitions = self.evaluator.definitions;
        let is_side = matches!(&around.kind, Syntax::Operation(all, symbols) if is_comparison(symbols[0].symbol) && all.iter().any(|it| it.bytes == expr.bytes));
        let known = self.found.len();
        if self.add(
            file,
            expr,
            Role::Literal,
            if is_side { 0 } else { 3 },
            |_| {
                format!(
                    "`{}`",
                    excerpt(definitions.text(file), &around.bytes, &expr.bytes)
                )
            },
        ) {
            if let Some(added) = self.found.get_mut(known) {
                added.loosening = loosening(expr, around);
            }
            return;
        }
        if let Syntax::Field(_, field) = &expr.kind {
            self.fields.insert(field);
        }
        let children = match &expr.kind {
            Syntax::Access(inner, _) | Syntax::Annotated(inner, _) => vec![&**inner],
            Syntax::Comprehension(it) => vec![&it.body],
            Syntax::Let { items, body, .. } => {
                for item in items.iter().filter(|it| it.kind == ItemKind::Declaration) {
                    item.declared_type.iter().for_each(|it| {
                        self.bounds(
                            file,
                            it,
                            item.name.as_deref().unwrap_or_default(),
                            Role::Shape,
                        )
                    });
                }
                items
                    .iter()
                    .filter_map(|it| it.body.as_ref())
                    .chain([&**body])
                    .collect()
            }
            _ => expr.children(),
        };
        let is_whole = matches!(&expr.kind, Syntax::Operation(_, symbols) if is_comparison(symbols[0].symbol))
            || matches!(expr.kind, Syntax::Call(..)) && expr.bytes.len() <= 60;
        children
            .into_iter()
            .for_each(|it| self.literals(file, it, if is_whole { expr } else { around }, depth));
        if let Syntax::Call(name, _) = &expr.kind
            && depth < DEEPEST
            && self.expanded.insert((name, None))
        {
            for (file, function) in definitions.functions(name) {
                function
                    .body
                    .iter()
                    .for_each(|it| self.literals(file, it, it, depth + 1));
                function
                    .parameters
                    .iter()
                    .chain([function])
                    .filter_map(|it| Some((it.name.as_ref()?, it.declared_type.as_ref()?)))
                    .for_each(|it| self.bounds(file, it.1, it.0, Role::Shape));
            }
        }
    }

    /// Adds what the parameters that `expr` names are made of, but for arrays.
    fn named_in(&mut self, expr: &'a Expr, rank: u8, depth: usize) {
        match &expr.kind {
            Syntax::Name(name) => self.parameter(name, None, rank, depth, false),
            _ => expr
                .children()
                .into_iter()
                .for_each(|it| self.named_in(it, rank, depth)),
        }
    }

    fn parameter(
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
        let mut is_computed = false;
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
                is_computed = !self.data(part(body, value, name.into()), role, rank);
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

    /// Adds the ends of `range`, if it is one.
    fn ends(&mut self, file: usize, range: &'a Expr, name: &str, role: Role, rank: u8) {
        if let Syntax::Operation(ends, symbols) = &range.bare().kind
            && symbols[0].symbol == ".."
        {
            for (end, is_upper) in ends.iter().zip([false, true]) {
                let role = if role == Role::Shape {
                    Role::Shape
                } else {
                    Role::Bound(is_upper)
                };
                self.add(file, end, role, rank + u8::from(!is_upper), |_| {
                    format!(
                        "{} bound of {name}",
                        if is_upper { "upper" } else { "lower" }
                    )
                });
            }
        }
    }

    fn bounds(&mut self, file: usize, written: &'a TypeInst, name: &str, role: Role) {
        match &written.form {
            Form::Domain(domain) => {
                self.ends(file, domain, name, role, 2);
                self.named_in(domain, 2, 0);
                let synonym = if let Syntax::Name(name) = &domain.kind {
                    self.evaluator.definitions.declared(name)
                } else {
                    None
                };
                if let Some(it) = synonym.filter(|it| {
                    it.item.kind == ItemKind::Synonym
                        && self
                            .expanded
                            .insert((it.item.name.as_deref().unwrap_or_default(), None))
                }) {
                    it.item.declared_type.iter().for_each(|written| {
                        self.bounds(
                            it.file,
                            written,
                            it.item.name.as_deref().unwrap_or(name),
                            Role::Shape,
                        )
                    });
                }
            }
            Form::Array(indices, element) => {
                self.bounds(file, element, name, role);
                indices
                    .iter()
                    .flat_map(|it| it.1.expressions())
                    .for_each(|it| self.named_in(it, 5, 0));
            }
            Form::Set(_, element) => self.bounds(file, element, name, role),
            Form::Fields(fields) => {
                for (at, (field, written)) in (1_usize..).zip(fields) {
                    self.bounds(
                        file,
                        written,
                        &format!("{name}.{}", field.clone().unwrap_or_else(|| at.to_string())),
                        role.clone(),
                    );
                }
            }
            _ => {}
        }
    }

    fn variable(&mut self, name: &'a str) {
        let definitions = self.evaluator.definitions;
        let Some(declared) = definitions.declared(name).filter(|it| !it.is_data) else {
            return;
        };
        declared
            .item
            .declared_type
            .iter()
            .for_each(|it| self.bounds(declared.file, it, name, Role::Bound(true)));
        if let Some((file, body)) = definitions.value_of(name) {
            self.evaluator.value(body, &Scope::of(file));
            self.literals(file, body, body, 0);
            self.reads();
        }
    }

    /// Adds the parameters that have been read since the last time.
    fn reads(&mut self) {
        let reads = self.evaluator.reads.take();
        let in_parts: FxHashSet<_> = reads
            .iter()
            .filter(|it| it.element.is_some())
            .map(|it| &it.parameter)
            .collect();
        for read in reads
            .iter()
            .filter(|it| it.element.is_some() || !in_parts.contains(&it.parameter))
        {
            if let Some(name) = self
                .evaluator
                .definitions
                .declared(&read.parameter)
                .and_then(|it| it.item.name.as_deref())
            {
                self.parameter(
                    name,
                    read.element.as_ref().map(|it| it.0),
                    1 + u8::from(read.element.is_some()),
                    0,
                    true,
                );
            }
        }
        self.evaluator.conditions.take();
    }
}

/// Adds their columns to the names of literals on one line that read alike.
fn tell_apart(numbers: &mut [Number]) {
    let key = |it: &Number| {
        (
            it.name.clone(),
            it.units,
            it.span.map(|it| (it.file, it.start.line)),
        )
    };
    let mut counts = FxHashMap::<_, usize>::default();
    numbers
        .iter()
        .for_each(|it| *counts.entry(key(it)).or_default() += 1);
    for number in numbers {
        if let Some(span) = number.span.filter(|_| counts[&key(number)] > 1) {
            number.name += &format!(" at column {}", span.start.column);
        }
    }
}

impl Definitions {
    fn collect<'a>(
        &'a self,
        most_elements: usize,
        gather: impl FnOnce(&mut Collector<'a>),
    ) -> Vec<Number> {
        let mut collector = Collector {
            evaluator: Evaluator::new(self, None, STEPS),
            found: Vec::new(),
            seen: FxHashSet::default(),
            expanded: FxHashSet::default(),
            fields: FxHashSet::default(),
            most_elements,
        };
        gather(&mut collector);
        collector
            .found
            .retain(|it| it.allowed.start() < it.allowed.end());
        collector.found.sort_by_key(|it| it.rank);
        tell_apart(&mut collector.found);
        collector.found
    }

    /// Those that these `members` and `declarations` read, the likeliest first.
    pub fn numbers<'m>(
        &self,
        members: impl Iterator<Item = &'m Member>,
        declarations: &[Span],
    ) -> Vec<Number> {
        self.collect(MOST_ELEMENTS, |collector| {
            let mut named = Vec::new();
            for member in members {
                let Some(instance) = collector.evaluator.of_member(member) else {
                    continue;
                };
                for site in &instance.sites {
                    collector.evaluator.value(site.expr, &site.scope);
                    collector.literals(site.scope.file, site.expr, site.expr, 0);
                    named.push(site.expr);
                }
                collector.reads();
                let item = member
                    .item
                    .and_then(|it| self.item_at(it))
                    .and_then(|it| it.2.body.as_ref());
                item.inspect(|it| collector.named_in(it, 4, 0));
            }
            for (file, _, item) in declarations.iter().filter_map(|&it| self.item_at(it)) {
                let name = item.name.as_deref().unwrap_or_default();
                match (item.kind, &item.declared_type) {
                    (ItemKind::Synonym, Some(written)) => {
                        collector.bounds(file, written, name, Role::Shape)
                    }
                    _ => collector.variable(name),
                }
            }
            // What the compiler has refuted by itself comes with no declarations.
            named.retain(|_| declarations.is_empty());
            while let Some(expr) = named.pop() {
                if let Syntax::Name(name) = &expr.kind {
                    collector.variable(name);
                }
                named.extend(expr.children());
            }
        })
    }

    /// Those of a parameter, of a part such as `limit[Blue]` or `task[2].due`, or the bounds of a variable.
    pub fn numbers_called(&self, wanted: &str) -> Vec<Number> {
        let squeezed = |text: &str| String::from_iter(text.split_whitespace());
        let wanted = squeezed(wanted);
        let Some(name) = self
            .declared(wanted.split(['[', '.']).next().unwrap_or_default())
            .and_then(|it| it.item.name.as_deref())
        else {
            return Vec::new();
        };
        let is_within = |own: &str, whole: &str| {
            (own.strip_prefix(whole)).is_some_and(|it| it.is_empty() || it.starts_with(['[', '.']))
        };
        self.collect(MOST_NAMED_ELEMENTS, |collector| {
            let has_index = wanted[name.len()..].starts_with('[');
            let position = match collector.evaluator.global(name).map(|it| it.kind) {
                Some(Kind::Array(array)) if has_index => {
                    let Some(at) = (0..array.length()).find(|&it| {
                        is_within(
                            &wanted,
                            &squeezed(&format!("{name}[{}]", array.indices(it))),
                        )
                    }) else {
                        return;
                    };
                    Some(at)
                }
                _ if has_index => return,
                _ => None,
            };
            collector.parameter(name, position, 0, 0, true);
            if let Some(declared) = self.declared(name).filter(|it| !it.is_data) {
                declared
                    .item
                    .declared_type
                    .iter()
                    .for_each(|it| collector.bounds(declared.file, it, name, Role::Bound(true)));
                collector.found.retain(|it| it.rank < 5);
            }
            if let Some((_, field)) = wanted.split_once('.') {
                // `task.due` is that field of every element.
                let is_wanted =
                    |own: &str| own.split_once('.').is_some_and(|it| is_within(it.1, field));
                collector.found.retain(|it| is_wanted(&squeezed(&it.name)));
            }
        })
    }
}
