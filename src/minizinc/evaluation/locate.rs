//! Finds the expression at a place, with the values that its loops and its callers give it.

use std::ops::Range;

use super::calls::wrapped;
use super::evaluate::Evaluator;
use super::scope::{Scope, Site};
use super::value::{Kind, Value};
use crate::engine::Names;
use crate::minizinc::syntax::{Expr, Generator, ItemKind, Kind as Syntax, tokens};
use crate::source::Span;

/// One pass through a place.
pub(super) struct Instance<'a> {
    /// The expression in the item, and then that in each function which it leads to.
    pub sites: Vec<Site<'a>>,
    /// The conditions on variables under which the pass takes place.
    pub premises: Vec<Site<'a>>,
    /// The heads of the loops around it.
    pub loops: Vec<Span>,
    /// The value of each binding, where that is known.
    pub values: Vec<Option<Value>>,
    /// The place is only the declarations of the last expression, which is a `let`.
    pub is_head: bool,
    /// The function such as `redundant_constraint` that it stands in.
    pub wrapper: Option<&'a str>,
}

fn holds(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// A value as text, without the blanks and the names of fields in which writers differ.
fn essence(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for token in tokens(text) {
        match token.text {
            ":" => _ = words.pop(),
            word => words.push(word),
        }
    }
    words
}

impl<'a> Evaluator<'a> {
    /// `places` are the one in the item, and then one in each function. `bindings` are the loops on the way.
    pub fn instance(&self, places: &[Span], bindings: &[(&str, &str)]) -> Option<Instance<'a>> {
        let mut instance = Instance {
            sites: Vec::new(),
            premises: Vec::new(),
            loops: Vec::new(),
            values: Vec::new(),
            is_head: false,
            wrapper: None,
        };
        for &place in places {
            let (file, bytes, item) = self.definitions.item_at(place)?;
            let scope = match (
                item.kind,
                instance
                    .sites
                    .last()
                    .map(|it| (&it.expr.bare().kind, &it.scope)),
            ) {
                (ItemKind::Function, Some((Syntax::Call(name, arguments), caller)))
                    if item.name.as_ref() == Some(name) =>
                {
                    let values = arguments
                        .iter()
                        .map(|it| self.value(&it.1, caller))
                        .collect();
                    self.bind(file, item, arguments, values, caller)
                }
                _ => self.bind(file, item, &[], Vec::new(), &Scope::of(file)),
            };
            let site = self.descend(
                scope.site(item.body.as_ref()?),
                &bytes,
                bindings,
                &mut instance,
            );
            instance.is_head =
                matches!(&site.expr.kind, Syntax::Let { head, .. } if *head == bytes);
            instance.sites.push(site);
        }
        instance.values.resize(bindings.len(), None);
        Some(instance)
    }

    /// The least expression within `site` that has these `bytes`.
    fn descend(
        &self,
        mut site: Site<'a>,
        bytes: &Range<usize>,
        bindings: &[(&str, &str)],
        instance: &mut Instance<'a>,
    ) -> Site<'a> {
        loop {
            let Site { expr, scope } = &mut site;
            if let Syntax::Call(name, arguments) = &expr.kind
                && wrapped(name, arguments).is_some()
                && name.ends_with("_constraint")
            {
                instance.wrapper = Some(name);
            }
            let children = expr.children().into_iter();
            let Some(child) = children
                .filter(|_| expr.bytes != *bytes)
                .find(|it| holds(&it.bytes, bytes))
            else {
                return site;
            };
            let is_before = |it: &Expr| it.bytes.end <= child.bytes.start;
            match &expr.kind {
                Syntax::Comprehension(it) => {
                    let is_in_head = it.generators.iter().any(|it| {
                        holds(&it.source.bytes, bytes)
                            || it.condition.iter().any(|it| holds(&it.bytes, bytes))
                    });
                    for generator in it
                        .generators
                        .iter()
                        .filter(|it| !is_in_head || is_before(&it.source))
                    {
                        *scope = self.pass(generator, scope, bindings, &mut instance.values);
                        let end = generator
                            .condition
                            .as_ref()
                            .unwrap_or(&generator.source)
                            .bytes
                            .end;
                        instance.loops.extend(
                            self.definitions
                                .span(scope.file, &(generator.names[0].1.start..end)),
                        );
                        let open = generator.condition.as_ref().filter(|it| {
                            !is_in_head
                                && self.definitions.may_name_variable(it)
                                && !self.aside(|| self.boolean(it, scope)).is_data
                        });
                        instance.premises.extend(open.map(|it| scope.site(it)));
                    }
                }
                Syntax::Let { items, .. } => {
                    let before = items.partition_point(|it| it.bytes.end <= child.bytes.start);
                    *scope = self.after(&items[..before], scope);
                }
                _ => {}
            }
            *expr = child;
        }
    }

    /// The scope within one pass of `generator`. It takes as many of the `bindings` as are its own.
    fn pass(
        &self,
        generator: &'a Generator,
        scope: &Scope<'a>,
        bindings: &[(&str, &str)],
        values: &mut Vec<Option<Value>>,
    ) -> Scope<'a> {
        let mut inner = scope.clone();
        for (name, _) in &generator.names {
            let text = bindings
                .get(values.len())
                .filter(|it| it.0 == name)
                .map(|it| it.1);
            let value = match generator.is_assignment {
                true => Some(self.value(&generator.source, scope)),
                false => text.and_then(|text| {
                    self.aside(|| self.written_as(text, &self.value(&generator.source, scope)))
                }),
            };
            values.extend(text.map(|_| value.clone()));
            inner = inner.with(name, value.unwrap_or(Value::UNKNOWN));
        }
        inner
    }

    /// The element of `source` that the compiler writes as `text`.
    fn written_as(&self, text: &str, source: &Value) -> Option<Value> {
        let like = match &source.kind {
            Kind::Set(set) => Some(Value::int(0, set.members.clone())),
            Kind::Array(array) => self.element(array, 0),
            _ => None,
        };
        match (text.parse(), like.map(|it| it.kind)) {
            (Ok(number), Some(Kind::Int(ints))) => Some(Value::int(number, ints.members)),
            (Ok(number), None) => Some(Value::int(number, None)),
            _ => self.member(text).or_else(|| {
                let wanted = essence(text);
                self.elements(source)?.into_iter().find(|it| {
                    let name = it
                        .var
                        .zip(self.variables)
                        .map(|(var, (model, _))| model.variable(var));
                    let written =
                        [true, false].map(|has_names| it.write(has_names).filter(|_| it.is_data));
                    written
                        .into_iter()
                        .chain([name])
                        .flatten()
                        .any(|it| essence(&it) == wanted)
                })
            }),
        }
    }
}
