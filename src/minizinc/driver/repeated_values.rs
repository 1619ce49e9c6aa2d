//! Finds the loops that a compilation with paths may get wrong.
//!
//! The compiler takes two local variables with the same path for one, and a path knows a pass of a
//! loop only by its value. So `[let { var 0..u: t } in t | u in limits]` has one variable for equal
//! limits. Under `forall` and `exists` that changes nothing, and a set repeats no value. Calls with
//! equal arguments share their result with or without paths, unless the function is `no_cse`.

use std::ops::Range;

use crate::minizinc::Project;
use crate::minizinc::rewriting::PREFIX;
use crate::minizinc::syntax::{Base, Expr, Item, ItemKind, Kind, Scope};
use crate::source::{Diagnostic, File, Place};

const MERGED: &str = "constraints are shown without their places, since the compiler gets this loop wrong if it keeps them";

impl Project {
    /// The first loop that may repeat a value, and whose passes each have a free variable as a part
    /// of their result. It comes as the warning to give if those are indeed merged.
    pub(super) fn suspect_loop(&self) -> Option<Diagnostic> {
        let globals = self.globals();
        let (file, bytes) = self.items().find_map(|(file, item)| {
            let scope = globals.scope().after(&item.parameters);
            Some((
                &self.files()[file],
                find(&scope, item.body.as_ref()?, false)?,
            ))
        })?;
        let place = Place::of_bytes(&File::new(&file.name, Some(file.text.clone())), bytes);
        Some(
            (Diagnostic::warning(MERGED).at(place))
                .with_note("passes that have equal values would share their local variables")
                .with_help("loop over the array's indices instead"),
        )
    }
}

/// What the first such loop runs over.
fn find<'a>(scope: &Scope<'_, 'a>, expr: &'a Expr, is_quantified: bool) -> Option<Range<usize>> {
    if let (Kind::Comprehension(it), false) = (&expr.kind, is_quantified) {
        let mut inner = scope.clone();
        for generator in &it.generators {
            let is_set = inner.type_of(&generator.source).base() == Some(Base::IntSet);
            if !is_set
                && !generator.is_assignment
                && it.body.find(&|it| makes_variable(scope, it)).is_some()
            {
                return Some(generator.source.bytes.clone());
            }
            inner.bind(generator);
        }
    }
    let quantifies =
        matches!(&expr.kind, Kind::Call(name, _) if name == "forall" || name == "exists");
    scope.in_children(expr, &mut |scope, child| find(scope, child, quantifies))
}

/// Whether `expr` gives a new variable of the user's each time.
fn makes_variable<'a>(scope: &Scope<'_, 'a>, expr: &Expr) -> bool {
    let is_free = |item: &Item| {
        item.kind == ItemKind::Declaration
            && item.body.is_none()
            && item.name.as_ref().is_some_and(|it| !it.starts_with(PREFIX))
    };
    match &expr.kind {
        Kind::Let { items, .. } => items.iter().any(is_free),
        _ => expr
            .callees()
            .iter()
            .flat_map(|name| scope.globals.overloads(name))
            .any(|it| it.is_marked(&["no_cse"])),
    }
}

#[test]
fn only_free_variables_in_the_value_of_a_loop_that_may_repeat_count() {
    let head = "set of int: S; enum E; array[S] of int: limits; array[S, S] of int: grid; int: n;
        function var int: f(int: d) :: no_cse = 0;";
    let suspect = [
        "[let { var 0..u: t } in t | u in limits]",
        "sum(d in [2, 2])(let { int: k = 1, var 0..1: t } in t)",
        "sum(i in S, d in row(grid, i))(let { var 0..1: t } in t)",
        "sum(d in grid[1, ..], i in 1..2)(let { var 0..1: t } in t)",
        "sum(d in limits)(f(d))",
        "let { array[S] of int: E = limits } in sum(d in E)(f(d))",
    ];
    let safe = [
        "sum(d in S, e in E, i in n + 1..2 * n, j in index_set(limits))(let { var 0..1: t } in t)",
        "sum(d in limits)(let { var int: t = y + d } in t)",
        "forall(d in limits)(let { var 0..1: t } in t < d)",
        "exists([let { var 0..1: t } in t < d | d in limits])",
        "sum(d in limits)(g(d)) + let { var 0..1: t } in t",
    ];
    for text in suspect.into_iter().chain(safe) {
        let mut project = Project::default();
        project.add_items("m.mzn", format!("{head} x = {text};"));
        assert_eq!(
            project.suspect_loop().is_some(),
            suspect.contains(&text),
            "{text}"
        );
    }
}
