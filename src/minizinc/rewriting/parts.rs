//! Takes a constraint apart into those that it is the conjunction of. To leave one whole is always right.

use std::ops::Range;

use crate::minizinc::syntax::{
    Base, Expr, Generator, Item, ItemKind, Kind, Operator, Scope, Type, WRAPPERS, tokens,
};

/// The functions of the standard library that have a result for all values of their variables.
const TOTAL: &str = "abs array1d array2d array3d arrayXd bool2int card col count enum2int index2int \
    int2float max min occurs product reverse row sum";

/// A constraint within another, with the loops between them.
pub(super) struct Part<'a> {
    pub expr: &'a Expr,
    pub generators: &'a [Generator],
}

/// What an expression is, as far as guarding goes.
pub(super) enum Shape<'a> {
    /// It holds if these parts do, each as often as the loops and conditions around it say.
    Parts(Vec<Part<'a>>),
    /// `let { … } in body`, with the bytes of its `head` if that can restrict variables.
    Let {
        items: &'a [Item],
        head: Option<Range<usize>>,
        body: &'a Expr,
    },
    /// A call of one of the user's predicates, whose body can be taken apart in its turn.
    Call(&'a str),
    Whole,
}

fn plain<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> Shape<'a> {
    Shape::Parts(
        parts
            .into_iter()
            .map(|expr| Part {
                expr,
                generators: &[],
            })
            .collect(),
    )
}

/// The shape of `expr`, which is a part of `text`.
pub(super) fn shape<'a>(scope: &Scope<'_, 'a>, expr: &'a Expr, text: &str) -> Shape<'a> {
    let is_whole = |inner: &'a Expr, scope: &Scope<'_, 'a>| {
        !matches!(inner.bare().kind, Kind::Let { .. })
            && matches!(shape(scope, inner.bare(), text), Shape::Whole)
    };
    match &expr.kind {
        Kind::Bracketed(inner) => plain([&**inner]),
        Kind::Annotated(inner, _) if !is_whole(inner, scope) => plain([&**inner]),
        Kind::Operation(operands, operators) => of_operation(scope, operands, operators),
        // The compiler allows no new selector under a condition on variables.
        Kind::If(branches, otherwise) if branches.iter().all(|it| scope.is_data(&it.0)) => {
            plain(branches.iter().map(|it| &it.1).chain(otherwise.as_deref()))
        }
        Kind::Let { items, head, body } => {
            let inner = scope.after(items);
            let restricts = items
                .iter()
                .any(|it| it.kind == ItemKind::Constraint || !inner.type_of_item(it).is_data());
            match restricts && is_whole(body, &inner) {
                true => Shape::Whole,
                false => Shape::Let {
                    items,
                    head: restricts.then(|| head.clone()),
                    body,
                },
            }
        }
        Kind::Call(name, arguments) if scope.globals.overloads(name).is_empty() => {
            match (&**name, &arguments[..]) {
                ("forall", [(_, array)]) => elements(array).map_or(Shape::Whole, Shape::Parts),
                (name, [.., (None, last)]) if WRAPPERS.contains(&(name, arguments.len())) => {
                    plain([last])
                }
                _ => Shape::Whole,
            }
        }
        Kind::Call(name, arguments) => {
            let bracket = tokens(&text[expr.bytes.clone()])
                .nth(1)
                .map(|it| expr.bytes.start + it.bytes.start);
            // `p(i in S)(x[i])` has no place for a further argument.
            let is_loop = arguments.first().map(|it| it.1.bytes.start) == bracket;
            let can_fail = || arguments.iter().any(|it| may_be_undefined(scope, &it.1));
            match !is_loop
                && scope
                    .globals
                    .overloads(name)
                    .iter()
                    .all(|it| is_divisible(scope, it))
                && !can_fail()
            {
                true => Shape::Call(name),
                false => Shape::Whole,
            }
        }
        _ => Shape::Whole,
    }
}

fn of_operation<'a>(
    scope: &Scope<'_, 'a>,
    operands: &'a [Expr],
    operators: &[Operator],
) -> Shape<'a> {
    let all_are = |symbol| operators.iter().all(|it| it.symbol == symbol);
    if all_are("/\\") {
        return plain(operands);
    }
    if !["->", "<-", "\\/"].into_iter().any(all_are) {
        return Shape::Whole;
    }
    // Data decides whether the one operand that has variables must hold.
    let open: Vec<_> = (0..operands.len())
        .filter(|&at| !scope.is_data(&operands[at]))
        .collect();
    match (&open[..], operators[0].symbol) {
        (&[at], "->") if at + 1 < operands.len() => Shape::Whole,
        (&[at], "<-") if at > 0 => Shape::Whole,
        (&[at], _) if is_plural(scope, &operands[at]) => plain([&operands[at]]),
        _ => Shape::Whole,
    }
}

/// Whether `expr` may have parts. A single constraint is best shown with its condition.
fn is_plural<'a>(scope: &Scope<'_, 'a>, expr: &'a Expr) -> bool {
    match &expr.bare().kind {
        Kind::Operation(_, operators) => matches!(operators[0].symbol, "/\\" | "->" | "<-"),
        Kind::Call(name, _) => {
            name == "forall"
                || !scope.globals.overloads(name).is_empty()
                || WRAPPERS.iter().any(|it| it.0 == name)
        }
        kind => matches!(kind, Kind::If(..) | Kind::Let { .. }),
    }
}

/// The elements of an array, as far as they are written out.
fn elements(array: &Expr) -> Option<Vec<Part<'_>>> {
    match &array.kind {
        Kind::Bracketed(inner) => elements(inner),
        Kind::Array { rows, .. } => Some(
            rows.iter()
                .flatten()
                .map(|expr| Part {
                    expr,
                    generators: &[],
                })
                .collect(),
        ),
        Kind::Comprehension(it) if !it.is_set => Some(vec![Part {
            expr: &it.body,
            generators: &it.generators,
        }]),
        Kind::Operation(operands, operators) if operators[0].symbol == "++" => {
            let all = operands.iter().map(elements).collect::<Option<Vec<_>>>()?;
            Some(all.into_iter().flatten().collect())
        }
        _ => None,
    }
}

/// Whether a function is a predicate that holds exactly if its body does.
fn is_divisible<'a>(scope: &Scope<'_, 'a>, function: &'a Item) -> bool {
    let scope = scope.globals.scope();
    let narrows = |it: &'a Item| {
        !scope.type_of_item(it).is_data()
            && it
                .declared_type
                .as_ref()
                .is_some_and(|it| scope.is_restricted(it))
    };
    scope.type_of_item(function)
        == Type::Single {
            base: Base::Bool,
            is_variable: true,
            is_optional: false,
        }
        && function.body.is_some()
        && !function.has_unknown_syntax()
        && function.annotations.is_empty()
        && !function.parameters.is_empty()
        && !function.parameters.iter().any(narrows)
}

/// Whether some values of its variables may leave `expr` without a value. The parts of a predicate
/// that is called with it would then take the blame. A Boolean is false instead.
fn may_be_undefined<'a>(scope: &Scope<'_, 'a>, expr: &'a Expr) -> bool {
    let found = scope.type_of(expr);
    if found.is_data() || found.base() == Some(Base::Bool) {
        return false;
    }
    is_partial(scope, expr)
        || scope
            .in_children(expr, &mut |scope, child| {
                may_be_undefined(scope, child).then_some(())
            })
            .is_some()
}

/// Whether `expr` itself may rule out values of its variables, whatever its operands do.
pub(super) fn is_partial<'a>(scope: &Scope<'_, 'a>, expr: &'a Expr) -> bool {
    match &expr.kind {
        Kind::Access(_, indices) => !indices.iter().all(|it| scope.is_data(it)),
        Kind::Operation(operands, operators) => {
            operators
                .iter()
                .zip(&operands[1..])
                .any(|(operator, right)| {
                    operator.symbol == "`"
                        || matches!(operator.symbol, "/" | "div" | "mod" | "^")
                            && !scope.is_data(right)
                })
        }
        Kind::Call(name, arguments) => {
            let is_total = scope.globals.overloads(name).is_empty()
                && TOTAL.split_whitespace().any(|it| it == name);
            // The least element of a set is undefined if that is empty.
            let takes_set = matches!(&arguments[..], [only] if matches!(&**name, "min" | "max") && !matches!(scope.type_of(&only.1), Type::Array(..)));
            let found = scope.type_of(expr);
            (!is_total || takes_set) && !found.is_data() && found.base() != Some(Base::Bool)
        }
        Kind::Let { items, .. } => items.iter().any(|it| {
            let is_narrowed = it.body.is_some()
                && it
                    .declared_type
                    .as_ref()
                    .is_some_and(|it| scope.is_restricted(it));
            it.kind == ItemKind::Constraint || is_narrowed && !scope.type_of_item(it).is_data()
        }),
        kind => matches!(kind, Kind::Unknown(_)),
    }
}
