//! What each name stands for, at the top of a model and within an expression.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::inference::Type;
use super::tree::{Expr, Generator, Item, ItemKind, Kind};

/// The top-level names of some files.
#[derive(Default)]
pub(crate) struct Globals<'a> {
    /// Declarations, enums and synonyms.
    pub(super) values: FxHashMap<&'a str, &'a Item>,
    functions: FxHashMap<&'a str, Vec<&'a Item>>,
    /// Some item may declare a name that is not listed.
    pub(super) is_incomplete: bool,
    /// The types that have been worked out.
    pub(super) types: RefCell<FxHashMap<&'a str, Type<'a>>>,
}

impl<'a> Globals<'a> {
    pub fn new(items: impl IntoIterator<Item = &'a Item>) -> Self {
        let mut globals = Self::default();
        for item in items {
            match (item.kind, item.name.as_deref()) {
                (ItemKind::Declaration | ItemKind::Enum | ItemKind::Synonym, Some(name)) => {
                    globals.values.insert(name, item);
                }
                (ItemKind::Function, Some(name)) => {
                    globals.functions.entry(name).or_default().push(item)
                }
                (ItemKind::Unknown | ItemKind::Function | ItemKind::Declaration, _) => {
                    globals.is_incomplete = true
                }
                _ => {}
            }
        }
        globals
    }

    /// Every function of this name.
    pub fn overloads(&self, name: &str) -> &[&'a Item] {
        self.functions.get(name).map_or(&[], Vec::as_slice)
    }

    /// Those that can be called with so many arguments.
    pub fn callable(&self, name: &str, count: usize) -> impl Iterator<Item = &'a Item> + Clone {
        self.overloads(name)
            .iter()
            .copied()
            .filter(move |function| {
                let needed = function.parameters.iter().filter(|it| it.body.is_none());
                function.has_unknown_syntax()
                    || (needed.count()..=function.parameters.len()).contains(&count)
            })
    }

    /// Whether an item did not parse far enough to tell what it declares.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// The scope of a top-level expression.
    pub fn scope(&self) -> Scope<'_, 'a> {
        Scope {
            globals: self,
            locals: Vec::new(),
            depth: 0,
        }
    }
}

/// The names that an expression can see.
#[derive(Clone)]
pub(crate) struct Scope<'g, 'a> {
    pub globals: &'g Globals<'a>,
    /// The innermost comes last.
    pub(super) locals: Vec<(&'a str, Type<'a>)>,
    /// How many top-level declarations are waiting for the type that is being worked out here.
    pub(super) depth: usize,
}

impl<'a> Scope<'_, 'a> {
    /// The scope after a local declaration or a parameter.
    pub fn declare(&mut self, item: &'a Item) {
        if let (ItemKind::Declaration, Some(name)) = (item.kind, &item.name) {
            let found = self.type_of_item(item);
            self.locals.push((name, found));
        }
    }

    /// The scope after all these `items`.
    pub fn after(&self, items: &'a [Item]) -> Self {
        let mut scope = self.clone();
        items.iter().for_each(|item| scope.declare(item));
        scope
    }

    /// Adds the variables of a generator, and gives their type.
    pub fn bind(&mut self, generator: &'a Generator) -> Type<'a> {
        let source = self.type_of(&generator.source);
        let found = if generator.is_assignment {
            source
        } else {
            source.element()
        };
        self.locals
            .extend(generator.names.iter().map(|it| (&*it.0, found.clone())));
        found
    }

    /// The first thing that `test` finds in `expr` or within it, each part in its own scope.
    pub fn search<T>(
        &self,
        expr: &'a Expr,
        test: &mut impl FnMut(&Self, &'a Expr) -> Option<T>,
    ) -> Option<T> {
        test(self, expr)
            .or_else(|| self.in_children(expr, &mut |scope, child| scope.search(child, test)))
    }

    /// The first thing that `test` finds in one of the children of `expr`.
    pub fn in_children<T>(
        &self,
        expr: &'a Expr,
        test: &mut dyn FnMut(&Self, &'a Expr) -> Option<T>,
    ) -> Option<T> {
        match &expr.kind {
            Kind::Comprehension(it) => {
                let mut scope = self.clone();
                let in_head = it.generators.iter().find_map(|generator| {
                    let found = test(&scope, &generator.source);
                    scope.bind(generator);
                    found.or_else(|| test(&scope, generator.condition.as_ref()?))
                });
                in_head.or_else(|| {
                    it.index
                        .iter()
                        .chain([&it.body])
                        .find_map(|it| test(&scope, it))
                })
            }
            Kind::Let { items, body, .. } => {
                let mut scope = self.clone();
                let in_head = items.iter().find_map(|item| {
                    let found = item
                        .expressions()
                        .into_iter()
                        .find_map(|it| test(&scope, it));
                    scope.declare(item);
                    found
                });
                in_head.or_else(|| test(&scope, body))
            }
            _ => expr
                .children()
                .into_iter()
                .find_map(|child| test(self, child)),
        }
    }
}
