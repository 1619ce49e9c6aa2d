//! The numbers in a model and its data that some constraints and declarations depend on.

mod collector;
mod parameters;

use std::ops::{Range, RangeInclusive};

use rustc_hash::{FxHashMap, FxHashSet};

use self::collector::Collector;
use super::definitions::Definitions;
use super::evaluate::Evaluator;
use super::value::Kind;
use crate::explain::Member;
use crate::minizinc::syntax::{ItemKind, Kind as Syntax};
use crate::source::Span;

/// Definitions and functions are followed through so many others.
const DEEPEST: usize = 4;
const STEPS: usize = 200_000;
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
            is_in_array: false,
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
