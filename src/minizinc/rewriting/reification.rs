//! Finds the calls that the compiler cannot make depend on a Boolean.
//!
//! It follows the compiler's own order: `p_imp` where `p` need only be implied, then `p_reif`, then
//! the body of `p`. Only what is sure to fail is found, since the compiler will say what else does.

use rustc_hash::FxHashMap;

use super::obstacles::TOTAL_MARKS;
use crate::minizinc::syntax::{Base, Expr, Globals, Item, ItemKind, Kind, Scope, Type};

/// Calls are followed so far down.
const DEEPEST: usize = 32;

pub(super) struct Reification<'g, 'a> {
    globals: &'g Globals<'a>,
    /// Whether a function fails, by its address and whether it need only be implied.
    known: FxHashMap<(*const Item, bool), bool>,
    depth: usize,
}

impl<'g, 'a> Reification<'g, 'a> {
    pub fn new(globals: &'g Globals<'a>) -> Self {
        Self {
            globals,
            known: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Why a constraint item will not compile under a guard, if that is known.
    pub fn of_constraint(&mut self, item: &'a Item) -> Option<String> {
        let name = self.fault(&self.globals.scope(), item.body.as_ref()?, true)?;
        (name != "let").then(|| format!("`{name}` has no reified form"))
    }

    /// The name of a call in `expr` that fails, or `let` for a free variable that does.
    fn fault(
        &mut self,
        scope: &Scope<'_, 'a>,
        expr: &'a Expr,
        is_positive: bool,
    ) -> Option<&'a str> {
        let asks_context = |it: &Expr| {
            it.find(&|it| it.callees().iter().any(|it| it == "mzn_in_root_context"))
                .is_some()
        };
        match &expr.kind {
            Kind::If(branches, _) if branches.iter().any(|it| asks_context(&it.0)) => return None,
            Kind::Let { items, .. }
                if !is_positive
                    && items
                        .iter()
                        .any(|it| it.kind == ItemKind::Declaration && it.body.is_none()) =>
            {
                return Some("let");
            }
            Kind::Call(name, arguments) if !self.globals.overloads(name).is_empty() => {
                let types: Vec<_> = arguments.iter().map(|it| scope.type_of(&it.1)).collect();
                if !types.iter().all(Type::is_data) && self.fails(name, &types, is_positive) {
                    return Some(name);
                }
            }
            _ => {}
        }
        scope.in_children(expr, &mut |scope, child| {
            self.fault(scope, child, is_positive && is_monotone(expr, child))
        })
    }

    fn fails(&mut self, name: &str, arguments: &[Type<'a>], is_positive: bool) -> bool {
        let globals = self.globals;
        let form = |suffix| {
            globals
                .callable(&format!("{name}{suffix}"), arguments.len() + 1)
                .collect::<Vec<_>>()
        };
        if is_positive && !form("_imp").is_empty() {
            return false;
        }
        let reified: Vec<_> = form("_reif")
            .into_iter()
            .filter_map(|it| it.body.as_ref())
            .collect();
        if !reified.is_empty() {
            return reified
                .iter()
                .all(|it| matches!(&it.bare().kind, Kind::Call(name, _) if name == "abort"));
        }
        let scope = globals.scope();
        let candidates = globals
            .callable(name, arguments.len())
            .filter(|it| it.body.is_some());
        let distance = |function: &'a Item| -> Option<usize> {
            let pairs = function.parameters.iter().zip(arguments);
            pairs
                .map(|(parameter, argument)| distance(argument, &scope.type_of_item(parameter)))
                .sum()
        };
        let nearest = candidates.clone().filter_map(distance).min();
        let chosen: Vec<_> = candidates
            .filter(|it| nearest.is_some() && distance(it) == nearest)
            .collect();
        !chosen.is_empty()
            && chosen
                .into_iter()
                .all(|it| self.body_fails(it, is_positive))
    }

    fn body_fails(&mut self, function: &'a Item, is_positive: bool) -> bool {
        let key = (std::ptr::from_ref(function), is_positive);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        self.known.insert(key, false);
        let scope = self.globals.scope().after(&function.parameters);
        // The body of any other function has the context of the constraint around its call.
        let is_predicate = scope.type_of_item(function).base() == Some(Base::Bool);
        let body = function
            .body
            .as_ref()
            .filter(|_| is_predicate && !function.is_marked(&TOTAL_MARKS) && self.depth < DEEPEST);
        self.depth += 1;
        let fails = body.is_some_and(|body| self.fault(&scope, body, is_positive).is_some());
        self.depth -= 1;
        self.known.insert(key, fails);
        fails
    }
}

/// Whether `child` is not known to be negated, or to count both ways, within its `parent`.
fn is_monotone(parent: &Expr, child: &Expr) -> bool {
    match &parent.kind {
        Kind::Unary(symbol, _) => *symbol != "not",
        Kind::Operation(operands, operators) => match operators[0].symbol {
            "<->" | "xor" => false,
            "->" => operands.last().is_some_and(|it| std::ptr::eq(it, child)),
            "<-" => std::ptr::eq(&operands[0], child),
            _ => true,
        },
        Kind::If(branches, _) => !branches.iter().any(|it| std::ptr::eq(&it.0, child)),
        Kind::Call(name, _) => !matches!(&**name, "iffall" | "xorall"),
        _ => true,
    }
}

/// How much must be coerced to pass an `argument` for a `parameter`, if that may be possible.
fn distance(argument: &Type, parameter: &Type) -> Option<usize> {
    match (argument, parameter) {
        (Type::Array(_, argument), Type::Array(_, parameter)) => distance(argument, parameter),
        (
            &Type::Single {
                base: from,
                is_optional: was_optional,
                ..
            },
            &Type::Single {
                base: to,
                is_optional,
                ..
            },
        ) => {
            let fits =
                (from == Base::IntSet) == (to == Base::IntSet) && is_optional >= was_optional;
            fits.then(|| usize::from(from != to) + usize::from(is_optional != was_optional))
        }
        (Type::Array(..), Type::Single { .. }) => None,
        _ => Some(0),
    }
}
