//! Gathers the numbers that are written in constraints and declarations.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{DEEPEST, Number, Role};
use crate::graph::label::shorten;
use crate::minizinc::evaluation::evaluate::Evaluator;
use crate::minizinc::evaluation::operators::is_comparison;
use crate::minizinc::evaluation::scope::Scope;
use crate::minizinc::syntax::{Expr, Form, ItemKind, Kind as Syntax, Literal, TypeInst};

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

pub(super) struct Collector<'a> {
    pub evaluator: Evaluator<'a>,
    pub found: Vec<Number>,
    pub seen: FxHashSet<(usize, usize)>,
    pub expanded: FxHashSet<(&'a str, Option<usize>)>,
    /// The names of the fields that the constraints mention.
    pub fields: FxHashSet<&'a str>,
    pub most_elements: usize,
    /// The literals that are being added lie in an array, such as the rows of a table.
    pub is_in_array: bool,
}

impl<'a> Collector<'a> {
    /// Adds `expr` if it is a number, and says whether it is.
    pub fn add(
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
    pub fn literals(&mut self, file: usize, expr: &'a Expr, around: &'a Expr, depth: usize) {
        let definitions = self.evaluator.definitions;
        let is_side = matches!(&around.kind, Syntax::Operation(all, symbols) if is_comparison(symbols[0].symbol) && all.iter().any(|it| it.bytes == expr.bytes));
        let known = self.found.len();
        if self.add(
            file,
            expr,
            Role::Literal,
            match is_side {
                true => 0,
                false => 3 + u8::from(self.is_in_array),
            },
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
        let was_in_array = self.is_in_array;
        self.is_in_array |= matches!(expr.kind, Syntax::Array { .. });
        children
            .into_iter()
            .for_each(|it| self.literals(file, it, if is_whole { expr } else { around }, depth));
        self.is_in_array = was_in_array;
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
    pub fn named_in(&mut self, expr: &'a Expr, rank: u8, depth: usize) {
        match &expr.kind {
            Syntax::Name(name) => self.parameter(name, None, rank, depth, false),
            _ => expr
                .children()
                .into_iter()
                .for_each(|it| self.named_in(it, rank, depth)),
        }
    }

    /// Adds the ends of `range`, if it is one.
    pub fn ends(&mut self, file: usize, range: &'a Expr, name: &str, role: Role, rank: u8) {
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

    pub fn bounds(&mut self, file: usize, written: &'a TypeInst, name: &str, role: Role) {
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

    pub fn variable(&mut self, name: &'a str) {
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
    pub fn reads(&mut self) {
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
