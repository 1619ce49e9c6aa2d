//! Finds, from the call graph, the items that cannot be guarded or would mean something else if they were.

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::included_functions;
use super::parts::is_partial;
use super::reification::Reification;
use crate::minizinc::Project;
use crate::minizinc::syntax::{Base, Expr, Globals, Item, ItemKind, Kind, Literal, Scope, Type};

pub(super) const TOTAL_MARKS: [&str; 2] = ["promise_total", "total"];

/// The functions that the standard library marks as total although they rule out some arguments, with
/// how many they take. The compiler posts their constraints whatever the guard says.
#[rustfmt::skip]
const NOT_TOTAL: [(&str, usize); 14] = [
    ("acos", 1), ("acosh", 1), ("asin", 1), ("atanh", 1), ("ln", 1), ("log", 2), ("log10", 1), ("log2", 1),
    ("global_cardinality_closed", 2), ("piecewise_linear", 3), ("piecewise_linear", 5), ("range", 2),
    ("writes", 3), ("bin_packing_load", 2),
];

/// For each constraint item, why it must go without a guard, if so.
///
/// Reading the library takes time, and most of what it tells is that the copy will not compile. So it is
/// read only if that `has_failed`, or the user's own functions may replace some of it.
pub(super) fn obstacles(project: &Project, has_failed: bool) -> Vec<Option<String>> {
    let functions = project.items().filter(|it| it.1.kind == ItemKind::Function);
    let mut names = functions.filter_map(|it| it.1.name.as_deref());
    let replaces =
        names.any(|it| it.starts_with("fzn_") || it.ends_with("_reif") || it.ends_with("_imp"));
    let library = if has_failed || replaces {
        included_functions(project)
    } else {
        Vec::new()
    };
    let (own, all) = (
        project.globals(),
        Globals::new(project.items().map(|it| it.1).chain(&library)),
    );
    let is_float = |it: &Expr| matches!(it.kind, Kind::Literal(Literal::Float));
    let has_floats = project.items().any(|it| {
        it.1.has(&is_float) || project.files()[it.0].text[it.1.bytes.clone()].contains("float")
    });
    let mut graph = CallGraph {
        own: &own,
        all: &all,
        has_floats,
        known: FxHashMap::default(),
    };
    let mut reification = Reification::new(&all);
    let of_item = |(_, item): (usize, _)| {
        graph
            .of_constraint(item)
            .or_else(|| reification.of_constraint(item))
    };
    project
        .constraint_items()
        .into_iter()
        .map(of_item)
        .collect()
}

struct CallGraph<'g, 'a> {
    /// The user's names.
    own: &'g Globals<'a>,
    /// Those and the library's.
    all: &'g Globals<'a>,
    has_floats: bool,
    /// What is found in each function or in those that it leads to, by its address.
    known: FxHashMap<*const Item, Option<String>>,
}

impl<'a> CallGraph<'_, 'a> {
    fn of_constraint(&mut self, item: &'a Item) -> Option<String> {
        let Some(body) = &item.body else {
            return Some("its syntax is not known here".into());
        };
        if self.own.is_incomplete() {
            return Some("the model has a declaration whose syntax is not known here".into());
        }
        self.in_expression(&self.own.scope(), body).or_else(|| {
            self.callees(body).into_iter().find_map(|function| {
                if !self.known.contains_key(&std::ptr::from_ref(function)) {
                    self.known.insert(function, self.below(function));
                }
                self.known[&std::ptr::from_ref(function)].clone()
            })
        })
    }

    /// The functions that `expr` may call.
    fn callees(&self, expr: &'a Expr) -> Vec<&'a Item> {
        let (mut found, mut pending) = (Vec::new(), vec![expr]);
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                Kind::Call(name, arguments) => {
                    found.extend(self.all.callable(name, arguments.len()))
                }
                Kind::Name(name) => found.extend(self.all.callable(name, 0)),
                Kind::Operation(_, operators) => found.extend(
                    operators
                        .iter()
                        .flat_map(|it| self.all.overloads(it.name())),
                ),
                Kind::Unary(symbol, _) => found.extend(self.all.overloads(symbol)),
                _ => found.extend(
                    expr.callees()
                        .iter()
                        .flat_map(|name| self.all.overloads(name)),
                ),
            }
            pending.extend(expr.children());
        }
        found
    }

    fn below(&self, top: &'a Item) -> Option<String> {
        let (mut pending, mut seen) = (vec![top], FxHashSet::default());
        while let Some(function) = pending.pop() {
            if seen.insert(std::ptr::from_ref(function)) {
                if let Some(found) = self.in_function(function) {
                    return Some(found);
                }
                pending.extend(
                    function
                        .expressions()
                        .into_iter()
                        .flat_map(|it| self.callees(it)),
                );
            }
        }
        None
    }

    fn in_function(&self, function: &'a Item) -> Option<String> {
        let name = function.name.as_deref()?;
        let mut forms = ["_reif", "_imp"]
            .map(|suffix| format!("{name}{suffix}"))
            .into_iter();
        if let Some(form) = forms.find(|form| !self.own.overloads(form).is_empty()) {
            return Some(format!(
                "a guard would make it call `{form}` in place of `{name}`"
            ));
        }
        // The library means the same in every context.
        self.own
            .overloads(name)
            .iter()
            .find(|&&it| std::ptr::eq(it, function))?;
        let (scope, body) = (
            self.own.scope().after(&function.parameters),
            function.body.as_ref()?,
        );
        let is_narrowed = |it: &'a Item| {
            it.declared_type
                .as_ref()
                .is_some_and(|it| scope.is_restricted(it))
        };
        let may_restrict = || {
            function
                .parameters
                .iter()
                .chain([function])
                .any(is_narrowed)
                || scope
                    .search(body, &mut |scope, it| is_partial(scope, it).then_some(()))
                    .is_some()
        };
        if function.is_marked(&TOTAL_MARKS)
            && !scope.type_of_item(function).is_data()
            && may_restrict()
        {
            return Some(format!(
                "`{name}` is marked as total, so its constraints would hold whatever a guard says"
            ));
        }
        self.in_expression(&scope, body)
    }

    fn in_expression(&self, scope: &Scope<'_, 'a>, expr: &'a Expr) -> Option<String> {
        scope.search(expr, &mut |scope, expr| {
            if expr.callees().iter().any(|it| it == "mzn_in_root_context") {
                return Some(
                    "it asks `mzn_in_root_context`, to which a guard would change the answer"
                        .into(),
                );
            }
            let name = self.not_total(scope, expr)?;
            Some(format!(
                "`{name}` rules out some values, whatever a guard says"
            ))
        })
    }

    /// The function of [`NOT_TOTAL`] that `expr` applies to variables, or the power of a float.
    fn not_total(&self, scope: &Scope<'_, 'a>, expr: &'a Expr) -> Option<&'a str> {
        let is_partial_power = |base: &'a Expr, exponent: &'a Expr| {
            let is_integer = |found: Type| found.base() == Some(Base::Int);
            self.has_floats
                && !scope.is_data(expr)
                && !is_integer(scope.type_of(base))
                && !matches!(exponent.bare().kind, Kind::Literal(Literal::Int))
        };
        match &expr.kind {
            Kind::Call(name, arguments) => match &arguments[..] {
                [base, exponent] if name == "pow" => is_partial_power(&base.1, &exponent.1),
                _ => {
                    NOT_TOTAL.contains(&(name, arguments.len()))
                        && !arguments.iter().all(|it| scope.is_data(&it.1))
                }
            }
            .then_some(name),
            Kind::Operation(operands, operators) if operators[0].symbol == "^" => operands
                .windows(2)
                .any(|it| is_partial_power(&it[0], &it[1]))
                .then_some("^"),
            Kind::Unknown(names) => names
                .iter()
                .map(String::as_str)
                .find(|name| NOT_TOTAL.iter().any(|it| it.0 == *name)),
            _ => None,
        }
    }
}

#[test]
fn obstacles_are_found_at_any_depth_of_calls() {
    let head = "var 1..9: x; var 0.0..1.0: f; float: k;
        predicate asks(var int: v) = if mzn_in_root_context() then v > 1 else true endif;
        predicate deep(var int: v, int: n) = if n = 0 then asks(v) else deep(v, n - 1) endif;
        predicate deep(var int: v) = v > 1;
        predicate own(var int: v) = v > 1; predicate own_imp(var int: v, var bool: b) = true;
        function var int: half(var int: v) :: promise_total = let { var int: h; constraint 2 * h = v } in h;
        function var int: twice(var int: v) :: promise_total = 2 * v;
        function var int: '+'(var bool: a, var int: b) = half(b);";
    for (constraint, reason) in [
        ("deep(x, 3)", Some("mzn_in_root_context")),
        ("x > 1 \\/ own(x)", Some("own_imp")),
        ("half(x) > 1", Some("`half`")),
        ("true + x > 1", Some("`half`")),
        ("ln(f) > k", Some("`ln`")),
        ("f ^ k > k", Some("`^`")),
        ("half(x) @ 1", Some("`half`")),
        (
            "deep(x) /\\ twice(x) > 1 /\\ ln(k) > f /\\ f ^ 2 > k /\\ x ^ x > 1",
            None,
        ),
    ] {
        let mut project = Project::default();
        project.add_items("m.mzn", format!("{head} constraint {constraint};"));
        let found = obstacles(&project, false).remove(0);
        assert_eq!(found.is_some(), reason.is_some(), "{constraint}: {found:?}");
        assert!(
            found
                .unwrap_or_default()
                .contains(reason.unwrap_or_default()),
            "{constraint}"
        );
    }
}
